"""Finding a change of gear or unit in a survey by age: every age moves by one factor in one year, for good."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib.page import number

LEAST = np.log(2)  # a smaller step cannot be told from a survey's errors
NEAR, FAR = 3, 8  # surveys on either side: to measure a step along the year classes, and at each age


class Change(NamedTuple):
    year: int  # the first on the new scale
    factor: float

    def __str__(self) -> str:
        verb, times = ("fell", 1 / self.factor) if self.factor < 1 else ("rose", self.factor)
        return (
            f"In {self.year} every age {verb} by about one factor, {number(times, 2)}, and stayed there, "
            "as after a change of gear or unit."
        )


def change(numbers: pd.DataFrame) -> Change | None:
    """The sharpest such step, if there is one.

    Weak year classes reach one age after another, and so make no step along the year classes. A die-off does make
    one, but it spares the recruits, or they come back. A rise to a level that the stock once had is a recovery.
    """
    logs = np.log(numbers.where(numbers > 0)).dropna(how="all")
    if len(logs) < NEAR + 2:
        return None
    jumps = _jumps(logs)
    level, noise = jumps.cumsum(), stats.median_abs_deviation(jumps.iloc[1:], scale="normal")
    for year in jumps.iloc[NEAR:-1].abs().sort_values(ascending=False).index:
        early = logs.index < year
        step = level[~early].head(NEAR).median() - level[early].tail(NEAR).median()
        if abs(step) > max(LEAST, 1.5 * noise) and jumps[year] / step > 0.5:
            before = logs[early].tail(FAR)
            moved = logs - before.mean()
            shift = moved[~early].head(FAR).mean().median()
            if not (0.5 < shift / step < 2 and abs(shift) > LEAST):
                continue
            moved /= shift
            recovery = shift > 0 and (moved[early].median(axis=1).rolling(NEAR).mean() > 2 / 3).any()
            if not recovery and _for_good(moved[early].tail(FAR), moved[~early]):
                return Change(int(year), float(np.exp(shift)))
    return None


def _jumps(logs: pd.DataFrame) -> pd.Series:
    """By survey, how much more than usual the year classes have changed since the last one."""
    usual = (logs.reindex(logs.index + 1).set_axis(logs.index) - logs.shift(axis=1)).median().fillna(0).cumsum()
    classes = (logs - usual).rename_axis(index="year", columns="age").stack().dropna().reset_index(name="log")
    wide = classes.assign(born=classes.year - classes.age).pivot(index="year", columns="born", values="log")
    return wide.diff().median(axis=1).fillna(0)


def _for_good(before: pd.DataFrame, moved: pd.DataFrame) -> bool:
    """Whether every age moved, the recruits too and at once, and did not come back. A whole step is 1."""
    recruits, stock = moved.iloc[:, 0].dropna(), moved.median(axis=1)
    if recruits.empty:
        return False
    noise = np.nanstd([*before.iloc[:, 0], *(recruits - recruits.mean()).iloc[1:FAR]])
    return bool(
        moved.head(FAR).mean().dropna().between(0.4, 2).all()
        and recruits.iloc[0] > min(0.5, 1 - 3 * noise)
        and not recruits.iloc[0] <= before.iloc[-1, 0]  # which may be missing
        and min(recruits.head(NEAR).mean(), recruits.tail(NEAR).mean()) > 0.4
        and not (stock.rolling(NEAR).mean() < 1 / 3).any()
    )
