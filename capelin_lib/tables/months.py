"""A yearly mean from a table of months."""

from dataclasses import replace

import pandas as pd

from capelin_lib.errors import InputError
from capelin_lib.tables import stocks
from capelin_lib.tables.columns import fill_advice, fill_values
from capelin_lib.tables.parsing import Table

NAMES = ["january", "february", "march", "april", "may", "june"]
NAMES += ["july", "august", "september", "october", "november", "december"]


def columns(table: Table) -> list[str]:
    """The twelve columns of months: by their English names, by their numbers, or as all that there are."""
    names = [name for name in table.frame if name != "year"]
    by_name = [name for month in NAMES for name in names if len(name) > 2 and month.startswith(name.rstrip("."))]
    by_number = [name for name in names if name.lstrip("m0") in map(str, range(1, 13))]
    return next((found for found in (by_name, by_number, names) if len(found) == 12), [])


def yearly_mean(table: Table) -> Table:
    """Twelve columns become one called ``mean``, or twelve rows become one. A year that lacks a month has none."""
    frame, months, options = table.frame, columns(table), table.options
    if months and frame["year"].is_unique:
        for name in months:
            table.require(name, signed=True)
        if "none" not in options.codes and len(fills := fill_values(frame[months].stack().dropna())):
            row, month = fills.index[0]
            raise table.fault(row, month, fill_advice(fills.iloc[0], options))
        table.notes.append(f"'mean' is the mean of {months[0]!r} to {months[-1]!r}, in the years with all twelve.")
        mean = frame[months].mean(axis=1, skipna=False)
        return replace(table, frame=frame.drop(columns=months).assign(mean=mean))
    years = frame.select_dtypes("number").drop(columns=table.counters, errors="ignore").groupby("year", sort=False)
    if years.size().max() != 12:
        advice = stocks.advice(table.raw, ["year", *table.counters], options.stock)
        problem = "a monthly mean needs twelve columns, or twelve rows, for a year."
        raise InputError(f"{table.path}: {problem} {advice}".strip())
    table.notes.append("Each value is the mean of its year's twelve rows, in the years that have all twelve.")
    means = years.mean().where(years.count() == 12).reset_index()
    return replace(table, frame=pd.DataFrame(means).set_axis(frame.index[~frame["year"].duplicated()]))
