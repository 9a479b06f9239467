"""What a column's name says: its age, whether that is a plus group, and whether it holds numbers or weights."""

import re
from collections.abc import Iterable
from itertools import groupby

from capelin_lib import require

SCALE = r"10 ?(\^|\*\*|e) ?[-+]?\d+|10[⁻⁰¹²³⁴-⁹]+|1e[-+]?\d+|(1[, ]?|')000([, ]?000)*|\d{3,}|(/|per ?)\w+\^?\d?"
BRACKETS = r"\(.*?\)|\[.*?\]"
PLUS = r"\+(gp)?|(?<![a-z])plus|(?<=\d)_?p\b|[>≥]|(and|or|&)[ _.]*(older|over|above|more|up)"
PLUS += r"|(?<=^x\d)\.$|(?<=^x\d\d)\.$"  # R writes 4+ as X4.
COUNT_WORDS = {"a", "x", "n", "no", "nr", "num", "number", "abundance", "count", "index", "fish", "at", "in"}
COUNT_WORDS |= {"age", "year", "yr", "old", "group", "gp", "wr", "thousand", "million", "billion", "data", "value"}
COUNTS, COUNTS_AT_AGE = {"number", "abundance"}, {"n", "count", "index", "indice", "thousand", "million", "billion"}
WEIGHT_WORDS = {"w", "wt", "mw", "waa", "weight", "mass"}
OTHER_WORDS = {"g", "kg", "gram", "cm", "mm", "length", "maturity", "cv", "sd", "se", "%"}
OTHER_WORDS |= {"var", "variance", "error", "deviation", "lower", "upper", "biomass", "haul", "station", "sample"}
OTHER_WORDS |= {"catch", "catche", "landing", "discard"}  # as `_words` leaves them
CAPTION = r"^(table|tab\.) ?[a-z]?[\d.]*\d[a-z]?\b|\b\d{4} ?[-–] ?\d{4}\b"  # a table's number, and its years
TITLED = r"(?:\S+ ){3,}(?<![-–>≥=] )(?<! to )(\d\d?\+?)"  # a table's title, and then a row's label
AGE = r"(?<![a-z])age[\W_]*(\d\d?)(?!\d| ?(?:-|–|to) ?\d)"


def _plain(name: str) -> str:
    return " ".join(re.sub(SCALE, " ", re.sub(CAPTION, "", name.lower())).split())


def _label(name: str) -> str:
    """The part of a name that tells its age. Under a title that is its end, whatever figures the title has."""
    plain = re.sub(r"(?<=\d)\.0\b", "", _plain(name))
    titled = re.fullmatch(TITLED, plain)
    return titled[1] if titled and not re.search(AGE, re.sub(BRACKETS, "_x_", plain)) else plain


def _words(name: str) -> set[str]:
    """In the singular, and without those that mark a plus group."""
    found = re.findall(r"[^\W\d_]+|%", re.sub(PLUS, " ", _plain(name)))
    return {re.sub(r"(?<!s)s$", "", word) for word in found} - {""}


def age_in(name: str) -> int | None:
    """The one age in a name such as n3 or "Age 3 (10^6)"."""
    plain = _label(name)
    found = re.findall(AGE, plain) or re.findall(r"\d+", re.sub(BRACKETS, "", plain)) or re.findall(r"\d+", plain)
    return int(found[0]) if len(found) == 1 else None


def is_plus(name: str) -> bool:
    return bool(re.search(PLUS, _label(name)))


def is_weight(name: str) -> bool:
    return bool(_words(name) & WEIGHT_WORDS)


def at_age(names: Iterable[str]) -> list[str]:
    return [name for name in names if age_in(name) is not None or is_plus(name)]


def of_numbers(names: Iterable[str], like: Iterable[str] = ()) -> list[str]:
    """The names that read as numbers at an age; or, given some that do, those that are worded like them."""
    if like:
        known = {word for name in like for word in _words(name)} | {"group"}
        return [name for name in at_age(names) if _words(name) <= known]
    words = {name: _words(name) for name in at_age(names) if not _words(name) & (WEIGHT_WORDS | OTHER_WORDS)}
    bare = [name for name in words if _words(re.sub(BRACKETS, "", name)) <= COUNT_WORDS]
    return bare or [name for name, its in words.items() if its & COUNTS or ("age" in its and its & COUNTS_AT_AGE)]


def ages_of(names: list[str]) -> list[int]:
    """Successive ages. A name that has none takes it from its place among the rest, or else from 1 up."""
    stated = [age_in(name) for name in names]
    ages = [age for age in stated if age is not None]
    if len(ages) < len(names):
        starts = {age - place for place, age in enumerate(stated) if age is not None} or {1}
        advice = "Put its age in each column's name, as in n3."
        require(len(starts) == 1 and min(starts) >= 0, f"The ages of {names} cannot be told. {advice}")
        return list(range(min(starts), min(starts) + len(names)))
    require(sorted(ages) == longest_run(ages), f"age_columns must hold successive ages, each once, and not {ages}.")
    return ages


def longest_run(ages: Iterable[int]) -> list[int]:
    """The most ages that follow one another; the youngest, if there is a tie."""
    runs = groupby(enumerate(sorted(set(ages))), lambda pair: pair[1] - pair[0])
    return max(([age for _, age in run] for _, run in runs), key=len, default=[])
