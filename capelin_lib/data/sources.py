"""The registry of upstream files, and getting verified copies of them."""

import hashlib
import os
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from capelin_lib._paths import PROJECT
from capelin_lib.errors import InputError

TIMEOUT_SECONDS = 20
MODES = ("auto", "survey", "simulated")


class OfflineError(InputError):
    """A file is not on this machine, and its host cannot be reached."""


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


def fetch(sources: list[Source] | None = None) -> Path:
    """Return the folder that holds a verified copy of every source.

    That is ``CAPELIN_DATA`` if it is set, and nothing is then downloaded. Otherwise it is the user's cache
    (or ``CAPELIN_CACHE``), into which missing files are downloaded. An optional file that cannot be had is done
    without.
    """
    sources = registry() if sources is None else sources
    given = os.environ.get("CAPELIN_DATA")
    folder = _folder()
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
    for source in [] if given else missing:
        try:
            _download(source, folder)
        except OfflineError:
            if not source.optional:
                raise
    return folder


def present() -> list[Source]:
    """The sources that are on this machine."""
    return [source for source in registry() if (_folder() / source.file).is_file()]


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
            f"{error}\nUsing SIMULATED data instead. Once online, run `capelin data` to get the real survey.",
            file=sys.stderr,
        )
        return "simulated"
    return "survey"


def _folder() -> Path:
    chosen = os.environ.get("CAPELIN_DATA") or os.environ.get("CAPELIN_CACHE")
    return Path(chosen or _user_cache()).expanduser().resolve()


def _user_cache() -> Path:
    import pooch

    return Path(pooch.os_cache("capelin"))


def _download(source: Source, folder: Path) -> None:
    import pooch  # slow to import, and needed once per machine
    import requests

    pooch.get_logger().setLevel("WARNING")
    answered = []
    downloader = pooch.HTTPDownloader(
        timeout=TIMEOUT_SECONDS, hooks={"response": lambda response, **_: answered.append(response)}
    )
    try:
        pooch.retrieve(source.url, f"sha256:{source.sha256}", source.file, folder, downloader=downloader)
    except requests.RequestException as error:
        if not answered:
            raise OfflineError(f"Cannot download {source.file}: no connection to {source.host}.") from error
        cause = "the transfer was cut short" if answered[-1].ok else f"HTTP {answered[-1].status_code}"
        raise InputError(f"Cannot download {source.file} from {source.url}: {cause}. Try again.") from error
    except ValueError as error:
        raise InputError(
            f"The download of {source.file} does not have the SHA-256 {source.sha256}, so it was discarded."
        ) from error
