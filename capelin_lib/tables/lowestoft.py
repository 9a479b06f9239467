"""The Lowestoft format, in which ICES assessments keep a table by year and age, or the indices of several
fleets."""

import re
from dataclasses import dataclass
from itertools import takewhile

from capelin_lib.errors import require

Line = tuple[int, list[str]]
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|na", re.I)
BY_AGE = "It is read as a Lowestoft file, with a column for each age."
NO_AGES = "It is read as a Lowestoft file. The fleet has no ages, and is one series, 'biomass'."


@dataclass(frozen=True)
class Block:
    """A table, as rows under a header."""

    rows: list[Line]
    notes: list[str]
    fault: str  # which matters only if this is the table to read


def tables(text: str) -> dict[str, Block]:
    """Each table, by the name of its fleet if it has one. Any other text gives none."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if len(lines) < 2 or len(_numbers(lines[1][1])) not in (1, 2):  # the second line tells the kind of file
        return {}
    rows = [(number, _numbers(line)) for number, line in lines]
    counts = [len(cells) for _, cells in rows]
    if counts[1:5] == [2, 2, 2, 1] and (years := _span(rows[2], 1000, 2999)) and (ages := _span(rows[3], 0, 99)):
        form, body = rows[4][1][0], [row for row in rows[5:] if row[1]]
        require(form in ("1", "2", "3", "5"), f"row {rows[4][0]}: Lowestoft files have no layout {form}.")
        if form in ("3", "5"):  # one value for all ages
            body = [(number, cells * len(ages)) for number, cells in body]
        if form in ("2", "3"):  # one row for all years
            body = body[:1] * len(years)
        return {"": _block(rows[3][0], years, list(map(str, ages)), body, [BY_AGE])}
    found: dict[str, Block] = {}
    for at in range(3, len(rows) if counts[1] == 1 else 0):
        if counts[at : at + 3] == [2, 4, 2] and (years := _span(rows[at], 1000, 2999)):
            number, name = lines[at - 1]
            name += f" (row {number})" * (name.lower() in map(str.lower, found))
            found[name] = _fleet(years, rows[at + 2], list(takewhile(lambda row: len(row[1]) > 1, rows[at + 3 :])))
    return found


def _numbers(line: str) -> list[str]:
    """Those with which a line begins."""
    return list(takewhile(NUMBER.fullmatch, re.split(r"[\s,]+", line)))


def _span(row: Line, low: int, high: int) -> range:
    first, last = (int(cell) if cell.isdigit() else -1 for cell in row[1])
    return range(first, last + 1) if low <= first <= last <= high else range(0)


def _fleet(years: range, span: Line, body: list[Line]) -> Block:
    """Each row opens with its effort. A negative age marks an index of biomass, and a negative value a gap."""
    ages = list(map(str, _span(span, 0, 99)))
    names = ["effort", *(ages or ["biomass"])]
    body = [(number, ["NA" if re.match(r"-[0.]*[1-9]", cell) else cell for cell in row]) for number, row in body]
    block = _block(span[0], years, names, body, [BY_AGE if ages else NO_AGES])
    if ages or span[1][0].lower().startswith(("-", "na")):
        return block
    return Block(block.rows, [], f"row {span[0]}: {' to '.join(span[1])} is not a range of ages.")


def _block(top: int, years: range, names: list[str], body: list[Line], notes: list[str]) -> Block:
    body, extra = body[: len(years)], body[len(years) :]
    faults = [
        f"row {number}: {len(cells)} values, where the header promises {len(names)}."
        for number, cells in body
        if len(cells) < len(names)
    ]
    if len(body) < len(years):
        faults.insert(0, f"row {top}: the Lowestoft header promises {len(years)} years, and {len(body)} follow.")
    if extra:
        notes = [
            *notes,
            f"The header ends the years at {years[-1]}, so the rows from {extra[0][0]} are passed over.",
        ]
    rows = [
        (number, [str(year), *cells[: len(names)]])
        for year, (number, cells) in zip(years, body or [(top, [])], strict=False)
    ]
    return Block([(top, ["year", *names]), *rows], notes, faults[0] if faults else "")
