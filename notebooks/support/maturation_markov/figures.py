"""The maturation chapter's main line: the paper's results, two checks, and the answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib.claims import Claims
from capelin_lib.cycles import Correlation
from capelin_lib.likelihood import Profile
from capelin_lib.maturation import Fit
from capelin_lib.page import listed, number, p_value, spans, tally
from support import limits
from support.calibration import rate
from support.maturation_markov import chain_claims, claims, drawing
from support.maturation_markov.chain_claims import CHAPTER
from support.maturation_markov.drawing import SYMBOLS
from support.maturation_markov.further import Further
from support.maturation_markov.inputs import OURS, PRINTED, States, Tables
from support.maturation_markov.wording import WHOSE, WIDEN, names, outcome, symbol
from support.units import in_unit

REPRODUCED = ["table_1", "elbow", "collapse_state", "stationary_moderate", "stationary_collapse"]
REPRODUCED += ["moderate_to_collapse", "high_to_collapse", "collapse_year_return"]
OPEN = ["steeper_when_low", "shorter_when_low", "high_state", "memory"]
Profiles = Mapping[str, Profile]


class Show(Further):
    def draw(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        """Show a figure, as ``figures[name]``. For our refit the name begins with ``refit_``."""
        self.page.figure(figure, caption, alt=alt, name=f"refit_{name}" if self.refit else name)

    def opening(self, table: pd.DataFrame | None, states: pd.Series) -> None:
        """Draw each year's state on the size of the stock, as ``figures["states"]``."""
        caption = f"Each year's state, by {WHOSE[self.lead]}, placed on the size of the stock."
        title = "The state of each year"
        if self.written:
            caption = """The paper's Figures 6 and 7, redrawn from its Table 1. The maturity curves of Barents Sea
                capelin fall into three groups, which the paper calls high, moderate and collapse."""
            low = self.study.level[states.index[states == "steep"]] == "low"
            title = self.checked("The steepest curves come mostly in the troughs", holds=low.mean() > 0.5)
        figure = drawing.states_on_stock(self.study, self.lead, states, table, title)
        self.draw("states", figure, caption, "Stock size against year, marked by state.")

    def data(self) -> None:
        """Draw the numbers at age in the survey and the catch, as ``figures["numbers"]``."""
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
        """Draw what each of the ogive's two parameters does, as ``figures["ogive"]``."""
        caption = "The intensity p₁ tilts the ogive, and p₂ slides it along the length axis."
        alt = "S-shaped curves that differ in steepness, and in position."
        self.page.figure(drawing.two_parameters(self.study, p1, p2), caption, alt=alt, name="ogive")

    def by_hand(self, year: int, start: float, alive: float) -> None:
        """Say how many fish the guess leaves alive, and how many the next survey found."""
        unit, found = self.on_survey("billion"), self.study.cohorts.observed[year]
        self.say(f"""Of the {number(start)} {unit} fish of {year}, our guess leaves {number(alive)} {unit} alive.
            The next survey found {number(found)}.""")

    def ogive_slider(self, year: int, p1: float, p3: float) -> None:
        """Draw one cohort split by an ogive that a slider moves, as ``figures["slider"]``."""
        cohort = self.study.follow(self.study.age, [year])
        self.page.explore(
            lambda p2: drawing.one_cohort(self.study, cohort, p1, p2, p3),
            np.linspace(*self.study.bounds["p2"], 9),
            start=4,
            label="Half mature at (cm)",
            caption="One cohort, split by the ogive. Only p₂ moves: the other two parameters keep their guesses.",
            alt="Fish that stay and fish that mature, by length, and the projected beside the observed count.",
            name="slider",
        )

    def yearly(
        self, estimates: Tables, smoothed: Tables, links: Mapping[str, Correlation], table: pd.DataFrame
    ) -> None:
        """Draw and list every year's estimates, as ``figures["yearly"]`` and ``tables["yearly"]``.

        ``table`` has all of our fits, with those that gave no estimate.
        """
        figure = drawing.yearly(self.study, self.lead, estimates[self.lead], smoothed[self.lead])
        self.draw("yearly", figure, f"{WHOSE[self.lead].capitalize()}, over the stock.", "Three series by year.")
        link = links[self.lead]
        found = f"{number(link.r, 2)} ({p_value(link.one_sided(-1))})"
        if self.written:
            off = claims.misses(self.study, estimates[PRINTED])
            self.finding(
                f"""In the paper's estimates they mostly do. The smoothed intensity moves against the stock, with a
                correlation of {found}, which just misses the usual 5%. And the printed estimates are true fits:
                they predict the next survey, to within rounding, in {(~off).sum()} of {len(off)} years.""",
                holds=0.05 < link.one_sided(-1) < 0.06 and off.mean() <= 0.1,
            )
        else:
            self.say(f"The correlation of the smoothed $p_1$ with stock size is {found}.")
        lost = table.index.difference(estimates[OURS].index)
        if self.lead == OURS:
            self.say(
                f"Our fits match the next survey exactly in {tally(table.exact.sum(), len(table))} years.",
                f"We leave out {spans(lost)}, where the search met a limit or found no match." * bool(len(lost)),
            )
        if self.refit:
            return
        stopped = table[list(SYMBOLS)].apply(self.limits_met, axis=1, bounds=self.study.bounds)
        table = table.assign(**estimates[OURS][[*SYMBOLS, "predicted"]])
        for printed in self.study.printed.values():
            table = table.drop(columns="identified")
            table = table.join(printed[list(SYMBOLS)].add_suffix(" printed"), how="outer")
        table = table.assign(**{"At a limit": stopped}).rename_axis("Year")
        self.page.table(table, f"Every year's estimates. {limits.BLANK}", name="yearly", digits=".3f", fold=True)

    def clusters(self, estimates: Tables, elbows: States, states: States) -> None:
        """Draw the elbow and the clusters of ogives, as ``figures["clusters"]``."""
        figure = drawing.clusters(self.lead, estimates[self.lead], elbows[self.lead], states[self.lead])
        self.draw("clusters", figure, f"The clusters of {WHOSE[self.lead]}.", "An elbow, and a scatter of years.")

    def states(self, states: States, marks: Mapping[str, Correlation], *, drawn: bool = False) -> None:
        """Say how the states go with stock size. Unless ``drawn``, draw them too, as ``figures["states"]``."""
        if not drawn:
            self.opening(None, states[self.lead])
        mean, p = self.study.size.groupby(states[self.lead]).mean(), marks[self.lead].one_sided(-1)
        if not self.written:
            return self.say(f"The test for a smaller stock in the steepest cluster gives {p_value(p)}.")
        self.finding(
            f"""The collapse state earns its name. Its years average {mean["steep"]:.1f} million tonnes (Mt), less
            than chance would give ({p_value(p)}). The other two names fit less well: the stock averages
            {mean["late"]:.1f} Mt in the high state, and {mean["early"]:.1f} Mt in the moderate one.""",
            holds=p < 0.05 and mean["steep"] < mean["late"] < mean["early"],
        )

    def chain(self, states: States, chains: States, P: Tables, long_run: States, passage: Tables) -> None:
        """Draw the chain, as ``figures["chain"]``, and list its long-run shares, as ``tables["states"]``."""
        figure = drawing.chain(self.lead, P[self.lead], passage[self.lead])
        self.draw("chain", figure, f"The chain of {WHOSE[self.lead]}.", "Two grids of numbers by state.")
        if self.refit:
            return
        if self.written:
            share, wait = long_run[PRINTED], passage[PRINTED]["steep"]
            self.finding(
                f"""**The paper's numbers come out.** In the long run the chain spends {share["early"]:.0%} of its
                years in the moderate state and {share["steep"]:.0%} in collapse, as printed. Collapse is
                {wait["early"]:.1f} years away from the moderate state and {wait["late"]:.1f} from the high one,
                where the paper says about 7. It returns after {wait["steep"]:.1f} years, where the paper says about
                6. That counts a second year of the same collapse as a return, so
                [separate collapses lie further apart](#what-can-one-short-chain-tell).""",
                holds=as_printed(long_run, passage) and P[PRINTED]["steep"]["steep"] > 0,
            )
        rows = {}
        for label, sequence in states.items():
            if len(lost := sequence.index.difference(chains[label].index)):
                self.say(f"The chain of {WHOSE[label]} leaves out {spans(lost)}, whose state is never seen to end.")
            stock = {in_unit("Mean stock", self.study.unit): self.study.size.groupby(sequence).mean()}
            rows[label] = pd.DataFrame(
                {"Years": sequence.value_counts(), **stock, "Long-run share": long_run[label]}
            )
        table, caption = pd.concat(rows, names=["Estimates", "State"]), "The states and their long-run shares."
        self.page.table(table, caption, name="states", digits=2, fold=True)

    def markov_test(self, passes: Mapping[str, float], memory: Mapping[str, float]) -> None:
        """Say how often the states pass the Markov test, and whether they show any memory."""
        passed, p = passes[self.lead], memory[self.lead]
        plain = f"The Markov test passes in {passed:.0f} runs of 100. The test for any memory gives {p_value(p)}."
        written = self.checked(
            f"""The states pass in {passed:.0f} runs out of 100, and the paper reports 99. But they cannot be told
            from draws out of a hat either ({p_value(p)}). A record this short shows neither a long memory nor a
            short one.""",
            holds=passed > 90 and p > 0.05,
        )
        self.say(written or plain)

    def printed_regimes(self) -> None:
        """Say what the paper found for years with a fishery and without."""
        for table in self.study.printed_pooled.values():
            self.say(f"""The paper ends with a second result. Pooling the years, it finds that half the fish mature
                at {table.p2["fishery"]:.1f} cm when there is a fishery, and at {table.p2["moratorium"]:.1f} cm when
                it is closed. Our copy has lost the bold type that marks the closed years, so
                [our attempt to repeat this](#closed-and-open-years) rests on a guess at them.""")

    def ridge(self, year: int, draws: pd.DataFrame, slopes: tuple[float, float]) -> None:
        """Draw the many ogives that fit one year exactly, as ``figures["ridge"]``."""
        rivals = draws.query(f"exact and year == {year}")
        caption = (
            f"Each point on a line (left) predicts the survey of {year + 1} exactly, as does each curve (right)."
        )
        alt = "Lines of exact fit across the plane of p1 and p2, and a fan of ogives."
        self.page.figure(drawing.ridge(self.study, year, rivals, slopes), caption, alt=alt, name="ridge")
        if self.written:
            spread, printed = claims.spread(draws), self.study.printed[PRINTED].p2_sd.max()
            self.finding(
                f"""The paper's estimate is one of many perfect fits, whose $p_2$ spreads by {spread:.1f} cm in a
                typical year. Its printed standard deviations, at most {printed:.3f} cm, miss that uncertainty.""",
                holds=spread > 10 * printed and not claims.misses(self.study, self.study.printed[PRINTED])[year],
            )

    def redrawn(self, share: pd.Series, waits: list[float], states: States, reference: str) -> None:
        """Draw how the states and a waiting time change with the start, as ``figures["redrawn"]``."""
        steep = states[reference].reindex(share.index) == "steep"
        caption = f"The states and a passage time, across {len(waits)} sets of yearly fits from random starts."
        alt = "Bars of how often each year is in the steepest cluster, and a histogram of waiting times."
        state = names(reference, states[reference].cat.categories)["steep"]
        marked = f"{state.capitalize()} years by {WHOSE[reference]}"
        self.page.figure(drawing.redrawn(share, steep, np.array(waits), marked), caption, alt=alt, name="redrawn")
        if not self.written:
            return
        low, high = (number(years, 2) for years in np.quantile(waits, [0.05, 0.95], method="inverted_cdf"))
        self.finding(
            f"""The start matters a great deal. One of the paper's collapse years joins the steepest cluster in
            {share[steep].mean():.0%} of these fits, and any other year in {share[~steep].mean():.0%}. In nine sets
            out of ten, the wait for that cluster is anything from {low} to {high} years.""",
            holds=share[steep].mean() < 0.5,
        )
        seen = self.study.cohorts.observed / self.study.cohorts.numbers.sum(axis=1)
        ours = steep[states[OURS].index[states[OURS] == "steep"]]
        self.finding(
            f"""Yet the paper found something real. In its collapse years typically {seen[steep].median():.1%} of
            the cohort was seen again, against {seen[~steep].median():.1%} in the rest. Our own refit, which starts
            every year from one guess, finds only {len(ours)} steep years, and each of them is one of the paper's
            collapse years. What one count cannot say is whether the missing fish spawned or were eaten.""",
            holds=ours.all() and len(ours) < steep.sum() and seen[steep].median() < seen[~steep].median() / 2,
        )

    def slopes(self, fits: Mapping[str, Fit], p_values: Mapping[str, float]) -> None:
        """List the intensity at low and high stock as ages are added, as ``tables["pooled_by_state"]``."""
        rows, bounds = {}, self.study.wide_bounds
        for label, fit in fits.items():
            pair, p = ["p1[low]", "p1[high]"], np.nan if self.cramped(fit, bounds) else p_values[label]
            slopes = limits.estimates(fit.estimates, bounds)[pair]
            firm = (fit.table.identified[pair] & slopes.notna()).all()
            rows[label] = [len(fit.by_year), *slopes, firm, 2 * min(p, 1 - p), p]
        columns = ["Observations", "p₁, low stock", "p₁, high stock", "Both identified", "p for no difference"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="Pooled"), [*columns, "p for steeper when low"])
        table["At a limit"] = [self.limits_met(fit.estimates, bounds) for fit in fits.values()]
        threshold = f"{number(self.study.threshold)} {self.study.unit}".strip()
        caption = f"The intensity at a stock under and over {threshold}, as ages are added. {limits.BLANK}"
        self.page.table(table, caption, name="pooled_by_state", digits=2)
        steeper = table["p₁, low stock"] > table["p₁, high stock"]
        self.finding(
            """Age 3 alone gives no estimate. Neither of the other rows shows a clear difference, and only the last
            leans the paper's way.""",
            holds=list(table["p₁, low stock"].isna()) == [True, False, False]
            and (table["p for no difference"].iloc[1:] > 0.1).all()
            and list(steeper) == [False, False, True],
        )

    def profiles(self, label: str, fit: Fit, profiles: Profiles, p: float, p_shorter: float) -> None:
        """Draw and list the pooled fit, as ``figures["profiles"]`` and ``tables["pooled_parameters"]``."""
        if why := self.no_estimate(fit):
            return self.say(f"*Left out. {why}*")
        (low, _), (_, high) = profiles["low"].interval, profiles["high"].interval
        title = self.checked("The same intensity could serve both", holds=low < high and outcome(p) == "undecided")
        caption = f"{label}: the profile likelihood of each intensity. Values under the dashed line fit the data."
        alt = "Two curves of deviance against intensity."
        self.page.figure(drawing.profiles(profiles, title), caption, alt=alt, name="profiles")
        found, power = fit.estimates, rate(CHAPTER, "slope_power")
        self.finding(
            f"""The intensity is {found["p1[low]"]:.2f} when the stock is under {self.study.threshold:g} Mt, and
            {found["p1[high]"]:.2f} otherwise. Chance could easily do that ({p_value(p)}). But the test would find a
            difference of the paper's size only {power:.0%} of the time, so the question stays open. So does that of
            the length at maturity ({p_value(p_shorter)}), which we put at {found["p2[low]"]:.1f} cm at low stock
            and {found["p2[high]"]:.1f} cm otherwise. The second lies under the paper's bound, and
            neither is firm.""",
            holds=0.1 < p < 0.5
            and power < 0.8
            and outcome(p_shorter) == "undecided"
            and found["p2[high]"] < self.study.bounds["p2"][0]
            and not fit.table.identified[["p2[low]", "p2[high]"]].any(),
        )
        table = fit.table.rename(columns=lambda name: name.replace("_", " ").capitalize()).rename_axis("Parameter")
        self.page.table(table, f"{label}: all the parameters.", name="pooled_parameters", fold=True)

    def no_estimate(self, fit: Fit) -> str:
        """Why a fit by stock size gives no estimates, or nothing if it does. Shows nothing."""
        return limits.no_estimate(map(symbol, limits.at_limit(fit.estimates, self.study.wide_bounds)))

    def learned(self, long_run: States, passage: Tables, marks: Mapping[str, Correlation], p: float) -> None:
        """Say what the chapter found about the paper."""
        self.finding(
            """**The paper's results follow from its estimates.** The three states, their shares and their passage
            times reproduce, and the collapse state does go with a small stock.""",
            holds=self.written and as_printed(long_run, passage) and marks[PRINTED].one_sided(-1) < 0.05,
        )
        self.finding(
            """**Its biology is still open.** Even with the years pooled, the survey can neither confirm nor rule
            out that maturation is more intense at low stock.""",
            holds=outcome(p) == "undecided",
        )

    def answer(self, fit: Fit, p: float, p_shorter: float, waits: object, profiles: Profiles | None = None) -> None:
        """Give the chapter's answer. On other data or settings its numbers are in ``tables["findings"]``.

        Downloaded notebooks pass ``waits``, which it does not need.
        """
        why, cramped = self.no_estimate(fit), self.cramped(fit, self.study.wide_bounds)
        if cramped:
            p = p_shorter = np.nan
        estimates = limits.estimates(fit.estimates, self.study.wide_bounds)
        values = {**estimates, "p_same_slope": 2 * min(p, 1 - p), "p_steeper": p, "p_shorter": p_shorter}
        if self.written and self.written_answer(p, values):
            return
        rows = {}
        reading = fit.table.identified.map({True: "identified", False: "not identified"})
        for what, parameter in ("Intensity", "p1"), ("Length at half maturity", "p2"):
            for level in "low", "high":
                name = f"{parameter}[{level}]"
                low, high = (
                    profiles[level].interval if profiles and parameter == "p1" and not why else (np.nan, np.nan)
                )
                label = "no estimate" if why else reading[name]
                rows[f"{what}, {level} stock"] = [estimates[name], max(low, 0), high, label]
        for name, found in ("Steeper", p), ("Shorter", p_shorter):
            rows[f"{name} at low stock? (p-value)"] = [found, np.nan, np.nan, outcome(found)]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="Pooled"), ["Value", "95% from", "to", "Reading"])
        sentence = "One count a year cannot fix a maturity curve, so we pool the years of low stock and of high."
        self.plainly(sentence, table, why, WIDEN * cramped, values=values)

    def written_answer(self, p: float, values: Mapping[str, float]) -> bool:
        """Give the written answer about the paper if its verdicts hold, and return whether they did."""
        table = self.page.claims.table()
        table = table.set_axis(table.id.str.removeprefix(f"{CHAPTER}."))
        verdict = table.verdict.reindex([*REPRODUCED, *OPEN, "standard_deviations"])
        found = pd.to_numeric(table.computed, errors="coerce").reindex(REPRODUCED)
        return self.in_brief(
            """The paper's three states, their shares and their passage times reproduce from its printed estimates.
            Whether capelin really mature differently when the stock is low stays open, because one count a year
            cannot fix a maturity curve.""",
            claims="""Yearly curves of maturity against length sort the stock into high, moderate and collapse
            states, which form a Markov chain. When the stock is low, capelin mature more abruptly and at a shorter
            length. They also mature shorter when the fishery is open.""",
            reproduces=f"""The printed curves fit the survey and give three states. The collapse state goes with a
            small stock, takes {found["stationary_collapse"]:.0%} of the years in the long run, and is reached from
            the other two in {found["moderate_to_collapse"]:.1f} and {found["high_to_collapse"]:.1f} years on
            average.""",
            stays_open=f"""Very different curves fit each year equally well. With years pooled, more abrupt
            maturation at low stock is neither confirmed nor ruled out ({p_value(p)}). Nor is it shown that the high
            state marks a larger stock, or that one state predicts the next.""",
            holds=(verdict[REPRODUCED] == "reproduced").all()
            and (verdict[OPEN] == "inconclusive").all()
            and verdict["standard_deviations"] == "differs",
            values=values,
        )


def as_printed(long_run: States, passage: Tables) -> bool:
    """Whether the long-run shares and the waits for collapse pass as the claims judge them."""
    record = Claims(CHAPTER)
    chain_claims.stationary(record, long_run[PRINTED])
    chain_claims.passage_times(record, passage[PRINTED]["steep"])
    return bool((record.table().verdict == "reproduced").all())
