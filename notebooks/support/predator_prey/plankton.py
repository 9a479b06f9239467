"""The prey of both papers beside the surveyed plankton: an exploratory step, with no test."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import number
from support.predator_prey.drawing import smooth_path
from support.predator_prey.figures import ShowModel

SURVEYED = "Surveyed plankton"


def food_and_fish(model: pp.Fit, plankton: pd.Series) -> Figure:
    figure, grid = plots.panels(1, 2, height=2.9, sharex=True, sharey=True)
    years, path = model.observed.index, smooth_path(model)
    pairs = {
        "In the model": (path.prey, path.predator, "-"),
        "In the surveys": (plankton.reindex(years).dropna(), model.observed, "o-"),
    }
    for axes, (title, (food, fish, style)) in zip(grid, pairs.items(), strict=True):
        for label, series, colour in ("Food", food, plots.OTHER), ("Fish", fish, plots.DATA):
            logs = np.log(series)
            axes.plot((logs - logs.mean()) / logs.std(), style, color=colour, markersize=3, label=label)
        axes.set(title=title, xlabel="Year")
        axes.locator_params(axis="x", nbins=4, integer=True)
    grid[0].set_ylabel("Logs, in standard units")
    plots.legend(figure)
    return figure


def show(showing: ShowModel, correlations: pd.DataFrame) -> None:
    """``correlations`` has a row for each kind of food, and a column for each series of fish."""
    study, page = showing.study, showing.page
    if correlations.empty:
        return showing.left_out()
    page.figure(
        food_and_fish(study.printed[study.name], study.plankton),
        f"{study.name}: prey and predator under the paper's rates, and the surveyed zooplankton and capelin.",
        alt="Food and fish through time, in the model on the left and in the surveys on the right.",
        name="plankton",
    )
    caption = "Exploratory: how each kind of food correlates with its fish in the same year, in logs."
    page.table(correlations.rename_axis("Food"), caption, name="plankton", digits=".2f", fold=True)
    surveyed, modelled = correlations.loc[SURVEYED], correlations.drop(SURVEYED).stack()
    return showing.finding(
        f"""It does not. In both papers' models the correlation lies between {number(modelled.min(), 1)} and
            {number(modelled.max(), 1)}. The surveyed plankton is scarce when capelin are many, with correlations
            from {number(surveyed.max(), 2)} to {number(surveyed.min(), 2)}. So it is not the models' prey, but
            **this refutes neither paper**. Both point out that the survey comes at the end of the feeding season,
            and this one takes its plankton to be what the fish have left, which would look just so. This statistic
            is one of several that we tried after seeing the data, so we give no p-value.""",
        holds=surveyed.max() < -0.4 and modelled.abs().max() < 0.2,
    )
