"""Forecasts that need no theory."""

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib import mar, stock_matrix
from capelin_lib.hindcast.history import History


def persistence(history: History, steps: int) -> pd.DataFrame:
    """Every year will be like the last."""
    last = history.biomass.iloc[-1]
    return pd.DataFrame({**last, "collapse": float(last["total"] < history.collapse)}, history.ahead(steps))


def historical_mean(history: History, steps: int) -> pd.DataFrame:
    """Every year will be average, and will be a collapse as often as years have been."""
    share = (history.biomass["total"] < history.collapse).mean()
    return pd.DataFrame({**history.biomass.mean(), "collapse": share}, history.ahead(steps))


def ar2(history: History, steps: int) -> pd.DataFrame:
    """The median of an autoregression of order 2 on the logarithm of total biomass."""
    mean, deviation = mar.fit(np.log(history.biomass[["total"]]), 2).forecast(steps)
    return np.exp(mean).assign(collapse=stats.norm.cdf(np.log(history.collapse), mean["total"], deviation["total"]))


def cohort_survival(history: History, steps: int) -> pd.DataFrame:
    """Carry each cohort forward by the mean survival of its age. New recruits are the median of the old."""
    ages = history.numbers.shape[1]
    ageing = stock_matrix.system_matrix(0, np.zeros(ages), stock_matrix.survival(history.numbers))
    recruits = np.eye(ages)[0] * history.numbers.iloc[:, 0].median()
    numbers = [history.numbers.iloc[-1].to_numpy()]
    for _ in range(steps):
        numbers.append(ageing @ numbers[-1] + recruits)
    return weighed(history, np.array(numbers[1:]))


def weighed(history: History, numbers: np.ndarray) -> pd.DataFrame:
    """Turn forecast numbers at age into biomass, by each age's mean weight so far."""
    weight = (history.biomass[history.numbers.columns].sum() / history.numbers.sum()).fillna(0.0)
    table = pd.DataFrame(numbers, history.ahead(len(numbers)), history.numbers.columns) * weight
    return table.assign(total=table.sum(axis=1))
