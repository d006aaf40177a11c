import io

import openpyxl
import pytest

import vacore
from tests.making import (
    A,
    B,
    C,
    accept_all,
    entry,
    far_case,
    flagged,
    upload,
)
from vacore import Decisions, Settings, decide
from vacore.curation.decisions import drop_lapsed, keep_lapsed
from vacore.curation.panel import convene, dispute_table
from vacore.curation.workbook import read_workbook, workbook_bytes
from vacore.io.lists import read_changes
from vacore.io.tables.writing import csv_bytes
from vacore.model.grades import FIFTEEN


def test_decisions_undo_and_log(example_review, decisions):
    assert decisions.changes == {A: pytest.approx(0.02, abs=0.02), B: 0.33}
    assert decisions.undo().undo().latest[B].action == "accept"
    before = example_review.probbase
    assert decisions.settled(before)[C] == 0.5
    log = decisions.log(before, vacore.corrected(before, decisions))
    assert log.loc[1, ["old", "value", "decision", "decided_value", "note", "status"]].tolist() == [
        0.8,
        0.5,
        "edit",
        0.33,
        "seen often",
        "flagged",
    ]
    assert set(read_changes(upload(csv_bytes(log)), before)) == {A, B}


def filled_in(review, decisions, name, cells):
    """The review's workbook, with some cells typed in by (question, cause, column)."""
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(review, decisions)))
    header, *rows = book["Entries"].rows
    columns = [cell.value for cell in header]
    by_entry = {(row[-2].value, row[-1].value): row for row in rows}
    for (*finding, column), value in cells.items():
        by_entry[tuple(finding)][columns.index(column)].value = value
    book.save(out := io.BytesIO())
    return read_workbook(upload(out.getvalue(), name), review, decisions)


def test_a_workbook_comes_back_without_overwriting(example_review, decisions):
    assert filled_in(example_review, decisions, "same.xlsx", {}) == []
    other = ("Confused", "Heart failure")
    cells = {(*C, "decision"): " Accept", (*other, "value"): "b+"}
    panel = convene(
        example_review, decisions, filled_in(example_review, decisions, "one.xlsx", cells)
    )
    added = panel.decisions(example_review)
    assert [(d.entry, d.action, d.value, d.reviewer) for d in added] == [
        (other, "edit", 0.1, "one")
    ]
    assert [opinion.action for opinion in panel.disputed[C]] == ["reject", "accept"]
    with pytest.raises(vacore.InputError, match=r"row \d+: unknown decision"):
        filled_in(example_review, decisions, "bad.xlsx", {(*other, "decision"): "perhaps"})


def test_several_experts_agree_or_are_set_side_by_side(example_review):
    grade = str(FIFTEEN.letters(entry(example_review, *A).suggested))
    views = {
        "first.xlsx": {
            (*A, "decision"): "accept",
            (*B, "decision"): "reject",
            (*A, "reviewer"): "R1",
        },
        "R2.xlsx": {(*A, "value"): grade, (*B, "decision"): "accept", (*C, "decision"): "reject"},
        "R3.xlsx": {(*A, "decision"): "defer"},
    }
    none = Decisions()
    opinions = [o for view in views.items() for o in filled_in(example_review, none, *view)]
    panel = convene(example_review, none, opinions)
    assert {o.finding: o.reviewer for o in panel.agreed} == {A: "R1, R2", C: "R2"}
    assert dispute_table(panel, example_review)["reviewer"].tolist() == ["R1", "R2"]


def test_a_whole_question_is_one_row_of_the_workbook():
    review = far_case().review
    finding = (review.questions["question"][0], "All causes")
    (opinion,) = filled_in(review, Decisions(), "one.xlsx", {(*finding, "decision"): "accept"})
    assert opinion.decisions(review) == decide(review, [finding], "accept", reviewer="one")


def test_changes_that_a_later_review_no_longer_supports_are_kept_or_dropped(
    example, example_review
):
    made = accept_all(example_review).add(
        decide(example_review, [("Cough", "Stroke")], "edit", 0.3)
    )
    stricter = vacore.review(*example, Settings(threshold=0.4))
    lapsed = made.lapsed(stricter)
    assert made.lapsed(example_review) == []
    assert {d.entry for d in lapsed} == flagged(example_review) - flagged(stricter) != set()
    kept, dropped = (made.add(settle(lapsed)) for settle in (keep_lapsed, drop_lapsed))
    assert kept.lapsed(stricter) == dropped.lapsed(stricter) == []
    assert kept.changes == made.changes
    assert set(dropped.changes) == {*flagged(stricter), ("Cough", "Stroke")}
