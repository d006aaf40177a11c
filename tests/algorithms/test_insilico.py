from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import far_case, graded, run, small_world, standard_table, with_answers
from vacore.attribution.assignment import run_insilico

WORLD = small_world(12, 4, fractions=[0.6, 0.25, 0.1, 0.05])


def posterior(table, deaths, **settings):
    found = vacore.assign(table, deaths, algorithm="insilico", settings=vacore.Settings(**settings))
    return found.iloc[:, 2:]


def test_a_plain_table_gets_naive_bayes_with_estimated_fractions():
    deaths, q = vacore.simulate(WORLD, 500, missing=0.1), WORLD.probbase.values
    likelihoods = np.array(
        [
            [np.prod(q[row == 1, j]) * np.prod(1 - q[row == 0, j]) for j in range(4)]
            for row in deaths.answers
        ]
    )
    counts = np.ones(4)
    for _ in range(200):
        shares = likelihoods * counts / (likelihoods @ counts)[:, None]
        counts = shares.sum(axis=0) + 0.5
    np.testing.assert_allclose(posterior(WORLD.probbase, deaths), shares, atol=1e-4)


def test_the_same_input_gives_the_same_result_in_any_order():
    case = far_case()
    table, order = graded(case.table), np.random.default_rng(0).permutation(1500)
    first = posterior(table, case.deaths)
    assert first.equals(posterior(table, case.deaths))
    np.testing.assert_allclose(
        posterior(table, case.deaths.subset(order)), first.iloc[order], atol=1e-3
    )


def test_a_graded_tables_values_are_estimated_again():
    case = far_case()
    assert (
        np.abs(posterior(graded(case.table), case.deaths) - posterior(case.table, case.deaths)).max(
            axis=None
        )
        > 0.2
    )


def test_the_intervals_cover_the_true_fractions():
    covered = []
    for seed in range(40):
        found = run_insilico(
            WORLD.probbase, vacore.simulate(WORLD, 400, seed=seed), vacore.Settings(), []
        )[1]
        covered += list((found["low"] <= WORLD.fractions) & (found["high"] >= WORLD.fractions))
    assert 0.88 < np.mean(covered) < 1


def test_strata_are_subpopulations(tmp_path):
    a, b = (
        vacore.simulate(replace(WORLD, fractions=f), 400)
        for f in (WORLD.fractions, WORLD.fractions[::-1])
    )
    frame = pd.concat([a.to_frame().assign(site="a"), b.to_frame().assign(site="b")])
    frame.assign(ID=range(800)).to_csv(tmp_path / "deaths.csv", index=False)
    vacore.write_probbase(WORLD.probbase, tmp_path / "table.csv")
    files = ["--probbase", tmp_path / "table.csv", "--interviews", tmp_path / "deaths.csv"]
    run(
        "assign", *files, "--algorithm", "insilico", "--strata", "site", "--out", tmp_path / "x.csv"
    )
    found = pd.read_csv(tmp_path / "x.csv").iloc[:400, 2:]
    np.testing.assert_allclose(found, posterior(WORLD.probbase, a), atol=1e-4)
    fractions = pd.read_csv(tmp_path / "x-fractions.csv").query("group != 'all'")["fraction"]
    assert list(fractions) == pytest.approx([*WORLD.fractions, *WORLD.fractions[::-1]], abs=0.07)


def test_injuries_go_by_rule_and_impossible_causes_get_nothing():
    table = standard_table("2012").with_changes({("male", "b_0904"): 0})
    deaths = vacore.simulate(vacore.World.independent(table), 40)
    hurt = "injury traffic o_trans fall drown fire assault venom force poison inflict suicide"
    deaths = with_answers(deaths, **dict.fromkeys(hurt.split(), 0), male=1, adult=1)
    first = np.arange(40) == 0
    found = posterior(table, with_answers(deaths, drown=first, fall=first))
    assert found.loc[0, "b_1203"] == 1
    assert not found[1:].filter(like="b_12").any(axis=None)
    assert not found["b_0904"].any()


@pytest.mark.parametrize("method", ["recommended", "imputation", "pairwise-imputation"])
def test_it_can_be_picked_for_a_review(method):
    settings = vacore.Settings(algorithm="insilico", method=method)
    wrong = WORLD.probbase.with_changes({("q0", "c0"): 0.99 * (WORLD.probbase.values[0, 0] < 0.6)})
    review = vacore.review(wrong, vacore.simulate(WORLD, 1500), settings)
    assert review.entries.index[0] == 0


@pytest.mark.parametrize(
    ("table", "deaths", "site", "same", "apart"),
    [
        ("who2012/probbase3.csv", "who2012_RandomVA1", None, 0.95, 0.03),
        ("who2012/probbase3.csv", "who2012_adult", "Dar", 0.95, 0.03),
        ("who2016/probbaseV5_19.csv", "who2016", "Pemba", 0.94, 0.035),
    ],
)
def test_it_agrees_with_the_real_program(shared, table, deaths, site, same, apart):
    source = shared / "public/who2012/RandomVA1.csv"
    if site:
        source = pd.read_csv(shared / f"phmrc/{deaths}.csv.gz", dtype=str, keep_default_na=False)
        source, deaths = source[source["site"] == site], f"{deaths}_{site}"
    found = vacore.assign(
        vacore.read_probbase(shared / "public" / table),
        vacore.read_interviews(source),
        None,
        "insilico",
    )
    real = pd.read_csv(shared / f"insilico/{deaths}.csv.gz", index_col=0).rename(index=str)
    found = found.set_index("ID").query("status == 'ok'").iloc[:, 1:]
    assert set(found.index) == set(real.index)
    ours, theirs = found.loc[real.index].to_numpy(), real.to_numpy()
    assert (ours.argmax(axis=1) == theirs.argmax(axis=1)).mean() >= same
    assert np.abs(ours.mean(axis=0) - theirs.mean(axis=0)).sum() / 2 <= apart
