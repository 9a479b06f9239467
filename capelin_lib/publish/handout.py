"""Which of a book's files may be handed out, to students or on the web. Only what is known to be safe goes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import unquote

from capelin_lib._tags import KEY, WORKED
from capelin_lib.publish.project import Project
from capelin_lib.publish.solutions import Solutions, notebook_in

IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
TABLES = (".csv", ".tsv", ".dat")
TEXTS = (".py", ".md", ".rst", ".txt", ".yml", ".yaml", ".toml", ".json", ".bib", ".css", ".js")
WORKBOOKS = (".xlsx", ".xls", ".ods")
# In a .ipynb file each line opens with a quotation mark.
IMPORT = re.compile(r'^[\s"]*(?:from [\w.]+ )?import (?:\([^)]*\)|.*)', re.M)
SOLVED = "it holds a solution or a key"
UNUSED = "no notebook or page that goes with it names it"


@dataclass(frozen=True)
class Handout:
    files: dict[str, bytes]  # by their paths from the root, and without the cells that are held back
    left_out: dict[str, str]  # why, by path


def for_students(project: Project) -> Handout:
    """No solution, no key and no output. An archive or a PDF could hide any of them, so none goes."""
    return _select(project, WORKED, students=True)


def for_the_web(project: Project) -> Handout:
    """No key. The exercises' solutions are part of the published book."""
    return _select(project, {KEY}, students=False)


def _select(project: Project, tags: Collection[str], *, students: bool) -> Handout:
    solutions = Solutions(project.sources, tags)
    left_out = dict.fromkeys(project.outputs, "it is the output of a run")
    listed = {f"notebooks/{page}.py" for page in project.pages}  # what such a chapter shows, it is meant to show
    waiting = {}
    for name, content in project.sources.items():
        content = solutions.taken_from(name, content, outputs=students)
        notebook = notebook_in(name, project.sources[name])
        if not (notebook and name in listed) and solutions.are_in(name, content):
            left_out[name] = SOLVED
        elif students and not (notebook or name.lower().endswith(IMAGES + TABLES + TEXTS + WORKBOOKS)):
            left_out[name] = "a file of this kind cannot be checked for solutions"
        else:
            waiting[name] = content

    files: dict[str, bytes] = {}
    in_solutions = _Mentions(solutions.text)
    going = [name for name in waiting if _goes_unasked(name, project, in_solutions, students)]
    while going:
        files |= {name: waiting.pop(name) for name in going}
        texts = [files[name] for name in going if name.endswith((".ipynb", ".html", *TEXTS))]
        shown = _Mentions(b"\n".join(texts).decode(errors="ignore"))
        going = [name for name in waiting if shown.names(name)]
    return Handout(files, left_out | dict.fromkeys(waiting, UNUSED))


def _goes_unasked(name: str, project: Project, in_solutions: "_Mentions", students: bool) -> bool:
    """Notebooks, the book's pages and styles, and any support code or table that no solution names."""
    path = PurePosixPath(name)
    if name.startswith("notebooks/"):
        plain = name.startswith("notebooks/support/") and path.suffix == ".py" or path.suffix.lower() in TABLES
        return bool(notebook_in(name, project.sources[name])) or (plain and not in_solutions.names(name))
    if "_static" in path.parts:
        return path.suffix in (".css", ".js")
    if not students:
        return True  # Sphinx publishes none of these unless a page or a setting asks for it
    if path.suffix in (".md", ".rst", ".ipynb"):
        return path.stem in project.pages or b"glob:" in project.sources["book/_toc.yml"]
    return path.name in ("_config.yml", "_toc.yml") or path.stem.encode() in project.sources.get(
        "book/_config.yml", b""
    )


class _Mentions:
    """The files that a text names, and the modules that it imports."""

    def __init__(self, text: str) -> None:
        self._text = unquote(text)
        self._imported = set(re.findall(r"\w+", " ".join(IMPORT.findall(text))))

    def names(self, name: str) -> bool:
        path = PurePosixPath(name)
        module = path.parent.name if path.stem == "__init__" else path.stem
        if path.suffix == ".py" and module in self._imported:
            return True
        return path.name in self._text and bool(
            re.search(rf"(?<![\w-]){re.escape(path.name)}(?![\w~-])", self._text)
        )
