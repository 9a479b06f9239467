"""Running a fitted life cycle: into the future, through another past, or as a new record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from capelin_lib.errors import require
from capelin_lib.life_cycle.fitting import Fit, centre, losses
from capelin_lib.life_cycle.record import LEAST_LEFT, Record, bridged, lined_up, yearly
from capelin_lib.life_cycle.regression import regress
from capelin_lib.life_cycle.system import LUCK, SIZES, System, autoregression, crowding

Futures: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame] | None


@dataclass(frozen=True)
class Body:
    """How crowding acts on log weight, in the first half of each array, and on the log share that stays."""

    levels: np.ndarray  # at no crowding, which is at log numbers of zero
    slopes: np.ndarray
    errors: np.ndarray  # of the slopes
    memory: np.ndarray
    residuals: np.ndarray  # by year

    @staticmethod
    @lru_cache(maxsize=4)
    def of(fit: Fit) -> "Body":
        record = fit._record
        logs = np.log(np.hstack([record.sizes, record.staying]))
        traits = [regress(pd.Series(values, record.numbers.index), fit._crowding) for values in logs.T]
        slopes = np.array([trait.stage.estimates[0] for trait in traits])
        return Body(
            np.array([trait.level for trait in traits]) - slopes * fit._crowding["crowding"].mean(),
            slopes,
            np.sqrt([trait.stage.covariance[0, 0] for trait in traits]),
            np.array([trait.memory for trait in traits]),
            np.column_stack([trait.residuals for trait in traits]),
        )

    def at(self, logs: np.ndarray, residuals: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        weight, staying = np.split(self.levels + self.slopes * crowding(logs)[..., None] + residuals, 2, axis=-1)
        return weight, np.minimum(staying, 0)


def forecast(
    fit: Fit,
    steps: int,
    *,
    recruitment: Futures = None,
    survival: Futures = None,
    numbers: pd.DataFrame | None = None,
    draws: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Draw what the survey will find in the ``steps`` years after a ``fit``, so many ``draws`` times, from
    ``seed``.

    Weight and maturing follow crowding, and the fishery goes on taking the share that it took from the last year
    classes whose fate is known. Without weights the result is in numbers of fish.

    Returns biomass by draw and year, in the unit of number × weight, with a column for each age.

    Parameters
    ----------
    recruitment, survival
        The covariates, past and future, if they are not those that `fit` was given. A list holds equally likely
        futures. A year that is not given is drawn from the fitted ones.
    numbers
        Another record to start from, such as a later vintage. No parameter is refitted to it.
    """
    require(steps >= 1 and draws >= 1, "steps and draws must be at least 1.")
    rng, body, ages = np.random.default_rng(seed), Body.of(fit), fit._system.ages
    others = {"recruitment": recruitment, "survival": survival}
    given = {stage: _frames(fit, other, stage) for stage, other in others.items()}
    record, loading, mean, covariance = fit._record, fit._system.loading, fit._states[-1], fit._covariance[-1]
    residuals = body.residuals[-1]
    if numbers is not None:
        record, loading, mean, covariance = _restarted(fit, body, numbers, {k: v[0] for k, v in given.items()})
        residuals = 0 * residuals
    years = pd.RangeIndex(record.numbers.index[-1], record.numbers.index[-1] + steps + 1, name="year")
    state = _normal(rng, mean, covariance, draws)
    pushes = {
        stage: np.einsum("dtk,dk->dt", _futures(fit, stage, given[stage], years, draws, rng), state[:, places])
        for stage, places in fit._system.places.items()
    }
    sizes = np.exp(_normal(rng, fit._params, fit._doubt, draws))
    noise, (memory, fresh), swings = sizes[:, SIZES], autoregression(fit._params), state[:, fit._system.swing]
    level = centre(fit._record)
    logs = state @ loading[-1].T + level
    staying, uncaught = np.log(record.staying[-1]), np.log(fit._record.uncaught[-2])
    surprises = body.residuals[1:] - body.memory * body.residuals[:-1]
    found = np.empty((draws, steps, ages))
    for step in range(steps):
        swings = np.c_[swings @ memory + np.sqrt(fresh) * noise[:, 0] * rng.normal(size=draws), swings[:, 0]]
        departure = swings[:, 0] + rng.normal(0, sizes[:, LUCK]).sum(axis=1)
        recruits = level + state[:, ages] + pushes["recruitment"][:, step + 1] + departure
        luck = pushes["survival"][:, [step]] + _errors(rng, noise[:, 1], noise[:, 2], ages - 1)
        logs = np.c_[recruits, (logs + staying + uncaught)[:, :-1] + state[:, ages + 1 : 2 * ages] + luck]
        residuals = body.memory * residuals + rng.choice(surprises, draws)
        weight, staying = body.at(logs, residuals)
        found[:, step] = np.exp(logs + weight + _errors(rng, noise[:, 3], noise[:, 4], ages))
    codes = np.indices((draws, steps)).reshape(2, -1)
    index = pd.MultiIndex([pd.RangeIndex(draws), years[1:]], codes, names=["draw", "year"], verify_integrity=False)
    return pd.DataFrame(found.reshape(-1, ages), index, record.numbers.columns)


def replay(
    fit: Fit,
    *,
    recruitment: pd.DataFrame | None = None,
    survival: pd.DataFrame | None = None,
    fishing: bool = True,
    draws: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Run the past of a ``fit`` again with other covariates, or without ``fishing``. Returns biomass, as year ×
    draw.

    Every year keeps the luck that it had, while weight and maturing answer to the change in crowding. The draws
    cover the doubt about the numbers and the effects, not about the model. With the same seed, each draw can be set
    beside that of a replay which changes nothing. ``recruitment`` and ``survival`` replace the tables that `fit`
    was given. The rest is as for `forecast`.
    """
    rng, body, record = np.random.default_rng(seed), Body.of(fit), fit._record
    years, pushes = record.numbers.index, {}
    state = _normal(rng, fit._states[-1], fit._covariance[-1], draws)
    for stage, other in {"recruitment": recruitment, "survival": survival}.items():
        before, after = _scaled(fit, stage, [_frames(fit, table, stage)[0] for table in (None, other)], years)
        pushes[stage] = state[:, fit._system.places[stage]] @ np.nan_to_num(after - np.nan_to_num(before)).T
    slopes = body.slopes + body.errors * rng.normal(size=(draws, len(body.slopes)))
    weights, shares = body.at(fit._logs, body.residuals)
    spared = np.log(record.uncaught) * (0 if fishing else -1)
    older, totals = np.zeros((draws, fit._system.ages - 1)), []
    for year in range(len(years)):
        logs = _normal(rng, fit._logs[year], fit._log_covariance[year], draws)
        change = np.c_[pushes["recruitment"][:, year], older]
        weight, staying = np.split(slopes * (crowding(logs + change) - crowding(logs))[:, None], 2, axis=1)
        totals.append(np.exp(logs + change + weights[year] + weight).sum(axis=1))
        older = (change + np.minimum(staying, -shares[year]) + spared[year])[:, :-1] + pushes["survival"][:, [year]]
    return pd.DataFrame(totals, years).rename_axis(columns="draw")


def simulate(fit: Fit, *, seed: int = 0) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """Draw, from ``seed``, a new record in which the ``fit`` is true.

    It has the same years, gaps, covariates and shares that mature and are caught. Weight follows crowding alone.
    Returns the keywords for `fit`, less the covariates, and the true numbers as year × age.
    """
    rng, body, record, ages = np.random.default_rng(seed), Body.of(fit), fit._record, fit._system.ages
    system, noise, years = fit._system, np.exp(fit._params[SIZES]), len(record.numbers)
    system.update(fit._params)
    state = np.r_[noise[0] * rng.normal(), fit._states[0, 1:]]
    if system.cycles:
        places, first = [0, *system.swing], system.ssm.initialization.stationary_cov
        state[places] = _normal(rng, np.zeros(3), first[np.ix_(places, places)], 1)[0]
    spread = np.std(body.residuals, axis=0)
    residuals, level, logs, weights = spread * rng.normal(size=len(spread)), centre(record), [], []
    for year in range(years):
        logs.append(system.loading[year] @ state + level)
        weights.append(body.at(logs[-1], residuals)[0])
        (state,) = _a_year_on(rng, system, state[None], year)
        residuals = body.memory * residuals + np.sqrt(1 - body.memory**2) * spread * rng.normal(size=len(spread))
    truth = np.exp(fit._table(np.array(logs)))
    errors = _errors(rng, np.full(years, noise[3]), np.full(years, noise[4]), ages)
    counts = (truth * np.exp(errors)).where(record.numbers.notna())
    tables = {"numbers": counts, "maturing": fit._table(1 - record.staying)}
    tables["catches"] = fit._table((1 - record.uncaught) * Record.of(**tables).exposed)
    if record.weights is not None:
        tables["weights"] = np.exp(fit._table(np.array(weights)))
    return tables, truth


def _restarted(
    fit: Fit, body: Body, numbers: pd.DataFrame, covariates: dict[str, pd.DataFrame]
) -> tuple[Record, np.ndarray, np.ndarray, np.ndarray]:
    """Filter another record with the fit's parameters: that record, its loading, and its last state."""
    record, known = Record.of(numbers), fit._system.coefficients
    counts = record.numbers
    require(list(counts) == list(fit.numbers), f"numbers must have the ages {list(fit.numbers)}.")
    staying = np.exp(body.at(np.log(bridged(counts.to_numpy())), 0.0)[1])
    record = replace(record, staying=np.maximum(staying, LEAST_LEFT))
    scaled = [np.nan_to_num(_scaled(fit, stage, [table], counts.index)[0]) for stage, table in covariates.items()]
    logs = np.log(counts.to_numpy()) - centre(fit._record)
    arrays, cycles = (logs, losses(record), scaled[0], scaled[1]), fit._system.cycles
    system = System(*arrays, fit._states[-1, known], cycles)
    state, covariance = system.last_state(fit._params, fit._doubt)
    # With other coefficients the same counts would imply another state: a higher mean, say, and a lower departure.
    _, free = System(*arrays, cycles=cycles).filtered(fit._params)
    slopes = np.linalg.solve(free[known, known], free[known]).T
    return record, system.loading, state, covariance + slopes @ fit._covariance[-1][known, known] @ slopes.T


def _frames(fit: Fit, given: Futures, stage: str) -> list[pd.DataFrame]:
    fitted = fit._covariates[stage]
    if given is None:
        return [fitted]
    frames = [yearly(frame, stage) for frame in (given if isinstance(given, list | tuple) else [given])]
    require(
        frames and all(set(frame) == set(fitted) for frame in frames), f"{stage} needs the columns {list(fitted)}."
    )
    return frames


def _scaled(fit: Fit, stage: str, tables: list[pd.DataFrame], years: pd.Index) -> np.ndarray:
    """Covariates on the scale of the fitted ones, as table × year × covariate."""
    values = np.array([lined_up(table, years, fit._covariates[stage].columns) for table in tables])
    mean, deviation = fit._scales[stage]
    return (values - mean) / deviation


def _futures(
    fit: Fit, stage: str, frames: list[pd.DataFrame], years: pd.Index, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Standardised covariates, as draw × year × covariate."""
    known = rng.choice(_scaled(fit, stage, frames, years), draws)
    past = np.nan_to_num(_scaled(fit, stage, [fit._covariates[stage]], fit._record.numbers.index)[0])
    return np.where(np.isnan(known), past[rng.integers(len(past), size=known.shape[:2])], known)


def _a_year_on(rng: np.random.Generator, system: System, states: np.ndarray, year: int) -> np.ndarray:
    """Each of the states of this year, as draw × state, with shocks of its own."""
    ssm = system.ssm
    shocks = _normal(rng, np.zeros(ssm.k_posdef), ssm["state_cov"], len(states))
    return states @ ssm["transition"][..., year].T + ssm["state_intercept"][:, year] + shocks @ ssm["selection"].T


def _normal(rng: np.random.Generator, mean: np.ndarray, covariance: np.ndarray, draws: int) -> np.ndarray:
    """Through the symmetric root, which is the same on any machine, unlike a basis of eigenvectors."""
    values, axes = np.linalg.eigh(covariance)
    return mean + rng.normal(size=(draws, len(mean))) @ (axes * np.sqrt(np.maximum(values, 0)) @ axes.T)


def _errors(rng: np.random.Generator, shared: np.ndarray, own: np.ndarray, ages: int) -> np.ndarray:
    return shared[:, None] * rng.normal(size=(len(own), 1)) + own[:, None] * rng.normal(size=(len(own), ages))
