"""The cell tags that the runner and a live notebook must read alike."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

KEY = "answer-key"
WORKED = {"solution", KEY}  # folded in JupyterLab, and absent from a student's copy


def unmet(tags: Iterable[str], variables: Mapping[str, Any]) -> str:
    """The first ``needs-NAME`` that the notebook has set to None or False, or "" if the cell can run."""
    names = [tag.removeprefix("needs-") for tag in tags if tag.startswith("needs-")]
    return next((name for name in names if any(variables.get(name) is no for no in (None, False, np.False_))), "")
