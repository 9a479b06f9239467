"""The maturation chapter's problem: a simulated stock, and the check of each part."""

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib import maturation
from support.problems import checker

check = checker(a="0.06:2b7ea5e9e999", b="0.06:d8d6b1737f34", c="0.06:6d1df69a960e", d="0.01:bc6723ed481f")


def data() -> tuple[maturation.Cohorts, maturation.Cohorts]:
    """Forty simulated years of older fish and of younger, in millions, with one ogive and one mortality for all."""
    rng = np.random.default_rng(0)
    return _cohorts(rng, 11.5, 15.5), _cohorts(rng, 8.5, 12.5)


def _cohorts(rng: np.random.Generator, shortest: float, longest: float) -> maturation.Cohorts:
    """Unfished cohorts whose mean lengths lie between these, counted a year later with an error of 20%."""
    years, lengths = pd.RangeIndex(1, 41, name="year"), pd.Index(np.arange(4.25, 21, 0.5), name="length")
    sizes, means = rng.lognormal(np.log(100), 0.5, len(years)), rng.uniform(shortest, longest, len(years))
    numbers = sizes[:, None] * 0.5 * stats.norm.pdf(lengths, means[:, None], 1.2)
    left = maturation.immature(numbers, lengths, 0.5, 13.5) * np.exp(-12 * 0.05)
    return maturation.Cohorts(
        numbers=pd.DataFrame(numbers, years, lengths),
        catches=pd.DataFrame(0.0, years, range(12)),
        observed=pd.Series(rng.gamma(25, left / 25), years),
        floor=5e-5,
        set_aside={},
    )
