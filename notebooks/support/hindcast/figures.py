"""The contest, and the checks on it, as figures, tables and findings."""

import math
from collections.abc import Mapping
from functools import partial

import pandas as pd

from capelin_lib.page import listed, literal, number, spans
from support.hindcast import drawing, inputs
from support.hindcast.analysis import EQUAL, LEVEL, RULES, Outlook, contestants, level, matched_by_cohorts, tuned
from support.hindcast.inputs import BLIND, CAUSALITY, CAUSALITY_BLIND, OURS, RIVAL, SEEN, THEORIES, Study
from support.later import READER, REVISED
from support.showing import Showing
from support.units import amount, in_unit


def passes(true: pd.Series, rule: str = "passes") -> str:
    return f"{true[rule] * true.records:.0f} of {true.records:.0f}"


def tested(study: Study, test: pd.DataFrame) -> pd.DataFrame:
    """The corrected test of each theory, under the headings that a reader sees."""
    error = in_unit("Error", study.unit)
    names = {"error": error, "skill": "Skill", "low": "From", "high": "To", "p": "Corrected p"}
    return test.drop(RIVAL)[list(names)].rename(columns=names).rename_axis("Model")


def by_horizon(cells: pd.Series) -> pd.DataFrame:
    table = cells.unstack("horizon").loc[cells.index.unique("model")]
    return table.rename(columns=drawing.AHEAD).rename_axis(index="Model", columns=None)


class Show(Showing[Study]):
    @property
    def written(self) -> bool:
        return self.study.usual

    @property
    def unit(self) -> str:
        """For the end of a heading or a caption."""
        return in_unit("", self.study.unit)

    def contestants(self, refused: Mapping[str, str]) -> None:
        """Say what the models are given, and why any of them cannot enter."""
        study = self.study
        # A reader's covariates are named in brackets.
        late = [name[1:-1] for name in study.covariates if self.own and study.ages and name not in study.lags]
        self.say(
            self.on_survey("""Causality's covariates are cod, young herring and sea temperature. The life cycle has
                young herring alone. The herring numbers come from a stock assessment, which uses later catches and
                surveys. They are thus **assessed in hindsight**, and we will mark each success that depends on
                them."""),
            f"Without `HERRNOR.dat`, Causality starts in {study.covered_from}."
            if study.sea and study.covered_from > study.total.index[0]
            else "",
            f"Nutation takes fish to spawn from age {study.spawning_age}." if self.own and study.ages else "",
            f"Too little is known of {listed(map(literal, late))} by the first origin for the life cycle to use it."
            if late
            else "",
        )
        for name in [name for name in study.explanations if name not in refused]:
            (lag,) = study.explanations[name][name]
            last = pd.DataFrame(study.history.covariates)[name].last_valid_index()
            self.say(
                f"""**{literal(name)}** enters as one more theory, and counts in the correction. It is the
                life cycle with your series in place of the herring. The series acts on the recruits at a lag of
                {lag}, which `recruit_lag` sets in years. The life cycle has some skill with no series at all,
                so judge yours against “{BLIND}” below.""",
                self._ends("Your series", last, study.origins[-1]),
            )
        for name, why in refused.items():
            self.say(f"We leave out **{literal(name)}.** {literal(why)}")

    def _ends(self, series: str, last: int, origin: int) -> str:
        """A warning, if a covariate of the life cycle ends before the last origin."""
        said = f"""{series} ends in {last}, before the survey of {origin}. The forecasts draw its later values from
            its past. More years in `covariate_file` can extend it."""
        return said if last < origin else ""

    def forecasts(self, forecasts: pd.DataFrame) -> None:
        """Draw each theory's forecasts, as ``figures["paths"]``, and list all, as ``tables["forecasts"]``."""
        totals = forecasts[forecasts.target == "total"]
        figure = drawing.paths(self.study, totals)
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
        changed = listed(
            (f"{count} for {literal(model)}" for model, count in clipped.items()), empty="none of them"
        )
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
        draw = partial(drawing.one_model, self.study, totals)
        models = sorted(totals.model.unique(), key=lambda model: model in [*THEORIES, *self.study.explanations])
        caption, alt = "The baselines (grey), and then the theories.", "Forecasts branch off the stock."
        self.page.explore(draw, models, label="Model", caption=caption, alt=alt, name="each_model")

    def by_hand(self, miss: float, scores: pd.DataFrame) -> None:
        """Work out the skill of the best model one year ahead, from persistence's miss."""
        first, unit = scores.loc[1], self.study.unit
        best = first.error.drop(RIVAL).idxmin()
        mark = self.checked("It had the help of the assessed herring.", holds=best == OURS)
        self.say(f"""One year ahead, persistence misses by {amount(miss, unit, 3)}. The best of the others,
            {literal(best)}, misses by {amount(first.error[best], unit, 3)}, so its skill is 1 −
            {number(first.error[best])} / {number(miss)} = {number(first.skill[best], 2)}. {mark}""")

    def contest(self, test: pd.DataFrame, error: pd.Series) -> None:
        """Show each theory's skill and its test, as ``figures["contest"]`` and ``tables["contest"]``."""
        rows = test.drop(RIVAL).sort_values("skill")
        title = self.checked("Every interval includes “no change”", holds=(rows.low * rows.high < 0).all())
        figure = drawing.contest(rows, title)
        caption = """Skill against persistence over all three horizons. Each theory has its own 95% interval, which
            unlike the p-value does not allow for the number of tries."""
        self.page.figure(figure, caption, alt="Each theory's skill as a dot with an interval.", name="contest")
        others = listed(f"{number(miss)} ({model})" for model, miss in error.drop(rows.index).items())
        caption = f"The corrected test. The errors of the baselines are {others}."
        self.page.table(tested(self.study, test), caption, name="contest", digits=".2f")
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

    def onsets(self, table: pd.DataFrame, origins: int) -> None:
        """List the chance that each model gave a collapse a year before it began, as ``tables["onsets"]``."""
        before = table.drop(columns=["Other years", "Brier score"]) / 100
        self.say(f"The collapse threshold is {amount(self.study.history.collapse, self.study.unit, 3)}.")
        if before.empty:
            return self.say("No collapse began in these years.")
        caption = f"""The chance (%) of a collapse that each model gave a year before one began, and on average
            before the other years. The score is over all {origins} origins above the threshold."""
        self.page.table(table, caption, name="onsets", digits=dict.fromkeys(table, ".0f") | {"Brier score": 2})
        if self.written:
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

    def yardstick(self, trials: pd.DataFrame, found: pd.DataFrame, error: pd.Series, kindly: pd.DataFrame) -> None:
        """Show the true model's simulated skill, as ``figures["yardstick"]`` and ``tables["yardstick"]``.

        ``kindly`` says which of the real theories pass under each rule.
        """
        if trials.empty:
            return self.say("*Left out: the life cycle could not enter.*")
        equal, found = found.loc[EQUAL], found.drop(EQUAL)
        records, true, real = trials.loc[RIVAL], found.loc[RIVAL], 1 - error[OURS] / error[found.index]
        figure = drawing.yardstick(records, true, real[RIVAL])
        caption = f"The best possible forecaster, on {len(records)} simulated records."
        self.page.figure(figure, caption, alt="A histogram of skill, with the passes marked.", name="yardstick")
        table = found[["skill", "low", "high"]].set_axis(["Median skill", "From", "To"], axis=1)
        shares = {"Ahead (%)": 100 * found.ahead, "Passes (%)": 100 * found.passes}
        table = table.assign(**shares, **{"Life cycle's skill": real}).rename_axis("Against")
        caption = """The same in figures, and against Cohorts. The range holds the middle 80% of the simulated
            records. The last column is from the contest."""
        digits = dict.fromkeys(table, ".2f") | dict.fromkeys(shares, ".1f")
        self.page.table(table, caption, name="yardstick", digits=digits, fold=True)
        self.rules(true, equal, kindly, tuned(trials))
        as_bad = (records.skill < real[RIVAL]).mean()
        self.finding(
            f"""The scores say a little more. Once the counted fish have been carried forward, as Cohorts does,
            knowing the true model saves only another {found.skill["Cohorts"]:.0%}. Our life cycle's real skill of
            {real[RIVAL]:.2f} is under half of what the true model typically gets, but the true model too does that
            badly in {as_bad:.0%} of the records.""",
            holds=0 < found.skill["Cohorts"] < true.skill / 2
            and 0 < real[RIVAL] < true.skill / 2
            and as_bad > LEVEL,
        )

    def rules(self, true: pd.Series, equal: pd.Series, kindly: pd.DataFrame, exact: tuple[float, float]) -> None:
        """Set our test beside two kinder ones, as ``tables["rules"]``. ``exact`` is from `tuned`."""
        table = 100 * pd.DataFrame({"Power (%)": true, "False alarms (%)": equal}).loc[list(RULES)]
        table["Real theories that pass"] = kindly[list(RULES)].sum()
        caption = """Three tests at the 5% level. Power is how often the true model beats persistence, and a false
            alarm is its beating the equal rival. Those rates are for one model: trying several raises the false
            alarms. We added the kinder tests after seeing the result of ours."""
        digits = dict.fromkeys(table, ".1f") | {table.columns[-1]: ".0f"}
        self.page.table(table.rename(RULES).rename_axis("Test"), caption, name="rules", digits=digits)
        self.finding(
            f"""**Hardly, and that is largely our own doing.** The true model is nearly always ahead of persistence,
            and typically saves {true.skill:.0%} of its error. Yet it passes our test in only {passes(true)}
            records. It would pass in {passes(true, "passes_alone")} if it were the only theory tried, and so needed
            no correction. “Beats persistence” is a claim with a direction, which a one-sided test would suit, and
            then it would pass in {passes(true, "passes_one_sided")}. So a failure of our test says next to nothing
            against a theory.""",
            holds=true.passes < LEVEL and true.ahead > 0.9 and true.passes_alone > 2 * LEVEL,
        )
        needed, power = exact
        self.finding(
            f"""On this simulated stock even the one-sided test is too cautious, for it raises far fewer false
            alarms than the 5% allowed. A test tuned to raise just 5% would pass any skill above {needed:.2f}, which
            the true model reaches in {power:.0%} of the records. **But no kinder test here changes the answer.** No
            real theory passes the one-sided test, and the best has a skill of only {kindly.skill.max():.2f}.""",
            holds=equal.passes_one_sided < LEVEL / 2
            and not kindly.passes_one_sided.any()
            and kindly.skill.max() < needed,
        )

    def hindsight(self, test: pd.DataFrame, error: pd.Series) -> None:
        """Say how the leading theories do without the assessed herring, and name the other leaks."""
        if self.written:
            self.finding(
                f"""We can measure one of these leaks, by running the two leading theories again without the
                assessed herring. **The life cycle owes its narrow first place to them.** Its error of
                {error[OURS]:.2f} Mt becomes {error[SEEN]:.2f} with the herring observed at the time, and
                {error[BLIND]:.2f} with none. Both are behind Cohorts, at {error["Cohorts"]:.2f}. Without herring,
                Causality goes from {error[CAUSALITY]:.2f} to {error[CAUSALITY_BLIND]:.2f}, which is about the
                {error[RIVAL]:.2f} of persistence.""",
                holds=matched_by_cohorts(test, error) and level(error[CAUSALITY_BLIND], error[RIVAL]),
            )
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

    def skill(self, scores: pd.DataFrame) -> None:
        """Show each horizon, as ``figures["skill"]``, ``tables["skill"]`` and ``tables["errors"]``."""
        figure = drawing.skill(scores)
        caption = "Skill against persistence, with 95% intervals. Further right is better."
        self.page.figure(figure, caption, alt="Each model's skill as a dot with an interval.", name="skill")
        self.page.table(by_horizon(scores.error), f"Mean absolute error{self.unit}.", name="errors")
        self.page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)
        self.finding("At no horizon is any interval wholly above zero.", holds=(scores.low <= 0).all())

    def crps_by_hand(self, crps: Mapping[int, float]) -> None:
        """Say what the sure, the right and the vague forecaster scored."""
        self.say(f"""On these simulated outcomes, a forecaster who is sure scores {crps[0]:.2f}, one with the right
            spread {crps[1]:.2f}, and one with three times too much {crps[3]:.2f}. Lower is better.""")

    def distributions(self, test: pd.DataFrame, coverage: pd.DataFrame, error: pd.Series) -> None:
        """List each model's CRPS and the coverage of its intervals, as ``tables["distributions"]``."""
        columns = {f"Error{self.unit}": error, f"CRPS{self.unit}": test.error}
        skill = test[["skill", "low", "high"]].drop(RIVAL).set_axis(["CRPS skill", "From", "To"], axis=1)
        held = 100 * coverage.rename(columns="In {}%".format)
        table = pd.concat([pd.DataFrame(columns), skill, held], axis=1).loc[test.index].rename_axis("Model")
        caption = """Over all three horizons: the absolute error; the CRPS; its skill against persistence, with a
            95% interval; and the share of outcomes (%) that fell inside each model's own intervals."""
        digits = dict.fromkeys(skill, ".2f") | dict.fromkeys(held, ".0f")
        self.page.table(table, caption, name="distributions", digits=digits)
        if not self.written:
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

    def variants(self, table: pd.DataFrame) -> None:
        """List the error and CRPS of every variant tried, as ``tables["variants"]``."""
        caption = f"Every variant that we tried, averaged over the horizons{self.unit}. None of this is a test."
        self.page.table(table, caption, name="variants")
        if self.written:
            delay, causality = table.Error["Delay"], table.Error[CAUSALITY]
            self.finding(
                f"""Delay does better when it is not made to start from the latest survey: its curve alone misses by
                {delay["The curve alone"]:.2f} Mt, against {delay["As entered"]:.2f}. Causality gains from its
                covariates, but that gain needs the assessed herring: cod and temperature alone make it worse.""",
                holds=delay["The curve alone"] < delay["As entered"]
                and causality["As entered"] < causality[inputs.ALONE] < causality[inputs.NO_HERRING],
            )

    def by_age(self, scores: Mapping[int, pd.DataFrame]) -> None:
        """List the skill one year ahead at each age, as ``tables["skill_by_age"]``."""
        if not scores:
            return self.left_out("numbers at age")
        skill = pd.DataFrame({f"Age {age}": table.skill.loc[1] for age, table in scores.items()})
        caption = "Skill one year ahead at each age, for the models that have ages. None of this is a test."
        self.page.table(skill.drop(RIVAL).rename_axis("Model"), caption, name="skill_by_age", digits=".2f")
        young = skill.iloc[:, 0]
        if self.written:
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
        self.say(
            f"Years under the threshold of {amount(threshold, self.study.unit, 3)}: {spans(total.index[low])}."
        )
        if low.nunique() > 1:
            caption = "Brier scores, where lower is better. In brackets is the 95% interval of skill against Mean."
            self.page.table(by_horizon(scores.apply(cell, axis=1)), caption, name="brier")

    def outlook(self, found: Outlook | None, since: pd.DataFrame | None = None) -> None:
        """Show the forecast beyond the record, as ``figures["outlook"]`` and ``tables["outlook"]``."""
        if found is None:
            return self.say("*Left out: the life cycle could not enter.*")
        table, reports, figure = found.table, found.reports, drawing.outlook(self.study, found, since)
        caption = """The frozen life cycle's forecast, with 80% and 95% bands, on a log scale. It is not quota
            advice."""
        if since is not None:
            caption += " It starts from your last survey. The squares are our earlier forecast, with 95% intervals."
        self.page.figure(figure, caption, alt="A wide fan opens after the last survey.", name="outlook")
        shown = table.join(reports.advice.rename("Then advised")).fillna("–") if len(reports) else table
        digits = dict.fromkeys(table, 2) | {table.columns[-1]: ".0f"}
        self.page.table(shown.rename_axis("Year"), "The same in figures.", name="outlook", digits=digits, fold=True)
        if since is not None:
            self.since(since[since.target == "total"].dropna(subset="observed"))
        if not (self.written and self.study.ours):
            return
        year, (low, high) = found.implied.index[0], found.implied.iloc[0]
        draws = found.draws.loc[year]
        self.finding(
            f"""We made this forecast before we looked up the figures, though we had heard that the stock was down.
            It has collapsed again, and no catch was advised for {listed(reports.index + 1)}
            ([{listed(reports.report)}](../book/references.md#The-forecast-test)). We could read only the
            first part of each report, and
            nothing on the survey of {table.index[-1]}.""",
            holds=reports.advice.str.startswith("No catch").all() and high < self.study.history.collapse,
        )
        self.finding(
            f"""In {year} the maturing part of the stock was {reports.maturing_biomass[year]:g} Mt. At the shares
            seen before, that means a total of {low:.2f} to {high:.2f} Mt, which is the bar in the figure. We
            forecast {table.Median[year]:.1f} Mt, down from {self.study.revised.iloc[-1]:.1f}, and gave a collapse
            a chance of {table.iloc[:, -1][year]:.0f}%. **That is a miss**: the direction was right, and the fall
            too small. Between {(draws < low).mean():.0%} and {(draws < high).mean():.0%} of our draws were
            lower than the outcome.""",
            holds=high < self.study.history.collapse < table.Median[year] < self.study.revised.iloc[-1],
        )

    def since(self, made: pd.DataFrame) -> None:
        """Score the forecasts of a reader's years, as ``tables["since"]`` and ``tables["since_errors"]``."""
        herring = pd.DataFrame(self.study.history.covariates).herring.last_valid_index()
        self.say(self._ends("The series `herring`, which the life cycle needs,", herring, self.study.last_year))
        if made.empty:
            return self.say(
                "No forecast reaches your years, since none is within three years of an earlier survey."
            )
        errors = (made.forecast - made.observed).abs().groupby([made.model, made.horizon], sort=False).mean()
        caption = f"""Mean absolute error (Mt) against your surveys of {spans(made.year.unique())}. Each forecast
            starts from our last survey or one of yours, and sees no later row, though assessed herring carry
            hindsight. This is a check, and is not part of the corrected test."""
        self.page.table(by_horizon(errors), caption, name="since_errors", digits=".2f")
        table = made.pivot(index=["origin", "year"], columns="model", values="forecast").rename_axis(columns=None)
        ours = made[made.model == OURS].set_index(["origin", "year"])
        table = ours[["observed", "forecast", "low", "high"]].join(table.drop(columns=OURS))
        names = {"observed": READER, "forecast": OURS, "low": "95% from", "high": "95% to"}
        caption = "Each of those forecasts (Mt), beside what you found. The interval is the life cycle's."
        self.page.table(table.rename(columns=names), caption, name="since", digits=".2f", fold=len(table) > 6)

    def frozen(self, paths: Mapping[str, pd.DataFrame]) -> None:
        """Draw each printed model, run on past its paper's data, as ``figures["frozen"]``."""
        if not paths:
            return self.left_out()
        figure = drawing.frozen(self.study, paths)
        caption = "Each model, frozen at the end of its paper's data and held under the highest biomass seen."
        self.page.figure(figure, caption, alt="Five frozen forecasts against later surveys.", name="frozen")

    def misses(self, misses: Mapping[tuple[str, str], pd.DataFrame]) -> None:
        """List the errors of the frozen models and baselines, as ``tables["frozen"]``."""
        if not misses:
            return self.left_out()
        rows = {key: {"Years": spans(miss.index), **miss.apply(pd.Series.mean)} for key, miss in misses.items()}
        table = pd.DataFrame.from_dict(rows, orient="index")[["Years", "The model", "Mean", "Persistence"]]
        caption = "Mean absolute error (Mt) of each frozen model, beside two baselines frozen in the same year."
        self.page.table(table.rename_axis(["Model", "Vintage"]), caption, name="frozen", digits=".2f")
        if self.written and self.study.ours:
            causality, latest = rows[CAUSALITY, REVISED], table.xs(REVISED, level=1)
            model, mean = latest["The model"], latest.Mean
            self.finding(
                f"""Against the re-estimate, Causality missed by less than both baselines, and Maturation was level
                with Mean. The other three were behind it. Causality's lead rests on herring assessed in hindsight:
                without them it misses by {causality[CAUSALITY_BLIND]:.2f} Mt, which is more than Mean does.""",
                holds=model[CAUSALITY] < mean[CAUSALITY] < min(causality["Persistence"], causality[CAUSALITY_BLIND])
                and level(model["Maturation"], mean["Maturation"])
                and (model > mean).drop([CAUSALITY, "Maturation"]).all(),
            )
        self.say("""The re-estimate's few years, one of them the incomplete survey of 2022, can settle little. The
            nutation model has a longer record, but no density dependence to limit its growth, so once it grows it
            grows for ever. Its own chapter has [a kinder test](nutation_cycles.py).""")
