from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vacore
from tests.making import ROOT, pairs, reopened, run, small_world
from vacore import Decisions, Project
from vacore.curation.decisions import accepting
from vacore.curation.export import Plan
from vacore.pooling.estimate import between_sites
from vacore.pooling.pool import disagreements, odd_levels

WORLD = small_world(50, 5)
ONE, TWO = ("q3", "c1"), ("q8", "c2")
TABLE = WORLD.probbase.with_values(WORLD.probbase.values * 0.6).with_changes({ONE: 0.1, TWO: 0.4})


@cache
def site(seed, one=0.1, two=0.4, deaths=1200, table=TABLE, odd=0):
    """Its relatives have their own habit of saying yes to each question."""
    habits = np.random.default_rng(seed).uniform(0.1, 0.3, (50, 1))
    habits[20] += odd
    true = TABLE.with_changes({ONE: one, TWO: two}).values
    world = replace(WORLD, probbase=TABLE.with_values(1 - (1 - true) * (1 - habits)))
    interviews = replace(vacore.simulate(world, deaths, seed=seed), name=f"site {seed}")
    return reopened(vacore.review(table, interviews))


def test_a_right_table_under_different_levels_gives_almost_no_findings():
    sites = [site(seed) for seed in range(4)]
    assert min(len(project.review.flags) for project in sites) > 50
    assert len(vacore.pool(sites).findings) <= 2


def test_an_error_that_the_sites_share_comes_first_net_of_their_levels():
    sites = [site(seed, one=0.55) for seed in range(3)]
    decided = vacore.decide(sites[1].review, [ONE], "edit", 0.5)
    sites[1] = Project(sites[1].review, Decisions().add(decided))
    pooled = reopened(vacore.pool(sites)).review
    first = pooled.findings.iloc[0]
    assert (first["question"], first["cause"]) == ONE
    assert 0.18 < first["proposed"] < 0.55
    assert first["low"] < first["proposed"] < first["high"]
    forest = pooled.sites[pooled.sites["entry"] == first.name]
    assert forest["decision"].tolist() == ["", "edit", ""]
    assert forest["value"].min() < first["proposed"] < forest["value"].max()


def test_one_large_site_cannot_make_a_finding():
    large = site(9, one=0.7, deaths=12_000)
    assert ONE in pairs(large.review.findings)
    assert ONE not in pairs(vacore.pool([large, site(0), site(1)]).findings)


def test_sites_that_truly_disagree_and_odd_levels_are_listed_apart():
    pooled = vacore.pool([site(0, two=0.8), site(1, two=0.8), site(2, two=0.02, odd=0.6)])
    assert TWO not in pairs(pooled.findings)
    assert TWO in pairs(disagreements(pooled))
    assert ["site 2", "q20"] in odd_levels(pooled)[["site", "question"]].to_numpy().tolist()
    assert set(odd_levels(pooled)["question"]) <= {"q20", TWO[0]}


def test_a_site_that_clearly_dissents_is_not_outvoted():
    most = [site(seed, two=0.8) for seed in (0, 1, 3, 4, 5)]
    assert TWO in pairs(vacore.pool(most).findings)
    assert TWO not in pairs(vacore.pool([*most, site(2, two=0.02, odd=0.6)]).findings)


def test_the_estimate_is_dersimonian_and_lairds():
    y, v = np.array([0.1, 0.5, 0.2]), np.array([0.001, 0.02, 0.01])
    w = 1 / v
    q = (w * (y - w @ y / w.sum()) ** 2).sum()
    found = between_sites(np.append(y, 9)[:, None, None], np.append(v, np.inf)[:, None, None])
    assert found == pytest.approx((q - 2) / (w.sum() - w @ w / w.sum()))


def test_differently_edited_tables_pool_against_one():
    edited = TABLE.with_changes({ONE: 0.55})
    sites = [site(0, one=0.55), site(1, one=0.55), site(2, one=0.55, table=edited)]
    assert pairs(vacore.pool(sites).findings)[0] == ONE
    assert "site 2" in vacore.pool(sites).notes[-1]
    assert ONE not in pairs(vacore.pool(sites, edited).findings)


def test_what_cannot_be_pooled_is_named(example, example_review):
    old = vacore.open_project(ROOT / "tests/fixtures/version-2.vacore")
    town = vacore.review(*example, vacore.Settings(only={"site": ["Town"]}))
    shuffled = replace(example[1].subset(slice(None, None, -1)), name="again", ids=None)
    refused = {
        "at least two": [site(0)],
        "same deaths": [site(0), site(1), reopened(site(0).review)],
        "and again were made from the same": [
            Project(example_review),
            Project(vacore.review(example[0], shuffled)),
        ],
        "must not count twice": [Project(example_review), Project(town)],
        "another questionnaire": [site(0), site(1), Project(example_review)],
        "earlier release.*review again": [site(0), old],
        "itself pooled": [site(2), Project(vacore.pool([site(0), site(1)]))],
    }
    for told, projects in refused.items():
        with pytest.raises(vacore.InputError, match=told):
            vacore.pool(projects)


def test_the_command_and_the_export(tmp_path):
    given = []
    for seed in range(3):
        vacore.save_project(site(seed, one=0.55), path := tmp_path / f"s{seed}.vacore")
        given += ["--project", path]
    result = run("pool", *given, "--out", tmp_path)
    assert result.exit_code == 0
    for told in (result.stderr, (tmp_path / "report.html").read_text("utf-8")):
        assert "not a table to run" in told
    changes = pd.read_csv(tmp_path / "changes.csv")
    assert (list(changes), pairs(changes)[0]) == (["question", "cause", "value"], ONE)
    assert "s2" in (tmp_path / "report.html").read_text("utf-8")
    pooled = vacore.open_project(tmp_path / "project.vacore").review
    vacore.save_project(Project(pooled, accepting(pooled, 1)), tmp_path / "decided.vacore")
    run("report", "--project", tmp_path / "decided.vacore", "--out", tmp_path / "final")
    exported = vacore.read_probbase(tmp_path / "final/probbase.csv")
    assert np.argwhere(exported.values != TABLE.values).tolist() == [[3, 1]]


def test_twenty_small_sites_find_the_errors_that_they_share():
    shared = [("q3", "c1"), ("q8", "c2"), ("q11", "c0"), ("q20", "c3"), ("q31", "c4")]
    now = WORLD.probbase.values[WORLD.probbase.locate(shared)]
    truth = WORLD.probbase.with_changes(
        dict(zip(shared, np.where(now < 0.5, now + 0.2, now - 0.2), strict=True))
    )
    drawn = (vacore.simulate(replace(WORLD, probbase=truth), 200, seed=seed) for seed in range(20))
    sites = {str(i): reopened(vacore.review(WORLD.probbase, one)) for i, one in enumerate(drawn)}
    pooled = vacore.pool(sites)
    assert len(set(shared) & set(pairs(pooled.findings))) >= 4  # a small size is no finding
    assert len(pooled.findings) <= 6
    assert len(disagreements(pooled)) == 0


def test_a_project_of_format_3_still_pools():
    old = vacore.open_project(ROOT / "tests/fixtures/version-3.vacore")
    (found,), table = old.review.findings.itertuples(), old.review.probbase
    world = vacore.World.independent(
        table.with_changes({(found.question, found.cause): found.suggested})
    )
    new = reopened(vacore.review(table, vacore.simulate(world, 600)))
    assert (found.question, found.cause) in pairs(vacore.pool([old, new]).findings)


def test_a_pooled_table_has_no_reporting_levels_to_move():
    pooled = vacore.pool([site(0), site(1)])
    asked = replace(pooled, settings=vacore.Settings(move_levels=True))
    with pytest.raises(vacore.InputError, match="needs the interviews of one site"):
        Plan.of_review(asked, vacore.Decisions()).export()
