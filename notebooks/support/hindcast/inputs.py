"""The record to forecast, and the models as their papers printed them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capelin_lib import cycles, data, require
from capelin_lib.hindcast import History
from support.parameters import Parameters
from support.predator_prey.inputs import printed_model

LAST_SURVEY = {"Delay": 2018, "Crowding": 2018, "Nutation": 2000, "Maturation": 2019, "Causality": 2015}
APPEARED = {"Delay": 2021, "Crowding": 2020, "Nutation": 2002, "Maturation": 2021, "Causality": 2018}
ORIGINAL, REVISED = "Length–age file", "2023 re-estimate"


@dataclass(frozen=True)
class Study:
    origin: str  # survey or simulated
    history: History  # in million tonnes
    total: pd.Series
    revised: pd.Series  # the total as re-estimated
    last_year: int  # of either
    printed: dict[str, dict[str, Any]]  # by model, the keywords that make it run its paper's values

    def vintages(self, model: str) -> dict[str, pd.Series]:
        later = self.revised.loc[APPEARED[model] + 1 :]
        return {ORIGINAL: self.total, REVISED: self.revised, "The same, after publication": later}


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    first_origin, threshold = given.whole("first_origin"), given.number("collapse_threshold")
    require(1999 <= first_origin <= 2011, "first_origin must be from 1999 to 2011, to leave enough years.")
    require(threshold > 0, "collapse_threshold must be above zero.")
    given.whole("starts", least=1)
    given.whole("seed")
    sea = data.load(given.text("data_mode"))
    cod, herring = sea.cod_biomass.sum(axis=1), sea.herring.spawning_biomass
    covariates = pd.DataFrame({"cod": cod, "herring": herring, "temperature": sea.kola_temperature})
    survey = sea.length_age.assign(weight=sea.length_age.weight / 1000)
    history = History(survey, threshold, sea.catches, covariates)
    total, revised = sea.total_biomass, sea.revised.total_biomass
    return Study(sea.origin, history, total, revised, max(total.index[-1], revised.index[-1]), printed(sea))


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
