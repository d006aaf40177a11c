"""Whole commands on national numbers of deaths, at 353 questions and 61 causes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import vacore
from benchmarks.data import table_file
from benchmarks.inputs import write_review_files
from benchmarks.measuring import Figure, process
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


def _after_the_review(folder: Path) -> dict[str, tuple[float, float]]:
    """With every finding accepted."""
    project = folder / "review/project.vacore"
    review = vacore.open_project(project).review
    vacore.save_project(vacore.Project(review, accepting(review)), project)
    return {
        "Export with before and after": _command("report", folder),
        "Compare": _command("compare", folder, "--against", folder / "report/probbase.csv"),
    }


def figures() -> Iterator[Figure]:
    # Each pair runs in turns, so that both meet the same load on the machine.
    starts = [
        process("-m", "vacore", "-h")[0] / process("-c", "import pandas")[0] for _ in range(5)
    ]
    yield Figure("`vacore --help`, against importing pandas", median(starts), "times", 0.5)
    with tempfile.TemporaryDirectory() as name:
        folder, read = Path(name), "import sys, pandas; pandas.read_csv(sys.argv[1])"
        deaths = write_review_files(folder, 100_000)[1]
        runs = [(*_command("review", folder), process("-c", read, deaths)[0]) for _ in range(5)]
        time, peak, bare = map(median, zip(*runs, strict=True))
        yield Figure("`vacore review`, 100,000 deaths, from CSV to results", time, "s")
        yield Figure(
            f"Against a bare `pandas.read_csv` process ({bare:.1f} s)", time / bare, "times", 2.5
        )
        yield Figure("Its peak memory", peak, "GB", 0.5)
        smaller = _after_the_review(folder)
        write_review_files(folder, 300_000)
        _command("review", folder)
        for work, (tripled, _) in _after_the_review(folder).items():
            own, peak = smaller[work]
            yield Figure(f"{work}, 100,000 deaths, against the review", own / time, "times", 10)
            yield Figure("Its peak memory", peak, "GB", 1)
            yield Figure("Three times the deaths, against that time", tripled / own, "times", 3)
        write_review_files(folder, 1_000_000)
        longer, higher = _command("review", folder)
    yield Figure("`vacore review`, 1,000,000 deaths, against 100,000", longer / time, "times", 10)
    yield Figure("Its peak memory", higher, "GB", 1.5)
    yield from _assign(100_000)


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
    yield Figure(
        f"`vacore assign`, WHO 2016 with its checks, {deaths:,} deaths, CSV to CSV",
        deaths / time,
        "records/s",
        10_000,
        True,
    )
