import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, life_cycle
from support import stock
from support.life_cycle import inputs, terms, wording

DEFAULTS = dict.fromkeys(["first_year", "last_year", "collapse_threshold", "data_file", "unit"])
DEFAULTS |= {"age_columns": [], "weight_columns": [], "covariates": [], "seed": 0, "recruit_lag": 1}
DEFAULTS |= {"mature_length": 14, "data_mode": "simulated"}


def test_the_survey_gives_the_independent_cross_checks(survey):
    study = inputs.survey(survey)
    recruits, slopes = np.log(study.numbers[1]), []
    for series in survey.young_herring, survey.observed_herring:
        pairs = pd.concat([terms.herring(series).values, recruits], axis=1).dropna()
        slopes.append((len(pairs), round(np.polyfit(*pairs.to_numpy().T, 1)[0], 2)))
    assert slopes == [(39, -0.39), (25, -0.32)]
    fit = life_cycle.fit(**study.tables, recruitment=terms.herring(survey.young_herring).values)
    assert fit.effects.estimate.iloc[0] == pytest.approx(-0.29, abs=0.06)


def test_each_term_is_dated_as_it_says(simulated):
    found = {term.label: term.values.iloc[:, :1] for term in inputs.survey(simulated).terms}
    cod, food = simulated.cod_biomass.sum(axis=1), simulated.zooplankton
    expected = {
        "Cod → recruitment": cod[1999],
        "Cod → survival": cod[2001],
        "Food → survival": food[2001],
        "Earlier food → survival": food[2000],
        "Young herring → recruitment": simulated.young_herring.loc[1999:2000].sum() / 10,
        "Temperature → recruitment": simulated.kola_temperature[1999],
    }
    assert {label: found[label].loc[2000].item() for label in expected} == pytest.approx(expected)


def test_a_collapse_is_a_spell_that_a_gap_does_not_end():
    total = pd.Series([3, 0.5, np.nan, 0.2, 1, 0.9], range(2000, 2006))
    assert [list(years) for years in stock.collapses(total, 1)] == [[2001, 2003], [2005]]


@pytest.mark.parametrize(
    ("names", "ages"), [(["n3", "n4"], [3, 4]), (["age 1", "age 0"], [1, 0]), (["young", "old"], [1, 2])]
)
def test_ages_come_from_the_names(names, ages):
    assert stock.ages_of(names) == ages


@pytest.fixture
def read(simulated, tmp_path):
    table = simulated.numbers[[1, 2, 3]].add_prefix("n").join(simulated.weight.add_prefix("w"))
    table.assign(flat=1.0, crowding=simulated.kola_temperature).to_csv(tmp_path / "stock.csv")
    return lambda **given: inputs.read(DEFAULTS | {"data_file": tmp_path / "stock.csv"} | given)


def test_weights_go_with_their_ages_in_any_order(read, simulated):
    study = read(age_columns="n2,n1", weight_columns="w1,w2", covariates="crowding", recruit_lag=2)
    assert study.total.to_numpy() == pytest.approx(1000 * simulated.biomass[[1, 2]].sum(axis=1).to_numpy())
    assert study.terms[0].values.loc[2000].item() == pytest.approx(simulated.kola_temperature[1998])
    life_cycle.fit(**study.tables, **terms.keywords(study.terms[2:3]))  # a reader's name clashes with none of ours


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"age_columns": "n1"}, "two or more ages"),
        ({"age_columns": "n1,n3"}, "successive ages"),
        ({"weight_columns": "w1"}, "a column for each"),
        ({"covariates": "flat"}, "'flat' needs values"),
        ({"first_year": 2010}, "leave 10 years"),
        ({"collapse_threshold": -1}, "above zero"),
        ({"data_file": "", "covariates": "cod"}, "needs a data_file"),
    ],
)
def test_bad_input_is_refused_by_name(read, given, message):
    with pytest.raises(InputError, match=message):
        read(**given)


@pytest.mark.parametrize(
    ("passes", "sign", "said", "unsaid"),
    [
        ([], -1, "Why the young fail", "herring"),
        (["Young herring → recruitment"], -1, "when young herring", "Why the young"),
        (["Young herring → recruitment"], 1, "Young herring with the number of young", "are plentiful"),
        (["Young herring → recruitment", "Cod → survival"], -1, "Cod with survival", "only this one"),
    ],
)
def test_the_answer_follows_the_contest(simulated, passes, sign, said, unsaid):
    study = inputs.survey(simulated)
    labels = [term.label for term in study.terms]
    found = pd.DataFrame({"estimate": sign, "corrected": [0.01 if k in passes else 0.06 for k in labels]}, labels)
    answer = " ".join(wording.answer(study, [life_cycle.anatomy(**study.tables)], found))
    assert said in answer and unsaid not in answer and answer.count(".") == 3
