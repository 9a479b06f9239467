"""The maturation chapter's inputs, wording and judgements."""

from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import jupytext
import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, cycles, markov, maturation
from capelin_lib.claims import OTHER_SETTINGS, Claims
from capelin_lib.likelihood import Profile
from capelin_lib.page import Page
from capelin_lib.publish.project import Project
from support.maturation_markov import analysis, answer, claims, drawing, figures, inputs, problem

PARAMETERS = Project(Path(__file__).parents[2]).chapters["maturation_markov"].parameters
PLACE = r"\((?:Section|Table|Figure|equation|Abstract|Discussion)[^)]*\)"
DEFAULTS = {name: each.default for name, each in PARAMETERS.items()} | {"data_mode": "simulated"}


@cache
def usual():
    return inputs.read(dict(DEFAULTS))


def read(**changes):
    return inputs.read(DEFAULTS | changes) if changes else usual()


def fit(low, high, length=13.0):
    estimates = pd.Series({"p1[low]": low, "p1[high]": high, "p2[low]": length, "p2[high]": 14.0})
    return SimpleNamespace(estimates=estimates, table=pd.DataFrame({"identified": True}, estimates.index))


def verdicts(judge, *results):
    record = Claims("chapter")
    judge(record, *results)
    return record.table().verdict.tolist()


@pytest.fixture
def saved(tmp_path):
    """Saves the years 1982–2002 of a survey, since a whole one is slow to read."""

    def saved(table):
        table = table[table.year.between(1982, 2002)]
        table.to_csv(tmp_path / "survey.csv", index=False)
        return str(tmp_path / "survey.csv")

    return saved


def test_a_readers_file_arrives_in_the_shape_of_the_survey(simulated, saved):
    ours, theirs = read(), read(data_file=saved(simulated.length_age))
    pd.testing.assert_series_equal(theirs.cohorts.observed, ours.cohorts.observed.loc[1982:2001])
    assert ours.paper_settings and list(ours.printed) == [inputs.PRINTED]
    assert theirs.origin == "own" and not theirs.printed and theirs.regime.empty
    assert (theirs.level == "low").mean() == pytest.approx(1 / 3, abs=0.03)
    assert (ours.younger[1].start, theirs.younger[1].start) == (1983, 1982)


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
        ({"moratorium_years": [1990, 1991, 1992, 2030]}, "2030, beyond"),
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
    with pytest.raises(InputError, match="empty or zero for some fish of 1990"):
        read(data_file=saved(survey.assign(weight=survey.weight.where(survey.year != 1990))))


def test_a_cohort_is_labelled_by_the_year_in_which_it_is_mostly_fished(survey):
    autumn, spring = read(data_mode="survey").regime, read(data_mode="survey", first_month=3).regime
    assert set(autumn[[1986, 1993, 2003, 2015]]) == set(spring[[1990, 1998]]) == {"moratorium"}
    assert set(spring[[1986, 1993, 2003, 2015]]) == set(autumn[[1990, 1998]]) == {"fishery"}
    assert autumn.index[-1] == 2016  # the landings end in 2017


@pytest.mark.parametrize(
    ("p", "words", "verdict"),
    [
        (0.01, "yes", "reproduced"),
        (0.99, "the opposite", "differs"),
        (0.3, "undecided", "inconclusive"),
        (0.7, "undecided", "inconclusive"),
    ],
)
def test_the_main_finding_needs_both_the_direction_and_the_evidence(p, words, verdict):
    assert analysis.outcome(p) == words
    assert verdicts(claims.steeper_when_low, fit(0.4, 0.3), p, read(), {"low": 0.5, "high": 0.2}) == [verdict]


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
    late = cycles.correlation(1.0 * (states[states != "steep"] == "late"), size)
    found = verdicts(claims.collapse_state, states, size, steep) + verdicts(claims.high_state, states, size, late)
    assert found == expected


@pytest.mark.parametrize(("low", "verdict"), [(6.5, "inconclusive"), (7.5, "differs")])
def test_the_time_between_episodes_differs_only_if_its_interval_does(low, verdict):
    assert verdicts(claims.time_between_collapses, 9.2, low, 20) == [verdict]


def test_a_year_that_no_allowed_ogive_can_reach_has_no_estimate(simulated, saved):
    survey = simulated.length_age
    swollen = survey.number.where((survey.year != 2001) | (survey.age != 4), survey.number * 1e4)
    study, page = read(data_file=saved(survey.assign(number=swollen))), mock.Mock()
    fits = maturation.fit_yearly(study.cohorts, bounds=study.bounds)
    yearly = {inputs.OURS: analysis.estimated(fits, study.bounds)}
    link = cycles.correlation(yearly[inputs.OURS].p1, study.size)
    figures.Show(page, study).yearly(yearly, yearly, {inputs.OURS: link}, fits, analysis.misses(study))
    table = page.table.call_args.args[0]
    assert "p₂" in table["At a limit"][2000] and table["At a limit"][1999] == "–"
    assert list(fits.index.difference(yearly[inputs.OURS].index)) == [2000]
    assert table.loc[[1999, 2000], analysis.PARAMETERS].count(axis=1).tolist() == [3, 0]


def test_estimates_in_every_second_year_are_too_few_for_a_chain():
    yearly = pd.DataFrame({"p1": 0.3, "p2": 14.0, "p3": 0.05, "exact": [True, False] * 10})
    with pytest.raises(InputError, match="In 10 of 20 years no ogive"):
        analysis.estimated(yearly, {})


def test_the_papers_names_go_only_to_its_own_three_clusters():
    three = ["early", "late", "steep"]
    assert drawing.names(inputs.PRINTED, three) == {"late": "high", "early": "moderate", "steep": "collapse"}
    assert list(drawing.names(inputs.OURS, three).values()) == three
    assert list(drawing.names(inputs.PRINTED, three[1:]).values()) == three[1:]


def test_a_table_of_the_papers_states_leads_with_their_names_and_keeps_their_labels():
    study, page = read(), mock.Mock()
    returns = markov.passage_intervals(maturation.cluster(study.printed[inputs.PRINTED]), replicates=20)
    figures.Show(page, study).passage_intervals(returns, returns, inputs.PRINTED)
    row = page.table.call_args.args[0].loc["high to collapse"]
    assert [row["From"], row["To"], row["Mean years"]] == ["late", "steep", returns.estimate["late", "steep"]]


def test_the_chains_grids_keep_each_number_with_its_state():
    three = ["early", "late", "steep"]
    table = pd.DataFrame(np.arange(9).reshape(3, 3) / 10, three, three)
    axes = drawing.chain(inputs.PRINTED, table, table).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["high", "moderate", "collapse"]
    assert [text.get_text() for text in axes.texts[:3]] == ["0.40", "0.30", "0.50"]


@pytest.mark.parametrize(
    ("averages", "verdict"),
    [([13.9, 12.3], "reproduced"), ([13.9, 13.3], "inconclusive"), ([13.3, 13.9], "differs")],
)
def test_pooling_and_averaging_differ_only_if_both_readings_fail(averages, verdict):
    table2 = read().printed_pooled[inputs.PRINTED].assign(p2_average=averages)
    assert verdicts(claims.pooled_equals_mean, table2) == [verdict]


def test_a_cohort_is_low_or_high_by_the_stock_at_its_first_survey(simulated):
    study = read()
    assert study.level.eq("low").equals(simulated.total_biomass < 1)
    assert study.cohorts.numbers.loc[1995].sum() == pytest.approx(simulated.numbers[3][1995])
    assert study.cohorts.observed[1995] == pytest.approx(simulated.numbers[4][1996])
    assert study.closed.loc[1980:2010].tolist() == (simulated.landings.loc[1981:2011] < 0.05).tolist()


@pytest.mark.parametrize(("p", "found"), [(0.049, True), (0.051, False), (0.949, False), (0.951, True)])
def test_the_main_finding_is_at_five_percent_on_either_side(p, found):
    assert (analysis.outcome(p) != "undecided") == found


VERDICTS = {
    **dict.fromkeys(answer.REPRODUCED, "reproduced"),
    **dict.fromkeys(answer.OPEN, "inconclusive"),
    "standard_deviations": "differs",
}


def answered(study, found=VERDICTS, length=13.0):
    page, profile = mock.Mock(), Profile(pd.Series([7.68, 0, 1], [1.0, 2.0, 3.0]))
    rows = [(f"maturation_markov.{id}", verdict, "0.25") for id, verdict in found.items()]
    page.claims.table.return_value = pd.DataFrame(rows, columns=["id", "verdict", "computed"])
    answer.in_brief(figures.Show(page, study), fit(0.4, 0.3, length), 0.01, 0.9, {"low": profile, "high": profile})
    return page


def test_the_written_answer_takes_its_numbers_from_the_claims():
    brief = answered(replace(read(), origin="survey")).answer.call_args.kwargs["brief"]
    assert "25% of years are in that state" in " ".join(brief["What reproduces"].split())


@pytest.mark.parametrize("changed", VERDICTS)
def test_the_written_answer_is_withheld_if_a_verdict_changes(changed):
    with pytest.warns(UserWarning, match="does not hold"):
        page = answered(replace(read(), origin="survey"), VERDICTS | {changed: "not checked"})
    assert "brief" not in page.answer.call_args.kwargs


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("changes", [{}, {"origin": "own"}, {"origin": "survey", "paper_settings": False}])
def test_any_other_run_gets_a_plain_table(changes):
    table = answered(replace(read(), **changes), {}).table.call_args.args[0]
    assert table.loc["Intensity, low stock"].tolist() == [0.4, pytest.approx(1.5, abs=0.01), np.inf, "identified"]
    assert table.Reading.iloc[-2:].tolist() == ["yes", "undecided"]


@pytest.mark.parametrize("changes", [{"origin": "own"}, {"origin": "survey", "paper_settings": False}])
def test_a_length_at_a_limit_gives_no_estimate_and_no_conclusion(changes):
    page = answered(replace(read(), **changes), length=20.0)
    assert "Widen `length_bounds`" in page.answer.call_args.args[1]
    table = page.table.call_args.args[0]
    assert table.pop("Reading").tolist() == ["no estimate"] * 4 + ["not tested"] * 2 and table.isna().all(axis=None)
    assert pd.DataFrame(page.answer.call_args.kwargs["values"]).isna().all(axis=None)


def test_the_summary_has_the_intervals_and_the_p_values():
    values = answered(read()).answer.call_args.kwargs["values"]
    assert values["p1[low]"] == {"value": 0.4, "low": pytest.approx(1.5, abs=0.01), "high": np.inf, "p": 0.01}
    assert (values["p2[low]"]["p"], values["p_steeper"]["value"]) == (0.9, 0.01)


def test_the_papers_settings_are_its_own_even_when_they_are_spelt_out():
    assert read(low_stock=1, first_year=1972, last_year=2018).paper_settings
    for changes in {"low_stock": 2}, {"first_year": 1973}, {"last_year": 2017}:
        assert not read(**changes).paper_settings


def test_a_claim_marks_an_estimate_that_is_not_identified():
    found, record = fit(0.4, 0.3), Claims("chapter")
    found.table.loc["p1[low]", "identified"] = False
    claims.steeper_when_low(record, found, 0.3, read(), {"low": 0.5, "high": 0.2})
    assert record.table().computed.item() == "Low stock: 0.40 (not identified); other years: 0.30; p = 0.30."


def test_a_test_at_a_limit_judges_no_claim_and_says_why():
    record = Claims(inputs.CHAPTER, unchecked=OTHER_SETTINGS)
    for judge in claims.steeper_when_low, claims.shorter_when_low:
        judge(record, fit(0.4, 0.3, length=20.0), 0.01, read(), {"low": 0.5, "high": 0.2})
    rows = record.table().query("id.str.contains('er_when_low')")
    assert list(rows.at_these_settings) == ["not checked"] * 2 and rows.note.str.contains("on a limit").all()


def test_other_settings_compute_every_claim_or_say_why_not(survey):
    """Two clusters have no high or moderate state, and an empty list leaves no closed years."""
    notebook = jupytext.read(Path(__file__).parents[2] / "notebooks/maturation_markov.py")
    changes = {"data_mode": "survey", "clusters": 2, "age": 2, "first_year": 1998, "moratorium_years": []}
    names = {}
    two_rounds = mock.patch.object(
        Page, "progress", lambda _, items, label: islice(items, 2)
    )  # no claim needs more
    with mock.patch.object(figures, "Show"), mock.patch.object(Page, "figure"), two_rounds:
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= changes
            if "show_claims" in cell.source:
                break
    rows = names["page"].claims.table()
    rows.index = rows.id.str.removeprefix("maturation_markov.")
    assert set(rows.verdict) == {"not checked"} and rows.claim[rows.code != ""].str.contains(PLACE).all()
    skipped = rows.note[rows.at_these_settings == "not checked"]
    assert skipped.str.contains("three clusters|three closed years|supplement|on a limit").all()
    assert not {"markov_property", "stationary_collapse", "alpha", "table_2_means"} & set(skipped.index)
    assert {"high_state", "moderate_to_collapse", "fishery_p2"} <= set(skipped.index)


def test_the_pooled_search_finds_a_length_beyond_the_papers_bounds():
    study = read()
    parts = [study.follow(age) for age in (1, 2, 3)]
    noise = np.random.default_rng(0).gamma(400, 1 / 400, len(parts[0].observed))
    parts = [replace(part, observed=0 * part.observed + part.predict(0.3, 17, 0.05) * noise) for part in parts]
    assert maturation.fit(parts, bounds=study.wide_bounds).estimates["p2"] == pytest.approx(17, abs=0.2)


def test_a_study_shows_as_a_few_lines(simulated, saved):
    ours, theirs = repr(read()), repr(read(data_file=saved(simulated.length_age)))
    assert ours.startswith("A simulated stock: age 3") and ours.endswith("low under 1.00 Mt")
    assert theirs.startswith("Your data") and ".catches  none" in theirs
    assert len(ours.splitlines()) == len(theirs.splitlines()) == 5


def test_the_problem_fails_a_passage_read_backwards_and_a_fit_of_one_age(capsys):
    older, _ = problem.data()
    states = maturation.cluster(maturation.fit_yearly(older), 3)
    times = markov.mean_passage_times(markov.transition_matrix(states))
    problem.check(c=times.loc["steep", "late"], d=maturation.fit(older).estimates["p2"])
    assert capsys.readouterr().out.count("✗") == 2
