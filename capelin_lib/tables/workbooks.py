"""The sheets of an xlsx, xls or ods workbook, through python-calamine."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from functools import lru_cache
from typing import Any

from capelin_lib.errors import InputError, require

MAX_UNPACKED_BYTES = 25_000_000
MAX_CELLS = 5_000_000
TOO_LARGE = f"too large. The limit is {MAX_CELLS:,} cells, counting the empty ones between those in use."

# Calamine lays a sheet out in full, so one stray cell far away can ask for more memory than there is, and it then
# ends its process. So it gets a process of its own.
READER = f"""
import contextlib, io, pickle, sys, python_calamine
with contextlib.suppress(ImportError, ValueError, OSError):
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
try:
    book = python_calamine.load_workbook(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
except python_calamine.CalamineError as error:
    found = str(error)
else:
    if sum((sheet.end[0] + 1) * (sheet.end[1] + 1) for sheet in sheets if sheet.end) > {MAX_CELLS}:
        sys.exit(1)
    found = {{sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}}
pickle.dump(found, sys.stdout.buffer)
"""


@lru_cache(maxsize=2)
def sheets(content: bytes) -> dict[str, list[list[Any]]]:
    """The rows of each sheet. A whole number is an int, as it looks in the workbook."""
    if content.startswith(b"PK"):
        content = _unpacked(content)
    try:
        done = subprocess.run([sys.executable, "-P", "-c", READER], input=content, capture_output=True, timeout=120)
    except subprocess.TimeoutExpired:
        raise InputError(TOO_LARGE) from None
    damaged = b"Panic" in done.stderr or b"ImportError" in done.stderr
    require(done.returncode == 0 or damaged, TOO_LARGE)
    found = pickle.loads(done.stdout) if done.returncode == 0 else "it is damaged"
    if isinstance(found, str):
        raise InputError(TOO_LARGE if "limit exceeded" in found else _unreadable(found))
    return {
        name: [[int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in row] for row in rows]
        for name, rows in found.items()
    }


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
