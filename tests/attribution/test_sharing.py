from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import expit, logit

import vacore
from tests.findings.test_review import DEATHS, TRUTH, WORLD
from tests.making import far_case, small_world, who_probbase
from vacore import Settings
from vacore.attribution.attribution import attribute
from vacore.attribution.dependence import block_warnings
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


def test_findings_change_smoothly_with_the_tables_distance():
    """On the way from the true table to a physician's, the widest jump is halved and halved."""
    case = far_case()

    def at(share):
        values = case.truth.values ** (1 - share) * case.table.values**share
        review = vacore.review(case.table.with_values(values), case.deaths)
        return share, review.distance, set(review.findings.index)

    def jump(pair):
        return len(pair[0][2] ^ pair[1][2])

    steps = [at(share) for share in np.linspace(0, 0.3, 7)]
    assert (steps[0][1], steps[-1][1]) == (0, 1)
    left, right = max(pairwise(steps), key=jump)
    for _ in range(6):
        left, right = max(pairwise([left, at((left[0] + right[0]) / 2), right]), key=jump)
    assert abs(left[1] - right[1]) < 0.02
    assert jump((left, right)) <= max(30, len(right[2]) / 5)


def excess_confidence(table, deaths, causes):
    posterior = vacore.assign(table, deaths, algorithm="recommended").iloc[:, 2:]
    return posterior.max(axis=1).mean() - (posterior.idxmax(axis=1) == causes).mean()


@pytest.mark.parametrize("questions", [8, 15, 30])
def test_with_a_right_table_the_probabilities_are_neither_bold_nor_timid(questions):
    world = small_world(questions, 8)
    deaths = vacore.simulate(world, 3000)
    excess = excess_confidence(world.probbase, deaths, deaths.extras["true_cause"].to_numpy())
    assert abs(excess) < 0.05


def test_with_a_physicians_table_the_probabilities_are_not_bold():
    """Its causes are much harder to tell apart than the table says, as real deaths' are."""
    world, rng = small_world(120, 12), np.random.default_rng(0)
    guessed = world.probbase.values / 4
    true = expit(0.3 * logit(world.probbase.values) + rng.normal(-1, 0.5, guessed.shape))
    deaths = vacore.simulate(replace(world, probbase=world.probbase.with_values(true)), 1500)
    causes, table = deaths.extras["true_cause"].to_numpy(), world.probbase.with_values(guessed)
    interva = vacore.assign(table, deaths).iloc[:, 2:]
    assert interva.max(axis=1).mean() - (interva.idxmax(axis=1) == causes).mean() > 0.2
    assert excess_confidence(table, deaths, causes) < 0.12


def test_the_score_is_its_formula():
    """For a right table, with no level and one age band."""
    found = attribute(prepare(TRUTH, DEATHS, Settings()))
    (table,), shares = found.sharing.scored, found.fractions
    correlation, n = found.sharing.correlation, len(DEATHS)
    votes = 1 / np.maximum(1, (correlation**2).sum(axis=1) - 29 / n)
    mean, spread = table @ shares, np.sqrt((table * (1 - table)) @ shares + 0.005)
    inverse = np.linalg.inv(correlation + 3 * np.eye(30))
    scores = np.zeros((5, 4))
    for i, j in np.ndindex(scores.shape):
        y, q = DEATHS.answers[i], table[:, j]
        bayes = votes @ np.log(np.where(y == 1, q, 1 - q))
        centre = (q - mean) / spread
        scores[i, j] = 0.8 * (bayes + centre @ inverse @ ((y - mean) / spread - centre / 2))
    scorer = found.sharing.scorer
    assert scorer.scores(found.study.sample)[:5] - scorer.offsets == pytest.approx(scores)
