import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capelin_lib import life_cycle

from .stocks import stock

PARTS = ["recruitment", "survival", "spawning", "catch", "growth"]


@given(st.integers(0, 1000), st.integers(2, 6), st.booleans())
def test_the_parts_add_up_to_the_biomass(seed, ages, median):
    tables = stock(seed, 15, ages=ages)[0]
    del tables["recruitment"], tables["survival"]
    parts = life_cycle.anatomy(**tables, median=median)
    biomass = (tables["numbers"] * tables["weights"]).sum(axis=1)
    assert parts.sum(axis=1).to_dict() == pytest.approx(biomass.iloc[ages - 1 :].to_dict())


@pytest.mark.parametrize("cause", PARTS)
def test_a_single_blow_is_put_down_to_its_own_stage(cause):
    steady = pd.DataFrame({1: 100.0, 2: 20.0}, range(2000))
    tables = {
        "numbers": steady,
        "weights": 0 * steady + [1, 3],
        "maturing": 0 * steady + 0.2,
        "catches": 0 * steady,
    }
    tables["weights" if cause == "growth" else "numbers"].loc[51, 2] /= 2
    if cause == "recruitment":
        tables["numbers"].loc[50, 1] = 50
    if cause == "spawning":
        tables["maturing"].loc[50, 1] = 0.6
    if cause == "catch":
        tables["catches"].loc[50, 1] = 20  # half of the 40 that are alive at mid-year
    expected = dict.fromkeys(PARTS, 0) | {cause: -30, "reference": 160}
    assert life_cycle.anatomy(**tables).loc[51].to_dict() == pytest.approx(expected, abs=0.1)


def test_a_gap_leaves_out_the_years_that_need_it():
    numbers = stock(0, 12)[0]["numbers"].drop(1955)
    assert list(life_cycle.anatomy(numbers).index) == [1952, 1953, 1954, 1958, 1959, 1960, 1961]


def test_a_survey_by_length_gives_its_tables_and_dates_the_catch_by_the_last_count():
    rows = [(2000, 13.9, 1, 30, 1), (2000, 14.0, 1, 10, 5), (2000, 15.0, 2, 4, 6), (2001, 15.0, 2, 2, 6)]
    survey = pd.DataFrame(rows, columns=["year", "length", "age", "number", "weight"])
    catches = pd.DataFrame(
        [(2000, 1, 10, 1), (2001, 2, 9, 2), (2001, 2, 10, 4)], columns=["year", "age", "month", "number"]
    )
    tables = life_cycle.from_survey(survey, ages=[1, 2], mature_length=14, catches=catches)
    assert {name: table.loc[2000, 1] for name, table in tables.items()} == {
        "numbers": 40,
        "weights": 2,
        "maturing": 0.25,
        "catches": 3,
    }
    assert tables["catches"].loc[2001, 2] == 4 and np.isnan(tables["weights"].loc[2001, 1])


def test_the_reference_pools_each_rate_over_the_fish_that_it_acts_on():
    numbers = pd.DataFrame({1: [100.0, 100, 40], 2: [7.0, 45, 2]})
    maturing, weights = pd.DataFrame({1: [0.1, 0.9, 0.5], 2: 0.0}), pd.DataFrame({1: [1.0, 2, 4], 2: [9.0, 5, 3]})
    staying, survival = (90 + 10 + 20) / 240, (45 + 2) / (90 + 10)
    young, old = (100 + 200 + 160) / 240, (63 + 225 + 6) / 54
    pooled = life_cycle.anatomy(numbers, maturing=maturing, weights=weights).reference
    assert pooled.tolist() == pytest.approx([80 * (young + staying * survival * old)] * 2)
    middle = life_cycle.anatomy(numbers, maturing=maturing, weights=weights, median=True).reference
    assert middle.tolist() == pytest.approx([100 * (2 + 0.5 * (0.5 + 0.2) / 2 * 5)] * 2)
