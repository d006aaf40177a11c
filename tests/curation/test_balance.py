from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import accept_all, far_case, run, upload
from vacore.io.probbases.export import probbase_bytes
from vacore.io.tables.writing import csv_bytes
from vacore.model.grades import FIFTEEN

CASE = far_case()


def apart(table):
    """How far InterVA's fractions are from the review's."""
    found = vacore.assign(table, CASE.deaths).iloc[:, 2:].sum().to_numpy()
    return np.abs(found / found.sum() - CASE.review.fractions["in_use"]).sum() / 2


def test_balancing_brings_intervas_fractions_to_the_reviews_by_the_prior_alone():
    accepted = accept_all(CASE.review)
    bare = vacore.corrected(CASE.table, accepted)
    balanced = vacore.corrected(CASE.table, accepted, interviews=CASE.deaths)
    assert apart(balanced) < 0.01 < 0.05 < apart(bare)
    assert (balanced.values == bare.values).all()
    assert (bare.prior == CASE.table.prior).all()
    assert CASE.accuracy(balanced)[0] > CASE.accuracy(CASE.table)[0] + 0.05


def test_a_graded_table_is_balanced_in_grades():
    frame = pd.DataFrame(FIFTEEN.letters(CASE.table.values), *CASE.table.to_frame().axes)
    frame.loc["prior"] = "B"
    graded = vacore.read_probbase(upload(frame.to_csv()))
    balanced = vacore.corrected(graded, accept_all(CASE.review), interviews=CASE.deaths)
    again = vacore.read_probbase(upload(probbase_bytes(balanced, "csv")))
    assert again.scale is FIFTEEN
    assert (again.prior == balanced.prior).all()
    assert apart(again) < 0.05


def test_a_table_with_no_prior_row_says_that_it_cannot_be_balanced():
    bare = replace(CASE.table, prior=None)
    with pytest.warns(UserWarning, match="no prior row"):
        assert vacore.corrected(bare, accept_all(CASE.review), interviews=CASE.deaths).prior is None


def test_the_log_and_report_list_every_balanced_cell_apart(tmp_path):
    vacore.write_probbase(CASE.table, table := tmp_path / "table.csv")
    (deaths := tmp_path / "deaths.csv").write_bytes(csv_bytes(CASE.deaths.to_frame()))
    run("review", "--probbase", table, "--interviews", deaths, "--out", tmp_path)
    command = ["apply", "--probbase", table, "--changes", tmp_path / "changes.csv", "--out"]
    assert "not balanced" in run(*command, tmp_path / "bare.csv").stderr
    assert "is balanced" in run(*command, tmp_path / "fit.csv", "--interviews", deaths).stdout
    bare, fit = (vacore.read_probbase(tmp_path / f"{name}.csv") for name in ("bare", "fit"))
    log = pd.read_csv(tmp_path / "fit-log.csv")
    touched = log[log["decision"] == "balance"]
    assert touched.set_index("cause")["value"].to_dict() == {
        cause: new
        for cause, old, new in zip(fit.causes, bare.prior, fit.prior, strict=True)
        if old != new
    }
    assert len(log) - len(touched) == len(CASE.review.changes)

    project = tmp_path / "decided.vacore"
    vacore.save_project(vacore.Project(CASE.review, accept_all(CASE.review)), project)
    run("report", "--project", project, "--interviews", deaths, "--out", tmp_path / "r")
    assert vacore.read_probbase(tmp_path / "r/probbase.csv").prior == pytest.approx(fit.prior, 0.02)
    report = (tmp_path / "r/report.html").read_text("utf-8")
    assert report.count("The prior row") == len(touched)
