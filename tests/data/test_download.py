"""A host, and a proxy, that misbehave on loopback."""

import hashlib
import os
import socket
import ssl
import struct
import threading
import time
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from capelin_lib import InputError, data
from capelin_lib.data import download, sources

CONTENT = b"year,value\n" * 500


class Handler(BaseHTTPRequestHandler):
    """Gives the server's next reply: a status with headers, a body, or a reset. After the last, the file."""

    def do_GET(self):
        self.server.requests.append(self.path)
        reply = self.server.replies.pop(0) if self.server.replies else CONTENT
        if reply == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            return self.connection.close()
        status, headers = reply if isinstance(reply, tuple) else (200, {})
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(CONTENT)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply if isinstance(reply, bytes) else CONTENT)

    do_CONNECT = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CAPELIN_DATA", raising=False)
    monkeypatch.setenv("CAPELIN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(download.time, "sleep", asked.append)
    return asked


@pytest.fixture
def server(cache, waits, monkeypatch):
    def registry():
        first = replace(model, repository="owner/repo", commit="abc", sha256=hashlib.sha256(CONTENT).hexdigest())
        first = replace(first, host=server.host, file="a file.dat", path="in/a file.dat")
        return [first, replace(first, file="last.dat", path="last.dat", optional=True)]

    model = sources.registry()[0]
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies, server.host = [], [], f"http://127.0.0.1:{server.server_port}"
        server.handle_error = lambda *_: None
        monkeypatch.setattr(sources, "registry", registry)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_from_its_pinned_address(server, cache):
    assert sources.fetch() == sources.fetch() == cache
    assert (cache / "a file.dat").read_bytes() == CONTENT
    assert server.requests == ["/owner/repo/abc/in/a%20file.dat", "/owner/repo/abc/last.dat"]


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_others_can_read_the_files(server, cache):
    before = os.umask(0o077)
    try:
        sources.fetch()
    finally:
        os.umask(before)
    assert [path.stat().st_mode & 0o777 for path in (cache, *cache.iterdir())] == [0o755, 0o644, 0o644]


@pytest.mark.parametrize(
    "fault", ["reset", CONTENT[:99], (429, {}), (503, {"Retry-After": "soon"})], ids=lambda f: str(f)[:9]
)
@pytest.mark.parametrize("before", [[], [CONTENT]], ids=["first", "last"])
def test_a_passing_fault_is_tried_again_with_longer_waits(server, waits, fault, before):
    server.replies = [*before, fault, fault]
    assert data.load("auto").origin == "survey" and len(sources.present()) == 2
    assert len(waits) == 2 and waits[0] < waits[1]


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(server, waits, as_date):
    server.replies = [(429, {"Retry-After": formatdate(time.time() + 30, usegmt=True) if as_date else 30})]
    sources.fetch()
    assert waits == [pytest.approx(30, abs=4)]


@pytest.mark.parametrize(
    ("replies", "cause", "tries"),
    [
        ([CONTENT.upper()], "SHA-256", 1),
        ([(404, {})], "a%20file.dat: HTTP 404.*save it as .*a file.dat", 1),
        ([CONTENT[:99]] * 9, "connection was lost", 6),
        (["reset"] * 9, "connection was lost", 6),
        ([(500, {})] * 9, "HTTP 500", 6),
        ([(429, {"Retry-After": 3600})], "HTTP 429.*in 60 minutes", 1),
    ],
    ids=["checksum", "absent", "cut", "reset", "busy", "long wait"],
)
def test_a_lasting_fault_is_named_leaves_nothing_and_never_falls_back(server, cache, replies, cause, tries):
    server.replies = replies
    with pytest.raises(InputError, match=f"a file.dat.*{cause}"):
        data.load("auto")
    assert not list(cache.glob("*")) and len(server.requests) == tries


def test_a_connection_that_is_lost_midway_is_not_a_missing_network(server):
    downloader, closed = download.Downloader(answered=True), os.environ["CAPELIN_MIRROR"]
    with pytest.raises(InputError, match="connection was lost") as raised:
        downloader.save(closed, "", sources.home() / "x")
    assert not isinstance(raised.value, sources.OfflineError)


def test_an_untrusted_certificate_is_named_and_the_remedy_works(server, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    accept = server.get_request
    server.get_request = lambda: (context.wrap_socket((found := accept())[0], server_side=True), found[1])
    server.host = server.host.replace("http", "https")
    with pytest.raises(InputError, match="certificate of 127.0.0.1 is not trusted.*REQUESTS_CA_BUNDLE"):
        data.load("auto")
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    assert data.load("auto").origin == "survey"


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("status", [403, 407])
def test_a_proxys_refusal_is_named(server, monkeypatch, scheme, status):
    for name in "NO_PROXY", "no_proxy":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv(f"{scheme}_proxy", server.host)
    server.host, server.replies = os.environ["CAPELIN_MIRROR"].replace("http", scheme), [(status, {})]
    with pytest.raises(InputError, match=f" {status}.*HTTPS_PROXY"):
        data.load("auto")


def test_a_cache_that_lacks_only_an_optional_file_serves_at_once_when_the_host_is_busy(server, cache, waits):
    cache.mkdir()
    (cache / "a file.dat").write_bytes(CONTENT)
    server.replies = [(503, {})]
    assert data.load("auto").origin == "survey" and waits == []


@pytest.mark.parametrize(
    "fault", [[(404, {})], [CONTENT.upper()], [(500, {})] * 6], ids=["absent", "altered", "busy"]
)
def test_an_optional_file_that_cannot_be_had_stops_nothing(server, cache, fault, monkeypatch):
    needed, last = sources.registry()
    server.replies = [CONTENT, *fault]
    monkeypatch.setattr(sources, "registry", lambda: [replace(last, file="gone.dat"), needed, last])
    sources.fetch()
    assert sorted(path.name for path in cache.iterdir()) == ["a file.dat", "last.dat"]


def test_a_given_folder_is_never_downloaded_into(server, cache, monkeypatch):
    monkeypatch.setenv("CAPELIN_DATA", str(cache))
    with pytest.raises(InputError, match="lacks a file.dat"):
        data.load("auto")
    assert server.requests == []


def test_no_other_file_is_asked_for_during_a_long_rate_limit(server, monkeypatch):
    server.replies = [(429, {"Retry-After": 3600})]
    optional = [replace(source, optional=True) for source in sources.registry()]
    monkeypatch.setattr(sources, "registry", lambda: optional)
    sources.fetch()
    assert len(server.requests) == 1 < len(sources.registry())
