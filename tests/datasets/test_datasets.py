import hashlib
import http.server
import socket
import threading

import pytest

import dextremes as dx
from dextremes.datasets import download

CONTENT, NAME = b"made up for this test\n" * 100, "sample.txt"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        mode = self.server.mode if self.server.requests <= self.server.bad_requests else "good"
        body = {"wrong": CONTENT.upper(), "short": CONTENT[:100]}.get(mode, CONTENT)
        self.send_response(404 if mode == "gone" else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A server on loopback in place of the real source, and an empty cache."""
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.mode, server.requests, server.bad_requests = "good", 0, 100
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(download, "URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(download, "CHECKSUMS", {NAME: hashlib.sha256(CONTENT).hexdigest()})
        monkeypatch.setattr(download, "cache", lambda: tmp_path / "cache")
        monkeypatch.setattr("time.sleep", lambda seconds: None)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("DEXTREMES_DATA", str(tmp_path))
        monkeypatch.delenv("DEXTREMES_OFFLINE", raising=False)
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once(server):
    assert download.locate(NAME).read_bytes() == download.locate(NAME).read_bytes() == CONTENT
    assert server.requests == 1


def test_the_named_folder_comes_first_and_is_checked_too(server, tmp_path):
    (tmp_path / NAME).write_bytes(CONTENT)
    assert download.locate(NAME) == tmp_path / NAME
    (tmp_path / NAME).write_bytes(b"edited")
    with pytest.raises(dx.datasets.DataUnavailableError, match="wrong checksum"):
        download.locate(NAME)
    assert (tmp_path / NAME).read_bytes() == b"edited"
    assert server.requests == 0


@pytest.mark.parametrize(
    ("mode", "message"), [("short", "failed"), ("wrong", "wrong checksum"), ("gone", "404")]
)
def test_a_bad_download_leaves_nothing_and_can_be_retried(server, tmp_path, mode, message):
    server.mode = mode
    with pytest.raises(dx.datasets.DataUnavailableError, match=f"{message}.*Save .*{NAME} unchanged in"):
        download.locate(NAME)
    assert list((tmp_path / "cache").iterdir()) == []
    assert server.requests == 3
    server.mode = "good"
    assert dx.datasets.fetch() == {}


@pytest.mark.parametrize("mode", ["short", "wrong", "gone"])
def test_a_download_survives_two_failures(server, mode):
    server.mode, server.bad_requests = mode, 2
    assert download.locate(NAME).read_bytes() == CONTENT


def test_the_named_folder_may_start_with_a_tilde(server, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / NAME).write_bytes(CONTENT)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("DEXTREMES_DATA", "~/data")
    assert download.locate(NAME) == tmp_path / "data" / NAME


@pytest.mark.parametrize("listening", [False, True], ids=["down", "silent"])
def test_a_dead_server_is_reported(server, monkeypatch, listening):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listening:
            dead.listen()
        monkeypatch.setattr(download, "URL", f"http://127.0.0.1:{dead.getsockname()[1]}/")
        monkeypatch.setattr(download, "TIMEOUT", 0.2)
        assert "failed" in dx.datasets.fetch()[NAME]


def test_offline_means_no_request(server, monkeypatch):
    monkeypatch.setenv("DEXTREMES_OFFLINE", "1")
    assert "DEXTREMES_OFFLINE" in dx.datasets.fetch()[NAME]
    assert server.requests == 0


def test_bundled_tables_are_whole(lengths):
    assert [lengths[n] for n in range(15, 26)] == [1488, 724, 319, 166, 93, 38, 23, 13, 5, 5, 1]
    for table in (
        lengths,
        dx.datasets.french_word_frequencies("films"),
        dx.datasets.french_word_frequencies(),
    ):
        assert sum(table.values()) == 142_694
    assert "CC BY-SA" in dx.datasets.credit("french_word_frequencies")


def test_bird_strikes_has_every_day_once():
    strikes = dx.datasets.bird_strikes()
    assert (strikes.name, strikes.dtype.kind, strikes.index.freqstr) == ("strikes", "i", "D")
    assert (len(strikes), strikes.sum()) == (4582, 10_000)
    assert "Federal Aviation Administration" in dx.datasets.credit("bird_strikes")
