"""Forecasts that need no theory."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import special

from capelin_lib import mar, stock_matrix
from capelin_lib.hindcast import spread
from capelin_lib.hindcast.history import History


def persistence(history: History, steps: int, *, draws: int = 0) -> pd.DataFrame:
    """Every year will be like the last. The spread is that of past changes over as many years.

    ``history`` is the record so far, ``steps`` the number of years ahead, and ``draws`` the number of equally
    likely totals to add. Returns a row for each year, with biomass by age and in ``total``, in the history's unit,
    and the chance of ``collapse``.
    """
    last, total = history.biomass.iloc[-1], history.biomass["total"]
    table = pd.DataFrame({**last, "collapse": float(last["total"] < history.collapse)}, history.ahead(steps))
    return spread.by_past_errors(table, total, draws, np.outer(total, np.ones(steps)))


def historical_mean(history: History, steps: int, *, draws: int = 0) -> pd.DataFrame:
    """Every year will be average, and will be a collapse as often as years have been. Draws are past years.

    The arguments are as for `persistence`. Returns the same columns.
    """
    total = history.biomass["total"]
    table = pd.DataFrame(
        {**history.biomass.mean(), "collapse": (total < history.collapse).mean()}, history.ahead(steps)
    )
    return spread.with_draws(table, np.tile(np.quantile(total, spread.levels(draws), method="hazen"), (steps, 1)))


def ar2(history: History, steps: int, *, draws: int = 0) -> pd.DataFrame:
    """The median of an autoregression of order 2 on the logarithm of total biomass, with normal errors.

    The arguments are as for `persistence`. Returns ``total`` and ``collapse`` by year.
    """
    mean, deviation = mar.fit(np.log(history.biomass[["total"]]), 2).forecast(steps)
    table = np.exp(mean).assign(collapse=special.ndtr((np.log(history.collapse) - mean) / deviation)["total"])
    return spread.with_draws(table, np.exp(spread.normal(mean["total"], deviation["total"], draws)))


def cohort_survival(history: History, steps: int, *, draws: int = 0) -> pd.DataFrame:
    """Carry each cohort forward by the mean survival of its age. New recruits are the median of the old.

    The arguments are as for `persistence`. Returns biomass by year, at each age and in ``total``.
    """
    survival = stock_matrix.survival(history.numbers).to_numpy()
    counts = history.numbers.to_numpy()
    return aged(history, draws, ageing(counts, np.median(counts[:, 0]), [survival] * steps))


def ageing(counts: np.ndarray, recruits: np.ndarray | float, survival: Iterable[np.ndarray]) -> np.ndarray:
    """Carry forward each row of numbers at age, by each step's survival. Returns row × step × age."""
    numbers = [counts]
    for rates in survival:
        numbers.append(np.column_stack([np.full(len(counts), recruits), numbers[-1][:, :-1] * rates]))
    return np.stack(numbers[1:], axis=1)


def aged(history: History, draws: int, numbers: np.ndarray) -> pd.DataFrame:
    """A forecast from the ``numbers`` after each survey, as survey × step × age, by each age's mean weight."""
    weight = (history.biomass[history.numbers.columns].sum() / history.numbers.sum()).fillna(0.0).to_numpy()
    table = pd.DataFrame(numbers[-1] * weight, history.ahead(numbers.shape[1]), history.numbers.columns)
    table["total"] = table.sum(axis=1)
    return spread.by_past_errors(table, history.biomass["total"], draws, numbers @ weight)
