import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from statsmodels.regression.linear_model import OLS, burg, yule_walker
from statsmodels.tsa.vector_ar.var_model import VAR, VARProcess

from capelin_lib import InputError, mar
from capelin_lib.mar.estimators import _nuttall_strand
from capelin_lib.mar.spectra import many_contributions

METHODS = ["burg", "yule-walker", "ols"]
FREQUENCIES = np.linspace(0, 0.5, 21)
LAGS = [[[1.0, 0, 0], [0.5, 0.6, 0], [0, 0, 0.3]], [[-0.5, 0, 0], [0, -0.3, 0], [0, 0, 0]]]
TRUTH = mar.Model(LAGS, [[1, 0.3, 0], [0.3, 2, 0], [0, 0, 1]], ["driver", "follower", "bystander"])
SHORT, LONG = mar.simulate(TRUTH, 50) + 10, mar.simulate(TRUTH, 20_000)


def test_least_squares_and_its_forecast_are_statsmodels():
    ours, anomalies = mar.fit(SHORT, 2, method="ols"), (SHORT - SHORT.mean()).to_numpy()
    theirs = VAR(anomalies).fit(2, trend="n")
    np.testing.assert_allclose(ours.coefficients, theirs.coefs, atol=1e-10)
    np.testing.assert_allclose(ours.noise_covariance, theirs.sigma_u_mle, atol=1e-10)
    np.testing.assert_allclose(ours.residuals, theirs.resid, atol=1e-10)
    mean, deviation = ours.forecast(4)
    np.testing.assert_allclose(mean - SHORT.mean(), theirs.forecast(anomalies[-2:], 4), atol=1e-10)
    np.testing.assert_allclose(
        deviation**2, VARProcess(theirs.coefs, None, theirs.sigma_u_mle).mse(4).diagonal(0, 1, 2)
    )


def test_aic_is_statsmodels():
    theirs = np.array(VAR((SHORT - SHORT.mean()).to_numpy()).select_order(4, trend="n").ics["aic"]) * 46
    ours = mar.fit(SHORT, max_order=4, method="ols").criteria.aic.to_numpy()[1:]
    np.testing.assert_allclose(np.diff(ours), np.diff(theirs), atol=1e-8)


def test_one_series_gives_statsmodels_burg_and_yule_walker():
    series = SHORT.driver
    np.testing.assert_allclose(mar.fit(series, 4).coefficients.ravel(), burg(series, 4)[0])
    np.testing.assert_allclose(
        mar.fit(series, 4, method="yule-walker").coefficients.ravel(),
        yule_walker(series, 4, "mle", result_object=False)[0],
    )


@pytest.mark.parametrize(
    ("method", "shares"), [("yule-walker", [0.890, 0.007, 0.006, 0.097]), ("burg", [0.913, 0.002, 0.011, 0.074])]
)
def test_the_survey_shares_match_tsss_and_an_independent_burg(survey, method, shares):
    frame = pd.concat(
        [
            survey.biomass[2],
            survey.cod_biomass.sum(axis=1),
            survey.herring.spawning_biomass,
            survey.kola_temperature,
        ],
        axis=1,
    )
    model = mar.fit(frame.sort_index().loc[1972:2015], 2, method=method)
    if method == "burg":  # the other program takes its noise from the recursion
        model = mar.Model(model.coefficients, _nuttall_strand(model.anomalies, 2)[1], model.names)
    assert mar.power_contribution(model, 1 / 8)[0, 0] == pytest.approx(shares, abs=5e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("forbid", [(), [("follower", "driver"), ("bystander", "driver")]])
def test_recovers_a_known_system(method, forbid):
    model = mar.fit(LONG, method=method, forbid=forbid)
    np.testing.assert_allclose(model.coefficients, LAGS, atol=0.03)
    np.testing.assert_allclose(model.noise_covariance, TRUTH.noise_covariance, atol=0.06)
    assert (model.coefficients[:, 0, 1:] == 0).all() == bool(forbid)


def test_a_constrained_equation_is_its_own_regression():
    model, own = (
        mar.fit(SHORT, 1, method="ols", forbid=[("follower", "driver"), ("bystander", "driver")]),
        SHORT.driver - SHORT.driver.mean(),
    )
    assert model.coefficients[0, 0, 0] == pytest.approx(
        OLS(own[1:].to_numpy(), own[:-1].to_numpy()).fit().params[0]
    )


@given(st.permutations(range(3)), st.lists(st.integers(-9, 9), min_size=3, max_size=3), st.sampled_from(METHODS))
def test_shares_sum_to_one_whatever_the_units_and_column_order(order, powers, method):
    first, second = (
        mar.power_contribution(mar.fit(frame, 2, method=method, forbid=[("follower", "bystander")]), FREQUENCIES)
        for frame in (SHORT, (SHORT * 10.0 ** np.array(powers)).iloc[:, order])
    )
    np.testing.assert_allclose(second.sum(axis=2), 1)
    np.testing.assert_allclose(second, first[:, order][:, :, order], atol=1e-8)


def test_the_spectra_integrate_to_the_covariance():
    spectra = mar.cross_spectra(TRUTH, (np.arange(500) + 0.5) / 1000)
    np.testing.assert_allclose(
        spectra.real.mean(axis=0), VARProcess(TRUTH.coefficients, None, TRUTH.noise_covariance).acf(2)[0], atol=1e-9
    )


def test_the_correlated_terms_are_shares_of_the_true_spectrum():
    shares = mar.correlated_contribution(TRUTH, FREQUENCIES)["follower"]
    own = 0.7879 * np.abs(mar.frequency_response(TRUTH, FREQUENCIES)[:, 1, 0]) ** 2  # τ = 1 − 0.3/√2
    np.testing.assert_allclose(shares.driver, own / mar.cross_spectra(TRUTH, FREQUENCIES)[:, 1, 1].real, rtol=1e-4)
    with pytest.warns(UserWarning, match="negative"):
        assert (
            mar.correlated_contribution(mar.Model(LAGS, 0.7 + 0.3 * np.eye(3), list("abc")), FREQUENCIES).min(
                axis=None
            )
            < 0
        )


def test_the_terms_make_up_the_spectrum_when_the_noise_is_negatively_correlated():
    model = mar.Model(TRUTH.coefficients, TRUTH.noise_covariance * (2 * np.eye(len(TRUTH.names)) - 1), TRUTH.names)
    own = 0.7879 * np.abs(mar.frequency_response(model, FREQUENCIES)[:, 1, 0]) ** 2
    expected = own / mar.cross_spectra(model, FREQUENCIES)[:, 1, 1].real
    np.testing.assert_allclose(
        mar.correlated_contribution(model, FREQUENCIES)["follower"].driver, expected, rtol=1e-4
    )


@pytest.mark.parametrize("order", [0, 1, 2, 5])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_batched_shares_equal_the_plain_ones(order, size):
    model = mar.fit(SHORT.iloc[:, :size], order)
    batched = many_contributions(model.coefficients[None], model.noise_covariance[None], FREQUENCIES)
    np.testing.assert_allclose(batched[0], mar.power_contribution(model, FREQUENCIES), atol=1e-10)


def test_residual_correlations_have_both_sides():
    model = mar.fit(SHORT.assign(follower=-SHORT.follower), 2)
    row = mar.residual_correlations(model).loc["driver", "follower"]
    assert row.spearman == pytest.approx(stats.spearmanr(model.residuals.iloc[:, :2]).statistic) and row.kendall < 0
    assert row.spearman_p_positive == pytest.approx(1 - row.spearman_p / 2)


def test_residual_correlations_allow_for_the_fit():
    noise = np.random.default_rng(0).normal(size=(60, 22, 5))
    p = pd.concat(mar.residual_correlations(mar.fit(pd.DataFrame(each), 2, method="ols")) for each in noise)
    assert (p[["spearman_p", "kendall_p"]] < 0.05).mean().max() < 0.08


def test_unrelated_series_with_one_rhythm_beat_chance_no_more_often_than_they_should():
    shocks = np.random.default_rng(0).normal(size=(300, 144, 2))
    cycling = signal.lfilter([1], [1, -0.5, 0, 0, 0.45], shocks, axis=1)[:, 100:]
    p = [mar.chance_level(mar.fit(pd.DataFrame(each), 1), FREQUENCIES, 39, seed=1).p for each in cycling]
    assert 0.02 <= (np.array(p)[:, [0, 1], [1, 0]] <= 0.05).mean() <= 0.08


def test_chance_is_exceeded_by_the_true_link_and_seldom_by_others():
    fits = [mar.fit(LONG.iloc[50 * run : 50 * run + 50], 2) for run in range(120)]
    alarms = np.mean(
        [mar.chance_level(fit, FREQUENCIES, 39, seed=run).p <= 0.05 for run, fit in enumerate(fits)], axis=0
    )
    assert alarms[1, 0] > 0.6 and 0.01 < alarms[[0, 0, 1, 2, 2], [1, 2, 2, 0, 1]].mean() < 0.09


def test_noise_that_grows_with_the_stock_does_not_pass_for_a_link():
    rng, alarms = np.random.default_rng(0), []
    for run in range(150):
        stock = np.exp(1.2 * np.sin(np.arange(74) / 9) + rng.normal(0, 0.2, 74))
        fit = mar.fit(pd.DataFrame({"stock": stock, "catch": stock * rng.lognormal(0, 0.3, 74)}), 2)
        alarms.append(mar.chance_level(fit, FREQUENCIES, 39, seed=run).p.loc["stock", "catch"] <= 0.05)
    assert np.mean(alarms) < 0.13  # shuffling the residuals between years gives over 0.2


def test_bootstrap_bands_cover_the_truth():
    truth = mar.power_contribution(TRUTH, 0.125)[0, 1, 0]
    bands = [
        np.quantile(
            mar.bootstrap(mar.fit(LONG.iloc[200 * run : 200 * run + 200], 2), 0.125, 200)[:, 0, 1, 0],
            [0.025, 0.975],
        )
        for run in range(60)
    ]
    assert np.mean([low < truth < high for low, high in bands]) >= 0.85 and np.ptp(bands, axis=1).mean() < 0.4


def test_an_unstable_fit_is_flagged():
    with pytest.warns(UserWarning, match="unstable"):
        assert not mar.fit(pd.Series(1.3 ** np.arange(30) + SHORT.driver[:30]), 1, method="ols").stable


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (SHORT.assign(follower=SHORT.follower.drop([7, 8])), {}, "'follower' lacks 7, 8"),
        (SHORT.drop(20), {}, "'driver' lacks 20"),
        (SHORT, {"order": 12}, "largest usable order is 11"),
        (SHORT.assign(flat=3), {}, "'flat' is constant"),
        (SHORT.assign(twin=2 * SHORT.driver + 1), {}, r"\['driver', 'twin'\] duplicate"),
        (SHORT.assign(note="x"), {}, "'note' must hold numbers"),
        (SHORT, {"forbid": [("cod", "driver")]}, "Cannot forbid 'cod'"),
        (SHORT, {"method": "mle"}, "method must"),
    ],
)
def test_bad_input_is_named(frame, options, cause):
    with pytest.raises(InputError, match=cause):
        mar.fit(frame, **options)
