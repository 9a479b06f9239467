"""One run of one notebook: what goes into it, and a fingerprint that changes whenever that does."""

import hashlib
import json
import os
import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

from capelin_lib._paths import PACKAGE, PROJECT
from capelin_lib.data import sources
from capelin_lib.errors import require
from capelin_lib.publish import parameters
from capelin_lib.publish.project import RESULTS_PARAMETER, Chapter

FORMAT = 1  # of run.json and the tables beside it
COMPARING = {"other_seas"}  # the chapters that set a reader's data_file beside the book's data


@dataclass(frozen=True)
class Job:
    chapter: Chapter
    given: Mapping[str, Any]
    after: tuple["Job", ...] = ()  # the jobs whose results it reads
    label: str = ""
    falls_back: bool = False  # on the simulated stock, for want of the survey

    @classmethod
    def prepare(
        cls, chapter: Chapter, given: Mapping[str, Any], resolve: Callable[[str], str], **extra: Any
    ) -> "Job":
        """Check the parameters, and settle ``auto`` so that the notebook never reaches for the network."""
        job = cls(chapter, parameters.checked(chapter.name, chapter.parameters, given), **extra)
        for name, path in job.files.items():
            require(path.is_file(), f"{chapter.name}: {name} is {str(path)!r}, but there is no such file.")
        if "data_mode" not in job.values or job.replaces_the_survey:
            return job
        asked, mode = job.values["data_mode"], resolve(job.values["data_mode"])
        falls_back = (asked, mode) == ("auto", "simulated")
        return cls(chapter, {**job.given, "data_mode": mode}, falls_back=falls_back, **extra)

    @property
    def values(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.chapter.parameters.items()} | dict(self.given)

    @property
    def files(self) -> dict[str, Path]:
        """The reader's files, by parameter."""
        return {k: Path(v).expanduser() for k, v in self.values.items() if k.endswith("_file") and v}

    @property
    def replaces_the_survey(self) -> bool:
        return "data_file" in self.files and self.chapter.name not in COMPARING

    @cached_property
    def record(self) -> dict[str, Any]:
        """What ``run.json`` holds."""
        inputs = {str(self.values[name]): sources.checksum(path) for name, path in self.files.items()}
        if (folder := self.values.get(RESULTS_PARAMETER)) and not self.after:
            paths = sorted(path for path in Path(folder).rglob("*") if path.is_file())
            inputs[folder] = files_digest(Path(folder), paths)
        if self.values.get("data_mode") == "survey" and not self.replaces_the_survey:
            inputs |= {source.file: source.sha256 for source in sources.present()}
        return {
            "format": FORMAT,
            "chapter": self.chapter.name,
            "parameters": self.values,
            "inputs": inputs,
            "notebook": hashlib.sha256(self.chapter.text.encode()).hexdigest(),
            "support": {name: hashlib.sha256(content).hexdigest() for name, content in self.chapter.uses.items()},
            "library": library_digest(),
            "versions": versions(),
        }

    def record_with(self, read: Iterable[tuple[str, str]]) -> dict[str, Any]:
        """The record, with the reader's files as the run itself found them."""
        named = {os.path.abspath(path): str(self.values[name]) for name, path in self.files.items()}
        inputs = dict(self.record["inputs"])
        for path, state in read:
            if (whole := os.path.abspath(path)) in named:
                inputs[named[whole]] = state
            elif os.path.isfile(path) and not os.path.isabs(path):
                inputs[path] = state
        return self.record | {"inputs": inputs}

    @cached_property
    def fingerprint(self) -> str:
        """Prose is left out, since it cannot change a result. `cells.with_prose` puts the latest around them."""
        cells = self.chapter.notebook().cells
        code = [[cell.source, cell.metadata.get("tags")] for cell in cells if cell.cell_type == "code"]
        record = self.record if self.chapter.conditional else self.record | {"notebook": code}
        return digest([record, [job.fingerprint for job in self.after]])[:16]


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def files_digest(root: Path, paths: Iterable[Path]) -> str:
    return digest({path.relative_to(root).as_posix(): sources.checksum(path) for path in paths})


@cache
def library_digest() -> str:
    """Covers the code, the papers' tables and the recorded scorecard."""
    code = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.css"), *PACKAGE.rglob("*.js")]
    tables = [path for path in (PROJECT / "data").rglob("*") if path.is_file()]
    return digest([files_digest(PACKAGE, code), files_digest(PROJECT, tables)])


@cache
def versions() -> dict[str, str]:
    """Python, this package and each package that it requires."""
    from packaging.requirements import Requirement

    needed = [Requirement(line) for line in metadata.requires("capelin-lib") or []]
    names = ["capelin-lib", *(requirement.name for requirement in needed if not requirement.marker)]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}
