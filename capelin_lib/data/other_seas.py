"""Surveys of other stocks, real or simulated, as one tidy table. Every file is optional."""

from pathlib import Path

import numpy as np
import pandas as pd

COLUMNS = ["stock", "sea", "check", "year", "age", "number", "weight"]
ICELAND = "iceland_capelin_abundance.csv", "iceland_capelin_meanweight.csv"
NEWFOUNDLAND, ITS_SURVEY = "nl_capelin_biomass_index.csv", "3L Spring Canada"
# By stock: its sea, its file, the words that head its block, its years, and the ages short of any plus group.
# The other blocks of the two .in files hold catch rates of fishing boats, or an assessment's numbers.
BLOCKS = {
    "North Sea sprat": ("North Sea", "northsea_fleet_catch.in", "SPR fleet; 2", (1983, 2023), (1, 3)),
    "Norway pout": ("North Sea", "northsea_fleet_catch.in", "NOP fleet; 2", (1984, 2023), (1, 3)),
    "North Sea herring": ("North Sea", "northsea_fleet_catch.in", "HER fleet; 1", (1989, 2022), (2, 7)),
    "Baltic sprat": ("Baltic", "baltic_fleet_catch.in", "FLT01", (1991, 2021), (1, 6)),
    "Central Baltic herring": ("Baltic", "baltic_fleet_catch.in", "Herring in SD 25", (1991, 2021), (1, 6)),
    "Irish Sea herring": ("West of Britain", "irishsea_fleet.txt", "FLT01", (1994, 2022), (1, 6)),
    "Malin Shelf herring": ("West of Britain", "malin_fleet.txt", "WoS", (1991, 2019), (2, 7)),
    "Icelandic herring": ("Iceland", "iceherring_survey.dat", "Acoustic", (1987, 2016), (3, 8)),
    "US Atlantic herring": ("Northwest Atlantic", "USAtHERRING_survey.dat", "Spring", (1987, 2014), (2, 6)),
    "Norwegian spring herring": ("Norwegian Sea", "survey.dat", "May", (1996, 2022), (4, 9)),
}


def read(folder: Path) -> pd.DataFrame:
    tables, absent = [], []
    for stock in ["Icelandic capelin", "Newfoundland capelin", *BLOCKS]:
        try:
            tables.append(_survey(folder, stock).assign(stock=stock))
        except FileNotFoundError:
            absent.append(stock)
    return _joined(tables, absent)


def _survey(folder: Path, stock: str) -> pd.DataFrame:
    if stock not in BLOCKS:
        return _iceland(folder) if stock == "Icelandic capelin" else _newfoundland(folder)
    sea, file, heading, years, ages = BLOCKS[stock]
    return _long(indices(folder / file, heading, years, ages)).assign(sea=sea)


def _joined(tables: list[pd.DataFrame], absent: list[str]) -> pd.DataFrame:
    rows = [table.assign(check=table.get("check", "")).reindex(columns=COLUMNS) for table in tables]
    table = pd.concat(rows or [pd.DataFrame(columns=COLUMNS)]).dropna(subset="number").reset_index(drop=True)
    table.attrs["absent"] = absent
    return table


def _iceland(folder: Path) -> pd.DataFrame:
    counts, weights = (pd.read_csv(folder / file, index_col=["year", "age", "maturity"]) for file in ICELAND)
    number, mass = counts["abundance"], counts["abundance"] * weights["meanweight"]
    table = number.groupby(["year", "age"]).sum(min_count=1).rename("number").to_frame()
    weighed = number.where(mass.notna())
    table["weight"] = mass.groupby(["year", "age"]).sum() / weighed.groupby(["year", "age"]).sum()
    return table.reset_index().query("age <= 3 and year >= 1979").assign(sea="Iceland")


def _newfoundland(folder: Path) -> pd.DataFrame:
    raw = pd.read_csv(folder / NEWFOUNDLAND)
    check = raw["survey"].where(raw["survey"] != ITS_SURVEY, "")
    return raw.assign(number=raw["biomass"], check=check, sea="Northwest Atlantic")


def indices(path: Path, heading: str, years: tuple[int, int], ages: tuple[int, int]) -> pd.DataFrame:
    """A file's block, by year and age. A row is an effort and then the indices, and a negative one is a gap."""
    lines = [" ".join(line.split()) for line in path.read_text(encoding="latin-1").splitlines()]
    top = next(place for place, line in enumerate(lines) if line.lstrip("# ").startswith(heading))
    rows = [cells for line in lines[top + 1 :] if (cells := line.partition("#")[0].split())]
    youngest = 1
    if path.suffix != ".in":  # a Lowestoft block gives its years, season and ages first
        youngest, rows = int(rows[2][0]), rows[3:]
    index, kept = pd.RangeIndex(years[0], years[1] + 1, name="year"), range(ages[0], ages[1] + 1)
    texts = [[row[0], *(row[1 + age - youngest] for age in kept)] for row in rows[: len(index)]]
    values = np.char.replace(texts, "NA", "nan").astype(float)
    effort, counts = values[:, :1], values[:, 1:]
    return pd.DataFrame(np.where(counts >= 0, counts / effort, np.nan), index, list(kept))


def _long(numbers: pd.DataFrame) -> pd.DataFrame:
    return numbers.rename_axis(index="year", columns="age").stack().rename("number").reset_index()


def simulated(seed: int = 0) -> pd.DataFrame:
    """Six made-up stocks in four made-up seas, whose recruits come in runs and whose survival is steady."""
    rng, years, tables = np.random.default_rng(seed), pd.RangeIndex(1990, 2020), []
    for place, sea in enumerate("AABBCD", start=1):
        ages = np.arange(1, 4 + place % 3)
        recruits = np.convolve(rng.normal(0, 0.7, len(years) + len(ages) + 1), [1, 0.7, 0.4], "valid")
        logs = np.column_stack([recruits[len(ages) - age :][: len(years)] - 0.7 * age for age in ages])
        logs += rng.normal(0, 0.2, (len(years), 1)) + rng.normal(0, 0.2, logs.shape)
        numbers = pd.DataFrame(100 * np.exp(logs), years, ages)
        tables.append(_long(numbers).assign(stock=f"Simulated stock {place}", sea=f"Simulated sea {sea}"))
    return _joined(tables, [])
