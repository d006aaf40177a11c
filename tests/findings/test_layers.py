"""A question's level, and what is left that is about a cause."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import ABSENT, entry, far_case, graded, pairs, small_world, standard_table
from vacore.findings import sentences
from vacore.findings.layers import net_of_level
from vacore.findings.listing import as_findings
from vacore.model.grades import FIFTEEN
from vacore.model.scope import for_a_physician
from vacore.notices import FaultKind
from vacore.report import desk

WORLD = small_world(60, 6)
TABLE = WORLD.probbase.with_values(WORLD.probbase.values * 0.6)
HABITS = np.random.default_rng(1).uniform(0.1, 0.4, (60, 1))


def site(truth, deaths=3000):
    """Relatives there say yes to each question, whatever the cause, as often as its habit."""
    reported = truth.with_values(1 - (1 - truth.values) * (1 - HABITS))
    return vacore.simulate(replace(WORLD, probbase=reported), deaths)


def test_a_level_alone_is_no_finding():
    review = vacore.review(TABLE, site(TABLE))
    assert len(review.flags) > 150
    assert len(review.findings) <= 3
    levels = review.levels.set_index("question").loc[list(TABLE.questions)]
    excess = (levels["observed_rate"] - levels["expected_rate"]) / (1 - levels["expected_rate"])
    assert np.abs(excess.to_numpy() - HABITS[:, 0]).max() < 0.06


def test_an_error_under_a_level_is_found_and_written_net_of_it():
    low, high = (np.argwhere(np.isclose(TABLE.values, v))[7] for v in (0.12, 0.48))
    entries = [(TABLE.questions[k], TABLE.causes[j]) for k, j in (low, high)]
    review = vacore.review(
        TABLE, site(TABLE.with_changes(dict(zip(entries, (0.6, 0.05), strict=True))))
    )
    assert set(pairs(review.findings.head(2))) == set(entries)
    raised, lowered = (entry(review, *one) for one in entries)
    assert 1.5 * raised.current < raised.proposed < raised.suggested - 0.05
    assert lowered.proposed < min(0.7 * lowered.current, lowered.suggested)
    assert list(review.changes["kind"].unique()) == ["entry"]


def test_on_a_near_table_the_layers_coincide(example_review):
    assert set(example_review.findings.index) == set(example_review.flags.index)
    found = example_review.findings
    assert list(found["proposed"]) == pytest.approx(list(found["suggested"]), abs=0.02)


def test_findings_spare_absent_causes_and_point_the_right_way():
    case = far_case()
    found = case.review.findings
    true = case.truth.values.ravel()[found.index]
    assert found["cause"].isin(ABSENT).mean() < 0.08
    assert found["present"].all()
    assert (
        np.sign(true - found["level"]) == np.sign(found["proposed"] - found["current"])
    ).mean() > 0.85


shares = st.floats(0.001, 0.999)


@given(shares, shares, shares, st.booleans())
def test_the_net_value_follows_the_departure_and_is_never_always_or_never(
    q, level, rate, in_grades
):
    table = vacore.Probbase(["q"], ["c"], [[q]], scale=FIFTEEN if in_grades else None)
    net = net_of_level(table, np.array([[level]]), np.array([[rate]])).item()
    assert 0 < net < 1
    assert (net - q) * (rate - level) >= 0
    assert net <= max(q, rate * 1.05, 0.8 * (level == q))
    assert not in_grades or net <= max(q, 0.8)


def test_what_accept_writes_is_a_new_grade_within_the_range_shown():
    table = graded(far_case().table)
    review = vacore.review(table, far_case().deaths)
    rows = desk.contents(review, review.findings, [], vacore.Decisions())["rows"]
    assert len(rows) > 50
    for row in rows:
        low, high = (sentences.written(row[f"proposed_{end}"], table) for end in ("low", "high"))
        assert low <= row["written"] <= high
        assert row["written"] != row["current"]
        ends = [f"{table.scale.letters(end)} ({100 * end:g}%)" for end in (low, high)]
        assert row["range"] in ("", " to ".join(ends))


def test_the_desk_has_the_whole_row_across_causes(example_review):
    shown = desk.contents(example_review, example_review.findings, [], vacore.Decisions())
    now, _ = shown["across"]["Fever"]
    assert now == example_review.probbase.to_frame().loc["Fever"].tolist()
    assert sorted(shown["rivals"][0]) == list(range(16))


def test_a_small_file_says_why_it_has_no_findings():
    case = far_case()
    review = vacore.review(case.table, case.deaths.subset(slice(80)))
    assert review.findings.empty
    assert "With 80 deaths" in desk.overview(review, vacore.Decisions())["advice"][0]
    assert "Inconclusive" in sentences.finding(as_findings(review.entries).iloc[0], review)


@pytest.fixture(scope="module")
def injuries():
    """Illness brings fever whatever the table says, and injuries do not. A fall is misasked."""
    table = standard_table("2016")
    hurt, asked = np.char.startswith(table.causes, "b_12"), ["i077o", "i079o", "i083o"]
    values = table.values / 2
    rows = [table.questions.index(name) for name in asked]
    values[rows] = np.where(hurt, 0.5, 0.001)
    values[rows[1], table.causes.index("b_1201")] = 0.8
    table = table.with_values(values)
    reported = np.where(hurt, values, 1 - (1 - values) * 0.7)
    reported[rows[:2]] = values[rows[:2]]
    reported[rows[2], ~hurt] = 0.1
    shares = np.isin(table.causes, ["b_0103", "b_0109", "b_0402", "b_0105"]) * 0.245
    shares[table.causes.index("b_1201")] = 0.02
    world = replace(vacore.World.independent(table.with_values(reported)), fractions=shares)
    return vacore.review(table, vacore.simulate(world, 1000))


def test_injuries_do_not_take_the_level_of_illness(injuries):
    road, stroke = (entry(injuries, "i147o", cause) for cause in ("b_1201", "b_0402"))
    assert road.level - road.current < (stroke.level - stroke.current) / 2


def test_twenty_clear_injury_deaths_do_occur(injuries):
    assert 12 < entry(injuries, "i147o", "b_1201").deaths < 30
    assert injuries.fractions.set_index("cause").loc["b_1201", "present"]


def test_a_misasked_injury_question_is_a_data_fault(injuries):
    assert "i083o" in [f.name for f in injuries.faults if f.kind == FaultKind.MISASKED]
    assert "i079o" not in [f.name for f in injuries.faults]
    assert "i083o" not in set(injuries.findings["question"])


@pytest.mark.parametrize(
    ("year", "symptom", "others"),
    [
        ("2012", "fever", "male wet_seas vb_men treat cried traffic del_6wks b_norm shospf"),
        ("2016", "i147o", "i019a i004a i299o i418o i104o i079o i313o i387o i450o"),
        ("2022", "i147o", "i019b i004a i058a i299o i418o i104o i079o i313o i387o"),
    ],
)
def test_what_is_no_symptom_is_not_put_to_a_physician(year, symptom, others):
    table = standard_table(year)
    raised, lowered = (
        pd.DataFrame(
            for_a_physician(table, np.full(table.values.shape, up)), table.questions, table.causes
        )
        for up in (True, False)
    )
    assert not raised.loc[others.split()].any(axis=None)
    assert raised.loc[symptom].all()
    assert list(lowered.loc[symptom]) == [not cause.startswith("b_12") for cause in table.causes]
    small = "born_small" if year == "2012" else "i363o"
    assert list(raised.loc[small, ["b_1001", "b_1004"]]) == [False, True]
    rash = "skin" if year == "2012" else "i233o"
    assert list(lowered.loc[rash, ["b_0106", "b_0107"]]) == [False, True]  # measles, meningitis


def test_an_entry_that_is_as_good_as_never_is_not_lowered_when_many_said_yes():
    causes = WORLD.probbase.causes
    truth = WORLD.probbase.with_changes({("q0", c): 0.2 if c == "c0" else 0.7 for c in causes})
    deaths = vacore.simulate(replace(WORLD, probbase=truth), 4000)
    for value, expected in ((0.005, True), (0.0005, False)):
        table = truth.with_changes({("q0", cause): value for cause in causes})
        assert (("q0", "c0") in pairs(vacore.review(table, deaths).findings)) == expected


def test_without_a_finding_a_proposal_goes_towards_the_seen_rate_or_nowhere():
    rows = far_case().review.entries.query("status == 'flagged' and not finding")
    way = (rows["proposed"] - rows["current"]) * (rows["suggested"] - rows["current"])
    assert (way >= 0).all()
    assert (way > 0).any()
