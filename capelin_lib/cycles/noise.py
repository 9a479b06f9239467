"""Red noise, the background against which a cycle or a correlation has to stand out.

Red noise here is an AR(1) process: each year keeps a share φ, the memory, of the year before's anomaly.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, optimize, signal, stats

from capelin_lib._series import observations
from capelin_lib.errors import require


def whitener(years: np.ndarray, memory: float) -> np.ndarray:
    """The two bands of W, for which W·noise is white. Across a gap of k years the memory is φᵏ."""
    kept = memory ** np.diff(years)
    scale = 1 / np.sqrt(1 - kept**2)
    return np.array([np.r_[0, -kept * scale], np.r_[1, scale]])


def estimate(years: np.ndarray, values: np.ndarray, design: np.ndarray) -> tuple[float, float]:
    """The memory and variance of the noise about a regression, by restricted likelihood.

    The plain autocorrelation of residuals is too low in a short series, and would flatter any cycle.
    """
    columns = np.column_stack([design, values])
    freedom = len(years) - design.shape[1]

    def parts(memory: float) -> tuple[float, float]:
        before, now = whitener(years, memory)
        white = now[:, None] * columns + before[:, None] * np.roll(columns, 1, axis=0)
        diagonal = np.maximum(np.abs(np.diag(np.linalg.qr(white, mode="r"))), 1e-150)
        cost = np.log(diagonal[:-1]).sum() + freedom * np.log(diagonal[-1]) - np.log(now).sum()
        return cost, diagonal[-1] ** 2 / freedom

    memory = optimize.minimize_scalar(lambda value: parts(value)[0], bounds=(-0.98, 0.98), method="bounded").x
    return float(memory), parts(memory)[1]


def covariance_of_sums(years: np.ndarray, weights: np.ndarray, memory: float) -> np.ndarray:
    """The covariance of ``weights.T @ noise`` for noise of variance 1, in time linear in the length."""
    spread = linalg.solve_banded((0, 1), whitener(years, memory), weights)
    return spread.T @ spread


def red_noise(length: int, memory: float, *, count: int = 1, seed: int = 0) -> np.ndarray:
    """``count`` rows of stationary red noise with variance 1."""
    require(-1 < memory < 1, "The memory of red noise must lie between −1 and 1.")
    shocks = np.random.default_rng(seed).normal(size=(count, length))
    shocks[:, 1:] *= np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], shocks)


def yearly(series: pd.Series, minimum: int) -> tuple[np.ndarray, np.ndarray]:
    """The whole years that have a value, and the values."""
    present = observations(series, minimum)
    require((present.index % 1 == 0).all(), "The series must be indexed by whole years.")
    return present.index.to_numpy(int), present.to_numpy()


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


def correlation(first: pd.Series, second: pd.Series) -> Correlation:
    """Correlate two series over the years that they share.

    Smooth series agree by chance more easily than independent draws. So n is replaced by
    ``n / (1 + 2 Σ ρ₁(k) ρ₂(k))``, over lags up to n/5 and never above n.
    """
    both = pd.concat([first, second], axis=1, join="inner").dropna()
    years = yearly(both.iloc[:, 0], 5)[0]
    anomalies = np.zeros((2, years[-1] - years[0] + 1))
    anomalies[:, years - years[0]] = [stats.zscore(yearly(both.iloc[:, place], 5)[1]) for place in (0, 1)]
    n, lags = len(years), np.arange(1, len(years) // 5 + 1)
    own = [signal.correlate(row, row)[len(row) - 1 + lags] / n for row in anomalies]
    effective = max(n / max(1 + 2 * float(np.sum(own[0] * own[1] * n / (n - lags))), 1), 3)
    r = float(np.clip(anomalies[0] @ anomalies[1] / n, -1, 1))
    return Correlation(r, float(stats.beta.sf(r**2, 0.5, effective / 2 - 1)), n, effective)
