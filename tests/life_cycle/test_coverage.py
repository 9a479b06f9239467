"""The intervals, in forty stocks that are each fitted to their first 35 years."""

import numpy as np
import pandas as pd
import pytest

from capelin_lib import life_cycle

from .stocks import TRUTH, stock


@pytest.fixture(scope="module")
def stocks():
    return [
        (tables, true.iloc[:-3], life_cycle.fit(**{name: table.iloc[:-3] for name, table in tables.items()}))
        for tables, true in (stock(seed, 38) for seed in range(40))
    ]


def test_intervals_cover_the_effects_and_the_true_numbers(stocks):
    effects, numbers, gains = [], [], []
    for tables, true, fit in stocks:
        effects += [fit.effects.low[key] < value < fit.effects.high[key] for key, value in TRUTH.items()]
        misses = np.log(fit.numbers / true)
        numbers.append((misses.abs() < 1.96 * fit.deviations).mean(axis=None))
        gains.append(misses.stack().std() / np.log(tables["numbers"] / true).stack().std())
    assert 0.88 <= np.mean(effects) < 1 and 0.9 <= np.mean(numbers) <= 0.98 and np.mean(gains) < 0.75


def test_forecast_intervals_cover_what_the_survey_then_finds(stocks):
    ranks = []
    for tables, _, fit in stocks:
        drawn = life_cycle.forecast(fit, 3, draws=300).sum(axis=1).unstack("year")
        ranks += list((drawn < (tables["numbers"] * tables["weights"]).sum(axis=1).iloc[-3:]).mean())
    assert 0.68 < pd.Series(ranks).between(0.1, 0.9).mean() < 0.92 and 0.4 < np.mean(ranks) < 0.6
