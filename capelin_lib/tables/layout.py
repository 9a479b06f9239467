"""Finding the table in a reader's file.

A table is a run of years, down a column or along a row, with values beside them. The rows just above it are its
header. Anything further up is a title, and anything below is a note.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from capelin_lib.errors import InputError, require
from capelin_lib.tables import across, cells, values
from capelin_lib.tables.cells import Grid
from capelin_lib.tables.options import Options, hint

YEAR_NAMES = ("year", "years", "yr", "år", "aar", "год", "jahr", "année", "date", "dato", "дата")
AGE_NAME = re.compile(r"(individual|fish)?[ _.]?(ages?|alder|âge|возраст)[ _.]?(group|class|\(?y(ea)?rs?\)?)?")
HEADER_ROWS = 4  # at most
TITLE_ROWS = 200  # likewise, where no name says that a column holds the years


@dataclass(frozen=True)
class Place:
    """Where a table lies in a grid, by places in its list of rows and in a row."""

    grid: Grid
    position: int  # of the year
    first: int  # the first row of values
    heading: int | None = None  # the row that names the year, if one does


def locate(path: Path, content: bytes, options: Options) -> Place:
    """Try each way of finding a table on the whole file, the surest first."""
    grids = cells.grids(path, content, values.name(options.sheet or ""))
    if options.sheet:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        grids = [grid for grid in grids if values.name(grid.sheet) == values.name(options.sheet)]
        require(grids, f"{path}: has no sheet named {options.sheet!r}. It has {', '.join(sheets) or 'none'}.")
    for find in _under_its_name, _under_a_header, _down_a_column, _along_a_row, _damaged:
        found = []
        for grid in grids:
            if place := next(find(grid, values.name(options.year_column or "")), None):
                found.append(place)
                if not grid.sheet:
                    break
        if names := [place.grid.sheet for place in found]:
            advice = f"Choose with {hint('sheet', names[0])}."
            require(len(names) == 1, f"{path}: several sheets hold a table ({', '.join(names)}). {advice}")
            return found[0]
    require(not options.year_column, f"{path}: no column {options.year_column!r} holds years.")
    problem = f"{path}: no header row with a column named year, and no run of four-digit years beside values."
    for grid in grids:
        rows = [row for _, row in grid.rows if len(row) > 1]
        for at in range(min(map(len, rows[1:]), default=0)):
            if all(values.year(row[at]) for row in rows[1:]):
                raise InputError(f"{problem} If column {at + 1} holds the years, use {_year_hint(rows[0], at)}.")
    hidden = grids[0].notes if grids else []
    raise InputError(" ".join([problem, "Write each year in full, under the name year.", *hidden]))


def _year_hint(heading: list[Any], position: int) -> str:
    """By number, unless that is the name of another column, such as an age."""
    names, number = list(map(values.name, heading)), str(position + 1)
    by_name = number in names and any(names[position : position + 1])
    return hint("year_column", names[position] if by_name else number)


def _headings(grid: Grid, wanted: str) -> Iterator[tuple[int, int]]:
    """The row and position of each name for the year."""
    for heading, (_, row) in enumerate(grid.rows):
        names = [values.name(cell).lstrip("#;_ ") for cell in row]
        found = [name for name in ([wanted] if wanted else YEAR_NAMES) if name in names]
        if found and len(row) > 1:
            yield heading, names.index(found[0])


def _year(grid: Grid, row: int, position: int) -> int | None:
    """Even one with a minus. Split at spaces, a lone 1990,5 is a row with commas, and not a year and a half."""
    cells = grid.rows[row][1] if row < len(grid.rows) else []
    lone = grid.separator == " " and len(cells) == 1
    return values.year(str(cells[position]).lstrip("-")) if position < len(cells) and not lone else None


def _under_its_name(grid: Grid, wanted: str) -> Iterator[Place]:
    for heading, position in _headings(grid, wanted):
        if _year(grid, heading + 1, position) and not _has_row_names(grid, heading, position):
            yield Place(grid, position, heading + 1, heading)


def _under_a_header(grid: Grid, wanted: str) -> Iterator[Place]:
    """As above, but with units or further names in between, or with R's row names in front."""
    for heading, position in _headings(grid, wanted):
        if _has_row_names(grid, heading, position):
            unnamed = [(number, row[1:]) for number, row in grid.rows[heading + 1 :]]
            rows = [grid.rows[heading]] * (heading + 1) + unnamed
            yield Place(replace(grid, rows=rows), position, heading + 1, heading)
        for first in range(heading + 2, heading + HEADER_ROWS + 1):
            between = grid.rows[heading + 1 : first]
            if _year(grid, first, position) and all(is_label(row, position) for _, row in between):
                yield Place(grid, position, first, heading)


def _has_row_names(grid: Grid, heading: int, position: int) -> bool:
    """R's write.table gives every row one more cell than the header."""
    width, below = len(grid.rows[heading][1]), grid.rows[heading + 1 : heading + 6]
    return bool(_year(grid, heading + 1, position + 1)) and all(
        len(row) == width + 1 and not (grid.separator == "," and values.year(row[position])) for _, row in below
    )


def is_label(row: list[Any], position: int) -> bool:
    """Whether a row could be part of a header: it holds no year, and no numbers but ages."""
    if re.search(r"\d{4}", "".join(map(str, row[position : position + 1]))):
        return False
    numbers = [min(found.values()) for found in map(values.readings, row) if found]
    ages = len(numbers) > 1 and all(0 <= number < 100 for number in numbers)
    return not numbers or (ages and all(b in (a + 1, numbers[0]) for a, b in pairwise(numbers)))


def is_run(years: list[int | None]) -> bool:
    """Whether these are years that follow one another closely, and not amounts that happen to have four digits."""
    distinct = list(dict.fromkeys(year for year in years if year and 1500 <= year <= 2200))
    steps = [b - a for a, b in pairwise(distinct)]
    orderly = len(distinct) >= 3 and median(map(abs, steps)) <= 5
    return orderly and len(distinct) >= 0.8 * len(set(years) - {None})


def _down_a_column(grid: Grid, wanted: str) -> Iterator[Place]:
    if wanted and not wanted.isdigit():
        return
    running: dict[int, bool] = {}  # by column, so that none is read twice
    for first, (_, row) in enumerate(grid.rows[:TITLE_ROWS]):
        below = range(first, min(first + 3, len(grid.rows)))
        places = [at for at in range(len(row)) if all(_year(grid, each, at) for each in below)]
        for at in set(places) - set(running):
            years = (_year(grid, each, at) for each in range(first, len(grid.rows)))
            running[at] = (at + 1 == int(wanted)) if wanted else is_run(list(years))
        runs = [at for at in places if running[at]]
        span = len(row) == 2 and all(map(values.year, row)) and len(grid.rows[below[-1]][1]) > 2  # as NOAA's begin
        if runs and len(row) > 1 and not span:
            above = grid.rows[first - 1][1] if first else []
            named = [at for at in runs if at < len(above) and re.search("year|ann[ée]e", values.name(above[at]))]
            if len(runs) > 1 and len(named) != 1:
                numbers, advice = ", ".join(str(at + 1) for at in runs), _year_hint(above, runs[0])
                raise InputError(f"{grid.path}: the columns {numbers} all hold years. Choose with {advice}.")
            position = (named or runs)[0]
            # A row of readings just above, under no label, has a damaged year. It is taken in, to be refused.
            damaged = len(above) == len(row) and not is_label(above, position) and any(map(values.readings, above))
            yield Place(grid, position, first - 1 if damaged else first)


def _along_a_row(grid: Grid, wanted: str) -> Iterator[Place]:
    for top, (_, row) in enumerate(grid.rows[:TITLE_ROWS]):
        if is_run(list(map(values.year, row))) and (turned := across.turned(grid, top)):
            first = next(at for at, (_, line) in enumerate(turned.rows) if values.year(line[0]))
            yield Place(turned, 0, first, 0 if first else None)


def _damaged(grid: Grid, wanted: str) -> Iterator[Place]:
    """A name with no year under it, so that an error can say what is there instead."""
    return (Place(grid, position, heading + 1, heading) for heading, position in _headings(grid, wanted))
