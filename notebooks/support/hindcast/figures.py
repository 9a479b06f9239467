"""The contest, and the checks on it, as figures, tables and findings."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from capelin_lib import plots
from capelin_lib.page import listed, literal, number
from support import calibration
from support.hindcast.answer import Answering, matched_by_cohorts
from support.hindcast.further import Further
from support.hindcast.scoring import (
    BLIND,
    CAUSALITY,
    CAUSALITY_BLIND,
    LEVEL,
    OURS,
    RIVAL,
    SEEN,
    THEORIES,
    averaged,
    colour,
    contestants,
    level,
    passed,
    passes,
    summarised,
)


class Show(Further, Answering):
    def contestants(self, refused: Mapping[str, str]) -> None:
        """Say what the models are given, and why any of them cannot enter."""
        study = self.study
        late = [name[1:-1] for name in study.covariates if self.own and study.ages and name not in study.lags]
        self.say(
            self.on_survey("""Causality's covariates are cod, young herring and sea temperature. The life cycle has
                young herring alone. The herring were **assessed in hindsight**, from later catches and surveys, so
                we will mark each success that depends on them."""),
            f"Without `HERRNOR.dat`, Causality starts in {study.covered_from}."
            if study.sea and study.covered_from > study.total.index[0]
            else "",
            f"Nutation takes fish to spawn from age {study.spawning_age}." if self.own and study.ages else "",
            f"Too little is known of {listed(map(literal, late))} by the first origin for the life cycle to use it."
            if late
            else "",
            "These models cannot enter:" if refused else "",
        )
        if refused:
            self.page.say("\n".join(f"- **{name}.** {literal(why)}" for name, why in refused.items()))

    def _paths(self, axes: Axes, totals: pd.DataFrame, model: str) -> None:
        total = self.study.total
        for origin, path in totals[totals.model == model].groupby("origin"):
            axes.plot([origin, *path.year], [total[origin], *path.forecast], color=colour(model), linewidth=1.2)
        plots.observed(axes, total.loc[totals.origin.min() - 2 :], markersize=2.5, linewidth=1.5)
        axes.set_title(model, color=colour(model), fontsize="x-large")
        axes.set(xlabel="Year", ylabel=f"Stock{self.unit}")

    def forecasts(self, forecasts: pd.DataFrame) -> None:
        """Draw each theory's forecasts, as ``figures["paths"]``, and list all, as ``tables["forecasts"]``."""
        totals = forecasts[forecasts.target == "total"]
        models = [model for model in totals.model.unique() if model in THEORIES] or [RIVAL]
        rows = math.ceil(len(models) / 2)
        figure, grid = plots.panels(rows, 2, height=1.6 * rows + 0.5, sharex=True, sharey=True)
        for axes, model in zip(grid.flat, models, strict=False):
            self._paths(axes, totals, model)
            axes.label_outer()
        for axes in grid.flat[len(models) :]:
            axes.set_axis_off()
        caption = """Each coloured line is a three-year forecast, which leaves the survey (black) at its origin. A
            perfect one would lie along the black line."""
        self.page.figure(figure, caption, alt="Panels of the stock, with forecasts branching off.", name="paths")
        if self.written:
            fall = totals[(totals.origin == 2013) & (totals.horizon == 3) & totals.model.isin(THEORIES)]
            self.finding(
                f"""Look at the turning points. Does a model see a fall coming, or only follow it down? In 2013 the
                stock stood at {self.study.total[2013]:.1f} Mt, and three years later at {fall.observed.max():.1f}.
                The gloomiest of the six forecasts had said {fall.forecast.min():.1f}.""",
                holds=fall.observed.max() < self.study.history.collapse < fall.forecast.min(),
            )
        clipped = totals[totals.clipped].groupby("model", sort=False).size()
        changed = listed((f"{count} for {model}" for model, count in clipped.items()), empty="none of them")
        beyond = (totals.observed > totals.origin.map(self.study.total.cummax()))[totals.observed.notna()].mean()
        self.say(
            f"""Each model made {3 * totals.origin.nunique()} forecasts. So that one runaway cannot decide the
            contest, we hold them between zero and the highest stock seen so far. That changed {changed}.""",
            f"But {beyond:.0%} of the outcomes broke that record, which no model could then foresee."
            if beyond > 0.1
            else "",
        )
        table = totals.drop(columns=["observed", "target"]).reset_index(drop=True)
        caption = f"Every forecast of the total{self.unit}, with its 95% interval and its scores."
        self.page.table(table, caption, name="forecasts", fold=True)

    def explore(self, forecasts: pd.DataFrame) -> None:
        """Draw one model's forecasts at a time behind a slider, as ``figures["each_model"]``."""
        totals = forecasts[forecasts.target == "total"]

        def draw(model: str) -> Figure:
            figure, axes = plots.panels(height=2.8)
            self._paths(axes, totals, model)
            axes.set(xlim=(totals.origin.min() - 3, totals.year.max() + 1), ylim=(0, 1.05 * self.study.total.max()))
            return figure

        models = sorted(totals.model.unique(), key=THEORIES.__contains__)
        caption, alt = "The baselines (grey), and then the theories.", "Forecasts branch off the stock."
        self.page.explore(draw, models, label="Model", caption=caption, alt=alt, name="each_model")

    def by_hand(self, miss: float, scores: pd.DataFrame) -> None:
        """Work out the skill of the best model one year ahead, from persistence's miss."""
        first = scores.loc[1]
        best = first.error.drop(RIVAL).idxmin()
        mark = self.checked("It had the help of the assessed herring.", holds=best == OURS)
        self.say(f"""One year ahead, persistence misses by {self.amount(miss)}. The best of the others, {best},
            misses by {self.amount(first.error[best])}, so its skill is 1 − {number(first.error[best])} /
            {number(miss)} = {number(first.skill[best], 2)}. {mark}""")

    def contest(self, test: pd.DataFrame, scores: pd.DataFrame) -> None:
        """Show each theory's skill and its test, as ``figures["contest"]`` and ``tables["contest"]``."""
        rows, error = test.drop(RIVAL).sort_values("skill"), averaged(scores)
        figure, axes = plots.panels(height=1.2 + 0.3 * len(rows))
        axes.axvline(0, color=plots.DATA, linewidth=1)
        axes.hlines(rows.index, rows.low, rows.high, colors=rows.index.map(colour), linewidth=2)
        axes.scatter(rows.skill, rows.index, c=rows.index.map(colour), s=50, zorder=3)
        title = self.checked("Every interval includes “no change”", holds=(rows.low * rows.high < 0).all())
        axes.set(title=title, xlabel="Skill: 0 is as good as “no change”, and 1 is perfect")
        axes.set_xlim(min(rows.skill.min(), max(rows.low.min(), -5), 0) - 0.1, 1)
        axes.tick_params(labelsize="large")
        caption = """Skill against persistence over all three horizons. Each theory has its own 95% interval, which
            unlike the p-value does not allow for the number of tries."""
        self.page.figure(figure, caption, alt="Each theory's skill as a dot with an interval.", name="contest")
        others = listed(f"{number(miss)} ({model})" for model, miss in error.drop(rows.index).items())
        caption = f"The corrected test. The errors of the baselines are {others}."
        self.page.table(self.tested(test), caption, name="contest", digits=".2f")
        if self.written:
            self.finding(
                f"""**No theory is shown to be better than persistence, and none to be worse.** The life cycle
                does best, and saves {test.skill[OURS]:.0%} of the error, but its interval runs from a loss of
                {-test.low[OURS]:.0%} to a gain of {test.high[OURS]:.0%}. Causality is next, and both had the
                assessed herring. Cohorts has no theory of the stock's swings at all, and is level with the life
                cycle.""",
                holds=(rows.p >= LEVEL).all()
                and list(rows.index[-2:]) == [CAUSALITY, OURS]
                and test.low[OURS] < 0 < test.skill[OURS]
                and level(error[OURS], error["Cohorts"]),
            )

    def onsets(self, chances: pd.DataFrame) -> None:
        """List the chance that each model gave a collapse a year before it began, as ``tables["onsets"]``."""
        began = chances.observed == 1
        line = f"A collapse is a stock under {self.amount(self.study.history.collapse)}."
        self.say(line, "" if began.any() else "No collapse began in these years.")
        if not began.any():
            return
        before = chances[began].pivot(index="model", columns="year", values="forecast")
        table = 100 * before.rename(columns=str)
        table["Other years"] = 100 * chances[~began].groupby("model").forecast.mean()
        table["Brier score"] = ((chances.forecast - chances.observed) ** 2).groupby(chances.model).mean()
        table = table.loc[chances.model.unique()].rename_axis(index="Model", columns=None)
        caption = f"""The chance (%) of a collapse that each model gave a year before one began, and on average
            before the other years. The score is over all {chances.origin.nunique()} origins with a sound stock."""
        self.page.table(table, caption, name="onsets", digits=dict.fromkeys(table, ".0f") | {"Brier score": 2})
        if self.written and SEEN in before.index:
            last, year = before.iloc[:, -1], before.columns[-1]
            self.finding(
                f"""No model thought the collapses of {listed(before.columns[:-1])} more likely than not.
                Maturation, Causality and the life cycle called that of {year}, but **only Maturation did so
                without the assessed herring**. The life cycle's {last[OURS]:.0%} is {last[SEEN]:.0%} with the
                herring that a survey had observed by then, and {last[BLIND]:.0%} with none: the toss of a coin.
                Causality's {last[CAUSALITY]:.0%} is {last[CAUSALITY_BLIND]:.0%} without herring. These are too few
                onsets to pick a winner.""",
                holds=(before.iloc[:, :-1] <= 0.5).all(axis=None)
                and {model for model in contestants(last.index) if last[model] > 0.5}
                == {OURS, CAUSALITY, "Maturation"}
                and (last[[SEEN, BLIND]] - 0.5).abs().max() < 0.05
                and last[CAUSALITY_BLIND] < 0.5,
            )

    def yardstick(self, trials: pd.DataFrame, scores: pd.DataFrame) -> None:
        """Show the true model's simulated skill, as ``figures["yardstick"]`` and ``tables["yardstick"]``."""
        if trials.empty:
            return self.say("*Left out: the life cycle could not enter.*")
        found, errors, records = summarised(trials), averaged(scores), trials.loc[RIVAL]
        real, true, won = 1 - errors[OURS] / errors[found.index], found.loc[RIVAL], passed(records)
        figure, axes = plots.panels(height=2.8)
        bars = {"color": [plots.OTHER, plots.MUTED], "label": ["Passes the test", "Does not pass"]}
        axes.hist(
            [records.skill[won], records.skill[~won]],
            np.histogram_bin_edges(records.skill, 30),
            stacked=True,
            **bars,
        )
        axes.axvline(0, color=plots.DATA, linewidth=1)
        axes.axvline(real[RIVAL], color=plots.OURS, linestyle="--", label="Life cycle, in the contest")
        axes.set(xlabel="Skill of the true model against “no change”", ylabel="Simulated records")
        axes.set_title(f"The true model is ahead in {true.ahead:.0%} of records, and passes in {true.passes:.0%}")
        axes.legend(loc="upper left")
        caption = f"The best possible forecaster, on {len(records)} simulated records."
        self.page.figure(figure, caption, alt="A histogram of skill, with the passes marked.", name="yardstick")
        table = found[["skill", "low", "high"]].set_axis(["Median skill", "From", "To"], axis=1)
        shares = {"Ahead (%)": 100 * found.ahead, "Passes (%)": 100 * found.passes}
        table = table.assign(**shares, **{"Life cycle's skill": real}).rename_axis("Against")
        caption = """The same in figures, and against Cohorts. The range holds the middle 80% of the simulated
            records. The last column is from the contest."""
        digits = dict.fromkeys(table, ".2f") | dict.fromkeys(shares, ".1f")
        self.page.table(table, caption, name="yardstick", digits=digits, fold=True)
        alarms, unlucky = calibration.rate("hindcast", "contest_cyclic"), (records.skill < real[RIVAL]).mean()
        self.finding(
            f"""**Hardly.** The true model is nearly always ahead of persistence, and typically saves
            {true.skill:.0%} of its error. Yet it passes in only {passes(true)} records. The record is short, and
            our test is stricter than it need be: on a stock that cycles it raises {alarms:.1%} false alarms, where
            5% are allowed. So to fail it says next to nothing against a theory.""",
            holds=true.passes < LEVEL and true.ahead > 0.9 and alarms < LEVEL / 2,
        )
        self.finding(
            f"""The scores say a little more. Once the counted fish have been aged, as Cohorts does, knowing the
            true model saves only another {found.skill["Cohorts"]:.0%}. Our life cycle's real skill of
            {real[RIVAL]:.2f} is under half of what the true model typically gets, but the true model too does that
            badly in {unlucky:.0%} of the records.""",
            holds=0 < found.skill["Cohorts"] < true.skill / 2
            and 0 < real[RIVAL] < true.skill / 2
            and unlucky > LEVEL,
        )

    def hindsight(self, test: pd.DataFrame, scores: pd.DataFrame) -> None:
        """Say how the leading theories do without the assessed herring. Only on the survey, as set up."""
        if self.written:
            error = averaged(scores)
            self.finding(
                f"""We can measure one of these leaks, by running the two leading theories again without the
                assessed herring. **The life cycle owes its narrow first place to them.** Its error of
                {error[OURS]:.2f} Mt becomes {error[SEEN]:.2f} with the herring observed at the time, and
                {error[BLIND]:.2f} with none. Both are behind Cohorts, at {error["Cohorts"]:.2f}. Without herring,
                Causality goes from {error[CAUSALITY]:.2f} to {error[CAUSALITY_BLIND]:.2f}, which is about the
                {error[RIVAL]:.2f} of persistence.""",
                holds=matched_by_cohorts(test, error) and level(error[CAUSALITY_BLIND], error[RIVAL]),
            )

    def leaks(self) -> None:
        """Name the ways in for hindsight that we cannot measure. Silent on a reader's own stock."""
        self.say(
            self.on_survey("""An assessment may also just measure herring better than one survey does, and we cannot
                tell that from hindsight. Other leaks we cannot measure. Like the herring, the cod come from an
                assessment made after 2020. A year's mean temperature includes the months after the autumn survey.
                Four of the five papers were written after most of these years, and our life cycle after all of
                them, knowing that herring fitted well.""")
        )

    def settings(self) -> None:
        """Say which ages and years each model is fitted to. Silent on a reader's own stock."""
        self.say(
            self.on_survey("""Delay and Crowding are fitted to ages 1, 2 and 3 from the papers' first years, and
                the life cycle to the same ages from 1981. Each is then scaled up for the older fish. The life
                cycle must guess at the herring that are not yet two years old. Mean and Maturation start in 1983,
                since two of the papers distrust the large estimates before it. The temperature is that of the Kola
                section."""),
            "This build lacks `survey.dat`." if self.study.sea and not len(self.study.sea.observed_herring) else "",
        )
