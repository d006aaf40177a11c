"""Workbooks out to experts and back."""

import io

import openpyxl
import pandas as pd
import pytest

import vacore
from tests.making import A, B, C, entry, filled_in, pairs, run, upload
from vacore import Decisions, decide
from vacore.experts.opinions import Opinion, read_workbook, read_workbooks
from vacore.experts.panel import agreement, convene, decisions_of, dispute_table
from vacore.experts.workbook import workbook_bytes
from vacore.model.grades import FIFTEEN

NONE = Decisions()


def returned(review, decisions, name, cells, blind=False):
    book = filled_in(workbook_bytes(review, decisions, blind), cells, name)
    return read_workbook(book, review, decisions)


def test_a_workbook_comes_back_without_overwriting(example_review, decisions):
    assert returned(example_review, decisions, "same.xlsx", {}) == []
    other = ("Confused", "Heart failure")
    cells = {(*C, "decision"): " Accept", (*other, "value"): "b+"}
    panel = convene(example_review, decisions, returned(example_review, decisions, "x.xlsx", cells))
    added = decisions_of(panel.single, example_review)
    assert [(d.entry, d.action, d.value, d.reviewer) for d in added] == [(other, "edit", 0.1, "x")]
    assert [opinion.action for opinion in panel.disputed[C]] == ["reject", "accept"]


def test_a_decision_is_credited_to_whoever_typed_it(example_review):
    earlier = NONE.add(decide(example_review, [A, B], "accept", reviewer="R1"))
    cells = {(*A, "decision"): "reject", (*C, "decision"): "accept"}
    found = returned(example_review, earlier, "R2.xlsx", cells)
    assert {o.finding: o.reviewer for o in found} == {A: "R2", C: "R2"}
    # In a project that lacks them, the rows that R2 left alone are still R1's.
    book = filled_in(workbook_bytes(example_review, earlier), cells | {(*C, "reviewer"): "R3"})
    found = read_workbook(book, example_review, NONE)
    assert {o.finding: o.reviewer for o in found} == {A: "R3", B: "R1", C: "R3"}


def test_one_experts_view_is_no_agreement(example_review):
    grade = str(FIFTEEN.letters(entry(example_review, *A).proposed))
    views = {
        "a.xlsx": {(*A, "decision"): "accept", (*B, "decision"): "reject", (*A, "reviewer"): "R1"},
        "R2.xlsx": {(*A, "value"): grade, (*B, "decision"): "accept", (*C, "decision"): "reject"},
        "R3.xlsx": {(*A, "decision"): "defer", (*C, "decision"): "defer"},
    }
    opinions = [o for view in views.items() for o in returned(example_review, NONE, *view)]
    panel = convene(example_review, NONE, opinions * 2)
    assert {o.finding: o.reviewer for o in panel.agreed} == {A: "R1, R2"}
    assert {o.finding: o.reviewer for o in panel.single} == {C: "R2"}
    assert dispute_table(panel, example_review)["reviewer"].tolist() == ["R1", "R2"]


def test_agreement_is_the_share_and_cohens_kappa(example_review):
    views = {"R1": "aaaaaarrrr", "R2": "aaaaararrr"}  # 0.8 alike, and 0.52 by chance
    opinions = [
        Opinion(finding, {"a": "accept", "r": "reject"}[letter], None, "", name)
        for name, letters in views.items()
        for finding, letter in zip(pairs(example_review.findings), letters, strict=False)
    ]
    found = agreement(example_review, opinions).iloc[0]
    assert [found["findings"], found["share"], found["kappa"]] == pytest.approx(
        [10, 0.8, 0.28 / 0.48]
    )


def test_a_blind_workbook_tells_nothing_and_loads_back(example_review, decisions):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(example_review, decisions, True)))
    header, *rows = book["Entries"].values
    rows = pd.DataFrame(rows, columns=header)
    assert not {"suggested", "evidence", "sent", "status"} & set(header)
    assert rows["decision"].isna().all()
    assert not rows["finding"].str.contains("Suggested|deaths").any()
    assert pairs(rows) != pairs(example_review.findings)
    (opinion,) = returned(example_review, NONE, "R1.xlsx", {(*A, "value"): "5%"}, blind=True)
    assert (opinion.finding, opinion.action, opinion.value) == (A, "edit", 0.05)


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        ({"decision": "perhaps"}, "unknown decision"),
        ({"suggested": "30%"}, "typed over"),
        ({"suggested": 0.3, "decision": "reject"}, "typed over"),
        ({"current": 0.3}, "not the probbase's value"),
        ({"value": "0.3", "decision": "reject"}, "there is a value"),
    ],
)
def test_what_was_typed_is_never_dropped(example_review, cells, told):
    with pytest.raises(vacore.InputError, match=rf"row \d+: .*{told}"):
        returned(example_review, NONE, "x.xlsx", {(*A, name): v for name, v in cells.items()})


def test_a_grade_typed_over_the_suggestion_and_accepted_is_taken(example_review):
    cells = {(*A, "suggested"): "A-", (*A, "decision"): "accept"}
    (opinion,) = returned(example_review, NONE, "x.xlsx", cells)
    assert (opinion.action, opinion.value) == ("edit", 0.2)


def test_a_copied_sheet_a_closing_remark_and_a_second_column(example_review):
    def read(book):
        book.save(out := io.BytesIO())
        return read_workbooks([upload(out.getvalue(), "x.xlsx")], example_review, NONE)[0]

    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(example_review, NONE)))
    assert "no decision" in read(book).summary
    copy = book.copy_worksheet(book["Entries"])
    copy["H2"], copy["A40"] = "reject", "That is all."
    assert "gave 1 decision" in read(book).summary
    book["Entries"]["H3"] = "accept"
    with pytest.raises(vacore.InputError, match="each hold"):
        read(book)
    book.remove(copy)
    book["Entries"]["U1"] = "Decision"
    with pytest.raises(vacore.InputError, match="twice"):
        read(book)


def test_report_counts_the_workbooks_and_keeps_them(example_review, tmp_path):
    vacore.save_project(vacore.Project(example_review), project := tmp_path / "project.vacore")
    books = []
    for name, word in (("workbook.xlsx", "accept"), ("R2.xlsx", "reject")):
        cells = {(*A, "decision"): "accept", (*B, "decision"): word}
        data = filled_in(workbook_bytes(example_review, NONE), cells).data
        (tmp_path / name).write_bytes(data)
        books += ["--workbook", tmp_path / name]
    before = (tmp_path / "workbook.xlsx").read_bytes()
    told = run("report", "--project", project, *books, "--out", tmp_path).stderr
    assert "R2.xlsx gave 2 decisions" in told
    assert "agree on 50% of the 2 findings" in told
    assert set(vacore.open_project(project).decisions.latest) == {A}
    assert len(pd.read_csv(tmp_path / "disagreements.csv")) == 2
    assert (tmp_path / "workbook.xlsx").read_bytes() == before


def test_a_note_on_a_cause_needs_no_decision(example_review):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(example_review, vacore.Decisions())))
    header, first, *_ = book["Causes"].rows
    first[[cell.value for cell in header].index("note")].value = "ask the ward"
    book.save(out := io.BytesIO())
    (read,) = read_workbooks([upload(out.getvalue(), "a.xlsx")], example_review, vacore.Decisions())
    made = vacore.Decisions().add(read.opinions[0].decisions(example_review))
    assert (made.count, [one.note for one in made.notes.values()]) == (0, ["ask the ward"])


def test_a_whole_number_is_a_percentage_and_a_note_alone_decides_nothing(example_review):
    blank, none = workbook_bytes(example_review, Decisions()), Decisions()
    book = filled_in(blank, {(*A, "value"): "30", (*B, "note"): "ask"})
    found = {one.finding: one for one in read_workbook(book, example_review, none)}
    assert (found[A].rate, found[B].action) == (0.3, "note")
    with pytest.raises(vacore.InputError, match="1% or 100%"):
        read_workbook(filled_in(blank, {(*A, "value"): 1}), example_review, none)
    decided = none.add(decide(example_review, [B], "reject"))
    added = decided.add(
        decisions_of(convene(example_review, decided, [found[B]]).single, example_review)
    )
    assert (added.latest[B].action, added.note_on(B)) == ("reject", "ask")
    assert not convene(example_review, added, [found[B]]).single
