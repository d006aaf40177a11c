"""Step 2 of docs/method.md, written out slowly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax
from scipy.stats import dirichlet_multinomial

import vacore
from tests.making import far_case, small_world, with_answers
from vacore.attribution.attribution import attribute
from vacore.attribution.counts import Counts
from vacore.attribution.fractions import fraction_table, overlaps
from vacore.attribution.levels import Levels, at_level, overall
from vacore.attribution.start import _fit_yes_rates, _misfit
from vacore.study.study import prepare

WORLD = small_world(30, 4, fractions=[0.5, 0.3, 0.15, 0.05])
DEATHS = vacore.simulate(WORLD, 600)
GUESSED = replace(
    WORLD.probbase,
    values=WORLD.probbase.values * np.random.default_rng(0).uniform(0.05, 1, (30, 4)),
    prior=np.array([0.1, 0.2, 0.3, 0.4]),
)
CAUSES = DEATHS.extras["true_cause"].to_numpy()
IS_OF = (CAUSES[:, None] == WORLD.probbase.causes).astype(float)


def angle(p):
    return np.arcsin(np.sqrt(p))


@cache
def attributed(distance=1.0, known=0, source="reference", **constants):
    told = vacore.KnownCauses(DEATHS.ids[:known], CAUSES[:known]) if known else None
    settings = vacore.Settings(
        known_causes=told, known_sample="random", known_source=source, constants=constants
    )
    return attribute(prepare(GUESSED, DEATHS, settings), distance=distance)


def test_the_fractions_start_from_weighted_least_squares_on_the_yes_rates():
    even, q, seen = np.array([0.3, 0.3, 0.3, 0.1]), GUESSED.values, DEATHS.answers.mean(axis=0)
    smoothed, _, gap = _fit_yes_rates(attributed().study, even)
    found = (604 * smoothed - 4 * even) / 600
    middle = (q @ found + seen) / 2
    variance = middle * (1 - middle)
    variance *= np.mean((q @ found - seen) ** 2 / variance) + 1 / 600

    def loss(f):
        return ((q @ f - seen) ** 2 / variance).sum() + (16 * 0.3 / even * (f - even) ** 2).sum()

    adds_up = {"type": "eq", "fun": lambda f: f.sum() - 1}
    best = minimize(loss, even, bounds=[(0, 1)] * 4, constraints=adds_up, tol=1e-12).x
    assert found == pytest.approx(best, abs=1e-4)
    left_over = np.abs(angle(q @ found) - angle(seen)).mean()
    assert gap == pytest.approx(np.sqrt(left_over**2 - 1 / (2 * np.pi * 600)))


def test_the_misfit_weighs_each_entry_by_the_variance_of_its_count():
    counts = Counts(np.array([[10.0, 30]]), np.array([[90.0, 20]]), np.ones(2), np.ones(2))
    weights, gaps = [100 * 0.2 * 0.8, 50 * 0.5 * 0.5], angle([0.1, 0.6]) - angle([0.2, 0.5])
    expected = np.sqrt(np.average(gaps**2, weights=weights))
    assert _misfit(counts, np.array([[0.2, 0.5]])) == pytest.approx(expected)


def test_the_start_of_a_distant_table_is_intervas_posterior():
    interva = softmax(DEATHS.answers @ np.log(GUESSED.values) + np.log(GUESSED.prior), axis=1)
    start = attributed(None, far_gap=0.05).start
    assert start.distance == 1
    assert start.posterior == pytest.approx(interva, abs=1e-4)


def literal_scores(found, fractions, distance, guessed, softening, rows=8):
    """Of the first deaths, without the offsets."""
    floor = 0.001 ** (1 - distance) * 0.02**distance
    table, correlation = found.scored[0].clip(floor, 1 - floor), found.correlation
    votes = 1 / np.maximum(1, (correlation**2).sum(axis=1) - 29 / 600)
    mean, spread = table @ fractions, np.sqrt((table * (1 - table)) @ fractions + 0.005)
    inverse, scores = np.linalg.inv(correlation + 3 * np.eye(30)), np.zeros((rows, 4))
    for i, j in np.ndindex(scores.shape):
        y, q = DEATHS.answers[i], table[:, j]
        centre = (q - mean) / spread
        bayes = votes @ np.log(np.where(y == 1, q, 1 - q))
        discriminant = centre @ inverse @ ((y - mean) / spread - centre / 2)
        interva = (votes * y) @ np.log(GUESSED.values[:, j])
        scores[i, j] = (bayes + discriminant) / 1.25 + guessed * 0.6 * interva
    return scores / softening**distance


def scores_of(found):
    scorer = found.sharing.scorer
    return scorer.scores(found.study.sample)[:8] - scorer.offsets


@pytest.mark.parametrize("distance", [0.4, 1])
def test_a_distant_tables_score_is_softened_and_adds_intervas(distance):
    found = attributed(distance)
    expected = literal_scores(found.sharing, found.fractions, distance, distance, 5.5)
    assert scores_of(found) == pytest.approx(expected)


@pytest.mark.parametrize("distance", [0.4, 1])
def test_known_causes_enter_as_counts(distance):
    found, worth = attributed(distance, 50), 170 ** (1 - distance) * 6**distance
    deaths, yes = IS_OF[:50].sum(axis=0), DEATHS.answers[:50].T @ IS_OF[:50]
    expected = (yes + worth * found.unlabelled.scored[0]) / (deaths + worth)
    assert found.sharing.scored[0] == pytest.approx(expected)
    unknown = found.fractions @ (worth / (worth + deaths))
    softening, guessed = 1.7 ** (1 - unknown) * 5.5**unknown, distance * worth / (worth + 50)
    expected = literal_scores(found.sharing, found.fractions, distance, guessed, softening)
    assert scores_of(found) == pytest.approx(expected)


@pytest.mark.parametrize("distance", [0.4, 1])
def test_a_random_sample_moves_the_fractions_by_its_share_of_the_weight(distance):
    found, counted = attributed(distance, 50), IS_OF[:50].mean(axis=0)
    before, counts = found.unlabelled.fractions, IS_OF[:50].sum(axis=0).astype(int)
    sizes = 170 ** (1 - distance) * 5**distance * 2 ** np.arange(8)
    chances = np.array([dirichlet_multinomial.pmf(counts, size * before, 50) for size in sizes])
    share = chances @ (50 / (50 + sizes)) / chances.sum()
    assert found.fractions == pytest.approx(before + share * (counted - before))


def test_the_last_rounds_move_each_entry_towards_its_counts():
    """With one round of each kind, which the test can follow."""
    found = attributed(0.4, refits=1)
    levels = Levels(found.study)
    (level,) = levels.tables(levels.counts(found.start.posterior), 0.4)
    sharing = replace(found.sharing, scored=level[None])
    scores = literal_scores(sharing, found.start.fitted, 0.4, 0.4, 1.7, rows=600)
    scores += 0.6 * np.log(found.start.fitted) + 0.24 * np.log(found.start.prior) / 1.7**0.4
    shares = softmax(scores, axis=1)
    corrected = (DEATHS.answers.T @ shares + 6 * level) / (shares.sum(axis=0) + 6)
    assert found.sharing.scored[0] == pytest.approx(0.6 * level + 0.4 * corrected)


@pytest.mark.parametrize(("source", "known", "d"), [("reference", 50, 1), ("interview", 0, 0.4)])
def test_the_fractions_intervals_join_the_methods_error_and_that_of_sampling(source, known, d):
    table = fraction_table(attributed(d, 50, source))
    f = table["suggested"].to_numpy()
    method = 0.13 ** (1 - d) * 0.45**d * (f * (1 - f)) ** 0.25
    reach = np.sqrt(1 / (1 / method**2 + 4 * known / 1.645**2) + 1.645**2 / (4 * 600))
    assert list(angle(table["high"]) - angle(table["suggested"])) == pytest.approx(list(reach))
    assert angle(table["suggested"][0]) - angle(table["low"][0]) == pytest.approx(reach[0])


def test_where_a_causes_deaths_would_go_otherwise():
    found = attributed()
    shares, table = found.sharing.scorer.posterior(found.study.sample), overlaps(found)
    rest = shares[:, 1:] / shares[:, 1:].sum(axis=1)[:, None]
    moved = np.average(rest, axis=0, weights=shares[:, 0])
    assert table.loc[0, "otherwise"] == f"c{1 + moved.argmax()}"
    assert table.loc[0, "otherwise_share"] == moved.max().round(1)


def test_a_causes_rate_over_all_ages_is_weighted_by_its_answers_at_each():
    bands = [Counts(*np.full((2, 1, 1), n), np.ones(1), np.ones(1)) for n in (30.0, 10.0)]
    assert overall(np.array([[[0.2]], [[0.6]]]), bands)[0, 0] == pytest.approx(0.3)


def test_a_cause_surely_occurs_if_it_has_more_deaths_than_could_be_lent():
    case = far_case()
    review = vacore.review(
        case.table, case.deaths, vacore.Settings(constants={"present_share": 0.05})
    )
    deaths = review.fractions["in_use"] * 1500
    assert 0 < (deaths >= 75).sum() < len(deaths)
    assert list(review.fractions["present"]) == list(deaths >= 75)


def test_with_a_distant_table_age_and_sex_count_by_their_own_entries():
    case = far_case()
    scorer = attribute(prepare(case.table, case.deaths, vacore.Settings())).sharing.scorer
    female = case.table.values[0].clip(0.001, 0.999)
    possible = (female > 0.001) & (female < 0.999)
    expected = np.log([female, 1 - female]) / 5.5
    assert scorer.weights[0, :, 0][:, possible] == pytest.approx(expected[:, possible])


@pytest.mark.parametrize(("distance", "gaps"), [(0, "either"), (0.4, "either"), (0, "unknown")])
def test_a_near_table_may_read_gaps_as_no_to_explain_a_high_rate(distance, gaps):
    said = DEATHS.answers[:, 0]
    deaths = with_answers(DEATHS, q0=np.where((said == 0) & (np.arange(600) % 2 == 0), -1, said))
    levels = Levels(prepare(WORLD.probbase, deaths, vacore.Settings(gaps=gaps)))
    level, answered = levels.table(IS_OF, distance)[0], deaths.answers[:, 0] >= 0
    q, seen = WORLD.probbase.values[0], said[answered].mean()
    as_answered = 1 - (1 - q) * (1 - seen) / (1 - (IS_OF[answered] @ q).mean())
    nearest = at_level(q[None], np.array([max(said.mean(), IS_OF.mean(0) @ q)]), IS_OF.sum(0))[0]
    share = 1 - distance if gaps == "either" else 0
    assert np.abs(as_answered - nearest).max() > 0.1
    assert level == pytest.approx(as_answered + share * (nearest - as_answered))


def test_a_cause_attracts_no_deaths_if_it_has_under_one_and_none_is_known():
    world = small_world(60, 4, fractions=[0.5, 0.3, 0.2, 0])
    deaths = vacore.simulate(world, 300)
    causes = deaths.extras["true_cause"].to_numpy(object)[:60]
    for first, expected in ((None, True), (causes[0], True), ("c3", False)):
        known = first and vacore.KnownCauses(deaths.ids[:60], [first, *causes[1:]])
        found = attribute(prepare(world.probbase, deaths, vacore.Settings(known_causes=known)))
        assert list(found.empty) == [False, False, False, expected]
