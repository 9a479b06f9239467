from dataclasses import replace
from functools import partial
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from capelin_lib import InputError, cycles, hindcast, stock_matrix
from capelin_lib import predator_prey as pp

CYCLE = partial(hindcast.predator_and_prey, first_years={1: 1990, 2: 1990}, starts=8)
FORECASTERS = {
    "delay": CYCLE,
    "crowding": partial(CYCLE, delay=False),
    "nutation": partial(hindcast.cyclic_recruitment, periods=[6.2, 18.6], spawning_age=3),
    "maturation": partial(hindcast.maturation_states, age=3),
    "causality": partial(hindcast.multivariate, ages=[1], abiotic=["kola_temperature"]),
    "persistence": hindcast.persistence,
    "mean": hindcast.historical_mean,
    "ar2": hindcast.ar2,
    "cohorts": hindcast.cohort_survival,
}


@pytest.fixture(scope="module")
def history(simulated):
    return hindcast.History(simulated.length_age, 1000, simulated.catches, simulated.kola_temperature.to_frame())


def scrambled(history, after):
    rng = np.random.default_rng(0)

    def spoil(table, years, columns):
        factors = np.where(np.array(years > after)[:, None], rng.uniform(0.1, 9, (len(table), len(columns))), 1)
        return table.assign(**(table[columns] * factors))

    return replace(
        history,
        survey=spoil(history.survey, history.survey.year, ["number", "weight"]),
        catches=spoil(history.catches, history.catches.year, ["number"]),
        covariates=spoil(history.covariates, history.covariates.index, ["kola_temperature"]),
    )


def as_history(numbers):
    rows = numbers.rename_axis(index="year", columns="age").stack().rename("number").reset_index()
    return hindcast.History(rows.assign(length=10.0, weight=2.0 * rows.age), 0)


def test_a_stock_that_obeys_a_model_is_forecast_exactly_by_it():
    years = pd.RangeIndex(1980, 2020)
    rate = cycles.Harmonics(4, [6.2, 18.6], [0.4, 0.2], [0, 1], log=True).evaluate(years)
    cyclic = stock_matrix.simulate(stock_matrix.system_matrix(1, [0, 0, 1], [0.5, 0.5]), [9, 4, 2], rate)[0]
    cycle = pp.simulate(pp.Rates(1, 0.8, 0.6, 1, 0.05, 0.1), 2, 0.8, years, 0.3).predator.to_numpy()
    for numbers, forecaster in [
        (pd.DataFrame(cyclic, years, [1, 2, 3]), FORECASTERS["nutation"]),
        (pd.DataFrame({1: cycle, 2: cycle / 3}, years), partial(CYCLE, first_years={1: 1980}, starts=30)),
        (pd.DataFrame({1: 8.0, 2: 4.0, 3: 1.0}, years), hindcast.cohort_survival),
    ]:
        rows = hindcast.rolling(as_history(numbers), {"model": forecaster}, [2010]).query("not clipped")
        assert len(rows) > 3 and rows.forecast.tolist() == pytest.approx(rows.observed.tolist(), rel=1e-3)


def test_a_runaway_is_clipped_to_what_was_known(history):
    rows = hindcast.rolling(
        history, {"wild": lambda known, steps: pd.DataFrame({"total": [np.inf, -1, 5]}, known.ahead(steps))}, [1975]
    )
    assert rows.forecast.tolist() == [history.biomass.total.loc[:1975].max(), 0, 5]
    assert rows.clipped.tolist() == [True, True, False]


@pytest.mark.parametrize(("target", "error", "skill"), [("total", 0.2, 0.5), ("collapse", 0.04, 0.75)])
def test_scores_by_hand(target, error, skill):
    rows = [
        (model, origin, 1, target, forecast, 1.0)
        for origin in range(9)
        for model, forecast in (("good", 0.8), ("naive", 0.6))
    ]
    table = pd.DataFrame(
        [*rows, ("good", 9, 1, target, 0, np.nan)],
        columns=["model", "origin", "horizon", "target", "forecast", "observed"],
    )
    assert hindcast.score(table, "naive", target=target).loc[1, "good"].tolist() == pytest.approx(
        [error, skill, skill, skill, 9]
    )


def of_totals(totals, collapse):
    rows = pd.DataFrame({"year": range(len(totals)), "length": 10.0, "age": 1, "number": totals, "weight": 1.0})
    return hindcast.History(rows, collapse)


def test_persistence_and_the_mean_by_hand():
    history = of_totals([6, 1, 8, 9, 1.5], collapse=2)
    assert hindcast.persistence(history, 2).loc[6, ["total", "collapse"]].tolist() == [1.5, 1]
    assert hindcast.historical_mean(history, 2).loc[6, ["total", "collapse"]].tolist() == pytest.approx([5.1, 0.4])


def test_ar2_gives_the_median_and_the_chance_of_collapse_of_a_known_process():
    logs = signal.lfilter([0.5], [1, -0.8], np.random.default_rng(0).normal(size=20000))
    logs[-2:] = -1
    made = hindcast.ar2(of_totals(np.exp(logs), collapse=np.exp(-0.3)), 2)
    mean, deviation = np.array([-0.8, -0.64]), 0.5 * np.sqrt([1, 1.64])
    assert made.total.tolist() == pytest.approx(np.exp(mean), rel=0.03)
    assert made.collapse.tolist() == pytest.approx(stats.norm.cdf(-0.3, mean, deviation), abs=0.02)


def test_the_multivariate_forecast_follows_a_known_driver():
    driver, noise = np.random.default_rng(0).normal(size=(2, 5000))
    driver[-1] = -2
    history = of_totals(10 + np.roll(driver, 1) + 0.5 * noise, collapse=8.5)
    made = hindcast.multivariate(replace(history, covariates=pd.DataFrame({"heat": driver})), 2, abiotic=["heat"])
    assert made.total.tolist() == pytest.approx([8, 10], abs=0.1)
    assert made.collapse.tolist() == pytest.approx(stats.norm.cdf(8.5, [8, 10], [0.5, 1.25**0.5]), abs=0.04)


def test_a_chain_that_goes_round_three_states_is_forecast_in_step():
    history = of_totals([1.0, 5, 9] * 6, collapse=2)
    yearly = pd.DataFrame({"p1": [3.0, 0.5, 0.5] * 6, "p2": [14.0, 13, 16] * 6})[:-1]  # the last is not yet known
    made = hindcast.maturation_states(history, 4, age=3, printed=yearly)
    assert made.total.to_dict() == pytest.approx({18: 1, 19: 5, 20: 9, 21: 1})
    assert made.collapse.tolist() == pytest.approx([1, 0, 0, 1])


def test_cohorts_age_by_their_survival_and_are_joined_by_the_median_recruits():
    history = as_history(pd.DataFrame({1: [2.0, 4, 30], 2: [7.0, 1, 2]}, [2000, 2001, 2002]))
    made = hindcast.cohort_survival(history, 2)
    assert made.to_numpy() == pytest.approx(np.array([[4 * 2, 15 * 4, 68], [4 * 2, 2 * 4, 16]]))


def test_the_ages_left_out_are_added_by_their_share_in_the_fitted_years():
    history = as_history(pd.DataFrame({1: 1.0, 2: [50.0, 50, 1, 1]}, range(2000, 2004)))
    level = Mock(predict=lambda years: pd.DataFrame({"predator": 5.0}, years), observed=pd.Series([5.0]))
    made = hindcast.predator_and_prey(history, 1, first_years={1: 2002}, printed={1: level})
    assert made.loc[2004].tolist() == [5, 15]


def test_each_forecast_is_set_beside_what_happened_in_its_year():
    rows = hindcast.rolling(of_totals([3, 1, 2, 0.5], collapse=2), {"model": hindcast.persistence}, [0])
    observed = rows.pivot(index="horizon", columns="target", values="observed")
    assert observed[["total", "collapse"]].to_dict("index") == {
        1: {"total": 1, "collapse": 1},
        2: {"total": 2, "collapse": 0},
        3: {"total": 0.5, "collapse": 1},
    }


def test_every_table_of_a_history_is_cut_at_the_origin(history):
    known = history.until(2005)
    assert known.survey.year.max() == known.catches.year.max() == known.covariates.index.max() == 2005


def test_a_threshold_in_another_unit_is_refused(simulated):
    with pytest.raises(InputError, match="a million tonnes is then 1000"):
        hindcast.History(simulated.length_age, 1.0, simulated.catches)
    assert of_totals([5.0, 6.0], 1).collapse == 1  # a stock need not have collapsed
    assert len(of_totals([9e3, 8e3, 0.5], 1).until(1).biomass) == 2  # nor a part of its record have come near


def test_a_forecaster_of_two_arguments_is_spread_by_its_past_errors(history):
    def plain(history, steps):
        return hindcast.persistence(history, steps)

    def choosy(history, steps):
        return pd.DataFrame({"total": history.biomass["total"].iloc[-11]}, history.ahead(steps))

    models = {"plain": plain, "built in": hindcast.persistence, "choosy": choosy}
    crps = hindcast.losses(hindcast.rolling(history, models, [2000, 2005], draws=200), crps=True)
    assert len(crps) == 6 and crps["plain"].tolist() == pytest.approx(crps["built in"].tolist())
