"""The maturation chapter's results as figures, tables and sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import markov
from capelin_lib.cycles import Correlation
from capelin_lib.likelihood import Profile
from capelin_lib.maturation import Fit, HiddenStates
from capelin_lib.page import listed, number, p_value, spans, tally
from support.maturation_markov import drawing
from support.maturation_markov.drawing import SYMBOLS
from support.maturation_markov.inputs import OURS, States, Study, Tables
from support.maturation_markov.wording import (
    PAPER_MAP,
    SLOPE,
    WHOSE,
    at_limit,
    finding,
    interval,
    limit_note,
    steep_return,
    unidentified,
    wait_range,
)
from support.showing import Showing
from support.units import in_unit

NO_ESTIMATE = "A value at a limit of the search is no estimate."


class Show(Showing[Study]):
    def stopped(self, fit: Fit) -> list[str]:
        """In a reader's fit, the parameters that are at a limit."""
        return at_limit(fit.estimates, self.study.bounds) if self.own else []

    def limits_met(self, estimates: pd.Series) -> str:
        """The parameters that are at a limit, as a cell of a table, such as "p₁ (low)"."""
        plain = str.maketrans({"1": "₁", "2": "₂", "[": " (", "]": ")"})
        return listed((name.translate(plain) for name in at_limit(estimates, self.study.bounds)), empty="–")

    def cramped(self, fit: Fit) -> bool:
        """Whether a length at maturity is held at a limit, which bends the other estimates and their tests."""
        return any(name.startswith("p2") for name in self.stopped(fit))

    def data(self) -> None:
        caption = "Numbers at age. The survey is on a log scale, where a gap means that no fish were counted."
        alt = "Numbers of fish against year, with a line for each age."
        self.page.figure(drawing.numbers_at_age(self.study), caption, alt=alt, name="numbers")
        age, cohorts = self.study.age, self.study.cohorts
        aside = listed(f"{year} ({why})" for year, why in cohorts.set_aside.items())
        self.say(
            f"We can follow the fish from age {age} to age {age + 1} in {len(cohorts.observed)} years.",
            f"The method cannot take a zero or a gap, so we set aside {aside}." if cohorts.set_aside else "",
        )

    def ogive(self, p1: float, p2: float) -> None:
        caption = "The intensity p₁ tilts the ogive, and p₂ slides it along the length axis."
        alt = "S-shaped curves that differ in steepness, and in position."
        self.page.figure(drawing.two_parameters(self.study, p1, p2), caption, alt=alt, name="ogive")

    def by_hand(self, year: int, start: float, alive: float) -> None:
        unit, found = self.on_survey("billion"), self.study.cohorts.observed[year]
        self.say(f"""Of the {number(start)} {unit} fish of {year}, our guess leaves {number(alive)} {unit} alive.
            The next survey found {number(found)}.""")

    def ogive_slider(self, year: int, p1: float, p3: float) -> None:
        self.page.explore(
            lambda p2: drawing.one_cohort(self.study, year, p1, p2, p3),
            np.linspace(*self.study.bounds["p2"], 9),
            start=4,
            label="Half mature at (cm)",
            caption="One cohort, split by the ogive. Only p₂ moves: the other two parameters keep their guesses.",
            alt="Fish that stay and fish that mature, by length, and the projected beside the observed count.",
            name="slider",
        )

    def yearly(self, estimates: Tables, smoothed: Tables, links: Mapping[str, Correlation]) -> None:
        caption = "The yearly estimates (left), and their moving averages against the size of the stock (right)."
        alt = "Three parameters against year, raw and smoothed."
        self.page.figure(drawing.yearly(self.study, estimates, smoothed), caption, alt=alt, name="yearly")
        found = listed(
            f"{number(c.r, 2)} for {WHOSE[label]} ({p_value(c.one_sided(-1))})" for label, c in links.items()
        )
        table = estimates[OURS]
        self.say(f"""The correlation of the smoothed $p_1$ with stock size is {found}. Our
            estimates match the next survey exactly in {tally(table.exact.sum(), len(table))} years. An exact match
            is less of a feat than it sounds, [as we shall see](#the-ridge).""")
        stopped = table[list(SYMBOLS)].apply(self.limits_met, axis=1)
        for printed in self.study.printed.values():
            table = table.drop(columns="identified").join(
                printed[list(SYMBOLS)].add_suffix(" printed"), how="outer"
            )
        table = table.assign(**{"At a limit": stopped})
        caption = f"Every year's estimates. One observation a year is too little for standard errors. {NO_ESTIMATE}"
        self.page.table(table.rename_axis("Year"), caption, name="yearly", fold=True)

    def clusters(self, estimates: Tables, elbows: States, states: States) -> None:
        caption = "The elbow curve, the years in their clusters, and the ogives of each cluster."
        alt = "A falling elbow curve, a scatter of years in clusters, and the ogives coloured by cluster."
        self.page.figure(drawing.clusters(self.study, estimates, elbows, states), caption, alt=alt, name="clusters")

    def states(self, states: States, marks: Mapping[str, Correlation]) -> None:
        caption = "Each year's state, placed on the size of the stock."
        alt = "Stock size against year, with a marker for each year's state."
        self.page.figure(drawing.states_on_stock(self.study, states), caption, alt=alt, name="states")
        names = "The paper calls the late state *high* biomass, the early one *moderate*, and the steep *collapse*."
        sentences = [self.on_survey(names)]
        for label, sequence in states.items():
            means, p = self.study.size.groupby(sequence).mean(), marks[label].one_sided(-1)
            sentences.append(f"""By {WHOSE[label]}, the stock is on average smallest in the {means.idxmin()} years
                and largest in the {means.idxmax()} ones. The link between steep years and a small stock is
                {"more than" if p < 0.05 else "no more than"} chance would give ({p_value(p)}).""")
        self.say(*sentences)

    def chain(self, states: States, chains: States, P: Tables, long_run: States, passage: Tables) -> None:
        rows = {}
        for label, sequence in states.items():
            if len(lost := sequence.index.difference(chains[label].index)):
                self.say(f"The chain of {WHOSE[label]} leaves out {spans(lost)}, whose state is never seen to end.")
            stock = {in_unit("Mean stock", self.study.unit): self.study.size.groupby(sequence).mean()}
            rows[label] = pd.DataFrame(
                {"Years": sequence.value_counts(), **stock, "Long-run share": long_run[label]}
            )
        caption = "The states, and the share of time that the chain spends in each."
        self.page.table(pd.concat(rows, names=["Estimates", "State"]), caption, name="states", digits=2)
        caption = (
            "Transition probabilities and mean passage times, from the state of the row to that of the column."
        )
        self.page.figure(drawing.chain(P, passage), caption, alt="Grids of numbers by state.", name="chain")

    def markov_test(self, passes: Mapping[str, float], memory: Mapping[str, float]) -> None:
        for label, p in memory.items():
            verdict = "do depend on the year before" if p < 0.05 else "cannot be told from independent draws"
            self.say(f"""With {WHOSE[label]}, {passes[label]:.0f} runs in 100 find no sign of a longer memory. The
                states {verdict} ({p_value(p)}).""")

    def regimes(self, pooled: Mapping[str, Fit], yearly: pd.DataFrame) -> None:
        if not pooled:
            return self.say("""*Left out: this step needs three closed years and three open ones. You can name the
                closed ones in `moratorium_years`.*""")
        regime, parameters, rows = self.study.regime, list(SYMBOLS), {}
        self.say(
            f"We count the cohorts surveyed in {spans(regime.index[regime == 'moratorium'])} as unfished.",
            self.on_survey("""The paper marks its own in bold type, which our copy has lost. So unless you name
                others, we take a year as closed if under 50 kt were landed, as far as the landings go."""),
        )
        for kind in "moratorium", "fishery":
            for table in self.study.printed_pooled.values():
                rows[kind, "printed, pooled"] = table[parameters].loc[kind]
                rows[kind, "printed, mean of years"] = table.iloc[:, 3:].set_axis(parameters, axis=1).loc[kind]
            rows[kind, "ours, pooled"] = pooled[kind].estimates.round(10)
            rows[kind, "ours, mean of years"] = yearly.loc[regime.index[regime == kind], parameters].mean()
        table = pd.DataFrame(rows).T.rename(columns=SYMBOLS).rename_axis(["Years", "Estimate"])
        stopped = {(kind, "ours, pooled"): self.limits_met(fit.estimates) for kind, fit in pooled.items()}
        table["At a limit"] = [stopped.get(row, "–") for row in rows]
        caption = f"Closed years (moratorium) against open ones (fishery). {NO_ESTIMATE}"
        self.page.table(table, caption, name="moratorium")
        loose = {"closed": unidentified(pooled["moratorium"]), "open": unidentified(pooled["fishery"])}
        self.say(
            *(f"The {kind} years leave {listed(names)} unidentified." for kind, names in loose.items() if names)
        )

    def ratios(self, pairs: Tables, ratios: Mapping[str, tuple[pd.Series, Any]]) -> None:
        caption = "The two ogives and their ratio. Where the ratio is S-shaped, a line shows the fitted curve."
        alt = "Pooled ogives for closed and open years, and their ratio against length."
        self.page.figure(drawing.closed_and_open(self.study, pairs, ratios), caption, alt=alt, name="moratorium")

    def regime_test(self, pooled: Mapping[str, Fit], p: float) -> None:
        if any("p2" in self.stopped(fit) for fit in pooled.values()):
            return self.say(limit_note(["p2"]), "Until then we cannot compare closed years with open ones.")
        closed, fished = pooled["moratorium"].table.loc["p2"], pooled["fishery"].table.loc["p2"]
        self.say(
            f"""By our fits, half the fish mature at {closed.estimate:.1f} cm in closed years and at
            {fished.estimate:.1f} cm in open ones.""",
            "" if closed.identified and fished.identified else "That says little unless both are identified.",
            f"We {finding(p, 'fish mature at a {} length in closed years', 'greater', 'shorter')}.",
        )

    def ridge(self, year: int, draws: pd.DataFrame, slopes: tuple[float, float]) -> None:
        rivals = draws.query(f"exact and year == {year}")
        caption = (
            f"Each point on a line (left) predicts the survey of {year + 1} exactly, as does each curve (right)."
        )
        alt = "Lines of exact fit across the plane of p1 and p2, and a fan of ogives."
        self.page.figure(drawing.ridge(self.study, year, rivals, slopes), caption, alt=alt, name="ridge")

    def redrawn(self, share: pd.Series, waits: list[float], states: States, reference: str) -> None:
        steep = states[reference].reindex(share.index) == "steep"
        caption = f"The states and a passage time, across {len(waits)} sets of yearly fits from random starts."
        alt = "Bars of how often each year is steep, and a histogram of waiting times."
        figure = drawing.redrawn(share, steep, np.array(waits), WHOSE[reference])
        self.page.figure(figure, caption, alt=alt, name="redrawn")
        self.say(f"""A year that was steep by {WHOSE[reference]} is steep again in {share[steep].mean():.0%} of
            these fits, and any other year in {share[~steep].mean():.0%}. In nine fits out of ten, the wait for the
            steep state {wait_range(waits)}.""")
        if self.study.origin == "survey" and self.study.age == 3 and steep.any():
            seen = self.study.cohorts.observed / self.study.cohorts.numbers.sum(axis=1)
            again = tally((states[OURS][steep] == "steep").sum(), steep.sum())
            self.say(f"""The paper's steep years are not arbitrary, though. Our refit, which starts every year from
                the same guess, agrees on {again} that it can use. In such a year typically
                {seen[steep].median():.1%} of the cohort was seen again, against {seen[~steep].median():.1%} in the
                rest. What the data cannot say is whether the others were lost to spawning or to predators.""")

    def slopes(self, fits: Mapping[str, Fit], p_values: Mapping[str, float]) -> None:
        rows = {}
        for label, fit in fits.items():
            slopes, p = fit.table.loc[["p1[low]", "p1[high]"]], p_values[label]
            rows[label] = [len(fit.by_year), *slopes.estimate, slopes.identified.all(), 2 * min(p, 1 - p), p]
        columns = ["Observations", "p₁, low stock", "p₁, high stock", "Both identified", "p for no difference"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="Pooled"), [*columns, "p for steeper when low"])
        table["At a limit"] = [self.limits_met(fit.estimates) for fit in fits.values()]
        threshold = f"{number(self.study.threshold)} {self.study.unit}".strip()
        caption = f"The intensity at a stock under and over {threshold}. {NO_ESTIMATE}"
        self.page.table(table, caption, name="pooled_by_state", digits=2)

    def profiles(self, label: str, fit: Fit, profiles: Mapping[str, Profile], p: float, p_shorter: float) -> None:
        caption = f"{label}: the profile likelihood of each intensity. Values under the dashed line fit the data."
        alt = "Two curves of deviance against intensity."
        self.page.figure(drawing.profiles(profiles), caption, alt=alt, name="profiles")
        table = fit.table.rename(columns=lambda name: name.replace("_", " ").capitalize())
        self.page.table(table.rename_axis("Parameter"), f"{label}: all the parameters.", name="pooled_parameters")
        if self.cramped(fit):
            return self.say(limit_note(self.stopped(fit)), "Until then we cannot compare low stock with high.")
        self.say(
            f"""With 95% confidence, $p_1$ is {interval(profiles["low"])} at low stock, and
            {interval(profiles["high"])} otherwise. We {finding(p, *SLOPE)}.""",
            f"As for $p_2$, we {finding(p_shorter, 'fish then mature at a {} length', 'shorter', 'greater')}.",
            "" if fit.identified else f"Even this fit leaves {listed(unidentified(fit))} unidentified.",
            limit_note(self.stopped(fit)),
        )

    def passage_intervals(self, spread: pd.DataFrame, spells: pd.DataFrame, reference: str) -> None:
        table = spread.set_axis(["Mean years", "95% from", "to"], axis=1).rename_axis(["From", "To"])
        endless = "∞ means that some simulated chains never get there." if np.isinf(spread.high).any() else ""
        caption = f"Passage times by {WHOSE[reference]}, with bootstrap intervals. {endless}"
        self.page.table(table, caption, name="passage_intervals", digits=2)
        if ("steep", "steep") in spells.index:
            apart, low, high = (number(years, 2) for years in spells.loc["steep"].loc["steep"])
            self.say(f"""Spells in the steep state begin {apart} years apart on average, with a 95% interval from
                {low} to {high}.""")

    def power(self, rejected: Mapping[float, float], years: int) -> None:
        percent = {f"{copying:.0%}": 100 * share for copying, share in rejected.items()}
        table = pd.DataFrame([percent], ["Chains rejected (%)"]).rename_axis("Years that copy")
        caption = f"The power of the Markov test, on simulated chains of {years} years."
        self.page.table(table, caption, name="markov_power", digits=".0f")
        copying = sorted(rejected)[len(rejected) // 2]
        self.say(
            f"With {copying:.0%} of the years copying, the test misses it {1 - rejected[copying]:.0%} of the time.",
            "So passing it says little." if rejected[copying] < 0.5 else "",
        )

    def hidden(self, hidden: Mapping[str, Mapping[int, HiddenStates]], states: States, passage: Tables) -> None:
        columns = {}
        for label, models in hidden.items():
            found = models[len(states[label].cat.categories)]
            same, steep = found.states == states[label], found.states == "steep"
            columns[label] = {
                "Years in the same state as by k-means": f"{same.sum()} of {len(same)}",
                "Steep years": spans(steep.index[steep]),
                "Years between steep years": steep_return(markov.mean_passage_times(found.transitions)),
                "The same, by k-means": steep_return(passage[label]),
                "Number of states that BIC prefers": min(models, key=lambda count: models[count].bic),
            }
        caption = "A hidden Markov model against the stepwise chain."
        self.page.table(pd.DataFrame(columns), caption, name="hidden_markov")

    def maturing(self, table: pd.DataFrame) -> None:
        if table.empty:
            return self.left_out("weights")
        unit, limit = (self.study.unit, None) if self.own else ("kt", 200)
        caption = "The biomass that is maturing at the time of the survey, under three rules."
        alt = "Three curves of maturing biomass against year."
        self.page.figure(drawing.maturing(table, unit, limit), caption, alt=alt, name="maturing_biomass")
        caption = in_unit("Maturing biomass year by year", unit) + "."
        self.page.table(table.rename_axis("Year"), caption, name="maturing_biomass", fold=True)
        ratios = table.div(table.iloc[:, 0], axis=0).median()
        crossed = table.index[(table > 200).nunique(axis=1) > 1]
        split = f"fall on different sides of 200 kt in {spans(crossed)}" if len(crossed) else "agree about 200 kt"
        self.say(
            f"""In a typical year the clusters give {ratios["By cluster"]:.2f} times the fixed rule's biomass, and
            the ogives by stock size {ratios["By stock size"]:.2f} times.""",
            self.on_survey(f"""The rules {split}. That is the managers' limit for the spawners left in April, after
            a winter of predation, and it must be met with 95% probability. Ours are autumn figures with no
            uncertainty."""),
            "A year's cluster is not even known until the next survey. **None of this is quota advice.**",
        )

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(self, fit: Fit, p: float, p_shorter: float, waits: list[float]) -> None:
        held = set(self.page.claims.table().query("verdict == 'reproduced'").id)
        opening = "One year's count of survivors cannot fix a maturity curve,"
        if {"maturation_markov.table_1", "maturation_markov.collapse_state"} <= held:
            opening = """The paper's yearly maturity curves fit the survey and are steepest at low stock, but one
                count a year cannot fix a curve,"""
        sorting = "The method sorts the years into states by their curves."
        if {"maturation_markov.elbow", "maturation_markov.moderate_to_collapse"} <= held:
            sorting = (
                "From its curves we recover its three states, and its wait of about seven years for a collapse."
            )
        pooled = f"with the years pooled we {finding(p, *SLOPE)}"
        if self.cramped(fit):
            pooled, p, p_shorter = (
                "the pooled fit ends at a limit of its search, so we draw no conclusion",
                np.nan,
                np.nan,
            )
        self.page.answer(
            f"{opening} and {pooled}.",
            f"{sorting} But many other curves fit each year as well. In nine such fits out of ten, the mean wait "
            f"for the steepest state {wait_range(waits)}. {limit_note(self.stopped(fit))}".strip(),
            values={
                **fit.estimates.mask(fit.estimates.index.isin(self.stopped(fit))),
                "p_same_slope": 2 * min(p, 1 - p),
                "p_steeper": p,
                "p_shorter": p_shorter,
            },
        )
