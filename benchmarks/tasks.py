"""The verdict, pooling, and converting raw exports."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import vacore
from benchmarks import inputs
from benchmarks.data import Case, study
from benchmarks.measuring import READING, Figure, process, reading, seconds
from benchmarks.real_deaths import HOUR, knowing
from vacore.curation.decisions import accepting
from vacore.findings.cards import card, causes_with_findings, other_causes
from vacore.io.odk.language import standard_text
from vacore.model.who.standard_order import ORDERS
from vacore.workflow import Prepared


def figures() -> Iterator[Figure]:
    yield from _cards()
    with tempfile.TemporaryDirectory() as folder:
        yield from _pooling(Path(folder))
        yield from _converting(Path(folder))
    yield from _verdict()


def _cards() -> Iterator[Figure]:
    world = inputs.world(353, 61)
    start = Prepared.of(inputs.flawed(world), vacore.simulate(world, 100_000), vacore.Settings())
    review = start.review()

    def open_one() -> None:
        cause = (causes_with_findings(review) + other_causes(review))[0]
        card(review, cause)
        start.summaries(cause)

    yield Figure("A cause's card with its deaths, at 100,000 deaths", seconds(open_one), "s", 1)


def _verdict() -> Iterator[Figure]:
    case = Case("2016", "", "", study("who2016").query("cause != ''").sample(2000, random_state=0))
    table, interviews, (settings, _) = case.table, case.interviews, knowing(case, 100, 0)
    review = vacore.review(table, interviews, settings)
    decisions = accepting(review, HOUR)
    runs = [
        (
            seconds(lambda: vacore.review(table, interviews, settings), 1),
            seconds(lambda: vacore.assess(review, interviews, decisions), 1),
        )
        for _ in range(3)
    ]
    once, results = map(median, zip(*runs, strict=True))
    work = "Results with a verdict, 2,000 real deaths of 2016"
    yield Figure(work, results, "s", 5, ("their review", once))


def _pooling(folder: Path) -> Iterator[Figure]:
    world, given = inputs.world(353, 61), []
    for site in range(50):
        deaths = replace(vacore.simulate(world, 1500, seed=site), name=f"site {site}")
        project = vacore.Project(vacore.review(inputs.flawed(world), deaths))
        vacore.save_project(project, path := folder / f"{site}.vacore")
        given += ["--project", str(path)]
    runs = [process("-m", "vacore", "pool", *given, "--out", folder / "pooled") for _ in range(3)]
    yield Figure("`vacore pool`, 50 projects", median(time for time, _ in runs), "s", 5)


def raw_export(deaths: int) -> pd.DataFrame:
    """Every field that the rules for 1.5.3 read, about half of them skipped, and some free text."""
    rng, text = np.random.default_rng(0), standard_text("1.5.3")
    choices = {f: c.split(", ") for f, c in re.findall(r"(Id\w+) = choices\((.*)\)", text)}
    asked = {f"Id10{question[1:4]}" for question in ORDERS["2016"].questions} | {"Id10482"}
    named = set(re.findall(r"Id10\w+", text))
    numbers = named - set(re.findall(r"(Id10\w+) is", text)) - set(choices)
    columns = {"Id10013": np.full(deaths, "yes"), "ageInDays": rng.integers(0, 30_000, deaths)}
    for field in sorted(asked | named):
        values = list(map(str, range(30))) if field in numbers else ["yes", "no", "no", "dk"]
        values = choices.get(field, values)
        columns[field] = pd.Categorical([*values, *[""] * len(values)]).take(
            rng.integers(2 * len(values), size=deaths)
        )
    own = pd.Series(np.arange(deaths)).astype(str)
    texts = {f"Id100{i}": "Name " + own for i in (10, 11, 12, 17, 18, 21, 23)}
    texts |= {"Id10476": "The story, as it was told.\n" * 8 + own, "instanceID": "uuid:" + own}
    return pd.DataFrame(columns | texts).add_prefix("consented-group-")


def _converting(folder: Path) -> Iterator[Figure]:
    raw_export(100_000).to_csv(raw := folder / "raw.csv", index=False)
    convert = ("-m", "vacore", "convert", "--interviews", raw, "--out", folder / "deaths.csv")
    runs = [(*process(*convert), reading(raw)) for _ in range(3)]
    time, peak, bare = map(median, zip(*runs, strict=True))
    yield Figure("`vacore convert`, 100,000 raw records", time, "s", 2, (READING, bare))
    yield Figure("Its peak memory", peak, "GB", 2)
