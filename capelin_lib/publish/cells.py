"""Preparing a notebook for the kernel: its inputs checked, and the cells that they cannot serve left out."""

import contextlib
import io
import json
import re
from collections.abc import Mapping
from typing import Any

from nbformat.v4 import new_markdown_cell

from capelin_lib._tags import unmet
from capelin_lib.errors import InputError
from capelin_lib.publish import beside, magics
from capelin_lib.publish.jobs import Job

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
EXITED = "a cell called exit, which would leave the rest of the page unrun."
PAPER_ONLY = "paper_data"  # the variable that is false when a reader's stock replaces the paper's


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def set_values(cell: Any, values: Mapping[str, Any], heading: str = "Parameters") -> None:
    """Write the cell of a run's parameters from its values. Papermill's own layout depends on what is installed."""

    def literal(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)

    cell.metadata["values"] = dict(values)
    cell.source = "\n".join([f"# {heading}", *(f"{name} = {literal(value)}" for name, value in values.items())])


def to_run(job: Job) -> Any:
    """The job's notebook, with its inputs checked and without the cells that they cannot serve."""
    notebook = job.chapter.notebook()
    notebook.metadata = {"kernelspec": KERNEL}
    if job.files or set(job.given) - {"data_mode"}:
        with beside.importable(job.chapter.uses):
            variables = _inputs(job, notebook.cells)
        if variables is not None:
            notebook.cells = _served(notebook.cells, variables)
            # A year that the inputs drew in to the end of the data is shown as it was used.
            years = {name: variables.get(name) for name in job.given if name.endswith("_year")}
            notebook.metadata["settled"] = {name: year for name, year in years.items() if isinstance(year, int)}
    return notebook


def _inputs(job: Job, cells: list[Any]) -> dict[str, Any] | None:
    """Run the notebook here as far as its ``inputs`` cell, so that a bad file is refused before any kernel."""
    last = next((place for place, cell in enumerate(cells) if "inputs" in tags(cell)), None)
    if last is None:
        return None
    variables: dict[str, Any] = {}
    code = [cell for cell in cells[: last + 1] if cell.cell_type == "code"]
    for cell in code:
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(magics.as_python(cell.source), variables)
        except SystemExit:
            raise InputError(f"{job.chapter.name}: {EXITED}") from None
        except Exception as error:
            if any(re.search(r"(?m)(^|=)\s*[%!]", each.source) for each in code):
                return None  # the cause may be a magic that was passed over, so the kernel must judge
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


def with_prose(job: Job, executed: Any) -> Any:
    """A run's code and outputs, among the notebook's text as it stands now."""
    if job.chapter.conditional:
        return executed  # the run chose which text to keep, and so its fingerprint covers the text too
    ran = [cell for cell in executed.cells if cell.cell_type == "code"]
    executed.cells = []
    for cell in job.chapter.notebook().cells:
        if cell.cell_type == "code":
            cell.update(outputs=ran[0].outputs, execution_count=ran.pop(0).execution_count)
        executed.cells.append(cell)
        if cell.cell_type == "code" and ran and "injected-parameters" in tags(ran[0]):
            executed.cells.append(ran.pop(0))
    normalise(executed)
    return executed


def normalise(notebook: Any) -> None:
    """Drop timings, paths and random ids, so that the same run gives the same bytes."""
    notebook.metadata.pop("papermill", None)
    notebook.nbformat_minor = 5
    for place, cell in enumerate(notebook.cells):
        cell.id = f"cell-{place}"
        for key in ("papermill", "execution", "lines_to_next_cell"):
            cell.metadata.pop(key, None)
