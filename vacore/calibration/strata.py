"""Strata: groups of deaths that are shared out among the causes separately."""

from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import row_chunks
from vacore.calibration.attribution import Counts, attribution
from vacore.calibration.groups import defining_questions, group_of
from vacore.calibration.study import Study

SMALL_STRATUM = 200


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str
    study: Study  # on this stratum's deaths, with its own cause fractions
    counts: Counts


def split(study: Study, by: str) -> list[Stratum]:
    """A stratum's cause fractions are its deaths' mean posterior in the pooled data."""
    groups = group_of(study.probbase, study.interviews, by)[
        study.cohort.used
    ].remove_unused_categories()
    whole = study.population
    pooled = attribution(whole, study.correlation, study.attainable(study.fractions), known=True)
    deaths = np.zeros((len(groups.categories), len(study.columns)))
    for rows in row_chunks(len(groups)):
        np.add.at(deaths, groups.codes[rows], pooled.posterior(rows))
    strata = []
    for code, name in enumerate(groups.categories):
        inside = groups.codes == code
        population = replace(
            whole, answers=whole.answers.of_deaths(inside), barred=whole.barred[inside]
        )
        fractions = (deaths[code] + 1e-9) / (deaths[code] + 1e-9).sum()
        part = replace(study, population=population, given=fractions)
        strata.append(Stratum(name, part, part.counts_under(fractions)))
    return strata


def defining_rows(study: Study) -> np.ndarray:
    """(s,) mask of the questions that define the strata, and so are constant within one."""
    return np.isin(
        study.rows, list(defining_questions(study.probbase, study.settings.strata or ""))
    )


def recombine(strata: list[Stratum], tables: list[np.ndarray]) -> np.ndarray:
    """The paper's recombination of (s, r) tables, weighted by P(stratum | cause)."""
    deaths = np.array([stratum.counts.deaths for stratum in strata]) + 1e-12
    return np.einsum("hkj,hj->kj", tables, deaths / deaths.sum(axis=0))


def stratum_warnings(strata: list[Stratum]) -> list[str]:
    sizes = {stratum.name: len(stratum.study.population.answers) for stratum in strata}
    return [
        f"The stratum '{name}' is small ({size:,} deaths), so its own results say little."
        for name, size in sizes.items()
        if size < SMALL_STRATUM
    ]
