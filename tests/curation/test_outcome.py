from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import vacore
from tests import literal
from tests.making import far_case, flagged, pairs, small_world, upload
from vacore import Decisions, Settings, decide
from vacore.curation.decisions import accepting
from vacore.curation.export import Plan, entries_under, undecided
from vacore.curation.folds import folds
from vacore.curation.proof import Proof
from vacore.io.probbases.export import probbase_bytes
from vacore.notices import Beware
from vacore.progress import silent
from vacore.report import wording
from vacore.report.advice import advise


def test_true_corrections_fit_better_and_false_ones_do_not(example, example_review):
    accepted = Decisions().add(decide(example_review, flagged(example_review), "accept"))
    outcome = vacore.assess(example_review, example[1], accepted, reference="reference cause")
    assert outcome.gain.low > 0
    assert (outcome.accuracy["after"] > outcome.accuracy["before"]).all()
    assert (outcome.objectives["after"] < outcome.objectives["before"]).sum() >= 4
    exported = vacore.read_probbase(
        upload(probbase_bytes(vacore.corrected(example[0], accepted), "csv"))
    )
    same = Settings(
        fractions=vacore.CauseFractions(example[0].causes, example_review.fractions["in_use"]),
        blocks=example_review.blocks,
    )
    assert outcome.objectives["after"][3] == pytest.approx(
        vacore.score(exported, example[1], same)["two_way"]
    )
    harmful = Decisions().add(decide(example_review, [("Cough", "Stroke")], "edit", 0.8))
    assert "worse" in vacore.assess(example_review, example[1], harmful).gain.verdict


def test_fitting_noise_shows_no_gain():
    world = small_world()
    deaths = vacore.simulate(world, 300)
    review = vacore.review(
        world.probbase, deaths, Settings(method="imputation", algorithm="naive-bayes")
    )
    moved = review.entries.query("priority > 0.06")
    everything = Decisions().add(
        decide(review, zip(moved["question"], moved["cause"], strict=True), "accept")
    )
    outcome = vacore.assess(review, deaths, everything)
    assert outcome.objectives["after"][1] < outcome.objectives["before"][1]
    assert outcome.gain.low < 0


def test_reference_causes_never_enter_the_review(example, example_review):
    unlabelled = vacore.review(example[0], replace(example[1], extras=None))
    pd.testing.assert_frame_equal(unlabelled.entries, example_review.entries)


CASE = far_case()


def folds_of(whole, decisions, numeric):
    return folds(whole, Plan(CASE.table, whole.study.settings, decisions, numeric), None, silent)


def test_the_fit_is_measured_when_it_is_first_asked_for_and_only_then():
    steps = []
    outcome = vacore.assess(
        CASE.review, CASE.deaths, accepting(CASE.review, 5), progress=lambda _, s: steps.append(s)
    )
    assert not any("Holding out" in step for step in steps)
    first = outcome.fit(lambda _, step: steps.append(step))
    assert any("Holding out" in step for step in steps)
    assert outcome.for_others().gain is outcome.gain is first.gain is not None


def test_the_outcome_is_what_interva_prints_and_claims_no_accuracy():
    outcome = vacore.assess(CASE.review, CASE.deaths, accepting(CASE.review))
    before, after = (
        np.array([literal.as_printed(row) for row in found.iloc[:, 2:].to_numpy()])
        for found in (vacore.assign(t, CASE.deaths) for t in (CASE.table, outcome.exported))
    )
    old, new = (np.where(p.any(axis=1), p.argmax(axis=1), -1) for p in (before, after))
    assert outcome.algorithm == "InterVA"
    assert outcome.moves["deaths"].sum() == (old != new).sum()
    assert list(outcome.fractions["after"]) == pytest.approx(list(after.mean(axis=0)))
    assert outcome.undetermined == pytest.approx(
        [1 - p.sum() / len(p) for p in (before, after)], abs=3e-4
    )
    names = np.array([*CASE.table.causes, "Undetermined"])
    assert list(outcome.by_death["cause_after"]) == list(names[new])
    women = outcome.groups.query("group == 'female'")
    assert list(women["after"][:-1]) == pytest.approx(
        list(after[CASE.deaths.answers[:, 0] == 1].mean(0))
    )
    assert outcome.proof is None
    told = wording.movement(outcome) + str(advise(outcome)) + outcome.gain.verdict
    assert "more accurate" not in told
    assert f"{(old != new).sum():,} of its 1,500 deaths ({(old != new).mean():.0%})" in told
    assert wording.movement(outcome).count("%") == 3  # the deaths, and one cause before and after


def test_the_report_has_the_causes_that_move_most_and_no_death():
    deaths = replace(CASE.deaths, ids="secret" + CASE.deaths.ids)
    raised = [(question, "Meningitis") for question in CASE.table.questions[2:40]]
    made = Decisions().add(decide(CASE.review, raised, "edit", 0.3))
    outcome = vacore.assess(CASE.review, deaths, made, balance=False)
    report = vacore.report_html(CASE.review, made, outcome)
    assert report.partition("move most")[2].partition("<tr><td>")[2].startswith("Meningitis")
    assert "secret" not in report + repr(outcome)


def test_the_effect_is_split_into_the_decisions_and_the_known_causes():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300)))
    made = accepting(review, 20)
    both = vacore.assess(review, CASE.deaths, made).parts["deaths"].tolist()
    labels = vacore.assess(review, CASE.deaths, Decisions()).parts["deaths"].tolist()
    alone = vacore.assess(replace(review, settings=Settings()), CASE.deaths, made).parts["deaths"]
    assert labels == [0, both[1], both[1]]
    assert both[0] == alone.item() > 0


def test_fractions_that_move_far_are_warned_of():
    def kinds(value, questions):
        entries = [(question, "Stroke") for question in CASE.table.questions[2:questions]]
        made = Decisions().add(decide(CASE.review, entries, "edit", value))
        return [
            w.kind for w in vacore.assess(CASE.review, CASE.deaths, made, balance=False).warnings
        ]

    assert Beware.FAR_MOVE in kinds(0.8, 75)
    assert Beware.FAR_MOVE not in kinds(0.01, 3)


def test_known_causes_prove_a_gain_that_the_other_deaths_bear_out():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300)))
    outcome = vacore.assess(review, CASE.deaths, accepting(review))
    assert "more accurate" in outcome.proof.verdict
    true = CASE.accuracy(outcome.exported) - CASE.accuracy(CASE.table)
    assert outcome.proof.table["low"][0] < true[0] < outcome.proof.table["high"][0]
    assert not outcome.proof.table["measure"].str.contains("CSMF").any()


@pytest.mark.parametrize("action", ["accept", "edit"])
def test_no_death_shapes_the_table_that_judges_it(action):
    """If one fold's known deaths get other causes, its table stays, and the others' change."""

    def tables(causes):
        whole = undecided(CASE.table, CASE.deaths, CASE.told(slice(200), causes=causes))
        review = vacore.review(CASE.table, CASE.deaths, whole.study.settings)
        values = review.entries.set_index(["question", "cause"])["proposed"]
        made = [
            decide(review, [e], action, values[e])[0]
            for e in chosen or accepting(review, 30).changes
        ]
        found = folds_of(whole, Decisions().add(made), True)
        return list(found), [decision.entry for decision in made]

    chosen = None
    first, chosen = tables(CASE.causes)
    swapped = np.where(first[0].held, np.roll(CASE.causes, 1), CASE.causes)
    second, entries = tables(swapped)
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(200), causes=swapped))
    still = CASE.table.locate([e for e in entries if e in pairs(review.findings)])
    assert (first[0].held == second[0].held).all()
    assert np.sum([fold.held for fold in first], axis=0).tolist() == [1] * 1500
    ours, theirs = ([fold.export.decided.values[still] for fold in run] for run in (first, second))
    np.testing.assert_allclose(ours[0], theirs[0], rtol=1e-4)
    assert not np.allclose(ours[1], theirs[1], rtol=1e-2)
    own = first[0].attribution.study
    assert len(own.known.deaths) == 160
    assert not (own.cohort.used & first[0].held).any()


def test_no_death_shapes_the_prior_row_that_judges_it():
    def priors(causes):
        whole = undecided(CASE.table, CASE.deaths, CASE.told(slice(300), causes=causes))
        found = list(islice(folds_of(whole, Decisions(), True), 2))
        return found[0].held, [fold.export.probbase.prior for fold in found]

    held, first = priors(CASE.causes)
    _, second = priors(np.where(held, "Stroke", CASE.causes))
    assert (first[0] == second[0]).all()
    assert (first[1] != second[1]).any()


def test_the_verdict_uses_the_folds_tables_and_their_own_deaths():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told())
    whole, made = undecided(CASE.table, CASE.deaths, review.settings), accepting(review)
    scores, true = np.zeros(1500), CASE.causes[:, None] == np.array(CASE.table.causes)
    for fold in folds_of(whole, made, False):
        found = vacore.assign(fold.export.probbase, CASE.deaths).iloc[:, 2:].to_numpy()
        scores[fold.held] = 1 - ((found - true) ** 2).sum(axis=1)[fold.held] / 2
    old = vacore.assign(CASE.table, CASE.deaths).iloc[:100, 2:].to_numpy()
    gains = scores[:100] - (1 - ((old - true[:100]) ** 2).sum(axis=1) / 2)
    row = vacore.assess(review, CASE.deaths, made).proof.table.iloc[1]
    assert row["after"] == pytest.approx(scores[:100].mean())
    assert row["low"] == pytest.approx(gains.mean() - 1.96 * gains.std(ddof=1) / 10)


def test_a_change_that_a_fold_would_not_have_found_is_left_out_of_it():
    whole = undecided(CASE.table, CASE.deaths, Settings())
    fold = next(folds_of(whole, accepting(CASE.review), True))
    own, changed = (
        entries_under(fold.attribution).finding,
        fold.export.decided.values != CASE.table.values,
    )
    assert (CASE.review.table.finding & ~own).any()
    assert (changed == (CASE.review.table.finding & own)).all()


@pytest.mark.parametrize(
    ("causes", "why"),
    [
        (np.random.default_rng(0).permutation(CASE.causes), "better than chance"),
        (np.where(CASE.causes == "Stroke", "qqq", CASE.causes), "no longer a random sample"),
        (np.where(np.arange(1500) < 15, CASE.causes, ""), "at least 20"),
    ],
)
def test_labels_that_cannot_judge_earn_no_verdict(causes, why):
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300), causes=causes))
    proof = vacore.assess(review, CASE.deaths, accepting(review)).proof
    assert why in proof.verdict
    assert (proof.direction, len(proof.table)) == (0, 0)


def test_a_name_that_is_declared_unknown_leaves_the_sample_random():
    settings = CASE.told(slice(300), causes=np.where(np.arange(1500) < 3, "qqq", CASE.causes))
    review = vacore.review(
        CASE.table, CASE.deaths, replace(settings, cause_groups={"qqq": ["unknown"]})
    )
    assert vacore.assess(review, CASE.deaths, accepting(review)).proof.direction == 1


@pytest.mark.parametrize(
    ("top", "score", "told"),
    [
        (0.05, (0.05, 0.01, 0.09), "more accurate"),
        (-0.01, (0.05, 0.01, 0.09), "Cannot tell"),
        (0.05, (-0.05, -0.09, -0.01), "less accurate"),
        (0.05, (0.02, -0.02, 0.06), "About 300 more"),
        (0.05, (0.001, -0.039, 0.041), "might not settle"),
    ],
)
def test_the_three_verdicts(top, score, told):
    table = pd.DataFrame([(top, -1, 1), score], columns=["gain", "low", "high"])
    verdict = Proof(table.assign(algorithm="InterVA"), 100, True, 1000).verdict
    assert told in verdict
    assert ("more accurate" in verdict) == (told == "more accurate")


def test_known_causes_show_a_harmful_change():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told())
    entries = [(question, "Stroke") for question in CASE.table.questions[2:]]
    made = Decisions().add(decide(review, entries, "edit", 0.8))
    assert "less accurate" in vacore.assess(review, CASE.deaths, made, balance=False).proof.verdict


def test_selected_deaths_never_prove_more_accuracy():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300), "selected"))
    proof = vacore.assess(review, CASE.deaths, accepting(review)).proof
    assert proof.table["low"][1] > 0
    assert proof.direction == 0
    assert "more accurate" not in proof.verdict


def test_results_answer_for_insilicova_when_that_is_the_program():
    review = vacore.review(CASE.table, CASE.deaths, replace(CASE.told(), algorithm="insilico"))
    outcome = vacore.assess(review, CASE.deaths, accepting(review))
    after = vacore.assign(outcome.exported, CASE.deaths, algorithm="insilico").iloc[:, 2:].mean()
    assert list(outcome.fractions["after"]) == pytest.approx(list(after), abs=1e-6)
    assert "InSilicoVA" in outcome.proof.verdict
    assert (outcome.exported.prior == CASE.table.prior).all()
