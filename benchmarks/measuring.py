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
READING = "`pandas.read_csv`"


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    limit: float | None = None  # in times the baseline, if there is one
    baseline: tuple[str, float] | None = None  # other work, and its value in the same unit

    @property
    def _judged(self) -> float:
        return self.value / self.baseline[1] if self.baseline else self.value

    @property
    def excess(self) -> str:
        """A sentence if the figure is over its limit, and otherwise nothing."""
        if self.limit is None or self._judged <= self.limit:
            return ""
        unit = "times its baseline" if self.baseline else self.unit
        return f"Over the limit of {self.limit:g} {unit}, at {self._judged:.3g}: {self.work}"

    def __str__(self) -> str:
        beside = ""
        if self.baseline:
            work, value = self.baseline
            beside = f"{_short(self._judged)} times {work} ({_short(value)} {self.unit}) "
        return f"| {self.work} | {_short(self.value)} {self.unit} | {beside}|"


def _short(value: float) -> str:
    return f"{value:.2g}" if value < 10 else f"{value:,.0f}"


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


def reading(file: os.PathLike[str]) -> float:
    """Seconds of a new Python process that only reads the file with pandas."""
    return process("-Wignore", "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", file)[0]
