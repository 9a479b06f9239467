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
from support import calibration
from support.ode_crowding import drawing
from support.ode_crowding.mirrors import ShowMirrors, flipped
from support.predator_prey import plankton
from support.predator_prey.figures import ORBIT_ALT, search_outcome, span, unproven
from support.predator_prey.inputs import Fits, Study, Tests, Twins
from support.predator_prey.reading import SYMBOLS, at_limit, estimates

Signs = Mapping[tuple[str, str, str], Tests]  # by the way of testing, the rate, and the sign to be shown
PAPER_MAP = [
    ("Figure 1", "Biomass at age", "biomass.png"),
    ("Table 1", "Rates and thresholds", "rates.csv thresholds.csv"),
    ("Figure 2a–b", "Prey, predator and the data", "dynamics.png"),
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


class Show(ShowMirrors):
    def by_hand(self, root: complex) -> None:
        self.say(f"""The eigenvalues are {number(root.real, 2)} ± {abs(root.imag):.2f}i. That is a cycle of
            {2 * np.pi / abs(root.imag):.1f} years, which {"fades" if root.real < 0 else "grows"} by
            {abs(np.expm1(root.real)):.1%} a year.""")

    def rates(self, refits: Fits) -> None:
        def describe(fit: pp.Fit) -> dict[str, object]:
            rest = behaviour(fit.rates)
            return {"Sum of squares": fit.sse, "R²": fit.r_squared, "Equilibrium": rest, **search_outcome(fit)}

        caption = "Rates per year, in a form that does not depend on the prey's scale."
        self.rate_table(refits, lambda fit: dict(fit.estimates.drop("delay").rename(SYMBOLS)), caption)
        self.quality(self.compared({"printed": self.study.printed, "refit": refits}, describe))

    def thresholds(self) -> None:
        if not self.own:
            caption = "The paper's thresholds, recomputed from its rates."
            self.page.table(printed_thresholds(self.study), caption, name="thresholds")
            self.say(self._thresholds_agree())

    def _thresholds_agree(self) -> str:
        table = printed_thresholds(self.study)
        gap = (table["Recomputed threshold"] - table["Printed threshold"]).abs().max()
        return self.on_survey(f"The paper's thresholds come out to within {gap:.4f}.")

    def run_on(self, blow_up: int | None) -> None:
        self.say(
            f"""Our refit buys its closeness dearly. By {blow_up} it has grown without limit, so it is a curve
                through these years and not a model of a living stock. Keep that in mind when we read its signs."""
            if blow_up
            else "Run on for a century, our refit stays finite."
        )

    def crossing(self, model: pp.Fit, rate: str, thresholds: Mapping[str, float]) -> None:
        if rate not in thresholds:
            return self.say(f"With the other rates as they are, no value of ${rate}$ tips the balance.")
        fitted = getattr(model.rates, rate)
        values = {"Fitted": fitted, "Threshold": thresholds[rate], "Beyond": 2 * thresholds[rate] - fitted}
        models = {f"{title}, {rate} = {number(at)}": changed(model, **{rate: at}) for title, at in values.items()}
        self.page.figure(
            draw.scenarios(models, self.study.unit, years=60),
            f"{self.study.name} under {self.source}, with only {rate} changed.",
            alt=f"For three values of {rate}, {ORBIT_ALT}",
            name=f"crossing_{rate}",
        )
        first, _, last = (behaviour(moved.rates) for moved in models.values())
        if "no equilibrium" not in (first, last):
            self.say(f"The equilibrium is {first} at the fitted ${rate}$, and {last} beyond the threshold.")

    def crowding_slider(self, model: pp.Fit, thresholds: Mapping[str, float]) -> None:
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
        if not same_year:
            return self.left_out("weight")
        self.prey_against_food(models)
        table = pd.DataFrame({"Weight in the same year": same_year, "Weight a year later": later})
        self.page.table(
            table.map(lambda found: f"{number(found.r, 2)} ({p_value(found.one_sided())})").rename_axis("Series"),
            """Correlations of the modelled prey with weight. The p-values are one-sided and allow for smoothness,
                but each stands alone, with no correction for trying several.""",
            name="weight_correlations",
        )
        matching = [label for label, found in same_year.items() if found.one_sided() < 0.05]
        self.say(
            f"In the same year, the prey follows weight more closely than chance would have it {self.at(matching)}."
            if matching
            else "In the same year, the match is no closer than chance could give.",
        )

    def plankton(self, correlations: Mapping[str, Mapping[str, float]]) -> None:
        """Both papers' prey beside the surveyed plankton."""
        plankton.show(self, pd.DataFrame(correlations))

    def weight_gain(self, gain: pd.DataFrame) -> None:
        if self.own:
            return self.left_out()
        alt = "Three box plots of weight gain, one for each step in age."
        self.page.figure(drawing.weight_gain(gain), "A year's growth, 1990–2018.", alt=alt, name="weight_gain")
        self.say(
            f"From the youngest step to the oldest, the medians are {listed(map('{:.0%}'.format, gain.median()))}."
        )

    def lemmas(self, trials: Mapping[str, list[bool]]) -> None:
        rows = {lemma: (len(held), sum(held)) for lemma, held in trials.items()}
        self.page.table(
            pd.DataFrame.from_dict(
                rows, orient="index", columns=["Cases that it covers", "Cases in which it holds"]
            ),
            "The lemmas on simulated rates: a, b, c and d from 0.1 to 3, and e and h from −0.3 to 0.3.",
            name="lemmas",
        )

    def stability_map(self, model: pp.Fit, growth: pd.DataFrame, thresholds: Mapping[str, float]) -> None:
        self.page.figure(
            drawing.stability_map(growth, model.rates, thresholds, self.study.unit),
            f"""{self.study.name}: stability of the equilibrium, with a, b, c and d held at {self.source}. White,
                if any, is where there is no equilibrium.""",
            alt="The plane of e and h in a stable and an unstable region, with the model and its thresholds.",
            name="stability_map",
        )

    def signs(self, refits: Fits, signs: Signs) -> None:
        rows = {}
        for label, rate in product(refits, "eh"):
            best = refits[label].estimates[rate]
            test = signs["As fitted", rate, "negative" if best < 0 else "positive"][label]
            row = {} if self.own else {"Printed": self.study.printed[label].estimates[rate]}
            row |= {
                "Best fit": "at the limit" if rate in at_limit(refits[label]) else best,
                "Deviance of the other sign": test.deviance,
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
            fold=True,
        )
        fixed = [f"${rate}$ {self.at([label])}" for label, rate in table.index[table["Sign fixed"]]]
        firm = (table.filter(like="p, ") < 0.05).nunique(axis=1).max() == 1
        repeats = (
            "That holds however we set up the test." if firm else "But that depends on how the test is set up."
        )
        self.say(
            f"The data fix the sign of {listed(fixed)}." if fixed else "The data do not fix the sign of any rate.",
            repeats if len(table.filter(like="p, ").columns) > 1 else "",
        )

    def intervals(self, refit: pp.Fit, intervals: Mapping[str, tuple[float, float]]) -> None:
        rows = {
            SYMBOLS.get(rate, rate): (
                "at the limit" if rate in at_limit(refit) else refit.estimates[rate],
                span(interval, refit.bounds[rate]),
            )
            for rate, interval in intervals.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["Best fit", "95% interval"])
        caption = f"{self.study.name}: the best crowding rates, and those that the data allow."
        self.page.table(table.rename_axis("Rate"), caption, name="crowding_intervals", fold=True)

    def orbits(self, paths: Mapping[float, np.ndarray], drift: pd.Series) -> None:
        if not paths:
            return self.say("These rates have no such threshold in $h$, so there is nothing to draw.")
        self.page.figure(
            drawing.orbits(paths, self.study.unit),
            f"{self.study.name} at h = h*: three orbits, each drawn for 300 years.",
            alt="Orbits of predator against prey, one inside another.",
            name="orbits",
        )
        self.say(
            """On each orbit the prey peaks as high in the last century as in the first, to one part in 10,000. None
                drifts towards another, so this is a centre."""
            if (drift.abs() < 1e-4).all()
            else "With these rates, not every start is near enough to the equilibrium to circle it."
        )

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(
        self,
        refit: pp.Fit,
        blow_up: int | None,
        test: pp.Comparison,
        mirrors: Mapping[str, pp.Rates] | None = None,
        twins: Twins | None = None,
        tests: Tests | None = None,
    ) -> None:
        """The written answer where it holds, and otherwise the plain one."""
        values = {name: value for name, value in estimates(refit).items() if name != "delay"}
        if self.written and mirrors and twins and tests and (headline := self._headline(mirrors, twins, tests)):
            details = f"""Near the equilibrium, rates with those signs reversed give the fish the same spectrum.
                Whether there is any crowding is a fairer question, which we leave open because our test is weak:
                it would find the paper's crowding {calibration.rate("ode_crowding", "power"):.0%} of the time.
                {self._thresholds_agree()}"""
            return self.announce(refit, headline, details, values)
        if test.corrected < 0.05:
            verdict = "and crowding improves the fit by more than chance would"
        else:
            verdict = "but a noisy stock with no crowding at all could look the same"
        e, h = (
            "at the limit of the search" if rate in at_limit(refit) else f"= {number(refit.estimates[rate])}"
            for rate in "eh"
        )
        details = f"""Our best fit has $e/d$ {e} and $h$ {h}{f", and blows up by {blow_up}" if blow_up else ""}.
            Crowding can make the model's booms fade or grow, but never draws them to a size of their own.
            {self._thresholds_agree()}"""
        self.conclude(refit, "A cycle of predator and prey with crowding", verdict, details, values)

    def _headline(self, mirrors: Mapping[str, pp.Rates], twins: Twins, tests: Tests) -> str:
        table = printed_thresholds(self.study)
        agree = np.allclose(table["Recomputed threshold"], table["Printed threshold"], rtol=0, atol=0.0005)
        turned = flipped(self.study.printed, mirrors)
        return self.checked(
            """The paper's thresholds of stability reproduce, but three of its four negative crowding rates could
                be positive and leave the fish with much the same cycle.""",
            holds=agree
            and (sum(turned.values()), len(turned)) == (3, 4)
            and self.exposed(twins)
            and unproven(tests),
        )
