"""Noise, the background against which a cycle or a correlation has to stand out.

Red noise is an AR(1) process: each year keeps a share φ, the memory, of the year before's anomaly. A stock can also
overshoot, and so have a rhythm that keeps no calendar, and a survey blurs that rhythm with errors. To imitate both
takes an AR(4) process. It is given here by its partial autocorrelations, or partials. The first is the memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import scipy  # which loads its slow `stats` only when that is used
from scipy import optimize, special

from capelin_lib._series import observations
from capelin_lib.errors import require

#: The shapes of a beta prior for each partial, on −1 to 1. The last leans to −1, as it does in a blurred rhythm.
#: They were chosen by simulation, to hold 5% false alarms in red noise and in rhythms, blurred or not.
PRIOR = np.array([(0.5, 0.5), (0.5, 0.5), (0.5, 0.5), (0.5, 1.5)])
POINTS = 512  # the sets of partials over which a test averages
LIMIT = 0.999  # of a partial autocorrelation, since noise with 1 has no steady variance


def autocorrelations(lags: int, partials: np.ndarray) -> np.ndarray:
    """Those of the noise, from lag 0 to ``lags``. Here and below, each row of partials gives a result."""
    count, order = partials.shape
    correlations, weights, left = np.ones((max(lags, order) + 1, count)), np.zeros((0, count)), 1.0
    for lag in range(1, len(correlations)):  # by the recursion of Durbin and Levinson
        correlations[lag] = (weights[::-1] * correlations[lag - len(weights) : lag]).sum(axis=0)
        if lag <= order:
            partial = partials[:, lag - 1]
            correlations[lag] += partial * left
            weights, left = np.vstack([weights - partial * weights[::-1], partial]), left * (1 - partial**2)
    return correlations[: lags + 1].T


def lagged(values: np.ndarray, order: int = len(PRIOR)) -> np.ndarray:
    """Each value, and along a new last axis those before it. The first stands in for any that are earlier."""
    return values[..., (np.arange(values.shape[-1])[:, None] - np.arange(order + 1)).clip(0)]


class Likelihood:
    """Of the noise about a regression of the last of the ``columns`` on the others, for any ``order`` partials.

    It rests on the matrix W for which W·noise is white. That takes from each value what those just before it
    foretell, one for each partial, which is exact for red noise, and for any noise in an unbroken record. Years
    whose forerunners lie at the same lags are of one kind, and have the same weights in W.
    """

    def __init__(self, years: np.ndarray, columns: np.ndarray, order: int = len(PRIOR)) -> None:
        lags = np.where(np.tri(len(years), order + 1), years[:, None] - lagged(years, order), -1)
        lags, kinds, self.counts = np.unique(lags, axis=0, return_inverse=True, return_counts=True)
        self.kinds, self.freedom = kinds.ravel(), len(years) - columns.shape[1] + 1
        self.known = (lags[:, :, None] >= 0) & (lags[:, None] >= 0)
        self.apart = np.abs(lags[:, :, None] - lags[:, None]) * self.known

        # Only sums of squares count, so the R of a QR factorisation can stand for all the years of a kind.
        flat = np.hstack(list(lagged(columns.T, order)))
        blocks = [np.linalg.qr(flat[self.kinds == kind], "r") for kind in range(len(lags))]
        self.rows = np.vstack(blocks).reshape(-1, columns.shape[1], order + 1)
        self.row_kinds = np.repeat(range(len(blocks)), list(map(len, blocks)))

    def whitener(self, partials: np.ndarray) -> np.ndarray:
        """The weights in each W, as kind of year × years back × set of partials."""
        size = self.apart.shape[1]
        table = autocorrelations(self.apart.max(), partials).T[self.apart] * self.known[..., None]
        table[:, range(size), range(size)] = 1 + 1e-12
        for last in range(size - 1, 0, -1):  # regress the later values on the earliest, and keep the slopes
            table[:, :last, last] /= table[:, last, None, last]
            table[:, :last, :last] -= table[:, :last, last, None] * table[:, last, None, :last]
        weights = np.ones(table[:, 0].shape)
        for back in range(1, size):
            weights[:, back] = -(weights[:, :back] * table[:, :back, back]).sum(axis=1)
        return weights / np.sqrt(table[:, 0, :1])

    def cost(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each `whitener`, minus the restricted log-likelihood, and the variance of the noise."""
        white = (self.rows @ weights[self.row_kinds]).swapaxes(0, 1)  # column × row × set
        rounding = 1e-34 * (white[-1] ** 2).max(axis=0)
        cost = -self.counts @ np.log(weights[:, 0])
        while len(white) > 1:  # regress the other columns on the first, and drop it
            squares = np.maximum(np.einsum("rs,rs->s", white[0], white[0]), 1e-300)
            slopes = np.einsum("rs,crs->cs", white[0], white[1:]) / squares
            white, cost = white[1:] - slopes[:, None] * white[0], cost + np.log(squares) / 2
        left = np.maximum((white[0] ** 2).sum(axis=0), rounding)
        return cost + self.freedom * np.log(left) / 2, left / self.freedom


def estimate(years: np.ndarray, values: np.ndarray, design: np.ndarray) -> float:
    """The memory of red noise about a regression, by restricted likelihood.

    The plain autocorrelation of residuals is too low in a short series, and would flatter any cycle.
    """
    likelihood = Likelihood(years, np.column_stack([design, values]), order=1)
    memories = np.linspace(-0.98, 0.98, 197)
    best = memories[likelihood.cost(likelihood.whitener(memories[:, None]))[0].argmin()]
    return float(best if (np.diff(years) % 2).any() else abs(best))  # even gaps hide the sign


def in_steps(years: np.ndarray) -> np.ndarray:
    """The years, counted from the first in the longest step that fits them all."""
    return (years - years[0]) // np.gcd.reduce(np.diff(years))


@cache
def _scatter(count: int) -> np.ndarray:
    """Fixed and evenly spread points of a logistic distribution of variance 1, with an axis for each partial."""
    return special.logit(scipy.stats.qmc.Sobol(len(PRIOR), seed=0).random(count)) * np.sqrt(3) / np.pi


def plausible(regressions: Sequence[Likelihood], count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each regression, ``count`` sets of partials that its noise may have; and their log prior weights.

    This is importance sampling of artanh(partial), from a cloud of points that is moved to where the likelihood is.
    """
    clouds = [_likely_cloud(likelihood) for likelihood in regressions]
    points = np.vstack([cloud.points(count) for cloud in clouds])
    return _partials(points), _log_prior_weights(points, clouds)


@dataclass(frozen=True)
class _Cloud:
    """A logistic distribution of artanh(partial), from which to sample."""

    centre: np.ndarray
    root: np.ndarray  # the Cholesky factor of its covariance

    def points(self, count: int) -> np.ndarray:
        return self.centre + _scatter(count) @ self.root.T

    def log_density(self, points: np.ndarray) -> np.ndarray:
        units = np.abs((points - self.centre) @ np.linalg.inv(self.root).T) * np.pi / np.sqrt(3)
        return -(units + 2 * np.log1p(np.exp(-units))).sum(axis=1) - np.log(self.root.diagonal()).sum()


def _partials(points: np.ndarray) -> np.ndarray:
    return np.tanh(points).clip(-LIMIT, LIMIT)


def _log_prior_weights(points: np.ndarray, clouds: list[_Cloud]) -> np.ndarray:
    """The prior's density over that of the clouds from which the points came, up to a constant."""
    prior = special.log_expit(2 * points) @ PRIOR[:, 0] + special.log_expit(-2 * points) @ PRIOR[:, 1]
    return prior - np.logaddexp.reduce([cloud.log_density(points) for cloud in clouds])


def _likely_cloud(likelihood: Likelihood) -> _Cloud:
    """Move a cloud, round by round, to the weighted mean and a little beyond the weighted spread of its points."""
    cloud = _Cloud(np.zeros(len(PRIOR)), np.eye(len(PRIOR)))
    for _ in range(20):
        points = cloud.points(128)
        support = _log_prior_weights(points, [cloud]) - likelihood.cost(likelihood.whitener(_partials(points)))[0]
        shares, flattening = special.softmax(support), 1.0
        while (shares**2).sum() > 1 / 15:  # in effect under 15 points count, which is too few to give a spread
            flattening *= 1.3
            shares = special.softmax(support / flattening)
        cloud = _Cloud(shares @ points, 1.4 * np.linalg.cholesky(np.cov(points.T, aweights=shares)))
        if flattening == 1:  # the points already lay where the likelihood is
            break
    return cloud


def weigh(support: np.ndarray) -> np.ndarray:
    """From their logarithms. The largest few are cut down alike, lest one stray point decide a test."""
    return special.softmax(np.minimum(support, np.quantile(support, 0.99, axis=-1, keepdims=True)), axis=-1)


class Regression:
    """Least squares, with tests that average over every memory and rhythm of the noise that the data allow.

    A short series leaves both in doubt, and taking the best estimates for the truth would find a wave in pure
    noise far too often. So each set of partials counts by its restricted likelihood and its prior.
    """

    def __init__(self, years: np.ndarray, values: np.ndarray, design: np.ndarray) -> None:
        sums, likelihood = np.linalg.pinv(design), Likelihood(in_steps(years), np.column_stack([design, values]))
        self.estimates, self.freedom = sums @ values, likelihood.freedom
        partials, prior = plausible([likelihood], POINTS)
        whitener = likelihood.whitener(partials)
        costs, self.variances = likelihood.cost(whitener)
        self.weights, self.bands = weigh(prior - costs), whitener[likelihood.kinds]
        spread = np.repeat(sums.T[..., None], POINTS, axis=-1)  # year × estimate × set
        for year in reversed(range(len(years))):  # solve Wᵀ·spread = sumsᵀ
            own, *earlier = self.bands[year, : year + 1]
            spread[year] /= own
            for back, weight in enumerate(earlier, start=1):
                spread[year - back] -= weight * spread[year]
        self.covariances = self.variances[:, None, None] * np.einsum("yis,yjs->ijs", spread, spread).T

    def p(self, places: list[int], offset: np.ndarray) -> float:
        """The chance that the estimates in these places miss the truth by as much as ``offset``."""
        return self._tail(self._distances(places, offset), len(places))

    def margin(self, places: list[int], direction: np.ndarray) -> float:
        """How far the 95% region of the estimates in these places reaches along a unit vector."""
        unit = self._distances(places, direction)
        scale = np.sqrt(self.weights @ (1 / unit))

        def excess(size: float) -> float:
            """As a normal deviate, which is nearly a straight line in the size."""
            return special.ndtri(self._tail((size * scale) ** 2 * unit, len(places)) / 2) - special.ndtri(0.025)

        return float(scale * optimize.brentq(excess, 0, 11, rtol=1e-6))  # 11 is enough, by Markov's inequality

    def simulate(self, count: int, seed: int) -> np.ndarray:
        """``count`` rows of noise, each with a size, memory and rhythm drawn from those that the data allow."""
        rng = np.random.default_rng(seed)
        picks = rng.choice(POINTS, count, p=self.weights)
        sizes = np.sqrt(self.variances[picks] * self.freedom / rng.chisquare(self.freedom, count))
        rows = sizes[:, None] * rng.normal(size=(count, len(self.bands)))
        for year, weights in enumerate(self.bands):  # solve W·row = shocks
            own, *earlier = weights[: year + 1, picks]
            foretold = sum(weight * rows[:, year - back] for back, weight in enumerate(earlier, start=1))
            rows[:, year] = (rows[:, year] - foretold) / own
        return rows

    def _distances(self, places: list[int], offset: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.covariances[:, places][:, :, places], offset) @ offset

    def _tail(self, distances: np.ndarray, count: int) -> float:
        return min(float(self.weights @ special.fdtrc(count, self.freedom, distances / count)), 1.0)


def red_noise(length: int, memory: float, *, count: int = 1, seed: int = 0) -> np.ndarray:
    """Return ``count`` rows of stationary red noise with variance 1, each of ``length`` years, drawn from ``seed``.

    ``memory`` is the autocorrelation at one year.
    """
    require(-1 < memory < 1, "The memory of red noise must lie between −1 and 1.")
    rows = np.random.default_rng(seed).normal(size=(count, length))
    for year in range(1, length):
        rows[:, year] = memory * rows[:, year - 1] + (1 - memory**2) ** 0.5 * rows[:, year]
    return rows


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
