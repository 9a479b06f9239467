"""The model beside its twin with no delay, and the ceiling that this puts on every test."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import number
from support import calibration
from support.predator_prey.figures import RELIABLE, TOGETHER, ShowModel, ceilings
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


def highest_ceiling(twins: Twins, evened: Twins) -> float:
    """The ceiling for all the series together, under whichever split of the noise makes it higher."""
    return max(pp.power_ceiling(*found.values()) for found in (twins, {**twins, **evened}))


def same_luck(twin: pp.Twin, colour: str, unit: str, seed: int = 0) -> Figure:
    """The history whose gap is the median, with a simulated survey of the model."""
    figure, axes = plots.panels(height=3.2)
    history = twin.gaps.sort_values().index[len(twin.gaps) // 2]
    path = twin.model_logs[history]
    survey = path + twin.survey_noise * np.random.default_rng(seed).normal(size=len(path))
    axes.plot(np.exp(path), color=colour, linewidth=5, alpha=0.6, label="Model with a delay")
    axes.plot(np.exp(twin.twin_logs[history]), "--", color=plots.DATA, label="Twin with none")
    axes.plot(np.exp(survey), "o", color=plots.MUTED, markersize=5, label="Simulated survey")
    axes.set(xlabel="Year", ylabel=in_unit("Simulated biomass", unit), yscale="log")
    axes.set_title("Which of the two curves did the dots come from?", size=12)
    axes.locator_params(axis="x", integer=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    plots.legend(figure)
    return figure


class ShowTwins(ShowModel):
    def shadowed(self, twins: Twins) -> bool:
        """Whether every series has a twin, typically within a quarter of a survey's error of its model."""
        close = (twin.gaps.median() < twin.survey_noise / 4 for twin in twins.values())
        return len(twins) == len(self.study.stocks) and all(close)

    def twins(self, models: Fits, twins: Twins) -> None:
        """Compare model and twin under the same shocks, as ``figures["twins"]`` and ``tables["twins"]``."""
        if self.withheld(*models.values()):
            return None
        name = self.study.name
        if name not in twins:
            return self.say("Left out: with this much noise, the model mostly blows up or dies out.")
        self.page.figure(
            same_luck(twins[name], plots.OURS if self.own else plots.PAPER, self.study.unit),
            f"""{name}: {self.source} and their twin, simulated under the same good and bad years. The gap between
                them is typical, and the scale is logarithmic.""",
            alt="A simulated history: the model's path, its twin's, and a survey scattered about them.",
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
        self.page.table(table, caption, name="twins", digits=".2f", fold=True)
        self.finding(
            f"""The search knew nothing of our formula, yet each twin has a friction close to $p - r\\tau$. The
                paths are typically at most {table["Typical gap"].max():.0%} apart, a small part of the error of
                one survey.""",
            holds=self.shadowed(twins) and (table["Twin's friction"] - table["p − rτ"]).abs().max() < 0.02,
        )

    def ceiling(self, twins: Twins, evened: Twins) -> None:
        """Tabulate ceilings on power, with noise as estimated and ``evened``, as ``tables["power_ceiling"]``."""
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
                {estimated:.0%} of the time**, at the noise that we estimate. Our own test, which is
                among the further checks below, manages {calibration.rate("dde_delay", "power"):.0%}: no more than
                it would by chance.""",
            holds=len(twins) == 3 and calibration.rate("dde_delay", "power") < 0.08,
        )
        return self.finding(
            f"""The ceiling leans on an estimate that we do not believe. At age 1 it blames the misfit on the
                survey, an error of {number(twins["Age 1"].survey_noise, 2)}, and next to none of it on the stock,
                which holds the ceiling down. Split evenly between the two, the noise lets it rise to {even:.0%},
                still short of the {RELIABLE:.0%} that is usually asked of a study. Only with sharper surveys does
                it leave room for a good test: at an error of {SHARP} it is {sharp:.0%}.""",
            holds=list(evened) == ["Age 1"] and estimated < even < RELIABLE < sharp,
        )
