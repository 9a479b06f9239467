"""The scorecard's figure and lists."""

import pandas as pd
from IPython.display import HTML, display

from capelin_lib import data, plots
from support.results import Results
from support.scorecard.topics import TOPICS
from support.showing import Showing

STYLES = {
    "reproduced": ("#0072B2", "white"),
    "differs": (plots.PAPER, "white"),
    "inconclusive": ("#C9BBE3", plots.DATA),
    "not checked": ("#CCCCCC", plots.DATA),
}
QUESTIONS = {"number": "Do the printed numbers come out?", "conclusion": "Do the conclusions pass a test?"}
HEADINGS = {
    "reproduced": "What reproduces",
    "differs": "What is contradicted",
    "inconclusive": "What these data cannot decide",
    "not checked": "What we did not check",
}


def topics(rows: pd.DataFrame, chapter: str, verdict: str) -> list[str]:
    """The topics in which a paper has this verdict, with a count where only some of their claims do."""
    found, ids = [], rows.id.str.removeprefix(f"{chapter}.")
    for topic, pattern in TOPICS[chapter].items():
        agree = rows.verdict[ids.str.fullmatch(pattern)] == verdict
        if agree.any():
            found.append(topic if agree.all() else f"{topic} ({agree.sum()} of {len(agree)})")
    return found


class Show(Showing[Results]):
    def source(self) -> None:
        self.say(self.study.partly_recorded)
        if not self.study.fresh:
            self.say(
                "> **Recorded results.** These verdicts were recorded on the real survey, not in this build.",
                "Its chapters ran on **simulated data**. For the survey, go online and run `make book DATA=survey`."
                if self.study.origin == "simulated"
                else "",
            )

    def verdicts(self) -> None:
        table, papers = self.study.claims, self.study.papers
        figure, grid = plots.panels(1, 2, height=2.7, sharex=True, sharey=True)
        for axes, (kind, title) in zip(grid, QUESTIONS.items(), strict=True):
            counts = pd.crosstab(table.chapter[table.kind == kind], table.verdict)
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

        count = table.verdict.value_counts().reindex(list(STYLES), fill_value=0)
        self.say(f"""Of {len(table)} statements, we reproduce {count["reproduced"]} and contradict
            {count["differs"]}. We cannot decide {count["inconclusive"]}, and did not check {count["not checked"]}.
            The counts are no ranking: claims differ in weight, and a paper that prints more has more to miss.""")

    def account(self, chapter: str) -> None:
        rows = self.study.claims[self.study.claims.chapter == chapter]
        lines = []
        for verdict, heading in HEADINGS.items():
            found = topics(rows, chapter, verdict)
            if found or verdict != "not checked":
                lines.append(f"- **{heading}:** {'; '.join(found) or 'nothing'}.")
        self.page.say("\n".join(lines))

    def filter(self) -> None:
        """Radio buttons that hide the other verdicts. They need only CSS, and so work offline."""
        counts = self.study.claims.verdict.value_counts()
        buttons = [f'<label><input type="radio" name="verdict" checked> All ({counts.sum()})</label>']
        rules = [".verdict-filter { display: flex; flex-wrap: wrap; gap: 0.3rem 1.2rem; }"]
        for verdict in STYLES:
            button = f'<input type="radio" name="verdict" value="{verdict}">'
            buttons.append(f"<label>{button} {verdict.capitalize()} ({counts.get(verdict, 0)})</label>")
            chosen = f':is(#every-claim, .jp-Notebook):has([value="{verdict}"]:checked)'
            rules.append(f'{chosen} .claims li:not([data-verdict="{verdict}"]) {{ display: none; }}')
        form = f'<form class="verdict-filter" aria-label="Show one verdict">{"".join(buttons)}</form>'
        display(HTML(f"<style>{' '.join(rules)}</style>{form}"))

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
