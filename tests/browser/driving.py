"""Starting the app and using it as a visitor would. The browser benchmark shares this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect

expect.set_options(timeout=60_000)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    # These spare the processor: drawing in software, animations, and pages that nobody sees.
    "--disable-gpu",
    "--force-prefers-reduced-motion",
    "--disable-features=SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
]
# Streamlit ignores the wish for reduced motion, and every frame is drawn in software.
_STILL = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('* { animation-duration: 0s !important; transition: none !important }');
    document.adoptedStyleSheets.push(sheet);
}"""


def find_browser():
    names = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"]
    return os.environ.get("VACORE_BROWSER") or next(filter(None, map(shutil.which, names)), None)


class Server:
    def __init__(self, home, *flags, port=None, **environment):
        if port is None:
            with socket.create_server(("127.0.0.1", 0)) as spare:
                port = spare.getsockname()[1]
        self.port, self.home, self.url = port, Path(home), f"http://127.0.0.1:{port}"
        self.home.mkdir(exist_ok=True)
        self.log = self.home / "server.log"
        command = [
            sys.executable,
            "-m",
            "vacore",
            "app",
            "--no-browser",
            "--port",
            str(port),
            *flags,
        ]
        with self.log.open("a") as log:
            environment = os.environ | {"VACORE_HOME": str(home)} | environment
            self.process = subprocess.Popen(
                command, env=environment, stdout=log, stderr=log, cwd=home
            )
        for _ in range(600):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                return
            time.sleep(0.1)
        self.kill()
        raise RuntimeError(self.log.read_text())

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def serving(home, *flags, **options):
    server = Server(home, *flags, **options)
    try:
        yield server
    finally:
        server.kill()


class Visitor:
    """A browser profile of its own. Requests for anywhere but the app are noted and stopped."""

    def __init__(self, browser, url, theme="light", size=(1366, 625)):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            color_scheme=theme,
        )
        self.context.set_default_timeout(60_000)
        self.context.add_init_script(_STILL)
        self.outside = []
        self.context.route(
            lambda address: not address.startswith((url, "data:", "blob:")), self._stop
        )
        self.page = self.context.new_page()
        self.page.on(
            "websocket",
            lambda ws: ws.url.startswith(url.replace("http", "ws")) or self.outside.append(ws.url),
        )
        self.url = url

    def arrive(self, path="", headers=None):
        self.context.set_extra_http_headers(headers or {})
        self.page.goto(self.url + path)
        self.settle()

    def forget(self):
        """Leave the app, and keep one empty tab with nothing stored."""
        self.page, *others = self.context.pages
        for page in others:
            page.close()
        self.page.goto("about:blank")
        tools = self.context.new_cdp_session(self.page)
        tools.send("Storage.clearDataForOrigin", {"origin": self.url, "storageTypes": "all"})
        tools.detach()

    def _stop(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def settle(self):
        """Wait until the page has been idle for a moment."""
        self.page.wait_for_function(
            """() => {
                const app = document.querySelector('[data-testid=stApp]');
                const busy = app?.dataset.testScriptState !== 'notRunning'
                    || document.querySelector('.desk')?.parentElement.desk.pending.length
                    || document.querySelector('[data-testid=stSkeleton], [class*=st-key-cancel]');
                if (busy || !window.idleSince) window.idleSince = Date.now();
                const done = Date.now() - window.idleSince > 300;
                if (done) window.idleSince = null;
                return done;
            }""",
            polling=40,  # by default on every frame, which keeps the browser drawing
        )

    def go(self, title, wait=True):
        """To a page of the top bar, or of its menu."""
        more = self.page.get_by_test_id("stTopNavSection").filter(has_text="More").last
        more.wait_for()
        links = self.page.get_by_test_id("stTopNavLink").filter(has_text=title)
        if not links.count():
            more.click()
            links = self.page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title)
        links.last.click()
        if wait:
            self.settle()

    def button(self, name):
        """The desk's buttons end with their key."""
        pattern = re.compile(f"^{re.escape(name)}( ?.)?$") if isinstance(name, str) else name
        return self.page.get_by_role("button", name=pattern).filter(visible=True).first

    def press(self, name):
        self.button(name).click()
        self.settle()

    def click(self, text):
        self.page.get_by_text(text, exact=True).filter(visible=True).first.click()
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def upload(self, label, path):
        self.page.locator(f'section[aria-label="{label}"] input[type=file]').set_input_files(path)
        self.page.wait_for_timeout(300)
        expect(self.page.get_by_test_id("stFileChipIconSpinner")).to_have_count(0)
        self.settle()

    def pick(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        box.blur()
        self.settle()

    def click_row(self, row):
        """Of the Probbase page's list, which is drawn on a canvas."""
        grid = self.page.get_by_test_id("stDataFrame").filter(visible=True).first
        grid.hover(position={"x": 100, "y": 50 + 30 * row})
        self.page.wait_for_timeout(100)  # it misses a click that arrives with the pointer
        self.page.mouse.down()
        self.page.mouse.up()
        self.page.wait_for_timeout(200)  # the grid waits for more clicks
        self.settle()

    def download(self, label, folder):
        with self.page.expect_download() as started:
            self.page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).filter(
                visible=True
            ).click()
        started.value.save_as(path := Path(folder) / started.value.suggested_filename)
        return path

    def to_the_desk(self):
        """From any page, past the cards."""
        self.go("Review")
        self.click("Desk")

    def unzipped(self, folder):
        with zipfile.ZipFile(self.download("Download the export", folder)) as archive:
            archive.extractall(target := Path(tempfile.mkdtemp(dir=folder)))
        return target

    def chosen_entry(self):
        panel = self.page.locator(".desk .panel")
        return panel.locator(".question").inner_text(), panel.locator(".cause").inner_text()

    def keys(self, *keys):
        """With no pause between them."""
        for key in keys:
            self.page.keyboard.press(key)

    def rows(self):
        return self.page.locator(".desk [role=row]:not(.head)").filter(visible=True)

    def filter(self, label, option):
        box = self.page.locator(".desk").get_by_label(label, exact=True)
        if box.get_attribute("role") == "combobox":
            box.fill(option)
            self.page.get_by_role("option", name=option).first.click()
        else:
            box.select_option(label=option)
        self.settle()

    def open_tab(self):
        """Another tab of the same browser, which it then uses."""
        self.page = self.context.new_page()
        self.page.goto(self.url)
        self.settle()

    def load(self, probbase, interviews):
        self.upload("Probbase", probbase)
        self.upload("Interviews", interviews)
