"""What a visitor waits for, in Chromium on the same two cores as the server."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, Position, sync_playwright

import vacore
from benchmarks import data, inputs
from benchmarks.measuring import Figure, seconds
from tests.browser.driving import QUIET, Visitor, find_browser, serving

_PANEL = "document.querySelector('.desk .panel h2')?.dataset.id"
_HOLDS = """text => [...document.querySelectorAll('[data-testid=stText]')].some(
    one => one.textContent.includes(text))"""


def _until_another_entry(page: Page, act: Callable[[], object]) -> float:
    """From an action until the panel shows another entry."""
    before = page.evaluate(_PANEL)

    def work() -> None:
        act()
        page.wait_for_function(f"before => {_PANEL} && {_PANEL} !== before", arg=before)

    time = seconds(work, 1)
    page.wait_for_timeout(1000)
    return time


@contextmanager
def _visiting() -> Iterator[tuple[Visitor, str]]:
    """A visitor to a fresh server, and that server's folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_browser(), args=QUIET)
        yield Visitor(browser, server.url), folder


def figures() -> Iterator[Figure]:
    with _visiting() as (visitor, folder):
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


def table_page() -> Iterator[Figure]:
    """The Probbase page, with the WHO 2016 table alone."""
    file, table = data.table_file("2016"), data.table_of("2016")
    with _visiting() as (visitor, _):
        page = visitor.page
        visitor.arrive()
        visitor.upload("Probbase", file)
        visitor.go("Probbase")

        def until(act: Callable[[], object], text: str) -> float:
            def work() -> None:
                act()
                page.wait_for_function(_HOLDS, arg=text, polling=10)

            time = seconds(work, 1)
            visitor.settle()
            return time

        def open_cause(j: int) -> float:
            box = page.get_by_role("combobox", name="Cause").first
            box.click()
            box.fill(table.causes[j])
            (option := page.get_by_role("option", name=table.causes[j]).first).wait_for()
            return until(lambda: option.click(force=True), f"Entries of {table.cause_labels[j]}")

        def edit_in(j: int) -> float:
            open_cause(j)
            visitor.click_row(0)
            visitor.pick("New grade", "D+ (")
            button = visitor.button("Change 1 entry")
            return until(lambda: button.click(force=True), "and was")

        def choose_cell(j: int) -> float:
            plot = page.locator(".nsewdrag").first
            width = plot.evaluate("plot => plot.getBoundingClientRect().width") / len(table.causes)
            at: Position = {"x": (j + 0.5) * width, "y": 8}
            return until(lambda: plot.click(position=at, force=True), table.causes[j])

        yield Figure("2016 table: open a cause", median(map(open_cause, range(20, 25))), "s", 0.5)
        yield Figure("An edit is saved and shows", median(map(edit_in, range(5))), "s", 0.5)
        visitor.click("Heatmap")
        yield Figure("Choose a cell of the heatmap", median(map(choose_cell, range(5))), "s", 1)
