import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from capelin_lib import InputError, data
from capelin_lib.data import sources

CONTENT = b"year,value\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CAPELIN_DATA", raising=False)
    monkeypatch.setenv("CAPELIN_CACHE", str(tmp_path))
    return tmp_path


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = [], 200, CONTENT
        source = replace(
            sources.registry()[0],
            file="a file.dat",
            repository="owner/repo",
            commit="abc",
            path="in/a file.dat",
            sha256=hashlib.sha256(CONTENT).hexdigest(),
            host=f"http://127.0.0.1:{server.server_port}",
        )
        monkeypatch.setattr(sources, "registry", lambda: [source])
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_from_its_pinned_address(server, cache):
    assert sources.fetch() == sources.fetch() == cache
    assert (cache / "a file.dat").read_bytes() == CONTENT
    assert server.requests == ["/owner/repo/abc/in/a%20file.dat"]


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [(200, CONTENT.upper(), "SHA-256"), (200, CONTENT[:99], "cut short"), (404, CONTENT, "HTTP 404")],
    ids=["checksum", "cut", "absent"],
)
def test_a_bad_download_is_named_leaves_nothing_and_never_falls_back(server, cache, status, body, cause):
    server.status, server.body = status, body
    with pytest.raises(InputError, match=f"a file.dat.*{cause}"):
        data.load("auto")
    assert list(cache.iterdir()) == []


def test_with_no_network_auto_says_that_it_simulates_and_survey_refuses(capsys):
    assert data.load("auto").origin == "simulated"
    assert "SIMULATED" in capsys.readouterr().err
    with pytest.raises(InputError, match="no connection"):
        data.load("survey")


def test_an_altered_file_is_an_error_even_offline(cache):
    (cache / "ram.rda").write_text("edited")
    with pytest.raises(InputError, match="ram.rda has been altered"):
        data.load("auto")


def test_a_given_folder_is_never_downloaded_into(server, cache, monkeypatch):
    monkeypatch.setenv("CAPELIN_DATA", str(cache))
    with pytest.raises(InputError, match="lacks a file.dat"):
        data.load("auto")
    assert server.requests == []


@pytest.mark.parametrize("variable", ["CAPELIN_DATA", "CAPELIN_CACHE"])
def test_the_ten_released_files_still_serve_offline_on_the_shorter_herring(released, monkeypatch, variable):
    monkeypatch.setenv(variable, str(released))
    sea = data.load("auto")
    assert sea.origin == "survey" and sea.young_herring.index[0] == 1988 and len(sources.present()) == 10
