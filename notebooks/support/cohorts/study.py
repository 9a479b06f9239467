"""One stock by age, the survey's or a reader's, as a `Study`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capelin_lib import data, life_cycle, require
from capelin_lib.page import listed, number, spans
from support import collapse, gear, stock
from support.cohorts import terms, trust
from support.cohorts.terms import Tables, Term
from support.later import Later

MIN_YEARS = 15
AGES, FIRST, MATURE_LENGTH = [1, 2, 3], 1981, 14.0  # of the survey, whose age 1 is incomplete before that year
ALL_AGES, NO_YOUNGEST, NO_OLDEST = "All ages", "Without the youngest", "Without the oldest"


@dataclass(frozen=True, repr=False)
class Study:
    origin: str  # survey, simulated or own
    tables: dict[str, pd.DataFrame]  # the keywords of the life cycle: numbers, and what else is known at age
    total: pd.Series  # biomass, of older ages too; or numbers, if there are no weights
    threshold: float
    unit: str  # of the total
    terms: list[Term]
    sea: data.Dataset | None = None
    as_written: bool = False  # whether this is the record that the findings were written about
    every_age: pd.DataFrame | None = None  # a reader's counts, before any age was left out as noise
    change: gear.Change | None = None  # of gear or unit, by the look of a reader's counts
    advice: str = ""  # the option that gets past what keeps a reader's collapse from being judged
    later: Later | None = None  # the survey with what a reader has added, none of which is in `sea`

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
    def collapses(self) -> list[pd.Index]:
        return collapse.collapses(self.total, self.threshold)

    @property
    def stages(self) -> list[str]:
        """The parts that this stock's tables can tell apart."""
        needs = {"spawning": "maturing", "catch": "catches", "growth": "weights"}
        return ["recruitment", "survival", *(stage for stage, table in needs.items() if table in self.tables)]

    def lows(self, parts: pd.DataFrame) -> list[pd.Index]:
        """The years to take apart: those of the eight longest collapses, or else the lowest one."""
        spells = [years.intersection(parts.index) for years in self.collapses]
        longest = collapse.longest([years for years in spells if len(years)])
        return longest or [pd.Index([parts.sum(axis=1).idxmin()])]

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
    def added(self) -> pd.Index:
        """The years that a reader has added to the survey."""
        return self.later.added if self.later else pd.Index([], dtype=int)

    @property
    def background(self) -> list[Term]:
        """What is in every fit. The survey's stock has no trend, as one of its checks shows, but a reader's may."""
        return [] if self.sea else terms.trends(self.tables)

    @property
    def size(self) -> Term:
        """The small fish: a term that was found by searching, and so is not among `terms`."""
        return terms.term("", "Size at age 2", "survival", "", np.log(self.tables["weights"][2]))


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
    both_herring_files = sea.young_herring.index[0] < FIRST and sea.observed_herring.count()
    as_written = bool(usual and both_herring_files and sea.origin == "survey")
    return Study(sea.origin, tables, total, threshold, "Mt", tried, sea, as_written)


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
    line = standard_line(total, threshold, collapse.SHARE * total.mean())
    if change := gear.change(numbers[ages]):
        note(str(change))
    return Study("own", tables, total, line, "", [], every_age=numbers, change=change)
