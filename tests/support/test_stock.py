"""A reader's stock by age: what its names and zeros mean, in whatever form it is kept."""

import csv
import logging
import re
import shlex
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import jupytext
import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, hindcast, life_cycle
from capelin_lib.publish import cli
from support import ages, collapse, stock
from support.cohorts.study import ALL_AGES
from support.dde_delay import inputs as dde_delay
from support.hindcast import inputs as hindcasts
from support.hindcast.analysis import allowed
from support.life_cycle import inputs as life_cycles
from support.life_cycle.analysis import onsets
from support.life_cycle.figures import plain_onsets
from support.mar_rpc import inputs as mar_rpc
from support.maturation_markov import inputs as maturation_markov
from support.nutation_cycles import inputs as nutation_cycles
from support.ode_crowding import inputs as ode_crowding
from support.other_seas import inputs as other_seas
from support.other_seas.analysis import splittable, tabulate
from support.other_seas.answer import own_headline
from support.parameters import Parameters
from support.showing import Showing

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/data/cases"
CHAPTERS = {
    "hindcast": hindcasts,
    "life_cycle": life_cycles,
    "dde_delay": dde_delay,
    "ode_crowding": ode_crowding,
    "nutation_cycles": nutation_cycles,
    "mar_rpc": mar_rpc,
    "maturation_markov": maturation_markov,
    "other_seas": other_seas,
}


@cache
def defaults(chapter):
    cells = jupytext.read(ROOT / f"notebooks/{chapter}.py").cells
    (source,) = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    exec("from typing import Literal, Optional", scope := {})
    exec(source, scope, variables := {})
    return variables


def read(file, chapter="hindcast", **changes):
    """The study, and all that the page would say of how its files were read."""
    variables = defaults(chapter) | {"data_file": CASES / file} | changes
    study = CHAPTERS[chapter].read(variables)
    return study, " ".join(note for notes in Parameters(variables).notes().values() for note in notes)


def followed(text):
    """The first hint in these notes, as parameters."""
    words = [word for word in shlex.split(re.search(r"`(-.*?)`", text)[1]) if word != "-p"]
    pairs = zip(words[::2], words[1::2], strict=True)
    return {name.lstrip("-"): int(value) if name.endswith("_year") else value for name, value in pairs}


def plain(file):
    return pd.read_csv(CASES / file, index_col="year").astype(float)


def simulate(seed, youngest=1, count=3):
    """Numbers and weights, by year and age. The last column is a plus group."""
    rng, years = np.random.default_rng(seed), pd.RangeIndex(1990, 2020, name="year")
    born, columns = rng.lognormal(9, 0.5, 30 + count), range(youngest, youngest + count + 1)
    alive = np.array([born[count - place :][:30] * 0.6**place for place in range(count + 1)]).T
    numbers = pd.DataFrame(alive * rng.lognormal(0, 0.1, alive.shape), years, columns).round()
    weights = pd.DataFrame(rng.lognormal(np.log(np.arange(count + 1) + 1), 0.1, alive.shape), years, columns)
    return numbers, weights.round(3)


NUMBERS, WEIGHTS = (table[[1, 2, 3]] for table in simulate(0))
TABLE = NUMBERS.add_prefix("n").join(WEIGHTS.add_prefix("w"))


@pytest.fixture
def saved(tmp_path):
    def save(table, name="stock.csv"):
        table.to_csv(tmp_path / name)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "name",
    [
        *("3", "n3", "Age_3", "X3", "3.0", "number 3", "N at age 3", "numbers_age3", "3-group", "n[3]", "3 years"),
        *("age 3 (10^6)", "age 3 (1000s)", "n3 x1000", "age3 10^6", "n3 (10⁹)", "n3 1e+06", "age 3 ('000)"),
        *("age 3 (fish/km2)", "Age 3, millions", "age 3 (1,000)"),
    ],
)
def test_a_name_gives_its_age_and_is_found_unnamed(name):
    assert ages.age_in(name) == 3 and ages.of_numbers([name]) == [name] and not ages.is_plus(name)


@pytest.mark.parametrize(
    "name",
    [
        "w1",
        "weight 1",
        "Wt_age1",
        "age 1 (kg)",
        "age 1 (g)",
        "mean weight at age 1",
        "age 1 (cv)",
        "sst1",
        "catch_number_1",
    ],
)
def test_another_measure_at_age_is_not_taken_for_numbers(name):
    assert ages.age_in(name) == 1 and ages.of_numbers([name]) == []


@pytest.mark.parametrize(
    "title",
    [
        *(
            "Table 3. Numbers at age (millions)",
            "Table 9.4.2b Stock numbers at age (1 January)",
            "Abundance_sum_mean",
        ),
        *("Table 12: Herring in Subarea 4. Acoustic indices at ages 1-9+, 1989-2022", "Table 2 numbers"),
    ],
)
def test_the_age_under_a_title_is_the_rows_label(title):
    names = [f"{title} {age}".lower() for age in (1, 2, "3+")]
    others = ["table 4. mean weight at age (kg) 1", "abundance_sum_cv 1", "number of hauls 1", "sst1"]
    assert ages.of_numbers(names + others) == names and ages.age_in(others[0]) == 1
    assert [(ages.age_in(name), ages.is_plus(name)) for name in names] == [(1, False), (2, False), (3, True)]


@pytest.mark.parametrize("name", ["young", "old (10^6)", "age 1-2", "ssb2020", "column", "fish per m2"])
def test_other_figures_in_a_name_are_no_age(name):
    assert ages.age_in(name) is None


@pytest.mark.parametrize(
    "plus", ["4+", "4plus", "4 and older", "age_4_plus", "n4p", "X4.", ">=4", "+gp", "plusgroup"]
)
@pytest.mark.parametrize("named", [False, True])
def test_a_named_plus_group_is_left_out_with_its_weight(saved, plus, named):
    file = saved(TABLE.assign(**{plus: 7e4 + NUMBERS[1], "w4+": 9.0}))
    names = ["n1", "n2", "n3", plus] if named else []
    study, notes = read(file, age_columns=names, weight_columns="w1,w2,w3,w4+", plus_group=named)
    assert study.total.to_numpy() == pytest.approx((NUMBERS * WEIGHTS).sum(axis=1))
    assert f"{plus.lower()!r} is left out" in notes and "single age" not in notes


def test_the_plus_group_of_a_shared_case_is_left_out():
    assert read("plus_group_named.csv", age_columns="1,2,3,4+")[0].ages == [1, 2, 3]


@pytest.mark.parametrize("chapter", ["hindcast", "nutation_cycles"])
def test_an_unmarked_oldest_age_is_single_until_the_hint_is_followed(chapter):
    named = {"age_columns": "1,2,3,4", "column": "1"} if chapter == "nutation_cycles" else {}
    study, notes = read("lowestoft_plus_group.dat", chapter, **named)
    assert "The oldest age, 4, is taken as a single age" in notes
    again, _ = read("lowestoft_plus_group.dat", chapter, **named, **followed(notes))
    assert [list(getattr(each, "history", each).numbers) for each in (study, again)] == [[1, 2, 3, 4], [1, 2, 3]]


def test_an_age_below_the_files_oldest_is_no_plus_group():
    study, notes = read("lowestoft_plus_group.dat", age_columns="1,2,3", plus_group=True)
    assert study.ages == [1, 2, 3] and "single age" not in notes


@pytest.mark.parametrize("named", [False, True])
def test_a_unit_in_a_name_hides_neither_the_ages_nor_a_skip(named):
    def ages_read(file):
        return read(file, age_columns=list(plain(file)) if named else [])[0].ages

    assert ages_read("ages_with_unit_in_name.csv") == [3, 4, 5]
    with pytest.raises(InputError, match="successive ages"):
        ages_read("ages_skipping_with_unit.csv")


@pytest.mark.parametrize(("names", "first"), [(["young", "middle", "old"], 1), (["recruits", "n4", "n5"], 3)])
def test_a_hidden_age_is_assumed_aloud(saved, names, first):
    study, notes = read(saved(NUMBERS.set_axis(names, axis=1)), age_columns=names)
    assert study.ages == [first, first + 1, first + 2] and f"assume that {names[0]!r} is age {first}" in notes


def test_empty_ages_are_passed_over_when_none_is_named():
    study, notes = read("two_keys_and_empty_ages.csv", stock="quarter=1;indexarea=North")
    assert study.ages == [1, 2, 3] and study.history.numbers.loc[1990, 1] == 723.08
    assert "'age_0' is passed over: it is mostly zero" in notes and "'age_5' is passed over: it is empty" in notes


def test_the_longest_run_of_ages_is_kept(saved):
    table = simulate(1, count=6)[0]
    table.loc[:2008, 3] = np.nan
    study, notes = read(saved(table))
    assert study.ages == [4, 5, 6, 7] and "in only 11 years" in notes and "'2' is passed over" in notes


def test_years_of_nothing_but_zeros_are_gaps_until_the_hint_is_followed():
    (zeros, notes), (gaps, silence) = read("no_survey_as_zeros.csv"), read("no_survey_as_na.csv")
    assert zeros.total.equals(gaps.total) and zeros.origins == gaps.origins
    assert "In 2003–2004 and 2012 the stock has nothing but zeros" in notes and "zero" not in silence
    assert "--missing none" not in notes  # for a hindcast would then refuse the file
    notes = read("no_survey_as_zeros.csv", "life_cycle")[1]
    real, _ = read("no_survey_as_zeros.csv", "life_cycle", **followed(notes[notes.index("nothing but") :]))
    assert real.counts.loc[2003].tolist() == [0, 0, 0]


def test_zeros_at_the_named_ages_are_real_if_other_ages_were_caught(saved):
    table = NUMBERS.copy()
    table.loc[2000, [2, 3]] = 0
    named = Parameters(defaults("hindcast") | {"data_file": saved(table), "age_columns": "2,3"})
    assert stock.numbers_at_age(named, 15).loc[2000].tolist() == [0, 0]


@pytest.mark.parametrize(
    "blank", [[], [(1990, 2004, "n8"), (1990, 2004, "n7")], [(2005, 2005, "n3"), (2020, 2020, "n8")]]
)
def test_a_zero_at_a_minor_age_costs_the_hindcast_no_year_and_no_model(saved, blank):
    table = plain("dieoff_zero_in_oldest.csv").assign(food=np.random.default_rng(0).normal(size=32))
    for first, last, name in blank:
        table.loc[first:last, name] = 0
    study, _ = read(saved(table), covariates="food")
    assert list(study.total.index) == list(table.index) and set(study.lacking) == {"Maturation"}
    models = {
        "Cohorts": hindcast.cohort_survival,
        "AR(2)": hindcast.ar2,
        "Nutation": lambda *known, draws: hindcast.cyclic_recruitment(*known, periods=[6.2], spawning_age=3),
        "Causality": lambda *known, draws: hindcast.multivariate(*known, ages=study.scored_ages),
        "Life cycle": lambda *known, draws: hindcast.whole_life(*known, ages=study.ages, draws=draws),
    }
    assert allowed(study, models)[1] == {}


def test_a_weight_of_zero_is_missing():
    study, notes = read("weights_zero_for_missing.csv", weight_columns="w1,w2,w3")
    table = plain("weights_zero_for_missing.csv")
    weights = [table.w1[2011], table.w2[2011], table.w3[2012]]
    assert study.total[2012] == pytest.approx(table.loc[2012, ["n1", "n2", "n3"]] @ weights)
    assert "A weight of zero, in 2003 and 2012" in notes
    crowding, _ = read("weights_zero_for_missing.csv", "ode_crowding", column="n1", weight_column="w1")
    assert crowding.food["n1"].dropna().equals(table.w1.drop([2003, 2012]))


def test_weights_come_from_a_second_file_by_their_ages():
    file = CASES / "lowestoft_weights.dat"
    study, _ = read("lowestoft_plus_group.dat", age_columns="3,2", weight_file=file, missing="0.061")
    assert study.total[1990] == pytest.approx(1454 * 0.061 + 1205 * 0.107)


def test_weights_without_ages_go_by_their_order_aloud(saved):
    file = saved(TABLE.rename(columns={"w1": "light", "w2": "fair", "w3": "heavy"}))
    study, notes = read(file, age_columns="n3,n1,n2", weight_columns="heavy,light,fair", plus_group=True)
    assert study.total.to_numpy() == pytest.approx((NUMBERS * WEIGHTS)[[1, 2]].sum(axis=1))
    assert "'light' is age 1" in notes


def test_covariates_come_from_a_second_file_named_or_not(saved):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 9)), TABLE.index, list("abcdefghi"))
    others = noise[[]].assign(flat=1.0, line=np.arange(30) / 7, short=noise.a.loc[:1994], words="so")
    file, second = saved(TABLE), saved(others.join(noise), "sea.csv")
    study, notes = read(file, covariate_file=second)
    assert study.covariates == [f"[{name}]" for name in "abcdefg"] and "'short', 'words', 'h' and 1 more" in notes
    known = read(file, covariate_file=second, covariates="I,w1")[0].history.covariates.dropna()
    assert known.to_numpy() == pytest.approx(np.c_[noise.i, TABLE.w1])


def test_the_hint_about_a_second_file_works_when_followed(saved, tmp_path, capsys):
    file, second = saved(TABLE), saved(WEIGHTS.mask(WEIGHTS.eq(WEIGHTS.loc[2000]), -999), "weights.csv")
    with pytest.raises(InputError, match="Give it to the `check` command") as error:
        read(file, weight_file=second, missing="-999")
    cli.main(["check", str(second), *shlex.split(re.search(r"`(--.*?)`", str(error.value))[1])])
    (tmp_path / "tidy.csv").write_text(capsys.readouterr().out)
    study, _ = read(file, weight_file=tmp_path / "tidy.csv")
    assert study.total[2000] == pytest.approx(NUMBERS.loc[2000] @ WEIGHTS.loc[1999])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"age_columns": "w1,w2,w3"}, "they are weights"),
        ({"age_columns": "n1,n2,n9+"}, "no column 'n9\\+'"),
        ({"age_columns": "n2,n3", "weight_columns": "w1,w2"}, "a column for each of the ages \\[2, 3\\]"),
        ({"column": "n1", "weight_columns": "w1"}, "need numbers at age"),
        ({"data_file": "", "weight_file": "weights.csv"}, "weight_file needs a data_file"),
        ({"data_file": "", "covariates": "food"}, "covariates needs a data_file or a covariate_file"),
        ({"data_file": "", "plus_group": True}, "plus_group needs a data_file"),
    ],
)
def test_bad_input_is_refused_by_its_cause(saved, changes, message):
    with pytest.raises(InputError, match=message):
        read(saved(TABLE), **changes)


@pytest.mark.parametrize("chapter", ["dde_delay", "ode_crowding", "nutation_cycles"])
def test_a_blank_year_is_a_gap_in_any_chapter_and_a_lone_zero_is_real(saved, chapter):
    zeros, notes = read("no_survey_as_zeros.csv", chapter, column="n1")
    assert zeros.series.equals(read("no_survey_as_na.csv", chapter, column="n1")[0].series) and "no survey" in notes
    file = saved(plain("no_survey_as_zeros.csv")[["n1"]].assign(unused=0, quarter=1))
    lone, notes = read(file, chapter, column="n1")
    assert lone.series[2003] == 0 and "taken as real" in notes
    assert read(file, chapter, column="n1", **followed(notes))[0].series.equals(zeros.series)


def test_no_code_is_offered_that_would_take_a_real_zero_from_another_column(saved):
    table = plain("no_survey_as_zeros.csv")[["n1"]]
    _, notes = read(saved(table.assign(anomaly=table.index - 2000)), "dde_delay", column="n1")
    assert "write NA" in notes and "--missing 0" not in notes


def answer(study):
    every = {ALL_AGES: study.tables} | study.age_choices
    draws = {choice: life_cycle.histories(life_cycle.fit(**tables), draws=100) for choice, tables in every.items()}
    return plain_onsets(study, onsets(study, draws))


def test_a_die_off_too_early_for_all_the_ages_is_split_when_the_hint_is_followed():
    said = answer(read("many_ages_dieoff.csv", "life_cycle")[0])
    again = answer(read("many_ages_dieoff.csv", "life_cycle", **followed(said))[0])
    assert (
        "1989: the record begins too late" in said
        and "1989 began with the loss of fish" in again
        and "`" not in again
    )


@pytest.mark.parametrize(("seed", "style"), list(enumerate(["n{}", "Age {}, millions", "hidden"])))
def test_the_hint_of_fewer_ages_works_with_any_names_and_with_weights(saved, seed, style):
    numbers, weights = simulate(seed, count=8)
    numbers.loc[(year := 1993 + seed) : year + 1] *= 0.05
    names = [style.format(age) if "{" in style else "n" + "x" * age for age in numbers]
    table = numbers.set_axis(names, axis=1).join(weights.rename(columns=lambda age: "w" + "x" * age))
    options = {"age_columns": names, "weight_columns": list(table)[9:], "plus_group": True}
    first, _ = read(file := saved(table), "life_cycle", **options)
    study, _ = read(file, "life_cycle", **options | followed(first.advice))
    assert list(study.numbers) == list(range(1, 5 + seed)) and year in life_cycle.anatomy(**study.tables).index
    assert study.tables["weights"].equals(first.tables["weights"][list(study.numbers)])


@pytest.mark.parametrize(
    ("file", "opening", "split"),
    [
        ("dip_hides_collapse.csv", r"Your stock's lasting collapses, .*: 2014–2020\..*single survey: 2005", 2),
        ("header_again.csv", r"Your stock's lasting collapses, under 40% of its mean: none\..*: none", 0),
        ("new_gear.csv", "In 2007 every age fell by about one factor.* we name no cause", 0),
    ],
)
def test_the_headline_of_other_seas_is_about_the_readers_stock(file, opening, split):
    study, _ = read(file, "other_seas", data_mode="simulated")
    spells = {name: collapse.collapses(each.index, study.threshold) for name, each in study.stocks.items()}
    assert re.match(opening, own_headline(study, tabulate(study, spells)))
    assert splittable(study, other_seas.OWN, study.threshold) == split


def test_the_hint_after_a_change_of_gear_leaves_one_gear():
    study, _ = read("new_gear.csv", "life_cycle", **followed(read("new_gear.csv", "life_cycle")[0].advice))
    assert study.total.index[-1] == 2006 and not study.change and not study.collapses


@pytest.mark.parametrize("file", ["stacked_blocks.csv", "stacked_blocks_later_start.csv"])
def test_weights_that_are_not_in_use_get_a_hint(file):
    notes = read(file, "life_cycle")[1]
    study, again = read(file, "life_cycle", **followed(notes[notes.index("not in use") :]))
    weights = study.tables["weights"].dropna()
    assert weights.index[0] == (2000 if "later" in file else 1995) and "not in use" not in again
    assert "later" not in file or weights.loc[2000].tolist() == [12.5, 24.8, 39.9]


def test_a_file_of_one_series_is_not_asked_for_the_names_of_its_ages(saved):
    with pytest.raises(InputError, match=r"two or more ages\. A single series"):
        read("lowestoft_total_landings.dat", "life_cycle")
    with pytest.raises(InputError, match="Name their columns"):
        read(saved(NUMBERS.set_axis(["young", "middle", "old"], axis=1)), "life_cycle")


def test_causality_takes_a_blank_year_as_it_takes_any_gap():
    def outcome(file, **changes):
        try:
            return read(file, "mar_rpc", column="n1", covariates="n3", **changes)[0].frame.to_dict()
        except InputError as error:
            return str(error)

    assert "2003" in outcome("no_survey_as_zeros.csv") == outcome("no_survey_as_na.csv")
    assert outcome("no_survey_as_zeros.csv", missing="none")["n1"][2003] == 0


def test_a_survey_by_length_has_a_gap_for_a_blank_year_and_no_weight_of_zero(saved, simulated):
    survey = simulated.length_age.set_index("year")
    blank = survey.assign(number=survey.number.mask(survey.index == 1990, 0))
    study, notes = read(saved(blank), "maturation_markov")
    assert study.size.equals(read(saved(survey.drop(1990)), "maturation_markov")[0].size) and "In 1990" in notes
    with pytest.raises(InputError, match="some fish of 1990"):
        read(saved(survey.assign(weight=survey.weight.mask(survey.index == 1990, 0))), "maturation_markov")


def test_the_notes_are_those_of_the_latest_reading_once_each(saved, caplog):
    def shown():
        hindcasts.read(variables)
        Showing(page := Mock(), SimpleNamespace(origin="own")).how_read(variables)
        return [line for call in page.say.call_args_list for line in call.args[0].splitlines()[2:]]

    variables = defaults("hindcast") | {"data_file": CASES / "no_survey_as_zeros.csv", "covariates": "n1,n2"}
    with caplog.at_level(logging.INFO, "capelin_lib.data"):
        lines = shown()
    assert len(lines) == len(set(lines)) == len(caplog.records) and "single age" in "".join(lines)
    assert "nothing but zeros" in "".join(lines) and "`-p plus_group true` " in "".join(lines)
    variables["plus_group"] = True
    assert "single age" not in "".join(shown())
    variables |= {"data_file": "", "covariates": "", "plus_group": False, "data_mode": "simulated"}
    assert shown() == []


@pytest.mark.parametrize("chapter", ["life_cycle", "hindcast", "nutation_cycles", "other_seas"])
def test_every_chapter_refuses_proportions(chapter):
    named = {"column": "age1", "age_columns": "age1,age2"} if chapter == "nutation_cycles" else {}
    with pytest.raises(InputError, match="about the same total, 1, so these are proportions"):
        read("proportions.csv", chapter, **named)


def test_the_numbers_behind_the_proportions_collapse():
    assert read("proportions_true_numbers.csv", "life_cycle")[0].collapses[0][0] == 2005


def with_blank_year(seed):
    numbers = simulate(seed, count=2 + 3 * seed)[0].rename(columns=str)
    numbers.loc[1995] = [0, np.nan][seed % 2]
    return numbers


@pytest.mark.parametrize(("total", "digits"), [(1, 2), (100, 0), (250, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_proportions_are_refused_however_they_are_kept(saved, seed, total, digits):
    numbers = with_blank_year(seed)
    *single, oldest = numbers
    shares, shares_of_single = (
        (total * some.div(some.sum(axis=1), axis=0)).round(digits) for some in (numbers, numbers[single])
    )
    plus = {oldest: f"{oldest}+"}
    for table in shares, shares.rename(columns=plus), shares_of_single.join(numbers[[oldest]].rename(columns=plus)):
        for named in "", "1,2":
            with pytest.raises(InputError, match="proportions"):
                read(saved(table), age_columns=named)


@pytest.mark.parametrize("seed", range(4))
def test_the_numbers_behind_any_proportions_are_taken(saved, seed):
    assert read(saved(with_blank_year(seed)))[0].ages


def test_yearly_totals_alone_can_be_told_from_proportions(simulated):
    survey, given = simulated.length_age, Parameters({"data_file": "lengths.csv"})
    totals = survey.number.groupby(survey.year).sum()
    stock.require_abundances(given, totals)
    with pytest.raises(InputError, match="proportions"):
        stock.require_abundances(
            given, (100 * survey.number / survey.year.map(totals)).round(1).groupby(survey.year).sum()
        )


def lines(table):
    return "\n".join(" ".join(f"{value:.12g}" for value in row) for row in table.to_numpy()) + "\n"


def forms(folder, numbers, weights, gaps):
    """One stock, kept in each way, as the parameters that read it. It had no survey in the years of ``gaps``."""
    first, *_, plus = numbers.columns
    numbers = numbers.mul([np.nan if year in gaps else 1 for year in numbers.index], axis=0)

    def save(name, content):
        if isinstance(content, str):
            (folder / name).write_text(content)
        else:
            (content.to_excel if name.endswith("xlsx") else content.to_csv)(folder / name)
        return folder / name

    def named(table, style, mark="+"):
        return table.rename(columns=lambda age: style.format(f"{age}{mark * (age == plus)}"))

    def long(table, value):
        return named(table, "{}").melt(var_name="age", value_name=value, ignore_index=False)

    def lowestoft(table):
        return f"A stock\n1 2\n1990 2019\n{first} {plus}\n1\n{lines(table.fillna(0))}"

    for place, (count, weight, mark) in enumerate(
        [("n{}", "w{}", "+"), ("Age_{}", "Weight_{}", "plus"), ("age {} (10^6)", "age {} (g)", " and older")]
    ):
        both, names = named(numbers, count, mark).join(named(weights, weight, mark)), named(weights, weight, mark)
        yield {"data_file": save(f"wide{place}.csv", both.iloc[::-1, ::-1]), "weight_columns": list(names)}
    yield {
        "data_file": save("book.xlsx", both),
        "weight_columns": list(names),
        "age_columns": list(both)[: len(names.T)],
    }
    apart = {"weight_file": save("weights.csv", named(weights, "weight {}"))}
    yield {"data_file": save("zeros.csv", named(numbers, "number {}").fillna(0))} | apart
    yield {"data_file": save("unmarked.csv", numbers), "plus_group": True} | apart
    apart = {"weight_file": save("long_weights.csv", long(weights, "weight"))}
    yield {"data_file": save("long.csv", long(numbers, "data").dropna())} | apart
    together = long(numbers, "value").assign(weight=long(weights, "weight").weight.to_numpy())
    yield {"data_file": save("together.csv", together), "weight_columns": list(named(weights, "weight {}"))}
    parts = [(1, "north", 1), (1, "south", 2), (3, "north", 3)]
    keyed = pd.concat(
        long(numbers * times, "value").assign(quarter=when, area=where) for when, where, times in parts
    )
    yield {"data_file": save("keys.csv", keyed), "stock": "quarter=1;area=north"} | apart
    apart = {"weight_file": save("sw.dat", lowestoft(weights)), "plus_group": True}
    yield {"data_file": save("cn.dat", lowestoft(numbers))} | apart
    effort = pd.Series(np.arange(30) % 7 * 15 + 20.0, numbers.index)
    hauls = pd.concat([effort, numbers.fillna(0).mul(effort, axis=0)], axis=1)
    head = f"Surveys\n101\nTrawl\n1990 2019\n1 1 0 1\n{first} {plus}\n"
    yield {"data_file": save("fleet.dat", head + lines(hauls))} | apart
    yield {"data_file": save("dated.dat", head + lines(hauls.reset_index()))} | apart
    apart |= {"weight_file": save("sw_commas.dat", lowestoft(weights).replace(".", ","))}
    yield {"data_file": save("commas.dat", head + lines(hauls / 4).replace(".", ","))} | apart

    wide, apart = named(numbers, "n{}"), {"weight_file": folder / "weights.csv"}
    yield {"data_file": save("decimal.csv", wide.set_axis(wide.index + 0.75))} | apart
    yield {"data_file": save("again.csv", wide.loc[:2004].to_csv() + wide.loc[2005:].to_csv())} | apart
    titles = "Table 3. Numbers at age (millions)", "Table 4. Mean weight at age (g)"
    blocks = [
        f"{title}\n{named(table, '{}').T.to_csv()}" for title, table in zip(titles, (numbers, weights), strict=True)
    ]
    yield {
        "data_file": save("blocks.csv", "\n".join(blocks)),
        "weight_columns": list(named(weights, f"{titles[1]} {{}}")),
    }
    stox = (
        numbers.rename_axis(index="Year", columns="IndividualAge").stack().dropna().to_frame("Abundance_sum_mean")
    )
    stox = stox.reset_index().assign(Survey="Survey", Abundance_sum_cv=np.linspace(0.1, 0.9, len(stox)))
    text = stox.to_csv(sep="\t", index=False, quoting=csv.QUOTE_NONNUMERIC) + '2019\tNA\t3.1\t"Survey"\t0.9\n'
    yield {"data_file": save("stox.txt", text), "plus_group": True} | apart
    unused = (wide.fillna(1) * 0 + 1).loc[[*gaps, 2000]].assign(fleet=-2)
    yield {"data_file": save("unused.csv", pd.concat([wide.assign(fleet=2).dropna(), unused]).sort_index())} | apart
    with pd.ExcelWriter(folder / "hidden.xlsx", engine="openpyxl") as book:
        (2 * wide).to_excel(book, sheet_name="Old")
        wide.to_excel(book, sheet_name="Survey")
        book.book.active, book.sheets["Old"].sheet_state = 1, "hidden"
    yield {"data_file": folder / "hidden.xlsx"} | apart


def tables(parameters):
    variables = Parameters(defaults("hindcast") | parameters)
    numbers = stock.numbers_at_age(variables, 15)
    return {"numbers": numbers, "weights": stock.weights_at_age(variables, numbers)}


@pytest.mark.parametrize(("youngest", "count", "gaps"), [(0, 2, []), (8, 4, [1991, 2003, 2004])])
def test_one_stock_in_every_form_gives_the_same_numbers_and_weights(tmp_path, youngest, count, gaps):
    numbers, weights = simulate(5, youngest, count)
    true = {"numbers": numbers.drop(gaps).reindex(numbers.index), "weights": weights}
    for form in forms(tmp_path, numbers, weights, gaps):
        for name, table in tables(form).items():
            pd.testing.assert_frame_equal(table, true[name].iloc[:, :-1], rtol=1e-9, obj=str(form))


@pytest.mark.parametrize(
    ("file", "changes", "kept", "gaps"),
    [
        ("no_survey_as_zeros.csv", {}, [1, 2, 3], [2003, 2004, 2012]),
        ("ages_with_unit_in_name.csv", {}, [3, 4, 5], []),
        ("plus_group_named.csv", {"age_columns": "1,2,3,4+"}, [1, 2, 3], []),
        ("weights_zero_for_missing.csv", {"weight_columns": "w1,w2,w3"}, [1, 2, 3], []),
        ("lowestoft_plus_group.dat", {"weight_file": CASES / "lowestoft_weights.dat"}, [1, 2, 3, 4], []),
        ("two_keys_and_empty_ages.csv", {"stock": "quarter=1;indexarea=North"}, [1, 2, 3], []),
        ("stox_stacked.txt", {}, [1, 2, 3, 4], []),
        ("stacked_blocks.csv", {}, [1, 2, 3], []),
        ("header_again.csv", {}, [1, 2, 3], []),
        ("lowestoft_decimal_comma.dat", {}, [1, 2, 3], []),
        ("lowestoft_year_in_front.dat", {}, [1, 2, 3], []),
    ],
)
def test_the_life_cycle_reads_the_shared_cases_alike(file, changes, kept, gaps):
    study, _ = read(file, "life_cycle", **changes)
    assert list(study.counts) == kept and list(study.total.index[study.total.isna()]) == gaps
    assert not any((table == 0).any(axis=None) for table in study.tables.values())


@pytest.mark.parametrize(
    ("file", "cause"),
    [("gadget_labels.txt", "by length"), ("unit_changes.csv", "unit changes"), ("by_year_class.csv", "year class")],
)
def test_the_life_cycle_refuses_a_file_by_its_true_cause(file, cause):
    with pytest.raises(InputError, match=cause):
        read(file, "life_cycle")


def test_effort_is_no_part_of_the_stock():
    raw = np.loadtxt(CASES / "lowestoft_effort.dat", skiprows=6)
    study, notes = read("lowestoft_effort.dat")
    assert study.total.to_numpy() == pytest.approx(raw[:, 1:].sum(axis=1) / raw[:, 0]) and "effort" in notes


def test_a_long_table_and_a_biomass_fleet_can_be_hindcast():
    assert read("long_flr.csv")[0].history.numbers.loc[1990].tolist() == [782, 607, 340]
    eggs, _ = read("lowestoft_biomass_fleet.dat", sheet="Eggs")
    assert eggs.ages == [] and eggs.total[1990] == 12103


def large(folder, years, ages):
    logs = np.random.default_rng(0).normal(8, 0.1, (years, ages)) - 0.1 * np.arange(ages)
    table = pd.DataFrame(np.exp(logs), pd.RangeIndex(2020 - years, 2020, name="year"), range(1, ages + 1))
    table.add_prefix("n").to_csv(folder / "stock.csv")
    return folder / "stock.csv"


@pytest.mark.parametrize("chapter", ["life_cycle", "hindcast"])
@pytest.mark.parametrize(("years", "ages"), [(134, 30), (30, 41)])
def test_each_limit_holds_by_itself(tmp_path, chapter, years, ages):
    with pytest.raises(InputError, match="The limit is 40 ages, and 4,000 for years times ages"):
        read(large(tmp_path, years, ages), chapter)


def test_a_stock_at_the_limit_is_read(tmp_path):
    assert read(large(tmp_path, 100, 40))[0].history.numbers.shape == (100, 40)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"starts": 10**9}, "the limit is 200"),
        ({"recruit_lag": 10**9}, "the limit is 30"),
        ({"first_origin": 1958}, "from 1959 to 2011, .* no more than 60 origins"),
    ],
)
def test_the_work_of_a_hindcast_has_limits(tmp_path, change, message):
    assert len(read(file := large(tmp_path, 100, 2), first_origin=1959)[0].origins) == 60
    with pytest.raises(InputError, match=message):
        read(file, **change)
