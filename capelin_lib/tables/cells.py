"""From the bytes of a reader's file to grids of cells: encodings, separators and workbooks."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from capelin_lib.errors import InputError
from capelin_lib.tables import lowestoft, workbooks
from capelin_lib.tables.lowestoft import Block

MAX_BYTES = 5_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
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
    across: bool = False  # whether it has been turned, so that its rows are the file's columns
    lowestoft: Block | None = None

    @property
    def line(self) -> str:
        return "column" if self.across else "row"

    def cell(self, row: int, name: str) -> str:
        return f"{self.path}, {self.line} {row}, {'row' if self.across else 'column'} {name!r}"


def content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}).") from error
    _within(path, len(content), MAX_BYTES, "bytes")
    return content


def grids(path: Path, content: bytes) -> list[Grid]:
    """Each sheet of a workbook, or the text split at each usual separator. Empty rows are dropped."""
    if content.startswith(OTHER_KINDS):
        raise InputError(f"{path}: {SAVE_AS}")
    text = "" if content.startswith(WORKBOOKS) else _decode(path, content)
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    _within(path, text.count("\n"), MAX_ROWS, "rows")
    try:
        sheets = workbooks.sheets(content) if content.startswith(WORKBOOKS) else {}
        fleets = lowestoft.tables(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for rows in sheets.values():
        _within(path, len(rows), MAX_ROWS, "rows")
    return (
        [Grid(path, _tidy(path, list(enumerate(rows, start=1))), sheet=name) for name, rows in sheets.items()]
        or [Grid(path, _tidy(path, block.rows), " ", name, lowestoft=block) for name, block in fleets.items()]
        or [Grid(path, _split(path, text, separator), separator) for separator in "\t;,| " if separator in text]
    )


def _within(path: Path, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(f"{path}: too large. The limit is {limit:,} {unit}.")


def _decode(path: Path, content: bytes) -> str:
    try:
        if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return content.decode("utf-32")
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return content.decode("utf-16")
        if b"\0" in content:  # UTF-16 with no mark: every digit has a zero byte on the same side
            even, odd = content[::2].count(0), content[1::2].count(0)
            if abs(even - odd) < len(content) / 8:
                raise InputError(f"{path}: {SAVE_AS}")
            return content.decode("utf-16-be" if even > odd else "utf-16-le")
        try:
            return content.decode("utf-8")
        except UnicodeDecodeError:
            return content.decode(_code_page(path, content))
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the text encoding is unknown or damaged. Save it as UTF-8.") from error


def _code_page(path: Path, content: bytes) -> str:
    """Russian words are wholly outside ASCII; Western ones mix accented letters with plain ones."""
    words = [word for word in re.findall(rb"[A-Za-z\xc0-\xff]+", content) if not word.isascii()]
    cyrillic = any(len(word) > 2 and min(word) >= 0xC0 for word in words)
    western = any(min(word) < 0xC0 for word in words)
    if words and cyrillic == western:
        raise InputError(
            f"{path}: the encoding is ambiguous: {words[0].decode('cp1252')!r} in Windows-1252 is "
            f"{words[0].decode('cp1251')!r} in Windows-1251. Save it as UTF-8."
        )
    return "cp1251" if cyrillic else "cp1252"


def _split(path: Path, text: str, separator: str) -> list[Row]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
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
