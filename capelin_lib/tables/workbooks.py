"""The sheets of an xlsx, xls or ods workbook, through python-calamine."""

import contextlib
import io
import pickle
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import lru_cache
from pathlib import Path
from typing import Any

import psutil

from capelin_lib.errors import InputError, require

MAX_UNPACKED_BYTES = 25_000_000
MAX_CELLS = 5_000_000
MAX_MEMORY = 2**30
MAX_SECONDS = 120
TOO_MANY_CELLS = f"too large. The limit is {MAX_CELLS:,} cells, counting the empty ones between those in use."
TOO_MUCH_MEMORY = (
    "too large. Reading it takes more memory than the 1 GB allowed. Look for a long text repeated in many cells, "
    "or for a stray cell far from the table."
)

# Calamine lays a sheet out in full, with a copy of each text for every cell that shows it. So a small file can ask
# for more memory than there is, and calamine gets a process of its own, which is watched.
READER = f"""
import pickle, sys, python_calamine
Shown = python_calamine.SheetVisibleEnum
try:
    book = python_calamine.load_workbook(sys.argv[1])
    sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
except python_calamine.CalamineError as error:
    found = str(error)
else:
    if sum((sheet.end[0] + 1) * (sheet.end[1] + 1) for sheet in sheets if sheet.end) > {MAX_CELLS}:
        found = "cell limit exceeded"
    else:
        hidden = [each.name for each in book.sheets_metadata if each.visible != Shown.Visible]
        found = {{sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}}, hidden
pickle.dump(found, sys.stdout.buffer)
"""


@lru_cache(maxsize=2)
def sheets(content: bytes) -> tuple[dict[str, list[list[Any]]], list[str]]:
    """The rows of each sheet, and the names of the hidden ones. A whole number is an int, as it looks there."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "book")
        if content.startswith(b"PK"):
            content = _unpacked(content)
            if "content.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist():
                path = path.with_suffix(".ods")  # or calamine would call an oversized sheet an unknown format
        path.write_bytes(content)
        found = pickle.loads(_watched(path))
    if isinstance(found, str):
        raise InputError(TOO_MANY_CELLS if "limit exceeded" in found else _unreadable(found))
    return {
        name: [[int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in row] for row in rows]
        for name, rows in found[0].items()
    }, found[1]


def _watched(path: Path) -> bytes:
    """What the reader writes, unless it has to be stopped."""
    pipe, deadline = subprocess.PIPE, time.monotonic() + MAX_SECONDS
    with subprocess.Popen([sys.executable, "-P", "-c", READER, path], stdout=pipe, stderr=pipe) as reader:
        try:
            while True:
                require(_memory(reader.pid) <= MAX_MEMORY, TOO_MUCH_MEMORY)
                require(time.monotonic() < deadline, f"not read in the {MAX_SECONDS} s allowed. Save it as .csv.")
                with contextlib.suppress(subprocess.TimeoutExpired):
                    output, errors = reader.communicate(timeout=0.02)
                    break
        finally:
            reader.kill()
    require(not re.search(rb"memory allocation|MemoryError", errors), TOO_MUCH_MEMORY)
    require(b"Panic" not in errors, _unreadable("it is damaged"))
    cause = errors.decode(errors="replace").strip().rpartition("\n")[2] or f"status {reader.returncode}"
    require(reader.returncode == 0, f"the reader of workbooks stopped ({cause}). Save the table as .csv.")
    return output


def _memory(pid: int) -> int:
    """The bytes in use by a process and its children. On Windows a virtual environment's Python is such a child."""
    with contextlib.suppress(psutil.NoSuchProcess, psutil.AccessDenied):  # it has just ended
        process = psutil.Process(pid)
        children = process.children() if psutil.WINDOWS else []  # which are slow to look for
        return sum(each.memory_info().rss for each in [process, *children])
    return 0


def _unreadable(cause: object) -> str:
    return f"not a readable .xlsx, .xls or .ods workbook ({cause}). Save it as .xlsx, with no password, or as .csv."


def _unpacked(content: bytes) -> bytes:
    """The same archive, once its size is checked, with the faulty cells of an xlsx sheet spelt out."""
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as target:
            size = sum(entry.file_size for entry in archive.infolist())
            require(
                size <= MAX_UNPACKED_BYTES, f"too large. The limit is {MAX_UNPACKED_BYTES:,} bytes once unpacked."
            )
            for name in dict.fromkeys(archive.namelist()):
                part = archive.read(name)
                if name.startswith("xl/worksheets/"):
                    part = re.sub(rb"(?<=<)(/?)\w+:(?=(?:c|v|f|is|t)[ />])", rb"\1", part)  # a namespace's prefix
                    part = re.sub(rb"<c ([^<>]*)(?<!/)>((?:[^<]|<(?!/?c[ >]))*+)</c>", _spelt_out, part)
                target.writestr(name, part)
    except InputError:
        raise
    except Exception as error:  # zipfile has no one error for a damaged file
        raise InputError(_unreadable(error)) from error
    return copy.getvalue()


def _spelt_out(cell: re.Match[bytes]) -> bytes:
    """An error, or a formula that was never calculated, must surface as text and not pass for a missing value."""
    value, formula = (re.search(rb"<%b\b[^<>]*>([^<]+)" % tag, cell[2]) for tag in (b"v", b"f"))
    if value and b't="e"' in cell[1]:
        text = value[1]
    elif b"<f" in cell[2] and not value and b't="str"' not in cell[1]:
        text = b"=" + (formula[1] if formula else b"formula")
    else:
        return cell[0]
    return b'<c %b t="inlineStr"><is><t>%b</t></is></c>' % (re.sub(rb'\bt="\w*"', b"", cell[1]), text)
