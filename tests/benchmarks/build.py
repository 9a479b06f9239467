"""The whole book and a reader's run, beside release 6f11923's. Prints a Markdown table."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import psutil
from racing import RUNS, release, shown, spread

from capelin_lib import data

CAPELIN = Path(sys.executable).with_name("capelin")
BUILD, RUN = ("build", "--data", "survey"), ("run", "dde_delay", "-p", "data_file", "stock.csv")
BY_AGE = "run", "life_cycle", "-p", "data_file", "ages.csv"
ROWS = {  # by what is timed: what the earlier release does beside it, and the target
    "Cold book, the solver's compilation included": ("cold", "1×, under 2 GB"),
    "Nothing changed": ("cold", ""),
    "After editing a chapter's prose": ("cold", "0.083×"),
    "`capelin run dde_delay` on 25 simulated years": ("run", "0.7×"),
    "`capelin run life_cycle` on 25 simulated years": ("by age", "0.7×"),
}


def capelin(folder, environment, *arguments):
    """The seconds, and the peak memory of all the command's processes together in GB."""
    environment = environment | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = psutil.Popen([CAPELIN, *arguments], cwd=folder, env=environment, stdout=log, stderr=log)
        while command.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(part.memory_info().rss for part in [command, *command.children(True)]))
                command.wait(0.2)
        log.seek(0)
        assert command.returncode == 0, log.read()
    return time.perf_counter() - started, peak / 1e9


@contextlib.contextmanager
def copy(environment):
    with tempfile.TemporaryDirectory() as name:
        subprocess.run([CAPELIN, "init", name], env=environment, check=True, capture_output=True)
        data.load("simulated").total_biomass.iloc[-25:].to_csv(Path(name, "stock.csv"))
        data.load("simulated").numbers.iloc[-25:, :3].to_csv(Path(name, "ages.csv"))
        yield Path(name)


if __name__ == "__main__":
    found, (cold, unchanged, prose, run, by_age) = defaultdict(list), ROWS
    for _ in range(RUNS):
        with release("6f11923") as earlier, copy(earlier) as old, copy(os.environ) as new:
            found["cold"].append(capelin(old, earlier, *BUILD))
            found[cold].append(capelin(new, os.environ, *BUILD))
            found[unchanged].append(capelin(new, os.environ, *BUILD))
            notebook = new / "notebooks/nutation_cycles.py"
            notebook.write_text(notebook.read_text().replace("# Start by counting.", "# Begin by counting."))
            found[prose].append(capelin(new, os.environ, *BUILD))
            assert "Begin by counting" in (new / "book/_build/html/nutation_cycles.html").read_text()
            found["run"].append(capelin(old, earlier, *RUN))
            found[run].append(capelin(new, os.environ, *RUN))
            found["by age"].append(capelin(old, earlier, *BY_AGE))
            found[by_age].append(capelin(new, os.environ, *BY_AGE))
            size = sum(path.stat().st_size for path in (new / "book/_build/html").rglob("*"))
    print("| Work | Now | Memory (GB) | 6f11923 | Ratio | Target |\n|---|---|---|---|---|---|")
    for work, (against, target) in ROWS.items():
        (ours, memory), theirs = np.transpose(found[work]), np.transpose(found[against])[0]
        cells = work, shown(ours), f"{memory.max():.1f}", shown(theirs), spread(ours / theirs), target
        print("|", " | ".join(cells), "|")
    print(f"\nThe site is {size / 1e6:.1f} MB.\n")
