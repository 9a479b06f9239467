"""How well a series determines a fit: profile likelihood and the bootstrap."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capelin_lib._series import block_draws
from capelin_lib.errors import require
from capelin_lib.likelihood import Profile
from capelin_lib.predator_prey import comparison
from capelin_lib.predator_prey.equations import PAPERS, Equations, Function
from capelin_lib.predator_prey.fitting import Fit, Loss, best_point, require_unchanged
from capelin_lib.predator_prey.search import Problem, descend
from capelin_lib.predator_prey.solver import START, TOLERANCE


@dataclass(frozen=True, eq=False, repr=False)
class _SimulatedProfile(Profile):
    """Shocks to the stock give deviances far above those of χ², so each value is judged by simulation."""

    fit: Fit
    seed: int

    @cached_property
    def interval(self) -> tuple[float, float]:
        name, values = str(self.deviance.index.name), self.deviance.index
        low, high = self.fit.bounds[name]
        bounds = {**self.fit.bounds, name: (min(low, values[0]), max(high, values[-1]))}
        loss = cast(Loss, self.fit.loss)
        return comparison.interval(
            self.fit.observed, name, values, loss=loss, seed=self.seed, bounds=bounds, equations=self.fit.equations
        )


def profile(
    fit: Fit, name: str, values: ArrayLike, *, starts: int = 24, seed: int = 0, equations: Function | None = None
) -> Profile:
    """Hold one parameter at each value, and at its estimate, and refit the others.

    The deviance is ``n log(S / S_best)`` for a sum of squares S over n years, and twice that for absolute
    loss. The profile's ``interval`` is that of `interval` on these values, and takes some seconds to simulate.

    Parameters
    ----------
    fit
        A result of `fit`, whose bounds, loss and equations are used.
    name, values
        The parameter, as in `Fit.estimates`, and the values at which to hold it.
    starts, seed
        The number of random starts at each value, and their seed.
    equations
        Those of the fit, which need not be given again. With your own, each value gets the whole search of `fit`.

    Returns
    -------
    likelihood.Profile
        The deviance at each value.
    """
    problem = _problem(fit)
    problem.require(name)
    require(not equations or Equations.of(equations) == problem.equations, "This fit is of other equations.")
    grid = np.union1d(np.asarray(values, dtype=float), [fit.estimates[name]])
    held = [problem.bounds(True, {**fit.bounds, name: (value, value)}) for value in grid]
    boxes = np.stack([problem.box(limits) for limits in held], axis=1)
    estimate = problem.to_points(fit.estimates.to_numpy())
    points = np.vstack([estimate, problem.starts(starts, np.random.default_rng(seed))])
    if problem.equations is not PAPERS:  # its best fits may lie far apart, so search each value thoroughly
        thorough = [best_point(problem, limits, points[:1], 150, seed)[0] for limits in held]
        points = np.vstack([points, *thorough])
    for _ in range(2):  # the second time, every value also starts from what won at the others
        tiled = np.tile(points, (len(grid), 1))
        found, costs, _ = descend(problem, tiled, np.repeat(boxes, len(points), axis=1), rounds=25)
        winners = costs.reshape(len(grid), -1).argmin(axis=1) + len(points) * np.arange(len(grid))
        points = found[winners]
    costs = problem.costs(descend(problem, points, boxes, tolerance=TOLERANCE, rounds=300, gain=1e-6)[0])
    deviance = pd.Series(problem.deviance(costs, costs.min()), pd.Index(grid, name=name), name="deviance")
    return _SimulatedProfile(deviance, fit, seed)


def bootstrap(fit: Fit, replicates: int = 200, *, block: int = 3, seed: int = 0) -> pd.DataFrame:
    """Refit to the fitted curve plus its own residuals, resampled in blocks of years.

    Each refit starts from the estimate and keeps the first observation, so the spread leaves out rival optima,
    error in that year and noise in the stock itself. It is no confidence interval: for that, use `interval`.

    Parameters
    ----------
    fit
        A result of `fit`.
    replicates, block, seed
        The number of refits, the years in a block, and the seed.

    Returns
    -------
    pandas.DataFrame
        One model to a row, ready for `simulate_many`.
    """
    problem = _problem(fit)
    count = len(problem.observed) - 1
    require(
        replicates >= 1 and 1 <= block <= count, f"Use at least 1 replicate, and a block of 1 to {count} years."
    )
    estimate = problem.to_points(fit.estimates.to_numpy())
    path = problem.paths(estimate, TOLERANCE)
    errors = problem.errors(path, problem.observed)[1:]
    drawn = (errors - errors.mean())[block_draws(count, block, replicates, np.random.default_rng(seed))]
    drawn = np.pad(drawn, ((0, 0), (1, 0)))
    observed = path * np.exp(-drawn) if fit.loss == "log" else path - drawn
    points, _, _ = descend(problem, np.tile(estimate, (replicates, 1)), problem.box(fit.bounds), observed=observed)
    models = problem.models(problem.to_values(points), fit.observed.iloc[0])
    return pd.DataFrame(models, columns=[*problem.equations.names, *START])


def _problem(fit: Fit) -> Problem:
    require(fit.bounds, "This needs a result of fit(), not of evaluate().")
    require_unchanged(fit)
    return Problem.of(fit.observed, fit.loss, fit.equations, fit.bounds)
