"""A reader's file as named columns, with the faults found in them and a note of all that was inferred."""

from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from capelin_lib.errors import InputError, require
from capelin_lib.tables import columns, foot, header, layout, stocks, values
from capelin_lib.tables.cells import Grid
from capelin_lib.tables.options import Options, hint

LONGEST_SPAN, FAR = 400, 25  # years: of a whole table, and from a lone year to the nearest other


@dataclass(frozen=True)
class Table:
    """A file's rows, indexed by their number in the file so that an error can point at one."""

    grid: Grid
    options: Options
    raw: pd.DataFrame  # a ``year`` column of integers, and the others' cells as they were written
    frame: pd.DataFrame  # the same; after `with_numbers`, the others are of floats or wholly of text
    notes: list[str]
    heads: list[str] = field(default_factory=list)  # the whole header of the years, and then of each column
    faults: dict[str, columns.Fault] = field(default_factory=dict)  # these matter only if their column is used
    origins: dict[tuple[int, str], tuple[int, str]] = field(default_factory=dict)  # of cells that have been moved

    @property
    def path(self) -> Path:
        return self.grid.path

    def origin(self, row: int, column: str) -> tuple[int, str]:
        return self.origins.get((row, column), (row, column))

    def fault(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.grid.cell(*self.origin(row, column))}: {problem}")

    def require(self, name: str, *, signed: bool) -> None:
        """Refuse a column that is to be used, unless it holds sound numbers."""
        require(name in self.frame, f"{self.path}: no column {name!r}. It has {self.listed}.")
        if name in self.faults:
            raise self.fault(self.faults[name][0], name, self.faults[name][1])
        column = self.frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            self.refuse(name, column.notna(), "is not a number.")
        if not signed and len(below := column[column < 0]):
            like_a_code = (below % 1 == 0) | (-below > column.max()) | below.duplicated(keep=False)
            coded = below.nunique() <= 2 and like_a_code.all()
            advice = self.options.unread(below.iloc[0]) if coded else "Give amounts, and not anomalies or logs."
            self.refuse(name, column < 0, f"is negative, which an amount cannot be. {advice}")

    def refuse(self, name: str, wrong: pd.Series, problem: str) -> None:
        if wrong.any():
            cell = self.frame[name][wrong].iloc[0]
            shown = repr(cell) if isinstance(cell, str) else "the value" if pd.isna(cell) else f"{cell:g}"
            raise self.fault(wrong.idxmax(), name, f"{shown} {problem}")

    @property
    def listed(self) -> str:
        return ", ".join(map(repr, self.frame.columns))

    def refuse_repeats(self, keys: list[str]) -> None:
        rows = self.frame[keys]
        if (again := rows.duplicated()).any():
            row = again.idxmax()
            first = (rows == rows.loc[row]).all(axis=1).idxmax()
            what = ", ".join(f"{key} {str(rows.at[row, key]).removesuffix('.0')}" for key in keys)
            problem = f"{what} is repeated from {self.grid.line} {first}. {self._way_out(keys)}"
            raise self.fault(row, "year", problem.strip())

    def _way_out(self, keys: list[str]) -> str:
        months = [name for name in self.counters if len(keys) == 1 and self.frame[name].nunique() == 12]
        if "length" not in keys and "length" in self.raw and self.raw["length"].nunique() < len(self.raw) / 4:
            return (
                "The rows are by length too, as maturation_markov takes them. For this, add up the lengths first."
            )
        advice = stocks.advice(self.raw, keys + months, self.options.stock)
        if not advice and len(keys) == 1 and self.frame["year"].value_counts().max() == 12:
            return f"If the rows are months, use {hint('monthly_mean')}."
        return advice

    @property
    def counters(self) -> list[str]:
        """The column that says which month a row is, if there is one."""
        found = [name for name in self.frame if name == "month" or set(self.frame[name]) == set(range(1, 13))]
        return found[:1] if self.frame.shape[1] > 2 else []  # a lone column holds the values


def parse(path: Path, content: bytes, options: Options) -> Table:
    """The cells of the chosen stock, under their names."""
    place = layout.locate(path, content, options)
    grid, notes = place.grid, list(place.grid.notes)
    require(not grid.fault, f"{grid.path}: {grid.fault}")
    raw, inferred = _cells(place, options)
    if options.stock:
        raw = stocks.choose(grid, raw, options.stock)
    if code := foot.declared_code(place):
        options = replace(options, missing=[*options.codes, code])
        inferred.append(f"The {code} under the table is taken as its code for a missing value.")
    remarks = {values.year_remark(cell): cell for cell in raw["year"][::-1]}
    notes += inferred + [f"{cell!r} is read as {values.year(cell)}: {why}." for why, cell in remarks.items() if why]
    raw = raw.assign(year=raw["year"].map(values.year).astype(int))
    above = [row for _, row in grid.rows[: place.first][-1 if place.heading is None else place.heading :]]
    heads = [values.name(" ".join(map(str, cells))) for cells in zip_longest(*above, fillvalue="")]
    heads = [*heads[place.position :][:1], *heads]
    return Table(grid, options, raw, raw, notes + _slips(grid, raw["year"]), heads)


def _slips(grid: Grid, years: pd.Series) -> list[str]:
    """A note of a year that is far from all the others. A table that spans too many years is refused."""
    row = (years - years.median()).abs().idxmax()
    year, span = years[row], years.max() - years.min() + 1
    gap = (years[years != year] - year).abs().min()
    slip = f"{year} is {gap} years from any other year, and is likely a slip." if gap > FAR else ""
    if span > LONGEST_SPAN:
        problem = f"The table spans {span:,} years, and the limit is {LONGEST_SPAN}."
        raise InputError(f"{grid.cell(row, 'year')}: {slip or f'{year} is the year furthest out.'} {problem}")
    return [f"In {grid.line} {row}, {slip}"] if slip else []


def with_numbers(table: Table) -> Table:
    found, faults, assumed = columns.read(table.raw.drop(columns="year"), table.grid.separator, table.options)
    frame = pd.DataFrame({"year": table.raw["year"], **found})
    table = replace(table, frame=frame, faults=faults, notes=table.notes + assumed)
    for name in frame.select_dtypes(exclude="number") if table.grid.lowestoft else []:
        table.require(name, signed=True)  # one doubtful decimal mark there leaves every age in doubt
    return _per_effort(table) if table.grid.lowestoft and "effort" in found else table


def _per_effort(table: Table) -> Table:
    """A Lowestoft fleet's counts as indices."""
    table.require("effort", signed=True)
    effort, frame = table.frame["effort"], table.frame.drop(columns="effort")
    table.notes.append("Each value is divided by its year's effort. A negative value, or no effort, is a gap.")
    return replace(table, frame=frame.assign(**frame.drop(columns="year").div(effort.where(effort > 0), axis=0)))


def _cells(place: layout.Place, options: Options) -> tuple[pd.DataFrame, list[str]]:
    grid, (rows, passed_over) = place.grid, foot.sifted(place, options)
    require(rows, f"{grid.path}: no rows with a year below the header in row {grid.rows[place.first - 1][0]}.")
    width = len(rows[0][1]) if grid.separator == " " else max(len(row) for _, row in rows)
    names, notes = header.names(place, width)
    notes += passed_over
    if layout.is_run([values.year(name) for name in names]):
        notes.append("The header holds years too, as when each row is one assessment's series.")
        advice = f"Keep only the row that you want, or confirm with {hint('year_column', str(place.position + 1))}."
        require(options.year_column, f"{grid.path}: {notes[-1]} {advice}")
    if not grid.separator or grid.across or (place.heading is None and not any(set(names) - {"year"})):
        names += [""] * (width - len(names))  # no separator can have split a value
    if grid.separator == " " and len(names) >= 13 and 1 < len(rows[-1][1]) < min(len(names), 13) and len(rows) > 1:
        notes.append(f"Row {rows[-1][0]} is short, and is taken as a year whose last months are to come.")
        rows[-1][1].extend([""] * (len(names) - len(rows[-1][1])))
    damage = {number: fault for number, row in rows if (fault := _damage(place, number, row, len(names)))}
    choice = options.stock if len(damage) < len(rows) else ""
    for number, row in [line for line in rows if line[0] in damage]:
        require(choice and stocks.is_another(row, names, choice), damage[number])
    if damage:
        notes.append(f"Damaged rows that are not of this stock are passed over, the first being row {min(damage)}.")
    rows = [(number, row + [""] * (len(names) - len(row))) for number, row in rows if number not in damage]
    raw = pd.DataFrame([row for _, row in rows], [number for number, _ in rows], dtype=object)
    if not raw.index.is_unique:  # one row of a Lowestoft file can stand for every year
        raw.index = raw.index[0] + pd.RangeIndex(len(raw))
    for at in [at for at, name in enumerate(names) if name.startswith("year (column") and not options.year_column]:
        same = raw[at].map(values.year).equals(raw[place.position].map(values.year))
        require(same, f"{grid.path}: column {at + 1} begins a second table, of other years. Put it underneath.")
    return _named(raw, names, place), notes


def _damage(place: layout.Place, number: int, row: list[Any], width: int) -> str:
    grid, year = place.grid, row[place.position] if place.position < len(row) else ""
    if len(row) > width or (grid.separator == " " and len(row) < width):
        return (
            f"{grid.path}, row {number}: {len(row)} cells under a header of {width}. Name every column, "
            "quote a value that holds the separator, and write NA where a value is missing."
        )
    return "" if values.year(year) else f"{grid.cell(number, 'year')}: {year!r} is not a four-digit year."


def _named(raw: pd.DataFrame, names: list[str], place: layout.Place) -> pd.DataFrame:
    """Each column under its name or its number, but for those that hold nothing of their own."""
    kept, counts = {}, sorted(map(str, raw[0])) in (sorted(map(str, range(n, n + len(raw)))) for n in (0, 1))
    for at, name in enumerate(names):
        counter = at == 0 and counts and (not name or place.heading is None)  # as pandas and R write
        labels = at == 0 and place.first - (place.heading or 0) > 1 and place.heading is not None  # of header rows
        if name == "year" or not (counter or ((labels or not name) and (raw[at] == "").all())):
            kept[name or f"{'row' if place.grid.across else 'column'} {at + 1}"] = raw[at]
    return pd.DataFrame(kept)
