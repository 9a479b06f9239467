"""The figures and tables that the delay and the crowding chapter both show."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import listed, literal, number, p_value
from capelin_lib.plots import predator_prey as draw
from support import limits
from support.predator_prey import drawing
from support.predator_prey.inputs import Fits, Study, Tests, Twins
from support.predator_prey.reading import SYMBOLS, at_limit, cautions, no_cycle, no_estimate, share
from support.showing import Showing, Values
from support.units import in_unit

TOGETHER = "Together"
NO_ESTIMATE = "", "", "no estimate"  # as a row of the plain answer
RELIABLE = 0.8  # the power that is usually asked of a study
ORBIT_ALT = "the modelled biomass against the data, and the orbit of predator against prey."


class ShowModel(Showing[Study]):
    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings and self.study.as_written

    @property
    def source(self) -> str:
        """Whose rates the paper's figures are drawn from."""
        return "the fitted rates" if self.own else "the paper's rates"

    @property
    def subject(self) -> str:
        """The series in focus, as a headline names it."""
        name = self.study.name
        return literal(name) if self.own else f"the biomass of capelin at {name.lower()}"

    def reproduced(self, ids: str) -> bool:
        """Whether the recorded claims whose ids match this pattern are all reproduced."""
        rows = self.page.claims.table()
        return set(rows.verdict[rows.id.str.fullmatch(rf"\w+\.({ids})")]) == {"reproduced"}

    def withheld(self, *models: pp.Fit) -> bool:
        """Whether a step rests on a fit that ended on a limit of its search. If so, say that it is left out."""
        if stopped := any(map(at_limit, models)):
            self.say("*Left out: this step needs estimates, and the fit ended on a limit of its search.*")
        return stopped

    def plain_answer(self, refit: pp.Fit, rows: Mapping[str, tuple], warning: str, values: Values) -> None:
        """Answer with rows of estimate, interval and remark, if there is a cycle, as ``tables["findings"]``."""
        if sentence := no_cycle(refit, self.subject):
            rows, warning = {}, "The rates and the tests below say nothing about a predator and its prey."
        else:
            sentence = f"Our fitted cycle explains {share(refit.r_squared)} of the variance in {self.subject}."
            few = "seen fewer than three times" if len(refit.fitted) < 2.5 * refit.period else ""
            rows = {"Period": NO_ESTIMATE if at_limit(refit) else (f"{refit.period:.1f} years", "", few), **rows}
        table = pd.DataFrame(
            {"Variance explained": (share(refit.r_squared), "", ""), **rows}, ["Estimate", "95% interval", "Remark"]
        )
        self.plainly(sentence, table.T.rename_axis("Finding"), warning, cautions(refit), values=values)

    def lessons(self, *points: str) -> None:
        """A list of those `checked` points that are not empty."""
        if any(points):
            self.page.say("\n".join(f"- {point}" for point in points if point))

    def opening(self, model: pp.Fit) -> None:
        """Draw the paper's main figure, or the same for a reader's stock, as ``figures["opening"]``."""
        name = self.study.name
        if at_limit(model):
            figure = drawing.fish(model, f"{name}: the closest curve within the search", self.study.unit)
            alt = "The modelled biomass among the data."
            return self.page.figure(figure, no_estimate(model).replace("`", ""), alt=alt, name="opening")
        title = (
            f"{name}: the data and the model" if self.own else f"Capelin at {name.lower()}, and the paper's model"
        )
        caption = (
            f"{name} under {self.source}."
            if self.own
            else """After the paper's Figure 2a–b, from its
            printed rates. The fish are Barents Sea capelin, in millions of tonnes (Mt). In the model, each boom
            follows a peak in their food, and eats it down."""
        )
        alt = "Above, the modelled biomass among the data. Below, the modelled prey."
        figure = drawing.fish_and_prey(model, title, self.study.unit)
        return self.page.figure(figure, caption, alt=alt, name="opening")

    def biomass(self) -> None:
        """Draw the series to be explained, as ``figures["biomass"]``."""
        study = self.study
        figure, axes = plots.panels(height=2.8)
        if study.sea:
            plots.shade(axes, pd.Series(True, study.series.index), label="Years fitted")
            plots.by_age(axes, study.sea.biomass[[1, 2, 3, 4]])
            caption = "Capelin biomass at age in the autumn survey."
        else:
            plots.observed(axes, study.series, label=study.name)
            caption = f"The series to be explained: {study.name}."
        axes.set(xlabel="Year", ylabel=in_unit("Biomass", study.unit), ylim=0)
        plots.legend(figure, columns=5)
        self.page.figure(figure, caption, alt="Biomass against year.", name="biomass")
        self.say(
            self.on_survey("""The predator is capelin of one age, as counted by the [autumn survey](survey_data.py).
                The paper fits ages 1, 2 and 3 separately, from the recovery around 1990 to 2018, and leaves out
                age 4 as too scarce to measure well.""")
        )

    def printed(self) -> None:
        """Show the paper's rates and their fit, as ``tables["printed_rates"]`` and ``figures["three_ages"]``."""
        if self.own:
            return self.left_out()
        names = {**{rate: rate for rate in "abcdeh"}, "prey0": "x₀", "delay": "τ (years)"}
        table = self.study.table1.filter(list(names)).rename(columns=names)
        self.page.table(table, "The paper's rates, per year (its Table 1).", name="printed_rates", digits="g")
        self.page.figure(
            drawing.fits(self.study.printed, self.study.unit),
            "The printed rates against the survey at all three ages, with nothing refitted.",
            alt="For each age, the modelled biomass among the data.",
            name="three_ages",
        )

    def compared(self, kinds: Mapping[str, Fits], describe: Callable[[pp.Fit], Mapping]) -> pd.DataFrame:
        """A table with a row for each series under each kind of rates that there is."""
        rows = {}
        for label in self.study.stocks:
            for kind, fits in kinds.items():
                if label in fits:
                    rows[label, kind] = describe(fits[label])
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rates"])

    def rate_table(self, refits: Fits, describe: Callable[[pp.Fit], Mapping], caption: str) -> None:
        """Tabulate printed and refitted rates, naming any at a limit of the search, as ``tables["rates"]``."""

        def row(fit: pp.Fit) -> dict[str, object]:
            return {**describe(fit), "At a limit": listed(at_limit(fit), empty="–")}

        stopped = any(map(at_limit, refits.values()))
        table = self.compared({"printed": self.study.printed, "refit": refits}, row if stopped else describe)
        warning = f" {limits.BLANK}" if stopped else ""
        self.page.table(table, caption + warning, name="rates", fold=not self.own)

    def quality(self, table: pd.DataFrame) -> None:
        """Show how well each set of rates fits, as ``tables["fits"]``."""
        caption = """How well each set of rates fits. R² is the share of the variance explained. A rate on a bound
            has fallen to zero, or run into a limit of the search that is ours and not the data's."""
        self.page.table(table, caption, name="fits", digits={"Sum of squares": 4, "R²": 2}, fold=True)

    def dynamics(self, model: pp.Fit, refit: pp.Fit) -> None:
        """Draw a model's prey and predator, and it and our refit among the data, as ``figures["dynamics"]``."""
        if self.withheld(model):
            return
        self.page.figure(
            draw.dynamics(model, model if at_limit(refit) else refit, self.study.unit),
            f"{self.study.name}: prey and predator under {self.source}, and the fit to the data.",
            alt="Left, modelled prey and predator through time. Right, the modelled predator among the data.",
            name="dynamics",
        )

    def yardstick(self, models: Fits, waves: Mapping[str, float]) -> None:
        """Set each model's R² beside that of the best sine wave, as ``tables["yardstick"]``."""
        rows = {label: (fit.r_squared, waves[label]) for label, fit in models.items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["The model", "The best sine wave"])
        caption = f"R² under {self.source}, beside that of a plain wave."
        self.page.table(table.rename_axis("Series"), caption, name="yardstick", digits=".2f", fold=self.written)
        ours, wave = table.to_numpy().T
        self.finding(
            f"""**The printed rates explain {shares(ours)} of the variance**, where the best wave explains
                {shares(wave)}. So at ages 1 and 2 the model does far better than a plain cycle. Age 3, which the
                paper draws, is its hardest case, and there a wave does as well.""",
            holds=(ours - wave)[:2].min() > 0.15 and ours.argmin() == 2 and abs(ours - wave)[2] < 0.05,
        )

    def chance(self, test: pp.Comparison, lacking: str, usual: float) -> None:
        """Draw the deviances of simulated stocks against the real one, as ``figures["chance"]``."""
        if not len(test.simulated):
            return self.say(
                f"Without {lacking} the model blows up or dies out, so we cannot test it."
                if test.deviance > 0
                else f"The fit without {lacking} is as good as any, so there is nothing for chance to explain."
            )
        figure, axes = plots.panels(height=2.5)
        top = 1.2 * max(test.deviance, usual, np.quantile(test.simulated, 0.9, method="lower"))
        top = min(top, 200)
        axes.hist(
            test.simulated.clip(max=top), np.linspace(0, top, 25), color=plots.OTHER, label="Simulated stocks"
        )
        axes.axvline(min(test.deviance, top), color=plots.DATA, label="The data")
        axes.axvline(usual, color=plots.MUTED, linestyle="--", label=f"The usual limit, {usual:.2f}")
        axes.set(xlabel="Deviance", ylabel="Stocks")
        plots.legend(figure)
        caption = f"""{self.study.name}: what {lacking} seems to be worth in {len(test.simulated)} simulated stocks
            that have none. The last bar holds all the larger values."""
        self.page.figure(figure, caption, alt="A histogram of deviances, with the data's marked.", name="chance")
        self.say(f"""We estimate the noise, on a log scale, at {test.survey_noise:.2f} in the survey and
            {test.stock_noise:.2f} a year in the stock. The usual limit would find {lacking} in
            {(test.simulated > usual).mean():.0%} of these stocks. The data's deviance is {test.deviance:.1f}, which
            gives {p_value(test.p)} for this series alone.""")

    def survival(self, tests: Mapping[str, Tests], what: str, name: str) -> None:
        """Tabulate a test's p-values under each way of setting it up, as ``tables[name]``."""
        table = pd.DataFrame(tests).map(lambda test: test.corrected).rename_axis("Series")
        together = " They are corrected for being tried together." if len(table) > 1 else ""
        caption = f"The p-values of the test for {what}.{together}"
        self.page.table(table, caption, name=name, digits=2)
        self.finding(
            f"However we set up the test, the evidence for {what} is no more than chance would give.",
            holds=table.min(axis=None) >= 0.05,
        )

    def prey_against_food(self, models: Fits) -> None:
        """Draw the modelled prey beside the measure of food, as ``figures["prey"]``."""
        self.page.figure(
            draw.prey_against(models, self.study.food, self.study.food_name),
            f"{self.study.food_name}, beside the prey under {self.source}. Both are standardised.",
            alt="The modelled prey as a smooth curve, and the comparison series as dots.",
            name="prey",
        )


def shares(values: Iterable[float]) -> str:
    return listed(map(share, values))


def explained(fits: Fits) -> str:
    return shares(fit.r_squared for fit in fits.values())


def fate(model: pp.Fit) -> str:
    """What becomes of a small boom."""
    if not pp.coexists(model.rates):
        return "no equilibrium"
    growth = pp.characteristic_roots(model.rates, model.delay)[0].real
    return "booms persist" if abs(growth) < 1e-8 else "booms fade" if growth < 0 else "booms grow"


def evidence(test: pp.Comparison) -> tuple[str, str, str]:
    """A test as a row of the plain answer."""
    return p_value(test.corrected), "", "more than chance" if test.corrected < 0.05 else "not shown"


def ceilings(twins: Twins) -> dict[str, float]:
    """The ceiling on power for each series, and for all of them together if there are several."""
    found = {label: pp.power_ceiling(twin) for label, twin in twins.items()}
    return found | ({TOGETHER: pp.power_ceiling(*twins.values())} if len(twins) > 1 else {})


def unproven(tests: Tests) -> bool:
    """Whether the test finds nothing in any series."""
    return all(test.corrected >= 0.05 for test in tests.values())


def search_outcome(fit: pp.Fit) -> dict[str, object]:
    on_bound = [SYMBOLS.get(name, name) for name in fit.on_bound]
    return {"Converged": fit.converged, "On a bound": listed(on_bound, empty="–")}


def span(interval: tuple[float, float], tried: tuple[float, float]) -> str:
    """An interval in words. An open end is given as the last value tried."""
    low, high = (number(float(end), 2) for end in np.clip(interval, *tried))
    if np.isinf(interval).all():
        return f"{low} to {high} (all that we searched)"
    below, above = (" (the limit of the search)" if np.isinf(end) else "" for end in interval)
    return f"{low}{below} to {high}{above}"
