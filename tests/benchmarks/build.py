"""The book, a reader's run, the tests and the solver: ``python tests/benchmarks/build.py [COMMIT]``.

Each is timed for the working tree, and beside it for the commit, if one is named. Prints a Markdown table.
"""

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
from racing import RUNS, shown, spread

from capelin_lib import data

ROOT = Path(__file__).parents[2]
CAPELIN = Path(sys.executable).with_name("capelin")
SOLVING = """
import sys, timeit, pandas as pd
from capelin_lib import data, predator_prey as pp
series, row = data.load("survey").biomass.loc[1990:2018, 3], data.published("dde_delay_table1").loc[3]
models = pd.DataFrame([row] * 1000).assign(predator0=series.iloc[0])
timer = timeit.Timer(sys.argv[1], globals=globals())
print(min(timer.repeat(repeat=int(5 / min(timer.repeat(2, 1))), number=1)))  # the best in about 5 s
"""
SOLVED = {
    "1,000 solves": "pp.simulate_many(models, range(29))",
    "A refit with delay": "pp.fit(series)",
    "A refit without": "pp.fit(series, delay=False)",
}


def timed(command, folder, environment):
    """The seconds, and the peak memory of all the command's processes together in GB."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(part.memory_info().rss for part in [process, *process.children(True)]))
                process.wait(0.2)
        log.seek(0)
        if process.returncode:
            print(log.read()[-3000:], file=sys.stderr)
            return np.nan, np.nan
    return time.perf_counter() - started, peak / 1e9


def measures(source):
    """Each kind of work with its time and memory, for the project in the folder ``source``."""
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        # A kernel drops an entry of the path that is its current folder, so the source is named indirectly.
        environment = os.environ | {"PYTHONPATH": str(source / "tests/.."), "NUMBA_CACHE_DIR": str(copy / "numba")}
        subprocess.run([CAPELIN, "init", copy], env=environment, check=True, capture_output=True)
        stock = data.load("simulated")
        stock.total_biomass.iloc[-25:].to_csv(copy / "dde_delay.csv")
        stock.numbers.iloc[-25:, :3].to_csv(copy / "life_cycle.csv")

        build = [CAPELIN, "build", "--data", "survey"], copy, environment
        yield "Cold book, the solver's compilation included", timed(*build)
        yield "Nothing changed", timed(*build)
        notebook = copy / "notebooks/nutation_cycles.py"
        notebook.write_text(notebook.read_text().replace("## The data\n", "## The data\n#\n# A new sentence.\n"))
        yield "After editing a chapter's prose", timed(*build)
        assert "A new sentence." in (copy / "book/_build/html/nutation_cycles.html").read_text()
        for chapter in "dde_delay", "life_cycle":
            command = [CAPELIN, "run", chapter, "-p", "data_file", f"{chapter}.csv"]
            yield f"`capelin run {chapter}` on 25 simulated years", timed(command, copy, environment)
        for work, code in SOLVED.items():
            seconds = subprocess.check_output([sys.executable, "-c", SOLVING, code], cwd=copy, env=environment)
            yield work, (float(seconds), np.nan)
        testing = ["make", "--ignore-errors", "-o", "setup", "test", f"BIN={CAPELIN.parent}"]
        yield "`make test`", timed(testing, source, environment)  # a test that fails has taken its time too


def report(sources):
    found = defaultdict(lambda: [[] for _ in sources])
    for _ in range(RUNS):
        for turn in zip(*map(measures, sources.values()), strict=True):  # so that a busy machine slows both alike
            for side, (work, cost) in enumerate(turn):
                found[work][side].append(cost)
    header = ["Work", "Time", "Memory (GB)", *(cell for name in list(sources)[1:] for cell in (name, "Ratio"))]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for work, sides in found.items():
        (ours, memory), *others = map(np.transpose, sides)
        cells = [work, shown(ours), f"{memory.max():.1f}".replace("nan", "")]
        cells += [cell for theirs, _ in others for cell in (shown(theirs), spread(ours / theirs))]
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as earlier:
        sources = {"": ROOT}
        for commit in sys.argv[1:2]:
            subprocess.run(["git", "clone", "--quiet", ROOT, earlier], check=True)
            subprocess.run(["git", "checkout", "--quiet", commit], cwd=earlier, check=True)
            sources[commit] = Path(earlier)
        report(sources)
