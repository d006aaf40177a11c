"""Findings appear where something is wrong, and only there."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import vacore
from tests.making import far_case, pairs, reopened, standard_table, who_probbase, with_answers
from vacore.attribution.levels import at_level
from vacore.model.demography import injury_questions
from vacore.notices import REASONS, Beware, Reason

CASE = far_case()


@cache
def with_no_wrong_entry(deaths):
    """The deaths answer as the table says, once each row is moved to a level of its own."""
    world, rng = vacore.World.independent(CASE.truth), np.random.default_rng(0)
    rates = CASE.truth.values @ world.fractions
    seen = np.clip(rates + rng.uniform(-0.1, 0.35, len(rates)), 0.02, 0.9)
    values = at_level(CASE.truth.values, seen, world.fractions)
    values[:2] = CASE.truth.values[:2]
    drawn = vacore.simulate(replace(world, probbase=CASE.truth.with_values(values)), deaths)
    # As far off as a physician's table is taken to be, where the shares are softest.
    settings = vacore.Settings(constants={"near_gap": 0, "far_gap": 0.001}, screen=False)
    return vacore.review(CASE.truth, drawn, settings)


@pytest.mark.parametrize("deaths", [1500, 8000])
def test_a_table_with_no_wrong_entry_has_hardly_any_findings(deaths):
    review = with_no_wrong_entry(deaths)
    assert review.distance == 1
    assert (review.entries["departure"].abs() > 3).sum() > 50  # what the level alone would raise
    assert len(review.findings) <= 15
    assert (review.findings["strength"] == "strong").sum() <= 2


def test_the_simulation_foretells_the_rate_that_is_counted():
    rows = with_no_wrong_entry(8000).entries.query("answered > 200")
    seen = rows["yes"] / rows["answered"]
    assert (seen - rows["if_right"]).abs().mean() < 0.6 * (seen - rows["level"]).abs().mean()


def test_findings_are_ranked_and_named_by_their_size_alone():
    for review in (CASE.review, vacore.review(CASE.table, CASE.deaths, CASE.told())):
        found = review.findings
        seen, level, usual = (np.arcsin(found[c] ** 0.5) for c in ("observed", "level", "usual"))
        size = (
            np.sign(seen - level) * (seen - level + (seen - usual) / 2) * found["answered"] ** 0.25
        )
        assert list(found["size"]) == pytest.approx(list(size))
        assert size.is_monotonic_decreasing
        assert size.min() > 0.4
        assert list(found["strength"]) == ["strong" if s > 0.85 else "moderate" for s in size]
        assert set(review.entries.drop(found.index)["strength"]) == {""}


def test_every_finding_has_its_imputation_check_and_none_is_inconclusive():
    found = CASE.review.findings
    assert set(found["status"]) == {"flagged", "finding"}
    assert set(found["reason"]) == {""}
    assert set(found["second_opinion"]) <= {"agrees", "disagrees", "cannot tell"}


@pytest.mark.parametrize("is_far", [True, False])
def test_the_threshold_acts_smoothly_and_one_way(is_far, example):
    inputs = (CASE.table, CASE.deaths) if is_far else example
    found = [
        set(vacore.review(*inputs, vacore.Settings(threshold=threshold)).findings.index)
        for threshold in (0.05, 0.1, 0.1001, 0.3)
    ]
    assert all(looser >= stricter for looser, stricter in pairwise(found))
    assert len(found[1]) - len(found[2]) <= 1
    assert len(found[0]) > len(found[3])


def test_a_reason_is_saved_as_a_code():
    entries = reopened(CASE.review).review.entries
    words = {reason.code: text for reason, text in REASONS.items()}
    assert list(entries["reason_code"].map(words)) == list(entries["reason"])
    assert Reason.MAYBE_ABSENT.code in set(entries["reason_code"])


def who_deaths(table, shares, count=600):
    fractions = np.array([shares.get(cause, 0) for cause in table.causes])
    return vacore.simulate(replace(vacore.World.independent(table), fractions=fractions), count)


@pytest.mark.parametrize("gap", [-1, 0])
def test_interviews_with_no_symptom_change_nothing(gap):
    table = standard_table("2022")
    deaths = who_deaths(table, {"b_0103": 0.5, "b_0109": 0.5}, 900)
    told = np.isin(table.questions, ["i019b", "i022a", "i004a", "i058a"])
    answers = deaths.answers.copy()
    answers[600:, ~told] = gap
    answers[600:, told] = 1
    guessed = table.with_values(table.values**2)
    padded = vacore.review(guessed, empty := replace(deaths, answers=answers))
    assert (padded.account.used, sum(padded.account.left_out.values())) == (600, 300)
    assert pairs(padded.findings) == pairs(
        vacore.review(guessed, deaths.subset(slice(600))).findings
    )
    status = vacore.assign(guessed, empty, algorithm="recommended")["status"]
    assert list(status == "ok") == [True] * 600 + [False] * 300


def test_they_are_counted_as_interva_counts_them():
    table = who_probbase(2016)
    # A man, an old man, an old man who was hurt, and an old man who was well.
    answers = [[1, 0, 0, 0, 0, -1, 0], [1, 0, 1, 0, 0, -1, -1], [1, 0, 1, 0, 1, -1, 0]]
    deaths = vacore.Interviews(table.questions, [*answers, [1, 0, 1, 0, 0, -1, 1]])
    assert vacore.review(table, deaths).account.left_out == {"no symptom": 2}


def test_with_another_table_only_a_gap_says_nothing():
    answers = CASE.deaths.answers.copy()
    answers[:10, 2:], answers[10:30, 2:] = -1, 0
    review = vacore.review(CASE.table, replace(CASE.deaths, answers=answers))
    assert review.account.left_out == {"no symptom": 10}


@pytest.mark.parametrize(("answer", "barred"), [(0, True), (-1, True), (None, False)])
def test_an_injury_needs_a_reported_one_if_the_form_asked(answer, barred):
    table = standard_table("2016")
    deaths = who_deaths(table, {"b_0103": 0.5, "b_1208": 0.5})
    unhurt = np.arange(600) < (600 if answer is None else 300)
    questions = np.array(table.questions)[injury_questions(table)]
    said = {q: np.where(unhurt, answer or -(answer is None), q == "i077o") for q in questions}
    ages = {f"i022{letter}": letter == "c" for letter in "abcdefg"}
    deaths = with_answers(deaths, **said, **ages)
    own = vacore.assign(
        table, deaths, algorithm="recommended", settings=vacore.Settings(screen=False)
    )
    injured = own.filter(like="b_12").sum(axis=1)
    assert (injured[unhurt].max() < 1e-6) == barred
    assert injured.max() > 0.9


def test_stillbirths_have_levels_of_their_own():
    """Illness brings fever here whatever the table says, but a stillborn baby has none."""
    table = standard_table("2016")
    fever, still = table.questions.index("i147o"), np.char.startswith(table.causes, "b_11")
    values = table.values.copy()
    values[fever] = 0.05
    reported = np.where(still, values, 1 - (1 - values) * 0.6)
    deaths = who_deaths(table.with_values(reported), {"b_1101": 0.3, "b_1001": 0.3, "b_1003": 0.4})
    level = vacore.review(table.with_values(values), deaths).table.level[fever]
    assert level[table.causes.index("b_1101")] == pytest.approx(0.05, abs=0.04)
    assert level[table.causes.index("b_1003")] > 0.3


def test_a_review_says_that_it_takes_an_unstated_prevalence_otherwise_than_the_export():
    table = standard_table("2016")
    deaths = who_deaths(table, {"b_0103": 1}, 50)
    for stated, told in (({"hiv": "h"}, ["malaria"]), ({"hiv": "h", "malaria": "l"}, [])):
        warnings = vacore.review(table, deaths, vacore.Settings(**stated)).warnings
        assert [w.split()[3] for w in warnings if w.kind is Beware.ASSUMED_LOW] == told


def test_a_removed_constant_is_still_taken():
    with pytest.warns(UserWarning, match="start_share"):
        settings = vacore.Settings(constants={"start_share": 0.9})
    assert pairs(vacore.review(CASE.table, CASE.deaths, settings).findings) == pairs(
        CASE.review.findings
    )
