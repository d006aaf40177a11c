from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vacore
from tests.making import EXAMPLE, pairs, run, who_probbase
from vacore.comparison.versions import differences


def some_table(rng):
    questions = ["a", *rng.choice(list("bcde"), 3, replace=False)]
    causes = ["c1", *rng.choice(["c2", "c3", "c4"], 2, replace=False)]
    values, prior = rng.choice([0, 0.5, np.nan], (4, 3)), rng.choice([0.1, 0.2], 3)
    return vacore.Probbase(rng.permutation(questions), rng.permutation(causes), values, prior=prior)


def cells(table):
    rows = zip([*table.questions, "(prior row)"], [*table.values, table.prior], strict=True)
    return {(q, c): str(v) for q, row in rows for c, v in zip(table.causes, row, strict=True)}


@given(st.integers(0, 10_000))
def test_differences_are_those_of_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    first, other = some_table(rng), some_table(rng)
    ours, theirs, found = cells(first), cells(other), differences(first, other)
    valued = found[found["kind"].isin(["entry", "prior"])]
    assert dict(zip(pairs(valued), map(str, valued["value"]), strict=True)) == {
        at: theirs[at] for at in ours if theirs.get(at, ours[at]) != ours[at]
    }
    for kind, axis in (("row", "question"), ("cause", "cause")):
        old, new = (set(getattr(table, f"{axis}s")) for table in (first, other))
        assert set(found.loc[found["kind"] == f"added {kind}", axis]) == new - old
        assert set(found.loc[found["kind"] == f"dropped {kind}", axis]) == old - new


def test_a_row_of_the_opposite_answer_is_not_compared():
    table = who_probbase(2016)
    other = replace(table, refers_to_no=(), prior=None).with_changes({("i104o", "b_0103"): 0.2})
    found = differences(table, other)
    assert found[["question", "kind"]].to_numpy().tolist() == [
        ["(prior row)", "dropped row"],
        ["i104o", "opposite answer"],
    ]


@pytest.mark.parametrize(
    ("more", "told"),
    [([], "--against"), (["--against-algorithm", "interva"], "needs --interviews")],
)
def test_the_command_refuses_what_it_cannot_do_without_interviews(tmp_path, more, told):
    result = run("compare", "--probbase", EXAMPLE / "probbase.csv", *more, "--out", tmp_path / "o")
    assert (result.exit_code, told in result.stderr) == (2, True)
    assert not (tmp_path / "o").exists()


def test_versions_18_and_19_differ_in_two_entries(shared, tmp_path):
    old, new = (shared / "public/who2016" / name for name in ("probbase.xls", "probbaseV5_19.csv"))
    assert run("compare", "--probbase", old, "--against", new, "--out", tmp_path).exit_code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["differences.csv"]
    found = pd.read_csv(tmp_path / "differences.csv")
    assert pairs(found) == [("i310o", "b_0901"), ("i310o", "b_0902")]
    assert found[["baseline", "value"]].to_numpy().tolist() == [[1e-5, 0]] * 2
