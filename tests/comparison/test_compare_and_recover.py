from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import known_fractions, small_world, upload, who_probbase, who_rows, with_answers
from vacore import Candidate, Settings
from vacore.io.probbases.export import probbase_bytes

WORLD = small_world(18, 3)
TRUTH, DEATHS = WORLD.probbase, vacore.simulate(WORLD, 3000)
SETTINGS = Settings(
    algorithm="naive-bayes",
    fractions=known_fractions(WORLD),
    blocks=vacore.Blocks(TRUTH.questions, np.arange(18) % 3),
)
UNKNOWN = [("q0", "c0"), ("q1", "c0"), ("q7", "c2"), ("q8", "c1")]


def test_verdicts():
    wrong = TRUTH.with_changes({(f"q{k}", "c0"): 0.97 for k in range(4)})
    reordered = vacore.Probbase(TRUTH.questions[::-1], TRUTH.causes[::-1], TRUTH.values[::-1, ::-1])
    close = TRUTH.with_changes({("q0", "c0"): TRUTH.values[0, 0] + 0.001})
    candidates = {
        "truth": TRUTH,
        "wrong": wrong,
        "same": reordered,
        "close": close,
        "interva": Candidate(TRUTH, "interva"),
    }
    result = vacore.compare(candidates, DEATHS, SETTINGS, resamples=50)
    verdicts = result.objectives.set_index(["candidate", "objective"])["verdict"]
    assert set(verdicts["wrong"].drop("coherence")) == {"fits worse"}
    assert set(verdicts["same"]) == {"cannot tell"}
    assert list(verdicts["interva"][["imputation", "two-way"]]) == ["fits worse", "cannot tell"]
    assert "fits worse" in result.verdicts["wrong"]
    assert result.verdicts["close"].startswith("Cannot tell")
    assert result.differences["candidate"].value_counts().to_dict() == {"wrong": 4, "close": 1}
    ranks = result.ranks.set_index(["candidate", "objective"])["rank"]
    assert ranks["truth", "two-way"] == 1
    assert ranks["wrong", "two-way"] > 3
    row = result.objectives.query("candidate == 'wrong' and objective == 'three-way'").iloc[0]
    assert row["value"] == pytest.approx(vacore.score(wrong, DEATHS, SETTINGS)["three_way"])


def test_the_interval_has_the_width_of_real_sampling():
    pair = {"a": TRUTH, "b": TRUTH.with_changes({("q0", "c0"): 0.35})}
    options = {"objectives": ["imputation"], "resamples": 60, "copies": 0}
    rows = [
        vacore.compare(
            pair, vacore.simulate(WORLD, 400, seed=i), SETTINGS, **options
        ).objectives.iloc[0]
        for i in range(25)
    ]
    claimed = np.mean([row["high"] - row["low"] for row in rows]) / 3.92
    assert claimed == pytest.approx(np.std([row["difference"] for row in rows]), rel=0.35)


def test_tables_of_other_causes_are_refused():
    with pytest.raises(vacore.InputError, match="differ in their causes"):
        vacore.compare(
            {"a": TRUTH, "b": replace(TRUTH, causes=["c0", "c1", "z"], cause_labels=())}, DEATHS
        )


@pytest.mark.parametrize(
    "objective", ["imputation", "viability", "two-way", "three-way", "pairwise-imputation"]
)
def test_unknown_entries_are_recovered(objective):
    result = vacore.recover(
        vacore.mark_unknown(TRUTH, UNKNOWN), DEATHS, SETTINGS, objective=objective
    )
    assert result.converged
    assert set(result.entries["status"]) == {"fitted"}
    assert result.probbase.values == pytest.approx(TRUTH.values, abs=0.06)
    assert (result.probbase.values != TRUTH.values).sum() == 4


def test_recovery_intervals_cover_the_truth_about_nine_times_in_ten():
    true, marked = TRUTH.values[TRUTH.locate(UNKNOWN)], vacore.mark_unknown(TRUTH, UNKNOWN)
    fits = [
        vacore.recover(
            marked, vacore.simulate(WORLD, 500, seed=i), SETTINGS, objective="imputation"
        ).entries
        for i in range(20)
    ]
    assert 0.8 <= np.mean([(fit["low"] <= true) & (true <= fit["high"]) for fit in fits]) < 1


def test_a_new_row_and_a_question_mark():
    text = TRUTH.to_frame().drop("q17").astype(object)
    text.loc["q0", "c1"] = "?"
    marked = vacore.mark_unknown(vacore.read_probbase(upload(text.to_csv())), questions=["q17"])
    assert np.isnan(marked.values).sum() == 4
    assert vacore.recover(marked, DEATHS).probbase.values == pytest.approx(TRUTH.values, abs=0.07)


def test_what_cannot_be_recovered_says_so(monkeypatch):
    marked = vacore.mark_unknown(TRUTH, UNKNOWN)
    result = vacore.recover(marked, with_answers(DEATHS, q0=-1), SETTINGS)
    assert result.entries["status"][0] == "no data"
    assert np.isnan(result.probbase.values[0, 0])
    assert set(
        vacore.recover(
            marked, DEATHS.subset(np.arange(20)), SETTINGS, objective="imputation"
        ).entries["status"]
    ) == {"poorly determined"}
    monkeypatch.setattr("vacore.comparison.recover.MOST_STEPS", 1)
    assert (
        "did not converge"
        in vacore.recover(marked, DEATHS, SETTINGS, objective="imputation").summary
    )


def test_with_two_blocks_three_way_agreement_has_no_vote():
    two = replace(SETTINGS, blocks=vacore.Blocks(TRUTH.questions, np.arange(18) % 2))
    wrong = TRUTH.with_changes({(f"q{k}", "c0"): 0.97 for k in range(4)})
    result = vacore.compare({"a": TRUTH, "b": wrong}, DEATHS, two, resamples=20, copies=2)
    assert "three-way" not in {*result.objectives["objective"], *result.ranks["objective"]}
    assert "3 of 3" in result.verdicts["b"]


def test_identical_tables_rank_alike_and_are_listed_once():
    wrong = TRUTH.with_changes({("q0", "c0"): 0.97})
    tables = {"a": TRUTH, "b": wrong, "c": wrong}
    result = vacore.compare(tables, DEATHS, replace(SETTINGS, algorithm="interva"), resamples=5)
    ranks = result.ranks.pivot(index="objective", columns="candidate", values="rank")
    assert list(ranks["b"]) == list(ranks["c"])
    assert len(result.differences) == 1
    assert any("calibrated" in text for text in result.warnings)


def test_strata_are_scored_apart_and_weighted_by_their_deaths():
    south = vacore.simulate(replace(WORLD, fractions=np.array([0.8, 0.1, 0.1])), 1000, seed=1)
    sites = pd.DataFrame({"site": ["north"] * 3000 + ["south"] * 1000})
    both = vacore.Interviews(
        TRUTH.questions, np.vstack([DEATHS.answers, south.answers]), extras=sites
    )
    pooled = replace(SETTINGS, fractions=None)
    apart = replace(pooled, strata="site")
    tables, options = {"a": TRUTH, "b": TRUTH}, {"objectives": ["imputation"], "copies": 0}
    values = [
        vacore.compare(tables, both, settings, resamples=2, **options).objectives["value"].item()
        for settings in (apart, pooled)
    ]
    own = [vacore.score(TRUTH, deaths, pooled)["imputation"] for deaths in (DEATHS, south)]
    assert values[0] == pytest.approx(0.75 * own[0] + 0.25 * own[1], abs=2e-4)
    assert values[0] < values[1] - 5e-4
    marked = vacore.mark_unknown(TRUTH, UNKNOWN)
    fits = [
        vacore.recover(marked, both, settings, objective="imputation").probbase.values
        for settings in (apart, pooled)
    ]
    assert fits[0] == pytest.approx(TRUTH.values, abs=0.06)
    assert np.abs(fits[0] - fits[1]).max() > 1e-3


def test_a_large_comparison_samples_its_spread_but_not_its_values(monkeypatch):
    tables = {"a": TRUTH, "b": TRUTH.with_changes({("q0", "c0"): 0.35})}
    whole = vacore.compare(tables, DEATHS, SETTINGS, copies=0).objectives
    monkeypatch.setattr("vacore.comparison.compare.RESAMPLED_DEATHS", 1000)
    sampled = vacore.compare(tables, DEATHS, SETTINGS, copies=0).objectives
    assert list(sampled["value"]) == pytest.approx(list(whole["value"]))
    widths = [(found["high"] - found["low"])[1] for found in (sampled, whole)]
    assert widths[0] == pytest.approx(widths[1], rel=0.25)


def test_a_new_row_keeps_the_prior_row_rules_and_layout():
    table = who_probbase(2016)
    marked = vacore.mark_unknown(table, questions=["i147o"])
    filled = marked.with_values(np.nan_to_num(marked.values, nan=0.2))
    again = vacore.read_probbase(upload(probbase_bytes(filled, "csv")))
    assert again.layout.cells[:-1].tolist() == who_rows(2016)
    assert (again.questions[-1], again.rules[:-1]) == ("i147o", table.rules)
    assert (again.prior == table.prior).all()
