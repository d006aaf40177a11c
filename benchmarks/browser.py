"""What a visitor waits for, in Chromium on the same two cores as the server."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import vacore
from benchmarks import inputs
from benchmarks.measuring import Figure, seconds
from tests.browser.driving import QUIET, Visitor, find_browser, serving

_PANEL = "document.querySelector('.desk .panel h2')?.dataset.id"


def _until_another_entry(page: Page, act: Callable[[], object]) -> float:
    """From an action until the panel shows another entry."""
    before = page.evaluate(_PANEL)

    def work() -> None:
        act()
        page.wait_for_function(f"before => {_PANEL} && {_PANEL} !== before", arg=before)

    time = seconds(work, 1)
    page.wait_for_timeout(1000)
    return time


def figures() -> Iterator[Figure]:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder) as server,
        sync_playwright() as playwright,
    ):
        visitor = Visitor(
            playwright.chromium.launch(executable_path=find_browser(), args=QUIET), server.url
        )
        page = visitor.page
        visitor.arrive()
        visitor.sees("Load the example")

        def clicks() -> None:
            visitor.button("Load the example").click()
            page.get_by_text("See the suspect entries").click()
            page.get_by_text("Skip to the findings").click()

        yield Figure(
            "From the opened app to the example's findings",
            _until_another_entry(page, clicks),
            "s",
            5,
        )

        visitor.go("Data")
        probbase, interviews = inputs.write_review_files(Path(folder), 5000)
        visitor.upload("Probbase", probbase)
        visitor.upload("Interviews", interviews)
        visitor.to_the_desk()

        def timed(act: Callable[[int], object]) -> float:
            return median(_until_another_entry(page, lambda i=i: act(i)) for i in range(5))  # type: ignore[misc]

        visitor.press("Work by priority")
        choosing = timed(lambda i: visitor.rows().nth(i + 1).click())
        yield Figure("353 x 61 table: choose an entry", choosing, "s", 0.3)
        yield Figure("A decision shows", timed(lambda _: visitor.keys("a")), "s", 0.3)
        causes = page.locator(".desk").get_by_label("Cause", exact=True)
        # Each cause must have findings, and the first must not be the one that is shown.
        found = vacore.review(vacore.read_probbase(probbase), vacore.read_interviews(interviews))
        _, shown = visitor.chosen_entry()
        others = [cause for cause in found.findings["cause"].unique() if cause != shown]

        def narrow(i: int) -> None:
            causes.fill(others[i])
            causes.press("Enter")

        yield Figure("Filter by cause", timed(narrow), "s", 1)
        visitor.filter("Cause", "Any cause")
        visitor.click("Heatmap")
        plot = page.locator(".nsewdrag").first
        yield Figure(
            "Choose a cell of the heatmap",
            timed(lambda i: plot.click(position={"x": 40 + 30 * i, "y": 30}, force=True)),
            "s",
            1,
        )
