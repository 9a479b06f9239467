"""How the nutation chapter reads its tests, for the page and the scorecard alike."""

from collections.abc import Iterable, Mapping

import numpy as np

from capelin_lib import cycles
from capelin_lib.page import number, p_value

Links = Mapping[str, cycles.Correlation]
Datings = Mapping[tuple[int, int], cycles.Correlation]  # by equation, and the years by which its data were moved
Timings = Mapping[int, float]  # by equation, the p-value of `cycles.timing_p`


def best_of(tests: Iterable[float]) -> float:
    """The smallest p-value, times the number of tests that could be made (Bonferroni); 1 if none could."""
    made = [p for p in tests if not np.isnan(p)]
    return min(len(made) * min(made), 1) if made else 1


def either_dating(datings: Datings, eq: int, timings: Timings | None = None) -> float:
    """The p-value under the better dating: against the series' own rhythm if given, or else against red noise."""
    if timings:
        return timings[eq]
    return best_of(found.one_sided() for (which, _), found in datings.items() if which == eq)


def standing_out(found: cycles.Periodogram, periods: list[float]) -> list[float]:
    """The named periods that clear red noise, allowing for how many were named."""
    return [period for period in periods if len(periods) * found.table.p[period] < 0.05]


def strength(found: cycles.Correlation, sign: int = 1) -> str:
    return f"r = {number(found.r, 2)}, one-sided {p_value(found.one_sided(sign))}"


def reply(found: cycles.Correlation, sign: int) -> str:
    """The answer to a question that expects a correlation of this sign."""
    if found.one_sided(-sign) < 0.05:
        return f"No, the opposite ({strength(found, -sign)})."
    doubt = "Perhaps, but it could be chance" if sign * found.r > 0.2 else "These years cannot say"
    return f"{'Yes' if found.one_sided(sign) < 0.05 else doubt} ({strength(found, sign)})."
