"""Ordinary files that the papers' chapters must take."""

import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, cycles

from .test_stock import read


def test_an_index_of_anomalies_is_searched_for_cycles():
    study, notes = read("centred_index.csv", "nutation_cycles", column="anomaly")
    assert cycles.periodogram(study.series).cycle == pytest.approx(7.9, abs=0.4) and "--missing" not in notes


def test_a_code_among_amounts_is_still_refused(tmp_path):
    pd.Series([-1, *range(50, 80)], pd.RangeIndex(1990, 2021, name="year"), name="ssb").to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match="--missing -1"):
        read(tmp_path / "a.csv", "nutation_cycles")


def test_rows_that_are_not_in_use_make_no_cycle():
    study, _ = read("placeholder_rows.txt", "nutation_cycles", column="obs")
    assert study.series.count() == 16 and cycles.periodogram(study.series).kind is None


def test_the_books_own_survey_reads_as_a_readers_file(survey, tmp_path):
    survey.length_age.to_csv(tmp_path / "a.csv", index=False)
    study, notes = read(tmp_path / "a.csv", "maturation_markov")
    assert (study.size / 1e3).to_numpy() == pytest.approx(survey.total_biomass.to_numpy(), rel=1e-3)
    assert "year 2004, length 20.75 and age 5" in notes


@pytest.mark.parametrize(("name", "said"), [("temperature", "drive 'temperature'"), ("temprature", "No series is")])
def test_causality_says_which_series_are_constrained(tmp_path, name, said):
    values = np.random.default_rng(0).lognormal(size=(30, 2))
    pd.DataFrame(values, pd.RangeIndex(1990, 2020, name="year"), ["ssb", name]).to_csv(tmp_path / "a.csv")
    assert said in read(tmp_path / "a.csv", "mar_rpc", column="ssb")[1]


def test_proportions_by_length_are_refused(simulated, tmp_path):
    fish = simulated.length_age
    fish.assign(number=100 * fish.number / fish.groupby("year").number.transform("sum")).to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match="proportions and not abundances"):
        read(tmp_path / "a.csv", "maturation_markov")
