from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.optimize import nnls

import vacore
from tests.findings.test_review import DEATHS, TRUTH, WORLD
from tests.making import far_case, who_probbase
from vacore import Settings
from vacore.attribution.attribution import attribute
from vacore.attribution.dependence import block_warnings, fine_blocks
from vacore.attribution.least_squares import on_simplex
from vacore.study.study import prepare


def test_the_distance_tells_a_physicians_table_from_one_with_slips(example_review):
    assert example_review.distance == 0
    assert far_case().review.distance == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_reviews_posterior_beats_intervas_on_a_far_table(seed):
    case = far_case(seed)
    gain = case.accuracy(case.table, algorithm="recommended") - case.accuracy(case.table)
    assert gain[0] > 0.05
    assert gain[1] > -0.02


def test_the_posterior_is_the_one_behind_the_reviews_fractions():
    case = far_case()
    posterior = vacore.assign(case.table, case.deaths, algorithm="recommended").iloc[:, 2:]
    assert list(posterior.mean()) == pytest.approx(list(case.review.fractions["in_use"]), abs=3e-3)


@pytest.mark.parametrize("newborn", [True, False])
def test_a_file_of_one_age_keeps_what_that_age_says(newborn):
    """No symptom tells the newborns' cause from the adults'; only the age does."""
    rng = np.random.default_rng(0)
    symptoms = rng.choice([0.02, 0.3, 0.7], (30, 2))[:, [0, 1, 0, 1]]
    ages = [[0.9, 0.9, 1e-4, 1e-4], [1e-4, 1e-4, 0.9, 0.9]]
    names = ["neonate", "adult", *(f"q{k}" for k in range(30))]
    table = vacore.Probbase(names, list("abcd"), np.vstack([ages, symptoms / 20]))
    answers = rng.random((600, 30)) < symptoms[:, rng.integers(2, size=600)].T
    deaths = vacore.Interviews(names, np.c_[np.tile([newborn, not newborn], (600, 1)), answers] * 1)
    fractions = vacore.review(table, deaths).fractions["in_use"]
    assert fractions[:2].sum() == pytest.approx(float(newborn), abs=0.02)


def test_levels_inform_the_start_and_are_not_the_fractions():
    table = who_probbase(2016)
    deaths = vacore.simulate(vacore.World.independent(table), 300)
    high, low = (attribute(prepare(table, deaths, Settings(hiv=level))) for level in "hv")
    assert high.start.prior[0] > 5 * low.start.prior[0]
    assert low.study.given is None
    assert low.fractions[0] > 5 * low.start.prior[0]


def test_the_fractions_intervals_cover_the_truth():
    covered = []
    for case in map(far_case, range(3)):
        fractions = case.review.fractions
        true = [np.mean(case.causes == cause) for cause in fractions["cause"]]
        covered += list((fractions["low"] <= true) & (true <= fractions["high"]))
        assert (fractions["high"] - fractions["low"]).mean() < 0.2
    assert np.mean(covered) > 0.8


@given(seed=st.integers(0, 9999), size=st.integers(1, 8))
def test_least_squares_on_the_simplex_matches_a_heavily_weighted_sum(seed, size):
    rng = np.random.default_rng(seed)
    system, target = rng.normal(size=(12, size)), rng.normal(size=12)
    expected, _ = nnls(np.vstack([system, np.full(size, 1e5)]), np.append(target, 1e5))
    assert on_simplex(system, target) == pytest.approx(expected, abs=1e-4)


def test_learned_blocks_keep_dependent_questions_together():
    topics = np.arange(30) % 6
    world = replace(WORLD, fine_blocks=topics, correlations=(0.7 + 0.3 * np.eye(30))[None])
    found = attribute(prepare(TRUTH, vacore.simulate(world, 3000), Settings()))
    assert len(set(zip(topics, found.fine_blocks, strict=True))) == len(set(found.fine_blocks)) == 6
    assert np.bincount(found.blocks).tolist() == [10, 10, 10]


def test_weak_blocks_are_reported():
    assert block_warnings(np.arange(12) % 3, 4) == []
    assert "small" in block_warnings(np.arange(12) % 3, 5)[0]
    assert "few" in block_warnings(np.arange(12) % 2, 4)[0]
    with pytest.raises(vacore.InputError, match="at least 3 blocks"):
        vacore.review(TRUTH, DEATHS, Settings(method="three-way", block_count=2))


@given(st.integers(2, 90), st.integers(0, 5), st.integers(0, 10**6))
def test_fine_blocks_are_the_small_branches_of_scipys_tree(questions, unrelated, seed):
    rng = np.random.default_rng(seed)
    correlation = np.corrcoef(rng.normal(size=(questions, 8)))
    alone = rng.choice(questions, unrelated)  # as questions with one answer are: they all tie
    correlation[alone] = correlation[:, alone] = 0
    distances = (1 - np.abs(correlation[np.triu_indices(questions, 1)])).clip(0).round(9)

    def branches(node):
        if node.count <= np.clip(questions // 6, 1, 12):
            return [sorted(node.pre_order())]
        return branches(node.right) + branches(node.left)

    found = fine_blocks(correlation)
    assert [np.flatnonzero(found == b).tolist() for b in range(found.max() + 1)] == branches(
        to_tree(linkage(distances, "average"))
    )
