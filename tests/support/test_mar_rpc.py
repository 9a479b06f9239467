"""The causality chapter's inputs, judgements and wording."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, data
from capelin_lib.claims import Claims
from support import calibration
from support.mar_rpc import figures, inputs, model_claims
from support.mar_rpc.inputs import LONG, RECENT
from support.mar_rpc.own import without_trends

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
    assert (study.focus, study.rule, study.stand_ins) == ([("Your covariates", "Age 2")], "paper", False)
    assert not study.paper_settings  # the paper had no such series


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


@pytest.mark.parametrize("years", [4, 11])
def test_too_few_shared_years_are_named_as_the_cause(file, years):
    with pytest.raises(InputError, match=f"share {years} years, and 12 are needed"):
        read(data_file=file, first_year=2010 - years)


def test_a_gap_is_refused_by_its_year(file):
    with pytest.raises(InputError, match="'patchy' lacks 1990"):
        read(data_file=file, covariates="patchy")


def test_the_long_panel_has_young_herring():
    study = read()
    assert (
        study.frame.herring.equals(data.load("simulated").young_herring.loc[1972:2015]) and not study.short_herring
    )


def test_without_the_older_herring_the_long_panel_is_shorter(monkeypatch):
    monkeypatch.setattr(data.Dataset, "young_herring", data.load("simulated").young_herring.loc[1988:])
    study = read()
    assert (study.frame.index[0], study.short_herring, study.full_span) == (1988, True, False)
    assert not read(covariates="cod").short_herring


@pytest.mark.parametrize(
    ("corrected", "words"),
    [
        ([0.06, 1], "cannot say what drives ssb: no link"),
        ([0.04, 1], "Past values of food help to predict ssb"),
        ([1, 0.04], "but they do show that ssb helps to predict food"),
    ],
)
def test_the_headline_rests_on_the_corrected_test(corrected, words):
    links = pd.DataFrame({"source": ["food", "ssb"], "target": ["ssb", "food"], "granger": 0.001})
    assert words in figures.headline(links.assign(corrected=corrected), "ssb")


def judged(tmp_path, supplied, share, spread, first=1972):
    """The claims, if every covariate had this share at every age, and its refits this spread."""
    values = np.random.default_rng(0).uniform(1, 2, (2016 - first, len(supplied)))
    pd.DataFrame(values, pd.RangeIndex(first, 2016, name="year"), supplied).to_csv(tmp_path / "theirs.csv")
    study = read(covariate_file=str(tmp_path / "theirs.csv") if supplied else "")
    shares = {key: np.full((51, 5, 5), share) for key in study.frames}
    refits = {key: shares[key] + np.linspace(-spread, spread, 101)[:, None, None, None] for key in shares}
    record = Claims("mar_rpc")
    judge = model_claims.Judge(record, study, shares, refits)
    judge.own_share()
    judge.other_shares()
    assert study.paper_settings
    return record.table().set_index("id").rename(lambda id: id.partition(".")[2])


ALL = ["cod", "krill", "herring", "temperature"]


@pytest.mark.parametrize(
    ("supplied", "share", "spread", "first", "verdict", "kind"),
    [
        (ALL, 0.02, 0.02, 1972, "reproduced", "survey"),
        (ALL, 0.02, 0.2, 1972, "inconclusive", "survey"),  # a small estimate alone shows nothing
        (ALL, 0.3, 0.02, 1972, "differs", "survey"),
        (ALL, 0.3, 0.02, 1980, "inconclusive", "survey"),
        (["cod"], 0.3, 0.02, 1972, "inconclusive", "survey"),
        ([], 0.3, 0.02, 1972, "inconclusive", "stand-in"),
    ],
)
def test_no_effect_needs_a_bound_and_only_the_originals_can_refute_it(
    tmp_path, supplied, share, spread, first, verdict, kind
):
    row = judged(tmp_path, supplied, share, spread, first).loc["cod_age_1"]
    assert (row.verdict, row["data"]) == (verdict, kind)


@pytest.mark.parametrize(
    ("share", "spread", "verdict"), [(0.9, 0.02, "reproduced"), (0.82, 0.2, "inconclusive"), (0.6, 0.02, "differs")]
)
def test_a_large_share_needs_a_bound_too(tmp_path, share, spread, verdict):
    assert set(judged(tmp_path, ALL, share, spread).verdict[["autonomous", "own_periods"]]) == {verdict}


@pytest.mark.parametrize(("p", "named"), [(0.01, True), (0.2, False)])
def test_only_a_share_above_chance_is_called_a_sign(p, named):
    link = {"panel": LONG, "label": "Age 1", "source": "cod", "target": "capelin", "share": 0.2, "by_chance": 0.1}
    text = figures.Show(None, read()).firmest(pd.DataFrame([link | {"p": p}]))
    assert ("cod in capelin of age 1 over 1972–2015: 20%" in text) == named


def test_each_claim_is_marked_by_its_own_series(tmp_path):
    table = judged(tmp_path, ["herring"], 0.02, 0.02)
    assert list(table["data"][["herring_weak", "temperature"]]) == ["survey", "stand-in"]
    assert table.verdict.krill == "not checked"


def test_every_series_keeps_its_own_year(simulated):
    cod = simulated.cod_biomass.sum(axis=1)
    panels = {
        LONG: {"cod": cod, "herring": simulated.young_herring, "temperature": simulated.kola_temperature},
        RECENT: {"cod": cod, "herring": simulated.herring.recruits, "temperature": simulated.inflow_temperature},
    }
    panels[RECENT]["plankton"] = simulated.zooplankton
    for (panel, label), frame in read().frames.items():
        expected = panels[panel] | {"capelin": simulated.biomass[int(label[-1])]}
        assert frame.loc[2000].to_dict() == {name: series[2000] for name, series in expected.items()}


def test_a_change_is_dated_by_its_later_year():
    frame = pd.DataFrame({"ssb": np.arange(20.0) ** 2, "food": np.arange(20) % 2}, range(1980, 2000))
    assert without_trends(frame)[0].ssb[1983] == 9 - 4


def links_with(**herring):
    """Links like the survey's, of which none passes; with any change to that from herring to age 1."""
    rows = [
        {
            "panel": panel,
            "label": f"Age {age}",
            "source": source,
            "target": "cod" if source == "capelin" else "capelin",
        }
        for panel in (RECENT, LONG)
        for age in (2, 1)
        for source in ("capelin", "cod", "herring")
    ]
    links = pd.DataFrame(rows).assign(share=0.3, by_chance=0.04, p=0.5, granger=0.01, corrected=0.06)
    links.loc[len(links) - 2, "share"] = 0.05
    for column, value in ({"share": 0.2} | herring).items():
        links.loc[len(links) - 1, column] = value
    return links


def shown(links, **changes):
    """The answer's headline, and the paragraphs on the two tests of herring."""
    study, page = replace(read(), **{"origin": "survey"} | changes), Mock()
    show, key = figures.Show(page, study), study.focus[0]
    counts = pd.DataFrame({"found": 50, "corrected": 10}, pd.MultiIndex.from_tuples([("Exact", "0.3")]))
    show.answer({key: Mock(names=["capelin"], order=1)}, {key: np.ones((1, 1, 1))}, links, counts)
    show.two_tests(links)
    return page.answer.call_args.args[0], [call.args[0] for call in page.say.call_args_list]


def test_a_weak_test_is_not_offered_as_evidence_against_herring():
    headline, (credit, reason) = shown(links_with())
    assert "no evidence against herring" in headline and "Solvang" in credit
    assert f"this one {calibration.rate('mar_rpc', 'life_cycle_herring_power'):.1%}" in reason


@pytest.mark.parametrize("herring", [{"corrected": 0.04}, {"share": 0.045}, {"by_chance": 0.25}])
def test_the_herring_finding_is_withheld_once_it_is_false(herring):
    with pytest.warns(UserWarning, match="does not hold"):
        headline, paragraphs = shown(links_with(**herring))
    assert "no evidence" not in headline and "Solvang" not in "".join(paragraphs)


@pytest.mark.parametrize("changes", [{"origin": "simulated"}, {"paper_settings": False}, {"stand_ins": False}])
def test_the_herring_finding_is_for_the_default_run_alone(changes):
    headline, paragraphs = shown(links_with(), **changes)
    assert "cannot say" in headline and not paragraphs


@pytest.mark.parametrize(("corrected", "verdict"), [(0.04, "reproduced"), (0.06, "inconclusive")])
def test_the_central_claim_rests_on_the_corrected_link_to_age_1_in_the_long_panel(corrected, verdict):
    study, record = read(), Claims("mar_rpc")
    model_claims.Judge(record, study, {study.focus[0]: [0]}, {}).significance(links_with(corrected=corrected))
    assert list(record.table().verdict) == ["inconclusive", verdict, "inconclusive"]
