"""One row of the calibration table. ``cases(sea)`` in each ``for_CHAPTER.py`` lists that chapter's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Case:
    id: str  # within its chapter. Claims quote a power by this, so it stays as it is
    test: str  # the test or interval, as a reader would name it
    # One measure, or the several outcomes of which a trial names one. Each of those gets a row
    measure: Literal["false alarms", "coverage", "power"] | tuple[str, ...]
    simulated: str  # what is true of the simulated data, and how noisy they are
    runs: int
    # From a seed: simulate, call what the chapter calls, and say if it rejects or covers
    trial: Callable[[int], bool | str]
    used: bool = True  # False for a test that is only shown for comparison, and that nothing rests on

    @property
    def rows(self) -> dict[str, str]:
        """The measure of each row, by its id."""
        if isinstance(self.measure, str):
            return {self.id: self.measure}
        return {f"{self.id}_{outcome.split()[0]}": outcome for outcome in self.measure}
