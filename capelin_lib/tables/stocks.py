"""One stock from a long table of several."""

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import values
from capelin_lib.tables.cells import Grid
from capelin_lib.tables.options import hint


def choose(grid: Grid, raw: pd.DataFrame, choice: str) -> pd.DataFrame:
    """The rows that hold a value, given as VALUE or as COLUMN=VALUE. Semicolons part several."""
    for part in choice.split(";"):
        column, _, value = part.rpartition("=")
        words = raw.drop(columns="year").map(values.name)
        require(
            not column or values.name(column) in words, f"{grid.path}: no column {column!r} to choose a stock by."
        )
        holding = words[[values.name(column)] if column else words.columns] == values.name(value)
        holding = holding.loc[:, holding.any()]
        require(holding.size, f"{grid.path}: no row has {value!r}. {advice(raw)}".strip())
        if holding.T.duplicated().sum() < holding.shape[1] - 1:
            example = hint("stock", f"{holding.columns[0]}={value}")
            raise InputError(f"{grid.path}: {value!r} is in the columns {list(holding)}. Choose as in {example}.")
        raw = raw[holding.iloc[:, 0]]
    return raw


def advice(frame: pd.DataFrame, keys: tuple[str, ...] = ("year",)) -> str:
    """Advice on choosing a stock, if some column of labels is why the years repeat."""
    labels = {}
    for name in frame.columns.difference(keys, sort=False):
        if 1 < frame[name].nunique() <= len(frame) / 2 and frame[name].notna().all():
            labels[name] = frame.duplicated([*keys, name]).sum(), frame[name].nunique()
    best = min(labels, key=labels.__getitem__, default=None)
    if best is None or labels[best][0] >= frame.duplicated(list(keys)).sum():
        return ""
    found = [f"{value:g}" if isinstance(value, float) else str(value) for value in frame[best].unique()]
    shown = ", ".join(found[:12]) + (f" and {len(found) - 12} more" if len(found) > 12 else "")
    choice = f"{best}={found[0]}" if values.readings(found[0]) else found[0]
    return f"The column {best!r} has {shown}. Choose one with {hint('stock', choice)}."
