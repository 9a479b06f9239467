"""A long table of year, age and value, as FLR and databases write it, with a column for each age."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import stocks, values
from capelin_lib.tables.cells import MAX_COLUMNS
from capelin_lib.tables.layout import AGE_NAME
from capelin_lib.tables.parsing import Table

LABEL = r"\d{1,2}\+?"
VALUE_NAMES = ("data", "value", "number")
TIMES = ("month", "day", "cohort", "yearclass", "year class", "year_class")  # numbers, but not values


def column(raw: pd.DataFrame) -> str:
    """The column of ages, if they are why the years repeat. A mean age is a value like any other."""
    for name in filter(AGE_NAME.fullmatch, raw):
        labels = raw[name].map(_label)
        if labels.str.fullmatch(LABEL).mean() >= 0.5 and labels.groupby(raw["year"]).nunique().max() > 1:
            return name
    return ""


def spread(table: Table, age: str) -> Table:
    """A row for each year, from a table whose cells have not yet been read as numbers."""
    raw = table.raw.assign(**{age: table.raw[age].map(_label)})
    ageless = raw[age].map(values.is_missing) | raw[age].isin(map(_label, table.options.codes))
    if ageless.any():
        table.notes.append(f"Rows with no age are passed over, the first being row {ageless.idxmax()}.")
    raw = raw[~ageless]
    require(len(raw), f"{table.path}: no row has an age.")
    if (odd := ~raw[age].str.fullmatch(rf"{LABEL}|total|all|sum")).any():
        cell = table.raw.at[odd.idxmax(), age]
        advice = table.options.unread(cell).replace("0.6 or -0.6", "3 or 4+")
        raise table.fault(odd.idxmax(), age, f"{cell!r} is not an age. {advice}")
    replace(table, frame=raw, raw=raw).refuse_repeats(["year", age])
    measures, yearly = _roles(table, raw, age)
    ages = sorted(raw[age].unique(), key=lambda label: (len(label.rstrip("+")), label))
    require(len(ages) * len(measures) <= MAX_COLUMNS, f"{table.path}: too large, at over {MAX_COLUMNS:,} columns.")
    years = raw.drop_duplicates("year")
    places = dict(zip(years["year"], years.index, strict=True))  # a year's first row stands for it
    cells, origins = dict[str, dict[int, Any]](), {}
    for measure in measures:
        names = {label: f"{measure} {label}" if len(measures) > 1 else label for label in ages}
        cells |= {name: dict.fromkeys(places.values(), "") for name in names.values()}
        for row, year, label, cell in raw[["year", age, measure]].itertuples():
            cells[names[label]][places[year]], origins[places[year], names[label]] = cell, (row, measure)
    wide = years[["year"]].join(pd.DataFrame(cells, dtype=object)).join(years[yearly])
    table.notes.append(f"It has a row for each year and age, and gets a column per age of {_listed(measures)}.")
    if unused := [name for name in raw if name not in ("year", age, *measures, *yearly)]:
        table.notes.append(f"Passed over, as labels or constants: {_listed(unused)}.")
    return replace(table, frame=wide, raw=wide, origins=origins)


def _roles(table: Table, raw: pd.DataFrame, age: str) -> tuple[list[str], list[str]]:
    """The columns that have a value for each age, and those with one for the year, such as a temperature."""
    words = raw.drop(columns=["year", age]).map(values.name)
    by_age = list(words.columns[words.groupby(raw["year"]).nunique().max() > 1])
    if mixed := [name for name in by_age if stocks.KEY_NAME.fullmatch(name)]:
        advice = stocks.offer(raw, ["year", age], mixed, table.options.stock)
        raise InputError(f"{table.path}: the ages of one year differ in {_listed(mixed)}. {advice}")
    numeric = [
        name
        for name in words
        if name not in TIMES and not stocks.KEY_NAME.fullmatch(name) and any(map(values.readings, words[name]))
    ]
    require(numeric, f"{table.path}: has no column of numbers beside the year and {age!r}.")
    measures = [name for name in numeric if name in by_age or name in VALUE_NAMES] or numeric[-1:]
    return measures, [name for name in numeric if name not in measures and words[name].nunique() > 1]


def _label(cell: Any) -> str:
    """``3`` for 3.0, "Age 3" or R's X3, and ``4+`` for a plus group."""
    if found := values.readings(cell):
        return f"{min(found.values()):g}"
    match = re.fullmatch(r"(?:age|a|x)?[ _.]?(\d{1,2})[ _]?(\+|plus)?", values.name(cell))
    return f"{int(match[1])}{'+' * bool(match[2])}" if match else values.name(cell)


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))
