"""The forecasts and their scores as figures, tables and sentences."""

import math
from collections.abc import Mapping

import pandas as pd

from capelin_lib import plots
from capelin_lib.page import listed, spans
from support import calibration
from support.hindcast.inputs import APPEARED, LAST_SURVEY, ORIGINAL, REVISED, Study
from support.showing import Showing

RIVAL = "Persistence"
CALIBRATED = 19  # the number of origins for which the power was measured
YEARS = {1: "one year", 2: "two years", 3: "three years"}
AHEAD = {1: "1 year ahead", 2: "2 years ahead", 3: "3 years ahead"}


def colour(model: str) -> str:
    return plots.PAPER if model in APPEARED else plots.OURS


def by_horizon(cells: pd.Series) -> pd.DataFrame:
    table = cells.unstack("horizon").loc[cells.index.unique("model")]
    return table.rename(columns=AHEAD).rename_axis(index="Model", columns=None)


def averaged(scores: pd.DataFrame) -> pd.Series:
    return scores.error.groupby("model", sort=False).mean()


def decided(test: pd.DataFrame) -> tuple[pd.Index, pd.Index]:
    """The theories that the test finds better than the rival, and those that it finds worse."""
    clear = test[test.p < 0.05]
    return clear.index[clear.skill > 0], clear.index[clear.skill < 0]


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
        caption = "Each forecast leaves the survey (black) at its origin. Theories are orange, baselines purple."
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
        grid[0].set_xlim(min(scores.skill.min(), max(scores.low.min(), -5)) - 0.1, 1)
        caption = "Skill against persistence for total biomass, with 95% intervals. Further right is better."
        self.page.figure(figure, caption, alt="Each model's skill as a dot with an interval.", name="skill")
        self.page.table(by_horizon(scores.error), "Mean absolute error (Mt).", name="errors", digits=".2f")
        self.page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)
        sure = listed((f"{model} at {YEARS[horizon]}" for horizon, model in scores.index[scores.low > 0]), empty="")
        luck = f"Among {len(scores) - len(AHEAD)} intervals, one could do that by luck."
        self.say(f"The interval is above zero for {sure}. {luck}" if sure else "No interval is wholly above zero.")

    def contest(self, test: pd.DataFrame, scores: pd.DataFrame) -> None:
        names = {"error": "Error (Mt)", "skill": "Skill", "low": "From", "high": "To", "p": "Corrected p"}
        table = test.drop(RIVAL)[list(names)].rename(columns=names).rename_axis("Model")
        caption = f"""The theories over all three horizons, against persistence's error of {test.error[RIVAL]:.2f}
            Mt. Each skill has its own 95% interval, which unlike the p-value does not allow for five tries."""
        self.page.table(table, " ".join(caption.split()), name="contest", digits=".2f")
        (better, worse), rest = decided(test), table.index[table["Corrected p"] >= 0.05]
        others = averaged(scores).drop(test.index)
        undecided = "every theory" if len(rest) == len(table) else listed(rest)
        self.say(
            f"The test finds {listed(better)} better than persistence." if len(better) else "",
            f"The test finds {listed(worse)} worse than persistence." if len(worse) else "",
            f"For {undecided}, the gap to persistence could be chance." if len(rest) else "",
            self._power(test),
            "Persistence is not the only simple rule, and beating it would be only a start. The others miss by",
            listed(f"{error:.2f} Mt ({model})" for model, error in others.items()) + ".",
        )

    def without_covariates(self, scores: pd.DataFrame, test: pd.DataFrame) -> None:
        self.say(f"""Causality misses by {test.error["Causality"]:.2f} Mt with its covariates, and by
            {scores.error.mean():.2f} Mt without them.""")

    def _power(self, test: pd.DataFrame) -> str:
        if self.study.origin != "survey" or test.origins.max() != CALIBRATED:
            return ""
        return f"""On so short a record, even a model that truly halved the error would pass our test only
            about {10 * calibration.rate("hindcast", "power_half"):.0f} times in 10."""

    def by_age(self, scores: Mapping[int, pd.DataFrame]) -> None:
        skill = pd.DataFrame({f"Age {age}": table.skill.loc[1] for age, table in scores.items()})
        caption = "Skill one year ahead in biomass at age, for the models that have ages."
        self.page.table(skill.drop("Persistence").rename_axis("Model"), caption, name="skill_by_age", digits=".2f")
        ahead = [model for model in skill.index[skill["Age 1"] > 0] if model in APPEARED]
        self.say(f"""At age 1, {listed(ahead, empty="none of the theories")} missed by less than persistence. That
            describes these years, and is not a test.""")

    def brier(self, scores: pd.DataFrame) -> None:
        def cell(row: pd.Series) -> str:
            bounded = row.name[1] != "Mean" and row.low > -math.inf
            interval = f" (skill {row.low:z.1f} to {row.high:z.1f})" if bounded else ""
            return f"{row.error:.2f}{interval}".replace("-", "−")

        caption = "Brier scores, where lower is better. In brackets is the 95% interval of the skill against Mean."
        self.page.table(by_horizon(scores.apply(cell, axis=1)), caption, name="brier")
        total = self.study.total.iloc[-scores.origins.max() :]
        years = spans(total.index[total < self.study.history.collapse])
        self.say(f"One year ahead, {scores.error.loc[1].idxmin()} scored lowest. Years of collapse: {years}.")

    def onsets(self, forecasts: pd.DataFrame) -> None:
        if forecasts.empty:
            return self.say("No collapse began in these years.")
        called = forecasts[forecasts.forecast < self.study.history.collapse].groupby("model", sort=False).year
        who = listed((f"{model} ({listed(years)})" for model, years in called), empty="no model")
        self.say(f"""A collapse began in {listed(forecasts.year.unique())}. A year before, {who} forecast a stock
            under the threshold.""")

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
        self.say(f"Against the re-estimate, {listed(ahead, empty='no model')} missed by less than both baselines.")

    def answer(self, test: pd.DataFrame, scores: pd.DataFrame) -> None:
        (better, worse), theories, errors = decided(test), test.drop(RIVAL), averaged(scores)
        task = "the stock one to three years ahead"
        rule = "than assuming that it will not change"
        headline = f"""Trial forecasts from {test.origins.max()} past years are too few to tell whether any of the
            five papers' models predicts {task} better {rule}."""
        if len(better):
            models = "models" if len(better) > 1 else "model"
            headline = f"Our forecasts from the {listed(better)} {models} predict {task} better {rule}."
        elif len(worse) == len(theories):
            headline = f"Our forecasts from all five papers' models predict {task} worse {rule}."
        best, simple = theories.error.idxmin(), errors.drop(theories.index).idxmin()
        closer = f"The closest of the simple rules, {simple}, missed by {errors[simple]:.2f}."
        luck = ", a gap that could be chance" if test.p[best] >= 0.05 else ""
        details = [
            f"""The closest of the five, {best}, missed by {errors[best]:.2f} million tonnes on average, and
            assuming no change by {errors[RIVAL]:.2f}{luck}.""",
            "" if simple == RIVAL else closer,
            f"{listed(worse)} did worse than no change, by more than chance." if len(worse) else "",
            "" if len(better) else self._power(test),
            "The forecasts are our own constructions from the papers' models.",
        ]
        values = pd.concat(
            [
                scores.error.loc[1].add_prefix("error of "),
                errors.add_prefix("error over all horizons of "),
                theories.skill.add_prefix("skill of "),
                theories.p.add_prefix("corrected p of "),
            ]
        )
        self.page.answer(headline, " ".join(" ".join(details).split()), values=values.to_dict())
