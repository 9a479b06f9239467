"""The crowding chapter's results as figures, tables and sentences."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from capelin_lib import predator_prey as pp
from capelin_lib.cycles import Correlation
from capelin_lib.page import listed, number, p_value
from capelin_lib.plots import predator_prey as draw
from support import calibration, limits
from support.ode_crowding import drawing
from support.ode_crowding.mirrors import Mirrors, ShowMirrors, flipped
from support.predator_prey import plankton
from support.predator_prey.figures import (
    NO_ESTIMATE,
    ORBIT_ALT,
    evidence,
    explained,
    fate,
    search_outcome,
    span,
    unproven,
)
from support.predator_prey.inputs import Fits, Study, Tests, Twins
from support.predator_prey.reading import SYMBOLS, at_limit, estimates, summary

Signs = Mapping[tuple[str, str, str], Tests]  # by the way of testing, the rate, and the sign to be shown
Intervals = Mapping[str, tuple[float, float]]
PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates and thresholds", "printed_rates.csv thresholds.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "opening.png"),
    ("Figures 2c and A.1", "The prey against mean weight", "prey.png"),
    ("Figure 3", "The fitted h, its threshold, and a value beyond", "crossing_h.png"),
    ("Figure 4", "A year's gain in weight", "weight_gain.png"),
]


def behaviour(rates: pp.Rates) -> str:
    if not pp.coexists(rates):
        return "no equilibrium"
    return "stable" if pp.characteristic_roots(rates)[0].real < 0 else "unstable"


def changed(model: pp.Fit, **rates: float) -> pp.Fit:
    return replace(model, rates=replace(model.rates, **rates))


def printed_thresholds(study: Study) -> pd.DataFrame:
    """Each threshold that the paper prints, beside the one that its rates give."""
    rows = []
    for label, fit in study.printed.items():
        row, ours = study.table1.to_dict("index")[label], pp.crowding_thresholds(fit.rates)
        rows += [(row["age"], rate, row[rate], row[f"{rate}_critical"], ours[rate]) for rate in "eh"]
    columns = ["Age", "Rate", "Printed value", "Printed threshold", "Recomputed threshold"]
    return pd.DataFrame(rows, columns=columns).dropna().reset_index(drop=True)


def plane(rates: pp.Rates, thresholds: Mapping[str, float]) -> list[np.ndarray]:
    """Values of e and of h that take in the model and its thresholds, with room to spare."""
    reaches = [
        2.5 * max(abs(getattr(rates, rate)), abs(thresholds.get(rate, 0)))
        or 0.1 * getattr(rates, {"e": "d", "h": "b"}[rate])
        for rate in "eh"
    ]
    return [np.linspace(-reach, reach, 70) for reach in reaches]


def crowding_rates(refit: pp.Fit, intervals: Intervals) -> dict[str, tuple[float, str]]:
    """The best e/d and h, each with its interval if there is one."""
    return {
        SYMBOLS.get(rate, rate): (
            estimates(refit)[rate],
            span(intervals[rate], refit.bounds[rate]) if intervals and not at_limit(refit) else "",
        )
        for rate in "eh"
    }


class Show(ShowMirrors):
    def by_hand(self, root: complex) -> None:
        """Say what an eigenvalue means: the cycle's period, and how fast it fades or grows."""
        self.say(f"""The eigenvalues are {number(root.real, 2)} ± {abs(root.imag):.2f}i. That is a cycle of
            {2 * np.pi / abs(root.imag):.1f} years, which {"fades" if root.real < 0 else "grows"} by
            {abs(np.expm1(root.real)):.1%} a year.""")

    def rates(self, refits: Fits) -> None:
        """Tabulate the printed and refitted rates, as ``tables["rates"]``, and their fit, as ``tables["fits"]``."""

        def describe(fit: pp.Fit) -> dict[str, object]:
            rest = "" if at_limit(fit) else behaviour(fit.rates)
            return {"Sum of squares": fit.sse, "R²": fit.r_squared, "Equilibrium": rest, **search_outcome(fit)}

        caption = "Rates per year, in a form that does not depend on the prey's scale."
        self.rate_table(refits, lambda fit: dict(estimates(fit).drop("delay").rename(SYMBOLS)), caption)
        self.quality(self.compared({"printed": self.study.printed, "refit": refits}, describe))
        if self.written:
            rates = {label: fit.rates for label, fit in refits.items()}
            self.finding(
                f"""Our refits explain {explained(refits)} of the variance, and three of the paper's four negative
                    rates come out positive. At age 1 the two fits are all but equally good, which is a first hint
                    that the data do not choose the signs.""",
                holds=self._three_turn(rates)
                and rates["Age 1"].h > 0
                and abs(refits["Age 1"].r_squared - self.study.printed["Age 1"].r_squared) < 0.02,
            )

    def thresholds(self) -> None:
        """Set the paper's thresholds beside those that its rates give, as ``tables["thresholds"]``."""
        if not self.own:
            caption = "The paper's thresholds, recomputed from its rates."
            self.page.table(printed_thresholds(self.study), caption, name="thresholds")
            self.finding(
                f"""**All four thresholds come out as printed**, to within {self._gap():.4f}. At ages 1 and 2 the
                    rate lies above its threshold, so booms fade. At age 3 both lie below, and booms grow.""",
                holds=self._gap() < 0.0005
                and list(map(fate, self.study.printed.values())) == ["booms fade", "booms fade", "booms grow"],
            )

    def _gap(self) -> float:
        table = printed_thresholds(self.study)
        return (table["Recomputed threshold"] - table["Printed threshold"]).abs().max()

    def run_on(self, refit: pp.Fit, blow_up: int | None) -> None:
        """Say whether our fit blows up when it is run on, and by which year."""
        if self.withheld(refit):
            return
        written = self.checked(
            f"""By {blow_up} our refit at age 3 has grown without limit. It is a curve through these years, and no
                model of a living stock, so its closer fit is no mark against the paper's rates.""",
            holds=blow_up,
        )
        self.say(written or (f"Our fit blows up by {blow_up}." if blow_up else "Our fit stays finite."))

    def crossing(self, model: pp.Fit, rate: str, thresholds: Mapping[str, float]) -> None:
        """Draw the model across a rate's threshold, as ``figures["crossing_h"]`` or ``figures["crossing_e"]``."""
        if self.withheld(model):
            return None
        if rate not in thresholds:
            return self.say(f"With the other rates as they are, no value of ${rate}$ tips the balance.")
        fitted = getattr(model.rates, rate)
        values = {"Fitted": fitted, "Threshold": thresholds[rate], "Beyond": 2 * thresholds[rate] - fitted}
        models = {f"{title}, {rate} = {number(at)}": changed(model, **{rate: at}) for title, at in values.items()}
        self.page.figure(
            draw.scenarios(
                {f"{title}: {fate(fit)}": fit for title, fit in models.items()}, self.study.unit, years=60
            ),
            f"{self.study.name} under {self.source}, with only {rate} changed.",
            alt=f"For three values of {rate}, {ORBIT_ALT}",
            name=f"crossing_{rate}",
        )
        self.finding(
            f"""Raising ${rate}$ turns growing booms into fading ones, just as the paper says. A crowd that hurts
                steadies the stock, and one that helps unsettles it.""",
            holds=list(map(fate, models.values())) == ["booms grow", "booms persist", "booms fade"],
        )

    def crowding_slider(self, model: pp.Fit, thresholds: Mapping[str, float]) -> None:
        """Draw the model behind a slider for h. The frame in view is ``figures["slider"]``."""
        if self.withheld(model):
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
            caption=f"{self.study.name} under {self.source}, at any h. {tipping}",
            alt=ORBIT_ALT.capitalize(),
            name="slider",
        )

    def weight(self, models: Fits, same_year: Mapping[str, Correlation], later: Mapping[str, Correlation]) -> None:
        """Set the prey against mean weight, as ``figures["prey"]`` and ``tables["weight_correlations"]``."""
        if not same_year:
            return self.left_out("weight")
        if self.withheld(*models.values()):
            return None
        self.prey_against_food(models)
        table = pd.DataFrame({"Weight in the same year": same_year, "Weight a year later": later})
        self.page.table(
            table.map(lambda found: f"{number(found.r, 2)} ({p_value(found.one_sided())})").rename_axis("Series"),
            """Correlations of the modelled prey with weight. The p-values are one-sided and allow for smoothness,
                but each stands alone, with no correction for trying several.""",
            name="weight_correlations",
        )

    def weight_match(self, same_year: Mapping[str, Correlation]) -> None:
        """Say what to make of the correlations with weight, which allow for cycling."""
        if not self.written:
            return
        r, p = [found.r for found in same_year.values()], same_year[self.study.name].one_sided()
        self.finding(
            f"""As the paper says, the match improves with age, up to a correlation of {r[-1]:.2f} at age 3. That is
                suggestive, but three cycles are few: two unrelated series as smooth as these would match as well
                about {p:.0%} of the time, which narrowly misses the usual 5%.""",
            holds=r[0] > 0 and r == sorted(r) and 0.05 < p < 0.1,
        )

    def plankton(self, correlations: Mapping[str, Mapping[str, float]]) -> None:
        """Set both papers' prey beside the plankton, as ``figures["plankton"]`` and ``tables["plankton"]``."""
        plankton.show(self, pd.DataFrame(correlations))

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
        rows = {lemma: (len(held), sum(held)) for lemma, held in trials.items()}
        self.page.table(
            pd.DataFrame.from_dict(
                rows, orient="index", columns=["Cases that it covers", "Cases in which it holds"]
            ),
            "The lemmas on simulated rates: a, b, c and d from 0.1 to 3, and e and h from −0.3 to 0.3.",
            name="lemmas",
            fold=self.written,
        )
        self.finding(
            f"**All three lemmas hold**, in every one of {sum(map(len, trials.values())):,} trials.",
            holds=all(0 < cases == held for cases, held in rows.values()),
        )

    def stability_map(self, model: pp.Fit, growth: pd.DataFrame, thresholds: Mapping[str, float]) -> None:
        """Draw where in the plane of e and h the equilibrium is stable, as ``figures["stability_map"]``."""
        if self.withheld(model):
            return
        self.page.figure(
            drawing.stability_map(growth, model.rates, thresholds, self.study.unit),
            f"""{self.study.name}: stability of the equilibrium, with a, b, c and d held at {self.source}. White,
                if any, is where there is no equilibrium.""",
            alt="The plane of e and h in a stable and an unstable region, with the model and its thresholds.",
            name="stability_map",
        )

    def signs(self, refits: Fits, signs: Signs) -> None:
        """Tabulate the tests of the sign of each crowding rate, as ``tables["signs"]``."""
        rows = {}
        for label, rate in product(refits, "eh"):
            best = refits[label].estimates[rate]
            test = signs["As fitted", rate, "negative" if best < 0 else "positive"][label]
            row = {} if self.own else {"Printed": self.study.printed[label].estimates[rate]}
            row |= {
                "Best fit": estimates(refits[label])[rate],
                "Deviance of the other sign": np.nan if at_limit(refits[label]) else test.deviance,
            }
            for way in dict.fromkeys(way for way, _, _ in signs):
                either = 2 * min(signs[way, rate, sign][label].corrected for sign in ("negative", "positive"))
                row[f"p, {way.lower()}"] = min(either, 1.0)
            rows[label, rate] = row | {"Sign fixed": row["p, as fitted"] < 0.05}
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rate"])
        caption = """Can either sign be ruled out? e is per unit of d. The p-values are corrected for all the rates
            and both signs."""
        self.page.table(
            table,
            caption,
            name="signs",
            digits={column: 3 if column in ("Printed", "Best fit") else 2 for column in table},
        )
        self.finding("The data do not fix the sign of any rate.", holds=not table["Sign fixed"].any())

    def intervals(self, refit: pp.Fit, intervals: Intervals) -> None:
        """Tabulate the best crowding rates and their 95% intervals, as ``tables["crowding_intervals"]``."""
        table = pd.DataFrame(crowding_rates(refit, intervals), ["Best fit", "95% interval"]).T
        caption = f"{self.study.name}: the best crowding rates, and those that the data allow."
        caption += f" {limits.BLANK}" if at_limit(refit) else ""
        self.page.table(table.rename_axis("Rate"), caption, name="crowding_intervals")

    def orbits(self, model: pp.Fit, paths: Mapping[float, np.ndarray], drift: pd.Series) -> None:
        """Draw three orbits at the threshold of h, as ``figures["orbits"]``."""
        if self.withheld(model):
            return None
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

    def learned(self, trials: Mapping[str, list[bool]], mirrors: Mirrors, twins: Twins) -> None:
        """Say the lessons that are about this paper."""
        if self.written:
            self.lessons(
                self.checked(
                    f"""**The paper's thresholds and lemmas reproduce**, and its rates explain
                        {explained(self.study.printed)} of the variance at ages 1, 2 and 3.""",
                    holds=self._gap() < 0.0005 and all(map(all, trials.values())),
                ),
                self.checked(
                    """**The fish alone can hardly say whose crowd helps.** The mirror turns three of the paper's
                        four negative rates positive. Whether there is any crowding is open for another reason:
                        our test is weak, and a better one might settle it.""",
                    holds=self._three_turn(mirrors) and self.exposed(twins),
                ),
            )

    def _three_turn(self, mirrors: Mirrors) -> bool:
        return sorted(flipped(self.study.printed, mirrors).values()) == [False, True, True, True]

    def answer(
        self,
        refit: pp.Fit,
        blow_up: int | None,
        test: pp.Comparison,
        mirrors: Mirrors | None = None,
        twins: Twins | None = None,
        tests: Tests | None = None,
        intervals: Intervals | None = None,
    ) -> None:
        """Give the written answer where it holds, and otherwise the plain one, as ``tables["findings"]``."""
        values = {name: value for name, value in summary(refit).items() if name != "delay"}
        if self.written and mirrors and twins and tests and self._brief(mirrors, twins, tests, values):
            return
        rates = zip(("prey", "predator"), crowding_rates(refit, intervals or {}).items(), strict=True)
        rows = {
            f"Crowding of the {whose}, {rate}": NO_ESTIMATE if at_limit(refit) else (number(best, 2), interval, "")
            for whose, (rate, (best, interval)) in rates
        }
        warning = f"Run on, our fit blows up by {blow_up}." if blow_up and not at_limit(refit) else ""
        self.plain_answer(refit, rows | {"Evidence for crowding": evidence(test)}, warning, values)

    def _brief(self, mirrors: Mirrors, twins: Twins, tests: Tests, values: Mapping[str, float]) -> bool:
        return self.in_brief(
            """The paper's thresholds and lemmas reproduce, and its model follows the capelin's booms. Whether a
                crowd helps or hurts stays open, because models that disagree about it give the fish much the same
                cycle.""",
            claims="""Food regulates capelin, most clearly at age 3, and so does crowding. A crowd of fish or of
                prey can help as well as hurt, and past a threshold the booms grow instead of fading. The authors do
                not claim to explain the collapses.""",
            reproduces=f"""The paper's mathematics: three lemmas, and four thresholds at which the booms
                begin to grow. The printed rates explain {explained(self.study.printed)} of the variance in biomass
                at ages 1, 2 and 3. The inferred prey matches the fish's weight best at age 3.""",
            stays_open="""Which crowds help: the paper finds four that do, but three could hurt instead, with much
                the same cycle. Whether there is crowding at all: our test is too weak to find it. And whether prey
                matches weight by more than chance.""",
            holds=self.reproduced("._threshold_.|._stabilises|lemma_.|replicates_data|weight_by_age")
            and not self.reproduced("weight")
            and self._three_turn(mirrors)
            and self.exposed(twins)
            and calibration.rate("ode_crowding", "power") < 0.2
            and unproven(tests),
            values=values,
        )
