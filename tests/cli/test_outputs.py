"""A command writes what the name says, and never over what it was given."""

import shutil

import pandas as pd
import pytest

import vacore
from tests.making import EXAMPLE, A, pairs, run


@pytest.fixture
def both(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE / "probbase_with_errors.csv", "table.csv")
    shutil.copy(EXAMPLE / "known_causes.csv", "known.csv")
    pd.read_csv(EXAMPLE / "interviews.csv").head(800).to_csv("deaths.csv", index=False)
    (tmp_path / "changes.csv").write_text("question,cause,value\nFever,Stroke,0.5\n")
    return ["--probbase", "table.csv", "--interviews", "deaths.csv"]


@pytest.mark.parametrize(
    ("command", "out"),
    [
        ("assign", "deaths.csv"),
        ("assign", "./x/../table.csv"),
        ("assign --algorithm recommended --known-causes known.csv", "known.csv"),
        ("apply --changes changes.csv", "deaths.csv"),
        ("apply --changes changes.csv", "changes.csv"),
        ("simulate -n 5", "deaths.csv"),
        ("pick", "deaths.csv"),
        ("pick", "known.csv"),
    ],
)
def test_no_input_or_filled_list_is_overwritten(both, tmp_path, command, out):
    (tmp_path / "x").mkdir()
    before = (tmp_path / out).read_bytes()
    result = run(*command.split(), *both, "--out", out)
    assert (result.exit_code, "would be lost" in result.stderr) == (2, True)
    assert (tmp_path / out).read_bytes() == before


def test_a_folders_file_gives_way_to_an_input_of_its_name(both, tmp_path):
    before = (tmp_path / "changes.csv").read_bytes()
    assert "changes-2.csv" in run("review", *both, "--hold", "changes.csv", "--out", ".").stdout
    assert (tmp_path / "changes.csv").read_bytes() == before


def test_decisions_move_to_other_deaths_only_when_asked(both, example_review, tmp_path):
    made = vacore.Decisions().add(vacore.decide(example_review, [A], "reject"))
    vacore.save_project(vacore.Project(example_review, made), "project.vacore")
    assert "not carried over" in run("review", *both, "--out", ".").stderr
    assert not vacore.open_project("project.vacore").decisions.steps
    (aside,) = tmp_path.glob("project-*.vacore")
    assert vacore.open_project(aside).decisions == made

    aside.replace("project.vacore")
    for asked in (["--carry-decisions"], []):  # by the second time, they are these deaths' own
        run("review", *both, *asked, "--out", ".")
        project = vacore.open_project("project.vacore")
        assert (project.review.account.used, project.decisions) == (800, made)
    assert A not in pairs(pd.read_csv("changes.csv"))


@pytest.mark.parametrize("command", ["assign", "pick -n 3", "simulate -n 3"])
def test_the_extension_decides_the_format(both, command):
    for name in ("x.csv", "x.xlsx", "x.tsv"):
        run(*command.split(), *both, "--out", name)
    found = (
        pd.read_csv("x.csv"),
        pd.read_excel("x.xlsx", engine="openpyxl"),
        pd.read_csv("x.tsv", sep="\t"),
    )
    assert found[0].shape == found[1].shape == found[2].shape
    assert run(*command.split(), *both, "--out", "x.dta").exit_code == 2


def test_apply_and_report_say_which_known_causes_were_not_used(both, tmp_path):
    known = pd.read_csv("deaths.csv").dropna(subset="reference cause")[["ID", "reference cause"]]
    known.replace("Stroke", "qqq").to_csv("known.csv", index=False)
    told = ["--known-causes", "known.csv", "--known-sample", "random"]
    run("review", *both, "--out", "a")
    applied = run("apply", *both, *told, "--changes", "changes.csv", "--out", "new.csv")
    reported = run("report", "--project", "a/project.vacore", *both[2:], *told, "--out", "b")
    for text in (applied.stderr, reported.stderr):
        assert all(part in text for part in ("deaths matched", "qqq", "no longer a random sample"))
    report = (tmp_path / "b/report.html").read_text("utf-8")
    assert ("no longer a random sample" in report, "qqq" in report) == (True, False)


def test_a_removed_constant_is_a_warning(both):
    result = run("--constant", "far_bayes=1", "review", *both, "--out", "a")
    assert (result.exit_code, result.stderr.count("no longer has the constant")) == (0, 1)


def test_only_does_not_list_a_columns_values(both):
    result = run("review", *both, "--only", "site=Nowhere", "--out", "out")
    assert (result.exit_code, "Highlands" in result.output) == (2, False)


@pytest.mark.parametrize("command", ["review", "report"])
def test_a_damaged_project_is_kept(both, example_review, decisions, tmp_path, command):
    vacore.save_project(vacore.Project(example_review, decisions), whole := tmp_path / "a.vacore")
    (tmp_path / "project.vacore").write_bytes(cut := whole.read_bytes()[:-30])
    given = both if command == "review" else ["--project", whole]
    told = run(command, *given, "--out", ".").stderr
    (aside,) = tmp_path.glob("project-*.vacore")
    assert (aside.read_bytes(), aside.name in told, "cannot be read" in told) == (cut, True, True)
    assert "cannot be read" not in run(command, *given, "--out", ".").stderr


def test_one_of_a_thing_is_in_the_singular(both):
    assert "1 simulated interview to" in run("simulate", *both, "-n", 1, "--out", "x.csv").stdout
    assert "Wrote 1 ID to" in run("pick", *both, "-n", 1, "--out", "y.csv").stdout


def test_a_review_counts_the_rows_that_it_left_out(tmp_path):
    (table := tmp_path / "t.csv").write_text("question,a,b\nfever,0.8,0.1\nrash,0.2,0.6\n")
    (deaths := tmp_path / "d.csv").write_text("ID,fever,rash\n1,y,n\n1,y,n\n2,n,y\n")
    done = run("review", "--probbase", table, "--interviews", deaths, "--out", tmp_path / "out")
    assert "3 rows read, 1 left out" in done.output
