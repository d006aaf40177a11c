"""The formulas of docs/method.md, written out slowly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit
from scipy.stats import beta

import vacore
from tests.making import (
    entry,
    far_case,
    graded,
    pairs,
    small_world,
    standard_table,
    upload,
    with_answers,
)
from vacore.findings.layers import at_this_site, changes_grade
from vacore.findings.listing import level_table
from vacore.findings.table import Entries

CASE = far_case()


def test_z_is_the_gap_in_angles_times_the_root_of_the_effective_deaths():
    shares = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended").iloc[:, 2:]
    for row in CASE.review.findings.head(5).itertuples():
        own = shares[row.cause].to_numpy()
        seen = np.average(CASE.deaths.answers[:, CASE.table.questions.index(row.question)], 0, own)
        gap = np.arcsin(seen**0.5) - np.arcsin(row.level**0.5)
        assert row.departure == pytest.approx(2 * gap * own.sum() / (own**2).sum() ** 0.5, rel=1e-4)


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
    figures = {"level": level, "suggested": 0.6, "proposed": 0.25, "heeded": heeded}
    entries = Entries.blank(0.1 * one, 0 * one).filled(**figures)
    table = vacore.Probbase(["a"], ["x"], 0.1 * one)
    assert at_this_site(table, entries, value * one)[0, 0] == pytest.approx(expected)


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


def test_a_distant_tables_interval_is_the_counts_own_and_a_margin():
    shares = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended").iloc[:, 2:]
    for row in CASE.review.findings.query("0.3 < observed < 0.7").head(5).itertuples():
        own = shares[row.cause].to_numpy()
        worth = 1 / ((own**2).sum() / own.sum() ** 2 + 1 / 70)
        ends = beta.ppf([0.05, 0.95], row.observed * worth + 0.5, (1 - row.observed) * worth + 0.5)
        expected = np.sin(np.arcsin(ends**0.5) + np.array([-0.5, 0.5]) / 70**0.5) ** 2
        assert [row.low, row.high] == pytest.approx(expected, abs=0.003)


def test_so_many_interviews_would_put_the_rate_clearly_on_one_side_of_a_bound():
    rows = CASE.review.entries.query("interviews_to_settle > 2000 and answered >= 10")
    rows = rows[rows["current"] < 0.1]  # so the only bound is above
    gap = np.arcsin((rows["current"] + 0.1) ** 0.5) - np.arcsin(
        (rows["yes"] / rows["answered"]) ** 0.5
    )
    needed = 1 / ((2 * gap / CASE.review.settings.significant) ** 2 - 1 / 70)
    ratio = rows["interviews_to_settle"] / (1500 * needed / rows["answered"])
    assert len(rows) > 3
    assert ratio.between(1, 1.1).all()  # it is rounded up to two digits


def test_a_question_that_is_off_for_all_causes_gives_its_two_rates():
    row = CASE.review.questions.iloc[0]
    k = CASE.table.questions.index(row.question)
    assert row.observed_rate == pytest.approx(CASE.deaths.answers[:, k].mean())
    expected = CASE.table.values[k].clip(0.001, 0.999) @ CASE.review.fractions["in_use"]
    assert row.expected_rate == pytest.approx(expected, abs=1e-3)


def test_among_sure_flags_a_fall_in_a_causes_own_mark_comes_last():
    flags = CASE.review.flags.query("chance_wrong > 0.9995")
    highest = CASE.table.to_frame().max(axis=1)[flags["question"]].to_numpy()
    falls = (flags["current"] == highest) & (flags["suggested"] < flags["current"])
    assert 0 < falls.sum() < len(falls)
    assert falls.is_monotonic_increasing
    assert (flags["suggested"] - flags["current"].clip(0.001))[~falls].abs().is_monotonic_decreasing


def test_a_right_table_is_mostly_left_as_it_is_and_its_zeros_wholly():
    world = small_world(60, 4)
    truth = world.probbase.with_changes({("q0", "c0"): 0.03, ("q1", "c1"): 0.4})
    deaths = vacore.simulate(replace(world, probbase=truth), 3000)
    review = vacore.review(truth.with_changes({("q0", "c0"): 0, ("q1", "c1"): 0}), deaths)
    assert (review.entries["suggested"] == review.entries["current"]).mean() > 0.9
    assert entry(review, "q0", "c0").suggested == 0
    assert entry(review, "q1", "c1").suggested == pytest.approx(0.4, abs=0.06)


def test_a_small_change_shows_in_an_export_only_if_that_is_in_numbers():
    in_grades = graded(small_world(3, 2).probbase)
    mixed = vacore.read_probbase(upload("question,a,b\nx,A+,0.33\ny,B-,A\n"))
    assert not changes_grade(in_grades, in_grades.values * 1.05).any()
    assert changes_grade(mixed, mixed.values * 1.05).all()


def test_a_file_of_some_ages_suggests_how_a_causes_deaths_divide_among_them():
    table, ages = standard_table("2016"), ["i022a", "i022b", "i022c"]
    fractions = np.isin(table.causes, ["b_0103", "b_0109"]) / 2
    drawn = vacore.simulate(replace(vacore.World.independent(table), fractions=fractions), 600)
    age = np.repeat([0, 1, 2], [360, 180, 60])
    answers = {f"i022{letter}": age == i for i, letter in enumerate("abcdefghijklmn")}
    guessed = table.with_values(table.values**2)
    review = vacore.review(guessed, with_answers(drawn, **answers))
    suggested = np.array([entry(review, question, "b_0103").suggested for question in ages])
    assert review.distance == 1
    assert suggested / suggested.sum() == pytest.approx([0.6, 0.3, 0.1], abs=0.05)
