"""The curves, waves and autoregression as forecasters. Given ``printed`` values, one is not refitted."""

import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from capelin_lib import cycles, mar, stock_matrix
from capelin_lib.errors import InputError, require
from capelin_lib.hindcast import spread
from capelin_lib.hindcast.baselines import aged
from capelin_lib.hindcast.history import History

if TYPE_CHECKING:  # it brings in Numba, which only `_refit` needs
    from capelin_lib import predator_prey


def predator_and_prey(
    history: History,
    steps: int,
    *,
    first_years: Mapping[int, int],
    delay: bool = True,
    starts: int = 40,
    seed: int = 0,
    printed: "Mapping[int, predator_prey.Fit] | None" = None,
    start: Literal["curve", "survey", "between"] = "curve",
    draws: int = 0,
) -> pd.DataFrame:
    """Fit each age in ``first_years`` from its year on, and run on. A path that blows up is infinite.

    The total is the sum of those ages, raised by the share that the other ages have had. With ``start="survey"``
    each age starts from its latest count, and grows at its curve's rate. With ``"between"`` the curve is moved by
    its latest miss, which fades as fast as its past misses did.

    ``delay``, ``starts`` and ``seed`` go to `predator_prey.fit`, unless ``printed`` gives a fit for each age. The
    rest is as for `persistence`. Returns biomass by year, at those ages and in ``total``.
    """
    require(start in ("curve", "survey", "between"), f"start must be curve, survey or between, not {start!r}.")
    recent, ages = history.biomass.loc[min(first_years.values()) :], list(first_years)
    years = pd.RangeIndex(recent.index[0], recent.index[-1] + steps + 1)
    curve, miss = np.zeros((2, len(years), len(ages)))
    for place, (age, first) in enumerate(first_years.items()):
        series = recent[age].loc[first:]
        fit = printed[age] if printed else _refit(tuple(series.items()), delay, starts, seed)
        begins = max(series.index[0], fit.observed.index[0])
        curve[:, place] = np.pad(_path(fit, begins, years[-1]), (begins - years[0], 0), "edge")
        miss[:, place] = np.nan_to_num(series.reindex(years).to_numpy() - curve[:, place], neginf=0)

    past, surveys, ahead = recent.sum(), years.get_indexer(recent.index)[:, None], np.arange(1, steps + 1)
    made = curve[surveys + ahead]  # [survey, step, age]
    if start == "survey":
        made *= 1 + miss[surveys] / np.maximum(curve[surveys], 1e-12 * past["total"])
    elif start == "between":
        autocorrelation = (miss[1:] * miss[:-1]).sum(axis=0) / np.maximum((miss**2).sum(axis=0), 1e-300)
        made = np.maximum(made + miss[surveys] * autocorrelation.clip(0, 1) ** ahead[:, None], 0)
    totals = made.sum(axis=2) * (past["total"] / past[ages].sum())
    table = pd.DataFrame(made[-1], history.ahead(steps), ages).assign(total=totals[-1])
    return spread.by_past_errors(table, recent["total"], draws, totals, fitted=0 if printed else 6 + delay)


@lru_cache(maxsize=512)
def _refit(items: tuple[tuple[int, float], ...], delay: bool, starts: int, seed: int) -> "predator_prey.Fit":
    """Remembered, so that another way of forecasting from the same curves costs nothing."""
    from capelin_lib import predator_prey

    return predator_prey.fit(pd.Series(dict(items)), delay=delay, starts=starts, seed=seed)


def _path(fit: "predator_prey.Fit", first: int, last: int) -> np.ndarray:
    """The predator in each of these years. It is infinite once it has blown up."""
    known = [fit.observed.iloc[0]] if first == fit.observed.index[0] else []  # a curve begins at its first count
    try:
        return np.r_[known, fit.predict(np.arange(first + len(known), last + 1))["predator"]]
    except InputError:
        return np.r_[_path(fit, first, last - 1) if last > first + len(known) else known, np.inf]


def cyclic_recruitment(
    history: History,
    steps: int,
    *,
    periods: Sequence[float],
    spawning_age: int,
    printed: cycles.Harmonics | None = None,
    draws: int = 0,
) -> pd.DataFrame:
    """Step the stock matrix on from the last survey, with recruits per spawner following log-linear waves.

    Fish of ``spawning_age`` and over spawn. The waves have these ``periods``, in years, unless ``printed`` gives
    them whole. The rest is as for `persistence`. Returns biomass by year, at each age and in ``total``.
    """
    numbers = history.numbers
    spawns = numbers.columns >= spawning_age
    rate = numbers.iloc[:, 0] / numbers.loc[:, spawns].sum(axis=1).set_axis(numbers.index + 1)
    waves = printed or cycles.fit(rate[np.isfinite(rate) & (rate > 0)], periods, log=True).model
    matrix = stock_matrix.system_matrix(1, spawns, stock_matrix.survival(numbers))
    ahead = numbers.index.to_numpy()[:, None] + np.arange(1, steps + 1)
    rates = waves.evaluate(ahead.ravel()).to_numpy().reshape(ahead.shape)
    paths = [stock_matrix.simulate(matrix, *each)[0] for each in zip(numbers.to_numpy(), rates, strict=True)]
    return aged(history, draws, np.array(paths))


def multivariate(
    history: History, steps: int, *, ages: Sequence[int] = (), abiotic: Sequence[Any] = (), draws: int = 0
) -> pd.DataFrame:
    """An autoregression with the covariates, for the total and for each age, at the order that AICc picks.

    Nothing else drives an ``abiotic`` covariate. The errors are taken to be normal. The rest is as for
    `persistence`. Returns biomass by year, at these ``ages`` and in ``total``, and the chance of ``collapse``.
    """
    table = pd.DataFrame(index=history.ahead(steps))
    for target in *ages, "total":
        frame = pd.concat([history.biomass[target], history.covariates], axis=1).loc[history.biomass.index]
        forbid = [(source, driven) for driven in abiotic for source in frame if source not in abiotic]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an unstable fit still forecasts, and is judged on that
            fit = mar.fit(frame, max_order=min(5, mar.largest_order(frame)), forbid=forbid)
            mean, deviation = fit.forecast(steps)
        table[target] = mean[target]
    table["collapse"] = special.ndtr((history.collapse - mean["total"]) / deviation["total"])
    return spread.with_draws(table, spread.normal(mean["total"], deviation["total"], draws))
