"""The names and summaries that every part of the chapter's page shares."""

from collections.abc import Iterable

import pandas as pd

from capelin_lib import plots
from support.hindcast.inputs import APPEARED, NO_HERRING, OBSERVED, Study
from support.showing import Showing
from support.units import amount, in_unit

RIVAL, OURS, CAUSALITY = "Persistence", "Life cycle", "Causality"
THEORIES = [*APPEARED, OURS]
# The variants that do without the herring assessed in hindsight. A finding that needs them waits for them.
SEEN, BLIND, CAUSALITY_BLIND = f"{OURS}: {OBSERVED}", f"{OURS}: {NO_HERRING}", f"{CAUSALITY}: {NO_HERRING}"
LEVEL = 0.05
CLOSE = 0.05  # errors within this share of one another are called level


def colour(model: str) -> str:
    return plots.PAPER if model in APPEARED else plots.OURS if model == OURS else plots.MUTED


def contestants(models: Iterable[str]) -> list[str]:
    """The models as they entered, without their variants."""
    return [model for model in models if ": " not in model]


def averaged(scores: pd.DataFrame) -> pd.Series:
    return scores.error.groupby("model", sort=False).mean()


def level(one: float, other: float) -> bool:
    return abs(one / other - 1) < CLOSE


def passed(tests: pd.DataFrame) -> pd.Series:
    return (tests.p < LEVEL) & (tests.skill > 0)


def summarised(trials: pd.DataFrame) -> pd.DataFrame:
    """By rival, how the true model did over the simulated records."""
    rivals = trials.assign(ahead=trials.skill > 0, passes=passed(trials)).groupby(level=0, sort=False)
    spread = {"low": rivals.skill.quantile(0.1), "high": rivals.skill.quantile(0.9), "records": rivals.size()}
    return rivals[["ahead", "passes"]].mean().assign(skill=rivals.skill.median(), **spread)


def passes(true: pd.Series) -> str:
    return f"{true.passes * true.records:.0f} of {true.records:.0f}"


class Scoring(Showing[Study]):
    @property
    def written(self) -> bool:
        return self.study.usual

    @property
    def unit(self) -> str:
        """For the end of a heading or a caption."""
        return in_unit("", self.study.unit)

    def amount(self, value: float) -> str:
        """A stock size as text, with its unit."""
        return amount(value, self.study.unit, 3)

    def tested(self, test: pd.DataFrame) -> pd.DataFrame:
        """The corrected test of each theory, under the headings that a reader sees."""
        names = {"error": f"Error{self.unit}", "skill": "Skill", "low": "From", "high": "To", "p": "Corrected p"}
        return test.drop(RIVAL)[list(names)].rename(columns=names).rename_axis("Model")
