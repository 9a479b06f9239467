import numpy as np
import pytest

from capelin_lib import InputError
from capelin_lib.publish.parameters import declared
from support.parameters import Parameters


@pytest.mark.parametrize(
    "value", ["7,11", "[7, 11]", [7, 11.0], (7, 11), " 7 , 11 ", np.array([7, 11]), range(7, 12, 4)]
)
def test_a_list_is_read_however_papermill_passes_it(value):
    assert Parameters({"periods": value}).several("periods", float) == [7, 11]


@pytest.mark.parametrize("value", ["[#N/A, -, *, None]", "#N/A,-,*,None", ["#N/A", "-", "*", None]])
def test_a_list_may_hold_any_code_for_a_missing_value(value):
    assert Parameters({"missing": value}).several("missing", str) == ["#N/A", "-", "*", "None"]


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("cod,temp [C]", ["cod", "temp [C]"]),
        ("[C] sea,cod", ["[C] sea", "cod"]),
        ("['cod', 'sea, warm']", ["cod", "sea, warm"]),
        ("[#N/A, *]", ["#N/A", "*"]),
        ("a,b,", ["a", "b"]),
        ("[]", []),
    ],
)
def test_the_command_and_a_notebook_read_a_list_alike(text, items):
    assert declared("names: list[str] = []")["names"].accept(text) == items
    assert Parameters({"names": text}).several("names", str) == items


@pytest.mark.parametrize("text", ["none", "None", "null"])
def test_they_read_no_year_alike(text):
    assert declared("year: Optional[int] = 1")["year"].accept(text) is None
    assert Parameters({"year": text}).year("year") is None


def test_single_values():
    assert Parameters({"limit": float("inf")}).number("limit") == float("inf")
    given = Parameters({"periods": 9, "flag": "false", "year": "none", "column": 2020, "age": "2"})
    assert given.several("periods", float) == [9] and given.flag("flag") is False and given.year("year") is None
    assert given.text("column") == "2020" and given.choice("age", 1, 2, 3) == 2


@pytest.mark.parametrize("method", ["whole", "year", "number", "flag", "choice"])
def test_a_wrong_value_is_named(method):
    with pytest.raises(InputError, match="size must be .*, not 'big'"):
        getattr(Parameters({"size": "big"}), method)("size")


def test_the_runner_reads_choices_from_a_comment():
    found = declared('# The loss.\n# One of: a, b.\nloss: str = "a"\nyear: Optional[int] = None')
    assert found["loss"].explanation == "The loss." and found["year"].accept("1990") == 1990
    with pytest.raises(InputError, match="one of a, b"):
        found["loss"].accept("c")


@pytest.mark.parametrize("method", ["whole", "number"])
def test_a_number_in_quotes_is_refused_since_the_notebook_would_compute_with_the_text(method):
    with pytest.raises(InputError, match="seed must be a number, not '7'"):
        getattr(Parameters({"seed": "7"}), method)("seed")


def test_years_beyond_the_data_are_drawn_in_and_the_page_is_told():
    variables = {"first_year": 1900, "last_year": 2030}
    assert Parameters(variables).years(range(1973, 2020)) == (1973, 2019)
    assert (variables["first_year"], variables["last_year"]) == (1973, 2019)
    (notes,) = Parameters(variables).notes().values()
    assert "to 1973" in notes[0] and "to 2019" in notes[1]

    variables |= {"first_year": None, "last_year": 2000}
    assert Parameters(variables).years(range(1973, 2020)) == (None, 2000)
    assert Parameters(variables).notes() == {}
    assert Parameters({"first_year": 1991, "last_year": 1999}).years(range(1990, 2020, 2)) == (1992, 1998)


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [(2030, None, "end in 2019"), (None, 1900, "begin in 1973"), (2000, 1990, "after last_year")],
)
def test_years_that_hold_no_data_are_refused(first, last, cause):
    with pytest.raises(InputError, match=cause):
        Parameters({"first_year": first, "last_year": last}).years(range(1973, 2020))


def test_a_count_past_its_limit_is_refused():
    assert Parameters({"starts": 2000}).whole("starts", most=2000) == 2000
    with pytest.raises(InputError, match="starts is 2,001, and the limit is 2,000"):
        Parameters({"starts": 2001}).whole("starts", most=2000)
