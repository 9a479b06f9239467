"""The model with two kinds of noise: good and bad years in the stock itself, and error in the survey."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from capelin_lib.errors import require
from capelin_lib.predator_prey import kernel, solver
from capelin_lib.predator_prey.equations import Equations
from capelin_lib.predator_prey.fitting import Fit, require_unchanged
from capelin_lib.predator_prey.search import Problem

STEPS = 24  # a year. Beside the noise, the error of so plain a method is negligible
NUDGE = 1e-5
LIVING = 50  # a stock whose logarithm strays further than this has blown up or died out


def simulate_noisy(model: Fit, *, survey: float, stock: float, count: int = 1, seed: int = 0) -> pd.DataFrame:
    """Return surveys of ``count`` stocks that follow a ``model``, in the years of its data: one to a column.

    Each year adds a normal deviate with standard deviation ``stock`` to the predator's growth rate. Each survey,
    the first included, is off by a lognormal factor with standard deviation ``survey`` in logs. A stock that
    blows up or dies out is missing throughout. ``seed`` fixes the draws.
    """
    require(survey >= 0 and stock >= 0 and count >= 1, "The noise cannot be negative, and count is at least 1.")
    require_unchanged(model)
    equations, years = Equations.of(model.equations), model.observed.index
    row = np.array([[*equations.values(model.rates), model.prey0, model.observed.iloc[0], model.delay]], float)
    surveys = draw(equations, row, years, (survey, stock), count, np.random.default_rng(seed))
    return pd.DataFrame(np.transpose(list(surveys)), years)


def matched(model: Fit, survey: float, stock: float) -> dict[str, float]:
    """Both kinds of noise, scaled alike until a typical stock strays from the model as far as its data do."""
    fitted = np.log(model.fitted.clip(lower=1e-300))

    def straying(table: pd.DataFrame) -> float:
        squares = np.log(table.where(table > 0)).sub(fitted, axis=0).pow(2).mean().dropna()
        return float(squares.median()) if len(squares) else LIVING**2

    @cache
    def excess(scale: float) -> float:
        stocks = simulate_noisy(model, survey=scale * survey, stock=scale * stock, count=400)
        return straying(stocks) - straying(model.observed.to_frame())

    least, most = 0.05, 2.0
    if excess(least) < 0 < excess(most):
        scale = optimize.brentq(excess, least, most, xtol=0.01)
    else:
        scale = least if excess(least) >= 0 else most
    return {"survey": scale * survey, "stock": scale * stock}


def draw(
    equations: Equations,
    model: np.ndarray,
    years: pd.Index,
    noise: tuple[float, float],
    count: int,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """The surveys of each stock in turn. They are worked out a few at a time, since a test may stop early."""
    survey, stock = noise
    shocks = stock * rng.normal(size=(count, int(np.ceil(years[-1] - years[0]))))
    errors = survey * rng.normal(size=(count, len(years)))
    for rows in np.array_split(np.arange(count), 1 + count // 64):
        logs = log_paths(equations, model, years, shocks[rows]) + errors[rows]
        alive = (np.abs(logs - np.log(model[0, -2])) < LIVING).all(axis=1, keepdims=True)
        yield from np.exp(np.where(alive, logs, np.nan))


def log_paths(equations: Equations, models: np.ndarray, years: pd.Index, shocks: np.ndarray) -> np.ndarray:
    """The log of the predator in these years, for one row of yearly shocks each, and one model or as many."""
    rows, compiled = len(shocks), equations.for_kernel(years[0])
    models, shocks = np.broadcast_to(models, (rows, models.shape[1])).copy(), np.ascontiguousarray(shocks, float)
    require((models[:, -1] >= 0).all(), "The delay cannot be negative.")
    wanted, logs = np.rint(np.asarray(years - years[0]) * STEPS).astype(np.int64), np.empty((rows, len(years)))

    def part(some: slice) -> None:
        prey = np.empty((wanted[-1] + 1, kernel.LANES))
        kernel.shaken(kernel.blank(), compiled, models[some], shocks[some], STEPS, wanted, prey, logs[some])

    solver.shared(part, rows)
    return logs


def estimate(problem: Problem, point: np.ndarray, box: np.ndarray) -> tuple[float, float]:
    """The noise of the survey and of the stock about a fitted path, by restricted likelihood.

    A survey's error is gone the next year, while a shock to the stock bends all the path that follows. Linearised,
    that makes the log residuals a mixed model: the fixed effects are the free parameters and the true first value,
    and the random ones are the shocks.
    """
    free, years = np.flatnonzero(box[0] < box[1]), int(np.ceil(problem.elapsed[-1]))
    nudges = NUDGE * np.eye(len(free) + 1 + years)
    nudges = np.vstack([np.zeros(len(nudges)), nudges])
    points = np.tile(point, (len(nudges), 1))
    points[:, free] += nudges[:, : len(free)]
    first = problem.scale * problem.observed[0] * np.exp(nudges[:, len(free)])
    present = problem.observed > 0  # a zero has no logarithm
    models = problem.models(problem.to_values(points), first)
    logs = log_paths(problem.equations, models, problem.series.index[present], nudges[:, -years:])
    residuals = np.log(problem.scale * problem.observed[present]) - logs[0]
    if not (np.abs(logs - np.log(problem.scale)) < LIVING).all() or present.sum() < len(free) + 3:
        return float(np.log(problem.observed[present]).std()), 0.0  # nothing to tell the two apart by

    effects = (logs[1:] - logs[0]).T / NUDGE
    contrasts = linalg.null_space(effects[:, :-years].T, rcond=NUDGE)
    axes, sizes, _ = np.linalg.svd(contrasts.T @ effects[:, -years:], full_matrices=False)
    squares = (axes.T @ contrasts.T @ residuals) ** 2
    shares = np.linspace(0, 0.99, 100)  # of the variance that is the stock's
    spreads = 1 - shares[:, None] + shares[:, None] * sizes**2
    variances = (squares / spreads).mean(axis=1)
    best = (len(squares) * np.log(variances) + np.log(spreads).sum(axis=1)).argmin()
    return float(np.sqrt(variances[best] * (1 - shares[best]))), float(np.sqrt(variances[best] * shares[best]))
