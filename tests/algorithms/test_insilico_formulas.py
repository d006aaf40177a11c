"""InSilicoVA's parts, each against a slow or an independent version."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

import vacore
from tests.making import small_world, standard_table, who_probbase
from vacore.algorithms import insilico, insilico_rules
from vacore.model.grades import FIFTEEN


@pytest.mark.parametrize(("mean", "error"), [(0.3, 0.1), (0.15, 0.02), (0.7, 0.3)])
def test_a_grade_is_the_mean_of_a_normal_between_its_neighbours(mean, error):
    expected = truncnorm.mean((0.2 - mean) / error, (0.5 - mean) / error, mean, error)
    assert insilico._mean_between(mean, error, 0.2, 0.5) == pytest.approx(expected)
    assert insilico._mean_between(0.9, 0.001, 0.2, 0.5) == 0.35


def test_a_grade_moves_to_the_mean_of_its_prior_and_its_counts():
    rank, answered, yes = np.array([[2, 3], [2, 3]]), np.zeros(15), np.zeros(15)
    answered[2], yes[2] = 30_000, 18_000
    found = insilico._next_grades(FIFTEEN.values.clip(1e-4), FIFTEEN, rank, 10_000, yes, answered)
    assert found[2] == pytest.approx((0.99 * 30_000 * 0.5 + 18_000) / 60_000, abs=1e-3)


def test_the_grades_are_fitted_to_the_yes_answers(monkeypatch):
    world, seen = small_world(12, 3), []
    frame = world.probbase.to_frame().map(lambda value: str(FIFTEEN.letters(value)))
    deaths, fit = vacore.simulate(world, 200, missing=0.2), insilico._next_grades
    monkeypatch.setattr(insilico, "_next_grades", lambda *a: seen.append(a[-2:]) or fit(*a))
    vacore.assign(vacore.read_probbase(frame, grade_scale="15"), deaths, algorithm="insilico")
    totals = [(deaths.answers == 1).sum(), (deaths.answers >= 0).sum()]
    assert [counts.sum() for counts in seen[0]] == pytest.approx(totals, rel=1e-4)


def test_a_birth_at_term_rules_prematurity_out_and_an_early_one_asphyxia():
    table = standard_table("2016")
    k = table.questions.index("i367a")
    assert table.refers_to_no[k]
    for_no, for_yes = insilico_rules.impossible(table)[:, k]
    assert [list(np.array(table.causes)[bars]) for bars in (for_yes, for_no)] == [
        ["b_1001"],
        ["b_1002"],
    ]


def test_the_fractions_interval_comes_from_the_curvature_of_the_likelihood():
    """With certain deaths it is the multinomial's, and doubt about them widens it."""
    certain, everyone = np.eye(3)[np.repeat([0, 1, 2], [2000, 3000, 5000])], np.ones(10_000, bool)
    mean, low, high = insilico.Fit(certain, everyone, everyone).fractions()
    assert mean == pytest.approx([0.2, 0.3, 0.5])
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(mean * (1 - mean) / 10_000), rel=0.01)
    _, lower, higher = insilico.Fit(0.5 * certain + 0.5 * mean, everyone, everyone).fractions()
    assert higher - lower == pytest.approx(2 * (high - low), rel=0.01)


def test_the_prior_deaths_steady_the_interval_of_a_small_file():
    shares, everyone = np.eye(2)[[0, 0, 0, 1]], np.ones(4, bool)
    mean, low, _ = insilico.Fit(shares, everyone, everyone).fractions()
    error = 3.5 * np.sqrt(1 / 3.5 - 1 / 5) / 4
    assert low[0] == pytest.approx((0.75**0.5 - 1.96 * error / (2 * (mean[0] + 0.25) ** 0.5)) ** 2)


def test_the_fractions_are_a_fixed_point_with_half_a_death_for_each_cause():
    likelihoods, groups = np.random.default_rng(0).random((40, 3), np.float32), np.arange(40) % 2
    shares, fractions = insilico._share_out(likelihoods, np.ones((2, 3)), groups, 300)
    for group in (0, 1):
        own = likelihoods[groups == group] * fractions[group]
        assert shares[groups == group] == pytest.approx(own / own.sum(axis=1)[:, None], rel=1e-4)
        assert fractions[group] == pytest.approx(shares[groups == group].sum(0) + 0.5, rel=1e-4)


def test_in_2022_only_the_first_yes_among_a_questions_options_counts():
    table, answers = who_probbase(2022), [[1, 1], [0, 1], [1, 0], [0, 0]]
    read = insilico_rules.screened(table, vacore.Interviews(["i058a", "i058b"], answers))
    rows = [table.questions.index(question) for question in ("i058a", "i058b")]
    assert read.answers.codes[:, rows].tolist() == [[1, -1], [-1, 1], [1, -1], [-1, -1]]


def test_in_2022_the_injuries_that_a_yes_names_share_the_death_by_their_priors():
    named = {("i079o", "b_1201"): 1, ("i083o", "b_1203"): 1, ("i077o", "b_1299"): 1}
    table = standard_table("2022").with_changes(named)
    prior = np.where(np.array(table.causes) == "b_1201", 0.5, 0.05)  # A and B, of 15 grades
    table = replace(table, prior=prior)
    rows, causes = insilico_rules.injury_parts(table)
    yes = np.isin(np.array(table.questions)[rows], ["i077o", "i079o", "i083o"])[None]
    (found,) = insilico_rules.injury_posterior(table, yes)
    shares = {cause: p for cause, p in zip(np.array(table.causes)[causes], found, strict=True) if p}
    assert shares == pytest.approx({"b_1201": 0.8 / 1.3, "b_1203": 0.5 / 1.3})


@pytest.mark.parametrize(
    ("said", "number"),
    [
        ("traffic", "1201"),
        ("traffic o_trans", "1202"),
        ("fall drown", "1203"),
        ("poison inflict", "1209"),
        ("assault suicide", "1208"),
        ("injury", "1299"),
    ],
)
def test_in_2012_a_rule_names_one_injury(said, number):
    table = standard_table("2012")
    rows, causes = insilico_rules.injury_parts(table)
    yes = np.isin(np.array(table.questions)[rows], said.split())[None]
    (found,) = insilico_rules.injury_posterior(table, yes)
    assert list(np.array(table.causes)[causes][found == 1]) == [f"b_{number}"]


def test_injuries_are_kept_apart_only_if_the_table_has_both_their_questions_and_causes():
    assert not any(part.any() for part in insilico_rules.injury_parts(who_probbase(2016)))


@pytest.mark.parametrize(("year", "counts"), [("2012", False), ("2016", True), ("2022", False)])
def test_only_in_2016_do_the_injuries_own_entries_count(year, counts):
    table = standard_table(year)
    ignored = pd.DataFrame(insilico_rules.ignored_entries(table), table.questions, table.causes)
    fall, fever = ("fall", "fever") if year == "2012" else ("i083o", "i147o")
    found = ignored.loc[[fall, fever], ["b_1203", "b_0105"]].to_numpy().tolist()
    assert found == [[not counts, True], [True, False]]


def test_a_zero_rules_a_cause_out_only_for_age_and_sex():
    zeros = {("i019a", "b_0204"): 0, ("i019b", "b_0204"): 1, ("i147o", "b_0105"): 0}
    table = standard_table("2016").with_changes(zeros)
    barred = {
        (answer, table.questions[k], table.causes[j])
        for answer, k, j in np.argwhere(insilico_rules.impossible(table))
        if table.questions[k] not in ("i310o", "i367a")
    }
    assert barred == {(0, "i019a", "b_0204"), (1, "i019b", "b_0204")}
    not_pregnant = insilico_rules.impossible(table)[0, table.questions.index("i310o")]
    assert list(not_pregnant) == [cause.startswith("b_09") for cause in table.causes]


def test_injuries_are_counted_and_have_no_interval():
    shares, counted = np.eye(3)[np.repeat([0, 1, 2], 50)], np.ones(150, bool)
    _, low, high = insilico.Fit(shares, np.arange(150) < 100, counted).fractions()
    assert list(high - low > 0.01) == [True, True, False]
