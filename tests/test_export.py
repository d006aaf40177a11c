import io
import json
import subprocess
import sys
import time
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

import vacore
from tests.making import (
    NASTY,
    ROOT,
    as_csv,
    flagged,
    rows_of,
    small_world,
    upload,
    who_probbase,
    who_rows,
    with_answers,
)
from vacore import Decisions, Settings, decide
from vacore.io.export import insilico_bytes, probbase_bytes
from vacore.io.lists import read_changes
from vacore.io.writing import csv_bytes
from vacore.model.grades import FIFTEEN
from vacore.report import figures
from vacore.report.project import project_bytes
from vacore.report.workbook import read_workbook, workbook_bytes

A, B, C = ("Skin rash", "Heart failure"), ("Fever", "Heart failure"), ("Very thirsty", "Stroke")


@pytest.mark.parametrize("year", [2012, 2016, 2022])
@pytest.mark.parametrize("form", ["csv", "tsv", "xlsx", "rda"])
def test_only_the_changed_cell_differs(year, form):
    probbase, rows = who_probbase(year), who_rows(year)

    def cells(table):
        return vacore.read_probbase(upload(probbase_bytes(table, form))).layout.cells.tolist()

    assert cells(probbase) == rows
    rows[2][probbase.layout.columns[0]] = "C" if year == 2022 else "B+"
    assert cells(probbase.with_changes({(probbase.questions[0], probbase.causes[0]): 0.11})) == rows


@pytest.mark.parametrize("year", [2012, 2016, 2022])
def test_a_numeric_export_has_no_grade_left_and_assigns_alike(year):
    probbase = who_probbase(year)
    numeric = vacore.read_probbase(upload(probbase_bytes(probbase, "csv", numeric=True)))
    assert numeric.scale is None
    assert (numeric.values == probbase.values).all()
    assert (numeric.prior == probbase.prior).all()
    assert (numeric.pregnancy.values == probbase.pregnancy.values).all()
    assert not set(numeric.layout.cells[1:, probbase.layout.columns[0] - 1 :].ravel()) & set(
        FIFTEEN.grades
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Title;;\r\ncause;x;y\r\na;0,5;0,10\r\nb;1;0\r\n",
            "Title;;\r\ncause;x;y\r\na;0,25;0,10\r\nb;1;0\r\n",
        ),
        ("question,a,b\r\nx,50,10\r\ny,20,30\r\n", "question,a,b\r\nx,25,10\r\ny,20,30\r\n"),
        ("question,a,b\r\nx,50%,10%\r\n", "question,a,b\r\nx,25%,10%\r\n"),
        ("question,a,b\r\nx,A+,0.3\r\ny,B,N\r\n", "question,a,b\r\nx,0.25,0.3\r\ny,0.05,0\r\n"),
    ],
)
def test_plain_tables_keep_their_form(text, expected):
    assert (
        probbase_bytes(
            vacore.read_probbase(upload(text)).with_changes({("x", "a"): 0.25}), "csv"
        ).decode()
        == expected
    )


def test_a_small_probability_never_rounds_to_never():
    assert list(FIFTEEN.letters([0, 4e-6, 0.3, 0.33, 0.89, 0.95])) == [
        "N",
        "E",
        "A-",
        "A",
        "A+",
        "I",
    ]


def test_condprobnum_is_a_named_numeric_matrix():
    probbase = who_probbase(2016)
    matrix = rdata.read_rda(io.BytesIO(insilico_bytes(probbase, "rda")))["CondProbNum"].to_pandas()
    assert (matrix.to_numpy() == probbase.values).all()
    assert (tuple(matrix.index), tuple(matrix.columns)) == (
        probbase.questions,
        probbase.cause_labels,
    )
    assert rows_of(insilico_bytes(probbase, "csv"))[:2] == [
        ["", "HIV/AIDS", "Malaria"],
        ["i019a", "0.5", "0.5"],
    ]


@pytest.fixture
def decisions(example_review):
    steps = [([A, B], "accept"), ([B], "edit", 0.33, "seen often"), ([C], "reject")]
    made = Decisions()
    for step in steps:
        made = made.add(decide(example_review, *step))
    return made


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


def test_a_workbook_comes_back_without_overwriting(example_review, decisions):
    data = workbook_bytes(example_review, decisions)
    unchanged = read_workbook(upload(data), example_review, decisions)
    assert (unchanged.new, unchanged.conflicts) == ([], [])
    book = openpyxl.load_workbook(io.BytesIO(data))
    header, *rows = book["Entries"].rows
    by_entry = {
        (row[-2].value, row[-1].value): dict(zip([c.value for c in header], row, strict=True))
        for row in rows
    }
    other = ("Confused", "Heart failure")
    by_entry[C]["decision"].value = " Accept"
    by_entry[other]["value"].value = "b+"
    book.save(out := io.BytesIO())
    returned = read_workbook(upload(out.getvalue()), example_review, decisions)
    assert [(d.entry, d.action, d.value) for d in returned.new] == [(other, "edit", 0.1)]
    assert [(ours.entry, ours.action, theirs.action) for ours, theirs in returned.conflicts] == [
        (C, "reject", "accept")
    ]
    by_entry[other]["decision"].value = "perhaps"
    book.save(out := io.BytesIO())
    with pytest.raises(vacore.InputError, match=r"row \d+: unknown decision"):
        read_workbook(upload(out.getvalue()), example_review, decisions)


def test_true_corrections_help_and_false_ones_do_not(example, example_review):
    accepted = Decisions().add(decide(example_review, flagged(example_review), "accept"))
    outcome = vacore.assess(example_review, example[1], accepted, reference="reference cause")
    assert outcome.gain.low > 0
    assert (outcome.accuracy["after"] > outcome.accuracy["before"]).all()
    assert (outcome.objectives["after"] < outcome.objectives["before"]).sum() >= 4
    exported = vacore.read_probbase(
        upload(probbase_bytes(vacore.corrected(example[0], accepted), "csv"))
    )
    same = Settings(
        fractions=vacore.CauseFractions(example[0].causes, example_review.fractions["in_use"]),
        blocks=example_review.blocks,
    )
    assert outcome.objectives["after"][3] == pytest.approx(
        vacore.score(exported, example[1], same)["two_way"]
    )
    harmful = Decisions().add(decide(example_review, [("Cough", "Stroke")], "edit", 0.8))
    assert "worse" in vacore.assess(example_review, example[1], harmful).gain.verdict


def test_fitting_noise_shows_no_gain():
    world = small_world()
    deaths = vacore.simulate(world, 300)
    review = vacore.review(
        world.probbase, deaths, Settings(method="imputation", algorithm="naive-bayes")
    )
    moved = review.entries.query("priority > 0.06")
    everything = Decisions().add(
        decide(review, zip(moved["question"], moved["cause"], strict=True), "accept")
    )
    outcome = vacore.assess(review, deaths, everything)
    assert outcome.objectives["after"][1] < outcome.objectives["before"][1]
    assert outcome.gain.low < 0


def test_reference_causes_never_enter_the_review(example, example_review):
    unlabelled = vacore.review(example[0], replace(example[1], extras=None))
    pd.testing.assert_frame_equal(unlabelled.entries, example_review.entries)


def test_a_project_restores_everything_but_the_interviews(example, decisions):
    probbase, interviews = example
    interviews = replace(interviews, ids="secret" + interviews.ids)
    settings = Settings(
        strata="sex",
        grades=2,
        only={"site": ["Town"]},
        fixed={A: 0.1},
        fractions=vacore.CauseFractions(probbase.causes, np.arange(16) + 1),
        blocks=vacore.Blocks(probbase.questions, np.arange(75) % 4),
    )
    review = vacore.review(probbase, interviews, settings)
    data = project_bytes(vacore.Project(review, decisions))
    opened = vacore.open_project(upload(data))
    assert vacore.report_html(opened.review, opened.decisions) == vacore.report_html(
        review, decisions
    )
    for name in ("entries", "strata", "fractions"):
        pd.testing.assert_frame_equal(getattr(opened.review, name), getattr(review, name))
    assert (opened.review.curves == review.curves).all()
    assert opened.decisions == decisions
    pd.testing.assert_frame_equal(
        vacore.review(opened.review.probbase, interviews, opened.review.settings).entries,
        review.entries,
    )
    assert opened.was_made_from(interviews)
    assert not opened.was_made_from(
        with_answers(interviews, Female=np.append(-1, interviews.answers[1:, 0]))
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())
    assert "secret" not in vacore.report_html(review)


def test_format_version_1_still_opens():
    project = vacore.open_project(ROOT / "tests/fixtures/version-1.vacore")
    review = project.review
    assert (review.probbase.layout.cells.tolist(), len(review.entries)) == (who_rows(2016), 14)
    assert (review.settings.algorithm, review.settings.grades, review.settings.strata) == (
        "interva",
        2,
        "site",
    )
    assert (review.account.used, set(review.strata["stratum"])) == (400, {"north", "south"})
    assert [(d.action, d.value, d.note) for d in project.decisions.latest.values()] == [
        ("edit", 0.2, "é =1+1"),
        ("reject", None, ""),
    ]
    assert project.was_made_from(
        vacore.read_interviews(ROOT / "tests/fixtures/version-1-interviews.csv")
    )
    assert (
        rows_of(probbase_bytes(vacore.corrected(review.probbase, project.decisions), "csv"))[6][8]
        == "A-"
    )
    assert "é =1+1" in vacore.report_html(review, project.decisions)


def test_a_later_format_is_refused_by_name():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(
            "project.json", json.dumps({"format": "probbase-review-project", "version": 99})
        )
    with pytest.raises(vacore.InputError, match="Update"):
        vacore.open_project(upload(out.getvalue()))


def test_a_kill_during_a_save_leaves_the_old_file(tmp_path):
    path = tmp_path / "work.vacore"
    path.write_bytes(old := (ROOT / "tests/fixtures/version-1.vacore").read_bytes())
    stalled = (
        "import os, sys, time, vacore; os.fsync = lambda _: time.sleep(99); "
        "vacore.save_project(vacore.Project(vacore.open_project(sys.argv[1]).review), sys.argv[1])"
    )
    with subprocess.Popen([sys.executable, "-c", stalled, path], cwd=ROOT) as saving:
        while not list(tmp_path.glob(".*.part")) and saving.poll() is None:
            time.sleep(0.02)
        saving.kill()
    assert list(tmp_path.glob(".*.part"))
    assert path.read_bytes() == old


def test_text_stays_text():
    world = small_world(12, 3)
    truth = vacore.Probbase([*NASTY, *world.probbase.questions[3:]], NASTY, world.probbase.values)
    deaths = vacore.simulate(replace(world, probbase=truth), 900)
    wrong = truth.with_changes(
        {(name, name): 0.999 if truth.values[i, i] < 0.5 else 0.01 for i, name in enumerate(NASTY)}
    )
    review = vacore.review(
        vacore.read_probbase(upload(as_csv(rows_of(probbase_bytes(wrong, "csv"))))), deaths
    )
    made = Decisions(
        tuple(tuple(decide(review, [(name, name)], "accept", note=name)) for name in NASTY)
    )

    report = vacore.report_html(review, made)
    assert "<b>x" not in report
    assert report.count("&lt;b&gt;x&lt;/b&gt;") >= 3
    for data in (workbook_bytes(review, made), probbase_bytes(review.probbase, "xlsx")):
        cells = [
            cell for row in openpyxl.load_workbook(io.BytesIO(data)).active.rows for cell in row
        ]
        assert set(NASTY) <= {cell.value for cell in cells}
        assert "f" not in {cell.data_type for cell in cells}
    log = csv_bytes(made.log(review.probbase, vacore.corrected(review.probbase, made)))
    for data in (log, csv_bytes(review.entries), csv_bytes(deaths.to_frame())):
        assert not any(cell.startswith("=") for row in rows_of(data) for cell in row)
    assert set(read_changes(upload(log), review.probbase)) == set(made.changes)
    heatmap = figures.change_heatmap(review.probbase, review.entries)
    assert "&lt;b&gt;x&lt;/b&gt;" in heatmap.layout.xaxis.ticktext
    assert "<b>" not in str(heatmap.to_dict())
