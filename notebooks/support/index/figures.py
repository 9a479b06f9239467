"""The front page's figure and its five answers."""

import pandas as pd

from capelin_lib import plots
from capelin_lib.page import listed
from support.results import Results
from support.showing import Showing

OUTCOMES = {
    "reproduced": "The central claim passes our test for {}.",
    "differs": "The data contradict the central claim for {}.",
    "inconclusive": "These data can neither confirm nor refute the central claim for {}.",
    "not checked": "At these settings the central claim is not checked for {}.",
}


class Show(Showing[Results]):
    def front(self, total: pd.Series, later: pd.Series, cycle: pd.Series, waves: pd.Series) -> None:
        figure, axes = plots.panels(height=3.7)
        plots.shade(axes, total < 1, label="Collapse: under 1 Mt")
        axes.fill_between(total.index, total, color=plots.OTHER, alpha=0.3, linewidth=0)
        plots.observed(axes, total, label="Autumn survey", linewidth=1.5, markersize=3)
        axes.plot(later, "o:", color=plots.DATA, markerfacecolor="white", linewidth=1, label="2023 re-estimate")
        curves = (cycle, 2018, plots.PAPER, "Predator–prey cycle"), (waves, 2000, plots.OURS, "Lunar-nodal waves")
        for curve, end, colour, label in curves:
            axes.plot(curve.loc[:end], color=colour, label=label)
            axes.plot(curve.loc[end:], "--", color=colour, linewidth=1.2)
        axes.set(xlabel="Year", ylabel="Biomass (million tonnes)", ylim=0)
        axes.set_xlim(total.index[0], later.index[-1] + 0.5)
        plots.legend(figure, columns=3)
        self.page.banner()
        self.page.figure(
            figure,
            """The stock, and two of the five explanations: the delay paper's model (ages 1–3 summed), and our fit
                of the nutation paper's two waves. Each is solid over the years it was fitted to, and dashed beyond
                them.""",
            alt="Capelin biomass since 1972 in booms and collapses, and two models that each follow part of it.",
            name="front",
        )

    def answers(self) -> None:
        answers, papers = self.study.answers, self.study.papers
        if not self.study.fresh:
            self.say("> **Recorded results.** These answers were recorded on the real survey, not in this build.")
        items = [f"1. **[{title}]({name}.py)** {answers.get(name, '')}" for name, title in papers.question.items()]
        self.page.say("\n".join(items))
        verdicts = papers.central_claim.map(self.study.claims.set_index("id").verdict)
        sentences = ["**Which holds up?**"]
        for verdict, words in OUTCOMES.items():
            if names := list(papers.name[verdicts == verdict].str.lower()):
                which = "any of the five" if len(names) == 5 and verdict == "inconclusive" else listed(names)
                sentences.append(words.format(which))
        count = self.study.claims.verdict.value_counts()
        self.say(
            *sentences,
            f"""Of all {count.sum()} statements on the [scorecard](scorecard.py), we reproduce
                {count.get("reproduced", 0)} and contradict {count.get("differs", 0)}.""",
            "Fitting the past is the easy part, so we also put all five to [one forecast test](hindcast.py).",
            answers.get("hindcast", ""),
        )
