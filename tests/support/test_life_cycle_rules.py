"""The rules that pick the life cycle's headlines, each tried on both sides of its line."""

from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from capelin_lib import life_cycle
from capelin_lib.page import Page
from support import collapse
from support.cohorts import terms
from support.life_cycle import analysis, answer, figures, inputs
from support.life_cycle.figures import plain

LINK = "Young herring → recruitment"


@pytest.fixture(scope="module")
def study(simulated):
    return inputs.survey(simulated)


def draws(**leads):
    """A hundred draws for each choice. A keyword such as ``corrected_all`` says in how many recruitment leads."""
    tables = {}
    for key, counts in leads.items():
        for choice, count in zip([(1, "average"), (1, "median"), (2, "average")], counts, strict=True):
            young = np.where(np.arange(100) < count, 0.8, 0.3)
            tables[*key.split("_"), *choice] = pd.DataFrame({"recruitment": young, "survival": 1 - young})
    return pd.concat(tables, names=["source", "when", "line", "reference", "draw"])


def contest(study, **p):
    labels = [term.label for term in study.terms]
    return pd.DataFrame({"estimate": -1.0, "p": 0.5, "corrected": 1.0}, labels).assign(
        **{name: pd.Series(values).reindex(labels, fill_value=0.5) for name, values in p.items()}
    )


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ((95, 95, 95), "recruitment"),
        ((5, 0, 5), "survival"),
        ((100, 94, 100), None),
        ((100, 100, 94), None),
        ((100, 100, 0), None),
    ],
)
def test_a_cause_is_named_only_if_it_leads_under_every_choice(study, counts, cause):
    losses = analysis.losses(draws(corrected_all=counts, corrected_first=(50, 50, 50), counted_all=(50, 50, 50)))
    assert losses.cause == cause and losses.first_cause is None
    assert (plain.CAUSES.get(cause) or "do not say") in plain.plain_cause(study, losses)
    assert "no collapse" in plain.plain_cause(replace(study, threshold=0.5), losses)


def test_no_collapse_has_no_cause():
    assert analysis.losses(draws(chance_all=(100, 100, 100))).cause is None


def test_the_ranges_hold_95_percent_of_the_draws():
    shares = draws(corrected_all=(50, 50, 50)).assign(survival=np.tile(np.linspace(0, 1, 100), 3))
    row = analysis.losses(shares).ranges.loc["corrected", "all", 2, "average", "survival"]
    assert row.tolist() == pytest.approx([0.5, 0.025, 0.975])


def test_a_collapse_begins_once_and_not_before_the_record():
    total = pd.Series([0.5, 3, 0.9, np.nan, 0.2, 1, np.nan, 0.9], range(2000, 2008))
    assert list(total.index[collapse.first_years(total, 1)]) == [2002, 2007]
    both = collapse.first_years(pd.DataFrame({"a": total, "b": total / 2}), 1)
    assert list(total.index[both.a]) == [2002, 2007] and list(total.index[both.b]) == [2002]


def test_every_year_after_the_first_is_a_later_one(study):
    falling = replace(study, total=pd.Series([3, 0.9, 0.5, 0.2, 3, 0.2, 3, 0.9, 0.2], range(2000, 2009)))
    phases = analysis.phases(falling, falling.collapses)
    assert phases == {analysis.FIRST: [2001, 2005, 2007], analysis.LATER: [2002, 2003, 2008]}
    assert analysis.phases(falling, [pd.Index([2002, 2003])]) == {analysis.LATER: [2002, 2003]}
    assert analysis.mostly_later(falling, 0.6) and not analysis.mostly_later(falling, 0.95)
    assert falling.lines == pytest.approx([0.5, 0.75, 1, 11.9 / 9])  # none is above the mean


@pytest.mark.parametrize(
    ("totals", "later"),
    [
        ([3, 0.9, 3, 0.9, 3, 0.2, 3], False),  # the one deep collapse is deep from its start
        ([3, 0.9, 3, 0.9, 0.2, 3], True),
        ([3, 0.2, 3, 0.9, 0.2, 3], False),  # one of two is not most
    ],
)
def test_only_collapses_that_reach_the_lower_line_say_when_it_is_crossed(study, totals, later):
    assert analysis.mostly_later(replace(study, total=pd.Series(totals)), 0.5) == later


def test_a_noise_on_a_limit_is_not_told_and_takes_the_recruits_others_with_it(study):
    """Recruits on an exact wave have a second memory of −1."""
    wave = np.sin(0.7 * np.arange(61))
    logs = np.c_[wave[1:], wave[:-1]] + np.random.default_rng(0).normal(0, 0.001, (60, 2))
    fit = life_cycle.fit(pd.DataFrame(np.exp(logs)))
    assert fit.noise.on_bound["second memory"] and not fit.noise.on_bound["recruitment"]
    assert analysis.noises(fit).filter(regex="recruitment|memory", axis=0).isna().all(axis=None)
    found = contest(study, p={LINK: 0.001}, corrected={LINK: 0.05, "Cod → survival": 0.049})
    figures.Show(page := Mock(), study).unexplained(found.assign(detectable=np.log(1.5)), fit)
    told = " ".join(call.args[0] for call in page.say.call_args_list)
    assert "recruitment by a factor" not in told and "nan" not in told
    assert "No term on recruitment" in told and "by 50%" in told and "No term on survival" not in told


def test_a_gain_counts_as_no_loss():
    parts = pd.DataFrame({"reference": -9, "recruitment": [-2, -1, -9], "survival": [1, -2, 0], "growth": 1})
    assert analysis.shares(parts, [0, 1]).to_dict() == {"recruitment": 0.75, "survival": 0.25, "growth": 0}


@pytest.mark.parametrize(
    ("p", "lead"),
    [
        ({LINK: 0.049}, LINK),
        ({LINK: 0.05}, None),
        ({LINK: 0.02, "Cod → survival": 0.01}, "Cod → survival"),
        ({LINK: 0.02, "Crowding → weight at age 2": 0.001}, LINK),
    ],
)
def test_the_best_lead_is_on_the_number_of_fish(study, p, lead):
    assert analysis.best_lead(study, contest(study, p=p)) == lead


@pytest.mark.parametrize(
    ("estimates", "p", "firm"),
    [([-1, -2], [0.01, 0.049], True), ([-1, -2], [0.01, 0.05], False), ([-1, 2], [0.01, 0.01], False)],
)
def test_a_link_is_firm_if_every_check_finds_it(estimates, p, firm):
    assert analysis.firm(pd.DataFrame({"estimate": estimates, "p": p})) == firm


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"shares": draws(corrected_all=(100, 90, 100), corrected_first=(50, 50, 50))},
        {"p": {LINK: 0.01, "Cod → recruitment": 0.001}},
        {"without": 0.06},
        {"sign": 1},
    ],
)
def test_the_headline_is_withheld_once_any_part_of_it_fails(survey, change):
    study = inputs.survey(survey)
    show = figures.Show(Page("life_cycle", origin="survey"), study)
    shares = change.get("shares", draws(corrected_all=(100, 100, 100), corrected_first=(50, 50, 50)))
    checks = pd.DataFrame(
        {"estimate": change.get("sign", -1), "p": [0.01, change.get("without", 0.01), 0.9]},
        ["As listed", "Without 2019", "Taken a year later"],
    )
    found = contest(study, p=change.get("p", {LINK: 0.01}))
    evidence = answer.Evidence(analysis.losses(shares), found, checks, pd.DataFrame())
    if change:
        with pytest.warns(UserWarning, match="From 1981 to 2019"):
            assert answer.headline(show, evidence) == ""
    else:
        assert "shortage of young fish accounts for 80%" in answer.headline(show, evidence)


@pytest.mark.parametrize(
    "change", [{}, {"first": 0}, {"span": 0.1}, {"since": 0.12}, {"corrected": 0.04}, {"observed": 0.04}]
)
def test_each_paragraph_under_the_headline_is_withheld_once_it_fails(survey, change):
    show = figures.Show(Page("life_cycle", origin="survey"), study := inputs.survey(survey))
    losses = analysis.losses(draws(corrected_all=[100] * 3, corrected_first=[change.get("first", 50)] * 3))
    found = contest(study, p={LINK: 0.01}, corrected={LINK: change.get("corrected", 0.08)})
    checks = pd.DataFrame({"p": {analysis.OBSERVED: change.get("observed", 0.5)}})
    spans = pd.MultiIndex.from_product([["Ours"], [2019], [1981, 2000]], names=["Data", "Last year", "First year"])
    windows = pd.DataFrame({"estimate": [change.get("span", -0.2), -0.4], "p": change.get("since", 0.08)}, spans)
    with pytest.warns(UserWarning, match="does not hold") if change else nullcontext():
        said = answer.details(show, answer.Evidence(losses, found, checks, windows))
    assert ("another 20%" in said) + ("evidence on herring" in said) == 2 - len(change)


@pytest.mark.parametrize(
    ("harmful", "ranges"), [(True, [(0, 4), (0, 2), (0, 0)]), (False, [(4, 8), (6, 8), (8, 8)])]
)
def test_a_replay_moves_a_term_towards_its_better_values_in_the_years_studied(study, harmful, ranges):
    term = terms.term("", "Seals", "survival", "", pd.Series([99, 0, 2, 4, 6, 8], range(1980, 1986)))
    milder = [each.values.loc[1981:].iloc[:, 0] for each in analysis.milder(study, term, harmful).values()]
    assert [(values.min(), values.max()) for values in milder] == ranges


def test_booms_are_the_gains_of_the_years_above_the_mean(study):
    parts = pd.DataFrame({"reference": 2, "recruitment": [3, -2, 0], "survival": [1, 9, 0], "growth": -1})
    shares = analysis.booms(replace(study, total=pd.Series([5, 1, 2])), parts)
    assert shares.to_dict() == {"recruitment": 0.75, "survival": 0.25, "growth": 0}


def test_recruits_are_set_against_the_fish_that_matured_two_autumns_before(study):
    maturing = (study.numbers * study.tables["maturing"] * study.tables["weights"]).sum(axis=1)
    pair = analysis.against_spawners(study).loc[2000]
    assert pair.tolist() == pytest.approx([maturing[1998], study.numbers.loc[2000, 1]])
    assert analysis.against_spawners(replace(study, terms=[])).empty


def test_the_findings_are_written_for_one_record_only(survey, study):
    assert inputs.survey(survey).as_written and not study.as_written
    for other in {"threshold": 0.75}, {"first": 1983}, {"last": 2015}, {"length": 13}:
        assert not inputs.survey(survey, **other).as_written


def test_a_replayed_collapse_is_judged_by_its_likeliest_low_year(study):
    falling = replace(study, total=pd.Series([3, 0.9, 0.2, 3], range(2000, 2004)))
    same = pd.DataFrame(dict.fromkeys(range(4), falling.total))
    other = pd.DataFrame([[0.1] * 4, [0.5, 0.5, 0.5, 2], [0.4, 1, 1, 1], [0.1] * 4], same.index)
    row = analysis.replayed(falling, {"Calm": (same, other)}).loc["Calm", "2001–2002"]
    assert row[["Lowest, as it was", "Replayed", "Ratio", "Still a collapse (%)"]].tolist() == [0.2, 1, 5, 75]
    assert analysis.replayed(falling, {}).empty
