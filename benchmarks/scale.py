"""Whole commands on national numbers of deaths, at 353 questions and 61 causes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import vacore
from benchmarks.inputs import SHARED, write_review_files
from benchmarks.measuring import Figure, process
from vacore.io.writing import csv_bytes


def _review(files: list[Path]) -> tuple[float, float]:
    inputs = ["--probbase", str(files[0]), "--interviews", str(files[1])]
    return process("-m", "vacore", "review", *inputs, "--out", files[0].parent)


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = write_review_files(Path(folder), 100_000)
        read = "import sys, pandas; pandas.read_csv(sys.argv[1])"
        # In turns, so that both meet the same load on the machine.
        runs = [(*_review(files), process("-c", read, files[1])[0]) for _ in range(5)]
        time, peak, bare = map(median, zip(*runs, strict=True))
        longer, higher = _review(write_review_files(Path(folder), 1_000_000))
    yield Figure("`vacore review`, 100,000 deaths, from CSV to results", time, "s")
    yield Figure(
        f"Against a bare `pandas.read_csv` process ({bare:.1f} s)", time / bare, "times", 5
    )
    yield Figure("Its peak memory", peak, "GB", 1)
    yield Figure("`vacore review`, 1,000,000 deaths", longer, "s")
    yield Figure("Against 100,000 deaths", longer / time, "times", 11)
    yield Figure("Its peak memory", higher, "GB", 2)
    yield from _assign(100_000)


def _assign(deaths: int) -> Iterator[Figure]:
    table = SHARED / "data/public/who2016/probbaseV5_19.csv"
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
