from functools import partial

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, data
from capelin_lib import predator_prey as pp

TRUTH = pp.Rates(1.0, 0.8, 0.6, 1.0, 0.05, 0.1)
EXACT = pp.simulate(TRUTH, 2.0, 0.8, range(1990, 2020), 0.3).predator
NOISY = EXACT * np.exp(0.03 * np.r_[0, np.random.default_rng(0).normal(size=29)])


@pytest.fixture(scope="module")
def noisy_fit():
    return pp.fit(NOISY, loss="log", starts=40)


@pytest.mark.parametrize("loss", ["squared", "absolute", "log"])
def test_recovers_a_known_model_despite_missing_years(loss):
    fit = pp.fit(EXACT.mask(EXACT.index.isin([1995, 2003])).drop(2010), loss=loss, starts=40)
    assert fit.estimates.tolist() == pytest.approx([1.0, 0.8, 0.6, 0.05, 0.1, 2.0, 0.3], rel=1e-2)
    assert fit.converged and fit.on_bound == ()
    assert fit.fitted[1995] == pytest.approx(EXACT[1995], rel=1e-3)


def test_absolute_loss_shrugs_off_an_outlier():
    spoilt = EXACT + 5 * (EXACT.index == 2005)
    squared, absolute = (
        abs(pp.fit(spoilt, loss=loss, starts=40).fitted - EXACT).max() for loss in ("squared", "absolute")
    )
    assert absolute < 0.02 < 0.2 < squared


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_any_unit_gives_the_same_fit(noisy_fit, unit):
    assert (pp.fit(NOISY * unit, loss="log", starts=40).fitted / unit).tolist() == pytest.approx(
        noisy_fit.fitted.tolist(), rel=1e-3
    )


def test_a_seed_repeats_and_a_bound_is_reported():
    first, second = (pp.fit(EXACT, starts=20, seed=3, bounds={"delay": (0, 0.1), "a": (1, 1)}) for _ in range(2))
    assert first.estimates.equals(second.estimates)
    assert "delay" in first.on_bound and "a" not in first.on_bound and first.rates.a == 1


def test_nelder_mead_improves_on_its_start():
    start = pp.evaluate(EXACT, TRUTH.rescaled(7), 7 * 2.3, 0.2)
    assert pp.fit(EXACT, method="nelder-mead", start=start).sse < 0.01 * start.sse


@pytest.mark.parametrize(
    ("chapter", "age", "in_2018", "printed_sse", "best_sse"),
    [
        ("dde_delay", 1, 0.441661, 2.442, 2.191),
        ("dde_delay", 2, 1.391653, 8.191, 7.274),
        ("dde_delay", 3, 0.752970, 4.341, 3.787),
        ("ode_crowding", 1, 0.509568, 2.399, 2.298),
        ("ode_crowding", 2, 1.281436, 11.945, 7.277),
        ("ode_crowding", 3, 0.500977, 4.275, 2.555),
    ],
)
def test_matches_an_independent_first_pass_on_the_survey(survey, chapter, age, in_2018, printed_sse, best_sse):
    row, delay = data.published(f"{chapter}_table1").loc[age], chapter == "dde_delay"
    series = survey.biomass[age].loc[row.first_year : row.last_year]
    printed = pp.evaluate(series, pp.Rates(*row[list("abcdeh")]), row.prey0, row.get("delay", 0))
    assert printed.fitted[2018] == pytest.approx(in_2018, abs=1e-6)
    assert printed.sse == pytest.approx(printed_sse, abs=5e-4)
    for bounds in None, {"b": (0.01, 10), "h": (0 if delay else -1, 2)}:
        assert pp.fit(series, delay=delay, bounds=bounds).sse <= min(1.01 * best_sse, printed.sse)


def test_a_profile_closes_around_the_truth_at_the_values_that_simulation_rejects(noisy_fit, monkeypatch):
    monkeypatch.setattr("capelin_lib.predator_prey.comparison.interval", partial(pp.interval, replicates=19))
    low, high = pp.profile(noisy_fit, "delay", [0.02, 0.3, 0.9], starts=6).interval
    assert (low, high) == (0.02, 0.9)


def test_the_bootstrap_spread_is_that_of_fresh_data(noisy_fit):
    rng = np.random.default_rng(1)
    fresh = [
        pp.fit(EXACT * np.exp(0.03 * np.r_[0, rng.normal(size=29)]), loss="log", starts=1, start=noisy_fit).delay
        for _ in range(20)
    ]
    assert 0.5 < pp.bootstrap(noisy_fit, 100).delay.std() / np.std(fresh) < 2


@pytest.mark.parametrize(
    ("series", "options", "cause"),
    [
        (EXACT.iloc[:9], {}, "too short"),
        (EXACT - 1, {}, "negative"),
        (EXACT * 0 + 1, {}, "constant"),
        (pd.concat([EXACT, EXACT.iloc[3:4]]), {}, "repeats the year 1993"),
        (EXACT * (EXACT.index != 1990), {}, "first value"),
        (EXACT * (EXACT.index != 1999), {"loss": "log"}, "zero in 1999"),
        (EXACT, {"loss": "huber"}, "loss must"),
        (EXACT, {"delay": 0.3}, "True or False"),
        (EXACT, {"bounds": {"d": (1, 2)}}, "no parameter 'd'"),
    ],
)
def test_bad_input_is_named(series, options, cause):
    with pytest.raises(InputError, match=cause):
        pp.fit(series, **options)


def test_a_fit_with_every_parameter_held_is_that_model(noisy_fit):
    held = {name: (value, value) for name, value in noisy_fit.estimates.items()}
    assert pp.fit(noisy_fit.observed, bounds=held, starts=3).sse == pytest.approx(noisy_fit.sse)
