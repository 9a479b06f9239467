"""A reader's stock by age, with its weights and covariates."""

import contextlib
import json
from collections.abc import Iterable
from typing import TypeVar

import pandas as pd

from capelin_lib import InputError, require
from capelin_lib.page import listed, spans
from support import ages, zeros
from support.ages import age_in, ages_of, is_plus
from support.parameters import Parameters, heading

MOST_COVARIATES = 7  # which is all that an autoregression takes
MOST_AGES, MOST_COUNTS = 40, 4000  # the second is of years times ages. A life cycle then takes minutes
SAME_TOTAL, MOST_ROUNDED = 0.03, 0.1  # how far totals may stray, as a share, and be one total that was rounded
LONGEST_LAG = 30  # years, from a covariate to the recruits that it acts on
Totals = TypeVar("Totals", pd.Series, pd.DataFrame)  # by year, of one record or of many


def numbers_at_age(given: Parameters, min_years: int) -> pd.DataFrame:
    """The ``age_columns``; or, if no column is named, those called age1, n2, 3 and the like."""
    return counts(given, age_columns(given, min_years), min_years)


def counts(given: Parameters, columns: dict[int, str], min_years: int) -> pd.DataFrame:
    """These columns, by age. A year with zeros at every age in the file is a gap, and any other zero stays."""
    if not columns:
        return pd.DataFrame()
    found = {age: given.series(name, min_years=min_years) for age, name in sorted(columns.items())}
    years = len(every_year(pd.DataFrame(found).sort_index()))
    require(
        len(found) <= MOST_AGES and years * len(found) <= MOST_COUNTS,
        f"{given.text('data_file')} spans {years} years at {len(found)} ages. The limit is {MOST_AGES} ages, and "
        f"{MOST_COUNTS:,} for years times ages. Name fewer ages in age_columns, or take years out of the file.",
    )
    table, names = given.table(), [series.name for series in found.values()]
    family = list(dict.fromkeys([*names, *ages.of_numbers(table, names)]))
    whole = list(table) if None in map(age_in, names) else family
    single = [name for name in whole if not is_plus(name)]
    for some in dict.fromkeys(map(tuple, [names, whole, single])):  # which are mostly the same
        if len(some) > 1:
            require_abundances(given, table[list(some)].select_dtypes("number"))
    gaps = zeros.blank_years(given, table[family])
    return pd.DataFrame(
        {age: zeros.without(given, each, gaps, min_years) for age, each in found.items()}
    ).sort_index()


def require_abundances(given: Parameters, numbers: Totals) -> None:
    """Refuse proportions. ``numbers`` are the yearly totals, or else by year the parts that make them up.

    They are proportions if nine years in ten have one total. Given the parts, it must vary far less than they do.
    """
    parts = pd.DataFrame(numbers).fillna(0).loc[lambda rows: rows.sum(axis=1) > 0]
    totals = parts.sum(axis=1)
    usual, strays = totals.median(), (parts - parts.median()).abs().quantile(0.9)
    slack = SAME_TOTAL * usual if parts.shape[1] == 1 else min(0.4 * (strays**2).sum() ** 0.5, MOST_ROUNDED * usual)
    require(
        not (totals - usual).abs().quantile(0.9) < slack,
        f"{given.text('data_file')}: its years all have about the same total, {usual:,.6g}, so these are "
        "proportions and not abundances. They cannot show a stock rise or fall. Give numbers of fish, or multiply "
        "each year's proportions by an index of that year's abundance.",
    )


def age_columns(given: Parameters, min_years: int) -> dict[int, str]:
    """The column of each age, without a plus group."""
    table = given.table()
    named = [name if name in table else given.series(name).name for name in given.several("age_columns", heading)]
    names = named or ages.of_numbers(table)
    single, weights = [name for name in names if not is_plus(name)], list(filter(ages.is_weight, names))
    require(not weights, f"age_columns is for numbers, and the names {weights} say that they are weights.")
    require(single or not named, f"age_columns needs single ages, and the names {named} are of plus groups.")
    if not single:
        return {}
    columns = dict(zip(ages_of(single), single, strict=True)) if named else _usable(given, single, min_years)
    if not named:
        given.note(f"The numbers at age {spans(columns)} are taken from {_quoted(columns.values())}.")
    elif None in map(age_in, single):
        given.note(f"Not every name gives its age, so we assume that {_paired(columns)}.")
    family = dict.fromkeys([*names, *ages.of_numbers(table, single)])
    return _without_plus_group(given, columns, [name for name in family if table[name].count()])


def _usable(given: Parameters, names: list[str], min_years: int) -> dict[int, str]:
    """Of columns that nobody named, the longest run of ages that were counted in most years."""
    columns = {age: name for name in names if (age := age_in(name)) is not None}
    problem = f"{given.text('data_file')} has several columns for one age, among {_quoted(names)}."
    require(len(columns) == len(names), f"{problem} Name those to use in age_columns.")
    table, reasons = given.table()[names], {}
    present = (table.notna() & (table != 0)).sum()
    for age, name in columns.items():
        if table[name].count() < max(min_years, present.max() / 2):
            reasons[age] = f"has values in only {table[name].count()} years" if table[name].count() else "is empty"
        elif present[name] < present.max() / 2:
            reasons[age] = "is mostly zero"
    sound = [age for age in columns if age not in reasons]
    kept = ages.longest_run(sound)
    if not kept:
        return columns  # to be refused as they are read
    require(
        len(kept) > 1 or len(sound) == 1,
        f"{given.text('data_file')} needs successive ages, and has {spans(sound)}.",
    )
    for age in sorted(set(columns) - set(kept)):
        given.note(
            f"Column {columns[age]!r} is passed over: it {reasons.get(age, 'does not adjoin the ages in use')}."
        )
    return {age: columns[age] for age in kept}


def _without_plus_group(given: Parameters, columns: dict[int, str], family: list[str]) -> dict[int, str]:
    """``family`` is all of the file's columns of numbers. Only the oldest can be a plus group without saying so."""
    oldest, plus = max(columns), [name for name in family if is_plus(name)]
    if plus:
        given.note(f"A plus group holds several year classes, so {_quoted(plus)} is left out.")
    if any(age > oldest for name in family if (age := age_in(name)) is not None) or None in map(age_in, plus):
        return columns
    if given.flag("plus_group"):
        require(len(columns) > 1, f"plus_group leaves no age, since {columns[oldest]!r} is the only one.")
        given.note(f"Column {columns[oldest]!r} is left out, as a plus group.")
        return {age: name for age, name in columns.items() if age < oldest}
    if len(columns) > 1:
        advice = "If it is a plus group, `-p plus_group true` leaves it out."
        given.note(f"The oldest age, {oldest}, is taken as a single age. {advice}")
    return columns


def weights_at_age(given: Parameters, numbers: pd.DataFrame) -> pd.DataFrame | None:
    """The ``weight_columns``, of the ``weight_file`` if there is one, by the years and ages of the numbers."""
    file, names = _source(given, "weight_file"), given.several("weight_columns", heading)
    if not names and file == "data_file":
        weights = [name for name in ages.at_age(given.table()) if ages.is_weight(name) and age_in(name) in numbers]
        if weights and sorted(map(str, map(age_in, weights))) == sorted(map(str, numbers)):
            given.note(f"The weights are not in use. To use them, add `{_option('weight_columns', weights)}`.")
        return None
    require(not numbers.empty, "weight_columns and weight_file need numbers at age, in age_columns.")
    columns = _weight_columns(given, file, names, list(numbers))
    weights = pd.DataFrame({age: given.series(columns[age], file) for age in numbers}).reindex_like(numbers)
    weights = zeros.weighed(given, weights, file)
    lacking = spans(weights.columns[weights.count() == 0])
    require(weights.count().all(), f"{given.text(file)} has no weight at age {lacking} in {spans(numbers.index)}.")
    return weights


def _weight_columns(given: Parameters, file: str, named: list[str], wanted: list[int]) -> dict[int, str]:
    """By the ages in their names. If they have none, or the numbers have none, they go by their order."""
    names = named or ages.at_age(given.table(file))
    names = named or [name for name in names if ages.is_weight(name)] or names
    single = [name for name in names if not is_plus(name)]
    counted = given.several("age_columns", heading) or ages.of_numbers(given.table())
    ages_counted = [name for name in counted if not is_plus(name)]
    hidden = None in map(age_in, ages_counted)
    stated = {age: name for name in single if (age := age_in(name)) is not None}
    if len(stated) == len(single) and set(wanted) <= set(stated):
        if not named:
            given.note(f"The weights are taken from {_quoted(stated[age] for age in wanted)}.", file)
        return stated
    problem = f"{given.text(file)}: weight_columns needs a column for each of the ages {wanted}"
    require(named and (hidden or None in map(age_in, single)), f"{problem}, and one only. It has {_quoted(names)}.")
    order = dict(zip(ages_counted, ages_of(ages_counted) if hidden else map(age_in, ages_counted), strict=True))
    layouts = (
        [order.get(name) for name in counted],
        list(order.values()),
        [age for age in order.values() if age in wanted],
    )
    layout = next((each for each in layouts if len(each) == len(names)), [])
    columns = {age: name for age, name in zip(layout, names, strict=False) if age in wanted}
    require(len(columns) == len(wanted), f"{problem}, in the order of the numbers.")
    given.note(f"The weights go by their order, so we assume that {_paired(columns)}.", file)
    return columns


def keeping(given: Parameters, kept: list[int], min_years: int) -> str:
    """The options that keep only these of the ages in use."""
    columns, named = age_columns(given, min_years), given.several("weight_columns", heading)
    options = [_option("age_columns", [columns[age] for age in kept])]
    if None in map(age_in, [*columns.values(), *named]):  # then both go by their order
        if named:
            weights = _weight_columns(given, _source(given, "weight_file"), named, list(columns))
            options.append(_option("weight_columns", [weights[age] for age in kept]))
        if given.flag("plus_group"):
            options.append("-p plus_group false")
    return f"`{' '.join(options)}`"


def _option(parameter: str, names: list[str]) -> str:
    """As it is typed. Only in brackets can a name hold a comma."""
    if any("," in name for name in names):
        return f"-p {parameter} '{json.dumps(names, ensure_ascii=False)}'"
    return f'-p {parameter} "{",".join(names)}"'


def require_ages(given: Parameters, numbers: pd.DataFrame) -> None:
    """Refuse fewer than two ages, and ask for their names only if there are other columns to name."""
    advice = "A single series suits hindcast, and the papers' chapters."
    if numbers.empty and given.table().select_dtypes("number").shape[1] > 1:
        advice = f"Name their columns in age_columns. {advice}"
    file = given.text("data_file")
    require(numbers.shape[1] >= 2, f"{file}: this chapter needs numbers at two or more ages. {advice}")


def covariates(given: Parameters, min_years: int) -> dict[str, pd.Series]:
    """Those named, from the ``covariate_file`` or else the ``data_file``; or what the former has, if none is."""
    file, names = _source(given, "covariate_file"), given.several("covariates", str)
    if not names and file != "data_file":
        return _all_covariates(given, file, min_years)
    beside = {heading(name) for name in names} & set(given.table()) - set(given.table(file))
    files = {name: "data_file" if heading(name) in beside else file for name in names}
    return {name: zeros.measured(given, name, files[name], min_years=min_years, signed=True) for name in names}


def _all_covariates(given: Parameters, file: str, min_years: int) -> dict[str, pd.Series]:
    table, found = given.table(file).reindex(given.table().index), dict[str, pd.Series]()
    for name, shared in table.select_dtypes("number").items():
        if shared.count() >= min_years and shared.interpolate(limit_area="inside").diff().round(9).nunique() > 1:
            with contextlib.suppress(InputError):  # a fault in a column is among the table's notes
                found[name] = given.series(name, file, signed=True)
        if len(found) == MOST_COVARIATES:
            break
    needs = f"sound numbers in {min_years} of the stock's years that are not constant or a straight line"
    require(found, f"{given.text(file)} has no covariate. One needs {needs}.")
    given.note(f"The covariates are taken from {_quoted(found)}.", file)
    if rest := [name for name in table if name not in found]:
        more = f" and {len(rest) - 5} more" if len(rest) > 5 else ""
        why = f"Unless covariates names others, we take the first {MOST_COVARIATES} columns with {needs}"
        given.note(f"{why}. That leaves out {', '.join(map(repr, rest[:5]))}{more}.", file)
    return found


def _source(given: Parameters, file: str) -> str:
    return file if given.text(file) else "data_file"


def _paired(columns: dict[int, str]) -> str:
    return listed(f"{name!r} is age {age}" for age, name in columns.items())


def _quoted(names: Iterable[str]) -> str:
    return listed(map(repr, names))


def require_no_columns(given: Parameters) -> None:
    """Without a ``data_file``, refuse what describes one. A ``covariate_file`` may stand beside the survey."""
    for name in filter(given.declares, ["age_columns", "weight_columns", "weight_file"]):
        require(not given.several(name, str), f"{name} needs a data_file.")
    if given.declares("covariates") and given.several("covariates", str):
        require(given.text("covariate_file"), "covariates needs a data_file or a covariate_file.")
    require(not given.flag("plus_group"), "plus_group needs a data_file.")


def every_year(table: Totals) -> Totals:
    """A row for each year from the first value to the last, and none beyond, where a fit might blow up."""
    years = table.dropna(how="all").index
    return table.reindex(pd.RangeIndex(years[0], years[-1] + 1, name=years.name)) if len(years) else table
