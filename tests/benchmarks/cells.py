"""Time each cell of a chapter on the survey: ``python tests/benchmarks/cells.py CHAPTER ...``.

It shows when Run All reaches each section, and which cells are slow enough to say so in a comment.
"""

import os
import re
import sys

import papermill

from capelin_lib._paths import PROJECT
from capelin_lib.publish.execute import THREADS
from capelin_lib.publish.project import Project

NOTICED, SLOW = 1, 4  # seconds


def report(name: str) -> None:
    notebook = Project(PROJECT).chapter(name).notebook()
    ran = papermill.execute_notebook(notebook, None, {"data_mode": "survey"}, progress_bar=False)
    clock = 0.0
    print(name)
    for cell in ran.cells:
        took = cell.metadata.papermill.duration or 0
        if cell.cell_type == "markdown" and (heading := re.match(r"## (.+)", cell.source)):
            print(f"{clock:6.1f} s  {heading[1]}")
        elif took > NOTICED:
            silent = " (does not say so)" if took > SLOW and "# Takes about" not in cell.source else ""
            print(f"{'':12}{took:5.1f} s{silent}  {cell.source.splitlines()[0][:70]}")
        clock += took
    print(f"{clock:6.1f} s  in all")


if __name__ == "__main__":
    os.environ.update(THREADS)
    for name in sys.argv[1:]:
        report(name)
