"""Every hint in an error is followed, as typed and in Python, until there is a table."""

import ast
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, data
from capelin_lib.publish import cli

CASES = Path(__file__).parents[1] / "data" / "cases"
YEARS, MONTHS = range(1990, 1996), range(1, 13)


def follow(path, column, **options):
    """The series in the end, and the options that led to it. Both forms of each hint must say the same."""
    for _ in range(6):
        try:
            return data.read_series(path, column, **options), options
        except InputError as error:
            found = re.search(r"`(--.+?)` \(in Python, (\w+)=(True|'.*?'|\".*?\"|\[.*?\])\)", str(error))
            assert found, error
            value = ast.literal_eval(found[3])
            typed = cli._reading(cli._parser().parse_args(["check", "file", *shlex.split(found[1])]))
            assert typed in ({found[2]: value}, {found[2]: [value]})
            options[found[2]] = value
    raise AssertionError(f"the hints go round in a circle: {options}")


def lines(header, rows):
    return "\n".join([header, *rows])


def stocks(*names):
    return lines("id\tyear\tx", (f"{name}\t{year}\t{n + 5}" for n, name in enumerate(names) for year in YEARS))


def twelve(start):
    return ",".join(str(start + month) for month in MONTHS)


# The file, the column, the options given at first, and the first value that is right.
HINTED = {
    "two words for a gap": ("year,x\n1990,5\n1991,no  data\n1992,lost\n1993,-?", "x", {}, 5),
    "a long fill value": ("year,x\n1990,5\n1991,6\n1992,7\n1993,9.969209968386869e36", "x", {}, 5),
    "two negative codes": ("year,x\n1990,5\n1991,-1234567.8\n1992,-1", "x", {}, 5),
    "fish of unknown age": ("year,age,x\n1990,1,5\n1990,2,4\n1990,-9,3\n1991,1,6\n1991,?,2", "1", {}, 5),
    "the decimal mark": ("year\tx\n1990\t1.234", "x", {}, 1.234),
    "two runs of years": (lines("from,to,x", (f"{y},{y + 1},5" for y in YEARS)), "x", {}, 5),
    "an age named as a column's number": (
        lines("from,to,1", (f"{y},{y + 1},{1500 + y % 4 * 90}" for y in YEARS)),
        "1",
        {},
        1680,
    ),
    "years far apart": ("x,when\n5,1950\n6,1970\n7,1990", "x", {}, 5),
    **{
        f"a stock named {name}": (stocks(name, "other"), "x", {}, 5)
        for name in ("North Sea", "a;b", "a=b", "-x", "$HOME", 'the "deep"', "St John's", "NA", "4.0", "007")
    },
    "a stock that is not there": (stocks("a", "b"), "x", {"stock": "c"}, 5),
    "a value in two columns": (
        lines("year,a,b,c,x", (f"{y},{a},{b},z,{a * 10 + b}" for y in YEARS for a in (1, 2) for b in (1, 2))),
        "x",
        {"stock": "c=z;2"},
        21,
    ),
    "the first stock has a true repeat": (stocks("a", "b") + "\na\t1990\t9", "x", {}, 6),
    "stocks by month": (
        lines("area,year,month,x", (f"{a},{y},{m},{m}" for a in "ab" for y in YEARS for m in MONTHS)),
        "x",
        {},
        6.5,
    ),
    "stocks by month, with the mean asked for": (
        lines("area,year," + twelve(0), (f"{a},{y},{twelve(20.5)}" for a in "ab" for y in YEARS)),
        "mean",
        {"monthly_mean": True},
        27,
    ),
    "twelve columns": (lines("year," + twelve(0), (f"{y},{twelve(20.5)}" for y in YEARS)), "", {}, 27),
    "two surveys a year": (
        lines("year,month,x", (f"{y},{m},{m + 0.5}" for y in YEARS for m in (3, 9))),
        "x",
        {},
        3.5,
    ),
    "iterations of twelve ages": (
        lines("age,year,iter,data", (f"{a},{y},{n},{a * n}" for n in (1, 2) for y in YEARS for a in MONTHS)),
        "7",
        {},
        7,
    ),
}


@pytest.mark.parametrize(("text", "column", "given_first", "right"), HINTED.values(), ids=HINTED)
def test_following_the_hints_gives_the_right_series(tmp_path, text, column, given_first, right):
    (path := tmp_path / "a.csv").write_text(text)
    series, options = follow(path, column, **given_first)
    assert options != given_first and series.iloc[0] == right


@pytest.mark.parametrize(
    ("file", "column", "given_first", "hinted"),
    [
        ("hint_names_a_value_column.csv", "age_1", {}, {"stock": "quarter=1;area=North"}),
        ("two_keys_and_empty_ages.csv", "age_1", {}, {"stock": "quarter=1;indexarea=North"}),
        ("two_keys_and_empty_ages.csv", "age_1", {"stock": "quarter=3"}, {"stock": "quarter=3;indexarea=North"}),
        ("lowestoft_biomass_fleet.dat", "", {}, {"sheet": "Eggs"}),
        ("fill_999.csv", "sst", {}, {"missing": "999.99"}),
    ],
)
def test_the_hints_on_ordinary_files(file, column, given_first, hinted):
    series, options = follow(CASES / file, column, **given_first)
    assert options == hinted and series.count() > 20


@pytest.mark.parametrize(
    ("seed", "levels"), list(enumerate([[2], [3], [2, 3], [3, 2], [2, 2, 2], [2, 3, 2], [3, 3, 3]]))
)
def test_one_hint_names_every_key_and_no_column_of_values(tmp_path_factory, seed, levels):
    rng, names = np.random.default_rng(seed), ["gear", "q", "area"][: len(levels)]
    labels = [list("abc")[: levels[0]], *(range(1, count + 1) for count in levels[1:])]
    table = pd.MultiIndex.from_product([range(1990, 2010), *labels], names=["year", *names]).to_frame(index=False)
    table = table.assign(m=table.gear.map({"a": 0.2, "b": 0.3, "c": 0.4}), hauls=rng.poisson(1, len(table)))
    table = table.assign(age_0=(table.gear != "a") * rng.integers(1, 3, len(table)), x=np.arange(len(table)) + 0.5)
    table[rng.permutation(list(table))].to_csv(path := tmp_path_factory.mktemp("keys") / "a.csv", index=False)
    with pytest.raises(InputError) as refusal:
        data.read_table(path)
    assert set(re.findall(r"'(\w+)' has", str(refusal.value))) == set(names)
    assert len(data.read_table(path, stock=re.search("stock='(.*)'", str(refusal.value))[1])) == 20


def test_a_true_repeat_gets_no_hint(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        lines("year,n", [*(f"{y},{y % 2}" for y in range(1990, 2010)), "1990,1"])
    )
    with pytest.raises(InputError, match=r"repeated from row 2\.$"):
        data.read_table(path)


def test_a_damaged_row_stops_only_the_stock_that_it_may_belong_to(tmp_path):
    north = data.read_series(CASES / "ragged_row_in_other_stock.csv", "ssb", stock="north")
    assert len(north) == 20 and north[2000] == 810 and "row 22" in north.attrs["notes"][0]
    (path := tmp_path / "a.csv").write_text(
        "year,note,id,x\n1990,,n,1\n199O,,w,2\n1991,,n,3\n1991,a, b,s,4\n1992,,s,5"
    )
    assert list(data.read_series(path, "x", stock="id=n")) == [1, 3]
    for stock, cause in ("id=s", "row 5: 5 cells"), ("w", "row 3, column 'year'"):
        with pytest.raises(InputError, match=cause):
            data.read_table(path, stock=stock)
