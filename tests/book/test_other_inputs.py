"""The real chapters on a reader's files, on simulated data, and at other settings."""

import re

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from capelin_lib import claims
from capelin_lib._paths import PROJECT
from capelin_lib.publish.cli import main

pytestmark = pytest.mark.book
AWKWARD = "=<i>$x_$</i> *ssb*"


@pytest.fixture
def files(simulated, tmp_path, monkeypatch):
    """A made-up stock in tonnes, saved as a Norwegian spreadsheet would."""
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(
        {
            AWKWARD: 1e6 * simulated.total_biomass,
            "patchy": simulated.total_biomass.drop([1980, 1995]),
            "<i>food</i>": simulated.weight[2],
            "temperature": simulated.kola_temperature,
            "krill": np.exp(simulated.kola_temperature[::-1].set_axis(simulated.kola_temperature.index)),
            **simulated.numbers.add_prefix("n"),
            **simulated.weight.add_prefix("w"),
        }
    ).loc[1972:2019]
    table.rename_axis("År").to_csv("min bestand å.csv", sep=";", decimal=",", encoding="cp1252")
    table[["krill", "temperature"]].to_excel("originals.xlsx")
    simulated.length_age.to_csv("survey.csv", index=False)
    simulated.length_age.drop(columns="weight").eval("length = 2 * length").query("year != 1990").to_csv(
        "bare.csv", index=False
    )
    simulated.catches.query("number > 0").to_csv("catch.csv", index=False)


def run(chapter, **parameters):
    flags = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    assert main(["run", chapter, "--out", "out", *flags]) == 0
    return prose(f"out/html/{chapter}.html")


def prose(path):
    with open(path, encoding="utf-8") as file:
        article = BeautifulSoup(file, "html.parser").article
    for code in article.select(".cell_input"):
        code.decompose()
    assert not article.i  # no column name became a tag
    assert not re.search(r"\bnan\b", article.text)
    return article.text + " ".join(image["alt"] for image in article("img"))


OWN = {"data_file": "min bestand å.csv", "column": AWKWARD}


@pytest.mark.parametrize(
    ("chapter", "parameters", "left_out"),
    [
        ("dde_delay", OWN | {"inflow_column": "<i>food</i>", "unit": "<i>$t$</i>"}, None),
        ("dde_delay", OWN | {"column": "patchy", "loss": "log", "last_year": 1990}, "inflow"),
        ("ode_crowding", OWN | {"weight_column": "<i>food</i>"}, None),
        ("ode_crowding", OWN | {"column": "patchy", "loss": "absolute"}, "weight"),
        (
            "nutation_cycles",
            OWN | {"temperature_column": "temperature", "age_columns": "n1,n2,n3,n4", "periods": 9},
            None,
        ),
        ("nutation_cycles", OWN | {"column": "patchy", "last_year": 2019}, "numbers at age"),
        ("mar_rpc", OWN | {"covariates": "<i>food</i>,temperature"}, None),
        ("maturation_markov", {"data_file": "survey.csv", "catch_file": "catch.csv", "unit": "<i>$t$</i>"}, None),
        (
            "maturation_markov",
            {"data_file": "bare.csv", "length_bounds": "24,32", "clusters": 2, "age": 2},
            "weights",
        ),
    ],
)
def test_a_readers_stock_gets_a_chapter_of_its_own(files, chapter, parameters, left_out):
    text = run(chapter, **parameters)
    assert "Your own data" in text and not re.search(r"capelin|Barents|Kola|\bMt\b|stand-in", text, re.I)
    assert not left_out or f"needs the {left_out} data" in text
    assert parameters.get("column") != AWKWARD or AWKWARD in text
    table = claims.read("out/results")
    assert len(table) > 10 and set(table.verdict) == {"not checked"}


AT_AGE = {"data_file": OWN["data_file"], "age_columns": "n2,n3,n4"}
FULL = AT_AGE | {"weight_columns": "w2,w3,w4", "covariates": "<i>food</i>,temperature", "unit": "<i>$t$</i>"}


@pytest.mark.parametrize(
    ("chapter", "parameters", "words"),
    [
        ("life_cycle", FULL, "<i>food</i> → weight at age"),
        ("life_cycle", AT_AGE | {"first_year": 2003}, "needs the covariate data"),
        ("hindcast", FULL | {"first_origin": 2010, "starts": 8}, "Maturation. It needs a survey by length"),
        ("hindcast", OWN | {"column": "patchy", "first_origin": 2010, "starts": 8}, "Life cycle. It needs numbers"),
    ],
)
def test_our_own_chapters_run_on_a_readers_stock(files, chapter, parameters, words):
    text = run(chapter, **parameters)
    assert "Your own data" in text and words in text
    assert not re.search(r"capelin|herring|Barents|Kola|\bMt\b|stand-in", text, re.I)


def test_other_seas_adds_a_readers_survey_to_whatever_files_there_are(files, released, tmp_path, monkeypatch):
    monkeypatch.setenv("CAPELIN_DATA", str(released))
    text = run("other_seas", data_mode="survey", **AT_AGE)
    assert "lacks the files of Icelandic capelin" in text and "too few stocks to pool" in text
    assert set(pd.read_csv("out/results/other_seas/collapses.csv").stock) == {"Barents Sea capelin", "Your stock"}
    assert "stderr" not in (tmp_path / "out/notebooks/other_seas.ipynb").read_text(encoding="utf-8")


def test_a_die_off_is_named_on_the_page_and_its_zeros_are_owned_up_to(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = run("life_cycle", data_file=PROJECT / "tests/data/cases/dieoff_zero_in_oldest.csv")
    answer = (tmp_path / "out/results/life_cycle/answer.md").read_text(encoding="utf-8")
    assert answer.startswith("The collapse of 2004–2016 began with the loss of fish")
    assert "A zero at age 8 in 2004–2006" in text and "A zero at age 8" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("chapter", "parameters", "checked"),
    [
        ("dde_delay", {"age": 1, "seed": 1}, True),
        (
            "dde_delay",
            {
                "age": 2,
                "first_year": 1983,
                "last_year": 2019,
                "inflow_file": "originals.xlsx",
                "inflow_column": "krill",
            },
            False,
        ),
        ("ode_crowding", {"age": 1}, True),
        ("ode_crowding", {"age": 2, "loss": "log", "last_year": 2010}, False),
        (
            "nutation_cycles",
            {"periods": "8.5", "last_year": 2010, "series": "recruitment", "recruit_lag": 2, "spawning_age": 2},
            False,
        ),
        ("nutation_cycles", {"first_year": 1980, "last_year": 2019, "series": "temperature"}, False),
        (
            "maturation_markov",
            {"age": 2, "clusters": 4, "floor": 0.5, "first_year": 1983, "moratorium_years": "1988,1989,1995,1996"},
            False,
        ),
        ("mar_rpc", {"covariate_file": "originals.xlsx"}, True),
        (
            "mar_rpc",
            {"age": 4, "estimator": "ols", "order_rule": "aic", "constrain": "false", "covariates": "herring"},
            False,
        ),
    ],
)
def test_other_settings_run_and_judge_the_paper_only_at_its_own(survey, files, chapter, parameters, checked):
    run(chapter, **parameters)
    assert ("reproduced" in set(claims.read("out/results").verdict)) == checked


def test_with_no_data_and_no_network_the_book_builds_on_simulated_data_and_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("CAPELIN_DATA", raising=False)
    monkeypatch.setenv("CAPELIN_CACHE", str(tmp_path / "empty"))
    assert main(["build", "--out", str(tmp_path)]) == 0
    assert "Using SIMULATED data" in capsys.readouterr().err
    for notebook in (tmp_path / "notebooks").glob("*.ipynb"):
        text = prose(tmp_path / "html" / f"{notebook.stem}.html")
        assert "simulated data" in text.lower() and "make book DATA=survey" in text
    assert "Recorded results" in prose(tmp_path / "html/scorecard.html")
    assert set(claims.read(tmp_path / "results").verdict) == {"not checked"}


@pytest.mark.parametrize("chapter", ["survey_data", "nutation_cycles", "mar_rpc", "life_cycle", "hindcast"])
def test_the_ten_released_files_give_a_shorter_herring_series_and_the_page_says_so(
    released, chapter, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CAPELIN_DATA", str(released))
    assert "HERRNOR.dat" in run(chapter, data_mode="survey")
