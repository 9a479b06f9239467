"""From one cell to a name, a year or a number, in the ways that people write them."""

import datetime
import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "−", ".", "..", "..."}
_YEAR = r"([12]\d{3})"
_YEAR_FORMS = [
    re.compile(form)
    for form in (
        rf"x?{_YEAR}(?:[.,]0*)?",  # R puts an X before a name that is a number
        rf"{_YEAR}[-/m]?(?:0[1-9]|1[0-2])",
        r"([12][ ,.']\d{3})(?:[.,]0+)?",
        rf"{_YEAR}[-/.]\d\d?[-/.]\d\d?(?:[ t].*)?",
        rf"(?:\d\d?|[^\W\d]{{3,9}}\.?)[-/. ]+(?:\d\d?|[^\W\d]{{3,9}}\.?)[-/., ]+{_YEAR}(?: .*)?",
    )
]
MARKS = "*†‡"  # of footnotes
_FOOTNOTE = rf"[{MARKS}⁰¹²³⁴-⁹ᵃ-ᶻ]+[)⁾]?|\^\w|\(.{{1,20}}\)|\[.{{1,20}}\]|(?<= )\d\)|[a-fp]\)?|pr(?:el|ov)\w*\.?"
_FOOTNOTED = re.compile(rf"{_YEAR}([-–/]\d{{2,4}})? ?({_FOOTNOTE})?")
_NUMBER_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(33, 127)}
_AS_ASCII = str.maketrans({"’": "'", "−": "-", "\u200b": "", **_FULL_WIDTH})
_remembered = lru_cache(maxsize=4096, typed=True)  # a long table repeats its years and labels


@_remembered
def name(cell: Any) -> str:
    """A column name in lower case, without padding or the apostrophe that guards a formula sign."""
    text = " ".join(unicodedata.normalize("NFC", str(cell)).replace("\u200b", "").split()).lower()
    return re.sub(r"^'(?=[-=+@])", "", text)


def is_missing(cell: Any) -> bool:
    return _plain(cell) in MISSING


@_remembered
def year(cell: Any) -> int | None:
    """The year that a cell names, as a number or within a date."""
    if isinstance(cell, datetime.date):
        return cell.year
    text = _plain(cell)
    for form in _YEAR_FORMS:
        if match := form.fullmatch(text):
            return int(re.sub(r"\D", "", match[1]))
    return int(text[:4]) if year_remark(cell) else None


def year_remark(cell: Any) -> str:
    """Why a cell that is more than a year is read as one: it is 1985.75, or 1985/86, or has a footnote."""
    if re.fullmatch(rf"{_YEAR}[.,]0*[1-9]\d*", _plain(cell)):
        return "what follows the point is a part of that year"
    match = _FOOTNOTED.fullmatch(_plain(cell))
    if match and match[2]:
        following = len(match[2]) in (3, 5) and str(int(match[1]) + 1).endswith(match[2][1:])
        return "a season counts as its first year" if following else ""
    return "footnote marks are passed over" if match and match[3] else ""


@_remembered
def readings(cell: Any) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it: none for text, two different for ``1,234``."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return dict.fromkeys(".,", float(cell))
    text = _plain(cell).rstrip(MARKS + " ")
    found = {
        mark: float(re.sub(rf"[^-+\de{mark}]", "", text).replace(mark, "."))
        for mark, form in _NUMBER_FORMS.items()
        if form.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


@_remembered
def _plain(cell: Any) -> str:
    return " ".join(str(cell).translate(_AS_ASCII).split()).lower().lstrip("'")
