"""The paper's three studies on its own setting: the figures of docs/paper.md."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.data import outside
from benchmarks.measuring import Table


def figures() -> Iterator[Table]:
    def file(name: str) -> str:
        return str(outside("VACORE_DATA", f"simulation/{name}"))

    options = ["-n", "2000", "--replicates", "4"]
    for name in ("probbase", "blocks", "fine-blocks", "cause-groups", "csmf"):
        options += [f"--{name}", file(f"{name.replace('-', '_')}.csv")]
    for group in ("ncd", "communicable", "tb_aids"):
        options += ["--correlation", f"{group}={file(f'correlation_{group}.csv.gz')}"]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "vacore", "experiment", *options, "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        summary = pd.read_csv(Path(out, "summary.csv"))
    for study, rows in summary.groupby("study", sort=False):
        yield Table(str(study), rows.pivot_table("mean", "measure", "objective", sort=False))
