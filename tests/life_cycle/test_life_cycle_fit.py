import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, optimize, stats
from statsmodels.tools import numdiff

from capelin_lib import InputError, life_cycle
from capelin_lib.life_cycle.regression import Stage, regress
from capelin_lib.life_cycle.system import START, System

from .stocks import TRUTH, stock


@pytest.fixture(scope="module")
def short():
    tables = stock(1, 30)[0]
    return tables, life_cycle.fit(**tables)


def test_a_long_record_gives_back_the_effects_and_the_noise():
    tables, _ = stock(0, 1500)
    fit = life_cycle.fit(**tables, cycles=False)
    assert fit.converged
    assert fit.effects.estimate[list(TRUTH)].tolist() == pytest.approx(list(TRUTH.values()), abs=0.025)
    assert fit.noise.estimate.tolist() == pytest.approx([0.4, 0.2, 0.1, 0.3, 0.15, 0.5], abs=0.05)
    assert fit.residuals.std().tolist() == pytest.approx([1, 1, 1], abs=0.06)


def test_the_filter_agrees_with_generalised_least_squares_written_out():
    tables = stock(2, 20, ages=2)[0]
    logs, x, w = np.log(tables["numbers"]), tables["recruitment"].predator, tables["survival"].disease
    fit = life_cycle.fit(tables["numbers"], recruitment=x.to_frame(), survival=w.to_frame(), cycles=False)
    recruits, shared, own, survey_shared, survey_own, memory = fit.noise.estimate
    back, eye, ones, zeros = np.eye(20, k=-1), np.eye(20), np.ones(20), np.zeros(20)
    loading = np.vstack([eye, back])
    covariance = recruits**2 * loading @ linalg.toeplitz(memory ** np.arange(20)) @ loading.T
    covariance += np.kron(np.diag([0, shared**2 + own**2]) + survey_shared**2 + survey_own**2 * np.eye(2), eye)
    design = np.c_[loading @ np.c_[ones, x], np.r_[zeros, back @ ones], np.r_[zeros, back @ w], np.eye(40)[20]]
    expected = sm.GLS(logs.to_numpy().ravel("F"), design, covariance).fit().params[[1, 3]]
    assert fit.effects.estimate.tolist() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_gradient_and_the_curvature_are_those_of_the_filters_likelihood(seed):
    rng, ages = np.random.default_rng(seed), 2 + seed % 4
    logs = rng.normal(size=(30, ages))
    logs[rng.random(logs.shape) < 0.1 * (seed % 3)], logs[7] = np.nan, np.nan
    system = System(logs, -rng.random(logs.shape), rng.normal(size=(30, seed % 2)), rng.normal(size=(30, seed % 3)))
    anywhere, best = START[:6] + rng.normal(0, 0.5, 6), system.search(0).x
    expected = numdiff.approx_fprime(anywhere, system.cost, 1e-3, centered=True)
    assert system.smoothed(anywhere).gradient == pytest.approx(expected, rel=1e-4, abs=1e-3)
    curvatures = np.linalg.eigvalsh(numdiff.approx_hess3(best, system.cost, 0.01)).clip(0.5)
    assert 1 / np.linalg.eigvalsh(system.doubt(system.around(best)))[::-1] == pytest.approx(curvatures, rel=0.02)


def test_the_filter_alone_gives_the_smoothers_last_state(short):
    fit = short[1]
    state, covariance = fit._system.last_state(fit._params, fit._doubt)
    assert state == pytest.approx(fit._states[-1]) and covariance == pytest.approx(fit._covariance[-1], abs=1e-8)


@pytest.mark.parametrize(("seed", "years", "ages"), [(19, 15, 7), (73, 15, 5), (97, 30, 8)])
def test_numbers_without_survey_error_are_fitted_to_the_optimum(seed, years, ages):
    """As an assessment gives them. Rounding then blurs the likelihood, and differences of it mislead a search."""
    fit = life_cycle.fit(**stock(seed, years, ages=ages, noise=(0.8, 0.1, 0.05, 0, 0))[0])
    simplex = optimize.minimize(fit._system.cost, fit._params, method="Nelder-Mead", bounds=[(-6, 2.5)] * 8)
    assert fit.converged and fit._system.cost(fit._params) < simplex.fun + 0.05


def test_a_noise_on_a_limit_of_the_search_is_marked(short):
    exact = life_cycle.fit(**stock(0, 40, ages=6, noise=(0.5, 0.2, 0, 0, 0))[0]).noise.on_bound
    assert exact["survey, one age"] and not exact["recruitment"] and not short[1].noise.on_bound.any()


def test_a_low_count_is_put_down_to_the_survey_only_if_the_fish_come_back():
    tables, true = stock(3, 80, noise=(0.4, 0.2, 0.05, 0.3, 0.05))
    missed, lost = true.copy(), true.copy()
    missed.loc[1990] /= 3
    for later in range(3):
        lost.loc[1990 + later, 1 + later :] /= 3
    noisy = tables["numbers"] / true
    noisy.loc[1988:1993] = 1
    missed, lost = (life_cycle.fit(**tables | {"numbers": n * noisy}).numbers.loc[1990, 2] for n in (missed, lost))
    assert true.loc[1990, 2] / 3 < lost < 0.9 * missed < true.loc[1990, 2]


def test_gaps_are_filled_with_wider_intervals():
    tables, true = stock(4)
    tables["numbers"] = tables["numbers"].drop([1960, 1970])
    tables["numbers"].loc[1980, 3] = 0
    tables["recruitment"] = tables["recruitment"].iloc[3:]
    fit = life_cycle.fit(**tables)
    assert fit.numbers.index.equals(true.index) and np.isnan(fit.residuals.loc[1980, 3])
    assert (fit.deviations.loc[1970] > fit.deviations.loc[1975]).all()
    assert (np.log(fit.numbers / true).abs() < 3 * fit.deviations).loc[[1960, 1970, 1980]].all(axis=None)


def test_units_order_and_seed_do_not_matter(short):
    tables, fit = short
    other = tables | {name: 1e9 * tables[name].iloc[::-1, ::-1] for name in ("numbers", "catches")}
    again = life_cycle.fit(**other | {"recruitment": 1000 * tables["recruitment"] + 5}, seed=7)
    assert again.effects.p.tolist() == pytest.approx(fit.effects.p.tolist(), rel=0.02)
    assert 1000 * again.effects.estimate.iloc[0] == pytest.approx(fit.effects.estimate.iloc[0], rel=1e-3)
    assert again.numbers.to_numpy() == pytest.approx(1e9 * fit.numbers.to_numpy(), rel=1e-3)


def test_the_test_of_one_covariate_is_its_effect_per_deviation(short):
    tables, fit = short
    found, effect = fit.test("recruitment", ["predator"]), fit.effects.loc["recruitment", "predator"]
    spread = tables["recruitment"].predator.std()
    assert found[:4].tolist() == pytest.approx([*(effect[:3] * spread), effect.p])
    assert found.detectable == pytest.approx((found.high - found.estimate) * 2.8 / 1.96, rel=0.03)
    assert fit.test("recruitment", ["predator"], level=0.001).detectable > 1.4 * found.detectable


def test_a_term_of_two_covariates_gets_the_f_test_of_least_squares():
    x = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)) * [1, 5, 1], columns=["a", "b", "noise"])
    ols = sm.OLS(0.3 * x.a + 0.05 * x.b + x.noise, sm.add_constant(x[["a", "b"]])).fit()
    found = Stage(
        x[["a", "b"]], ols.params.to_numpy()[1:], ols.cov_params().to_numpy()[1:, 1:], np.full(2, 37)
    ).test(["a", "b"], 0.05)
    assert [found["p"], found["estimate"]] == pytest.approx([ols.f_pvalue, ols.fittedvalues.std()])
    assert (found["low"] > 0) <= (found["p"] < 0.05)


def test_the_regression_agrees_with_statsmodels_across_gaps():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"x": rng.normal(size=400)})
    y = 2 + 0.5 * x.x + sm.tsa.arma_generate_sample([1, -0.7], [1], 400, distrvs=rng.standard_normal)
    y[rng.random(400) < 0.2] = np.nan
    found, expected = regress(y, x), sm.tsa.ARIMA(y, x, (1, 0, 0)).fit(cov_type="oim")
    assert [found.stage.estimates[0], found.memory] == pytest.approx(
        expected.params[["x", "ar.L1"]].tolist(), abs=0.01
    )
    row = found.stage.effects().loc["x"]
    assert (row.high - row.estimate) / stats.norm.ppf(0.975) == pytest.approx(expected.bse["x"], rel=0.05)


def test_weights_that_never_change_have_no_effects(short):
    numbers = short[0]["numbers"]
    assert life_cycle.fit(numbers, weights=0 * numbers + [1, 2, 3]).effects.empty


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: {"numbers": t["numbers"].iloc[:8]}, "too short: 8 years"),
        (lambda t: {"numbers": t["numbers"][[1]]}, "two ages"),
        (lambda t: {"numbers": t["numbers"][[1, 3]]}, "follow one another"),
        (lambda t: {"numbers": -t["numbers"]}, "negative"),
        (lambda t: {"numbers": t["numbers"] * [1, 1, 0]}, r"ages \[3\]"),
        (lambda t: {"numbers": t["numbers"].iloc[::2]}, "a year later"),
        (lambda t: {"numbers": t["numbers"].to_numpy()}, "DataFrame"),
        (lambda t: {"numbers": pd.concat([t["numbers"]] * 2)}, "repeats"),
        (lambda t: {"maturing": 100 * t["maturing"]}, "shares"),
        (lambda t: {"weights": t["weights"].add_prefix("w")}, "shares no year and age"),
        (lambda t: {"recruitment": 0 * t["recruitment"]}, "'predator' is constant"),
        (lambda t: {"recruitment": t["recruitment"].reset_index(drop=True)}, "fewer than five"),
        (lambda t: {"recruitment": t["recruitment"].eval("twice = 2 * predator")}, "told apart"),
        (lambda t: {"survival": t["survival"] * np.inf}, "infinite"),
        (lambda t: {"weights": None, "growth": t["survival"]}, "need weights"),
    ],
)
def test_bad_input_is_refused_with_its_cause(short, change, message):
    with pytest.raises(InputError, match=message):
        life_cycle.fit(**short[0] | change(short[0]))


@pytest.mark.parametrize("cycles", [False, True])
def test_a_fit_that_is_saved_or_copied_draws_the_same_histories(short, cycles):
    fit = life_cycle.fit(**short[0], cycles=cycles)
    copies = pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit)
    drawn, *others = (life_cycle.histories(each, draws=20).total for each in (fit, *copies))
    for other in others:
        pd.testing.assert_frame_equal(other, drawn)
