"""Profile likelihood intervals, which may be open."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capelin_lib._summary import summary

__all__ = ["CUTOFF", "Profile"]

CUTOFF = 3.841458820694124  #: the 95% point of χ² with one degree of freedom


@dataclass(frozen=True, eq=False)
class Profile:
    """How much worse the best fit gets when one parameter is held at each of a range of values."""

    deviance: pd.Series  #: twice the loss in log-likelihood, indexed by the rising values

    def __repr__(self) -> str:
        return summary(
            f"A profile likelihood over {len(self.deviance)} values.", see="deviance interval describe()"
        )

    def describe(self) -> str:
        """The interval in words, such as "0.10 to 0.92" or "0.06 to 0.32 (open below)"."""
        tried, ends = self.deviance.index[[0, -1]], self.interval
        low, high = (f"{end if math.isfinite(end) else limit:z.2f}" for end, limit in zip(ends, tried, strict=True))
        sides = [side for side, end in zip(("below", "above"), ends, strict=True) if math.isinf(end)]
        return f"{low} to {high}" + (f" (open {' and '.join(sides)})" if sides else "")

    @property
    def interval(self) -> tuple[float, float]:
        """The span of values with a deviance under 3.84 (95%). An end that never closes is infinite."""
        values, deviance = self.deviance.index.to_numpy(), self.deviance.to_numpy()
        inside = np.flatnonzero(deviance <= CUTOFF)

        def edge(last_in: int, first_out: int, open_end: float) -> float:
            if not 0 <= first_out < len(values):
                return open_end
            return float(np.interp(CUTOFF, deviance[[last_in, first_out]], values[[last_in, first_out]]))

        return edge(inside[0], inside[0] - 1, -math.inf), edge(inside[-1], inside[-1] + 1, math.inf)
