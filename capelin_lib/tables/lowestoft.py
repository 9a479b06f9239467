"""The Lowestoft format, in which ICES assessments keep a table by year and age, or the indices of several
fleets."""

import re
from itertools import takewhile

from capelin_lib.errors import require

Line = tuple[int, list[str]]


def tables(text: str) -> dict[str, list[Line]]:
    """Each table as rows under a header, by the name of its fleet if it has one. Any other text gives none."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    rows = [(number, list(takewhile(_is_number, re.split(r"[\s,]+", line)))) for number, line in lines]
    counts = [len(cells) for _, cells in rows]
    if counts[1:5] == [2, 2, 2, 1] and (years := _span(rows[2], 1000, 2999)) and (ages := _span(rows[3], 0, 99)):
        form, body = rows[4][1][0], [row for row in rows[5:] if row[1]]
        require(form in ("1", "2", "3", "5"), f"row {rows[4][0]}: Lowestoft files have no layout {form}.")
        if form in ("3", "5"):  # one value for all ages
            body = [(number, cells * len(ages)) for number, cells in body]
        if form in ("2", "3"):  # one row for all years
            body = body[:1] * len(years)
        return {"": _table(rows[3][0], years, list(map(str, ages)), body)}
    found = {}
    starts = [place for place in range(3, len(rows)) if counts[1] == 1 and counts[place : place + 3] == [2, 4, 2]]
    for place in starts:
        if (years := _span(rows[place], 1000, 2999)) and (ages := _span(rows[place + 2], 0, 99)):
            body = list(takewhile(lambda row: len(row[1]) > 1, rows[place + 3 : place + 3 + len(years)]))
            found[lines[place - 1][1]] = _table(rows[place][0], years, ["effort", *map(str, ages)], body)
    return found


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|na", word, re.I))


def _span(row: Line, low: int, high: int) -> range:
    first, last = (int(cell) if cell.isdigit() else -1 for cell in row[1])
    return range(first, last + 1) if low <= first <= last <= high else range(0)


def _table(top: int, years: range, names: list[str], body: list[Line]) -> list[Line]:
    require(
        len(body) == len(years),
        f"row {top}: the Lowestoft header promises {len(years)} years, and {len(body)} follow.",
    )
    for number, cells in body:
        require(
            len(cells) >= len(names), f"row {number}: {len(cells)} values, where the header promises {len(names)}."
        )
    rows = [(number, [str(year), *cells[: len(names)]]) for year, (number, cells) in zip(years, body, strict=True)]
    return [(top, ["year", *names]), *rows]
