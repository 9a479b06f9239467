"""Series that swing as a real one does, but keep time with nothing: the cyclic nulls of the papers' chapters."""

import numpy as np
import pandas as pd
from scipy import linalg, signal, stats
from statsmodels.tsa.stattools import acovf

LAGS = 4  # half a turn of the stock's cycle, where its autocorrelation is lowest
SETTLING = 100


class Rhythm:
    """An autoregression with a series' own autocorrelations at the first `LAGS` lags."""

    def __init__(self, series):
        alike = acovf(stats.zscore(series.dropna()), nlag=LAGS)
        weights = linalg.solve_toeplitz(alike[:-1], alike[1:])
        self.filter = [np.sqrt(1 - weights @ alike[1:])], np.r_[1, -weights]

    def normal(self, length, rng):
        """Values of mean 0 and variance 1."""
        return signal.lfilter(*self.filter, rng.normal(size=SETTLING + length))[SETTLING:]

    def like(self, series, rng):
        """Values for the years of a series, and distributed as its own are, booms and all."""
        return pd.Series(np.quantile(series, stats.norm.cdf(self.normal(len(series), rng))), series.index)


def of_recruits(sea):
    """The strongest cycle in the survey: log numbers at age 1, from the year in which they are complete."""
    return Rhythm(np.log(sea.numbers[1].loc[1981:]))


def overshooting(shocks, period, modulus):
    """An AR(2) process of variance 1, whose swings of about this period shrink by ``modulus`` each year."""
    first, second = 2 * modulus * np.cos(2 * np.pi / period), -(modulus**2)
    memory = first / (1 - second)
    values = [shocks[0], memory * shocks[0] + np.sqrt(1 - memory**2) * shocks[1]]
    for shock in np.sqrt((1 - second**2) * (1 - memory**2)) * shocks[2:]:
        values.append(first * values[-1] + second * values[-2] + shock)
    return np.array(values)
