"""Downloading a standard probbase, from a server that the test starts."""

import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import vacore
from tests.making import run, who_probbase
from tests.pages.driving import App
from vacore.io.probbases import standard
from vacore.io.probbases.export import probbase_bytes

TABLE = probbase_bytes(who_probbase(2016), "rda")


@pytest.fixture
def mirror(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(server.data)

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.data = [], TABLE
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("VACORE_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    ours = replace(standard.PUBLISHED["2016"], sha256=hashlib.sha256(TABLE).hexdigest())
    monkeypatch.setitem(standard.PUBLISHED, "2016", ours)
    yield server
    server.shutdown()
    server.server_close()


def test_it_is_fetched_once_at_its_commit_with_its_licence_named(mirror, tmp_path):
    for _ in range(2):
        assert "GPL-3" in run("download", "2016", "--out", tmp_path).stdout
    (path,) = mirror.requests
    assert f"/InterVA5/{standard.PUBLISHED['2016'].commit}/" in path
    assert (tmp_path / "probbaseV5_19.rda").read_bytes() == TABLE


def test_another_file_is_refused(mirror):
    mirror.data = TABLE + b" "
    with pytest.raises(vacore.InputError, match="not the published file"):
        standard.download("2016")


def test_offline_it_says_how_to_get_the_file(mirror, tmp_path):
    mirror.shutdown()
    mirror.server_close()
    result = run("download", "2016", "--out", tmp_path)
    assert result.exit_code == 2
    assert standard.PUBLISHED["2016"].page in result.stderr


def test_the_page_asks_the_network_only_on_a_click(mirror):
    app = App()
    assert mirror.requests == []
    assert app.press("WHO 2016").space.probbase.name == "probbaseV5_19.rda"


def test_the_hash_is_that_of_the_published_file(shared):
    data = (shared / "public/who2012/probbase3.rda").read_bytes()
    assert hashlib.sha256(data).hexdigest() == standard.PUBLISHED["2012"].sha256
