"""Finding the notebooks' support code when a notebook is run away from its folder."""

import sys
from pathlib import Path

from capelin_lib._paths import PROJECT


def find_support() -> None:
    """Let a notebook ``import support`` wherever it is run.

    The folder beside the notebook comes first, as Jupyter and the ``capelin`` command arrange. Failing that it is
    ``notebooks/support`` under the current folder, and then the copy that came with the package.
    """
    for folder in Path.cwd() / "notebooks", PROJECT / "notebooks":
        if (folder / "support").is_dir() and str(folder) not in sys.path:
            sys.path.append(str(folder))
