"""A restricted model that shadows a given one, and the limit that this sets on the power of any test."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import optimize, special

from capelin_lib._summary import summary
from capelin_lib.errors import require
from capelin_lib.predator_prey.comparison import compare
from capelin_lib.predator_prey.fitting import Fit
from capelin_lib.predator_prey.noise import LIVING, NUDGE, log_paths, matched
from capelin_lib.predator_prey.search import USUAL, Bounds, Problem

FITTED, JUDGED = 60, 2000  # histories of shocks: those that a twin is fitted to, and fresh ones to judge it on


@dataclass(frozen=True, eq=False)
class Twin:
    """A model and its twin, run through the same good and bad years. The paths have one history to a column."""

    estimates: pd.Series  #: the twin's, as in `Fit.estimates`, and its first value ``predator0``
    survey_noise: float  #: as for `simulate_noisy`
    stock_noise: float  #: likewise
    model_logs: pd.DataFrame = field(repr=False)  #: the log of the model's predator, in the years with data
    twin_logs: pd.DataFrame = field(repr=False)  #: the same for the twin

    def __repr__(self) -> str:
        heading = f"A twin that stays a median {self.gaps.median():.2g} from its model, in logs."
        return summary(heading, self.estimates, see="estimates gaps distances model_logs twin_logs")

    @property
    def gaps(self) -> pd.Series:
        """For each history, the root mean square of the difference between the two paths, in logs."""
        return (self.model_logs - self.twin_logs).pow(2).mean() ** 0.5

    @property
    def distances(self) -> np.ndarray:
        """For each history, how far apart the two paths lie over the whole record, in survey errors."""
        return self.gaps.to_numpy() * np.sqrt(len(self.model_logs)) / self.survey_noise


def noise_about(model: Fit, held: str, *, delay: bool = True, even: bool = False) -> dict[str, float]:
    """Return the ``survey`` and ``stock`` noise (SD of logs) that explain the data's scatter about a ``model``.

    Their ratio is that of `compare`, in a refit with the parameter ``held`` at the model's value. With ``even``,
    or if that refit fails, the two are equal. ``delay`` is as for `fit`.
    """
    problem = _problem(model)
    problem.require(held)
    value, (low, high) = model.estimates[held], problem.bounds(delay, None)[held]
    if not even:
        bounds = {**problem.new, held: (min(low, value), max(high, value))}
        found = compare(
            model.observed,
            {held: (value, value)},
            delay=delay,
            replicates=0,
            bounds=bounds,
            equations=model.equations,
        )
        if found.survey_noise > 0:
            return matched(model, found.survey_noise, found.stock_noise)
    return matched(model, 0.5, 0.5)


def twin(
    model: Fit, restriction: Bounds, *, survey: float, stock: float, delay: bool = True, seed: int = 0
) -> Twin | None:
    """The restricted model whose predator stays closest to that of ``model`` when both get the same shocks.

    The search is local. A better twin may exist, and would only lower the `power_ceiling`. Histories in which
    ``model`` blows up or dies out are left out. If those are most of them, there is no twin, and it returns None.

    Parameters
    ----------
    model
        From `fit` or `evaluate`.
    restriction, delay, seed
        As for `compare`.
    survey, stock
        The noise, as for `simulate_noisy`.

    Returns
    -------
    Twin
        Its rates, and both models' paths.
    """
    require(survey > 0 and stock >= 0, "The survey's noise must be above zero, and the stock's at least zero.")
    problem, values = _problem(model), model.estimates.to_numpy()
    first, elapsed = model.observed.iloc[0], problem.elapsed
    shocks = stock * np.random.default_rng(seed).normal(size=(FITTED + JUDGED, int(np.ceil(elapsed[-1]))))
    logs = log_paths(problem.equations, problem.models(values, first), model.observed.index, shocks)
    alive = (np.abs(logs - np.log(first)) < LIVING).all(axis=1)
    if alive.mean() < 0.5:
        return None
    shocks, logs = shocks[alive], logs[alive]

    narrow, _ = problem.restricted(restriction, delay)
    box = np.c_[problem.box(narrow), [-np.inf, np.inf]]  # the first value is free too
    start = np.clip(np.r_[problem.to_points(values), np.log(first)], *box)
    point = _closest(problem, start, box, shocks[:FITTED], logs[:FITTED])
    estimates = pd.Series([*problem.to_values(point[:-1]), np.exp(point[-1])], [*problem.names, "predator0"])
    paths = logs[FITTED:], _paths(problem, point[None], shocks[FITTED:])[0]
    return Twin(estimates, survey, stock, *(pd.DataFrame(path.T, model.observed.index) for path in paths))


def power_ceiling(*twins: Twin, level: float = 0.05) -> float:
    """Return the most power (0 to 1) that a test can have, if its false alarms on the twin are at most ``level``.

    A tester who is told the shocks knows both paths, and is left with normal errors about one or the other. The log
    of their likelihood ratio is normal, with mean ±D²/2 and variance D² at a distance D. By the lemma of Neyman and
    Pearson, the best test rejects when it passes one threshold, the same for every history. A tester who is not
    told can do no better. Several ``twins`` give the ceiling for their series together, taken as independent.
    """
    require(twins and 0 < level < 1, "Give at least one twin, and a level between 0 and 1.")
    histories = min(len(each.distances) for each in twins)
    distance = np.linalg.norm([each.distances[:histories] for each in twins], axis=0)
    distance = distance.clip(1e-6, 12)  # from as good as identical to as good as certain

    def rejected(threshold: float, side: int) -> float:
        return float(special.ndtr(side * distance / 2 - threshold / distance).mean())

    return rejected(optimize.brentq(lambda at: rejected(at, -1) - level, -200, 200, maxiter=200), 1)


def _problem(model: Fit) -> Problem:
    """A new rate keeps the bounds of its fit, or else its value."""
    held = {name: (value, value) for name, value in model.estimates.items() if name not in USUAL}
    return Problem.of(model.observed, "squared", model.equations, held | dict(model.bounds))


def _paths(problem: Problem, points: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Logs by point, history and year. A path that is lost stays at the edge of what counts as living."""
    each = np.repeat(points, len(shocks), axis=0)
    models = problem.models(problem.to_values(each[:, :-1]), np.exp(each[:, -1]))
    logs = log_paths(problem.equations, models, problem.series.index, np.tile(shocks, (len(points), 1)))
    low, high = np.log(problem.scale) + np.array([-LIVING, LIVING])
    return np.nan_to_num(logs, nan=high).clip(low, high).reshape(len(points), len(shocks), -1)


def _closest(
    problem: Problem, start: np.ndarray, box: np.ndarray, shocks: np.ndarray, target: np.ndarray
) -> np.ndarray:
    """Least squares within the box. One pass of the solver gives both the gaps and their slopes."""
    free = box[0] < box[1]
    nudges = np.vstack([np.zeros(len(start)), NUDGE * np.eye(len(start))[free]])

    def placed(moving: tuple[float, ...]) -> np.ndarray:
        point = start.copy()
        point[free] = moving
        return point

    @lru_cache(maxsize=1)
    def gaps(*moving: float) -> np.ndarray:
        return (_paths(problem, placed(moving) + nudges, shocks) - target).reshape(len(nudges), -1)

    found = optimize.least_squares(
        lambda moving: gaps(*moving)[0],
        start[free],
        lambda moving: (gaps(*moving)[1:] - gaps(*moving)[0]).T / NUDGE,
        bounds=box[:, free],
        method="dogbox",
        ftol=1e-3,
        max_nfev=30,
    )
    return placed(found.x)
