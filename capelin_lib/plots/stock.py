"""Pieces that recur in figures of a stock through time."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from capelin_lib.plots.style import AGES, DATA, SHADE


def observed(axes: Axes, series: pd.Series, *, label: str = "Observed", **options: Any) -> None:
    """A yearly series as dots joined by a faint line."""
    style: dict[str, Any] = {"color": DATA, "marker": "o", "markersize": 3.5, "linewidth": 0.5, "zorder": 3}
    axes.plot(series.index, series.to_numpy(), label=label, **style | options)


def by_age(axes: Axes, table: pd.DataFrame) -> None:
    """One line for each column of a year × age table, in that age's colour."""
    for age in table:
        axes.plot(table.index, table[age], color=AGES.get(age), label=f"Age {age}")


def shade(axes: Axes, years: pd.Series, *, label: str = "Collapse") -> None:
    """Shade the years in which a true-or-false yearly series is true."""
    for year in years.index[years]:
        axes.axvspan(year - 0.5, year + 0.5, color=SHADE, linewidth=0, zorder=0, label=label)
        label = ""
