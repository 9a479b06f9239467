"""Taking a stock's biomass apart into the stages of life that made it."""

import warnings

import numpy as np
import pandas as pd
from scipy import special

from capelin_lib.life_cycle.record import Record

PARTS = ["reference", "recruitment", "survival", "spawning", "catch", "growth"]


def anatomy(
    numbers: pd.DataFrame,
    *,
    weights: pd.DataFrame | None = None,
    maturing: pd.DataFrame | None = None,
    catches: pd.DataFrame | None = None,
    median: bool = False,
) -> pd.DataFrame:
    """Split each year's biomass into a reference and five departures from it. The tables are as for `fit`.

    Returns each year's ``reference``, ``recruitment``, ``survival``, ``spawning``, ``catch`` and ``growth``,
    which add up to the biomass, or to the number of fish if there are no weights. The reference is an unfished
    stock with mean recruits, and with the rates and weights of all the years pooled; or else the ``median`` of
    each. A year is left out unless each of its year classes was counted at every age so far.

    Notes
    -----
    The biomass of a year class is a product of five factors, so its log ratio to the reference is a sum of five
    terms. Its gap to the reference is shared out in proportion to them. Survival is whatever spawning and catch do
    not account for, and so includes the survey's errors.

    Examples
    --------
    >>> from capelin_lib import data, life_cycle
    >>> tables = life_cycle.from_survey(data.load("simulated").length_age, ages=[1, 2, 3], mature_length=14)
    >>> life_cycle.anatomy(**tables).loc[1977:1979].round()  # in thousand tonnes
          reference  recruitment  survival  spawning  catch  growth
    year
    1977     2693.0      -2500.0     -67.0      50.0    0.0   393.0
    1978     2693.0      -2495.0      34.0     -93.0    0.0   488.0
    1979     2693.0      -1912.0      81.0    -184.0    0.0   158.0
    """
    record = Record.of(numbers, weights, maturing, catches)
    return pd.DataFrame(split(record, record.numbers.to_numpy(), median), record.numbers.index, PARTS).dropna()


def split(record: Record, counts: np.ndarray, median: bool) -> np.ndarray:
    """The `PARTS` of these counts, as year × part. The counts are year × age, or a stack of such tables."""
    staying, sizes = record.staying, record.sizes
    left, survival = survivors(record, counts)

    def pooled(rates: np.ndarray, among: np.ndarray) -> np.ndarray:
        if median:
            return np.nanmedian(rates, axis=-2, keepdims=True)
        return np.nansum(rates * among, -2, keepdims=True) / np.nansum(among + 0 * rates, -2, keepdims=True)

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # an age may never be followed
        recruits = counts[..., :1]
        usual_recruits, usual_size = pooled(recruits, np.ones_like(recruits)), pooled(sizes, counts)
        usual_staying, usual_survival = pooled(staying, counts)[..., :-1], pooled(survival, left)
    reference = np.concatenate([usual_recruits, usual_staying * usual_survival], -1).cumprod(-1) * usual_size
    logs = [
        _so_far(np.zeros_like(left), np.log(recruits / usual_recruits)[..., 0]),
        _so_far(np.log(survival / usual_survival)),
        _so_far(np.log(staying[..., :-1] / usual_staying)),
        _so_far(np.log(record.uncaught[:, :-1])),
        np.log(sizes / usual_size),
    ]
    scale = special.exprel(sum(logs)) * reference  # (biomass − reference) / log(biomass / reference)
    parts = [np.broadcast_to(reference, counts.shape), *(scale * values for values in logs)]
    return np.stack([part.sum(axis=-1) for part in parts], axis=-1)


def survivors(record: Record, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each age but the last: the fish that spawning and catch leave, and the share of them found a year on."""
    left = (counts * (record.staying * record.uncaught))[..., :-1]
    survival = np.full_like(left, np.nan)
    survival[..., :-1, :] = counts[..., 1:, 1:] / left[..., :-1, :]
    return left, survival


def _so_far(steps: np.ndarray, first: np.ndarray | float = 0.0) -> np.ndarray:
    """For each year and age, where its year class started plus the steps that it has taken."""
    total = np.full((*steps.shape[:-1], steps.shape[-1] + 1), np.nan)
    total[..., 0] = first
    for age in range(steps.shape[-1]):
        total[..., 1:, age + 1] = total[..., :-1, age] + steps[..., :-1, age]
    return total
