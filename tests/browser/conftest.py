import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driving import QUIET, Visitor, find_browser, serving


@pytest.fixture(scope="package")
def browser():
    path = find_browser()
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs Chromium on PATH, or its path in VACORE_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "home") as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser):
    """Opens the app. No visitor in any test may make a request outside the machine."""
    visitors = []

    def open_app(server, path=""):
        visitors.append(Visitor(browser, server.url, path))
        visitors[-1].settle()
        return visitors[-1]

    yield open_app
    for visitor in visitors:
        visitor.context.close()
    assert [address for visitor in visitors for address in visitor.outside] == []
