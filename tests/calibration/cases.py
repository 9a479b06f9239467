"""One row of the calibration table. ``cases(sea)`` in each ``for_CHAPTER.py`` lists that chapter's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Case:
    id: str  # within its chapter. Claims quote a power by this, so it stays as it is
    test: str  # the test or interval, as a reader would name it
    measure: Literal["false alarms", "coverage", "power"]
    simulated: str  # what is true of the simulated data, and how noisy they are
    runs: int
    trial: Callable[
        [int], bool
    ]  # from a seed: simulate, call what the chapter calls, and say if it rejects or covers
    used: bool = True  # False for a test that is only shown for comparison, and that nothing rests on
