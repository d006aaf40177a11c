import io
import json
import subprocess
import sys
import time
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import (
    ROOT,
    A,
    far_case,
    pairs,
    reopened,
    rows_of,
    run,
    upload,
    who_rows,
    with_answers,
)
from vacore import Settings
from vacore.curation.project import project_bytes
from vacore.experts.opinions import read_workbook
from vacore.experts.workbook import workbook_bytes
from vacore.io.probbases.export import probbase_bytes
from vacore.report import desk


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
    same = ["question", "cause", "current", "level", "proposed", "strength"]
    pd.testing.assert_frame_equal(opened.review.findings[same], review.findings[same])
    assert len(opened.review.strata) == len(review.strata)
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


def test_format_version_1_is_whole_after_saving_it_again():
    old = vacore.open_project(ROOT / "tests/fixtures/version-1.vacore")
    new = vacore.open_project(upload(project_bytes(old)))
    assert new.decisions == old.decisions
    assert {decision.reviewer for decision in new.decisions.latest.values()} == {""}
    assert [f.name for f in new.review.faults] == [f.name for f in old.review.faults]
    assert new.review.warnings == old.review.warnings
    with zipfile.ZipFile(ROOT / "tests/fixtures/version-1.vacore") as archive:
        saved = pd.read_parquet(io.BytesIO(archive.read("entries.parquet")))
        assert list(new.review.warnings) == json.loads(archive.read("project.json"))["warnings"]
    pd.testing.assert_frame_equal(old.review.entries[saved.columns], saved)
    same = ["question", "cause", "current", "status", "reason"]
    pd.testing.assert_frame_equal(new.review.entries.loc[saved.index, same], saved[same])
    rows = desk.listed(new.review, desk.Scope("all"), new.decisions)
    assert len(desk.contents(new.review, rows, [], new.decisions)["rows"]) == 14


def test_format_version_2_opens():
    project = vacore.open_project(ROOT / "tests/fixtures/version-2.vacore")
    review, made = project.review, list(project.decisions.latest.values())
    assert (review.known_deaths, review.settings.known_sample, review.settings.hiv) == (
        60,
        "random",
        "l",
    )
    assert review.settings.cause_groups == {"either": ("c0", "c1")}
    assert {(d.question, d.whole, d.reviewer) for d in made} == {
        ("q0", True, "R1"),
        ("q1", False, ""),
    }
    assert list(review.questions["question"]) == ["q0"]
    assert project.was_made_from(
        vacore.read_interviews(ROOT / "tests/fixtures/version-2-interviews.csv")
    )
    assert "whole question" in vacore.report_html(review, project.decisions)
    assert desk.statuses(review, project.decisions)["q0"]["reviewer"] == "R1"
    assert project.decisions.count == 2
    assert reopened(review, project.decisions).decisions == project.decisions
    changed = vacore.corrected(review.probbase, project.decisions).values != review.probbase.values
    assert changed.sum() == len(project.decisions.changes)
    assert (
        read_workbook(
            upload(workbook_bytes(review, project.decisions), "x.xlsx"), review, project.decisions
        )
        == []
    )


def test_format_version_3_opens():
    project = vacore.open_project(ROOT / "tests/fixtures/version-3.vacore")
    review, (made,) = project.review, project.decisions.latest.values()
    assert (review.has_levels, review.account.used, review.settings.algorithm) == (
        True,
        600,
        "insilico",
    )
    assert list(review.levels["question"]) == ["q0"]
    assert [made.entry] == pairs(review.findings) == [("q1", "c0")]
    assert (made.action, made.reviewer, made.evidence["finding"]) == ("accept", "R1", True)


def test_known_causes_are_never_saved():
    case = far_case()
    deaths = replace(case.deaths, ids="secret" + case.deaths.ids)
    known = vacore.KnownCauses(deaths.ids[:100], case.causes[:100], "coded.csv")
    review = vacore.review(case.table, deaths, Settings(known_causes=known))
    data = project_bytes(vacore.Project(review))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(b"secret" in archive.read(name) for name in archive.namelist())
    assert "secret" not in vacore.report_html(review) + repr(review.settings)
    opened = vacore.open_project(upload(data)).review
    assert opened.known_deaths == 100
    with pytest.raises(vacore.InputError, match=r"coded\.csv.*again"):
        vacore.review(case.table, deaths, opened.settings)


def test_format_version_4_opens():
    project = vacore.open_project(ROOT / "tests/fixtures/version-4.vacore")
    assert project.review.settings.known_source == "interview"
    assert [made.rate for made in project.decisions.latest.values()] == [0.6]
    assert project.decisions.causes("dismiss") == ["c1"]
    assert "These are other deaths, by R1" in vacore.report_html(project.review, project.decisions)


def test_an_older_project_is_called_unsafe_until_it_is_saved_again(tmp_path):
    told = run("report", "--project", ROOT / "tests/fixtures/version-3.vacore", "--out", tmp_path)
    assert "unsafe to send" in told.stderr
    assert vacore.open_project(tmp_path / "project.vacore").warnings == ()
