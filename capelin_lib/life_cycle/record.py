"""A stock's tables at age, checked and lined up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from capelin_lib._series import at_age
from capelin_lib.errors import require

LEAST_LEFT = 0.05  # neither spawning nor catch is taken to leave a smaller share of a year class


def from_survey(
    survey: pd.DataFrame,
    *,
    ages: Sequence[int],
    mature_length: float | None = None,
    catches: pd.DataFrame | None = None,
    first_month: int = 10,
) -> dict[str, pd.DataFrame]:
    """Turn a survey by length and age into keywords for `fit` and `anatomy`.

    Fish of ``mature_length`` and over count as maturing. ``catches`` has rows of calendar year, age, month and
    number, and ``first_month`` is the month after the survey.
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
    table = pd.DataFrame(table)
    years = table.index
    require(
        pd.api.types.is_numeric_dtype(years) and (years.to_numpy() % 1 == 0).all(),
        f"{name} must be indexed by whole years.",
    )
    require(years.is_unique, f"{name} repeats the years {list(years[years.duplicated()])}.")
    require(table.columns.is_unique, f"{name} repeats a column's name.")
    require(all(map(pd.api.types.is_numeric_dtype, table.dtypes)), f"{name} must hold only numbers.")
    table = table.astype(float).set_axis(years.astype(int)).sort_index()
    require(not np.isinf(table.to_numpy()).any(), f"{name} has an infinite value.")
    return table


@dataclass(frozen=True, eq=False)
class Record:
    """Every table has the same ages, and a row for every year from the first count to the last."""

    numbers: pd.DataFrame  # NaN for a gap, and for a count of zero, which has no logarithm
    weights: pd.DataFrame | None
    staying: pd.DataFrame  # the share that does not leave to spawn before the next survey
    catches: pd.DataFrame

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
        if pd.api.types.is_numeric_dtype(counts.columns):
            counts = counts.sort_index(axis=1)
            require((np.diff(counts.columns) == 1).all(), f"The ages {list(counts)} must follow one another.")
        counts = counts.where(counts > 0).dropna(how="all")
        unseen = list(counts.columns[counts.count() < 3])
        require(not unseen, f"The ages {unseen} have fewer than three counts above zero. Leave them out.")
        counts = counts.reindex(pd.RangeIndex(counts.index[0], counts.index[-1] + 1, name="year"))

        def beside(table: pd.DataFrame | None, name: str) -> pd.DataFrame:
            if table is None:
                return pd.DataFrame(np.nan, counts.index, counts.columns)
            aligned = _amounts(table, name).reindex_like(counts)
            require(aligned.notna().any(axis=None), f"{name} shares no year and age with numbers.")
            return aligned

        sizes, shares = beside(weights, "weights"), beside(maturing, "maturing")
        sizes = sizes.where(sizes > 0)
        require(weights is None or sizes.notna().any().all(), "weights needs a value above zero for every age.")
        require(not (shares > 1).any(axis=None), "maturing must hold shares from 0 to 1.")
        staying = (1 - shares.fillna(shares.mean()).fillna(0.0)).clip(lower=LEAST_LEFT)
        return cls(counts, None if weights is None else sizes, staying, beside(catches, "catches").fillna(0.0))

    @property
    def sizes(self) -> np.ndarray:
        """What a fish counts for in the stock: its weight, or else 1."""
        return np.ones(self.numbers.shape) if self.weights is None else self.weights.to_numpy()

    @cached_property
    def exposed(self) -> pd.DataFrame:
        """The immature fish that are alive at mid-year, when the catch is taken, if they survive as usual."""
        immature = np.exp(np.log(self.numbers).interpolate(limit_direction="both")) * self.staying
        usual = (self.numbers.shift(-1).shift(-1, axis=1) / immature).median()
        return immature * np.sqrt(usual.fillna(1.0).clip(upper=1.0))

    @cached_property
    def uncaught(self) -> pd.DataFrame:
        """The share of the immature fish that the fishery leaves."""
        if not self.catches.to_numpy().any():
            return 1 - self.catches
        return (1 - self.catches / self.exposed).clip(lower=LEAST_LEFT)


def _amounts(table: pd.DataFrame, name: str) -> pd.DataFrame:
    table = yearly(table, name)
    negative = table.index[(table < 0).any(axis=1)]
    require(not len(negative), f"{name} is negative in {list(negative)}.")
    return table
