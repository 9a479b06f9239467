"""The nutation chapter's sentences about sampling, trends, ages and the search for a period."""

import numpy as np

from capelin_lib import cycles
from capelin_lib.page import listed, literal, number, p_value
from support.nutation_cycles.inputs import Study

ALIKE = 0.05  # a skill, or a relative difference, under this is too small to matter


def sampling(study: Study) -> str:
    if study.shortest == 2:
        return ""
    return f"""The series is sampled about every {study.shortest / 2:g} years, so we try no period under
        {study.shortest:g} years. A shorter cycle would pass for a longer one."""


def direction(study: Study, label: str) -> str:
    part = study.trends[label]
    return "rising" if np.corrcoef(part.index, part)[0, 1] > 0 else "falling"


def trend(study: Study, label: str) -> str:
    if label not in study.trends:
        return ""
    part = study.trends[label]
    share, p = np.corrcoef(part.index, part)[0, 1] ** 2, cycles.periodogram(part, simulations=100).trend_p
    chance = "That is more than" if p < 0.05 else "That may be no more than"
    return f"""There is a {direction(study, label)} trend in {literal(label)}: from {part.index[0]} to
        {part.index[-1]} a straight line accounts for {min(share, 0.99):.0%}{" or more" if share > 0.99 else ""} of
        its variance. {chance} the wandering of red noise ({p_value(p)}). It could pass for a long cycle, so every
        wave is fitted along with a line, and is judged on the swings about it."""


def too_long(study: Study, found: cycles.Periodogram) -> str:
    periods = listed((f"{period:g}" for period in study.periods if 2 * period > found.years), empty="")
    return (
        periods
        and f"""A cycle of {periods} years does not come round twice in the {found.years} years fitted, so
        it is hard to tell from a slow drift."""
    )


def search(found: cycles.Periodogram) -> str:
    """What a search over all periods found."""
    if found.cycle:
        return f"""Of all periods, {found.cycle:.1f} years stands out from noise
            ({p_value(found.table.p_any[found.cycle])}, allowing for the search)."""
    slow = found.table.share.max() > (1 + ALIKE) * found.table.share[found.peak]
    slow = slow and found.table.share.idxmax() > found.years / 2
    slower = " A slower swing fits better, but is too long to be seen twice." if slow else ""
    return f"In a search of all periods, no repeating cycle stands out. The best is {found.peak:.1f} years.{slower}"


def ages(study: Study) -> str:
    if study.first_age == 1:
        return "Age 0 is left out, so recruits are counted at age 1." if study.skipped_age_0 else ""
    return f"""Recruits are first counted at age {study.first_age}, and are set against the spawners of their own
        year class. The matrix carries them through the younger ages without loss, and its totals and its catch of
        all ages include those years."""


def growth(factor: float) -> str:
    change = f"{abs(factor - 1):.0%}"
    if change == "0%":
        return "Left to itself this stock stays about the same size."
    if factor < 1:
        return f"Left to itself this stock shrinks by {change} a year."
    return f"Left to itself this stock grows by {change} a year. It never settles, so its gain is only formal."


def echo_effect(with_echo: float, without: float) -> str:
    effect = f"the echo {'amplifies' if with_echo > without else 'damps'} the cycle"
    if abs(with_echo - without) < ALIKE * without:
        effect = "it is about the same with the echo as without"
    return f"""The cycle comes through {number(with_echo, 2)} times as large as it went in. With no echo that would
        be {number(without, 2)}, so {effect}."""
