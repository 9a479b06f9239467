"""The life-cycle chapter's sentences, which follow its results."""

import numpy as np
import pandas as pd

from capelin_lib import life_cycle
from capelin_lib.page import listed, literal, number, p_value, spans, tally
from support.life_cycle import drawing
from support.life_cycle.inputs import Study
from support.life_cycle.terms import HERRING, Term

NO_WEIGHTS = "It gives no weights either, so the stock is measured in numbers, and growth plays no part."
BIOLOGY = """Capelin spawn on the coast in spring, and nearly all then die. Their larvae drift out to sea, through
    the waters where young herring grow up. [Gjøsæter and others (2016)](references.md) reviewed the research on the
    first three collapses, and concluded that the year classes failed mainly because the larvae were eaten, above
    all by young herring. None of our five papers puts that view at its centre, so we give it a place here. We
    follow ages 1 to 3, since older fish are rare, and take a fish to be maturing if it has reached
    `mature_length`."""
TERMS = """Two things were not blind. We knew of the case against herring before we listed it. And we added earlier
    crowding after a first fit, in which crowding in the same year did little. No correction can allow for that, so
    take its result as exploratory. The model's own weights, in replays and forecasts, keep to the same year's
    crowding, though its effect is weak and not of one sign at all ages."""
FIRST, LATER = "First years", "Later years"
MATERIAL = 0.1  # a smaller share of the losses is not worth explaining
FISHING = """Fishing acts here in two ways. The immature fish that were caught are put back. And the catch of
    spawners is set to nothing, through a term whose effect is so uncertain that it makes most of the band. Neither
    replay lets more spawners make more recruits, a crowd thin the next year's fish, or cod thrive on a larger
    stock."""
CAUSES = {
    "recruitment": "too few young fish",
    "survival": "the loss of fish that had already been counted",
    "spawning": "fish leaving early to spawn",
    "catch": "the catch of immature fish",
    "growth": "poor growth",
}
ACTS = {"recruitment": "the number of young", "survival": "survival", "growth": "weight"}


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


def anatomy_figure(study: Study, parts: pd.DataFrame) -> dict[str, str]:
    reference = f"{number(parts.reference.iloc[0], 2)} {study.unit}".strip()
    ages = f"ages {study.numbers.columns[0]} to {study.numbers.columns[-1]}"
    return {
        "caption": f"""Each bar is a year of collapse. It splits the gap between that year's stock and an average
            one ({reference} at {ages}) among the stages of life. Survival includes the survey's errors.""",
        "alt": "The stock through time, above bars that show what each year of collapse lost at each stage.",
    }


def anatomy(study: Study, parts: pd.DataFrame) -> list[str]:
    lows, sentences = drawing.lows(study, parts), []
    for when, years in phases(study, lows).items():
        split = shares(parts, years).sort_values(ascending=False)
        told = listed(f"{share:.0%} to {stage}" for stage, share in split.items() if share >= 0.005)
        sentences.append(f"Of what the {when.lower()} lost, we put down {told}.")
    worst = parts.loc[phases(study, lows).get(FIRST, []), drawing.stages(study)].idxmin(axis=1)
    if worst.nunique() > 1:
        kinds = "; ".join(f"{stage} in {listed(years.index)}" for stage, years in worst.groupby(worst, sort=False))
        sentences.append(f"But they did not all begin alike. The largest loss was {kinds}.")
    if unsplit := [year for years in study.collapses for year in years if year not in parts.index]:
        sentences.append(f"We cannot split {spans(unsplit)}, for want of an earlier count of some year class.")
    return sentences


def change(term: Term, effect: float) -> str:
    return f"{abs(np.expm1(effect)):.0%} {'more' if effect > 0 else 'less'} {term.stage}"


def contest(study: Study, found: pd.DataFrame) -> list[str]:
    sentences = []
    for term in study.terms:
        row = found.loc[term.label]
        if row.corrected < 0.05:
            size = f"goes with {change(term, row.estimate)} for each standard deviation"
            what = size if len(term.columns) == 1 else f"shows in {term.stage}"
            sentences.append(f"**{literal(term.name)}** {what} (corrected {p_value(row.corrected)}).")
    hints = found.index[(found.p < 0.05) & (found.corrected >= 0.05)]
    return [
        *(sentences or ["No term passes the corrected test."]),
        f"Judged alone, {listed(map(literal, hints))} would pass too, but not among {len(found)} tries."
        if len(hints)
        else "",
        "A term that fails is not thereby absent. Its interval says how large it could still be.",
    ]


def suspect(study: Study, term: Term, model: life_cycle.Fit) -> list[str]:
    row = model.effects.loc[term.stage, term.columns[0]]
    unit = "For each 10 billion young herring" if study.sea else f"For each unit of {literal(term.name)}"
    return [
        "" if study.sea else f"We follow up the best of your covariates, {literal(term.label)}.",
        f"""{unit}, log {term.stage} changes by {number(row.estimate, 2)} (95% interval {number(row.low, 2)} to
        {number(row.high, 2)}).""",
    ]


def replays(table: pd.DataFrame) -> list[str]:
    sentences = []
    for name, rows in table.groupby(level=0, sort=False):
        low, high, remain = rows.Ratio.min(), rows.Ratio.max(), (rows.iloc[:, -1] > 50).sum()
        ratio = f"{low:.1f}" if f"{low:.1f}" == f"{high:.1f}" else f"{low:.1f} to {high:.1f}"
        still = f"Of the collapses, {tally(remain, len(rows))} would probably still have happened."
        if len(rows) == 1:
            still = f"The collapse would probably {'still' if remain else 'not'} have happened."
        sentences.append(f"""{literal(name)}, the lowest year has {ratio} times as large a stock. {still}""")
    return sentences


def passing(study: Study, found: pd.DataFrame) -> list[Term]:
    return [term for term in study.terms if found.corrected[term.label] < 0.05]


def open_stages(study: Study, parts: pd.DataFrame, found: pd.DataFrame) -> list[str]:
    """Which of recruitment and survival cost the collapses much, and answer to no term."""
    split = shares(parts, [year for years in drawing.lows(study, parts) for year in years])
    explained = {term.stage for term in passing(study, found)}
    return [stage for stage in ("recruitment", "survival") if split[stage] > MATERIAL and stage not in explained]


def factor(deviation: float) -> str:
    return f"a factor of {np.exp(deviation):.1f}" if deviation > 0.4 else f"{np.expm1(deviation):.0%}"


def unexplained(study: Study, parts: pd.DataFrame, found: pd.DataFrame, model: life_cycle.Fit) -> list[str]:
    noise = model.noise.estimate
    surprise = noise["recruitment"] * np.sqrt(1 - noise["memory"] ** 2)
    sentences = [
        f"""Given the year before, recruits still typically differ by {factor(surprise)} from what the model
        expects. The survival of all ages together differs by {factor(noise["survival, all ages"])}."""
    ]
    for stage in open_stages(study, parts, found):
        if labels := [term.label for term in study.terms if term.stage == stage]:
            sentences.append(f"""No term accounts for the swings in {stage}. But to be found reliably, one would
                have had to move it by {factor(found.detectable[labels].min())} or more for each standard
                deviation.""")
    if study.sea:
        sentences.append("""Cod do eat capelin. Our test says only that their total biomass does not tell the bad
            years from the good, and we have no series for seals, whales, or where the cod were.""")
    return sentences


def answer(study: Study, versions: list[pd.DataFrame], found: pd.DataFrame) -> list[str]:
    """Three sentences: what was lost, what goes with it, and what stays open. The first version is the main one."""
    when = phases(study, drawing.lows(study, versions[0])).values()
    main, *others = ([CAUSES[shares(parts, years).idxmax()] for years in when] for parts in versions)
    often = "mostly" if all(causes[0] == main[0] for causes in others) else "often"
    subject = "A collapse of this stock" if study.origin == "own" else "A capelin collapse"
    first = f"{subject} comes {often} from {main[0]}."
    if not any(len(years.intersection(versions[0].index)) for years in study.collapses):
        first = f"No collapse can be taken apart, but the lowest year came mainly from {main[0]}."
    elif len(set(main)) > 1:
        first = f"{subject} {often} begins with {main[0]}, and is then kept going by {main[1]}."

    clear = passing(study, found)
    vital = [term for term in clear if term.keyword != "growth"]
    second = f"None of the {len(found)} explanations that we tried stands clear of chance."
    if study.sea and [term.name for term in vital] == [HERRING] and found.estimate[vital[0].label] < 0:
        second = """The young tend to fail when young herring, which eat capelin larvae, are plentiful: of all the
            explanations that we tried, only this one is clearly linked to the number of fish."""
    elif clear:
        links = listed(f"{literal(term.name)} with {ACTS[term.keyword]}" for term in clear)
        second = f"Of {len(found)} explanations tried, these links stand clear of chance: {links}."

    words = {"recruitment": "the young fail", "survival": "the older fish vanish"}
    left = [words[stage] for stage in open_stages(study, versions[0], found)]
    third = (
        f"Why {' or '.join(left)} in some years remains unexplained." if left else "The rest is put down to chance."
    )
    return [first, second, third]
