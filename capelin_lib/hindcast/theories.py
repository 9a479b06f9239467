"""Each paper's model as a forecaster. Given ``printed`` values, one runs them in place of a refit."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib import cycles, mar, markov, maturation, predator_prey, stock_matrix
from capelin_lib.errors import InputError
from capelin_lib.hindcast.baselines import weighed
from capelin_lib.hindcast.history import History


def predator_and_prey(
    history: History,
    steps: int,
    *,
    first_years: Mapping[int, int],
    delay: bool = True,
    starts: int = 40,
    seed: int = 0,
    printed: Mapping[int, predator_prey.Fit] | None = None,
) -> pd.DataFrame:
    """Fit each age in ``first_years`` from its year on, and run on. A path that blows up is infinite.

    The total is the sum of those ages, raised by the share that the other ages have had.
    """
    table = pd.DataFrame(index=history.ahead(steps))
    for age, first in first_years.items():
        series = history.biomass[age].loc[first:]
        fit = printed[age] if printed else predator_prey.fit(series, delay=delay, starts=starts, seed=seed)
        table[age] = [_predator(fit, year) for year in table.index]
    past = history.biomass.loc[min(first_years.values()) :].sum()
    return table.assign(total=table.sum(axis=1) * past["total"] / past[list(first_years)].sum())


def _predator(fit: predator_prey.Fit, year: int) -> float:
    try:
        return float(fit.predict(year)["predator"].iloc[0])
    except InputError:
        return np.inf


def cyclic_recruitment(
    history: History,
    steps: int,
    *,
    periods: Sequence[float],
    spawning_age: int,
    printed: cycles.Harmonics | None = None,
) -> pd.DataFrame:
    """Step the stock matrix on from the last survey, with recruits per spawner following log-linear waves."""
    numbers = history.numbers
    spawns = numbers.columns >= spawning_age
    rate = numbers.iloc[:, 0] / numbers.loc[:, spawns].sum(axis=1).shift()
    waves = printed or cycles.fit(rate[np.isfinite(rate) & (rate > 0)], periods, log=True).model
    matrix = stock_matrix.system_matrix(1, spawns, stock_matrix.survival(numbers))
    return weighed(
        history, stock_matrix.simulate(matrix, numbers.iloc[-1], waves.evaluate(history.ahead(steps)))[0]
    )


def maturation_states(
    history: History, steps: int, *, age: int, clusters: int = 3, seed: int = 0, printed: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Cluster the yearly ogives, and run their chain on from the last state that is known.

    That is the year before the last survey. Each state stands for the mean total biomass of its years,
    and for their share of collapses.
    """
    yearly = printed
    if yearly is None:
        yearly = maturation.fit_yearly(maturation.cohorts(history.survey, age, catches=history.catches))
    states = markov.leavable(maturation.cluster(yearly, clusters, seed=seed))
    P, total = markov.transition_matrix(states), history.biomass["total"]
    outcomes = (
        pd.DataFrame({"total": total, "collapse": total < history.collapse}).groupby(states).mean().loc[P.index]
    )
    now, years = P.index.get_loc(states.iloc[-1]), history.ahead(steps)
    odds = [np.linalg.matrix_power(P.to_numpy(), year - states.index[-1])[now] for year in years]
    return pd.DataFrame(odds @ outcomes.to_numpy(), years, outcomes.columns)


def multivariate(
    history: History, steps: int, *, ages: Sequence[int] = (), abiotic: Sequence[Any] = ()
) -> pd.DataFrame:
    """An autoregression with the covariates, for the total and for each age, at the order that AICc picks.

    Nothing else drives an ``abiotic`` covariate. The chance of collapse takes the errors to be normal.
    """
    table = pd.DataFrame(index=history.ahead(steps))
    for target in *ages, "total":
        frame = pd.concat([history.biomass[target], history.covariates], axis=1).loc[history.biomass.index]
        forbid = [(source, driven) for driven in abiotic for source in frame if source not in abiotic]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an unstable fit still forecasts, and is judged on that
            mean, deviation = mar.fit(frame, max_order=min(5, mar.largest_order(frame)), forbid=forbid).forecast(
                steps
            )
        table[target] = mean[target]
    return table.assign(collapse=stats.norm.cdf(history.collapse, mean["total"], deviation["total"]))
