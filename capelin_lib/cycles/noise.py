"""Red noise, the background against which a cycle or a correlation has to stand out.

Red noise here is an AR(1) process: each year keeps a share φ, the memory, of the year before's anomaly.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # which loads its slow `signal` only when that is used
from numpy.typing import ArrayLike
from scipy import linalg, optimize, special

from capelin_lib._series import observations
from capelin_lib.errors import require


def whitener(years: np.ndarray, memory: ArrayLike) -> np.ndarray:
    """The two bands of W, for which W·noise is white. Across a gap of k years the memory is φᵏ.

    Here and below, several memories give a result for each.
    """
    kept = np.zeros((*np.shape(memory), len(years)))
    kept[..., 1:] = np.power.outer(memory, years[1:] - years[:-1])
    scale = 1 / np.sqrt(1 - kept**2)
    return np.array([-kept * scale, scale])


def _cost(years: np.ndarray, columns: np.ndarray, memory: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Minus the restricted log-likelihood of the last column regressed on the others, and the noise's variance."""
    freedom = len(years) - columns.shape[1] + 1
    before, now = whitener(years, memory)
    white = now[..., None] * columns
    white[..., 1:, :] += before[..., 1:, None] * columns[:-1]
    diagonal = np.maximum(np.abs(np.linalg.qr(white, "raw")[0].diagonal(0, -2, -1)), 1e-150)  # of R, in QR
    left = np.maximum(diagonal[..., -1], 1e-17 * np.abs(white[..., -1]).max(axis=-1))  # at least rounding error
    cost = np.log(diagonal[..., :-1]).sum(axis=-1) + freedom * np.log(left) - np.log(now).sum(axis=-1)
    return cost, left**2 / freedom


def estimate(years: np.ndarray, values: np.ndarray, design: np.ndarray) -> tuple[float, float]:
    """The memory and variance of the noise about a regression, by restricted likelihood.

    The plain autocorrelation of residuals is too low in a short series, and would flatter any cycle.
    """
    columns = np.column_stack([design, values])
    best = optimize.minimize_scalar(lambda m: _cost(years, columns, m)[0], bounds=(-0.98, 0.98), method="bounded")
    memory = best.x if (np.diff(years) % 2).any() else abs(best.x)  # even gaps hide the sign
    return float(memory), float(_cost(years, columns, memory)[1])


def covariance_of_sums(years: np.ndarray, weights: np.ndarray, memories: np.ndarray) -> np.ndarray:
    """The covariance of ``weights.T @ noise`` for noise of variance 1, in time linear in the length."""
    bands = whitener(years, memories).reshape(2, -1)  # end to end, since nothing carries into a first year
    spread = linalg.lapack.dtbtrs(bands, np.tile(weights, (len(memories), 1)))[0]  # solves Wᵀ·spread = weights
    spread = spread.reshape(-1, *weights.shape)
    return spread.mT @ spread


class Regression:
    """Least squares in red noise, with tests that average over every memory that the data allow.

    A short series leaves its memory in doubt. Taking the best estimate for the truth would find a long wave in
    pure noise about three times too often. So each memory counts by its restricted likelihood, under Jeffreys'
    prior, which is flat in arcsin φ.
    """

    def __init__(self, years: np.ndarray, values: np.ndarray, design: np.ndarray) -> None:
        sums, columns = np.linalg.pinv(design), np.column_stack([design, values])
        self.estimates, self.freedom = sums @ values, len(years) - design.shape[1]
        self.memory = estimate(years, values, design)[0]
        reach = np.array([-7, 7]) / np.sqrt(self.freedom)  # in standard errors of arcsin φ
        low, high = np.clip(np.arcsin(self.memory) + reach, -np.pi / 2, np.pi / 2)
        edges = np.linspace(low, high, 21)
        memories = np.sin((edges[1:] + edges[:-1]) / 2)
        costs, variances = _cost(years, columns, memories)
        self.weights = special.softmax(-costs)
        self.covariances = variances[:, None, None] * covariance_of_sums(years, sums.T, memories)

    def p(self, places: list[int], offset: np.ndarray) -> float:
        """The chance that the estimates in these places miss the truth by as much as ``offset``."""
        return self._tail(self._distances(places, offset), len(places))

    def margin(self, places: list[int], direction: np.ndarray) -> float:
        """How far the 95% region of the estimates in these places reaches along a unit vector."""
        unit = self._distances(places, direction)
        scale = 1 / np.sqrt(unit.min())
        size = optimize.brentq(lambda k: self._tail((k * scale) ** 2 * unit, len(places)) - 0.05, 0, 100)
        return float(size * scale)

    def _distances(self, places: list[int], offset: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.covariances[:, places][:, :, places], offset) @ offset

    def _tail(self, distances: np.ndarray, count: int) -> float:
        return min(float(self.weights @ special.fdtrc(count, self.freedom, distances / count)), 1.0)


def red_noise(length: int, memory: float, *, count: int = 1, seed: int = 0) -> np.ndarray:
    """``count`` rows of stationary red noise with variance 1."""
    require(-1 < memory < 1, "The memory of red noise must lie between −1 and 1.")
    shocks = np.random.default_rng(seed).normal(size=(count, length))
    shocks[:, 1:] *= np.sqrt(1 - memory**2)
    return scipy.signal.lfilter([1], [1, -memory], shocks)


def yearly(series: pd.Series, minimum: int) -> tuple[np.ndarray, np.ndarray]:
    """The whole years that have a value, and the values."""
    present = observations(series, minimum)
    require((present.index.to_numpy() % 1 == 0).all(), "The series must be indexed by whole years.")
    return present.index.to_numpy(int), present.to_numpy()


def shortest_period(years: np.ndarray, named: Sequence[float] = ()) -> int:
    """Twice the sampling interval. A shorter wave passes for a longer one, so none may be ``named``.

    The interval is the lower quartile of the gaps, so that a stray year does not make a biennial survey yearly.
    """
    step = int(np.quantile(np.diff(years), 0.25, method="lower"))
    sampling = "Yearly data" if step == 1 else f"Data from every {step} years"
    for period in named:
        require(
            2 * step <= period < np.inf,
            f"{sampling} can only show periods of {2 * step} years or longer, and not {period:g}.",
        )
    return 2 * step


def baseline(years: np.ndarray, trend: bool) -> np.ndarray:
    """The design of a mean, and with ``trend`` of a straight line. Its columns are orthogonal."""
    return np.vander(years - years.mean(), 2 if trend else 1, increasing=True)


def departures(years: np.ndarray, values: np.ndarray, trend: bool) -> np.ndarray:
    """The values, or each row of them, less their mean or their straight line."""
    design = baseline(years, trend)
    left = values - (values @ design / (design**2).sum(axis=0)) @ design.T
    require(
        not trend or left.std() > 1e-9 * values.std(),
        "The series is a straight line, so it has no swings to explain.",
    )
    return left


def standardised(values: np.ndarray) -> np.ndarray:
    """The values, or each row of them, with mean 0 and variance 1."""
    return (values - values.mean(axis=-1, keepdims=True)) / values.std(axis=-1, keepdims=True)


@dataclass(frozen=True)
class Correlation:
    """Pearson's r between two yearly series, with a p-value that allows for their autocorrelation."""

    r: float
    p: float  #: two-sided
    years: int  #: how many the series share
    effective_years: float  #: how many independent ones those are worth

    def one_sided(self, sign: int = 1) -> float:
        """The p-value for a claim that the correlation is positive, or with ``sign=-1`` that it is negative."""
        return self.p / 2 if sign * self.r > 0 else 1 - self.p / 2


def correlation(first: pd.Series, second: pd.Series, *, fixed: bool = False, cycling: bool = True) -> Correlation:
    """Correlate two series over the years that they share.

    Smooth series agree by chance more easily than independent draws. So n is replaced by
    ``n / (1 + 2 Σ ρ₁(k) ρ₂(k))``, and never above n. The sum runs to lag n/3, so as to take in a rhythm that
    both series have. For series that are known not to be ``cycling`` it can stop at n/5.

    That is too strict when ``second`` is a wave, or another curve drawn without sight of ``first``. Say so with
    ``fixed=True``, and the test is instead a regression of ``first`` on the curve, in red noise.
    """
    both = pd.concat([first, second], axis=1, join="inner").dropna()
    years = yearly(both.iloc[:, 0], 5)[0]
    anomalies = np.zeros((2, years[-1] - years[0] + 1))
    anomalies[:, years - years[0]] = [standardised(yearly(both.iloc[:, place], 5)[1]) for place in (0, 1)]
    n, lags = len(years), np.arange(1, len(years) // (3 if cycling else 5) + 1)
    r = float(np.clip(anomalies[0] @ anomalies[1] / n, -1, 1))
    if fixed:
        values, curve = anomalies[:, years - years[0]]
        line = Regression(years, values, np.column_stack([np.ones(n), curve]))
        inflation = covariance_of_sums(years, curve[:, None], np.array([line.memory])).item() / n
        return Correlation(r, line.p([1], np.array([r])), n, n / inflation)
    own = [scipy.signal.correlate(row, row)[len(row) - 1 + lags] / n for row in anomalies]
    effective = max(n / max(1 + 2 * float(own[0] @ own[1]), 1), 3)
    return Correlation(r, float(special.betaincc(0.5, effective / 2 - 1, r**2)), n, effective)
