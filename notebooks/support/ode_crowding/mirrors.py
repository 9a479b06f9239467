"""What the predator alone can say of crowding: a model's mirror, and the ceilings that its twins set."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from support import calibration
from support.predator_prey.figures import ShowModel
from support.predator_prey.inputs import Fits, Twins

Mirrors = Mapping[str, pp.Rates]
Spectra = Mapping[str, tuple[pd.Series, pd.Series]]  # of a model and of its mirror


def flipped(models: Fits, mirrors: Mirrors) -> dict[tuple[str, str], bool]:
    """For each negative rate, by series and name, whether the mirror has it positive."""
    return {
        (label, rate): getattr(mirrors[label], rate) > 0
        for label in mirrors
        for rate in "eh"
        if getattr(models[label].rates, rate) < 0
    }


def signs(rates: pp.Rates) -> str:
    return ", ".join(f"{rate} {'<=>'[int(np.sign(getattr(rates, rate))) + 1]} 0" for rate in "eh")


def overlaid(models: Fits, mirrors: Mirrors, spectra: Spectra, colour: str) -> Figure:
    figure, grid = plots.panels(1, len(spectra), height=3.2, sharey=True, squeeze=False)
    for axes, (label, (own, mirrored)) in zip(grid.flat, spectra.items(), strict=True):
        axes.loglog(own, color=colour, linewidth=4, alpha=0.6, label="Model")
        axes.loglog(mirrored, "--", color=plots.DATA, linewidth=1.3, label="Mirror")
        for top, text, ink in (
            (0.98, f"Model: {signs(models[label].rates)}", colour),
            (0.88, f"Mirror: {signs(mirrors[label])}", plots.DATA),
        ):
            axes.text(0.04, top, text, color=ink, size=11.5, va="top", transform=axes.transAxes)
        axes.set(title=f"{label}: one spectrum", xlabel="Period (years)")
        axes.set_xticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
        axes.minorticks_off()
    first = grid[0, 0]
    low, high = first.get_ylim()
    first.set(ylabel="Spectrum of the predator", ylim=(low, high * (high / low) ** 0.3))
    first.yaxis.set_major_formatter("{x:g}")
    plots.legend(figure)
    return figure


class ShowMirrors(ShowModel):
    def exposed(self, twins: Twins) -> bool:
        """Whether the ceiling on finding any crowding is high for every series."""
        return len(twins) == len(self.study.stocks) and all(pp.power_ceiling(t) > 0.9 for t in twins.values())

    def mirrors(self, models: Fits, mirrors: Mirrors, spectra: Spectra) -> None:
        """Draw the spectra of each model and its mirror, one on the other, as ``figures["mirrors"]``."""
        if self.withheld(*models.values()):
            return None
        if not mirrors:
            return self.say("Left out: these rates have no equilibrium with both species, and so no mirror.")
        self.page.figure(
            overlaid(models, mirrors, spectra, plots.OURS if self.own else plots.PAPER),
            f"""The predator's answer to good and bad years, under {self.source} and under their mirror. If
                E + H is negative the swings grow, at one rate in both, and the curve
                is the spectrum only in form.""",
            alt="The spectrum of each model, with that of its mirror lying exactly on it.",
            name="mirrors",
        )
        expected = {("Age 1", "h"): True, ("Age 2", "e"): True, ("Age 3", "e"): True, ("Age 3", "h"): False}
        return self.finding(
            """The curves coincide, and **three of the paper's four negative rates turn positive**: $h$ at age 1,
                and $e$ at ages 2 and 3. In the mirror at age 2, both crowds hurt. At age 1 a crowd still helps,
                but it is the prey's and not the fish's. Only $h$ at age 3 stays negative. There the total friction
                is below zero, which a record could reveal, as booms that grow.""",
            holds=flipped(models, mirrors) == expected
            and all(np.allclose(*pair) for pair in spectra.values())
            and mirrors["Age 2"].h > 0 > mirrors["Age 1"].e
            and np.trace(pp.jacobian(mirrors["Age 3"])) > 0,
        )

    def ceiling(self, twins: Twins, sign_twins: Mapping[tuple[str, str], pp.Twin]) -> None:
        """Tabulate the ceilings on showing any crowding, and each negative rate, as ``tables["power_ceiling"]``."""
        if not twins:
            return self.say("Left out: a twin needs estimated rates, under which most noisy stocks stay alive.")
        asked = {(f"Is {rate} negative?", label): twin for (label, rate), twin in sign_twins.items()}
        asked |= {("Is there any crowding?", label): twin for label, twin in twins.items()}
        rows = {
            question: (twin.gaps.median(), twin.survey_noise, pp.power_ceiling(twin))
            for question, twin in sorted(asked.items())
        }
        table = pd.DataFrame(rows, index=["Typical gap", "Survey noise", "Ceiling"]).T
        self.page.table(
            table.rename_axis(["Question", "Series"]),
            f"""The most often that any test could answer yes, with 5% false alarms, were {self.source} true. The
                gap between model and twin, and the noise, are in logs.""",
            name="power_ceiling",
            digits={"Typical gap": ".2f", "Survey noise": ".2f", "Ceiling": ".0%"},
            fold=self.written,
        )
        if not self.written:
            return None
        e, h = table.Ceiling.loc["Is e negative?"], table.Ceiling.loc["Is h negative?"]
        ours = calibration.rate("ode_crowding", "power")
        self.finding(
            f"""The sign of $e$ stays out of reach: at this noise, no test could show it more than {e.max():.0%}
                of the time. For $h$, whose ceilings are {h.min():.0%} and {h.max():.0%}, large swings may leave a
                trace.""",
            holds=e.max() < 0.4 < h.min() and len(h) == 2,
        )
        return self.finding(
            f"""**Whether there is any crowding is another matter.** No twin without it keeps up, so the ceiling
                gives us no excuse. Yet our test finds the paper's crowding in {ours:.0%} of simulated
                surveys, which is no better than chance. It fits one smooth curve, and cannot follow the stock
                through its good and bad years. A test that did might do better, though a ceiling is no promise
                that any test reaches it.""",
            holds=self.exposed(twins) and ours < 0.08,
        )
