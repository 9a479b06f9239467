"""Readers' own files: yearly tables, surveys by length and age, and catches."""

from pathlib import Path

import pandas as pd

from capelin_lib.data import layout, values
from capelin_lib.errors import InputError


def read_table(path: str | Path, *, sheet: str | None = None, decimal: str | None = None) -> pd.DataFrame:
    """Read a table with one row per year from CSV, TSV, space-separated text or xlsx.

    Parameters
    ----------
    path
        The file. It needs a header with a year column; a title above and notes below are passed over.
    sheet
        The sheet, if several in a workbook hold a table.
    decimal
        ``"."`` or ``","``, if the file leaves it open whether ``1,234`` is about one or about a thousand.

    Returns
    -------
    pandas.DataFrame
        Indexed by year in rising order, with names in lower case and NaN for missing values.

    Raises
    ------
    InputError
        With the file, row and column of whatever cannot be read in exactly one way.
    """
    return _yearly(layout.parse(path, sheet, decimal))


def read_series(path: str | Path, column: str = "", *, min_years: int = 1, signed: bool = False) -> pd.Series:
    """Read one column of a yearly table, from its first value to its last, with NaN in the years between.

    ``column`` may be left empty if the file has only one column of numbers. Fewer than ``min_years`` values
    is an error, and so is a negative value unless ``signed``.
    """
    table = layout.parse(path)
    frame = _yearly(table)
    numeric = list(frame.select_dtypes("number"))
    if not column and len(numeric) != 1:
        raise InputError(f"{table.path}: say which column to use. It has {_listed(frame)}.")
    name = values.name(column) if column else numeric[0]
    _require(table, name, signed=signed)
    series = frame[name].dropna()
    if len(series) < max(min_years, 1):
        rows = table.frame.index
        raise InputError(
            f"{table.path}, rows {rows[0]}–{rows[-1]}, column {name!r}: too short, with {len(series)} "
            f"years of values where at least {min_years} are needed."
        )
    return series.reindex(pd.RangeIndex(series.index[0], series.index[-1] + 1, name="year"))


def read_length_age(path: str | Path) -> pd.DataFrame:
    """Read a survey with the columns year, length, age, number and, optionally, weight."""
    return _long(layout.parse(path), ["year", "length", "age"])


def read_catches(path: str | Path) -> pd.DataFrame:
    """Read catches with the columns year (calendar), age (in that year), month (1–12) and number."""
    return _long(layout.parse(path), ["year", "age", "month"])


def read_any(path: str | Path, *, sheet: str | None = None, decimal: str | None = None) -> pd.DataFrame:
    """Read a file in whichever of the three formats its columns show, with the year as a column."""
    table = layout.parse(path, sheet, decimal)
    for keys in (["year", "length", "age"], ["year", "age", "month"]):
        if set(keys) <= set(table.frame):
            return _long(table, keys)
    return _yearly(table).reset_index()


def _yearly(table: layout.Table) -> pd.DataFrame:
    _refuse_repeats(table, ["year"])
    return table.frame.set_index("year").sort_index()


def _long(table: layout.Table, keys: list[str]) -> pd.DataFrame:
    frame, whole = table.frame, [key for key in keys if key != "length"]
    columns = [*keys, "number", *(["weight"] if "length" in keys and "weight" in frame else [])]
    for name in columns:
        _require(table, name, signed=False)
        if name != "weight":
            _refuse(table, name, frame[name].isna(), "is missing. Give a value, or leave the row out.")
        if name in whole:
            _refuse(table, name, frame[name] % 1 != 0, "is not a whole number.")
    if "month" in keys:
        _refuse(table, "month", ~frame["month"].between(1, 12), "is not a month from 1 to 12.")
    _refuse_repeats(table, keys)
    return frame[columns].astype(dict.fromkeys(whole, int)).sort_values(keys, ignore_index=True)


def _require(table: layout.Table, name: str, *, signed: bool) -> None:
    if name not in table.frame:
        raise InputError(f"{table.path}: no column {name!r}. It has {_listed(table.frame)}.")
    column = table.frame[name]
    if not pd.api.types.is_numeric_dtype(column):
        _refuse(table, name, column.notna(), "is not a number.")
    if not signed:
        _refuse(table, name, column < 0, "is negative, which an amount cannot be. Write NA if it is missing.")


def _refuse(table: layout.Table, name: str, wrong: pd.Series, problem: str) -> None:
    if wrong.any():
        row = wrong.idxmax()
        cell = table.frame.at[row, name]
        shown = repr(cell) if isinstance(cell, str) else "the value" if pd.isna(cell) else f"{cell:g}"
        raise table.fault(row, name, f"{shown} {problem}")


def _refuse_repeats(table: layout.Table, keys: list[str]) -> None:
    rows = table.frame[keys]
    if (again := rows.duplicated()).any():
        row = again.idxmax()
        first = (rows == rows.loc[row]).all(axis=1).idxmax()
        what = ", ".join(f"{key} {rows.at[row, key]:g}" for key in keys)
        raise table.fault(row, "year", f"{what} is repeated from row {first}.")


def _listed(frame: pd.DataFrame) -> str:
    return ", ".join(map(repr, frame.columns))
