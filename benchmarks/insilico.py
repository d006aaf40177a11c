"""`python -m benchmarks.insilico [agreement] [exports] [real]` prints docs/insilico.md's figures.

`real` runs the real program through our exported script. It needs R and InSilicoVA, and minutes.
"""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import vacore
from benchmarks.inputs import SHARED, shared_bench
from benchmarks.measuring import seconds
from benchmarks.real_deaths import Trial
from vacore.attribution.assignment import run_insilico
from vacore.curation.decisions import accepting
from vacore.curation.export import Export
from vacore.report import loading
from vacore.report.script_deaths import copy_for_scripts

_SAVE = (
    'started <- proc.time(); source("run.R"); cat((proc.time() - started)[3], file = "seconds"); '
    'write.csv(fit$indiv.prob, "found.csv"); write.csv(summary(fit)$csmf, "fractions.csv")'
)


def _files() -> Iterator[tuple[str, vacore.Probbase, vacore.Interviews, float]]:
    """With the CPU seconds that the real program took for the reference results."""
    bench = shared_bench("physicians")
    old, new = map(vacore.read_probbase, (bench.WHO2012, bench.WHO2016))
    deaths = vacore.read_interviews(SHARED / "data/public/who2012/RandomVA1.csv")
    yield "who2012_RandomVA1", old, deaths, 60
    for name, site, table, time in (
        ("who2012_adult", "Dar", old, 120),
        ("who2016", "Pemba", new, 180),
    ):
        rows = bench.read(name).query(f"site == '{site}'").drop(columns=bench.ABOUT[1:])
        yield f"{name}_{site}", table, vacore.read_interviews(rows), time


def _ours(table: vacore.Probbase, deaths: vacore.Interviews) -> tuple[pd.DataFrame, pd.DataFrame]:
    return run_insilico(table, deaths, vacore.Settings())


def _against(
    real: pd.DataFrame, table: vacore.Probbase, deaths: vacore.Interviews
) -> dict[str, float]:
    ours = (
        _ours(table, deaths)[0].set_index("ID").loc[real.index.astype(str)].iloc[:, 1:].to_numpy()
    )
    return {
        "same_top": (ours.argmax(axis=1) == real.to_numpy().argmax(axis=1)).mean(),
        "apart": np.abs(ours.mean(axis=0) - real.mean().to_numpy()).sum() / 2,
        "seconds": seconds(lambda: _ours(table, deaths), 5),
    }


def agreement() -> pd.DataFrame:
    rows = {}
    for name, table, deaths, time in _files():
        found = _against(
            pd.read_csv(SHARED / f"data/insilico/{name}.csv.gz", index_col=0), table, deaths
        )
        tenfold = deaths.subset(np.tile(np.arange(len(deaths)), 10))
        longer = seconds(lambda: _ours(table, tenfold))  # noqa: B023
        rows[name] = found | {"real_seconds": time, "tenfold": longer / found["seconds"]}
    return pd.DataFrame(rows).T


def _run(
    table: vacore.Probbase, deaths: vacore.Interviews
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The real program's posteriors, fractions and seconds."""
    (program,) = (one for one in loading.programs(table) if not one.is_interva)
    file = loading.file_for(program, Export(table, None, None, ()), False, "table")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / file.name).write_bytes(file.data())
        (folder / "deaths.csv").write_bytes(copy_for_scripts(table, deaths, vacore.Settings()))
        (folder / "run.R").write_text(loading.script(program, file, loading.Context()))
        subprocess.run(["Rscript", "-e", _SAVE], cwd=folder, check=True, capture_output=True)
        found, fractions = (
            pd.read_csv(folder / f"{n}.csv", index_col=0) for n in ("found", "fractions")
        )
        return found, fractions, float((folder / "seconds").read_text())


def real() -> pd.DataFrame:
    """On this machine, with the width of the fractions' intervals for causes of 2% or more."""
    rows = {}
    for name, table, deaths, _ in _files():
        found, theirs, time = _run(table, deaths)
        ours = _ours(table, deaths)[1]
        common = ours["fraction"].to_numpy() >= 0.02
        widths = (
            (ours["high"] - ours["low"])[common].sum(),
            (theirs["Upper"] - theirs["Lower"])[common].sum(),
        )
        rows[name] = _against(found, table, deaths) | {
            "real_seconds": time,
            "width": widths[0] / widths[1],
        }
    return pd.DataFrame(rows).T


def _export(trial: Trial, count: int | None, levels: bool) -> vacore.Probbase:
    settings = replace(trial.review.settings, move_levels=levels)
    made = accepting(trial.review, count)
    return vacore.corrected(
        trial.review.probbase, made, interviews=trial.interviews, settings=settings
    )


def exports() -> pd.DataFrame:
    """The change in CSMF accuracy, by the findings accepted and whether the levels move."""
    rows: dict[Any, dict[str, float]] = {}
    for known, seed in ((0, 0), (100, 0), (100, 1)):
        for case in shared_bench("physicians").all_cases():
            trial = Trial(case, known, seed, algorithm="insilico")
            before = trial.accuracy(trial.review.probbase, "insilico")
            designs = {"none+levels": (0, True), "50": (50, False), "50+levels": (50, True)}
            rows[known, seed, case.name] = {
                name: (trial.accuracy(_export(trial, *design), "insilico") - before)[1]
                for name, design in (designs | {"all+levels": (None, True)}).items()
            }
    groups = pd.DataFrame(rows).T.groupby(level=[0, 1])
    return pd.concat({"mean": groups.mean(), "worst": groups.min()})


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for part in sys.argv[1:] or ["agreement", "exports"]:
        print(globals()[part]().round(3).to_string(), end="\n\n", flush=True)
