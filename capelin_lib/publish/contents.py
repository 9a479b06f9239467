"""The table of contents, which a teacher may have cut down."""

from pathlib import Path
from typing import Any

import yaml

from capelin_lib.errors import InputError


def read(path: Path) -> Any:
    """The contents, without any part that has no chapters left."""
    try:
        return _pruned(yaml.safe_load(path.read_text(encoding="utf-8")))
    except yaml.YAMLError as error:
        raise InputError(f"book/_toc.yml is not valid YAML: {error}") from None


def pages(entry: Any) -> list[str]:
    """The names of the pages, in order."""
    if isinstance(entry, list):
        return [page for item in entry for page in pages(item)]
    if not isinstance(entry, dict):
        return []
    return [Path(entry[key]).stem for key in ("root", "file") if key in entry] + pages(list(entry.values()))


def _pruned(entry: Any) -> Any:
    if isinstance(entry, list):
        return [item for item in map(_pruned, entry) if item]
    if not isinstance(entry, dict):
        return entry
    kept = {key: _pruned(value) for key, value in entry.items()}
    kept = {key: value for key, value in kept.items() if value or key not in ("parts", "chapters", "sections")}
    return None if set(kept) <= {"caption", "numbered"} else kept
