"""A long table of year, age and value comes back with a column for each age."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capelin_lib import InputError, data
from capelin_lib.publish.cli import main

CASES = Path(__file__).parents[1] / "data" / "cases"
SMALL = "year,age,n\n2000,0,50\n2000,1,0\n2001,0,70\n2001,1,20\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "long.csv").write_text(text)
        return path

    return save


def test_flrs_table_is_what_pandas_would_pivot():
    table = data.read_table(CASES / "long_flr.csv")
    expected = pd.read_csv(CASES / "long_flr.csv").pivot(index="year", columns="age", values="data")
    assert list(table) == ["1", "2", "3"] and table.rename(columns=int).to_dict() == expected.to_dict()
    assert "'unit', 'season', 'area', 'iter'" in table.attrs["notes"][1]


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    form=st.sampled_from(["{}", "{}.0", "{}e+00", "Age {}", "X{}"]),
    marks=st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
)
def test_a_known_stock_comes_back_in_any_order_and_from_among_others(tmp_path_factory, seed, form, marks):
    rng = np.random.default_rng(seed)
    first, years = rng.integers(0, 9), np.arange(1990, 1990 + rng.integers(5, 12))
    ages = [*map(str, range(first, first + rng.integers(2, 12))), "20+"]
    known = rng.uniform(1, 9, (2, 2, 2, len(years), len(ages))).round(2)  # by measure, area and quarter
    keys = [["n", "s"], [1, 3], years, [*map(form.format, ages[:-1]), ages[-1]]]
    long = pd.MultiIndex.from_product(keys, names=["zone", "q", "year", "age"]).to_frame(index=False)
    long = long.assign(number=known[0].ravel(), weight=known[1].ravel(), sst=long.year - 1993.5, unit="kg")
    known[:, 1, 1, -1, -1] = np.nan
    path = tmp_path_factory.mktemp("long") / "a.csv"
    long[:-1].sample(frac=1, random_state=seed).to_csv(path, index=False, sep=marks[0], decimal=marks[1])
    table = data.read_table(path, stock="zone=s;q=3")
    assert list(table) == [*(f"{measure} {age}" for measure in ("number", "weight") for age in ages), "sst"]
    np.testing.assert_array_equal(table, np.column_stack([*known[:, 1, 1], years - 1993.5]))


def test_zeros_stay_and_a_cohort_or_a_row_of_no_age_is_passed_over(saved):
    rows = "2000,0,2000,50\n2000,1,1999,0\n2000,NA,NA,3\n2000,-9,NA,4\n2001,0,2001,70\n2001,1,2000,20\n"
    table = data.read_table(saved(f"year,age,cohort,n\n{rows}"), missing=-9)
    assert table.to_dict("list") == {"0": [50, 70], "1": [0, 20]} and "row 4" in table.attrs["notes"][0]


@pytest.mark.parametrize(("cell", "cause"), [("-20", "-20 is negative"), ("few", "'few' is not a number")])
def test_a_fault_is_placed_in_the_file_and_spares_the_other_ages(saved, cell, cause):
    path = saved(SMALL.replace(",20", f",{cell}"))
    with pytest.raises(InputError, match=f"row 5, column 'n': {cause}"):
        data.read_series(path, "1")
    assert list(data.read_series(path, "0")) == [50, 70]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SMALL + "2001,1.0,9\n", "row 6.*year 2001, age 1 is repeated from row 5"),
        (SMALL + "2001,about 2,9\n", "row 6, column 'age': 'about 2' is not an age"),
        ("year,age,month,note\n2000,1,3,a\n2000,2,4,b\n", "no column of numbers"),
        ("stock,year,age,ssb\na,2000,1,5\nb,2000,2,6\na,2001,1,7\nb,2001,2,8\n", "differ in 'stock'.*--stock a"),
        ("stock,year,age\na,2000,3.1\nb,2000,2.6\na,2001,3.4\nb,2001,2.8\n", "year 2000 is repeated.*--stock a"),
    ],
)
def test_what_is_not_one_stock_by_age_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        data.read_table(saved(text))


def test_an_age_in_a_yearly_table_is_just_a_column(saved):
    assert data.read_table(saved("year,age,n\n2000,2,5\n2001,3,6\n")).to_dict("list") == {
        "age": [2, 3],
        "n": [5, 6],
    }


def test_a_yearly_column_may_have_any_name(saved):
    table = data.read_table(saved("year,age,n,self\n2000,1,5,9\n2000,2,4,9\n2001,1,6,8\n2001,2,3,8\n"))
    assert table.to_dict("list") == {"1": [5, 6], "2": [4, 3], "self": [9, 8]}


def test_check_leaves_catches_and_lengths_long(saved, capsys):
    for key, value, names in [
        ("month", "number", ["year", "age", "month", "number"]),
        ("length", "number", ["year", "length", "age", "number"]),
        ("month", "abundance", ["year", "1", "2"]),
    ]:
        assert main(["check", str(saved(f"year,age,{key},{value}\n2000,1,9,5\n2000,2,9,6\n"))]) == 0
        assert list(pd.read_csv(io.StringIO(capsys.readouterr().out))) == names
