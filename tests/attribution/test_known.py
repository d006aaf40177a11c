"""What known causes do to the review."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import EXAMPLE, entry, far_case, standard_table
from vacore import Settings
from vacore.findings.listing import as_findings
from vacore.findings.sentences import finding
from vacore.notices import Beware

CASE = far_case()
WARD = np.flatnonzero(np.isin(CASE.causes, ["Stroke", "Malaria", "Diabetes"]))[:100]


def own_accuracy(settings):
    return CASE.accuracy(CASE.table, algorithm="recommended", settings=settings)


def test_more_known_causes_give_a_better_posterior():
    none, some, many = (own_accuracy(s) for s in (Settings(), CASE.told(), CASE.told(slice(300))))
    assert (some > none).all()
    assert many[0] > some[0]


def test_labels_that_are_often_wrong_do_little_harm():
    noisy = CASE.causes.copy()
    noisy[:30] = np.random.default_rng(0).choice(sorted(set(CASE.causes)), 30)
    assert (own_accuracy(CASE.told(causes=noisy)) > own_accuracy(Settings()) - [0, 0.04]).all()


def test_a_few_labels_do_not_spoil_fractions_that_are_already_right(example, example_review):
    true = vacore.read_fractions(EXAMPLE / "csmf.csv").aligned(example[0])
    known = vacore.read_known_causes(EXAMPLE / "known_causes.csv")
    found = vacore.review(*example, Settings(known_causes=known, known_sample="random")).fractions
    told, untold, counted = (
        np.abs(fractions - true).sum() / 2
        for fractions in (found["in_use"], example_review.fractions["in_use"], found["counted"])
    )
    assert told < untold + 0.01 < counted / 2


def test_only_a_random_sample_informs_the_fractions():
    selected, random = (
        vacore.review(CASE.table, CASE.deaths, CASE.told(WARD, sample))
        for sample in ("selected", "random")
    )
    untold = list(CASE.review.fractions["in_use"])
    assert list(selected.fractions["in_use"]) == pytest.approx(untold)
    assert (random.fractions["in_use"] - untold).abs().sum() > 0.2
    fair = vacore.review(CASE.table, CASE.deaths, CASE.told())
    warned = [
        Beware.KNOWN_UNLIKE in [text.kind for text in review.warnings]
        for review in (random, selected, fair)
    ]
    assert warned == [True, False, False]


def test_known_deaths_show_in_the_evidence_but_not_in_small_cells():
    review = vacore.review(CASE.table, CASE.deaths, CASE.told())
    own = CASE.causes[:100] == "Pulmonary tuberculosis"
    coughed = CASE.deaths.answers[:100][own, CASE.deaths.questions.index("Cough")].sum()
    found = entry(review, "Cough", "Pulmonary tuberculosis")
    assert (found.known_yes, found.known_answered) == (coughed, own.sum())
    row = as_findings(review.entries).query("question == 'Cough' and cause.str.contains('tuber')")
    assert f"Of the {own.sum()} known to be of this cause, {coughed} answered" in finding(
        row.iloc[0], review
    )
    few = [cause for cause in set(CASE.causes) if 0 < sum(CASE.causes[:100] == cause) < 5]
    assert few
    assert review.entries[review.entries["cause"].isin(few)]["known_yes"].isna().all()


def test_only_the_recommended_algorithm_takes_known_causes():
    with pytest.raises(vacore.InputError, match="recommended"):
        vacore.assign(CASE.table, CASE.deaths, settings=CASE.told())


def test_known_deaths_count_in_full_for_their_own_cause():
    settings = CASE.told(slice(None))
    review = vacore.review(CASE.table, CASE.deaths, settings)
    own = CASE.causes == "Stroke"
    found = review.entries.query("cause == 'Stroke'").sort_index()
    assert np.abs(found["yes"] - found["known_yes"]).max() < 1e-6
    assert found["deaths"].max() == pytest.approx(own.sum())


def test_meaningless_labels_are_used_for_nothing():
    by_lot = np.random.default_rng(0).permutation(CASE.causes)
    review = vacore.review(CASE.table, CASE.deaths, CASE.told(causes=by_lot))
    assert Beware.KNOWN_BY_CHANCE in [text.kind for text in review.warnings]
    pd.testing.assert_frame_equal(review.entries, CASE.review.entries)


def test_a_label_that_age_or_sex_rules_out_is_counted(example):
    known = vacore.read_known_causes(EXAMPLE / "known_causes.csv")
    man = next(i for i in example[1].ids[example[1].answers[:, 0] == 0] if i not in known.ids)
    more = vacore.KnownCauses([*known.ids, man], [*known.causes, "Obstetric haemorrhage"])
    review = vacore.review(*example, Settings(known_causes=more))
    assert review.known_deaths == 100
    assert any("use 1 of the known causes: the death's age" in text for text in review.warnings)


def test_a_cause_that_a_random_sample_never_meets_is_not_present():
    causes = np.where(CASE.causes == "Stroke", "", CASE.causes)
    present = [
        vacore.review(CASE.table, CASE.deaths, CASE.told(slice(300), sample, causes))
        .fractions.set_index("cause")
        .loc["Stroke", "present"]
        for sample in ("selected", "random")
    ]
    assert present == [True, False]


@pytest.mark.parametrize("swapped", [False, True])
def test_labels_that_count_tuberculosis_with_hiv_otherwise_are_warned_of(swapped):
    table = standard_table("2016")
    table = table.with_changes({("i127o", "b_0103"): 0.8, ("i127o", "b_0109"): 0.005})
    shares = np.isin(table.causes, ["b_0103", "b_0109", "b_0402"]) / 3
    deaths = vacore.simulate(replace(vacore.World.independent(table), fractions=shares), 400)
    causes = deaths.extras["true_cause"].to_numpy(object)[:120]
    causes[(causes == "b_0103") & (np.arange(120) % 2 == 0) & swapped] = "b_0109"
    known = vacore.KnownCauses(deaths.ids[:120], causes)
    kinds = [
        text.kind for text in vacore.review(table, deaths, Settings(known_causes=known)).warnings
    ]
    assert (Beware.HIV_AND_TB in kinds) == swapped
