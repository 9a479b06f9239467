"""Which rows are a table's values, and what is said of those that are not."""

import re
from typing import Any

from capelin_lib.errors import require
from capelin_lib.tables import values
from capelin_lib.tables.cells import Row, outside
from capelin_lib.tables.layout import YEAR_NAMES, Place, is_label
from capelin_lib.tables.options import Options


def sifted(place: Place, options: Options) -> tuple[list[Row], list[str]]:
    """The rows of values, and notes of the other rows that have numbers in them."""
    grid, inside, body, skipped = place.grid, dict(_body(place)), [], dict[str, int]()
    top = [list(map(values.name, row)) for _, row in grid.rows[: place.first]]
    others = [line for line in grid.rows[: place.first][: place.heading] if not is_label(line[1], place.position)]
    new_title = False  # whether the last row was a remark that does not stand above the table too
    for number, row in grid.rows[place.first :]:
        year = values.name(row[place.position]) if place.position < len(row) else ""
        words = None if values.year(year) else list(map(values.name, row))
        if number not in inside:
            others.append((number, row))
        elif words in top or year in YEAR_NAMES:
            problem = f"{grid.line} {number} begins a second table. Save each as a file of its own."
            require(words in top and not new_title, f"{grid.path}: {problem}")
            skipped.setdefault("repeats the header", number)
        elif year in options.codes or re.fullmatch(r"-\d{4}", year):  # as Stock Synthesis marks a row not to use
            skipped.setdefault("has a year that is negative or missing", number)
        else:
            body.append((number, row))
        remark = number not in inside or (len(row) == 1 and not values.year(year))  # a lone year is a gap
        new_title = remark and words not in top
    notes = [f"{grid.line.title()} {n} {why}, and is passed over with any like it." for why, n in skipped.items()]
    return body, notes + outside(others, grid.line)


def _body(place: Place) -> list[Row]:
    """The rows below the header, without comments among them or notes below."""
    rows = [(n, row) for n, row in place.grid.rows[place.first :] if not _is_comment(row, place.position)]
    while rows and _is_note(rows[-1][1], place.position):
        rows.pop()
    return rows


def _is_comment(row: list[Any], position: int) -> bool:
    """Whether a row begins with #, other than as a spreadsheet's #N/A or #REF! or in a row with a year."""
    marked = re.match(r"#(?!N/A|[A-Z/0]+[!?]|#+$)", str(row[0]))
    return bool(marked) and not (position < len(row) and values.year(row[position]))


def _is_note(row: list[Any], position: int) -> bool:
    """Whether a row at the foot is a remark or a total, and not data with a damaged year."""
    cell = row[position] if position < len(row) else ""
    holds_numbers = len(row) > 1 and any(values.readings(other) for other in row)
    if values.year(cell):
        return bool(values.year_remark(cell)) and not holds_numbers
    return not (holds_numbers and (values.is_missing(cell) or re.search(r"^#|^.?\d|\d{4}", str(cell))))


def declared_code(place: Place) -> str:
    """The lone number under a table with no header, by which NOAA's files name their code for a missing value."""
    headless = place.grid.separator == " " and place.heading is None
    after = place.grid.rows[place.first + len(_body(place)) :] if headless else []
    lone = after and len(after[0][1]) == 1
    return str(after[0][1][0]) if lone and re.fullmatch(r"-\d+\.?\d*|9+\.?9*0*", str(after[0][1][0])) else ""
