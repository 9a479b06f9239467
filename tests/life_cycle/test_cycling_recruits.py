import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, signal
from statsmodels.tools import numdiff
from statsmodels.tsa.arima_process import arma_acf

from capelin_lib import life_cycle
from capelin_lib.life_cycle.system import START, System

WEIGHTS = [1.35, -0.8]  # a cycle of nine years, whose partial autocorrelations are 0.75 and −0.8


def swing(rng, years):
    deviation = np.sqrt((1 - 0.75**2) * (1 - 0.8**2))
    return signal.lfilter([deviation], [1, *-np.array(WEIGHTS)], rng.normal(size=years + 100))[100:]


def cycling(seed, years=40, effect=0.0):
    """Counts at two ages, and a covariate that has the recruits' rhythm but its own luck."""
    rng = np.random.default_rng(seed)
    covariate = swing(rng, years + 1)
    recruits = swing(rng, years + 1) + 0.4 * rng.normal(size=years + 1) + effect * covariate
    logs = np.c_[recruits[1:], recruits[:-1] - 1 + 0.2 * rng.normal(size=years)] + 0.2 * rng.normal(size=(years, 2))
    return pd.DataFrame(np.exp(logs), columns=[1, 2]), pd.DataFrame({"x": covariate[1:]})


@pytest.fixture(scope="module")
def long():
    return life_cycle.fit(cycling(0, 1200)[0], cycles=True)


def test_a_long_record_gives_back_its_cycle(long):
    found = long.noise.estimate[["recruitment", "memory", "second memory", "recruitment, one year"]]
    assert found.tolist() == pytest.approx([1, 0.75, -0.8, 0.4], abs=0.07)


def test_a_simulated_stock_keeps_the_cycle(long):
    recruits = np.log(life_cycle.simulate(long)[1][1])
    expected = arma_acf([1, *-np.array(WEIGHTS)], [1], 5)[1:] / (1 + 0.4**2)
    assert sm.tsa.acf(recruits, nlags=4)[1:] == pytest.approx(expected, abs=0.08)


def test_a_forecast_carries_the_cycle_on(long):
    recruits = np.log(long.numbers[1]).to_numpy()
    peer = sm.tsa.SARIMAX(recruits - recruits.mean(), order=(2, 0, 0), measurement_error=True)
    expected = peer.filter([*WEIGHTS, 0.4**2, (1 - 0.75**2) * (1 - 0.8**2)]).get_forecast(5)
    for start in None, long.numbers.iloc[-40:]:
        drawn = np.log(life_cycle.forecast(long, 5, numbers=start, draws=3000)[1]).groupby("year")
        assert drawn.mean().to_numpy() - recruits.mean() == pytest.approx(expected.predicted_mean, abs=0.15)
        assert drawn.std().to_numpy() == pytest.approx(np.hypot(expected.se_mean, 0.2), rel=0.1)


def test_the_filter_agrees_with_generalised_least_squares_written_out():
    numbers, covariate = cycling(1, 25, effect=0.5)
    fit = life_cycle.fit(numbers, recruitment=covariate, cycles=True)
    size, shared, own, survey_shared, survey_own, one, two, luck = fit.noise.estimate
    eye, back, ones = np.eye(25), np.eye(25, k=-1), np.ones(25)
    recruits = size**2 * linalg.toeplitz(arma_acf([1, -one * (1 - two), -two], [1], 25)) + luck**2 * eye
    loading = np.vstack([eye, back])
    covariance = loading @ recruits @ loading.T
    covariance += np.kron(np.diag([0, shared**2 + own**2]) + survey_shared**2 + survey_own**2 * np.eye(2), eye)
    design = np.c_[loading @ np.c_[ones, covariate], np.r_[0 * ones, back @ ones], np.eye(50)[25]]
    expected = sm.GLS(np.log(numbers).to_numpy().ravel("F"), design, covariance).fit().params[1]
    assert fit.effects.estimate.item() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_is_that_of_the_filters_likelihood(seed):
    rng = np.random.default_rng(seed)
    logs = rng.normal(size=(30, 2 + seed))
    logs[rng.random(logs.shape) < 0.1] = np.nan
    system = System(logs, -rng.random(logs.shape), *rng.normal(size=(2, 30, seed % 2)), cycles=True)
    anywhere = START + rng.normal(0, 0.5, len(START))
    expected = numdiff.approx_fprime(anywhere, system.cost, 1e-3, centered=True)
    assert system.smoothed(anywhere).gradient == pytest.approx(expected, rel=1e-4, abs=1e-3)


def test_by_default_the_interval_of_a_covariate_that_shares_the_rhythm_holds_its_effect():
    """An effect of 1, where no score test helps. A fit without cycles misses it far more often."""
    misses = {"default": 0, "without": 0}
    for seed in range(50):
        numbers, covariate = cycling(seed, effect=1)
        for name, options in {"default": {}, "without": {"cycles": False}}.items():
            row = life_cycle.fit(numbers, recruitment=covariate, **options).effects.iloc[0]
            misses[name] += not row.low <= 1 <= row.high
    assert misses["default"] <= 4 < 8 <= misses["without"]


def test_an_idle_term_seldom_passes_and_its_interval_excludes_zero_only_then():
    """Without cycles, the score test is all that protects it."""
    fits = [life_cycle.fit(numbers, recruitment=x, cycles=False) for numbers, x in map(cycling, range(40))]
    for rows in [fit.test("recruitment", ["x"]) for fit in fits], [fit.effects.iloc[0] for fit in fits]:
        found = pd.DataFrame(rows)
        assert (found.p < 0.05).sum() <= 4 and (found.low * found.high > 0).equals(found.p < 0.05)


def test_the_interval_of_a_small_noise_reaches_down_to_it():
    """The penalty lifts its estimate. In these stocks the survey has no error that the ages share."""
    lows = [life_cycle.fit(cycling(seed)[0]).noise.low["survey, all ages"] for seed in range(20)]
    assert lows.count(0) >= 18


def test_recruits_that_wander_far_do_not_stop_the_search_on_a_limit():
    rng = np.random.default_rng(0)
    recruits = 2 * rng.normal(size=101).cumsum()
    fit = life_cycle.fit(pd.DataFrame(np.exp(np.c_[recruits[1:], recruits[:-1]] + rng.normal(0, 0.1, (100, 2)))))
    assert fit.converged and not fit.noise.on_bound.any() and fit.noise.estimate["recruitment"] > np.exp(1.5)


def test_a_covariate_that_cycles_and_acts_is_still_found():
    numbers, covariate = cycling(0, effect=2)
    fit = life_cycle.fit(numbers, recruitment=covariate, cycles=True)
    assert fit.effects.p.item() == pytest.approx(fit.test("recruitment", ["x"]).p)
    assert fit.effects.p.item() < 0.05


def test_without_noise_or_memory_the_test_is_near_that_of_least_squares():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(300, 3)), columns=["a", "b", "beside"])
    recruits = 0.15 * x.a + 0.1 * x.b + 2 * x.beside + rng.normal(size=300)
    logs = pd.DataFrame({1: recruits, 2: recruits.shift()}) + 0.05 * rng.normal(size=(300, 2))
    expected = sm.OLS(recruits, sm.add_constant(x)).fit().f_test("a = 0, b = 0").pvalue
    found = life_cycle.fit(np.exp(logs), recruitment=x)._score_test(["a", "b"])
    assert np.log(found) == pytest.approx(np.log(expected), rel=0.2)


def test_the_score_takes_its_noise_from_a_fit_without_the_term():
    """Only a strong term shows it, by taking much of the noise away."""
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"x": rng.normal(size=150)})
    recruits = x.x + rng.normal(size=150)
    logs = pd.DataFrame({1: recruits, 2: recruits.shift()}) + 0.05 * rng.normal(size=(150, 2))
    expected = sm.OLS(recruits, sm.add_constant(x)).fit().pvalues.x
    found = life_cycle.fit(np.exp(logs), recruitment=x)._score_test(["x"])
    assert np.log(found) == pytest.approx(np.log(expected), rel=0.2)


def test_a_forecast_restarted_from_the_fitted_record_is_as_wide_as_one_that_runs_on():
    """Recruits that wander leave their mean in doubt, but not their latest number."""
    rng = np.random.default_rng(0)
    recruits = 0.3 * rng.normal(size=31).cumsum()
    numbers = pd.DataFrame(np.exp(np.c_[recruits[1:], recruits[:-1]] + rng.normal(0, 0.1, (30, 2))))
    fit = life_cycle.fit(numbers)
    restarted, run_on = (
        np.log(life_cycle.forecast(fit, 1, numbers=start, draws=4000)[1]) for start in (numbers, None)
    )
    assert restarted.std() == pytest.approx(run_on.std(), rel=0.1)
