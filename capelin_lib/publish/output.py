"""The output folder. It changes only once everything has succeeded, and never loses a file of the reader's."""

import contextlib
import json
import os
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from capelin_lib.data.sources import checksum
from capelin_lib.errors import InputError
from capelin_lib.publish.project import PRIVATE, is_project


class Output:
    """``owner`` is the book, or one chapter: each clears away only what it wrote itself."""

    def __init__(self, folder: Path, owner: str) -> None:
        self.folder = folder.expanduser().absolute()
        self._owner = owner
        self._private = self.folder / PRIVATE
        self._ledger = self._private / "written.json"
        self.cache = self._private / "cache" / owner
        self.scratch = self._private / "scratch"

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep other commands out, and provide an empty scratch folder."""
        with self._naming_a_full_disk():
            self.cache.mkdir(parents=True, exist_ok=True)
            try:
                lock = FileLock(self._private / "lock").acquire(timeout=0)
            except Timeout:
                raise InputError(f"Another capelin command is writing to {self.folder}.") from None
        with lock:
            shutil.rmtree(self.scratch, ignore_errors=True)
            try:
                with self._naming_a_full_disk():
                    self.scratch.mkdir()
                    yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    @contextlib.contextmanager
    def _naming_a_full_disk(self) -> Iterator[None]:
        """A full disk can fail a cell, a kernel, Sphinx or a copy, each in its own words."""
        try:
            yield
        except Exception as error:
            places = [next(path for path in (self.folder, *self.folder.parents) if path.exists())]
            places += [Path(tempfile.tempdir)] if tempfile.tempdir else []
            fullest = min(places, key=lambda place: shutil.disk_usage(place).free)
            said = re.search("No space left on device|Disk quota exceeded|not enough space on the disk", str(error))
            if not said and shutil.disk_usage(fullest).free > 100_000:
                raise
            raise InputError(
                f"The disk that holds {fullest} is full. Free some space (a book needs about 200 MB), or choose "
                "another place with --out or TMPDIR. Earlier results are as they were."
            ) from error

    def is_current(self, stamp: str) -> bool:
        """Whether the folder holds, unchanged, what was published under this stamp."""
        entry = self._entries().get(self._owner, {})
        files = entry.get("files", {}) | entry.get("found", {})
        return entry.get("stamp") == stamp and all(self._holds(*item) for item in files.items())

    def forget(self, runs: Iterable[str]) -> None:
        """Drop these runs from the cache, and no longer take what is published to be current."""
        entries = self._entries()
        for folder in filter(Path.exists, (self.cache / run for run in runs)):
            if self._owner in entries:
                self._record(entries | {self._owner: entries[self._owner] | {"stamp": ""}})
            shutil.rmtree(folder)

    def require_room(self, planned: Mapping[str, bytes | None]) -> None:
        """Refuse if a file of the reader's is where one of these will go. None is a content not yet known."""
        ours = {name for entry in self._entries().values() for name in entry["files"]}
        for name, content in planned.items():
            target = self.folder / name
            same = content is not None and target.is_file() and target.read_bytes() == content
            if not same and name not in ours and os.path.lexists(target):
                raise InputError(f"{target} would replace a file that capelin did not write. Use another --out.")
            if file := next(filter(Path.is_file, target.parents), None):
                raise InputError(
                    f"{file} is a file that capelin did not write, and not a folder. Use another --out."
                )

    def publish(self, staged: Path, stamp: str) -> dict[str, Path]:
        """Move a finished tree into place, and remove what this owner wrote before and no longer does.

        Whatever is in the way, and is not byte for byte what we wrote, is the reader's. It is moved to a folder of
        its own, and returned by its old name.
        """
        before = self._entries()
        ours = {item for entry in before.values() for item in entry["files"].items()}
        names = {name for name, _ in ours}
        made = {p.relative_to(staged).as_posix(): checksum(p) for p in sorted(staged.rglob("*")) if p.is_file()}
        # A reader's file that is just what we would write stays theirs, so that no later run clears it away.
        found = {name: sha for name, sha in made.items() if name not in names and self._holds(name, sha)}
        new = {name: sha for name, sha in made.items() if name not in found}
        others = {owner: entry for owner, entry in before.items() if owner != self._owner}
        old = before.get(self._owner, {"files": {}})["files"]
        shared = {name for entry in others.values() for name in entry["files"]}
        stale = [name for name in old.keys() - new.keys() - shared if self._sha(name) == old[name]]
        present = {name: self._sha(name) for name in new if os.path.lexists(self.folder / name)}
        theirs = [name for name, sha in present.items() if sha != new[name] and (name, sha) not in ours]
        shelf = next(path for n in count(1) if not os.path.lexists(path := self.folder / f"kept-{n}"))
        kept = {name: shelf / name for name in theirs}
        aside = {name: self.scratch / "old" / name for name in [*present, *stale]} | kept
        with _uninterrupted():
            self._record(others | {self._owner: {"stamp": "", "files": new | old}})
            try:
                _exchange(staged, self.folder, list(new), aside)
            except InputError:
                self._record(before)
                raise
            self._record(others | {self._owner: {"stamp": stamp, "files": new, "found": found}})
        return kept

    def _sha(self, name: str) -> str:
        """Empty for a link or a folder, since we write neither."""
        path = self.folder / name
        return checksum(path) if path.is_file() and not path.is_symlink() else ""

    def _holds(self, name: str, sha: str) -> bool:
        return (self.folder / name).is_file() and checksum(self.folder / name) == sha

    def _entries(self) -> dict[str, Any]:
        """By owner. A book's own sources are never ours, even if the folder was only an output when they came."""
        try:
            entries = json.loads(self._ledger.read_bytes()) if self._ledger.is_file() else {}
            for entry in entries.values():
                entry["files"] = {name: sha for name, sha in entry["files"].items() if not self.is_source(name)}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{self._ledger} is damaged, so capelin cannot tell its own files in that folder from yours. "
                "Use another --out, or take out what you want to keep and delete the earlier output with .capelin."
            ) from None
        return entries

    def is_source(self, name: str) -> bool:
        """Whether that name would be among the support code, in a folder that holds a copy of the book."""
        return name.startswith("notebooks/") and not name.endswith(".ipynb") and is_project(self.folder)

    def _record(self, entries: dict[str, Any]) -> None:
        draft = self.scratch / self._ledger.name
        draft.write_text(json.dumps(entries), encoding="utf-8")
        draft.replace(self._ledger)


def in_use(target: Path, error: OSError) -> str:
    cause = error.strerror or error
    return f"{target} cannot be replaced ({cause}). If it is open in another program, close it and try again."


def _exchange(staged: Path, folder: Path, new: list[str], aside: Mapping[str, Path]) -> None:
    """All or nothing: the old files are set ``aside`` until every new one is in, and are put back if one fails."""
    with contextlib.ExitStack() as undo:
        try:
            for name, place in aside.items():
                target = folder / name
                place.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(target, place)
                undo.callback(shutil.move, place, target)
            for name in new:
                (target := folder / name).parent.mkdir(parents=True, exist_ok=True)
                undo.callback(target.unlink, missing_ok=True)
                shutil.move(staged / name, target)
        except OSError as error:
            raise InputError(f"{in_use(target, error)} Earlier results are as they were.") from error
        undo.pop_all()
    for name in aside:
        with contextlib.suppress(OSError):
            os.removedirs((folder / name).parent)  # if it is left empty


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and a closed terminal for the moment that it takes to move the files."""
    names = ("SIGINT", "SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    signals = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
