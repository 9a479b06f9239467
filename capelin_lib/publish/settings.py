"""Parameter files, and the runs that their lists of values stand for."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from capelin_lib.errors import InputError, require
from capelin_lib.publish import parameters
from capelin_lib.publish.project import Chapter, Project

FORMAT = 1
MAX_RUNS = 100
MAX_BYTES = 100_000
MAX_DEPTH = 10
# In a whole book these chapters take a reader's file and its settings only under their own names. A parameter file
# may have such names at its top that were meant for the five papers' chapters, and that these could not use.
APART = {"life_cycle", "hindcast", "other_seas"}
PAPERS_ONLY = {"data_file", "column", "age_columns", "covariates", "recruit_lag", "unit", "first_year", "last_year"}
PAPERS_ONLY |= {"covariate_file"}


@dataclass(frozen=True)
class Variant:
    """One choice from every list of values."""

    folder: str  # empty when there is only one
    chosen: dict[str, Any]
    given: dict[str, dict[str, Any]]  # by chapter


class _Loader(yaml.BaseLoader):
    """Keeps every value as text, for its parameter's type to read, and refuses a name given twice."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        for name, times in Counter(key.value for key, _ in node.value if isinstance(key.value, str)).items():
            require(times == 1, f"{name!r} is given twice")
        return super().construct_mapping(node, deep)


def read(path: Path) -> dict[str, Any]:
    """A parameter file. A relative file name in it is looked for beside it, then in the current folder."""
    try:
        with path.open("rb") as file:
            text = file.read(MAX_BYTES + 1)
        require(len(text) <= MAX_BYTES, f"it is larger than the limit of {MAX_BYTES // 1000} kB")
        _require_small(text)
        content = yaml.load(text, _Loader) or {}
        require(isinstance(content, dict), "it must hold lines of the form `name: value`")
    except (OSError, yaml.YAMLError, InputError) as error:
        raise InputError(f"{path}: cannot be read as a parameter file: {error}") from None
    version = content.pop("format", str(FORMAT))
    require(version == str(FORMAT), f"{path} has format {version}; this version reads format {FORMAT}.")

    def located(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: located(key, item) for key, item in value.items()}
        if isinstance(value, list):
            return [located(name, item) for item in value]
        beside = name.endswith("_file") and value and (path.parent / value).is_file()
        return str(path.parent / value) if beside else value

    return located("", content)


def _require_small(text: bytes) -> None:
    """Measure the file as it would be with every alias written out, but without writing any out."""
    named: dict[str | None, tuple[int, int]] = {}  # by anchor, the size and the depth of what it names
    inside: list[list[Any]] = [[None, 0, 0]]  # for each collection that is open, its anchor and those two so far
    for event in yaml.parse(text, _Loader):
        size = depth = 0
        if isinstance(event, yaml.CollectionStartEvent):
            inside.append([event.anchor, 0, 0])
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size, depth = inside.pop()
            size, depth = named[anchor] = size + 1, depth + 1
        elif isinstance(event, yaml.ScalarEvent):
            size, depth = named[event.anchor] = len(event.value) + 1, 0
        elif isinstance(event, yaml.AliasEvent):
            size, depth = named.get(event.anchor, (0, 0))
        inside[-1][1:] = inside[-1][1] + size, max(inside[-1][2], depth)
        require(len(inside) - 1 + depth <= MAX_DEPTH, f"it is nested deeper than the limit of {MAX_DEPTH} levels")
        require(
            inside[-1][1] <= MAX_BYTES,
            f"with its aliases written out, it is larger than the limit of {MAX_BYTES // 1000} kB",
        )


def variants(project: Project, chapters: Sequence[Chapter], settings: Mapping[str, Any]) -> list[Variant]:
    """Expand settings, whose keys are parameters, or chapters that hold parameters of their own."""
    shared = {name: value for name, value in settings.items() if name not in project.chapters}
    known = {name: parameter for chapter in chapters for name, parameter in chapter.parameters.items()}
    owner = chapters[0].name if len(chapters) == 1 else "The book"
    parameters.checked(owner, known, {name: value for name, value in shared.items() if name not in known})

    axes: dict[str, list[Any]] = {}  # the values of each setting
    sources: dict[str, dict[str, str]] = {}  # by chapter, the setting that each parameter comes from
    for chapter in chapters:
        own = settings.get(chapter.name) or {}
        require(isinstance(own, dict), f"{chapter.name} must hold lines of the form `name: value`.")
        sources[chapter.name] = {}
        reached = set(chapter.parameters) - (PAPERS_ONLY if chapter.name in APART and len(chapters) > 1 else set())
        for name, value in ({k: v for k, v in shared.items() if k in reached} | own).items():
            key = f"{chapter.name}.{name}" if name in own and len(chapters) > 1 else name
            axes[key] = _values(chapter, name, value)
            sources[chapter.name][name] = key
    count = math.prod(map(len, axes.values()))
    require(count <= MAX_RUNS, f"These lists make {count} runs. The limit is {MAX_RUNS}.")

    found: list[Variant] = []
    for combination in itertools.product(*axes.values()):
        choice = dict(zip(axes, combination, strict=True))
        chosen = {key: value for key, value in choice.items() if len(axes[key]) > 1}
        given = {chapter: {name: choice[key] for name, key in keys.items()} for chapter, keys in sources.items()}
        folder = "_".join(f"{key}-{_slug(value)}" for key, value in chosen.items())[:100]
        if folder.lower() in (variant.folder.lower() for variant in found):
            folder = f"{folder}~{len(found) + 1}"
        found.append(Variant(folder, chosen, given))
    return found


def _values(chapter: Chapter, name: str, value: Any) -> list[Any]:
    """A list means one run for each item, unless the parameter itself takes a list: then a list of lists."""
    parameter = chapter.parameters.get(name)
    several = isinstance(value, list)
    if several and parameter and parameter.takes_list:
        several = any(isinstance(item, list) for item in value)
    require(value or not several, f"{chapter.name}: the list for {name} is empty.")
    items = value if several else [value]
    return [parameters.checked(chapter.name, chapter.parameters, {name: item})[name] for item in items]


def _slug(value: Any) -> str:
    return re.sub(r"[^\w.-]+", "-", str(value)).strip(".-") or "empty"
