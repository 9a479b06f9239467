"""``capelin init``: a copy of the book to edit, or one for students."""

from collections.abc import Mapping
from pathlib import Path

from capelin_lib._paths import PROJECT
from capelin_lib._tags import WORKED
from capelin_lib.errors import require
from capelin_lib.publish import handout
from capelin_lib.publish.project import Project
from capelin_lib.publish.solutions import Solutions


def editable(target: Path) -> list[str]:
    """Copy the package's own book. Return the lines that say what was done."""
    return _copy(Project(PROJECT).sources, target, "the installed book")


def for_students(target: Path) -> list[str]:
    """Copy the book that the current folder is in, so that it has a teacher's edits, but no solutions."""
    source, earlier = Project.find(), Project(target)
    chosen, solutions = handout.for_students(source), Solutions(source.sources, WORKED)
    solved = [
        name
        for name, content in earlier.sources.items()
        if content != chosen.files.get(name) and solutions.are_in(name, content, by_tag=not name.endswith(".md"))
    ]
    require(not solved, f"{target} already has solutions, in {', '.join(solved)}. Choose a new folder.")
    installed = source.root == PROJECT and not Path.cwd().is_relative_to(PROJECT)
    require(
        installed or not source.root.resolve().is_relative_to(target.resolve()),
        f"{target} holds your own copy, with its solutions. Choose a new folder.",
    )
    behind = [name for name, content in earlier.sources.items() if content != chosen.files.get(name)]
    said = _copy(chosen.files, target, "the installed book" if installed else str(source.root))
    if added := sorted(chosen.files.keys() - Project(PROJECT).sources.keys()):
        said += ["Of the files that you added, the students get:", *(f"  {name}" for name in added)]
    if chosen.left_out:
        said += ["Left out:", *(f"  {name}: {why}" for name, why in sorted(chosen.left_out.items()))]
    if behind:
        said += ["The earlier copy there is behind yours, or has been worked in. These differ, and are unchanged:"]
        said += [*(f"  {name}" for name in behind), "For a copy that is up to date, choose a new folder."]
    return said


def _copy(files: Mapping[str, bytes], target: Path, source: str) -> list[str]:
    absent = [name for name in files if not (target / name).exists() and not (target / name).is_symlink()]
    for name in absent:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            (target / name).write_bytes(files[name])
        except OSError:  # or half a file would pass for the reader's own next time
            (target / name).unlink(missing_ok=True)
            raise
    there = len(files) - len(absent)
    kept = f", and left alone {there} that were there" if there else ""
    return [f"Wrote {len(absent)} files from {source} to {target}{kept}."]
