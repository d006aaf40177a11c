"""Each file holds what its readers may see, and nothing else."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vacore
from tests.making import ROOT, far_case, graded, reopened, run, small_world, upload
from vacore.curation.decisions import accepting
from vacore.curation.disclosure import public_view
from vacore.curation.project import project_bytes
from vacore.experts.workbook import workbook_bytes
from vacore.findings.cards import card, causes_with_findings
from vacore.pooling.summary import summary_bytes
from vacore.report.bundle import bundle

WORLD = small_world(40, 4)
TABLE = WORLD.probbase.with_changes({("q0", "c0"): 0.99, ("q1", "c1"): 0.99})
DEATHS = replace(vacore.simulate(WORLD, 300), extras=None)
TRUE = vacore.simulate(WORLD, 300).extras["true_cause"].to_numpy(object)
MARK = "zqx"


def marked(seed, known, strata):
    """The same deaths, with columns, names and choices that all carry the mark."""
    rng = np.random.default_rng(seed)
    wards = rng.choice([f"{MARK} north", f"{MARK} south"], 300).astype(object)
    wards[: seed % 4] = f"{MARK} tiny"
    causes = np.where(rng.permutation(300) < known, TRUE, "")
    causes[:2] = f"shot by {MARK}", f"{MARK} unheard of"
    extras = pd.DataFrame({f"{MARK} ward": wards, f"{MARK} cause": causes})
    chosen = vacore.Settings(
        strata=f"{MARK} ward" if strata else None,
        by=[f"{MARK} ward"],
        known_causes=f"{MARK} cause",
        known_sample=rng.choice(["random", "selected"]),
        cause_groups={f"shot by {MARK}": [TRUE[0]]},
        fixed={("q5", "c2"): 0.3},
    )
    return replace(DEATHS, extras=extras), chosen


def sheets(data):
    read = pd.read_excel(io.BytesIO(data), None, engine="openpyxl")
    return "".join(s.drop(columns="study", errors="ignore").to_csv() for s in read.values())


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([0, 10, 150]), st.booleans())
def test_a_summary_is_the_same_whatever_else_was_given(seed, known, strata):
    plain = vacore.summarise(TABLE, DEATHS, "Here")
    deaths, chosen = marked(seed, known, strata)
    other = vacore.summarise(TABLE, replace(deaths, name=f"{MARK}.csv"), "Here", chosen)
    assert summary_bytes(other) == summary_bytes(plain)
    assert len(plain.entries) > 100


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from([10, 150]), st.booleans())
def test_marked_words_reach_no_report_workbook_or_log(seed, known, strata):
    deaths, chosen = marked(seed, known, strata)
    groups = deaths.extras[f"{MARK} ward"].unique().tolist()
    review = vacore.review(TABLE, deaths, replace(chosen, only={f"{MARK} ward": groups}))
    decisions = accepting(review)
    outcome = vacore.assess(review, deaths, decisions)
    assert MARK in str([review.notes, review.settings, outcome.readings])
    data = bundle(review, decisions, outcome.export, outcome, deaths, None)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        texts = [archive.read(n).decode() for n in ("report.html", "changes.csv", "README.txt")]
    assert "Do not pass it on" in " ".join(texts[2].split())
    texts += [sheets(workbook_bytes(review, decisions, blind)) for blind in (False, True)]
    assert not [text for text in texts if MARK in text]


def test_they_hold_nothing_that_the_public_view_lacks():
    case = far_case()
    review = vacore.review(case.table, case.deaths, case.told(slice(600)))
    view = public_view(review)
    made, again = accepting(review, 30), accepting(view, 30)
    assert vacore.report_html(review, made) == vacore.report_html(view, again)
    assert sheets(workbook_bytes(review, made)) == sheets(workbook_bytes(view, again))
    assert made.log(case.table, case.table).equals(again.log(case.table, case.table))


def test_the_view_has_whole_percentages_of_twenty_deaths_or_more():
    case = far_case()
    review = vacore.review(case.table, case.deaths.subset(slice(700)), case.told(slice(250)))
    exact, view = review.entries.sort_index(), public_view(review)
    shown = view.entries.sort_index()
    told, percent = shown["yes"].notna(), 100 * shown["yes"] / shown["answered"]
    assert 0.2 < told.mean() < 0.95
    assert exact.loc[told, "deaths"].min() >= 20
    assert np.allclose(percent[told], (100 * exact["yes"] / exact["answered"])[told].round())
    assert not (shown[["deaths", "answered", "known_answered"]].fillna(0) % 5).any(axis=None)
    assert exact.loc[shown["known_yes"].notna(), "known_answered"].min() >= 20
    assert (review.fractions["counted"] * 250)[view.fractions["counted"].notna()].min() >= 20
    assert list(view.findings.index) == [at for at in review.findings.index if told[at]]
    assert view.withheld == len(review.findings) - len(view.findings)


def test_two_known_causes_cannot_be_read_from_present():
    table = far_case().table
    review = vacore.review(table, far_case().deaths.subset(slice(400)), far_case().told(slice(400)))
    small = review.fractions.query("present and in_use * 400 < 20").index
    assert len(small)
    assert not public_view(review).fractions.loc[small, "present"].any()


@pytest.mark.parametrize("rare", [1, 0])
def test_an_answer_that_four_gave_is_left_out(rare):
    answers = DEATHS.answers.copy()
    answers[:, 7] = np.where(np.arange(300) < 4, rare, 1 - rare)
    table = TABLE.with_changes({("q7", cause): 0.98 - 0.96 * rare for cause in TABLE.causes})
    deaths = replace(DEATHS, answers=answers)
    assert vacore.review(table, deaths).table.reviewed[7].all()
    assert "q7" not in set(vacore.summarise(table, deaths, "Here").entries["question"])


def test_an_old_decisions_exact_evidence_is_rounded_in_the_log():
    old = vacore.open_project(ROOT / "tests/fixtures/version-3.vacore")
    assert any(made.evidence["deaths"] % 5 for made in old.decisions.latest.values())
    log = old.decisions.log(old.review.probbase, old.review.probbase)
    assert not (log[["deaths", "yes"]].fillna(0) % 5).any(axis=None)
    rates = log[["suggested", "low", "high", "level"]].astype(float)
    assert rates.notna().any(axis=None)
    assert rates.equals(rates.round(2))


def test_faults_name_no_answer_of_a_few_deaths(example):
    probbase, deaths = example
    answers, (question,) = deaths.answers.copy(), [q for q in deaths.questions if "regnan" in q][:1]
    answers[np.flatnonzero(answers[:, 0] == 0)[0], deaths.questions.index(question)] = 1
    review = vacore.review(probbase, replace(deaths, answers=answers))
    assert question in [fault.name for fault in review.faults]
    assert question not in [fault.name for fault in public_view(review).faults]


def test_a_card_reads_the_same_after_resuming():
    review = far_case().review
    for cause in causes_with_findings(review):
        assert card(reopened(review).review, cause).words == card(review, cause).words


def test_a_project_says_that_it_is_private_and_has_no_single_death():
    deaths, chosen = marked(1, 150, True)
    data = project_bytes(vacore.Project(vacore.review(TABLE, deaths, chosen)))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert b"Do not pass it on" in archive.read("PRIVATE.txt")
    saved = vacore.open_project(upload(data))
    assert set(saved.review.strata["stratum"]) == {f"{MARK} north", f"{MARK} south"}
    assert saved.warnings == ()


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_an_older_project_is_called_unsafe_to_send_and_saves_again_whole(version):
    old = vacore.open_project(ROOT / f"tests/fixtures/version-{version}.vacore")
    (warning,) = old.warnings
    assert "unsafe to send" in warning
    new = vacore.open_project(upload(project_bytes(old)))
    assert new.decisions == old.decisions
    pd.testing.assert_frame_equal(new.review.entries, old.review.entries)
    assert re.search(r"<h2>Findings", vacore.report_html(new.review, new.decisions))


@pytest.mark.parametrize("table", [TABLE, graded(TABLE)])
def test_a_summary_opens_as_it_was_saved(table):
    names = ["=1+1", "-x", *table.cause_labels[2:]]
    made = vacore.summarise(replace(table, cause_labels=names), DEATHS, " São\nTomé ")
    opened = vacore.open_summary(upload(summary_bytes(made)))
    assert (opened.site, opened.members()) == ("São Tomé", made.members())
    assert (opened.probbase.values == table.values).all()
    assert list(opened.probbase.cause_labels) == names
    assert b"\n=1" not in made.members()["causes.csv"].replace(b",", b"\n")


@pytest.mark.parametrize(
    ("member", "old", "new"),
    [
        ("summary.json", b'"version": 1', b'"version": 2'),
        ("summary.json", b'"deaths": 300', b'"deaths": 0'),
        ("entries.csv", b"\nq2,c0,", b"\nq2,c0,-"),
        ("entries.csv", b"seen", b"sen"),
        ("causes.csv", b"\nc1,", b"\nc9,"),
    ],
)
def test_a_changed_summary_is_refused_by_name(member, old, new):
    members, out = vacore.summarise(TABLE, DEATHS, "Here").members(), io.BytesIO()
    assert old in members[member]
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in (members | {member: members[member].replace(old, new)}).items():
            archive.writestr(name, data)
    with pytest.raises(vacore.InputError, match=r"sent\.zip"):
        vacore.open_summary(upload(out.getvalue(), "sent.zip"))


def test_the_commands_send_and_pool_summaries(tmp_path):
    vacore.write_probbase(TABLE, table := tmp_path / "table.csv")
    for seed, count in enumerate((900, 900, 99)):
        frame = vacore.simulate(WORLD, count, seed=seed).to_frame()
        frame.to_csv(deaths := tmp_path / f"{seed}.csv", index=False)
        files = ("--probbase", table, "--interviews", deaths)
        done = run("summary", *files, "--site", f"Site {seed}", "--out", tmp_path / f"{seed}.zip")
    assert (done.exit_code, "needs 100 deaths" in done.stderr) == (2, True)
    assert "as confidential" in run("review", *files, "--out", tmp_path / "small").stdout
    sent = ("--summary", tmp_path / "0.zip", "--summary", tmp_path / "1.zip")
    done = run("pool", *sent, "--out", tmp_path / "pooled")
    assert ("Site 0 900; Site 1 900" in done.stderr, "enough" in done.stderr) == (True, False)
    assert list(pd.read_csv(tmp_path / "pooled/changes.csv")["question"]) in (
        ["q0", "q1"],
        ["q1", "q0"],
    )
    done = run("pool", *sent, "--project", tmp_path / "small/project.vacore", "--out", tmp_path)
    assert "A summary would have been enough" in done.stderr


def test_a_summary_and_the_project_of_its_deaths_do_not_count_twice():
    summary = vacore.summarise(TABLE, DEATHS, "Here")
    for other in (replace(summary, site="There"), reopened(vacore.review(TABLE, DEATHS))):
        with pytest.raises(vacore.InputError, match="same deaths"):
            vacore.pool([summary, other])


def test_a_fault_of_many_deaths_is_named_even_if_nothing_is_set_aside(example):
    probbase, deaths = example
    review = vacore.review(probbase, deaths.subset(np.r_[:600, :20]), vacore.Settings(screen=False))
    assert review.faults
    assert not any(fault.set_aside for fault in review.faults)
    assert "identical answers" in [fault.kind for fault in public_view(review).faults]


def test_a_project_keeps_the_curve_of_every_finding_and_flag():
    review = far_case().review
    for kept in (review.table.finding, review.table.flagged):
        np.testing.assert_array_equal(reopened(review).review.curves[kept], review.curves[kept])
