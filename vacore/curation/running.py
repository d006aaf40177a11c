"""What the user's own algorithm does with a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import as_interva_reads, exact_posterior
from vacore.algorithms.registry import ALGORITHMS
from vacore.attribution.attribution import Attribution
from vacore.model import Probbase
from vacore.model.fractions import levelled_prior
from vacore.model.probbase import Outcomes
from vacore.study.settings import Settings

NO_CAUSE = -1


@dataclass(frozen=True, eq=False)
class Assigned:
    top: np.ndarray  # (n,) the probbase's column, or NO_CAUSE
    fractions: np.ndarray  # (all causes,)


def runs_interva(probbase: Probbase, settings: Settings) -> bool:
    """A table with a prior row is InterVA's, unless the settings name something else for it."""
    return probbase.prior is not None and settings.algorithm in ("interva", Settings.algorithm)


@dataclass(frozen=True, eq=False)
class Runner:
    """InterVA as its programs run, with its checks and levels; or the settings' algorithm."""

    attribution: Attribution

    @property
    def is_interva(self) -> bool:
        return runs_interva(self.attribution.study.probbase, self.attribution.study.settings)

    @property
    def title(self) -> str:
        settings = self.attribution.study.settings
        return ALGORITHMS["interva"].title if self.is_interva else settings.algorithm_title

    @cached_property
    def _checked(self) -> tuple[Answers, np.ndarray]:
        study = self.attribution.study
        answers, skipped = as_interva_reads(study.probbase, study.interviews)
        return answers.of_deaths(study.cohort.used), skipped[study.cohort.used] > 0

    def posteriors(self, table: Probbase, keep: np.ndarray) -> Iterator[np.ndarray]:
        """For the deaths in an (n,) mask, a part at a time; all 0 where there is no cause."""
        study = self.attribution.study
        if self.is_interva:
            (answers, skipped), prior = (
                self._checked,
                levelled_prior(table, **study.settings.levels),
            )
            causes, skipped = Outcomes(tuple(table.causes), prior, table.values), skipped[keep]
            for rows, chunk in answers.of_deaths(keep).chunks():
                yield exact_posterior(chunk, causes) * ~skipped[rows, None]
            return
        sample, q = self.attribution.sample(keep), study.table(table.values)
        for part in sample.in_parts(
            lambda some: sample.algorithm.posterior(some, q, sample.fractions)
        ):
            yield study.widened(part)

    def assign(self, table: Probbase, keep: np.ndarray) -> Assigned:
        return summarised(self.posteriors(table, keep), len(table.causes))


def summarised(posteriors: Iterator[np.ndarray], causes: int) -> Assigned:
    tops, total = [np.empty(0, dtype=int)], np.zeros(causes)
    for part in posteriors:
        tops.append(np.where(part.any(axis=1), part.argmax(axis=1), NO_CAUSE))
        total += part.sum(axis=0)
    return Assigned(np.concatenate(tops), total / max(total.sum(), 1e-12))
