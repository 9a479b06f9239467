"""A reader's stock by age, and the collapses of any stock."""

import re
from typing import TypeVar

import pandas as pd

from capelin_lib import require
from support.parameters import Parameters

COLLAPSE_SHARE = 0.4  # of the mean, which is about what the survey's threshold is
Totals = TypeVar("Totals", pd.Series, pd.DataFrame)  # by year, of one record or of many


def numbers_at_age(given: Parameters, min_years: int) -> pd.DataFrame:
    """The ``age_columns``; or, if no column is named, those called age1, n2, 3 and the like."""
    names = given.several("age_columns", str)
    if not names:
        names = [name for name in given.table() if re.fullmatch(r"(age|n|a|x)?[ _.]?\d{1,2}", name)]
    columns = [given.series(name, min_years=min_years) for name in names]
    return pd.DataFrame(dict(zip(ages_of(names), columns, strict=True))).sort_index().sort_index(axis=1)


def ages_of(names: list[str]) -> list[int]:
    """The ages in the columns' names. Names without one each are taken as ages 1, 2, 3 and so on."""
    found = [re.findall(r"\d+", name) for name in names]
    if not all(len(digits) == 1 for digits in found):
        return list(range(1, len(names) + 1))
    ages = [int(digits[0]) for digits in found]
    steps = {older - younger for younger, older in zip(sorted(ages), sorted(ages)[1:], strict=False)}
    require(steps <= {1}, f"age_columns must hold successive ages, each once, and not {ages}.")
    return ages


def weights_at_age(given: Parameters, numbers: pd.DataFrame) -> pd.DataFrame | None:
    names = given.several("weight_columns", str)
    if not names:
        return None
    ages = ages_of(given.several("age_columns", str)) or list(numbers)
    require(len(names) == len(ages), f"weight_columns needs a column for each of the ages {ages}, in that order.")
    ages = ages_of(names) if set(ages_of(names)) == set(ages) and re.search(r"\d", names[0]) else ages
    columns = [given.series(name) for name in names]
    return pd.DataFrame(dict(zip(ages, columns, strict=True))).reindex_like(numbers)


def covariates(given: Parameters, min_years: int) -> dict[str, pd.Series]:
    names = given.several("covariates", str)
    return {name: given.series(name, min_years=min_years, signed=True) for name in names}


def require_no_columns(given: Parameters) -> None:
    for name in "age_columns", "weight_columns", "covariates":
        require(not given.several(name, str), f"{name} needs a data_file.")


def collapses(total: pd.Series, threshold: float) -> list[pd.Index]:
    """The years of each spell under the threshold. A gap in the record does not end one."""
    low = total.dropna() < threshold
    return [spell.index for _, spell in low[low].groupby((~low).cumsum()[low])]


def first_years(total: Totals, threshold: float) -> Totals:
    """Whether a collapse begins, by year. One that is under way when the record opens has no known first year."""
    low = (total.ffill().fillna(-1.0) < threshold).astype(bool)
    return low & ~low.shift(fill_value=True)


def longest(spells: list[pd.Index]) -> list[pd.Index]:
    """The eight longest, in order of time. A figure has no room for more."""
    return sorted(sorted(spells, key=len)[-8:], key=min)
