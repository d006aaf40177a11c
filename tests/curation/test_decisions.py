import pytest

import vacore
from tests.making import ROOT, A, B, C, far_case, flagged, pairs, upload
from vacore import Decision, Decisions, Settings, decide
from vacore.curation.decisions import accepting, drop_lapsed, keep_lapsed
from vacore.io.lists import read_changes
from vacore.io.tables.writing import csv_bytes
from vacore.report import desk


def test_decisions_undo_and_log(example_review, decisions):
    assert decisions.changes == {A: pytest.approx(0.02, abs=0.02), B: 0.33}
    assert decisions.undo().undo().latest[B].action == "accept"
    before = example_review.probbase
    assert decisions.settled(before)[C] == 0.5
    log = decisions.log(before, vacore.corrected(before, decisions))
    columns = ["old", "value", "decision", "decided_value", "note", "status"]
    assert log.loc[1, columns].tolist() == [0.8, 0.5, "edit", 0.33, "seen often", "flagged"]
    assert set(read_changes(upload(csv_bytes(log)), before)) == {A, B}


def test_accept_writes_what_the_list_of_changes_says():
    review = far_case().review
    changes = review.changes
    assert accepting(review).changes == dict(zip(pairs(changes), changes["value"], strict=True))


def test_two_histories_are_joined_without_loss_or_repeat():
    a, b, c = (Decision("q", cause, "reject") for cause in "abc")
    ours, theirs = Decisions().add([a]).add([b]), Decisions().add([a]).add([c])
    assert ours.joined(theirs).steps == ((a,), (b,), (c,))
    assert ours.joined(ours.undo()) == ours.undo().joined(ours) == ours


def test_changes_that_a_later_review_no_longer_supports_stay_in_sight(example, example_review):
    own = decide(example_review, [("Cough", "Stroke")], "edit", 0.3)
    made, stricter = (
        accepting(example_review).add(own),
        vacore.review(*example, Settings(threshold=0.4)),
    )
    lapsed = made.lapsed(stricter)
    assert made.lapsed(example_review) == []
    assert {d.entry for d in lapsed} == flagged(example_review) - flagged(stricter) != set()
    assert set(pairs(desk.listed(stricter, desk.Scope(), made))) == set(made.latest)
    kept, dropped = (made.add(settle(lapsed)) for settle in (keep_lapsed, drop_lapsed))
    assert kept.lapsed(stricter) == dropped.lapsed(stricter) == []
    assert kept.changes == made.changes
    assert set(dropped.changes) == {*flagged(stricter), ("Cough", "Stroke")}


@pytest.mark.parametrize("word", ["rejected", "no", "deferred", "", "Declined"])
def test_a_list_of_changes_with_an_unknown_decision_is_refused(example, word):
    text = f"question,cause,value,Decision\nFever,Stroke,0.3,accept\nCough,Stroke,0.4,{word}\n"
    with pytest.raises(vacore.InputError, match="row 3: unknown decision"):
        read_changes(upload(text), example[0])


def test_the_desk_decides_each_row_with_its_own_value(example_review):
    rows = example_review.findings.iloc[[2, 0, 1]]
    values = dict(zip(map(desk.row_id, rows.index), [0.25, None, 0.0], strict=True))
    made = desk.decisions_on(example_review, vacore.Decisions(), values, "accept", "why", "me")
    assert [d.entry for d in made] == pairs(rows)
    assert [d.value for d in made] == [0.25, rows["proposed"].iloc[1], 0.0]
    assert [d.evidence["deaths"] for d in made] == list(5 * (rows["deaths"] / 5).round())
    assert {(d.note, d.reviewer, d.whole) for d in made} == {("why", "me", False)}


def test_the_desk_rejects_an_old_whole_question_but_gives_it_no_value():
    old = vacore.open_project(ROOT / "tests/fixtures/version-2.vacore")
    members = next(iter(old.decisions.on_whole_questions().values()))
    name = desk.id_of(old.review, members[0])
    made = desk.decisions_on(old.review, old.decisions, {name: None}, "reject", "", "")
    assert [(d.entry, d.action, d.whole) for d in made] == [
        (d.entry, "reject", True) for d in members
    ]
    with pytest.raises(vacore.InputError, match="whole question"):
        desk.decisions_on(old.review, old.decisions, {name: 0.5}, "edit", "", "")
