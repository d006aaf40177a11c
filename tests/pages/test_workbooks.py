"""Others' decisions on the pages: workbooks, and pooled changes."""

from dataclasses import replace

from pages.visitor import autosave, resuming
from tests.making import A, B, as_csv, filled_in
from tests.pages.driving import App
from vacore import Decisions, decide
from vacore.experts.workbook import workbook_bytes


def opened():
    return App().press("Load the example").go("review").show("Workbooks")


def load(app, review, name, cells):
    return app.upload("Filled-in", filled_in(workbook_bytes(review, Decisions()), cells).data, name)


def test_another_studys_workbook_waits_to_be_asked_for():
    app = opened()
    other = replace(app.space.study.review, answers_digest="other", interviews_digest="other")
    assert load(app, other, "R1.xlsx", {(*A, "decision"): "reject"}).says("another study")
    assert not [button for button in app.at.button if button.label.startswith("Add the")]
    assert app.press("Use it here").press("Add the 1").actions == ["reject"]


def test_copies_stay_loaded_and_disputes_settled_even_after_a_restart(monkeypatch):
    for module in (autosave, resuming):
        monkeypatch.setattr(module, "is_local", lambda: True)
    app = opened()
    data = workbook_bytes(app.space.study.review, Decisions())
    copies = {
        "R1.xlsx": filled_in(data, {(*A, "decision"): "reject"}).data,
        "R2.xlsx": filled_in(data, {(*A, "decision"): "accept"}).data,
    }
    app.upload("Filled-in", copies["R1.xlsx"], "R1.xlsx").show("Desk").show("Workbooks")
    assert app.says("R1.xlsx gave 1 decision")
    assert app.upload("Filled-in", copies["R2.xlsx"], "R2.xlsx").says("To settle: 1")
    assert app.upload("Filled-in", copies["R2.xlsx"], "R2.xlsx").says("loaded already")
    assert app.upload("Filled-in", b"", "bad.xlsx").says("bad.xlsx")
    assert [book.name for book in app.space.study.workbooks] == list(copies)
    assert app.press("Take this").says("To settle: 0")
    assert not app.press("Remove").says("R1.xlsx gave")
    assert app.actions == ["reject"]

    app = opened()
    for name, copy in copies.items():
        app.upload("Filled-in", copy, name)
    assert (app.says("To settle: 0"), app.actions) == (True, ["reject"])


def test_a_deferred_finding_takes_the_pooled_change_and_the_skipped_are_named():
    app = opened()
    study = app.space.study
    study.add(decide(study.review, [A], "defer", note="Ask the nurse."))
    study.add(decide(study.review, [B], "reject"))
    rows = [("question", "cause", "value"), (*A, 0.5), (*B, 0.5)]
    app.go("results").upload("A file of question", as_csv(rows))
    (skipped,) = [table.value for table in app.at.dataframe if "here" in table.value]
    assert skipped["entry"].tolist() == [f"{B[0]} in {B[1]}"]
    assert app.widget("button", "Add the").label == "Add the 1 change"
    decisions = app.press("Add the").space.study.decisions
    assert decisions.changes == {A: 0.5}
    assert "Ask the nurse." in decisions.note_on(A)


def test_one_entry_to_draft_is_in_the_singular():
    app = App().upload("Probbase", "question,c,d\na,?,0.2\nb,0.3,0.4\n")
    app.upload("Interviews", "ID,a,b\n1,y,n\n2,n,y\n").go("probbase")
    assert app.widget("button", "Draft").label == "Draft 1 entry"
