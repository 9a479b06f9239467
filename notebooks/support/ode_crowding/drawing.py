"""The crowding chapter's own figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from support.units import in_unit

REGIONS = {"Stable": "#DCEBF7", "Unstable": "#FBE3D0"}


def weight_gain(gain: pd.DataFrame) -> Figure:
    figure, axes = plots.panels(height=2.6)
    shares = [100 * gain[age].dropna() for age in gain]
    boxes = axes.boxplot(shares, patch_artist=True, medianprops={"color": "black"})
    for age, box in zip(gain, boxes["boxes"], strict=True):
        box.set_facecolor(plots.AGES[age])
    axes.set_xticks([1, 2, 3], [f"Age {age} to {age + 1}" for age in gain])
    axes.set_ylabel("Weight gained (% of new weight)")
    return figure


def stability_map(growth: pd.DataFrame, rates: pp.Rates, thresholds: Mapping[str, float], unit: str) -> Figure:
    """``growth`` has a row for each h and a column for each e."""
    figure, axes = plots.panels(height=3.5)
    axes.contourf(growth.columns, growth.index, growth, [-1e9, 0, 1e9], cmap=ListedColormap([*REGIONS.values()]))
    for label, colour in REGIONS.items():
        axes.fill_between([], [], color=colour, label=label)
    axes.axhline(0, color=plots.MUTED, linewidth=0.6)
    axes.axvline(0, color=plots.MUTED, linewidth=0.6)
    axes.plot(rates.e, rates.h, "o", color=plots.DATA, markersize=7, label="The model")
    for rate, value in thresholds.items():
        e, h = (value, rates.h) if rate == "e" else (rates.e, value)
        axes.plot([rates.e, e], [rates.h, h], ":D", color=plots.DATA, markevery=[1], linewidth=1)
        axes.annotate(f"{rate}*", (e, h), xytext=(5, 5), textcoords="offset points")
    axes.set(xlabel="Crowding of the prey, e", ylabel=in_unit("Crowding of the predator, h", unit, "per "))
    axes.set(xlim=growth.columns[[0, -1]], ylim=growth.index[[0, -1]])
    plots.legend(figure)
    return figure


def orbits(paths: Mapping[float, np.ndarray], unit: str) -> Figure:
    figure, axes = plots.panels(height=3.2)
    for (factor, path), colour in zip(paths.items(), (plots.OURS, plots.OTHER, plots.DATA), strict=False):
        axes.plot(*path[::10].T, color=colour, linewidth=0.8, label=f"Started at {factor} x*")
    axes.set(xlabel="Prey (no unit)", ylabel=in_unit("Predator", unit))
    plots.legend(figure)
    return figure
