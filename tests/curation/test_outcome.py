from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import (
    accept_all,
    far_case,
    flagged,
    small_world,
    upload,
)
from vacore import Decisions, Settings, decide
from vacore.io.probbases.export import probbase_bytes
from vacore.notices import Beware
from vacore.report import wording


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


def test_the_verdict_leads_with_what_interva_does_and_claims_no_accuracy():
    outcome = vacore.assess(CASE.review, CASE.deaths, accept_all(CASE.review))
    before, after = (
        vacore.assign(table, CASE.deaths).iloc[:, 2:] for table in (CASE.table, outcome.exported)
    )
    assert outcome.algorithm == "InterVA"
    assert outcome.moves["deaths"].sum() == (before.idxmax(axis=1) != after.idxmax(axis=1)).sum()
    assert list(outcome.fractions["after"]) == pytest.approx(list(after.mean()))
    assert list(outcome.fractions["review"]) == pytest.approx(list(CASE.review.fractions["in_use"]))
    assert outcome.proof is None
    assert outcome.gain.low > 0
    told = wording.movement(outcome) + wording.accuracy_verdict(outcome) + outcome.gain.verdict
    assert "help" not in told
    assert "more accurate" not in told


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
    outcome = vacore.assess(review, CASE.deaths, accept_all(review))
    assert "more accurate" in outcome.proof.verdict
    true = CASE.accuracy(outcome.exported) - CASE.accuracy(CASE.table)
    rows = outcome.proof.table.query("algorithm == 'InterVA'")
    assert ((rows["low"] < true) & (true < rows["high"])).all()


def test_no_death_is_judged_by_a_table_that_it_shaped():
    """Labels drawn by lot can be learnt by heart, but predict nothing."""
    by_lot = np.random.default_rng(0).choice(CASE.table.causes, len(CASE.causes))
    settings = replace(CASE.told(slice(200), causes=by_lot), constants={"label_error": 0})
    review = vacore.review(CASE.table, CASE.deaths, settings)
    learnt = vacore.assign(CASE.table, CASE.deaths, None, "recommended", settings=settings)
    by_heart = (learnt.iloc[:200, 2:].idxmax(axis=1) == by_lot[:200]).mean()
    table = vacore.assess(review, CASE.deaths, accept_all(review)).proof.table
    assert table.query("measure.str.startswith('Top')")["after"].max() < 0.12 < 0.25 < by_heart


def test_known_causes_show_a_harmful_change():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told())
    entries = [(question, "Stroke") for question in CASE.table.questions[2:]]
    made = Decisions().add(decide(review, entries, "edit", 0.8))
    assert "less accurate" in vacore.assess(review, CASE.deaths, made, balance=False).proof.verdict


def test_selected_deaths_never_prove_more_accuracy():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300), "selected"))
    proof = vacore.assess(review, CASE.deaths, accept_all(review)).proof
    assert proof.table["low"][0] > 0
    assert proof.direction == 0
    assert "more accurate" not in proof.verdict
    assert set(proof.table["measure"]) == {"Top-cause accuracy"}
