"""The crowding chapter's results as figures, tables and sentences."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.cycles import Correlation
from capelin_lib.page import listed, number, p_value
from capelin_lib.plots import predator_prey as draw
from support import error_rates, limits
from support.ode_crowding import analysis, drawing
from support.ode_crowding.analysis import Flipped, Mirrors
from support.predator_prey import figures as shared
from support.predator_prey.analysis import SYMBOLS, at_limit, estimates, fate
from support.predator_prey.inputs import Fits, Interval, Study
from support.showing import Showing

PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates and thresholds", "printed_rates.csv thresholds.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "opening.png"),
    ("Figures 2c and A.1", "The prey against mean weight", "prey.png"),
    ("Figure 3", "The fitted h, its threshold, and a value beyond", "crossing_h.png"),
    ("Figure 4", "A year's gain in weight", "weight_gain.png"),
]


def changed(model: pp.Fit, **rates: float) -> pp.Fit:
    return replace(model, rates=replace(model.rates, **rates))


class Show(Showing[Study]):
    opening = shared.opening
    biomass = shared.biomass
    printed = shared.printed
    yardstick = shared.yardstick
    dynamics = shared.dynamics
    chance = shared.chance
    survival = shared.survival
    what_next = shared.what_next
    written = property(shared.written)

    def by_hand(self, root: complex) -> None:
        """Say what an eigenvalue means: the cycle's period, and how fast it fades or grows."""
        self.say(f"""The eigenvalues are {number(root.real, 2)} ± {abs(root.imag):.2f}i. That is a cycle of
            {2 * np.pi / abs(root.imag):.1f} years, which {"fades" if root.real < 0 else "grows"} by
            {abs(np.expm1(root.real)):.1%} a year.""")

    def rates(self, refits: Fits) -> None:
        """Tabulate the printed and refitted rates, as ``tables["rates"]``, and their fit, as ``tables["fits"]``."""

        def describe(fit: pp.Fit) -> dict[str, object]:
            rest = "" if at_limit(fit) else analysis.behaviour(fit.rates)
            return {"Sum of squares": fit.sse, "R²": fit.r_squared, "Equilibrium": rest}

        caption = "Rates per year, in a form that does not depend on the prey's scale."
        shared.rate_table(self, refits, lambda fit: dict(estimates(fit).drop("delay").rename(SYMBOLS)), caption)
        shared.quality(self, {"refit": refits}, describe)
        if self.written:
            rates = {label: fit.rates for label, fit in refits.items()}
            self.finding(
                f"""Our refits explain {shared.explained(refits)} of the variance after the first year, and
                    three of the paper's four
                    negative rates come out positive. At age 1 the two fits are all but equally good, which is a
                    first hint that the data do not choose the signs.""",
                holds=analysis.three_of_four(analysis.flipped(self.study.printed, rates))
                and rates["Age 1"].h > 0
                and abs(refits["Age 1"].r_squared - self.study.printed["Age 1"].r_squared) < 0.02,
            )

    def thresholds(self, recomputed: pd.DataFrame) -> None:
        """Set the paper's thresholds beside those that its rates give, as ``tables["thresholds"]``."""
        if self.own:
            return
        self.page.table(recomputed, "The paper's thresholds, recomputed from its rates.", name="thresholds")
        gap, fates = analysis.largest_gap(recomputed), list(map(fate, self.study.printed.values()))
        self.finding(
            f"""**All four thresholds come out as printed**, to within {gap:.4f}. At ages 1 and 2 the rate lies
                above its threshold, so booms fade. At age 3 both lie below, and booms grow.""",
            holds=gap < 0.0005 and fates == ["booms fade", "booms fade", "booms grow"],
        )

    def run_on(self, refit: pp.Fit, blow_up: int | None) -> None:
        """Say whether our fit blows up when it is run on, and by which year."""
        if shared.withheld(self, refit):
            return
        written = self.checked(
            f"""By {blow_up} our refit at age 3 has grown without limit. It is a curve through these years, and no
                model of a living stock, so its closer fit is no mark against the paper's rates.""",
            holds=blow_up,
        )
        self.say(written or (f"Our fit blows up by {blow_up}." if blow_up else "Our fit stays finite."))

    def crossing(self, model: pp.Fit, rate: str, thresholds: Mapping[str, float]) -> None:
        """Draw the model across a rate's threshold, as ``figures["crossing_h"]`` or ``figures["crossing_e"]``."""
        if shared.withheld(self, model):
            return
        if rate not in thresholds:
            return self.say(f"With the other rates as they are, no value of ${rate}$ tips the balance.")
        fitted = getattr(model.rates, rate)
        values = {"Fitted": fitted, "Threshold": thresholds[rate], "Beyond": 2 * thresholds[rate] - fitted}
        models = {f"{title}, {rate} = {number(at)}": changed(model, **{rate: at}) for title, at in values.items()}
        shared.scenarios(self, models, rate, years=60, alt=f"For three values of {rate}", name=f"crossing_{rate}")
        self.finding(
            f"""Raising ${rate}$ turns growing booms into fading ones, just as the paper says. Harmful crowding
                steadies the stock, and beneficial crowding unsettles it.""",
            holds=list(map(fate, models.values())) == ["booms grow", "booms persist", "booms fade"],
        )

    def crowding_slider(self, model: pp.Fit, thresholds: Mapping[str, float]) -> None:
        """Draw the model behind a slider for h. The frame in view is ``figures["slider"]``."""
        if shared.withheld(self, model):
            return
        stride, tipping = 0.05 / self.study.series.mean(), ""
        if "h" in thresholds:
            stride = abs(thresholds["h"] - model.rates.h) / 2
            tipping = f"The threshold is {number(thresholds['h'])}."
        self.page.explore(
            lambda h: draw.scenarios({f"h = {number(h)}": changed(model, h=h)}, self.study.unit, years=60),
            model.rates.h + stride * np.arange(-2, 9),
            start=2,
            label="Crowding h",
            caption=f"{self.study.name} under {self.study.source}, at any h. {tipping}",
            alt=shared.ORBIT_ALT.capitalize(),
            name="slider",
        )

    def weight(self, models: Fits, same_year: Mapping[str, Correlation], later: Mapping[str, Correlation]) -> None:
        """Set the prey against mean weight, as ``figures["prey"]`` and ``tables["weight_correlations"]``."""
        if not same_year:
            return self.left_out("weight")
        if shared.withheld(self, *models.values()):
            return
        shared.prey_against_food(self, models)
        table = pd.DataFrame({"Weight in the same year": same_year, "Weight a year later": later})
        self.page.table(
            table.map(lambda found: f"{number(found.r, 2)} ({p_value(found.one_sided())})").rename_axis("Series"),
            """Correlations of the modelled prey with weight. The p-values are one-sided and allow for
                autocorrelation, but each stands alone, with no correction for trying several.""",
            name="weight_correlations",
        )
        if not self.written:
            return
        r, p = [found.r for found in same_year.values()], same_year[self.study.name].one_sided()
        self.finding(
            f"""As the paper says, the match improves with age, up to a correlation of {r[-1]:.2f} at age 3. That is
                suggestive, but three cycles are few: two unrelated series as smooth as these would match as well
                about {p:.1%} of the time, which narrowly misses the usual 5%.""",
            holds=r[0] > 0 and r == sorted(r) and 0.05 < p < 0.1,
        )

    def plankton(self, correlations: pd.DataFrame) -> None:
        """Set both papers' prey beside the plankton, as ``figures["plankton"]`` and ``tables["plankton"]``."""
        if correlations.empty:
            return self.left_out()
        name = self.study.name
        self.page.figure(
            drawing.food_and_fish(self.study.printed[name], self.study.plankton),
            f"{name}: prey and predator under the paper's rates, and the surveyed zooplankton and capelin.",
            alt="Food and fish through time, in the model on the left and in the surveys on the right.",
            name="plankton",
        )
        caption = "Exploratory: how each kind of food correlates with its fish in the same year, in logs."
        self.page.table(correlations.rename_axis("Food"), caption, name="plankton", digits=".2f", fold=True)
        surveyed, modelled = correlations.loc["Surveyed plankton"], correlations.drop("Surveyed plankton").stack()
        self.finding(
            f"""It does not. In both papers' models the correlation lies between {number(modelled.min(), 1)} and
                {number(modelled.max(), 1)}. The surveyed plankton is scarce when capelin are many, with
                correlations from {number(surveyed.max(), 2)} to {number(surveyed.min(), 2)}. So it is not the
                models' prey, but **this refutes neither paper**. Both point out that the survey comes at the end of
                the feeding season, and this one takes its plankton to be what the fish have left, which would look
                just so. This statistic is one of several that we tried after seeing the data, so we give no
                p-value.""",
            holds=surveyed.max() < -0.4 and modelled.abs().max() < 0.2,
        )

    def weight_gain(self, gain: pd.DataFrame) -> None:
        """Draw a year's gain in weight at each age, as ``figures["weight_gain"]``."""
        if self.own:
            return self.left_out()
        alt = "Three box plots of weight gain, one for each step in age."
        self.page.figure(drawing.weight_gain(gain), "A year's growth, 1990–2018.", alt=alt, name="weight_gain")
        self.say(
            f"From the youngest step to the oldest, the medians are {listed(map('{:.0%}'.format, gain.median()))}."
        )

    def lemmas(self, trials: Mapping[str, list[bool]]) -> None:
        """Count the trials in which each lemma holds, as ``tables["lemmas"]``."""
        cases = pd.Series({lemma: len(outcomes) for lemma, outcomes in trials.items()})
        held = pd.Series({lemma: sum(outcomes) for lemma, outcomes in trials.items()})
        table = pd.DataFrame({"Cases that it covers": cases, "Cases in which it holds": held})
        caption = "The lemmas on simulated rates: a, b, c and d from 0.1 to 3, and e and h from −0.3 to 0.3."
        self.page.table(table, caption, name="lemmas", fold=self.written)
        self.finding(
            f"**All three lemmas hold**, in every one of {cases.sum():,} trials.",
            holds=cases.min() > 0 and held.equals(cases),
        )

    def mirrors(self, models: Fits, mirrors: Mirrors, spectra: drawing.Spectra, flipped: Flipped) -> None:
        """Draw the spectra of each model and its mirror, one on the other, as ``figures["mirrors"]``."""
        if shared.withheld(self, *models.values()):
            return
        if not mirrors:
            return self.say("Left out: these rates have no equilibrium with both species, and so no mirror.")
        self.page.figure(
            drawing.overlaid(models, mirrors, spectra, plots.OURS if self.own else plots.PAPER),
            f"""The predator's response to process error, under {self.study.source} and under their mirror. If
                E + H is negative the swings grow, at one rate in both, and the curve
                is the spectrum only in form.""",
            alt="The spectrum of each model, with that of its mirror lying exactly on it.",
            name="mirrors",
        )
        expected = {("Age 1", "h"): True, ("Age 2", "e"): True, ("Age 3", "e"): True, ("Age 3", "h"): False}
        self.finding(
            """The curves coincide, and **three of the paper's four negative rates turn positive**: $h$ at age 1,
                and $e$ at ages 2 and 3. In the mirror at age 2, crowding harms both species. At age 1 it still
                benefits one, but that is the prey and not the fish. Only $h$ at age 3 stays negative. There the
                total friction is below zero, which a record could reveal, as booms that grow.""",
            holds=flipped == expected
            and all(np.allclose(*pair) for pair in spectra.values())
            and mirrors["Age 2"].h > 0 > mirrors["Age 1"].e
            and np.trace(pp.jacobian(mirrors["Age 3"])) > 0,
        )

    def ceiling(self, ceilings: pd.DataFrame) -> None:
        """Tabulate the ceilings on showing any crowding, and each negative rate, as ``tables["power_ceiling"]``."""
        if ceilings.empty:
            return self.say("Left out: a twin needs estimated rates, under which most noisy stocks stay alive.")
        self.page.table(
            ceilings.rename_axis(["Question", "Series"]),
            f"""The power ceiling for each question, with 5% false alarms, were {self.study.source} true. The gap
                between model and twin, and the observation error (survey noise), are in logs.""",
            name="power_ceiling",
            digits={"Typical gap": ".2f", "Survey noise": ".2f", "Ceiling": ".0%"},
            fold=self.written,
        )
        if not self.written:
            return
        e, h = ceilings.Ceiling.loc["Is e negative?"], ceilings.Ceiling.loc["Is h negative?"]
        ours = error_rates.rate("ode_crowding", "power")
        self.finding(
            f"""The sign of $e$ stays out of reach: with the errors that we estimate, no test could show it more
                than {e.max():.0%} of the time. For $h$ the power ceilings are {h.min():.0%} and {h.max():.0%}, so
                large swings may reveal its sign.""",
            holds=e.max() < 0.4 < h.min() and len(h) == 2,
        )
        self.finding(
            f"""**Whether there is any crowding is another matter.** We found no twin without crowding that stays
                close to the paper's model, so a good test might detect it. Ours finds the paper's crowding in
                {ours:.0%} of simulated surveys, which is no better than chance. It fits one smooth curve, and so
                cannot follow the process error. A test that did might do better, though no test need reach the
                ceiling.""",
            holds=analysis.exposed(self.study, ceilings) and ours < 0.08,
        )

    def stability_map(self, model: pp.Fit, growth: pd.DataFrame, thresholds: Mapping[str, float]) -> None:
        """Draw where in the plane of e and h the equilibrium is stable, as ``figures["stability_map"]``."""
        if shared.withheld(self, model):
            return
        self.page.figure(
            drawing.stability_map(growth, model.rates, thresholds, self.study.unit),
            f"""{self.study.name}: stability of the equilibrium, with a, b, c and d held at {self.study.source}.
                White, if any, is where there is no equilibrium.""",
            alt="The plane of e and h in a stable and an unstable region, with the model and its thresholds.",
            name="stability_map",
        )

    def signs(self, table: pd.DataFrame) -> None:
        """Tabulate the tests of the sign of each crowding rate, as ``tables["signs"]``."""
        caption = """Can either sign be ruled out? e is per unit of d. The p-values are corrected for all the rates
            and both signs."""
        digits = {column: 3 if column in ("Printed", "Best fit") else 2 for column in table}
        self.page.table(table, caption, name="signs", digits=digits)
        self.finding("The data do not fix the sign of any rate.", holds=not table["Sign fixed"].any())

    def intervals(self, refit: pp.Fit, intervals: Mapping[str, Interval]) -> None:
        """Tabulate the best crowding rates and their 95% intervals, as ``tables["crowding_intervals"]``."""
        rows = {}
        for rate, interval in intervals.items():
            allowed = "" if at_limit(refit) else shared.span(interval, refit.bounds[rate])
            rows[SYMBOLS.get(rate, rate)] = estimates(refit)[rate], allowed
        table = pd.DataFrame(rows, ["Best fit", "95% interval"]).T
        caption = f"{self.study.name}: the best crowding rates, and those that the data allow."
        caption += f" {limits.BLANK}" if at_limit(refit) else ""
        self.page.table(table.rename_axis("Rate"), caption, name="crowding_intervals")

    def orbits(self, model: pp.Fit, paths: Mapping[float, np.ndarray], drift: pd.Series) -> None:
        """Draw three orbits at the threshold of h, as ``figures["orbits"]``."""
        if shared.withheld(self, model):
            return
        if not paths:
            return self.say("These rates have no such threshold in $h$, so there is nothing to draw.")
        self.page.figure(
            drawing.orbits(paths, self.study.unit),
            f"{self.study.name} at h = h*: three orbits, each drawn for 300 years.",
            alt="Orbits of predator against prey, one inside another.",
            name="orbits",
        )
        self.finding(
            """On each orbit the prey peaks as high in the last century as in the first, to one part in 10,000. None
                drifts towards another, so this is a centre.""",
            holds=(drift.abs() < 1e-4).all(),
        )

    def paper_map(self) -> None:
        """List the paper's figures and tables beside ours, as ``tables["paper_map"]``."""
        self.counterparts(PAPER_MAP)
