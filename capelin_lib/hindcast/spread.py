"""Giving a forecast a distribution, and scoring one."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from capelin_lib.errors import require


def levels(draws: int) -> np.ndarray:
    """Evenly spaced probabilities, whose quantiles stand for a distribution with no sampling error."""
    return (np.arange(draws) + 0.5) / max(draws, 1)


def normal(mean: ArrayLike, deviation: ArrayLike, draws: int) -> np.ndarray:
    """Normal quantiles, as year × draw."""
    return np.asarray(mean)[:, None] + np.outer(np.asarray(deviation), special.ndtri(levels(draws)))


def with_draws(table: pd.DataFrame, totals: np.ndarray) -> pd.DataFrame:
    """Put equally likely totals, as year × draw, beside a forecast. No draws leave it as it is."""
    return table.assign(draws=pd.Series(list(totals), table.index)) if totals.size else table


def by_past_errors(
    table: pd.DataFrame, total: pd.Series, draws: int, made: ArrayLike, *, fitted: int = 0
) -> pd.DataFrame:
    """Spread a forecast log-normally, by how far the same rule misses the ``total`` from each earlier survey.

    ``made`` has its forecasts, as survey × step. A rule with ``fitted`` parameters has seen the years that it
    forecasts, so its misses are scaled up as a regression's would be.
    """
    if not draws:
        return table
    earlier, total = np.flatnonzero(total > 0)[:-1], total[total > 0]
    least, steps = total.min() / 2, len(table)  # a forecast of zero has no logarithm
    made = np.reshape(made, (-1, steps))[earlier].clip(least, total.max())
    ahead = total.index.to_numpy()[:-1, None] + np.arange(1, steps + 1)
    errors = np.log(total.reindex(ahead.ravel()).to_numpy().reshape(ahead.shape) / made)
    counts = np.isfinite(errors).sum(axis=0)
    require(counts.min() >= 2, f"The record is too short to judge the spread of a forecast {steps} years ahead.")
    variance = np.nansum(errors**2, axis=0) / counts * len(total) / max(len(total) - fitted, 2)
    median = table["total"].to_numpy(float).clip(least)
    return with_draws(table, np.exp(normal(np.log(median), np.sqrt(variance), draws)))


def judged(draws: np.ndarray, observed: float, ceiling: float = np.inf) -> dict[str, float]:
    """A distribution's 95% interval, the share of it below the outcome, and its CRPS when held under a ceiling."""
    draws = np.sort(draws).clip(0)
    low, high = np.quantile(draws, [0.025, 0.975], method="nearest")
    rank = np.mean(np.sign(observed - draws) + 1) / 2
    draws = np.minimum(draws, ceiling)
    half_gap = draws @ (2 * levels(len(draws)) - 1) / len(draws)  # between two draws, on average
    return {
        "low": low,
        "high": high,
        "rank": rank,
        "crps": np.maximum(np.abs(draws - observed).mean() - half_gap, 0),
    }
