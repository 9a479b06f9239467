"""The nutation chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import cycles, data, require
from support.parameters import Parameters

MIN_YEARS, MIN_FITTED, MIN_LATER = 16, 12, 4
CONTEXT = ["biomass", "maturing", "young", "landings", "cod", "herring", "consumption"]


def no_years(*columns: object) -> pd.DataFrame:
    return pd.DataFrame(index=pd.Index([], dtype=int), columns=list(columns), dtype=float)


@dataclass(frozen=True)
class Study:
    """What the chapter works on. Whatever a reader's file lacks is there, but empty."""

    periods: list[float]
    start: int
    end: int  # the last year to fit
    targets: dict[str, pd.Series]  # the series to search for cycles, by label
    units: dict[str, str]
    name: str  # the label of the one behind the slider
    numbers: pd.DataFrame  # year × age
    origin: str = "own"  # or survey, or simulated
    paper_settings: bool = False
    printed: dict[int, cycles.Harmonics] = field(default_factory=dict)  # the paper's equations, by number
    measured: dict[int, pd.Series] = field(default_factory=dict)  # temperature and plankton, by equation
    weight: pd.DataFrame = field(default_factory=lambda: no_years(1, 2, 3, 4, 5))  # year × age
    large: pd.DataFrame = field(default_factory=lambda: no_years(1))  # the numbers that are 14 cm and over
    context: pd.DataFrame = field(default_factory=lambda: no_years(*CONTEXT))  # stock, fishery and predators

    @property
    def series(self) -> pd.Series:
        return self.targets[self.name]

    def can_forecast(self, series: pd.Series) -> bool:
        """Whether enough years were kept back, of this series and of the main one."""
        return min(record.loc[self.end + 1 :].count() for record in (series, self.series)) >= MIN_LATER


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    periods = given.several("periods", float)
    sound = all(2 < period < np.inf for period in periods) and 1 <= len(set(periods)) == len(periods) <= 3
    require(sound, "Give one to three different periods, each over 2 years.")
    given.whole("seed")
    spawning_age, lag = given.whole("spawning_age"), given.choice("recruit_lag", 1, 2)
    study = own_stock(given, periods) if given.text("data_file") else survey(given, periods)
    for label, series in study.targets.items():
        years = series.loc[: study.end].count()
        require(years >= MIN_FITTED, f"{label!r} has {years} years up to {study.end}; {MIN_FITTED} are needed.")
    oldest = study.numbers.shape[1]
    require(study.numbers.empty or 2 <= spawning_age <= oldest, "spawning_age must be from 2 to the oldest age.")
    as_in_paper = (periods, study.start, study.end, spawning_age, lag) == ([6.2, 18.6], 1973, 2000, 3, 1)
    return replace(study, paper_settings=as_in_paper and study.origin != "own")


def own_stock(given: Parameters, periods: list[float]) -> Study:
    column = given.text("column")
    own = given.series(column, min_years=MIN_YEARS).loc[given.year("first_year") :]
    require(own.count() >= MIN_YEARS, f"first_year leaves {own.count()} years; {MIN_YEARS} are needed.")
    start, end = own.index[0], given.year("last_year") or int(np.quantile(own.dropna().index, 0.75))
    name = column or own.name
    targets, units = {name: own}, {name: given.text("unit") or "file's unit"}
    if label := given.text("temperature_column"):
        targets[label], units[label] = given.series(label, min_years=MIN_YEARS, signed=True), "°C"
    labels = given.several("age_columns", str)
    at_age = {age: given.series(label, min_years=MIN_YEARS) for age, label in enumerate(labels, start=1)}
    numbers = pd.DataFrame(at_age).sort_index().loc[start:] if at_age else no_years(1)
    return Study(periods, start, end, targets, units, name, numbers)


def survey(given: Parameters, periods: list[float]) -> Study:
    columns = given.text("column") or given.text("temperature_column") or given.several("age_columns", str)
    require(not columns, "The column parameters need a data_file.")
    name = given.choice("series", "biomass", "recruitment", "temperature").capitalize()
    sea = data.load(given.text("data_mode"))
    start, end = given.year("first_year") or 1973, given.year("last_year") or 2000
    numbers, biomass, fish = sea.numbers.loc[start:], sea.total_biomass.loc[start:], sea.length_age
    targets = {"Temperature": sea.kola_temperature, "Recruitment": np.log10(numbers[1]), "Biomass": biomass}
    units = {"Temperature": "°C", "Recruitment": "log₁₀ billion fish", "Biomass": "Mt"}
    large = fish.assign(number=fish.number * (fish.length >= 14))
    maturing = (large.number * large.weight / 1000).groupby(large.year).sum()
    cod = sea.cod_biomass.loc[:, :7].sum(axis=1)
    context = [biomass, maturing, sea.biomass[1], sea.landings, cod, sea.young_herring, sea.consumption]
    equations = data.published("nutation_cycles_equations").to_dict("index")
    return replace(
        Study(periods, start, end, targets, units | {"Recruitment rate": "ln per spawner"}, name, numbers),
        origin=sea.origin,
        printed={eq: as_printed(eq, row) for eq, row in equations.items()},
        measured={13: sea.kola_temperature.loc[:end], 17: sea.zooplankton.loc[:end]},
        weight=sea.weight.loc[start:end],
        large=large.pivot_table("number", "year", "age", aggfunc="sum").loc[start:end],
        context=pd.concat(context, axis=1, keys=CONTEXT).reindex(biomass.loc[:end].index),
    )


def as_printed(eq: int, row: Mapping[str, float]) -> cycles.Harmonics:
    amplitudes, phases = [row["amplitude_short"], row["amplitude_long"]], [row["phase_short"], row["phase_long"]]
    if eq in (18, 19):  # one wave, printed with a third of the nodal frequency
        return cycles.Harmonics(row["level"], [3 * 18.6], amplitudes[:1], phases[:1])
    return cycles.Harmonics(row["level"], [6.2, 18.6], amplitudes, phases, log=eq == 20)
