"""Tests and intervals that allow for noise in the stock as well as the survey, by parametric bootstrap."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from capelin_lib._summary import summary
from capelin_lib.errors import require
from capelin_lib.predator_prey import noise
from capelin_lib.predator_prey.equations import PAPERS, Function
from capelin_lib.predator_prey.fitting import Loss, best_point, evaluate_at
from capelin_lib.predator_prey.search import Bounds, Problem, descend

LEVEL = 0.05
STARTS, HEATS = 16, ((12, 3), (30, 1))  # the quick search: rounds of descent, and the starts that then go on


@dataclass(frozen=True, eq=False)
class Comparison:
    """A restricted model against the full one."""

    deviance: float  #: how much worse the restricted model fits
    simulated: np.ndarray = field(repr=False)  #: the same for each stock simulated from the restricted model
    survey_noise: float  #: about the restricted model, as for `simulate_noisy`
    stock_noise: float  #: likewise
    among: int = 1  #: how many tests were searched together

    def __repr__(self) -> str:
        heading = (
            f"A deviance of {self.deviance:.3g}, with p = {self.p:.2g} from {len(self.simulated)} simulated stocks."
        )
        return summary(heading, see="deviance p corrected simulated")

    @property
    def p(self) -> float:
        """The share of stocks, the real one included, with so large a deviance."""
        return (1 + int((self.simulated >= self.deviance).sum())) / (1 + len(self.simulated))

    @property
    def corrected(self) -> float:
        """The p-value with Bonferroni's correction for the tests searched together."""
        return min(self.among * self.p, 1.0)


def compare(
    series: pd.Series,
    restriction: Bounds,
    *,
    delay: bool = True,
    loss: Loss = "squared",
    replicates: int = 400,
    among: int = 1,
    seed: int = 0,
    bounds: Bounds | None = None,
    equations: Function | None = None,
) -> Comparison:
    """Test whether a series needs more than a restricted model.

    We fit both models, estimate the noise about the restricted one, simulate stocks from it, and fit both models to
    each of those. The real and the simulated stocks all get one and the same search, which is quicker than that of
    `fit` and does not depend on the seed. So the deviance may differ from that of a thorough search. With your own
    equations, every stock's search also starts from thorough fits of both models to the real one.

    A curve that has lost step with deep troughs takes the stock's own noise for the survey's. So a
    significant result must also stand with the noise split evenly, and the larger p-value is returned.

    Parameters
    ----------
    series, delay, loss, bounds, equations
        The data and the full model, as for `fit`.
    restriction
        Narrower limits by name, such as ``{"delay": (0, 0)}`` for no delay, or ``{"h": (0, inf)}`` for a sign.
    replicates
        The most stocks to simulate, for each of the tests ``among`` which this is one. It stops as soon as
        the result can no longer be significant. Stocks that blow up or die out do not count, so a restricted model
        that few survive is hard to reject.
    among, seed
        The number of tests that are searched together, and the seed of the simulated stocks.

    Returns
    -------
    Comparison
        The deviance, and its p-value.
    """
    require(replicates >= 0 and among >= 1, "replicates cannot be negative, and among is at least 1.")
    require(all(low <= high for low, high in restriction.values()), "A restriction has its lower limit first.")
    problem = Problem.of(series, loss, equations, bounds)
    for name, (bottom, top) in problem.bounds(delay, bounds).items():
        low, high = restriction.get(name, (bottom, top))
        slack = 1e-9 * (top - bottom)
        require(
            low <= top + slack and high >= bottom - slack, f"{name} is searched only from {bottom:g} to {top:g}."
        )
    narrow, wide = problem.restricted(restriction, delay, bounds)
    known = np.empty((0, len(problem.names)))
    if problem.equations is not PAPERS:  # the quick search may miss the best valley of either model
        for limits in narrow, wide:
            known = np.vstack([known, best_point(problem, limits, known, 150, 0)[0]])
    (deviance,), (point,) = _deviances([problem], restriction, delay, bounds, known)
    if not np.isfinite(deviance):  # every start blew up. That may be the search's fault, so it rejects nothing
        return Comparison(math.inf, np.empty(0), math.nan, math.nan, among)
    levels = noise.estimate(problem, point, problem.box(narrow))

    model, years = problem.models(problem.to_values(point), problem.series.iloc[0]), problem.series.index
    most = (replicates + 1) * among - 1 if deviance > 0 else 0
    enough = max(int(LEVEL * (replicates + 1)), 1)

    def against(levels: tuple[float, float]) -> Comparison:
        drawn = noise.draw(problem.equations, model, years, levels, 2 * most + 1, np.random.default_rng(seed))
        stocks = islice((stock for stock in drawn if np.isfinite(stock).all()), most)  # they live, as ours did
        simulated = np.empty(0)
        while (simulated >= deviance).sum() < enough:
            size = min(max(len(simulated), 2 * enough), 64)  # small batches first, as it may soon stop
            batch = list(islice(stocks, size))
            if not batch:
                break
            problems = [replace(problem, scale=stock.mean(), observed=stock / stock.mean()) for stock in batch]
            found = _deviances(problems, restriction, delay, bounds, known)[0]
            simulated = np.r_[simulated, np.nan_to_num(found, nan=np.inf, posinf=np.inf)]  # a failure counts
        return Comparison(float(deviance), simulated, *levels, among)

    test = against(levels)
    if test.corrected <= LEVEL + 1e-9:
        even = noise.matched(evaluate_at(problem, point, problem.series), 0.5, 0.5)
        return max(test, against((even["survey"], even["stock"])), key=lambda each: each.p)
    return test


def interval(
    series: pd.Series,
    name: str,
    values: Iterable[float],
    *,
    delay: bool = True,
    loss: Loss = "squared",
    replicates: int = 99,
    seed: int = 0,
    bounds: Bounds | None = None,
    equations: Function | None = None,
) -> tuple[float, float]:
    """A 95% interval for one parameter: what lies between those of the ``values`` that `compare` rejects.

    It tests from each end inwards, and stops at the first value that stands. So an end is the last value rejected,
    or infinite if none was. Include the estimate among the values, in case the others all fall.

    Parameters
    ----------
    name, values
        The parameter, as in `Fit.estimates`, and the values to try.
    series, delay, loss, replicates, seed, bounds, equations
        As for `compare`.

    Returns
    -------
    tuple
        The lower and the upper end.
    """

    def end(ordered: list[float], found: float) -> float:
        for value in ordered[:-1]:
            if test(series, {name: (value, value)}, bounds=bounds, equations=equations).p > LEVEL:
                break
            found = value
        return found

    test = partial(compare, delay=delay, loss=loss, replicates=replicates, seed=seed)
    grid = sorted(set(values))
    require(len(grid) >= 2, "An interval needs at least two values to try.")
    low = end(grid, -math.inf)
    return low, end([value for value in grid[::-1] if value >= low], math.inf)


def _deviances(
    problems: list[Problem], restriction: Bounds, delay: bool, bounds: Bounds | None, known: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit both models to series of the same years, all at once: the deviances, and the restricted fits."""
    observed = np.array([problem.observed for problem in problems])
    boxes = [list(map(problem.box, problem.restricted(restriction, delay, bounds))) for problem in problems]
    narrow, wide = np.stack(boxes, axis=2)

    def best(starts: np.ndarray, box: np.ndarray, rounds: int, kept: int) -> tuple[np.ndarray, np.ndarray]:
        each = starts.shape[1]  # starts are [series, start, parameter]
        points, costs, _ = descend(
            problems[0],
            starts.reshape(-1, starts.shape[2]),
            np.repeat(box, each, axis=1),
            observed=np.repeat(observed, each, axis=0),
            scales=np.repeat([problem.scale for problem in problems], each),
            tolerance=1e-4,
            rounds=rounds,
            gain=1e-3,
        )
        costs = costs.reshape(-1, each)
        order = costs.argsort(axis=1)[:, :kept, None]
        return np.take_along_axis(points.reshape(starts.shape), order, axis=1), costs.min(axis=1)

    starts = np.array([[*known, *problem.starts(STARTS, np.random.default_rng(0))] for problem in problems])
    restricted, full = (best(starts, box, *HEATS[0])[0] for box in (narrow, wide))
    # Each model also starts from the other's best, so that the full one never fits worse.
    restricted, worse = best(np.hstack([restricted, full]), narrow, *HEATS[1])
    _, better = best(np.hstack([full, restricted]), wide, *HEATS[1])
    with np.errstate(invalid="ignore"):
        return problems[0].deviance(worse, better), restricted[:, 0]
