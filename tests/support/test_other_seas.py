"""The other seas' surveys, and the pooling of their estimates."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from statsmodels.stats.meta_analysis import combine_effects

from capelin_lib import cycles, data
from capelin_lib.data import sources
from support.collapse import collapses
from support.other_seas import analysis, inputs


def test_the_surveys_have_the_first_passs_years_and_collapses(survey):
    study = inputs.survey(survey)
    table = analysis.tabulate(study, {name: collapses(each.index, 0.4) for name, each in study.aged.items()})
    assert sum(each.numbers.notna().any(axis=1).sum() for each in study.aged.values()) == 389
    assert (len(table), (table.surveys > 1).sum(), len(study.stocks), len(study.pooled)) == (19, 9, 13, 11)


@pytest.mark.parametrize(
    ("stock", "file", "fleet"),
    [("Norwegian spring herring", "survey.dat", "May"), ("Icelandic herring", "iceherring_survey.dat", "Acoustic")],
)
def test_a_block_is_what_the_general_reader_finds(survey, stock, file, fleet):
    ours = survey.other_stocks.query("stock == @stock").set_index(["year", "age"]).number
    table = data.read_table(sources.home() / file, sheet=fleet)
    assert len(ours) > 150 and all(table.at[year, f"{age:.0f}"] == value for (year, age), value in ours.items())


def test_a_stock_whose_file_is_absent_is_named_and_the_rest_are_read(survey, released, tmp_path, monkeypatch):
    folder = shutil.copytree(released, tmp_path / "data")
    for file in "baltic_fleet_catch.in", "iceland_capelin_abundance.csv":
        shutil.copy(sources.home() / file, folder)
    monkeypatch.setenv("CAPELIN_DATA", str(folder))
    study = inputs.survey(data.load("survey"))
    assert list(study.pooled) == ["Baltic sprat", "Central Baltic herring"] and not study.as_written
    assert len(study.absent) == 10 and inputs.ICELAND in study.absent


def test_the_fall_without_recruits_keeps_the_older_fish_and_spans_no_gap():
    numbers = pd.DataFrame({1: [10.0, 99, 5, 7], 2: [6.0, 3, 1, 2]}, [2000, 2001, 2003, 2004])
    one = inputs.by_age("One", "", inputs.OTHERS, numbers, pd.Series({1: 1.0, 2: 2.0}))
    assert analysis.falls_without_recruits(one).to_dict() == pytest.approx({2001: 1 - 6 / 22, 2004: 1 - 4 / 7})


def test_a_draw_with_no_collapse_in_any_stock_is_left_out_of_the_pool():
    numbers = pd.DataFrame({1: [9.0, 9, 9, 1, 9], 2: [9.0, 9, 9, 1, 9]}, range(2000, 2005))
    stocks = {name: inputs.by_age(name, "", inputs.OTHERS, numbers) for name in "ab"}
    study = inputs.Study("simulated", stocks, 0.4, [], pd.DataFrame(), False)
    levels = {"source": ["chance"], "threshold": study.thresholds, "median": [False, True], "stock": ["a", "b"]}
    index = pd.MultiIndex.from_product([*levels.values(), [0, 1]], names=[*levels, "draw"])
    began = pd.DataFrame({"young": [0.2, np.nan, 0.6, np.nan] * 6}, index)
    pooled = analysis.onsets(study, began)[0.4, False].loc["young", "chance", analysis.TOGETHER]
    assert pooled.tolist() == pytest.approx([0.4] * 3)


def test_simulated_stocks_say_so_in_their_names(simulated):
    assert all(name.startswith("Simulated") for name in inputs.survey(simulated).stocks)


@given(st.integers(0, 1000))
def test_independent_stocks_pool_as_in_statsmodels_and_copies_add_nothing(seed):
    rng = np.random.default_rng(seed)
    found = pd.DataFrame({"estimate": rng.normal(0.2, 0.02, 5), "error": rng.uniform(0.1, 0.3, 5)})
    ours, theirs = (
        analysis.pooled_mean(found, pd.Series(list("abcde"))),
        combine_effects(*(found ** [1, 2]).to_numpy().T),
    )
    assert (ours.estimate, ours.high) == pytest.approx((theirs.mean_effect_fe, theirs.conf_int()[0][1]))
    copies = found.iloc[[0] * 5].reset_index(drop=True)
    one = analysis.pooled_mean(copies, pd.Series(list("aaaaa")), correlation=1)
    assert one.high == pytest.approx(found.estimate[0] + 1.96 * found.error[0], rel=1e-4)


@given(st.integers(0, 1000))
def test_independent_waves_pool_by_fishers_rule(seed):
    found = pd.DataFrame({"p": np.random.default_rng(seed).uniform(size=6) ** 2, "error": 0.2})
    pooled = analysis.pooled_amplitude(found, pd.Series(list("abcdef")))
    assert pooled.p == pytest.approx(
        stats.chi2.sf(stats.combine_pvalues(found.p).statistic - 6 * analysis.RHYTHM, 12)
    )
    assert pooled.low <= pooled.estimate < pooled.high and (pooled.low > 0) == (pooled.p < 0.025)


def test_the_pooled_amplitude_is_that_of_clear_waves_of_any_phase():
    rng = np.random.default_rng(0)
    waves = 0.5 * np.exp(2j * np.pi * rng.uniform(size=40)) + rng.normal(0, 0.1, (40, 2)) @ [1, 1j]
    found = pd.DataFrame({"p": np.exp(-(np.abs(waves / 0.1) ** 2) / 2), "error": 0.1})
    pooled = analysis.pooled_amplitude(found, pd.Series(range(40)))
    assert pooled.estimate == pytest.approx(np.sqrt(np.mean(np.abs(waves) ** 2) - 2 * 0.1**2), abs=0.002)
    # The discount for a rhythm takes RHYTHM · error² / (2 · 0.5) off the lower limit.
    assert pooled.high - pooled.low == pytest.approx(
        2 * 1.96 * 0.1 / np.sqrt(40) + analysis.RHYTHM * 0.1**2, rel=0.05
    )


def test_the_discount_is_what_a_rhythm_adds_in_simulation():
    """Recruits swing with a period of 6.2 years and a modulus of 0.8, and there is no wave."""
    swing = [1, -2 * 0.8 * np.cos(2 * np.pi / 6.2), 0.8**2]
    logs = signal.lfilter([1], swing, np.random.default_rng(0).normal(size=(400, 75)))[:, -25:]
    p = [cycles.fit(pd.Series(each, range(1990, 2015)), [6.2], trend=True).table.p[6.2] for each in logs]
    added = -2 * np.log(p) - 2
    assert abs(added.mean() - analysis.RHYTHM) < 2.5 * stats.sem(added)  # which is about 0.28
