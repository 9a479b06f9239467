"""A paper's statements set against what we compute, with verdicts that code derives."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from traceback import walk_stack

import pandas as pd

from capelin_lib._paths import PROJECT
from capelin_lib._summary import summary
from capelin_lib.errors import require

__all__ = ["RECORDED", "Claims", "read", "rounding_error"]

COLUMNS = [
    "id",
    "chapter",
    "kind",
    "claim",
    "published",
    "computed",
    "tolerance",
    "verdict",
    "data",
    "note",
    "reason",
    "at_these_settings",
]
REASONS = ("stand-in", "not printed", "weak test", "not identifiable", "close call")  # why a claim is inconclusive
VERDICTS = ("reproduced", "differs", "inconclusive", "not checked")
DATA = ("printed", "survey", "stand-in")
RECORDED = PROJECT / "data" / "results"  #: the folder of results that we recorded on the survey data
STAND_IN = "A stand-in series cannot refute the paper."
LEVEL = 0.05
POWERFUL = 0.95
OTHER_SETTINGS = "the settings are not the paper's"


class Claims:
    """The checkable statements of one paper.

    Each way of recording one takes ``data``, which is ``"printed"``, ``"survey"`` or ``"stand-in"``, and may take
    ``guess``: whatever the paper does not print and we had to supply, such as "the matrix". A claim that fails on
    a stand-in or a guess is ``inconclusive``, and never ``differs``. ``if_differs`` joins the ``note`` whenever the
    claim is not reproduced.

    An inconclusive claim gets a ``reason``: ``stand-in`` on such data, ``not printed`` after a guess, and otherwise
    its ``doubt``. That is ``weak test`` unless you give ``not identifiable``, for what no test of such data could
    settle, ``close call`` or one of the first two.

    Parameters
    ----------
    chapter
        The notebook's name, which also begins every id.
    unchecked
        Why this run cannot judge the paper, such as "the data are simulated". If given, every verdict is
        ``not checked``. If it is only that "the settings are not the paper's", the evidence is kept, and what each
        claim's rule says of it goes in the column ``at_these_settings``.
    """

    def __init__(self, chapter: str, *, unchecked: str = "") -> None:
        self.chapter = chapter
        self._unchecked = unchecked
        self._section = ""
        self._rows: dict[str, dict[str, str]] = {}
        self._lacking: dict[str, str] = {}  # by a pattern of ids, why this run cannot compute them

    def __repr__(self) -> str:
        if not self._rows:
            return f"No claim of {self.chapter} has been recorded yet."
        counts = self.table()["verdict"].value_counts()
        tallies = ", ".join(f"{verdict} {counts[verdict]}" for verdict in VERDICTS if verdict in counts)
        return summary(f"The {counts.sum()} claims of {self.chapter}: {tallies}.", see="table()")

    def section(self, heading: str) -> None:
        """Name the heading under which the claims that follow are computed, for the scorecard's links."""
        self._section = heading

    def number(
        self,
        id: str,
        claim: str,
        *,
        published: float,
        computed: float,
        tolerance: float,
        reason: str,
        data: str,
        note: str = "",
        if_differs: str = "",
        interval: tuple[float, float] | None = None,
        guess: str = "",
        doubt: str = "",
    ) -> None:
        """Record a printed value, which is reproduced if ``|computed − published| ≤ tolerance``.

        ``reason`` says where the tolerance comes from. Give the 95% ``interval`` of an estimate: a miss then
        differs only if the interval misses too.
        """
        require(reason and 0 <= tolerance < math.inf, f"Claim {id} needs a finite tolerance and its reason.")
        require(self._unchecked or not math.isnan(computed), f"Claim {id} has no computed value.")
        printed = f"{published:.10g}"
        if math.isnan(computed):
            why = "This run gives no estimate."
            return self.not_checked(id, claim, why=why, data=data, kind="number", published=printed)
        # The slack lets a difference of exactly half a printed digit pass despite binary rounding.
        holds = abs(computed - published) <= tolerance * (1 + 1e-9)
        places = min(max(1 - math.floor(math.log10(tolerance)), 0), 8) if tolerance else 4  # one past the tolerance
        excluded = True
        if interval is not None and not holds:
            low, high = interval
            excluded = published + tolerance < low or high < published - tolerance
            reach = "excludes" if excluded else "includes" if low <= published <= high else "all but includes"
            span = " to ".join(f"{round(end, places):z.10g}".replace("-", "−") for end in interval)
            note += f" Our 95% interval, {span}, {reach} the paper's value."
        verdict, doubt, why = _verdict(holds, excluded, data, guess, doubt, if_differs)
        shown = printed, f"{round(computed, places):.10g}", f"{tolerance:.2g}"
        self._add(
            id, "number", claim, shown, data, f"{note} {why} Tolerance: {reason.rstrip('.')}.", verdict, doubt
        )

    def conclusion(
        self,
        id: str,
        claim: str,
        *,
        test: str,
        holds: bool,
        computed: str,
        data: str,
        note: str = "",
        if_differs: str = "",
        contradicted: bool = True,
        guess: str = "",
        doubt: str = "",
    ) -> None:
        """Record a conclusion. ``test`` states the rule, ``holds`` is its outcome, ``computed`` the evidence.

        One that does not hold differs if the evidence has ``contradicted`` it, as arithmetic does, and is
        otherwise inconclusive.
        """
        require(test, f"Claim {id} needs a stated test.")
        verdict, doubt, why = _verdict(holds, contradicted, data, guess, doubt, if_differs)
        if not holds and not (note or why):
            why = "The evidence goes against it." if contradicted else "The data fit both it and its opposite."
        self._add(id, "conclusion", claim, ("", computed, test), data, f"{note} {why}", verdict, doubt)

    def test(
        self,
        id: str,
        claim: str,
        *,
        test: str,
        p: float,
        computed: str,
        data: str,
        p_against: float = 1.0,
        draws: int | None = None,
        power: float | None = None,
        note: str = "",
        if_differs: str = "",
        guess: str = "",
        doubt: str = "",
    ) -> None:
        """Record a conclusion that a statistical test judges at the 5% level.

        It is reproduced if ``p`` is significant, differs if ``p_against``, from a test that could contradict it, is
        significant, and is otherwise inconclusive. For p-values from simulation give the number of ``draws``: one
        within three standard errors of 5% decides nothing. ``power`` is the test's chance of finding an effect of
        the paper's size. If that is 95% or more and the test finds nothing, the note says what is ruled out.
        """
        require(self._unchecked or (0 <= p <= 1 and 0 <= p_against <= 1), f"Claim {id} needs p-values from 0 to 1.")
        if math.isnan(p):
            return self.not_checked(id, claim, why="This run gives no p-value.", data=data)
        margin = 3 * math.sqrt(LEVEL * (1 - LEVEL) / draws) if draws else 0.0
        holds, contradicted = p < LEVEL - margin, p_against < LEVEL - margin
        close = not (holds or contradicted) and min(p, p_against) <= LEVEL + margin
        if close:
            if_differs, doubt = f"{if_differs} The test sits on its threshold.", "close call"
        if power is not None:
            often = "under 1%" if power < 0.01 else "over 99%" if power > 0.99 else f"{power:.0%}"
            if_differs += f" Were the paper right, this test would say so {often} of the time."
            if power >= POWERFUL and not (close or contradicted):
                where = " in our stand-in" if data == "stand-in" else ""
                if_differs += f" That rules out an effect of the paper's size{where}, though not a smaller one."
                doubt = doubt or "not identifiable"
        self.conclusion(
            id,
            claim,
            test=test,
            holds=holds,
            computed=computed,
            data=data,
            note=note,
            if_differs=if_differs,
            contradicted=contradicted,
            guess=guess,
            doubt=doubt,
        )

    def not_checked(
        self, id: str, claim: str, *, why: str, data: str, kind: str = "conclusion", published: str = ""
    ) -> None:
        """Record a statement that we have no means to check, and why."""
        require(kind in ("number", "conclusion"), f"Claim {id}: kind must be number or conclusion.")
        self._add(id, kind, claim, (published, "", ""), data, why, "not checked", "")

    def cannot_compute(self, ids: str, why: str) -> None:
        """Say why this run's settings leave out the claims whose ids match a regular expression."""
        self._lacking[ids] = why

    def table(self) -> pd.DataFrame:
        """One row per claim: the columns of ``claims.csv``, then ``section`` and ``code``.

        ``code`` is the function of the support code that recorded the claim, as ``support/FILE.py#FUNCTION``.
        A run that cannot judge the paper also lists any claim of the recorded scorecard that it did not reach.
        """
        rows = pd.DataFrame(list(self._rows.values()), columns=[*COLUMNS, "section", "code"])
        if not self._unchecked:
            return rows
        recorded = read().loc[lambda table: table["chapter"] == self.chapter]
        absent = recorded[~recorded["id"].isin(rows["id"])]
        blank = {"computed": "", "at_these_settings": "not checked", "reason": "", "section": "", "code": ""}
        absent = absent.assign(**blank, note=[self._why_absent(id) for id in absent["id"]])
        order = list(dict.fromkeys([*recorded["id"], *rows["id"]]))
        rows = pd.concat([rows, absent]).set_index("id", drop=False).loc[order].reset_index(drop=True)
        if self._unchecked == OTHER_SETTINGS:
            doubts = [reason and f"Reason: {reason}." for reason in rows["reason"]]
            rows["note"] = (rows["note"] + " " + doubts).str.strip()
        else:
            rows = rows.assign(
                computed="", at_these_settings="not checked", note=f"Not checked: {self._unchecked}."
            )
        return rows.assign(verdict="not checked", reason="")

    def _why_absent(self, id: str) -> str:
        reasons = (why for ids, why in self._lacking.items() if re.fullmatch(ids, id.partition(".")[2]))
        return next(reasons, "This run leaves out the step that computes it.")

    def _add(
        self,
        id: str,
        kind: str,
        claim: str,
        shown: tuple[str, ...],
        data: str,
        note: str,
        verdict: str,
        reason: str,
    ) -> None:
        """``shown`` has the columns published, computed and tolerance."""
        require(data in DATA, f"Claim {id}: data must be one of {', '.join(DATA)}.")
        id = f"{self.chapter}.{id}"
        # Running a cell again replaces its claims, but two statements must not share an id.
        require(self._rows.get(id, {"claim": claim})["claim"] == claim, f"Two claims have the id {id}.")
        note += f" {STAND_IN}" if (data, verdict) == ("stand-in", "inconclusive") else ""
        row = id, self.chapter, kind, claim, *shown, verdict, data, " ".join(note.split()), reason, verdict
        self._rows[id] = dict(zip(COLUMNS, row, strict=True), section=self._section, code=_judge())


def _verdict(holds: bool, contradicted: bool, data: str, guess: str, doubt: str, why: str) -> tuple[str, str, str]:
    """The verdict, the reason for an inconclusive one, and what the note should add."""
    require(doubt in ("", *REASONS), f"doubt must be one of {', '.join(REASONS)}, not {doubt!r}.")
    if holds:
        return "reproduced", "", ""
    if guess:
        doubt, why = "not printed", f"{why} The paper does not give {guess}, so our version cannot refute it."
    elif contradicted and data != "stand-in":
        return "differs", "", why
    return "inconclusive", "stand-in" if data == "stand-in" else doubt or "weak test", why


def _judge() -> str:
    """The function or method in ``support`` that is recording a claim, or "" if a notebook does so itself."""
    caller = next(frame for frame, _ in walk_stack(inspect.currentframe()) if frame.f_globals is not globals())
    module, function = caller.f_globals.get("__name__", ""), caller.f_code.co_qualname.partition(".<")[0]
    return f"{module.replace('.', '/')}.py#{function}" if module.startswith("support.") else ""


def rounding_error(
    function: Callable[..., float], printed: Mapping[str, float], decimals: Mapping[str, int]
) -> float:
    """How far a function of printed values can move, to first order, when each is off by half its last digit."""
    centre = function(**printed)
    nudged = ({**printed, name: printed[name] + 0.5 * 10.0**-places} for name, places in decimals.items())
    return sum(abs(function(**inputs) - centre) for inputs in nudged)


def read(folder: str | Path = "") -> pd.DataFrame:
    """The ``claims.csv`` of a results folder, as text, with each claim's ``reason``, ``section`` and ``code``
    if known.

    With no folder it is the scorecard that we recorded on the survey data.
    """
    folder = Path(folder or RECORDED)
    table = pd.read_csv(folder / "claims.csv", dtype=str, keep_default_na=False)
    if (folder / "claim_sections.csv").is_file():
        sections = pd.read_csv(folder / "claim_sections.csv", dtype=str, keep_default_na=False)
        table = table.merge(sections, on="id", how="left")
    table["at_these_settings"] = table.get("at_these_settings", table["verdict"])
    return table.assign(**{name: table.get(name, "") for name in ("reason", "section", "code")}).fillna("")
