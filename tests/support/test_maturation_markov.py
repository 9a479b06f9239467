"""The maturation chapter's inputs, wording and judgements."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError
from capelin_lib.claims import Claims
from support.maturation_markov import claims, figures, inputs

DEFAULTS = {
    **dict.fromkeys(["first_year", "last_year", "moratorium_years", "low_stock"]),
    **dict.fromkeys(["data_file", "catch_file", "unit"], ""),
    **{"age": 3, "clusters": 3, "floor": 5e-5, "length_bounds": [12, 16], "seed": 0, "first_month": 10},
    "data_mode": "simulated",
}


def read(**changes):
    return inputs.read(DEFAULTS | changes)


def fit(low, high):
    return SimpleNamespace(estimates=pd.Series({"p1[low]": low, "p1[high]": high}))


def verdicts(judge, *results):
    record = Claims("chapter")
    judge(record, *results)
    return record.table().verdict.tolist()


@pytest.fixture
def saved(tmp_path):
    def saved(table):
        table.to_csv(tmp_path / "survey.csv", index=False)
        return str(tmp_path / "survey.csv")

    return saved


def test_a_readers_file_arrives_in_the_shape_of_the_survey(simulated, saved):
    ours, theirs = read(), read(data_file=saved(simulated.length_age))
    pd.testing.assert_series_equal(theirs.cohorts.observed, ours.cohorts.observed)
    assert ours.paper_settings and list(ours.printed) == [inputs.PRINTED]
    assert theirs.origin == "own" and not theirs.printed and theirs.regime.empty
    assert (theirs.level == "low").mean() == pytest.approx(1 / 3, abs=0.03)
    assert (ours.younger[1].start, theirs.younger[1].start) == (1983, theirs.years.start)


def test_lists_may_come_as_text():
    study = read(length_bounds="11,17", moratorium_years="1980,1981,1982", low_stock="None")
    assert study.bounds["p2"] == (11, 17) and not study.paper_settings
    assert list(study.regime.index[study.regime == "moratorium"]) == [1980, 1981, 1982]
    assert read(moratorium_years=[]).regime.empty


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clusters": 7}, "clusters must be"),
        ({"floor": 0}, "floor must be"),
        ({"length_bounds": 14}, "a low and a higher"),
        ({"catch_file": "catch.csv"}, "needs a data_file"),
        ({"first_year": 2010}, "too short"),
        ({"moratorium_years": 1990}, "take in 3"),
        ({"low_stock": 1e6}, "one side of low_stock"),
    ],
)
def test_bad_parameters_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


def test_a_file_that_does_not_suit_is_refused(simulated, saved):
    survey = simulated.length_age
    with pytest.raises(InputError, match="Set length_bounds"):
        read(data_file=saved(survey.assign(length=survey.length + 50)))
    with pytest.raises(InputError, match="empty for some fish of 1990"):
        read(data_file=saved(survey.assign(weight=survey.weight.where(survey.year != 1990))))


@pytest.mark.parametrize(
    ("low", "p", "words", "verdict"),
    [
        (0.9, 0.01, "in more sharply with", "reproduced"),
        (0.1, 0.01, "gradually", "differs"),
        (0.9, 0.3, "no clear sign", "differs"),
    ],
)
def test_the_main_finding_needs_both_the_direction_and_the_evidence(low, p, words, verdict):
    assert words in figures.slope_finding(fit(low, 0.3), p)
    assert verdicts(claims.steeper_when_low, [fit(0.3, low), fit(low, 0.3)], p) == [verdict]


def test_the_names_of_the_states_are_judged_by_their_biomass():
    names = ["steep", "early", "late"]
    assert verdicts(claims.state_names, pd.Series([1, 2, 3], names)) == ["reproduced", "reproduced"]
    assert verdicts(claims.state_names, pd.Series([2.5, 3, 2], names)) == ["differs", "differs"]


def test_an_endless_wait_is_put_in_words():
    assert figures.wait_range([4, 12]) == "lies between 4.0 and 12 years"
    assert "may have no end" in figures.wait_range([4, np.inf])
