"""Readers' own files: yearly tables, surveys by length and age, and catches."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import months, stocks, values
from capelin_lib.tables.options import Options, hint
from capelin_lib.tables.parsing import Table, parse


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    year_column: str | int | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    stock: str | None = None,
    monthly_mean: bool = False,
) -> pd.DataFrame:
    """Read a table with one row per year, from text, a Lowestoft file, or an xlsx, xls or ods workbook.

    Parameters
    ----------
    path
        The file. A title above the table and notes below it are passed over.
    sheet
        The sheet, if several hold a table; or the fleet, in a Lowestoft file of several.
    decimal
        ``"."`` or ``","``, if the file leaves it open whether ``1,234`` is about one or about a thousand.
    year_column
        The name of the column of years, or its number, counting from 1.
    missing
        One or more codes for a missing value, such as -999. With ``"none"``, what looks like a code is real.
    stock
        Keep only the rows that hold this value, as ``"north"`` or ``"area=4"``. Semicolons part several.
    monthly_mean
        Turn twelve columns of months into one called ``mean``, or twelve rows for each year into one.

    Returns
    -------
    pandas.DataFrame
        Indexed by year in rising order, with names in lower case and NaN for missing values. Its
        ``attrs["notes"]`` lists whatever was inferred.

    Raises
    ------
    InputError
        With the file, row and column of whatever cannot be read in exactly one way. A fault in one column of
        several is only a warning: its fill values become NaN, or else the column stays text.
    """
    return _whole(_yearly(path, Options(sheet, decimal, year_column, missing, stock, monthly_mean)), warn=True)


def read_series(
    path: str | Path, column: str = "", *, min_years: int = 1, signed: bool = False, **options: Any
) -> pd.Series:
    """Read one column of a yearly table, from its first value to its last, with NaN in the years between.

    ``column`` may be left empty if the file has only one column of numbers. Any fault in the column is an error,
    and so are fewer than ``min_years`` values, and a negative value unless ``signed``. The other columns do not
    matter. The ``options`` are those of `read_table`.
    """
    table = _yearly(path, Options(**options))
    numeric = [name for name in table.frame if name in table.faults or name in _sound(table)]
    if not column and len(numeric) != 1:
        advice = f" For a mean of its months, use {hint('monthly_mean')}." if months.columns(table) else ""
        raise InputError(f"{table.path}: say which column to use. It has {table.listed}.{advice}")
    name = values.name(column) if column else numeric[0]
    require(name != "year", f"{table.path}: the year cannot be the series too. It has {table.listed}.")
    table.require(name, signed=signed)
    series = table.frame.set_index("year")[name].sort_index().dropna()
    if len(series) < max(min_years, 1):
        rows = table.frame.index
        raise InputError(
            f"{table.path}, rows {rows[0]}–{rows[-1]}, column {name!r}: too short, with {len(series)} "
            f"years of values where at least {min_years} are needed."
        )
    return _noted(series.reindex(pd.RangeIndex(series.index[0], series.index[-1] + 1, name="year")), table)


def read_length_age(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read a survey with the columns year, length, age, number and, optionally, weight.

    The ``options`` are those of `read_table`.
    """
    return _long(parse(path, Options(**options)), ["year", "length", "age"])


def read_catches(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read catches with the columns year (calendar), age (in that year), month (1–12) and number.

    The ``options`` are those of `read_table`.
    """
    return _long(parse(path, Options(**options)), ["year", "age", "month"])


def read_any(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read a file in whichever of the three formats its columns show, with the year as a column."""
    table = parse(path, Options(**options))
    for keys in (["year", "length", "age"], ["year", "age", "month"]):
        if set(keys) <= set(table.frame):
            return _long(table, keys)
    return _whole(_yearly(path, Options(**options)), warn=False).reset_index()


def _yearly(path: str | Path, options: Options) -> Table:
    table = parse(path, options)
    table = months.yearly_mean(table, options) if options.monthly_mean else table
    _refuse_repeats(table, ["year"])
    return table


def _sound(table: Table) -> list[str]:
    numbers = table.frame.drop(columns="year").select_dtypes("number")
    return [name for name in numbers if numbers[name].notna().any() and name not in table.faults]


def _whole(table: Table, *, warn: bool) -> pd.DataFrame:
    for name, (row, problem) in table.faults.items():
        if not _sound(table):
            raise table.fault(row, name, problem)
        table.note(f"A run cannot use {name!r} as it stands. In {table.grid.line} {row}, {problem}")
        if warn:
            warnings.warn(str(table.fault(row, name, problem)), stacklevel=3)
    return _noted(table.frame.set_index("year").sort_index(), table)


def _noted(found: Any, table: Table) -> Any:
    if table.notes:
        found.attrs["notes"] = list(table.notes)
    return found


def _long(table: Table, keys: list[str]) -> pd.DataFrame:
    frame, whole = table.frame, [key for key in keys if key != "length"]
    columns = [*keys, "number", *(["weight"] if "length" in keys and "weight" in frame else [])]
    for name in columns:
        table.require(name, signed=False)
        if name != "weight":
            table.refuse(name, frame[name].isna(), "is missing. Give a value, or leave the row out.")
        if name in whole:
            table.refuse(name, frame[name] % 1 != 0, "is not a whole number.")
    if "month" in keys:
        table.refuse("month", ~frame["month"].between(1, 12), "is not a month from 1 to 12.")
    _refuse_repeats(table, keys)
    return _noted(frame[columns].astype(dict.fromkeys(whole, int)).sort_values(keys, ignore_index=True), table)


def _refuse_repeats(table: Table, keys: list[str]) -> None:
    rows = table.frame[keys]
    if (again := rows.duplicated()).any():
        row = again.idxmax()
        first = (rows == rows.loc[row]).all(axis=1).idxmax()
        what = ", ".join(f"{key} {rows.at[row, key]:g}" for key in keys)
        counters = months.counters(table.frame) if len(keys) == 1 else []
        advice = stocks.advice(table.frame.drop(columns=counters), tuple(keys))
        if len(keys) == 1 and rows.value_counts().max() == 12 and (counters or not advice):
            advice = f"If the rows are months, use {hint('monthly_mean')}."
        raise table.fault(row, "year", f"{what} is repeated from {table.grid.line} {first}. {advice}".strip())
