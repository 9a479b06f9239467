import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal, special, stats
from statsmodels.tsa.arima_process import arma_acf
from statsmodels.tsa.stattools import levinson_durbin_pacf

from capelin_lib import InputError, cycles
from capelin_lib.cycles.noise import LIMIT, PRIOR

YEARS = np.arange(1950, 2010)


def red(memory, count, seed=0):
    return [pd.Series(row, YEARS) for row in cycles.red_noise(len(YEARS), memory, count=count, seed=seed)]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("amplitude", "phase"), [(0.1, -3), (2, -1), (1, 0), (0.7, 2)])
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
    rows = pd.concat(cycles.fit((wave + noise).drop([1970, 1971]), [12]).table for noise in red(0.7, 150))
    assert 0.9 < ((rows.amplitude_low < 1.5) & (rows.amplitude_high > 1.5)).mean() < 1
    assert 0.9 < ((rows.phase_low < 1) & (rows.phase_high > 1)).mean() < 1


def test_a_fit_agrees_with_dense_matrix_algebra():
    """Here the partials are drawn straight from their prior, and each covariance matrix is written out."""
    series = (cycles.Harmonics(3, [7], [1.2], [1]).evaluate(YEARS) + red(0.5, 1)[0])[:18]
    years, y = series.index.to_numpy(), series.to_numpy()
    design = np.column_stack([np.ones(18), np.sin(2 * np.pi * years / 7), np.cos(2 * np.pi * years / 7)])
    plain, sums = sm.OLS(y, design).fit(), np.linalg.pinv(design)
    partials = (2 * stats.beta.ppf(stats.qmc.Sobol(4, seed=1).random(8192), *PRIOR.T) - 1).clip(-LIMIT, LIMIT)
    alike = np.array([arma_acf(np.r_[1, -levinson_durbin_pacf(np.r_[1, row])[0]], [1], 18) for row in partials])
    sigmas, contrasts = alike[:, abs(years[:, None] - years)], np.linalg.svd(design)[0][:, 3:]
    left = contrasts.T @ sigmas @ contrasts
    squares = np.linalg.solve(left, y @ contrasts) @ (y @ contrasts)
    weights = special.softmax(-np.linalg.slogdet(left)[1] / 2 - 7.5 * np.log(squares))
    spreads = squares[:, None, None] / 15 * (sums @ sigmas @ sums.T)

    def chance(places, miss):
        sizes = np.linalg.solve(spreads[:, places][:, :, places], miss) @ miss / len(places)
        return weights @ stats.f.sf(sizes, len(places), 15)

    for found, back in (cycles.fit(series, [7]), np.array), (cycles.fit(np.exp(series), [7], log=True), np.log):
        row, wave = found.table.loc[7], plain.params[1:]
        assert found.r_squared == pytest.approx(plain.rsquared)
        assert row.p == pytest.approx(chance([1, 2], wave), rel=0.25)
        assert chance([1, 2], wave * (1 - row.amplitude_high / row.amplitude)) == pytest.approx(0.05, rel=0.25)
        misses = back(found.level_interval) - plain.params[0]
        assert misses[0] < 0 < misses[1]
        assert [chance([0], np.array([miss])) for miss in misses] == pytest.approx([0.05, 0.05], rel=0.25)


def test_an_amplitude_reaches_zero_just_when_the_wave_may_be_absent():
    wave = cycles.Harmonics(0, [12], [0.8], [1]).evaluate(YEARS)
    rows = pd.concat(cycles.fit(wave + noise, [12]).table for noise in red(0.5, 20))
    absent = rows.p > 0.05
    assert 0 < absent.sum() < 20 and absent.equals(rows.amplitude_low == 0)
    assert np.allclose((rows.phase_high - rows.phase_low)[absent], 2 * np.pi)


def test_red_noise_has_its_variance_from_the_first_year_and_its_memory():
    expected = 0.8 ** abs(np.arange(4)[:, None] - np.arange(4))
    np.testing.assert_allclose(np.cov(cycles.red_noise(4, 0.8, count=50_000).T), expected, atol=0.02)


def test_the_periodogram_is_scipys_lomb_scargle():
    series = red(0.5, 1)[0].drop([1955, 1980, 1981])
    table = cycles.periodogram(series, named=[6.2], simulations=100).table
    expected = signal.lombscargle(
        series.index, series - series.mean(), 2 * np.pi / table.index, normalize=True, floating_mean=True
    )
    np.testing.assert_allclose(table.share, expected, atol=1e-9)


def overshooting(count, length=40, error=0.0):
    """Stocks with a rhythm of nine years, of variance 1, of which a share is survey error."""
    shocks, errors = np.random.default_rng(0).normal(size=(2, count, 100 + length))
    swings = signal.lfilter([1], [1, -1.6 * np.cos(2 * np.pi / 9), 0.64], shocks)
    return [pd.Series(row[100:]) for row in np.sqrt(1 - error) * swings / swings.std() + np.sqrt(error) * errors]


@pytest.mark.parametrize("error", [0, 0.3])
def test_a_rhythm_of_the_stocks_own_seldom_passes_for_a_wave(error):
    stocks, wave = overshooting(150, error=error), cycles.Harmonics(0, [9.3], [1], [0]).evaluate(range(40))
    most = stats.binom.ppf(0.99, 150, 0.06)
    assert 2 <= sum(cycles.fit(stock, [9.3]).table.p[9.3] < 0.05 for stock in stocks) <= most
    assert 2 <= sum(cycles.correlation(stock, wave, fixed=True).p < 0.05 for stock in stocks) <= most


def test_a_wave_away_from_the_rhythm_is_found():
    wave = cycles.Harmonics(0, [6.2], [1.5], [0]).evaluate(range(40))
    assert np.mean([cycles.fit(stock + wave, [6.2]).table.p[6.2] < 0.05 for stock in overshooting(30)]) > 0.6


def test_a_search_calls_a_rhythm_a_rhythm_and_noise_nothing():
    rhythms, noises = (
        [cycles.periodogram(series, simulations=100).kind for series in records]
        for records in (overshooting(20), [series[:40] for series in red(0.7, 20)])
    )
    assert rhythms.count("wave") <= 2 and rhythms.count("rhythm") >= 6 and noises.count(None) >= 17


@pytest.mark.parametrize("trend", [False, True])
def test_the_periodogram_tests_each_period_as_a_fit_does(trend):
    series = overshooting(1)[0].drop([5, 20, 21])
    table = cycles.periodogram(series, named=[6.2], simulations=100, trend=trend).table
    assert table.p[6.2] == cycles.fit(series, [6.2], trend=trend).table.p[6.2]
    for period, row in table.drop(6.2).iloc[10::25].iterrows():
        assert row.p == pytest.approx(cycles.fit(series, [period], trend=trend).table.p[period], abs=0.04)
    assert table.drop(6.2).eval("(share > level) == (p < 0.05) and (share > level_any) == (p_any < 0.05)").all()


def test_in_white_noise_the_periodogram_has_the_classical_level():
    series = pd.Series(cycles.red_noise(400, 0)[0])
    table = cycles.periodogram(series, named=[4], simulations=100).table
    row = table.loc[4]
    assert row.level == pytest.approx(
        stats.beta.ppf(0.95, 1, 397 / 2), rel=0.25
    )  # five coefficients leave 15% of doubt
    assert row.p == pytest.approx(stats.beta.sf(row.share, 1, 397 / 2), abs=0.04)
    assert 2.5 < row.level_any / row.level < 4  # ln(M/0.05) / ln(1/0.05), for a few hundred separate periods


def test_the_periodogram_does_not_depend_on_the_unit():
    series = red(0.5, 1)[0][:28]
    tables = [cycles.periodogram(scale * series + 7, simulations=200).table for scale in (1, 1000)]
    pd.testing.assert_frame_equal(*tables, atol=1e-4)


def test_periods_look_alike_until_they_drift_by_half_a_turn():
    found = cycles.periodogram(red(0, 1)[0].drop([1960]), simulations=100)
    assert 60 / np.array(found.resolution(6)) == pytest.approx([10.5, 9.5])
    assert found.resolution(200)[1] == np.inf


def test_a_planted_cycle_is_found():
    found = cycles.periodogram(cycles.Harmonics(0, [6.2], [1.5], [0]).evaluate(YEARS) + red(0.5, 1)[0], named=[6.2])
    low, high = found.resolution(6.2)
    assert low < found.peak < high and found.kind == "wave"


def test_the_wavelet_places_a_cycle_in_period_and_time():
    years = np.arange(200)
    found = cycles.wavelet(pd.Series(np.sin(2 * np.pi * years / np.where(years < 100, 5, 12))))
    assert found.power[[50, 150]].idxmax().tolist() == pytest.approx([5, 12], rel=0.04)
    assert found.cone[0] < 1 and found.cone[100] == pytest.approx(100 * 1.033 / np.sqrt(2), rel=0.01)


def test_a_steady_wave_has_the_morlet_power_in_every_year():
    power = cycles.wavelet(pd.Series(np.sin(2 * np.pi * np.arange(400) / 8))).power.iloc[24, 100:300]
    scale = 8 / 1.033
    expected = np.sqrt(np.pi) * scale * np.exp(-((2 * np.pi * scale / 8 - 6) ** 2))
    np.testing.assert_allclose(power, expected, rtol=1e-3)


def test_red_noise_passes_the_wavelet_level_one_time_in_twenty():
    found = cycles.wavelet(pd.Series(cycles.red_noise(3000, 0.6)[0]))
    assert found.power.gt(found.level, axis=0).loc[:20].mean(axis=None) == pytest.approx(0.05, abs=0.01)


def test_the_wavelet_level_holds_at_a_stocks_own_rhythm():
    found = cycles.wavelet(overshooting(1, 3000)[0])
    assert found.power.gt(found.level, axis=0).loc[7:11].mean(axis=None) == pytest.approx(0.05, abs=0.02)


def test_the_wavelet_level_holds_in_a_short_smooth_record():
    found = [cycles.wavelet(series[:19]) for series in red(0.8, 60)]
    assert 0.01 < np.mean([one.power[1959].gt(one.level).loc[3:7].mean() for one in found]) < 0.09


def test_correlation_allows_for_smoothness_where_pearson_does_not():
    pairs = list(zip(red(0.8, 300), red(0.8, 300, seed=1), strict=True))
    assert cycles.correlation(*pairs[0]).r == pytest.approx(stats.pearsonr(*pairs[0]).statistic)
    assert np.mean([cycles.correlation(*pair).p < 0.05 for pair in pairs]) < 0.1
    assert np.mean([stats.pearsonr(*pair).pvalue < 0.05 for pair in pairs]) > 0.25
    assert cycles.correlation(pairs[0][0], pairs[0][0] + 0.3 * pairs[0][1]).p < 0.001


@pytest.mark.parametrize("length", [12, 28])
def test_two_unrelated_rhythms_seldom_correlate(length):
    shocks = np.random.default_rng(0).normal(size=(600, 2, 100 + length))
    pairs = signal.lfilter([1], [1, -1.9 * np.cos(2 * np.pi / 9), 0.95**2], shocks)[..., 100:]
    assert 0.02 <= np.mean([cycles.correlation(*map(pd.Series, pair)).p < 0.05 for pair in pairs]) <= 0.08


@pytest.mark.parametrize(("cycling", "lags"), [(False, 12), (True, 20)])
def test_effective_years_are_bartletts(cycling, lags):
    first, second = red(0.8, 2)
    own = [sm.tsa.acf(series, nlags=lags)[1:] for series in (first, second)]
    effective = 60 / (1 + 2 * np.sum(own[0] * own[1]))
    found = cycles.correlation(first, second, cycling=cycling)
    t = found.r * np.sqrt((effective - 2) / (1 - found.r**2))
    assert [found.effective_years, found.p] == pytest.approx([effective, 2 * stats.t.sf(abs(t), effective - 2)])


@pytest.mark.parametrize(("sign", "side"), [(1, "greater"), (-1, "less")])
def test_with_no_shared_smoothness_one_side_is_pearsons(sign, side):
    smooth, jagged = red(0.8, 1)[0], red(-0.8, 1, seed=1)[0]
    expected = stats.pearsonr(smooth, jagged, alternative=side).pvalue
    assert cycles.correlation(smooth, jagged).one_sided(sign) == pytest.approx(expected)


def test_a_fixed_wave_is_tested_against_the_noise_at_its_own_period():
    noise = pd.Series(cycles.red_noise(4000, 0.6)[0])
    wave = cycles.Harmonics(0, [12], [1], [0]).evaluate(noise.index)
    spectrum = (1 - 0.6**2) / (1 + 0.6**2 - 1.2 * np.cos(2 * np.pi / 12))
    found = cycles.correlation(noise + 0.05 * wave, wave, fixed=True)
    assert found.effective_years == pytest.approx(4000 / spectrum, rel=0.03)
    assert stats.norm.isf(found.p / 2) == pytest.approx(abs(found.r) * np.sqrt(4000 / spectrum), rel=0.03)


def test_the_kola_amplitudes_match_an_independent_first_pass(survey):
    fit = cycles.fit(survey.kola_temperature.loc[:2000], [6.2, 18.6])
    assert [*fit.model.amplitudes, fit.r_squared] == pytest.approx([0.09, 0.22, 0.15], abs=0.005)


@pytest.mark.parametrize(
    ("periods", "log", "cause"),
    [([1.9], False, "2 years or longer"), ([5, 5], False, "apart"), ([5], True, "above zero")],
)
def test_bad_input_is_named(periods, log, cause):
    with pytest.raises(InputError, match=cause):
        cycles.fit(red(0, 1)[0], periods, log=log)
