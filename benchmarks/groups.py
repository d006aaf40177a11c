"""Faults of one group, on real deaths that are dealt into groups at random."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import vacore
from benchmarks.data import Case, at_sites
from benchmarks.measuring import Table
from vacore.model import MISSING, YES
from vacore.model.demography import defining
from vacore.model.matching import match_questions
from vacore.study.study import prepare

_BY, _SIZE, _TRIALS = vacore.Settings(by="group"), 100, 20


def _dealt(case: Case, seed: int) -> vacore.Interviews:
    groups = np.random.default_rng(seed).permutation(len(case.deaths)) // _SIZE
    return replace(case.interviews, extras=pd.DataFrame({"group": groups.astype(str)}))


def _alarms(case: Case, deaths: vacore.Interviews) -> list[tuple[str, str]]:
    return [(one.name, one.group) for one in prepare(case.table, deaths, _BY).faults if one.by]


def _is_found(case: Case, seed: int, exchanged: bool) -> bool:
    """For a question with a tenth of yeses or more, spoilt in one group."""
    deaths, columns = _dealt(case, seed), match_questions(case.table, case.interviews)
    common = (deaths.answers[:, columns] == YES).mean(axis=0) >= 0.1
    k = np.random.default_rng(seed).choice(
        np.flatnonzero(common & (columns >= 0) & ~defining(case.table))
    )
    answers, inside = deaths.answers.copy(), (deaths.extras["group"] == "0").to_numpy()
    column = answers[:, columns[k]]
    other = 0 if (column == 0).any() else MISSING  # some files record only the yes
    turned = np.select([column == YES, column == other], [other, YES], column)
    column[inside] = turned[inside] if exchanged else MISSING
    return (case.table.questions[k], "0") in _alarms(case, replace(deaths, answers=answers))


def figures() -> Iterator[Table]:
    rows, trials = {}, range(_TRIALS)
    for case in (one for year in ("2012", "2016", "2022") for one in at_sites(year, ("Dar",))):
        rows[case.name] = {
            "False alarms in a file": np.mean(
                [len(_alarms(case, _dealt(case, i))) for i in trials]
            ),
            "Exchanges found %": np.mean([_is_found(case, i, True) for i in trials]),
            "Dropped questions found %": np.mean([_is_found(case, i, False) for i in trials]),
        }
    yield Table(f"Groups of {_SIZE} deaths, in {_TRIALS} trials each", pd.DataFrame(rows).T)
