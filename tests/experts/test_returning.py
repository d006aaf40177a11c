"""Whose a returned workbook is, which study it is for, and what stays settled."""

import io
from dataclasses import replace

import openpyxl
import pytest

import vacore
from tests.making import A, B, C, filled_in, reopened, run, upload
from vacore import Decisions, decide
from vacore.experts import panel
from vacore.experts.opinions import Opinion, read_workbook, read_workbooks
from vacore.experts.workbook import workbook_bytes
from vacore.io.lists import ITS_DEATHS, read_cause_actions
from vacore.io.tables.writing import csv_bytes
from vacore.report.wording import decision_in_words

NONE = Decisions()


def elsewhere(review):
    return replace(review, answers_digest="other answers", interviews_digest="other deaths")


def typed(data, **sheets):
    """With cells typed in by sheet, and by (row, heading). The first row under the header is 2."""
    book = openpyxl.load_workbook(io.BytesIO(data))
    for title, cells in sheets.items():
        header = [cell.value for cell in book[title][1]]
        for (row, name), value in cells.items():
            book[title].cell(row, header.index(name) + 1).value = value
    book.save(out := io.BytesIO())
    return upload(out.getvalue(), "x.xlsx")


@pytest.mark.parametrize("blind", [False, True])
def test_a_workbook_knows_its_study(example_review, blind):
    review, settings = example_review, example_review.settings
    book = filled_in(workbook_bytes(review, NONE, blind), {(*A, "decision"): "reject"})

    def is_foreign(study):
        return read_workbooks([book], study, NONE)[0].is_foreign

    assert is_foreign(elsewhere(review))
    assert is_foreign(replace(review, settings=replace(settings, only={"sex": ["male"]})))
    values = review.probbase.values.copy()
    values[review.probbase.locate([("Cough", "Stroke")])] += 0.01
    assert is_foreign(replace(review, probbase=replace(review.probbase, values=values)))
    assert not is_foreign(reopened(review).review)
    assert not is_foreign(replace(review, settings=replace(settings, threshold=0.2)))
    assert not is_foreign(replace(review, interviews_digest="with one more column kept"))
    assert not is_foreign(replace(review, answers_digest=""))  # as an early project has it


def test_an_unstamped_workbook_loads_with_a_warning_if_its_figures_differ(example_review):
    rows = range(2, len(example_review.findings) + 2)
    data = workbook_bytes(example_review, NONE)
    old = {(row, "study"): None for row in rows} | {(2, "decision"): "reject"}
    causes = {(row, "study"): None for row in rows}
    (book,) = read_workbooks([typed(data, Entries=old, Causes=causes)], example_review, NONE)
    assert (len(book.opinions), book.is_foreign, book.warning) == (1, False, "")
    assert "does not say which study" in book.summary
    old |= {(row, "seen"): 0.999 for row in rows}
    (book,) = read_workbooks([typed(data, Entries=old, Causes=causes)], example_review, NONE)
    assert (len(book.opinions), book.is_foreign) == (1, False)
    assert "other deaths" in book.warning


def test_report_refuses_another_studys_workbook_unless_asked(example_review, tmp_path):
    vacore.save_project(vacore.Project(example_review), project := tmp_path / "here.vacore")
    data = workbook_bytes(elsewhere(example_review), NONE)
    (book := tmp_path / "R1.xlsx").write_bytes(filled_in(data, {(*A, "decision"): "reject"}).data)
    command = ["report", "--project", project, "--workbook", book, "--out", tmp_path / "out"]
    refused = run(*command)
    assert (refused.exit_code, "--carry-decisions" in refused.stderr) == (2, True)
    assert not (tmp_path / "out").exists()
    assert "another study" in run(*command, "--carry-decisions").stderr
    assert set(vacore.open_project(tmp_path / "out/project.vacore").decisions.latest) == {A}


@pytest.mark.parametrize("sheet", ["Entries", "Causes"])
@pytest.mark.parametrize("row", [2, 4])
@pytest.mark.parametrize("entries", [{}, {(2, "decision"): "reject", (3, "decision"): "accept"}])
def test_a_name_given_once_holds_for_the_whole_workbook(example_review, sheet, row, entries):
    cells = {"Entries": dict(entries), "Causes": {(at, "decision"): "keep" for at in (2, 3)}}
    cells[sheet][row, "reviewer"] = "R1"
    book = typed(workbook_bytes(example_review, NONE), **cells)
    names = [opinion.reviewer for opinion in read_workbook(book, example_review, NONE)]
    assert names == ["R1"] * (2 + len(entries))


def test_a_blind_workbook_keeps_its_name_once_the_named_row_is_added(example_review):
    cells = {(*A, "decision"): "reject", (*A, "reviewer"): "R1", (*B, "decision"): "reject"}
    book = filled_in(workbook_bytes(example_review, NONE, blind=True), cells)
    added = NONE.add(decide(example_review, [A], "reject", reviewer="R1"))
    assert {o.reviewer for o in read_workbook(book, example_review, added)} == {"R1"}


def test_a_dispute_shows_the_rate_that_was_typed(example_review):
    book = filled_in(workbook_bytes(example_review, NONE), {(*A, "value"): "32.5%"})
    (opinion,) = read_workbook(book, example_review, NONE)
    assert "32.5% here" in panel.in_words(opinion, example_review)


@pytest.mark.parametrize("taken", [0, 1, 2])
def test_a_dispute_stays_settled_until_undone_or_someone_else_differs(example_review, taken):
    review = example_review
    before = NONE.add(decide(review, [A], "accept"))
    views = [Opinion(A, "reject", None, "", "R1"), Opinion(A, "edit", 0.999, "Always.", "R2")]
    shown = panel.convene(review, before, views).disputed[A]
    after = before.add(panel.settle(review, before, shown, taken))
    after = reopened(review, after).decisions
    made = after.latest[A]
    assert (made.action, made.reviewer) == [("accept", ""), ("reject", "R1"), ("edit", "R2")][taken]
    for again in (views, views[::-1], views[:1], [*views, replace(shown[taken], reviewer="R3")]):
        found = panel.convene(review, after, again)
        assert (found.disputed, found.single, found.agreed, found.settled) == ({}, [], [], 1)
    assert A in panel.convene(review, after.undo(), views).disputed
    late = replace(views[taken == 1], reviewer="R3")
    assert A in panel.convene(review, after, [*views, late]).disputed


@pytest.fixture
def noted():
    notes = {A: "Ask the nurse.", ("Cough", "Stroke"): "Odd <b>.", (ITS_DEATHS, C[1]): "Too many?"}
    decisions = NONE
    for entry, note in notes.items():
        decisions = decisions.noted(entry, note, "R0")
    return decisions


def test_notes_show_in_a_workbook_and_decide_nothing(example_review, noted):
    def texts(data):
        book = openpyxl.load_workbook(io.BytesIO(data))
        return {cell for sheet in book for row in sheet.values for cell in row}

    data = workbook_bytes(example_review, noted)
    written = {f"R0: {made.note}" for made in noted.notes.values()}
    assert written <= texts(data)
    assert not written & texts(workbook_bytes(example_review, noted, blind=True))
    for decisions in (noted, NONE):
        book = filled_in(data, {(*A, "reviewer"): "R1"})
        assert read_workbook(book, example_review, decisions) == []
    book = filled_in(data, {(*A, "decision"): "reject", (*A, "note"): "It is right."})
    found = panel.convene(example_review, noted, read_workbook(book, example_review, noted))
    after = noted.add(panel.decisions_of(found.single, example_review))
    assert after.note_on(A) == "It is right. Earlier note: R0: Ask the nurse."


def test_notes_have_words_in_the_report_and_the_log(example_review, noted):
    table, page = example_review.probbase, vacore.report_html(example_review, noted)
    for text in ("Notes with no decision", "Ask the nurse.", "Odd &lt;b&gt;.", "Too many?"):
        assert text in page
    assert {decision_in_words(made, table) for made in noted.notes.values()} == {"Noted, by R0"}
    # As from a tab that had not seen the decision.
    both = NONE.add(vacore.decide_cause(example_review, C[1], "dismiss")).joined(noted)
    log = both.log(table, table)
    assert log["decision"].tolist() == ["dismiss", "note", "note", "note"]
    assert read_cause_actions(upload(csv_bytes(log))) == {C[1]: "dismiss"}
