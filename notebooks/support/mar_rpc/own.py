"""A reader's series, made into a table that the model can take."""

import warnings

import numpy as np
import pandas as pd

from capelin_lib import InputError, mar, require
from capelin_lib.page import spans

MIN_YEARS = 12
TREND_SHARE = 0.25  # of the variance, which a straight line must explain to be called a trend
Columns = dict[str, pd.Series]


def side_by_side(columns: Columns, first: int | None, last: int | None, least: int = 0) -> pd.DataFrame:
    """The series over the span that they all share."""
    require(len(columns) <= 8, "Choose at most 7 series with covariates.")
    frame = pd.DataFrame(columns).sort_index()
    shared = frame.dropna().index
    require(len(shared), f"The series {list(frame)} have no year in common.")
    frame = frame.loc[shared[0] : shared[-1]].loc[first:last]
    require(len(frame), f"{list(frame)} share {spans(shared)}, which first_year and last_year leave out.")
    require(len(frame) >= least, f"{list(frame)} share {len(frame)} years, and {least} are needed.")
    mar.fit(frame, 1)  # refuses a gap, a duplicate or too few years before the chapter begins
    return frame


def without_trends(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The series that trend, and if any does, every series as its change since the year before."""
    time = np.arange(len(frame)) - (len(frame) - 1) / 2
    lines = np.outer(time, time @ frame.to_numpy(float) / (time @ time))
    trending = list(frame.columns[lines.var(axis=0) >= TREND_SHARE * frame.var(ddof=0)])
    return frame.diff().iloc[1:] if trending else frame, trending


def checked(columns: Columns, first: int | None, last: int | None, max_order: int) -> pd.DataFrame:
    """The shared span, if every order that the chapter will try can be fitted to it."""
    with warnings.catch_warnings(action="ignore"):  # the page says which fits are unstable
        frame = side_by_side(columns, first, last, MIN_YEARS)
        for table in frame, without_trends(frame)[0]:
            mar.fit(table, max_order=min(max_order, mar.largest_order(table)))
    return frame


def usable(
    stock: pd.Series, offered: Columns, first: int | None, last: int | None, max_order: int
) -> tuple[Columns, dict[str, str]]:
    """Of covariates that nobody named, those that cost no years, and why each other one is left out.

    The one that shares most years with the stock sets the span.
    """
    kept: Columns = {}
    reasons, years, own = {}, 0, {str(stock.name): stock}
    for name in sorted(offered, key=lambda name: -(offered[name] * stock).loc[first:last].count()):
        try:
            frame = checked(own | kept | {name: offered[name]}, first, last, max_order)
            require(len(frame) >= years, f"It would cut the record to {spans(frame.index)}.")
            kept[name], years = offered[name], len(frame)
        except InputError as error:
            reasons[name] = str(error)
    require(kept, f"No covariate can be used. {' '.join(list(dict.fromkeys(reasons.values()))[:3])}")
    return {name: offered[name] for name in offered if name in kept}, reasons
