"""The limits of a search.

A fit that ends on a limit of its search is not the best fit, and its other parameters bend to make up for the one
that was stopped. So none of its values is an estimate, nor is anything that is computed from them.
"""

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from capelin_lib.page import listed

Limits = Mapping[str, tuple[float, float]]
BLANK = "A fit that ended on a limit of its search gives no estimate, so its values are left blank."


def at_limit(values: pd.Series, limits: Limits) -> list[str]:
    """The parameters that the search stopped. One such as ``p1[low]`` has the limits of ``p1``.

    Zero is a model's own boundary, and so a true estimate. Equal limits hold a parameter, and search nothing.
    """

    def stopped(name: str) -> bool:
        low, high = limits.get(name.partition("[")[0], (0, 0))
        return low < high and any(end and math.isclose(values[name], end, rel_tol=1e-3) for end in (low, high))

    return list(filter(stopped, values.index))


def estimates(values: pd.Series, limits: Limits) -> pd.Series:
    """The values of a fit, or blanks for them all if it ended on a limit."""
    return values * math.nan if at_limit(values, limits) else values


def no_estimate(names: Iterable[str]) -> str:
    """The sentence for a fit in which these parameters were stopped, or nothing if none was."""
    which = listed(names, empty="")
    return which and f"The fit ended on a limit of the search for {which}, so it gives no estimates."
