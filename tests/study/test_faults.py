"""Faults of the data are reported, and kept from driving flags."""

from dataclasses import replace

import numpy as np
import pytest

import vacore
from tests.making import entry, flagged, small_world, upload, who_probbase, with_answers
from vacore import Settings
from vacore.study.study import prepare
from vacore.study.table_faults import table_faults

BASE = small_world().probbase
# c3 is a maternal cause.
VALUES = np.vstack([[0.5, 0.5, 0.5, 0], [0.01, 0.01, 0.01, 0.9], BASE.values])
TRUTH = vacore.Probbase(["male", "pregnant", *BASE.questions], BASE.causes, VALUES)
DRAWN = vacore.simulate(vacore.World.independent(TRUTH), 1500)
MEN = DRAWN.answers[:, 0] == 1
DEATHS = with_answers(DRAWN, pregnant=np.where(MEN, 0, DRAWN.answers[:, 1]))


def kinds(found):
    return {(fault.kind, fault.name) for fault in found}


@pytest.mark.parametrize(
    ("question", "answers", "kind"),
    [
        ("q0", 1, "always yes"),
        ("q0", 0, "never yes"),
        ("q0", -1, "never asked"),
        ("q0", np.where(np.arange(1500) % 20, -1, DEATHS.answers[:, 2]), "mostly missing"),
        ("pregnant", MEN * 1, "ruled out by age or sex"),
    ],
)
def test_a_faulty_question_is_as_good_as_absent(question, answers, kind):
    review = vacore.review(TRUTH, with_answers(DEATHS, **{question: answers}))
    assert (kind, question) in kinds(review.faults)
    assert review.flags.empty
    assert set(review.entries.query("question == @question")["reason"]) == {f"data fault: {kind}"}
    without = vacore.review(TRUTH, DEATHS, Settings(without_questions=[question]))
    assert list(review.fractions["in_use"]) == pytest.approx(list(without.fractions["in_use"]))


@pytest.mark.parametrize("settings", [Settings(trusted=["Q0"]), Settings(screen=False)])
def test_the_user_may_overrule(settings):
    review = vacore.review(TRUTH, with_answers(DEATHS, q0=1), settings)
    assert set(review.flags["question"]) == {"q0"}
    assert not any(fault.set_aside for fault in review.faults)


def test_a_few_impossible_answers_count_as_missing():
    answers = DEATHS.answers[:, 1].copy()
    answers[np.flatnonzero(MEN)[:7]] = 1
    study = prepare(TRUTH, with_answers(DEATHS, pregnant=answers), Settings())
    assert [f.detail[:22] for f in study.faults if f.name == "pregnant"] == [
        "The answer is yes in 7"
    ]
    assert ((study.answers.codes[:, 1] == -1) == MEN).all()


def test_ruling_answers_out_does_not_bias_the_rate():
    # This table ignores that half of each cause's deaths are men, and so do its interviews.
    table = TRUTH.with_changes({("pregnant", cause): 0.4 for cause in ("c0", "c1", "c2")})
    assert vacore.review(table, vacore.simulate(vacore.World.independent(table), 3000)).flags.empty


def test_structural_zeros_are_not_corrected():
    # A third of the deaths that look maternal are recorded as men.
    looks_maternal = (DRAWN.extras["true_cause"] == "c3") & (np.arange(1500) % 3 == 0)
    for method in ("recommended", "viability"):
        review = vacore.review(
            TRUTH, with_answers(DEATHS, male=(MEN | looks_maternal) * 1), Settings(method=method)
        )
        zero = entry(review, "male", "c3")
        assert (zero.suggested, zero.status) == (0, "inconclusive")
        assert zero.yes < 1e-6


def test_only_a_flag_moves_a_zero_under_a_name_that_is_not_recognised():
    names = ["homme", "enceinte", *BASE.questions]
    misrecorded = (DRAWN.extras["true_cause"] == "c3") & (np.arange(1500) % 15 == 0)
    deaths = vacore.Interviews(names, with_answers(DEATHS, male=(MEN | misrecorded) * 1).answers)
    zero = entry(
        vacore.review(vacore.Probbase(names, TRUTH.causes, TRUTH.values), deaths), "homme", "c3"
    )
    assert zero.yes > 10
    assert zero.suggested == 0


def test_an_ordinary_zero_can_be_flagged_but_is_not_nudged():
    k = int(np.argmax(TRUTH.values[2:, 0])) + 2
    review = vacore.review(
        TRUTH.with_changes({(TRUTH.questions[k], "c0"): 0, ("pregnant", "c1"): 0}), DEATHS
    )
    assert flagged(review) == {(TRUTH.questions[k], "c0")}
    assert entry(review, "pregnant", "c1").suggested == 0


def test_a_cause_that_attracts_no_deaths_is_not_forced_on_them():
    men = DEATHS.subset(MEN)
    review = vacore.review(
        TRUTH, men, Settings(fractions=vacore.CauseFractions(TRUTH.causes, [1] * 4))
    )
    assert ("attracts no deaths", "c3") in kinds(review.faults)
    assert review.flags.empty
    assert any("only some sex groups" in warning for warning in review.warnings)


def test_age_entries_of_an_age_limited_sample_are_not_flagged(example):
    review = vacore.review(
        *example, Settings(only={"age": ["Aged 65 or over"]}, trusted=["Aged 65 or over"])
    )
    assert "Aged 65 or over" not in set(review.flags["question"])


def test_every_row_is_accounted_for():
    rows = "1,A,y,y,y 2,A,y,y,y 1,A,y,y,y  2,A,y,y,n 5,B,y,y,y 6,A,.,.,. 7,A,y,n,y"
    text = "ID,site,i019a,i022a,i077o\n" + rows.replace(" ", "\n")
    settings = Settings(only={"site": ["a"]}, checks=True)
    cohort = prepare(who_probbase(2016), vacore.read_interviews(upload(text)), settings).cohort
    assert cohort.left_out.to_numpy().tolist() == [
        [4, "repeats the ID and answers of an earlier row"],
        [5, "empty row"],
        [6, "skipped by InterVA: no symptoms"],
        [7, "not in the chosen site groups"],
        [8, "no answers at all"],
        [9, "skipped by InterVA: no age"],
    ]
    assert (cohort.account.read, cohort.account.used, cohort.account.identical) == (8, 2, 1)
    kept = prepare(
        who_probbase(2016), vacore.read_interviews(upload(text)), Settings(keep_repeats=True)
    )
    assert (kept.cohort.account.used, kept.cohort.account.shared_ids) == (5, 0)


def test_a_column_of_names_cannot_become_strata():
    named = replace(DEATHS, extras=DEATHS.extras.assign(name=[f"person {i}" for i in range(1500)]))
    with pytest.raises(vacore.InputError, match="too many different values"):
        vacore.review(TRUTH, named, Settings(strata="name"))


def test_faults_in_the_table_alone():
    assert kinds(table_faults(who_probbase(2022))) == {
        ("never for every cause", "i446o"),
        ("options sum to over 1", "i058a + i058b"),
    }
    assert kinds(table_faults(who_probbase(2012))) == {
        ("empty or irregular cell", "elder / B_MALAR"),
        ("empty or irregular cell", "heart_dis / B_MALAR"),
    }
    sexless = who_probbase(2016).with_changes({("i019a", "b_0105"): 0, ("i019b", "b_0105"): 0})
    assert kinds(table_faults(sexless)) == {("can never be assigned", "b_0105")}


def test_deaths_with_no_possible_cause_name_the_entries():
    probbase = vacore.Probbase(list("xyz"), list("ab"), [[0, 0.9], [0.1, 0], [0.5, 0.5]])
    faults = vacore.review(
        probbase, vacore.Interviews(list("xyz"), [[1, 1, 0], [1, 1, 1], [1, 0, 0]])
    ).faults
    assert [(f.name, f.detail) for f in faults if f.about != "cause"] == [
        ("", "For 2 of the deaths, InterVA's zeros rule out every cause."),
        ("y / b", "This zero bars the likeliest cause of 2 of the deaths that get no cause."),
    ]


def test_a_question_asked_only_where_it_cannot_apply_is_not_called_unasked():
    found = kinds(vacore.review(TRUTH, with_answers(DEATHS, pregnant=np.where(MEN, 1, -1))).faults)
    assert {kind for kind, name in found if name == "pregnant"} == {"ruled out by age or sex"}


def test_a_lost_option_sets_its_siblings_aside():
    """Every cough was coded as short, which would otherwise look like an error of the table."""
    names = ["Cough", "Cough for under 3 weeks", "Cough for over 3 weeks"]
    rows = [[0.8, 0.5, 0.3, 0.2], [0.1, 0.4, 0.2, 0.1], [0.7, 0.1, 0.1, 0.1]]
    table = vacore.Probbase([*names, *BASE.questions], BASE.causes, np.vstack([rows, BASE.values]))
    deaths = vacore.simulate(vacore.World.independent(table), 1500)
    deaths = with_answers(deaths, **{names[1]: deaths.answers[:, 0], names[2]: 0})
    review = vacore.review(table, deaths)
    assert review.flags.empty
    assert ("never yes", names[2]) in kinds(review.faults)
    assert entry(review, names[1], "c0").reason.startswith("data fault")
    assert entry(review, names[0], "c0").status == "consistent"
    overruled = vacore.review(table, deaths, Settings(trusted=[names[1]]))
    assert (names[1], "c0") in flagged(overruled)
