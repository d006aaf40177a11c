"""Decisions are stored once, shared between tabs, and never another site's."""

import pytest

import vacore
from pages.visitor import autosave, resuming
from tests.making import EXAMPLE, ROOT
from tests.pages.driving import App
from vacore.curation.project import project_bytes
from vacore.io.home import home


@pytest.fixture(autouse=True)
def _local(monkeypatch):
    for module in (autosave, resuming):
        monkeypatch.setattr(module, "is_local", lambda: True)


def tab():
    return App().press("Load the example").go("review")


def test_an_event_is_taken_once_even_after_a_restart():
    event = {"client": "browser", "values": {"e0": None}, "action": "reject"}
    tab().event(1, **event).event(1, **event)
    restarted = tab().event(1, **event).event(2, **event | {"values": {"e0": 30}, "action": "edit"})
    assert len(restarted.space.study.decisions.steps) == 1


def test_what_could_not_be_written_is_not_acknowledged():
    app = tab()
    home().write_text("in the way")
    study = app.decide("accept").space.study
    assert (len(study.received), study.stored, bool(study.problem)) == (1, {}, True)
    home().unlink()
    assert app.finish().space.study.stored == study.received
    assert tab().actions == ["accept"]


def test_two_tabs_share_one_history():
    first, second = tab(), tab()
    first.decide("accept")
    second.decide("reject", start=1)
    first.event(type="undo", steps=1, row=f"e{first.space.study.review.findings.index[0]}")
    assert "Another tab" in first.space.study.refusal
    assert first.actions == second.actions == ["accept", "reject"]
    first.event(type="undo", steps=2, row=None)
    assert second.finish().actions == ["accept"]
    assert len(list(home().glob("*.vacore"))) == 1


def test_a_note_on_a_decided_row_is_kept_and_the_decision_stays_its_makers():
    app = tab().event(values={"e5": 0.3}, action="edit", reviewer="R1")
    app.event(type="note", row="e5", note="seen twice", reviewer="R2")
    (made,) = tab().space.study.decisions.latest.values()
    assert (made.value, made.note, made.reviewer) == (0.3, "seen twice", "R1")


def test_resume_counts_rightly_and_names_the_files():
    app = App().press("Load the example").press("Use the example's 100").go("review")
    app.decide("accept", 3).decide("reject")
    (home() / "old.vacore").write_bytes((ROOT / "tests/fixtures/version-2.vacore").read_bytes())
    old, new = autosave.saved_work()
    assert ": 2 decisions" in old.description
    assert ": 3 decisions" in new.description
    assert new.needs == "example interviews.csv and example known_causes.csv"
    assert App().press("Resume").space.study.decisions.count == 2
    assert len(autosave.saved_work()) == 2


def test_starting_afresh_sets_the_decisions_aside():
    tab().decide("accept", 2)
    space = tab().space
    assert space.study.picked_up == 2
    space.start_afresh()
    assert tab().actions == []
    assert App().press("Resume").actions == ["accept"] * 2


def test_another_sites_project_does_not_take_these_decisions(example):
    app = tab().decide("accept")
    other = vacore.review(example[0], example[1].subset(slice(900)))
    app.go("data").upload("Project file", project_bytes(vacore.Project(other)))
    assert app.actions == []
    assert tab().actions == ["accept"]


def test_decisions_stay_with_their_deaths_unless_brought_over():
    lines = (EXAMPLE / "interviews.csv").read_text().splitlines()
    site_a, site_b = "\n".join(lines[:2000]), "\n".join([lines[0], *lines[2000:]])

    def at(app, site):
        return app.go("data").upload("Interviews", site).go("review")

    at(tab(), site_b).decide("reject")
    app = at(tab(), site_a).decide("accept", 3)
    assert at(app, site_b).actions == at(tab(), site_b).actions == ["reject"]
    assert at(app, site_a).actions == ["accept"] * 3
    assert at(app, "\n".join(lines[:300])).actions == []
    assert app.press("Bring them over").show("Desk").actions == ["accept"] * 3
    assert len(app.space.study.contents[1]["rows"]) >= 3


def test_two_tabs_that_decide_one_row_differently_are_both_told():
    one, other = tab(), tab()
    row = f"e{one.space.study.review.findings.index[0]}"
    one.event(values={row: None}, action="reject", seen={row: None})
    other.event(values={row: 0.4}, action="edit", seen={row: None})
    assert other.says("In force: Edited, to A (50%). Replaced: Rejected.")
    assert one.finish().says("Decided twice")
    assert one.press("Take the replaced one").actions == ["reject"]
    assert not other.finish().says("Decided twice")
    other.event(values={row: None}, action="defer", seen={row: ["reject", None]})
    assert not other.says("Decided twice")
