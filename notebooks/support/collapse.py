"""When a stock is in collapse: the years in which its total is under a threshold."""

import pandas as pd

from support.stock import Totals

SHARE = 0.4  # of the mean, which is about what the survey's threshold is
RESPITE = 2  # surveys over the line, within one collapse


def collapses(total: pd.Series, threshold: float) -> list[pd.Index]:
    """The years of each spell under the threshold. A gap in the record does not end one."""
    low = total.dropna() < threshold
    return [spell.index for _, spell in low[low].groupby((~low).cumsum()[low])]


def falls(total: pd.Series, threshold: float) -> list[pd.Index]:
    """The `collapses`, of which two are one if the stock rose only briefly between, and not to twice the line."""
    found: list[pd.Index] = []
    for spell in collapses(total, threshold):
        between = total.loc[found[-1][-1] + 1 : spell[0] - 1].dropna() if found else total
        joined = found and len(between) <= RESPITE and between.max() < 2 * threshold
        found.append(found.pop().append(spell) if joined else spell)
    return found


def first_years(total: Totals, threshold: float) -> Totals:
    """Whether a collapse begins, by year. One that is under way when the record opens has no known first year."""
    low = (total.ffill().fillna(-1.0) < threshold).astype(bool)
    return low & ~low.shift(fill_value=True)


def longest(spells: list[pd.Index]) -> list[pd.Index]:
    """The eight longest, in order of time. A figure has no room for more."""
    return sorted(sorted(spells, key=len)[-8:], key=min)
