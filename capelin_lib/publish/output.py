"""The output folder. It changes only once everything has succeeded, and never loses a file of the reader's."""

import contextlib
import json
import os
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from capelin_lib.data.sources import checksum
from capelin_lib.errors import InputError


class Output:
    """``owner`` is the book, or one chapter: each clears away only what it wrote itself."""

    def __init__(self, folder: Path, owner: str) -> None:
        self.folder = folder.expanduser().absolute()
        self._owner = owner
        self._private = self.folder / ".capelin"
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
        return entry.get("stamp") == stamp and all(self._holds(*item) for item in entry["files"].items())

    def forget(self) -> None:
        """Empty the cache, and no longer take what is published to be current, even if the next build fails."""
        entries = self._entries()
        if self._owner in entries:
            self._record(entries | {self._owner: entries[self._owner] | {"stamp": ""}})
        shutil.rmtree(self.cache)
        self.cache.mkdir()

    def publish(self, staged: Path, stamp: str) -> None:
        """Move a finished tree into place, and remove what this owner wrote before and no longer does."""
        entries = self._entries()
        ours = {name for entry in entries.values() for name in entry["files"]}
        new = {p.relative_to(staged).as_posix(): checksum(p) for p in sorted(staged.rglob("*")) if p.is_file()}
        for name, sha in new.items():
            target = self.folder / name
            blocked = any(parent.is_file() for parent in target.parents)
            if blocked or (target.exists() and name not in ours and not self._holds(name, sha)):
                raise InputError(f"{target} would replace a file that capelin did not write. Use another --out.")
        old = entries.pop(self._owner, {"files": {}})["files"]
        shared = {name for entry in entries.values() for name in entry["files"]}
        # A file that the reader has since edited is theirs.
        stale = [name for name in old.keys() - new.keys() - shared if self._holds(name, old[name])]
        with _uninterrupted():
            before = self._entries()
            self._record(entries | {self._owner: {"stamp": "", "files": old | new}})
            try:
                _exchange(staged, self.folder, list(new), stale)
            except InputError:
                self._record(before)
                raise
            self._record(entries | {self._owner: {"stamp": stamp, "files": new}})

    def _holds(self, name: str, sha: str) -> bool:
        return (self.folder / name).is_file() and checksum(self.folder / name) == sha

    def _entries(self) -> dict[str, Any]:
        return json.loads(self._ledger.read_text(encoding="utf-8")) if self._ledger.is_file() else {}

    def _record(self, entries: dict[str, Any]) -> None:
        draft = self.scratch / self._ledger.name
        draft.write_text(json.dumps(entries), encoding="utf-8")
        draft.replace(self._ledger)


def in_use(target: Path, error: OSError) -> str:
    cause = error.strerror or error
    return f"{target} cannot be replaced ({cause}). If it is open in another program, close it and try again."


def _exchange(staged: Path, folder: Path, new: list[str], stale: list[str]) -> None:
    """All or nothing: the old files are set aside until every new one is in, and are put back if one fails."""
    aside = {folder / name: (folder / name).with_name(f".{Path(name).name}.old") for name in [*new, *stale]}
    with contextlib.ExitStack() as undo:
        try:
            for target in filter(Path.exists, aside):
                target.replace(aside[target])
                undo.callback(aside[target].replace, target)
            for name in new:
                (target := folder / name).parent.mkdir(parents=True, exist_ok=True)
                undo.callback(target.unlink, missing_ok=True)
                shutil.move(staged / name, target)
        except OSError as error:
            raise InputError(f"{in_use(target, error)} Earlier results are as they were.") from error
        undo.pop_all()
    for target, old in aside.items():
        with contextlib.suppress(OSError):
            old.unlink()
            os.removedirs(target.parent)  # if that leaves it empty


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
