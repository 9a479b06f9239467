"""Finding solutions and keys: in a notebook by their tags, and in any other file by their text."""

import contextlib
import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from html import unescape
from pathlib import PurePosixPath
from typing import Any

import jupytext

CELL_MARK = re.compile(rb"^# ?%%", re.M)
SHORT = 40  # characters, which any two programs may share


def is_tagged(cell: Any, tags: Collection[str]) -> bool:
    """A slip in typing the tag, such as a capital or a missing quote, must not expose the cell."""
    typed = re.findall(r"[\w -]+", str(cell.metadata.get("incorrectly_encoded_metadata", "")))
    given = cell.metadata.get("tags", [])
    words = [given] if isinstance(given, str) else [*given, *typed]
    return not {_bare(word) for word in words}.isdisjoint(map(_bare, tags))


def _bare(tag: object) -> str:
    return re.sub("[^a-z]", "", str(tag).lower()).removesuffix("s")


class Solutions:
    """The cells that have one of these ``tags``, in any notebook among the ``files``."""

    def __init__(self, files: Mapping[str, bytes], tags: Collection[str]) -> None:
        self._tags = tags
        self._tag_in_text = re.compile(rf"""tags["']?\s*[=:][\s\w"',\[-]{{0,200}}\b({"|".join(tags)})\b""", re.I)
        self._own_lines: list[set[str]] = []  # of each cell, those that its notebook has nowhere else
        self.text = ""
        for notebook in filter(None, (notebook_in(*file) for file in files.items())):
            worked = [cell.source for cell in notebook.cells if is_tagged(cell, tags)]
            shown = _lines("\n".join(cell.source for cell in notebook.cells if not is_tagged(cell, tags)))
            self._own_lines += [_lines(source) - shown for source in worked]
            self.text += "\n".join([*worked, ""])

    def taken_from(self, name: str, content: bytes, *, outputs: bool) -> bytes:
        """A notebook without these cells, and without its ``outputs`` if asked. Any other file is as it was."""
        if not (notebook := notebook_in(name, content)):
            return content
        cells = [cell for cell in notebook.cells if not is_tagged(cell, self._tags)]
        if outputs:
            blank: dict[str, Any] = {"outputs": [], "execution_count": None}
            cells = [type(cell)(cell | blank) if cell.get("outputs") else cell for cell in cells]
        if cells == notebook.cells:
            return content
        metadata = {key: value for key, value in notebook.metadata.items() if key != "widgets"}  # their outputs
        rest = type(notebook)(notebook | {"cells": cells, "metadata": metadata})
        return jupytext.writes(rest, fmt=_format(name, content)).encode()

    def are_in(self, name: str, content: bytes, *, by_tag: bool = True) -> bool:
        """Whether a file has one of the tags, or all of one cell, or most of a long one."""
        for text in _texts(name, content):
            lines = _lines(text)
            sizes = [(_size(own & lines), _size(own)) for own in self._own_lines]
            if any(2 * found > whole and found >= min(whole, SHORT) for found, whole in sizes):
                return True
            if by_tag and self._tag_in_text.search(text):
                return True
        return False


@lru_cache(maxsize=64)
def parsed(text: str, form: str) -> Any:
    """The notebook is shared, so change nothing in it."""
    return jupytext.reads(text, fmt=form)


def notebook_in(name: str, content: bytes) -> Any:
    """The `parsed` notebook that a file holds, or None."""
    try:
        return parsed(content.decode("utf-8-sig"), form) if (form := _format(name, content)) else None
    except Exception:  # each format fails in its own way, and a file that cannot be read is no notebook
        return None


def _format(name: str, content: bytes) -> str:
    if name.endswith(".py"):
        return "py:percent" if CELL_MARK.search(content) else ""
    if name.endswith(".md"):
        if b"```{code-cell}" in content:
            return "md:myst"
        return "md" if b"  jupytext:" in content else ""
    return "ipynb" if name.endswith(".ipynb") else ""


def _texts(name: str, content: bytes) -> Iterator[str]:
    if zipfile.is_zipfile(packed := io.BytesIO(content)):
        with contextlib.suppress(RuntimeError, zipfile.BadZipFile), zipfile.ZipFile(packed) as archive:  # if locked
            for member in archive.namelist():
                yield from _texts(member, archive.read(member))
        return
    text = content.decode(errors="ignore").replace("\0", "")  # which leaves the ASCII of any encoding
    yield text
    if name.endswith(".ipynb") and (notebook := notebook_in(name, content)):
        yield "\n".join(cell.source for cell in notebook.cells)
    if PurePosixPath(name).suffix.lower() in (".html", ".htm", ".svg"):
        yield unescape(re.sub("<[^>]*>", "", text))


def _lines(text: str) -> set[str]:
    """As an export or a paste would leave them, whatever it does to indents and comment marks."""
    return {line.strip().lstrip("# ") for line in text.splitlines()}


def _size(lines: set[str]) -> int:
    return sum(map(len, lines))
