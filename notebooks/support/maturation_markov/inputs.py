"""The maturation chapter's parameters and files, as one `Study`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import data, maturation, require
from capelin_lib.page import number, spans
from support import later, limits, since, stock, zeros
from support.parameters import Parameters

CHAPTER = "maturation_markov"
PRINTED, OURS = "Printed, age 3", "Our refit"
MATURING, LEFT = "Maturing share of the biomass", "Share of last year's age 3 that is left"
MIN_YEARS = 15
MOST_UNWEIGHED = 0.05  # of a year's fish
Tables = Mapping[str, pd.DataFrame]  # by whose estimates they come from: PRINTED or OURS
States = Mapping[str, pd.Series]


@dataclass(frozen=True, repr=False)
class Study:
    origin: str  # survey, simulated or own
    paper_settings: bool
    survey: pd.DataFrame
    catches: pd.DataFrame | None
    size: pd.Series  # of the whole stock, by year
    unit: str
    threshold: float  # the size under which the stock is low
    age: int
    years: range
    floor: float
    first_month: int
    bounds: dict[str, tuple[float, float]]  # of p1, p2 and p3
    closed: pd.Series  # by the year of its survey, whether a cohort then met no fishery; as far as is known
    printed: Tables  # the paper's Table 1; empty for a reader's stock
    printed_pooled: Tables  # its Table 2, likewise
    after: since.Record | None = None  # the years after the paper's data; None for a reader's stock

    def __repr__(self) -> str:
        source = {"survey": "The survey", "simulated": "A simulated stock", "own": "Your data"}[self.origin]
        years = self.cohorts.observed.index
        return (
            f"{source}: age {self.age} followed for a year, in {len(years)} years from {years[0]} to {years[-1]}\n"
            ".survey   numbers by year, length and age\n"
            f".catches  {'none' if self.catches is None else 'numbers by year, age and month'}\n"
            ".cohorts  each year's .numbers by length, and the count .observed a year later\n"
            f".size     the stock by year; its .level is low under {self.low_under}"
        )

    def follow(self, age: int, years: Iterable[int] | None = None, floor: float = 0) -> maturation.Cohorts:
        """The fish of one age beside their catches and the next survey, by default in the study's years."""
        years, floor = self.years if years is None else years, floor or self.floor
        return maturation.cohorts(
            self.survey, age, catches=self.catches, years=years, floor=floor, first_month=self.first_month
        )

    @cached_property
    def cohorts(self) -> maturation.Cohorts:
        return self.follow(self.age)

    @property
    def wide_bounds(self) -> dict[str, tuple[float, float]]:
        """The limits of the search when years are pooled by the size of the stock."""
        return widened(self.bounds)

    @property
    def counted_in(self) -> str:
        """The label for an axis of numbers."""
        return "Number" if self.origin == "own" else "Billion fish"

    @property
    def low_under(self) -> str:
        """The threshold, with its unit."""
        return f"{number(self.threshold)} {self.unit}".strip()

    @property
    def level(self) -> pd.Series:
        """Whether the stock is "low" or "high", by year."""
        return (self.size < self.threshold).map({True: "low", False: "high"})

    @property
    def regime(self) -> pd.Series:
        """Each usable year's "moratorium" or "fishery". Empty unless there are three years of each."""
        closed = self.closed[self.closed.index.isin(self.cohorts.observed.index)]
        regime = closed.map({True: "moratorium", False: "fishery"})
        return regime if 3 <= closed.sum() <= len(closed) - 3 else regime.iloc[:0]

    @property
    def younger(self) -> dict[int, range]:
        """Up to two younger ages, the oldest first, each with the years in which it can be trusted."""
        ages = {age: self.years for age in (self.age - 1, self.age - 2) if (self.survey.age == age).any()}
        if 1 in ages and self.origin != "own":  # the survey covered age 1 poorly before 1983
            ages[1] = range(max(self.years.start, 1983), self.years.stop)
        return {age: years for age, years in ages.items() if years}


def widened(bounds: limits.Limits) -> dict[str, tuple[float, float]]:
    """The same limits, but with the range of p2 added again at each of its ends, as far as zero allows."""
    low, high = bounds["p2"]
    return {**bounds, "p2": (max(2 * low - high, low / 2), 2 * high - low)}


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    age, clusters = given.whole("age"), given.choice("clusters", 2, 3, 4, 5, 6)
    floor, first_month = given.number("floor"), given.whole("first_month")
    lengths = given.several("length_bounds", float)
    unset = {name for name in ("moratorium_years", "low_stock") if given.text(name).lower() in ("", "none")}
    named = [] if "moratorium_years" in unset else given.several("moratorium_years", int)
    low_stock = 0 if "low_stock" in unset else given.number("low_stock")
    data_file, catch_file = given.text("data_file"), given.text("catch_file")
    given.whole("seed")
    require(len(lengths) == 2 and 0 < lengths[0] < lengths[1], "length_bounds needs a low and a higher length.")
    require(data_file or not catch_file, "catch_file needs a data_file.")

    if data_file:
        survey, size = own_survey(given, sum(lengths) / 2)
        catches = given.read(data.read_catches, "catch_file") if catch_file else None
        origin, unit, threshold = "own", given.text("unit"), size.quantile(1 / 3)
        fished = size.index if catches is None else catches.year[catches.number > 0]
        closed = pd.Series(~size.index.isin(fished), size.index)
    else:
        sea = data.load(given.text("data_mode"))
        survey, size, catches = sea.length_age, sea.total_biomass, sea.catches
        origin, unit, threshold = sea.origin, "Mt", 1.0
        closed = sea.landings.dropna() < 0.05  # less than that is research catch
    if first_month > 7:  # most of a cohort's twelve months are then in the next year
        closed.index -= 1

    followed = maturation.cohorts(survey, age, floor=floor, first_month=first_month).observed.index
    first_year, last_year = given.years(followed)
    defaults = (age, clusters, floor, lengths, first_month) == (3, 3, 5e-5, [12, 16], 10)
    years = range(first_year or size.index[0], (last_year or size.index[-1] - 1) + 1)
    every_year = years.start <= followed[0] and followed[-1] < years.stop
    width = lengths[1] - lengths[0]
    found = later.of(given, origin)
    study = Study(
        origin=origin,
        paper_settings=defaults and every_year and "moratorium_years" in unset and low_stock in (0, threshold),
        survey=survey,
        catches=catches,
        size=size,
        unit=unit,
        threshold=low_stock or threshold,
        age=age,
        years=years,
        floor=floor,
        first_month=first_month,
        # At the paper's width, p1 runs from its 0.06.
        bounds={"p1": (0.24 / width, 20 / width), "p2": (lengths[0], lengths[1]), "p3": (0, 0.5)},
        closed=closed if "moratorium_years" in unset else pd.Series(size.index.isin(named), size.index),
        printed={} if data_file else {PRINTED: data.published("maturation_markov_table1")},
        printed_pooled={} if data_file else {PRINTED: data.published("maturation_markov_table2")},
        after=shares(found) if found else None,
    )
    usable = study.cohorts.observed.index
    shortfall = f"age {age} can be followed in {len(usable)} years, and {MIN_YEARS} are needed"
    require(len(usable) >= MIN_YEARS, f"{data_file or 'The survey'} is too short: {shortfall}.")
    typical = study.cohorts.observed.median()
    advice = f"floor = {floor:g} is too near the counts, which are about {typical:.2g}. Set it far below them."
    require(not data_file or floor < typical / 10, advice)
    beyond = [year for year in named if not size.index[0] <= year <= size.index[-1]]
    require(not beyond, f"moratorium_years has {spans(beyond)}, beyond the years of the survey.")
    require(not named or len(study.regime), "moratorium_years must take in 3 of the years, and leave out 3.")
    require(study.level[usable].nunique() == 2, f"No year is on one side of low_stock = {study.threshold:g}.")
    return study


def shares(found: later.Later) -> since.Record:
    """What a survey says of maturation even without its lengths. It reports fish of 14 cm and over as maturing."""
    sea, revised = found.sea, found.sea.revised
    fish = pd.concat([sea.length_age, found.lengths[found.lengths.year.isin(found.added)]])
    mass = fish.number * fish.weight
    maturing = (mass * (fish.length >= 14)).groupby(fish.year).sum() / mass.groupby(fish.year).sum()
    ours = pd.DataFrame({MATURING: maturing, LEFT: sea.numbers[4] / sea.numbers[3].shift()})
    rest = {MATURING: revised.maturing_biomass / revised.total_biomass, LEFT: revised.age4 / revised.age3.shift()}
    end = sea.numbers.index[-1]
    observed = ours.combine_first(pd.DataFrame(rest).loc[end + 1 :]).replace(np.inf, np.nan)
    return since.Record(found, 100 * observed, end, "%")


def own_survey(given: Parameters, middle: float) -> tuple[pd.DataFrame, pd.Series]:
    """A reader's survey, and the stock's size by year: its biomass, or its number if there are no weights."""
    file, survey = given.text("data_file"), given.read(data.read_length_age, "data_file")
    counted = survey.groupby("year").number.sum()
    require(counted.any(), f"{file}: every number is zero.")
    stock.require_abundances(given, counted)
    survey = survey[~survey.year.isin(zeros.unsurveyed(given, counted.index[counted == 0]))]
    present = survey[survey.number > 0]
    amount = survey.number
    if "weight" in survey:
        survey = survey.assign(weight=every_weight(given, survey))
        amount = survey.number * survey.weight
    shortest, longest = present.length.min(), present.length.max()
    advice = f"{file}: the fish are {shortest:g}–{longest:g} cm long. Set length_bounds to where they mature."
    require(shortest < middle < longest, advice)
    return survey, amount.groupby(survey.year).sum()


def every_weight(given: Parameters, survey: pd.DataFrame) -> pd.Series:
    """The weights. A few fish that were not weighed get the usual weight at their length."""
    unweighed = (survey.number > 0) & ~(survey.weight > 0)
    if not unweighed.any():
        return survey.weight
    share = survey.number.where(unweighed, 0).groupby(survey.year).sum() / survey.groupby("year").number.sum()
    first = "year {year:.0f}, length {length:g} and age {age:.0f}".format(**survey[unweighed].iloc[0])
    lacking = f"column 'weight' is empty or zero for some fish of {spans(share.index[share > 0])}, first at {first}"
    advice = "Give those weights, or leave the column out."
    require(share.max() <= MOST_UNWEIGHED, f"{given.text('data_file')}: {lacking}. {advice}")
    given.note(f"The {lacking}. They are few, and get the median weight at their length.")
    usual = survey[survey.weight > 0].groupby("length").weight.median()
    return survey.weight.mask(unweighed, np.interp(survey.length, usual.index, usual))
