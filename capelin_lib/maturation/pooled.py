"""One ogive for many years, or one for each group of years, by maximum likelihood."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from capelin_lib.errors import require
from capelin_lib.likelihood import Profile
from capelin_lib.maturation.model import Cohorts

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


@dataclass(frozen=True, eq=False)
class _Problem:
    cohorts: Cohorts
    names: list[str]
    places: np.ndarray  # [p1 p2 p3, year]: which of the names applies
    box: np.ndarray  # [low high, name]

    def ratios(self, point: np.ndarray) -> np.ndarray:
        return self.cohorts.observed.to_numpy() / self.cohorts.predict(*np.moveaxis(point[..., self.places], -2, 0))

    def residuals(self, point: np.ndarray) -> np.ndarray:
        """Gamma deviance residuals. Their least squares are the maximum likelihood, whatever ν is."""
        excess = self.ratios(point) - 1
        return np.sign(excess) * np.sqrt(2 * np.maximum(excess - np.log1p(np.maximum(excess, -1 + 1e-16)), 0))

    def descend(self, start: np.ndarray, held: int | None = None) -> np.ndarray:
        free = np.arange(len(start)) != held

        def full(values: np.ndarray) -> np.ndarray:
            point = start.copy()
            point[free] = values
            return point

        found = optimize.least_squares(
            lambda values: self.residuals(full(values)),
            start[free],
            bounds=self.box[:, free],
            x_scale="jac",
            ftol=1e-10,
            max_nfev=200,
        )
        return full(found.x)

    def likelihood(self, point: np.ndarray) -> tuple[float, float]:
        """The best ν at a point, and the negative log-likelihood there. An exact fit has no finite ν."""
        spread = np.mean(self.residuals(point) ** 2) / 2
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
) -> Fit:
    """Estimate p₁, p₂, p₃ and ν from all the cohorts' years together.

    Parameters
    ----------
    cohorts
        From `cohorts`, which also chooses the years. Several ages in a list share their parameters. That
        helps to tell maturation from mortality, because the ages differ so much in length.
    groups
        A label for each year. Each group gets its own parameters, apart from the ``shared`` ones and ν.
    bounds
        Limits by name, in place of the paper's: p₁ from 0.06 (to 5), p₂ from 12 to 16, p₃ from 0 (to 0.5).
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
    problem = _Problem(cohorts, names.tolist(), places.reshape(3, -1), box)

    # The likelihood has long curved valleys, so descend from the best point at each of several slopes.
    (low1, high1), (low2, high2), (low3, high3) = allowed.values()
    points = []
    for p1 in np.geomspace(low1, high1, 6)[1:-1]:
        grid = itertools.product(
            [p1], np.linspace(low2, high2, 7)[1:-1], low3 + (high3 - low3) * np.geomspace(0.02, 0.5, 4)
        )
        starts = np.array(list(grid))[:, kinds]
        points.append(problem.descend(starts[(problem.residuals(starts) ** 2).sum(axis=1).argmin()]))
    point = min(points, key=lambda point: (problem.residuals(point) ** 2).sum())

    nu, likelihood = problem.likelihood(point)
    width = box[1] - box[0]
    on_bound = (np.abs(point - box) < 1e-5 * width).any(axis=0)
    errors = np.full(len(point), np.nan)
    if len(years) > len(point) + 1 and np.isfinite(nu):
        slopes = optimize.approx_fprime(point, lambda at: np.log(problem.ratios(at)))
        _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)  # Fisher's information is ν slopes²
        errors = np.sqrt(((directions / np.maximum(sizes, 1e-12)[:, None]) ** 2).sum(axis=0) / nu)
    room = np.where(np.equal(kinds, 0), point * np.log(high1 / low1), width)  # p₁ is judged on a log scale
    identified = ~on_bound & (2 * 1.96 * errors < room / 2)
    table = pd.DataFrame(
        {
            "estimate": point,
            "standard_error": np.where(identified, errors, np.nan),
            "on_bound": on_bound,
            "identified": identified,
        },
        pd.Index(problem.names, name="parameter"),
    )
    by_year = pd.DataFrame(point[problem.places].T, years, list(allowed))
    by_year = by_year.assign(predicted=cohorts.observed / problem.ratios(point), observed=cohorts.observed)
    return Fit(table, nu, likelihood, by_year, problem)


def _stacked(parts: Sequence[Cohorts]) -> Cohorts:
    require(len({part.floor for part in parts}) == 1, "Give at least one age, and the same floor for all.")
    numbers, catches, observed = (
        pd.concat([getattr(part, name) for part in parts]) for name in ("numbers", "catches", "observed")
    )
    return Cohorts(numbers.fillna(0.0), catches, observed, parts[0].floor, {})


def profile(fit: Fit, name: str, values: ArrayLike) -> Profile:
    """Hold one parameter at each value, and at its estimate, and refit the others."""
    problem, estimate = fit._problem, fit.estimates.to_numpy()
    require(name in problem.names, f"There is no parameter {name!r}. Choose from {', '.join(problem.names)}.")
    require(len(fit.by_year) > len(estimate) + 1 and np.isfinite(fit.nu), "Too few years to profile this fit.")
    place, likelihoods = problem.names.index(name), {fit.estimates[name]: fit.negative_log_likelihood}
    grid = np.unique(np.asarray(values, dtype=float))
    for outwards in grid[grid > estimate[place]], grid[grid < estimate[place]][::-1]:
        point = estimate.copy()
        for value in outwards:
            point[place] = value
            point = problem.descend(point, place)
            likelihoods[value] = problem.likelihood(point)[1]
    curve = pd.Series(likelihoods, name="deviance").sort_index().rename_axis(name)
    return Profile(2 * (curve - curve.min()))
