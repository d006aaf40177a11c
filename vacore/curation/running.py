"""What the user's own program does with a table, as it prints it."""

from dataclasses import dataclass

import numpy as np

from vacore.algorithms import insilico
from vacore.algorithms.interva import exact_posterior
from vacore.algorithms.programs import as_printed
from vacore.algorithms.registry import ALGORITHMS
from vacore.attribution.attribution import Attribution
from vacore.model import Probbase
from vacore.model.fractions import levelled_prior
from vacore.model.probbase import Outcomes
from vacore.study.groups import group_of
from vacore.study.settings import Settings

INTERVA, INSILICO = "interva", "insilico"
UNDETERMINED, SKIPPED = -1, -2  # in place of a cause's column


def program_of(probbase: Probbase, settings: Settings) -> str:
    """INTERVA, INSILICO, or nothing where the settings name some other algorithm.

    Unless they say otherwise, a table with a prior row is InterVA's, which takes no levels.
    """
    if settings.algorithm == INSILICO:
        return INSILICO
    if probbase.prior is None or settings.algorithm not in (INTERVA, Settings.algorithm):
        return ""
    return INSILICO if settings.move_levels else INTERVA


@dataclass(frozen=True, eq=False)
class Assigned:
    posterior: np.ndarray  # (n, all causes); all 0 where the program finds no cause
    counted: np.ndarray  # (n,) mask of the deaths that it does not skip
    printed: np.ndarray  # the part of the posterior that it reports

    @property
    def top(self) -> np.ndarray:
        """(n,) the probbase's column, UNDETERMINED or SKIPPED."""
        found = np.where(self.printed.any(axis=1), self.printed.argmax(axis=1), UNDETERMINED)
        return np.where(self.counted, found, SKIPPED)

    @property
    def fractions(self) -> np.ndarray:
        """(all causes,). What they lack of 1 is Undetermined."""
        return self.printed.sum(axis=0) / max(self.counted.sum(), 1)

    @property
    def undetermined(self) -> float:
        return round(float(self.counted.any() - self.fractions.sum()), 12) + 0.0

    def of_deaths(self, keep: np.ndarray) -> "Assigned":
        return Assigned(self.posterior[keep], self.counted[keep], self.printed[keep])


@dataclass(frozen=True, eq=False)
class Runner:
    """InterVA or InSilicoVA as their programs run; or the settings' algorithm."""

    attribution: Attribution

    @property
    def program(self) -> str:
        return program_of(self.attribution.study.probbase, self.attribution.study.settings)

    @property
    def title(self) -> str:
        settings = self.attribution.study.settings
        return ALGORITHMS[self.program].title if self.program else settings.algorithm_title

    def assign(self, table: Probbase, keep: np.ndarray | None = None) -> Assigned:
        """For the deaths in use, or those of them in an (n,) mask."""
        study = self.attribution.study
        keep = np.ones(len(study.answers), dtype=bool) if keep is None else keep
        wanted = study.cohort.of_deaths(keep).used
        if self.program == INTERVA:
            answers, counted = study.as_read.interva
            prior = levelled_prior(table, **study.settings.levels)
            causes = Outcomes(tuple(table.causes), prior, table.values)
            chunks = answers.of_deaths(wanted).chunks()
            posterior = np.vstack([exact_posterior(chunk, causes) for _, chunk in chunks])
            posterior *= counted[wanted, None]
            return Assigned(posterior, counted[wanted], as_printed(posterior))
        if self.program == INSILICO:
            # It learns from all the deaths together, so a few are run amid the study's sample.
            run, by = study.cohort.of_deaths(keep | study.in_sample).used, study.settings.strata
            groups = group_of(study.probbase, study.interviews, by).codes[run] if by else None
            found = insilico.fit(table, study.as_read.insilico.of_deaths(run), groups)
            return Assigned(found.posterior, found.counted, found.posterior).of_deaths(wanted[run])
        sample, q = self.attribution.sample(keep), study.table(table.values)
        parts = sample.in_parts(lambda some: sample.algorithm.posterior(some, q, sample.fractions))
        posterior = study.widened(np.vstack(list(parts)))
        return Assigned(posterior, np.ones(len(posterior), dtype=bool), posterior)
