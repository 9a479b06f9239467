"""Taking a stock's biomass apart into the stages of life that made it."""

import numpy as np
import pandas as pd
from scipy import special

from capelin_lib.life_cycle.record import Record


def anatomy(
    numbers: pd.DataFrame,
    *,
    weights: pd.DataFrame | None = None,
    maturing: pd.DataFrame | None = None,
    catches: pd.DataFrame | None = None,
    median: bool = False,
) -> pd.DataFrame:
    """Split each year's biomass into a reference and five departures from it. The tables are those of `fit`.

    Returns
    -------
    By year, the columns ``reference``, ``recruitment``, ``survival``, ``spawning``, ``catch`` and ``growth``, which
    add up to the biomass, or to the number of fish if there are no weights. The reference is an unfished stock with
    mean recruits, and with the rates and weights of all the years pooled; or else the ``median`` of each. A year is
    left out unless each of its year classes was counted at every age so far.

    Notes
    -----
    The biomass of a year class is a product of five factors, so its log ratio to the reference is a sum of five
    terms. Its gap to the reference is shared out in proportion to them. Survival is whatever spawning and catch do
    not account for, and so includes the survey's errors.
    """
    record = Record.of(numbers, weights, maturing, catches)
    counts, staying, uncaught = record.numbers, record.staying, record.uncaught
    sizes = counts * 0 + 1 if record.weights is None else record.weights
    left = counts * staying * uncaught
    survival = counts.shift(-1).shift(-1, axis=1) / left

    def pooled(rates: pd.DataFrame, among: pd.DataFrame) -> pd.Series:
        return rates.median() if median else (rates * among).sum() / among.where(rates.notna()).sum()

    usual_staying, usual_survival = pooled(staying, counts), pooled(survival, left)
    usual_size, recruits = pooled(sizes, counts), counts.iloc[:, 0]
    usual_recruits = recruits.median() if median else recruits.mean()
    reference = usual_recruits * (usual_staying * usual_survival).cumprod().shift(fill_value=1.0) * usual_size
    born = pd.DataFrame({age: recruits.shift(place) for place, age in enumerate(counts)})
    logs = {
        "recruitment": np.log(born / usual_recruits),
        "survival": _so_far(np.log(survival / usual_survival)),
        "spawning": _so_far(np.log(staying / usual_staying)),
        "catch": _so_far(np.log(uncaught)),
        "growth": np.log(sizes / usual_size),
    }
    scale = special.exprel(sum(logs.values())) * reference  # (biomass − reference) / log(biomass / reference)
    parts = {name: (scale * values).sum(axis=1, skipna=False) for name, values in logs.items()}
    return pd.DataFrame({"reference": reference.sum(), **parts}).dropna()


def _so_far(steps: pd.DataFrame) -> pd.DataFrame:
    """For each year and age, the sum of the steps that its year class has taken."""
    total = pd.DataFrame(0.0, steps.index, steps.columns)
    for younger, age in zip(steps.columns, steps.columns[1:], strict=False):
        total[age] = (total[younger] + steps[younger]).shift()
    return total
