"""The formulas of docs/method.md, written out slowly."""

import numpy as np
import pytest
from scipy.special import expit, logit

import vacore
from tests.making import far_case, pairs
from vacore.findings.layers import Layers
from vacore.findings.listing import level_table

CASE = far_case()


def test_z_is_the_gap_in_angles_times_the_root_of_the_worth():
    shares = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended").iloc[:, 2:]
    for row in CASE.review.findings.head(5).itertuples():
        own = shares[row.cause].to_numpy()
        seen = np.average(CASE.deaths.answers[:, CASE.table.questions.index(row.question)], 0, own)
        gap = np.arcsin(seen**0.5) - np.arcsin(row.level**0.5)
        assert row.departure == pytest.approx(2 * gap * own.sum() / (own**2).sum() ** 0.5, rel=1e-4)
        assert row.worth == pytest.approx(row.departure * (seen - row.level) * own.sum(), rel=1e-4)


def test_age_sex_and_zeros_have_no_reporting_level():
    table = CASE.table.with_changes({("Fever", "Stroke"): 0})
    entries = vacore.review(table, CASE.deaths).entries
    fixed = entries["question"].isin(table.questions[:2]) | (entries["current"] == 0)
    assert (entries["level"] == entries["current"])[fixed].all()
    assert (entries["level"] != entries["current"])[~fixed].mean() > 0.8


def test_a_hallmark_is_a_rows_highest_entry_that_is_seen_less_than_expected():
    entries = CASE.review.entries
    row = entries.groupby("question")["current"]
    is_mark = (entries["current"] == row.transform("max")) & (
        entries["current"] > row.transform("median")
    )
    expected = is_mark & (entries["departure"] < 0) & (entries["level"] != entries["current"])
    assert expected.any()
    assert (entries["hallmark"] == expected).all()


def test_a_question_is_listed_if_any_of_its_entries_has_a_level():
    entries = CASE.review.entries.assign(whole_question=False)
    moved = entries[entries["level"] != entries["current"]]
    assert set(level_table(entries)["question"]) == set(moved["question"])


@pytest.mark.parametrize(
    ("value", "level", "heeded", "expected"),
    [
        (0.1, 0.3, 1, 0.3),  # undecided
        (0.25, 0.3, 1, 0.6),  # accepted
        (0, 0.3, 1, 0),
        (0.2, 0.3, 1, expit(logit(0.2) + logit(0.3) - logit(0.1))),
        (0.1, 0.3, 0.5, expit((logit(0.1) + logit(0.3)) / 2)),
        (0.1, 0.3, 0, 0.1),
    ],
)
def test_levels_go_in_as_far_as_no_answers_are_heeded(value, level, heeded, expected):
    one = np.ones((1, 1))
    figures = (x * one for x in (level, 0.6, 0.25, 0.2, 0.3, 1, heeded))
    layers = Layers(vacore.Probbase(["a"], ["x"], 0.1 * one), *figures)
    assert layers.at_this_site(value * one)[0, 0] == pytest.approx(expected)


def test_the_second_opinion_agrees_with_true_errors_either_way():
    truth = CASE.truth.to_frame()
    wrong = {("Cough", "Pulmonary tuberculosis"): 0.2, ("Fever", "Stroke"): 0.8}
    review = vacore.review(CASE.truth.with_changes(wrong), CASE.deaths)
    found = review.flags.set_index(["question", "cause"]).loc[list(wrong)]
    assert list(found["second_opinion"]) == ["agrees", "agrees"]
    assert list(found["second_value"]) == pytest.approx([truth.loc[at] for at in wrong], abs=0.2)


def test_the_log_gives_a_prior_only_for_a_cause_that_was_lowered():
    made = vacore.Decisions().add(vacore.decide_cause(CASE.review, "Stroke", "dismiss"))
    assert made.log(CASE.table, CASE.table)[["old", "value"]].isna().all(axis=None)


def test_the_reviews_own_estimate_is_judged_on_deaths_that_did_not_shape_it():
    """Labels that the answers do not explain can be learned, but not foretold."""
    rng, causes = np.random.default_rng(0), CASE.causes.copy()
    causes[:60] = rng.permutation(causes[:60])
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(120), causes=causes))
    made = vacore.Decisions().add(vacore.decide(review, pairs(review.findings)[:1], "accept"))
    held_out = vacore.assess(review, CASE.deaths, made).proof.table["after"].iloc[2]
    settings = review.settings
    own = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended", settings=settings)
    assert held_out < (own.iloc[:120, 2:].idxmax(axis=1) == causes[:120]).mean() - 0.02
