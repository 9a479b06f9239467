"""The noise, criteria, tests and intervals, against answers known by other means."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from capelin_lib import InputError, mar
from capelin_lib.mar import uncertainty

FREQUENCIES = np.linspace(0, 0.5, 11)
TRUTH = mar.Model(
    [[[0.6, 0, 0], [0.5, 0.4, 0], [0, 0, 0.3]]], np.diag([1, 4, 9]), ["driver", "follower", "bystander"]
)
SHORT = mar.simulate(TRUTH, 40) + 10
WHITE = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 2)))


@pytest.mark.parametrize("forbid", [(), [("follower", "driver")]])
def test_burgs_noise_is_that_of_its_errors_of_prediction(forbid):
    model, x = mar.fit(SHORT, 2, forbid=forbid), (SHORT - SHORT.mean()).to_numpy()
    errors = x[2:] - x[1:-1] @ model.coefficients[0].T - x[:-2] @ model.coefficients[1].T
    np.testing.assert_allclose(model.noise_covariance, errors.T @ errors / 38)


def test_burgs_criteria_are_the_textbook_ones():
    order = np.arange(4)
    misfit = np.log([np.linalg.det(mar.fit(SHORT, each).noise_covariance) for each in order])
    aic = 40 * misfit + 18 * order
    aicc = 40 * (misfit + 3 * (40 + 2 * order) / (36 - 4 * order))
    np.testing.assert_allclose(
        mar.fit(SHORT, max_order=3).criteria.T, [aic - aic.min(), aicc - aicc.min()], atol=1e-8
    )


@pytest.mark.parametrize("forbid", [(), [("bystander", "follower")]])
@pytest.mark.parametrize(
    ("years", "order", "own"), [(23, 1, [2]), (24, 1, [2, 3]), (23, 2, [3]), (40, 2, [3, 4]), (40, 4, [5])]
)
def test_grangers_test_is_statsmodels_robust_f_test(forbid, years, order, own):
    record, lags = SHORT[:years], list(range(1, order + 1))
    p = mar.granger(mar.fit(record, order, forbid=forbid))
    sources = record.drop(columns=[source for source, _ in forbid])
    lagged = sources.shift(lags).join(record[["follower"]].shift(own)).assign(constant=1).dropna()
    regression = OLS(record.follower[own[-1] :], lagged).fit(cov_type="HC3")
    theirs = regression.f_test(", ".join(f"driver_{lag} = 0" for lag in lags))
    assert p.loc["follower", "driver"] == pytest.approx(theirs.pvalue)
    assert (p.loc["follower", "bystander"] == 1) == bool(forbid) and np.isnan(np.diag(p)).all()


def test_a_correlations_p_value_loses_a_degree_of_freedom_for_each_coefficient():
    plain = stats.pearsonr(SHORT.driver, SHORT.bystander)
    assert mar.correlation_p(plain.statistic, 40, 3, 0) == pytest.approx(plain.pvalue)
    t = stats.t.isf(0.025, 30)  # 42 residuals, less 10 coefficients and the usual 2
    assert mar.correlation_p(-t / np.hypot(t, 30**0.5), 44, 5, 2) == pytest.approx(0.05)


def test_the_chance_level_of_white_noise_is_chi_squared():
    """With one lag, a source's share is its coefficient squared, and that is about χ²(1)/n."""
    chance = mar.chance_level(mar.fit(WHITE, 1), FREQUENCIES, 2000)
    assert 400 * chance.level[:, 0, 1].mean() == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.2)
    assert 400 * chance.mean[0, 1] == pytest.approx(1, rel=0.2)
    assert chance.p.iloc[0, 1] == pytest.approx(mar.granger(mar.fit(WHITE, 1)).iloc[0, 1], abs=0.05)


def test_an_interval_reaches_half_as_far_again_as_the_refits_do_on_either_side():
    refits = np.linspace([0, 0], [1, 1], 1001)
    np.testing.assert_allclose(mar.interval([0.2, 0.9], refits), [[-0.9625, -0.4125], [1.3625, 2.2125]])
    np.testing.assert_allclose(mar.interval(0.5, refits[:, 0], level=0.9), [-0.175, 1.175])


def test_fits_that_end_together_share_their_random_factors():
    whole, later = (mar.bootstrap(mar.fit(WHITE[start:], 1), 0.1, 200)[:, 0, 0, 1] for start in (0, 5))
    assert np.corrcoef(whole, later)[0, 1] > 0.8


def test_a_refit_is_an_ordinary_fit_to_a_rebuilt_series():
    """With no lags, a copy is the data with random signs, and its fit must remove the copy's own mean."""
    model = mar.fit(SHORT, 0)
    factors = np.random.default_rng(0).choice([-1, 1], (40, 1))
    with mock.patch.object(uncertainty, "estimate", wraps=uncertainty.estimate) as estimate:
        residuals = model.anomalies / model.anomalies.std(axis=0)
        next(uncertainty._refits(model, model.coefficients, residuals, factors, FREQUENCIES))
    copy = factors[::-1] * model.anomalies / model.anomalies.std(axis=0)
    np.testing.assert_allclose(estimate.call_args.args[0][0], copy - copy.mean(axis=0))


@pytest.mark.parametrize(("years", "order"), [(12, 1), (13, 2), (16, 2), (17, 3)])
def test_the_largest_order_leaves_two_more_errors_than_series_after_the_coefficients(years, order):
    assert mar.largest_order(SHORT[:years]) == order


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mar.granger(mar.fit(SHORT, 0)), "no links"),
        (lambda: mar.interval(0.5, [0.4, 0.6], level=95), "between 0 and 1"),
        (lambda: mar.correlation_p(0.3, 12, 5, 2), "too high"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
