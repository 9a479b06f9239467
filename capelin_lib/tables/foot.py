"""Where a table's values end, and what the notes below them say."""

import re
from typing import Any

from capelin_lib.tables import values
from capelin_lib.tables.cells import Row
from capelin_lib.tables.layout import Place


def body(place: Place) -> list[Row]:
    """The rows of values, without comments among them or notes below."""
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
    after = place.grid.rows[place.first + len(body(place)) :]
    lone = place.grid.separator == " " and place.heading is None and after and len(after[0][1]) == 1
    return str(after[0][1][0]) if lone and re.fullmatch(r"-\d+\.?\d*|9+\.?9*0*", str(after[0][1][0])) else ""
