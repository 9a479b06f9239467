"""The answer on a reader's survey by age: a true cause, or none."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capelin_lib import life_cycle
from capelin_lib._paths import PROJECT
from support import collapse, gear
from support.cohorts import trust
from support.cohorts.study import ALL_AGES
from support.life_cycle import analysis, inputs
from support.life_cycle.figures import plain_onsets


def case(name):
    table = pd.read_csv(PROJECT / f"tests/data/cases/{name}.csv", index_col="year").astype(float)
    return table.rename(columns=lambda column: int(column.lstrip("agen")))


def answer(study):
    every = {ALL_AGES: study.tables} | study.age_choices
    draws = {choice: life_cycle.histories(life_cycle.fit(**tables), draws=100) for choice, tables in every.items()}
    return plain_onsets(study, analysis.onsets(study, draws))


def study_of(numbers, notes=None):
    return inputs.by_age(numbers, None, None, ([] if notes is None else notes).append)


@pytest.mark.parametrize(
    ("name", "words", "note"),
    [
        (
            "dieoff_zero_in_oldest",
            "The collapse of 2004–2016 began with the loss of fish",
            "zero at age 8 in 2004–2006",
        ),
        ("lowest_year_early", "We name no cause for the one-year dip of 1992: the record begins too late", ""),
        ("youngest_age_uninformative", "began with too few young fish at age 2.", "age 1 does not predict age 2"),
    ],
)
def test_a_file_that_once_misled_gets_its_right_answer(name, words, note):
    notes = []
    assert words in answer(study_of(case(name), notes))
    assert note in " ".join(notes) and len(notes) == bool(note)


def test_a_blank_at_a_minor_age_costs_no_year_and_a_fall_after_a_gap_has_no_cause():
    numbers = case("dieoff_no_zero")
    numbers.loc[2004:2017, 8] = np.nan
    assert "began with the loss of fish" in answer(study_of(numbers))
    numbers.loc[2004:2008] = np.nan
    assert answer(study_of(numbers)).endswith("2009–2016: the fall may have come in years that were not surveyed.")


def test_no_cause_is_named_from_one_of_two_runs_of_ages_that_do_not_meet():
    numbers = case("dieoff_no_zero")
    classes = pd.Series(np.random.default_rng(0).lognormal(0, 3, 40), range(1985, 2025))
    for age in 1, 2:
        numbers[age] *= classes.shift(age)
    study = study_of(numbers)
    assert list(study.numbers) == [3, 4, 5, 6, 7, 8] and "turns on which ages are used" in answer(study)


def test_a_cause_that_one_age_carries_is_not_named():
    numbers = case("youngest_age_uninformative")
    numbers[1] = 100 * numbers[1] ** 0.1  # steady enough to pass the check, and as blind as before
    study = replace(study_of(numbers), threshold=500)
    assert list(study.numbers) == [1, 2, 3, 4] and "turns on which ages are used" in answer(study)


def test_one_bad_survey_has_no_cause_and_no_collapse_needs_none():
    numbers = case("dieoff_no_zero").loc[:2003, :3]
    assert answer(study_of(numbers)).startswith("There is no collapse to explain")
    numbers.loc[1997] *= 0.3
    assert answer(study_of(numbers)).endswith("1997: the fall may be an error of the survey.")


def test_a_survey_that_is_all_noise_names_no_cause():
    noise = np.random.default_rng(0).lognormal(0, 1, (25, 2))
    study = study_of(pd.DataFrame(noise, range(2000, 2025), [1, 2]))
    assert "no age of this survey predicts the next" in answer(study) and "began" not in answer(study)


def test_a_second_dip_before_recovery_is_the_same_collapse():
    total = pd.Series([3, 0.5, 1.5, 0.5, 3, 0.5], range(2000, 2006))
    found = collapse.falls(total, 1.0)
    assert [list(years) for years in found] == [[2001, 2003], [2005]]


def test_a_zero_is_a_gap_if_its_year_class_turns_up_again():
    numbers = case("dieoff_no_zero")
    numbers.loc[1995, 1] = numbers.loc[2012, 2] = 0
    study = study_of(numbers)
    assert np.isnan(study.numbers[1][1995]) and study.total[1995] > numbers.loc[1995].sum()
    assert study.numbers[2][2012] == 39 / 2 and study.total[2012] == numbers.loc[2012].sum()


@given(st.integers(0, 1000), st.floats(0.05, 2))
def test_consistency_is_the_correlation_along_year_classes_in_any_unit(seed, error):
    rng = np.random.default_rng(seed)
    classes = rng.normal(size=41)
    logs = np.column_stack([classes[1:], classes[:-1] - 0.5]) + rng.normal(0, error, (40, 2))
    found = trust.consistency(pd.DataFrame(np.exp(logs) * [1e9, 3], range(1980, 2020), [3, 4]))
    assert found.r[3] == pytest.approx(np.corrcoef(logs[:-1, 0], logs[1:, 1])[0, 1])
    assert 0.4 < found.scatter[3] / (error * np.sqrt(2)) < 1.8 and (error > 0.4 or not found.noise[3])


def surveyed(seed, *, deaths=1.0, recruits=1.0):
    """A stock of any size and ages, and a year in which its old fish may die and from which its young may fail."""
    rng = np.random.default_rng(seed)
    ages, years, first = rng.integers(2, 10), rng.integers(22, 50), rng.integers(0, 4)
    event, true = rng.integers(8, years - 6), [1000 * 0.6 ** np.arange(ages)]
    for year in range(1, years):
        young = 1000 * rng.lognormal(0, 0.3) * (recruits if year >= event else 1)
        true.append([young, *(0.6 * np.array(true[-1][:-1]) * (deaths if year == event else 1))])
    counts = true * rng.lognormal(0, 0.1, (years, 1)) * rng.lognormal(0, 0.15, (years, ages))
    numbers = pd.DataFrame(counts.round(1), range(1970, 1970 + years), range(first, first + ages))
    return numbers.drop(1970 + rng.integers(1, event - 1)), 1970 + event


@pytest.mark.parametrize("factor", [0.001, 0.1, 0.25, 5, 1000])
@pytest.mark.parametrize("seed", range(8))
def test_a_change_of_gear_or_unit_is_found_with_its_year_and_factor(seed, factor):
    numbers, event = surveyed(seed)
    numbers.loc[event:] *= factor
    assert gear.change(numbers) == (event, pytest.approx(factor, rel=0.35))


@pytest.mark.parametrize("blow", [{}, {"deaths": 0.1}, {"recruits": 0.1}])
@pytest.mark.parametrize("seed", range(8))
def test_neither_a_die_off_nor_a_lasting_lack_of_recruits_is_a_change_of_gear(seed, blow):
    assert gear.change(surveyed(seed, **blow)[0]) is None


def test_a_change_of_gear_leads_the_answer_and_gets_no_cause():
    said = answer(study_of(case("new_gear"), notes := []))
    assert said.startswith("In 2007 every age fell by about one factor") and said.startswith(notes[0])
    assert "We name no cause" in said and "began with" not in said


def test_a_dip_does_not_hide_the_lasting_collapse_that_follows_it():
    said = answer(study_of(case("dip_hides_collapse")))
    assert said.startswith("The collapse of 2013–2020 began with too few young fish") and "dip of 2005" in said


@pytest.mark.parametrize("seed", range(20))
def test_the_headline_covers_every_low_year_and_puts_what_lasted_first(seed):
    total = pd.Series(np.random.default_rng(seed).lognormal(0.5, 0.7, 30), range(1990, 2020))
    study = inputs.Study("own", {"numbers": total.to_frame(1)}, total, 1.0, "", [])
    ends = pd.Series({years[0]: years[-1] for years in collapse.falls(total, 1.0)})
    verdicts = pd.DataFrame({"last_year": ends, "cause": "survival", "reason": ""})
    found = re.findall(r"(\d{4})(?:–(\d{4}))?", plain_onsets(study, verdicts))
    named = [year for first, last in found for year in range(int(first), int(last or first) + 1)]
    assert sorted(year for year in named if total[year] < 1) == list(total.index[total < 1])
    assert (total[named] < 2).all() and found == sorted(found, key=lambda years: not years[1])
