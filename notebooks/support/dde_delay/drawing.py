"""The delay chapter's own figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib.likelihood import Profile
from support.units import in_unit

WEEKS = 365.25 / 7


def bifurcation(scan: pd.DataFrame, marks: Mapping[str, float], unit: str) -> Figure:
    """``scan`` has growth, lowest and highest by delay. ``marks`` are delays to point out."""
    weeks = scan.index * WEEKS
    figure, (left, right) = plots.panels(1, 2, sharex=True)
    left.axhline(0, color=plots.MUTED, linewidth=0.8)
    left.plot(weeks, scan.growth)
    left.set(title="The rightmost root", ylabel="Real part of λ (per year)")
    right.fill_between(weeks, scan.lowest, scan.highest, color=plots.OURS, alpha=0.2, linewidth=0)
    right.plot(weeks, scan[["lowest", "highest"]], color=plots.OURS)
    right.set(title="Range of the long-run cycle", ylabel=in_unit("Biomass", unit))
    right.set_ylim(0, 1.1 * np.nanmax(scan.highest.to_numpy(), initial=1e-9))
    styles = [(plots.PAPER, "--"), (plots.DATA, ":")]
    for axes in left, right:
        axes.set_xlabel("Delay (weeks)")
        for (label, delay), (colour, dashes) in zip(marks.items(), styles, strict=False):
            axes.axvline(delay * WEEKS, color=colour, linestyle=dashes, linewidth=1, label=label)
    if marks:
        plots.legend(figure)
    return figure


def profiles(found: Mapping[str, Profile]) -> Figure:
    figure, axes = plots.panels(height=2.9)
    for age, (label, profile) in enumerate(found.items(), start=1):
        axes.plot(profile.deviance, "o-", label=label, color=plots.AGES[age] if len(found) > 1 else plots.OURS)
    axes.set(xlabel="Delay τ (years)", ylabel="Deviance")
    axes.set_ylim(-0.2, max(axes.get_ylim()[1], 8))
    plots.legend(figure)
    return figure
