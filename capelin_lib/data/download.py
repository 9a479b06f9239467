"""Downloading one file: patient with a busy host, and plain about what went wrong."""

import contextlib
import hashlib
import os
import random
import sys
import time
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import ConnectTimeoutError

from capelin_lib.errors import InputError, OfflineError, require

TIMEOUT_SECONDS = 20
WAIT_SECONDS = 120  # after this, nothing is tried again
SLOWEST_SECONDS = 180  # and after this many more, a transfer is given up
ATTEMPTS = 6
FIRST_WAIT = 0.5  # then doubled each time
MAX_BYTES = 50_000_000
BY_HAND = "Or get the files by other means, and set CAPELIN_DATA to their folder."


class PassingError(Exception):
    """A fault that may be gone in a moment."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


@dataclass
class Downloader:
    """Several files share one deadline, and once the host has answered it is not taken to be out of reach."""

    patient: bool = True  # whether to try more than once
    answered: bool = False
    deadline: float = field(default_factory=lambda: time.monotonic() + WAIT_SECONDS)

    def save(self, url: str, sha256: str, target: Path) -> None:
        for attempt in range(1, ATTEMPTS + 1):
            try:
                content = self._get(url, target, sha256)
                break
            except PassingError as fault:
                pause = FIRST_WAIT * 2 ** (attempt - 1) * random.uniform(1, 1.5)  # lest a class all return at once
                wait = fault.wait + pause
                if not self.patient or attempt == ATTEMPTS or time.monotonic() + wait > self.deadline:
                    self.deadline -= fault.wait  # so that no other file is asked for during a long rate limit
                    when = f"in {fault.wait / 60:.0f} minutes" if fault.wait > 90 else "later"
                    raise InputError(
                        f"Cannot download {target.name} from {url}: {fault}. Try again {when}; the files already "
                        f"downloaded are kept. {BY_HAND}"
                    ) from fault
                print(f"{target.name}: {fault}. Trying again in {wait:.0f} s.", file=sys.stderr)
                time.sleep(wait)
        if hashlib.sha256(content).hexdigest() != sha256:
            raise InputError(
                f"The download of {target.name} does not have the SHA-256 {sha256}, so it was discarded. "
                "If this network asks you to log in, do so and try again."
            )
        _write(content, target)

    def _get(self, url: str, target: Path, sha256: str) -> bytes:
        host, file = urlsplit(url).hostname, target.name
        try:
            with requests.get(url, timeout=TIMEOUT_SECONDS, stream=True) as response:
                self.answered, status = True, response.status_code
                if status in (408, 429) or status >= 500:
                    raise PassingError(f"the host is busy (HTTP {status})", _retry_after(response))
                proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
                require(not (proxy and status in (403, 407)), _proxy(file, f"HTTP {status}"))
                remedy = f"If it has moved, find a copy with the SHA-256 {sha256}, and save it as {target}."
                require(response.ok, f"Cannot download {file} from {url}: HTTP {status}. {remedy}")
                return _content(response, self.deadline + SLOWEST_SECONDS)
        except requests.RequestException as error:
            said, causes = str(error), _causes(error)
            if "CERTIFICATE_VERIFY_FAILED" in said:
                raise InputError(
                    f"Cannot download {file}: the certificate of {host} is not trusted. Check this computer's "
                    "clock. If your network inspects traffic, set REQUESTS_CA_BUNDLE to its certificate."
                ) from error
            if "Tunnel connection failed" in said:
                refusal = said.partition("Tunnel connection failed: ")[2].split("'")[0]
                if not refusal.startswith(("5", "429")):
                    raise InputError(_proxy(file, f"HTTP {refusal}")) from error
                cause = f"the proxy could not reach the host (HTTP {refusal})"
            elif any(isinstance(each, ConnectTimeoutError) for each in causes):  # refused and unknown hosts too
                way = "the proxy for " if isinstance(error, requests.exceptions.ProxyError) else ""
                if not self.answered:
                    raise OfflineError(f"Cannot download {file}: no connection to {way}{host}.") from error
                cause = "the connection was lost"
            elif isinstance(error, ValueError):
                raise InputError(
                    f"Cannot download {file}: {said}. Check CAPELIN_MIRROR and HTTPS_PROXY."
                ) from error
            else:
                cause = "the host did not answer in time" if "timed out" in said else "the transfer was cut short"
            self.answered = True
            raise PassingError(cause) from error


def _content(response: requests.Response, deadline: float) -> bytes:
    content = bytearray()
    for piece in response.iter_content(1024):
        content += piece
        if time.monotonic() > deadline:
            raise PassingError("the transfer is too slow")
        if len(content) > MAX_BYTES:
            break  # it cannot be the file, as its checksum will show
    return bytes(content)


def _proxy(file: str, refusal: str) -> str:
    return f"Cannot download {file}: the proxy refused ({refusal}). Check HTTPS_PROXY, password too. {BY_HAND}"


def _causes(error: BaseException | None) -> list[BaseException]:
    return [] if error is None else [error, *_causes(error.__cause__ or error.__context__)]


def _retry_after(response: requests.Response) -> float:
    """The header gives either seconds or a date."""
    value = response.headers.get("Retry-After", "").strip()
    try:
        return float(value) if value.isdecimal() else max(parsedate_to_datetime(value).timestamp() - time.time(), 0)
    except ValueError:
        return 0.0


def _write(content: bytes, target: Path) -> None:
    """Whole or not at all, and readable by everyone, so that a class can share one folder."""
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.parent.chmod(0o755)
        draft.write_bytes(content)
        draft.chmod(0o644)
        draft.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise InputError(
            f"Cannot save {target.name} in {target.parent} ({error.strerror}). Set CAPELIN_CACHE to another folder."
        ) from error
