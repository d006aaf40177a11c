"""What the user's own program does with a table, as it prints it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vacore.algorithms import insilico
from vacore.algorithms.answers import row_chunks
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
    is_cut: bool = False  # whether it prints only the likeliest causes, as InterVA does

    @property
    def printed(self) -> np.ndarray:
        """The part of the posterior that it reports. It is as large, so it is not kept."""
        return _stacked(self._printed_parts(), self.posterior.shape)

    def _printed_parts(self) -> Iterator[np.ndarray]:
        parts = (self.posterior[rows] for rows in row_chunks(len(self.posterior)))
        return map(as_printed, parts) if self.is_cut else parts

    @cached_property
    def top(self) -> np.ndarray:
        """(n,) the probbase's column, UNDETERMINED or SKIPPED."""
        tops = (
            np.where(part.any(axis=1), part.argmax(axis=1), UNDETERMINED)
            for part in self._printed_parts()
        )
        return np.where(self.counted, _stacked(tops, self.counted.shape, int), SKIPPED)

    @cached_property
    def fractions(self) -> np.ndarray:
        """(all causes,). What they lack of 1 is Undetermined."""
        sums = (part.sum(axis=0) for part in self._printed_parts())
        return sum(sums, np.zeros(self.posterior.shape[1])) / max(self.counted.sum(), 1)

    @property
    def undetermined(self) -> float:
        return round(float(self.counted.any() - self.fractions.sum()), 12) + 0.0

    def of_deaths(self, keep: np.ndarray) -> "Assigned":
        return Assigned(self.posterior[keep], self.counted[keep], self.is_cut)


def _stacked(parts: Iterable[np.ndarray], shape: tuple[int, ...], kind: type = float) -> np.ndarray:
    """One below the other. numpy's own stacking would hold all the parts beside the whole."""
    whole: np.ndarray = np.empty(shape, kind)
    start = 0
    for part in parts:
        whole[start : start + len(part)] = part
        start += len(part)
    return whole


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
        shape = (int(keep.sum()), len(table.causes))
        if self.program == INTERVA:
            answers, counted = study.as_read.interva
            prior = levelled_prior(table, **study.settings.levels)
            causes = Outcomes(tuple(table.causes), prior, table.values)
            chunks = answers.of_deaths(wanted).chunks()
            posterior = _stacked((exact_posterior(chunk, causes) for _, chunk in chunks), shape)
            posterior *= counted[wanted, None]
            return Assigned(posterior, counted[wanted], is_cut=True)
        if self.program == INSILICO:
            # It learns from all the deaths together, so a few are run amid the study's sample.
            run, by = study.cohort.of_deaths(keep | study.in_sample).used, study.settings.strata
            groups = group_of(study.probbase, study.interviews, by).codes[run] if by else None
            found = insilico.fit(table, study.as_read.insilico.of_deaths(run), groups)
            return Assigned(found.posterior, found.counted).of_deaths(wanted[run])
        sample, q = self.attribution.sample(keep), study.table(table.values)
        parts = sample.in_parts(lambda some: sample.algorithm.posterior(some, q, sample.fractions))
        posterior = _stacked(map(study.widened, parts), shape)
        return Assigned(posterior, np.ones(len(posterior), dtype=bool))
