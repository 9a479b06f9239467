"""The life cycle's results that are too long for a cell, and the rules by which they become headlines."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from capelin_lib import data, life_cycle, maturation
from capelin_lib.life_cycle import Histories
from capelin_lib.page import spans
from support import collapse
from support.cohorts import terms, trust
from support.cohorts.study import ALL_AGES, MIN_YEARS, NO_YOUNGEST, Study
from support.cohorts.terms import Tables, Term

Pasts = Mapping[str, tuple[pd.DataFrame, pd.DataFrame]]  # by name, the draws as it was and as it might have been
STAGES = ["recruitment", "survival", "spawning", "catch", "growth"]
SURE = 0.95  # the share of draws in which a stage must lead
HIGHER = 1.5  # times the line of collapse: where the true stock must surely be under, and a second line to try
LEADS = 0.99  # of the draws. A catastrophe is outside the model's normal noise, so its draws are too sure
KEPT = 0.25  # of the loss, that survival must keep when the second age's deaths are booked as recruitment

# The names of rows and columns that the page refers to
FIRST, LATER = "First years", "Later years"
LINK, NO_FISHING = f"{terms.HERRING} → recruitment", "Without fishing"
STILL_LOW = "Still a collapse (%)"
OBSERVED = "Herring as the May survey saw them"
SAME_YEARS = "Assessed herring in those same years"
LAGS = {2: "two years earlier", 1: "a year earlier", -1: "a year later", -2: "two years later"}
CUT, NONE = "A cut at one length, as above", "No spawning taken off"
OURS = "Our curves for a high and a low stock"
POOLED, YEARLY = "The paper's two curves", "The paper's yearly curves"


class Losses(NamedTuple):
    """What the collapses lost at each stage. A cause is the stage that surely lost most, if one did."""

    ranges: pd.DataFrame  # the mean share and its 95% interval, by source, when, line, reference and stage
    cause: str | None  # of all the years of collapse
    first_cause: str | None  # of their first years

    @property
    def corrected(self) -> pd.DataFrame:
        """The ranges for all the years of collapse, without observation error."""
        return self.ranges.query("source == 'corrected' and when == 'all'").droplevel(["source", "when"])

    def at(self, threshold: float) -> pd.DataFrame:
        """The corrected ranges under one threshold and the average reference, by when and stage."""
        rows = self.ranges.query("source == 'corrected' and line == @threshold and reference == 'average'")
        return rows.droplevel(["source", "line", "reference"])


def every_choice(study: Study, **sources: Histories) -> pd.DataFrame:
    """The draws of each source's shares, for all years of collapse and the first, by threshold and reference.

    The source ``chance`` is of simulated stocks, which have collapses of their own.
    """
    found = {}
    for source, line in product(sources, study.lines):
        total = sources[source].total if source == "chance" else study.total
        years = {"all": total < line, "first": collapse.first_years(total, line)}
        for when, reference in product(years, ["average", "median"]):
            found[source, when, line, reference] = sources[source].shares(years[when], median=reference == "median")
    return pd.concat(found, names=["source", "when", "line", "reference"])


def losses(draws: pd.DataFrame) -> Losses:
    """Sum up the draws of the shares. A cause must lead under every threshold and reference, once corrected."""

    def cause(when: str) -> str | None:
        true = draws.query(f"source == 'corrected' and when == '{when}'")
        leads = true.eq(true.max(axis=1), axis=0).groupby(["line", "reference"]).mean().min()
        return str(leads.idxmax()) if leads.max() >= SURE else None

    grouped = draws.rename_axis(columns="stage").stack().groupby(["source", "when", "line", "reference", "stage"])
    ranges = {"share": grouped.mean(), "low": grouped.quantile(0.025), "high": grouped.quantile(0.975)}
    return Losses(pd.DataFrame(ranges), cause("all"), cause("first"))


def mostly_later(study: Study, line: float) -> bool:
    """Whether most collapses under a lower line begin in a year when ours is already under way."""
    lower, ours = (collapse.first_years(study.total, each) for each in (line, study.threshold))
    return bool((~ours[lower]).mean() > 0.5)


def phases(study: Study, lows: list[pd.Index]) -> dict[str, list[int]]:
    """A year that only follows a missing one is not the first of its collapse."""
    later = {year for years in study.collapses for year in years[1:]}
    every = [year for years in lows for year in years]
    found = {FIRST: [year for year in every if year not in later], LATER: [year for year in every if year in later]}
    return {name: years for name, years in found.items() if years}


def shares(parts: pd.DataFrame, years: list[int]) -> pd.Series:
    """Each stage's share of the losses of these years, taken together."""
    lost = (-parts.loc[years].drop(columns="reference").sum()).clip(lower=0)
    return (lost / lost.sum()).fillna(0.0)


def booms(study: Study, parts: pd.DataFrame) -> pd.Series:
    """Each stage's share of the gains of the years in which the stock was above its mean."""
    return shares(-parts, list(parts.index[study.total[parts.index] > study.total.mean()]))


def shares_by_phase(study: Study, versions: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each version's `shares` of the first years and of the later, among those that the first version splits."""
    years = phases(study, study.lows(next(iter(versions.values()))))
    rows = {(name, when): shares(parts, years[when]) for name, parts in versions.items() for when in years}
    return pd.DataFrame(rows).T


def onsets(study: Study, draws: Mapping[str, Histories]) -> pd.DataFrame:
    """By the first year of each collapse: its last, its ``cause`` or the ``reason`` for none, and the mean shares.

    ``draws`` are of the truth, under each of ``study.age_choices`` and with all the ages.
    """
    rows = {}
    for spell in collapse.falls(study.total, study.threshold):
        year = int(spell[0])
        lost = _lost_in(draws[ALL_AGES], year).mean()
        stage = _leader(lost)
        reason = _unfit(study, draws[ALL_AGES], spell) or _unsure(study, draws, year, stage)
        rows[year] = {"last_year": int(spell[-1]), "cause": "" if reason else stage, "reason": reason, **lost}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="year"), ["last_year", "cause", "reason", *STAGES])


def _lost_in(draws: Histories, year: int, median: bool = False) -> pd.DataFrame:
    return draws.shares(pd.Series(True, [year]), median=median)


def _leader(lost: pd.Series) -> str:
    """The stage with the largest share, or nothing if the year has no loss that can be split."""
    return str(lost.idxmax()) if lost.count() else ""


def _unfit(study: Study, truth: Histories, spell: pd.Index) -> str:
    """Why the survey cannot show how this collapse began, if it cannot."""
    year = int(spell[0])
    if study.change:  # which shifts the line and the reference, and so bears on every collapse
        return "new gear or unit"
    if year == study.total.first_valid_index():
        return "under way"
    if year not in truth.anatomy().index:
        return "not split"
    if pd.isna(study.total.get(year - 1)):
        return "after a gap"
    noise = trust.consistency(study.counts).noise
    if noise.all():
        return "noisy survey"
    if not noise.drop(study.numbers.columns, errors="ignore").all():  # another run of ages was sound too
        return "turns on the ages"
    low = truth.total.loc[spell] < HIGHER * study.threshold
    if low.any().mean() < SURE:
        return "perhaps observation error"
    return ""


def _unsure(study: Study, draws: Mapping[str, Histories], year: int, stage: str) -> str:
    """Why the stage that leads in this year may not be the cause, if it fails a check."""
    truth = draws[ALL_AGES]
    for median in False, True:
        if _lost_in(truth, year, median).idxmax(axis=1).eq(stage).sum() < LEADS * truth.total.shape[1]:
            return "no stage leads"
    first_under_higher = collapse.collapses(study.total.loc[:year], HIGHER * study.threshold)[-1][0]
    if _leader(_lost_in(truth, first_under_higher).mean()) not in (stage, ""):
        return "no stage leads"
    for choice, other in draws.items():
        last = year + 1 if choice == NO_YOUNGEST else year  # weak year classes then arrive a year later
        sizes = other.total.median(axis=1).loc[year:last]
        lost = _lost_in(other, sizes.idxmin()).mean() if len(sizes) else pd.Series()
        kept = choice == NO_YOUNGEST and stage == "survival" and lost.get(stage, 0) >= KEPT
        if not kept and _leader(lost) != stage:
            return "turns on the ages"
    return ""


def best_lead(study: Study, found: pd.DataFrame) -> str | None:
    """The term on the number of fish with the smallest p-value, if that is under 0.05 before correction."""
    p = found.p[[term.label for term in study.terms if term.keyword != "growth"]]
    return str(p.idxmin()) if p.min() < 0.05 else None


def suspects(study: Study, contest: pd.DataFrame) -> list[Term]:
    """The one term to examine in depth, if any: herring, or the best covariate of a reader's stock."""
    outside = [term for term in study.terms if term.outside and term.keyword != "growth"]
    outside = [term for term in outside if not (study.sea and term.idea == terms.YOURS)]
    return sorted(outside, key=lambda term: contest.p[term.label])[:1]


def variations(study: Study, suspects: list[Term]) -> dict[str, tuple[list[Term], Tables]]:
    """Other ways to put the same question, by name: the term, any others beside it, and the tables."""
    found: dict[str, tuple[list[Term], Tables]] = {}
    for term in suspects:
        found["As listed"] = [term], study.tables
        if study.sea:
            seen = terms.herring(study.sea.observed_herring)
            same_years = replace(term, values=term.values.where(seen.values.reindex_like(term.values).notna()))
            found[OBSERVED], found[SAME_YEARS] = ([seen], study.tables), ([same_years], study.tables)
            found["Allowing for trends"] = [term, *terms.trends(study.tables)], study.tables
        for years in collapse.longest(study.collapses):
            rest = study.numbers.drop(years, errors="ignore").dropna()
            if len(rest) >= MIN_YEARS:
                found[f"Without {spans(years)}"] = [term], study.tables | {"numbers": rest}
        for lag, name in LAGS.items():
            found[f"Taken {name}"] = [term.later(lag)], study.tables
    return {name: (tried, tables) for name, (tried, tables) in found.items() if terms.testable(tried[0], tables)}


def against_spawners(study: Study) -> pd.DataFrame:
    """The biomass of the parents (``x``) and their recruits (``y``), by the year in which those were counted."""
    for term in study.terms:
        if term.name == terms.SPAWNERS and not term.outside:
            pairs = pd.DataFrame({"x": np.exp(term.values.iloc[:, 0]), "y": study.numbers.iloc[:, 0]})
            return pairs.where(pairs > 0).dropna()
    return pd.DataFrame()


def explained(points: pd.DataFrame) -> float:
    """The share of the variance of ``y`` that a straight line in ``x`` explains."""
    return float(points.x.corr(points.y) ** 2)


def against_suspect(study: Study, suspects: list[Term]) -> dict[str, pd.DataFrame]:
    """Each measure of the suspect (``x``), beside the log of the stage at which it acts (``y``), as counted."""
    if not suspects:
        return {}
    term = suspects[0]
    measures = {"Herring, as assessed" if study.sea else term.name: term}
    if study.sea and terms.testable(seen := terms.herring(study.sea.observed_herring), study.tables):
        measures["Herring, as observed in May"] = seen
    logs = np.log(study.numbers.where(study.numbers > 0))
    changes = logs.shift(-1).shift(-1, axis=1) - logs  # from each age to the next
    y = logs.iloc[:, 0] if term.stage == "recruitment" else changes.mean(axis=1)
    return {name: pd.DataFrame({"x": each.values.iloc[:, 0], "y": y}).dropna() for name, each in measures.items()}


def firm(checks: pd.DataFrame) -> bool:
    """Whether every one of these checks finds the effect, and with the same sign."""
    return bool((checks.p < 0.05).all() and np.sign(checks.estimate).nunique() == 1)


def noises(fit: life_cycle.Fit) -> pd.DataFrame:
    """A fit's noises, with a gap for any that ran to a limit. Those of the recruits go together."""
    stopped = fit.noise.on_bound
    recruits = stopped.index.str.contains("recruitment|memory")
    return fit.noise.drop(columns="on_bound").mask(stopped | (recruits & stopped[recruits].any()), axis=0)


def milder(study: Study, term: Term, harmful: bool) -> dict[str, Term]:
    """By name, the term as if it had never been worse than its median, its better quartile, or its best value."""
    seen = term.values.loc[study.numbers.index[0] : study.numbers.index[-1]]
    if harmful:
        verb, side, levels = "capped at", "upper", {"median": 0.5, "lower quartile": 0.25, "lowest level": 0.0}
    else:
        verb, side, levels = "raised to", "lower", {"median": 0.5, "upper quartile": 0.75, "highest level": 1.0}
    return {
        f"{term.name} {verb} the {name}": replace(term, values=term.values.clip(**{side: seen.quantile(q)}, axis=1))
        for name, q in levels.items()
    }


def replayed(study: Study, pasts: Pasts) -> pd.DataFrame:
    """Each collapse's lowest year in each past, and the chance that some year of it would still have been low."""
    rows = {}
    for name, (same, other) in pasts.items():
        for years in filter(len, (spell.intersection(same.index) for spell in study.collapses)):
            year = same.loc[years].median(axis=1).idxmin()
            before, after = same.loc[year], other.loc[year]
            low, middle, high = (after / before).quantile([0.025, 0.5, 0.975])
            chance = 100 * (other.loc[years] < study.threshold).mean(axis=1).max()
            rows[name, spans(years)] = [before.median(), after.median(), middle, low, high, chance]
    heads = ["Lowest, as it was", "Replayed", "Ratio", "From", "To", STILL_LOW]
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["Past", "Collapse"]), heads)


def spawning_rules(study: Study) -> dict[str, Tables]:
    """The tables again, under other rules for who leaves to spawn. A reader's stock has no lengths for that."""
    if (sea := study.sea) is None:
        return {}
    cut = study.tables["maturing"]
    level = (sea.total_biomass < 1).map({True: "low", False: "high"})
    regime = (sea.landings.shift(-1).dropna() < 0.05).map({True: "moratorium", False: "fishery"})
    ours = _curves_by_level(sea, level)
    pooled, yearly = data.published("maturation_markov_table2"), data.published("maturation_markov_table1")
    curves = {
        OURS: [(name + "[" + level + "]").map(ours) for name in ("p1", "p2")],
        POOLED: [regime.map(pooled[name]) for name in ("p1", "p2")],
        YEARLY: [yearly.p1, yearly.p2],
    }
    by_curve = {name: _maturing(sea.length_age, *curve).reindex_like(cut) for name, curve in curves.items()}
    rules = {CUT: cut, **by_curve, NONE: 0 * cut}
    return {name: study.tables | {"maturing": share} for name, share in rules.items()}


def _curves_by_level(sea: data.Dataset, level: pd.Series) -> pd.Series:
    """The maturation chapter's pooled fit of ages 1 to 3. It takes age 1 from 1983, and lets p₂ range widely."""
    firsts = {1: 1983, 2: level.index[0], 3: level.index[0]}
    cohorts = [
        maturation.cohorts(sea.length_age, age, catches=sea.catches, years=range(first, level.index[-1]))
        for age, first in firsts.items()
    ]
    return maturation.fit(cohorts, groups=level, bounds={"p2": (8, 20)}, robust=False).estimates


def _maturing(fish: pd.DataFrame, p1: pd.Series, p2: pd.Series) -> pd.DataFrame:
    """The share that matures, as year × age, given each year's curve."""
    leaving = fish.number * maturation.ogive(fish.length, fish.year.map(p1), fish.year.map(p2))
    sums = fish.assign(leaving=leaving).groupby(["year", "age"])[["leaving", "number"]].sum(min_count=1)
    return (sums.leaving / sums.number).unstack()
