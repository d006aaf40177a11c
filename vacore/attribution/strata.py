"""Strata: groups of deaths that have their own cause fractions."""

from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers, row_chunks
from vacore.attribution.attribution import Attribution, attribute
from vacore.notices import Beware, Caution, caution
from vacore.objectives import Sample
from vacore.study.groups import defining_questions, group_of

SMALL_STRATUM = 200


@dataclass(frozen=True, eq=False)
class Stratum:
    whole: Attribution
    name: str
    inside: np.ndarray  # (n,) mask of the study's deaths
    deaths: np.ndarray  # (r,) expected, in the pooled data
    varies: np.ndarray  # (s,) mask of the questions that do not define the strata

    @property
    def fractions(self) -> np.ndarray:
        return self.deaths / self.deaths.sum()

    def sample(self, at_most: int | None = None, algorithm: object = None) -> Sample:
        """For the paper's objectives, on the questions that vary."""
        whole = self.whole
        keep = self.inside & whole.study.at_most(at_most) if at_most else self.inside
        answers = whole.study.answers.of_deaths(keep).of_questions(self.varies)
        blocks = np.unique(whole.blocks[self.varies], return_inverse=True)[1]
        return Sample(
            Answers(answers.codes), self.fractions, blocks, whole.algorithm(algorithm, self.varies)
        )

    def attribution(self) -> Attribution:
        """The stratum's deaths, shared out again at reporting levels of their own."""
        study = replace(self.whole.study.of_deaths(self.inside), given=self.fractions)
        return attribute(study, distance=self.whole.start.distance)


def strata_of(whole: Attribution) -> list[Stratum]:
    """A stratum's cause fractions are its deaths' mean posterior. With no strata, there is one."""
    study, by = whole.study, whole.study.settings.strata
    varies = ~np.isin(study.rows, list(defining_questions(study.probbase, by or "")))
    if not by:
        n = len(study.answers)
        return [Stratum(whole, "", np.ones(n, dtype=bool), n * whole.fractions, varies)]
    study.of_questions(varies)  # refuses strata that would leave no question
    groups = group_of(study.probbase, study.interviews, by)[study.cohort.used]
    groups = groups.remove_unused_categories()
    deaths = np.full((len(groups.categories), len(study.columns)), 1e-9)
    for rows in row_chunks(len(groups)):
        np.add.at(
            deaths, groups.codes[rows], whole.sharing.scorer.posterior(study.answers.quick(rows))
        )
    return [
        Stratum(whole, name, groups.codes == code, deaths[code], varies)
        for code, name in enumerate(groups.categories)
    ]


def cause_weights(strata: list[Stratum]) -> np.ndarray:
    """(strata, r) P(stratum | cause), by which the paper recombines them."""
    deaths = np.array([stratum.deaths for stratum in strata])
    return deaths / deaths.sum(axis=0)


def stratum_warnings(strata: list[Stratum]) -> list[Caution]:
    sizes = {stratum.name: int(stratum.inside.sum()) for stratum in strata if stratum.name}
    return [
        caution(Beware.SMALL_STRATUM, name=name, size=size)
        for name, size in sizes.items()
        if size < SMALL_STRATUM
    ]
