"""The rules that pick the forecast chapter's answer, each at its edge."""

from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest

from support.hindcast import figures, inputs
from support.hindcast.hindsight import BLIND, CAUSALITY_BLIND, SEEN

from .test_hindcast import DEFAULTS

ERRORS = {"Delay": 1.3, "Life cycle": 1.0, "Persistence": 1.5, "Mean": 1.4, "Cohorts": 1.01, SEEN: 1.1, BLIND: 1.2}


@pytest.fixture(scope="module")
def study():
    return replace(inputs.read(DEFAULTS), origin="survey")


def scored(errors):
    table = pd.Series(errors).to_frame("error")
    return pd.concat({1: table * 0.5, 2: table, 3: table * 1.5}, names=["horizon", "model"])


def trials(skills, ps):
    table = pd.DataFrame({"skill": skills, "p": ps})
    return pd.concat({"Persistence": table, "Cohorts": table / [4, 1]})


def answer(study, errors=None, ps=(1, 1), trials=None):
    errors = pd.Series(ERRORS | (errors or {}))
    test = errors[["Delay", "Life cycle", "Persistence"]].to_frame("error")
    test = test.assign(skill=1 - test.error / 1.5, p=[*ps, float("nan")], origins=19)
    figures.Show(page := Mock(), study).answer(test, scored(errors), trials)
    return " ".join(" ".join(page.answer.call_args.args).split()), page.answer.call_args.kwargs["values"]


@pytest.mark.parametrize(
    ("errors", "ps", "words"),
    [
        (
            {},
            (1, 0.049),
            "Our forecasts from the Life cycle model predict the stock one to three years ahead better",
        ),
        ({}, (0.01, 0.01), "from the Delay and Life cycle models"),
        ({}, (1, 0.05), "cannot show"),
        ({}, (1, 0.05), "a gap that could be chance"),
        ({}, (1, 0.049), "no change by 1.50 Mt. It did"),
        ({"Delay": 2}, (0.01, 1), "cannot show"),
        ({"Delay": 2}, (0.01, 1), "Delay did worse than no change"),
        ({"Delay": 2, "Life cycle": 2}, (0.01, 0.05), "cannot show"),
        ({"Delay": 2, "Life cycle": 2}, (0.01, 0.049), "every one of the models"),
        ({"Delay": 0.9}, (1, 1), "The closest, Delay, missed by 0.900"),
        ({"Cohorts": 1.05}, (1, 1), "about as well as the best simple rule, Cohorts (1.05 Mt). So no theory wins"),
        ({"Cohorts": 1.06}, (1, 1), "better than the best simple rule, Cohorts (1.06 Mt). Causality"),
        ({"Mean": 0.95}, (1, 1), "worse than the best simple rule, Mean (0.950 Mt). So no theory wins"),
        ({SEEN: 0.1}, (1, 1), "best simple rule, Cohorts"),  # a variant is neither a theory nor a simple rule
    ],
)
def test_the_answer_turns_where_its_rules_say(study, errors, ps, words):
    assert words in answer(study, errors, ps)[0]


def test_the_true_model_passes_only_when_it_is_ahead_and_under_five_per_cent():
    found = figures.summarised(trials([0.5, 0.4, -0.9, 0.3, 0.2], [0.049, 0.05, 0.001, 1, 3])).loc["Persistence"]
    assert found[["skill", "ahead", "passes", "records"]].tolist() == [0.3, 0.8, 0.2, 5]
    assert found[["low", "high"]].tolist() == pytest.approx([-0.46, 0.46])


def test_the_answer_gives_the_yardstick_and_marks_hindsight_only_on_the_usual_run(study):
    rare = trials([0.4] * 21, [0.01] + [1] * 20)
    text, values = answer(replace(study, usual=True), trials=rare)
    assert "saves 40%" in text and "only 1 of 21" in text and "misses by 1.10 Mt, and with none by 1.20" in text
    assert values["power of the simulated true model against Persistence"] == pytest.approx(1 / 21)
    text = answer(study, trials=rare)[0]
    assert "hardly" not in text and "first place" not in text and "assessed in hindsight" in text


@pytest.mark.parametrize(
    ("errors", "records", "words"),
    [
        ({}, 20, "hardly"),
        ({SEEN: 1.005}, 21, "first place"),
        ({BLIND: 1.005}, 21, "first place"),
        ({"Delay": 0.9}, 21, "first place"),
    ],
)
def test_a_finding_that_has_become_false_is_withheld(study, errors, records, words):
    found = trials([0.4] * records, [0.01] + [1] * (records - 1))
    with pytest.warns(UserWarning, match="does not hold"):
        assert words not in answer(replace(study, usual=True), errors, trials=found)[0]


def mark_of_crps(study, changes):
    crps = {"Causality": 0.8, "Life cycle": 0.85, "Mean": 0.9, CAUSALITY_BLIND: 1.0, SEEN: 0.95, BLIND: 0.97}
    return figures.Show(Mock(), replace(study, usual=True))._mark_crps(pd.Series(crps | changes).to_frame("error"))


def test_a_lead_in_crps_is_marked_with_the_scores_without_the_assessment(study):
    text = mark_of_crps(study, {})
    assert "Causality goes from 0.80 to 1.00" in text and "life cycle goes from 0.85 to 0.95" in text


@pytest.mark.parametrize("variant", [CAUSALITY_BLIND, SEEN, BLIND])
def test_one_variant_that_beats_the_mean_withholds_the_mark_on_crps(study, variant):
    with pytest.warns(UserWarning, match="does not hold"):
        assert mark_of_crps(study, {variant: 0.89}) == ""


def onsets(study, **changes):
    chances = {"Life cycle": 0.7, "Causality": 0.6, "Maturation": 0.51, "Mean": 0.5}
    chances |= {SEEN: 0.52, BLIND: 0.48, CAUSALITY_BLIND: 0.3} | changes
    rows = pd.Series(chances).rename_axis("model").reset_index(name="forecast")
    figures.Show(page := Mock(), replace(study, usual=True)).onsets(rows.assign(origin=1, year=2, observed=1))
    return page.say.call_args.args[0]


def test_a_warning_is_marked_where_it_is_stated_and_variants_are_not_counted(study):
    text = onsets(study)
    assert "by Causality (1 of 1), Life cycle (1 of 1) and Maturation (1 of 1)." in text
    assert "70% is 52% with observed herring and 48% with none" in text and "60% is 30% without" in text


@pytest.mark.parametrize("changes", [{SEEN: 0.6}, {BLIND: 0.6}, {CAUSALITY_BLIND: 0.55}, {"Mean": 0.51}])
def test_a_warning_that_survives_without_the_assessment_is_not_put_down_to_it(study, changes):
    with pytest.warns(UserWarning, match="does not hold"):
        assert "rest on" not in onsets(study, **changes)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"first_origin": 2001},
        {"collapse_threshold": 0.75},
        {"starts": 8},
        {"seed": 1},
        {"data_mode": "simulated"},
    ],
)
def test_findings_are_written_for_the_survey_at_the_default_settings_alone(survey, change):
    assert inputs.read(DEFAULTS | {"data_mode": "survey"} | change).usual == (not change)


def test_findings_are_not_written_for_a_survey_that_lacks_the_herring_files(released, monkeypatch):
    monkeypatch.setenv("CAPELIN_DATA", str(released))
    assert not inputs.read(DEFAULTS | {"data_mode": "survey"}).usual
