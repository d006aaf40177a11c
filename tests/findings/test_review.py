from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests import literal
from tests.making import EXAMPLE, entry, flagged, known_fractions, small_world, with_answers
from vacore import Settings, threads
from vacore.algorithms import answers
from vacore.constants import Constants
from vacore.legacy.constants import REMOVED
from vacore.study.settings import METHODS

WORLD = small_world(fractions=[0.4, 0.3, 0.298, 0.002])
TRUTH = WORLD.probbase.with_changes({("q0", "c0"): 0.6, ("q0", "c3"): 0.6, ("q1", "c0"): 0.05})
WORLD = replace(WORLD, probbase=TRUTH)
DEATHS = vacore.simulate(WORLD, 2000)
WRONG = TRUTH.with_changes({("q0", "c0"): 0.2})
KNOWN = Settings(fractions=known_fractions(WORLD))


def test_the_examples_planted_errors_lead_the_list(example_review):
    planted = pd.read_csv(EXAMPLE / "planted_errors.csv")
    top = example_review.entries.head(25).merge(planted)
    assert len(top) == 25
    assert set(top.query("deaths > 15")["status"]) == {"flagged"}
    assert len(example_review.flags.merge(planted)) == len(example_review.flags) == 24
    assert top["true"].between(top["low"], top["high"]).mean() >= 0.85


def test_a_correct_table_raises_no_flag():
    review = vacore.review(TRUTH, DEATHS)
    assert review.flags.empty
    assert (review.entries.query("cause != 'c3'")["status"] == "consistent").mean() > 0.8


def test_estimated_fractions_lend_no_deaths_to_rare_causes():
    rng = np.random.default_rng(0)
    alike = (rng.choice([0.01, 0.05, 0.2], (60, 1)) * np.exp(rng.normal(0, 1, (60, 16)))).clip(
        0.001, 0.8
    )
    world = small_world(60, 16, fractions=[0.4, 0.3, 0.2, 0.088] + [0.001] * 12)
    world = replace(world, probbase=world.probbase.with_values(alike))
    review = vacore.review(world.probbase, vacore.simulate(world, 5000))
    assert review.fractions["in_use"][4:].sum() < 0.08
    assert review.flags.empty


def test_an_error_is_flagged_with_its_evidence():
    review = vacore.review(WRONG, DEATHS)
    found, own = entry(review, "q0", "c0"), (DEATHS.extras["true_cause"] == "c0").to_numpy()
    assert flagged(review) == {("q0", "c0")}
    assert found.low < 0.6 < found.high
    assert found.suggested == pytest.approx(0.6, abs=0.05)
    assert (found.deaths, found.yes) == pytest.approx(
        (own.sum(), DEATHS.answers[own, 0].sum()), rel=0.05
    )
    assert found.second_opinion == "agrees"
    assert found.second_value == pytest.approx(0.6, abs=0.08)


@pytest.mark.parametrize(
    "method", [name for name in METHODS if name not in ("recommended", "coherence")]
)
def test_the_papers_searches_rank_by_distance(method):
    review = vacore.review(WRONG, DEATHS, replace(KNOWN, method=method, algorithm="naive-bayes"))
    assert entry(review, "q0", "c0").suggested == pytest.approx(0.6, abs=0.1)
    assert ("q0", "c0") in flagged(review)
    assert not (review.flags["cause"] == "c3").any()
    assert review.entries["low"].isna().all()
    assert list(review.entries["priority"]) == pytest.approx(
        list((review.entries["suggested"] - review.entries["current"]).abs())
    )


def test_a_rare_cause_is_inconclusive_until_there_are_enough_interviews():
    review = vacore.review(TRUTH, DEATHS, KNOWN)
    rare = review.entries.query("cause == 'c3'")
    assert set(rare["status"] + ": " + rare["reason"]) == {
        "inconclusive: too few deaths from this cause"
    }
    assert (rare["suggested"] == rare["current"]).all()
    low = rare.query("current == 0.05")
    enough = vacore.simulate(WORLD, 2 * int(low["interviews_to_settle"].max()))
    assert low["interviews_to_settle"].min() > 2000
    assert (
        vacore.review(TRUTH, enough, KNOWN).entries.loc[low.index, "status"] == "consistent"
    ).mean() > 0.6


def test_a_question_hardly_answered_for_a_cause_is_inconclusive():
    unanswered = (DEATHS.extras["true_cause"] == "c1") & (np.arange(2000) > 10)
    review = vacore.review(
        TRUTH, with_answers(DEATHS, q2=np.where(unanswered, -1, DEATHS.answers[:, 2]))
    )
    assert entry(review, "q2", "c1").status == "inconclusive"
    assert "answers" in entry(review, "q2", "c1").reason


def test_the_user_sets_what_counts_as_an_error():
    assert flagged(vacore.review(WRONG, DEATHS, Settings(threshold=0.5))) == set()
    tenfold = TRUTH.with_changes({("q1", "c0"): 0.001})
    assert flagged(vacore.review(tenfold, DEATHS)) == set()
    assert flagged(vacore.review(tenfold, DEATHS, Settings(grades=2))) == {("q1", "c0")}


def test_expected_false_flags_bound_the_real_number():
    rng, expected, real, strict, raised = np.random.default_rng(0), 0, 0, 0, 0
    for seed in range(4):
        noisy = TRUTH.with_values(
            (TRUTH.values + rng.normal(0, 0.1, TRUTH.values.shape)).clip(0.01, 0.99)
        )
        deaths = vacore.simulate(WORLD, 600, seed=seed)
        review = vacore.review(noisy, deaths, Settings(certainty=0.5))
        expected, raised = expected + review.expected_false_flags, raised + len(review.flags)
        real += (
            (review.flags["current"] - TRUTH.values.ravel()[review.flags.index]).abs() <= 0.1
        ).sum()
        strict += len(review.flags) - len(
            vacore.review(noisy, deaths, Settings(certainty=0.99)).flags
        )
    # The allowance for real interviews' misfit makes the figure cautious on simulated ones.
    assert 0 < real <= expected < raised / 3
    assert strict > real


@pytest.mark.parametrize("algorithm", ["interva", "naive-bayes"])
def test_impact_is_the_posterior_that_moves(algorithm):
    deaths, table = (
        DEATHS.subset(np.arange(300)),
        WRONG.with_changes({("q5", "c1"): 0.002, ("q6", "c2"): 0.99}),
    )
    review = vacore.review(table, deaths, replace(KNOWN, algorithm=algorithm))

    def posteriors(probbase):
        return np.array(
            [
                literal.posterior(
                    d, probbase.values, WORLD.fractions, range(30), algorithm != "interva"
                )
                for d in deaths.answers
            ]
        )

    for row in review.entries.nlargest(3, "impact").itertuples():
        moved = posteriors(
            table.with_changes({(row.question, row.cause): row.proposed})
        ) - posteriors(table)
        assert row.impact == pytest.approx(np.abs(moved).sum() / 2, rel=0.05)


def test_the_second_opinion_ignores_the_entrys_own_block():
    blocks = vacore.Blocks(TRUTH.questions, ["own"] * 10 + ["other"] * 20)
    settings = replace(KNOWN, blocks=blocks, algorithm="naive-bayes")
    shuffled = with_answers(DEATHS, q3=np.random.default_rng(0).permutation(DEATHS.answers[:, 3]))
    before, after = (
        entry(vacore.review(WRONG, d, settings), "q0", "c0") for d in (DEATHS, shuffled)
    )
    assert after.second_value == pytest.approx(before.second_value, abs=1e-3)
    assert after.yes != pytest.approx(before.yes, abs=0.01)


def test_a_question_off_for_all_causes_is_listed_and_hides_no_other_error(example):
    truth = vacore.read_probbase(EXAMPLE / "probbase.csv")
    row = {("Fever", cause): 0.005 for cause in truth.causes}
    review = vacore.review(truth.with_changes(row | {("Stiff neck", "Stroke"): 0.5}), example[1])
    assert list(review.questions["question"]) == ["Fever"]
    assert review.questions.loc[0, "flags"] >= 7
    assert list(review.findings.query("question != 'Fever'")["question"]) == ["Stiff neck"]


def test_a_flag_holds_however_gaps_are_read():
    q0 = DEATHS.answers[:, 0]
    skipped = with_answers(DEATHS, q0=np.where((q0 == 0) & (np.arange(2000) % 5 > 0), -1, q0))
    lost = with_answers(DEATHS, q0=np.where(np.arange(2000) % 2, -1, q0))

    def is_flagged(deaths, gaps, table=TRUTH):
        return (
            entry(vacore.review(table, deaths, Settings(gaps=gaps)), "q0", "c0").status == "flagged"
        )

    assert [is_flagged(skipped, gaps) for gaps in ("either", "no", "unknown")] == [
        False,
        False,
        True,
    ]
    assert [is_flagged(lost, gaps) for gaps in ("either", "no", "unknown")] == [False, True, False]
    assert is_flagged(lost, "either", TRUTH.with_changes({("q0", "c0"): 0.02}))
    assert "missing answers" in entry(vacore.review(TRUTH, lost), "q0", "c0").reason


def test_conflicting_fractions_are_shown_and_their_flags_marked():
    right = vacore.review(WRONG, DEATHS, KNOWN)
    assert list(right.fractions["suggested"]) == pytest.approx(WORLD.fractions, abs=0.03)
    assert not any("conflict" in warning for warning in right.warnings)
    wrong = vacore.review(
        WRONG, DEATHS, Settings(fractions=vacore.CauseFractions(TRUTH.causes, [0.2, 0.1, 0.7, 0]))
    )
    assert any("conflict" in warning for warning in wrong.warnings)
    marks = wrong.flags.set_index(["question", "cause"])["other_fractions"]
    assert marks.pop(("q0", "c0")) == "holds"
    assert set(marks) == {"vanishes"}
    assert set(wrong.entries.query("cause == 'c3'")["status"]) == {"inconclusive"}


def test_entries_that_refer_to_no():
    flipped = replace(WRONG, refers_to_no=[True] + [False] * 29)
    review = vacore.review(flipped, with_answers(DEATHS, q0=1 - DEATHS.answers[:, 0]))
    assert entry(review, "q0", "c0").answer == "no"
    assert entry(review, "q0", "c0").suggested == pytest.approx(
        entry(vacore.review(WRONG, DEATHS), "q0", "c0").suggested
    )


def test_decided_entries_are_held():
    held = entry(vacore.review(WRONG, DEATHS, Settings(fixed={("q0", "c0"): 0.3})), "q0", "c0")
    assert (held.current, held.suggested, held.status) == (0.2, 0.3, "inconclusive")


@pytest.mark.parametrize(("single_from", "tolerance"), [(10**9, 1e-7), (0, 1e-3)])
def test_order_chunks_and_threads_do_not_matter(
    example, example_review, monkeypatch, single_from, tolerance
):
    probbase, interviews = example
    rng = np.random.default_rng(0)
    shuffled, columns = interviews.subset(rng.permutation(len(interviews))), rng.permutation(75)
    shuffled = replace(
        shuffled,
        questions=np.array(shuffled.questions)[columns],
        answers=shuffled.answers[:, columns],
    )
    monkeypatch.setattr(answers, "CHUNK_ROWS", 333)
    monkeypatch.setattr(answers, "SINGLE_PRECISION_FROM", single_from)
    monkeypatch.setattr(threads, "WORKERS", 1)
    found, expected = (
        r.entries.sort_index() for r in (vacore.review(probbase, shuffled), example_review)
    )
    rounded = ["impact", "interviews_to_settle", "worth"]
    pd.testing.assert_frame_equal(
        found.drop(columns=rounded),
        expected.drop(columns=rounded),
        rtol=tolerance,
        atol=tolerance,
    )
    assert list(found["impact"]) == pytest.approx(list(expected["impact"]), rel=1e-3)
    np.testing.assert_allclose(found[rounded[1]], expected[rounded[1]], rtol=0.1)


@pytest.mark.parametrize("method", ["recommended", "viability"])
def test_strata_are_recombined_by_their_share_of_each_cause(method):
    south = replace(
        WORLD,
        probbase=TRUTH.with_changes({("q0", "c0"): 0.1}),
        fractions=np.array([0.1, 0.6, 0.3, 0]),
    )
    parts = {
        "north": vacore.simulate(WORLD, 1500),
        "south": vacore.simulate(south, 1500, seed=1),
        "isle": vacore.simulate(WORLD, 30, seed=2),
    }
    sites = pd.DataFrame({"site": np.repeat(list(parts), [len(part) for part in parts.values()])})
    deaths = vacore.Interviews(
        TRUTH.questions, np.vstack([part.answers for part in parts.values()]), extras=sites
    )
    review = vacore.review(WRONG, deaths, Settings(strata="site", method=method))
    by_site = review.strata.query("question == 'q0' and cause == 'c0'").set_index("stratum")
    assert list(by_site.loc[["north", "south"], "fraction"]) == pytest.approx([0.4, 0.1], abs=0.03)
    assert list(by_site.loc[["north", "south"], "weight"]) == pytest.approx([0.79, 0.2], abs=0.04)
    assert list(by_site.loc[["north", "south"], "suggested"]) == pytest.approx([0.6, 0.1], abs=0.11)
    assert entry(review, "q0", "c0").suggested == pytest.approx(0.8 * 0.6 + 0.2 * 0.1, abs=0.05)
    assert [w for w in review.warnings if "stratum" in w] == [
        "The stratum 'isle' is small (30 deaths), so its own results say little."
    ]


@pytest.mark.parametrize(
    ("by", "names"),
    [("sex", {"female", "male"}), ("age", {"Aged 65 or over", "other or not recorded"})],
)
@pytest.mark.parametrize("method", ["recommended", "two-way"])
def test_strata_of_age_and_sex(example, by, names, method):
    review = vacore.review(*example, Settings(strata=by, method=method))
    assert set(review.strata["stratum"]) == names
    assert ("Cough for more than 3 weeks", "Chronic lung disease") in flagged(review)


def test_a_row_that_rises_alike_for_every_cause_moves_no_death():
    flat = TRUTH.with_changes({("q2", cause): 0.5 for cause in TRUTH.causes})
    deaths = vacore.simulate(replace(WORLD, probbase=flat), 2000)
    low = flat.with_changes({("q2", cause): 0.02 for cause in TRUTH.causes})
    review = vacore.review(low, deaths, replace(KNOWN, algorithm="interva"))
    row = review.entries.query("question == 'q2'")
    changed = low.with_changes({("q2", e.cause): e.suggested for e in row.itertuples()})
    before, after = (
        vacore.assign(table, deaths, KNOWN.fractions).iloc[:, 2:] for table in (low, changed)
    )
    moved = (after - before).abs().sum().sum() / 2
    assert review.questions["impact"].item() == pytest.approx(moved, rel=0.02)
    assert moved < 1
    assert "q2" not in set(review.findings["question"])


def test_a_removed_constant_is_accepted_with_a_warning():
    with pytest.warns(UserWarning, match="no longer has the constant significant"):
        settings = Settings(constants={"significant": 50})
    assert flagged(vacore.review(WRONG, DEATHS, settings)) == {("q0", "c0")}
    assert len({field.name for field in fields(Constants)} & set(REMOVED)) == 0


def test_a_constant_can_be_varied():
    assert flagged(vacore.review(WRONG, DEATHS, Settings(constants={"min_deaths": 5000}))) == set()
    with pytest.raises(vacore.InputError, match="signif"):
        vacore.review(WRONG, DEATHS, Settings(constants={"significance": 1}))
