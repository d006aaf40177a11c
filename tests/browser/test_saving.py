"""No decision is lost to a dead server, a second tab or a quick change of page."""

import os
import random
import re

import pytest
from playwright.sync_api import expect

import vacore
from tests.making import far_case

KILLS = int(os.environ.get("VACORE_KILLS", "2"))
_SAVED = """() => {
    const root = document.querySelector('.desk'), desk = root.parentElement.desk;
    return root.querySelector('.safety').textContent.includes('are saved') ? desk.steps : 0;
}"""


def on_disk(server):
    (path,) = server.home.glob("*.vacore")
    return [step[0] for step in vacore.open_project(path).decisions.steps]


@pytest.fixture
def files(tmp_path):
    vacore.write_probbase(far_case().table, tmp_path / "table.csv")
    far_case().deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    return tmp_path / "table.csv", tmp_path / "deaths.csv"


def test_killing_the_server_amid_keystrokes_loses_nothing(server, restart, visit, files):
    visitor, rng, typed, running = visit(server), random.Random(0), "a", server
    visitor.load(*files)
    visitor.to_the_desk()
    visitor.press("Accept")
    for _ in range(KILLS):
        keys, shown_as_saved = "".join(rng.choices("axd", k=10)), 0
        for at, key in enumerate(keys, -rng.randrange(1, 9)):
            if at == 0:
                running.kill()
            visitor.keys(key)
            visitor.page.wait_for_timeout(rng.choice([0, 0, 30, 400]))
            shown_as_saved = max(shown_as_saved, visitor.page.evaluate(_SAVED))
        typed += keys
        visitor.sees(re.compile(r"The app does not answer. Not saved yet: \d"))
        assert shown_as_saved <= len(on_disk(server)) < len(typed)
        running = restart()
        visitor.page.goto(visitor.url)
        visitor.press("Resume")
        visitor.sees(re.compile(f"^{len(typed)} of"))
        visitor.sees("Decisions are saved")
        made = on_disk(server)
        assert "".join({"reject": "x"}.get(d.action, d.action[0]) for d in made) == typed
        assert len({d.entry for d in made}) == len(typed)


def test_two_tabs_work_on_one_project_and_results_have_the_last_decision(server, visit, files):
    visitor = visit(server)
    visitor.load(*files)
    visitor.to_the_desk()
    visitor.press("Reject")
    first = visitor.page
    visitor.open_tab()
    visitor.press("Resume")
    visitor.press("Defer")
    visitor.page = first
    first.evaluate("window.dispatchEvent(new Event('focus'))")
    visitor.sees(re.compile("^2 of"))
    visitor.rows().nth(2).click()
    # As if the page had been left before the decision went out.
    first.evaluate(
        "() => { document.querySelector('.desk').parentElement.desk.outbox.flush = () => {}; }"
    )
    visitor.keys("a")
    expect(first.locator(".desk .safety")).to_have_text("Saving…")
    first.get_by_test_id("stTopNavLink").filter(has_text="Results").last.click()
    visitor.sees("Entries changed by decisions: 1")
    assert [d.action for d in on_disk(server)] == ["reject", "defer", "accept"]
