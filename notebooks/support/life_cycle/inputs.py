"""The life-cycle chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from capelin_lib import InputError, data, life_cycle, require
from capelin_lib.page import spans
from support import collapse, later, stock
from support.cohorts import terms
from support.cohorts.study import FIRST, MATURE_LENGTH, MIN_YEARS, Study, by_age, survey
from support.parameters import Parameters


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    threshold = given.amount("collapse_threshold")
    given.whole("seed")
    if given.text("data_file"):
        later.of(given, "own")  # refuses a survey_file
        study = own_stock(given, threshold)
    else:
        stock.require_no_columns(given)
        length = given.amount("mature_length") or MATURE_LENGTH
        sea = data.load(given.text("data_mode"))
        first, last = given.years(sea.total_biomass.index)
        study = survey(sea, first or FIRST, last, threshold or 1.0, length)
        added = later.read(given, sea, covariates=True)
        theirs = [term for term in with_covariates(given, study, added.explanations) if term.outside]
        study = replace(study, later=added, terms=study.terms + theirs, as_written=study.as_written and not theirs)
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
    falls = collapse.falls(study.total, study.threshold)
    early = [years for years in falls if 0 < years[0] - start < len(ages) - 1]
    for years in sorted(early, key=lambda years: len(years) == 1):
        for count in range(years[0] - start + 1, 1, -1):
            young = by_age(study.counts[ages[:count]], study.tables.get("weights"), threshold, lambda _: None)
            split = young.numbers.index[0] + len(young.numbers.columns) - 1
            same = [each[0] for each in collapse.falls(young.total, young.threshold) if each.isin(years).any()]
            if same and same[0] >= split:
                return f"Fewer ages can split {years[0]}: add {stock.keeping(given, ages[:count], MIN_YEARS)}."
    return ""


def own_stock(given: Parameters, threshold: float | None) -> Study:
    numbers = stock.numbers_at_age(given, MIN_YEARS)
    stock.require_ages(given, numbers)
    first, last = given.years(numbers.dropna(how="all").index)
    numbers = numbers.loc[first:last]
    years = numbers.count().min()
    require(years >= MIN_YEARS, f"first_year and last_year leave {years} years; {MIN_YEARS} are needed.")
    weights = stock.weights_at_age(given, numbers)
    study = replace(by_age(numbers, weights, threshold, given.note), unit=given.text("unit"))
    life_cycle.fit(**study.tables)  # refuses what the model cannot use before the chapter begins
    tried = with_covariates(given, study, stock.covariates(given, 10))
    advice = one_side(study, study.change.year) if study.change else younger(given, study, threshold)
    return replace(study, advice=advice, terms=tried)


def with_covariates(given: Parameters, study: Study, series: Mapping[str, pd.Series]) -> list[terms.Term]:
    """The terms of a reader's series, and those that any stock has."""
    tables, total = study.tables, study.total
    lag = given.whole("recruit_lag", most=stock.LONGEST_LAG)
    low = (total < study.threshold).astype(float).where(total.notna())
    tried = terms.of_reader(tables, low, series, lag)
    for term in tried:
        require(
            not term.outside or terms.testable(term, tables),
            f"{term.name!r} needs values in ten of the years counted, and must vary, and not as a straight line. "
            f"Those years are {spans(total.dropna().index)}.",
        )
    return [term for term in tried if terms.testable(term, tables)]
