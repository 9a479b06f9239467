"""The cell tag ``needs-NAME``, which the runner and a live notebook must read alike."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def unmet(tags: Iterable[str], variables: Mapping[str, Any]) -> str:
    """The first NAME that the notebook has set to None or False, or "" if the cell can run."""
    names = [tag.removeprefix("needs-") for tag in tags if tag.startswith("needs-")]
    return next((name for name in names if any(variables.get(name) is no for no in (None, False, np.False_))), "")
