"""Strata: groups of deaths that are judged separately, and then recombined."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from vacore.algorithms.answers import row_chunks
from vacore.calibration.attribution import attribution
from vacore.calibration.entries import entry_table
from vacore.calibration.groups import defining_questions, group_of
from vacore.calibration.judgement import Judgement
from vacore.calibration.search import CURVE_GRID, Search, search
from vacore.calibration.settings import RECOMMENDED
from vacore.calibration.study import Study
from vacore.model import clamp
from vacore.objectives import OBJECTIVES
from vacore.progress import Progress, part

SMALL_STRATUM = 200
Strata = dict[str, Judgement]


def judge_strata(study: Study, by: str, only: np.ndarray, progress: Progress) -> Strata:
    """A stratum's cause fractions are its deaths' mean posterior in the pooled data."""
    groups = group_of(study.probbase, study.interviews, by)[study.cohort.used]
    groups, whole = groups.remove_unused_categories(), study.population
    pooled = attribution(whole, study.correlation, study.attainable(study.fractions), known=True)
    deaths = np.full((len(groups.categories), len(study.columns)), 1e-9)
    for rows in row_chunks(len(groups)):
        np.add.at(deaths, groups.codes[rows], pooled.posterior(rows))

    strata = {}
    for code, name in enumerate(groups.categories):
        stretch = part(progress, code / len(deaths), (code + 1) / len(deaths))
        stretch(0, "Reviewing the strata")
        inside, fractions = groups.codes == code, deaths[code] / deaths[code].sum()
        population = replace(
            whole, answers=whole.answers.of_deaths(inside), barred=whole.barred[inside]
        )
        inner = replace(study, population=population, given=fractions)
        found = None if study.settings.method == RECOMMENDED else _search(inner, only, stretch)
        strata[name] = Judgement(inner, fractions, inner.counts_under(fractions), found)
    return strata


def _defining_rows(study: Study) -> np.ndarray:
    """(s,) mask of the questions that define the strata, and so are constant within one."""
    return np.isin(
        study.rows, list(defining_questions(study.probbase, study.settings.strata or ""))
    )


def _search(study: Study, only: np.ndarray, progress: Progress) -> Search:
    keep, q = ~_defining_rows(study), study.table()
    objective = OBJECTIVES[study.settings.method](study.of_questions(keep).sample(), q[keep])
    found = search(objective, only[keep], progress)
    answers = study.population.answers
    best = np.tile(clamp(answers.totals[0] / len(answers))[:, None], q.shape[1])
    curves = np.zeros((*q.shape, len(CURVE_GRID)))
    best[keep], curves[keep] = found.best, found.curves
    return Search(best, curves)


def _weights(strata: Strata) -> np.ndarray:
    """(strata, r) P(stratum | cause)."""
    deaths = np.array([stratum.counts.deaths for stratum in strata.values()]) + 1e-12
    return deaths / deaths.sum(axis=0)


def recombine(study: Study, strata: Strata) -> Judgement:
    """The paper's recombination. Adding counts gives each stratum's rate the same weight."""
    counts = reduce(add, (stratum.counts for stratum in strata.values()))
    searches = [stratum.found for stratum in strata.values() if stratum.found]
    if not searches:
        return Judgement(study, study.fractions, counts)
    best = np.einsum("hkj,hj->kj", [found.best for found in searches], _weights(strata))
    curves = np.einsum("hkjg,hj->kjg", [found.curves for found in searches], _weights(strata))
    return Judgement(study, study.fractions, counts, Search(best, curves))


def strata_table(strata: Strata, exempt: np.ndarray) -> pd.DataFrame:
    """Each stratum's own table of entries, with its cause fractions and weights."""
    unused = ["impact", "second_value", "second_opinion", "other_fractions", "whole_question"]
    exempt, tables = exempt.copy(), []
    for (name, stratum), weights in zip(strata.items(), _weights(strata), strict=True):
        study = stratum.study
        exempt[study.rows[_defining_rows(study)]] = "the question defines the strata"
        figures = stratum.figures() | dict.fromkeys(unused, np.array(np.nan))
        table = entry_table(study, exempt, figures).drop(columns=unused)
        table.insert(0, "stratum", name)
        causes = np.array(study.probbase.causes)[study.columns]
        by_cause = pd.DataFrame({"fraction": stratum.fractions, "weight": weights}, causes)
        tables.append(table.join(by_cause, on="cause"))
    return pd.concat(tables, ignore_index=True)


def stratum_warnings(strata: Strata) -> list[str]:
    sizes = {name: len(stratum.study.population.answers) for name, stratum in strata.items()}
    return [
        f"The stratum '{name}' is small ({size:,} deaths), so its own results say little."
        for name, size in sizes.items()
        if size < SMALL_STRATUM
    ]
