"""A stock's tables at age, checked and lined up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from capelin_lib._series import at_age
from capelin_lib.errors import InputError, require

LEAST_LEFT = 0.05  # neither spawning nor catch is taken to leave a smaller share of a year class


def from_survey(
    survey: pd.DataFrame,
    *,
    ages: Sequence[int],
    mature_length: float | None = None,
    catches: pd.DataFrame | None = None,
    first_month: int = 10,
) -> dict[str, pd.DataFrame]:
    """Return keywords for `fit` and `anatomy`, each a year × age table of these ``ages``, in the survey's units.

    Fish of ``mature_length`` and over count as maturing. ``catches`` has rows of calendar year, age, month and
    number, and ``first_month`` is the month after the survey. ``survey`` has rows of year, length, age, number and,
    if it is known, the weight of one fish.
    """
    numbers = at_age(survey, survey["number"])
    require(set(ages) <= set(numbers), f"The survey has the ages {list(numbers)}, and not all of {list(ages)}.")
    numbers = numbers[list(ages)]
    tables = {"numbers": numbers}
    if "weight" in survey:
        tables["weights"] = at_age(survey, survey["number"] * survey["weight"])[list(ages)] / numbers
    if mature_length is not None:
        large = survey["number"] * (survey["length"] >= mature_length)
        tables["maturing"] = at_age(survey, large)[list(ages)] / numbers
    if catches is not None:
        before = (catches["month"] < first_month).astype(int)  # these were last surveyed a year younger
        dated = catches.assign(year=catches["year"] - before, age=catches["age"] - before)
        tables["catches"] = at_age(dated, dated["number"]).reindex_like(numbers).fillna(0.0)
    return tables


def yearly(table: pd.DataFrame | pd.Series, name: str) -> pd.DataFrame:
    """A table of finite numbers or gaps, in order of year."""
    require(isinstance(table, pd.DataFrame | pd.Series), f"{name} must be a pandas DataFrame indexed by year.")
    table = table.to_frame() if isinstance(table, pd.Series) else table
    years = table.index.to_numpy()
    require(
        pd.api.types.is_numeric_dtype(table.index) and (years % 1 == 0).all(),
        f"{name} must be indexed by whole years.",
    )
    if not table.index.is_unique:
        raise InputError(f"{name} repeats the years {list(table.index[table.index.duplicated()])}.")
    require(table.columns.is_unique, f"{name} repeats a column's name.")
    require(all(map(pd.api.types.is_numeric_dtype, table.dtypes)), f"{name} must hold only numbers.")
    order = np.argsort(years)
    values = table.to_numpy(float, na_value=np.nan)[order]
    require(not np.isinf(values).any(), f"{name} has an infinite value.")
    return pd.DataFrame(values, pd.Index(years[order].astype(int), name=table.index.name), table.columns)


def lined_up(table: pd.DataFrame, years: pd.Index, columns: pd.Index) -> np.ndarray:
    """The values in these years and columns, with NaN for any that the table lacks."""
    values = np.full((len(table) + 1, table.shape[1] + 1), np.nan)
    values[:-1, :-1] = table.to_numpy()
    return values[table.index.get_indexer(years)][:, table.columns.get_indexer(columns)]


def bridged(values: np.ndarray) -> np.ndarray:
    """Each column with a straight line across its gaps, and a level one beyond its ends."""
    rows, present = np.arange(len(values)), ~np.isnan(values.T)
    return np.array(
        [np.interp(rows, rows[seen], each[seen]) for each, seen in zip(values.T, present, strict=True)]
    ).T


@dataclass(frozen=True, eq=False)
class Record:
    """Every table has the same ages, and a row for every year from the first count to the last."""

    numbers: pd.DataFrame  # NaN for a gap, and for a count of zero, which has no logarithm
    weights: pd.DataFrame | None
    staying: np.ndarray  # the share that does not leave to spawn before the next survey
    catches: np.ndarray

    @classmethod
    def of(
        cls,
        numbers: pd.DataFrame,
        weights: pd.DataFrame | None = None,
        maturing: pd.DataFrame | None = None,
        catches: pd.DataFrame | None = None,
    ) -> "Record":
        counts = _amounts(numbers, "numbers")
        require(counts.shape[1] >= 2, "numbers needs a column for each of at least two ages.")
        ages = counts.columns
        if pd.api.types.is_numeric_dtype(ages):
            ages = ages.sort_values()
            require((np.diff(ages) == 1).all(), f"The ages {list(ages)} must follow one another.")
        seen = lined_up(counts, counts.index, ages) > 0
        unseen = list(ages[seen.sum(axis=0) < 3])
        require(not unseen, f"The ages {unseen} have fewer than three counts above zero. Leave them out.")
        surveyed = counts.index[seen.any(axis=1)]
        years = pd.RangeIndex(surveyed[0], surveyed[-1] + 1, name="year")

        def beside(table: pd.DataFrame | None, name: str) -> np.ndarray:
            if table is None:
                return np.zeros((len(years), len(ages)))
            values = lined_up(_amounts(table, name), years, ages)
            require(not np.isnan(values).all(), f"{name} shares no year and age with numbers.")
            return values

        def positive(values: np.ndarray) -> pd.DataFrame:
            return pd.DataFrame(np.where(values > 0, values, np.nan), years, ages)

        sizes, shares = beside(weights, "weights"), beside(maturing, "maturing")
        require(weights is None or (sizes > 0).any(axis=0).all(), "weights needs a value above zero for every age.")
        require(not (shares > 1).any(), "maturing must hold shares from 0 to 1.")
        usual = np.nansum(shares, axis=0) / np.maximum(np.isfinite(shares).sum(axis=0), 1)
        return cls(
            positive(lined_up(counts, years, ages)),
            None if weights is None else positive(sizes),
            np.maximum(1 - np.where(np.isnan(shares), usual, shares), LEAST_LEFT),
            np.nan_to_num(beside(catches, "catches")),
        )

    @property
    def sizes(self) -> np.ndarray:
        """What a fish counts for in the stock: its weight, or else 1."""
        return np.ones(self.numbers.shape) if self.weights is None else self.weights.to_numpy()

    @cached_property
    def exposed(self) -> np.ndarray:
        """The immature fish that are alive at mid-year, when the catch is taken, if they survive as usual."""
        counts = self.numbers.to_numpy()
        immature = np.exp(bridged(np.log(counts))) * self.staying
        usual = pd.DataFrame(counts[1:, 1:] / immature[:-1, :-1]).median()
        return immature * np.sqrt(np.fmin([*usual, 1], 1))

    @cached_property
    def uncaught(self) -> np.ndarray:
        """The share of the immature fish that the fishery leaves."""
        return np.maximum(1 - self.catches / self.exposed, LEAST_LEFT) if self.catches.any() else 1 - self.catches


def _amounts(table: pd.DataFrame, name: str) -> pd.DataFrame:
    table = yearly(table, name)
    if (negative := (table.to_numpy() < 0).any(axis=1)).any():
        raise InputError(f"{name} is negative in {list(table.index[negative])}.")
    return table
