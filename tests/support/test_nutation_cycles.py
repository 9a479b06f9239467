"""The nutation chapter's inputs, judgements and wording."""

import re
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from unittest.mock import Mock, patch

import jupytext
import numpy as np
import pandas as pd
import pytest
from scipy import signal

from capelin_lib import InputError, cycles
from capelin_lib.claims import OTHER_SETTINGS, Claims
from capelin_lib.publish.project import Project
from support.nutation_cycles import analysis, answer, claims, figures, inputs, problem

PARAMETERS = Project(Path(__file__).parents[2]).chapters["nutation_cycles"].parameters
DEFAULTS = {name: each.default for name, each in PARAMETERS.items()} | {"data_mode": "simulated"}


def read(**changes):
    return inputs.read(DEFAULTS | changes) if changes else usual_study()


@cache
def usual_study():
    return inputs.read(dict(DEFAULTS))


@cache
def usual_results():
    """The periodogram and the fit of the simulated stock's biomass."""
    study = usual_study()
    found = cycles.periodogram(study.series, named=study.periods, simulations=100)
    return found, cycles.fit(study.series, study.periods)


@pytest.fixture
def own(simulated, tmp_path):
    simulated.numbers.add_prefix("n").assign(ssb=simulated.total_biomass).to_csv(tmp_path / "stock.csv")
    return {"data_file": str(tmp_path / "stock.csv"), "column": "ssb"}


def case(name, **changes):
    return read(data_file=str(Path(__file__).parents[1] / "data" / "cases" / f"{name}.csv"), **changes)


def plain_answer(study, values):
    """The sentence, the cautions and the table of findings."""
    page, trend = Mock(), study.name in study.trends
    found = cycles.periodogram(values, named=study.periods, trend=trend)
    fit = cycles.fit(values, study.periods, trend=trend)
    answer.in_brief(figures.Show(page, study), fit, {(study.name, study.end): found}, {}, None, {}, {})
    return *page.answer.call_args.args, page.table.call_args.args[0]


@pytest.mark.parametrize(
    ("name", "period", "caution"),
    [
        ("biennial", 9, "sampled about every 2 years"),
        ("biennial_noise", None, "can hide a real wave"),
        ("trend_plus_8yr", 8, "rising trend"),
        ("two_year_cycle", 2, "95% interval"),
    ],
)
def test_a_readers_answer_gives_the_cycle_and_its_cautions(name, period, caution):
    study = case(name)
    sentence, cautions, table = plain_answer(study, study.series.loc[: study.end])
    best = table.loc["Best period (years)"]
    assert caution in cautions and best.Reading.startswith("Stands out") == bool(period)
    assert (f"at about {best.Estimate:.1f} years" if period else "no cycle stands out") in sentence
    assert not period or best.Estimate == pytest.approx(period, abs=0.25)


def test_ages_come_from_the_names():
    options = {"column": "ssb", "age_columns": "8,3,4,5,6,7"}
    assert list(case("ages_from_3", **options, spawning_age=8).numbers) == [3, 4, 5, 6, 7, 8]
    with pytest.raises(InputError, match="from 3 to the oldest age, 8"):
        case("ages_from_3", **options, spawning_age=2)


def test_a_period_too_short_for_the_sampling_is_refused_at_the_start():
    with pytest.raises(InputError, match="every 2 years"):
        case("biennial", periods=3)


def verdict(judge, *results):
    card = Claims("nutation_cycles")
    judge(card, *results)
    return card.table().verdict.iloc[0]


def test_both_kinds_of_data_arrive_in_one_shape(own):
    survey, reader = read(), read(**own, first_year=1973, last_year=2000)
    assert survey.paper_settings and not reader.paper_settings and not read(recruit_lag=2).paper_settings
    assert list(survey.context) == list(reader.context)
    assert reader.context.empty and reader.numbers.empty and not reader.printed
    assert reader.series.to_numpy() == pytest.approx(survey.series.to_numpy())


@pytest.mark.parametrize(("given", "periods"), [("7,11", [7, 11]), (9, [9])])
def test_lists_may_come_as_plain_papermill_passes_them(own, given, periods):
    study = read(**own, periods=given, age_columns="n1,n2,n3")
    assert study.periods == periods and list(study.numbers) == [1, 2, 3]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"periods": "7,7"}, "different periods"),
        ({"periods": 1.9}, "2 years or more"),
        ({"periods": ""}, "one to three"),
        ({"series": "cod"}, "series must be one of"),
        ({"recruit_lag": 3}, "recruit_lag must be"),
        ({"spawning_age": 9}, "oldest age"),
        ({"last_year": 1980}, "12 are needed"),
        ({"age_columns": "n1"}, "need a data_file"),
    ],
)
def test_bad_input_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        read(**changes)


@pytest.mark.parametrize(
    ("r", "p", "expected"),
    [(-0.6, 0.08, "reproduced"), (0.6, 0.08, "differs"), (-0.6, 0.2, "inconclusive"), (0.1, 0.6, "inconclusive")],
)
def test_a_correlation_needs_the_papers_sign_and_a_small_p(r, p, expected):
    assert verdict(claims.correlated, {"cod": cycles.Correlation(r, p, 28, 20)}, "cod") == expected


@pytest.mark.parametrize(("peak", "expected"), [(1988, "reproduced"), (1989, "differs")])
def test_a_peak_may_be_one_year_off(peak, expected):
    years = pd.RangeIndex(1980, 2001)
    assert verdict(claims.peaks_near, "cod_peaks", pd.Series(years.isin([peak, 1994]), years, float)) == expected


def test_a_search_is_paid_for():
    assert analysis.beating_chance(pd.Series([0.02, np.nan, 0.03])).tolist() == [True, False, False]
    found = cycles.Periodogram(pd.DataFrame({"p": [0.02, 0.03]}, [6.2, 18.6]), 0.5, 28)
    assert analysis.standing_out(found, [6.2, 18.6]) == [6.2] and analysis.standing_out(found, [18.6]) == [18.6]


def test_a_stock_that_spawns_once_at_age_3_resonates_every_3_years():
    assert analysis.resonance_period(np.array([[0, 0, 2], [0.5, 0, 0], [0, 0.5, 0]])) == pytest.approx(3)


def test_the_phases_must_come_in_order_more_often_than_luck_would_have_it():
    order = {onset: [onset - 1, onset, onset] for onset in (1985, 1993, 2003)}
    assert verdict(claims.three_phases, order) == "reproduced"
    assert verdict(claims.three_phases, order | {1993: [1994, 1993, 1995]}) == "inconclusive"
    del order[2003]
    claims.three_phases(card := Claims("nutation_cycles"), order)
    assert card.table().reason.item() == "not identifiable"


@pytest.mark.parametrize(("low", "expected"), [(0.04, "reproduced"), (0, "inconclusive")])
def test_a_wave_of_the_printed_size_must_be_more_than_noise(low, expected):
    table = pd.DataFrame({"amplitude": 0.1, "amplitude_low": low, "amplitude_high": 0.2}, [6.2, 18.6])
    fit = Mock(table=table, model=Mock(level=1), level_interval=(0, 2))
    card, series = Claims("nutation_cycles"), pd.Series([1.0, 2.0])
    claims.amplitudes(card, dict.fromkeys([13, 18, 19, 20], fit), series)
    assert card.table().set_index("id").verdict["nutation_cycles.maturity_short"] == expected


@pytest.mark.parametrize(("period", "label"), [(6.2, "Stands out, as a wave"), (11, "Could be noise")])
def test_a_named_period_is_labelled_by_its_test(period, label):
    years = np.arange(1970, 2001)
    series = cycles.Harmonics(5, [period], [2], [0]).evaluate(years) + cycles.red_noise(len(years), 0.2)[0]
    short, long = plain_answer(read(), series)[2].Reading[:2]
    assert short.startswith(label) and long == "Too long to be seen twice"


@pytest.mark.parametrize(
    ("forced", "words"), [(True, "as a wave of fixed period"), (False, "could make by itself")]
)
def test_the_answer_tells_a_wave_from_a_rhythm(forced, words):
    shocks, years = np.random.default_rng(0).normal(size=80), np.arange(1921, 2001)
    rhythm = signal.lfilter([1], [1, -1.8 * np.cos(2 * np.pi / 9), 0.81], shocks)
    series = pd.Series(2 * np.sin(2 * np.pi * years / 9) + shocks if forced else rhythm, years)
    sentence, _, table = plain_answer(read(), series)
    assert words in sentence and words in table.Reading["Best period (years)"]


def test_a_window_beyond_the_data_is_drawn_in(simulated, own):
    years = simulated.total_biomass.dropna().index
    for study in read(first_year=1900, last_year=2030), read(**own, first_year=1900, last_year=2030):
        assert (study.start, study.end) == (years[0], years[-1])


def test_the_last_year_fitted_is_never_a_gap():
    study = case("biennial")
    assert (
        case("biennial", last_year=study.end + 1).end
        == study.end
        == study.series.loc[: study.end].last_valid_index()
    )


@pytest.mark.parametrize(("p", "words"), [(0.02, "beats chance"), (0.03, "could be chance"), (np.nan, "Too few")])
def test_forecasts_are_judged_together_by_their_timing(p, words):
    scores = {("Biomass", "Refitted waves"): {"Skill": 0.2, "p": p}}
    scores["Temperature", "Refitted waves"] = {"Skill": -0.1, "p": 10 * p}
    found, fit = usual_results()
    table = answer.findings(fit, found, [], scores, None)
    assert words in table.Reading["Forecast skill: Biomass"]


def answered(changed=None, period=3.1, share=0.01, **changes):
    """The page after the answer, given the verdicts that it was written about, but for one."""
    verdicts = {id: kind for kind, ids in answer.RESTS_ON.items() for id in ids.split()} | (changed or {})
    page, study = Mock(), replace(read(), origin="survey")
    page.claims.table.return_value = pd.DataFrame(
        {"id": [f"nutation_cycles.{id}" for id in verdicts], "verdict": verdicts.values()}
    )
    study = replace(study, **{"context": study.context.fillna(1)} | changes)
    found, fit = usual_results()
    spectra = {(label, 2000): replace(found, table=found.table.assign(share=share)) for label in study.targets}
    answer.in_brief(figures.Show(page, study), fit, spectra, {}, period, {18: 0.1, 20: 0.5}, {13: fit})
    return page.answer.call_args.kwargs


@pytest.mark.parametrize(
    "change",
    [
        {"changed": {"herring": "inconclusive"}},
        {"changed": {"growth_cycle": "reproduced"}},
        {"changed": {"temperature_long": "inconclusive"}},
        {"period": 4.1},
        {"share": 0.3},
    ],
)
def test_the_written_answer_is_withheld_when_it_has_become_false(change):
    with pytest.warns(UserWarning, match="Yndestad and Stene find"):
        assert "brief" not in answered(**change)


@pytest.mark.filterwarnings("error")
def test_the_written_answer_is_for_the_papers_settings_and_the_whole_herring_record():
    assert len(answered()["brief"]) == 3
    assert "brief" not in answered(paper_settings=False, period=4.1)
    assert "brief" not in answered({"herring": "inconclusive"}, context=read().context.assign(herring=np.nan))


def test_no_wave_is_ruled_out_if_temperature_passes():
    show = figures.Show(page := Mock(), replace(read(), origin="survey"))
    for passing in set(), {("Temperature", 2000, 18.6)}:
        spectra = spectra_with(passing)
        spectra["Temperature", 2000].peak = 18.1
        with pytest.warns(UserWarning, match="In temperature") if passing else nullcontext():
            show.ruled_out(spectra)
    assert page.say.call_count == 1 and "rules out" in page.say.call_args.args[0]


@pytest.mark.parametrize(("p", "reason"), [(0.12, "close call"), (0.4, "weak test")])
def test_a_near_miss_is_a_close_call(p, reason):
    claims.correlated(card := Claims("nutation_cycles"), {"cod": cycles.Correlation(-0.3, p, 28, 20)}, "cod")
    assert card.table().reason.item() == reason


def test_every_series_keeps_its_own_year(simulated):
    study, sea = read(), simulated
    large = sea.length_age.query("year == 1995 and length >= 14")
    assert study.context.loc[1995].to_dict() == pytest.approx(
        {
            "biomass": sea.total_biomass[1995],
            "maturing": large.number @ large.weight / 1000,
            "young": sea.biomass[1][1995],
            "landings": sea.landings[1995],
            "cod": sea.cod_biomass.loc[1995, [3, 4, 5, 6, 7]].sum(),
            "herring": sea.young_herring[1995],
            "consumption": sea.consumption[1995],
            "cod_born": sea.cod_numbers[3][1998],
        }
    )
    searched = [sea.kola_temperature[1995], np.log10(sea.numbers[1][1995]), sea.total_biomass[1995]]
    assert [study.targets[label][1995] for label in ("Temperature", "Recruitment", "Biomass")] == searched
    assert [study.measured[eq][1995] for eq in (13, 17)] == [sea.kola_temperature[1995], sea.zooplankton[1995]]
    assert (study.numbers[2][1995], study.weight[2][1995]) == (sea.numbers[2][1995], sea.weight[2][1995])
    fitted = study.context, study.weight, study.large, *study.measured.values()
    assert {table.index[-1] for table in fitted} == {2000}


def spectra_with(passing):
    """Periodograms in which only these (label, last year, period) pass."""

    def one(*record):
        p = [0.001 if (*record, period) in passing else 0.5 for period in (6.2, 18.6)]
        return Mock(table=pd.DataFrame({"p": p, "share": 0.1}, [6.2, 18.6]), peak=8.0, years=28)

    return {(label, stop): one(label, stop) for label in read().targets for stop in (2000, 2019)}


def test_each_cycle_is_judged_by_its_own_series_and_period_in_the_papers_years():
    card, spectra = Claims("nutation_cycles"), spectra_with({("Recruitment", 2000, 6.2), ("Biomass", 2019, 6.2)})
    claims.carried_cycles(card, spectra, 2000, True)
    assert list(card.table().query("verdict == 'reproduced'").id) == ["nutation_cycles.recruitment_short_cycle"]


def test_a_stock_that_passed_the_periodogram_would_stop_the_build():
    show = figures.Show(page := Mock(), replace(read(), origin="survey"))
    show.own_rhythm(spectra_with({("Temperature", 2000, 18.6)}))
    assert "Neither recruits nor biomass" in page.say.call_args.args[0]
    with pytest.warns(UserWarning, match="Neither recruits"):
        show.own_rhythm(spectra_with({("Recruitment", 2000, 6.2)}))


@pytest.mark.parametrize(("p", "expected"), [(0.02, "reproduced"), (0.1, "inconclusive")])
def test_growth_must_beat_its_own_rhythm_under_both_datings(p, expected):
    datings = dict.fromkeys([(18, 0), (18, 1), (20, 0), (20, -1)], cycles.Correlation(0.6, 0.001, 27, 20))
    assert verdict(claims.keeping_time, datings, {18: p, 20: 0.5}, True) == expected


@pytest.mark.parametrize(("r", "expected"), [(-0.6, "reproduced"), (0.6, "inconclusive")])
def test_herring_are_expected_to_lower_the_capelin(r, expected):
    found = cycles.Correlation(r, 0.08, 27, 20)
    assert verdict(claims.correlated, {"herring": found}, "herring") == expected  # a stand-in never differs


def test_a_study_shows_as_a_few_lines(own):
    ours, theirs = repr(read()), repr(read(**own))
    assert ours.startswith("A simulated stock, 1973–") and "ages 1–5" in ours and "6.2 and 18.6 years" in ours
    assert theirs.startswith("Your data") and "ssb" in theirs and theirs.endswith("none")
    assert len(ours.splitlines()) == len(theirs.splitlines()) == 5


def test_the_problem_fails_a_student_who_fits_the_later_years_too(capsys):
    nile, sunspots = problem.data()
    assert list(nile.index) == list(sunspots.dropna().index) == list(range(1871, 1971))
    problem.check(
        a=cycles.fit(nile, [18.6]).model.amplitudes[0],
        b=cycles.periodogram(nile, named=[18.6], trend=False).table.p[18.6],
        c=cycles.periodogram(sunspots, trend=False).peak,
    )
    assert capsys.readouterr().out.count("✗") == 3


def test_the_problems_p_value_passes(capsys):
    river = problem.data()[0].loc[:1920]
    problem.check(b=round(cycles.periodogram(river, named=[18.6], trend=False).table.p[18.6], 2))
    assert "✓" in capsys.readouterr().out


def test_the_summary_carries_intervals_and_p_values():
    values = answered()["values"]
    for name in "amplitude_6.2", "temperature_wave_18.6":
        assert values[name]["low"] <= values[name]["value"] <= values[name]["high"] and 0 <= values[name]["p"] <= 1


def test_dates_that_set_the_origin_of_time_are_no_success():
    printed = read().printed[13]
    claims.turning_points(card := Claims("nutation_cycles"), replace(printed, origin=1900), printed)
    assert (
        set(card.table().verdict) == {"not checked"} and "1974 with time counted from 1900" in card.table().note[0]
    )


@patch.object(cycles, "periodogram", partial(cycles.periodogram, simulations=100))
def claims_at(**settings):
    """The claims after the chapter's cells have run on the survey, with nothing drawn and few simulations."""
    study = read(data_mode="survey", **settings)
    page = Mock(claims=Claims("nutation_cycles", unchecked=OTHER_SETTINGS))
    notebook = jupytext.read(Path(__file__).parents[2] / "notebooks" / "nutation_cycles.py")
    names = {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        tags = cell.metadata.get("tags", [])
        if "inputs" in tags:
            names |= settings | {"study": study, "page": page, "show": Mock(written=False)}
        elif "answer" in tags:
            return page.claims.table().set_index("id").rename(lambda id: id.partition(".")[2])
        elif not re.search("plt.subplots|show.period_slider", cell.source):
            exec(cell.source, names)


def test_another_lag_moves_the_resonance_and_leaves_no_claim_out(survey):
    table = claims_at(recruit_lag=2)
    assert table.at_these_settings[["half_period", "herring"]].tolist() == ["inconclusive", "reproduced"]
    assert (table.code != "").all()
    assert table.claim.str.contains(r"\((?:Section|Figure|equation|Abstract|Discussion)").all()


@pytest.mark.parametrize(
    ("settings", "lost", "why"),
    [
        ({"last_year": 1984, "spawning_age": 5}, "maturity_short", "too little of the series"),
        ({"first_year": 2005, "last_year": 2016, "periods": [8.5]}, "biomass_long_cycle", "the paper's period"),
    ],
)
def test_a_claim_that_odd_settings_leave_out_says_why(survey, settings, lost, why):
    table = claims_at(**settings)
    assert why in table.note[lost] and not table.note.str.contains("leaves out the step").any()
    assert table.computed["temperature_mean"]
