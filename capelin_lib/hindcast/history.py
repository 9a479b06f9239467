"""What a forecaster is allowed to know."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from capelin_lib._series import at_age


@dataclass(frozen=True, eq=False)
class History:
    """A stock's record. Biomass is number × weight, in whatever unit that makes."""

    survey: pd.DataFrame = field(repr=False)  #: rows of year, length, age, number and weight
    collapse: float  #: the total biomass under which the stock has collapsed
    catches: pd.DataFrame | None = field(default=None, repr=False)  #: rows of year, age, month and number
    covariates: pd.DataFrame | None = field(default=None, repr=False)  #: other series, indexed by year

    def until(self, year: int) -> "History":
        """A copy that holds nothing from after this year."""
        return replace(
            self,
            survey=self.survey[self.survey["year"] <= year],
            catches=None if self.catches is None else self.catches[self.catches["year"] <= year],
            covariates=None if self.covariates is None else self.covariates[self.covariates.index <= year],
        )

    def since(self, year: int) -> "History":
        """A copy without the surveys before this year."""
        return replace(self, survey=self.survey[self.survey["year"] >= year])

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """Numbers by year and age."""
        return at_age(self.survey, self.survey["number"])

    @cached_property
    def biomass(self) -> pd.DataFrame:
        """Biomass by year, with one column per age and then ``total``."""
        table = at_age(self.survey, self.survey["number"] * self.survey["weight"])
        return table.assign(total=table.sum(axis=1))

    def ahead(self, steps: int) -> pd.Index:
        """The years after the last survey."""
        first = self.survey["year"].max() + 1
        return pd.RangeIndex(first, first + steps, name="year")
