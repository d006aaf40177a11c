"""Findings on a table that is as far off as a physician's."""

import numpy as np
import pytest

import vacore
from tests.making import ABSENT, far_case
from vacore.findings.listing import ALL_CAUSES


@pytest.mark.parametrize("seed", range(3))
def test_flags_are_right_and_spare_absent_causes(seed):
    case = far_case(seed)
    entries = case.review.entries.sort_index().assign(true=case.truth.values.ravel())
    flags = entries.query("status == 'flagged'")
    assert len(flags) > 100
    assert flags["cause"].isin(ABSENT).mean() < 0.1
    same_way = np.sign(flags["suggested"] - flags["current"]) * (flags["true"] - flags["current"])
    assert (same_way > 0).mean() > 0.9
    assert flags["true"].between(flags["low"], flags["high"]).mean() > 0.6
    present = entries[~entries["cause"].isin(ABSENT)]
    error = (present[["suggested", "current"]].sub(present["true"], axis=0)).abs().sum()
    assert error["suggested"] < 0.7 * error["current"]


def test_an_absent_cause_says_that_it_may_not_occur():
    review = far_case().review
    doubtful = review.fractions.query("not present")["cause"]
    assert set(doubtful) & set(ABSENT)
    entries = review.entries[review.entries["cause"].isin(doubtful)]
    assert set(entries["status"]) == {"inconclusive"}
    assert entries["reason"].str.contains("may not occur here|too few deaths").mean() > 0.9


def test_a_program_can_still_decide_a_whole_question():
    review = far_case().review
    assert ALL_CAUSES not in set(review.findings["cause"])
    made = vacore.decide(review, [(review.questions["question"][0], ALL_CAUSES)], "accept")
    assert {decision.cause for decision in made} >= set(ABSENT)
    assert all(decision.whole for decision in made)


def test_an_experts_own_rate_for_a_whole_question_is_met():
    review = far_case().review
    question = review.questions["question"][0]
    made = vacore.decide(review, [(question, ALL_CAUSES)], "edit", 0.4)
    row = review.entries.query("question == @question").set_index("cause")
    values = row["suggested"].copy()
    values[[decision.cause for decision in made]] = [decision.value for decision in made]
    assert np.average(values, weights=row["answered"]) == pytest.approx(0.4, abs=0.005)
