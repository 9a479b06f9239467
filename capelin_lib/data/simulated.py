"""A made-up stock with known parameters, in the shapes and years of the real files.

Recruits follow a noisy cycle. Each cohort then matures by length, is fished, and dies month by month, as
in the maturation paper. It is written out step by step, apart from `capelin_lib.maturation`, so that it
can test that module.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib._series import at_age

LENGTHS = 5.25 + 0.5 * np.arange(32)
WEIGHTS = 0.0018 * LENGTHS**3.3
AGES = np.arange(1, 6)
MEAN_LENGTHS = np.array([9.5, 12.6, 14.3, 15.4, 16.2])
YEARS = pd.RangeIndex(1972, 2024, name="year")
LAST_SURVEY = 2019
MONTHLY_CATCH = {10: 0.02, 11: 0.01, 2: 0.01, 9: 0.03}  # share taken in each month of fishing


@dataclass(frozen=True)
class Truth:
    """What the simulated stock is made from."""

    p1: float = 0.35  #: maturation intensity, per cm
    p2: float = 13.8  #: length at which half mature, cm
    p3: float = 0.05  #: natural mortality, per month
    nu: float = 25.0  #: shape of the gamma noise on a cohort's survivors
    period: float = 9.0  #: years between strong year classes


def tables(truth: Truth | None = None, seed: int = 0) -> dict[str, Any]:
    """Every table that `upstream` reads, by the name of its reader."""
    rng = np.random.default_rng(seed)
    survey, catches = _stock(truth or Truth(), rng)
    biomass = (survey["number"] * survey["weight"] / 1e3).groupby([survey["year"], survey["length"] >= 14])
    by_size = biomass.sum().unstack()
    revision = rng.lognormal(0, 0.03, len(YEARS))
    revised = at_age(survey, survey["number"]).add_prefix("age")
    revised = revised.assign(total_biomass=by_size.sum(axis=1), maturing_biomass=by_size[True])
    fished = catches.groupby("year")["number"].sum() > 0
    return {
        "length_age": survey[survey["year"] <= LAST_SURVEY],
        "catches": catches[catches["year"] <= LAST_SURVEY],
        "landings": (0.4 * by_size[True] * fished).loc[:2017],
        "revised": revised.mul(revision, axis=0).rename_axis(columns=None).loc[1973:],
        **_surroundings(rng),
    }


def _stock(truth: Truth, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    stays_immature = 1 - 1 / (1 + np.exp(4 * truth.p1 * (truth.p2 - LENGTHS)))
    numbers = np.array([200.0, 110.0, 40.0, 8.0, 1.0])
    caught = np.zeros((len(YEARS) + 1, len(AGES), 12))
    at_length = []
    for step in range(len(YEARS)):
        numbers[0] = 150 * np.exp(1.5 * np.cos(2 * np.pi * step / truth.period) + rng.normal(0, 0.35))
        means = MEAN_LENGTHS + rng.normal(0, 0.7) + rng.normal(0, 0.3, len(AGES))
        shares = np.exp(-0.5 * ((LENGTHS[:, None] - means) / 1.2) ** 2)
        at_length.append(numbers * shares / shares.sum(axis=0))
        fishery_open = WEIGHTS @ at_length[-1].sum(axis=1) > 1500
        alive = stays_immature @ at_length[-1][:, :-1]
        for month in [10, 11, 12, *range(1, 10)]:
            alive = alive * np.exp(-truth.p3 / 2)
            catch = alive * MONTHLY_CATCH.get(month, 0.0) * fishery_open
            new_year = int(month < 10)
            caught[step + new_year, new_year : new_year + len(alive), month - 1] = catch
            alive = (alive - catch) * np.exp(-truth.p3 / 2)
        numbers[1:] = rng.gamma(truth.nu, alive / truth.nu)
    survey = _tidy(np.array(at_length), year=YEARS, length=LENGTHS, age=AGES)
    survey["weight"] = np.interp(survey["length"], LENGTHS, WEIGHTS)
    return survey, _tidy(caught[:-1], year=YEARS, age=AGES, month=np.arange(1, 13))


def _tidy(numbers: np.ndarray, **axes: Any) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({"number": numbers.ravel()}, index).reset_index()


def _surroundings(rng: np.random.Generator) -> dict[str, Any]:
    """Predators, food and climate: red noise that has no effect on the stock."""

    def red(first: int, last: int, mean: float, spread: float, memory: float = 0.6) -> pd.Series:
        noise = rng.normal(0, spread, last - first + 1)
        for step in range(1, len(noise)):
            noise[step] = memory * noise[step - 1] + np.sqrt(1 - memory**2) * noise[step]
        return pd.Series(mean * np.exp(noise), pd.RangeIndex(first, last + 1, name="year"))

    cod = pd.DataFrame({age: red(1946, 2020, 0.6 * 0.6 ** (age - 3), 0.5, 0.8) for age in range(3, 16)})
    cod = cod.rename_axis(columns="age")
    eaten = red(1984, 2010, 1.0, 0.5)
    found = {
        "cod_numbers": cod,
        "cod_biomass": cod * (0.035 * cod.columns.to_numpy() ** 2.2),
        "consumption": eaten / eaten.mean(),
        "herring": pd.DataFrame(
            {"spawning_biomass": red(1907, 2025, 4.0, 0.5, 0.9), "recruits": red(1988, 2025, 12.0, 0.9, 0.3)}
        ),
        "zooplankton": red(1990, 2023, 7.0, 0.2),
        "kola_temperature": red(1921, 2020, 4.0, 0.12),
        "inflow_temperature": red(1977, 2023, 5.6, 0.08),
    }
    young = pd.concat([red(1952, 1987, 12.0, 0.9, 0.3), found["herring"]["recruits"].dropna()])
    observed = (young * red(1991, 2022, 0.4, 0.6, 0.0)).dropna()
    return found | {"young_herring": young, "observed_herring": observed}
