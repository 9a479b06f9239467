"""The maturation chapter's further checks, and what they share with its main line."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import markov
from capelin_lib.maturation import Fit, HiddenStates
from capelin_lib.page import Page, listed, number, p_value, spans
from support import limits
from support.maturation_markov import drawing
from support.maturation_markov.drawing import SYMBOLS
from support.maturation_markov.inputs import OURS, PRINTED, States, Study, Tables
from support.maturation_markov.wording import PAPER_MAP, WHOSE, WIDEN, names, outcome, symbol
from support.showing import Showing
from support.units import in_unit


class Further(Showing[Study]):
    """``lead`` says whose yearly estimates to show: by default the paper's, if there are any."""

    def __init__(self, page: Page, study: Study, *, refit: bool = False) -> None:
        super().__init__(page, study)
        self.refit = refit
        self.lead = OURS if refit or not study.printed else PRINTED

    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings and not self.refit

    def limits_met(self, values: pd.Series, bounds: limits.Limits) -> str:
        """Name the parameters that stopped at a limit of the search, for a cell of a table."""
        return listed(map(symbol, limits.at_limit(values, bounds)), empty="–")

    def cramped(self, fit: Fit, bounds: limits.Limits) -> bool:
        """Whether a length at maturity is held at a limit. If the true one lies beyond it, no test holds."""
        return any(name.startswith("p2") for name in limits.at_limit(fit.estimates, bounds))

    def regimes(self, pooled: Mapping[str, Fit], yearly: pd.DataFrame) -> None:
        """List the estimates for closed and open years, as ``tables["moratorium"]``."""
        if not pooled:
            return self.say("""*Left out: this step needs three closed years and three open ones. You can name the
                closed ones in `moratorium_years`.*""")
        regime, bounds, parameters, rows = self.study.regime, self.study.bounds, list(SYMBOLS), {}
        self.say(
            f"We count the cohorts surveyed in {spans(regime.index[regime == 'moratorium'])} as unfished.",
            self.on_survey("""The paper marks its own in bold type, which our copy has lost. So unless you name
                others, we take a year as closed if under 50 kt were landed, as far as the landings go."""),
        )
        for kind in "moratorium", "fishery":
            for table in self.study.printed_pooled.values():
                rows[kind, "printed, pooled"] = table[parameters].loc[kind]
                rows[kind, "printed, mean of years"] = table.iloc[:, 3:].set_axis(parameters, axis=1).loc[kind]
            rows[kind, "ours, pooled"] = limits.estimates(pooled[kind].estimates, bounds).round(10)
            rows[kind, "ours, mean of years"] = yearly.reindex(regime.index[regime == kind])[parameters].mean()
        table = pd.DataFrame(rows).T.rename(columns=SYMBOLS).rename_axis(["Years", "Estimate"])
        stopped = {(kind, "ours, pooled"): self.limits_met(fit.estimates, bounds) for kind, fit in pooled.items()}
        table["At a limit"] = [stopped.get(row, "–") for row in rows]
        caption = f"Closed years (moratorium) against open ones (fishery). {limits.BLANK}"
        self.page.table(table, caption, name="moratorium", digits=".3f")

    def ratios(self, pairs: Tables, ratios: Mapping[str, tuple[pd.Series, Any]]) -> None:
        """Draw the ogives of closed and open years and their ratio, as ``figures["moratorium"]``."""
        if not ratios:
            return self.say("*Left out: the ratio needs both ogives, and a fit ended on a limit of its search.*")
        caption = "The two ogives and their ratio. Where the ratio is S-shaped, a line shows the fitted curve."
        alt = "Pooled ogives for closed and open years, and their ratio against length."
        self.page.figure(drawing.closed_and_open(self.study, pairs, ratios), caption, alt=alt, name="moratorium")

    def regime_test(self, pooled: Mapping[str, Fit], p: float) -> None:
        """Say whether fish mature at a greater length in closed years."""
        if not self.written and any(self.cramped(fit, self.study.bounds) for fit in pooled.values()):
            return self.say(WIDEN)
        written = self.checked(
            f"""Both of our pooled fits end on one of the paper's bounds, so we have no ogives to set beside
            its own. The test cannot say whether
            fish mature at a greater length in closed years ({p_value(p)}).""",
            holds=outcome(p) == "undecided" and all(fit.table.on_bound["p2"] for fit in pooled.values()),
        )
        self.say(written or f"The test for a greater length at maturity in closed years gives {p_value(p)}.")

    def passage_intervals(self, spread: pd.DataFrame, spells: pd.DataFrame, reference: str) -> None:
        """List the passage times with their intervals, as ``tables["passage_intervals"]``."""
        table = spread.set_axis(["Mean years", "95% from", "to"], axis=1).rename_axis(["From", "To"])
        endless = "∞ means that some simulated chains never get there." if np.isinf(spread.high).any() else ""
        caption = f"Passage times by {WHOSE[reference]}, with bootstrap intervals. {endless}"
        self.page.table(table, caption, name="passage_intervals", digits=2)
        if ("steep", "steep") in spells.index:
            apart, low, high = (number(years, 2) for years in spells.loc["steep"].loc["steep"])
            state = names(reference, spells.index.unique(0))["steep"]
            self.say(f"Spells in the {state} state begin {apart} years apart on average (95%: {low} to {high}).")

    def power(self, rejected: Mapping[float, float], years: int) -> None:
        """List how often the Markov test notices a longer memory, as ``tables["markov_power"]``."""
        percent = {f"{copying:.0%}": 100 * share for copying, share in rejected.items()}
        table = pd.DataFrame([percent], ["Chains rejected (%)"]).rename_axis("Years that copy")
        caption = f"The power of the Markov test, on simulated chains of {years} years."
        self.page.table(table, caption, name="markov_power", digits=".0f")
        self.finding("The test misses most of them, so passing it says little.", holds=max(rejected.values()) < 0.5)

    def hidden(self, hidden: Mapping[str, Mapping[int, HiddenStates]], states: States, passage: Tables) -> None:
        """Set a hidden Markov model beside the stepwise chain, as ``tables["hidden_markov"]``."""
        columns = {}
        for label, models in hidden.items():
            found = models[len(states[label].cat.categories)]
            same, steep = found.states == states[label], found.states == "steep"
            waits = markov.mean_passage_times(found.transitions), passage[label]
            hidden_wait, wait = (number(m["steep"]["steep"] if "steep" in m else np.nan, 2) for m in waits)
            columns[label] = {
                "Years in the same state as by k-means": f"{same.sum()} of {len(same)}",
                "Steep years": spans(steep.index[steep]),
                "Years between steep years": hidden_wait,
                "The same, by k-means": wait,
                "Number of states that BIC prefers": min(models, key=lambda count: models[count].bic),
            }
        caption = "A hidden Markov model against the stepwise chain."
        self.page.table(pd.DataFrame(columns), caption, name="hidden_markov")

    def maturing(self, table: pd.DataFrame) -> None:
        """Compare the rules, as ``figures["maturing_biomass"]`` and ``tables["maturing_biomass"]``."""
        if table.empty:
            return self.left_out("weights")
        unit, limit = (self.study.unit, None) if self.own else ("kt", 200)
        caption = "The biomass that is maturing at the time of the survey, under each rule."
        alt = "A curve of maturing biomass against year for each rule."
        self.page.figure(drawing.maturing(table, unit, limit), caption, alt=alt, name="maturing_biomass")
        caption = in_unit("Maturing biomass year by year", unit) + "."
        self.page.table(table.rename_axis("Year"), caption, name="maturing_biomass", fold=True)
        ratios = table.div(table.iloc[:, 0], axis=0).median()
        crossed = table.index[(table > 200).nunique(axis=1) > 1]
        times = listed(f"{ratio:.2f} {rule.lower()}" for rule, ratio in ratios.iloc[1:].items())
        self.say(f"In a typical year, the biomass as a multiple of the fixed rule's is {times}.")
        self.finding(
            f"""The rules fall on different sides of 200 kt in {spans(crossed)}. That is the managers' limit for the
            spawners left in April, after a winter of predation, and it must be met with 95% probability. Ours are
            autumn figures with no uncertainty.""",
            holds=len(crossed) > 0,
        )
        self.say("A year's cluster is not even known until the next survey. **None of this is quota advice.**")

    def paper_map(self) -> None:
        """List the paper's figures and tables beside ours, as ``tables["paper_map"]``."""
        self.counterparts(PAPER_MAP)
