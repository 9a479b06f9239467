"""The causality chapter's inputs, judgements and wording."""

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError
from capelin_lib.claims import Claims
from support.mar_rpc import claims, figures, inputs
from support.mar_rpc.inputs import LONG, RECENT

DEFAULTS = {"age": 2, "first_year": None, "last_year": None, "covariates": [], "estimator": "burg"}
DEFAULTS |= {"order_rule": "auto", "max_order": 5, "constrain": True, "abiotic": ["temperature"]}
DEFAULTS |= {"replicates": 100, "seed": 0, "data_mode": "simulated"}
DEFAULTS |= {"data_file": "", "column": "", "covariate_file": ""}


def read(**changes):
    return inputs.read(DEFAULTS | changes)


@pytest.fixture
def file(tmp_path):
    values = np.random.default_rng(0).uniform(1, 2, (30, 3))
    table = pd.DataFrame(values, pd.RangeIndex(1980, 2010, name="year"), ["ssb", "food", "patchy"])
    table.loc[1990, "patchy"] = np.nan
    table.to_csv(tmp_path / "stock.csv")
    return str(tmp_path / "stock.csv")


def test_the_survey_and_a_readers_file_arrive_in_one_shape(file):
    survey, own = read(), read(data_file=file, covariates="Food")
    assert survey.focus == [(LONG, "Age 2"), (RECENT, "Age 2")] and len(survey.frames) == 8
    assert (survey.stock, survey.rule, survey.frame.index[-1]) == ("capelin", "paper", 2015)
    assert own.focus == [("Your data", "ssb")] and list(own.frame) == ["ssb", "food"]
    assert (own.origin, own.rule, own.stand_ins) == ("own", "aicc", False)


def test_text_from_plain_papermill_is_read_as_lists_and_flags():
    study = read(covariates="cod,herring", constrain="false", abiotic="")
    assert list(study.frame) == ["capelin", "cod", "herring"]
    assert (study.constrain, study.abiotic, study.paper_settings) == (False, [], False)


def test_added_covariates_replace_the_stand_ins(file):
    study = read(covariate_file=file, covariates=["food"])
    assert (study.focus, study.rule, study.stand_ins) == ([("Your covariates", "Age 2")], "aic", False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"covariates": "whales"}, "covariates must be among"),
        ({"abiotic": "wind"}, "abiotic must be among"),
        ({"column": "ssb"}, "needs a data_file"),
        ({"estimator": "best"}, "estimator must be one of"),
        ({"replicates": 10}, "at least 100"),
        ({"first_year": 2010}, "too high for 6 years"),
    ],
)
def test_bad_parameters_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


def test_a_gap_is_refused_by_its_year(file):
    with pytest.raises(InputError, match="'patchy' lacks 1990"):
        read(data_file=file)


@pytest.mark.parametrize(
    ("passed", "tested", "words"),
    [(0, 3, "nothing beyond chance"), (1, 28, "could well be luck"), (1, 2, "follow food"), (6, 28, "follow food")],
)
def test_the_headline_weighs_the_links_that_pass_against_luck(passed, tested, words):
    links = pd.DataFrame({"source": "food", "p": [0.01] * passed + [0.5] * (tested - passed)})
    assert words in figures.headline(links, "the stock")


@pytest.mark.parametrize(
    ("p", "absent", "present"), [(0.01, "differs", "reproduced"), (0.5, "reproduced", "differs")]
)
def test_claims_of_an_effect_and_of_none_flip_in_opposite_ways(p, absent, present):
    rows = [
        (LONG, "Age 1", "cod"),
        (LONG, "Age 2", "cod"),
        (RECENT, "Age 1", "herring"),
        (LONG, "Age 1", "capelin"),
    ]
    record = Claims("mar_rpc")
    claims.significance(record, pd.DataFrame(rows, columns=["panel", "label", "source"]).assign(p=p))
    assert list(record.table().verdict) == [absent, present, present, present]
