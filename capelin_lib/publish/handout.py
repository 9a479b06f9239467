"""Which of a book's files may be handed out, to students or on the web. Only what is known to be safe goes."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import unquote

from capelin_lib._paths import PROJECT
from capelin_lib._tags import KEY, WORKED
from capelin_lib.publish.project import Project
from capelin_lib.publish.solutions import Solutions, notebook_in

IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
TABLES = (".csv", ".tsv", ".dat")
PAGES = (".md", ".rst", ".ipynb")
NAMING = (*PAGES, ".py", ".yml", ".css", ".js", ".html")  # the kinds of file that can ask for another
SURVEY_BYTES = 1_000_000  # a larger table is data, and is not searched
# In a .ipynb file each line opens with a quotation mark.
IMPORT = re.compile(r'^[\s"]*(?:from [\w.]+ )?import (?:\([^)]*\)|.*)', re.M)
TELLING = re.compile(r"(?<![a-z])(solution|solved|answer|key|mark|grade|exam|teacher)s?(?![a-z])", re.I)
SOLVED = "it holds a solution or a key"
UNUSED = "no notebook or page that goes with it names it"


@dataclass(frozen=True)
class Handout:
    files: dict[str, bytes]  # by their paths from the root, and without the cells that are held back
    left_out: dict[str, str]  # why, by path
    unused: dict[str, bytes]  # those left out only because nothing names them, likewise without those cells


def for_students(project: Project) -> Handout:
    """No solution, no key and no output."""
    return _select(project, WORKED, students=True)


def for_the_web(project: Project) -> Handout:
    """No key. The exercises' solutions are part of the published book."""
    return _select(project, {KEY}, students=False)


def _select(project: Project, tags: Collection[str], *, students: bool) -> Handout:
    """Start from the book's pages, and add whatever they name, and whatever that names."""
    solutions = Solutions(project.sources, tags)
    left_out = dict.fromkeys(project.outputs, "it is the output of a run")
    waiting = {}
    for name, written in project.sources.items():
        content, page = solutions.taken_from(name, written, outputs=students), _is_page(name, project)
        shown_on_purpose = page and notebook_in(name, written)
        data = name.lower().endswith(TABLES) and len(content) > SURVEY_BYTES
        if not (shown_on_purpose or data) and solutions.are_in(name, content, by_tag=not page):
            left_out[name] = SOLVED
        else:
            waiting[name] = content

    files, shown, hidden = dict[str, bytes](), _Mentions(), _Mentions().add(solutions.text)
    going = [name for name in waiting if _is_page(name, project) or _goes_unasked(name, project, hidden, students)]
    while going:
        files |= {name: waiting.pop(name) for name in going}
        for name in going:
            if name.endswith(NAMING) and not _is_our_manual(name, files[name]):
                shown.add(files[name].decode(errors="ignore"))
        going = [name for name in waiting if shown.names(name)]
    return Handout(files, left_out | dict.fromkeys(waiting, UNUSED), waiting)


def _is_page(name: str, project: Project) -> bool:
    path = PurePosixPath(name)
    if name.startswith("notebooks/"):
        return name == f"notebooks/{path.stem}.py" and path.stem in project.pages
    return path.suffix in PAGES and (path.stem in project.pages or b"glob:" in project.sources["book/_toc.yml"])


def _is_our_manual(name: str, content: bytes) -> bool:
    """Its examples name files, such as book.pdf, that it does not ask for."""
    return name.endswith(".md") and (PROJECT / name).is_file() and (PROJECT / name).read_bytes() == content


def _goes_unasked(name: str, project: Project, hidden: "_Mentions", students: bool) -> bool:
    """The book's settings and styles; and for students any notebook or table that shows no sign of being a key."""
    path = PurePosixPath(name)
    if name.startswith("notebooks/"):
        notebook = notebook_in(name, project.sources[name])
        if not students:
            return bool(notebook) and path.parent.name == "notebooks"  # a chapter that can be run alone
        table = path.suffix.lower() in TABLES and not hidden.names(name)
        return bool(notebook or table) and not TELLING.search(name)
    if "_static" in path.parts:
        return path.suffix in (".css", ".js")
    extension = path.suffix == ".py" and path.stem.encode() in project.sources.get("book/_config.yml", b"")
    settings = extension or path.name in ("_config.yml", "_toc.yml") or "_templates" in path.parts
    return settings or not students  # Sphinx publishes no other file unless a page or a setting asks for it


class _Mentions:
    """The files and folders that some texts name, and the modules that they import."""

    def __init__(self) -> None:
        self._text = ""
        self._imported: set[str] = set()
        self._folders: set[str] = set()  # as in Path("data") or f"maps/{year}.png"

    def add(self, text: str) -> "_Mentions":
        self._text += f"\n{unquote(text)}"
        self._imported |= set(re.findall(r"\w+", " ".join(IMPORT.findall(text))))
        self._folders |= set(re.findall(r"""["'/]([\w-]+)(?=\\?["']|/\\?["']|/[^"'/\s]*[{*])""", text))
        return self

    def names(self, name: str) -> bool:
        path = PurePosixPath(name)
        folders = path.parent.parts[1:]
        if path.suffix == ".py":
            packages = all(folder in self._imported or folder in self._folders for folder in folders)
            if packages and (path.stem in self._imported or path.stem == "__init__"):
                return True
        elif folders and folders[-1] in self._folders and folders[-1] != "_static" and not TELLING.search(name):
            return True
        whole = "/".join(path.parts[1:]) if path.suffix == ".py" else path.name  # many modules share a name
        return whole in self._text and bool(re.search(rf"(?<![\w-]){re.escape(whole)}(?![\w~-])", self._text))
