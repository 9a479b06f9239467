"""The causality chapter's parameters and files, as one `Study`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import InputError, data, mar, require
from support.mar_rpc.own import MIN_YEARS, Columns, checked, side_by_side, usable, without_trends
from support.parameters import Parameters

LONG, RECENT, YOURS = "Long panel", "Recent panel", "Your covariates"
ORIGINALS = frozenset({"cod", "herring", "krill", "temperature"})  # the paper's covariates
FIRST, LAST = 1972, 2015  # the paper's years
Key = tuple[str, str]  # a panel of covariates and the label of a stock's series, such as (LONG, "Age 2")
Models = Mapping[Key, mar.Fit]
Arrays = Mapping[Key, np.ndarray]
Tables = Mapping[Key, pd.DataFrame]


@dataclass(frozen=True)
class Study:
    origin: str  # survey, simulated or own
    paper_settings: bool
    frames: dict[Key, pd.DataFrame]  # the tables to fit, each with the stock as its first column
    name: str  # the label of the series to examine in depth
    abiotic: list[str]
    constrain: bool
    rule: str  # what picks the order: aic, aicc or paper
    stand_ins: bool  # whether every covariate is ours
    supplied: frozenset[str]  # the columns of the reader's covariate file
    short_herring: bool  # whether our young herring start too late for the paper's years
    units: dict[Key, str]  # by panel and column, where we know them
    table2: pd.DataFrame  # the paper's AIC, as order × label
    table3: pd.DataFrame  # the paper's residual correlations
    trending: list[str] = field(default_factory=list)  # a reader's series with a trend, which `frames` then lack
    unused: dict[str, str] = field(default_factory=dict)  # why each of a reader's columns was left out

    @property
    def focus(self) -> list[Key]:
        """The series to examine in depth, in each panel."""
        return [key for key in self.frames if key[1] == self.name]

    @property
    def frame(self) -> pd.DataFrame:
        return self.frames[self.focus[0]]

    @property
    def stock(self) -> str:
        return self.frame.columns[0]

    @property
    def full_span(self) -> bool:
        """Whether the first panel has just the paper's years."""
        return (self.frame.index[0], self.frame.index[-1]) == (FIRST, LAST)


def read(variables: Mapping[str, Any]) -> Study:
    given = Parameters(variables)
    age, estimator = given.choice("age", 1, 2, 3, 4), given.choice("estimator", "burg", "yule-walker", "ols")
    rule, max_order = given.choice("order_rule", "auto", "aic", "aicc"), given.whole("max_order", least=1)
    first, last, constrain = given.year("first_year"), given.year("last_year"), given.flag("constrain")
    wanted, abiotic = given.several("covariates", heading), given.several("abiotic", heading)
    file, column = given.text("data_file"), given.text("column")
    unused: dict[str, str] = {}
    added = columns_of(given, "covariate_file", unused)
    given.whole("replicates", least=100)
    given.whole("seed")
    require(file or not column, "column needs a data_file.")
    settings = estimator, rule, max_order, constrain, abiotic
    as_paper = settings == ("burg", "auto", 5, True, ["temperature"]) and not (first or last)

    if file:
        others = columns_of(given, "data_file", unused)
        own = given.series(column or next(iter(others), ""), min_years=MIN_YEARS)
        origin, stock, name, auto = "own", own.name, own.name, "aicc"
        stocks, panels, ends = {name: own}, {"Your data": others | added}, {}
        short_herring = False
    else:
        sea = data.load(given.text("data_mode"))
        origin, stock, name, auto = sea.origin, "capelin", f"Age {age}", "paper"
        stocks = {f"Age {each}": sea.biomass[each] for each in (1, 2, 3, 4)}
        panels, ends = survey_panels(sea, added), {LONG: LAST, YOURS: LAST}
        short_herring = "herring" not in added and sea.young_herring.index[0] > FIRST

    known = sorted({series for panel in panels.values() for series in panel} - {stock})
    lacking = f"{file} has no column of numbers besides {stock!r}, and the method needs a covariate."
    require(known, " ".join([lacking, *list(unused.values())[:3]]))
    unknown = sorted(set(wanted) - set(known))
    require(not unknown, f"covariates must be among {known}, unlike {unknown}.")
    require(abiotic == ["temperature"] or set(abiotic) <= set(known), f"abiotic must be among {known}.")
    frames = {}
    units: dict[Key, str] = {}
    trending: list[str] = []
    for panel, offered in panels.items():
        chosen = {series: offered[series] for series in offered if series in (wanted or known)}
        if file:
            chosen, reasons = (chosen, {}) if wanted else usable(own, chosen, first, last, max_order)
            unused = {} if wanted else unused | reasons
            frames[panel, name], trending = without_trends(checked({stock: own, **chosen}, first, last, max_order))
        elif chosen:
            for label, values in stocks.items():
                frames[panel, label] = side_by_side({stock: values, **chosen}, first, last or ends.get(panel))
        if not file:
            ours = {"cod": "Mt", "herring": "10⁹ fish", "plankton": "g/m²", "temperature": "°C"}
            units |= {(panel, series): ours[series] for series in ours if series not in added}

    table2 = data.published("mar_rpc_table2").set_axis([f"Age {each}" for each in (1, 2, 3, 4)], axis=1)
    table3, rule = data.published("mar_rpc_table3"), auto if rule == "auto" else rule
    used = {series for frame in frames.values() for series in frame} - {stock}
    as_paper = as_paper and (used | {"krill"} == ORIGINALS if added else not wanted)
    whose = not (file or added), frozenset(added), short_herring and "herring" in used
    return Study(
        origin, as_paper, frames, name, abiotic, constrain, rule, *whose, units, table2, table3, trending, unused
    )


def heading(text: str) -> str:
    """A name as the library reads it from the top of a column."""
    return " ".join(text.lower().split())


def columns_of(given: Parameters, file: str, faults: dict[str, str]) -> Columns:
    """The file's sound columns of numbers. A faulty one is an error only if it was asked for by name."""
    found, wanted = {}, given.several("covariates", heading)
    for name in given.table(file) if given.text(file) else []:
        try:
            found[name] = given.series(name, file, signed=True)
        except InputError as error:
            if name in wanted:
                raise
            faults[name] = str(error)
    return found


def survey_panels(sea: data.Dataset, added: Columns) -> dict[str, Columns]:
    cod = sea.cod_biomass.sum(axis=1)
    long = {"cod": cod, "herring": sea.young_herring, "temperature": sea.kola_temperature}
    recent = {"plankton": sea.zooplankton, "herring": sea.herring.recruits, "temperature": sea.inflow_temperature}
    return {YOURS: long | added} if added else {LONG: long, RECENT: {"cod": cod, **recent}}
