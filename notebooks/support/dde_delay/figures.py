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
from support.dde_delay import drawing
from support.dde_delay.drawing import WEEKS
from support.dde_delay.inputs import STAND_IN
from support.dde_delay.twins import ShowTwins
from support.predator_prey.figures import ORBIT_ALT, TOGETHER, ceilings, search_outcome, span, unproven
from support.predator_prey.inputs import Fits, Tests, Twins
from support.predator_prey.reading import SYMBOLS, at_limit, estimates, share

Interval = tuple[float, float]
RELIABLE = 0.8  # the power that is usually asked of a study
PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates, delays and critical delays", "rates.csv windows.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "dynamics.png"),
    ("Figures 2c and A.1", "The prey against Atlantic inflow, for which we have a stand-in", "prey.png"),
    ("Figure 3", "The fitted delay, the critical one, and one beyond", "three_delays.png"),
]


def critical(fit: pp.Fit) -> float:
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


def best_delay(fit: pp.Fit) -> str:
    """The fitted delay in words. A limit of the search is never passed off as an estimate."""
    if "delay" in at_limit(fit):
        return f"at the limit of the search ({duration(fit.bounds['delay'][1])}, which `max_delay` widens)"
    return "zero" if fit.delay * WEEKS < 0.05 else duration(fit.delay)


def delay_label(fit: pp.Fit) -> str:
    return "Longest delay searched" if "delay" in at_limit(fit) else "Fitted delay"


class Show(ShowTwins):
    def by_hand(self, crude: float, exact: float) -> None:
        self.say(f"""After ten years our loop has the predator at {crude:.3f}, and the library at {exact:.3f}. The
            gap is the price of our crude steps.""")

    def rates(self, refits: Fits) -> None:
        caption = "Rates per year, and delays in years. τ* is computed from the rates in its row."
        self.rate_table(refits, lambda fit: {**fit.estimates.rename(SYMBOLS), "τ*": critical(fit)}, caption)
        estimated = {label: fit for label, fit in refits.items() if "delay" not in at_limit(fit)}
        for whose, fits in ("the paper's", self.study.printed), ("our", estimated):
            beyond = [label for label, fit in fits.items() if fit.delay > critical(fit)]
            if beyond:
                self.say(f"With {whose} rates the delay is past the critical one {self.at(beyond)}: booms grow.")
            elif fits:
                self.say(f"With {whose} rates the delay stays short of the critical one {self.at(fits)}.")
        if stopped := [label for label in refits if label not in estimated]:
            self.say(f"Our delay {self.at(stopped)} is {best_delay(refits[stopped[0]])}, so it is no estimate.")

    def fits(self, refits: Fits, simplex: Fits) -> None:
        def describe(fit: pp.Fit) -> dict[str, object]:
            years = f"{fit.observed.index[0]}–{fit.observed.index[-1]}"
            return {"Years": years, "Sum of squares": fit.sse, "R²": fit.r_squared, **search_outcome(fit)}

        kinds = {"printed": self.study.printed, "Nelder–Mead": simplex, "refit": refits}
        self.quality(self.compared(kinds, describe))

    def windows(self) -> None:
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
        self.say(
            self._critical_delays_agree(),
            """The windows in its text are coarser than its table. Most of their ends are multiples of four weeks,
                so we read them as rounded to the month.""",
        )

    def _critical_delays_agree(self) -> str:
        if self.own:
            return ""
        printed = self.study.table1.critical_delay
        gap = max(abs(printed[label] - critical(fit)) for label, fit in self.study.printed.items())
        return f"The paper's critical delays come out to within {gap * 365.25 * 24:.0f} hours."

    def three_delays(self, model: pp.Fit) -> None:
        delays = {delay_label(model): model.delay}
        if can_tip(model):
            delays["Critical delay"] = critical(model)
            delays["Beyond it"] = 1.5 * critical(model) if self.own else self.study.table1.beyond[self.study.name]
        models = {f"{title}, τ = {tau:.3f}": replace(model, delay=tau) for title, tau in delays.items()}
        self.page.figure(
            draw.scenarios(models, self.study.unit, years=150),
            f"{self.study.name} under {self.source}, with only the delay changed. Delays are in years.",
            alt=f"For each delay, {ORBIT_ALT}",
            name="three_delays",
        )
        if can_tip(model):
            self.say(f"""The fitted delay is {best_delay(model)} and the critical one
                {duration(critical(model))}. Compare the two columns: a change that decides the stock's fate over
                a century can be hard to see in a few decades of data.""")
        else:
            self.say("""Only one delay is drawn. These rates have no critical delay between a few hours and
                five years: they have either no damping for a delay to overcome, or too much.""")

    def delay_slider(self, model: pp.Fit) -> None:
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
        if not agreement:
            return self.left_out("inflow")
        if self.study.food_name == STAND_IN:
            self.say("""The paper's measure is the volume of Atlantic water that flows into the Barents Sea,
                carrying plankton with it. We lack that series, so the temperature of the same water **stands in**
                for it. Temperature also drifts with the climate, so a poor match says little against the paper. To
                judge its claims on the original, pass it as `inflow_file`.""")
        self.prey_against_food(models)
        found = agreement[self.study.name]
        self.say(
            f"Over {found.years} years the correlation {self.at([self.study.name])} is {number(found.r, 2)}.",
            "The two rise and fall together more closely than chance would have them"
            if found.one_sided() < 0.05
            else "Chance could give as much",
            f"({p_value(found.one_sided())}).",
            self.on_survey("""The next chapter sets this prey beside the
                [surveyed plankton](ode_crowding.py#an-exploratory-look-at-the-plankton)."""),
        )

    def bifurcation(self, model: pp.Fit, scan: pd.DataFrame) -> None:
        if scan.empty:
            return self.say("These rates have no equilibrium with both species, so there is nothing to bifurcate.")
        marks = {"τ* by the formula": critical(model), delay_label(model): model.delay} if can_tip(model) else {}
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
        caption = "How much worse the best fit gets when the delay is held at each value."
        alt = f"Deviance against delay, from zero to {duration(self.study.max_delay)}."
        self.page.figure(drawing.profiles(profiles), caption, alt=alt, name="profiles")
        deviance = profiles[self.study.name].deviance
        self.say(f"""The deviance {self.at([self.study.name])} reaches at most {deviance.max():.1f}, and with no
            delay at all it is {deviance[0.0]:.1f}. Is that much?""")

    def intervals(self, refits: Fits, profiles: Mapping[str, Profile], intervals: Mapping[str, Interval]) -> None:
        rows = {
            label: [
                "at the limit" if "delay" in at_limit(fit) else fit.delay,
                span(intervals[label], (0, self.study.max_delay)),
                profiles[label].deviance[0.0],
            ]
            for label, fit in refits.items()
        }
        columns = ["Best delay (years)", "95% interval (years)", "Deviance with no delay"]
        self.page.table(
            pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Series"),
            "The best delay, and the delays that the data allow.",
            name="delay_intervals",
            digits={columns[0]: 3, columns[2]: ".1f"},
            fold=True,
        )

    def rescaling(self, difference: float) -> None:
        change = "less than one part in a billion" if difference < 1e-9 else f"a share of {difference:.0e}"
        self.say(f"With a thousand times the prey, the predator's path changes by {change}.")

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(
        self,
        refit: pp.Fit,
        test: pp.Comparison,
        interval: Interval,
        twins: Twins | None = None,
        tests: Tests | None = None,
        evened: Twins | None = None,
    ) -> None:
        """The written answer where it holds, and otherwise the plain one."""
        low, high = interval
        found = ceilings(twins or {})
        values = {**estimates(refit), "critical_delay": critical(refit)}
        values["power_ceiling"] = found.get(self.study.name, np.nan)
        if TOGETHER in found:
            values |= {f"power_ceiling[{label.lower()}]": ceiling for label, ceiling in found.items()}
        even = ceilings({**(twins or {}), **(evened or {})}).get(TOGETHER, np.nan)
        if self.written and twins and tests and (headline := self._headline(twins, tests, even)):
            details = f"""To the predator, a short delay looks like a little less crowding. Were the paper's models
                true, no test could find the delay more than {found[TOGETHER]:.0%} of the time at the noise that we
                estimate, or {even:.0%} with that noise split another way. Ours finds none, which is no evidence
                against it. {self._critical_delays_agree()}"""
            return self.announce(refit, headline, details, values)
        if test.corrected < 0.05:
            verdict = "and a feeding delay improves the fit by more than chance would"
        else:
            verdict = "but the data cannot show whether a feeding delay plays any part"
        limit = duration(self.study.max_delay)
        if np.isinf(low) and np.isinf(high):
            reach = f"The data cannot tell a delay of {limit} from none."
        else:
            longest = f"{limit} or more" if np.isinf(high) else duration(high)
            shortest = "none" if low <= 0 else duration(low)
            reach = f"The data allow anything from {shortest} to {longest}."
        if self.own and "delay" in at_limit(refit):
            verdict += f"; the delay ran to the limit of the search, {limit}, so raise max_delay"
        if values["power_ceiling"] < RELIABLE:
            reach += f""" Under {self.source}, the chance that any test finds the delay is at most
                {share(found[self.study.name])}."""
        details = f"Our best delay is {best_delay(refit)}. {reach} {self._critical_delays_agree()}"
        self.conclude(refit, "A cycle of predator and prey", verdict, details, values)

    def _headline(self, twins: Twins, tests: Tests, even: float) -> str:
        printed = self.study.table1.critical_delay
        agree = all(abs(printed[label] - critical(fit)) < 1 / 365 for label, fit in self.study.printed.items())
        return self.checked(
            """The paper's critical delays reproduce, but a model with no delay follows almost the same path as the
                paper's, so no test on surveys this noisy could be relied on to find the delay.""",
            holds=agree
            and self.shadowed(twins)
            and max(ceilings(twins)[TOGETHER], even) < RELIABLE
            and unproven(tests),
        )
