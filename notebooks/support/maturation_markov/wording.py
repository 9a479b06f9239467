"""The maturation chapter's recurring phrases."""

import numpy as np
import pandas as pd

from capelin_lib.likelihood import Profile
from capelin_lib.maturation import Fit
from capelin_lib.page import number, p_value
from support.maturation_markov.inputs import OURS, PRINTED

SLOPE = "maturity sets in more {} when the stock is low", "sharply", "gradually"
WHOSE = {PRINTED: "the paper's estimates", OURS: "our estimates"}
PAPER_MAP = [
    ("Figure 1", "Numbers in the survey and the catch", "numbers.png"),
    ("Figure 2", "What the ogive's parameters do", "ogive.png"),
    ("Table 1, Figures 3 and 4", "The yearly estimates, and their means against biomass", "yearly.png yearly.csv"),
    ("Figures 5 and 6", "The elbow, the clusters and their ogives", "clusters.png"),
    ("Figure 7", "Each year's state", "states.png"),
    ("Figure 8", "Transitions, long-run shares and passage times", "states.csv chain.png"),
    ("Table 2, Figure 9", "Closed against open years", "moratorium.csv moratorium.png"),
]


def finding(p: float, statement: str, way: str, opposite: str) -> str:
    """What we make of a statement with a blank in it, from the one-sided p-value for ``way``."""
    if min(p, 1 - p) >= 0.05:
        return f"can neither confirm nor rule out that {statement.format(way)} ({p_value(p)})"
    return f"find that {statement.format(way if p < 0.5 else opposite)} ({p_value(min(p, 1 - p))})"


def wait_range(waits: list[float]) -> str:
    low, high = np.quantile(waits, [0.05, 0.95], method="inverted_cdf")
    if np.isinf(high):
        return "has no end" if np.isinf(low) else f"is {number(low, 2)} years or more, and may have no end"
    return f"lies between {number(low, 2)} and {number(high, 2)} years"


def steep_return(passage: pd.DataFrame) -> str:
    return number(passage["steep"]["steep"] if "steep" in passage else np.nan, 2)


def unidentified(fit: Fit) -> list[str]:
    """Parameters as a reader would name them, such as "$p_2$ at low stock"."""
    names = fit.table.index[~fit.table.identified]
    return [f"$p_{name[1]}$" + (f" at {name[3:-1]} stock" if "[" in name else "") for name in names]


def at_limit(estimates: pd.Series, bounds: dict[str, tuple[float, float]]) -> list[str]:
    """The ogive's parameters that stopped at an end of the range searched."""
    ends = {name: bounds[name[:2]] for name in estimates.index if name[:2] in bounds}
    return [name for name in ends if np.isclose(estimates[name], ends[name], rtol=1e-4, atol=0).any()]


def limit_note(names: list[str]) -> str:
    if not any(name.startswith("p2") for name in names):
        return "A pooled intensity is at the limit of the search, and so is no estimate." if names else ""
    return (
        "A pooled length at maturity is at the limit of the search, and so is no estimate. Widen `length_bounds`."
    )


def interval(profile: Profile) -> str:
    low, high = profile.interval
    if np.isinf(low):
        return "anything that we tried" if np.isinf(high) else f"at most {high:.2f}"
    return f"at least {low:.2f}" if np.isinf(high) else f"between {low:.2f} and {high:.2f}"
