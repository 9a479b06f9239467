"""How the nutation chapter reads its tests, for the page and the scorecard alike."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import signal

from capelin_lib import cycles
from capelin_lib.page import number, p_value
from support import calibration

Fits = Mapping[int, cycles.HarmonicFit]  # by equation
Links = Mapping[str, cycles.Correlation]
Datings = Mapping[tuple[int, int], cycles.Correlation]  # by equation, and the years by which its data were moved
Timings = Mapping[int, float]  # by equation, the p-value of `cycles.timing_p`


def best_of(tests: Iterable[float]) -> float:
    """The smallest p-value, times the number of tests that could be made (Bonferroni); 1 if none could."""
    made = [p for p in tests if not np.isnan(p)]
    return min(len(made) * min(made), 1) if made else 1


def either_dating(datings: Datings, eq: int, timings: Timings | None = None) -> float:
    """The p-value under the better dating: by `cycles.timing_p` if given, or else by Bonferroni's rule."""
    if timings:
        return timings[eq]
    return best_of(found.one_sided() for (which, _), found in datings.items() if which == eq)


def standing_out(found: cycles.Periodogram, periods: list[float]) -> list[float]:
    """The named periods that stand out from noise, allowing for how many were named."""
    return [period for period in periods if len(periods) * found.table.p[period] < 0.05]


def strength(found: cycles.Correlation, sign: int = 1) -> str:
    return f"r = {number(found.r, 2)}, one-sided {p_value(found.one_sided(sign))}"


def measured(id: str) -> float:
    return calibration.rate("nutation_cycles", id)


def turn_near(model: cycles.Harmonics, period: float, year: int, turn: str) -> float:
    """The calendar year of the wave's nearest "peak" or "trough"."""
    moments = model.peaks(period, 1960, 2000) + (period / 2 if turn == "trough" else 0)
    return float(np.floor(moments[abs(moments - year).argmin()]))


def highest_peaks(series: pd.Series, named: int) -> tuple[list[int], set[int]]:
    """The years of the highest peaks, one more than were named, and all years within one of them."""
    series = series.dropna()
    tops = sorted(series.iloc[signal.find_peaks(series)[0]].nlargest(named + 1).index)
    return tops, {top + step for top in tops for step in (-1, 0, 1)}
