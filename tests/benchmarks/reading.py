"""Time the causality chapter's inputs on wide tables: ``python tests/benchmarks/reading.py [COLUMNS ...]``.

The chapter asks for every column in turn, and then tries each as a covariate. Prints a Markdown table.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from capelin_lib._paths import PROJECT
from capelin_lib.publish.project import Project

YEARS = 40


def seconds(columns: int, folder: Path) -> float:
    from support.mar_rpc import inputs

    values = np.random.default_rng(0).lognormal(5, 0.5, (YEARS, columns - 1)).round(1)
    table = pd.DataFrame(values, pd.RangeIndex(1980, 1980 + YEARS, name="year")).add_prefix("series ")
    table.to_csv(path := folder / f"{columns}.csv")
    defaults = {name: each.default for name, each in Project(PROJECT).chapter("mar_rpc").parameters.items()}
    start = time.perf_counter()
    inputs.read(defaults | {"data_file": str(path)})
    return time.perf_counter() - start


if __name__ == "__main__":
    sys.path.insert(0, str(PROJECT / "notebooks"))
    print(f"| Columns, of {YEARS} years | Seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for columns in map(int, sys.argv[1:] or [100, 1000]):
            print(f"| {columns:,} | {seconds(columns, Path(folder)):.1f} |", flush=True)
