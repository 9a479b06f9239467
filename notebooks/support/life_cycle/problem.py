"""The life-cycle chapter's problem: a simulated survey with a collapse to explain."""

import numpy as np
import pandas as pd

from support.problems import checker

YEARS, AGES = pd.RangeIndex(1, 31, name="year"), pd.RangeIndex(1, 6, name="age")
SUSPECTS = ["jellyfish", "seals", "parasites", "warmth"]
HARM = {"recruitment": 0.4, "survival": 0.2}  # what a unit of the culprit takes off the logarithm

check = checker(
    a="1:7a2886beaa4e",
    b="20:4f338f0bab1b",
    c="0.25:7385675f4d4e",
    d="0.01:52c9501041cd",
)


def data() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated counts (millions of fish) as year × age, and four suspects by year."""
    return _world(seed=0)[:2]


def _world(seed: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, tuple[str, str]]:
    """The counts, the suspects, the true numbers and the cause, which is drawn by lot so that no line names it."""
    rng, years = np.random.default_rng(seed), len(YEARS)
    culprit, stage = str(rng.choice(SUSPECTS)), str(rng.choice(list(HARM)))
    outbreak = 5 * np.exp(-(((YEARS.to_numpy() - 20) / 3) ** 2))  # every suspect rises with the collapse
    suspects = pd.DataFrame(outbreak[:, None] + rng.uniform(0, 3, (years, len(SUSPECTS))), YEARS, SUSPECTS)
    harm = {name: size * (name == stage) * suspects[culprit].to_numpy() for name, size in HARM.items()}

    logs = np.tile(6 - 0.3 * np.arange(len(AGES)), (years, 1))
    logs[:, 0] += rng.normal(0, 0.25, years) - harm["recruitment"]
    for year in range(years - 1):
        logs[year + 1, 1:] = logs[year, :-1] - harm["survival"][year] - rng.uniform(0, 0.2)
    truth = pd.DataFrame(np.exp(logs), YEARS, AGES)
    counts = truth * np.exp(rng.normal(0, 0.15, (years, 1)) + rng.normal(0, 0.1, truth.shape))
    counts.loc[8] *= 0.4
    return counts.round(2), suspects.round(2), truth, (culprit, stage)
