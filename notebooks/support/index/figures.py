"""The front page's answer, its figure, and the five papers' answers."""

import pandas as pd

from capelin_lib.page import listed
from support.life_cycle import drawing, terms, wording
from support.life_cycle.inputs import Study
from support.results import Results
from support.showing import Showing

OUTCOMES = {
    "reproduced": "The central claim passes our test for {}.",
    "differs": "The data contradict the central claim for {}.",
    "inconclusive": "These data can neither confirm nor refute the central claim for {}.",
    "not checked": "At these settings the central claim is not checked for {}.",
}


class Show(Showing[Results]):
    def front(self, study: Study, parts: pd.DataFrame, *, corrected: bool = False) -> None:
        self.page.banner()
        if not self.study.fresh:
            self.say(
                "> **Recorded results.** The answers here were recorded on the real survey, not in this build."
            )
        self.say(self.study.partly_recorded)
        if "life_cycle" in self.study.answers:
            self.say(f"**{self.study.answers['life_cycle']}**")
            self.say("""That is the answer of [our own model of the life cycle](life_cycle.py). The link to herring
                was reported before us, by two of the papers below among others. It is an association, which is not
                proof, and it rests on herring as a stock assessment estimates them. None of this is quota
                advice.""")
        herring = 10 * terms.herring(study.sea.young_herring).values.iloc[:, 0] if study.sea else None
        words = wording.anatomy_figure(study, parts, corrected)
        self.page.figure(drawing.anatomy(study, parts, herring), name="front", **words)

    def answers(self) -> None:
        answers, papers = self.study.answers, self.study.papers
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
