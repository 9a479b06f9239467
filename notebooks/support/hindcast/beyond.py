"""Forecasts of years that no model had seen: the life cycle's, and those of the printed models."""

from collections.abc import Mapping

import pandas as pd

from capelin_lib import data, plots
from capelin_lib.page import listed, spans
from support.hindcast.inputs import APPEARED, LAST_SURVEY, ORIGINAL, REVISED
from support.hindcast.scoring import CAUSALITY, CAUSALITY_BLIND, Scoring, level
from support.units import in_unit


class Show(Scoring):
    def outlook(self, ahead: pd.DataFrame | None) -> None:
        """Show the forecast beyond the record, as ``figures["outlook"]`` and ``tables["outlook"]``."""
        if ahead is None:
            return self.say("*Left out: the life cycle could not enter.*")
        draws, study = pd.DataFrame(list(ahead.draws), ahead.index), self.study
        table = draws.quantile([0.5, 0.1, 0.9, 0.025, 0.975], axis=1).T
        table.columns = ["Median", "80% from", "80% to", "95% from", "95% to"]
        table["Chance of collapse (%)"] = 100 * (draws < study.history.collapse).mean(axis=1)
        reports = data.published("later_surveys").reindex(table.index).dropna(how="all")
        reports = reports if study.origin == "survey" else reports[:0]
        implied = self.implied(reports.maturing_biomass.dropna())

        figure, axes = plots.panels(height=3.0)
        past = study.revised.iloc[-12:]
        plots.observed(axes, past, label="Survey" if self.own else REVISED, linewidth=1.3)
        for band in "95%", "80%":
            low, high = table[f"{band} from"], table[f"{band} to"]
            axes.fill_between(table.index, low, high, color=plots.OURS, alpha=0.15, linewidth=0)
        axes.plot(table.Median, "o-", color=plots.OURS, label="Forecast")
        axes.axhline(study.history.collapse, color=plots.MUTED, linestyle="--", linewidth=1, label="Collapse")
        if len(implied):
            axes.vlines(
                implied.index, implied.low, implied.high, plots.PAPER, linewidth=5, label="Outcome, roughly"
            )
        axes.set(xlabel="Year", ylabel=in_unit("Stock", study.unit), yscale="log")
        plots.legend(figure)
        caption = (
            "The frozen life cycle's forecast, with 80% and 95% bands, on a log scale. It is not quota advice."
        )
        self.page.figure(figure, caption, alt="A wide fan opens after the last survey.", name="outlook")
        shown = table.join(reports.advice.rename("Then advised")).fillna("–") if len(reports) else table
        digits = dict.fromkeys(table, 2) | {table.columns[-1]: ".0f"}
        self.page.table(shown.rename_axis("Year"), "The same in figures.", name="outlook", digits=digits, fold=True)
        if self.written:
            self.outcome(table, draws, reports, implied)

    def implied(self, maturing: pd.Series) -> pd.DataFrame:
        """The totals that these maturing stocks would mean, at the highest and the lowest share since 1981."""
        if not self.study.sea:
            return pd.DataFrame()
        revised = self.study.sea.revised.loc[self.study.counted_from :]
        share = revised.maturing_biomass / revised.total_biomass
        return pd.DataFrame({"low": maturing / share.max(), "high": maturing / share.min()})

    def outcome(
        self, table: pd.DataFrame, draws: pd.DataFrame, reports: pd.DataFrame, implied: pd.DataFrame
    ) -> None:
        """Say how that forecast compares with the later reports. `outlook` calls this."""
        year, (low, high) = implied.index[0], implied.iloc[0]
        self.finding(
            f"""We made this forecast before we looked up the figures, though we had heard that the stock was down.
            It has collapsed again, and no catch was advised for {listed(reports.index + 1)}
            ([{listed(reports.report)}](references.md)). We could read only the first part of each report, and
            nothing on the survey of {table.index[-1]}.""",
            holds=reports.advice.str.startswith("No catch").all() and high < self.study.history.collapse,
        )
        self.finding(
            f"""In {year} the maturing part of the stock was {reports.maturing_biomass[year]:g} Mt. At the shares
            seen before, that means a total of {low:.2f} to {high:.2f} Mt, which is the bar in the figure. We
            forecast {table.Median[year]:.1f} Mt, down from {self.study.revised.iloc[-1]:.1f}, and gave a collapse
            a chance of {table.iloc[:, -1][year]:.0f}%. **That is a miss**: the direction was right, and the fall
            too small. Between {(draws.loc[year] < low).mean():.0%} and {(draws.loc[year] < high).mean():.0%} of
            our draws were lower than the outcome.""",
            holds=high < self.study.history.collapse < table.Median[year] < self.study.revised.iloc[-1],
        )

    def frozen(self, paths: Mapping[str, pd.DataFrame]) -> None:
        """Draw each printed model, run on past its paper's data, as ``figures["frozen"]``."""
        if not paths:
            return self.left_out()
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
        """List the errors of the frozen models and baselines, as ``tables["frozen"]``."""
        if not misses:
            return self.left_out()
        rows = {key: {"Years": spans(miss.index), **miss.apply(pd.Series.mean)} for key, miss in misses.items()}
        table = pd.DataFrame.from_dict(rows, orient="index")[["Years", "The model", "Mean", "Persistence"]]
        caption = "Mean absolute error (Mt) of each frozen model, beside two baselines frozen in the same year."
        self.page.table(table.rename_axis(["Model", "Vintage"]), caption, name="frozen", digits=".2f")
        if self.written and CAUSALITY_BLIND in (causality := rows[CAUSALITY, REVISED]):
            latest = table.xs(REVISED, level=1)
            model, mean = latest["The model"], latest.Mean
            self.finding(
                f"""Against the re-estimate, Causality missed by less than both baselines, and Maturation was level
                with Mean. The other three were behind it. Causality's lead rests on herring assessed in hindsight:
                without them it misses by {causality[CAUSALITY_BLIND]:.2f} Mt, which is more than Mean does.""",
                holds=model[CAUSALITY] < mean[CAUSALITY] < min(causality["Persistence"], causality[CAUSALITY_BLIND])
                and level(model["Maturation"], mean["Maturation"])
                and (model > mean).drop([CAUSALITY, "Maturation"]).all(),
            )
        self.say("""A few years, one of them the incomplete survey of 2022, can settle little. The nutation model
            has a longer record, but no ceiling, so once it grows it grows for ever. Its own chapter has [a kinder
            test](nutation_cycles.py).""")
