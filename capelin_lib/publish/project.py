"""The notebooks and book sources to work from: the current folder's, or those that came with the package."""

import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import jupytext
import yaml

from capelin_lib._paths import PROJECT
from capelin_lib._tags import KEY, WORKED
from capelin_lib.errors import InputError, require
from capelin_lib.publish import beside, contents, magics, parameters

RESULTS_PARAMETER = "results_folder"  # a notebook with this parameter reads the others' results
CELL_MARK = re.compile(rb"^# ?%%", re.M)


@dataclass(frozen=True)
class Chapter:
    path: Path
    project: "Project"

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")

    def notebook(self) -> Any:
        return deepcopy(self._notebook)

    @cached_property
    def _notebook(self) -> Any:
        """All but the key to a problem, which is never run or published."""
        notebook = jupytext.reads(self.text, fmt="py:percent")
        notebook.cells = [cell for cell in notebook.cells if KEY not in cell.metadata.get("tags", [])]
        return notebook

    @cached_property
    def parameters(self) -> dict[str, parameters.Parameter]:
        cells = [cell for cell in self.notebook().cells if "parameters" in cell.metadata.get("tags", [])]
        try:
            if len(cells) != 1:
                raise InputError("exactly one cell must be tagged `parameters`.")
            return parameters.declared(magics.as_python(cells[0].source))
        except (InputError, SyntaxError) as error:
            raise InputError(f"{self.path}: {error}") from None

    @cached_property
    def uses(self) -> dict[str, bytes]:
        """The files beside this notebook that can affect it: all but other chapters' own support."""
        return beside.used_by(self.name, self.text, self.project.beside, self.project.chapters)

    def for_students(self) -> str | None:
        """The file's text without its solutions, or None if it has none."""
        notebook = jupytext.reads(self.text, fmt="py:percent")
        asked = [cell for cell in notebook.cells if not WORKED & set(cell.metadata.get("tags", []))]
        if len(asked) == len(notebook.cells):
            return None
        notebook.cells = asked
        return jupytext.writes(notebook, fmt="py:percent")

    @property
    def conditional(self) -> bool:
        """Whether a run may leave cells out, so that its text too depends on the run."""
        return any(
            tag.startswith("needs-") for cell in self._notebook.cells for tag in cell.metadata.get("tags", [])
        )

    @property
    def seconds(self) -> int:
        """The time that its slow cells say they take."""
        return sum(map(int, re.findall(r"# Takes about (\d+) s", self.text)))

    @property
    def summarises(self) -> bool:
        return RESULTS_PARAMETER in self.parameters


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def find(cls) -> "Project":
        here = Path.cwd()
        editable = (here / "notebooks").is_dir() and (here / "book" / "_toc.yml").is_file()
        return cls(here if editable else PROJECT)

    @cached_property
    def chapters(self) -> dict[str, Chapter]:
        """The Python files that are divided into cells. Any other is a module for them to import."""
        paths = sorted((self.root / "notebooks").glob("*.py"))
        return {path.stem: Chapter(path, self) for path in paths if CELL_MARK.search(path.read_bytes())}

    @cached_property
    def beside(self) -> Mapping[str, bytes]:
        """Whatever else is in ``notebooks``: the support code, and a teacher's modules, images and tables."""
        folder = self.root / "notebooks"
        outputs = [ledger.parent for ledger in folder.glob("*/**/.capelin")]
        paths = {self.root / name for name in self.files("notebooks") if name.suffix != ".ipynb"}
        paths -= {chapter.path for chapter in self.chapters.values()}
        return {
            path.relative_to(folder).as_posix(): path.read_bytes()
            for path in sorted(paths)
            if not any(path.is_relative_to(output) for output in outputs)
        }

    def chapter(self, name: str) -> Chapter:
        if Path(name).stem not in self.chapters:
            raise InputError(f"There is no chapter {name!r}. Choose from: {', '.join(self.chapters)}.")
        return self.chapters[Path(name).stem]

    def book_chapters(self) -> list[Chapter]:
        """The notebooks that the table of contents lists, in its order."""
        return [self.chapters[name] for name in self.pages if name in self.chapters]

    @cached_property
    def pages(self) -> list[str]:
        return contents.pages(contents.read(self.root / "book" / "_toc.yml"))

    @cached_property
    def config(self) -> dict[str, Any]:
        """Jupyter Book's settings."""
        path = self.root / "book" / "_config.yml"
        try:
            config = dict(yaml.safe_load(path.read_bytes()) or {}) if path.exists() else {}
        except (yaml.YAMLError, TypeError, ValueError) as error:
            raise InputError(f"{path} cannot be read as settings: {error}") from None
        for key in "html", "sphinx":  # which we add to
            if not isinstance(config.get(key) or {}, dict):
                raise InputError(f"{path}: {key} must hold settings, not {config[key]!r}.")
        return config

    def files(self, folder: str) -> list[Path]:
        """The source files under a folder, relative to the root."""
        names = (path.relative_to(self.root) for path in (self.root / folder).rglob("*") if path.is_file())
        return sorted(n for n in names if not any(p in ("_build", "__pycache__") or p[0] == "." for p in n.parts))


def init(target: Path, *, student: bool = False) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks and the book to a folder. Return the files written, and those that were there.

    A student's copy is made from the current folder's book, if there is one, so that it has a teacher's edits.
    """
    source = Project.find() if student else Project(PROJECT)
    unsolved = {}
    if student:
        solved = [name for name, chapter in Project(target).chapters.items() if chapter.for_students()]
        require(not solved, f"{target} already has solutions, in {', '.join(solved)}. Choose a new folder.")
        unsolved = {chapter.path: text for chapter in source.chapters.values() if (text := chapter.for_students())}
    written, kept = [], []
    others = [Path("notebooks", name) for name in source.beside]  # which leaves out any run, and its solutions
    chapters = [chapter.path.relative_to(source.root) for chapter in source.chapters.values()]
    for name in chapters + others + source.files("book"):
        original, copy = source.root / name, target / name
        if copy.exists() or copy.is_symlink():
            kept.append(name)
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            copy.write_bytes(unsolved[original].encode() if original in unsolved else original.read_bytes())
        except OSError:  # or half a file would pass for the reader's own next time
            copy.unlink(missing_ok=True)
            raise
        written.append(name)
    return written, kept
