from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from tests import literal
from vacore.algorithms.answers import Answers
from vacore.algorithms.base import BlackBox
from vacore.algorithms.loglinear import LogLinear, interva, naive_bayes
from vacore.algorithms.oracle import Oracle
from vacore.findings.search import search
from vacore.objectives import OBJECTIVES, Sample

S, R = 6, 3
WEIGHTED = LogLinear(np.linspace(0.3, 1, S))
ORACLE = Oracle(np.array([0, 0, 0, 1, 1, 2]), (0.5 + 0.5 * np.eye(S))[None], np.zeros(R, int))
every_objective = pytest.mark.parametrize("name", OBJECTIVES)


def case(seed, algorithm, deaths=40, blocks=3):
    rng = np.random.default_rng(seed)
    q = rng.choice(
        [0.001, 0.02, 0.2, 0.5, 0.8, 0.999], (S, R), p=[0.1, 0.15, 0.25, 0.25, 0.2, 0.05]
    )
    codes = rng.choice([1, 0, -1], (deaths, S), p=[0.4, 0.5, 0.1]).astype(np.int8)
    return Sample(Answers(codes), rng.dirichlet([3] * R), np.arange(S) % blocks, algorithm), q


@every_objective
@given(seed=st.integers(0, 999), counts_no=st.booleans(), blocks=st.integers(1, 4))
def test_equals_a_literal_loop(name, seed, counts_no, blocks):
    sample, q = case(seed, LogLinear(np.ones(S), counts_no), 12, blocks)
    expected = literal.OBJECTIVES[name](
        sample.answers.codes.tolist(), q, sample.fractions, sample.blocks.tolist(), counts_no
    )
    assert OBJECTIVES[name](sample, q).value() == pytest.approx(expected, rel=1e-9, abs=1e-12)
    with patch("vacore.algorithms.answers.CHUNK_ROWS", 5):
        in_parts = OBJECTIVES[name].values(sample, [q])
    assert in_parts == pytest.approx([expected], rel=1e-9, abs=1e-12)


@every_objective
def test_weights_equal_repeating_the_deaths(name):
    sample, q = case(1, WEIGHTED)
    times = np.arange(40) % 3 + 1
    repeated = replace(sample, answers=Answers(sample.answers.codes.repeat(times, axis=0)))
    weighted = replace(sample, shares=times / times.sum())
    assert OBJECTIVES[name](weighted, q).value() == pytest.approx(
        OBJECTIVES[name](repeated, q).value()
    )


@every_objective
@pytest.mark.parametrize(
    "algorithm", [interva(S), WEIGHTED, ORACLE], ids=["interva", "weighted", "oracle"]
)
def test_gradient_matches_finite_differences(name, algorithm):
    sample, q = case(2, algorithm)
    fit, entries = OBJECTIVES[name](sample, q), np.nonzero(np.ones(q.shape))
    expected = [
        (fit.moved(k, j, q[k, j] + 1e-7).value() - fit.moved(k, j, q[k, j] - 1e-7).value()) / 2e-7
        for k, j in zip(*entries, strict=True)
    ]
    assert fit.exact_gradient(sample.weights, entries) == pytest.approx(
        expected, rel=1e-4, abs=1e-7
    )


@every_objective
@pytest.mark.parametrize(
    "algorithm", [interva(S), naive_bayes(S), WEIGHTED], ids=["interva", "bayes", "weighted"]
)
def test_fast_search_matches_brute_force(name, algorithm):
    sample, q = case(3, algorithm, deaths=150)
    fit = OBJECTIVES[name](sample, q)
    best = search(fit).best
    tried = np.concatenate(
        [np.geomspace(0.001, 0.02, 12), np.linspace(0.03, 0.98, 96), [0.99, 0.999]]
    )
    for k, j in np.ndindex(q.shape):
        values = [fit.moved(k, j, x).relative(sample.weights) for x in tried]
        found = fit.moved(k, j, best[k, j]).relative(sample.weights)
        assert found <= min(values) + 1e-5 * np.ptp(values)
        assert best[k, j] == pytest.approx(tried[np.argmin(values)], abs=0.011)


@every_objective
def test_a_black_box_gives_the_same_by_the_general_path(name):
    sample, q = case(4, naive_bayes(S))

    def own(answers, table):
        scores = (
            np.exp((answers == 1) @ np.log(table) + (answers == 0) @ np.log(1 - table))
            * sample.fractions
        )
        return scores / scores.sum(axis=1, keepdims=True)

    fast, slow = (
        OBJECTIVES[name](sample, q),
        OBJECTIVES[name](replace(sample, algorithm=BlackBox(own)), q),
    )
    entries = np.array([0, 3]), np.array([1, 2])
    assert slow.value() == pytest.approx(fast.value())
    assert slow.gradient(sample.weights, entries) == pytest.approx(
        fast.gradient(sample.weights, entries), rel=1e-3
    )
    assert search(slow).best == pytest.approx(search(fast).best, abs=2e-3)


def exact_population():
    """Every answer string, with its exact probability."""
    rng = np.random.default_rng(5)
    q, pi = rng.uniform(0.25, 0.75, (9, 3)), np.array([0.5, 0.3, 0.2])
    strings = np.array(list(product((0, 1), repeat=9)), np.int8)
    shares = np.where(strings[:, :, None] == 1, q, 1 - q).prod(axis=1) @ pi
    return Sample(Answers(strings), pi, np.arange(9) // 3, naive_bayes(9), shares), q


@every_objective
def test_the_truth_minimises(name):
    sample, q = exact_population()
    fit, rng = OBJECTIVES[name](sample, q), np.random.default_rng(0)
    assert fit.gradient(sample.weights, np.nonzero(q)) == pytest.approx(0, abs=1e-10)
    for sd in np.repeat([0.001, 0.05], 10):
        assert OBJECTIVES[name](sample, q + rng.normal(0, sd, q.shape)).value() > fit.value()
    if "imputation" not in name:
        assert fit.value() == pytest.approx(0, abs=1e-12)


def test_two_way_agreement_cannot_tell_a_rotated_table():
    sample, q = exact_population()
    root = np.sqrt(sample.fractions)
    rotated = (
        q * root @ expm(0.5 * np.cross(np.eye(3), root)) / root
    )  # about the axis that keeps q pi
    assert np.abs(rotated - q).max() > 0.1
    assert rotated @ sample.fractions == pytest.approx(q @ sample.fractions)
    assert OBJECTIVES["two-way"](sample, rotated).value() == pytest.approx(0, abs=1e-12)
    assert OBJECTIVES["three-way"](sample, rotated).value() > 1e-6
