"""The Lowestoft format, in which ICES assessments keep a table by year and age, or several fleets' indices."""

import re
from itertools import chain, takewhile

from capelin_lib.errors import require
from capelin_lib.tables import values

Line = tuple[int, list[str]]
Block = tuple[list[Line], list[str], str]  # rows under a header, notes, and the first fault
YEARS = re.compile(r"[12]\d{3}[\s,;]+[12]\d{3}\b")
BY_AGE = "It is read as a Lowestoft file, with a column for each age."
NO_AGES = "It is read as a Lowestoft file. It has no values by age, and is one series, {!r}."


def tables(text: str) -> dict[str, Block]:
    """Each table, by the name of its fleet if it has one. Any other text gives none."""
    every = {number: line.strip() for number, line in enumerate(text.split("\n"), start=1) if line.strip()}
    lines = [(number, line) for number, line in every.items() if not line.startswith("#")]
    if not (opening := next(filter(None, (YEARS.match(line) for _, line in lines[:6])), None)):
        return {}
    rows = [(number, _numbers(line, commas="," in opening[0])) for number, line in lines]
    counts = [len(cells) for _, cells in rows]
    spans = {at: years for at, count in enumerate(counts) if count == 2 and (years := _span(rows[at], 1000, 2999))}
    for at in [at for at in spans if at < 6 and counts[at + 1 : at + 3] == [2, 1] and _span(rows[at + 1], 0, 99)]:
        return {"": _table(spans[at], rows[at + 1], rows[at + 2], [row for row in rows[at + 3 :] if row[1]])}
    found: dict[str, Block] = {}
    starts = [at for at in spans if at and counts[at + 1 : at + 3] == [4, 2]]
    for at, end in zip(starts, [*starts[1:], len(rows) + 1], strict=False):
        number, name = lines[at - 1]
        name += f" (row {number})" * (name.lower() in map(str.lower, found))
        found[name] = _fleet(spans[at], rows[at + 2], _parted(rows[at + 3 : end - 1]))
    return found


def _numbers(line: str, *, commas: bool) -> list[str]:
    """Those with which a line begins. A comma within a number is part of it, unless the header has commas."""
    words = [word.strip(",") for word in line.replace(";", " ").split()]
    parts = [[word] if values.readings(word) and not commas else word.split(",") for word in words]
    return list(takewhile(lambda cell: values.readings(cell) or cell.lower() in ("na", "nan"), chain(*parts)))


def _span(row: Line, low: int, high: int) -> range:
    first, last = (int(cell) if cell.isdecimal() else -1 for cell in row[1])
    return range(first, last + 1) if low <= first <= last <= high else range(0)


def _table(years: range, span: Line, layout: Line, body: list[Line]) -> Block:
    """Layout 1 has a value for each year and age, 2 one row, 3 one value, and 5 a total for each year."""
    ages, (number, (form,)) = list(map(str, _span(span, 0, 99))), layout
    require(form in ("1", "2", "3", "5"), f"row {number}: Lowestoft files have no layout {form}.")
    wrong = f"row {number}: layout {form} has {{}}, but more follow. A table by year and age is layout 1."
    require(form in "15" or len(body) <= 1, wrong.format("one row for all years"))
    body = _parted(body) if form in "12" and len(ages) > 1 else body
    dated = _is_dated(body, years)
    require(form in "12" or all(len(cells) == 1 + dated for _, cells in body), wrong.format("one value in a row"))
    if form == "5":
        return _block(span[0], years, ["total"], body, NO_AGES.format("total"))
    body = [(number, cells * len(ages)) for number, cells in body] if form == "3" else body
    return _block(span[0], years, ages, body if form == "1" else body * len(years), BY_AGE)


def _fleet(years: range, span: Line, rest: list[Line]) -> Block:
    """Each row opens with its effort. A negative age marks an index of biomass, and a negative value a gap."""
    ages = list(map(str, _span(span, 0, 99)))
    body = list(takewhile(lambda row: len(row[1]) > 1, rest))
    body += [row for row in rest[len(body) :] if len(row[1]) > 1 and len(body) >= len(years)]
    body = [(number, ["NA" if re.match(r"-[0.,]*[1-9]", cell) else cell for cell in row]) for number, row in body]
    names = ages or ["biomass"]
    effort = [] if _is_dated(body, years) and len(body[0][1]) == len(names) + 1 else ["effort"]
    block = _block(span[0], years, effort + names, body, BY_AGE if ages else NO_AGES.format("biomass"))
    sound = ages or span[1][0].lower().startswith(("-", "na"))
    return block if sound else (block[0], [], f"row {span[0]}: {' to '.join(span[1])} is not a range of ages.")


def _parted(body: list[Line]) -> list[Line]:
    """Where a row must hold several values and seems to hold one, its commas stand between them."""
    return [(number, cells[0].split(",") if len(cells) == 1 else cells) for number, cells in body]


def _is_dated(body: list[Line], years: range) -> bool:
    """Whether each row opens with its year, which the format leaves out."""
    firsts = [cells[0] for _, cells in body]
    near = all(years.start - 5 < (values.year(first) or 0) < years.stop + 5 for first in firsts)
    short = all(first == str(year)[2:] for first, year in zip(firsts, years, strict=False))
    return len(set(firsts)) == len(firsts) > 1 and (near or short)


def _block(top: int, years: range, names: list[str], body: list[Line], kind: str) -> Block:
    body, extra, notes, faults = body[: len(years)], body[len(years) :], [kind], []
    if len(body) < len(years):
        faults.append(f"row {top}: the Lowestoft header promises {len(years)} years, and {len(body)} follow.")
    if extra:
        notes.append(f"The header ends the years at {years[-1]}, so the rows from {extra[0][0]} are passed over.")
    if _is_dated(body, years):
        for year, (number, (first, *_)) in zip(years, body, strict=False):
            if values.year(first) not in (year, None):
                faults.append(f"row {number} opens with the year {first}, where the header has {year}.")
        notes.append("Each row opens with its year, which is not taken as a value.")
        body = [(number, cells[1:]) for number, cells in body]
    width = max(min((len(cells) for _, cells in body), default=0), len(names))
    promised = f"values, where the header promises {len(names)}"
    faults += [f"row {number}: {len(cells)} {promised}." for number, cells in body if len(cells) != width]
    if width > len(names):
        notes.append(f"Each row has {width} {promised}. The last {width - len(names)} are passed over.")
    rows = [(n, [str(year), *row][: 1 + len(names)]) for year, (n, row) in zip(years, body, strict=False)]
    return [(top, ["year", *names]), *(rows or [(top, [str(years[0]), "NA"])])], notes, faults[0] if faults else ""
