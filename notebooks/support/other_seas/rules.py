"""The conditions under which the other-seas chapter's headlines hold."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from capelin_lib import data
from support.other_seas import summing
from support.other_seas.inputs import HOME, Study
from support.other_seas.summing import TOGETHER
from support.stock import collapses

Pools = Mapping[float, pd.DataFrame]  # by the correlation that is assumed within a sea
Choices = Mapping[tuple[float, bool], pd.DataFrame]  # the table of onsets, by line and median reference
POOLED, SHORT, LONG, LIFE = "Pooled", "6.2-year wave", "18.6-year wave", "Life cycle"


def papers_waves() -> dict[str, float]:
    row = data.published("nutation_cycles_equations").loc[20]
    return {SHORT: abs(row.amplitude_short), LONG: abs(row.amplitude_long)}


def repeats(study: Study) -> bool:
    """Whether, under every line, the Barents Sea has the most collapses that last for two surveys or more."""
    lasting = pd.DataFrame(
        {name: sum(len(years) > 1 for years in collapses(each.index, line)) for name, each in study.stocks.items()}
        for line in study.lines
    )
    return bool((lasting.pop(HOME) > lasting.max(axis=1)).all())


def choices(study: Study, began: pd.DataFrame) -> Choices:
    return {each: summing.onsets(study, began, *each) for each in product(study.lines, [False, True])}


def young_shares(onsets: Choices) -> pd.DataFrame:
    """Recruitment's corrected share outside capelin, under each choice."""
    return pd.DataFrame([table.loc["young", "corrected", TOGETHER] for table in onsets.values()])


def young_lead(shares: pd.DataFrame) -> bool:
    """Whether that share is over a half under every choice, and surely so under all but one."""
    return bool((shares.estimate > 0.5).all() and (shares.low <= 0.5).sum() <= 1)


def come_back(onsets: Choices) -> bool:
    """Whether, under every line, the other species rebound as survey error would have it."""
    tables = (table.loc["after"].xs(TOGETHER, level="stock") for table in onsets.values())
    return all(max(t.low.chance, 0) < t.estimate.counted < t.high.chance for t in tables)


def none_found(pools: Pools) -> bool:
    """Whether, at any likeness within a sea, no idea passes and the paper's waves stay possible."""
    return all(
        (table.corrected > 0.05).all() and all(table.high[idea] > size for idea, size in papers_waves().items())
        for table in pools.values()
    )


def no_gain(test: pd.DataFrame) -> bool:
    """Whether the life cycle's gain may be nothing, and cannot be large."""
    return bool(test.low[LIFE] < 0 and test.high[LIFE] < 0.15)
