"""The figures and tables that the delay and the crowding chapter both show."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import listed, literal, number, p_value
from capelin_lib.plots import predator_prey as draw
from support.predator_prey.inputs import Fits, Study, Tests, Twins
from support.predator_prey.reading import SAME, SYMBOLS, at_limit, cautions, no_cycle, share
from support.showing import Showing
from support.units import amount, in_unit

TOGETHER = "Together"
ORBIT_ALT = "the modelled biomass against the data, and the orbit of predator against prey."


class ShowModel(Showing[Study]):
    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings

    @property
    def source(self) -> str:
        """Whose rates the paper's figures are drawn from."""
        return "the fitted rates" if self.own else "the paper's rates"

    @property
    def subject(self) -> str:
        """The series in focus, as a headline names it."""
        name = self.study.name
        return literal(name) if self.own else f"the biomass of capelin at {name.lower()}"

    def at(self, labels: Iterable[str]) -> str:
        """Where something holds: "at ages 1 and 3", "at every age", or "for ssb"."""
        labels = list(labels)
        if self.own:
            return f"for {listed(map(literal, labels))}"
        if len(labels) == len(self.study.stocks):
            return "at every age"
        return f"at age{'s' if len(labels) > 1 else ''} {listed(label.split()[1] for label in labels)}"

    def conclude(self, refit: pp.Fit, cycle: str, verdict: str, details: str, values: Mapping[str, float]) -> None:
        """The answer. The verdict and the details concern a cycle, so they are given only if there is one."""
        if headline := no_cycle(refit, self.subject):
            details = f"""The curve explains {share(refit.r_squared)} of the variance, but its rates and the tests
                below say nothing about a predator and its prey."""
        else:
            headline = f"{cycle} accounts for {share(refit.r_squared)} of the swings in {self.subject}, {verdict}."
            period, years = refit.period, len(refit.fitted)
            few = ", and the record is too short to show it come round three times" if years < 2.5 * period else ""
            details = f"The fitted cycle takes about {period:.1f} years{few}. {details}"
        self.announce(refit, headline, f"{details} {cautions(refit)}", values)

    def announce(self, refit: pp.Fit, headline: str, details: str, values: Mapping[str, float]) -> None:
        values = {**values, "sse": refit.sse, "r_squared": refit.r_squared}
        self.page.answer(headline, " ".join(details.split()), values=values)

    def biomass(self) -> None:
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
        series = study.series
        self.say(
            self.on_survey("""The predator here is capelin of one age, as counted by the
                [autumn survey](survey_data.py). The paper fits ages 1, 2 and 3 separately, from the recovery around
                1990 to 2018, and leaves out age 4 as too scarce to measure well. Our tables cover all three ages,
                and our figures follow one."""),
            f"""In the years that we fit, {self.subject} ranges from {number(series.min(), 2)} in
                {series.idxmin()} to {amount(series.max(), self.study.unit)} in {series.idxmax()}.""",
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
        """The printed and the refitted rates. A row names any of its values that is only a limit of the search."""

        def row(fit: pp.Fit) -> dict[str, object]:
            return {**describe(fit), "At a limit": listed((SYMBOLS.get(n, n) for n in at_limit(fit)), empty="–")}

        stopped = any(map(at_limit, refits.values()))
        table = self.compared({"printed": self.study.printed, "refit": refits}, row if stopped else describe)
        warning = " A value at a limit of the search is no estimate." if stopped else ""
        self.page.table(table, caption + warning, name="rates")

    def quality(self, table: pd.DataFrame) -> None:
        caption = """How well each set of rates fits. R² is the share of the variance explained. A rate on a bound
            has fallen to zero, or run into a limit of the search that is ours and not the data's."""
        self.page.table(table, caption, name="fits", digits={"Sum of squares": 4, "R²": 2})

    def dynamics(self, model: pp.Fit, refit: pp.Fit) -> None:
        self.page.figure(
            draw.dynamics(model, refit, self.study.unit),
            f"{self.study.name}: prey and predator under {self.source}, and the fit to the data.",
            alt="Left, modelled prey and predator through time. Right, the modelled predator among the data.",
            name="dynamics",
        )
        miss = (model.observed - model.fitted).abs()
        self.say(
            f"With {self.source} the model explains {share(model.r_squared)} of the variance.",
            f"It is furthest off in {miss.idxmax()}, by {amount(miss.max(), self.study.unit)}.",
            self.on_survey(f"Our refit explains {refit.r_squared:.0%}."),
        )

    def yardstick(self, models: Fits, waves: Mapping[str, float]) -> None:
        rows = {label: (fit.r_squared, waves[label]) for label, fit in models.items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["The model", "The best sine wave"])
        caption = f"R² under {self.source}, beside that of a plain wave."
        self.page.table(table.rename_axis("Series"), caption, name="yardstick", digits=".2f")
        ahead = [label for label, (model, wave) in rows.items() if model > wave + SAME]
        behind = [label for label, (model, wave) in rows.items() if wave > model + SAME]
        level = [label for label in rows if label not in ahead + behind]
        self.say(
            f"The model does better than the wave {self.at(ahead)}." if ahead else "",
            f"The wave does better {self.at(behind)}." if behind else "",
            f"The two do about the same {self.at(level)}." if level else "",
        )

    def chance(self, test: pp.Comparison, lacking: str, usual: float) -> None:
        """The deviances of simulated stocks that lack something, against the real one and the usual cut-off."""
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
        """A test's p-values under each way of setting it up."""
        table = pd.DataFrame(tests).map(lambda test: test.corrected).rename_axis("Series")
        together = " They are corrected for being tried together." if len(table) > 1 else ""
        self.page.table(table, f"The p-values of the test for {what}.{together}", name=name, digits=2, fold=True)
        found = {way: list(table.index[table[way] < 0.05]) for way in table}
        if not any(found.values()):
            start = "However we set up the test, the" if len(found) > 1 else "The"
            return self.say(f"{start} evidence for {what} is no more than chance would give.")
        for way, labels in found.items():
            outcome = f"evidence for {what} {self.at(labels)}" if labels else "no more than chance would give"
            self.say(f"*{way}:* {outcome}.")

    def prey_against_food(self, models: Fits) -> None:
        self.page.figure(
            draw.prey_against(models, self.study.food, self.study.food_name),
            f"{self.study.food_name}, beside the prey under {self.source}. Both are standardised.",
            alt="The modelled prey as a smooth curve, and the comparison series as dots.",
            name="prey",
        )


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
