"""Which periods a series holds, and when: the periodogram and the wavelet spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import fft, stats

from capelin_lib.cycles import noise
from capelin_lib.errors import require

MIN_YEARS = 10
MORLET = 6.0  # radians of the wave within one standard deviation of its envelope


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The result of `periodogram`.

    ``table`` is indexed by period. ``share`` is the part of the variance that one wave of that period
    explains. ``p`` and the 95% ``level`` hold for a period named in advance; ``p_any`` and ``level_any``
    allow for having searched them all.
    """

    table: pd.DataFrame = field(repr=False)
    memory: float  #: of the red noise that was fitted to the series
    years: int  #: the length of the record

    @property
    def peak(self) -> float:
        """The period that explains most."""
        return float(self.table["share"].idxmax())

    def resolution(self, period: float) -> tuple[float, float]:
        """The periods that drift by under half a turn from this one over the record, and so look alike."""
        slowest = 1 / period - 0.5 / self.years
        return 1 / (1 / period + 0.5 / self.years), 1 / slowest if slowest > 0 else np.inf


def periodogram(
    series: pd.Series, *, named: Sequence[float] = (), simulations: int = 2000, seed: int = 0
) -> Periodogram:
    """Fit one wave at each period, from 2 years to the record's length, and compare with simulated red noise.

    The noise has the series' own memory and gaps, and in a short record is picked to be as smooth as the series,
    so that an error in the memory hardly matters. ``named`` periods get rows of their own in the table.
    """
    years, values = noise.yearly(series, MIN_YEARS)
    require(min(named, default=3) > 2, "Yearly data can only show periods longer than 2 years.")
    require(simulations >= 100, "Use at least 100 simulations.")
    steps, span = years - years[0], int(years[-1] - years[0] + 1)
    memory, _ = noise.estimate(years, values, np.ones((len(years), 1)))
    drawn = simulations * int(np.clip(500 // span, 1, 10))
    rows = np.vstack([values, noise.red_noise(span, memory, count=drawn, seed=seed)[:, steps]])
    if drawn > simulations:
        roughness = np.log((np.diff(rows) ** 2).mean(axis=1) / rows.var(axis=1))
        rows = rows[np.argsort(np.abs(roughness - roughness[0]), kind="stable")[: 1 + simulations]]
    size = fft.next_fast_len(12 * span)
    bins = np.arange(-(-size // span), int(0.49 * size))
    frequencies = 1 / np.asarray(named, dtype=float)

    def sums(weights: np.ndarray, multiple: int = 1) -> np.ndarray:
        """Σ weight · exp(−2πi · multiple · f · t), at the grid's frequencies and then the named ones."""
        padded = np.zeros((*weights.shape[:-1], size))
        padded[..., steps] = weights
        exact = weights @ np.exp(-2j * np.pi * multiple * np.outer(steps, frequencies))
        return np.concatenate([fft.fft(padded)[..., multiple * bins], exact], axis=-1)

    # Regression on a centred wave w = exp(−2πift), whose normal equations need only Σ|w|² and Σw².
    n, once, twice = len(years), sums(np.ones(len(years))), sums(np.ones(len(years)), 2)
    norm, square = n - np.abs(once) ** 2 / n, twice - once**2 / n
    determinant = n * np.maximum(norm**2 - np.abs(square) ** 2, 1e-9)
    shares = np.empty((len(rows), len(once)))
    for first in range(0, len(rows), 100):
        z = sums(stats.zscore(rows[first : first + 100], axis=1))
        shares[first : first + 100] = 2 * (norm * np.abs(z) ** 2 - (square.conj() * z**2).real) / determinant

    # Red noise favours long periods, so periods compete by their evidence relative to their own 95% level.
    share, chance = shares[0], shares[1:]
    level = np.quantile(chance, 0.95, axis=0)
    evidence = np.log1p(-np.minimum(shares, 1 - 1e-12)) / np.log1p(-level)
    best = evidence[1:].max(axis=1)
    table = pd.DataFrame(
        {
            "share": share,
            "level": level,
            "level_any": 1 - (1 - level) ** np.quantile(best, 0.95),
            "p": (1 + (chance >= share).sum(axis=0)) / (1 + simulations),
            "p_any": (1 + (best[:, None] >= evidence[0]).sum(axis=0)) / (1 + simulations),
        },
        pd.Index(np.r_[size / bins, named], name="period"),
    )
    return Periodogram(table[~table.index.duplicated()].sort_index(), memory, span)


@dataclass(frozen=True, eq=False)
class Wavelet:
    """The result of `wavelet`."""

    power: pd.DataFrame = field(repr=False)  #: by period and year, scaled so that white noise averages 1
    level: pd.Series = field(repr=False)  #: by period, the power that red noise exceeds 5% of the time
    cone: pd.Series = field(repr=False)  #: by year, the longest period that the record's ends leave undistorted


def wavelet(series: pd.Series) -> Wavelet:
    """The Morlet wavelet spectrum, with its cone of influence. A missing year counts as an average one."""
    years, values = noise.yearly(series, MIN_YEARS)
    every = pd.RangeIndex(years[0], years[-1] + 1, name="year")
    anomalies = np.zeros(fft.next_fast_len(4 * len(every)))
    anomalies[years - years[0]] = stats.zscore(values)
    periods = pd.Index(2 ** np.arange(1, np.log2(len(every) / 2) + 1e-9, 1 / 12), name="period")
    period_per_scale = 4 * np.pi / (MORLET + np.sqrt(2 + MORLET**2))
    scales, omega = periods.to_numpy()[:, None] / period_per_scale, 2 * np.pi * fft.fftfreq(len(anomalies))
    windows = np.exp(-0.5 * (scales * omega - MORLET) ** 2) * (omega > 0)
    windows /= np.sqrt((windows**2).mean(axis=1, keepdims=True))
    power = np.abs(fft.ifft(fft.fft(anomalies) * windows)[:, : len(every)]) ** 2
    memory, variance = noise.estimate(years, values, np.ones((len(years), 1)))
    red = (windows**2 * (1 - memory**2) / (1 + memory**2 - 2 * memory * np.cos(omega))).mean(axis=1)
    red *= variance / values.var()  # a short stretch of red noise shows only part of its variance
    to_edge = np.minimum(every - every[0], every[-1] - every) + 0.5
    return Wavelet(
        pd.DataFrame(power, periods, every),
        pd.Series(red * stats.chi2.ppf(0.95, 2) / 2, periods),
        pd.Series(to_edge * period_per_scale / np.sqrt(2), every),
    )
