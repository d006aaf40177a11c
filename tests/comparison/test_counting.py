"""Filling in unknown entries by counting."""

from dataclasses import replace

import numpy as np
import pytest

import vacore
from tests.making import ABSENT, far_case, graded, run, small_world, with_answers
from vacore.notices import Beware

CASE = far_case()
ROW = "Night sweats"


def true_rates(question):
    said = CASE.deaths.answers[:, CASE.table.questions.index(question)]
    return {cause: said[CASE.causes == cause].mean() for cause in set(CASE.causes)}


def test_a_rate_is_the_mean_answer_by_shares_that_never_saw_the_question():
    found = vacore.recover(vacore.mark_unknown(CASE.table, questions=[ROW]), CASE.deaths).entries
    blind = vacore.Settings(without_questions=[ROW])
    shares = vacore.assign(CASE.table, CASE.deaths, algorithm="recommended", settings=blind)
    said = CASE.deaths.answers[:, CASE.table.questions.index(ROW)]
    for row in found.dropna(subset="rate").itertuples():
        assert row.rate == pytest.approx(np.average(said, weights=shares[row.cause]), abs=1e-6)
        reach = 1.645 * np.sqrt(1 / shares[row.cause].sum() + 1 / 40) / 2
        assert np.arcsin(row.rate_high**0.5) - np.arcsin(row.rate**0.5) == pytest.approx(reach)
    counted = found[found["status"] == "counted"]
    assert (counted["rate"] - counted["cause"].map(true_rates(ROW))).abs().mean() < 0.06


def test_the_tables_value_is_net_of_the_reporting_level():
    world = small_world(60, 6)
    table = world.probbase.with_values(world.probbase.values * 0.2)
    deaths = vacore.simulate(
        replace(world, probbase=table.with_values(0.4 + 2 * table.values)), 3000
    )
    (row,) = vacore.recover(vacore.mark_unknown(table, [("q3", "c1")]), deaths).entries.itertuples()
    assert row.rate == pytest.approx(0.4 + 2 * table.values[3, 1], abs=0.05)
    assert row.low < row.value < row.high < row.rate


def test_nothing_is_written_where_deaths_cannot_tell_and_never_always_or_never():
    table = graded(CASE.table)
    said = np.isin(CASE.causes, ["Stroke", "Pneumonia"])
    deaths = with_answers(CASE.deaths, **{ROW: said | (np.arange(1500) > 30)}).subset(slice(500))
    result = vacore.recover(
        vacore.mark_unknown(table, questions=[ROW]), deaths, vacore.Settings(screen=False)
    )
    found, k = result.entries.set_index("cause"), table.questions.index(ROW)
    assert found.loc[ABSENT[1], "status"] == "cannot tell"
    assert list(np.isnan(result.probbase.values[k])) == list(found["status"] == "cannot tell")
    assert (found["rate"].max() > 0.95, found["value"].max(), result.is_sound) == (True, 0.8, False)
    whole = result.with_neutral_values()
    whole.require_complete()
    assert whole.values[k, table.causes.index(ABSENT[1])] == 0.8


def test_an_objective_warns_that_it_fails_on_a_far_table():
    marked = vacore.mark_unknown(CASE.table, [("Cough", "Pneumonia")])
    fitted = vacore.recover(marked, CASE.deaths, objective="viability")
    assert (fitted.warnings[0].kind, fitted.is_sound) == (Beware.FAR_FOR_OBJECTIVES, False)
    assert vacore.recover(marked, CASE.deaths).is_sound


def test_the_command_writes_neutral_values_only_if_asked(tmp_path):
    vacore.write_probbase(CASE.table, table := tmp_path / "table.csv")
    CASE.deaths.subset(slice(300)).to_frame().to_csv(deaths := tmp_path / "d.csv", index=False)
    given = (
        "recover",
        "--probbase",
        table,
        "--interviews",
        deaths,
        "--row",
        ROW,
        "--out",
        tmp_path,
    )
    for more, told in (((), "Still marked ?"), (("--neutral",), "A neutral value")):
        assert told in run(*given, *more).stdout
        assert np.isnan(vacore.read_probbase(tmp_path / "probbase.csv").values).any() != bool(more)
