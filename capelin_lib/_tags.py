"""The cell tag ``needs-NAME``, which the runner and a live notebook must read alike."""

from collections.abc import Iterable, Mapping
from typing import Any


def unmet(tags: Iterable[str], variables: Mapping[str, Any]) -> str:
    """The first NAME that the notebook has set to None or False, or "" if the cell can run."""
    names = [tag.removeprefix("needs-") for tag in tags if tag.startswith("needs-")]
    return next((name for name in names if variables.get(name) is None or variables[name] is False), "")
