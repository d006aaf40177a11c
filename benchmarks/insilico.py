"""The figures of docs/insilico.md."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import Case, at_sites, eight_cases, outside
from benchmarks.measuring import Table
from benchmarks.real_deaths import ACCURACIES, HOUR, exported, knowing


def _exports(case: Case) -> dict[str, np.ndarray]:
    plain = replace(case.settings, algorithm="insilico")
    review, found = (
        vacore.review(case.table, case.interviews, plain),
        {"The original table": case.table},
    )
    levelled = replace(review, settings=replace(plain, move_levels=True))
    found["The first 50 findings"] = exported(case, review)
    found["The reporting levels"] = exported(case, levelled, 0)
    found["Both, as the app offers"] = exported(case, levelled, HOUR)
    rows = {name: case.accuracy(case.shown(table, "insilico")) for name, table in found.items()}
    settings, told = knowing(case, 100, 0)
    settings = replace(settings, algorithm="insilico", move_levels=True)
    table = exported(case, vacore.review(case.table, case.interviews, settings))
    rows["Both, with 100 known causes"] = case.accuracy(case.shown(table, "insilico"), told)
    return rows | {
        "The review's own estimate, with none": case.accuracy(case.shown(case.table, "recommended"))
    }


def _agreement(name: str, case: Case) -> dict[str, float]:
    real = pd.read_csv(outside("VACORE_DATA", f"insilico/{name}.csv.gz"), index_col=0)
    ours = pd.DataFrame(case.shown(case.table, "insilico"), case.interviews.ids)
    found = ours.loc[real.index.astype(str)].to_numpy()
    return {
        "Deaths with the same top cause %": (
            found.argmax(axis=1) == real.to_numpy().argmax(axis=1)
        ).mean(),
        "Deaths by which the fractions differ %": np.abs(found.mean(axis=0) - real.mean()).sum()
        / 2,
    }


def figures() -> Iterator[Table]:
    each = [pd.DataFrame(_exports(case.labelled), ACCURACIES) for case in eight_cases()]
    yield Table(
        "InSilicoVA with each export", pd.concat(each).groupby(level=0, sort=False).mean().T
    )
    cases = {
        "who2012_adult_Dar": at_sites("2012", ("Dar",)),
        "who2016_Pemba": at_sites("2016", ("Pemba",)),
    }
    rows = {case.name: _agreement(name, case) for name, (case,) in cases.items()}
    yield Table("Ours against the real program", pd.DataFrame(rows).T)
