"""Hidden rows and entries of the physicians' tables, filled in from real deaths."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import Case, at_sites, eight_cases
from benchmarks.measuring import Table
from vacore.model.scope import for_a_card

_ROWS, _FEWEST = 8, 30  # hidden rows; and true deaths of a cause that is judged


def _trial(case: Case) -> pd.DataFrame:
    table, rng = case.table, np.random.default_rng(0)
    true = case.truth["rate"].to_numpy().reshape(table.values.shape)
    judged = for_a_card(table)[:, None] & (case.causes.sum(axis=0) >= _FEWEST) & ~np.isnan(true)
    usual = np.where(judged, true, 0).sum(axis=1) / judged.sum(axis=1).clip(1)
    rows = rng.choice(np.flatnonzero((usual > 0.1) & (usual < 0.7)), _ROWS, replace=False)
    typical = judged & (table.values >= 0.5) & (true > 0.3)
    typical[rows] = False
    hidden = np.zeros(true.shape, dtype=bool)
    for j in np.flatnonzero(typical.any(axis=0)):
        hidden[rng.choice(np.flatnonzero(typical[:, j])), j] = True
    hidden[rows] = True
    marked = table.with_values(np.where(hidden, np.nan, table.values))
    found = vacore.recover(marked, case.interviews, case.settings).entries
    return found.assign(
        true=true[hidden], current=table.values[hidden], in_row=np.isin(np.nonzero(hidden)[0], rows)
    )[judged[hidden]]


def figures() -> Iterator[Table]:
    found, rows = pd.concat(map(_trial, (*eight_cases(), *at_sites("2022")))), {}
    for title, in_row in (("A whole row", True), ("One typical answer of a cause", False)):
        asked = found[found["in_row"] == in_row]
        told = asked.dropna(subset="rate")
        rows[title] = {
            "Filled in %": len(told) / len(asked),
            "Points from the true rate": 100 * (told["rate"] - told["true"]).abs().mean(),
            "The physicians' own entries": 100 * (told["current"] - told["true"]).abs().mean(),
            "90% intervals that cover %": told["true"]
            .between(told["rate_low"], told["rate_high"])
            .mean(),
        }
    yield Table("Filling in by counting", pd.DataFrame(rows).T)
