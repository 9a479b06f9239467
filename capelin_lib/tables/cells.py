"""From the bytes of a reader's file to grids of cells: encodings, separators and workbooks."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from capelin_lib.errors import InputError, require
from capelin_lib.tables import lowestoft, values, workbooks

MAX_BYTES = 5_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251"]
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# How R's files, archives, PDF, netCDF, HDF5 and Parquet begin.
OTHER_KINDS = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"RDX", b"RDA2", b"RDA3", b"%PDF", b"CDF\1", b"\x89HDF", b"PAR1")
SAVE_AS = "neither text nor a workbook. Save the table as .csv or .xlsx (in R, with write.csv)."

Row = tuple[int, list[Any]]  # the row's number as an editor shows it, and its cells


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text split at one separator."""

    path: Path
    rows: list[Row]
    separator: str = ""
    sheet: str = ""
    notes: Sequence[str] = ()
    fault: str = ""  # which matters only if this is the table to read
    lowestoft: bool = False
    across: bool = False  # whether it has been turned, so that its rows are the file's columns

    @property
    def line(self) -> str:
        return "column" if self.across else "row"

    def cell(self, row: int, name: str) -> str:
        return f"{self.path}, {self.line} {row}, {'row' if self.across else 'column'} {name!r}"


def outside(rows: list[Row], line: str = "row") -> list[str]:
    """A note of those among a table's titles and remarks that are mostly numbers."""
    found = [str(n) for n, row in rows if 2 * sum(bool(values.readings(cell)) for cell in row) >= len(row) > 1]
    which = ", ".join(found[:5]) + " and more" * (len(found) > 5)
    return [f"The numbers in {line} {which} are outside the table, and are passed over."] if found else []


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}).") from error
    _within(path, len(content), MAX_BYTES, "bytes")
    return content


def grids(path: Path, content: bytes, chosen: str) -> list[Grid]:
    """Each sheet that is in view or ``chosen``, or the text split at each usual separator. Empty rows go."""
    require(not content.startswith(OTHER_KINDS), f"{path}: {SAVE_AS}")
    text = "" if content.startswith(WORKBOOKS) else _decode(path, content)
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    _within(path, text.count("\n"), MAX_ROWS, "rows")
    try:
        sheets, hidden = workbooks.sheets(content) if content.startswith(WORKBOOKS) else ({}, [])
        fleets = lowestoft.tables(text).items()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    found = [Grid(path, _tidy(path, rows), " ", name, notes, fault, True) for name, (rows, notes, fault) in fleets]
    notes = [f"The hidden sheet {name!r} is read only if `--sheet` names it." for name in hidden if not chosen]
    for name, cells in sheets.items():
        if name not in hidden or values.name(name) == chosen:
            _within(path, len(cells), MAX_ROWS, "rows")
            found.append(Grid(path, _tidy(path, list(enumerate(cells, start=1))), "", name, notes))
    return found or [Grid(path, _split(path, text, mark), mark) for mark in "\t;,| " if mark in text]


def _within(path: Path, size: int, limit: int, unit: str) -> None:
    require(size <= limit, f"{path}: too large. The limit is {limit:,} {unit}.")


def _decode(path: Path, content: bytes) -> str:
    """A table's words are at its top. Its numbers say little of the encoding, so UTF-8 wins wherever it fits."""
    fits = from_bytes(content, steps=1, chunk_size=64, threshold=0.5, cp_isolation=ENCODINGS)
    text = str(max(fits, key=lambda fit: fit.encoding == "utf_8", default="\0"))
    require("\0" not in text, f"{path}: {SAVE_AS}")
    return text


def _split(path: Path, text: str, separator: str) -> list[Row]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
        text = re.sub(r"(?m)^(-?\d.*?) +#[_ ].*", r"\1", text)  # a remark after a row's values
        text = re.sub(r"(?<=\d)(?=-99+\.\d)", " ", text)  # a code that fills its fixed width
        text = re.sub(r'(?<!\S)([^\s"(]+\([^\s"()]+ [^\s"()]+\))(?!\S)', r'"\1"', text)  # a name such as R(age 1)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, number = [], 1
    try:
        for cells in reader:
            rows.append((number, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: cannot be split into cells ({error}).") from error
    return _tidy(path, rows)


def _tidy(path: Path, rows: list[Row]) -> list[Row]:
    tidy = []
    for number, raw in rows:
        cells = [cell.strip() if isinstance(cell, str) else "" if cell is None else cell for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        _within(path, len(cells), MAX_COLUMNS, "columns")
        if cells:
            tidy.append((number, cells))
    return tidy
