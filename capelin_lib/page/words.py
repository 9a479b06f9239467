"""Values as they should read in a sentence."""

import math
from collections.abc import Iterable
from itertools import groupby

VERBATIM = "tex2jax_ignore mathjax_ignore"  # the classes that keep MathJax out of an element


def literal(text: object) -> str:
    """A reader's text, such as a column name, made safe for Markdown: no HTML, maths or emphasis acts."""
    plain = " ".join(str(text).split())
    escaped = "".join(char if char.isalnum() or char == " " else f"&#{ord(char)};" for char in plain)
    return plain if escaped == plain else f'<span class="{VERBATIM}">{escaped}</span>'


def number(value: float, digits: int = 3) -> str:
    """A value to so many significant digits, whatever its scale: 0.00140, 12.3, 4,560,000."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        text = "∞"
    elif value == 0:
        text = "0"
    elif 1e-5 <= abs(value) < 1e9:
        places = digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2])
        text = f"{abs(round(value, places)):,.{max(places, 0)}f}"
    else:
        text = f"{abs(value):.{digits - 1}e}"
    return f"−{text}" if value < 0 else text


def p_value(p: float) -> str:
    """A p-value as "p = 0.04" or "p < 0.001"."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.095 else 2}f}"


def listed(items: Iterable[object], *, empty: str = "none") -> str:
    """Items as "a, b and c"."""
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]])) if words else empty


def tally(count: int, total: int) -> str:
    """A count as "none of 12", "3 of 12" or "all 12"."""
    if count == total > 1:
        return "both" if total == 2 else f"all {total}"
    return f"{count or 'none'} of {total}"


def spans(years: Iterable[int]) -> str:
    """Years as runs: "1985–1989, 1993–1997 and 2019"."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(years)), lambda p: p[1] - p[0])]
    return listed(f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs)
