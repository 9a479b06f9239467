"""The pooled fit's errors, profiles and test, against other ways of computing them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from capelin_lib import InputError, maturation

ODD = pd.Series(np.arange(1972, 2020) % 2 == 1, range(1972, 2020))


@pytest.fixture
def ages(simulated):
    return [maturation.cohorts(simulated.length_age, age, catches=simulated.catches) for age in (1, 2, 3)]


@pytest.mark.parametrize("floor", [5e-5, 30])
def test_the_derivatives_match_finite_differences(ages, floor):
    cohorts, point = replace(ages[2], floor=floor), np.array([0.3, 13.5, 0.08])
    expected = optimize.approx_fprime(point, lambda at: np.log(cohorts.predict(*at)))
    np.testing.assert_allclose(maturation.fit(cohorts)._problem.design(point), expected, rtol=1e-4, atol=1e-6)


def test_the_profile_is_twice_the_loss_that_a_general_optimiser_finds(ages):
    fit = maturation.fit(ages[1], robust=False)
    p1, p2, p3 = fit.estimates
    held = optimize.minimize(
        lambda free: ages[1].negative_log_likelihood(0.6 * p1, *free),
        [p2, p3, fit.nu],
        method="Nelder-Mead",
        bounds=[(12, 16), (0, 0.5), (0.1, 1e3)],
    )
    deviance = maturation.profile(fit, "p1", [0.6 * p1]).deviance[0.6 * p1]
    assert deviance == pytest.approx(2 * (held.fun - fit.negative_log_likelihood), rel=0.01) and deviance > 0.1


def test_counting_the_same_fish_again_narrows_only_the_plain_errors(ages):
    once, plain, robust = *(maturation.fit(ages * n, robust=False) for n in (1, 4)), maturation.fit(ages * 4)
    errors = [fit.table.standard_error.to_numpy() for fit in (once, plain, robust)]
    assert errors[1] == pytest.approx(errors[0] / 2, rel=1e-3) and errors[2] == pytest.approx(errors[0], rel=0.3)
    value = once.estimates["p2"] + 0.1
    narrow, wide = (maturation.profile(fit, "p2", [value]).deviance[value] for fit in (plain, robust))
    assert narrow / wide == pytest.approx((errors[2][1] / errors[1][1]) ** 2, rel=1e-3)
    assert maturation.p_higher(ages * 4, "p1", ODD) == pytest.approx(maturation.p_higher(ages, "p1", ODD), abs=1e-3)


def test_the_score_test_matches_regressions_done_one_by_one(ages):
    cohorts, shared = ages[1], ("p1", "p2", "p3")
    point, n = maturation.fit(cohorts).estimates.to_numpy(), len(cohorts.observed)
    slopes = optimize.approx_fprime(point, lambda at: np.log(cohorts.predict(*at)))
    design = np.column_stack([slopes, slopes[:, 1] * ODD[cohorts.observed.index]])
    misses = cohorts.observed.to_numpy() / cohorts.predict(*point)
    gamma = sm.families.Gamma(sm.families.links.Log())
    whole = sm.GLM(misses, design, gamma).fit()
    kept = [~np.isin(range(n), [first, first + 1]) for first in range(-1, n)]
    moves = whole.params[-1] - np.array([sm.GLM(misses[k], design[k], gamma).fit().params[-1] for k in kept])
    t = whole.params[-1] / np.sqrt((n - 2) / (2 * n) * (moves**2).sum())
    skew, weights = (moves**3).sum() / 2 / ((moves**2).sum() / 2) ** 1.5, np.linalg.pinv(design)[-1]
    straightened = ((1 + skew * t / 3) ** 3 - 1) / skew + skew / 6
    expected = stats.t.sf(straightened, (weights**2).sum() ** 2 / (weights**4).sum())
    assert maturation.p_higher(cohorts, "p2", ODD, shared=shared) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("parameter", ["p1", "p2", "p3"])
def test_the_score_test_finds_a_planted_difference_and_its_direction(ages, parameter):
    truth, rng = pd.DataFrame({"p1": 0.3, "p2": 13.5, "p3": 0.06}, ODD.index), np.random.default_rng(0)
    truth.loc[ODD, parameter] *= 1.05 if parameter == "p2" else 1.5
    for place, part in enumerate(ages):
        exact = part.predict(*truth.loc[part.observed.index].to_numpy().T)
        ages[place] = replace(
            part, observed=pd.Series(exact * rng.gamma(400, 1 / 400, len(exact)), part.observed.index)
        )
    assert maturation.p_higher(ages, parameter, ODD) < 0.001
    assert maturation.p_higher(ages, parameter, ~ODD) > 0.999


def test_the_score_test_needs_two_kinds_of_year_and_a_real_parameter(ages):
    with pytest.raises(InputError, match="both kinds"):
        maturation.p_higher(ages, "p1", ODD | True)
    with pytest.raises(InputError, match="p1, p2 or p3"):
        maturation.p_higher(ages, "nu", ODD)


@pytest.mark.parametrize(("errors", "identified"), [(3.7, False), (4.2, True)])
def test_a_parameter_is_identified_if_its_interval_takes_under_half_of_its_range(ages, errors, identified):
    estimate, error = maturation.fit(ages).table.loc["p2", ["estimate", "standard_error"]]
    narrow = maturation.fit(ages, bounds={"p2": (estimate - errors * error, estimate + errors * error)})
    assert narrow.table.identified["p2"] == identified
