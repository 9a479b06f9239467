"""The forecasts and their scores as figures, tables and sentences."""

from collections.abc import Mapping

import pandas as pd

from capelin_lib import plots
from capelin_lib.page import listed, spans
from support.hindcast.inputs import APPEARED, LAST_SURVEY, ORIGINAL, REVISED, Study
from support.showing import Showing

DRAW = 0.05  # errors closer than this, in Mt, are level
YEARS = {1: "one year", 2: "two years", 3: "three years"}
AHEAD = {1: "1 year ahead", 2: "2 years ahead", 3: "3 years ahead"}
Duels = Mapping[int, pd.DataFrame]  # by horizon, the scores of the best theory and then of the best baseline


def colour(model: str) -> str:
    return plots.PAPER if model in APPEARED else plots.OURS


def by_horizon(cells: pd.Series) -> pd.DataFrame:
    table = cells.unstack("horizon").loc[cells.index.unique("model")]
    return table.rename(columns=AHEAD).rename_axis(index="Model", columns=None)


class Show(Showing[Study]):
    def forecasts(self, forecasts: pd.DataFrame) -> None:
        totals, total = forecasts[forecasts.target == "total"], self.study.total
        figure, grid = plots.panels(3, 3, height=6.0, sharex=True, sharey=True)
        for axes, (model, rows) in zip(grid.flat, totals.groupby("model", sort=False), strict=True):
            for origin, path in rows.groupby("origin"):
                axes.plot([origin, *path.year], [total[origin], *path.forecast], color=colour(model), linewidth=1)
            plots.observed(axes, total.loc[totals.origin.min() - 2 :], markersize=2.5, linewidth=1.3)
            axes.set_title(model, color=colour(model))
            axes.set(xlabel="Year", ylabel="Biomass (Mt)")
            axes.label_outer()
        caption = (
            "Each forecast leaves the survey (black) at its origin. Theories are orange, and baselines purple."
        )
        self.page.figure(figure, caption, alt="Nine panels of biomass, with forecasts branching off.", name="paths")
        clipped = totals[totals.clipped].groupby("model", sort=False).size()
        changed = listed((f"{count} for {model}" for model, count in clipped.items()), empty="none of them")
        self.say(f"""Each model made {3 * totals.origin.nunique()} forecasts. So that one runaway cannot decide the
            contest, we hold them between zero and the highest biomass seen so far. That changed {changed}.""")
        table = totals.drop(columns=["observed", "target"]).reset_index(drop=True)
        self.page.table(table, "Every forecast of total biomass (Mt).", name="forecasts", fold=True)

    def skill(self, scores: pd.DataFrame) -> None:
        figure, grid = plots.panels(1, 3, height=3.2, sharex=True, sharey=True)
        for axes, (horizon, title) in zip(grid, AHEAD.items(), strict=True):
            rows = scores.loc[horizon]
            axes.axvline(0, color=plots.MUTED, linewidth=0.8)
            axes.hlines(rows.index, rows.low, rows.high, colors=rows.index.map(colour))
            axes.scatter(rows.skill, rows.index, c=rows.index.map(colour), zorder=3)
            axes.set(title=title, xlabel="Skill")
        grid[0].invert_yaxis()
        caption = "Skill against persistence in forecasting total biomass, with intervals. Further right is better."
        self.page.figure(figure, caption, alt="Each model's skill as a dot with an interval.", name="skill")
        self.page.table(by_horizon(scores.error), "Mean absolute error (Mt).", name="errors", digits=".2f")
        self.page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)
        sure = listed((f"{model} at {YEARS[horizon]}" for horizon, model in scores.index[scores.low > 0]), empty="")
        luck = f"Among {len(scores) - len(AHEAD)} intervals, one or two could do that by luck."
        self.say(f"The interval clears zero for {sure}. {luck}" if sure else "No model clearly beats persistence.")

    def duels(self, duels: Duels) -> None:
        lines = []
        for horizon, duel in duels.items():
            winner, loser = (f"{model} ({error:.2f} Mt)" for model, error in duel.error.sort_values().items())
            margin = "clearly" if duel.low.iloc[0] > 0 or duel.high.iloc[0] < 0 else "though that could be luck"
            level = duel.error.max() - duel.error.min() < DRAW
            outcome = f"draws with {loser}" if level else f"beats {loser}, {margin}"
            lines.append(f"- **{YEARS[horizon].capitalize()} ahead,** {winner} {outcome}.")
        self.page.say("\n".join(lines))

    def by_age(self, scores: Mapping[int, pd.DataFrame]) -> None:
        skill = pd.DataFrame({f"Age {age}": table.skill.loc[1] for age, table in scores.items()})
        caption = "Skill one year ahead in biomass at age, for the models that have ages."
        self.page.table(skill.drop("Persistence").rename_axis("Model"), caption, name="skill_by_age", digits=".2f")
        ahead = [model for model in skill.index[skill["Age 1"] > 0] if model in APPEARED]
        self.say(f"At age 1, {listed(ahead, empty='none of the theories')} did better than persistence.")

    def brier(self, scores: pd.DataFrame) -> None:
        def cell(row: pd.Series) -> str:
            interval = "" if row.name[1] == "Mean" else f" (skill {row.low:z.1f} to {row.high:z.1f})"
            return f"{row.error:.2f}{interval}".replace("-", "−")

        caption = "Brier scores, where lower is better. In brackets is the interval of the skill against Mean."
        self.page.table(by_horizon(scores.apply(cell, axis=1)), caption, name="brier")
        total = self.study.total.iloc[-scores.origins.max() :]
        years = spans(total.index[total < self.study.history.collapse])
        self.say(f"One year ahead, {scores.error.loc[1].idxmin()} does best. Years of collapse: {years}.")

    def frozen(self, paths: Mapping[str, pd.DataFrame]) -> None:
        figure, grid = plots.panels(2, 3, height=4.6, sharey=True)
        for axes, (model, path) in zip(grid.flat, paths.items(), strict=False):
            start = LAST_SURVEY[model] - 3
            axes.plot(path["The model"], color=plots.PAPER, label="The frozen model")
            plots.observed(axes, self.study.revised.loc[start:], label=REVISED, color=plots.OTHER, linewidth=1)
            plots.observed(axes, self.study.total.loc[start:], label=ORIGINAL, markersize=2.5)
            axes.axvline(APPEARED[model], color=plots.MUTED, linestyle=":", label="The paper appears")
            axes.set(title=model, xlabel="Year", ylim=(0, 1.05 * self.study.total.max()))
        for axes in grid[:, 0]:
            axes.set_ylabel("Biomass (Mt)")
        grid[-1, -1].set_axis_off()
        grid[-1, -1].legend(*grid[0, 0].get_legend_handles_labels(), loc="center")
        caption = "Each model, frozen at the end of its paper's data and held under the highest biomass seen."
        self.page.figure(figure, caption, alt="Five frozen forecasts against later surveys.", name="frozen")

    def misses(self, misses: Mapping[tuple[str, str], pd.DataFrame]) -> None:
        rows = {key: {"Years": spans(miss.index), **miss.apply(pd.Series.mean)} for key, miss in misses.items()}
        table = pd.DataFrame.from_dict(rows, orient="index")[["Years", "The model", "Mean", "Persistence"]]
        caption = "Mean absolute error (Mt) of each frozen model, beside two baselines frozen in the same year."
        self.page.table(table.rename_axis(["Model", "Vintage"]), caption, name="frozen", digits=".2f")
        latest = table.xs(REVISED, level=1)
        ahead = latest.index[latest["The model"] < latest[["Mean", "Persistence"]].min(axis=1)]
        self.say(f"Against the re-estimate, {listed(ahead, empty='no model')} did better than both baselines.")

    def answer(self, scores: pd.DataFrame, duels: Duels) -> None:
        leads = [YEARS[horizon] for horizon, duel in duels.items() if duel.error.diff().iloc[1] >= DRAW]
        clear = [YEARS[horizon] for horizon, duel in duels.items() if duel.low.iloc[0] > 0]
        verdict = "does no better than the best simple rule that needs no theory"
        if leads or clear:
            margin = "clearly" if clear else "though that could be luck"
            verdict = f"beats the best simple rule at {listed(clear or leads)}, {margin}"
        (theory, its_error), (baseline, rival_error) = duels[1].error.items()
        self.page.answer(
            f"At forecasting the stock one to three years ahead, the best of the five papers' models {verdict}.",
            f"""One year ahead, over {scores.origins.max()} years, the best model ({theory}) misses by
            {its_error:.2f} million tonnes on average, and the best rule ({baseline}) by {rival_error:.2f}. The best
            on each side is picked afresh for each year ahead, and with so few collapses the ranking is unsure.""",
            values=scores.error.loc[1].add_prefix("error of ").to_dict(),
        )
