"""The life cycle by span of years and by collapse, and with a reader's years and series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capelin_lib import InputError, life_cycle
from capelin_lib._paths import PROJECT
from capelin_lib.publish.project import Project
from support.cohorts import terms
from support.later import ORIGINAL, READER
from support.life_cycle import analysis, inputs
from support.life_cycle.analysis import periods
from support.life_cycle.figures import plain

DEFAULTS = {name: each.default for name, each in Project(PROJECT).chapters["life_cycle"].parameters.items()}


@pytest.fixture(autouse=True)
def few_spans(monkeypatch):
    monkeypatch.setattr(periods, "FIRSTS", [periods.SINCE])
    monkeypatch.setattr(periods, "LASTS", [2009])


def read(folder, mode="survey", **tables):
    for name, table in tables.items():
        table.rename_axis("year").to_csv(folder / f"{name}.csv")
    return inputs.read(DEFAULTS | {"data_mode": mode} | {name: str(folder / f"{name}.csv") for name in tables})


def test_a_span_is_the_fit_to_those_years_on_the_scale_of_the_whole(simulated):
    study, herring = inputs.survey(simulated), terms.herring(simulated.young_herring)
    found = periods.windows(study)
    assert list(found.loc[ORIGINAL].index) == [(2009, 1981), (2019, 1981), (2019, 2000)]  # none under 15 years
    part = {name: table.loc[2000:] for name, table in study.tables.items()}
    alone = life_cycle.fit(**part, recruitment=herring.values).test("recruitment", herring.columns)
    scale = (herring.values.loc[1981:2019].std() / herring.values.loc[2000:2019].std()).item()
    assert found.estimate[ORIGINAL, 2019, 2000] == pytest.approx(alone.estimate * scale)
    assert periods.since(found).p[ORIGINAL, 2019] == pytest.approx(periods.one_sided(alone.estimate, alone.p))


@pytest.mark.parametrize("z", [-2, 0.5])
def test_only_a_harmful_effect_counts(z):
    assert periods.one_sided(z, 2 * stats.norm.sf(abs(z))) == pytest.approx(stats.norm.cdf(z))


def test_a_fall_is_split_by_what_changed():
    """Recruits are scarce from year 10 on, and half of the older fish are lost in year 15."""
    numbers = pd.DataFrame({1: np.where(np.arange(20) < 10, 100.0, 20.0)})
    numbers[2] = numbers[1].shift(fill_value=100.0) * np.where(numbers.index == 15, 0.25, 0.5)
    counts, year = life_cycle.histories(life_cycle.fit(numbers), "counts"), pd.Series(True, [15])
    assert counts.shares(year).recruitment.item() > 0.8
    assert counts.shares(year, over=2).survival.item() == pytest.approx(1)
    assert counts.shares(pd.Series(True, [10]), over=2).recruitment.item() == pytest.approx(1)
    assert counts.shares(pd.Series(True, [1]), over=2).empty


@pytest.mark.parametrize(
    ("stage", "recruits", "older", "mass"),
    [
        ("recruitment", [8, 6, 7], [[60, 30], [4, 20], [3, 1.5]], [1.1, 0.5, 0.1]),
        ("survival", [200] * 3, [[3, 2], [4, 0.2], [4, 0.2]], [1.1, 0.8, 0.8]),
    ],
)
def test_a_readers_collapse_is_split_and_moves_nothing_of_ours(survey, tmp_path, stage, recruits, older, mass):
    added = pd.DataFrame(np.c_[recruits, older], [2024, 2025, 2026], ["age1", "age2", "age3"])
    study, ours = read(tmp_path, survey_file=added.assign(total_biomass=mass)), read(tmp_path)
    truth = life_cycle.histories(life_cycle.fit(**study.tables), draws=200)
    kinds, windows = periods.kinds(study, truth), periods.windows(study)
    assert kinds.estimate[periods.WHOLE]["2025–2026 (yours)"].idxmax() == stage
    assert kinds.dropna().to_numpy() == pytest.approx(periods.kinds(ours, truth).to_numpy())
    assert windows.drop(READER, level="Data").equals(periods.windows(ours)) and study.as_written
    assert "The herring end in 2025" in plain.theirs_herring(study, windows)


def test_a_readers_series_joins_the_terms_and_herring_stay_the_suspect(simulated, tmp_path):
    seals = pd.DataFrame({"seals": np.random.default_rng(0).normal(size=45)}, range(1975, 2020))
    study = read(tmp_path, "simulated", covariate_file=seals)
    ours = [term.label for term in inputs.survey(simulated).terms]
    assert [term.label for term in study.terms[:-3]] == ours
    assert study.terms[-3].values.loc[2000].item() == pytest.approx(seals.seals[1999])
    contest = pd.DataFrame({"p": {term.label: 0.5 if term.label in ours else 0.001 for term in study.terms}})
    assert [term.label for term in analysis.suspects(study, contest)] == [analysis.LINK]
    with pytest.raises(InputError, match="needs values in ten"):
        read(tmp_path, "simulated", covariate_file=seals.loc[2014:])
