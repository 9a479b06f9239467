"""The series to fit, and the paper's models of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from capelin_lib import data, require
from capelin_lib import predator_prey as pp
from support.parameters import Parameters

MIN_YEARS = 10
Fits = Mapping[str, pp.Fit]
Tests = Mapping[str, pp.Comparison]


@dataclass(frozen=True)
class Study:
    """What a predator–prey chapter works on. Each mapping goes by the label of a series, such as "Age 3"."""

    origin: str  # survey, simulated or own
    paper_settings: bool
    stocks: dict[str, pd.Series]  # the biomass to fit: three ages, or a reader's one series
    longer: dict[str, pd.Series]  # the same to the latest survey; empty if that adds nothing
    name: str  # the label of the one that the figures show
    unit: str
    printed: dict[str, pp.Fit]  # the paper's models; none for a reader's stock
    table1: pd.DataFrame  # the paper's Table 1, by label
    sea: data.Dataset | None  # everything else about the Barents Sea; None for a reader's stock
    food: dict[str, pd.Series]  # what to compare each modelled prey with; empty if there is nothing
    food_name: str

    @property
    def series(self) -> pd.Series:
        return self.stocks[self.name]

    def variations(self, loss: str) -> dict[str, tuple[dict[str, pd.Series], str]]:
        """Other ways to set up a test, by name: the series and the loss. Logarithms cannot take a zero."""
        found = {}
        if self.longer:
            found[f"Through {self.longer[self.name].last_valid_index()}"] = self.longer, loss
        other = "squared" if loss == "log" else "log"
        if all(series.min() > 0 for series in self.stocks.values()):
            found[f"{other.capitalize()} residuals"] = self.stocks, other
        return found

    @property
    def weight_at_age(self) -> pd.DataFrame:
        """Mean weight by year and age. A reader's stock has no ages, and so no rows here."""
        return self.sea.weight if self.sea else pd.DataFrame(columns=[1, 2, 3, 4], dtype=float)


def read(chapter: str, given: Parameters) -> Study:
    """The study as far as the two chapters agree, which leaves out the measure of food."""
    age, loss = given.choice("age", 1, 2, 3), given.choice("loss", "squared", "absolute", "log")
    first_year, last_year = given.year("first_year"), given.year("last_year")
    data_file, column = given.text("data_file"), given.text("column")
    given.whole("starts", least=1)
    given.whole("replicates", least=20)
    given.whole("seed")
    require(data_file or not column, "column needs a data_file.")
    table1 = data.published(f"{chapter}_table1").reset_index()
    table1.index = pd.Index([f"Age {row_age}" for row_age in table1.age], name="Series")
    sea, stocks, longer, printed = None, {}, {}, {}
    if data_file:
        own = given.series(column, min_years=MIN_YEARS)
        name, unit = column or own.name, given.text("unit") or "file's unit"
        stocks[name], longer[name] = own.loc[first_year:last_year], own.loc[first_year:]
    else:
        sea, name, unit = data.load(given.text("data_mode")), f"Age {age}", "Mt"
        for label, row in table1.to_dict("index").items():
            biomass = sea.biomass[row["age"]]
            stocks[label] = biomass.loc[first_year or row["first_year"] : last_year or row["last_year"]]
            longer[label] = biomass.loc[first_year or row["first_year"] :]
            printed[label] = printed_model(row, biomass.loc[row["first_year"] : row["last_year"]])
    years = stocks[name].count()
    require(years >= MIN_YEARS, f"first_year and last_year leave {years} years; {MIN_YEARS} are needed.")
    paper_settings = not (first_year or last_year) and loss == "squared"
    longer = longer if longer[name].count() > years else {}
    origin = sea.origin if sea else "own"
    return Study(origin, paper_settings, stocks, longer, name, unit, printed, table1, sea, {}, "")


def printed_model(row: Mapping[str, float], biomass: pd.Series) -> pp.Fit:
    """A row of either paper's Table 1, set against a series."""
    rates = pp.Rates(*(row[rate] for rate in "abcdeh"))
    return pp.evaluate(biomass, rates, row["prey0"], row.get("delay", 0.0))
