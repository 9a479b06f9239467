"""What every chapter's ``show`` object can do."""

import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

import pandas as pd

from capelin_lib.page import Page, listed, literal
from support.parameters import Parameters


class HasOrigin(Protocol):
    @property
    def origin(self) -> str: ...


Study = TypeVar("Study", bound=HasOrigin)
Values = Mapping[str, float | Mapping[str, float]]  # for a summary: a number, or its value, low, high and p
BRIEF = ("What it claims", "What reproduces", "What stays open")
HINT = re.compile(r"""(?<= )(`(?:-|check)[\w ,.;:="'()^/+-]*`)""")  # an option or a command to type


def with_hints(note: str) -> str:
    """A note as plain text, but for its hints. They are set as code, where two hyphens do not become a dash."""
    text, *rest = HINT.split(note)
    shown = literal(text)
    for hint, after in zip(rest[::2], rest[1::2], strict=True):
        space = " " if after.startswith(" ") else ""  # which `literal` trims
        shown += f" {hint}{space}{literal(after)}"
    return shown


class Showing(Generic[Study]):
    """Puts results on a page. ``study`` is what the chapter's ``inputs.read`` returned."""

    def __init__(self, page: Page, study: Study) -> None:
        self.page = page
        self.study = study
        self.own = study.origin == "own"

    @property
    def written(self) -> bool:
        """Whether this is the run that the findings were written about. A chapter adds its own settings."""
        return self.study.origin == "survey"

    def checked(self, text: str, *, holds: object) -> str:
        """A written finding, or nothing on any other run. ``holds`` is the condition for all that it asserts.

        If that fails, the finding is withheld, and a warning names it. In `.ci/run` that fails the build.
        """
        if self.written and not holds:
            opening = " ".join(text.split()[:6])
            warnings.warn(f"The finding that begins “{opening}” does not hold, so it is left out.", stacklevel=2)
        return " ".join(text.split()) if self.written and holds else ""

    def finding(self, text: str, *, holds: object) -> None:
        """Show a `checked` finding as a paragraph."""
        self.say(self.checked(text, holds=holds))

    def in_brief(
        self, headline: str, *, claims: str, reproduces: str, stays_open: str, holds: object, values: Values
    ) -> bool:
        """Give the written answer about a paper, as a `checked` finding. Returns whether it was given."""
        if headline := self.checked(headline, holds=holds):
            brief = dict(zip(BRIEF, (claims, reproduces, stays_open), strict=True))
            self.page.answer(headline, values=values, brief=brief)
        return bool(headline)

    def plainly(self, sentence: str, findings: pd.DataFrame, *cautions: str, values: Values) -> None:
        """Give the answer on any other data or settings: one sentence, the cautions, and a table of findings."""
        self.page.answer(sentence, " ".join(" ".join(cautions).split()), values=values)
        self.page.labels.setdefault("findings.csv", "Summary")  # made last and shown first, it takes no number
        self.page.table(findings, "The findings of this run.", name="findings")

    def on_survey(self, text: str) -> str:
        """Wording about the paper's stock or its figures, which a page about another stock does without."""
        return "" if self.own else text

    def say(self, *sentences: str) -> None:
        """One paragraph, from those of the sentences that are not empty."""
        if text := " ".join(" ".join(sentences).split()):
            self.page.say(text)

    def bullets(self, *points: str) -> None:
        """A list, from those of the points that are not empty."""
        if any(points):
            self.page.say("\n".join(f"- {' '.join(point.split())}" for point in points if point))

    def how_read(self, variables: Mapping[str, Any]) -> None:
        """Say what had to be inferred in reading the files that the notebook's parameters name."""
        for file, notes in Parameters(variables).notes().items():
            if notes:
                items = "\n".join(f"- {with_hints(note)}" for note in notes)
                self.page.say(f"**How we read {literal(Path(file).name)}**\n\n{items}")

    def left_out(self, needs: str = "") -> None:
        """Say why a step shows nothing: it ``needs`` a series, or else it is about the paper's own stock."""
        why = f"needs the {needs} data, which this run was not given" if needs else "concerns the paper's own data"
        self.page.say(f"*Left out: this step {why}.*")

    def counterparts(self, rows: Iterable[tuple[str, str, str]]) -> None:
        """The paper's figures and tables beside ours.

        A row is the paper's label, what it shows, and ours: file names such as "rates.csv fit.png", or a remark.
        """
        if self.own:
            return self.left_out()

        def ours(entry: str) -> str:
            if not entry.endswith((".png", ".csv")):
                return entry
            shown = [self.page.labels[file] for file in entry.split() if file in self.page.labels]
            return listed(shown, empty="Not drawn in this run")

        table = pd.DataFrame(
            [(label, content, ours(entry)) for label, content, entry in rows],
            columns=["In the paper", "What it shows", "Here"],
        )
        self.page.table(table, "Where to find each of the paper's figures and tables.", name="paper_map")
