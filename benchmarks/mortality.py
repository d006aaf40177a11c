"""Cause fractions by group, on real deaths: the figures of docs/mortality.md."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import Case, at_sites, eight_cases
from benchmarks.inputs import write_review_files
from benchmarks.measuring import Figure, Table, process, seconds
from vacore.curation.decisions import accepting
from vacore.io.tables.writing import csv_bytes
from vacore.mortality.rows import KINDS, rows_of, stillbirths
from vacore.report.mortality_layout import side_by_side

_DRAWS, _FEWEST = 4, 12  # random mixes and splits; and deaths of a cause that is drawn again


def _true(case: Case, kind: str, inside: np.ndarray | slice = slice(None)) -> np.ndarray:
    counts = case.causes[inside].sum(axis=0) * ~stillbirths(case.table)
    return rows_of(case.table, kind).members @ counts / counts.sum()


def _by_kind(case: Case) -> Iterator[dict[str, object]]:
    made = accepting(vacore.review(case.table, case.interviews, case.settings), 50)
    plain, decided = (
        vacore.mortality_tables(case.table, case.interviews, case.settings, decisions)
        for decisions in (None, made)
    )
    for kind, title in KINDS.items():
        true, table = _true(case, kind), plain.table(kind).query("cause != 'Undetermined'")
        own, held = (t.query("method == 'review'") for t in (table, decided.table(kind)))
        found = {name: table[table["method"] == method] for method, name in plain.methods.items()}
        found["This review, with 50 findings accepted"] = held
        sizeable = np.maximum(true, own["fraction"]) >= 0.01
        yield {
            "rows": title,
            **{name: np.minimum(one["fraction"], true).sum() for name, one in found.items()},
            "Its intervals that cover %": ((own["low"] <= true) & (true <= own["high"]))[
                sizeable
            ].mean(),
            "Their width, in points": 100 * (own["high"] - own["low"])[sizeable].mean(),
        }


def _accuracies(case: Case) -> dict[str, float]:
    settings = replace(case.settings, keep_repeats=True)
    whole = vacore.assign(case.table, case.interviews, settings=settings)[list(case.table.causes)]
    found = {
        "InterVA as it prints": case.shown(case.table, "interva", settings),
        "InterVA's whole posterior": whole[whole.sum(axis=1) > 0].reindex(whole.index).to_numpy(),
        "This review": case.shown(case.table, "recommended", settings),
    }
    return {name: case.accuracy(shown)[1] for name, shown in found.items()}


def _mixed(case: Case, rng: np.random.Generator) -> Case:
    """1,000 deaths drawn again, to a mix of causes that is itself drawn at random."""
    counts = case.deaths["cause"].value_counts().loc[lambda n: n >= _FEWEST]
    chance = case.deaths["cause"].map(rng.dirichlet(np.ones(len(counts))) / counts).fillna(0)
    drawn = case.deaths.sample(1000, replace=True, weights=chance.astype(float), random_state=rng)
    return replace(case, deaths=drawn.assign(ID=np.arange(1000).astype(str)))


def _changes(case: Case, rng: np.random.Generator, differ: bool) -> pd.DataFrame:
    """By method and cause, between two made-up years whose causes differ, or do not."""
    chance = case.causes @ rng.beta(4, 4, len(case.table.causes)) if differ else 0.5
    first = rng.random(len(case.deaths)) < chance
    deaths = replace(case.interviews, extras=pd.DataFrame({"year": np.where(first, "1", "2")}))
    table = vacore.mortality_tables(case.table, deaths, case.settings).table("causes", "year")
    table = table.query("cause != 'Undetermined'").set_index(["method", "cause"])
    one, two = (table[table["group_1"] == year] for year in "12")
    true = _true(case, "causes", first) - _true(case, "causes", ~first)
    apart = (one["sampling_low"] > two["sampling_high"]) | (
        two["sampling_low"] > one["sampling_high"]
    )
    found = {
        "true": np.tile(true, len(one) // len(true)),
        "shown": one["fraction"] - two["fraction"],
        "apart": apart.where(np.maximum(one["fraction"], two["fraction"]) >= 0.01),
    }
    return pd.DataFrame(found).astype(float)


def figures() -> Iterator[Table]:
    cases, rng = [case.labelled for case in eight_cases()], np.random.default_rng(0)
    for title, some in (
        ("the eight cases", cases),
        ("2022", [c.labelled for c in at_sites("2022")]),
    ):
        rows = pd.DataFrame(row for case in some for row in _by_kind(case))
        yield Table(f"CSMF accuracy, {title}", rows.groupby("rows", sort=False).mean())
    leads = {
        "The study's own mixes": list(eight_cases()),
        "Mixes drawn at random": [_mixed(case, rng) for case in cases for _ in range(_DRAWS)],
    }
    means = {name: pd.DataFrame(map(_accuracies, some)).mean() for name, some in leads.items()}
    yield Table("The review's lead", pd.DataFrame(means).T)
    moved, same = (
        pd.concat(_changes(case, rng, differ) for case in cases for _ in range(_DRAWS))
        for differ in (True, False)
    )
    rows = {
        title: {
            "Share of a true change that shows %": one["shown"]
            @ one["true"]
            / (one["true"] @ one["true"]),
            "Correlation with the true changes": one["shown"].corr(one["true"]),
            "Causes said to differ where none does %": same.loc[method, "apart"].mean(),
        }
        for method, title in (
            ("interva", "InterVA"),
            ("insilico", "InSilicoVA"),
            ("review", "This review"),
        )
        for one in [moved.loc[method]]
    }
    yield Table("Changes between two years", pd.DataFrame(rows).T)


def speed() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        table, file = write_review_files(Path(name), 100_000)
        deaths, rng = vacore.read_interviews(file), np.random.default_rng(0)
        groups = {"year": rng.integers(2015, 2025, 100_000), "place": rng.integers(10, 30, 100_000)}
        deaths = replace(deaths, extras=pd.DataFrame(groups).astype(str))
        file.write_bytes(csv_bytes(deaths.to_frame()))
        files = ("--probbase", table, "--interviews", file, "--out", Path(name, "out"))
        runs = [
            (
                process("-m", "vacore", "review", *files)[0],
                *process("-m", "vacore", "mortality", *files, "--by", "year", "--by", "place"),
            )
            for _ in range(3)
        ]
        found = vacore.mortality_tables(vacore.read_probbase(table), deaths)
    review, time, peak = map(median, zip(*runs, strict=True))
    work = "`vacore mortality`, 100,000 deaths in 200 groups"
    yield Figure(work, time, "s", 3, ("their review", review))
    yield Figure("Its peak memory", peak, "GB", 1)
    regrouping = seconds(lambda: side_by_side(found.table(by=["year", "place"]), found.methods), 1)
    yield Figure("Tabulating them anew, as the page does for another grouping", regrouping, "s", 2)
