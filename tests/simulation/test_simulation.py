from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import vacore
from sample_data.make_example import example_files
from tests.making import EXAMPLE, small_world
from vacore.curation.decisions import accepting
from vacore.report.figures import planted_and_found
from vacore.simulation import demo
from vacore.simulation.experiments import summarise
from vacore.simulation.planting import detection_curve, detection_scores, plant_errors

WORLD = replace(
    small_world(12, 3, fractions=[0.6, 0.3, 0.1]),
    fine_blocks=np.arange(12) // 2,
    correlations=(0.5 + 0.5 * np.eye(12))[None],
)
DESIGN = vacore.Design(sizes=[300], replicates=2, copies=3, objectives=["viability", "two-way"])


def test_yes_rates_fractions_and_gaps():
    drawn = vacore.simulate(WORLD, 30_000, missing=0.2)
    answers = pd.DataFrame(drawn.answers).replace(-1, np.nan).groupby(drawn.extras["true_cause"])
    assert answers.mean().T.to_numpy() == pytest.approx(WORLD.probbase.values, abs=0.03)
    assert list(answers.size() / 30_000) == pytest.approx(WORLD.fractions, abs=0.01)
    assert (drawn.answers == -1).mean() == pytest.approx(0.2, abs=0.005)
    assert (
        vacore.simulate(WORLD, 50, seed=1).digest
        == vacore.simulate(WORLD, 50, seed=1).digest
        != vacore.simulate(WORLD, 50).digest
    )


@pytest.mark.parametrize(("independent", "between"), [(True, 0), (False, 1 / 3)])
def test_dependence_within_and_between_blocks(independent, between):
    """At q = 1/2, a latent correlation of 1/2 gives 2 arcsin(1/2) / pi = 1/3."""
    even = replace(WORLD, probbase=WORLD.probbase.with_values(np.full((12, 3), 0.5)))
    correlation = np.corrcoef(
        vacore.simulate(even, 20_000, independent_blocks=independent).answers.T
    )
    assert correlation[0, 1:3] == pytest.approx([1 / 3, between], abs=0.025)


def test_parameters_are_learned_back():
    drawn = vacore.simulate(WORLD, 20_000)
    learned = vacore.learn_world(
        WORLD.probbase, drawn, "true_cause", {c: c for c in WORLD.probbase.causes}
    )
    assert learned.fractions == pytest.approx(WORLD.fractions, abs=0.02)
    own = drawn.answers[drawn.extras["true_cause"] == "c1"]
    assert learned.correlations[learned.groups[1]] == pytest.approx(np.corrcoef(own.T), abs=0.011)


def test_detection_scores():
    rng = np.random.default_rng(0)
    wrong = rng.random(200) < 0.3
    priority = (wrong + rng.normal(0, 1, 200)).round(1)
    expected = (
        mannwhitneyu(priority[wrong], priority[~wrong]).statistic / wrong.sum() / (~wrong).sum()
    )
    assert detection_scores(detection_curve(wrong, priority))["auroc"] == pytest.approx(expected)
    by_hand = detection_curve(np.array([True, False, True, False]), np.array([4, 3, 2, 1]))
    assert detection_scores(by_hand)["average_precision"] == pytest.approx((1 + 2 / 3) / 2)


def test_the_demo_finds_more_with_more_interviews():
    few, many = (vacore.run_demo(small_world(), n, 10, methods=["two-way"]) for n in (40, 3000))
    assert (
        few.summary.loc[0, "found"]
        < many.summary.loc[0, "found"]
        == len(many.planted) - many.summary.loc[0, "missed"]
    )
    assert (
        many.summary["average_precision"].iloc[0] > 0.9 > many.summary["average_precision"].iloc[-1]
    )


def test_the_demos_review_is_told_nothing_of_the_truth(monkeypatch):
    studies, findings = [], demo.findings

    def watched(attribution, progress):
        studies.append(attribution.study)
        return findings(attribution, progress)

    monkeypatch.setattr(demo, "findings", watched)
    vacore.run_demo(WORLD, 300, 5, methods=["two-way"])
    assert len(studies) == 2
    for study in studies:
        assert study.given is study.settings.fractions is study.known is None
        assert study.interviews.extras.columns.empty
        assert np.ptp(study.probbase.prior) == 0


def test_the_demos_error_is_that_of_a_review_made_by_hand():
    truth = (world := small_world()).probbase
    spoilt = truth.with_values(
        plant_errors(truth.values, "gross", 10, np.random.default_rng([0, 1]))
    )
    spoilt = replace(spoilt, prior=np.full(len(truth.causes), 0.05))
    review = vacore.review(spoilt, vacore.simulate(world, 3000))
    after = spoilt.with_changes(accepting(review).changes)
    shown = vacore.run_demo(world, 3000, 10)
    for when, table in (("before", spoilt), ("after", after)):
        gaps = np.abs(table.values - truth.values)
        assert list(shown.error[when]) == pytest.approx([gaps.mean(), (gaps > 0.1).sum()], abs=1e-4)
    assert shown.accepted == len(review.findings) > 0
    drawn = planted_and_found(shown.planted).data[-1].y
    changed = (after.values != spoilt.values) & (spoilt.values != truth.values)
    assert sorted(drawn) == pytest.approx(sorted(after.values[changed]), abs=1e-3)


def test_the_demo_gives_no_credit_for_undetermined_deaths(monkeypatch):
    monkeypatch.setattr("vacore.curation.running.as_printed", np.zeros_like)
    assert not vacore.run_demo(WORLD, 300, 5).effect[["before", "after"]].any(axis=None)


def test_the_three_studies():
    design = replace(
        DESIGN,
        sizes=[2000],
        replicates=1,
        algorithms=["interva", "oracle"],
        independent_blocks=[True, False],
        oracle_entries=6,
    )
    summary = summarise(vacore.run_experiment(WORLD, design))
    assert len(summary.groupby(["study", "algorithm", "independent_blocks"])) == 12
    assert (summary.query("measure == 'beaten by random tables'")["mean"] == 0).all()
    oracle = summary.query(
        "algorithm == 'oracle' and independent_blocks and objective == 'viability'"
    )
    assert oracle.query("measure == 'mean absolute error'")["mean"].item() < 0.1


def test_a_dask_cluster_and_local_processes_give_the_serial_results():
    distributed = pytest.importorskip("distributed")
    serial = vacore.run_experiment(WORLD, DESIGN)
    pd.testing.assert_frame_equal(vacore.run_experiment(WORLD, DESIGN, jobs=2), serial)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        pd.testing.assert_frame_equal(
            vacore.run_experiment(WORLD, DESIGN, dask=cluster.scheduler_address), serial
        )
        assert cluster.scheduler.n_tasks > 0


def test_the_example_is_what_its_script_makes():
    for name, text in example_files().items():
        assert (EXAMPLE / name).read_text() == text


def test_known_causes_help_the_demo_on_a_physicians_table():
    world = vacore.World.independent(vacore.read_probbase(EXAMPLE / "probbase.csv"))
    none, many = (vacore.run_demo(world, 2000, 0, "physicians", known=n).effect for n in (0, 300))
    assert none["before"][0] < none["after"][0] < many["after"][0]
