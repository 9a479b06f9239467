"""The explanations as terms of the life cycle. The list depends on which series exist, never on a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from capelin_lib import data

HERRING, SPAWNERS, SPAWNERS_CAUGHT, YOURS = "Young herring", "Spawners", "Catch of spawners", "Your covariates"
Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Term:
    idea: str  # whose explanation it stands for
    name: str
    stage: str  # recruitment, survival, or weight at an age
    meaning: str
    values: pd.DataFrame = field(repr=False)  # empty for the crowding that every weight has already
    outside: bool = False  # whether it is a series of its own, that one could imagine otherwise

    @property
    def label(self) -> str:
        return f"{self.name} → {self.stage}"

    @property
    def keyword(self) -> str:
        return self.stage if self.stage in ("recruitment", "survival") else "growth"

    @property
    def columns(self) -> list[str]:
        return list(self.values) or ["crowding"]

    def later(self, years: int) -> "Term":
        return replace(self, values=self.values.set_axis(self.values.index + years))


def keywords(terms: Iterable[Term]) -> dict[str, pd.DataFrame]:
    """The keywords that put these terms into a fit."""
    found: dict[str, list[pd.DataFrame]] = {}
    for term in terms:
        found.setdefault(term.keyword, []).append(term.values)
    return {keyword: pd.concat(frames, axis=1) for keyword, frames in found.items()}


def term(idea: str, name: str, stage: str, meaning: str, values: pd.Series, lag: int = 0) -> Term:
    """A series that acts ``lag`` years after its date. Its column has a name that no other term's can have."""
    return Term(idea, name, stage, meaning, values.to_frame(f"[{name}]")).later(lag)


def trends(tables: Tables) -> list[Term]:
    """A steady drift in each stage. Without it, any covariate that drifts takes the credit for a stock that
    does."""
    years = tables["numbers"].index.to_series().astype(float)
    stages = filter(None, ["recruitment", "survival", weight_stage(tables)])
    return [Term("", "Trend", stage, "", years.to_frame("trend")) for stage in stages]


def weight_stage(tables: Tables) -> str:
    """The weight of the age with the most biomass; or nothing, if it is not known from year to year."""
    if "weights" not in tables:
        return ""
    age = (tables["numbers"] * tables["weights"]).mean().idxmax()
    weights = tables["weights"][age]
    return f"weight at age {age}" if weights.count() >= 12 and weights.nunique() > 2 else ""


def of_any_stock(tables: Tables, low: pd.Series) -> list[Term]:
    """Those that need nothing but the survey and the calendar. ``low`` is 1 in a year of collapse, and else 0."""
    numbers, weight = tables["numbers"], weight_stage(tables)
    count = np.log(numbers.sum(axis=1, skipna=False).where(lambda total: total > 0))
    found = [term("Crowding", "Crowding", "survival", "Log number of fish counted at the start", count)]
    if weight:
        found.append(
            Term("Crowding", "Crowding", weight, "Log number of fish that year", pd.DataFrame(index=low.index))
        )
        found.append(term("Crowding", "Earlier crowding", weight, "Log number counted a year before", count, 1))
    for period in 6.2, 18.6:
        if len(numbers) > period:
            angle = 2 * np.pi * numbers.index.to_series() / period
            wave = pd.DataFrame({f"sin {period}": np.sin(angle), f"cos {period}": np.cos(angle)})
            found.append(Term("Nutation", f"{period}-year wave", "recruitment", "Any amplitude and phase", wave))
    if 3 <= low.iloc[:-1].sum() <= low.count() - 4:
        meaning = "Whether the stock has collapsed, so that fish may leave to spawn sooner"
        found.append(term("Maturation", "Low stock", "survival", meaning, low))
    return found


def of_reader(tables: Tables, low: pd.Series, series: Mapping[str, pd.Series], lag: int) -> list[Term]:
    timing = {
        "recruitment": (f"{lag} {'year' if lag == 1 else 'years'} before the recruits are counted", lag),
        "survival": ("In the year from which the fish survive", 0),
        weight_stage(tables): ("In the year of weighing", 0),
    }
    own = [
        replace(term(YOURS, name, stage, meaning, values, years), outside=True)
        for name, values in series.items()
        for stage, (meaning, years) in timing.items()
        if stage
    ]
    taken = {each.label for each in own}
    return own + [each for each in of_any_stock(tables, low) if each.label not in taken]


def herring(age_2: pd.Series) -> Term:
    """The two year classes of herring that share a larva's first summer, both as counted at age 2."""
    meaning = "Herring of ages 1 and 2 in the larvae's first summer"
    return replace(term("Causality", HERRING, "recruitment", meaning, (age_2 + age_2.shift()) / 10), outside=True)


def of_survey(tables: Tables, low: pd.Series, sea: data.Dataset) -> list[Term]:
    food, cod, warmth = sea.zooplankton, sea.cod_biomass.sum(axis=1), sea.kola_temperature
    spawners = (tables["numbers"] * tables["maturing"] * tables["weights"]).sum(axis=1).where(lambda mass: mass > 0)
    caught = (sea.landings.shift(-1) / spawners).clip(upper=1)
    weight, plankton = weight_stage(tables), "Zooplankton, a stand-in from 1990,"
    found = [
        term("Delay", "Food", "survival", f"{plankton} in the summer before the second count", food, -1),
        term("Delay", "Earlier food", "survival", "The same, a year earlier", food),
        term("Delay", "Food", weight, f"{plankton} in the year of weighing", food),
        term("Delay", "Earlier food", weight, "The same, a year earlier", food, 1),
        term("Crowding", SPAWNERS, "recruitment", "Log biomass of the maturing parents", np.log(spawners), 2),
        *of_any_stock(tables, low),
        herring(sea.young_herring),
        term("Causality", "Cod", "recruitment", "Cod biomass in the larvae's first summer", cod, 1),
        term("Causality", "Cod", "survival", "Cod biomass in the winter between the counts", cod, -1),
        term("Causality", "Temperature", "recruitment", "Kola temperature in the year of hatching", warmth, 1),
        term(
            "Causality", "Temperature", "survival", "Kola temperature in the year of the second count", warmth, -1
        ),
        term("Causality", "Temperature", weight, "Kola temperature in the year of weighing", warmth),
        term("Fishing", SPAWNERS_CAUGHT, "recruitment", "Landings over the parents' biomass, at most 1", caught, 2),
    ]
    return [each for each in found if testable(each, tables)]


def testable(term: Term, tables: Tables) -> bool:
    """Whether the term has ten values, and is more than a straight line, in the years of the record."""
    columns = (values.dropna() for _, values in term.values.reindex(tables["numbers"].index[1:-1]).items())
    return bool(term.stage) and all(
        len(values) >= 10 and values.nunique() > 1 and abs(np.corrcoef(values.index, values)[0, 1]) < 0.999
        for values in columns
    )
