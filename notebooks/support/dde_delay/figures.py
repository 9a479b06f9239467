"""The delay chapter's results as figures, tables and sentences."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.cycles import Correlation
from capelin_lib.likelihood import Profile
from capelin_lib.page import number, p_value
from capelin_lib.plots import predator_prey as draw
from support import error_rates, limits
from support.dde_delay import analysis, drawing
from support.dde_delay.analysis import RELIABLE, SHARP, WEEKS, can_tip, critical
from support.dde_delay.inputs import STAND_IN
from support.predator_prey import figures as shared
from support.predator_prey.analysis import SYMBOLS, after_start, at_limit, estimates, fate
from support.predator_prey.drawing import fits as draw_fits
from support.predator_prey.inputs import Fits, Interval, Study, Twins
from support.showing import Showing

PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates, delays and critical delays", "printed_rates.csv windows.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "opening.png"),
    ("Figures 2c and A.1", "The prey against Atlantic inflow, for which we have a stand-in", "prey.png"),
    ("Figure 3", "The fitted delay, the critical one, and one beyond", "three_delays.png"),
]


def duration(years: float) -> str:
    if years >= 1:
        return "a year" if years == 1 else f"{round(years, 2):g} years"
    return f"{years * WEEKS:.1f} weeks"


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

    def rates(self, refits: Fits) -> None:
        """Tabulate the printed and refitted rates, with their critical delays, as ``tables["rates"]``."""
        caption = "Rates per year, and delays in years. τ* is computed from the rates in its row."
        shared.rate_table(
            self, refits, lambda fit: {**estimates(fit).rename(SYMBOLS), "τ*": critical(fit)}, caption
        )
        if self.written:
            ours, theirs = refits["Age 3"], self.study.printed["Age 3"]
            pairs = zip(refits.values(), self.study.printed.values(), strict=True)
            gains = [after_start(new).r_squared - after_start(old).r_squared for new, old in pairs]
            self.finding(
                f"""Our refits explain {shared.explained(refits)} after the first year, only a little more than the
                    paper's rates. At age 1 the search ends on one of its limits, so we have no estimates there.
                    **At age 3 our refit is past its own critical delay**: its delay is {duration(ours.delay)},
                    against a critical {duration(critical(ours))}. Its booms therefore grow, while the paper's fade.
                    When such different models fit alike, it is time to ask what the data can tell.""",
                holds=[age for age, fit in refits.items() if at_limit(fit)] == ["Age 1"]
                and (fate(ours), fate(theirs)) == ("booms grow", "booms fade")
                and all(0 < gain < 0.1 for gain in gains),
            )

    def fits(self, refits: Fits, simplex: Fits) -> None:
        """Tabulate how well the printed, Nelder–Mead and refitted rates fit, as ``tables["fits"]``."""

        def describe(fit: pp.Fit) -> dict[str, object]:
            years = f"{fit.observed.index[0]}–{fit.observed.index[-1]}"
            return {"Years": years, "Sum of squares": fit.sse, "R²": fit.r_squared}

        shared.quality(self, {"Nelder–Mead": simplex, "refit": refits}, describe)

    def windows(self, windows: pd.DataFrame) -> None:
        """Set the paper's critical delays and windows beside ours, as ``tables["windows"]``."""
        if self.own:
            return self.left_out()
        caption = "The paper's critical delays and windows, beside those that its printed rates give."
        self.page.table(windows, caption, name="windows", digits=4)
        hours, second = analysis.hours_off(windows), windows["τ* recomputed (years)"]["Age 2"] * WEEKS
        self.finding(
            f"""**All three critical delays come out as printed**, to within {hours:.0f} hours, and
                every fitted delay falls short of its critical one. The windows in the paper's text seem to be
                rounded to the month, but even so that of age 2 should end at week {second:.0f}.""",
            holds=analysis.as_printed(self.study, windows) and second > self.study.table1.window_to["Age 2"] + 2,
        )

    def three_delays(self, model: pp.Fit) -> None:
        """Draw the model at its own delay, the critical one and one beyond, as ``figures["three_delays"]``."""
        if shared.withheld(self, model):
            return
        delays = {"Fitted delay": model.delay}
        if can_tip(model):
            delays["Critical delay"] = critical(model)
            delays["Beyond it"] = 1.5 * critical(model) if self.own else self.study.table1.beyond[self.study.name]
        moved = {f"{title}, {duration(tau)}": replace(model, delay=tau) for title, tau in delays.items()}
        shared.scenarios(self, moved, "the delay", years=150, alt="For each delay", name="three_delays")
        if not can_tip(model):
            self.say("These rates have no critical delay between a few hours and five years.")
        self.finding(
            """The stock is stable at the fitted delay and unstable past the critical one, just as the paper's
                Figure 3 shows. Yet the few weeks that decide its fate hardly show in the left-hand panels.""",
            holds=list(map(fate, moved.values())) == ["booms fade", "booms persist", "booms grow"],
        )

    def delay_slider(self, model: pp.Fit) -> None:
        """Draw the model behind a slider for the delay. The frame in view is ``figures["slider"]``."""
        if shared.withheld(self, model):
            return

        def with_delay(weeks: float) -> Figure:
            moved = replace(model, delay=weeks / WEEKS)
            return draw.scenarios({f"τ = {weeks:.1f} weeks": moved}, self.study.unit, years=80)

        tipping = f"The critical one is {duration(critical(model))}." if can_tip(model) else ""
        self.page.explore(
            with_delay,
            np.linspace(0, 2.5 * analysis.delay_scale(model) * WEEKS, 11).round(1),
            start=2,
            label="Delay (weeks)",
            caption=f"{self.study.name} under {self.study.source}, at any delay. {tipping}",
            alt=shared.ORBIT_ALT.capitalize(),
            name="slider",
        )

    def inflow(self, models: Fits, agreement: Mapping[str, Correlation]) -> None:
        """Draw the modelled prey beside the inflow, as ``figures["prey"]``, and say how well they agree."""
        if not agreement:
            return self.left_out("inflow")
        if shared.withheld(self, *models.values()):
            return
        if self.study.food_name == STAND_IN:
            self.say("""The paper's measure is the volume of Atlantic water that flows into the Barents Sea,
                carrying plankton with it. We lack that series, so the temperature of the same water **stands in**
                for it. If you have the original, pass it as `inflow_file`.""")
        shared.prey_against_food(self, models)
        found = agreement[self.study.name]
        weak = self.checked(
            """The match is positive at every age, but no closer than chance could give. That says little against
                the paper, since temperature is not the flow that it used.""",
            holds=all(each.r > 0 and each.one_sided() > 0.05 for each in agreement.values()),
        )
        correlation = f"{number(found.r, 2)} ({p_value(found.one_sided())})"
        self.say(weak or f"For {shared.subject(self)}, the correlation is {correlation}.")

    def twins(self, models: Fits, twins: Twins, likeness: pd.DataFrame) -> None:
        """Compare model and twin under the same shocks, as ``figures["twins"]`` and ``tables["twins"]``."""
        if shared.withheld(self, *models.values()):
            return
        name = self.study.name
        if name not in twins:
            return self.say("Left out: with this much noise, the model mostly blows up or dies out.")
        self.page.figure(
            drawing.twins(twins[name], plots.OURS if self.own else plots.PAPER, self.study.unit),
            f"""{name}: {self.study.source} and their twin, simulated with the same process error. The gap
                between them is typical, and the scale is logarithmic.""",
            alt="A simulated history: the model's path, its twin's, and a survey scattered about them.",
            name="twins",
        )
        caption = """Friction per year. The gap between the paths, the observation error (survey noise) and the
            process error (stock noise) are in logs."""
        self.page.table(likeness, caption, name="twins", digits=".2f", fold=True)
        self.finding(
            f"""The search knew nothing of our formula, yet each twin has a friction close to $p - r\\tau$. The
                paths are typically at most {likeness["Typical gap"].max():.0%} apart, a small part of the
                observation error.""",
            holds=analysis.shadowed(self.study, likeness)
            and (likeness["Twin's friction"] - likeness["p − rτ"]).abs().max() < 0.02,
        )

    def ceiling(self, ceilings: pd.DataFrame, twins: Twins, evened: Twins) -> None:
        """Tabulate ceilings on power, with noise as estimated and ``evened``, as ``tables["power_ceiling"]``."""
        if not twins:
            return self.say("Left out: there is no twin to set a ceiling.")
        caption = f"""The power ceiling for the delay of {self.study.source}, with the series taken as independent.
            The last column changes only the observation (survey) error of the one before it."""
        self.page.table(ceilings, caption, name="power_ceiling", digits=".0%", fold=self.written)
        if not self.written:
            return
        overall, ours = ceilings.iloc[-1], error_rates.rate("dde_delay", "power")
        estimated, sharp = overall[analysis.ESTIMATED], overall[analysis.SHARPER]
        even = overall.get(analysis.EVEN, estimated)
        self.finding(
            f"""Were the paper exactly right, **no test of the three ages could find its delay more than
                {estimated:.0%} of the time**, with the errors that we estimate. Our own test manages {ours:.0%},
                which is no more than it would by chance.""",
            holds=len(twins) == 3 and ours < 0.08,
        )
        self.finding(
            f"""That ceiling leans on an estimate that we do not believe. At age 1 it puts the misfit down to an
                observation error of {number(twins["Age 1"].survey_noise, 2)}, with next to no process error. If the
                two errors are made equal there, the ceiling rises to {even:.0%}, still short of the {RELIABLE:.0%}
                that is usually asked of a study. More precise surveys would leave room for a good test: with an
                observation error of {SHARP}, the ceiling is {sharp:.0%}.""",
            holds=list(evened) == ["Age 1"] and estimated < even < RELIABLE < sharp,
        )

    def changed_delays(self, model: pp.Fit, delays: Mapping[str, float], equations: Callable) -> None:
        """Tabulate the critical delay under each set of equations, as ``tables["changed_delays"]``."""
        if shared.withheld(self, model):
            return
        weeks = pd.Series(delays, name="Critical delay (weeks)").rename_axis("Equations") * WEEKS
        caption = f"Exploratory: {self.study.name} under {self.study.source}, with the equations changed."
        if weeks.isna().any():
            caption += " A dash means that these equations have no single equilibrium at these rates."
        if np.isinf(weeks).any():
            caption += " ∞ means that the equilibrium is stable at every delay, or unstable already with none."
        written = self.written and analysis.is_type_two(equations)
        self.page.table(weeks.to_frame(), caption, name="changed_delays", digits=".1f", fold=written)
        if not written:
            return
        self.finding(
            f"""Feeding that levels off lets a boom of prey escape its predator, which weakens the damping. So the
                critical delay shrinks, from {weeks.iloc[0]:.1f} weeks to {weeks.iloc[-1]:.1f} at our largest $k$,
                which is below the paper's fitted delay. **The window depends on the form of the feeding term.**""",
            holds=weeks.round(3).is_monotonic_decreasing and weeks.iloc[-1] < model.delay * WEEKS,
        )

    def changed_fits(self, refit: pp.Fit, with_delay: pp.Fit, no_delay: pp.Fit) -> None:
        """Set the changed model beside the paper's, as ``figures["changed"]`` and ``tables["changed_fits"]``."""
        fits = {
            "Linear, with a delay": refit,
            "Changed, with a delay": with_delay,
            "Changed, with no delay": no_delay,
        }
        drawn = {
            f"{title}: R² = {number(fit.r_squared, 2)}": fit for title, fit in fits.items() if fit is not with_delay
        }
        self.page.figure(
            draw_fits(drawn, self.study.unit, height=3.8),
            f"Exploratory: {self.study.name} fitted by both sets of equations.",
            alt="For each set of equations, the fitted biomass among the data.",
            name="changed",
        )
        rows = {
            title: {"Sum of squares": fit.sse, "R²": fit.r_squared, **estimates(fit).rename(SYMBOLS)}
            for title, fit in fits.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").drop(columns="d", errors="ignore")
        caption = "The three fits, with rates per year and τ in years."
        caption += f" {limits.BLANK}" if any(map(at_limit, fits.values())) else ""
        written = self.written and analysis.is_type_two(no_delay.equations)
        digits = dict.fromkeys(table.columns.drop("Sum of squares"), ".3f")
        self.page.table(table.rename_axis("Equations"), caption, name="changed_fits", digits=digits, fold=written)
        if not written:
            return
        self.finding(
            f"""With no delay at all, the type II response lowers the sum of squares from {refit.sse:.2f} to
                {no_delay.sse:.2f}. A delay on top of it gives {with_delay.sse:.2f}. So at this age the form of
                feeding does more for the fit than the delay does. We chose this model after seeing the data and
                have not tested it, so it is a lead to follow, and no evidence that capelin feed in this way.""",
            holds=no_delay.sse < 0.75 * refit.sse and with_delay.sse > 0.9 * no_delay.sse,
        )

    def bifurcation(self, model: pp.Fit, scan: pd.DataFrame) -> None:
        """Draw the leading root and the long-run cycle against the delay, as ``figures["bifurcation"]``."""
        if shared.withheld(self, model):
            return
        if scan.empty:
            return self.say("These rates have no equilibrium with both species, so there is nothing to bifurcate.")
        marks = {"τ* by the formula": critical(model), "Fitted delay": model.delay} if can_tip(model) else {}
        self.page.figure(
            drawing.bifurcation(scan, marks, self.study.unit),
            f"""{self.study.name} under {self.study.source}. Left: the growth rate of a small disturbance. Right:
                the lowest and highest biomass 2,000 years after one. Where the lines meet, the stock is at
                rest.""",
            alt="The real part of the leading root against delay, and a bifurcation diagram of biomass.",
            name="bifurcation",
        )
        if can_tip(model):
            crossing = np.interp(0, scan.growth.cummax(), scan.index)
            self.say(f"""The root crosses zero at {duration(float(crossing))}, and the formula says
                {duration(critical(model))}.""")

    def profiles(self, profiles: Mapping[str, Profile]) -> None:
        """Draw the deviance against the delay, as ``figures["profiles"]``."""
        caption = "How much worse the best fit gets when the delay is held at each value."
        alt = f"Deviance against delay, from zero to {duration(self.study.max_delay)}."
        self.page.figure(drawing.profiles(profiles), caption, alt=alt, name="profiles")

    def intervals(self, refits: Fits, profiles: Mapping[str, Profile], intervals: Mapping[str, Interval]) -> None:
        """Tabulate each best delay and its 95% interval, as ``tables["delay_intervals"]``."""
        rows = {}
        for label, fit in refits.items():
            allowed = "" if at_limit(fit) else shared.span(intervals[label], (0, self.study.max_delay))
            rows[label] = estimates(fit)["delay"], allowed, profiles[label].deviance[0.0]
        columns = ["Best delay (years)", "95% interval (years)", "Deviance with no delay"]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Series")
        caption = "The best delay, and the delays that the data allow."
        if any(map(at_limit, refits.values())):
            caption += f" {limits.BLANK}"
        self.page.table(table, caption, name="delay_intervals", digits={columns[0]: 3, columns[2]: ".1f"})

    def rescaling(self, difference: float) -> None:
        """Say how far the predator's path moved when the prey was rescaled."""
        change = "less than one part in a billion" if difference < 1e-9 else f"a share of {difference:.0e}"
        self.say(f"With a thousand times the prey, the predator's path changes by {change}.")

    def paper_map(self) -> None:
        """List the paper's figures and tables beside ours, as ``tables["paper_map"]``."""
        self.counterparts(PAPER_MAP)
