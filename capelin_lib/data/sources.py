"""The registry of upstream files, and getting verified copies of them."""

import hashlib
import logging
import os
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_cache_dir

from capelin_lib._paths import PROJECT
from capelin_lib.errors import InputError, OfflineError

LOG = logging.getLogger("capelin_lib.data")
MODES = ("auto", "survey", "simulated")


@dataclass(frozen=True)
class Source:
    """One upstream file: what it holds, whose it is, and where the exact bytes live."""

    file: str
    content: str
    years: str
    credit: str
    licence: str
    repository: str
    commit: str
    path: str
    sha256: str
    host: str
    optional: bool = False  # a folder or cache from an earlier release may lack it

    @property
    def url(self) -> str:
        return f"{self.host}/{self.repository}/{self.commit}/{quote(self.path)}"


def registry() -> list[Source]:
    """Every source. ``CAPELIN_MIRROR`` replaces the host; the checksums hold all the same."""
    record = tomllib.loads((PROJECT / "data" / "sources.toml").read_text(encoding="utf-8"))
    host = (os.environ.get("CAPELIN_MIRROR") or record["host"]).rstrip("/")
    return [Source(**entry, host=host) for entry in record["source"]]


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch() -> Path:
    """Return the folder that holds a verified copy of every source.

    That is ``CAPELIN_DATA`` if it is set, and nothing is then downloaded. Otherwise it is the user's cache
    (or ``CAPELIN_CACHE``), into which missing files are downloaded. An optional file that cannot be had stops
    nothing.
    """
    sources = registry()
    given = os.environ.get("CAPELIN_DATA")
    folder = home()
    missing = [source for source in sources if not (folder / source.file).is_file()]
    for source in sources:  # before any download, so that being offline cannot hide an altered file
        if source not in missing and checksum(folder / source.file) != source.sha256:
            raise InputError(
                f"{folder / source.file} has been altered: its SHA-256 is not {source.sha256}. "
                f"Delete it, or replace it with {source.url}"
            )
    needed = [source.file for source in missing if not source.optional]
    if given and needed:
        raise InputError(
            f"CAPELIN_DATA is {folder}, which lacks {', '.join(needed)}. "
            "Unset CAPELIN_DATA to have the files downloaded."
        )
    if missing and not given:
        _download(missing, folder)
    return folder


def present() -> list[Source]:
    """The sources that are on this machine."""
    return [source for source in registry() if (home() / source.file).is_file()]


def resolve(mode: str) -> str:
    """Settle a data mode as ``"survey"``, with the files verified, or ``"simulated"``."""
    if mode not in MODES:
        raise InputError(f"data must be one of {', '.join(MODES)}, not {mode!r}.")
    if mode == "simulated":
        return mode
    try:
        fetch()
    except OfflineError as error:
        if mode == "survey":
            raise
        print(
            f"{error}\nUsing SIMULATED data, unless that would replace results from the survey. "
            "Once online, run `capelin data` to get the real survey.",
            file=sys.stderr,
        )
        return "simulated"
    return "survey"


def home() -> Path:
    """The folder in which the files are kept."""
    chosen = os.environ.get("CAPELIN_DATA") or os.environ.get("CAPELIN_CACHE")
    return Path(chosen or user_cache_dir("capelin")).expanduser().resolve()


def _download(missing: list[Source], folder: Path) -> None:
    from capelin_lib.data.download import ATTEMPTS, Downloader  # slow to import, and needed once per machine

    downloader = Downloader(1 if all(source.optional for source in missing) else ATTEMPTS)
    for source in sorted(missing, key=lambda source: source.optional):
        try:
            downloader.save(source.url, source.sha256, folder / source.file)
        except InputError as error:
            if not source.optional:
                raise
            LOG.info("%s The book can do without that file.", error)
            if isinstance(error, OfflineError) or time.monotonic() > downloader.deadline:
                return
