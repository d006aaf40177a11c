import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driving import QUIET, Server, Visitor, find_browser

# A page lives for seconds here, so optimising its scripts or collecting its garbage is wasted.
_SHORT_LIVED = [
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=64 --initial-old-space-size=400",
    "--in-process-gpu",
]


@pytest.fixture(scope="package")
def browser():
    path = find_browser()
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs Chromium on PATH, or its path in VACORE_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET + _SHORT_LIVED)


@pytest.fixture(scope="package")
def servers():
    started = []
    yield started
    for one in started:
        one.kill()


@pytest.fixture
def server(servers, tmp_path):
    """With nothing saved. It is slow to start, so it serves on until a test kills it."""
    if not servers or servers[-1].process.poll() is not None:
        servers.append(Server(tmp_path / "home"))
    running = servers[-1]
    for path in set(running.home.iterdir()) - {running.log}:
        path.unlink()
    logged = len(running.log.read_text())
    yield running
    assert "Traceback" not in running.log.read_text()[logged:]


@pytest.fixture
def restart(server, servers):
    """Starts the killed server again, at the same address and with the same home."""

    def start():
        servers.append(Server(server.home, port=server.port))
        return servers[-1]

    return start


@pytest.fixture(scope="package")
def idle_tabs():
    """By address. A tab that has compiled Streamlit's scripts loads them again in half the time."""
    return {}


@pytest.fixture
def visit(browser, idle_tabs):
    """Opens the app. No visitor in any test may make a request outside the machine."""
    visitors = []

    def open_app(server, path="", headers=None):
        visitors.append(visitor := idle_tabs.pop(server.url, None) or Visitor(browser, server.url))
        visitor.arrive(path, headers)
        return visitor

    yield open_app
    for visitor in visitors:
        if visitor.url in idle_tabs or visitor.page.is_closed() or visitor.outside:
            visitor.context.close()
        else:
            visitor.forget()
            idle_tabs[visitor.url] = visitor
    assert [address for visitor in visitors for address in visitor.outside] == []
