"""What differs when a person, not the runner, is at the other end of the kernel."""

import ast
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any, TypeVar

from IPython import get_ipython
from IPython.core.pylabtools import print_figure
from IPython.display import HTML, Javascript, display

from capelin_lib._links import MANUAL, relinked
from capelin_lib._tags import WORKED, unmet

Item = TypeVar("Item")


def request() -> Mapping[str, Any]:
    """The message that asked for the present cell to be run."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if kernel else {}


def is_live() -> bool:
    """JupyterLab offers the kernel a keyboard, and Papermill does not."""
    return bool(request().get("content", {}).get("allow_stdin"))


def prepare() -> None:
    """Bring the book's styles and folds to JupyterLab, and skip there the cells that the runner would leave out."""
    from matplotlib.figure import Figure

    display(HTML(f"<style>{Path(__file__).with_name('page.css').read_text(encoding='utf-8')}</style>"))
    shell = get_ipython()
    if _skip_unmet not in shell.input_transformers_cleanup:
        shell.input_transformers_cleanup.append(_skip_unmet)
        shell.events.register("pre_run_cell", _fold_solution)
    pictures = shell.display_formatter.formatters["image/png"]
    if Figure not in pictures:  # pyplot sees to this, but only once it has made a figure itself
        pictures.for_type(Figure, print_figure)


def bring_into_view() -> None:
    """Stop at the present cell. Run All takes the reader to the end of the notebook, away from any error."""
    if is_live():
        display(Javascript("setTimeout(() => element.scrollIntoView({block: 'center'}), 1000)"))
        time.sleep(1)  # the kernel drops only the cells that have reached it, and Run All is still sending them


def address(page: str) -> str:
    """Where a page is, as seen from a notebook of a checkout, a copy or a download. Empty if it is not there."""
    places = [f"{Path(page).stem}.py", page] if page.endswith(".ipynb") else [f"../book/{page}", f"{MANUAL}/{page}"]
    return next(filter(os.path.isfile, places), "")


def linked(markdown: str, address: Callable[[str], str]) -> str:
    """The text with its links as JupyterLab follows them. It finds only headings, so a claim gives way to one."""
    return re.sub(r"(\]\((\w+)\.\w+#)\2\.[^)\s]+", r"\1For-the-reviewer", relinked(markdown, address))


def source(code: str) -> str:
    """The text of the function that ``support/FILE.py#FUNCTION`` names. Empty if it is not there."""
    file, _, name = code.partition("#")
    path = next(filter(Path.is_file, (Path(folder, file) for folder in sys.path)), None)
    module = path.read_text(encoding="utf-8") if path else ""
    return "\n".join(module.split("\n")[definitions(module).get(name, slice(0))])


@lru_cache(maxsize=16)
def definitions(module: str) -> dict[str, slice]:
    """The lines of each function, class and ``Class.method``."""

    def within(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, slice]]:
        for node in body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                first = node.decorator_list[0] if node.decorator_list else node
                yield prefix + node.name, slice(first.lineno - 1, node.end_lineno)
            if isinstance(node, ast.ClassDef):
                yield from within(node.body, f"{prefix}{node.name}.")

    try:
        return dict(within(ast.parse(module).body, ""))
    except SyntaxError:
        return {}


def _fold_solution(_: Any) -> None:
    """While this fold is shut, the style sheet hides the outputs that follow it."""
    if WORKED & set(request().get("metadata", {}).get("tags", [])):
        display(HTML('<details class="capelin solution"><summary>What the solution finds</summary></details>'))


def _skip_unmet(lines: list[str]) -> list[str]:
    lacking = unmet(request().get("metadata", {}).get("tags", []), get_ipython().user_ns)
    return (
        [f"print({f'Left out: this cell needs {lacking}, which this run does not have.'!r})\n"]
        if lacking
        else lines
    )


def slider(frame: Callable[[Any], str], options: Sequence[tuple[str, Any]], start: int, label: str) -> None:
    """A widget that computes each frame when the reader moves to it."""
    import ipywidgets

    control = ipywidgets.SelectionSlider(
        options=options,
        index=start,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "36em"},
    )
    view = ipywidgets.HTML(frame(control.value))
    control.observe(lambda change: setattr(view, "value", frame(change.new)), "value")
    display(ipywidgets.VBox([control, view]))


def progress(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Yield the items under a progress bar, which is gone when they are."""
    bar = display(HTML(""), display_id=True)
    try:
        for done, item in enumerate(items):
            bar.update(HTML(f'<progress value="{done}" max="{len(items)}"></progress> {escape(label)}'))
            yield item
    finally:
        bar.update(HTML(""))
