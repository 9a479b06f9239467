"""Editing a notebook on its way to the kernel, and from the kernel to the page."""

import ast
import contextlib
import io
import re
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from nbformat.v4 import new_markdown_cell

from capelin_lib._tags import unmet
from capelin_lib.errors import InputError
from capelin_lib.publish.jobs import Job
from capelin_lib.publish.project import RESULTS_PARAMETER

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
UNREMARKABLE = ("data_mode", RESULTS_PARAMETER)  # the banner tells of one, and the build sets the other
PAPER_ONLY = "paper_data"  # the variable that is false when a reader's stock replaces the paper's


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def to_run(job: Job) -> Any:
    """The job's notebook, with its inputs checked and without the cells that they cannot serve."""
    notebook = job.chapter.notebook()
    notebook.metadata = {"kernelspec": KERNEL}
    if job.files or set(job.given) - {"data_mode"}:
        variables = _inputs(job, notebook.cells)
        if variables is not None:
            notebook.cells = _served(notebook.cells, variables)
    return notebook


def _inputs(job: Job, cells: list[Any]) -> dict[str, Any] | None:
    """Run the notebook here as far as its ``inputs`` cell, so that a bad file is refused before any kernel."""
    last = next((place for place, cell in enumerate(cells) if "inputs" in tags(cell)), None)
    if last is None:
        return None
    variables: dict[str, Any] = {}
    for cell in (cell for cell in cells[: last + 1] if cell.cell_type == "code"):
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(cell.source, variables)
        except Exception as error:
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            raise InputError(f"{job.chapter.name}: {kind}{error}") from None
        if "parameters" in tags(cell):
            variables.update(job.given)
    return variables


def _served(cells: list[Any], variables: dict[str, Any]) -> list[Any]:
    kept = []
    for cell in cells:
        lacking = unmet(tags(cell), variables)
        if not lacking:
            kept.append(cell)
        elif cell.cell_type == "markdown" and (heading := re.match(r"#+ (.+)", cell.source)):
            why = f"needs the {lacking.replace('_', ' ')} data, which this run was not given"
            why = "concerns the paper's own data" if lacking == PAPER_ONLY else why
            kept.append(new_markdown_cell(f"*Left out: “{heading[1]}” {why}.*"))
    return kept


def normalise(notebook: Any) -> None:
    """Drop timings, paths and random ids, so that the same run gives the same bytes."""
    notebook.metadata.pop("papermill", None)
    notebook.nbformat_minor = 5
    for place, cell in enumerate(notebook.cells):
        cell.id = f"cell-{place}"
        for key in ("papermill", "execution", "lines_to_next_cell"):
            cell.metadata.pop(key, None)


def to_page(notebook: Any, pages: Collection[str]) -> None:
    """Move the answer to the top, fold what a reader opens at will, and unlink pages that are not built."""
    answers = [cell for cell in notebook.cells if "answer" in tags(cell)]
    cells = []
    for cell in notebook.cells:
        if "answer-here" in tags(cell):
            cells += answers
        elif "answer" not in tags(cell):
            cells.append(cell)
    notebook.cells = cells

    def unlinked(text: str) -> str:
        link = r"\[([^\]]+)\]\((\w+)\.(?:md|py)(#[\w-]*)?\)"
        return re.sub(link, lambda m: m[1] if m[2] not in pages else f"[{m[1]}]({_target(m)})", text)

    for cell, following in pairwise(list(cells)):  # two folds with nothing between them become one
        if "hide-input" in tags(cell) and "hide-input" in tags(following) and not cell.outputs:
            following.source = f"{cell.source}\n\n{following.source}"
            cells.remove(cell)
    for cell in cells:
        if cell.cell_type != "code":
            cell.source = unlinked(cell.source)
            continue
        for output in cell.outputs:
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = unlinked(output.data["text/markdown"])
        _fold(cell)


def _target(link: re.Match[str]) -> str:
    """Notebooks link to one another as .py files, which the book has as .ipynb."""
    return re.sub(r"\.py\b", ".ipynb", link[0].rpartition("(")[2][:-1])


def _fold(cell: Any) -> None:
    marks = cell.metadata.tags = list(tags(cell))
    prompt = "code"
    if "solution" in marks:
        marks.append("hide-cell")
        prompt = "solution"
    elif "injected-parameters" in marks:
        settings = [line for line in cell.source.splitlines()[1:] if not line.startswith(UNREMARKABLE)]
        cell.source = "\n".join(["# This run changes:", *settings])
        marks += [] if settings else ["remove-cell"]
    elif "answer" in marks or _only_prose(cell.source):
        marks[:] = [*(mark for mark in marks if mark != "hide-input"), "remove-input"]
    cell.metadata.mystnb = {"code_prompt_show": f"Show {prompt}", "code_prompt_hide": f"Hide {prompt}"}


def _only_prose(source: str) -> bool:
    with contextlib.suppress(SyntaxError):  # a cell may use IPython's own syntax
        body = ast.parse(source).body
        return all(ast.unparse(node).startswith(("page.say(", "page.show_claims(")) for node in body)
    return False
