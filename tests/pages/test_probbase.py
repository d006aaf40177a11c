import pytest

import vacore
from pages.visitor import autosave
from pages.visitor.inputs import Inputs
from pages.visitor.record import StudyRecord
from tests.making import EXAMPLE, A
from tests.pages.driving import App
from vacore.curation.decisions import edits

TABLE, DEATHS, TRUTH = (
    (EXAMPLE / f"{name}.csv").read_bytes()
    for name in ("probbase_with_errors", "interviews", "probbase")
)


@pytest.fixture
def local(monkeypatch):
    monkeypatch.setattr(autosave, "is_local", lambda: True)


def view(app, name):
    app.at.session_state["table view"] = name
    return app.finish()


def test_differences_are_taken_over_and_go_into_a_review_only_if_asked():
    app = view(App().upload("Probbase", TABLE).go("probbase"), "Versions")
    assert app.upload("Another version", TRUTH).says("Differences: 25")
    assert app.press("Take over 25").says("No entry or prior differs")
    assert app.press("Undo").press("Take over 25").says("25 entries changed")
    app.go("data").upload("Interviews", DEATHS).go("probbase")
    assert app.says("0 entries changed")
    assert app.press("Bring them over").says("25 entries changed")
    view(view(app, "Heatmap"), "Export").press("Use the edited table")
    assert (
        app.space.probbase.values == vacore.read_probbase(EXAMPLE / "probbase.csv").values
    ).all()
    assert (app.space.study.on_offer, app.actions) == (None, [])


def test_a_table_of_numbers_takes_a_percentage():
    app = App().upload("Probbase", "question,c,d\nx,0.1,0.2\ny,0.3,0.4\n").go("review")
    assert any("without interviews" in link.proto.label for link in app.at.get("page_link"))
    app.go("probbase").set("text_input", "Search", "y d")
    app.widget("number_input", "New value").set_value(33.3)
    assert app.press("Change 1 entry").space.study.decisions.changes == {("y", "d"): 0.333}
    assert app.says("33.3%, and was 40%")


def test_a_draft_is_written_only_when_it_is_taken():
    app = view(App().press("Load the example").go("probbase"), "Fill in")
    app.set("multiselect", "Unknown questions", ["Cough"]).press("Draft 16")
    assert app.says("counted")
    assert app.actions == []
    made = app.press("Take").space.study.decisions.latest.values()
    assert {(d.question, d.note) for d in made} == {("Cough", "Drafted by counting.")}


@pytest.mark.usefixtures("local")
def test_an_edit_keeps_a_review_that_was_saved(example, example_review):
    inputs = Inputs(*example)
    StudyRecord(inputs.key, inputs, example_review).add(edits({A: 0.5}))
    StudyRecord(inputs.key, inputs).add(edits({A: 0.2}))
    saved = vacore.open_project(autosave.path_for(inputs.key))
    assert saved.decisions.changes == {A: 0.2}
    assert len(saved.review.findings) == len(example_review.findings)
