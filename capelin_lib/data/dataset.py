"""The Barents Sea series, real or simulated, behind one set of names."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cache, cached_property
from typing import Any

import pandas as pd

from capelin_lib._series import at_age
from capelin_lib.data import other_seas, simulated, sources, upstream

_simulated = cache(simulated.tables)


class Dataset:
    """Every series that the chapters use, each read when first asked for. Get one from `load`.

    Yearly series are indexed by ``year``; tables at age have one column per age. ``origin`` is
    ``"survey"`` or ``"simulated"``.
    """

    def __init__(self, origin: str, read: Callable[[str], Any]) -> None:
        self.origin = origin
        self._read = read

    def __repr__(self) -> str:
        return f"Dataset({self.origin!r})"

    @cached_property
    def length_age(self) -> pd.DataFrame:
        """The autumn survey, as rows of year, length (class midpoint, cm), age, number (10⁹ fish), weight (g)."""
        return self._read("length_age")

    @cached_property
    def catches(self) -> pd.DataFrame:
        """Catch of fish under 14 cm, as rows of calendar year, age in that year, month and number (10⁹ fish)."""
        return self._read("catches")

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """Capelin at age, in 10⁹ fish."""
        return at_age(self.length_age, self.length_age["number"])

    @cached_property
    def biomass(self) -> pd.DataFrame:
        """Capelin at age in million tonnes, which is numbers × mean weight, summed over length classes."""
        return at_age(self.length_age, self.length_age["number"] * self.length_age["weight"] / 1e3)

    @cached_property
    def total_biomass(self) -> pd.Series:
        """Capelin of all ages, in million tonnes."""
        return self.biomass.sum(axis=1).rename("total_biomass")

    @cached_property
    def weight(self) -> pd.DataFrame:
        """Mean weight of capelin at age in grams; missing where the survey found none."""
        return 1e3 * self.biomass / self.numbers.where(self.numbers > 0)

    @cached_property
    def landings(self) -> pd.Series:
        """Capelin landed, in million tonnes."""
        return self._read("landings").rename("landings")

    @cached_property
    def revised(self) -> pd.DataFrame:
        """The 2023 re-estimate, with age1 to age5 (10⁹ fish), total_biomass and maturing_biomass (Mt).

        It is another vintage than `length_age`, and the two must not be spliced.
        """
        return self._read("revised")

    @cached_property
    def cod_numbers(self) -> pd.DataFrame:
        """Northeast Arctic cod at ages 3 to 15 and over, in 10⁹ fish."""
        return self._read("cod_numbers")

    @cached_property
    def cod_biomass(self) -> pd.DataFrame:
        """Northeast Arctic cod at ages 3 to 15 and over, in million tonnes."""
        return self._read("cod_biomass")

    @cached_property
    def consumption(self) -> pd.Series:
        """Capelin eaten by cod, as an index with mean 1, since the source documents no unit."""
        return self._read("consumption").rename("consumption")

    @cached_property
    def herring(self) -> pd.DataFrame:
        """Norwegian spring-spawning herring, with spawning_biomass (Mt) and recruits at age 2 (10⁹ fish)."""
        return self._read("herring")

    @cached_property
    def young_herring(self) -> pd.Series:
        """Herring at age 2, in 10⁹ fish, by the year in which they are that old.

        From 1988 these are the recruits of `herring`. Before, they are an older assessment's recruits at age 0,
        aged two years at a mortality of 0.9 a year. Without the file ``HERRNOR.dat`` the series starts in 1988.
        """
        return self._read("young_herring").rename("young_herring")

    @cached_property
    def observed_herring(self) -> pd.Series:
        """Herring at age 2 in the Barents Sea in May, as surveyed and not modelled, with gaps.

        The source gives no unit, and this appears to be 10⁹ fish. Without the file ``survey.dat`` it is empty.
        """
        return self._read("observed_herring").rename("observed_herring")

    @cached_property
    def zooplankton(self) -> pd.Series:
        """Mesozooplankton, in g/m²."""
        return self._read("zooplankton").rename("zooplankton")

    @cached_property
    def kola_temperature(self) -> pd.Series:
        """Annual mean temperature of the Kola section, in °C."""
        return self._read("kola_temperature").rename("kola_temperature")

    @cached_property
    def inflow_temperature(self) -> pd.Series:
        """Temperature of the Fugløya–Bear Island section at 50–200 m, in °C. It is not a flux."""
        return self._read("inflow_temperature").rename("inflow_temperature")

    @cached_property
    def other_stocks(self) -> pd.DataFrame:
        """Surveys of twelve stocks in other seas, as rows of stock, sea, check, year, age, number and weight.

        Units differ, and few have weights. A stock with no ages has its biomass as ``number``. ``check`` is empty,
        or names a second survey of that stock. ``attrs["absent"]`` lists the stocks whose files are not here.
        """
        return other_seas.read(sources.home()) if self.origin == "survey" else other_seas.simulated()


def load(mode: str = "auto") -> Dataset:
    """Return the Barents Sea series.

    Parameters
    ----------
    mode
        ``"survey"`` for the real files, verified by checksum; ``"simulated"`` for a made-up stock in the
        same shapes; ``"auto"`` for the survey, or the simulated stock (said on the terminal) if the files
        are absent and there is no network. An altered file is an error in either case.
    """
    if sources.resolve(mode) == "simulated":
        return Dataset("simulated", lambda name: _simulated()[name].copy())
    folder = sources.home()
    return Dataset("survey", lambda name: getattr(upstream, name)(folder))


def provenance() -> pd.DataFrame:
    """One row per upstream file: what it holds, its credit and licence, its address and its checksum."""
    rows = [asdict(source) | {"url": source.url} for source in sources.registry()]
    return pd.DataFrame(rows).drop(columns=["host", "optional"]).set_index("file")
