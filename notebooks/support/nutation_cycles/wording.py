"""The nutation chapter's cautions, and its table of findings for any other data or settings."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capelin_lib import cycles
from capelin_lib.page import listed, literal, number, p_value
from support.nutation_cycles import drawing
from support.nutation_cycles.evidence import standing_out
from support.nutation_cycles.inputs import Study

KINDS = {
    "wave": "Stands out, as a wave of fixed period",
    "rhythm": "Stands out, as a rhythm that the series could make by itself",
    None: "Could be noise",
}


def headline(fit: cycles.HarmonicFit, found: cycles.Periodogram, series: str) -> str:
    """What stands out in the ``series`` of this name, and then what the named waves explain."""
    named = standing_out(found, list(fit.table.index))
    waves, explained = drawing.waves_of(fit), f"can account for {fit.r_squared:.0%} of the swings"
    if found.kind == "wave":
        opening = f"A cycle of about {found.cycle:.1f} years stands out in {series}, as a wave of fixed period."
    elif named:
        which = listed(f"{period:g}" for period in named)
        opening = f"Named in advance, a wave of fixed period stands out in {series} at {which} years."
    elif found.kind == "rhythm":
        opening = f"A cycle of about {found.cycle:.1f} years stands out in {series}, "
        opening += "but as a rhythm that the series could make by itself. It need not be a wave of fixed period."
    else:
        opening = f"No cycle stands out in {series}."
    return f"{opening} {waves} {explained}{'' if named else ', which could be chance'}."


def sampling(study: Study) -> str:
    if study.shortest == 2:
        return ""
    return f"""The series is sampled about every {study.shortest / 2:g} years, so we try no period under
        {study.shortest:g} years. A shorter cycle would pass for a longer one."""


def trend(study: Study, label: str) -> str:
    if (part := study.trends.get(label)) is None:
        return ""
    direction = "rising" if np.corrcoef(part.index, part)[0, 1] > 0 else "falling"
    p = cycles.periodogram(part, simulations=100).trend_p
    return f"""There is a {direction} trend in {literal(label)} ({p_value(p)}). It could pass for
        a long cycle, so every wave is fitted along with a line, and is judged on the swings about it."""


def span(low: float, high: float) -> str:
    return f"{number(low, 2)} to {number(high, 2)}"


def findings(
    fit: cycles.HarmonicFit, found: cycles.Periodogram, scores: Mapping, echo: float | None
) -> pd.DataFrame:
    rows, clear = {}, standing_out(found, list(fit.table.index))
    for period, wave in fit.table.iterrows():
        label = KINDS["wave"] if period in clear else "Could be noise, or the series' own rhythm"
        label = "Too long to be seen twice" if 2 * period > found.years else label
        rows[f"Amplitude at {period:g} years"] = (
            wave.amplitude,
            span(wave.amplitude_low, wave.amplitude_high),
            label,
        )
    best, label = found.cycle or found.peak, KINDS[found.kind]
    label += "; a slower swing fits better" if found.table.share.idxmax() > max(best, found.years / 2) else ""
    rows["Best period (years)"] = best, span(*found.resolution(best)), label
    ours = {name: score for (name, kind), score in scores.items() if kind == "Refitted waves"}
    tests = sum(score["p"] >= 0 for score in ours.values())
    for name, score in ours.items():
        label = "Timing beats luck" if tests * score["p"] < 0.05 else "Timing could be luck"
        rows[f"Forecast skill: {name}"] = score["Skill"], "", label if score["p"] >= 0 else "Too few years to test"
    if echo:
        rows["The stock's echo (years)"] = echo, "", "From the stock matrix"
    return pd.DataFrame.from_dict(rows, "index", columns=["Estimate", "Range", "Reading"]).rename_axis("Quantity")
