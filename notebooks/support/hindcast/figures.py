"""The contest's forecasts and scores as figures, tables and sentences."""

import math
from collections.abc import Mapping

import pandas as pd

from capelin_lib import hindcast, plots
from capelin_lib.page import listed, literal, number, spans, tally
from support import calibration
from support.hindcast.hindsight import OURS, Marking, contestants
from support.hindcast.inputs import ALONE, APPEARED, OBSERVED
from support.units import amount, in_unit

RIVAL = "Persistence"
LEVEL = 0.05
CLOSE = 0.05  # errors within this share of one another are called about the same
YEARS = {1: "one year", 2: "two years", 3: "three years"}
AHEAD = {1: "1 year ahead", 2: "2 years ahead", 3: "3 years ahead"}


def colour(model: str) -> str:
    return plots.PAPER if model in APPEARED else plots.OURS if model == OURS else plots.MUTED


def by_horizon(cells: pd.Series) -> pd.DataFrame:
    table = cells.unstack("horizon").loc[cells.index.unique("model")]
    return table.rename(columns=AHEAD).rename_axis(index="Model", columns=None)


def averaged(scores: pd.DataFrame) -> pd.Series:
    return scores.error.groupby("model", sort=False).mean()


def decided(test: pd.DataFrame) -> tuple[pd.Index, pd.Index]:
    """The theories that the test finds better than the rival, and those that it finds worse."""
    clear = test[test.p < LEVEL]
    return clear.index[clear.skill > 0], clear.index[clear.skill < 0]


def compared(ours: float, theirs: float) -> str:
    return (
        "about as well as" if abs(ours / theirs - 1) < CLOSE else "better than" if ours < theirs else "worse than"
    )


def summarised(trials: pd.DataFrame) -> pd.DataFrame:
    """By rival, how the true model did over the simulated records."""
    skill, passed = trials.skill.groupby(level=0, sort=False), (trials.p < LEVEL) & (trials.skill > 0)
    table = {
        "skill": skill.median(),
        "low": skill.quantile(0.1),
        "high": skill.quantile(0.9),
        "records": skill.size(),
    }
    shares = {"ahead": trials.skill > 0, "passes": passed}
    return pd.DataFrame(table | {name: each.groupby(level=0, sort=False).mean() for name, each in shares.items()})


def passes(true: pd.Series) -> str:
    return f"{true.passes * true.records:.0f} of {true.records:.0f}"


class Show(Marking):
    @property
    def unit(self) -> str:
        """For the end of a heading or a caption."""
        return in_unit("", self.study.unit)

    def amount(self, value: float) -> str:
        return amount(value, self.study.unit, 3)

    def contestants(self, refused: Mapping[str, str]) -> None:
        study = self.study
        self.say(
            self.on_survey("""Delay and Crowding are fitted to ages 1, 2 and 3 from the papers' first years, and
                the life cycle to the same ages from 1981. Each is then scaled up for the older fish. Causality
                has cod, young herring and Kola temperature. The life cycle has young herring alone, and must
                guess at those that are not yet two years old. Mean and Maturation start in 1983, since two of
                the papers distrust the large estimates before it. The herring were **assessed in hindsight**,
                from catches and surveys that came after the origin. So we also run both models without them, and
                the life cycle with the herring that a survey had observed by then."""),
            ""
            if not study.sea or study.covered_from <= study.total.index[0]
            else f"Without `HERRNOR.dat`, Causality starts in {study.covered_from}.",
            f"Nutation takes fish to spawn from age {study.spawning_age}." if self.own and study.ages else "",
            f"Too little is known of {listed(map(literal, late))} by the first origin for the life cycle to use it."
            if (
                late := [
                    name[1:-1] for name in study.covariates if self.own and study.ages and name not in study.lags
                ]
            )
            else "",
            "These models cannot enter:" if refused else "",
        )
        if refused:
            self.page.say("\n".join(f"- **{name}.** {literal(why)}" for name, why in refused.items()))

    def forecasts(self, forecasts: pd.DataFrame) -> None:
        totals, total = forecasts[forecasts.target == "total"], self.study.total
        models = totals.groupby("model", sort=False)
        rows = math.ceil(len(models) / 2)
        figure, grid = plots.panels(rows, 2, height=1.45 * rows + 0.5, sharex=True, sharey=True)
        for axes, (model, made) in zip(grid.flat, models, strict=False):
            for origin, path in made.groupby("origin"):
                axes.plot([origin, *path.year], [total[origin], *path.forecast], color=colour(model), linewidth=1)
            plots.observed(axes, total.loc[totals.origin.min() - 2 :], markersize=2.5, linewidth=1.3)
            axes.set_title(model, color=colour(model))
            axes.set(xlabel="Year", ylabel=f"Stock{self.unit}")
            axes.label_outer()
        for axes in grid.flat[len(models) :]:
            axes.set_axis_off()
        caption = """Each forecast leaves the survey (black) at its origin. The papers' models are orange, and the
            baselines grey."""
        self.page.figure(figure, caption, alt="Panels of the stock, with forecasts branching off.", name="paths")
        clipped = totals[totals.clipped].groupby("model", sort=False).size()
        changed = listed((f"{count} for {model}" for model, count in clipped.items()), empty="none of them")
        self.say(f"""Each model made {3 * totals.origin.nunique()} forecasts. So that one runaway cannot decide the
            contest, we hold them between zero and the highest stock seen so far. That changed {changed}.""")
        beyond = (totals.observed > totals.origin.map(total.cummax()))[totals.observed.notna()].mean()
        self.say(
            f"But {beyond:.0%} of the outcomes broke that record, which no model could then foresee."
            if beyond > 0.1
            else ""
        )
        table = totals.drop(columns=["observed", "target"]).reset_index(drop=True)
        caption = f"Every forecast of the total{self.unit}, with its 95% interval and its scores."
        self.page.table(table, caption, name="forecasts", fold=True)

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
        caption = "Skill against persistence, with 95% intervals. Further right is better."
        self.page.figure(figure, caption, alt="Each model's skill as a dot with an interval.", name="skill")
        self.page.table(by_horizon(scores.error), f"Mean absolute error{self.unit}.", name="errors")
        self.page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)
        sure = listed((f"{model} at {YEARS[horizon]}" for horizon, model in scores.index[scores.low > 0]), empty="")
        luck = f"Among {len(scores) - len(AHEAD)} intervals, one could do that by luck."
        self.say(f"The interval is above zero for {sure}. {luck}" if sure else "No interval is wholly above zero.")

    def contest(self, test: pd.DataFrame, scores: pd.DataFrame) -> None:
        names = {"error": f"Error{self.unit}", "skill": "Skill", "low": "From", "high": "To", "p": "Corrected p"}
        table = test.drop(RIVAL)[list(names)].rename(columns=names).rename_axis("Model")
        caption = f"""The theories over all three horizons, against persistence's error of
            {number(test.error[RIVAL])}. Each skill has its own 95% interval, which unlike the p-value does not
            allow for the number of tries."""
        self.page.table(table, caption, name="contest", digits=".2f")
        (better, worse), rest = decided(test), table.index[table["Corrected p"] >= LEVEL]
        others = averaged(scores).drop(test.index)
        undecided = "every theory" if len(rest) == len(table) else listed(rest)
        self.say(
            f"The test finds {listed(better)} better than persistence." if len(better) else "",
            f"The test finds {listed(worse)} worse than persistence." if len(worse) else "",
            f"For {undecided}, the gap to persistence could be chance." if len(rest) else "",
            "Persistence is not the only simple rule, and beating it would be only a start. The others miss by",
            listed(f"{self.amount(error)} ({model})" for model, error in others.items()) + ".",
        )

    def yardstick(self, trials: pd.DataFrame, scores: pd.DataFrame) -> None:
        """The true model's skill and corrected p, by rival and simulated record, beside the real life cycle."""
        if trials.empty:
            return self.say("*Left out: the life cycle could not enter.*")
        found, errors = summarised(trials), averaged(scores)
        real = 1 - errors[OURS] / errors[found.index]
        table = found[["skill", "low", "high"]].set_axis(["Median skill", "From", "To"], axis=1)
        shares = {"Ahead (%)": 100 * found.ahead, "Passes (%)": 100 * found.passes}
        table = table.assign(**shares, **{"Life cycle's skill": real}).rename_axis("Against")
        caption = f"""The true model on {found.records.max()} simulated records: its skill, the range of the
            middle 80%, and how often it is ahead and passes the corrected test. The last column is not from
            these records, but from the contest above."""
        digits = dict.fromkeys(table, ".2f") | dict.fromkeys(shares, ".1f")
        self.page.table(table, caption, name="yardstick", digits=digits)
        alarms = calibration.rate("hindcast", "contest_cyclic")
        true, unlucky = found.loc[RIVAL], (trials.skill[RIVAL] < real[RIVAL]).mean()
        self.finding(
            f"""**Hardly.** The true model is ahead of persistence in {true.ahead:.0%} of the records, and typically
            saves {true.skill:.0%} of its error. Yet it passes in only {passes(true)}. The record is short, and our
            test is stricter than it need be: on a stock that cycles it raises {alarms:.1%} false alarms, where 5%
            are allowed. So to fail it says next to nothing against a theory.""",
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

    def crps_by_hand(self, crps: Mapping[int, float]) -> None:
        self.say(f"""On these simulated outcomes, a forecaster who is sure scores {crps[0]:.2f}, one with the right
            spread {crps[1]:.2f}, and one with three times too much {crps[3]:.2f}. Lower is better.""")

    def distributions(self, test: pd.DataFrame, coverage: pd.DataFrame, scores: pd.DataFrame) -> None:
        columns = {f"Error{self.unit}": averaged(scores), f"CRPS{self.unit}": test.error}
        skill = test[["skill", "low", "high"]].drop(RIVAL).set_axis(["CRPS skill", "From", "To"], axis=1)
        held = 100 * coverage.rename(columns="In {}%".format)
        table = pd.concat([pd.DataFrame(columns), skill, held], axis=1).loc[test.index].rename_axis("Model")
        caption = """Over all three horizons: the absolute error; the CRPS; its skill against persistence, with a
            95% interval; and the share of outcomes (%) that fell inside each model's own intervals."""
        digits = dict.fromkeys(skill, ".2f") | dict.fromkeys(held, ".0f")
        self.page.table(table, caption, name="distributions", digits=digits)
        mark, interval, entered = self._mark_crps(test), self._mark_interval(test), contestants(test.index)
        test, coverage = test.loc[entered], coverage.loc[entered].sort_index()
        best = test.error.idxmin()
        near = test.index[test.error < (1 + CLOSE) * test.error[best]].drop(best)
        sure, vague = coverage.index[coverage[80] < 0.65], coverage.index[coverage[80] > 0.92]
        self.say(
            f"{best} has the lowest CRPS"
            + (f", with {listed(near)} within {CLOSE:.0%} of it." if len(near) else "."),
            mark,
            f"The 80% intervals held under 65% of the outcomes for {listed(sure)}." if len(sure) else "",
            f"They held over 92% for {listed(vague)}." if len(vague) and len(sure) else "",
            f"The 80% intervals held over 92% of the outcomes for {listed(vague)}."
            if len(vague) and not len(sure)
            else "",
            f"The interval of skill is above zero for {listed(above)}, but that ignores the number of tries."
            if len(above := test.index[test.low > 0])
            else "",
            interval,
            "These few years overlap, so coverage too is only a rough guide.",
        )

    def variants(self, forecasts: pd.DataFrame, others: pd.DataFrame) -> None:
        every = pd.concat([forecasts.assign(model=forecasts.model + ": As entered"), others])
        losses = {"Error": hindcast.losses(every), "CRPS": hindcast.losses(every, crps=True)}
        table = pd.DataFrame({name: loss.groupby("horizon").mean().mean() for name, loss in losses.items()})
        table.index = table.index.str.split(": ", expand=True).rename(["Model", "Variant"])
        varied = [model for model in forecasts.model.unique() if len(table.loc[model]) > 1]
        caption = f"Every variant that we tried, averaged over the horizons{self.unit}. None of this is a test."
        self.page.table(table.loc[varied], caption, name="variants", fold=True)
        error, sentences = table.Error, []
        if "Delay" in error and error["Delay"].idxmin() != "As entered":
            sentences.append(f"""Starting from the survey does not help Delay, which at its best misses by
                {self.amount(error["Delay"].min())}.""")
        if ("Causality", ALONE) in error:
            how = compared(error["Causality", ALONE], error["Causality", "As entered"])
            sentences.append(f"Without its covariates, Causality does {how} with them.")
            sentences.append(self._mark_covariates(error["Causality"]))
        self.say(*sentences, "" if self.own or (OURS, OBSERVED) in error else "This build lacks `survey.dat`.")

    def by_age(self, scores: Mapping[int, pd.DataFrame]) -> None:
        if not scores:
            return self.left_out("numbers at age")
        skill = pd.DataFrame({f"Age {age}": table.skill.loc[1] for age, table in scores.items()})
        caption = "Skill one year ahead at each age, for the models that have ages."
        self.page.table(skill.drop(RIVAL).rename_axis("Model"), caption, name="skill_by_age", digits=".2f")
        ahead = [model for model in skill.index[skill.iloc[:, 0] > 0] if model in [*APPEARED, OURS]]
        self.say(
            f"""For the recruits, {listed(ahead, empty="none of the theories")} missed by less than
            persistence. That describes these years, and is not a test.""",
            self._mark_recruits(skill.iloc[:, 0]),
        )

    def brier(self, scores: pd.DataFrame) -> None:
        def cell(row: pd.Series) -> str:
            bounded = row.name[1] != "Mean" and row.low > -math.inf
            interval = f" (skill {row.low:z.1f} to {row.high:z.1f})" if bounded else ""
            return f"{row.error:.2f}{interval}".replace("-", "−")

        total, threshold = self.study.total.loc[self.study.origins[0] + 1 :], self.study.history.collapse
        low, line = total < threshold, f"The threshold is {self.amount(threshold)}."
        if low.nunique() == 1:
            return self.say(line, f"The stock was {'always' if low.all() else 'never'} under it in these years.")
        caption = "Brier scores, where lower is better. In brackets is the 95% interval of the skill against Mean."
        self.page.table(by_horizon(scores.apply(cell, axis=1)), caption, name="brier")
        best = scores.error.loc[1].idxmin()
        self.say(
            line, f"The stock was under it in {spans(total.index[low])}. One year ahead, {best} scored lowest."
        )

    def onsets(self, chances: pd.DataFrame) -> None:
        began = chances.observed == 1
        if not began.any():
            return self.say("No collapse began in these years.")
        before = chances[began].pivot(index="model", columns="year", values="forecast")
        table = 100 * before.rename(columns=str)
        table["Other years"] = 100 * chances[~began].groupby("model").forecast.mean()
        table["Brier score"] = ((chances.forecast - chances.observed) ** 2).groupby(chances.model).mean()
        table = table.loc[chances.model.unique()].rename_axis(index="Model", columns=None)
        caption = f"""The chance (%) of a collapse that each model gave a year before one began, and on average
            before the other years. The score is over all {chances.origin.nunique()} origins with a sound stock."""
        self.page.table(table, caption, name="onsets", digits=dict.fromkeys(table, ".0f") | {"Brier score": 2})
        entered = contestants(before.index)
        called = (before.loc[entered] > 0.5).sum(axis=1)
        who = listed(f"{model} ({tally(count, before.shape[1])})" for model, count in called[called > 0].items())
        self.say(
            f"An onset was called more likely than not by {who}."
            if called.any()
            else "No model thought any of them likely.",
            self._mark_warning(before),
            f"{table['Brier score'][entered].idxmin()} scored best, but so few onsets cannot pick a winner.",
        )

    def leaks(self) -> None:
        self.say(
            self.on_survey("""Here cod and herring come from assessments made after 2020. An assessment may also
            just measure herring better than one survey does, and we cannot tell that from hindsight. A year's
            mean temperature includes the months after the autumn survey. Four of the five papers were written
            after most of these years, and our life cycle after all of them, knowing that herring fitted well.""")
        )

    def _winnable(self, true: pd.Series) -> str:
        return self.checked(
            f"""The test could hardly have been won. On simulated records like ours, a forecaster that knows the
            true model typically saves {true.skill:.0%} of the error of assuming no change, and still passes in only
            {passes(true)}.""",
            holds=true.passes < LEVEL and true.skill > 0,
        )

    def answer(self, test: pd.DataFrame, scores: pd.DataFrame, trials: pd.DataFrame | None = None) -> None:
        aided = "Causality and the life cycle were given herring assessed in hindsight."
        mark = self._mark_error(averaged(scores))
        scores = scores[scores.index.isin(contestants(scores.index.unique("model")), "model")]
        true = pd.DataFrame(columns=["skill", "passes"]) if trials is None or trials.empty else summarised(trials)
        (better, worse), theories, errors = decided(test), test.drop(RIVAL), averaged(scores)
        task, rule = "the stock one to three years ahead", "than assuming that it will not change"
        which = "any of the models that these data allow" if self.own else "any paper's model, or our life cycle,"
        headline = f"""Trial forecasts from {test.origins.max()} past years cannot show that {which} predicts {task}
            better {rule}."""
        if len(better):
            models = "models" if len(better) > 1 else "model"
            headline = f"Our forecasts from the {listed(better)} {models} predict {task} better {rule}."
        elif len(worse) == len(theories):
            headline = f"Our forecasts from every one of the models predict {task} worse {rule}."
        best, simple = theories.error.idxmin(), errors.drop(theories.index).idxmin()
        luck = ", a gap that could be chance" if test.p[best] >= LEVEL else ""
        how = compared(errors[best], errors[simple])
        details = [
            f"""The closest, {best}, missed by {self.amount(errors[best])} on average, and assuming no change by
            {self.amount(errors[RIVAL])}{luck}.""",
            ""
            if simple == RIVAL
            else f"It did {how} the best simple rule, {simple} ({self.amount(errors[simple])}).",
            "So no theory wins." if simple != RIVAL and how != "better than" else "",
            (mark or aided) if self.study.origin == "survey" else "",
            f"{listed(worse)} did worse than no change, by more than chance." if len(worse) else "",
            self._winnable(true.loc[RIVAL]) if len(true) else "",
            "The forecasts are our own constructions from the papers' models.",
        ]
        values = pd.concat(
            [
                scores.error.loc[1].add_prefix("error of "),
                errors.add_prefix("error over all horizons of "),
                theories.skill.add_prefix("skill of "),
                theories.p.add_prefix("corrected p of "),
                true.skill.astype(float).add_prefix("skill of the simulated true model against "),
                true.passes.astype(float).add_prefix("power of the simulated true model against "),
            ]
        )
        self.page.answer(headline, " ".join(" ".join(details).split()), values=values.to_dict())
