"""InSilicoVA's parts, each against a slow or an independent version."""

import numpy as np
import pytest
from scipy.stats import truncnorm

import vacore
from tests.making import small_world, standard_table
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
