"""Whole commands on national numbers of deaths, at 353 questions and 61 causes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import vacore
from benchmarks import inputs
from benchmarks.measuring import Figure, process
from vacore.io.writing import csv_bytes


def _review(deaths: int, repeats: int) -> tuple[float, float, float]:
    """The seconds and gigabytes of `vacore review`, and the seconds of reading with pandas."""
    with tempfile.TemporaryDirectory() as folder:
        probbase, interviews = inputs.write_review_files(Path(folder), deaths)
        command = [
            "-m",
            "vacore",
            "review",
            "--probbase",
            probbase,
            "--interviews",
            interviews,
            "--out",
            folder,
        ]
        runs = [process(*map(str, command)) for _ in range(repeats)]
        bare = "import sys, pandas; pandas.read_csv(sys.argv[1])"
        reads = [process("-c", bare, interviews)[0] for _ in range(repeats if repeats > 1 else 0)]
    return median(time for time, _ in runs), max(peak for _, peak in runs), median(reads or [0])


def figures() -> Iterator[Figure]:
    time, peak, bare = _review(100_000, 3)
    yield Figure("`vacore review`, 100,000 deaths, from CSV to results", time, "s")
    yield Figure(
        f"Against a bare `pandas.read_csv` process ({bare:.1f} s)", time / bare, "times", 5
    )
    yield Figure("Its peak memory", peak, "GB", 1)
    longer, peak, _ = _review(1_000_000, 1)
    yield Figure("`vacore review`, 1,000,000 deaths", longer, "s")
    yield Figure("Against 100,000 deaths", longer / time, "times", 11)
    yield Figure("Its peak memory", peak, "GB", 2)
    yield from _assign(100_000)


def _assign(deaths: int) -> Iterator[Figure]:
    table = inputs.SHARED / "data/public/who2016/probbaseV5_19.csv"
    if not table.exists():
        print(f"Skipping `vacore assign`: it needs the WHO 2016 probbase at {table}.")
        return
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
