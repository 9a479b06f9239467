"""The delay chapter's results as figures, tables and sentences."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import predator_prey as pp
from capelin_lib.cycles import Correlation
from capelin_lib.likelihood import Profile
from capelin_lib.page import number, p_value
from capelin_lib.plots import predator_prey as draw
from support import limits
from support.dde_delay import drawing
from support.dde_delay.drawing import WEEKS
from support.dde_delay.inputs import STAND_IN
from support.dde_delay.twins import ShowTwins, highest_ceiling
from support.predator_prey.figures import (
    NO_ESTIMATE,
    ORBIT_ALT,
    RELIABLE,
    TOGETHER,
    ceilings,
    evidence,
    explained,
    fate,
    search_outcome,
    span,
    unproven,
)
from support.predator_prey.inputs import Fits, Tests, Twins
from support.predator_prey.reading import SYMBOLS, at_limit, estimates, share, summary

Interval = tuple[float, float]
PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates, delays and critical delays", "printed_rates.csv windows.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "opening.png"),
    ("Figures 2c and A.1", "The prey against Atlantic inflow, for which we have a stand-in", "prey.png"),
    ("Figure 3", "The fitted delay, the critical one, and one beyond", "three_delays.png"),
]


def critical(fit: pp.Fit) -> float:
    if at_limit(fit):
        return np.nan
    return pp.critical_delay(fit.rates) if pp.coexists(fit.rates) else np.inf


def can_tip(model: pp.Fit) -> bool:
    """Whether there is a critical delay worth drawing: between a few hours and five years."""
    return 1e-3 < critical(model) < 5


def delay_scale(model: pp.Fit) -> float:
    """The size of the delays at which something happens."""
    return critical(model) if can_tip(model) else max(model.delay, 0.25)


def duration(years: float) -> str:
    if years >= 1:
        return "a year" if years == 1 else f"{round(years, 2):g} years"
    return f"{years * WEEKS:.1f} weeks"


class Show(ShowTwins):
    def by_hand(self, crude: float, exact: float) -> None:
        """Say where our loop and the library leave the predator."""
        self.say(f"""After ten years our loop has the predator at {crude:.3f}, and the library at {exact:.3f}. The
            gap is the price of our crude steps.""")

    def rates(self, refits: Fits) -> None:
        """Tabulate the printed and refitted rates, with their critical delays, as ``tables["rates"]``."""
        caption = "Rates per year, and delays in years. τ* is computed from the rates in its row."
        self.rate_table(refits, lambda fit: {**estimates(fit).rename(SYMBOLS), "τ*": critical(fit)}, caption)
        if self.written:
            ours, theirs = refits["Age 3"], self.study.printed["Age 3"]
            self.finding(
                f"""Our refits explain {explained(refits)}, only a little more than the paper's rates. At age 1 the
                    search ends on one of its limits, so we have no estimates there. At age 3 we get quite a
                    different model: our delay of {duration(ours.delay)} lies beyond its critical one, so booms
                    grow, while at the paper's {duration(theirs.delay)} they fade. When such different models fit
                    alike, it is time to ask what the data can tell.""",
                holds=[age for age, fit in refits.items() if at_limit(fit)] == ["Age 1"]
                and (fate(ours), fate(theirs)) == ("booms grow", "booms fade")
                and all(0 < refits[age].r_squared - fit.r_squared < 0.1 for age, fit in self.study.printed.items()),
            )

    def fits(self, refits: Fits, simplex: Fits) -> None:
        """Tabulate how well the printed, Nelder–Mead and refitted rates fit, as ``tables["fits"]``."""

        def describe(fit: pp.Fit) -> dict[str, object]:
            years = f"{fit.observed.index[0]}–{fit.observed.index[-1]}"
            return {"Years": years, "Sum of squares": fit.sse, "R²": fit.r_squared, **search_outcome(fit)}

        kinds = {"printed": self.study.printed, "Nelder–Mead": simplex, "refit": refits}
        self.quality(self.compared(kinds, describe))

    def windows(self) -> None:
        """Set the paper's critical delays and windows beside ours, as ``tables["windows"]``."""
        if self.own:
            return self.left_out()
        rows = {}
        for label, fit in self.study.printed.items():
            row = self.study.table1.to_dict("index")[label]
            rows[label] = {
                "τ* printed (years)": row["critical_delay"],
                "τ* recomputed (years)": critical(fit),
                "Window printed (weeks)": f"{row['window_from']} to {row['window_to']}",
                "Window recomputed (weeks)": f"{fit.delay * WEEKS:.1f} to {critical(fit) * WEEKS:.1f}",
            }
        self.page.table(
            pd.DataFrame.from_dict(rows, orient="index").rename_axis("Series"),
            "The paper's critical delays and windows, beside those that its printed rates give.",
            name="windows",
            digits=4,
        )
        second = critical(self.study.printed["Age 2"]) * WEEKS
        self.finding(
            f"""**All three critical delays come out as printed**, to within {self._hours_off():.0f} hours, and
                every fitted delay falls short of its critical one. The windows in the paper's text are coarser,
                and their ends seem to be rounded to the month. Even so, that of age 2 should end at week
                {second:.0f}, as the paper's own table has it.""",
            holds=self._critical_delays_agree() and second > self.study.table1.window_to["Age 2"] + 2,
        )

    def _hours_off(self) -> float:
        printed = self.study.table1.critical_delay
        return 365.25 * 24 * max(abs(printed[label] - critical(fit)) for label, fit in self.study.printed.items())

    def _critical_delays_agree(self) -> bool:
        return self._hours_off() < 24 and all(fate(fit) == "booms fade" for fit in self.study.printed.values())

    def three_delays(self, model: pp.Fit) -> None:
        """Draw the model at its own delay, the critical one and one beyond, as ``figures["three_delays"]``."""
        if self.withheld(model):
            return
        delays = {"Fitted delay": model.delay}
        if can_tip(model):
            delays["Critical delay"] = critical(model)
            delays["Beyond it"] = 1.5 * critical(model) if self.own else self.study.table1.beyond[self.study.name]
        moved = {f"{title}, {duration(tau)}": replace(model, delay=tau) for title, tau in delays.items()}
        self.page.figure(
            draw.scenarios(
                {f"{title}: {fate(fit)}": fit for title, fit in moved.items()}, self.study.unit, years=150
            ),
            f"{self.study.name} under {self.source}, with only the delay changed.",
            alt=f"For each delay, {ORBIT_ALT}",
            name="three_delays",
        )
        if not can_tip(model):
            self.say("These rates have no critical delay between a few hours and five years.")
        self.finding(
            """The stock is stable at the fitted delay and unstable past the critical one, just as the paper's
                Figure 3 shows. Now compare the left-hand panels. A few weeks that decide the stock's fate over a
                century hardly show in thirty years of data.""",
            holds=list(map(fate, moved.values())) == ["booms fade", "booms persist", "booms grow"],
        )

    def delay_slider(self, model: pp.Fit) -> None:
        """Draw the model behind a slider for the delay. The frame in view is ``figures["slider"]``."""
        if self.withheld(model):
            return

        def with_delay(weeks: float) -> Figure:
            moved = replace(model, delay=weeks / WEEKS)
            return draw.scenarios({f"τ = {weeks:.1f} weeks": moved}, self.study.unit, years=80)

        tipping = f"The critical one is {duration(critical(model))}." if can_tip(model) else ""
        self.page.explore(
            with_delay,
            np.linspace(0, 2.5 * delay_scale(model) * WEEKS, 11).round(1),
            start=2,
            label="Delay (weeks)",
            caption=f"{self.study.name} under {self.source}, at any delay. {tipping}",
            alt=ORBIT_ALT.capitalize(),
            name="slider",
        )

    def inflow(self, models: Fits, agreement: Mapping[str, Correlation]) -> None:
        """Draw the modelled prey beside the inflow, as ``figures["prey"]``, and say how well they agree."""
        if not agreement:
            return self.left_out("inflow")
        if self.withheld(*models.values()):
            return None
        if self.study.food_name == STAND_IN:
            self.say("""The paper's measure is the volume of Atlantic water that flows into the Barents Sea,
                carrying plankton with it. We lack that series, so the temperature of the same water **stands in**
                for it. If you have the original, pass it as `inflow_file`.""")
        self.prey_against_food(models)
        found = agreement[self.study.name]
        weak = self.checked(
            """The match is positive at every age, but no closer than chance could give. That says little against
                the paper, since temperature is not the flow that it used.""",
            holds=all(each.r > 0 and each.one_sided() > 0.05 for each in agreement.values()),
        )
        self.say(
            weak or f"For {self.subject}, the correlation is {number(found.r, 2)} ({p_value(found.one_sided())}).",
            self.on_survey("""The next chapter takes an exploratory look at this prey beside the
                [surveyed plankton](ode_crowding.py)."""),
        )

    def bifurcation(self, model: pp.Fit, scan: pd.DataFrame) -> None:
        """Draw the leading root and the long-run cycle against the delay, as ``figures["bifurcation"]``."""
        if self.withheld(model):
            return None
        if scan.empty:
            return self.say("These rates have no equilibrium with both species, so there is nothing to bifurcate.")
        marks = {"τ* by the formula": critical(model), "Fitted delay": model.delay} if can_tip(model) else {}
        self.page.figure(
            drawing.bifurcation(scan, marks, self.study.unit),
            f"""{self.study.name} under {self.source}. Left: the growth rate of a small disturbance. Right: the
                lowest and highest biomass 2,000 years after one. Where the lines meet, the stock is at rest.""",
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
        rows = {
            label: [
                estimates(fit)["delay"],
                "" if at_limit(fit) else span(intervals[label], (0, self.study.max_delay)),
                profiles[label].deviance[0.0],
            ]
            for label, fit in refits.items()
        }
        columns = ["Best delay (years)", "95% interval (years)", "Deviance with no delay"]
        self.page.table(
            pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Series"),
            "The best delay, and the delays that the data allow."
            + f" {limits.BLANK}" * any(map(at_limit, refits.values())),
            name="delay_intervals",
            digits={columns[0]: 3, columns[2]: ".1f"},
        )

    def rescaling(self, difference: float) -> None:
        """Say how far the predator's path moved when the prey was rescaled."""
        change = "less than one part in a billion" if difference < 1e-9 else f"a share of {difference:.0e}"
        self.say(f"With a thousand times the prey, the predator's path changes by {change}.")

    def paper_map(self) -> None:
        """List the paper's figures and tables beside ours, as ``tables["paper_map"]``."""
        self.counterparts(PAPER_MAP)

    def learned(self, twins: Twins, evened: Twins) -> None:
        """Say the lessons that are about this paper."""
        if self.written:
            self.lessons(
                self.checked(
                    f"""**The paper's critical delays reproduce**, and its rates explain
                        {explained(self.study.printed)} of the variance at ages 1, 2 and 3.""",
                    holds=self._critical_delays_agree(),
                ),
                self.checked(
                    """**The survey can neither confirm the delay nor refute it.** A twin with no delay follows
                        almost the same path. Evidence on the timing of food needs sharper surveys, or data on the
                        food itself.""",
                    holds=self.shadowed(twins) and highest_ceiling(twins, evened) < RELIABLE,
                ),
            )

    def answer(
        self,
        refit: pp.Fit,
        test: pp.Comparison,
        interval: Interval,
        twins: Twins | None = None,
        tests: Tests | None = None,
        evened: Twins | None = None,
    ) -> None:
        """Give the written answer where it holds, and otherwise the plain one, as ``tables["findings"]``."""
        found = ceilings(twins or {})
        values = {**summary(refit), "critical_delay": critical(refit)}
        values["power_ceiling"] = found.get(self.study.name, np.nan)
        if TOGETHER in found:
            values |= {f"power_ceiling[{label.lower()}]": ceiling for label, ceiling in found.items()}
        if self.written and twins and tests and self._brief(twins, evened or {}, tests, values):
            return
        rows = {
            "Delay (years)": (number(refit.delay, 2), span(interval, (0, self.study.max_delay)), ""),
            "Critical delay (years)": (number(critical(refit), 2), "", fate(refit)),
        }
        rows = dict.fromkeys(rows, NO_ESTIMATE) if at_limit(refit) else rows
        rows["Evidence for a delay"] = evidence(test)
        if self.study.name in found:
            rows["Ceiling on any test's power"] = share(found[self.study.name]), "", f"under {self.source}"
        self.plain_answer(refit, rows, "", values)

    def _brief(self, twins: Twins, evened: Twins, tests: Tests, values: Mapping[str, float]) -> bool:
        highest = highest_ceiling(twins, evened)
        return self.in_brief(
            """The paper's critical delays reproduce, and its model follows the capelin's booms. Whether the fish
                really answer their food with a delay stays open, because a model with none follows almost the same
                path.""",
            claims="""Food regulates capelin, which respond to it late. Past a critical delay the stock loses its
                balance, so each age has a window of weeks in which to meet its food: a sign that timing matters.
                The authors do not claim to explain the collapses.""",
            reproduces=f"""All three critical delays, to within {self._hours_off():.0f} hours, and the loss of
                stability there. The printed rates explain {explained(self.study.printed)} of the variance in
                biomass at ages 1, 2 and 3.""",
            stays_open=f"""The delay: our test does not detect it, and on either estimate of the noise no
                test could do so more than {highest:.0%} of the time. And the role of food, which the paper checks
                against a series of Atlantic inflow that we lack.""",
            holds=self.reproduced("critical_delay_.|hopf|replicates_data")
            and self.shadowed(twins)
            and highest < RELIABLE
            and unproven(tests),
            values=values,
        )
