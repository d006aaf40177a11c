"""The review desk, in a laptop's window."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import vacore
from tests.making import ROOT, far_case, pairs, small_world, with_answers
from vacore.model.grades import FIFTEEN


@pytest.fixture
def desk(server, visit, tmp_path):
    """A graded table that is far off, with one row about the answer No."""
    case = far_case()
    table = pd.DataFrame(FIFTEEN.letters(case.table.values), *case.table.to_frame().axes)
    table.insert(0, "subst", np.where(table.index == "Cough", "N", "Y"))
    table.rename_axis("question").to_csv(tmp_path / "table.csv")
    coughs = case.deaths.answers[:, case.deaths.questions.index("Cough")]
    deaths = with_answers(case.deaths, Cough=1 - coughs)
    twice = replace(deaths.subset(np.r_[:1500, :40]), ids=[f"d{i}" for i in range(1540)])
    twice.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.sees("Identical answers: 4")
    visitor.review = vacore.review(
        vacore.read_probbase(tmp_path / "table.csv"),
        vacore.read_interviews(tmp_path / "deaths.csv"),
    )
    visitor.sees(f"Identical answers: {visitor.review.account.identical} records")
    visitor.findings = visitor.review.findings
    visitor.saved = lambda: saved(visitor, server)
    visitor.to_the_desk()
    visitor.sees("Findings by cause")
    return visitor


def saved(visitor, server):
    visitor.sees("Decisions are saved on this computer")
    (path,) = server.home.rglob("*.vacore")
    return vacore.open_project(path).decisions


def test_twenty_findings_by_keyboard_alone_and_at_speed(desk):
    page, names = desk.page, list(desk.findings[["question", "cause"]].itertuples(False, None))
    desk.keys(*"axd" * 5, "x", "u", "e", *"30", "Enter", "n")
    page.keyboard.type("add a dux")
    desk.keys("Enter", "x", "ArrowDown", "d", "ArrowUp", "ArrowUp", "a", "a")
    desk.sees(f"20 of {len(names)} decided")
    firsts = [step[0] for step in desk.saved().steps if step[0].action != "note"]
    assert [d.entry for d in firsts] == [names[i] for i in (*range(17), 18, 17, 19)]
    actions = ["accept", "reject", "defer"] * 5 + ["edit", "reject", "defer", "accept", "accept"]
    assert [d.action for d in firsts] == actions
    assert [d.note for d in firsts] == [""] * 16 + ["add a dux"] + [""] * 3
    assert firsts[15].rate == 0.3

    # The chosen row has stayed in sight, with the whole panel and nothing over Undo.
    expect(page.locator(".desk [aria-selected=true]")).to_be_in_viewport(ratio=0.95)
    expect(page.get_by_role("grid", name="Findings")).to_be_focused()
    for part in (".panel h2", ".figures", ".chart > .line:last-child", ".controls"):
        expect(page.locator(f".desk {part}").first).to_be_in_viewport(ratio=1)
    desk.rows().nth(19).hover()
    desk.press("Undo")
    assert desk.saved().count == 19
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollTop") == 0


def test_the_whole_row_shows_and_a_note_on_a_decided_row_stays(desk):
    desk.press("Work by priority")
    expect(
        desk.page.locator(".desk .chart .line > span").filter(has_text=re.compile("."))
    ).to_have_count(16)
    desk.keys("a", "n", *"draft", "Escape", "ArrowUp", "n", *"seen twice", "Enter")
    assert [d.note for d in desk.saved().latest.values()] == ["seen twice"]
    desk.keys("n", "End", "!")
    desk.rows().nth(1).click()
    expect(desk.page.get_by_label("Note", exact=True)).to_have_value("draft")
    desk.keys("x")
    assert [d.note for d in desk.saved().latest.values()] == ["seen twice!", "draft"]

    desk.filter("Question", "Cough")
    expect(desk.rows().first.locator(".tag.no")).to_have_text("No")
    desk.sees("Probability of the answer No")


def test_next_follows_the_order_shown_and_several_rows_are_decided_at_once(desk):
    desk.press("By question")
    desk.filter("Show", "All that differ")
    desk.rows().first.click()
    for i in range(1, 4):
        desk.button("Next").click()
        assert "\n".join(desk.chosen_entry()) == desk.rows().nth(i).get_attribute("title")
    desk.rows().nth(1).get_by_label("Tick").click()
    desk.rows().nth(4).get_by_label("Tick").click(modifiers=["Shift"])
    desk.press("Decide the 4 ticked")
    desk.press("Defer these")
    desk.filter("Status", "Deferred")
    expect(desk.rows()).to_have_count(4)
    expect(desk.rows().first).to_contain_text("deferred")
    desk.filter("Status", "Undecided")
    expect(desk.rows()).to_have_count(len(desk.review.flags) - 4)

    desk.keys("u")
    desk.filter("Show", "Findings")
    desk.press("Decide many")
    desk.press("Accept these")
    strong = desk.findings.query("strength == 'strong'")
    assert desk.saved().changes == dict(zip(pairs(strong), strong["proposed"], strict=True))
    desk.sees(f"{len(strong)} of {len(desk.findings)} decided")
    desk.filter("Show", "All entries")  # more than the list holds
    desk.sees("of the first 1,000 decided")


def test_what_will_be_written_shows_before_deciding(server, visit, tmp_path):
    world = small_world()
    truth = world.probbase.with_changes({("q0", "c0"): 0.4})
    deaths = vacore.simulate(replace(world, probbase=truth), 3000)
    deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    table = pd.DataFrame(FIFTEEN.letters(truth.values), *truth.to_frame().axes)
    table.loc["q0", "c0"] = "C"
    table.to_csv(tmp_path / "table.csv")
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.to_the_desk()
    visitor.press("Work by priority")
    written = visitor.page.locator(".desk .written")
    expect(written).to_contain_text("Accept writes the grade A (50%).")
    visitor.keys("e", *"300", "Enter")
    expect(written).to_contain_text("not a rate")
    visitor.keys("Backspace", "%")
    expect(written).to_contain_text("A rate of 30% here writes the grade A- (20%)")
    visitor.page.get_by_label("Pick a grade").select_option("A-")
    expect(visitor.page.get_by_label("Your value", exact=True)).to_have_value("A-")
    visitor.keys("Enter")
    assert saved(visitor, server).changes == {("q0", "c0"): 0.2}
    expect(visitor.rows().first).to_contain_text("C (0.5%) → A- (20%)")


def test_decisions_that_a_new_review_does_not_support_are_shown(desk):
    desk.keys(*"aaaaaa")
    before = desk.saved().changes
    desk.go("Set-up")
    desk.page.get_by_label("More than", exact=True).fill("90")
    desk.keys("Enter")
    desk.settle()
    desk.go("Results")
    desk.sees("no longer findings")
    desk.to_the_desk()
    desk.sees(re.compile(r"^6 of \d+ decided"))
    desk.page.get_by_text(re.compile("no longer findings")).click()
    desk.press("Drop them all")
    expect(desk.page.get_by_text("no longer findings")).to_have_count(0)
    assert set(desk.saved().changes) < set(before)


def test_an_old_projects_whole_question_shows_and_a_banner_leaves_the_buttons_in_sight(
    server, visit, tmp_path
):
    visitor, fixtures = visit(server), ROOT / "tests/fixtures"
    visitor.press("Open a project")
    visitor.upload("Project file", fixtures / "version-2.vacore")
    expect(visitor.rows().first).to_contain_text("All causes")
    visitor.rows().first.click()
    visitor.sees("decided for all causes at once")
    pd.read_csv(fixtures / "version-2-interviews.csv").head(99).to_csv(
        tmp_path / "x.csv", index=False
    )
    visitor.go("Data")
    visitor.upload("Interviews", tmp_path / "x.csv")
    visitor.sees("differ from those of the project")
    visitor.press("Go back")
    visitor.go("Review")
    visitor.sees("An earlier release saved this project")
    expect(visitor.button("Reject")).to_be_in_viewport(ratio=1)


def test_the_browser_converts_a_rate_as_the_core_does(desk):
    desk.press("Work by priority")
    box, written = desk.page.get_by_label("Your value", exact=True), desk.page.locator(".written")
    rates = [0, 0.01, 0.07, 0.2, 0.45, 0.8, 0.95, 1] * 2
    for rate in rates:
        box.fill(f"{100 * rate:g}")
        expect(written).to_contain_text("here writes")
        box.press("Enter")
    desk.settle()
    made = list(desk.saved().latest.values())
    assert [one.rate for one in made] == rates
    for one in made:
        (expected,) = vacore.decide(desk.review, [one.entry], "edit", rate=one.rate)
        assert one.value == pytest.approx(expected.value)


def test_at_double_zoom_a_finding_and_its_buttons_fit_together(desk):
    desk.page.set_viewport_size({"width": 683, "height": 312})
    try:
        desk.page.locator(".desk .panel").evaluate("(panel) => panel.scrollIntoView()")
        for part in (".panel h2", ".figures", ".controls"):
            expect(desk.page.locator(f".desk {part}").first).to_be_in_viewport(ratio=1)
    finally:
        desk.page.set_viewport_size({"width": 1366, "height": 625})
