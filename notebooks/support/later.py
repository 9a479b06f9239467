"""Barents Sea capelin to the latest survey: the 2023 re-estimate, and then the years that a reader adds.

A ``survey_file`` extends the re-estimate and never the length–age file, so nothing that a verdict rests on moves.
"""

import re
from copy import copy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capelin_lib import InputError, data, require
from capelin_lib.page import listed, number, spans
from support import ages
from support.parameters import Parameters, heading
from support.stock import MOST_COVARIATES

ORIGINAL, REVISED, READER = "Length–age file", "2023 re-estimate", "Your survey"
AGES = {f"age{age}": age for age in range(1, 6)}
MOST_YEARS = 100  # beyond ours
SAME_LEVEL = 1.25  # the ratio of two series, beyond which they are on different levels
SAME_WEIGHT = 3  # how many times heavier or lighter than usual the fish of a survey may be
SERIES = {  # the names under which a covariate_file extends one of ours, and that series' unit
    "herring": ("young_herring", "billion fish at age 2"),
    "cod": ("cod_biomass", "million tonnes"),
    "temperature": ("kola_temperature", "°C"),
    "zooplankton": ("zooplankton", "g/m²"),
}


@dataclass(frozen=True, repr=False)
class Later:
    sea: data.Dataset  # whose `revised` and covariates run on into the reader's years
    added: pd.Index  # those years of `revised`
    lengths: pd.DataFrame  # the reader's rows by length and age, for the years after our own
    explanations: dict[str, pd.Series]  # the reader's series that extend none of ours
    extended: list[str]  # the names of those that do

    @property
    def ours(self) -> bool:
        """Whether the reader has added no year to any series."""
        return self.added.empty and self.lengths.empty and not self.extended

    @property
    def source(self) -> pd.Series:
        """By year, where `total` and `biomass` come from."""
        years = self.total.index
        names = np.select([years.isin(self.added), years.isin(self.sea.biomass.index)], [READER, ORIGINAL], REVISED)
        return pd.Series(names, years, name="source")

    @property
    def total(self) -> pd.Series:
        """The stock in Mt. Show its `source` with it, since that changes along the way."""
        return self.sea.total_biomass.combine_first(self.sea.revised.total_biomass).dropna()

    @property
    def biomass(self) -> pd.DataFrame:
        """At age, in Mt. Where no fish were weighed it is numbers times `usual_weights`, scaled to the total."""
        guessed = self.sea.revised[list(AGES)].rename(columns=AGES) * usual_weights(self.sea)
        guessed = guessed.mul(self.sea.revised.total_biomass / guessed.sum(axis=1), axis=0)
        weighed = _at_age(self.lengths.dropna(), "weight").reindex(self.added).dropna(how="all")
        return self.sea.biomass.combine_first(weighed).combine_first(guessed).reindex(self.total.index)


def usual_weights(sea: data.Dataset) -> pd.Series:
    """By age, the mean of the last ten years with weights, in kg. The oldest borrows that of the age before."""
    return (sea.weight.tail(10).mean() / 1000).ffill()


def read(given: Parameters, sea: data.Dataset, *, covariates: bool = False) -> Later:
    """The ``survey_file``, and with ``covariates`` the ``covariate_file`` too, set beside the book's own data."""
    sea, ours = copy(sea), sea.revised
    added, lengths = ours.index[:0], sea.length_age.iloc[:0]
    if given.text("survey_file"):
        require(
            sea.origin == "survey", "survey_file adds to the real survey, and this run has only simulated data."
        )
        theirs, lengths = _survey(given, sea)
        added = theirs.index[theirs.index > ours.index[-1]]
        lengths = lengths[lengths.year > sea.length_age.year.max()]
        file, last = given.text("survey_file"), ours.index[-1]
        require(len(added) or len(lengths), f"{file} ends in {theirs.index[-1]}, and so adds no year after {last}.")
        end = max([last, *added])
        require(end - last <= MOST_YEARS, f"{file} runs to {end}. The limit is {MOST_YEARS} years after {last}.")
        sea.revised = pd.concat([ours, theirs.loc[added]]).reindex(
            pd.RangeIndex(ours.index[0], end + 1, name="year")
        )
        if len(added):
            given.note(f"Our re-estimate ends in {last}. We add {spans(added)}, marked as yours.", "survey_file")
        if gaps := set(sea.revised.index) - {*ours.index, *added}:
            given.note(f"There is no survey in {spans(gaps)}.", "survey_file")
    series = _covariates(given) if covariates and given.text("covariate_file") else {}
    extended = [name for name in SERIES if name in series and _extend(given, sea, name, series[name])]
    return Later(sea, added, lengths, {name: series[name] for name in series if name not in extended}, extended)


def of(given: Parameters, origin: str) -> Later | None:
    """`read` for a study of this origin. Another stock has no later years here, and so takes no ``survey_file``."""
    require(
        origin != "own" or not given.text("survey_file"),
        "survey_file adds years to Barents Sea capelin, and data_file replaces that stock. Give only one.",
    )
    return None if origin == "own" else read(given, data.load(origin))


def _survey(given: Parameters, sea: data.Dataset) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The file in the form and the units of `Dataset.revised`, and its rows by length if it has any."""
    table, ours = given.read(data.read_any, "survey_file"), sea.revised
    lengths, our_numbers = sea.length_age.iloc[:0], ours[list(AGES)].sum(axis=1)
    if {"length", "age", "number"} <= set(table):
        lengths = _by_length(given, table.reindex(columns=lengths.columns))
        lengths["number"] *= _unit(given, "numbers", lengths.groupby("year").number.sum(), our_numbers)
        if lengths.weight.count():
            lengths["weight"] *= _unit(given, "weights", _mean(lengths, "weight"), _mean(sea.length_age, "weight"))
        lengths["length"] *= _unit(given, "lengths", _mean(lengths, "length"), _mean(sea.length_age, "length"))
        theirs = _at_age(lengths).rename(columns="age{}".format).reindex(columns=list(AGES), fill_value=0.0)
        theirs["total_biomass"] = _at_age(lengths.dropna(), "weight").sum(axis=1)
    else:
        theirs = _by_age(given, table.set_index("year"), ours.index[-1])
        theirs[list(AGES)] *= _unit(given, "numbers", theirs[list(AGES)].sum(axis=1), our_numbers)
        if theirs.total_biomass.count():
            mass = ["total_biomass", "maturing_biomass"]
            theirs[mass] *= _unit(given, "biomasses", theirs.total_biomass, ours.total_biomass)
    counted = theirs[list(AGES)].sum(axis=1) > 0
    if not counted.all():
        given.note(f"It counts no fish in {spans(theirs.index[~counted])}, which is taken as a gap.", "survey_file")
    theirs, lengths = theirs[counted].reindex(columns=ours.columns), lengths[lengths.year.map(counted).eq(True)]
    guess = theirs[list(AGES)].rename(columns=AGES).mul(usual_weights(sea)).sum(axis=1)
    heavier = (theirs.total_biomass / guess).loc[ours.index[-1] + 1 :].dropna()
    for faulty, cause in [
        (~heavier.between(1 / SAME_WEIGHT, SAME_WEIGHT), "biomass does not fit its numbers at usual weights"),
        (theirs.maturing_biomass > theirs.total_biomass, "maturing biomass is more than its total"),
    ]:
        if faulty.any():
            raise InputError(
                f"{given.text('survey_file')}: in {spans(faulty.index[faulty])} its {cause}. "
                "Give numbers in billions, biomass in million tonnes and weights in grams."
            )
    if len(unweighed := theirs.index[theirs.total_biomass.isna()]):
        theirs["total_biomass"] = theirs.total_biomass.fillna(guess)
        how = "numbers times the mean weights of our last ten surveys by length"
        given.note(f"There is no biomass for {spans(unweighed)}, so it is approximated as {how}.", "survey_file")
    return theirs, lengths


def _by_length(given: Parameters, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of our ages. A year keeps its weights only if nearly all of its fish have one."""
    if others := sorted(set(rows.age) - set(AGES.values())):
        given.note(f"Only ages 1 to 5 are used, so we pass over age {listed(map(str, others))}.", "survey_file")
    rows = rows[~rows.age.isin(others)]
    weight = rows.weight.where(rows.weight > 0)
    weight = weight.fillna(weight.groupby([rows.year, rows.length]).transform("median"))
    lacking = (rows.number * weight.isna()).groupby(rows.year).sum() / rows.groupby("year").number.sum()
    if weight.count() and len(years := lacking.index[lacking > 0]):
        said = f"In {spans(years)} some lengths have no weight. Up to 1% of a year's fish take that of the nearest."
        given.note(f"{said} With more, the year's weights are not used.", "survey_file")
    weight = weight.groupby(rows.year).ffill().groupby(rows.year).bfill()  # the rows are in order of length
    return rows.assign(weight=weight.where(rows.year.map(lacking) <= 0.01))


def _by_age(given: Parameters, table: pd.DataFrame, last: int) -> pd.DataFrame:
    """The columns that `Dataset.revised` has. The years after our ``last`` need each of ages 1 to 3."""
    file, names, found = given.text("survey_file"), list(table.dropna(axis=1, how="all")), {}
    for name in ages.of_numbers(names):
        age = ages.age_in(name)
        require(f"age{age}" not in found, f"{file} has two columns of numbers at age {age}. Keep only one.")
        require(not ages.is_plus(name) or (age or 4) > 3, f"{file}: {name!r} pools ages. Give age 3 on its own.")
        found[f"age{age}"] = name
    require(
        {"age1", "age2", "age3"} <= set(found),
        f"{file} needs the columns age1, age2 and age3, and may have age4, age5, total_biomass and "
        f"maturing_biomass. Or it needs year, length, age and number. It has values in {names}.",
    )
    for name in names:
        if re.search("biomass|tsb|ssb", name) and "immatur" not in name and name not in ages.at_age(names):
            mass = "maturing_biomass" if re.search("matur|ssb|spawn", name) else "total_biomass"
            require(mass not in found, f"{file}: both {found.get(mass)!r} and {name!r} may be {mass}. Keep one.")
            found[mass] = name
    wanted = [*AGES, "total_biomass", "maturing_biomass"]
    found = {ours: found[ours] for ours in wanted if ours in found}
    if renamed := [f"{name!r} as {ours}" for ours, name in found.items() if name != ours]:
        given.note(f"We read {listed(renamed)}.", "survey_file")
    if unused := [repr(name) for name in names if name not in found.values()]:
        given.note(f"We pass over {listed(unused)}.", "survey_file")
    table = pd.DataFrame({ours: given.series(name, "survey_file") for ours, name in found.items()})
    table = table.sort_index().reindex(columns=wanted)
    new = table.loc[last + 1 :].dropna(how="all")
    for name, age in AGES.items():
        if len(blank := new.index[new[name].isna()]):
            require(age > 3, f"{file} has no number at age {age} in {spans(blank)}. Give one, or drop the year.")
            given.note(f"It has no number at age {age} in {spans(blank)}, which stays blank.", "survey_file")
    return table


def _at_age(rows: pd.DataFrame, weight: str = "") -> pd.DataFrame:
    """Numbers by year and age; or biomass in Mt, given the column of weights."""
    amounts = rows.number * rows[weight] / 1000 if weight else rows.number
    return amounts.groupby([rows.year, rows.age]).sum().unstack(fill_value=0.0)


def _mean(rows: pd.DataFrame, column: str) -> pd.Series:
    rows = rows.dropna(subset=column)
    return (rows.number * rows[column]).groupby(rows.year).sum() / rows.groupby("year").number.sum()


def _unit(given: Parameters, what: str, theirs: pd.Series, ours: pd.Series, file: str = "survey_file") -> float:
    """The power of ten that brings their values to our unit. What is left of the difference is named."""
    theirs, ours = theirs[theirs > 0], ours[ours > 0]
    require(len(theirs), f"{given.text(file)}: its {what} are all zero.")
    shared = theirs.index.intersection(ours.index)
    ratio = (theirs / ours).median() if len(shared) else theirs.median() / np.sqrt(ours.min() * ours.max())
    # With no year to compare, a collapse may be a tenth of the usual stock, so only a factor of 1,000 is a unit.
    step = 1 if len(shared) or what == "lengths" else 3
    factor = 10.0 ** -(step * round(np.log10(ratio) / step))
    require(
        factor == 1 or "temperature" not in what,
        f"{given.text(file)}: its {what} are far from ours. Give °C and not anomalies, or rename the column.",
    )
    if factor != 1:
        given.note(f"Its {what} seem to be in another unit than ours, so they are multiplied by {factor:g}.", file)
    if shared.empty:
        given.note(f"Its {what} share no year with ours, so a change of level cannot be checked.", file)
        return factor
    ratios = (factor * theirs / ours).dropna()
    said = f"In {spans(shared)} its {what} are {number(ratios.median())} times ours"
    said += f", from {number(ratios.min())} to {number(ratios.max())}." if len(shared) > 1 else "."
    if not 1 / SAME_LEVEL < ratios.median() < SAME_LEVEL:
        said += " That is a change of level. Yours are not rescaled, so a step at the join may not be the stock's."
    given.note(said, file)
    return factor


def _covariates(given: Parameters) -> dict[str, pd.Series]:
    """The columns that ``covariates`` names, or else every column of numbers."""
    if not (names := given.several("covariates", heading)):
        table = given.table("covariate_file")
        names = list(table.select_dtypes("number").dropna(axis=1, how="all"))
        require(names, f"{given.text('covariate_file')} has no column of numbers. It has {list(table)}.")
        if unused := [repr(name) for name in table if name not in names]:
            given.note(f"We pass over {listed(unused)}, which we cannot read as numbers.", "covariate_file")
    found = {name: given.series(name, "covariate_file", signed=True) for name in names}
    own = [name for name in found if name not in SERIES]
    require(
        len(own) <= MOST_COVARIATES,
        f"{given.text('covariate_file')} has {len(own)} series. Name up to {MOST_COVARIATES} in covariates.",
    )
    return found


def _extend(given: Parameters, sea: data.Dataset, name: str, theirs: pd.Series) -> bool:
    """Add the years after the end of our series of this name. Returns whether there were any."""
    attribute, unit = SERIES[name]
    whole = getattr(sea, attribute)
    ours = whole.sum(axis=1) if name == "cod" else whole.dropna()
    if (new := theirs.dropna().loc[ours.index[-1] + 1 :]).empty:
        said = f"Your {name} adds no year after {ours.index[-1]}, so it is tried as an explanation beside ours."
        given.note(said, "covariate_file")
        return False
    require(
        theirs.min() >= 0,
        f"{given.text('covariate_file')}: {name} is below zero in {theirs.idxmin()}, so it cannot extend ours "
        f"({unit}). To test an index or an anomaly, give that column another name.",
    )
    new = new * _unit(given, f"values of {name}", theirs, ours, "covariate_file")
    note = f"Our {name} ({unit}) ends in {ours.index[-1]}, and yours adds {spans(new.index)}."
    given.note(f"{note} To test yours beside ours, give that column another name.", "covariate_file")
    setattr(sea, attribute, pd.concat([whole, new.to_frame("all")] if name == "cod" else [ours, new]))
    return True
