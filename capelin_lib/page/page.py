"""The one object through which a notebook shows and saves its results."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
from docutils.nodes import make_id
from IPython.display import HTML, Markdown, display

from capelin_lib._csv import to_csv
from capelin_lib.claims import COLUMNS, OTHER_SETTINGS, VERDICTS, Claims
from capelin_lib.errors import require
from capelin_lib.page import live, markup, unattended
from capelin_lib.page.stale import WATCH
from capelin_lib.page.words import listed

if TYPE_CHECKING:  # Matplotlib is slow to import, and the command and some pages draw nothing
    from matplotlib.figure import Figure

Item = TypeVar("Item")

UNCHECKED = {"survey": "", "simulated": "the data are simulated", "own": "this run uses a reader's own data"}
SIMULATED = "This run used simulated data in place of the real survey. "
BANNERS = {
    "simulated": (
        "Simulated data.",
        "This page ran on a made-up stock, so its results say nothing about the real one or about any paper. "
        "To get the real survey, go online and run: make book DATA=survey (or: capelin build --data survey).",
    ),
    "own": (
        "Your own data.",
        "This page applies the method to your files. The paper's claims are not checked.",
    ),
}


class _Shown(dict[str, Any]):
    def __init__(self, kind: str) -> None:
        self._kind = kind

    def __missing__(self, name: str) -> Any:
        raise KeyError(f"No {self._kind} named {name!r} has been shown. So far there are: {listed(self)}.")


class Page:
    """Shows a chapter's results and, under the ``capelin`` command, saves them in its results folder.

    Parameters
    ----------
    chapter
        The notebook's name.
    origin
        ``"survey"``, ``"simulated"`` or ``"own"``. The last two put a banner on the page.
    paper_settings
        Whether the parameters that the claims rest on are the paper's. If not, every verdict is ``not checked``,
        and each claim shows what its rule says at these settings.
    numbered
        Whether a figure or table that has a name gets a number in its caption. It keeps that number when its cell
        is run again.

    Attributes
    ----------
    claims : Claims
        Where the chapter records its paper's statements.
    figures : dict
        Each Matplotlib figure shown so far, by its name, to restyle, show again or save. For a slider it is the
        frame that shows.
    tables : dict
        Each table shown so far, by its name, as a DataFrame with all its digits.
    labels : dict
        The numbers given so far, by file name, such as ``{"rates.csv": "Table 1"}``.
    """

    def __init__(self, chapter: str, *, origin: str, paper_settings: bool = True, numbered: bool = False) -> None:
        require(origin in UNCHECKED, f"origin must be one of {', '.join(UNCHECKED)}, not {origin!r}.")
        self._origin = origin
        self._unchecked = UNCHECKED[origin] or ("" if paper_settings else OTHER_SETTINGS)
        self._stamp = "SIMULATED DATA" if origin == "simulated" else ""
        self._numbered = numbered
        self.labels: dict[str, str] = {}
        self.figures: dict[str, Figure] = _Shown("figure")
        self.tables: dict[str, pd.DataFrame] = _Shown("table")
        self.claims = Claims(chapter, unchecked=self._unchecked)
        self._places: list[Any] = []  # the displays that `answer_here` keeps for the answer
        self._waiting: list[Any] = []  # those that the answer's cell has yet to fill
        self._answer_cell: object = None
        if live.is_live():
            live.prepare()
            WATCH.inputs_read()
            self.banner()
        else:
            unattended.refuse_unknown_parameters(chapter)
        if origin == "simulated":
            unattended.refuse_to_replace_real_results(SIMULATED)

    def __repr__(self) -> str:
        return (
            f"The page of {self.claims.chapter}.\n.figures: {listed(self.figures)}\n.tables: {listed(self.tables)}"
        )

    def say(self, markdown: str) -> None:
        """Show computed prose. Pass any text of the reader's through `literal` first."""
        text = textwrap.dedent(markdown).strip()
        self._display(Markdown(live.linked(text, live.address) if live.is_live() else text))

    def answer_here(self) -> None:
        """Keep this place for the answer, which a later cell computes."""
        waiting = "<p><i>The answer will appear here when the chapter has run.</i></p>"
        WATCH.answer_awaited()
        self._places = [display(HTML(text), display_id=True) for text in (waiting, "", "", "")]

    def answer(
        self,
        headline: str,
        details: str = "",
        *,
        values: Mapping[str, float | Mapping[str, float]] | None = None,
        brief: Mapping[str, str] | None = None,
    ) -> None:
        """Give the chapter's answer: one sentence, a few lines more, and the estimates behind them.

        It shows at `answer_here` too, with the rest of its cell. ``values`` go into a sweep's combined table:
        each is a number, or a mapping with its ``value`` and any of ``low``, ``high`` (a 95% interval) and ``p``.
        ``brief`` holds a few short parts by their headings, which are listed, and saved for the front page.
        """
        headline = " ".join(headline.split())
        WATCH.answered, self._answer_cell = True, live.request().get("msg_id")
        self._waiting = list(filter(None, self._places))
        for place in self._waiting:
            place.update(HTML(""))
        self.banner()
        parts = {heading: " ".join(text.split()) for heading, text in (brief or {}).items()}
        items = "\n".join(f"- **{heading}.** {text}" for heading, text in parts.items())
        self.say("\n\n".join(filter(None, [f"**{headline}**", items, textwrap.dedent(details)])))
        if parts:
            rows = [(self.claims.chapter, *part) for part in parts.items()]
            self._save_result("brief", pd.DataFrame(rows, columns=["chapter", "part", "text"]))
        self._save("answer.md", f"{SIMULATED if self._stamp else ''}{headline}\n".encode())
        estimates = [
            {"quantity": name, **(found if isinstance(found, Mapping) else {"value": found})}
            for name, found in (values or {}).items()
        ]
        self._save_result("summary", pd.DataFrame(estimates, columns=["quantity", "value", "low", "high", "p"]))

    def figure(self, figure: Figure, caption: str, *, alt: str, name: str = "") -> None:
        """Show a figure. Caption and alt text are plain text. With a name it is also saved as a PNG."""
        require(caption and alt, "A figure needs a caption and alt text.")
        image = self._png(figure)
        html = markup.figure(image, self._caption(caption, "Figure", name), alt, self._files(figure, name))
        self._display(HTML(html + _handle("figures", name)))
        if name:
            self.figures[name] = figure
            self._save(f"{name}.png", image)

    def table(
        self,
        frame: pd.DataFrame,
        caption: str,
        *,
        name: str,
        digits: markup.Digits | Mapping[Any, markup.Digits] = 3,
        fold: bool = False,
    ) -> None:
        """Show a table, and save it in full as CSV.

        ``digits`` is a number of significant digits or a format such as ``".2f"``, for all columns or by column.
        """
        html = markup.table(frame, self._caption(caption, "Table", name), digits, fold, name)
        self._display(HTML(html + _handle("tables", name)))
        self._keep(name, frame)

    def offer(self, frame: pd.DataFrame, caption: str, *, name: str) -> None:
        """Save a table that is too large to show. The page has only its caption, and a link to the CSV file."""
        self._display(HTML(markup.offer(self._caption(caption, "Table", ""), name) + _handle("tables", name)))
        self._keep(name, frame)

    def explore(
        self,
        draw: Callable[[Any], Figure],
        values: Iterable[Any],
        *,
        label: str,
        caption: str,
        alt: str,
        start: int = 0,
        name: str = "",
    ) -> None:
        """Show ``draw(value)`` behind a slider, first at the value in place ``start``.

        In JupyterLab this is a live widget. In the book every frame is drawn beforehand, to work offline.
        """
        options = [
            (value if isinstance(value, str) else f"{value:.3g}".replace("-", "−"), value) for value in values
        ]
        caption = self._caption(caption, "Figure", name)

        def frame(value: Any) -> Figure:
            figure = draw(value)
            if name and (is_live or value is options[start][1]):
                self.figures[name] = figure
            return figure

        picture = partial(self._png, dpi=110)
        if is_live := live.is_live():
            handle = _handle("figures", name)
            live.slider(lambda at: markup.figure(picture(frame(at)), caption, alt) + handle, options, start, label)
        else:
            drawn = ((text, frame(value)) for text, value in options)
            frames = [(text, picture(figure), self._files(figure, name, text)) for text, figure in drawn]
            self._display(HTML(markup.slider(frames, start, label, caption, alt)))

    def progress(self, items: Iterable[Item], label: str) -> Iterator[Item]:
        """Loop over long work, with a progress bar in JupyterLab and nothing left in the book."""
        return live.progress(list(items), label) if live.is_live() else iter(items)

    def show_claims(self, claims: pd.DataFrame | None = None) -> None:
        """Show and save this chapter's claims, or only show a table of claims from `claims.read`."""
        if claims is not None:
            self._display(HTML(markup.claims(claims, partial(_claim_links, to_row=True), fold=True)))
            return
        rows = self.claims.table()
        self.tables["claims"] = rows[COLUMNS]
        self._save_table("claims", rows[COLUMNS])
        self._save_table("claim_sections", rows[["id", "section", "code"]])
        if self._unchecked not in ("", OTHER_SETTINGS):
            self.say(f"The paper's {len(rows)} claims are **not checked** here, because {self._unchecked}.")
            return
        counts = rows["at_these_settings"].value_counts()
        tallies = ", ".join(f"{verdict} {counts[verdict]}" for verdict in VERDICTS if verdict in counts)
        if self._unchecked:
            self.say("**These are not the paper's settings**, so no verdict follows. Here is what each rule says.")
        self.say(
            f"We recorded {len(rows)} statements: {tallies}. The [scorecard](scorecard.py#How-to-read-a-verdict) "
            "explains the verdicts. The figures and tables that a claim names are the paper's."
        )
        self._display(HTML(markup.claims(rows, _claim_links)))

    def banner(self) -> None:
        """Say so if the data are simulated or a reader's own. `answer` does this by itself."""
        if self._origin in BANNERS:
            self._display(HTML(markup.banner(*BANNERS[self._origin])))

    def _display(self, output: HTML | Markdown) -> None:
        display(output)
        if self._waiting and self._answer_cell == live.request().get("msg_id"):
            self._waiting.pop(0).update(output)

    def _caption(self, caption: str, kind: str, name: str) -> str:
        if self._numbered and name:
            earlier = sum(label.startswith(kind) for label in self.labels.values())
            file = f"{name}.png" if kind == "Figure" else f"{name}.csv"
            caption = f"{self.labels.setdefault(file, f'{kind} {earlier + 1}')}. {caption}"
        return " ".join(caption.split()) + (" (Simulated data.)" if self._stamp else "")

    def _png(self, figure: Figure, **options: Any) -> bytes:
        from capelin_lib.page.image import png

        return png(figure, stamp=self._stamp, **options)

    def _files(self, figure: Figure, name: str, *value: str) -> str:
        """Only the site saves from a page. In JupyterLab the reader has the figure itself."""
        from capelin_lib.page.image import svg

        file = "_".join([name or self.claims.chapter, *value])
        return "" if live.is_live() else markup.saved_as(file, svg(figure))

    def _keep(self, name: str, frame: pd.DataFrame) -> None:
        self.tables[name] = frame.copy()
        flat = frame.set_axis([" ".join(map(str, c)) if isinstance(c, tuple) else c for c in frame], axis=1)
        counter = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
        self._save_result(name, flat if counter else flat.reset_index(allow_duplicates=True))

    def _save_result(self, name: str, frame: pd.DataFrame) -> None:
        self._save_table(name, frame.assign(data="simulated") if self._stamp else frame)

    def _save_table(self, name: str, frame: pd.DataFrame) -> None:
        self._save(f"{name}.csv", to_csv(frame).encode())

    def _save(self, file: str, content: bytes) -> None:
        require(re.fullmatch(r"[\w-]+\.\w+", file), f"{file!r}: a name takes only letters, digits, - and _.")
        if folder := os.environ.get("CAPELIN_RESULTS"):
            Path(folder).mkdir(parents=True, exist_ok=True)
            Path(folder, file).write_bytes(content)


def _handle(kind: str, name: str) -> str:
    """In JupyterLab, the words by which a reader can get hold of what was just shown."""
    return markup.handle(f'page.{kind}["{name}"]') if name and live.is_live() else ""


def _claim_links(claim: Mapping[str, str], *, to_row: bool = False) -> tuple[str, str]:
    """The address of a claim's section, or on the site of its row, and the HTML that leads to its code."""
    chapter, section, code = claim["chapter"], claim["section"], claim.get("code", "")
    if not live.is_live():
        anchor = claim["id"] if to_row else make_id(section)
        return anchor and f"{chapter}.html#{anchor}", markup.code_link(code)
    notebook = section and live.address(f"{chapter}.ipynb")
    return notebook and f"{notebook}#{section.replace(' ', '-')}", markup.code_fold(code, live.source(code))
