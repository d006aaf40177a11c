"""Timing, peak memory, and the table of results."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

import pandas as pd

# A child's peak includes its parent's memory at the fork, so a small process does the measuring.
_MEASURER = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.target is None or (
            self.value >= self.target if self.at_least else self.value <= self.target
        )

    def __str__(self) -> str:
        value = (
            f"{self.value:,.0f}"
            if self.value >= 100
            else f"{self.value:.2g}"
            if self.value < 10
            else f"{self.value:.0f}"
        )
        target = (
            ""
            if self.target is None
            else f"{'at least ' if self.at_least else ''}{self.target:,g} {self.unit}"
        )
        return f"| {self.work} | {value} {self.unit} | {target}{'' if self.met else ' MISSED'} |"


@dataclass(frozen=True)
class Table:
    """It prints as Markdown. A column whose title ends in % is shown as a percentage."""

    title: str
    rows: pd.DataFrame

    def __str__(self) -> str:
        def cell(column: str, value: float) -> str:
            if pd.isna(value):
                return ""
            if column.endswith("%"):
                return f"{value:.0%}"
            return f"{value:,.0f}" if abs(value) >= 2 or value == 0 else f"{value:.2f}"

        lines = [["", *(name.removesuffix(" %") for name in self.rows)]]
        lines.append(["---"] * len(lines[0]))
        for name, row in self.rows.iterrows():
            lines.append([str(name), *(cell(column, value) for column, value in row.items())])
        return "\n".join([self.title, "", *(f"| {' | '.join(line)} |" for line in lines), ""])


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def process(*arguments: str | os.PathLike[str]) -> tuple[float, float]:
    """Seconds and peak gigabytes of a new Python process. Needs Linux or macOS."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURER, sys.executable, *arguments],
        check=True,
        capture_output=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""},  # as an installed package is run
    )
    return time.perf_counter() - start, int(done.stdout) * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e9
