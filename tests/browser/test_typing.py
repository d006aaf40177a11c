"""Typing decides nothing, a key answers one card, and notes are kept."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import vacore
from tests.making import far_case, pairs
from vacore.io.lists import ITS_DEATHS
from vacore.model.grades import FIFTEEN

TYPED = [*"Maxdeuns123", "ArrowDown", "ArrowDown", "ArrowUp", "ArrowLeft", "ArrowRight", "a", "2"]


@pytest.fixture
def cards(server, visit, tmp_path):
    case = far_case()
    table = pd.DataFrame(FIFTEEN.letters(case.table.values), *case.table.to_frame().axes)
    table.to_csv(tmp_path / "table.csv")
    case.deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    visitor = visit(server)
    visitor.load(tmp_path / "table.csv", tmp_path / "deaths.csv")
    visitor.go("Review")
    visitor.sees("Are these deaths of this cause?")
    visitor.settle()
    visitor.files = tmp_path / "table.csv", tmp_path / "deaths.csv"

    def saved():
        visitor.settle()
        paths = list(server.home.glob("*.vacore"))
        return vacore.open_project(*paths).decisions if paths else vacore.Decisions()

    visitor.saved = saved
    visitor.field = lambda label: visitor.page.get_by_label(label, exact=True)
    return visitor


def open_the_list(visitor):
    visitor.click("Desk")
    visitor.press("List")


def resume(visitor):
    """A new visit has nothing but the saved file."""
    visitor.settle()
    visitor.arrive()
    visitor.press("Resume")


def type_everywhere(visitor, count):
    main = visitor.page.get_by_test_id("stMain")
    fields = main.locator("input:not([type=checkbox], [type=radio]), select, textarea")
    fields = fields.filter(visible=True)
    assert fields.count() == count
    # From the last, since the filters come first and may leave no finding to type on.
    for field in reversed(fields.element_handles()):
        field.focus()
        for pause in (lambda: None, visitor.settle):
            pause()
            for key in TYPED:
                visitor.keys(key)
                has_focus = field.evaluate("(field) => field === document.activeElement")
                assert has_focus, (field.get_attribute("aria-label"), key)


def test_typing_in_any_field_of_the_desk_keeps_the_focus_and_decides_nothing(cards):
    open_the_list(cards)
    type_everywhere(cards, 9)
    assert not cards.saved().standing


def test_typing_in_any_field_of_a_card_keeps_the_focus_and_decides_nothing(cards):
    type_everywhere(cards, 3)
    box = cards.page.get_by_role("combobox", name="Cause")
    other = far_case().review.findings["cause"].unique()[2]
    box.fill(other)
    cards.keys("ArrowDown", "Enter")
    cards.sees(f"deaths look like {other}")
    cards.settle()
    cards.keys("2")
    assert not cards.saved().standing


def test_a_held_key_or_a_double_tap_answers_one_card(cards):
    page = cards.page

    def answered():
        page.wait_for_timeout(700)
        return [step[0].action for step in cards.saved().steps]

    for _ in range(3):  # each further `down` is a repeat, and comes when the next card is there
        page.keyboard.down("2")
        assert answered() == ["dismiss"]
    page.keyboard.up("2")
    page.keyboard.press("1", delay=250)
    page.keyboard.press("1")
    assert answered() == ["dismiss", "confirm"]
    cards.button(re.compile("These are other deaths")).dblclick(delay=150)
    assert answered() == ["dismiss", "confirm", "dismiss"]


def test_a_cards_note_is_saved_and_enter_or_escape_leaves_it(cards):
    for label, text, key in (("Your name", "R2", "Escape"), ("Note", "ask 2", "Enter")):
        cards.field(label).fill(text)
        cards.keys(key)
        assert not cards.field(label).evaluate("(box) => box === document.activeElement")
    ((entry, note),) = cards.saved().notes.items()
    assert (entry[0], note.note, note.reviewer) == (ITS_DEATHS, "ask 2", "R2")
    cards.keys("1")
    assert cards.saved().standing[entry].note == "ask 2"
    cards.press(re.compile("^Back"))
    cards.field("Note").fill("asked")
    cards.keys("Escape")
    assert cards.saved().standing[entry].note == "asked"

    resume(cards)
    cards.press(re.compile("^Back"))
    expect(cards.field("Note")).to_have_value("asked")
    for left in (1, 0):
        cards.keys("u")
        assert cards.saved().count == left
        expect(cards.field("Note")).to_have_value("ask 2")


def test_without_interviews_a_card_promises_no_new_review(cards):
    cards.sees("The review runs again without it.")
    cards.keys("3")
    cards.sees("is left out of this review")
    resume(cards)
    assert not cards.page.get_by_text("The review runs again").count()
    cards.sees("A review without it needs the interviews")
    cards.pick("Cause", *cards.saved().on_causes)
    cards.sees("It can come back only when")


def test_notes_outlast_a_new_visit_and_deciding_many(cards):
    open_the_list(cards)
    cards.keys("n", *"ask", "Enter")
    assert [note.note for note in cards.saved().notes.values()] == ["ask"]
    cards.keys("ArrowDown", "n", *"seen", "Enter", "d", "n", *"oops", "Enter", "u")
    expect(cards.field("Note")).to_have_value("")
    resume(cards)
    cards.rows().first.click()
    expect(cards.field("Note")).to_have_value("ask")
    for at in range(3):
        cards.rows().nth(at).get_by_label("Tick").click()
    cards.press("Decide the 3 ticked")
    cards.press("Reject these")
    made = sorted((one.action, one.note) for one in cards.saved().latest.values())
    assert made == [("reject", ""), ("reject", "ask"), ("reject", "seen")]
    cards.keys("u")
    assert [note.note for note in cards.saved().notes.values()] == ["ask"]


def test_a_typed_number_is_a_percentage(cards):
    open_the_list(cards)
    box, written = cards.field("Your value"), cards.page.locator(".desk .written")
    for typed, shown in {
        "30": "A rate of 30% here",
        "1": "A rate of 1% here",
        "0.3": "A rate of 0.3% here",
        "99,6 %": "A rate of 99.6% here",
        "101": "not a rate",
        "table 20%": "This writes the grade A- (20%)",
        "b": "This writes the grade B (5%)",
        "table 0.3": "with a % sign",
    }.items():
        box.fill(typed)
        assert shown in written.inner_text()
    cards.keys("Enter")
    box.fill("1")
    cards.keys("Enter")
    assert [step[0].rate for step in cards.saved().steps] == [0.01]


def test_an_entry_that_is_no_finding_is_found_by_its_words_and_says_why(cards):
    review = vacore.review(
        vacore.read_probbase(cards.files[0]), vacore.read_interviews(cards.files[1])
    )
    consistent = review.entries.query("status == 'consistent' and question.str.contains(' ')")
    question, cause = next(iter(pairs(consistent)))
    open_the_list(cards)
    cards.field("Question").press_sequentially(" ".join(reversed(question.upper().split())))
    expect(cards.page.get_by_role("listbox").get_by_role("option")).to_have_text([question])
    cards.keys("Enter")
    cards.filter("Cause", cause)
    assert cards.chosen_entry() == (question, cause)
    cards.sees(re.compile("This entry is not a finding.*rule out a large error"))
    assert not cards.saved().steps


def test_the_notice_of_a_silent_server_rests_on_its_answers_alone(cards):
    open_the_list(cards)
    cards.keys("x")
    cards.sees("Decisions are saved")
    cards.page.evaluate(
        """() => {
            document.querySelector('[data-testid=stApp]').dataset.testConnectionState = 'renamed';
            document.querySelector('.desk').parentElement.desk.watch();
        }"""
    )
    assert "Decisions are saved" in cards.page.locator(".desk .safety").inner_text()
