"""The maturation chapter's inputs, wording and judgements."""

from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, cycles, maturation
from capelin_lib.claims import Claims
from capelin_lib.likelihood import Profile
from support.maturation_markov import chain_claims, claims, figures, inputs, wording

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


def test_a_cohort_is_labelled_by_the_year_in_which_it_is_mostly_fished(survey):
    autumn, spring = read(data_mode="survey").regime, read(data_mode="survey", first_month=3).regime
    assert set(autumn[[1986, 1993, 2003, 2015]]) == set(spring[[1990, 1998]]) == {"moratorium"}
    assert set(spring[[1986, 1993, 2003, 2015]]) == set(autumn[[1990, 1998]]) == {"fishery"}
    assert autumn.index[-1] == 2016  # the landings end in 2017


@pytest.mark.parametrize(
    ("p", "words", "verdict"),
    [
        (0.01, "find that maturity sets in more sharply", "reproduced"),
        (0.99, "more gradually when the stock is low (p = 0.010)", "differs"),
        (0.3, "neither confirm nor rule out", "inconclusive"),
        (0.7, "neither confirm nor rule out", "inconclusive"),
    ],
)
def test_the_main_finding_needs_both_the_direction_and_the_evidence(p, words, verdict):
    assert words in wording.finding(p, *wording.SLOPE)
    assert verdicts(claims.steeper_when_low, [fit(0.4, 0.3)], p, {"low": 0.5, "high": 0.2}) == [verdict]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([1, 5, 9], ["reproduced", "reproduced"]),
        ([9, 5, 1], ["differs", "differs"]),
        ([1, 5, 5], ["reproduced", "inconclusive"]),
    ],
)
def test_the_names_of_the_states_are_judged_by_their_biomass(sizes, expected):
    rng, names = np.random.default_rng(0), ["steep", "early", "late"]
    states = pd.Series(rng.choice(names, 60))
    size = states.map(dict(zip(names, sizes, strict=True))) + rng.normal(size=60)
    steep = cycles.correlation(1.0 * (states == "steep"), size)
    assert verdicts(chain_claims.state_names, states, size, steep) == expected


@pytest.mark.parametrize(("low", "verdict"), [(6.5, "inconclusive"), (7.5, "differs")])
def test_the_time_between_episodes_differs_only_if_its_interval_does(low, verdict):
    assert verdicts(chain_claims.episodes, 9.2, low, 20) == [verdict]


def test_a_year_that_no_allowed_ogive_can_reach_is_marked_as_at_a_limit(simulated, saved):
    survey = simulated.length_age
    swollen = survey.number.where((survey.year != 2001) | (survey.age != 4), survey.number * 1e4)
    study, page = read(data_file=saved(survey.assign(number=swollen))), mock.Mock()
    yearly = {inputs.OURS: maturation.fit_yearly(study.cohorts, bounds=study.bounds)}
    figures.Show(page, study).yearly(yearly, yearly, {})
    marks = page.table.call_args.args[0]["At a limit"]
    assert "p₂" in marks[2000] and marks[1999] == "–"


def test_an_endless_wait_is_put_in_words():
    assert wording.wait_range([4, 12]) == "lies between 4.0 and 12 years"
    assert "may have no end" in wording.wait_range([4, np.inf])


@pytest.mark.parametrize(
    ("averages", "verdict"),
    [([13.9, 12.3], "reproduced"), ([13.9, 13.3], "inconclusive"), ([13.3, 13.9], "differs")],
)
def test_pooling_and_averaging_differ_only_if_both_readings_fail(averages, verdict):
    study = read()
    table2 = study.printed_pooled[inputs.PRINTED].assign(p2_average=averages)
    assert verdicts(claims.averages, study.printed[inputs.PRINTED], table2)[1] == verdict


@pytest.mark.parametrize(
    ("deviance", "words"),
    [
        ([7.68, 0, 7.68], "between 1.50 and 2.50"),
        ([7.68, 0, 1], "at least 1.50"),
        ([1, 0, 7.68], "at most 2.50"),
        ([1, 0, 1], "anything that we tried"),
    ],
)
def test_an_open_interval_is_put_in_words(deviance, words):
    assert wording.interval(Profile(pd.Series(deviance, [1.0, 2.0, 3.0]))) == words


def test_a_cohort_is_low_or_high_by_the_stock_at_its_first_survey(simulated):
    study = read()
    assert study.level.eq("low").equals(simulated.total_biomass < 1)
    assert study.cohorts.numbers.loc[1995].sum() == pytest.approx(simulated.numbers[3][1995])
    assert study.cohorts.observed[1995] == pytest.approx(simulated.numbers[4][1996])
    assert study.closed.loc[1980:2010].tolist() == (simulated.landings.loc[1981:2011] < 0.05).tolist()


@pytest.mark.parametrize(("p", "found"), [(0.049, True), (0.051, False), (0.949, False), (0.951, True)])
def test_the_main_finding_is_at_five_percent_on_either_side(p, found):
    assert wording.finding(p, *wording.SLOPE).startswith("find") == found


@pytest.mark.parametrize("failed", ["", "table_1", "collapse_state", "elbow", "moderate_to_collapse"])
def test_the_answer_credits_only_what_was_reproduced(failed):
    ids, page = ["table_1", "collapse_state", "elbow", "moderate_to_collapse"], mock.Mock()
    page.claims.table.return_value = pd.DataFrame(
        [(f"maturation_markov.{id}", "inconclusive" if id == failed else "reproduced") for id in ids],
        columns=["id", "verdict"],
    )
    figures.Show(page, read()).answer(fit(0.4, 0.3), 0.01, 0.9, [4, 12])
    headline, details = page.answer.call_args.args
    assert ("steepest at low stock" in headline) == (failed not in ids[:2])
    assert ("its three states" in details) == (failed not in ids[2:])
    assert "more sharply when the stock is low (p = 0.010)" in headline


def test_a_readers_length_at_a_limit_gives_no_conclusion():
    page, stuck = mock.Mock(), SimpleNamespace(estimates=pd.Series({"p1[low]": 0.4, "p2[low]": 16.0}))
    page.claims.table.return_value = pd.DataFrame(columns=["id", "verdict"])
    figures.Show(page, replace(read(), origin="own")).answer(stuck, 0.01, 0.9, [4, 12])
    assert "we draw no conclusion" in page.answer.call_args.args[0]
