"""The front page's figure and its five answers."""

import pandas as pd

from capelin_lib import plots
from capelin_lib.page import listed
from support.results import Results
from support.showing import Showing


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
        words = {"reproduced": "passes our test", "differs": "does not pass", "not checked": "is not checked"}
        outcomes = [
            f"{words[verdict]} for {listed(papers.name[verdicts == verdict].str.lower())}"
            for verdict in words
            if (verdicts == verdict).any()
        ]
        self.say(
            "**Which holds up?** A paper's [central claim](scorecard.py#the-claim-at-the-heart-of-each-paper)",
            f"{', and '.join(outcomes)}. The causality test rests on a stand-in, and is one of many.",
            "Fitting the past is also the easy part, so we put all five to [one forecast test](hindcast.py).",
            answers.get("hindcast", ""),
        )
