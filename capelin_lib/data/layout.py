"""Finding the table in a reader's file: its header, its rows, and the decimal mark of its numbers."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from capelin_lib.data import cells, values
from capelin_lib.errors import InputError

YEAR_NAMES = ("year", "years", "yr", "år", "aar", "год", "jahr", "année", "date", "dato", "дата")
# What "1.234" and "1,234" are taken to mean, by separator, when nothing else in the file settles it.
USUAL_MARK = {",": ".", " ": ".", ";": ","}


@dataclass(frozen=True)
class Table:
    """A file's rows, indexed by their number in the file so that an error can point at one."""

    path: Path
    frame: pd.DataFrame

    def fault(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.path}, row {row}, column {column!r}: {problem}")


def parse(path: str | Path, sheet: str | None = None, decimal: str | None = None) -> Table:
    """Read a file into a ``year`` column of integers, and other columns of floats or wholly of text."""
    path = Path(path).expanduser()
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    grid, start, position = _locate(path, sheet)
    header_row, header = grid.rows[start]
    names = [values.name(cell) for cell in header]
    names[position] = "year"
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{path}, row {header_row}: two columns are named {repeated[0]!r}.")
    body = _body(path, grid, start, position)
    raw = pd.DataFrame(list(body.values()), list(body), names, dtype=object)
    table = Table(path, _without_unnamed(path, raw))
    columns = _numbers(table, grid.separator, decimal)
    return Table(path, pd.DataFrame({"year": raw["year"].map(values.year).astype(int), **columns}))


def _locate(path: Path, sheet: str | None) -> tuple[cells.Grid, int, int]:
    """The grid that holds the table, the place of its header, and the place of the year in that."""
    found, doubtful, sheets = [], [], []
    for grid in cells.grids(path):
        sheets.append(grid.sheet)
        if sheet is not None and values.name(grid.sheet) != values.name(sheet):
            continue
        for start, ((_, header), (_, below)) in enumerate(pairwise([*grid.rows, (0, [])])):
            names = [values.name(cell).lstrip("# ") for cell in header]
            position = next((names.index(name) for name in YEAR_NAMES if name in names), None)
            if position is None or len(header) < 2:
                continue
            if position < len(below) and values.year(below[position]):
                found.append((grid, start, position))
                break
            doubtful.append((grid, start, position))
        if found and not grid.sheet:
            break
    if len(found) > 1:
        names = [grid.sheet for grid, _, _ in found]
        raise InputError(
            f"{path}: several sheets hold a table ({', '.join(names)}). "
            "Choose one with `capelin check FILE --sheet NAME > tidy.csv`, and use that file."
        )
    if found or doubtful:
        return (found or doubtful)[0]
    if sheet is not None and values.name(sheet) not in map(values.name, sheets):
        raise InputError(f"{path}: has no sheet named {sheet!r}.")
    raise InputError(f"{path}: no header row with a column named year (or År, Год, date) beside another.")


def _body(path: Path, grid: cells.Grid, start: int, position: int) -> dict[int, list[Any]]:
    width = len(grid.rows[start][1])
    rows = [(n, row) for n, row in grid.rows[start + 1 :] if not _is_comment(row, position)]
    while rows and _is_note(rows[-1][1], position):
        rows.pop()
    if not rows:
        raise InputError(f"{path}: no rows with a year below the header in row {grid.rows[start][0]}.")
    body = {}
    for number, row in rows:
        if len(row) > width or (grid.separator == " " and len(row) < width):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under a header of {width}. Name every column, "
                "quote a value that holds the separator, and write NA where a value is missing."
            )
        body[number] = row + [""] * (width - len(row))
        if values.year(cell := body[number][position]) is None:
            raise InputError(f"{path}, row {number}, column 'year': {cell!r} is not a four-digit year.")
    return body


def _is_comment(row: list[Any], position: int) -> bool:
    """Whether a row begins with #, other than as a spreadsheet's #N/A or #REF! or in a row with a year."""
    marked = re.match(r"#(?!N/A|[A-Z/0]+[!?]|#+$)", str(row[0]))
    return bool(marked) and not (position < len(row) and values.year(row[position]))


def _is_note(row: list[Any], position: int) -> bool:
    """Whether a row at the foot is a remark or a total, and not data with a damaged year."""
    cell = row[position] if position < len(row) else ""
    if values.year(cell):
        return False
    holds_numbers = any(values.readings(other) for other in row)
    damaged = values.is_missing(cell) or re.search(r"^#|^.?\d|\d{4}", str(cell))
    return not (holds_numbers and damaged)


def _without_unnamed(path: Path, raw: pd.DataFrame) -> pd.DataFrame:
    """Drop empty columns and the row counter that pandas and R write. Any other column needs a name."""
    for place, name in enumerate(raw.columns):
        column = raw.iloc[:, place]
        counter = place == 0 and sorted(map(str, column)) in (
            sorted(map(str, range(first, first + len(raw)))) for first in (0, 1)
        )
        if not name and not counter and (column != "").any():
            raise InputError(f"{path}, row {(column != '').idxmax()}: column {place + 1} has no name.")
    return raw.loc[:, raw.columns != ""]


def _numbers(table: Table, separator: str, decimal: str | None) -> dict[str, pd.Series]:
    raw = table.frame.drop(columns="year")
    given = {name: raw[name][~raw[name].map(values.is_missing)] for name in raw}
    read = {name: column.map(values.readings) for name, column in given.items()}
    marks = {name: [next(iter(found)) for found in column if len(found) == 1] for name, column in read.items()}
    in_file = {mark for column in marks.values() for mark in column}
    columns = {}
    for name, column in read.items():
        if len(column) and not any(column):
            columns[name] = given[name].map(str).reindex(raw.index)
            continue
        known = decimal or next(iter(marks[name]), None) or (min(in_file) if len(in_file) == 1 else None)
        numbers = {}
        for row, found in column.items():
            cell = given[name][row]
            if not found:
                raise table.fault(row, name, f"{cell!r} is not a number. Write NA for a missing value.")
            mark = known or "."
            if not known and found["."] != found[","]:
                mark = USUAL_MARK.get(separator, "")
                # Among whole numbers, 1,520 is as likely to be one of them.
                among_whole = mark == "," and any(str(other).isdigit() for other in given[name])
                if not mark or mark not in cell or among_whole:
                    raise table.fault(
                        row,
                        name,
                        f"{cell!r} is ambiguous: {found['.']:g} or {found[',']:g}. Name the decimal mark with "
                        "`capelin check FILE --decimal . > tidy.csv` (or `--decimal ,`), and use that file.",
                    )
            if mark not in found:
                raise table.fault(row, name, f"{cell!r} does not fit this column's decimal mark, {mark!r}.")
            numbers[row] = found[mark]
        columns[name] = pd.Series(numbers, dtype=float).reindex(raw.index)
    return columns
