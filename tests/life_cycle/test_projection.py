import numpy as np
import pytest

from capelin_lib import InputError, life_cycle

from .stocks import stock

QUIET = (0.02,) * 5


@pytest.fixture(scope="module")
def quiet():
    tables = stock(0, 80, noise=QUIET)[0]
    return tables, life_cycle.fit(**tables)


def test_a_quiet_stock_is_forecast_from_its_covariates():
    tables, true = stock(0, 81, noise=QUIET, death=0)
    past = {name: table.iloc[:-1] for name, table in tables.items() if name != "survival"}
    past["catches"] = past["catches"].loc[:2028]
    drawn = life_cycle.forecast(life_cycle.fit(**past), 1, recruitment=tables["recruitment"])
    unfished = true * [1, 1.25, 1.25]  # the last catch that is known was none
    assert drawn.median().tolist() == pytest.approx((unfished * tables["weights"]).loc[2030].tolist(), rel=0.15)


def test_several_futures_are_equally_likely(quiet):
    tables, fit = quiet
    futures = [tables["recruitment"].reindex(range(1950, 2031), fill_value=value) for value in (0, 6)]
    recruits = np.log(life_cycle.forecast(fit, 1, recruitment=futures)[1])
    assert (recruits > recruits.mean()).mean() == pytest.approx(0.5, abs=0.05) and recruits.std() > 0.8


def test_another_record_sets_the_start_and_not_the_parameters(quiet):
    tables, fit = quiet
    earlier = life_cycle.forecast(fit, 1, numbers=tables["numbers"].loc[:2000])
    assert list(earlier.index.unique("year")) == [2001]
    expected = (tables["numbers"] * tables["weights"]).loc[2001]
    assert earlier[1].median() == pytest.approx(expected[1], rel=0.15)
    assert earlier[2].median() == pytest.approx(expected[2], rel=0.4)  # its own share maturing is not known
    with pytest.raises(InputError, match="must have the ages"):
        life_cycle.forecast(fit, 1, numbers=tables["numbers"][[1, 2]])


def test_a_replay_gives_the_stock_that_the_same_luck_would_have_made(quiet):
    tables, fit = quiet
    calm = tables["recruitment"] * 0 + 3, tables["survival"] * 0
    for change, truth in [
        ({}, {}),
        ({"recruitment": calm[0]}, {"birth": 0}),
        ({"survival": calm[1]}, {"death": 0}),
    ]:
        other, numbers = stock(0, 80, noise=QUIET, **truth)
        ratio = life_cycle.replay(fit, **change).median(axis=1) / (numbers * other["weights"]).sum(axis=1)
        assert np.abs(np.log(ratio)).mean() < 0.03


def test_without_fishing_the_caught_fish_come_back():
    tables = stock(0, 60, ages=2, noise=QUIET, death=0)[0]
    fit = life_cycle.fit(**tables | {"weights": None, "maturing": 0 * tables["maturing"]})
    gain = (life_cycle.replay(fit, fishing=False) - life_cycle.replay(fit)).median(axis=1) / fit.numbers[2]
    assert gain.iloc[1::2].tolist() == pytest.approx([0] * 30, abs=1e-9)
    assert gain.iloc[2::2].mean() == pytest.approx(0.25, abs=0.07)


def test_a_simulated_record_is_fitted_by_the_model_that_made_it():
    tables = stock(0, 800)[0]
    fit = life_cycle.fit(**tables)
    made, truth = life_cycle.simulate(fit, seed=1)
    again = life_cycle.fit(**tables | made)
    assert again.effects.estimate.tolist() == pytest.approx(fit.effects.estimate.tolist(), abs=0.04)
    assert again.noise.estimate.tolist() == pytest.approx(fit.noise.estimate.tolist(), abs=0.08)
    assert np.log(made["numbers"] / truth).stack().std() == pytest.approx(np.hypot(0.3, 0.15), abs=0.04)
