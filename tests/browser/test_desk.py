"""The review desk, in a laptop's window."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import vacore
from tests.making import far_case, small_world, with_answers
from vacore.findings.listing import finding_table
from vacore.model.grades import FIFTEEN


@pytest.fixture
def desk(server, visit, tmp_path):
    """A graded table with many whole questions, one of them about the answer No."""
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
    visitor.findings = finding_table(visitor.review)
    visitor.saved = lambda: saved(visitor, server)
    visitor.click("See the suspect entries")
    visitor.sees("Flags by cause")
    return visitor


def saved(visitor, server):
    visitor.settle()
    (path,) = server.home.rglob("*.vacore")
    return vacore.open_project(path).decisions


def test_twenty_findings_by_keyboard_alone_and_at_speed(desk):
    page, names = desk.page, list(desk.findings[["question", "cause"]].itertuples(False, None))
    desk.keys(*"axd" * 5, "x", "u", "e", *"0.3", "Enter", "n")
    page.keyboard.type("add a dux")
    desk.keys("Enter", "x", "ArrowDown", "d", "ArrowUp", "ArrowUp", "a", "a")
    desk.sees(f"20 of {len(names)} decided")
    firsts = [step[0] for step in desk.saved().steps]
    assert [(d.question, "All causes" if d.whole else d.cause) for d in firsts] == [
        names[i] for i in (*range(17), 18, 17, 19)
    ]
    actions = ["accept", "reject", "defer"] * 5 + ["edit", "reject", "defer", "accept", "accept"]
    assert [d.action for d in firsts] == actions
    assert [d.note for d in firsts] == [""] * 16 + ["add a dux"] + [""] * 3
    assert (firsts[15].overall or firsts[15].value) == 0.3

    # The chosen row has stayed in sight, with the whole panel and nothing over Undo.
    expect(page.locator(".desk [aria-selected=true]")).to_be_in_viewport(ratio=0.95)
    expect(page.get_by_role("grid", name="Findings")).to_be_focused()
    for part in (".panel h2", ".figures", ".line:last-child", ".controls"):
        expect(page.locator(f".desk {part}").first).to_be_in_viewport(ratio=1)
    desk.rows().nth(19).hover()
    desk.press("Undo")
    assert len(desk.saved().steps) == 19
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollTop") == 0


def test_a_whole_question_is_shown_and_decided_as_one(desk):
    desk.press("Work by priority")
    at = np.flatnonzero(desk.findings["whole"])[3]
    finding, members = desk.findings.iloc[at], desk.review.changes
    desk.rows().nth(at).click()
    assert desk.chosen_entry() == (finding["question"], f"All causes ({finding['flags']} flags)")
    rates = desk.review.questions.set_index("question").loc[finding["question"]]
    shown = desk.page.locator(".desk .figures b").all_inner_texts()
    assert [float(text[:-1]) / 100 for text in shown[:2]] == pytest.approx(
        [rates["expected_rate"], rates["observed_rate"]], abs=0.006
    )
    desk.press("Accept")
    own = members[members["question"] == finding["question"]]
    assert desk.saved().changes == {(q, c): value for q, c, value in own.to_numpy()}

    desk.filter("Question", "Cough")
    expect(desk.rows().first.locator(".tag.no")).to_have_text("No")
    desk.sees("Probability of the answer No")


def test_next_follows_the_order_shown_and_several_rows_are_decided_at_once(desk):
    desk.press("By question")
    desk.filter("Show", "Flags, one by one")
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
    assert {question for question, _ in desk.saved().changes} == set(strong["question"])
    desk.sees(f"{len(strong)} of {len(desk.findings)} decided")


def test_what_will_be_written_shows_before_deciding(server, visit, tmp_path):
    world = small_world()
    truth = world.probbase.with_changes({("q0", cause): 0.37 for cause in world.probbase.causes})
    deaths = vacore.simulate(replace(world, probbase=truth), 3000)
    deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    table = pd.DataFrame(FIFTEEN.letters(truth.values), *truth.to_frame().axes)
    table.loc["q0"] = "C"
    table.to_csv(tmp_path / "table.csv")
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.go("Review")
    visitor.press("Work by priority")
    visitor.filter("Show", "Flags, one by one")
    visitor.filter("Cause", "c0")
    written = visitor.page.locator(".desk .written")
    expect(written).to_contain_text("Accept writes 50% (A). No grade lies within the likely range")
    visitor.keys("e", *"30", "Enter")
    expect(written).to_contain_text("not a probability")
    visitor.keys("%")
    expect(written).to_contain_text("30% will be written as 20% (A-)")
    visitor.page.get_by_label("Pick a grade").select_option("A")
    visitor.keys("Enter")
    assert saved(visitor, server).changes == {("q0", "c0"): 0.5}
    expect(visitor.rows().first).to_contain_text("✎ 50%")


def test_decisions_that_a_new_review_does_not_support_are_shown(desk):
    desk.keys(*"aaaaaa")
    before = desk.saved().changes
    desk.go("Set-up")
    desk.click("Advanced")
    desk.page.get_by_label("More than", exact=True).fill("60")
    desk.keys("Enter")
    desk.settle()
    desk.go("Results")
    desk.sees("no longer flagged")
    desk.go("Review")
    desk.page.get_by_text(re.compile("no longer flagged")).click()
    desk.press("Drop them all")
    expect(desk.page.get_by_text("no longer flagged. They")).to_have_count(0)
    assert set(desk.saved().changes) < set(before)
