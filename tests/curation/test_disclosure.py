"""Nothing that is passed on gives a few deaths away, by itself or by subtraction."""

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
from tests.making import ROOT, far_case, reopened, small_world, upload
from vacore.curation.decisions import accepting
from vacore.curation.project import project_bytes
from vacore.experts.workbook import workbook_bytes

WORLD = small_world(40, 4)


def study(seed, few, known_share):
    """Some large strata and the stratum 'Tiny', whose deaths are the first and are known."""
    rng = np.random.default_rng(seed)
    deaths = vacore.simulate(WORLD, int(rng.integers(150, 400)), seed=seed)
    sites = rng.choice(["North", "South", "East"][: rng.integers(1, 4)], len(deaths)).astype(object)
    sites[:few] = "Tiny"
    causes = deaths.extras["true_cause"].to_numpy(object)
    told = (rng.random(len(deaths)) < known_share) | (sites == "Tiny")
    deaths = replace(
        deaths, extras=pd.DataFrame({"site": sites, "known": np.where(told, causes, "")})
    )
    chosen = vacore.Settings(strata="site", known_causes="known", known_sample="random")
    return vacore.review(WORLD.probbase, deaths, chosen), deaths, causes


def left_over(saved, column):
    """(questions, causes): the total, less the large strata."""
    large = saved.strata[saved.strata["stratum"] != "Tiny"]
    whole, parts = (
        rows.pivot_table(column, "question", "cause", "sum", fill_value=0, dropna=False)
        for rows in (saved.entries, large)
    )
    return (whole - parts).loc[list(WORLD.probbase.questions)].to_numpy()


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(1, 4), st.sampled_from([0.3, 1]))
def test_subtraction_gives_no_small_stratum_away(seed, few, known_share):
    review, deaths, causes = study(seed, few, known_share)
    data = project_bytes(vacore.Project(review, accepting(review)))
    saved = vacore.open_project(upload(data)).review
    true = deaths.answers[:few].T @ (causes[:few, None] == WORLD.probbase.causes).astype(float)
    assert np.abs(left_over(review, "yes") - true).max() < 0.3  # so the attack is a real one
    for column in ("yes", "known_yes"):
        recovered = np.abs(left_over(saved, column) - true) < 0.5
        assert recovered[true > 0].mean() < 0.5
    for rate in ("suggested", "proposed"):
        parts = {
            n: t.assign(x=t[rate] * t["answered"])
            for n, t in vars(saved).items()
            if n in ("entries", "strata")
        }
        assert (np.abs(left_over(replace(saved, **parts), "x") - true) < 0.5)[true > 0].mean() < 0.5
    for table in (saved.entries, saved.strata):
        assert not (table[["deaths", "answered"]].fillna(0) % 5).any(axis=None)
    assert not (saved.fractions["counted"].fillna(0) * saved.known_deaths).round(6).mod(5).any()
    assert not (saved.fractions["suggested"] * len(deaths)).round(6).mod(5).any()
    assert "Tiny" not in set(saved.strata["stratum"])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert b"Tiny" not in archive.read("project.json")
    assert "Tiny" not in vacore.report_html(review)


def test_a_rare_answer_points_to_no_cause():
    deaths = vacore.simulate(WORLD, 400)
    answers = deaths.answers.copy()
    answers[:, 0] = np.arange(400) < 2
    rare = WORLD.probbase.with_changes({("q0", cause): 0.005 for cause in WORLD.probbase.causes})
    saved = reopened(vacore.review(rare, replace(deaths, answers=answers))).review
    assert saved.entries.query("question == 'q0'")["yes"].isna().all()


def test_rounded_counts_add_up_fairly_and_stay_close():
    review = far_case().review
    exact, saved = review.entries.sort_index(), reopened(review).review.entries.sort_index()
    gaps = (saved["yes"] / saved["answered"] - exact["yes"] / exact["answered"]) * saved["answered"]
    assert abs(gaps.mean()) < 0.1
    assert 2 < gaps.abs().max() <= 3


def test_decisions_reports_and_workbooks_hold_no_exact_count():
    case = far_case()
    review = vacore.review(case.table, case.deaths, case.told())
    decisions = accepting(review)
    evidence = pd.DataFrame(
        d.evidence for d in reopened(review, decisions).decisions.latest.values()
    )
    assert not (evidence[["deaths", "yes"]] % 5).any(axis=None)
    book = pd.read_excel(io.BytesIO(workbook_bytes(review, decisions)), engine="openpyxl").to_csv()
    assert "known to be" not in book
    counts = [int(n) for n in re.findall(r"bout (\d+) deaths (?:that )?look", book)]
    assert len(counts) > 50
    assert {count % 5 for count in counts} == {0}
    few = review.fractions.query("0 < counted < 0.05")
    assert len(few)
    table = (
        vacore.report_html(review)
        .partition("Counting the known causes")[2]
        .partition("</table>")[0]
    )
    assert not any(f'>{share:.1%}</td><td class="small"' in table for share in few["counted"])


def test_faults_name_no_answer_of_a_few_deaths(example):
    probbase, deaths = example
    answers, (question,) = deaths.answers.copy(), [q for q in deaths.questions if "regnan" in q][:1]
    answers[np.flatnonzero(answers[:, 0] == 0)[0], deaths.questions.index(question)] = 1
    review = vacore.review(probbase, replace(deaths, answers=answers))
    assert question in [fault.name for fault in review.faults]
    assert question not in [fault.name for fault in reopened(review).review.faults]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_project_is_called_unsafe_until_it_is_saved_again(version):
    old = vacore.open_project(ROOT / f"tests/fixtures/version-{version}.vacore")
    (warning,) = old.warnings
    assert "unsafe to send" in warning
    new = vacore.open_project(upload(project_bytes(old)))
    assert (new.warnings, new.decisions) == ((), old.decisions)
    assert not (new.review.entries["answered"].fillna(0) % 5).any()
    again = vacore.open_project(upload(project_bytes(new))).review
    pd.testing.assert_frame_equal(again.entries, new.review.entries)
