"""The notebooks and book sources to work from: a reader's own copy, or those that came with the package."""

import re
from collections.abc import Mapping
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from capelin_lib._paths import PROJECT
from capelin_lib._tags import KEY
from capelin_lib.errors import InputError
from capelin_lib.publish import beside, contents, magics, parameters, solutions

RESULTS_PARAMETER = "results_folder"  # a notebook with this parameter reads the others' results
ANOTHER_PROGRAM = re.compile(
    rb"(?m)^\s*(\w+ *= *)?(!(?!=)|%sx|%%(bash|sh|script|R)\b)|\bsubprocess\b|os\.(system|popen)"
)
PRIVATE = ".capelin"  # in an output folder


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
        notebook = copy(solutions.parsed(self.text, "py:percent"))
        notebook.cells = [cell for cell in notebook.cells if not solutions.is_tagged(cell, {KEY})]
        return notebook

    @cached_property
    def parameters(self) -> dict[str, parameters.Parameter]:
        cells = [cell for cell in self._notebook.cells if "parameters" in cell.metadata.get("tags", [])]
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

    @property
    def conditional(self) -> bool:
        """Whether a run may leave cells out, so that its text too depends on the run."""
        return any(
            tag.startswith("needs-") for cell in self._notebook.cells for tag in cell.metadata.get("tags", [])
        )

    @property
    def calls_programs(self) -> bool:
        """Whether it may start another program. What that reads cannot be watched, so its runs are not reused."""
        cells = [cell.source.encode() for cell in self._notebook.cells if cell.cell_type == "code"]
        modules = [content for name, content in self.uses.items() if name.endswith(".py")]
        return any(map(ANOTHER_PROGRAM.search, cells + modules))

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
        """The copy that the current folder is in, at whatever depth, or else the package's own."""
        return cls(next(filter(is_project, (Path.cwd(), *Path.cwd().parents)), PROJECT))

    @cached_property
    def chapters(self) -> dict[str, Chapter]:
        """The Python files that are divided into cells. Any other is a module for them to import."""
        paths = sorted((self.root / "notebooks").glob("*.py"))
        return {path.stem: Chapter(path, self) for path in paths if solutions.CELL_MARK.search(path.read_bytes())}

    @cached_property
    def beside(self) -> Mapping[str, bytes]:
        """Whatever else is in ``notebooks``: the support code, and a teacher's modules, images and tables."""
        chapters = {chapter.path.name for chapter in self.chapters.values()}
        files = under("notebooks", self.sources)
        return {name: text for name, text in files.items() if name not in chapters and not name.endswith(".ipynb")}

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

    @cached_property
    def sources(self) -> dict[str, bytes]:
        """The files of ``notebooks`` and ``book``, by their paths from the root."""
        return {name: (self.root / name).read_bytes() for name in self.files}

    @property
    def files(self) -> list[str]:
        return self._walked[0]

    @property
    def outputs(self) -> list[str]:
        """The folders among them to which a run has written."""
        return self._walked[1]

    @cached_property
    def _walked(self) -> tuple[list[str], list[str]]:
        files, outputs = [], []

        def visit(folder: Path, above: tuple[Path, ...]) -> None:
            for path in sorted(folder.iterdir()):
                name = path.relative_to(self.root).as_posix()
                if path.name.startswith(".") or path.name in ("_build", "__pycache__"):
                    continue
                if path.is_file():
                    files.append(name)
                elif (path / PRIVATE).is_dir():
                    outputs.append(name)
                elif path.is_dir() and path.resolve() not in above:  # a link may lead in a circle
                    visit(path, (*above, path.resolve()))

        for folder in filter(Path.is_dir, (self.root / "notebooks", self.root / "book")):
            visit(folder, (self.root.resolve(), folder.resolve()))
        return files, outputs


def is_project(folder: Path) -> bool:
    return (folder / "notebooks").is_dir() and (folder / "book" / "_toc.yml").is_file()


def under(folder: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of one folder, by their paths from there."""
    return {name.removeprefix(f"{folder}/"): text for name, text in files.items() if name.startswith(f"{folder}/")}
