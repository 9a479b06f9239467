"""Yearly series: making them from a survey, resampling them, and the checks that every method needs."""

import numpy as np
import pandas as pd

from capelin_lib.errors import InputError, require


def at_age(survey: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Values for the rows of a survey by length and age, summed into a year × age table."""
    return values.astype(float).groupby([survey["year"], survey["age"]]).sum().unstack(fill_value=0.0)


def block_draws(count: int, block: int, replicates: int, rng: np.random.Generator) -> np.ndarray:
    """Rows of ``count`` places, drawn in runs of ``block`` that wrap around, so as to keep autocorrelation."""
    firsts = rng.integers(count, size=(replicates, count, 1))
    return (firsts + np.arange(block)).reshape(replicates, -1)[:, :count] % count


def observations(series: pd.Series, minimum: int) -> pd.Series:
    """The values that are present, as floats in order of year."""
    require(isinstance(series, pd.Series), "Pass a pandas Series indexed by year.")
    name = "The series" if series.name is None else f"The series {series.name!r}"
    require(pd.api.types.is_numeric_dtype(series.index), f"{name} must be indexed by year.")
    require(pd.api.types.is_numeric_dtype(series), f"{name} must hold numbers.")
    if not series.index.is_unique:
        raise InputError(f"{name} repeats the year {series.index[series.index.duplicated()][0]}.")
    present = series.dropna() if series.hasnans else series
    present = (present if present.index.is_monotonic_increasing else present.sort_index()).astype(float)
    values = present.to_numpy()
    require(len(values) >= minimum, f"{name} is too short: {len(values)} years, where {minimum} are needed.")
    require(np.isfinite(values).all(), f"{name} is infinite in {present.index[np.abs(values).argmax()]}.")
    require(values.max() > values.min(), f"{name} is constant, so there is nothing to explain.")
    return present
