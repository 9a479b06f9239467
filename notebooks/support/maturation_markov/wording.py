"""The maturation chapter's names and labels."""

from collections.abc import Collection

import numpy as np

from support.maturation_markov.inputs import OURS, PRINTED

PAPER_NAMES = {"late": "high", "early": "moderate", "steep": "collapse"}
WHOSE = {PRINTED: "the paper's estimates", OURS: "our estimates"}
WIDEN = "A length at maturity lies at the end of its range, so no test is made. Widen `length_bounds`."
PAPER_MAP = [
    ("Figure 1", "Numbers in the survey and the catch", "numbers.png"),
    ("Figure 2", "What the ogive's parameters do", "ogive.png"),
    ("Table 1, Figures 3 and 4", "The yearly estimates, and their means against biomass", "yearly.png yearly.csv"),
    ("Figures 5 and 6", "The elbow, the clusters and their ogives", "clusters.png states.png"),
    ("Figure 7", "Each year's state", "states.png"),
    ("Figure 8", "Transitions, long-run shares and passage times", "states.csv chain.png"),
    ("Table 2, Figure 9", "Closed against open years", "moratorium.csv moratorium.png"),
]


def names(label: str, states: Collection[str]) -> dict[str, str]:
    """What to call each state, in the order shown. The paper's three clusters take the paper's names."""
    return PAPER_NAMES if label == PRINTED and set(states) == set(PAPER_NAMES) else {s: s for s in states}


def outcome(p: float) -> str:
    """The label for a one-sided p-value."""
    return "not tested" if np.isnan(p) else "yes" if p < 0.05 else "the opposite" if p > 0.95 else "undecided"


def symbol(name: str) -> str:
    """A parameter as a table shows it, such as "p₁ (low)"."""
    return name.translate(str.maketrans({"1": "₁", "2": "₂", "3": "₃", "[": " (", "]": ")"}))
