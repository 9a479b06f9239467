"""Nothing after an origin changes a forecast: from the raw inputs, through the notebook's own cells."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import Mock

import jupytext
import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, data, hindcast
from capelin_lib.data import simulated
from support.hindcast import analysis, inputs

CELLS = jupytext.read(Path(__file__).parents[2] / "notebooks/hindcast.py").cells
CODE = [cell.source for cell in CELLS if cell.cell_type == "code"]
CHEAT = "Life cycle: Told next year's herring (cheating)"
TABLES = simulated.tables()


def cell(words):
    (place,) = [place for place, source in enumerate(CODE) if words in source]
    return place


def notebook(**parameters):
    """The notebook's variables, once its parameters are set."""
    variables = {}
    exec("\n".join(CODE[: cell("inputs.read(")]), variables)
    return variables | {"starts": 2, "page": Mock(progress=lambda items, _: items)} | parameters


def forecasters(study):
    """Every contestant and variant, as the notebook builds it."""
    variables = notebook(study=study, show=Mock(), hindcasts=lambda models: pd.DataFrame())
    variables["analysis"] = Mock(allowed=analysis.allowed)
    variables["every"] = variables["forecasts"] = pd.DataFrame({"model": []})
    for source in *CODE[cell("inputs.read(") + 1 : cell("def hindcasts(")], CODE[cell("tried = ")]:
        exec(source, variables)
    return variables["models"] | variables["unaided"] | variables["tried"]


def forecasts(study, origin):
    """By model, all that it says from this origin: each forecast as it is scored, and every draw."""
    draws = {}

    def recorded(name, model):
        def forecaster(history, steps):
            made = model(history, steps, draws=40)
            draws[name] = np.concatenate(list(made.draws))
            return made

        return forecaster

    models = {name: recorded(name, model) for name, model in forecasters(replace(study, origins=[origin])).items()}
    rows = hindcast.rolling(study.history, models, [origin])
    return {name: np.r_[made.forecast, draws[name]] for name, made in rows.groupby("model")}


def changed(before, after):
    assert set(before) == set(after)
    return {name for name in before if not np.array_equal(before[name], after[name])}


def scrambled(table, when, seed):
    """Every amount in the years that ``when`` picks, times a random factor of its own."""
    if "year" in getattr(table, "columns", []):
        amounts = table.set_index([name for name in ("year", "length", "age", "month") if name in table])
        return scrambled(amounts, when, seed).reset_index()
    dates = table.index.to_frame()
    late = dates.get("month", 0) > 9  # an autumn's catch comes after that year's survey
    factors = np.random.default_rng(seed).uniform(0.3, 3, table.shape)
    return table * np.where(np.asarray(when(dates.year + late)), factors.T, 1).T


def sea(when, names=TABLES, seed=0):
    tables = TABLES | {name: scrambled(TABLES[name], when, seed) for name in names}
    return inputs.survey(data.Dataset("simulated", tables.__getitem__), 2000, 1.0)


@cache
def plain(origin):
    return forecasts(sea(None, []), origin)


@pytest.mark.parametrize("origin", [2000, 2013])
def test_nothing_after_an_origin_changes_a_forecast_but_for_the_declared_cheat(origin):
    assert changed(plain(origin), forecasts(sea(lambda year: year > origin, seed=origin), origin)) == {CHEAT}


def test_the_survey_of_the_origin_does_change_the_forecasts():
    after = forecasts(sea(lambda year: year == 2000, ["length_age"]), 2000)
    coarse = {"Maturation: Each state as its mean biomass"}  # it moves only if the last state does
    assert changed(plain(2000), after) | coarse == set(after) and len(after) >= 25


def test_the_unaided_variants_and_no_others_that_have_covariates_do_without_the_assessed_herring():
    study = sea(lambda year: year == 2000, ["young_herring"])
    assert changed(plain(2000), forecasts(study, 2000)) == {"Causality", "Life cycle", CHEAT}
    unaided = {"Causality: Without herring", "Life cycle: Without herring", f"Life cycle: {inputs.OBSERVED}"}
    assert {": ".join(key) for key in study.unaided} == unaided


@pytest.mark.parametrize(
    ("table", "dated"),
    [
        ("cod_biomass", {"cod": 1995}),
        ("kola_temperature", {"temperature": 1995}),
        ("herring", {"spawning herring": 1995}),
        ("observed_herring", {"observed herring": 1995}),
        ("young_herring", {"herring": 1995, "herring of age 1": 1994}),
    ],
)
def test_each_covariate_keeps_its_date(table, dated):
    before, after = (sea(lambda year: year == 1995, names).history.covariates for names in ([], [table]))
    moved = ((before - after).abs() > 0).stack()
    assert set(moved.index[moved]) == {(year, name) for name, year in dated.items()}


@pytest.mark.parametrize(
    ("model", "table"),
    [
        ("Life cycle", "young_herring"),
        (f"Life cycle: {inputs.OBSERVED}", "observed_herring"),
        (CHEAT, "young_herring"),
    ],
)
def test_herring_act_on_the_recruits_counted_in_their_own_year_and_the_next(model, table, monkeypatch):
    def given(names):
        study = sea(lambda year: year == 1995, names)
        monkeypatch.setattr("capelin_lib.life_cycle.fit", fit := Mock(side_effect=StopIteration))
        with pytest.raises(StopIteration):
            forecasters(study)[model](study.history.until(2005), 3)
        return fit.call_args.kwargs["recruitment"].squeeze(axis=1)

    gaps = (given([]) - given([table])).abs()
    assert list(gaps.index[gaps > 0]) == [1995, 1996]


def later_years():
    rng, years = np.random.default_rng(0), pd.Index([2024, 2025, 2027, 2028, 2029], name="year")
    columns = ["age1", "age2", "age3", "total_biomass"]
    return pd.DataFrame(rng.lognormal(np.log([200, 80, 20, 2]), 0.3, (5, 4)), years, columns)


def added(folder, **tables):
    """The study of the survey, with a reader's files."""
    folder.mkdir()
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    return inputs.read(notebook(data_mode="survey", **{name: str(folder / f"{name}.csv") for name in tables}))


def run_on(study):
    """The outlook's draws, and the forecasts of a reader's years, as the notebook makes them."""
    variables = notebook(study=study, show=Mock())
    for source in *CODE[cell("inputs.read(") + 1 : cell("def hindcasts(")], CODE[cell("def run_on(")]:
        exec(source.replace("draws=20_000", "draws=200"), variables)
    since = variables["since"]
    return variables["outlook"].draws, None if since is None else since[since.target == "total"]


def test_a_readers_later_years_change_no_forecast_from_before_them(survey, tmp_path):
    def made(name, surveys, herring):
        young = pd.DataFrame({"herring": [9.0, 4, 15, 7]}, pd.Index(range(2026, 2030), name="year"))
        files = {
            "survey_file": scrambled(later_years(), surveys, 1),
            "covariate_file": scrambled(young, herring, 1),
        }
        return run_on(added(tmp_path / name, **files))

    never, late = (lambda year: year < 0), (lambda year: year > 2027)
    ahead, before = made("plain", never, never)
    for name, files, models in (
        ("surveys", (late, never), set(before.model)),
        ("herring", (never, late), {"Life cycle"}),
    ):
        moved = before[before.forecast != made(name, *files)[1].forecast]
        assert set(moved.origin) == {2028} and set(moved.model) == models
    assert list(ahead.index) == [2030, 2031, 2032]

    found, unchanged = later_years().total_biomass, before[(before.model == "Persistence") & (before.origin > 2023)]
    assert before.observed.tolist() == pytest.approx(before.year.map(found).tolist(), nan_ok=True)
    assert unchanged.forecast.tolist() == pytest.approx(unchanged.origin.map(found).tolist())
    issued = run_on(added(tmp_path / "none"))[0].median(axis=1)
    assert before[(before.model == "Life cycle") & (before.origin == 2023)].forecast.tolist() == pytest.approx(
        list(issued)
    )


def test_a_readers_years_are_a_vintage_of_their_own_and_leave_the_contest_alone(survey, tmp_path):
    ours, study = added(tmp_path / "ours"), added(tmp_path / "hers", survey_file=later_years())
    assert study.history.survey.equals(ours.history.survey) and study.origins == ours.origins
    assert study.revised.equals(ours.revised) and (study.usual, study.ours, study.last_year) == (
        ours.usual,
        False,
        2029,
    )
    assert study.vintages("Delay")["Your survey"].to_dict() == pytest.approx(later_years().total_biomass.to_dict())


def test_a_readers_series_is_a_theory_that_sees_nothing_after_its_origin(tmp_path):
    years = pd.Index(range(1975, 2020), name="year")
    table = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (45, 2)), years, ["ice", "short"])
    table.loc[:1995, "short"] = np.nan

    def made(name, when):
        scrambled(table, when, 1).to_csv(path := tmp_path / f"{name}.csv")
        study = inputs.read(notebook(data_mode="simulated", covariate_file=str(path)))
        variables = notebook(study=study, show=Mock())
        exec("\n".join(CODE[cell("inputs.read(") + 1 : cell("def hindcasts(")]), variables)
        assert "Your ice" in variables["theories"] and list(variables["refused"]) == ["Your short"]
        models = {name: variables["models"][name] for name in ("Your ice", "Life cycle")}
        return dict(list(hindcast.rolling(study.history, models, [2005]).groupby("model").forecast))

    before = made("plain", lambda year: year < 0)
    assert changed(before, made("future", lambda year: year > 2005)) == set()
    assert changed(before, made("present", lambda year: year == 2005)) == {"Your ice"}


def readers_table():
    numbers = data.load("simulated").numbers[[1, 2, 3]].loc[1985:].rename_axis(columns=None)
    rng = np.random.default_rng(0)
    weights = numbers * 0 + rng.lognormal(np.log([2, 8, 15]), 0.2, numbers.shape)
    weights.loc[[1985, 2004, 2005], 2] = np.nan  # gaps to fill, one of them at the origin
    return numbers.add_prefix("n").join(weights.add_prefix("w")).assign(food=rng.uniform(1, 2, len(numbers)))


def own(path, table, **parameters):
    table.to_csv(path)
    return inputs.read(notebook(data_file=str(path), covariates=["food"], **parameters))


AT_AGE = {"age_columns": ["n1", "n2", "n3"], "weight_columns": ["w1", "w2", "w3"]}


@pytest.mark.parametrize("columns", [AT_AGE, {"column": "n2"}])
def test_nothing_after_an_origin_in_a_readers_table_changes_a_forecast(tmp_path, columns):
    def made(name, when):
        table = scrambled(readers_table(), when, 1)
        return forecasts(own(tmp_path / f"{name}.csv", table, first_origin=2005, **columns), 2005)

    before = made("plain", lambda year: year < 0)
    assert "Causality" in before and ("Life cycle" in before) == ("age_columns" in columns)
    assert changed(before, made("future", lambda year: year > 2005)) == set()
    assert changed(before, made("present", lambda year: year == 2005)) == set(before)


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_a_readers_covariate_acts_at_the_lag_asked_for_and_keeps_its_date(tmp_path, lag):
    table = readers_table()
    study = own(tmp_path / "stock.csv", table, recruit_lag=lag, **AT_AGE)
    assert study.lags == {"[food]": [lag]}
    assert study.history.covariates["[food]"].dropna().to_dict() == pytest.approx(table.food.to_dict())


def test_no_origin_comes_before_the_weights_that_fill_its_past(tmp_path):
    table = readers_table()
    table.loc[:2007, "w3"] = np.nan
    assert own(tmp_path / "stock.csv", table, **AT_AGE).origins[0] == 2008
    with pytest.raises(InputError, match="first_origin must be from 2008"):
        own(tmp_path / "stock.csv", table, first_origin=2005, **AT_AGE)


def test_the_notebook_tests_each_theory_against_persistence_by_its_error_in_the_total():
    rng, theories = np.random.default_rng(0), ["Delay", "Nutation", "Life cycle"]
    index = pd.MultiIndex.from_product([[*theories, "Persistence", "Mean"], range(12), [1, 2, 3]])
    rows = index.to_frame(index=False, name=["model", "origin", "horizon"]).assign(target="total", observed=0.0)
    rows["forecast"] = rng.uniform(1, 2, len(rows)) * np.where(rows.model == "Delay", 0.8, 1)
    variables = notebook(forecasts=rows, theories=[*theories, "Maturation"], models=set(rows.model), scores=None)
    exec(CODE[cell("show.contest(")], variables := variables | {"show": Mock(), "analysis": Mock()})
    alone = hindcast.compare(hindcast.losses(rows)[["Delay", "Persistence"]], "Persistence").p["Delay"]
    assert list(variables["test"].index) == [*theories, "Persistence"]
    assert variables["test"].p["Delay"] == pytest.approx(3 * alone)


def test_the_true_model_gets_the_same_years_origins_and_correction(monkeypatch):
    study = replace(sea(None, []), origins=list(range(2005, 2019)))
    simulate = hindcast.KnownStock.simulate
    monkeypatch.setattr(hindcast.KnownStock, "simulate", lambda self, _, years, seed: simulate(self, 2, years))
    variables = notebook(study=study, show=Mock(), models=["Life cycle"], entered=list("abcdef"), mean_error=None)
    variables["losses"] = pd.DataFrame(1.0, study.origins, [*"abcdef", "Persistence"])
    monkeypatch.setattr(analysis, "judged", judged := Mock(wraps=analysis.judged))
    variables["page"] = variables["Page"]("hindcast", origin="simulated")
    exec(CODE[cell("show.yardstick(")], variables)
    errors = variables["errors"].loc[1]
    assert variables["counts"].shape == (2, 48, 3) and list(errors.loc[1].index + 1972) == study.origins
    alone = hindcast.compare(errors[["True model", "Persistence"]], "Persistence").loc["True model"]
    trial = variables["trials"].loc["Persistence", 1]
    assert [trial.skill, trial.uncorrected] == pytest.approx([alone.skill, alone.p])
    assert [call.args[1] for call in judged.call_args_list] == [6, 6]
    usual = variables["errors"].groupby("horizon").mean().mean()
    assert usual["Equal"] == pytest.approx(usual["True model"])
