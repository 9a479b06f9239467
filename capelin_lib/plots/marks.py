"""Pieces that recur in figures: series through time, profile likelihoods and small matrices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from capelin_lib.likelihood import CUTOFF, Profile
from capelin_lib.plots.style import AGES, DATA, MUTED, SHADE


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


def profile(axes: Axes, found: Profile, **options: Any) -> None:
    """A profile deviance, and the line that it must cross to close a 95% interval."""
    axes.plot(found.deviance, marker="o", markersize=3, **options)
    axes.axhline(CUTOFF, color=MUTED, linestyle="--", linewidth=1, label="95% limit")
    axes.set(ylabel="Deviance", ylim=(-0.2, 8))


def matrix(
    axes: Axes, table: pd.DataFrame, *, top: float, title: str = "", digits: int = 2, signed: bool = False
) -> None:
    """A small table as a grid of numbers, shaded by their size up to ``top``.

    If ``signed``, negative numbers are orange and positive ones purple, with white at zero.
    """
    values = table.to_numpy(float)
    shades = np.minimum(np.abs(values) / top, 1)
    if signed:
        axes.imshow(np.sign(values) * shades, cmap="PuOr", vmin=-1.15, vmax=1.15, aspect="auto")
    else:
        axes.imshow(shades, cmap="Purples", vmin=0, vmax=1.15, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        text = f"{value:z.{digits}f}".replace("inf", "∞").replace("-", "−")
        axes.text(column, row, text, ha="center", va="center", color="white" if shades[row, column] > 0.6 else DATA)
    axes.set_xticks(range(table.shape[1]), map(str, table.columns), size=8)
    axes.set_yticks(range(table.shape[0]), map(str, table.index), size=8)
    axes.set(
        title=title, xlabel=(table.columns.name or "").capitalize(), ylabel=(table.index.name or "").capitalize()
    )
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
