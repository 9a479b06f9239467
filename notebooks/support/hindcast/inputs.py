"""The record to forecast, and the models as their papers printed them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import cycles, data, require
from capelin_lib.hindcast import History
from capelin_lib.page import listed, number, spans
from support import collapse, later, stock, zeros
from support.ages import longest_run
from support.cohorts.study import AGES, FIRST, MATURE_LENGTH, revised_numbers
from support.later import ORIGINAL, READER, REVISED
from support.parameters import Parameters
from support.predator_prey.inputs import printed_model

LAST_SURVEY = {"Delay": 2018, "Crowding": 2018, "Nutation": 2000, "Maturation": 2019, "Causality": 2015}
APPEARED = {"Delay": 2021, "Crowding": 2020, "Nutation": 2002, "Maturation": 2021, "Causality": 2018}
ALONE, OBSERVED, NO_HERRING = "Without covariates", "With observed herring only", "Without herring"
RIVAL, OURS, CAUSALITY = "Persistence", "Life cycle", "Causality"
THEORIES = [*APPEARED, OURS]
# The variants that do without the herring assessed in hindsight. A finding that needs them waits for them.
SEEN, BLIND, CAUSALITY_BLIND = f"{OURS}: {OBSERVED}", f"{OURS}: {NO_HERRING}", f"{CAUSALITY}: {NO_HERRING}"
PAST, FEWEST_ORIGINS, MOST_ORIGINS = 12, 8, 20  # surveys up to the first origin, and origins
ORIGINS_LIMIT, MOST_STARTS = 60, 200  # that a reader may ask for
FEWEST_VALUES = 8  # of a covariate by the first origin, for the life cycle to use it
Lags = dict[str, list[int]]


@dataclass(frozen=True, repr=False)
class Study:
    """The record, and what each model is to make of it. The defaults are those of a plain series."""

    origin: str  # survey, simulated or own
    history: History
    unit: str
    origins: list[int]
    first_years: dict[Any, int]  # the series that a predator–prey cycle is fitted to, and from when
    lacking: dict[str, str]  # by model, what it needs and the record has not
    ages: list[int] = field(default_factory=list)  # those of the life cycle
    mature_length: float | None = None
    trusted_from: int = 0
    counted_from: int = 0  # the first year with a full count of the youngest age
    covariates: list[str] = field(default_factory=list)  # Causality's
    abiotic: list[str] = field(default_factory=list)
    other_covariates: dict[str, list[str]] = field(default_factory=dict)
    lags: Lags = field(default_factory=dict)  # the life cycle's covariates
    other_lags: dict[str, Lags] = field(default_factory=dict)
    printed: dict[str, dict[str, Any]] = field(default_factory=dict)  # the keywords that run a paper's values
    sea: data.Dataset | None = None
    usual: bool = False  # whether this is the survey, with all its files, at the default settings
    added: list[int] = field(default_factory=list)  # the years of a reader's survey_file
    ours: bool = True  # whether the reader has added no year to any series
    explanations: dict[str, Lags] = field(default_factory=dict)  # by contestant, a reader's series and its lag

    def __repr__(self) -> str:
        source = {"survey": "The survey", "simulated": "A simulated stock", "own": "Your own stock"}[self.origin]
        ages = f"ages {spans(self.history.numbers.columns)}" if self.ages else "with no ages"
        size = f"{number(self.history.collapse)} {self.unit}".strip()
        return (
            f"{source}, {spans(self.total.index)}, {ages}. Covariates: {listed(self.covariates)}.\n"
            f"{len(self.origins)} origins, {spans(self.origins)}. "
            f"A collapse is a stock under {size}.\n"
            "Look at .total, .origins, .history.biomass and .history.covariates."
        )

    @property
    def total(self) -> pd.Series:
        return self.history.biomass["total"]

    @property
    def scored_ages(self) -> list[int]:
        return self.ages[:3]

    @property
    def spawning_age(self) -> int:
        return max(self.scored_ages, default=0)

    @property
    def covered_from(self) -> int:
        """The first year that has all of Causality's covariates."""
        known = pd.DataFrame(self.history.covariates)[self.covariates].dropna()
        return int(known.index[0]) if self.covariates and len(known) else 0

    @property
    def unaided(self) -> list[tuple[str, str]]:
        """The variants, by model and name, that do without the herring assessed in hindsight."""
        lives = [("Life cycle", name) for name in (OBSERVED, NO_HERRING) if name in self.other_lags]
        return [("Causality", NO_HERRING), *lives] if self.sea else []

    @property
    def revised(self) -> pd.Series:
        """The total as re-estimated, without a reader's years. A reader's stock has only the one vintage."""
        return self.sea.revised.total_biomass.drop(self.added).dropna() if self.sea else self.total

    @property
    def yours(self) -> pd.Series:
        return (self.sea.revised.total_biomass if self.sea else self.total).loc[self.added]

    @property
    def latest(self) -> History:
        """The re-estimate and then a reader's years, with the usual weights scaled to each year's total."""
        if not self.sea:
            return self.history
        numbers = self.sea.revised[list(later.AGES)].rename(columns=later.AGES).dropna(how="all").fillna(0.0)
        usual = later.usual_weights(self.sea)
        scale = self.sea.revised.total_biomass / numbers.mul(usual).sum(axis=1)
        fish = numbers.rename_axis(index="year", columns="age").stack().reset_index(name="number")
        fish = fish.assign(length=np.nan, weight=fish.age.map(usual) * fish.year.map(scale))
        return replace(self.history, survey=fish)

    def vintage(self, origin: int) -> pd.DataFrame | None:
        return revised_numbers(self.sea).loc[self.counted_from : origin] if self.sea else None

    @property
    def last_year(self) -> int:
        return int(max(self.total.index[-1], self.revised.index[-1], *self.added))

    def vintages(self, model: str) -> dict[str, pd.Series]:
        after = self.revised.loc[APPEARED[model] + 1 :]
        return {
            ORIGINAL: self.total,
            REVISED: self.revised,
            "The same, after publication": after,
            READER: self.yours,
        }


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    first_origin, threshold = given.year("first_origin"), given.amount("collapse_threshold")
    starts, seed = given.whole("starts", least=1, most=MOST_STARTS), given.whole("seed")
    if given.text("data_file"):
        later.of(given, "own")  # which refuses a survey_file
        return own_stock(given, first_origin, threshold)
    stock.require_no_columns(given)
    require(not given.text("column"), "column needs a data_file.")
    first_origin = 2000 if first_origin is None else first_origin
    require(1999 <= first_origin <= 2011, "first_origin must be from 1999 to 2011, to leave enough years.")
    found = later.read(given, data.load(given.text("data_mode")), covariates=True)
    study = replace(survey(found.sea, first_origin, threshold or 1.0), added=list(found.added), ours=found.ours)
    if found.explanations:
        return explained(study, found.explanations, given.whole("recruit_lag", most=stock.LONGEST_LAG))
    settings = study.origin, first_origin, study.history.collapse, starts, seed
    complete = OBSERVED in study.other_lags and study.covered_from <= study.total.index[0]
    return replace(study, usual=complete and settings == ("survey", 2000, 1.0, 40, 0))


def explained(study: Study, series: Mapping[str, pd.Series], lag: int) -> Study:
    """With a contestant for each of a reader's series, unless too little of it is known at the first origin."""
    known = pd.DataFrame({f"Your {name}".replace(": ", " "): each for name, each in series.items()}).sort_index()
    early = known.loc[study.counted_from - lag : study.origins[0] - lag]
    needs = f"{FEWEST_VALUES} values in {study.counted_from - lag}–{study.origins[0] - lag}, not all the same"
    return replace(
        study,
        history=replace(study.history, covariates=known.join(study.history.covariates, how="outer")),
        explanations={name: {name: [lag]} for name in known},
        lacking={name: needs for name in known if not informative(early[name])},
    )


def informative(values: pd.Series) -> bool:
    return values.count() >= FEWEST_VALUES and values.nunique() > 1


def survey(sea: data.Dataset, first_origin: int, threshold: float) -> Study:
    series = {
        "cod": sea.cod_biomass.sum(axis=1),
        "herring": sea.young_herring,
        "temperature": sea.kola_temperature,
        "spawning herring": sea.herring.spawning_biomass,
        "observed herring": sea.observed_herring,
        "herring of age 1": sea.young_herring.shift(-1),  # as counted a year later, which is hindsight
    }
    fish = sea.length_age.assign(weight=sea.length_age.weight / 1000)
    other_lags: dict[str, Lags] = {NO_HERRING: {}}
    if len(sea.observed_herring):
        other_lags[OBSERVED] = {"observed herring": [0, 1]}
    return Study(
        sea.origin,
        History(fish, threshold, sea.catches, pd.DataFrame(series).sort_index()),
        "Mt",
        list(range(first_origin, sea.total_biomass.index[-1])),
        first_years={1: 1990, 2: 1989, 3: 1990},  # as in the papers
        lacking={},
        ages=AGES,
        mature_length=MATURE_LENGTH,
        trusted_from=1983,
        counted_from=FIRST,
        covariates=["cod", "herring", "temperature"],
        abiotic=["temperature"],
        other_covariates={
            ALONE: [],
            NO_HERRING: ["cod", "temperature"],
            "With spawning herring": ["cod", "spawning herring", "temperature"],
        },
        lags={"herring": [0, 1]},
        other_lags=other_lags | {"Told next year's herring (cheating)": {"herring of age 1": [1, 2]}},
        printed=printed(sea),
        sea=sea,
    )


def own_stock(given: Parameters, first_origin: int | None, threshold: float | None) -> Study:
    fish, ages, weighed = own_survey(given)
    total, file = (fish.number * fish.weight).groupby(fish.year).sum(), given.text("data_file")
    years, needed = [int(year) for year in total.index], PAST + FEWEST_ORIGINS
    require(len(years) >= needed, f"{file} has {len(years)} complete years, and a hindcast needs {needed}.")
    require(total.min() > 0, f"{file}: the stock is zero in {total.idxmin()}. Write NA if it was not measured.")
    low, high = max(years[PAST - 1], weighed), years[-1 - FEWEST_ORIGINS]  # earlier weights are filled from later
    require(low <= high, f"{file}: a hindcast needs a weight at every age by {high}. Run it without weights.")
    if first_origin is None:
        first_origin = max(low, years[max(len(years) // 2 - 1, len(years) - 1 - MOST_ORIGINS)])
    low = max([low, *years[: len(years) - ORIGINS_LIMIT]])
    why = f"to leave enough years, and no more than {ORIGINS_LIMIT} origins"
    require(low <= first_origin <= high, f"first_origin must be from {low} to {high}, {why}.")
    origins = [year for year in years[:-1] if year >= first_origin]
    followed = [sum(year + ahead in years for year in origins) for ahead in (1, 2, 3)]
    require(min(followed) >= 4, f"{file} has too many gaps: a hindcast needs surveys in successive years.")
    if ages:
        fish, ages = seen_early(given, fish, first_origin)
        total = (fish.number * fish.weight).groupby(fish.year).sum()
    threshold = threshold or collapse.SHARE * total.loc[:first_origin].mean()

    series = {f"[{name}]": values for name, values in stock.covariates(given, PAST).items()}
    lacking = {"Maturation": "a survey by length and age"}
    if not ages:
        lacking |= dict.fromkeys(["Nutation", "Life cycle", "Cohorts"], "numbers at age")
    if years != list(range(years[0], years[-1] + 1)):
        lacking |= dict.fromkeys(["AR(2)", "Causality"], "a record with no gaps")
    if not series:
        lacking["Causality"] = "covariates"
    lag = given.whole("recruit_lag", most=stock.LONGEST_LAG)
    known = pd.DataFrame(series, pd.RangeIndex(years[0] - max(lag, 10), years[-1] + 1), dtype=float)
    covered = known.dropna().loc[years[0] :].index
    latest_start = first_origin - PAST + 1
    if series and not set(range(min([latest_start, *covered[:1]]), origins[-1] + 1)) <= set(covered):
        lacking.setdefault("Causality", f"every covariate in every year, from {latest_start} or before")
    early = known.loc[years[0] : first_origin - lag]
    lags = {name: [lag] for name in series if informative(early[name])}
    return Study(
        "own",
        History(fish, threshold, None, known),
        given.text("unit"),
        origins,
        {"total": years[0]},
        lacking,
        ages,
        covariates=list(series),
        other_covariates={ALONE: []},
        lags=lags,
        other_lags={ALONE: {}} if lags else {},
    )


def own_survey(given: Parameters) -> tuple[pd.DataFrame, list[int], int]:
    """The complete years as the rows of a survey; its ages, if any; and the year by which each had been weighed."""
    column = given.text("column")
    require(not (column and given.several("age_columns", str)), "Give either column or age_columns, and not both.")
    numbers = pd.DataFrame() if column else stock.numbers_at_age(given, PAST + FEWEST_ORIGINS)
    ages = list(numbers) if numbers.shape[1] > 1 else []
    weights = stock.weights_at_age(given, numbers)
    if numbers.empty:
        numbers = zeros.measured(given, column).to_frame(1)
    if len(partial := numbers.dropna(how="all").index.difference(numbers.dropna().index)):
        given.note(f"An age has no value in {spans(partial)}, so the whole stock is taken as unknown then.")
    fish = numbers.dropna().rename_axis(index="year", columns="age").stack().to_frame("number")
    fish["weight"] = 1.0 if weights is None else weights.ffill().bfill().stack()
    weighed = numbers.index[0] if weights is None else weights.notna().idxmax().max()
    return fish.reset_index().assign(length=np.nan), ages, int(weighed)


def seen_early(given: Parameters, fish: pd.DataFrame, first_origin: int) -> tuple[pd.DataFrame, list[int]]:
    """The survey and its ages, without any so seldom caught by the first origin that no model could follow it."""
    caught = (fish.number > 0)[fish.year <= first_origin].groupby(fish.age).sum()
    ages = longest_run(caught.index[caught >= 3].tolist())
    require(len(ages) > 1, f"{given.text('data_file')} needs fish at two successive ages by {first_origin}.")
    if rare := set(caught.index) - set(ages):
        given.note(
            f"Age {spans(rare)} is left out: it was seldom caught by {first_origin}, or lies beyond one that was."
        )
    return fish[fish.age.isin(ages)], ages


def printed(sea: data.Dataset) -> dict[str, dict[str, Any]]:
    def fits(chapter: str) -> dict:
        rows = data.published(f"{chapter}_table1").iterrows()
        return {age: printed_model(row, sea.biomass[age].loc[row.first_year : row.last_year]) for age, row in rows}

    row = data.published("nutation_cycles_equations").loc[20]
    amplitudes, phases = [abs(row.amplitude_short), abs(row.amplitude_long)], [row.phase_short, row.phase_long]
    return {
        "Delay": {"printed": fits("dde_delay")},
        "Crowding": {"printed": fits("ode_crowding")},
        "Nutation": {"printed": cycles.Harmonics(row.level, [6.2, 18.6], amplitudes, phases, 1900, log=True)},
        "Maturation": {"printed": data.published("maturation_markov_table1")},
        "Causality": {},
    }
