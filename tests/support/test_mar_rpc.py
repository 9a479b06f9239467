"""The causality chapter's inputs, judgements and wording."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, data, mar
from capelin_lib.claims import OTHER_SETTINGS, Claims
from capelin_lib.publish.project import Project
from support import error_rates
from support.mar_rpc import analysis, answer, claims, figures, inputs
from support.mar_rpc.inputs import LONG, RECENT, without_trends

PARAMETERS = Project(Path(__file__).parents[2]).chapter("mar_rpc").parameters
DEFAULTS = {name: each.default for name, each in PARAMETERS.items()} | {"replicates": 100, "data_mode": "simulated"}


@cache
def usual():
    return inputs.read(dict(DEFAULTS))


def read(**changes):
    return inputs.read(DEFAULTS | changes) if changes else usual()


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
    study = inputs.read(dict(DEFAULTS))
    assert (study.frame.index[0], study.short_herring, study.full_span) == (1988, True, False)
    assert not read(covariates="cod").short_herring


def test_no_living_thing_may_drive_the_temperature():
    study = read()
    assert study.impossible(study.frame) == [(name, "temperature") for name in ("capelin", "cod", "herring")]


@pytest.mark.parametrize(("rule", "order"), [("auto", 2), ("aic", 3), ("aicc", 1)])
def test_each_rule_picks_its_order_and_never_zero(rule, order):
    criteria = pd.DataFrame({"aic": [3, 2, 1, 0], "aicc": [0, 1, 2, 3]})
    assert analysis.order(read(order_rule=rule), "Age 2", criteria) == order


def links_of(study):
    """Every link that the notebook tries, of which none passes."""
    rows = [(*key, name, "capelin") for key, frame in study.frames.items() for name in frame.columns[1:]]
    rows += [(*key, "capelin", frame.columns[1]) for key, frame in study.frames.items()]
    links = pd.DataFrame(rows, columns=["panel", "label", "source", "target"])
    return links.assign(share=0.1, by_chance=0.04, granger=0.5, corrected=1.0)


def at_other_settings(stopped=(), **changes):
    """The claims about the shares, had every covariate a small one, by id."""
    study, record = read(**changes), Claims("mar_rpc", unchecked=OTHER_SETTINGS)
    shares = {key: np.full((51, 5, 5), 0.02) for key in study.frames}
    refits = {key: shares[key] + np.linspace(-0.01, 0.01, 101)[:, None, None, None] for key in shares}
    claims.on_the_sea(record, claims.Fits(study, shares, refits, links_of(study), set(stopped)), shares)
    table = record.table().set_index("id").rename(lambda id: id.partition(".")[2])
    assert set(table.verdict) == {"not checked"} and not study.paper_settings
    return table.filter(regex="^(autonomous|own_|cod_|krill|herring_|temperature|capelin_|no_transform)", axis=0)


@pytest.mark.parametrize(
    ("changes", "lacking", "why"),
    [
        ({"estimator": "ols", "first_year": 1995}, "none", ""),
        ({"covariates": "herring"}, "cod_.*|capelin_to_cod|krill|temperature", "model has no"),
        ({"covariates": "plankton"}, "cod_.*|capelin_to_cod|herring_.*|temperature", "model has no"),
        ({"order_rule": "aic", "stopped": [(RECENT, "Age 2")]}, "krill|no_transform", "limit of its search"),
    ],
)
def test_at_other_settings_every_claim_is_computed_or_says_why_not(changes, lacking, why):
    table = at_other_settings(**changes)
    left_out = table.index.str.fullmatch(lacking)
    assert len(table) == 15 and list(table.at_these_settings == "not checked") == list(left_out)
    assert table.note[left_out].str.contains(why).all() and (table.computed[~left_out] != "").all()
    assert table.claim[~left_out].str.endswith(").").all()


def test_an_order_is_not_matched_by_a_search_that_stops_there():
    study, record = read(max_order=2), Claims("mar_rpc", unchecked=OTHER_SETTINGS)
    criteria = dict.fromkeys(study.frames, pd.DataFrame({"aic": [2, 1, 0], "aicc": [1, 0, 2]}))
    claims.orders(record, claims.Fits(study, {}, {}, links_of(study), set()), criteria)
    table = record.table().set_index("id").filter(like=".order_", axis=0)
    assert list(table.at_these_settings) == ["inconclusive", "not checked", "not checked", "inconclusive"]
    assert "largest order tried" in table.note.iloc[0]


@cache
def supplying(names, first):
    """The study of a reader who has these of the paper's covariates."""
    values = np.random.default_rng(0).uniform(1, 2, (2016 - first, len(names)))
    with TemporaryDirectory() as folder:
        file = f"{folder}/theirs.csv"
        pd.DataFrame(values, pd.RangeIndex(first, 2016, name="year"), names).to_csv(file)
        return read(covariate_file=file) if names else read()


def judged(supplied, share, spread, first=1972):
    """The claims, if every covariate had this share at every age, and its refits this spread."""
    study = supplying(tuple(supplied), first)
    shares = {key: np.full((51, 5, 5), share) for key in study.frames}
    refits = {key: shares[key] + np.linspace(-spread, spread, 101)[:, None, None, None] for key in shares}
    record = Claims("mar_rpc")
    claims.on_the_sea(record, claims.Fits(study, shares, refits, links_of(study), set()), shares)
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
    supplied, share, spread, first, verdict, kind
):
    row = judged(supplied, share, spread, first).loc["cod_age_1"]
    assert (row.verdict, row["data"]) == (verdict, kind)


@pytest.mark.parametrize(
    ("share", "spread", "verdict"), [(0.9, 0.02, "reproduced"), (0.82, 0.2, "inconclusive"), (0.6, 0.02, "differs")]
)
def test_a_large_share_needs_a_bound_too(share, spread, verdict):
    assert set(judged(ALL, share, spread).verdict[["autonomous", "own_periods"]]) == {verdict}


@pytest.mark.parametrize(
    ("share", "spread", "first", "reason"),
    [(0.02, 0.2, 1972, "weak test"), (0.085, 0.012, 1972, "close call"), (0.3, 0.02, 1980, "stand-in")],
)
def test_an_open_share_has_its_reason(share, spread, first, reason):
    assert judged(ALL, share, spread, first).reason.cod_age_1 == reason


def test_each_claim_is_marked_by_its_own_series():
    table = judged(["herring"], 0.02, 0.02)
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
    links = pd.DataFrame(rows).assign(share=0.3, by_chance=0.04, p=0.01, granger=0.1, corrected=0.06)
    links = links.assign(low=0.1, high=0.4)
    for column, value in ({"share": 0.2} | herring).items():
        links.loc[len(links) - 1, column] = value
    return links


def shown(links, means=(0.77, 0.01, 0.16, 0.06), example="reproduced", stopped=frozenset(), **changes):
    """The page after the answer and the paragraphs on herring, had every age these shares."""
    study, page = replace(read(), **{"origin": "survey"} | changes), Mock()
    verdicts = {"mar_rpc.example_total": example, "mar_rpc.significant_pairs": "differs"}
    page.claims.table.return_value = pd.DataFrame(verdicts.items(), columns=["id", "verdict"])
    models = {key: mar.fit(study.frames[key], 1) for key in study.leading}
    shares = {key: np.tile(means, (51, 4, 1)) for key in study.leading}
    counts = pd.DataFrame({"corrected": 10}, pd.MultiIndex.from_tuples([("Exact", "0.3")]))
    show = figures.Show(page, study)
    refits = {key: shares[key] + np.linspace(-0.01, 0.01, 101)[:, None, None, None] for key in shares}
    estimates = {key: analysis.estimates(key, models[key], shares, refits, links) for key in shares}
    answer.in_brief(show, models, estimates, analysis.mean_shares(study, shares), 0.3, links, counts, stopped)
    show.two_tests(links)
    return page


def test_an_order_at_its_limit_gives_no_estimates():
    page = shown(links_with(), paper_settings=False, stopped=frozenset({(LONG, "Age 2")}))
    values = page.answer.call_args.kwargs["values"]
    assert np.isnan(values["order"]) and pd.Series(values["share of herring"]).isna().all()
    assert "limit of the search for the order" in page.answer.call_args.args[1]


def test_a_share_in_the_summary_has_its_interval_and_the_p_of_its_own_link():
    values = shown(links_with(corrected=0.3)).answer.call_args.kwargs["values"]
    expected = {"value": 0.16, "low": 0.146, "high": 0.174, "p": 0.3}
    assert values["share of herring at age 1"] == pytest.approx(expected, abs=0.001)
    assert values["share of herring"]["p"] == 0.06 and np.isnan(values["share of capelin"]["p"])


def test_the_written_answer_has_three_parts_and_says_what_the_test_could_find():
    page = shown(links_with())
    parts = page.answer.call_args.kwargs["brief"].values()
    assert len(parts) == 3
    text = page.say.call_args.args[0]
    assert f"this one {error_rates.rate('mar_rpc', 'life_cycle_herring_power'):.1%}" in text


@pytest.mark.parametrize(
    ("corrected", "changes"),
    [
        (0.04, {}),
        (0.06, {"means": (0.77, 0.01, 0.06, 0.16)}),
        (0.06, {"means": (0.45, 0.01, 0.34, 0.2)}),
        (0.06, {"means": (0.7, 0.16, 0.1, 0.04)}),
        (0.06, {"example": "inconclusive"}),
    ],
)
def test_the_written_answer_is_withheld_once_it_is_false(corrected, changes):
    with pytest.warns(UserWarning, match="does not hold"):
        page = shown(links_with(corrected=corrected), **changes)
    assert "brief" not in page.answer.call_args.kwargs


@pytest.mark.parametrize("changes", [{"origin": "simulated"}, {"paper_settings": False}, {"stand_ins": False}])
@pytest.mark.parametrize(("corrected", "named"), [(0.04, True), (0.06, False)])
def test_any_other_run_names_only_a_link_that_passes_the_corrected_test(changes, corrected, named):
    page = shown(links_with(granger=0.001, corrected=corrected), **changes)
    assert ("herring" in page.answer.call_args.args[0]) == named and not page.say.called
    assert list(page.table.call_args.args[0].Finding) == ["not shown"] * 3 + ["helps to predict"] * named


def test_the_interval_of_a_link_comes_from_its_own_refits():
    refits = np.zeros((101, 51, 4, 4))
    refits[:, :, 0, 2] = np.linspace(0.1, 0.3, 101)[:, None]
    ((low, high),) = 100 * analysis.link_bounds(read(), links_with().tail(1), {(LONG, "Age 1"): refits})
    assert 0 < low <= 11 and 29 <= high < 40


@pytest.mark.parametrize(("corrected", "verdict"), [(0.04, "reproduced"), (0.06, "inconclusive")])
def test_the_central_claim_rests_on_the_corrected_link_to_age_1_in_the_long_panel(corrected, verdict):
    study, record = read(), Claims("mar_rpc")
    fits = claims.Fits(study, {}, {}, links_with(corrected=corrected), set())
    for judge in claims.cod_drive_age_2, claims.herring_drive_age_1, claims.capelin_drive_cod:
        judge(record, fits)
    assert list(record.table().verdict) == ["inconclusive", verdict, "inconclusive"]


def test_a_study_displays_as_a_short_summary(file):
    assert repr(read()).startswith("Simulated data: Age 1, ") and len(repr(read()).splitlines()) == 4
    assert "1980–2009: ssb and food." in repr(read(data_file=file))
