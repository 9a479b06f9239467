"""The nutation chapter's lessons and its answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capelin_lib import cycles
from capelin_lib.page import listed
from support.nutation_cycles import analysis, drawing, figures
from support.nutation_cycles.analysis import Fits, Links, Scores, Spectra, Timings
from support.nutation_cycles.figures import Show, span
from support.showing import Values

LESSONS = """A wave of nearly any period explains part of a short record. So test it against autocorrelated noise,
    and on years to which it was not fitted. A test that finds nothing says little unless it had the power to find
    the wave."""
# The verdicts on which the written answer rests.
RESTS_ON = {
    "reproduced": "half_period herring",
    "inconclusive": "growth_cycle maturity_cycle recruitment_rate_cycle recruits_cycle three_phases "
    "recruitment_short_cycle temperature_short_cycle temperature_long_cycle",
    "differs": "temperature_short temperature_long",
}
KINDS = {
    "wave": "Stands out, as a wave of fixed period",
    "rhythm": "Stands out, as a rhythm that the series could make by itself",
    None: "Could be noise",
}


def learned(show: Show, timings: Timings, refitted: Fits, resonances: Mapping[int, float], links: Links) -> None:
    """List the chapter's lessons."""
    points = []
    if show.written:
        text = """The lunar hypothesis can be tested, because it names its periods and dates in advance. But the
            surveys are too few to show whether capelin growth, maturity and recruitment keep to those dates. Growth
            comes closest."""
        points.append(show.checked(text, holds=0.05 <= timings[18] < timings[20]))
        text = """The record of sea temperature is long enough to rule out lunar cycles as strong as those that the
            paper takes from an earlier study. Smaller cycles remain possible."""
        points.append(show.checked(text, holds=analysis.smaller_than(refitted[13], show.study.printed[13])))
        text = f"""A model of the capelin's age groups resonates at the length of one generation, with no help from
            the Moon. That is {resonances[1]:.1f} years if spawners are counted one year before their offspring, as
            we read the paper, and {resonances[2]:.1f} years if they are counted two years before."""
        points.append(show.checked(text, holds=(round(resonances[1]), round(resonances[2])) == (3, 4)))
    if show.written and show.study.all_herring:
        text = """One-year-old capelin are scarce after summers with many young herring, in line with the inverse
            relation that the paper and earlier studies report."""
        points.append(show.checked(text, holds=links["herring"].one_sided(-1) < 0.05))
    show.bullets(*points, LESSONS)


def in_brief(
    show: Show,
    fit: cycles.HarmonicFit,
    spectra: Spectra,
    scores: Scores,
    resonance: float | None,
    timings: Timings,
    refitted: Fits,
) -> None:
    """Give the chapter's answer. On other data or settings its numbers are in ``tables["findings"]``.

    ``fit`` is that of the main series. There is no ``resonance`` without numbers at age.
    """
    study = show.study
    found = spectra[study.name, study.end]
    best = {"value": found.peak, "p": found.table.p_any[found.peak]}
    values: dict = {"resonance_period": resonance} if resonance else {}
    values |= {"r_squared": fit.r_squared, "best_period": best, **amplitudes(fit, "amplitude")}
    for eq, name in (13, "temperature"), (18, "growth"), (20, "recruitment"):
        if eq in refitted:
            values |= amplitudes(refitted[eq], f"{name}_wave")
    writable = show.written and study.all_herring
    if writable and resonance and written_answer(show, resonance, spectra, timings, values):
        return
    named = analysis.standing_out(found, study.periods)
    kind = "wave" if named else found.kind
    periods = [found.cycle] if kind and found.kind == kind else named
    at = listed(f"{period:.1f}" for period in periods)
    outcome = f"a cycle at about {at} years {KINDS[kind].lower()}" if kind else "no cycle stands out"
    show.plainly(
        f"In {figures.called(study, study.name)} up to {study.end}, {outcome}.",
        findings(fit, found, named, scores, resonance),
        f"{drawing.waves_of(fit)} can account for {fit.r_squared:.0%} of the swings, some of it by chance.",
        f"A record of {found.years} years can hide a real wave.",
        "The periods tested explain too little to matter." if named and fit.r_squared < 0.1 else "",
        figures.sampling(study),
        figures.trend(study, study.name),
        "The range of an amplitude is its 95% interval. That of a period is what the record cannot tell apart.",
        show.on_survey("The paper itself fits no cycle to biomass." if study.name == "Biomass" else ""),
        values=values,
    )


def amplitudes(fit: cycles.HarmonicFit, name: str) -> Values:
    waves = fit.table[["amplitude", "amplitude_low", "amplitude_high", "p"]]
    waves = waves.set_axis(["value", "low", "high", "p"], axis=1)
    return {f"{name}_{period:g}": wave for period, wave in waves.to_dict("index").items()}


def written_answer(show: Show, period: float, spectra: Spectra, timings: Timings, values: Values) -> bool:
    """Give the written answer about the paper if its verdicts hold, and return whether they did."""
    verdicts, study = show.page.claims.table().set_index("id").verdict, show.study
    rests = [verdicts[f"nutation_cycles.{id}"] == kind for kind, ids in RESTS_ON.items() for id in ids.split()]
    unseen = analysis.largest_share(spectra, period, drawing.PRINTED_RESONANCE) < 0.1
    return show.in_brief(
        f"""Yndestad and Stene find a 6.2-year cycle in the growth, maturity and recruitment of capelin. They tie
            it to the Earth's nutation, a wobble that the Moon causes. The {study.end - study.start + 1} years of
            surveys that they used can neither confirm the cycle nor rule it out. Sea temperatures since
            {study.measured[13].index[0]} show no lunar cycle as strong as those that the authors take from an
            earlier study.""",
        claims="""The Earth's nutation, a wobble of its axis that the Moon causes, sets cycles of 18.6 and 6.2
            years in the temperature of the Barents Sea. The shorter cycle shows in the capelin's growth, maturity
            and recruitment (the arrival of young fish). The authors' model of the stock also turns random
            disturbances into swings of about three years, which they call stochastic resonance. That is half of
            the shorter cycle, so they think that capelin have adapted to keep in step with it. The stock collapsed
            when a cooling sea was followed by heavy fishing and by predators such as cod and young herring, and
            the authors advise adjusting the catch to the cycles.""",
        reproduces=f"""One-year-old capelin are scarce when young herring have been plentiful, as the paper says.
        Our version of the paper's model swings with a period of {period:.1f} years, near the paper's
        {drawing.PRINTED_RESONANCE}. But that period follows from the assumed length of a generation, and the
        surveys show almost no swing of that length. The paper's cycles in sea temperature do not reproduce,
        because the measured temperatures rule out cycles that strong.""",
        stays_open="""The surveys are too few to tell whether capelin growth, maturity and recruitment follow the
        lunar cycles. Growth comes closest, but its match could be chance. The sea may have lunar cycles that are
        weaker than the paper's. The paper's years hold only two collapses, too few to show that cooling, fishing
        and predators act in that order.""",
        holds=all(rests) and round(period) == 3 and unseen and timings[18] < timings[20],
        values=values,
    )


def findings(
    fit: cycles.HarmonicFit, found: cycles.Periodogram, named: list[float], scores: Scores, resonance: float | None
) -> pd.DataFrame:
    rows = {}
    for period, wave in fit.table.iterrows():
        label = KINDS["wave"] if period in named else "Could be noise, or the series' own rhythm"
        if 2 * period > found.years:
            label = "Too long to be seen twice"
        interval = span(wave.amplitude_low, wave.amplitude_high)
        rows[f"Amplitude at {period:g} years"] = wave.amplitude, interval, label
    best, label = found.cycle or found.peak, KINDS[found.kind]
    if found.table.share.idxmax() > max(best, found.years / 2):
        label += "; a slower swing fits better"
    rows["Best period (years)"] = best, span(*found.resolution(best)), label
    ours = {name: score for (name, kind), score in scores.items() if kind == "Refitted waves"}
    passed = analysis.beating_chance(pd.Series({name: score["p"] for name, score in ours.items()}, dtype=float))
    for name, score in ours.items():
        label = "Timing beats chance" if passed[name] else "Timing could be chance"
        if np.isnan(score["p"]):
            label = "Too few years to test"
        rows[f"Forecast skill: {name}"] = score["Skill"], "", label
    if resonance:
        rows["Cohort resonance (years)"] = resonance, "", "From the stock matrix, and not observed"
    return pd.DataFrame.from_dict(rows, "index", columns=["Estimate", "Range", "Reading"]).rename_axis("Quantity")
