"""The scorecard's figure and lists."""

import pandas as pd

from capelin_lib import data, plots
from capelin_lib.page import tally
from support.results import Results
from support.showing import Showing

STYLES = {
    "reproduced": ("#0072B2", "white"),
    "differs": (plots.PAPER, "white"),
    "differs, on a stand-in": ("#F3C29B", plots.DATA),
    "not checked": ("#CCCCCC", plots.DATA),
}
QUESTIONS = {"number": "Do the printed numbers come out?", "conclusion": "Do the conclusions pass a test?"}


class Show(Showing[Results]):
    def source(self) -> None:
        if not self.study.fresh:
            self.say(
                "> **Recorded results.** These verdicts were recorded on the real survey, not in this build.",
                "Its chapters ran on **simulated data**. For the survey, go online and run `make book DATA=survey`."
                if self.study.origin == "simulated"
                else "",
            )

    def verdicts(self) -> None:
        table, papers = self.study.claims, self.study.papers
        doubtful = (table.verdict == "differs") & (table.data == "stand-in")
        outcome = table.verdict.mask(doubtful, "differs, on a stand-in")
        figure, grid = plots.panels(1, 2, height=2.7, sharex=True, sharey=True)
        for axes, (kind, title) in zip(grid, QUESTIONS.items(), strict=True):
            counts = pd.crosstab(table.chapter[table.kind == kind], outcome)
            counts = counts.reindex(index=papers.index, columns=list(STYLES), fill_value=0)
            starts = counts.cumsum(axis=1) - counts
            for verdict, (colour, ink) in STYLES.items():
                label = verdict.capitalize()
                bars = axes.barh(papers.name, counts[verdict], left=starts[verdict], color=colour, label=label)
                axes.bar_label(bars, [count or "" for count in counts[verdict]], label_type="center", color=ink)
            axes.set(title=title, xlabel="Claims")
            axes.locator_params(axis="x", integer=True)
        grid[0].invert_yaxis()
        plots.legend(figure)
        alt = "Stacked bars of the verdicts on each paper, for numbers and for conclusions."
        self.page.figure(figure, "The verdicts by paper.", alt=alt, name="verdicts")

        def reproduced(kind: str) -> str:
            checked = table.verdict[(table.data == kind) & (table.verdict != "not checked")]
            return tally((checked == "reproduced").sum(), len(checked))

        self.say(f"""Where a claim rests only on a paper's own printed values and mathematics, we reproduce
            {reproduced("printed")}. Where it meets the survey, {reproduced("survey")}; and where we have only a
            stand-in, {reproduced("stand-in")}. The counts are no ranking: claims differ in weight, and a paper that
            prints more has more to miss.""")

    def central_claims(self) -> None:
        table, papers = self.study.claims, self.study.papers
        heart = table[table.id.isin(papers.central_claim)]
        self.page.show_claims(heart.assign(claim=heart.chapter.map(papers.name) + " paper: " + heart.claim))

    def paper(self, chapter: str) -> None:
        self.page.show_claims(self.study.claims[self.study.claims.chapter == chapter])

    def misprints(self) -> None:
        table = data.published("misprints").reset_index().rename(columns=str.capitalize)
        caption = "Where a paper can be read in more than one way, and the way that we took."
        self.page.table(table, caption, name="misprints")
