"""The life-cycle model as a forecaster."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from capelin_lib import life_cycle
from capelin_lib.errors import require
from capelin_lib.hindcast import spread
from capelin_lib.hindcast.history import History


def whole_life(
    history: History,
    steps: int,
    *,
    ages: Sequence[int],
    lags: Mapping[str, Sequence[int]] | None = None,
    mature_length: float | None = None,
    numbers: pd.DataFrame | None = None,
    draws: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """The median of `life_cycle.forecast`, raised by the share that the other ages have had.

    Its recruits depend on the last year's alone. That form was fixed before the later years were known.

    The model is fitted to these ``ages``, and ``seed`` fixes its search and its draws. The rest is as for
    `persistence`. Returns biomass by year, at those ages and in ``total``, and always the ``draws``.

    Parameters
    ----------
    lags
        The covariates that act on recruits. Each is summed over these numbers of years before they are first
        counted. What it does after the origin is drawn from its own past.
    mature_length
        Fish of this length and over leave to spawn.
    numbers
        Numbers at age from another vintage. The model is fitted to the history, and run on from the end of these.
    """
    tables = life_cycle.from_survey(history.survey, ages=ages, mature_length=mature_length, catches=history.catches)
    years, futures = history.biomass.index, None
    if lags:
        known = pd.DataFrame() if history.covariates is None else history.covariates
        require(set(lags) <= set(known), f"lags must name covariates among {list(known)}.")
        origin = years[-1] if numbers is None else numbers.index.max()
        futures = _futures(known[list(lags)], lags, years[0], origin, steps)
    recruitment = futures[0].loc[: years[-1]] if futures else None
    fit = life_cycle.fit(**tables, recruitment=recruitment, cycles=False, seed=seed)
    drawn = life_cycle.forecast(fit, steps, recruitment=futures, numbers=numbers, draws=draws, seed=seed)
    past = history.biomass.sum()
    by_age = drawn.to_numpy().reshape(draws, steps, -1)
    totals = by_age.sum(axis=2) * past["total"] / past[list(ages)].sum()
    table = pd.DataFrame(np.median(by_age, axis=0), drawn.index.unique("year"), drawn.columns)
    return spread.with_draws(table.assign(total=np.median(totals, axis=0)), totals.T)


def _futures(
    covariates: pd.DataFrame, lags: Mapping[str, Sequence[int]], first: int, origin: int, steps: int
) -> list[pd.DataFrame]:
    """The lagged sums, once for each run of past years that the coming ones might repeat."""
    reach = max(max(each) for each in lags.values())
    years = pd.RangeIndex(first - reach, origin + steps + 1)
    known = covariates.reindex(years[:-steps]).to_numpy(float)
    past = known[np.isfinite(known).all(axis=1)]
    require(len(past) >= 5, f"The covariates {list(lags)} have fewer than five years of values up to {origin}.")
    coming = past[np.add.outer(range(len(past)), range(steps)) % len(past)]  # [future, year, covariate]
    values = np.hstack([np.tile(known, (len(past), 1, 1)), coming])
    sums = [sum(np.roll(values[..., at], lag, axis=1) for lag in lags[name]) for at, name in enumerate(lags)]
    return [pd.DataFrame(future, years[reach:], covariates.columns) for future in np.dstack(sums)[:, reach:]]
