"""The life-cycle chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import InputError, data, life_cycle, require
from capelin_lib.page import listed, number, spans
from support import gear, stock
from support.life_cycle import spawning, terms, trust
from support.life_cycle.terms import Tables, Term
from support.parameters import Parameters

MIN_YEARS = 15
AGES, FIRST, MATURE_LENGTH = [1, 2, 3], 1981, 14.0  # of the survey, whose age 1 is incomplete before that year
LAGS = {2: "two years earlier", 1: "a year earlier", -1: "a year later", -2: "two years later"}
ALL_AGES, NO_YOUNGEST, NO_OLDEST = "All ages", "Without the youngest", "Without the oldest"
ALIKE = "Assessed herring in those same years"
OBSERVED, REVISED = "Herring as the May survey saw them", "The 2023 re-estimate, to 2023"


@dataclass(frozen=True, repr=False)
class Study:
    origin: str  # survey, simulated or own
    tables: dict[str, pd.DataFrame]  # the keywords of the life cycle: numbers, and what else is known at age
    total: pd.Series  # biomass, of older ages too; or numbers, if there are no weights
    threshold: float
    unit: str  # of the total
    terms: list[Term]
    sea: data.Dataset | None = None
    as_calibrated: bool = False  # whether the measured error rates are those of this very record
    every_age: pd.DataFrame | None = None  # a reader's counts, before any age was left out as noise
    change: gear.Change | None = None  # of gear or unit, by the look of a reader's counts
    advice: str = ""  # the option that gets past what keeps a reader's collapse from being judged

    def __repr__(self) -> str:
        source = {"survey": "Survey data", "simulated": "Simulated data", "own": "Your own data"}[self.origin]
        line = f"{number(self.threshold)} {self.unit}".strip()
        low = spans(self.total.index[self.total < self.threshold])
        return (
            f"{source}, {spans(self.numbers.index)}: {listed(self.tables)} at ages {listed(self.numbers)}.\n"
            f"Years of collapse, under {line}: {low}.\n"
            f"See .numbers, .tables, .total, and .terms for the explanations to test ({len(self.terms)})."
        )

    @property
    def numbers(self) -> pd.DataFrame:
        return self.tables["numbers"]

    @property
    def as_written(self) -> bool:
        """Whether this is the record that the findings were written about, with both optional files of herring."""
        sea = self.sea
        return bool(
            sea and self.as_calibrated and sea.young_herring.index[0] < FIRST and sea.observed_herring.count()
        )

    @property
    def collapses(self) -> list[pd.Index]:
        return stock.collapses(self.total, self.threshold)

    @property
    def lines(self) -> list[float]:
        """Thresholds from half ours to twice, lest a finding hang on where the line is drawn.

        We do not raise it above the mean stock, since a year that is better than usual has no loss to split.
        """
        highest = max(self.threshold, self.total.mean())
        return sorted({min(self.threshold * factor, highest) for factor in (0.5, 0.75, 1, 2)})

    @property
    def counts(self) -> pd.DataFrame:
        """The numbers at every age that was read."""
        return self.numbers if self.every_age is None else self.every_age

    @property
    def age_choices(self) -> dict[str, Tables]:
        """The tables again without an age at either end, lest the cause of a collapse hang on it."""
        ages = list(self.numbers)
        choices = {NO_YOUNGEST: ages[1:], NO_OLDEST: ages[:-1]} if len(ages) > 2 and self.collapses else {}
        return {
            choice: {name: table[kept] for name, table in self.tables.items()} for choice, kept in choices.items()
        }

    @property
    def revised(self) -> pd.DataFrame:
        """The numbers of the later vintage. A reader's stock has none."""
        return revised_numbers(self.sea).loc[self.numbers.index[0] :] if self.sea else self.numbers.iloc[:0]

    @property
    def background(self) -> list[Term]:
        """What is in every fit. The survey's stock has no trend, as one of its checks shows, but a reader's may."""
        return [] if self.sea else terms.trends(self.tables)

    @property
    def fishing(self) -> list[Term]:
        """The term through which a catch of spawners acts, if the catch is known."""
        return [term for term in self.terms if term.idea == "Fishing"]

    def suspects(self, contest: pd.DataFrame) -> list[Term]:
        """The one term to examine in depth, if any: herring, or the best of a reader's covariates."""
        outside = [term for term in self.terms if term.outside and term.keyword != "growth"]
        return sorted(outside, key=lambda term: contest.p[term.label])[:1]

    def variations(self, suspects: list[Term]) -> dict[str, tuple[list[Term], Tables]]:
        """Other ways to put the same question, by name: the term, any others beside it, and the tables."""
        found: dict[str, tuple[list[Term], Tables]] = {}
        for term in suspects:
            found["As listed"] = [term], self.tables
            if self.sea:
                seen = terms.herring(self.sea.observed_herring)
                alike = replace(term, values=term.values.where(seen.values.reindex_like(term.values).notna()))
                found[OBSERVED], found[ALIKE] = ([seen], self.tables), ([alike], self.tables)
                found[REVISED] = [term], {"numbers": self.revised}
                found["Allowing for trends"] = [term, *terms.trends(self.tables)], self.tables
            for years in stock.longest(self.collapses):
                if len(rest := self.numbers.drop(years, errors="ignore").dropna()) >= MIN_YEARS:
                    found[f"Without {spans(years)}"] = [term], self.tables | {"numbers": rest}
            for lag, name in LAGS.items():
                found[f"Taken {name}"] = [term.later(lag)], self.tables
        return {name: each for name, each in found.items() if terms.testable(each[0][0], each[1])}

    @property
    def size(self) -> Term:
        """The small fish: a term that was found by searching, and so is not among `terms`."""
        return terms.term("", "Size at age 2", "survival", "", np.log(self.tables["weights"][2]))

    @property
    def spawning_rules(self) -> dict[str, Tables]:
        """The tables again, under other rules for who leaves to spawn. A reader's stock has no lengths for that."""
        shares = spawning.shares(self.sea, self.tables["maturing"]) if self.sea else {}
        return {name: self.tables | {"maturing": share} for name, share in shares.items()}


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    threshold = given.amount("collapse_threshold")
    given.whole("seed")
    if given.text("data_file"):
        study = own_stock(given, threshold)
    else:
        stock.require_no_columns(given)
        length = given.amount("mature_length") or MATURE_LENGTH
        sea = data.load(given.text("data_mode"))
        first, last = given.years(sea.total_biomass.index)
        study = survey(sea, first or FIRST, last, threshold or 1.0, length)
    if len(life_cycle.anatomy(study.numbers)) < 3:
        raise InputError(f"Too few year classes are counted at every age.{fewer_ages(given, study)}")
    if len(split := life_cycle.anatomy(**study.tables)) < 3:
        raise InputError(
            f"{given.text('weight_file') or given.text('data_file')} has too few weights. The stock can be split "
            f"only in a year with a weight at every age, which leaves {len(split)} of the 3 years that are needed. "
            "If the weights do not change, repeat them in every year. Or run without weights."
        )
    return study


def fewer_ages(given: Parameters, study: Study) -> str:
    """The option that keeps as many of the young ages as can be followed, if there is one."""
    for count in range(len(study.numbers.columns) - 1, 1, -1):
        if len(life_cycle.anatomy(young := study.numbers.iloc[:, :count])) >= 3:
            return f" Leave out the oldest, with {stock.keeping(given, list(young), MIN_YEARS)}."
    return ""


def one_side(study: Study, year: int) -> str:
    """The option that keeps the longer part of the record, before this year or from it on, if that is enough."""
    sides = {f"last_year {year - 1}": study.counts.loc[: year - 1], f"first_year {year}": study.counts.loc[year:]}
    years, option = max((side.count().min(), option) for option, side in sides.items())
    return f"To study the longer part alone, add `-p {option}`." if years >= MIN_YEARS else ""


def younger(given: Parameters, study: Study, threshold: float | None) -> str:
    """The option that splits a fall which came before the oldest age had been followed from its recruits."""
    ages, start = list(study.numbers), study.numbers.index[0]
    early = [years for years in stock.falls(study.total, study.threshold) if 0 < years[0] - start < len(ages) - 1]
    for years in sorted(early, key=lambda years: len(years) == 1):
        for count in range(years[0] - start + 1, 1, -1):
            young = by_age(study.counts[ages[:count]], study.tables.get("weights"), threshold, lambda _: None)
            split = young.numbers.index[0] + len(young.numbers.columns) - 1
            same = [each[0] for each in stock.falls(young.total, young.threshold) if each.isin(years).any()]
            if same and same[0] >= split:
                return f"Fewer ages can split {years[0]}: add {stock.keeping(given, ages[:count], MIN_YEARS)}."
    return ""


def survey(
    sea: data.Dataset,
    first: int = FIRST,
    last: int | None = None,
    threshold: float = 1.0,
    length: float = MATURE_LENGTH,
) -> Study:
    total = sea.total_biomass.loc[first:last]
    require(len(total) >= MIN_YEARS, f"first_year and last_year leave {len(total)} years; {MIN_YEARS} are needed.")
    fish = sea.length_age[sea.length_age.year.isin(total.index)].eval("weight = weight / 1000")
    tables = life_cycle.from_survey(fish, ages=AGES, mature_length=length, catches=sea.catches)
    threshold = standard_line(total, threshold, 1.0)
    tried = terms.of_survey(tables, (total < threshold).astype(float), sea)
    usual = total.equals(sea.total_biomass.loc[FIRST:]) and (threshold, length) == (1.0, MATURE_LENGTH)
    return Study(sea.origin, tables, total, threshold, "Mt", tried, sea, usual and sea.origin == "survey")


def standard_line(total: pd.Series, threshold: float | None, default: float) -> float:
    """One line for all the thresholds that pick the same years, so that they all get the same answer.

    It is the default if that picks them too, and otherwise halfway between those years' stocks and the others'.
    """
    if threshold is None or (total < threshold).equals(total < default):
        return default
    under, over = total[total < threshold], total[total >= threshold]
    return float((max(under, default=0) + min(over, default=2 * total.max())) / 2)


def revised_numbers(sea: data.Dataset) -> pd.DataFrame:
    return sea.revised[[f"age{age}" for age in AGES]].set_axis(AGES, axis=1)


def by_age(numbers: pd.DataFrame, weights: pd.DataFrame | None, threshold: float | None, note: trust.Note) -> Study:
    """A reader's stock at the ages that can be trusted, with no terms yet."""
    numbers = stock.every_year(numbers)
    ages = trust.trusted_ages(numbers, note)
    tables = {"numbers": trust.without_zeros(numbers[ages], note)}
    if weights is not None:
        tables["weights"] = weights.reindex_like(tables["numbers"])
    sizes = 1 if weights is None else tables["weights"].fillna(tables["weights"].mean())
    total = trust.total(numbers[ages].where(tables["numbers"].notna()) * sizes, note)
    line = standard_line(total, threshold, stock.COLLAPSE_SHARE * total.mean())
    if change := gear.change(numbers[ages]):
        note(str(change))
    return Study("own", tables, total, line, "", [], every_age=numbers, change=change)


def own_stock(given: Parameters, threshold: float | None) -> Study:
    numbers = stock.numbers_at_age(given, MIN_YEARS)
    stock.require_ages(given, numbers)
    first, last = given.years(numbers.dropna(how="all").index)
    numbers = numbers.loc[first:last]
    years = numbers.count().min()
    require(years >= MIN_YEARS, f"first_year and last_year leave {years} years; {MIN_YEARS} are needed.")
    weights = stock.weights_at_age(given, numbers)
    study = replace(by_age(numbers, weights, threshold, given.note), unit=given.text("unit"))
    tables, total = study.tables, study.total
    lag = given.whole("recruit_lag", most=stock.LONGEST_LAG)
    life_cycle.fit(**tables)  # refuses what the model cannot use before the chapter begins
    low = (total < study.threshold).astype(float).where(total.notna())
    tried = terms.of_reader(tables, low, stock.covariates(given, 10), lag)
    for term in tried:
        require(
            not term.outside or terms.testable(term, tables),
            f"{term.name!r} needs values in ten of the years counted, and must vary, and not as a straight line.",
        )
    advice = one_side(study, study.change.year) if study.change else younger(given, study, threshold)
    return replace(study, advice=advice, terms=[term for term in tried if terms.testable(term, tables)])
