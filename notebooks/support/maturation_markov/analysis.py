"""The maturation chapter's rules for reading its fits, and its checks of the paper's tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import require
from capelin_lib.claims import rounding_error
from capelin_lib.maturation import Fit, ogive
from support import limits, since
from support.maturation_markov.inputs import LEFT, MATURING, PRINTED, Study

PARAMETERS = ["p1", "p2", "p3"]
MIN_STEPS = 8  # from one year with an estimate to the next


def matched(yearly: pd.DataFrame, bounds: limits.Limits) -> pd.DataFrame:
    """The yearly fits that met their count before they met a limit of the search."""
    stopped = yearly[PARAMETERS].apply(lambda fit: bool(limits.at_limit(fit, bounds)), axis=1)
    return yearly[yearly.exact & ~stopped]


def estimated(yearly: pd.DataFrame, bounds: limits.Limits) -> pd.DataFrame:
    """The `matched` fits, unless they are too few for a chain."""
    kept = matched(yearly, bounds)
    require(
        (kept.index + 1).isin(kept.index).sum() >= MIN_STEPS,
        f"In {len(yearly) - len(kept)} of {len(yearly)} years no ogive within length_bounds predicts the next "
        "count, which leaves too few for a chain. Widen length_bounds, or follow another age.",
    )
    return kept


def half_digit(printed: Any) -> Any:
    """The rounding error of a value that is printed to three digits."""
    return 0.5 * 10 ** (np.floor(np.log10(printed)) - 2)


def misses(study: Study) -> pd.Series:
    """By year, whether Table 1 misses the next survey by more than the rounding of both. Empty without it."""
    if not study.printed:
        return pd.Series(dtype=bool)
    table1 = study.printed[PRINTED]
    cohorts = study.follow(3, table1.index)
    years = cohorts.observed.index
    printed = {p: table1[p][years].to_numpy() for p in PARAMETERS}
    predicted = cohorts.predict(**printed)
    nudged = [printed | {p: printed[p] + half_digit(printed[p])} for p in PARAMETERS]
    slack = sum(abs(cohorts.predict(**values) - predicted) for values in nudged)
    return abs(predicted - cohorts.observed) > slack + 0.005


def ratio_rounding(ratio_curve: Callable, table2: pd.DataFrame) -> Any:
    """How far the rounding of Table 2 can move the α and the β of the notebook's ``ratio_curve``."""
    closed, fished = table2.loc["moratorium"], table2.loc["fishery"]
    printed = {"closed_p1": closed.p1, "closed_p2": closed.p2, "open_p1": fished.p1, "open_p2": fished.p2}
    decimals = {"closed_p1": 3, "closed_p2": 1, "open_p1": 3, "open_p2": 1}
    return rounding_error(lambda **values: ratio_curve(**values)[1], printed, decimals)


def cramped(fit: Fit, bounds: limits.Limits) -> bool:
    """Whether a length at maturity is held at a limit. If the true one lies beyond it, no test holds."""
    return any(name.startswith("p2") for name in limits.at_limit(fit.estimates, bounds))


def outcome(p: float) -> str:
    """The label for a one-sided p-value."""
    if np.isnan(p):
        return "not tested"
    if p < 0.05:
        return "yes"
    return "the opposite" if p > 0.95 else "undecided"


def expected(record: since.Record, table1: pd.DataFrame, chances: pd.DataFrame) -> dict[str, pd.Series]:
    """Both shares in percent, given the chance that each later year (a column) is like each year of Table 1.

    The share that is left needs the lengths of the year before, and assumes no catch.
    """
    past = record.observed[MATURING].reindex(table1.index)
    fish = pd.concat([record.later.sea.length_age, record.later.lengths]).query("age == 3 and number > 0")
    left = {}
    for year, rows in fish[fish.year.isin(chances.columns)].groupby("year"):
        immature = 1 - ogive(rows.length, table1[["p1"]], table1[["p2"]])
        alive = np.average(immature, axis=1, weights=rows.number) * np.exp(-12 * table1.p3)
        left[year + 1] = 100 * alive @ chances[year]
    return {MATURING: past.fillna(past.mean()) @ chances, LEFT: pd.Series(left, dtype=float)}
