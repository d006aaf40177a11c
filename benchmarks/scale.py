"""Whole commands on national numbers of deaths, at 353 questions and 61 causes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import pandas as pd

import vacore
from benchmarks.data import table_file
from benchmarks.inputs import world, write_review_files
from benchmarks.measuring import READING, Figure, process, reading
from vacore.curation.decisions import accepting
from vacore.io.tables.writing import csv_bytes


def _command(name: str, folder: Path, *more: str | Path) -> tuple[float, float]:
    first = (
        ("--project", folder / "review/project.vacore")
        if name == "report"
        else ("--probbase", folder / "probbase.csv")
    )
    files = (*first, "--interviews", folder / "interviews.csv", "--out", folder / name)
    return process("-m", "vacore", name, *files, *more)


def figures() -> Iterator[Figure]:
    # Each pair runs in turns, so that both meet the same load on the machine.
    starts = [
        (process("-m", "vacore", "-h")[0], process("-c", "import pandas")[0]) for _ in range(3)
    ]
    time, bare = map(median, zip(*starts, strict=True))
    yield Figure("`vacore --help`", time, "s", 0.5, ("importing pandas", bare))
    with tempfile.TemporaryDirectory() as name:
        yield from _national(Path(name))
    with tempfile.TemporaryDirectory() as name:
        yield from _strata(Path(name))
    yield from _assign(100_000)


def _national(folder: Path) -> Iterator[Figure]:
    deaths = write_review_files(folder, 100_000)[1]
    runs = [(*_command("review", folder), reading(deaths)) for _ in range(5)]
    review, peak, bare = map(median, zip(*runs, strict=True))
    yield Figure("`vacore review`, 100,000 deaths", review, "s", 3.2, (READING, bare))
    yield Figure("Its peak memory", peak, "GB", 0.5)
    vacore.write_probbase(world(353, 61).probbase, true := folder / "true.csv")
    time, peak = _command("compare", folder, "--against", true)
    yield Figure("`vacore compare`, 100,000 deaths", time, "s", 10, ("their review", review))
    yield Figure("Its peak memory", peak, "GB", 1)

    write_review_files(folder, 500_000)
    time, peak = _command("review", folder)
    yield Figure("`vacore review`, 500,000 deaths", time, "s", 5, ("that of 100,000", review))
    yield Figure("Its peak memory", peak, "GB", 1.5)
    found = vacore.open_project(project := folder / "review/project.vacore").review
    vacore.save_project(vacore.Project(found, accepting(found)), project)
    longer, peak = _command("report", folder)
    work = "`vacore report`, 500,000 deaths, every finding accepted"
    yield Figure(work, longer, "s", baseline=("their review", time))
    yield Figure("Its peak memory", peak, "GB", 2.5)


def _strata(folder: Path) -> Iterator[Figure]:
    file = write_review_files(folder, 5000)[1]
    deaths = pd.read_csv(file, dtype="str", keep_default_na=False)
    file.write_bytes(csv_bytes(deaths.assign(site=[f"site {i % 20}" for i in deaths.index])))
    time, peak = _command("review", folder, "--strata", "site")
    yield Figure("`vacore review`, 5,000 deaths in 20 strata", time, "s")
    yield Figure("Its peak memory", peak, "GB", 0.7)
    for name in ("strata.csv", "project.vacore"):
        yield Figure(f"Its `{name}`", (folder / "review" / name).stat().st_size / 1e6, "MB")


def _assign(deaths: int) -> Iterator[Figure]:
    table = table_file("2016")
    drawn = vacore.simulate(
        vacore.World.independent(vacore.read_probbase(table)), deaths, missing=0.1
    )
    with tempfile.TemporaryDirectory() as folder:
        interviews, out = Path(folder, "interviews.csv"), Path(folder, "causes.csv")
        interviews.write_bytes(csv_bytes(drawn.to_frame()))
        time, _ = process(
            "-m", "vacore", "assign", "--probbase", table, "--interviews", interviews, "--out", out
        )
    yield Figure(f"`vacore assign`, WHO 2016 with its checks, {deaths:,} deaths", time, "s", 10)
