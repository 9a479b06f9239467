"""The figures, tables and wording that the delay and the crowding chapter share.

Each chapter's `Show` names as its own methods those of these functions that its notebook calls.
"""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from capelin_lib import plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import listed, literal, number, p_value
from capelin_lib.plots import predator_prey as draw
from support import limits, since
from support.predator_prey import drawing
from support.predator_prey.analysis import MODEL_LATER, SYMBOLS, WAVE_LATER, after_start, at_limit, fate
from support.predator_prey.inputs import Fits, Interval, Study, Tests
from support.showing import Showing
from support.units import in_unit

ORBIT_ALT = "the modelled biomass against the data, and the orbit of predator against prey."


def written(show: Showing[Study]) -> bool:
    """Whether this is the run that the findings were written about."""
    return show.study.origin == "survey" and show.study.paper_settings and show.study.as_written


def opening(show: Showing[Study], model: pp.Fit) -> None:
    """Draw the paper's main figure, or the same for a reader's stock, as ``figures["opening"]``."""
    name = show.study.name
    if at_limit(model):
        figure = drawing.fits({f"{name}: the closest curve within the search": model}, show.study.unit, height=2.9)
        alt = "The modelled biomass among the data."
        return show.page.figure(figure, no_estimate(model).replace("`", ""), alt=alt, name="opening")
    if show.own:
        title, caption = f"{name}: the data and the model", f"{name} under {show.study.source}."
    else:
        title = f"Capelin at {name.lower()}, and the paper's model"
        caption = """After the paper's Figure 2a–b, from its printed rates. The fish are Barents Sea capelin, in
            millions of tonnes (Mt). In the model, each boom follows a peak in their food, and eats it down."""
    alt = "Above, the modelled biomass among the data. Below, the modelled prey."
    figure = drawing.fish_and_prey(model, title, show.study.unit)
    show.page.figure(figure, caption, alt=alt, name="opening")


def biomass(show: Showing[Study]) -> None:
    """Draw the series to be explained, as ``figures["biomass"]``."""
    study = show.study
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
    show.page.figure(figure, caption, alt="Biomass against year.", name="biomass")
    show.say(
        show.on_survey("""The predator is capelin of one age, as counted by the [autumn survey](survey_data.py).
            The paper fits ages 1, 2 and 3 separately, from the recovery around 1990 to 2018, and leaves out
            age 4 as too scarce to measure well.""")
    )


def printed(show: Showing[Study]) -> None:
    """Show the paper's rates and their fit, as ``tables["printed_rates"]`` and ``figures["three_ages"]``."""
    if show.own:
        return show.left_out()
    names = {**{rate: rate for rate in "abcdeh"}, "prey0": "x₀", "delay": "τ (years)"}
    table = show.study.table1.filter(list(names)).rename(columns=names)
    show.page.table(table, "The paper's rates, per year (its Table 1).", name="printed_rates", digits="g")
    models = show.study.printed.items()
    titled = {
        f"{label}: {share(after_start(fit).r_squared)} of the variance explained": fit for label, fit in models
    }
    caption = """The printed rates against the survey at all three ages, with nothing refitted. The shares leave out
        the first year, from which the model starts."""
    alt = "For each age, the modelled biomass among the data."
    show.page.figure(
        drawing.fits(titled, show.study.unit, height=0.6 + 1.45 * len(titled)), caption, alt=alt, name="three_ages"
    )


def dynamics(show: Showing[Study], model: pp.Fit, refit: pp.Fit) -> None:
    """Draw a model's prey and predator, and it and our refit among the data, as ``figures["dynamics"]``."""
    if withheld(show, model):
        return
    show.page.figure(
        draw.dynamics(model, model if at_limit(refit) else refit, show.study.unit),
        f"{show.study.name}: prey and predator under {show.study.source}, and the fit to the data.",
        alt="Left, modelled prey and predator through time. Right, the modelled predator among the data.",
        name="dynamics",
    )


def yardstick(show: Showing[Study], table: pd.DataFrame) -> None:
    """Set each model's R² beside that of the best sine wave, as ``tables["yardstick"]``."""
    caption = f"R² under {show.study.source}, beside that of a plain wave."
    show.page.table(table, caption, name="yardstick", digits=".2f", fold=show.written)
    ours, wave = table[MODEL_LATER].to_numpy(), table[WAVE_LATER].to_numpy()
    lead, series = ours - wave, show.study.stocks[table.index[0]]
    show.finding(
        f"""**The printed rates explain {shares(ours)} of the variance** at ages 1, 2 and 3, where the best wave
            explains {shares(wave)}. So the model beats a plain cycle at ages 1 and 2, but not at age 3, which the
            paper draws. At age 1 the first observation is the largest of all, and counting it would raise the
            model's share to {share(table["The model"].iloc[0])}.""",
        holds=lead[:2].min() > 0 > lead[-1] and series.argmax() == 0,
    )


def chance(show: Showing[Study], test: pp.Comparison, lacking: str, usual: float, twin: pp.Twin | None) -> None:
    """Draw the deviances of simulated stocks against the real one, as ``figures["chance"]``."""
    if not len(test.simulated):
        return show.say(
            f"Without {lacking} the model blows up or dies out, so we cannot test it."
            if test.deviance > 0
            else f"The fit without {lacking} is as good as any, so there is nothing for chance to explain."
        )
    figure = drawing.deviances(test, usual)
    caption = f"""{show.study.name}: what {lacking} seems to be worth in {len(test.simulated)} simulated stocks
        that have none. The last bar holds all the larger values."""
    show.page.figure(figure, caption, alt="A histogram of deviances, with the data's marked.", name="chance")
    show.say(f"""On a log scale, we estimate the observation error at {test.survey_noise:.2f} and the process error
        at {test.stock_noise:.2f} a year. The usual limit would find {lacking} in
        {(test.simulated > usual).mean():.0%} of these stocks. The data's deviance is {test.deviance:.1f}, which
        gives {p_value(test.p)} for this series alone.""")
    if twin:
        show.finding(
            f"""Why did the twin of this age have an observation error of only {twin.survey_noise:.2f}? Both figures
                begin as estimates from a linear approximation about a refitted curve. For a twin we then scale
                both errors, until stocks simulated from the paper's full model stray from its curve as far as the
                data do, and here that shrinks them. The same step explains the two figures of the other
                predator–prey chapter. Each figure depends on its model, so none measures the survey's
                precision.""",
            holds=twin.survey_noise < 0.6 * test.survey_noise,
        )


def survival(show: Showing[Study], tests: Mapping[str, Tests], what: str, name: str) -> None:
    """Tabulate a test's p-values under each way of setting it up, as ``tables[name]``."""
    table = pd.DataFrame(tests).map(lambda test: test.corrected).rename_axis("Series")
    caption = f"The p-values of the test for {what}, corrected for the number of series."
    show.page.table(table, caption, name=name, digits=2)
    show.finding(
        f"However we set up the test, the evidence for {what} is no more than chance would give.",
        holds=table.min(axis=None) >= 0.05,
    )


def prey_against_food(show: Showing[Study], models: Fits) -> None:
    """Draw the modelled prey beside the measure of food, as ``figures["prey"]``."""
    show.page.figure(
        draw.prey_against(models, show.study.food, show.study.food_name),
        f"{show.study.food_name}, beside the prey under {show.study.source}. Both are standardised.",
        alt="The modelled prey as a smooth curve, and the comparison series as dots.",
        name="prey",
    )


def scenarios(show: Showing[Study], models: Fits, changed: str, *, years: int, alt: str, name: str) -> None:
    """Draw models that differ only in what is ``changed``, each under its title and its fate."""
    titled = {f"{title}: {fate(model)}": model for title, model in models.items()}
    caption = f"{show.study.name} under {show.study.source}, with only {changed} changed."
    figure = draw.scenarios(titled, show.study.unit, years=years)
    show.page.figure(figure, caption, alt=f"{alt}, {ORBIT_ALT}", name=name)


def what_next(show: Showing[Study], outcome: since.Outcome | None) -> None:
    """Set the frozen model against later surveys, as ``figures["since"]`` and ``tables["since"]``."""
    if outcome is None:
        return show.left_out()
    ours, mean = outcome.scores[since.MODEL], outcome.scores[since.BASELINE]
    oldest = outcome.table["Age 3"]
    since.present(
        show,
        outcome,
        f"""The paper's data end in {outcome.record.end}. We check the biomass at each age, and refit nothing. The
        authors made no forecast, so running their model on is our idea and not their claim.""",
        finding=f"""**The model missed the timing of the next boom at age 3.** It was highest in
            {oldest.model.idxmax()} and then fell, while the stock was highest in {oldest.observed.idxmax()}. Its
            mean error there was {ours["Age 3"]:.2f} Mt, against {mean["Age 3"]:.2f} for the baseline. At age 1 it
            did a little better than the baseline ({ours["Age 1"]:.2f} against {mean["Age 1"]:.2f}), and at age 2
            the two were level.""",
        holds=oldest.model.is_monotonic_decreasing
        and oldest.observed.idxmax() > oldest.model.idxmax() + 2
        and 0.75 < ours["Age 1"] / mean["Age 1"] < 1
        and abs(ours["Age 2"] / mean["Age 2"] - 1) < 0.05,
    )


def withheld(show: Showing[Study], *models: pp.Fit) -> bool:
    """Whether a step rests on a fit that ended on a limit of its search. If so, say that it is left out."""
    stopped = any(map(at_limit, models))
    if stopped:
        show.say("*Left out: this step needs estimates, and the fit ended on a limit of its search.*")
    return stopped


def compared(study: Study, kinds: Mapping[str, Fits], describe: Callable[[pp.Fit], Mapping]) -> pd.DataFrame:
    """A table with a row for each series under the printed rates, if any, and under each other kind."""
    rows = {}
    for label in study.stocks:
        for kind, fits in {"printed": study.printed, **kinds}.items():
            if label in fits:
                rows[label, kind] = describe(fits[label])
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rates"])


def rate_table(show: Showing[Study], refits: Fits, describe: Callable[[pp.Fit], Mapping], caption: str) -> None:
    """Tabulate printed and refitted rates, naming any at a limit of the search, as ``tables["rates"]``."""

    def row(fit: pp.Fit) -> dict[str, object]:
        return {**describe(fit), "At a limit": listed(at_limit(fit), empty="–")}

    stopped = any(map(at_limit, refits.values()))
    table = compared(show.study, {"refit": refits}, row if stopped else describe)
    warning = f" {limits.BLANK}" if stopped else ""
    show.page.table(table, caption + warning, name="rates", fold=not show.own)


def quality(show: Showing[Study], kinds: Mapping[str, Fits], describe: Callable[[pp.Fit], Mapping]) -> None:
    """Show how well each kind of rates fits, and how its search ended, as ``tables["fits"]``."""

    def row(fit: pp.Fit) -> dict[str, object]:
        on_bound = [SYMBOLS.get(name, name) for name in fit.on_bound]
        return {**describe(fit), "Converged": fit.converged, "On a bound": listed(on_bound, empty="–")}

    table = compared(show.study, kinds, row)
    caption = """How well each set of rates fits. R² is the share of the variance explained, in all years. A rate on
        a bound has fallen to zero, or run into a limit of the search that is ours and not the data's."""
    show.page.table(table, caption, name="fits", digits={"Sum of squares": 4, "R²": 2}, fold=True)


def subject(show: Showing[Study]) -> str:
    """The series in focus, as a headline names it."""
    name = show.study.name
    return literal(name) if show.own else f"the biomass of capelin at {name.lower()}"


def no_estimate(fit: pp.Fit) -> str:
    """Why a fit gives no estimates, or nothing if it does."""
    stopped = at_limit(fit)
    advice = " Raise `max_delay` to search further." if SYMBOLS["delay"] in stopped else ""
    return limits.no_estimate(stopped) + advice


def share(r_squared: float) -> str:
    """R² in a sentence, never rounded up to everything or down past nothing."""
    if r_squared < 0.005:
        return "none"
    return "over 99%" if r_squared >= 0.995 else f"{r_squared:.0%}"


def shares(values: Iterable[float]) -> str:
    return listed(map(share, values))


def explained(fits: Fits) -> str:
    """The shares of the variance that these fits explain after their first year."""
    return shares(after_start(fit).r_squared for fit in fits.values())


def span(interval: Interval, tried: Interval) -> str:
    """An interval in words. An open end is given as the last value tried."""
    low, high = (number(float(end), 2) for end in np.clip(interval, *tried))
    if np.isinf(interval).all():
        return f"{low} to {high} (all that we searched)"
    below, above = (" (the limit of the search)" if np.isinf(end) else "" for end in interval)
    return f"{low}{below} to {high}{above}"
