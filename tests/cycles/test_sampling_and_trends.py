"""Series that are sampled sparsely, that slope, or that alternate."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from capelin_lib import InputError, cycles, data

CASES = Path(__file__).parents[1] / "data" / "cases"


def case(name, column="", **options):
    return data.read_series(CASES / f"{name}.csv", column, **options)


def test_a_biennial_cycle_is_not_taken_for_its_alias():
    found = cycles.periodogram(case("biennial"))
    assert found.shortest == 4 and found.peak == found.cycle == pytest.approx(9, abs=0.3)
    power = cycles.wavelet(case("biennial")).power
    assert power.index[0] == 4 and power.mean(axis=1).idxmax() == pytest.approx(9, abs=0.6)


def test_biennial_noise_is_noise():
    found = cycles.periodogram(case("biennial_noise"))
    assert np.isfinite(found.table).all(axis=None) and found.table.p_any.min() > 0.05 and found.cycle is None


@pytest.mark.parametrize("years", [range(1960, 2020, 3), [*range(1960, 2020, 3), 2018]])
def test_a_period_that_the_sampling_cannot_show_is_refused(years):
    series = pd.Series(cycles.red_noise(len(years), 0)[0], years)
    with pytest.raises(InputError, match="every 3 years"):
        cycles.periodogram(series, named=[5])
    with pytest.raises(InputError, match="every 3 years"):
        cycles.fit(series, [5])


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_wave_is_found_on_a_trend(scale):
    series = scale * case("trend_plus_8yr")
    found = cycles.periodogram(series, simulations=300)
    assert found.trend == pytest.approx(np.polyfit(series.index, series, 1)[0], rel=1e-9, abs=0)
    assert found.peak == found.cycle == pytest.approx(8, abs=0.3)
    assert cycles.wavelet(series).power.mean(axis=1).idxmax() == pytest.approx(8, abs=0.6)


def test_a_slow_swing_is_not_a_period():
    years = np.arange(40)
    found = cycles.periodogram(pd.Series(cycles.red_noise(40, 0)[0] - (years - 20) ** 2 / 20), simulations=300)
    assert found.table.share.idxmax() > 30 and found.peak <= 20 and found.cycle is None


def test_the_odd_even_cycle_is_found():
    series = case("two_year_cycle")
    found, fit = cycles.periodogram(series), cycles.fit(series, [2])
    assert found.peak == found.cycle == 2 and fit.table.p[2] < 0.001
    means = series.groupby(series.index % 2).transform("mean")
    np.testing.assert_allclose(fit.model.evaluate(series.index), means)


@pytest.mark.parametrize(("step", "period"), [(1, 2), (1, 7), (2, 4), (3, 6), (3, 11)])
def test_waves_on_a_line_agree_with_statsmodels(step, period):
    years = np.delete(1951 + step * np.arange(30), [4, 17])
    series = pd.Series(cycles.red_noise(28, 0.4)[0] + 0.1 * years, years)
    angle, line = 2 * np.pi * (years - 1951) / period, sm.add_constant(years - 1951)
    wave = [np.cos(angle)] if period == 2 * step else [np.cos(angle), np.sin(angle)]
    full = sm.OLS(series.to_numpy(), np.column_stack([line, *wave])).fit()
    share = 1 - full.ssr / sm.OLS(series.to_numpy(), line).fit().ssr
    fit = cycles.fit(series, [period], origin=1900, trend=True)
    table = cycles.periodogram(series, named=[period], simulations=100, trend=True).table
    assert [fit.r_squared, table.share[period]] == pytest.approx([share, share])
    np.testing.assert_allclose(fit.model.evaluate(years), full.fittedvalues)


def test_a_declared_fill_value_leaves_the_wave():
    assert cycles.fit(case("fill_999", "sst", missing=["999.99"]), [7]).r_squared == pytest.approx(0.89, abs=0.01)


def test_a_straight_line_is_refused():
    with pytest.raises(InputError, match="straight line"):
        cycles.periodogram(pd.Series(np.arange(20.0)))
