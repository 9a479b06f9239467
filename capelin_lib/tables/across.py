"""A table whose years run across the page, in one block or several, turned so that they run down it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

from capelin_lib.errors import require
from capelin_lib.tables import values
from capelin_lib.tables.cells import MAX_COLUMNS, Grid, Row, outside

Lines = list[list[Any]]
NO_TITLE = r"^\(.*\)$|.*\bcont(inued|d|'d)?\b.*|\b(page|side) \d+( of \d+)?|\(?\b\d{4} ?[-–] ?\d{2,4}\b\)?"


def turned(grid: Grid, top: int) -> Grid | None:
    """``top`` is the place of the first row of years. There is no table unless rows of values fit under it."""
    spaced, (number, head) = grid.separator == " ", grid.rows[top]
    first = next(at for at, cell in enumerate(head) if values.year(cell))
    blocks, above = [(number, _title(grid.rows[:top]), [head])], list[Row]()
    for at, (number, row) in enumerate(grid.rows[top + 1 :], start=top + 1):
        numbers = sum(bool(values.readings(cell)) for cell in row[first:])
        again = (line[0] == after[0] for _, after in grid.rows[at + 1 : at + 2] for line in blocks[0][2])
        # A row of year classes has neither a title, nor the first row's label, nor the same labels below it.
        if _are_years(row[first:], head[first:]) and (above or row[:first] == head[:first] or any(again)):
            blocks.append((number, _title(above), [row]))
        elif len(row) >= len(blocks[-1][2][0]) or numbers > spaced * len(row) / 2:
            blocks[-1][2].append(row)
        above = [] if blocks[-1][2][-1] is row else [*above, (number, row)]
    if spaced and {len(line) - len(lines[0]) for *_, lines in blocks for line in lines[1:]} == {1}:
        blocks = [(number, title, [["", *lines[0]], *lines[1:]]) for number, title, lines in blocks]
        first += 1  # R leaves the corner out
    whole = not spaced or all(len(line) == len(lines[0]) for *_, lines in blocks for line in lines)
    require(whole or len(blocks) == 1, f"{grid.path}: a row is short in its block. Write NA for a missing value.")
    lines = blocks[0][2] if len(blocks) == 1 else _joined(grid, blocks, first)
    if not whole or not 1 < len(lines) <= MAX_COLUMNS:
        return None
    lines[0] = [f"{blocks[0][1]} {lines[0][0]}", *lines[0][1:]] if first else lines[0]  # it may say "year class"
    rows = list(enumerate(map(list, zip_longest(*lines, fillvalue="")), start=1))
    several = f" Its {len(blocks)} blocks are joined by their titles and years." * (len(blocks) > 1)
    notes = (*grid.notes, f"The years run across the page.{several}", *outside(grid.rows[:top]))
    return replace(grid, rows=rows, across=True, notes=notes)


def _title(above: list[Row]) -> str:
    """The last line of words, without its page or years. A line in brackets, such as a unit, is no title."""
    lines = [re.sub(NO_TITLE, "", values.name(" ".join(map(str, row)))).strip("#;:,. ") for _, row in above]
    return next((line for line in reversed(lines) if line), "")


def _are_years(cells: list[Any], head: list[Any]) -> bool:
    """Whether these are whole years in step, near those of the first block."""
    years = [year for cell in cells if not re.search(r"\d[.,]\d*[1-9]", str(cell)) and (year := values.year(cell))]
    steps = {b - a for a, b in pairwise(years)}
    in_step = steps <= set(range(1, 6)) or steps <= set(range(-5, 0))
    enough = len(years) >= max(len(cells) - 2, min(len(cells), 3), 1) and values.year(cells[0])
    return bool(enough) and in_step and abs(years[0] - (values.year(head[0]) or 0)) <= 100


def _joined(grid: Grid, blocks: list[tuple[int, str, Lines]], first: int) -> Lines:
    """Each value goes under its own block's year. Blocks with different titles are different tables."""
    heads, series, title = dict[Any, Any](), dict[tuple[Any, ...], dict[Any, Any]](), ""
    corners = {values.name(lines[0][0]) for *_, lines in blocks if first} - {""}
    for number, own, (head, *lines) in blocks:
        title = own or title
        table, times = values.name(head[0]) if len(corners) > 1 else title, Counter[Any]()
        years = [values.year(cell) or (cell, table) for cell in head[first:]]
        heads |= dict(zip(years, head[first:], strict=True))
        for line in lines:
            times[labels := tuple(line[:first])] += 1
            cells = series.setdefault((table, times[labels], *labels), {})
            problem = f"row {number} begins a second table of the same years. Put a title above each."
            require(cells.keys().isdisjoint(years) and len(line) <= len(head), f"{grid.path}: {problem}")
            cells |= dict(zip(years, line[first:], strict=False))
    order, named = sorted(heads, key=lambda year: isinstance(year, tuple)), len({key[0] for key in series}) > 1
    joined = [[*(blocks[0][2][0][:first] or [""]), *map(heads.get, order)]]
    for (table, _, *label), cells in series.items():
        label[:1] = [" ".join(map(str, [table] * named + label[:1])).strip()]
        joined.append([*label, *(cells.get(year, "") for year in order)])
    return joined
