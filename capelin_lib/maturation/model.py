"""The maturation model: who matures, who is left a year later, and how likely the next survey is."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads its slow `stats` only when that is used
from numpy.typing import ArrayLike

from capelin_lib.errors import require

FLOOR = 5e-5


def ogive(length: ArrayLike, p1: ArrayLike, p2: ArrayLike) -> np.ndarray:
    """Return the share that matures at ``length``, in cm: ``1 / (1 + exp(4 p₁ (p₂ − length)))``.

    It is a half at the length ``p2``, where its slope is ``p1`` per cm.

    >>> from capelin_lib import maturation
    >>> maturation.ogive([12, 14, 16], p1=0.35, p2=14).round(2).tolist()
    [0.06, 0.5, 0.94]
    """
    exponent = 4 * np.asarray(p1) * (np.asarray(p2) - np.asarray(length, float))
    return 1 / (1 + np.exp(np.minimum(exponent, 700)))  # any larger would overflow


def immature(numbers: ArrayLike, lengths: ArrayLike, p1: ArrayLike, p2: ArrayLike) -> np.ndarray:
    """Return the fish that do not mature, summed over the last axis of ``numbers``, whose classes have these
    ``lengths``.

    The units and the parameters are as for `ogive`.
    """
    staying = ogive(lengths, -np.asarray(p1)[..., None], np.asarray(p2)[..., None])
    return (np.asarray(numbers) * staying).sum(axis=-1)


def project(numbers: ArrayLike, catches: ArrayLike, p3: ArrayLike) -> np.ndarray:
    """Return the ``numbers`` a year later, by Pope's approximation: ``N exp(−12 p₃) − Σ Cₖ exp(−(12.5 − k) p₃)``.

    ``p3`` is the mortality per month. The last axis of ``catches`` holds the twelve months, each caught at its
    middle. Catches are in the unit of the numbers.
    """
    p3 = np.asarray(p3)
    return numbers * np.exp(-12 * p3) - (catches * np.exp(-(11.5 - np.arange(12)) * p3[..., None])).sum(axis=-1)


def smooth_floor(numbers: ArrayLike, floor: float) -> np.ndarray:
    """Return ``numbers`` kept positive: below the ``floor`` ε, in their unit, N becomes
    ``ε (1 + exp(N/ε − 1)) / 2``.
    """
    numbers = np.asarray(numbers)
    return np.where(numbers >= floor, numbers, floor / 2 * (1 + np.exp(np.minimum(numbers / floor, 1) - 1)))


@dataclass(frozen=True, eq=False)
class Cohorts:
    """One age in each year's survey, beside the same fish a year later. Get one from `cohorts`."""

    numbers: pd.DataFrame = field(repr=False)  #: by year and length
    catches: pd.DataFrame = field(repr=False)  #: by year, in the twelve months after the survey
    observed: pd.Series = field(repr=False)  #: by year, the next survey's count of the next age
    floor: float  #: ε of `smooth_floor`, in the unit of the numbers
    set_aside: dict[int, str]  #: the years that cannot be used, each with the reason

    def predict(self, p1: ArrayLike, p2: ArrayLike, p3: ArrayLike) -> np.ndarray:
        """Return the next survey of each cohort, for ``p1`` per cm, ``p2`` in cm and ``p3`` per month.

        The parameters broadcast against the years, which are the last axis.
        """
        left = immature(self.numbers.to_numpy(), self.numbers.columns.to_numpy(), p1, p2)
        return smooth_floor(project(left, self.catches.to_numpy(), p3), self.floor)

    def negative_log_likelihood(self, p1: ArrayLike, p2: ArrayLike, p3: ArrayLike, nu: float) -> float:
        """Return that of the observations, as gamma variables with the predicted means and shape ``nu``.

        Its constant is included. The other arguments are as for `Cohorts.predict`.
        """
        return float(-scipy.stats.gamma.logpdf(self.observed, nu, scale=self.predict(p1, p2, p3) / nu).sum())


def cohorts(
    survey: pd.DataFrame,
    age: int,
    *,
    catches: pd.DataFrame | None = None,
    years: Iterable[int] | None = None,
    floor: float = FLOOR,
    first_month: int = 10,
) -> Cohorts:
    """Pair each year's fish of one age with their catches and with the next year's survey. Returns `Cohorts`.

    A year is set aside, and listed, if either survey is missing or found none of the cohort: the gamma
    distribution gives a zero no likelihood.

    Parameters
    ----------
    survey
        Rows of year, length, age and number. A length class without a row is empty.
    age
        The age in the first of the two surveys.
    catches
        Rows of calendar year, age in that year, month and number. A month without a row has no catch.
    years
        The years of the first survey. By default, all but the last.
    floor
        ε of `smooth_floor`, in the unit of the numbers.
    first_month
        The first month after the survey, from 2 to 12. Fish turn a year older on 1 January.
    """
    survey = _floats(survey, ["year", "length", "age", "number"], "survey")
    require(floor > 0, "The floor must be above zero.")
    require(2 <= first_month <= 12, "first_month must be from 2 to 12.")
    for needed in age, age + 1:
        require((survey["age"] == needed).any(), f"The survey has no fish of age {needed}.")
    first, last = int(survey["year"].min()), int(survey["year"].max())
    index = pd.Index(range(first, last) if years is None else sorted(set(years)), name="year", dtype=int)
    numbers = survey[survey["age"] == age].groupby(["year", "length"])["number"].sum().unstack()
    numbers = numbers.reindex(index).fillna(0.0)
    observed = survey[survey["age"] == age + 1].groupby("year")["number"].sum().reindex(index + 1).set_axis(index)
    surveyed, set_aside = set(survey["year"].unique()), {}
    for year, start, end in zip(index, numbers.sum(axis=1), observed, strict=True):
        if not (start > 0 and end > 0):
            when, which = (year + 1, age + 1) if start > 0 else (year, age)
            set_aside[year] = f"no fish of age {which} in {when}" if when in surveyed else f"no survey in {when}"
    kept = index.difference(list(set_aside))
    require(len(kept), f"No year has fish of age {age} that are seen again a year later.")

    taken = np.zeros((len(kept), 12))
    if catches is not None:
        catches = _floats(catches, ["year", "age", "month", "number"], "catches")
        new_year = catches["month"] < first_month  # these fish were surveyed the year before, a year younger
        cohort = catches.assign(year=catches["year"] - new_year)[catches["age"] - new_year == age]
        monthly = cohort.groupby(["year", "month"])["number"].sum().unstack(fill_value=0.0)
        taken = monthly.reindex(kept, columns=np.roll(range(1, 13), 1 - first_month), fill_value=0.0).to_numpy()
    return Cohorts(numbers.loc[kept], pd.DataFrame(taken, kept), observed[kept], floor, set_aside)


def maturing_biomass(survey: pd.DataFrame, p1: float | pd.Series, p2: float | pd.Series) -> pd.Series:
    """Return each year's Σ number × weight × ogive, over the rows of ``survey``, in the unit of number × weight.

    ``p1``, per cm, and ``p2``, in cm, are each one value or a Series by year.
    """
    fish = _floats(survey, ["year", "length", "number", "weight"], "survey")
    by_row: list[Any] = [fish["year"].map(p) if isinstance(p, pd.Series) else p for p in (p1, p2)]
    maturing = fish["number"] * fish["weight"] * ogive(fish["length"], *by_row)
    return maturing.groupby(survey["year"]).sum(min_count=1)


def _floats(table: pd.DataFrame, columns: list[str], name: str) -> pd.DataFrame:
    """These columns as plain floats, whatever type they were read as."""
    require(set(columns) <= set(table), f"The {name} table needs the columns {', '.join(columns)}.")
    table = table[columns].astype(float)
    require((table["number"] >= 0).all(), f"The {name} table has a negative or missing number.")
    return table
