"""The whole book: from cold, unchanged, after one edit, and cold again on one worker. Prints a Markdown table."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

CAPELIN = Path(sys.executable).with_name("capelin")


def build(label, folder, *options):
    """Memory is the peak of the sum over all the command's processes."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")}
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = psutil.Popen(
            [CAPELIN, "build", "--data", "survey", *options], cwd=folder, env=environment, stdout=log, stderr=log
        )
        while command.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(
                    peak, sum(part.memory_info().rss for part in [command, *command.children(recursive=True)])
                )
            time.sleep(0.2)
        log.seek(0)
        text = log.read()
    assert command.returncode == 0, text
    print(
        f"| {label} | {time.perf_counter() - started:.0f} | {peak / 1e9:.1f} | {text.count(': done in')} |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Build | Seconds | Memory (GB) | Notebooks run |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([CAPELIN, "init", folder], check=True, capture_output=True)
        build("Cold, the solver's compilation included", folder)
        build("Nothing changed", folder)
        with (folder / "notebooks/nutation_cycles.py").open("a") as notebook:
            notebook.write("\n# An edit.\n")
        build("After editing one chapter", folder)
        build("Cold again, with `-j 1`", folder, "-j", "1", "--out", "alone")
        first, second = ((folder / out / "results/claims.csv").read_bytes() for out in ("book/_build", "alone"))
        print(f"\nThe two claims.csv are {'identical' if first == second else 'DIFFERENT'}.")
