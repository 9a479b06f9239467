"""The nutation chapter's cautions, and its table of findings for any other data or settings."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capelin_lib import cycles
from capelin_lib.page import literal, number, p_value
from support.nutation_cycles.evidence import standing_out
from support.nutation_cycles.inputs import Study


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
    return f"""There is a {direction} trend in {literal(label)} ({p_value(p)} against red noise). It could pass for
        a long cycle, so every wave is fitted along with a line, and is judged on the swings about it."""


def span(low: float, high: float) -> str:
    return f"{number(low, 2)} to {number(high, 2)}"


def findings(
    fit: cycles.HarmonicFit, found: cycles.Periodogram, scores: Mapping, echo: float | None
) -> pd.DataFrame:
    rows, clear = {}, standing_out(found, list(fit.table.index))
    for period, wave in fit.table.iterrows():
        label = "Stands out from noise" if period in clear else "Could be noise"
        label = "Too long to be seen twice" if 2 * period > found.years else label
        rows[f"Amplitude at {period:g} years"] = (
            wave.amplitude,
            span(wave.amplitude_low, wave.amplitude_high),
            label,
        )
    best, label = found.cycle or found.peak, "Stands out from noise" if found.cycle else "Could be noise"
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
