import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import multivariate_normal

import vacore
from tests import literal
from tests.making import upload, who_probbase
from vacore.algorithms.answers import Answers
from vacore.algorithms.base import BlackBox
from vacore.algorithms.interva import check_answers
from vacore.algorithms.loglinear import weighted
from vacore.algorithms.oracle import Oracle
from vacore.algorithms.registry import ALGORITHMS, Dependence

RNG = np.random.default_rng(0)
CODES = RNG.choice([1, 0, -1], (30, 5), p=[0.45, 0.45, 0.1]).astype(np.int8)
Q, PI = RNG.uniform(0.05, 0.9, (5, 3)), np.array([0.5, 0.3, 0.2])
CORRELATION = 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))
BLOCKS = np.array([0, 0, 0, 1, 1])


def build(name, correlation=CORRELATION):
    return ALGORITHMS[name].build(Dependence(correlation, BLOCKS, 30, 3))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_contract(name):
    algorithm, codes = build(name), CODES.copy()
    posterior = algorithm.posterior(Answers(codes), Q, PI)
    assert posterior.sum(axis=1) == pytest.approx(1)
    assert (codes == CODES).all()
    assert algorithm.posterior(Answers(codes[::-1]), Q, PI)[::-1] == pytest.approx(posterior)
    masks = [BLOCKS == 0, BLOCKS == 1]
    for mask, without in zip(
        masks, algorithm.posteriors_without(Answers(codes), Q, PI, masks), strict=True
    ):
        assert without == pytest.approx(
            algorithm.posterior(Answers(np.where(mask, -1, codes)), Q, PI)
        )


@pytest.mark.parametrize(
    ("name", "counts_no"),
    [("interva", False), ("naive-bayes", True), ("weighted", True), ("oracle", True)],
)
def test_independent_answers_give_the_literal_posterior(name, counts_no):
    expected = [literal.posterior(death, Q, PI, range(5), counts_no) for death in CODES]
    assert build(name, np.eye(5)).posterior(Answers(CODES), Q, PI) == pytest.approx(
        np.array(expected)
    )


def test_copies_of_a_question_share_one_vote():
    correlation = np.eye(4)
    correlation[:3, :3] = 1
    assert weighted(correlation, 10**9).weights == pytest.approx([1 / 3, 1 / 3, 1 / 3, 1])


@pytest.mark.parametrize(("points", "tolerance"), [(64, 0.08), (4096, 0.005)])
def test_oracle_matches_scipy(points, tolerance):
    oracle = Oracle(np.zeros(5, int), CORRELATION[None], np.zeros(3, int), points)
    found = np.exp(oracle.log_scores(Answers(CODES[:12]), Q, np.ones(5, bool)))
    for i, j in np.ndindex(found.shape):
        seen = CODES[i] >= 0
        sign = np.where(CODES[i, seen] == 1, 1, -1)
        covariance = CORRELATION[np.ix_(seen, seen)] * np.outer(sign, sign)
        expected = multivariate_normal(cov=covariance, seed=0).cdf(sign * ndtri(Q[seen, j]))
        assert found[i, j] == pytest.approx(expected, rel=tolerance, abs=2e-5)


def test_a_black_box_of_the_wrong_shape_is_refused():
    with pytest.raises(vacore.InputError, match="30 deaths by 3 causes"):
        BlackBox(lambda answers, q: answers).posterior(Answers(CODES), Q, PI)


def test_interva_by_hand():
    deaths = vacore.read_interviews(
        upload("ID,i019a,i022g,i077o,i104o\n1,y,y,y,n\n2,y,n,y,n\n3,n,y,y,n\n4,y,y,n,y\n")
    )
    probbase = who_probbase(2016)
    table = vacore.assign(probbase, deaths, vacore.prior_fractions(probbase, hiv="l"))
    assert table["status"].tolist() == ["ok", "no_age", "no_sex", "ok"]
    hiv, malaria = 0.005 * 0.5 * 0.05 * 0.1 * 0.8, 0.05 * 0.5 * 0.02 * 0.005 * 0.05
    assert table.loc[0, "b_0103"] == pytest.approx(hiv / (hiv + malaria))
    assert table.loc[0, "a_nrp"] == 0  # every outcome of the block is ruled out
    assert table.iloc[1, 2:].isna().all()


def test_consistency_checks_by_hand():
    # Man, woman, old, newborn, hurt, cried (refers to No; newborns only), well (not old; so hurt).
    answers = np.array([[1, 1, 1, 0, 0, 0, 1], [1, 0, 0, 1, -1, 0, 1]], np.int8)
    assert check_answers(who_probbase(2016), answers) == 4
    assert answers.tolist() == [[-1, 1, 1, 0, 0, -1, -1], [1, 0, 0, 1, 1, 0, 1]]


def test_prior_levels():
    fractions = vacore.prior_fractions(who_probbase(2022), hiv="l", covid="h")
    assert fractions.values == pytest.approx([0.005 / 0.055, 0.05 / 0.055])
