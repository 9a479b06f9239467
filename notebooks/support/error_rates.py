"""How the book's tests behave on simulated data, as `make calibrate` recorded it.

A copy of the book keeps the rates of a chapter that it has added in ``support/measured/CHAPTER.csv``.
"""

from pathlib import Path

import pandas as pd

from capelin_lib import claims

BOUNDS = {"false alarms": (0.02, 0.08), "coverage": (0.92, 1.0), "wrong cause": (0.0, 0.0499)}


def table(chapter: str) -> pd.DataFrame:
    """By id: test, measure, simulated, runs, used and rate. It is empty if nothing has been measured."""
    for folder in Path(__file__).with_name("measured"), claims.RECORDED / "calibration":
        if (path := folder / f"{chapter}.csv").is_file():
            return pd.read_csv(path, index_col="id")
    return pd.DataFrame()


def rate(chapter: str, id: str) -> float:
    """One measured rate, for the survey's length and noise. It does not carry over to a reader's stock."""
    return float(table(chapter).rate[id])
