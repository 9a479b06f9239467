"""From the rows above a table to one distinct name for each column."""

from collections import Counter
from typing import Any

from capelin_lib.tables import values
from capelin_lib.tables.layout import HEADER_ROWS, YEAR_NAMES, Place


def names(place: Place, width: int) -> tuple[list[str], list[str]]:
    """The names, empty where a column has none, and what had to be inferred. ``width`` is that of the values."""
    rows, notes = [row for _, row in place.grid.rows[: place.first]], []
    heading = _unnamed_heading(place, width) if place.heading is None else place.heading
    if heading is None:
        found = [""] * width
        notes.append("There is no header, so the columns are named by their numbers.")
    else:
        found = [values.name(cell) for cell in rows[heading]]
        if place.heading is None and place.grid.separator in (" ", "\t") and len(found) == width - 1:
            found = ["", *found] if _has_row_names(place) else found
        below = rows[heading + 1 :]
        found += [""] * (max(map(len, [found, *below])) - len(found))
        if place.grid.separator != " ":
            above = [row for row in rows[max(heading - 2, 0) : heading] if sum(cell != "" for cell in row) > 1]
            found = _stacked(found, above, below, place.position)
        if below:
            numbers = ", ".join(str(number) for number, _ in place.grid.rows[heading + 1 : place.first])
            notes.append(f"The header goes on in {place.grid.line} {numbers}.")
    found += [""] * (place.position + 1 - len(found))
    if place.heading is None and not place.grid.across:
        called = f" ({found[place.position]!r})" if found[place.position] else ""
        notes.append(f"Column {place.position + 1}{called} is taken as the year.")
    found[place.position] = "year"
    return _distinct(found, place.position, notes), notes


def _has_row_names(place: Place) -> bool:
    """Whether the first column is the years or a count of the rows, to which R gives no name."""
    return place.position == 0 or [row[0] for _, row in place.grid.rows[place.first :][:2]] == ["1", "2"]


def _unnamed_heading(place: Place, width: int) -> int | None:
    """Of the rows just above the years, the topmost that has a name for most columns."""
    heading = None
    for above in range(place.first - 1, max(place.first - HEADER_ROWS, 0) - 1, -1):
        row = place.grid.rows[above][1]
        if place.grid.separator == " ":
            fits = len(row) in (width, width - _has_row_names(place)) and not values.year(row[0])
            return above if fits else None
        if len(row) > width or sum(cell != "" for cell in row) < max((width + 1) // 2, 1 + (len(row) < width - 1)):
            break
        heading = above
    return heading


def _stacked(found: list[str], above: list[list[Any]], below: list[list[Any]], position: int) -> list[str]:
    """Tell blank and repeated names apart by the other rows. A name over others spreads right, as if merged."""
    owners = _owners(found, above, position)
    if below and not all(found):
        spread = _spread(found, len(found), position)
        found = [spread[at] if at < len(below[0]) and below[0][at] != "" else name for at, name in enumerate(found)]
    for row in below:
        words = [*map(values.name, row), *[""] * len(found)]
        for name, sharing in _places(found, position).items():
            alike = len({owners[at] for at in sharing}) < len(sharing)
            if not name or (alike and len({words[at] for at in sharing}) > 1):
                for at in sharing:
                    found[at] = f"{name} {words[at]}".strip()
    found = [f"{owner} {name}".strip() if name else "" for owner, name in zip(owners, found, strict=True)]
    for row in reversed(above):
        words = _spread(row, len(found), position)
        for name, sharing in _places(found, position).items():
            if len({words[at] for at in sharing}) > 1:
                for at in sharing:
                    found[at] = f"{words[at]} {name}".strip()
    return found


def _owners(found: list[str], above: list[list[Any]], position: int) -> list[str]:
    """The stock of each column, from the nearest row above that tells a repeated name apart."""
    for row in reversed(above):
        words, groups = _spread(row, len(found), position), _places(found, position)
        told = [
            at for name in groups if name and len({words[at] for at in groups[name]}) > 1 for at in groups[name]
        ]
        if told:
            stocks, last = {words[at] for at in told}, max(*told, len(row) - 1)
            return [word if word in stocks and at <= last else "" for at, word in enumerate(words)]
    return [""] * len(found)


def _places(found: list[str], position: int) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for at, name in enumerate(found):
        if at != position:
            places.setdefault(name, []).append(at)
    return places


def _spread(row: list[Any], width: int, position: int) -> list[str]:
    words = [*map(values.name, row), *[""] * width][:width]
    for at in range(1, width):
        words[at] = words[at] or ("" if at - 1 == position or words[at - 1] in YEAR_NAMES else words[at - 1])
    return words


def _distinct(found: list[str], position: int, notes: list[str]) -> list[str]:
    counts, distinct = Counter(found), list(found)
    for at, name in enumerate(found):
        if name and counts[name] > 1 and at != position:
            distinct[at] = f"{name} (column {at + 1})"
    if renamed := [repr(new) for new, old in zip(distinct, found, strict=True) if new != old]:
        notes.append(f"Repeated names are told apart as {', '.join(renamed)}.")
    return distinct
