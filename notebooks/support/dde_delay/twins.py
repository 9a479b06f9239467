"""The model beside its twin with no delay, and the ceiling that this puts on every test."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import number
from support import calibration
from support.predator_prey.figures import TOGETHER, ShowModel, ceilings
from support.predator_prey.inputs import Fits, Twins
from support.units import in_unit

SHARP = 0.2  # the error of a better survey, to set beside our estimates


def friction(rates: pp.Rates, delay: float = 0.0) -> float:
    """p − rτ, or nothing if there is no equilibrium."""
    if not pp.coexists(rates):
        return np.nan
    (xx, xy), (yx, yy) = pp.jacobian(rates)
    return float(-(xx + yy) + xy * yx * delay)


def rates_of(twin: pp.Twin) -> pp.Rates:
    a, b, c, e, h = twin.estimates[list("abceh")]
    return pp.Rates(a, b, c, 1.0, e, h)


def side_by_side(twin: pp.Twin, label: str, colour: str, unit: str, seed: int = 0) -> Figure:
    """The two histories whose gaps are nearest the median, each with a simulated survey of the model."""
    figure, grid = plots.panels(1, 2, height=3.1, sharey=True)
    middle, rng = len(twin.gaps) // 2, np.random.default_rng(seed)
    histories = twin.gaps.sort_values().index[middle : middle + 2]
    for axes, history, title in zip(grid, histories, ["One run of luck", "Another"], strict=True):
        path = twin.model_logs[history]
        survey = path + twin.survey_noise * rng.normal(size=len(path))
        axes.plot(np.exp(path), color=colour, linewidth=4, alpha=0.6, label=label)
        axes.plot(np.exp(twin.twin_logs[history]), "--", color=plots.DATA, linewidth=1.3, label="Twin, no delay")
        axes.plot(np.exp(survey), "o", color=plots.MUTED, markersize=3.5, label="Simulated survey")
        axes.set(title=title, xlabel="Year", yscale="log")
        axes.locator_params(axis="x", nbins=5, integer=True)
    grid[0].set_ylabel(in_unit("Simulated biomass", unit))
    grid[0].yaxis.set_major_formatter("{x:g}")
    grid[0].yaxis.set_minor_formatter("")
    plots.legend(figure)
    return figure


class ShowTwins(ShowModel):
    def shadowed(self, twins: Twins) -> bool:
        """Whether every series has a twin, typically within a quarter of a survey's error of its model."""
        close = (twin.gaps.median() < twin.survey_noise / 4 for twin in twins.values())
        return len(twins) == len(self.study.stocks) and all(close)

    def twins(self, models: Fits, twins: Twins) -> None:
        """The two paths under the same shocks, and the friction of each."""
        name = self.study.name
        if name not in twins:
            return self.say("Left out: with this much noise, the model mostly blows up or dies out.")
        self.page.figure(
            side_by_side(
                twins[name], "Model with a delay", plots.OURS if self.own else plots.PAPER, self.study.unit
            ),
            f"""{name}: {self.source} and their twin, simulated under the same good and bad years. In both panels
                the gap between them is typical. The scale is logarithmic.""",
            alt="Two simulated histories: the model's path, its twin's, and a survey scattered about them.",
            name="twins",
        )
        rows = {
            label: {
                "Friction p": friction(models[label].rates),
                "p − rτ": friction(models[label].rates, models[label].delay),
                "Twin's friction": friction(rates_of(twin)),
                "Typical gap": twin.gaps.median(),
                "Survey noise": twin.survey_noise,
                "Stock noise": twin.stock_noise,
            }
            for label, twin in twins.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Series")
        caption = "Friction per year. The gap between the two paths, and the noise, are in logs: 0.05 is about 5%."
        self.page.table(table, caption, name="twins", digits=".2f")
        self.finding(
            f"""The search knew nothing of our formula, yet each twin has a friction close to $p - r\\tau$. The
                paths are typically at most {table["Typical gap"].max():.0%} apart, a small part of the error of
                one survey.""",
            holds=self.shadowed(twins) and (table["Twin's friction"] - table["p − rτ"]).abs().max() < 0.02,
        )

    def ceiling(self, twins: Twins, evened: Twins) -> None:
        """The ceiling on power. ``evened`` holds other twins for the series that were left with no stock noise."""
        if not twins:
            return self.say("Left out: there is no twin to set a ceiling.")
        sharper = {label: replace(twin, survey_noise=SHARP) for label, twin in {**twins, **evened}.items()}
        columns = {"Noise as estimated": ceilings(twins)}
        if evened:
            columns["With the even split"] = ceilings({**twins, **evened})
        columns[f"Survey error of {SHARP}"] = ceilings(sharper)
        table = pd.DataFrame(columns).rename_axis("Series")
        caption = f"""The most often that any test could find the delay of {self.source}, with 5% false alarms. The
            last column keeps the shocks of the one before it."""
        together = " Together, the series are taken as independent." if TOGETHER in table.index else ""
        self.page.table(table, caption + together, name="power_ceiling", digits=".0%")
        if not self.written:
            return None
        estimated, even, sharp = table.iloc[-1, [0, -2, -1]]
        self.finding(
            f"""Were the paper exactly right, **no test of the three ages could find its delay more than
                {estimated:.0%} of the time**, at the noise that we estimate. Our own test, below, manages
                {calibration.rate("dde_delay", "power"):.0%}.""",
            holds=len(twins) == 3,
        )
        return self.finding(
            f"""That figure leans on an estimate that we do not believe. At age 1 it blames the whole misfit on the
                survey, an error of {number(twins["Age 1"].survey_noise, 2)}, and none on the stock, which holds the
                ceiling down. Split evenly, the noise lets it rise to {even:.0%}. With surveys
                good to {SHARP} it is {sharp:.0%}, and rules out little. Even that promises no such test,
                since no real tester is told the shocks.""",
            holds=list(evened) == ["Age 1"] and estimated < even and sharp > 0.8,
        )
