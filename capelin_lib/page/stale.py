"""Telling a reader in JupyterLab that a result was made with parameters that have since changed."""

import re
from itertools import takewhile
from typing import Any

from IPython import get_ipython
from IPython.display import HTML, display

from capelin_lib.page import live, markup
from capelin_lib.page.words import listed

DECLARED = re.compile(r"(?m)^(\w+): [^=\n]+=")
SHOWS = re.compile(r"\b(show|page)\.\w")
REMEDY = "Choose Run → Run All Cells."


class Watch:
    """Remembers the parameters with which the inputs were read, and with which each result was last shown."""

    def __init__(self) -> None:
        self._read: dict[str, str] = {}
        self._shown: dict[str, dict[str, str]] = {}  # by cell, in the order of their first runs
        self._reminder: Any = None  # under the parameters
        self._warned = False  # whether the present cell needs no further warning

    def inputs_read(self) -> None:
        shell = get_ipython()
        names = max((DECLARED.findall(source) for source in reversed(shell.user_ns["In"])), key=len)
        self._read = {name: repr(shell.user_ns.get(name)) for name in names}
        if self._after_cell not in shell.events.callbacks["post_run_cell"]:
            shell.events.register("post_run_cell", self._after_cell)
        if self._reminder:
            self._reminder.update(HTML(""))

    def before_answer(self) -> None:
        """Warn above the answer. The inputs may have been read again, but not the cells between them and it."""
        self._warned = True
        if self._warn_of_change():
            return
        self._forget_deleted()
        here = self._cell()
        above = takewhile(lambda cell: cell != here, self._shown)
        if old := sum(self._shown[cell] != self._read for cell in above):
            cells = "a cell above was" if old == 1 else f"{old} cells above were"
            _warn(f"The parameters have changed since {cells} last run, so this answer mixes old and new.")

    def _after_cell(self, result: Any) -> None:
        if result is None:
            return
        self._forget_deleted()
        source = result.info.raw_cell
        declares = bool(self._read.keys() & set(DECLARED.findall(source)))
        if SHOWS.search(source) and not declares:
            self._shown[self._cell()] = self._read
        if not self._warned:
            warning = self._warn_of_change()
            self._reminder = warning if declares else self._reminder
        self._warned = False

    def _warn_of_change(self) -> Any:
        variables = get_ipython().user_ns
        changed = [name for name, value in self._read.items() if repr(variables.get(name)) != value]
        return _warn(f"You have changed {listed(changed)} since the inputs were read.") if changed else None

    def _cell(self) -> str:
        request = live.request()
        return request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code", "")

    def _forget_deleted(self) -> None:
        for cell in live.request().get("metadata", {}).get("deletedCells", []):
            self._shown.pop(cell, None)


def _warn(text: str) -> Any:
    return display(HTML(markup.banner("Results are out of date.", f"{text} {REMEDY}")), display_id=True)


WATCH = Watch()
