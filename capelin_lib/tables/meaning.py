"""Columns that change what the numbers mean: a year class, a fleet that is not in use, a unit or another stock."""

import re
from dataclasses import replace

from capelin_lib.errors import require
from capelin_lib.tables import stocks, values
from capelin_lib.tables.layout import AGE_NAME
from capelin_lib.tables.parsing import Table

YEAR_CLASS = re.compile(r"year[ _.-]?cl|cohort(?! an)|\byc\b|årsklasse|(år|jahr)gang|birth|brood|hatch")
UNIT_NAME = re.compile(r"units?($|[ _.]of)|^(uom|scale|multiplier|enhet|einheit|unité)")
SCALE = "thousand|million|billion"
UNIT = re.compile(r"(((thousand|million|billion|tonne|ton)s?|[km]?[gt]|10\^\d+|1?[,']?000) ?){1,2}")
ANOTHER_SERIES = re.compile(r"stock|species|fleet|flt|sex")


def in_use(table: Table) -> Table:
    """Without the rows that Stock Synthesis marks as not to be used, by a minus before their fleet."""
    for name, fleets in table.raw.filter(regex="fleet|flt" + "|^index$" * ("obs" in table.raw)).items():
        unused = fleets.astype(str).str.fullmatch(r"-[1-9]\d?(\.0*)?")
        marked = f"a negative {name!r} marks a row that is not to be used"
        require(table.options.stock or not unused.all(), f"{table.path}: {marked}, and every row has one.")
        if unused.any() and not unused.all():
            table.notes.append(f"As {marked}, {unused.sum()} are passed over, from row {unused.idxmax()}.")
            return replace(table, raw=table.raw[~unused], frame=table.raw[~unused])
    return table


def check_header(table: Table) -> None:
    """The ages must share a unit. One series may be by year class, but a table by age may not."""
    units: dict[str, str] = {}
    for head in [head for head in table.heads if re.search(SCALE, head) and re.search(r"\d", head)]:
        other = units.setdefault(re.sub(rf"{SCALE}|\d", "", head), head)
        same = re.findall(SCALE, other) == re.findall(SCALE, head)
        require(same, f"{table.path}: the unit changes from {other!r} to {head!r}. Give all the ages in one unit.")
    if YEAR_CLASS.search("".join(table.heads[:1])):
        by_age = table.raw.filter(regex=r"\d").shape[1] > 1 or any(map(AGE_NAME.fullmatch, table.raw))
        mend = "Write the year of each count instead, which is its year class plus its age."
        require(not by_age, f"{table.path}: its numbers are by year class, and not by year. {mend}")
        table.notes.append("Its years are year classes, and not the years of the counts.")


def changes(table: Table) -> list[str]:
    """Refuse a table whose unit or stock changes on the way. A change of survey, area or gear gets a note."""
    notes, raw = [], table.raw.sort_values("year", kind="stable")
    for name, cells in raw.drop(columns="year").items():
        firsts = cells.drop_duplicates().items()
        labels = [(row, values.name(cell).rstrip("s")) for row, cell in firsts if not values.is_missing(cell)]
        kinds = {label for _, label in labels}
        if len(kinds) < 2 or sum(bool(values.readings(kind)) for kind in kinds) > min(len(cells) / 3, 5):
            continue  # a constant, or amounts
        row = next(row for row, label in labels if label != labels[0][1])
        change = f"changes from {cells[labels[0][0]]!r} to {cells[row]!r} in {raw.at[row, 'year']}"
        if UNIT_NAME.search(name) or all(map(UNIT.fullmatch, kinds)):
            raise table.fault(row, name, f"the unit {change}. Give all the values in one unit.")
        if stocks.KEY_NAME.fullmatch(name) and ANOTHER_SERIES.search(name):
            advice = stocks.offer(raw, list(raw), [name], table.options.stock)
            raise table.fault(
                row, name, f"it {change}, as if there were several series. If not, use one name. {advice}"
            )
        if stocks.KEY_NAME.fullmatch(name) and len(kinds) <= len(cells) / 3:
            notes.append(f"{name!r} {change}, so the values before and after may not be comparable.")
    return notes
