"""One reader per upstream file. Each returns tidy tables in the units that `Dataset` documents."""

import bz2
import math
import struct
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from capelin_lib.data import other_seas

OCTOBER_TO_SEPTEMBER = [10, 11, 12, *range(1, 10)]
YOUNG_HERRING_MORTALITY = 0.9  # per year, at ages 0 and 1
R_DOUBLES, R_STRING = 14, b"\0\4\0\x09"  # how R's files mark a column of numbers, and each string


def length_age(folder: Path) -> pd.DataFrame:
    raw = pd.read_csv(folder / "cap.dat", sep=" ")
    # The file's mean length is 0 throughout 1982, so the midpoint comes from the class number.
    raw = raw.assign(length=4.75 + 0.5 * raw["length.group"], weight=raw["meanweight(g)"])
    tidy = raw.melt(["year", "length", "weight"], list("12345"), "age", "number").astype({"age": int})
    tidy = tidy[["year", "length", "age", "number", "weight"]]
    return tidy.sort_values(["year", "length", "age"], ignore_index=True)


def catches(folder: Path) -> pd.DataFrame:
    # A row is one calendar year, though its columns start in October.
    raw = pd.read_csv(folder / "catch.dat", sep=" ").set_axis(["age", "year", *OCTOBER_TO_SEPTEMBER], axis=1)
    tidy = raw.melt(["year", "age"], var_name="month", value_name="number").astype({"month": int})
    return tidy.sort_values(["year", "age", "month"], ignore_index=True)


def landings(folder: Path) -> pd.Series:
    # rdata takes seconds over this table's 90,000 strings, and the checksum fixes its layout. A column is R's code
    # for its type, its length, and the values. The stock comes first, and the numbers are year, biomass and catch.
    content, rows = bz2.decompress((folder / "ram.rda").read_bytes()), 30_090
    stocks, *numbers = content.split(struct.pack(">ii", R_DOUBLES, rows))
    capelin = np.array(stocks.split(R_STRING)[-rows:]) == struct.pack(">i", 7) + b"CAPENOR"
    years, _, catch = (np.frombuffer(column, ">f8", rows)[capelin] for column in numbers)
    return pd.Series(catch / 1e6, pd.Index(years.astype(int), name="year"))


def consumption(folder: Path) -> pd.Series:
    import rdata  # brings in xarray, which most chapters can do without

    with warnings.catch_warnings(action="ignore"):  # about R classes and encodings in parts that we do not use
        tables = rdata.read_rda(folder / "consumptionData.rda")["consumptionData"]
    cod = tables["Nco"].to_pandas()
    per_cod = tables["Cco"].to_numpy()[: len(cod)]  # the rows beyond 2010 only repeat 2010
    eaten = (cod * per_cod).sum(axis=1).set_axis(pd.Index(cod.index.astype(int), name="year"))
    return eaten / eaten.mean()


def revised(folder: Path) -> pd.DataFrame:
    raw = _sheet(folder / "Biological_capelin.xlsx", "Data")
    table = raw[[f"Age{age}" for age in range(1, 6)]].rename(columns=str.lower)
    return table.assign(
        total_biomass=raw["Total stock biomass"] / 1e3,
        maturing_biomass=raw["Biomass of the maturing component"] / 1e3,
    )


def zooplankton(folder: Path) -> pd.Series:
    return _sheet(folder / "Biological_zooplankton.xlsx", "Data")["B0SUM"]


def inflow_temperature(folder: Path) -> pd.Series:
    return _sheet(folder / "Physical_Atlantic_inflow.xlsx", "Data")["Temperature"]


def kola_temperature(folder: Path) -> pd.Series:
    return _sheet(folder / "Kola section temperature.xlsx", "Sheet1")["Kola"]


def cod_numbers(folder: Path) -> pd.DataFrame:
    return _cod(folder, "Number-at-age")


def cod_biomass(folder: Path) -> pd.DataFrame:
    return _cod(folder, "Biomass-at-age")


def herring(folder: Path) -> pd.DataFrame:
    # Only these columns are read: some others in the sheet are not open access.
    columns = ["Year", "HerringSSBValue", "HerringRecruitmentValue"]
    raw = _sheet(folder / "WGINOR_Dataset_2025.xlsx", "TimeSeries", columns)
    return pd.DataFrame({"spawning_biomass": raw[columns[1]] / 1e6, "recruits": raw[columns[2]] / 1e3})


def young_herring(folder: Path) -> pd.Series:
    recent = herring(folder)["recruits"].dropna()
    if not (folder / "HERRNOR.dat").is_file():
        return recent
    born = pd.read_csv(folder / "HERRNOR.dat", sep=r"\s+", header=None, index_col=0)[2]
    aged = born.set_axis(born.index + 2) * math.exp(-2 * YOUNG_HERRING_MORTALITY)
    return pd.concat([aged.loc[: recent.index[0] - 1], recent]).astype(float).rename_axis("year")


def observed_herring(folder: Path) -> pd.Series:
    if not (folder / "survey.dat").is_file():
        return pd.Series([], pd.Index([], dtype=int, name="year"), dtype=float)
    return 1e3 * other_seas.indices(folder / "survey.dat", "Bar", years=(1991, 2022), ages=(2, 2))[2]


def _cod(folder: Path, sheet: str) -> pd.DataFrame:
    table = _sheet(folder / "Age_structure_NEAC.xlsx", sheet).loc[:2020]  # 2021 lacks age 3
    return table.set_axis(pd.RangeIndex(3, 16, name="age"), axis=1) / 1e6


def _sheet(path: Path, sheet: str, columns: list[str] | None = None) -> pd.DataFrame:
    table = pd.read_excel(path, sheet_name=sheet, usecols=columns, index_col=0, engine="calamine")
    return table.astype(float).set_axis(pd.Index(table.index.astype(int), name="year"))
