"""Readers' own files: yearly tables, surveys by length and age, and catches."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import ages, cells, meaning, months, values
from capelin_lib.tables.options import Options, hint
from capelin_lib.tables.parsing import Table, parse, with_numbers

LOG = logging.getLogger("capelin_lib.data")
YEARLY, LENGTH_AGE, CATCHES = ("year",), ("year", "length", "age"), ("year", "age", "month")  # what names a row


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

    A long table of year, age and value gives a column for each age, as ``"1"``, ``"2"``, ``"3+"``; or, with several
    columns of values, as ``"number 1"``, ``"weight 1"``. A Lowestoft fleet's counts are divided by its effort.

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
    options = Options(sheet, decimal, year_column, missing, stock, monthly_mean)
    return _whole(_read(path, options, YEARLY), warn=True)


def read_series(
    path: str | Path, column: str = "", *, min_years: int = 1, signed: bool = False, **options: Any
) -> pd.Series:
    """Read one column of a yearly table, from its first value to its last, with NaN in the years between.

    ``column`` may be left empty if the file has only one column of numbers. Any fault in the column is an error,
    and so are fewer than ``min_years`` values, and a negative value unless ``signed``. The other columns do not
    matter. The ``options`` are those of `read_table`.
    """
    table = _read(path, Options(**options), YEARLY)
    name = values.name(str(column)) if column else _only_column(table)
    require(name != "year", f"{table.path}: the year cannot be the series too. It has {table.listed}.")
    table.require(name, signed=signed)
    series = table.frame[name].set_axis(pd.Index(table.frame["year"])).sort_index().dropna()
    if len(series) < max(min_years, 1):
        rows = table.frame.index
        raise InputError(
            f"{table.path}, rows {rows[0]}–{rows[-1]}, column {name!r}: too short, with {len(series)} "
            f"years of values where at least {min_years} are needed."
        )
    return _noted(series.reindex(pd.RangeIndex(series.index[0], series.index[-1] + 1, name="year")), table)


def read_length_age(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read a survey of year, length, age, number and, optionally, weight, with `read_table`'s ``options``."""
    return _long(_read(path, Options(**options), LENGTH_AGE), LENGTH_AGE)


def read_catches(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read catches of calendar year, age in that year, month (1–12) and number, with `read_table`'s options."""
    return _long(_read(path, Options(**options), CATCHES), CATCHES)


def read_any(path: str | Path, **options: Any) -> pd.DataFrame:
    """Read a file in whichever of the three formats its columns show, with the year as a column.

    The ``options`` are those of `read_table`.
    """
    table = _read(path, Options(**options), ())
    if (keys := _keys(table)) != YEARLY:
        kind = "a survey by length and age" if keys == LENGTH_AGE else "catches by month"
        LOG.info("%s: By the names of its columns it is read as %s.", path, kind)
        return _long(table, keys)
    return _whole(table, warn=False).reset_index()


def _keys(table: Table) -> tuple[str, ...]:
    """Those of the format that the names of the columns show."""
    return next((keys for keys in (LENGTH_AGE, CATCHES) if {*keys, "number"} <= set(table.raw)), YEARLY)


def _read(path: str | Path, options: Options, keys: tuple[str, ...]) -> Table:
    """The table, which is shared with later calls and must not be changed. With no ``keys``, its columns decide."""
    path = Path(path).expanduser()
    return _parsed(path, cells.content_of(path), replace(options, missing=tuple(options.codes)), keys)


@lru_cache(maxsize=6)  # by the file's bytes, so an edited file is never taken for the old one
def _parsed(path: Path, content: bytes, options: Options, keys: tuple[str, ...]) -> Table:
    written = meaning.in_use(parse(path, content, options))
    meaning.check_header(written)
    if (keys or _keys(written)) != YEARLY:
        return with_numbers(_without_prefixes(written))
    if options.monthly_mean:
        table = months.yearly_mean(with_numbers(written))
    else:
        table = with_numbers(ages.spread(written, age) if (age := ages.column(written.raw)) else written)
    table.refuse_repeats(["year"])
    return replace(table, notes=table.notes + meaning.changes(written))


def _without_prefixes(table: Table) -> Table:
    """Gadget writes a length of 7 as len7, and an age of 2 as age2."""
    named = table.raw.filter(["length", "age"])
    bare = named.replace(r"(?i)^(len|length|age)[ _]?(?=\d)", "", regex=True)
    if not bare.equals(named):
        table.notes.append("A label such as len7 is read as 7. A length is taken as the middle of its class.")
    return replace(table, raw=table.raw.assign(**bare))


def _sound(table: Table) -> list[str]:
    counts = table.frame.select_dtypes("number").count()
    return [name for name, count in counts.items() if count and name not in ("year", *table.faults)]


def _only_column(table: Table) -> str:
    numeric = [*table.faults, *_sound(table)]
    if len(numeric) != 1:
        plain = not (table.origins or table.grid.lowestoft or table.options.monthly_mean)
        monthly = plain and months.columns(table)
        advice = f" For a mean of its months, use {hint('monthly_mean')}." if monthly else ""
        raise InputError(f"{table.path}: say which column to use. It has {table.listed}.{advice}")
    return numeric[0]


def _whole(table: Table, *, warn: bool) -> pd.DataFrame:
    notes, usable = [], table.faults and _sound(table)
    for name, (row, problem) in table.faults.items():
        if not usable:
            raise table.fault(row, name, problem)
        where = f"{table.grid.line} {table.origin(row, name)[0]}"
        notes.append(f"A run cannot use {name!r} as it stands. In {where}, {problem}")
        if warn:
            warnings.warn(str(table.fault(row, name, problem)), stacklevel=3)
    return _noted(table.frame.set_index("year").sort_index(), table, notes)


def _noted(found: Any, table: Table, more: Sequence[str] = ()) -> Any:
    found = found.copy()  # which shares no values with the cache
    for note in [*table.notes, *more]:
        found.attrs.setdefault("notes", []).append(note)
        LOG.info("%s: %s", table.path, note)
    return found


def _long(table: Table, keys: tuple[str, ...]) -> pd.DataFrame:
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
    table.refuse_repeats(list(keys))
    rest = ", ".join(repr(name) for name in frame if name not in columns)
    notes = meaning.changes(table)
    if rest:
        notes.append(f"That format has no use for {rest}, which is passed over.")
    tidy = frame[columns].astype(dict.fromkeys(whole, int)).sort_values(list(keys), ignore_index=True)
    return _noted(tidy, table, notes)
