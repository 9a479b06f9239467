"""The further scores, which the page folds away for a reviewer."""

import math
from collections.abc import Mapping

import pandas as pd

from capelin_lib import hindcast, plots
from capelin_lib.page import spans
from support.hindcast.inputs import ALONE, NO_HERRING
from support.hindcast.scoring import (
    BLIND,
    CAUSALITY,
    CAUSALITY_BLIND,
    OURS,
    RIVAL,
    SEEN,
    THEORIES,
    Scoring,
    averaged,
    colour,
    contestants,
    level,
)

AHEAD = {1: "1 year ahead", 2: "2 years ahead", 3: "3 years ahead"}


def by_horizon(cells: pd.Series) -> pd.DataFrame:
    table = cells.unstack("horizon").loc[cells.index.unique("model")]
    return table.rename(columns=AHEAD).rename_axis(index="Model", columns=None)


class Further(Scoring):
    def skill(self, scores: pd.DataFrame) -> None:
        """Show each horizon, as ``figures["skill"]``, ``tables["skill"]`` and ``tables["errors"]``."""
        figure, grid = plots.panels(1, 3, height=3.2, sharex=True, sharey=True)
        for axes, (horizon, title) in zip(grid, AHEAD.items(), strict=True):
            rows = scores.loc[horizon]
            axes.axvline(0, color=plots.MUTED, linewidth=0.8)
            axes.hlines(rows.index, rows.low, rows.high, colors=rows.index.map(colour))
            axes.scatter(rows.skill, rows.index, c=rows.index.map(colour), zorder=3)
            axes.set(title=title, xlabel="Skill")
        grid[0].invert_yaxis()
        grid[0].set_xlim(min(scores.skill.min(), max(scores.low.min(), -5)) - 0.1, 1)
        caption = "Skill against persistence, with 95% intervals. Further right is better."
        self.page.figure(figure, caption, alt="Each model's skill as a dot with an interval.", name="skill")
        self.page.table(by_horizon(scores.error), f"Mean absolute error{self.unit}.", name="errors")
        self.page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)
        self.finding("At no horizon is any interval wholly above zero.", holds=(scores.low <= 0).all())

    def crps_by_hand(self, crps: Mapping[int, float]) -> None:
        """Say what the sure, the right and the vague forecaster scored."""
        self.say(f"""On these simulated outcomes, a forecaster who is sure scores {crps[0]:.2f}, one with the right
            spread {crps[1]:.2f}, and one with three times too much {crps[3]:.2f}. Lower is better.""")

    def distributions(self, test: pd.DataFrame, coverage: pd.DataFrame, scores: pd.DataFrame) -> None:
        """List each model's CRPS and the coverage of its intervals, as ``tables["distributions"]``."""
        columns = {f"Error{self.unit}": averaged(scores), f"CRPS{self.unit}": test.error}
        skill = test[["skill", "low", "high"]].drop(RIVAL).set_axis(["CRPS skill", "From", "To"], axis=1)
        held = 100 * coverage.rename(columns="In {}%".format)
        table = pd.concat([pd.DataFrame(columns), skill, held], axis=1).loc[test.index].rename_axis("Model")
        caption = """Over all three horizons: the absolute error; the CRPS; its skill against persistence, with a
            95% interval; and the share of outcomes (%) that fell inside each model's own intervals."""
        digits = dict.fromkeys(skill, ".2f") | dict.fromkeys(held, ".0f")
        self.page.table(table, caption, name="distributions", digits=digits)
        if not self.written or SEEN not in test.index:
            return
        crps, entered = test.error, test.loc[contestants(test.index)]
        best = [CAUSALITY, OURS, "Maturation", "AR(2)"]
        self.finding(
            f"""Causality, the life cycle, Maturation and AR(2) are level at the top. **The first two rest on the
            assessed herring.** Without herring, Causality goes from {crps[CAUSALITY]:.2f} to
            {crps[CAUSALITY_BLIND]:.2f}. With observed herring, the life cycle goes from {crps[OURS]:.2f} to
            {crps[SEEN]:.2f}. Both are then behind Mean. Of the contestants, only the life cycle has an interval of
            skill above zero. That ignores the number of tries, and without the assessed herring its lower end is
            about zero.""",
            holds=set(crps.nsmallest(4).index) == set(best)
            and level(crps[best].max(), crps.min())
            and crps["Mean"] < crps[[CAUSALITY_BLIND, SEEN, BLIND]].min()
            and list(entered.index[entered.low > 0]) == [OURS]
            and test.low[[SEEN, BLIND]].abs().max() < 0.05 < test.low[OURS],
        )
        self.finding(
            """The 80% intervals of Delay and Crowding are too narrow, and those of the life cycle, Maturation and
            Mean too wide. These few years overlap, so that is only a rough guide.""",
            holds=coverage[80][["Delay", "Crowding"]].max() < 0.7
            and coverage[80][[OURS, "Maturation", "Mean"]].min() > 0.9,
        )

    def variants(self, forecasts: pd.DataFrame, others: pd.DataFrame) -> None:
        """List the error and CRPS of every variant tried, as ``tables["variants"]``."""
        every = pd.concat([forecasts.assign(model=forecasts.model + ": As entered"), others])
        losses = {"Error": hindcast.losses(every), "CRPS": hindcast.losses(every, crps=True)}
        table = pd.DataFrame({name: loss.groupby("horizon").mean().mean() for name, loss in losses.items()})
        table.index = table.index.str.split(": ", expand=True).rename(["Model", "Variant"])
        varied = [model for model in forecasts.model.unique() if len(table.loc[model]) > 1]
        caption = f"Every variant that we tried, averaged over the horizons{self.unit}. None of this is a test."
        self.page.table(table.loc[varied], caption, name="variants")
        if self.written:
            delay, causality = table.Error["Delay"], table.Error[CAUSALITY]
            self.finding(
                f"""Delay does better when it is not made to start from the latest survey: its curve alone misses by
                {delay["The curve alone"]:.2f} Mt, against {delay["As entered"]:.2f}. Causality gains from its
                covariates, but that gain needs the assessed herring: cod and temperature alone make it worse.""",
                holds=delay["The curve alone"] < delay["As entered"]
                and causality["As entered"] < causality[ALONE] < causality[NO_HERRING],
            )

    def by_age(self, scores: Mapping[int, pd.DataFrame]) -> None:
        """List the skill one year ahead at each age, as ``tables["skill_by_age"]``."""
        if not scores:
            return self.left_out("numbers at age")
        skill = pd.DataFrame({f"Age {age}": table.skill.loc[1] for age, table in scores.items()})
        caption = "Skill one year ahead at each age, for the models that have ages. None of this is a test."
        self.page.table(skill.drop(RIVAL).rename_axis("Model"), caption, name="skill_by_age", digits=".2f")
        if self.written and SEEN in (young := skill.iloc[:, 0]):
            self.finding(
                f"""Of the theories, Maturation and the life cycle missed the recruits by less than persistence.
                Part of the life cycle's {young[OURS]:.2f} rests on the assessed herring: it is {young[SEEN]:.2f}
                with observed herring, and {young[BLIND]:.2f} with none.""",
                holds={model for model in THEORIES if young[model] > 0} == {"Maturation", OURS}
                and young[OURS] > young[[SEEN, BLIND]].max(),
            )

    def brier(self, scores: pd.DataFrame) -> None:
        """Name the years of collapse and, if some years differ, list Brier scores as ``tables["brier"]``."""

        def cell(row: pd.Series) -> str:
            bounded = row.name[1] != "Mean" and row.low > -math.inf
            interval = f" (skill {row.low:z.1f} to {row.high:z.1f})" if bounded else ""
            return f"{row.error:.2f}{interval}".replace("-", "−")

        total, threshold = self.study.total.loc[self.study.origins[0] + 1 :], self.study.history.collapse
        low = total < threshold
        self.say(f"Years under the threshold of {self.amount(threshold)}: {spans(total.index[low])}.")
        if low.nunique() > 1:
            caption = "Brier scores, where lower is better. In brackets is the 95% interval of skill against Mean."
            self.page.table(by_horizon(scores.apply(cell, axis=1)), caption, name="brier")
