import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from capelin_lib import InputError, cycles

YEARS = np.arange(1950, 2010)


def red(memory, count, seed=0):
    return [pd.Series(row, YEARS) for row in cycles.red_noise(len(YEARS), memory, count=count, seed=seed)]


@given(st.floats(0.1, 2), st.floats(-3, 3), st.booleans())
def test_a_planted_wave_comes_back_through_gaps(amplitude, phase, log):
    truth = cycles.Harmonics(5, [6.2, 18.6], [amplitude, 0.5], [phase, 1], 1900, log)
    model = cycles.fit(truth.evaluate(YEARS).drop([1960, 1961, 1990]), truth.periods, origin=1900, log=log).model
    assert [model.level, *model.amplitudes, *model.phases] == pytest.approx([5, amplitude, 0.5, phase, 1], abs=1e-8)


@pytest.mark.parametrize("amplitude", [2, -2])
def test_peaks_are_maxima(amplitude):
    model = cycles.Harmonics(1, [6.2], [amplitude], [-0.29], 1900)
    assert model.evaluate(model.peaks(6.2, 1980, 2000)).tolist() == pytest.approx([3] * 3)


def test_the_memory_is_close_to_statsmodels():
    series = pd.Series(cycles.red_noise(2000, 0.6)[0])
    assert cycles.fit(series, [10]).memory == pytest.approx(
        sm.tsa.ARIMA(series, order=(1, 0, 0)).fit().params["ar.L1"], abs=0.01
    )


def test_intervals_cover_the_truth_in_red_noise():
    wave = cycles.Harmonics(0, [12], [1.5], [1]).evaluate(YEARS)
    rows = pd.concat(cycles.fit((wave + noise).drop([1970, 1971]), [12]).table for noise in red(0.7, 300))
    assert 0.9 < ((rows.amplitude_low < 1.5) & (rows.amplitude_high > 1.5)).mean() < 0.99
    assert 0.9 < ((rows.phase_low < 1) & (rows.phase_high > 1)).mean() < 0.99


def test_the_periodogram_is_scipys_lomb_scargle():
    series = red(0.5, 1)[0].drop([1955, 1980, 1981])
    table = cycles.periodogram(series, named=[6.2], simulations=100).table
    expected = signal.lombscargle(
        series.index, series - series.mean(), 2 * np.pi / table.index, normalize=True, floating_mean=True
    )
    np.testing.assert_allclose(table.share, expected, atol=1e-9)


@pytest.mark.parametrize("memory", [0, 0.7])
def test_red_noise_raises_false_alarms_no_more_than_it_should(memory):
    tables = [
        cycles.periodogram(noise, named=[6.2], simulations=199, seed=run + 1).table
        for run, noise in enumerate(red(memory, 200))
    ]
    most = stats.binom.ppf(0.995, 200, 0.05)
    assert 2 <= sum(table.p[6.2] <= 0.05 for table in tables) <= most
    assert 1 <= sum(table.p_any.min() <= 0.05 for table in tables) <= most
    assert sum(table.p.min() <= 0.05 for table in tables) > 100  # which is why searching needs its own level


def test_a_planted_cycle_is_found():
    found = cycles.periodogram(cycles.Harmonics(0, [6.2], [1.5], [0]).evaluate(YEARS) + red(0.5, 1)[0], named=[6.2])
    low, high = found.resolution(6.2)
    assert low < found.peak < high and found.table.p_any[6.2] < 0.01


def test_the_wavelet_places_a_cycle_in_period_and_time():
    years = np.arange(200)
    found = cycles.wavelet(pd.Series(np.sin(2 * np.pi * years / np.where(years < 100, 5, 12))))
    assert found.power[[50, 150]].idxmax().tolist() == pytest.approx([5, 12], rel=0.04)
    assert found.cone[0] < 1 and found.cone[100] == pytest.approx(100 * 1.033 / np.sqrt(2), rel=0.01)


def test_red_noise_passes_the_wavelet_level_one_time_in_twenty():
    found = cycles.wavelet(pd.Series(cycles.red_noise(8000, 0.6)[0]))
    assert found.power.gt(found.level, axis=0).loc[:20].mean(axis=None) == pytest.approx(0.05, abs=0.01)


def test_correlation_allows_for_smoothness_where_pearson_does_not():
    pairs = list(zip(red(0.8, 300), red(0.8, 300, seed=1), strict=True))
    assert cycles.correlation(*pairs[0]).r == pytest.approx(stats.pearsonr(*pairs[0]).statistic)
    assert np.mean([cycles.correlation(*pair).p < 0.05 for pair in pairs]) < 0.1
    assert np.mean([stats.pearsonr(*pair).pvalue < 0.05 for pair in pairs]) > 0.25
    assert cycles.correlation(pairs[0][0], pairs[0][0] + 0.3 * pairs[0][1]).p < 0.001


def test_the_kola_amplitudes_match_an_independent_first_pass(survey):
    fit = cycles.fit(survey.kola_temperature.loc[:2000], [6.2, 18.6])
    assert [*fit.model.amplitudes, fit.r_squared] == pytest.approx([0.09, 0.22, 0.15], abs=0.005)


@pytest.mark.parametrize(
    ("periods", "log", "cause"),
    [([2], False, "longer than 2"), ([5, 5], False, "apart"), ([5], True, "above zero")],
)
def test_bad_input_is_named(periods, log, cause):
    with pytest.raises(InputError, match=cause):
        cycles.fit(red(0, 1)[0], periods, log=log)
