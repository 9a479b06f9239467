"""One ogive for many years, or one for each group of years, by maximum likelihood."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from capelin_lib._summary import summary
from capelin_lib.errors import require
from capelin_lib.likelihood import Profile
from capelin_lib.maturation.model import Cohorts, ogive, project, smooth_floor

Bounds = Mapping[str, tuple[float, float]]
# The paper leaves p₁ and p₃ open above. At these ends the ogive is a step, and 1 fish in 400 survives a year.
BOUNDS = {"p1": (0.06, 5.0), "p2": (12.0, 16.0), "p3": (0.0, 0.5)}


def limits(bounds: Bounds | None) -> dict[str, tuple[float, float]]:
    """The paper's bounds, overridden by any that are given."""
    merged = {**BOUNDS, **(bounds or {})}
    require(len(merged) == 3, "Only p1, p2 and p3 have bounds.")
    require(all(0 <= low < high < np.inf for low, high in merged.values()), "Each bound must be 0 ≤ low < high.")
    require(merged["p1"][0] > 0, "The lower bound of p1 must be above zero.")
    return merged


def _deviance(ratios: np.ndarray) -> np.ndarray:
    """The gamma deviance of counts over their predictions. Its least is the maximum likelihood, whatever ν is."""
    excess = ratios - 1
    return 2 * np.maximum(excess - np.log1p(np.maximum(excess, -1 + 1e-16)), 0).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class _Problem:
    cohorts: Cohorts
    places: np.ndarray  # [p1 p2 p3, year]: which entry of a point applies
    box: np.ndarray  # [low high, entry]

    def ratios(self, point: np.ndarray) -> np.ndarray:
        """The counts over their predictions, at one point or at each row of points."""
        return self.cohorts.observed.to_numpy() / self.cohorts.predict(*point[..., self.places].swapaxes(0, -2))

    def slopes(self, point: np.ndarray) -> np.ndarray:
        """The derivatives of the log predictions, as [year, p1 p2 p3]."""
        numbers, lengths = self.cohorts.numbers.to_numpy(), self.cohorts.numbers.columns.to_numpy()
        catches, floor = self.cohorts.catches.to_numpy(), self.cohorts.floor
        p1, p2, p3 = point[self.places]
        stay = ogive(lengths, -p1[:, None], p2[:, None])
        left, turning = (numbers * stay).sum(axis=1), 4 * numbers * stay * (1 - stay) * np.exp(-12 * p3)[:, None]
        by_p3 = -project(12 * left, catches * (11.5 - np.arange(12)), p3)
        raw = np.array([(turning * (p2[:, None] - lengths)).sum(axis=1), p1 * turning.sum(axis=1), by_p3])
        projected = project(left, catches, p3)
        predicted = smooth_floor(projected, floor)
        return (raw * np.where(projected >= floor, 1, predicted / floor - 0.5) / predicted).T

    def design(self, point: np.ndarray) -> np.ndarray:
        """The same derivatives, as [year, entry]."""
        design = np.zeros((self.places.shape[1], len(point)))
        np.put_along_axis(design, self.places.T, self.slopes(point), axis=1)
        return design

    def jackknife(self, point: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A gamma regression of the misses on the design, and how far each pair of neighbouring years moves it.

        The moves are scaled so that their squares sum to the variance.
        """
        years, place = np.unique(self.cohorts.observed.index, return_inverse=True)
        lag = place - np.arange(-2, len(years))[:, None]  # the first row keeps every year
        kept, scale = (lag != 0) & (lag != 1), np.maximum(np.linalg.norm(design, axis=0), 1e-100)
        design, ratios, found = design / scale, self.ratios(point), np.zeros((len(kept), len(scale)))
        for _ in range(30):  # Newton's steps, none of which changes a prediction more than e-fold
            left = kept * ratios * np.exp(-(found @ design.T) * kept)
            curvature = (design.T * left[:, None]) @ design + 1e-10 * np.eye(len(scale))
            steps = np.linalg.solve(curvature, ((left - kept) @ design)[..., None])[..., 0]
            largest = np.abs(kept * (steps @ design.T)).max(axis=1, keepdims=True)
            found += steps / np.maximum(largest, 1)
            if largest.max() < 1e-6:
                break
        return found[0] / scale, (found[0] - found[1:]) / scale * np.sqrt(max(0.5 - 1 / len(years), 0))

    def freedom(self, design: np.ndarray) -> np.ndarray:
        """For each coefficient of a regression on the design, the number of years that carry its weight."""
        weights = pd.DataFrame(np.linalg.pinv(design).T).groupby(self.cohorts.observed.index.to_numpy()).sum() ** 2
        return (weights.sum() ** 2 / (weights**2).sum()).to_numpy()

    def descend(self, start: np.ndarray, held: int | None = None) -> np.ndarray:
        """Fisher scoring, damped as by Levenberg. A parameter that is pushed against its bound stays there."""
        (low, high), point, damping = self.box, start.copy(), 0.01
        ratios, movable = self.ratios(point), np.arange(len(start)) != held
        for _ in range(200):
            design = self.design(point) * (high - low)
            pull, cost = design.T @ (ratios - 1), _deviance(ratios)
            free = movable & np.where(pull > 0, point < high, point > low)
            information, step = design[:, free].T @ design[:, free], np.zeros(len(point))
            while True:
                step[free] = np.linalg.solve(information + damping * np.eye(free.sum()), pull[free])
                trial = np.where(free, (point + step * (high - low)).clip(low, high), point)
                ratios = self.ratios(trial)
                gain = cost - _deviance(ratios)
                if gain > 0:
                    break
                damping *= 4
                if damping > 1e15:
                    return point
            if gain < 1e-11 * cost:
                return trial
            point, damping = trial, max(damping / 4, 1e-12 * information.max(), 1e-12)
        return point

    def likelihood(self, point: np.ndarray) -> tuple[float, float]:
        """The best ν at a point, and the negative log-likelihood there. An exact fit has no finite ν."""
        spread = _deviance(self.ratios(point)) / (2 * len(self.cohorts.observed))
        if spread < 1e-9:
            return np.inf, -np.inf
        nu = optimize.brentq(lambda nu: np.log(nu) - special.digamma(nu) - spread, 0.4 / spread, 1.1 / spread)
        p1, p2, p3 = point[self.places]
        return nu, self.cohorts.negative_log_likelihood(p1, p2, p3, nu)


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`.

    ``table`` has a row per parameter, such as ``p3`` or ``p1[low]``: its ``estimate``, ``standard_error``,
    ``on_bound`` and ``identified``. A parameter is not identified, and has no standard error, if it is on a
    bound, if there are too few years, or if its 95% interval covers over half the range that it is allowed.
    """

    table: pd.DataFrame = field(repr=False)
    nu: float  #: the gamma shape; the survey's coefficient of variation is 1/√ν
    negative_log_likelihood: float
    by_year: pd.DataFrame = field(repr=False)  #: p1, p2, p3, predicted and observed
    _problem: Any = field(repr=False)
    _inflation: Any = field(repr=False)  # by name: the robust variance over the likelihood's

    def __repr__(self) -> str:
        heading = f"Maturation and mortality, pooled over the years, with ν = {self.nu:.3g}."
        return summary(heading, self.table, see="table by_year negative_log_likelihood")

    @property
    def estimates(self) -> pd.Series:
        """The estimates by name."""
        return self.table["estimate"]

    @property
    def identified(self) -> bool:
        """Whether the data identify every parameter."""
        return bool(self.table["identified"].all())


def fit(
    cohorts: Cohorts | Sequence[Cohorts],
    *,
    groups: pd.Series | None = None,
    shared: Sequence[str] = ("p3",),
    bounds: Bounds | None = None,
    robust: bool = True,
) -> Fit:
    """Estimate p₁ (per cm), p₂ (cm), p₃ (per month) and ν from all the cohorts' years together. Returns a `Fit`.

    Parameters
    ----------
    cohorts
        From `cohorts`, which also chooses the years. Several ages in a list share their parameters. That
        helps to tell maturation from mortality, because the ages differ so much in length.
    groups
        A label for each year. Each group gets its own parameters, apart from the ``shared`` ones and ν.
    bounds
        Limits by name, in place of the paper's: p₁ from 0.06 (to 5), p₂ from 12 to 16, p₃ from 0 (to 0.5).
    robust
        The likelihood takes all misses to be independent and equally large, which a survey's seldom are. So
        standard errors and `profile` are widened wherever a jackknife over the years finds more doubt than that,
        and by Student's t for the number of years that each estimate rests on.
        If false they are the likelihood's own, which are too narrow.

    Examples
    --------
    >>> from capelin_lib import data, maturation
    >>> sea = data.load("simulated")  # made with p1 = 0.35, p2 = 13.8 and p3 = 0.05
    >>> ages = [maturation.cohorts(sea.length_age, age, catches=sea.catches) for age in (1, 2, 3)]
    >>> maturation.fit(ages).estimates.round(2).to_dict()
    {'p1': 0.33, 'p2': 13.68, 'p3': 0.05}
    """
    cohorts = cohorts if isinstance(cohorts, Cohorts) else _stacked(cohorts)
    years, allowed = cohorts.observed.index, limits(bounds)
    require(set(shared) <= set(allowed), "Only p1, p2 and p3 can be shared.")
    labels = pd.Series("", years) if groups is None else groups.reindex(years)
    require(labels.notna().all(), "groups needs a label for every year.")
    applies = [[p if groups is None or p in shared else f"{p}[{label}]" for label in labels] for p in allowed]
    names, places = np.unique(applies, return_inverse=True)
    kinds = [list(allowed).index(name[:2]) for name in names]
    box = np.array(list(allowed.values()))[kinds].T
    problem = _Problem(cohorts, places.reshape(3, -1), box)

    # The likelihood has long curved valleys, so descend from the best point at each of several slopes.
    (low1, high1), (low2, high2), (low3, high3) = allowed.values()
    points = []
    for p1 in np.geomspace(low1, high1, 6)[1:-1]:
        grid = itertools.product(
            [p1], np.linspace(low2, high2, 7)[1:-1], low3 + (high3 - low3) * np.geomspace(0.02, 0.5, 4)
        )
        starts = np.array(list(grid))[:, kinds]
        points.append(problem.descend(starts[_deviance(problem.ratios(starts)).argmin()]))
    point = min(points, key=lambda point: _deviance(problem.ratios(point)))

    nu, likelihood = problem.likelihood(point)
    width = box[1] - box[0]
    on_bound = (np.abs(point - box) < 1e-5 * width).any(axis=0)
    errors, inflation = np.full(len(point), np.nan), np.ones(len(point))
    if len(years) > len(point) + 1 and np.isfinite(nu):
        slopes = problem.design(point)
        _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)  # Fisher's information is ν slopes²
        errors = np.sqrt(((directions / np.maximum(sizes, 1e-12)[:, None]) ** 2).sum(axis=0) / nu)
        if robust:
            widening = np.fmax(np.linalg.norm(problem.jackknife(point, slopes)[1], axis=0) / errors, 1)
            inflation = (widening * special.stdtrit(problem.freedom(slopes), 0.975) / 1.96) ** 2
            errors *= np.sqrt(inflation)
    room = np.where(np.equal(kinds, 0), point * np.log(high1 / low1), width)  # p₁ is judged on a log scale
    identified = ~on_bound & (2 * 1.96 * errors < room / 2)
    table = pd.DataFrame({"estimate": point, "standard_error": np.where(identified, errors, np.nan)}, names)
    table = table.assign(on_bound=on_bound, identified=identified).rename_axis("parameter")
    by_year = pd.DataFrame(point[problem.places].T, years, list(allowed))
    by_year = by_year.assign(predicted=cohorts.observed / problem.ratios(point), observed=cohorts.observed)
    return Fit(table, nu, likelihood, by_year, problem, inflation)


def p_higher(
    cohorts: Cohorts | Sequence[Cohorts],
    parameter: str,
    among: pd.Series,
    *,
    shared: Sequence[str] = ("p3",),
    bounds: Bounds | None = None,
) -> float:
    """Return the one-sided p-value for a ``parameter`` being higher in the years for which ``among`` is true.

    One minus it is the p-value for its being lower. This is a score test. The two groups of years are fitted with
    the parameter the same in both, and the misses are regressed on what a change in each parameter would do,
    and on what a difference would do. That last coefficient is set against its jackknife error, from leaving out
    two years at a time. So the ages of one survey may err together, as may neighbouring surveys, and one group may
    be noisier than the other. Hall's transformation removes the skew of the ratio, and its degrees of freedom are
    the number of years that carry the weight.

    The parameter is "p1", "p2" or "p3". The other arguments are as for `fit`.
    """
    require(parameter in BOUNDS, "The parameter must be p1, p2 or p3.")
    tied = fit(cohorts, groups=among, shared=(parameter, *shared), bounds=bounds, robust=False)
    problem, point, years = tied._problem, tied.estimates.to_numpy(), tied.by_year.index
    chosen = among[years].to_numpy(bool)
    require(chosen.any() and not chosen.all(), "The test needs years of both kinds.")
    difference = chosen * problem.slopes(point)[:, list(BOUNDS).index(parameter)]
    design = np.column_stack([problem.design(point), difference])
    step, moves = (part[..., -1] for part in problem.jackknife(point, design))
    if not (error := np.linalg.norm(moves)) > 0:
        return 0.5
    t, skew = step / error, np.sqrt(2) * ((moves / error) ** 3).sum()  # √2, since each year is in two pairs
    straightened = t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
    return float(special.stdtr(problem.freedom(design)[-1], -straightened))


def _stacked(parts: Sequence[Cohorts]) -> Cohorts:
    require(len({part.floor for part in parts}) == 1, "Give at least one age, and the same floor for all.")
    numbers, catches, observed = (
        pd.concat([getattr(part, name) for part in parts]) for name in ("numbers", "catches", "observed")
    )
    return Cohorts(numbers.fillna(0.0), catches, observed, parts[0].floor, {})


def profile(fit: Fit, name: str, values: ArrayLike) -> Profile:
    """Hold the parameter ``name`` of a ``fit`` at each of ``values``, and at its estimate, and refit the others.

    The values are in the parameter's own unit. Returns a `likelihood.Profile`.
    """
    problem, names, estimate = fit._problem, list(fit.table.index), fit.estimates.to_numpy()
    require(name in names, f"There is no parameter {name!r}. Choose from {', '.join(names)}.")
    require(len(fit.by_year) > len(estimate) + 1 and np.isfinite(fit.nu), "Too few years to profile this fit.")
    place, likelihoods = names.index(name), {fit.estimates[name]: fit.negative_log_likelihood}
    grid = np.unique(np.asarray(values, dtype=float))
    for outwards in grid[grid > estimate[place]], grid[grid < estimate[place]][::-1]:
        point = estimate.copy()
        for value in outwards:
            point[place] = value
            point = problem.descend(point, place)
            likelihoods[value] = problem.likelihood(point)[1]
    curve = pd.Series(likelihoods, name="deviance").sort_index().rename_axis(name)
    return Profile(2 * (curve - curve.min()) / fit._inflation[place])
