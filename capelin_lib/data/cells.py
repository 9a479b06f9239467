"""From the bytes of a reader's file to grids of cells: encodings, separators and workbooks."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from capelin_lib.errors import InputError

MAX_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 25_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000

Row = tuple[int, list[Any]]  # the row's number as an editor shows it, and its cells


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text split at one separator."""

    rows: list[Row]
    separator: str = ""
    sheet: str = ""


def grids(path: Path) -> Iterator[Grid]:
    """Each sheet of a workbook, or the text split at each usual separator in turn. Empty rows are dropped."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}).") from error
    _within(path, len(content), MAX_BYTES, "bytes")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected Excel file. Save it as .xlsx or .csv.")
    if content.startswith(b"PK\x03\x04"):
        yield from _sheets(path, content)
        return
    text = re.sub(r"\r\r\n|\r\n?", "\n", _decode(path, content)).replace("\ufeff", "").rstrip("\x1a")
    _within(path, text.count("\n"), MAX_ROWS, "rows")
    for separator in "\t;,| ":
        if separator in text:
            yield Grid(_split(path, text, separator), separator)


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
                raise InputError(f"{path}: neither text nor an .xlsx workbook.")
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


def _sheets(path: Path, content: bytes) -> Iterator[Grid]:
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        _within(path, unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked")
        values, formulas = _workbook(content, values=True), _workbook(content, values=False)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"{path}: not a readable .xlsx workbook ({error}).") from error
    for name, rows in values.items():
        _within(path, len(rows), MAX_ROWS, "rows")
        # A formula that was never calculated must surface as text, not pass for a missing value.
        merged = [
            (number, [formula if value is None else value for value, formula in zip(*pair, strict=True)])
            for number, pair in enumerate(zip(rows, formulas[name], strict=True), start=1)
        ]
        yield Grid(_tidy(path, merged), sheet=name)


def _workbook(content: bytes, *, values: bool) -> dict[str, list[Any]]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
        return {sheet.title: list(islice(sheet.values, MAX_ROWS + 1)) for sheet in book.worksheets}
