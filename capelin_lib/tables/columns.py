"""From the cells of a column to its numbers, or to the reason why it has none."""

import re
from typing import Any

import pandas as pd

from capelin_lib.tables import values
from capelin_lib.tables.options import Options, hint

# What "1.234" and "1,234" are taken to mean, by separator, when nothing else in the file settles it.
USUAL_MARK = {",": ".", " ": ".", ";": ","}
FAR = 3  # ranges beyond the rest of its column, for a short code such as 99. For 999 or −99, one will do
Fault = tuple[int, str]  # a row, and what is wrong in it


def read(
    raw: pd.DataFrame, separator: str, options: Options
) -> tuple[dict[str, pd.Series], dict[str, Fault], list[str]]:
    """The columns, the first fault of each that has one, and what was inferred.

    A column that cannot be read as numbers is kept as text. A fill value is left out.
    """
    words = options.codes
    codes = sorted({value for code in words for value in values.readings(code).values()})
    given = {
        name: {
            row: cell for row, cell in cells.items() if not (values.is_missing(cell) or values.name(cell) in words)
        }
        for name, cells in raw.items()
    }
    readings = {name: list(map(values.readings, cells.values())) for name, cells in given.items()}
    marks = {name: [next(iter(found)) for found in each if len(found) == 1] for name, each in readings.items()}
    in_file = {mark for name, column in marks.items() if all(readings[name]) for mark in column}
    columns, notes = {}, []
    faults: dict[str, Fault] = {}
    for name, column in readings.items():
        known = options.decimal or next(iter(marks[name]), None) or (min(in_file) if len(in_file) == 1 else None)
        numbers, fault = _numbers(given[name], column, known, separator, options)
        if fault:
            columns[name] = pd.Series(given[name], dtype=object).map(str).reindex(raw.index)
            faults |= {name: fault} if any(column) else {}
            continue
        numbers = numbers[~numbers.isin(codes)] if codes else numbers
        if "none" not in words and len(fills := fill_values(numbers)):
            faults[name] = fills.index[0], fill_advice(fills.iloc[0], options)
            numbers = numbers.drop(fills.index)
        among = [code for code in codes if numbers.min() < code < numbers.max()]
        for code in [code for code in among if any(code in values.readings(cell).values() for cell in raw[name])]:
            notes.append(f"In {name!r}, {code:g} is taken as missing, though it lies among the other values.")
        if not known and any(found["."] != found[","] for found in column):
            notes.append(f"In {name!r} the decimal mark is taken to be {USUAL_MARK[separator]!r}.")
        if any(str(cell).endswith(tuple(values.MARKS)) for cell in given[name].values()):
            notes.append(f"Footnote marks in {name!r} are passed over.")
        columns[name] = numbers.reindex(raw.index)
    return columns, faults, notes


def _numbers(
    cells: dict[int, Any], readings: list[dict[str, float]], known: str | None, separator: str, options: Options
) -> tuple[pd.Series, Fault | None]:
    numbers, whole = {}, any(str(cell).isdigit() for cell in cells.values())
    for (row, cell), found in zip(cells.items(), readings, strict=True):
        mark, problem = known or ".", ""
        if not found:
            problem = f"is not a number. {options.unread(cell)}"
        elif not known and found["."] != found[","]:
            mark = USUAL_MARK.get(separator, "")
            if not mark or mark not in cell or (mark == "," and whole):  # among whole numbers, 1,520 may be one
                problem = f"is ambiguous: {found['.']:g} or {found[',']:g}. The first needs {hint('decimal', '.')}."
        elif mark not in found:
            problem = f"does not fit this column's decimal mark, {mark!r}."
        if problem:
            return pd.Series(dtype=float), (row, f"{cell!r} {problem}")
        numbers[row] = found[mark]
    return pd.Series(numbers, dtype=float), None


def fill_values(numbers: pd.Series) -> pd.Series:
    """The values that are all nines, or at a computer's limits, and that cannot be one of the rest."""
    if not (codes := list(filter(_is_code, set(numbers.tolist())))):
        return numbers.iloc[:0]
    coded = numbers.isin(codes)
    suspects, rest = numbers[coded], numbers[~coded]
    low, high = rest.min(), rest.max()
    reach = (high - low) * pd.Series(1, suspects.index).where((suspects >= 999) | (suspects <= -99), FAR)
    far = (suspects > high + reach) | (suspects < low - reach) | ((suspects >= 999) & (suspects < low / 10))
    return suspects[(far & (len(rest) >= 3)) | ((suspects < 0) & (low >= 0)) | (rest.empty & (suspects <= -99))]


def fill_advice(value: float, options: Options) -> str:
    return (
        f"{value:.10g} is far outside the rest, and looks like a code for a missing value. Declare it with "
        f"{options.also_missing(value)}. If it is real, use `--missing none`."
    )


def _is_code(value: float) -> bool:
    nines = re.fullmatch(r"-9+(\.9+)?|99+(\.9+)?|9\.99+|-?888+(\.8+)?|-3276[78]|32767", f"{value:.15g}")
    return bool(nines) or abs(value) >= 1e20
