import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, claims, data, life_cycle
from capelin_lib._paths import PROJECT
from capelin_lib.publish.project import Project
from support import collapse, stock
from support.cohorts import terms
from support.cohorts.study import standard_line
from support.life_cycle import analysis, inputs

DEFAULTS = {name: each.default for name, each in Project(PROJECT).chapters["life_cycle"].parameters.items()}
DEFAULTS["data_mode"] = "simulated"


def test_the_survey_gives_the_independent_cross_checks(survey):
    study = inputs.survey(survey)
    recruits, slopes = np.log(study.numbers[1]), []
    for series in survey.young_herring, survey.observed_herring:
        pairs = pd.concat([terms.herring(series).values, recruits], axis=1).dropna()
        slopes.append((len(pairs), round(np.polyfit(*pairs.to_numpy().T, 1)[0], 2)))
    assert slopes == [(39, -0.39), (25, -0.32)]
    fit = life_cycle.fit(**study.tables, recruitment=terms.herring(survey.young_herring).values, cycles=False)
    assert fit.effects.estimate.iloc[0] == pytest.approx(-0.29, abs=0.06)


def test_each_term_is_dated_as_it_says(simulated):
    study = inputs.survey(simulated)
    found = {term.label: term.values.iloc[:, 0] for term in (*study.terms, study.size) if term.values.size}
    cod, food, warmth = simulated.cod_biomass.sum(axis=1), simulated.zooplankton, simulated.kola_temperature
    parents = simulated.length_age.query("year == 1998 and age <= 3 and length >= 14")
    spawners, count = (
        parents.number @ parents.age.map(simulated.weight.loc[1998]) / 1000,
        np.log(study.numbers.sum(axis=1)),
    )
    expected = {
        "Food → survival": food[2001],
        "Earlier food → survival": food[2000],
        "Food → weight at age 2": food[2000],
        "Earlier food → weight at age 2": food[1999],
        "Spawners → recruitment": np.log(spawners),
        "Crowding → survival": count[2000],
        "Earlier crowding → weight at age 2": count[1999],
        "6.2-year wave → recruitment": np.sin(2 * np.pi * 2000 / 6.2),
        "18.6-year wave → recruitment": np.sin(2 * np.pi * 2000 / 18.6),
        "Young herring → recruitment": simulated.young_herring.loc[1999:2000].sum() / 10,
        "Cod → recruitment": cod[1999],
        "Cod → survival": cod[2001],
        "Temperature → recruitment": warmth[1999],
        "Temperature → survival": warmth[2001],
        "Temperature → weight at age 2": warmth[2000],
        "Size at age 2 → survival": np.log(simulated.weight.loc[2000, 2] / 1000),
    }
    low, caught = found.pop("Low stock → survival"), found.pop("Catch of spawners → recruitment")
    assert {label: values[2000] for label, values in found.items()} == pytest.approx(expected)
    assert low.to_dict() == (study.total < 1).to_dict()
    share = (simulated.landings.shift(1) / np.exp(found["Spawners → recruitment"])).clip(upper=1)
    assert (caught - share).abs().max() < 1e-9 and (caught - share).count() > 30


def test_a_check_moves_the_term_as_its_name_says(simulated):
    study = inputs.survey(simulated)
    term = terms.herring(simulated.young_herring)
    checks, values = analysis.variations(study, [term]), term.values.iloc[:, 0]
    for name, year in {"a year earlier": 1999, "two years earlier": 1998, "a year later": 2001}.items():
        assert checks[f"Taken {name}"][0][0].values.loc[2000].item() == values[year]
    left_out = [tables["numbers"] for name, (_, tables) in checks.items() if name.startswith("Without")]
    assert [list(study.numbers.index.difference(rest.index)) for rest in left_out] == [
        list(years) for years in collapse.longest(study.collapses)
    ]


def test_each_year_spawns_by_its_own_curve(survey):
    """Ours are fitted afresh, and must be those that the maturation chapter reports."""
    study = inputs.survey(survey)
    shares = {name: tables["maturing"] for name, tables in analysis.spawning_rules(study).items()}
    ours = pd.read_csv(claims.RECORDED / "summaries/maturation_markov.csv", index_col="quantity").value
    yearly, pooled = data.published("maturation_markov_table1"), data.published("maturation_markov_table2")
    for rule, year, p1, p2 in [
        (analysis.YEARLY, 2000, yearly.p1[2000], yearly.p2[2000]),
        (analysis.OURS, 2002, ours["p1[high]"], ours["p2[high]"]),
        (analysis.OURS, 2003, ours["p1[low]"], ours["p2[low]"]),
        (analysis.POOLED, 1990, pooled.p1["fishery"], pooled.p2["fishery"]),  # it reopened in the winter of 1991
        (analysis.POOLED, 1993, pooled.p1["moratorium"], pooled.p2["moratorium"]),
    ]:
        fish = survey.length_age.query("year == @year and age == 2")
        expected = np.average(1 / (1 + np.exp(4 * p1 * (p2 - fish.length))), weights=fish.number)
        assert shares[rule].loc[year, 2] == pytest.approx(expected, rel=1e-5)
    assert not shares[analysis.NONE].any(axis=None) and shares[analysis.CUT].equals(study.tables["maturing"])


def test_a_collapse_is_a_spell_that_a_gap_does_not_end():
    total = pd.Series([3, 0.5, np.nan, 0.2, 1, 0.9], range(2000, 2006))
    assert [list(years) for years in collapse.collapses(total, 1)] == [[2001, 2003], [2005]]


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
    for same_year in study.terms[1:3]:  # on survival and on weight
        assert same_year.values.loc[2000].item() == pytest.approx(simulated.kola_temperature[2000])
    life_cycle.fit(**study.tables, **terms.keywords(study.terms[2:3]))  # a reader's name clashes with none of ours


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"age_columns": "n1"}, "two or more ages"),
        ({"age_columns": "n1,n3"}, "successive ages"),
        ({"weight_columns": "w1"}, "a column for each"),
        ({"covariates": "flat"}, "'flat' needs values"),
        ({"first_year": 2010}, "leave 10 years"),
        ({"first_year": 2030}, "the data end in 2019"),
        ({"recruit_lag": 10**9}, "the limit is 30"),
        ({"collapse_threshold": -1}, "above zero"),
        ({"data_file": "", "covariates": "cod"}, "needs a data_file"),
    ],
)
def test_bad_input_is_refused_by_name(read, given, message):
    with pytest.raises(InputError, match=message):
        read(**given)


def test_thresholds_that_pick_the_same_years_have_one_line_that_picks_them_too(simulated):
    total = simulated.total_biomass
    sizes = sorted(total)
    for under, over in zip([0, *sizes], [*sizes, 9 * sizes[-1]], strict=True):
        line = standard_line(total, 0.99 * under + 0.01 * over, 1.0)
        assert line == standard_line(total, over, 1.0) and (total < line).equals(total <= under)


def test_thresholds_that_pick_the_same_years_give_the_same_study(read, simulated):
    for made in (
        (lambda line: read(collapse_threshold=line)),
        (lambda line: inputs.survey(simulated, threshold=line)),
    ):
        sizes = made(1.0).total.sort_values().to_numpy()
        for under, over in (0, sizes[0]), sizes[20:22], (sizes[-1], 9 * sizes[-1]):
            one, other = made(0.99 * under + 0.01 * over), made(over)
            assert (one.threshold, one.lines) == (other.threshold, other.lines)
            assert (one.total < one.threshold).equals(one.total <= under)
            assert max(one.lines) <= max(one.threshold, sizes.mean())


def test_other_settings_that_pick_the_usual_years_get_the_written_answer(survey):
    assert inputs.survey(survey, threshold=1.4, last=2019).as_written
    assert inputs.survey(survey, threshold=1.4).lines == [0.5, 0.75, 1, 2]


def test_years_beyond_the_data_are_drawn_in(simulated):
    inputs.read(variables := DEFAULTS | {"first_year": 1900, "last_year": 2030})
    assert [variables["first_year"], variables["last_year"]] == list(simulated.total_biomass.index[[0, -1]])


def test_a_weight_file_of_one_year_is_blamed_and_its_advice_works(read, simulated, tmp_path):
    weights = simulated.weight.loc[[2000], [1, 2, 3]].add_prefix("w")
    weights.to_csv(file := tmp_path / "weights.csv")
    with pytest.raises(InputError, match=r"weights.csv has too few weights.* leaves 1 of .* repeat them"):
        read(weight_file=file)
    weights.reindex(simulated.weight.index, method="nearest").to_csv(file)
    assert "weights" in read(weight_file=file).tables


def test_a_study_displays_as_a_short_summary(read, simulated):
    for study, start in (read(), "Your own data, "), (inputs.survey(simulated), "Simulated data, 1981–"):
        assert repr(study).startswith(start) and len(repr(study).splitlines()) == 3
