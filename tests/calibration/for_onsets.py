"""Whether the answer on a reader's stock names the cause of a collapse, where we planted one.

These stocks owe nothing to the library's model: their catastrophes are far outside its normal noise.
"""

from functools import partial

import numpy as np
import pandas as pd
from cases import Case
from scipy import signal

from capelin_lib import life_cycle
from support import gear
from support.cohorts import terms
from support.cohorts.study import ALL_AGES, by_age
from support.collapse import falls
from support.life_cycle import analysis

YEARS = pd.RangeIndex(1990, 2020, name="year")
STOCK = "30 years at 3 to 7 ages, with observation errors of 15–40% for the year and as much for each age."
PLANTED = {
    "recruits": "Five year classes in a row are a tenth of the usual.",
    "deaths": "In one year 85% of the fish die.",
    "both": "In one year 85% of the fish die, and the next five year classes are a fifth of the usual.",
    "blind": "The youngest age's count is mostly noise. Recruits fail, or fish die, by lot.",
    "missed": "Nothing happens, but one survey sees a quarter of the fish.",
    "gear": "Nothing happens, but from one year on the survey sees 5–25% as many fish.",
}


def stock(kind, rng):
    """Counts, weights, the year of the event, and by year the stage that truly lost most, if the stock was low."""
    ages, event = np.arange(1, rng.integers(4 if kind == "blind" else 3, 8) + 1), rng.integers(10, 22)
    blow = rng.choice(["recruits", "deaths"]) if kind == "blind" else kind
    recruits = signal.lfilter([1], [1, -0.3], rng.normal(0, 0.4, len(YEARS) + len(ages)))
    usual = -rng.uniform(0.3, 0.8)
    survival = usual + rng.normal(0, 0.1, len(recruits))
    when = event + len(ages)  # the first few years fill the ages, and are not surveyed
    recruits[when : when + 5] += np.log(0.1) * (blow == "recruits")
    recruits[when + 1 : when + 6] += np.log(0.2) * (blow == "both")
    survival[when] += np.log(0.15) * (blow in ("deaths", "both"))

    def grown(recruits, survival):
        logs = np.zeros((len(recruits), len(ages)))
        for year in range(len(recruits)):
            logs[year] = [recruits[year], *(logs[year - 1, :-1] + survival[year])]
        return logs[len(ages) :]

    logs, weights = grown(recruits, survival), ages**1.5
    alone = {"recruitment": grown(recruits, 0 * survival + usual), "survival": grown(0 * recruits, survival)}
    left, biomass = pd.DataFrame({k: np.exp(v) @ weights for k, v in alone.items()}, YEARS), np.exp(logs) @ weights
    causes = left.idxmin(axis=1).where(biomass < 0.8 * biomass.mean())
    logs += rng.normal(0, rng.uniform(0.15, 0.4), (len(YEARS), 1)) + rng.normal(
        0, rng.uniform(0.15, 0.4), logs.shape
    )
    logs[event] += np.log(0.25) * (blow == "missed")
    logs[:, 0] += rng.normal(0, 1.5, len(YEARS)) * (kind == "blind")
    if kind == "gear":
        logs[event:] += np.log(rng.uniform(0.05, 0.25))
    numbers = pd.DataFrame(np.exp(logs), YEARS, ages)
    return numbers, 0 * numbers + weights, YEARS[event], causes


def outcome(kind, seed):
    """One wrong cause makes the whole answer wrong. So does any cause for a fall that was only the survey's."""
    rng, begins = np.random.default_rng(seed), False
    while not begins:
        numbers, weights, event, causes = stock(kind, rng)
        study = by_age(numbers, weights, None, lambda _: None)
        begins = any(event <= spell[0] <= event + 5 for spell in falls(study.total, study.threshold))

    def truth(tables, draws):
        fit = life_cycle.fit(**tables, **terms.keywords(study.background))
        return life_cycle.histories(fit, draws=draws, seed=seed)

    draws = {ALL_AGES: truth(study.tables, 1000)}
    if any(analysis.onsets(study, draws).cause):  # the other choices can only take a cause away
        draws |= {choice: truth(tables, 200) for choice, tables in study.age_choices.items()}
    named = analysis.onsets(study, draws).query("cause != ''").cause
    return "no cause" if named.empty else "right cause" if (named == causes[named.index]).all() else "wrong cause"


def sees_gear(kind, seed):
    numbers, _, event, _ = stock(kind, np.random.default_rng(seed))
    found = gear.change(numbers)
    return found is not None and found.year == event


def cases():
    outcomes = "right cause", "wrong cause", "no cause"
    return [
        Case(f"began_{kind}", "How a collapse began", outcomes, f"{STOCK} {text}", 100, partial(outcome, kind))
        for kind, text in PLANTED.items()
    ] + [
        Case(
            "gear_power", "A change of gear", "power", f"{STOCK} {PLANTED['gear']}", 400, partial(sees_gear, "gear")
        )
    ]
