"""The export holds the decided cells and InterVA's prior row, and nothing else."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import far_case, graded, pairs, rows_of, run, standard_table, upload
from vacore import Decisions, Settings
from vacore.curation import balance
from vacore.curation.decisions import accepting, edits
from vacore.findings.layers import at_this_site
from vacore.io.probbases.export import probbase_bytes
from vacore.model.grades import FIFTEEN

CASE = far_case()
TABLE, ACCEPTED = graded(CASE.table), accepting(CASE.review, 50)
WARD = np.flatnonzero(np.isin(CASE.causes, ["Stroke", "Malaria", "Diabetes"]))[:100]
BY_LOT = np.random.default_rng(0).permutation(CASE.causes)
MISSPELT = np.where(CASE.causes == "Stroke", "qqq", CASE.causes)


def exported(table, decisions, settings=None, numeric=False):
    return vacore.corrected(table, decisions, numeric, interviews=CASE.deaths, settings=settings)


def fractions(table):
    found = vacore.assign(table, CASE.deaths).iloc[:, 2:].sum().to_numpy()
    return found / found.sum()


def apart(a, b):
    return np.abs(a - b).sum() / 2


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "settings",
    [None, CASE.told(WARD, "selected"), CASE.told(causes=BY_LOT), CASE.told(causes=MISSPELT)],
    ids=["no labels", "selected", "meaningless", "misspelt"],
)
def test_with_no_decisions_and_no_random_sample_it_is_the_input(settings):
    rejected = Decisions().add(vacore.decide(CASE.review, pairs(CASE.review.findings), "reject"))
    for decisions in (Decisions(), rejected):
        assert probbase_bytes(exported(TABLE, decisions, settings), "csv") == probbase_bytes(
            TABLE, "csv"
        )


@pytest.mark.parametrize("settings", [None, CASE.told()], ids=["no labels", "random"])
def test_no_undecided_cell_is_touched(settings):
    before, after = (
        np.array(rows_of(probbase_bytes(table, "csv")))
        for table in (TABLE, exported(TABLE, ACCEPTED, settings))
    )
    touched = {(before[k, 0], before[0, j]) for k, j in np.argwhere(before != after)}
    entries = {cell for cell in touched if cell[0] != "prior"}
    assert len(entries) > 40
    assert entries <= set(ACCEPTED.changes)
    assert touched > entries


@pytest.mark.parametrize("table", [CASE.table, TABLE], ids=["numbers", "grades"])
def test_without_labels_the_prior_row_holds_the_fractions(table):
    made, old = accepting(CASE.review), fractions(table)
    held, bare = (
        apart(fractions(t), old) for t in (exported(table, made), vacore.corrected(table, made))
    )
    assert held < 0.03 < 0.07 < bare


def test_priors_are_rounded_to_grades_together():
    # Two causes that look alike share their deaths by their priors. Each is nearer to the grade
    # that would give them 2 to 5, when they should have 1 to 1.
    pull, wanted = balance._Pull(np.ones((100, 2))), np.array([0.031, 0.032])
    nearest, other = balance._grades_around(wanted, np.full(2, 0.5), FIFTEEN)
    assert (nearest.tolist(), other.tolist()) == ([0.02, 0.05], [0.05, 0.02])
    best = balance._best_of_both(nearest, other, pull, balance._Aim(*[pull.fractions(wanted)] * 3))
    assert best[0] == best[1]
    capped = balance._grades_around(np.array([0.03, 0.02]), np.array([0.04, 0.5]), FIFTEEN)
    assert (capped == 0.02).all()


def test_a_random_sample_moves_the_fractions_towards_the_truth():
    moved = exported(CASE.table, Decisions(), CASE.told(slice(300)))
    assert (moved.values == CASE.table.values).all()
    assert CASE.accuracy(moved)[1] > CASE.accuracy(CASE.table)[1] + 0.04


def test_a_sample_that_agrees_with_interva_moves_nothing():
    old, tops = (
        fractions(CASE.table),
        vacore.assign(CASE.table, CASE.deaths).iloc[:, 2:].idxmax(axis=1),
    )
    settings = CASE.told(slice(None, None, 15), causes=tops.to_numpy(object))
    assert apart(fractions(exported(CASE.table, Decisions(), settings)), old) < 0.01
    assert apart(CASE.review.fractions["in_use"], old) > 0.05


@pytest.mark.filterwarnings("ignore:The known causes may split")
@pytest.mark.parametrize("numeric", [False, True])
def test_no_prior_rises_more_than_twenty_times_and_never_stays_never(numeric):
    table = graded(CASE.table, ["N", "D", "C", "C-", *["B"] * 12])
    ratios = exported(table, ACCEPTED, CASE.told(slice(300)), numeric).prior[1:] / table.prior[1:]
    assert 9.9 < ratios.max() < 20.001
    assert exported(table, ACCEPTED, CASE.told(), numeric).prior[0] == 0


def test_the_priors_that_interva_sets_by_level_are_left_alone():
    table = standard_table("2016")
    deaths = vacore.simulate(vacore.World.independent(table), 300, missing=0.95)
    made = Decisions().add(
        edits({(question, "b_0402"): 0.8 for question in table.questions[60:300]})
    )
    moved = vacore.corrected(table, made, interviews=deaths).prior != table.prior
    assert moved.any()
    assert not moved[table.find_causes(["b_0103", "b_0105"])].any()


def test_the_slope_of_the_miss_is_that_of_small_steps():
    rng = np.random.default_rng(0)
    pull, aim = balance._Pull(rng.random((50, 4)) ** 4), balance._Aim(*rng.dirichlet([2] * 4, 3))
    prior = rng.random(4)
    up, down = (aim.miss(pull.fractions(prior * np.exp(h * np.eye(4)))) for h in (1e-6, -1e-6))
    slope = pull.slope(prior, aim.slope(pull.fractions(prior)))
    assert slope == pytest.approx((up - down) / 2e-6, abs=1e-6)


def test_malaria_is_held_through_its_rivals_on_real_deaths(shared):
    table = vacore.read_probbase(shared / "public/who2012/probbase3.csv")
    rows = pd.read_csv(shared / "phmrc/who2012_adult.csv.gz", dtype=str, keep_default_na=False)
    rows = rows.query("site == 'AP' and cause != ''")
    deaths = vacore.read_interviews(rows.drop(columns=["site", "cause", "phmrc_cause"]))
    told = rows.sample(100, random_state=0)
    known = vacore.KnownCauses(list(told["ID"]), list(told["cause"]))
    settings = Settings(hiv="h", malaria="h", known_causes=known, known_sample="random")
    export = vacore.corrected(table, Decisions(), interviews=deaths, settings=settings)
    before, after = (
        vacore.assign(t, deaths, settings=Settings(hiv="h", malaria="h")).iloc[:, 2:].mean()
        for t in (table, export)
    )
    counted = told["cause"].value_counts(normalize=True).reindex(before.index, fill_value=0)
    for cause in np.array(table.causes)[table.find_causes(["Malaria", "HIV/AIDS"])]:
        assert after[cause] < max(before[cause], counted[cause]) + 0.025
    assert apart(after, counted) < apart(before, counted) - 0.05


def test_a_graded_table_is_balanced_in_grades():
    balanced = exported(TABLE, ACCEPTED)
    again = vacore.read_probbase(upload(probbase_bytes(balanced, "csv")))
    assert again.scale is FIFTEEN
    assert (again.prior == balanced.prior).all()


def test_a_table_with_no_prior_row_says_so():
    with pytest.warns(UserWarning, match="no prior row"):
        assert exported(replace(CASE.table, prior=None), ACCEPTED).prior is None


def test_levels_reach_the_export_only_when_asked_and_never_for_interva():
    plain = exported(CASE.table, ACCEPTED, Settings(algorithm="insilico"))
    moved = exported(CASE.table, ACCEPTED, Settings(algorithm="insilico", move_levels=True))
    assert (plain.values != CASE.table.values).sum() == 50
    assert (plain.prior == moved.prior).all()
    assert (plain.prior == CASE.table.prior).all()
    seen, shares = CASE.deaths.answers.mean(axis=0), CASE.review.fractions["in_use"].to_numpy()
    assert (
        np.abs(moved.values @ shares - seen).mean()
        < np.abs(plain.values @ shares - seen).mean() / 4
    )
    with pytest.raises(vacore.InputError, match="ignores No answers"):
        Settings(algorithm="interva", move_levels=True)


def test_a_level_goes_in_only_as_far_as_the_no_answers_are_heeded():
    layers = CASE.review.table
    none, half, whole = (
        at_this_site(CASE.table, replace(layers, heeded=np.array(share)), layers.current)
        for share in (0, 0.5, 1)
    )
    raised = layers.level > 1.01 * layers.current + 1e-4
    assert (none == layers.current).all()
    assert (whole == layers.level).all()
    assert ((none < half) & (half < whole))[raised].all()


def test_the_changes_that_insilicova_ignores_are_listed():
    table = standard_table("2012")
    deaths = vacore.simulate(vacore.World.independent(table), 60)
    made = Decisions().add(edits({("heart_dis", "b_1201"): 0.7, ("heart_dis", "b_0103"): 0.7}))
    with pytest.warns(UserWarning, match="ignore 1 of the changes: heart_dis in Road"):
        vacore.corrected(table, made, interviews=deaths, settings=Settings(algorithm="insilico"))


@pytest.fixture
def files(tmp_path):
    vacore.write_probbase(CASE.table, tmp_path / "table.csv")
    CASE.deaths.to_frame().to_csv(tmp_path / "deaths.csv", index=False)
    return ["--probbase", tmp_path / "table.csv", "--interviews", tmp_path / "deaths.csv"]


def test_the_log_and_report_list_every_prior_apart(files, tmp_path):
    run("review", *files, "--out", tmp_path)
    changes = ["--changes", tmp_path / "changes.csv", "--out"]
    assert "not refitted" in run("apply", *files[:2], *changes, tmp_path / "bare.csv").stderr
    assert "Priors refitted" in run("apply", *files, *changes, tmp_path / "fit.csv").stdout
    fit, log = vacore.read_probbase(tmp_path / "fit.csv"), pd.read_csv(tmp_path / "fit-log.csv")
    touched = log[log["decision"] == "balance"]
    assert touched["value"].tolist() == list(fit.prior[fit.prior != 0.05])
    assert len(log) - len(touched) == len(CASE.review.changes)
    outcome = vacore.assess(CASE.review, CASE.deaths, ACCEPTED)
    report = vacore.report_html(CASE.review, ACCEPTED, outcome)
    section = report.partition("<h2>The prior row")[2].partition("</table>")[0]
    assert section.count("<tr><td>") == (outcome.exported.prior != 0.05).sum() > 0


def test_levels_are_applied_once_whichever_command_asks(files, tmp_path):
    tables = []
    for number, (first, second) in enumerate([(1, 0), (0, 1), (1, 1)]):
        run("review", *files, *["--levels"] * first, "--out", out := tmp_path / str(number))
        kinds = pd.read_csv(out / "changes.csv")["kind"]
        assert list(kinds.drop_duplicates()) == ["entry", "level"][: 1 + first]
        changes = ["--changes", out / "changes.csv", *["--levels"] * second]
        run("apply", *files, *changes, "--out", out / "new.csv")
        tables.append(vacore.read_probbase(out / "new.csv"))
    for table in tables:
        np.testing.assert_allclose(table.values, tables[0].values, atol=1e-9)
        assert (table.prior == 0.05).all()
