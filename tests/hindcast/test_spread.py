from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capelin_lib import InputError, hindcast, stock_matrix
from capelin_lib import predator_prey as pp
from capelin_lib.hindcast import spread

from .test_hindcast import CYCLE, FORECASTERS, as_history, of_totals, scrambled

LIFE = partial(hindcast.whole_life, ages=[1, 2, 3], mature_length=14, lags={"kola_temperature": [0, 1]})
DRAWING = FORECASTERS | {
    "life": LIFE,
    "from the survey": partial(CYCLE, start="survey"),
    "between": partial(CYCLE, start="between"),
    "ogives": partial(FORECASTERS["maturation"], start="survey"),
}


@pytest.fixture(scope="module")
def history(simulated):
    return hindcast.History(simulated.length_age, 1000, simulated.catches, simulated.kola_temperature.to_frame())


def test_no_forecast_or_distribution_sees_later_data(history):
    plain, future, past = (
        hindcast.rolling(h, DRAWING, [2005], draws=200)
        for h in (history, scrambled(history, 2005), scrambled(history, 2004))
    )
    made, totals = ["forecast", "low", "high"], plain.target == "total"
    assert plain[made].equals(future[made]) and not plain.observed.equals(future.observed)
    assert (plain.low < plain.high)[totals].all()
    moved = plain[made] != past[made]  # so scrambling would have shown
    assert moved[totals].any(axis=1).groupby(plain.model).any().all()
    assert moved.forecast.groupby(plain.model).any().all()


@pytest.mark.parametrize("name", FORECASTERS)
def test_draws_leave_the_point_forecast_as_it_was(history, name):
    known = history.until(2005)
    assert FORECASTERS[name](known, 2, draws=9).drop(columns="draws").equals(FORECASTERS[name](known, 2))


@pytest.mark.parametrize("z", [-2.0, 0.0, 0.7])
def test_crps_and_rank_of_a_normal_distribution_have_their_closed_forms(z):
    found = spread.judged(spread.normal([5], [2], 4000)[0][::-1], 5 + 2 * z)
    crps = 2 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert found == pytest.approx({"low": 1.08, "high": 8.92, "rank": stats.norm.cdf(z), "crps": crps}, abs=0.01)


def test_a_sure_forecast_scores_its_absolute_error_and_draws_are_clipped():
    def sure(known, steps):
        return pd.DataFrame({"total": 3.0, "draws": [np.full(5, value) for value in (3, 99, 1)]}, known.ahead(3))

    rows = hindcast.rolling(of_totals([4, 1, 2.5, 5], collapse=2), {"sure": sure}, [0])
    assert hindcast.losses(rows, crps=True).sure.tolist() == pytest.approx([2, 1.5, 4])
    assert rows[rows.target == "collapse"].forecast.tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="CRPS needs"):
        hindcast.losses(hindcast.rolling(of_totals([4, 1], 2), {"point": hindcast.persistence}, [0]), crps=True)


def test_persistence_spreads_as_a_random_walk_does():
    walk = np.exp(np.random.default_rng(0).normal(0, 0.1, 3000).cumsum())
    drawn = np.log(np.stack(list(hindcast.persistence(of_totals(walk, 1), 3, draws=999).draws)))
    assert drawn.std(axis=1) == pytest.approx(0.1 * np.sqrt([1, 2, 3]), rel=0.05)
    assert np.median(drawn, axis=1) == pytest.approx(np.log(walk[-1]))


def test_the_mean_draws_the_past_years_since_the_first_that_is_trusted():
    made = hindcast.historical_mean(of_totals([50, 6, 1, 8], 2).since(1), 1, draws=3)
    assert made.total[4] == 5 and made.draws[4].tolist() == pytest.approx([1, 6, 8])


def test_a_chain_draws_the_biomass_of_the_state_that_it_expects():
    yearly = pd.DataFrame({"p1": [3.0, 0.5, 0.5] * 6, "p2": [14.0, 13, 16] * 6})[:-1]
    made = hindcast.maturation_states(of_totals([1.0, 5, 9] * 6, 2), 3, age=3, printed=yearly, draws=4)
    assert np.stack(list(made.draws)).tolist() == [[1] * 4, [5] * 4, [9] * 4]


def test_a_chain_of_ogives_ages_the_fish_last_counted():
    yearly = pd.DataFrame({"p1": [9.0, 3.0] * 10, "p2": [10.0, 20.0] * 10})  # a half, then none, of the fish mature
    recruits = np.random.default_rng(0).uniform(50, 150, 21)
    numbers = pd.DataFrame({1: recruits, 2: np.roll(recruits * np.resize([0.3, 0.6], 21), 1)})
    made = hindcast.maturation_states(as_history(numbers), 2, age=1, clusters=2, printed=yearly, start="survey")
    assert made[2].tolist() == pytest.approx([4 * 0.3 * recruits[-1], 4 * 0.6 * np.median(recruits)])


def test_a_curve_can_start_from_the_survey_or_fade_back_to_itself():
    years, rates = pd.RangeIndex(2000, 2015), pp.Rates(1, 0.8, 0.6, 1, 0.05, 0.1)
    curve = pp.simulate(rates, 2, 0.8, years).predator.to_numpy()
    counts = pd.Series(curve[:12] + np.r_[np.zeros(10), 0.3, 0.3], years[:12])
    run = partial(CYCLE, as_history(counts.to_frame(1) / 2), 3, first_years={1: 2000})
    printed = {1: pp.evaluate(counts, rates, 2)}
    assert run(printed=printed, start="survey").total.tolist() == pytest.approx(
        curve[12:] * counts[2011] / curve[11]
    )
    assert run(printed=printed, start="between").total.tolist() == pytest.approx(curve[12:] + [0.15, 0.075, 0.0375])


@pytest.mark.parametrize("first", [2000, 2002, 2004])
def test_a_printed_curve_may_begin_before_or_after_the_years_fitted(first):
    counts = pd.Series(np.linspace(1, 2, 12), range(2000, 2012))
    printed = pp.evaluate(counts.loc[2002:], pp.Rates(1, 0.8, 0.6, 1, 0.05, 0.1), 2)
    made = CYCLE(as_history(counts.to_frame(1)), 2, first_years={1: first}, printed={1: printed})
    assert made.total.tolist() == pytest.approx(printed.predict([2012, 2013]).predator.tolist())


def test_a_new_record_can_lie_inside_an_interval():
    rows = hindcast.rolling(
        of_totals([1, 2, 1, 2, 2.1], 1), {"p": partial(hindcast.persistence, draws=99)}, [3], steps=1
    )
    assert rows.query("target == 'total'")["rank"].item() == pytest.approx(0.53, abs=0.02)


def test_recruits_per_spawner_are_not_taken_across_a_gap():
    years = pd.RangeIndex(1980, 2020)
    numbers = stock_matrix.simulate(
        stock_matrix.system_matrix(1, [0, 0, 1], [0.5, 0.5]), [9, 4, 2], np.full(40, 4.5)
    )
    numbers = pd.DataFrame(numbers[0] * np.random.default_rng(0).lognormal(0, 1e-6, (40, 3)), years, [1, 2, 3])
    made = FORECASTERS["nutation"](as_history(numbers.drop([1990, 2001]).loc[:2010]), 1)
    assert made.loc[2011, 1] == pytest.approx(2 * numbers.loc[2011, 1], rel=0.05)


def test_the_life_cycle_uses_a_lagged_covariate_as_far_as_it_is_known():
    rng = np.random.default_rng(0)
    driver = pd.Series(np.r_[rng.normal(size=59), 2, 9, 9])
    recruits = np.exp(-driver.shift(fill_value=0) + rng.normal(0, 0.02, 62))
    numbers = pd.DataFrame({1: recruits, 2: recruits.shift(fill_value=1) / 2 * rng.lognormal(0, 0.02, 62), 3: 0.1})
    history = replace(as_history(numbers.loc[:59]), covariates=driver.to_frame("driver"))
    made = hindcast.whole_life(history, 2, ages=[1, 2], lags={"driver": [1]})
    assert made[1].tolist() == pytest.approx([2 * np.exp(-2), 2 * np.exp(-driver[:60].median())], rel=0.15)
    share = history.biomass.total.sum() / history.biomass[[1, 2]].sum(axis=None)
    assert made.total[60] == pytest.approx(share * (made[1] + made[2])[60], rel=0.01)
