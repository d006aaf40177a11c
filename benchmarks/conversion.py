"""Our conversion beside pyCrossVA's, on interviews that obey each form's skip logic."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import vacore
from benchmarks.data import outside, table_of
from benchmarks.forms import Form
from benchmarks.measuring import Table
from vacore.model import YES
from vacore.model.matching import literal_answers

_MAPPINGS = {"1.5.1": ("2016WHOv151", "InterVA5"), "2022": ("2022WHOv0101", "InterVA_2022")}
_THEIRS = (
    "import pycrossva.transform as t; "
    "t.transform({}, 'raw.csv', verbose=0).to_csv('theirs.csv', index=False)"
)


def both(version: str, count: int = 1000) -> tuple[vacore.Interviews, vacore.Interviews]:
    python, form = outside("VACORE_INTERVA_PYTHON"), outside("VACORE_WHO_FORMS", f"{version}.xlsx")
    with tempfile.TemporaryDirectory() as name:
        Form(form).interviews(count).add_prefix("group-").to_csv(Path(name, "raw.csv"), index=False)
        command = [str(python), "-c", _THEIRS.format(_MAPPINGS[version])]
        subprocess.run(command, cwd=name, check=True, capture_output=True)
        ours, theirs = (vacore.read_interviews(Path(name, f"{n}.csv")) for n in ("raw", "theirs"))
    return ours, theirs


def figures() -> Iterator[Table]:
    rows = {}
    for version in _MAPPINGS:
        table, converted = table_of("2022" if version == "2022" else "2016"), both(version)
        a, b = (literal_answers(table, deaths) == YES for deaths in converted)
        ours, theirs = (
            vacore.assign(table, deaths)[list(table.causes)].fillna(0).to_numpy().argmax(axis=1)
            for deaths in converted
        )
        rows[version] = {
            "Yes answers that both give %": (a & b).sum() / (a | b).sum(),
            "Deaths with another top cause %": (ours != theirs).mean(),
        }
    yield Table("1,000 generated interviews of each form", pd.DataFrame(rows).T)
