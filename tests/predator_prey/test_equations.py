"""A reader's own equations, against independent solvers and closed forms."""

import math
import types
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special

from capelin_lib import InputError, data
from capelin_lib import predator_prey as pp
from capelin_lib.predator_prey import comparison

USUAL = {"a": 1.0, "b": 1.0, "c": 0.8, "d": 1.0, "e": 0.05, "h": 0.1}


def saturating(t, x, y, x_then, a, b, c, d, e, h, k):
    return x * (a - e * x - b * y / (1 + k * x)), y * (d * x_then / (1 + k * x_then) - c - h * y)


def seasonal(t, x, y, x_then, a, b, c, swing=0.6):
    return x * (a * (1 + swing * np.sin(2 * np.pi * t)) - b * y), y * (x_then - c - 0.2 * y)


def late_crowding(t, x, y, x_then, r, inflow):
    """The delay is in the prey's own equation, and the predator arrives from outside."""
    eaten = np.where(x > 0, x**2 / (1 + x**2), 0)
    return [r * x * (1 - x_then / 3) - eaten * y, inflow + y * (math.tanh(x) - 1)]


MODELS = [
    (saturating, USUAL | {"k": 0.2}, 2.0, 1.0, 0.3),
    (seasonal, {"a": 1.2, "b": 0.9, "c": 0.7}, 1.5, 0.6, 0.17),
    (late_crowding, {"r": 1.4, "inflow": 0.1}, 1.0, 0.0, 0.9),
]


def method_of_steps(equations, rates, prey0, predator0, times, delay):
    """SciPy solves one delay at a time, and reads the delayed prey from the stretch before."""
    stretches, start, state = [lambda t: (prey0, predator0)], times[0], [prey0, predator0]
    while start < times[-1]:

        def slopes(t, now, past=stretches[-1]):
            return equations(t, *now, past(t - delay)[0], **rates)

        options = {"dense_output": True, "rtol": 1e-12, "atol": 1e-14}
        found = integrate.solve_ivp(slopes, (start, start + delay), state, "DOP853", **options)
        stretches.append(found.sol)
        start, state = start + delay, found.y[:, -1]
    return np.array([stretches[math.ceil((t - times[0]) / delay)](t) for t in times])


@pytest.mark.parametrize(
    ("equations", "rates", "prey0", "predator0", "delay"), MODELS, ids=lambda m: getattr(m, "__name__", "")
)
def test_a_path_agrees_with_the_method_of_steps_to_a_millionth(equations, rates, prey0, predator0, delay):
    times = 1990.25 + np.linspace(0, 20.03, 41)
    exact = method_of_steps(equations, rates, prey0, predator0, times, delay)
    assert pp.simulate(rates, prey0, predator0, times, delay, equations=equations).to_numpy() == pytest.approx(
        exact, 1e-6
    )
    table = pd.DataFrame({**rates, "prey0": prey0, "predator0": predator0, "delay": [0, delay] * 10})
    assert pp.simulate_many(table, times, equations=equations)[-1] == pytest.approx(exact, 1e-6)


def test_a_changed_constant_or_helper_is_never_served_stale():
    scope = {}
    exec("K = 1\ndef loss(y): return K * y\ndef decay(t, x, y, x_then): return 0, -loss(y)", scope)
    for change, rate in ("", 1), ("K = 2", 2), ("def loss(y): return 1.5 * K * y", 3):
        exec(change, scope)
        assert pp.simulate({}, 1, 1, [0, 1], equations=scope["decay"]).predator[1] == pytest.approx(math.exp(-rate))


def test_a_module_of_the_readers_and_a_tuple_of_arrays_are_read_afresh():
    mine = types.ModuleType("mine")
    exec("__file__ = 'mine.py'\nimport numpy as np\nK = 1.0\ndef exp(z): return np.exp(z)", vars(mine))
    tables = (np.ones(1),)

    def decay(t, x, y, x_then):
        return 0, -mine.K * mine.exp(0.0) * tables[0][0] * y

    for mine.K, tables[0][0] in (1.0, 1), (2.0, 1), (2.0, 3):
        found = pp.simulate({}, 1, 1, [0, 1], equations=decay).predator[1]
        assert found == pytest.approx(math.exp(-mine.K * tables[0][0]))


def test_what_compiling_or_a_later_edit_would_change_is_refused():
    scope, series = {}, pd.Series([1.0, 0.9, 0.8])
    exec("K = 10\ndef decay(t, x, y, x_then): return 0, -y * K**-1", scope)
    with pytest.raises(InputError, match="write 10.0 for 10"):
        pp.evaluate(series, {}, 1, equations=scope["decay"])
    scope["K"] = 10.0
    model = pp.evaluate(series, {}, 1, equations=scope["decay"])
    assert model.predict([5]).predator[5] == pytest.approx(math.exp(-0.5))
    scope["K"] = 5.0
    with pytest.raises(InputError, match="has changed since this fit"):
        model.predict([5])


def test_a_short_season_is_not_stepped_over_and_an_error_spoils_only_its_own_row():
    harvests = [0.0, 0.0, 5.0]

    def fished(t, x, y, x_then):
        return 0.0, -harvests[int(t) + int(x) - 1] * y * (0.3 < t % 1 < 0.31)

    table = pd.DataFrame({"prey0": [1.0, 9.0], "predator0": 1.0, "delay": 0.0})
    paths = pp.simulate_many(table, [0, 2.9], equations=fished)
    assert paths[0, 1, 1] == pytest.approx(math.exp(-0.05), 1e-6) and np.isnan(paths[1]).all()
    with pytest.raises(InputError, match="fished fails at t = 0, x = 9 and y = 1, with IndexError"):
        pp.simulate({}, 9, 1, [0, 1], equations=fished)


@pytest.mark.parametrize(
    ("equations", "rates", "said"),
    [
        (lambda t, x, y, x_then: (special.gammainc(x, y), y), {}, "cannot be compiled for its use of gammainc"),
        (lambda t, x, y, x_then: (x * growth, y), {}, "NameError: name 'growth' is not defined"),  # noqa: F821
        (lambda t, x, y, x_then: x * y, {}, "must return two numbers"),
        (lambda x, y: (x, y), {}, "must name each of its arguments"),
        (lambda t, x, y, a, b: (a * x, b * y), {"b": 1}, "has a where the delayed prey belongs"),
        (saturating, USUAL, "no value for k: the rates of saturating are a, b, c, d, e, h, k"),
        (saturating, USUAL | {"k": 0, "K": 1}, "no use for K"),
        ("saturating", {}, "must be a plain function"),
    ],
)
def test_equations_that_cannot_be_used_are_refused_in_plain_words(equations, rates, said):
    with pytest.raises(InputError, match=said):
        pp.simulate(rates, 1, 1, [0, 1], equations=equations)


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ((1, 0, 0), "blows up near t = 1,"),
        ((0, 1, 0), "falls below zero near t = [12]"),
        ((0, 0, -1), "not a number"),
    ],
)
def test_a_path_that_ends_says_how_and_when(rates, said):
    def fates(t, x, y, x_then, boom, catch, root):
        return boom * x**2 + np.sqrt(root), -catch

    with pytest.raises(InputError, match=said):
        pp.simulate(dict(zip(["boom", "catch", "root"], rates, strict=True)), 1, 1, [0, 2], equations=fates)


@pytest.mark.parametrize("size", [1e-4, 1, 1e7])
def test_without_saturation_the_equilibrium_and_the_critical_delay_are_the_closed_forms(size):
    for a, b, c, d, e, h in np.random.default_rng(0).uniform([0.5] * 4 + [0] * 2, [2] * 4 + [0.1] * 2, (3, 6)):
        rates = pp.Rates(a, b / size, c, d, e, h / size)
        own = vars(rates) | {"k": 0}
        assert pp.equilibrium(own, equations=saturating) == pytest.approx(pp.equilibrium(rates), 1e-8)
        assert pp.critical_delay(own, equations=saturating) == pytest.approx(pp.critical_delay(rates), 1e-6)


def test_a_delay_in_the_preys_own_growth_turns_it_unstable_at_hutchinsons_limit():
    def hutchinson(t, x, y, x_then, r):
        return r * x * (1 - x_then), y * (x - y)

    assert pp.critical_delay({"r": 0.7}, equations=hutchinson) == pytest.approx(math.pi / 2 / 0.7, 1e-6)


def test_a_disturbance_fades_below_the_critical_delay_and_grows_above():
    rates = USUAL | {"k": 0.03}
    (x, y), critical = (find(rates, equations=saturating) for find in (pp.equilibrium, pp.critical_delay))
    for factor, grows in (0.98, False), (1.02, True):
        path = pp.simulate(rates, 1.001 * x, y, np.arange(0, 2000, 0.1), factor * critical, equations=saturating)
        assert (np.ptp(path.predator.loc[1900:]) > np.ptp(path.predator.loc[100:200])) == grows


def test_no_critical_delay_is_given_where_time_acts_or_two_rests_are_stable():
    def twofold(t, x, y, x_then):
        return -x * (x - 1) * (x - 2) * (x_then - 3), y * (x - y)

    with pytest.raises(InputError, match="seasonal depends on t, so it has no equilibrium and no critical delay"):
        pp.critical_delay(MODELS[1][1], equations=seasonal)
    with pytest.raises(InputError, match=r"\(1, 1\) and \(2, 2\) and \(3, 3\), of which 2 are stable"):
        pp.critical_delay({}, equations=twofold)


def test_saturating_feeding_on_the_survey_shortens_the_critical_delay_and_improves_the_fit(survey):
    row, series = data.published("dde_delay_table1").loc[3], survey.biomass.loc[1990:2018, 3]
    assert pp.critical_delay({**row[list(USUAL)], "k": 0.02}, equations=saturating) == pytest.approx(
        0.0848, abs=1e-4
    )
    for seed in range(3):
        found = pp.fit(series, equations=saturating, bounds={"k": (0.2, 0.2), "delay": (0, 0)}, seed=seed)
        assert found.sse < 2.425


def test_a_test_and_a_profile_find_the_valleys_that_a_fit_does(survey):
    series, options = survey.biomass.loc[1990:2018, 3], {"equations": saturating}
    bounds = {"k": (0, 1), "delay": (0, 0)}
    full, held = (pp.fit(series, bounds=bounds | {"k": k}, **options) for k in [(0, 1), (0, 0)])
    found = pp.compare(series, {"k": (0, 0)}, bounds=bounds, replicates=0, **options).deviance
    assert found == pytest.approx(len(series) * math.log(held.sse / full.sse), abs=1)
    assert pp.profile(full, "k", [0, 0.4, 1]).deviance[0.4] < found / 3


def test_a_nested_model_never_fits_better_than_the_one_that_contains_it(simulated):
    def sse(**bounds):
        options = {"equations": saturating, "starts": 6, "bounds": {"k": (0, 1)} | bounds}
        return pp.fit(simulated.biomass.loc[2000:2015, 2], **options).sse

    assert sse() <= min(sse(k=(0, 0)), sse(delay=(0, 0))) * (1 + 1e-7)


def test_generous_bounds_on_a_new_rate_fit_no_worse_than_tight_ones(survey):
    def sse(top):
        bounds = {"k": (0, top), "delay": (0, 0)}
        return pp.fit(survey.biomass.loc[1990:2018, 3], equations=saturating, bounds=bounds).sse

    assert sse(100) <= sse(1) * (1 + 1e-7)


def test_a_fit_carries_its_equations_to_the_profile_the_bootstrap_and_the_test():
    truth = {"a": 1.2, "b": 0.9, "c": 0.7, "swing": 0.0}
    path = pp.simulate(truth, 1.5, 0.6, range(2000, 2016), equations=seasonal).predator
    series = path * np.exp(0.002 * np.r_[0, np.random.default_rng(0).normal(size=15)])
    options = {"equations": seasonal, "delay": False, "bounds": {"swing": (0, 0)}}
    found = pp.fit(series, starts=20, **options)
    assert (
        found.rates == pytest.approx(truth, abs=0.1)
        and found.predict([2003]).predator.iloc[0] == found.fitted[2003]
    )
    deviance = pp.profile(found, "c", [0.3], starts=4).deviance
    assert deviance.iloc[0] > 10 and deviance.iloc[1] == pytest.approx(0, abs=1e-3)
    assert pp.simulate_many(pp.bootstrap(found, 5), series.index, equations=seasonal)[:, :, 1].mean(
        0
    ) == pytest.approx(path, 0.1)
    assert pp.simulate_noisy(found, survey=0, stock=0)[0].tolist() == pytest.approx(found.fitted.tolist(), 0.01)
    test = pp.compare(series, {"c": (0.3, 0.3)}, replicates=2, **options)
    assert test.deviance > 10 and len(test.simulated) == 2 and test.simulated.max() < test.deviance
    with pytest.raises(InputError, match=r"The rate k needs limits, as in bounds=\{'k': \(0, 1\)\}"):
        pp.fit(series, equations=saturating)


def test_the_stocks_that_a_test_simulates_follow_the_readers_equations(monkeypatch):
    truth = {"a": 1.2, "b": 0.9, "c": 0.7, "swing": 0.6}
    path = pp.simulate(truth, 1.5, 0.6, range(2000, 2012), equations=seasonal).predator
    series = path * np.exp(0.002 * np.r_[0, np.random.default_rng(0).normal(size=11)])
    held = {name: (value, value) for name, value in (truth | {"prey0": 1.5}).items()}
    monkeypatch.setattr(comparison, "_deviances", fitted := Mock(wraps=comparison._deviances))
    pp.compare(series, {"c": held.pop("c")}, equations=seasonal, delay=False, bounds=held, replicates=2)
    stocks = [problem.observed * problem.scale for problem in fitted.call_args_list[1].args[0]]
    assert np.array(stocks) == pytest.approx(np.array([path, path]), rel=0.1)


def test_equations_that_make_arrays_can_run_on_every_core():
    equations, rates, prey0, predator0, delay = MODELS[2]
    table = pd.DataFrame({**rates, "prey0": prey0, "predator0": predator0, "delay": [delay] * 200})
    for _ in range(20):
        paths = pp.simulate_many(table, [0, 3], equations=equations, tolerance=1e-4)
        assert np.ptp(paths, axis=0).max() == 0
