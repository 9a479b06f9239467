"""One stock from a long table of several."""

import re
from typing import Any

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import values
from capelin_lib.tables.cells import Grid
from capelin_lib.tables.layout import AGE_NAME
from capelin_lib.tables.options import hint

KEYS = "stock|species|survey|fleet|flt|gear|vessel|area|region|division|quarter|season|sex|iter"
KEY_NAME = re.compile(rf"(ices|index|sub)?[ _.-]?({KEYS})[ _.]?(id|code|key|name|no)?")


def choose(grid: Grid, raw: pd.DataFrame, choice: str) -> pd.DataFrame:
    """The rows that hold a value, given as VALUE or as COLUMN=VALUE. Semicolons part several."""
    parts = choice.split(";")
    for at, part in enumerate(parts):
        column, value = _condition(part, list(raw))
        require(column or "=" not in part, f"{grid.path}: no column {part.split('=')[0]!r} to choose a stock by.")
        holding = (raw[[column]] if column else raw.drop(columns="year")).map(_word) == _word(value)
        holding = holding.loc[:, holding.any()]
        if not holding.size:
            keys = [name for name in raw if name in ("year", "length", "month") or AGE_NAME.fullmatch(name)]
            way_out = advice(raw, keys, ";".join(parts[:at]))
            raise InputError(f"{grid.path}: no row has {value!r}. {way_out}".strip())
        if (holding.any(axis=1) != holding.all(axis=1)).any():
            parts[at] = f"{min(holding, key=lambda name: not KEY_NAME.fullmatch(name))}={value}"
            example = hint("stock", ";".join(parts))
            raise InputError(f"{grid.path}: {value!r} is in the columns {list(holding)}. Choose as in {example}.")
        raw = raw[holding.iloc[:, 0]]
    return raw


def is_another(row: list[Any], names: list[str], choice: str) -> bool:
    """Whether a damaged row is surely another stock's. Its cells may have shifted, so all are searched."""
    return any(_word(_condition(part, names)[1]) not in map(_word, row) for part in choice.split(";"))


def _condition(part: str, names: list[str]) -> tuple[str, str]:
    for sign in re.finditer("=", part):
        if (column := values.name(part[: sign.start()])) in names and column != "year":
            return column, part[sign.end() :]
    return "", part


def _word(cell: Any) -> str:
    return values.name(cell).replace(";", ",")  # a semicolon parts conditions


def advice(raw: pd.DataFrame, keys: list[str], chosen: str | None) -> str:
    """Advice on choosing a stock, if some columns of labels are why the ``keys`` repeat."""
    words = raw.map(_word)
    most, slack = words.value_counts(keys).max(), {}
    for name in words.columns.difference(keys, sort=False):
        found = words[name].unique()
        if not 1 < len(found) <= max(len(words) / 2, most) or "" in found:
            continue
        numbers = [cell for cell in found if values.readings(cell)]
        if KEY_NAME.fullmatch(name) or not numbers:
            slack[name] = 0
        elif len(found) < 2 * most <= len(words) / 2 and all(re.match(r"\d+(\.0*)?$", cell) for cell in numbers):
            slack[name] = len(words) // 10 + 1  # these may be counts, which tell a few rows apart by chance
    needed = [name for name in slack if not (slack[name] and re.search(r"\d", name))]
    # Those that are not needed go: the least like a label first, and of two alike, the one further right.
    for name in sorted(needed, key=lambda name: (slack[name], not KEY_NAME.fullmatch(name)))[::-1]:
        rest = [other for other in needed if other != name]
        if words.duplicated(keys + rest).sum() <= words.duplicated(keys + needed).sum() + slack[name]:
            needed = rest
    return offer(raw, keys, needed, chosen) if needed else ""


def offer(raw: pd.DataFrame, keys: list[str], names: list[str], chosen: str | None) -> str:
    """What these columns hold, and the whole option that picks the longest record in which nothing repeats."""
    words = raw.map(_word)
    records = [rows for _, rows in words.groupby(names, sort=False) if not rows.duplicated(keys).any()]
    if not records:
        return ""
    row, said = max(records, key=len).index[0], []
    first = {name: " ".join(str(raw.at[row, name]).replace(";", ",").split()) for name in names}
    for name in names:
        found = list(map(str, raw[name][~words[name].duplicated()]))
        said.append(f"{name!r} has {', '.join(found[:12])}" + f" and {len(found) - 12} more" * (len(found) > 12))
    parts, value = [f"{name}={first[name]}" for name in names], first[names[0]]
    if len(names) == 1 and not chosen and re.fullmatch(r"[^\W\d][^=]*", value):
        parts = [value] if (words == _word(value)).any().sum() == 1 else parts
    choice = hint("stock", ";".join(filter(None, [chosen, *parts])))
    return f"The column {'; '.join(said)}. Choose one with {choice}, or add up parts of one stock first."
