"""Errors planted in a made-up table. These figures need no outside data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import vacore
from benchmarks import inputs
from benchmarks.measuring import Table
from vacore.simulation.planting import WRONG, plant_errors

_KINDS = {
    "The table is right": ("gross", 0),
    "100 gross errors": ("gross", 100),
    "100 slips of grade": ("grades", 100),
    "100 noisy entries": ("noise", 100),
}
_METHODS = {
    "recommended": "The recommended review",
    "imputation": "Search by imputation error",
    "viability": "Search by viability",
    "two-way": "Search by two-way agreement",
}


def _trial(kind: str, count: int, seed: int, method: str = "recommended") -> dict[str, float]:
    world = inputs.world(133, 32)
    true = world.probbase.values
    table = world.probbase.with_values(plant_errors(true, kind, count, np.random.default_rng(seed)))
    settings = vacore.Settings(method=method, algorithm="interva")
    flags = vacore.review(table, vacore.simulate(world, 5000, seed=seed), settings).flags.index
    wrong = (np.abs(table.values - true) > WRONG).ravel()
    return {
        "Flags": len(flags),
        "Flags that are right %": wrong[flags].mean() if len(flags) and count else np.nan,
        "Errors that are flagged %": wrong[flags].sum() / wrong.sum() if count else np.nan,
    }


def figures() -> Iterator[Table]:
    def mean(kind: str, count: int, method: str = "recommended") -> pd.Series:
        return pd.DataFrame([_trial(kind, count, seed, method) for seed in range(3)]).mean()

    yield Table("By kind of error", pd.DataFrame({n: mean(*kind) for n, kind in _KINDS.items()}).T)
    rows = {title: mean("gross", 100, method=name) for name, title in _METHODS.items()}
    yield Table("By method, with 100 gross errors", pd.DataFrame(rows).T)
