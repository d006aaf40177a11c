import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

import vacore
from tests.making import EXAMPLE, ROOT, as_csv, rows_of, run, who_rows

TRUTH, FLAWED, DEATHS = (
    EXAMPLE / f"{name}.csv" for name in ("probbase", "probbase_with_errors", "interviews")
)
BOTH = ["--probbase", FLAWED, "--interviews", DEATHS]


def test_review_then_report(tmp_path, example_review):
    assert "24 findings" in run("review", *BOTH, "--out", tmp_path / "a").stdout
    entries = pd.read_csv(tmp_path / "a/entries.csv")
    columns = ["question", "cause", "current", "suggested", "low", "high", "priority", "status"]
    pd.testing.assert_frame_equal(
        entries[columns], example_review.entries[columns].reset_index(drop=True)
    )
    assert "Had been told of cancer" in (tmp_path / "a/report.html").read_text()

    (filled := tmp_path / "filled.csv").write_text(
        "question,cause,decision\nFever,Heart failure,accept\n"
    )
    result = run(
        "report",
        "--project",
        tmp_path / "a/project.vacore",
        "--workbook",
        filled,
        "--interviews",
        DEATHS,
        "--out",
        tmp_path / "b",
    )
    assert "another top cause" in result.stdout
    assert "help" not in result.stdout.partition("\n")[2]
    assert (
        vacore.read_probbase(tmp_path / "b/probbase.csv").to_frame().loc["Fever", "Heart failure"]
        == 0.1
    )
    run(
        "apply",
        "--probbase",
        FLAWED,
        "--changes",
        tmp_path / "b/changes.csv",
        "--out",
        tmp_path / "again.csv",
    )
    assert (tmp_path / "again.csv").read_bytes() == (tmp_path / "b/probbase.csv").read_bytes()


def test_options_reach_the_settings(tmp_path):
    options = (
        "--method two-way --algorithm interva --strata sex --grades 3 --gaps no --only site=Town "
        "--only site=Coast --without-cause Malaria --trust Fever"
    )
    files = ["--csmf", EXAMPLE / "csmf.csv", "--blocks", EXAMPLE / "topics.csv"]
    assert run("review", *BOTH, *options.split(), *files, "--out", tmp_path).exit_code == 0
    used = vacore.open_project(tmp_path / "project.vacore").review.settings
    assert (used.method, used.algorithm, used.strata, used.grades, used.gaps) == (
        "two-way",
        "interva",
        "sex",
        3,
        "no",
    )
    assert (used.only, used.without_causes, used.trusted) == (
        {"site": ("Town", "Coast")},
        ("Malaria",),
        ("Fever",),
    )
    assert (used.fractions.name, used.blocks.name) == ("csmf.csv", "topics.csv")
    assert set(pd.read_csv(tmp_path / "left_out.csv")["reason"]) == {
        "not in the chosen site groups"
    }


def test_score_and_compare(tmp_path, example):
    assert json.loads(run("score", *BOTH, "--json").stdout) == pytest.approx(vacore.score(*example))
    result = run(
        "compare", *BOTH, "--against", TRUTH, "--resamples", 20, "--copies", 2, "--out", tmp_path
    )
    assert "'probbase.csv' fits better" in result.stdout
    assert len(pd.read_csv(tmp_path / "differences.csv")) == 25


def test_recover(tmp_path):
    (marked := tmp_path / "marked.csv").write_text(
        TRUTH.read_text().replace("Night sweats,A+", "Night sweats,?")
    )
    assert (
        "1 counted"
        in run("recover", "--probbase", marked, "--interviews", DEATHS, "--out", tmp_path).stdout
    )
    assert rows_of((tmp_path / "probbase.csv").read_bytes()) == rows_of(TRUTH.read_bytes())


@pytest.mark.parametrize("algorithm", ["interva", "weighted"])
def test_simulate_then_assign(tmp_path, algorithm):
    drawn, out = tmp_path / "drawn.csv", tmp_path / "causes.csv"
    run(
        "simulate",
        "--probbase",
        TRUTH,
        "--interviews",
        DEATHS,
        "-n",
        300,
        "--true-causes",
        "--out",
        drawn,
    )
    run(
        "assign", "--probbase", TRUTH, "--interviews", drawn, "--algorithm", algorithm, "--out", out
    )
    assert (
        pd.read_csv(out).iloc[:, 2:].idxmax(axis=1) == pd.read_csv(drawn)["true_cause"]
    ).mean() > 0.7


def test_experiment(tmp_path):
    options = "--study search --objective two-way -n 300 --replicates 2 --block-independence both"
    run("experiment", "--probbase", TRUTH, *options.split(), "--out", tmp_path)
    summary = pd.read_csv(tmp_path / "summary.csv").query(
        "objective == 'two-way' and measure == 'AUROC'"
    )
    assert summary["replicates"].tolist() == [2, 2]
    assert (summary["mean"] > 0.6).all()


def test_apply_with_no_changes_and_check(tmp_path):
    (table := tmp_path / "who.csv").write_bytes(as_csv(who_rows(2022)).encode())
    (changes := tmp_path / "changes.csv").write_text("question,cause,value\n")
    run("apply", "--probbase", table, "--changes", changes, "--out", tmp_path / "out.csv")
    assert rows_of((tmp_path / "out.csv").read_bytes()) == who_rows(2022)
    assert "never for every cause: i446o" in run("check", "--probbase", table).stdout


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_stops_cleanly(tmp_path):
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "vacore",
        "review",
        *BOTH,
        "--algorithm",
        "oracle",
        "--method",
        "imputation",
        "--out",
        tmp_path / "out",
    ]

    def interruptible():  # a test run in the background inherits an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=terminal, cwd=ROOT, preexec_fn=interruptible) as process:
        os.close(terminal)
        shown = b""
        while b"Searching entry" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"Stopped." not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert not (tmp_path / "out").exists()
