"""A probbase and interviews made ready for any method: screened, with fractions and blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.base import Algorithm, BlackBox
from vacore.algorithms.registry import ALGORITHMS, Dependence
from vacore.calibration.attribution import (
    Counts,
    Population,
    attribution,
    rough_attribution,
    starting_fractions,
)
from vacore.calibration.blocks import fine_blocks, merge_blocks
from vacore.calibration.cohort import Cohort, select_cohort
from vacore.calibration.faults import BLANKED, MIN_DEATHS, Fault, question_faults, record_faults
from vacore.calibration.settings import Settings
from vacore.calibration.table_faults import impossible_deaths, table_faults
from vacore.errors import InputError, some
from vacore.model import MISSING, NO, YES, Blocks, Interviews, Probbase, clamp
from vacore.model.demography import demographic
from vacore.model.names import among, positions
from vacore.objectives import Sample
from vacore.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Study:
    """Arrays cover the questions and causes in use: the probbase's `rows` and `columns`."""

    probbase: Probbase
    interviews: Interviews
    settings: Settings
    cohort: Cohort
    faults: tuple[Fault, ...]
    rows: np.ndarray
    columns: np.ndarray
    population: Population
    correlation: np.ndarray  # (s, s) residual
    estimated: np.ndarray  # (r,) the fractions that the interviews suggest
    estimated_counts: Counts
    given: np.ndarray | None  # (r,)

    @property
    def fractions(self) -> np.ndarray:
        return self.estimated if self.given is None else self.given

    @property
    def questions(self) -> list[str]:
        return [self.probbase.questions[k] for k in self.rows]

    @cached_property
    def fine_blocks(self) -> np.ndarray:
        return fine_blocks(self.correlation, 2 * self.settings.block_count)

    @cached_property
    def blocks(self) -> np.ndarray:
        if self.settings.blocks:
            return self.settings.blocks.aligned(self.questions)
        return merge_blocks(self.fine_blocks, self.settings.block_count)

    def named_blocks(self, fine: bool = False) -> Blocks:
        """For every question of the probbase, so that they still serve if others come into use."""
        if self.settings.blocks and not fine:
            return self.settings.blocks
        used = self.fine_blocks if fine else self.blocks
        labels = np.arange(len(self.probbase.questions)) % (used.max() + 1)
        labels[self.rows] = used
        return Blocks(self.probbase.questions, labels + 1, "learned from the interviews")

    def algorithm(self, choice: object = None) -> Algorithm:
        choice = choice or self.settings.algorithm
        if isinstance(choice, Algorithm):
            return choice
        if callable(choice):
            return BlackBox(choice)
        shape = self.population.barred.shape
        return ALGORITHMS[str(choice)].build(Dependence(self.correlation, self.fine_blocks, *shape))

    def sample(self) -> Sample:
        # A new view, so that its floats are freed when the caller has done with them.
        answers = Answers(self.population.answers.codes)
        return Sample(answers, self.fractions, self.blocks, self.algorithm())

    def table(self, values: np.ndarray | None = None) -> np.ndarray:
        """The clamped entries in use, of the probbase or of other values of its shape."""
        used = self.population.table if values is None else values[np.ix_(self.rows, self.columns)]
        return clamp(used)

    def of_questions(self, keep: np.ndarray) -> "Study":
        """The same study on an (s,) mask of its questions, with its blocks unchanged."""
        return replace(
            self,
            settings=replace(self.settings, blocks=self.named_blocks()),
            rows=self.rows[keep],
            population=_narrow(self.population, keep, self.interviews.name),
            correlation=self.correlation[np.ix_(keep, keep)],
        )

    def counts_under(self, fractions: np.ndarray) -> Counts:
        """Expected answers when the deaths are shared out to match these (r,) fractions."""
        return attribution(
            self.population, self.correlation, self.attainable(fractions), True
        ).counts

    def attainable(self, fractions: np.ndarray) -> np.ndarray:
        """The fractions, less any sizeable share for a cause that attracts no deaths."""
        empty = [f.name for f in self.faults if f.about == "cause" and f.set_aside]
        is_empty = np.isin(np.array(self.probbase.causes)[self.columns], empty)
        sizeable = fractions * len(self.population.answers) >= MIN_DEATHS
        kept = np.where(is_empty & sizeable, 0, fractions) + 1e-12
        return kept / kept.sum()


def prepare(
    probbase: Probbase, interviews: Interviews, settings: Settings, progress: Progress = silent
) -> Study:
    """Unknown entries stand at their question's overall yes rate."""
    progress(0, "Matching questions and deaths")
    _require_known(probbase, settings.trusted, probbase.questions, probbase.causes)
    _require_known(probbase, settings.without_questions, probbase.questions)
    _require_known(probbase, settings.without_causes, probbase.causes, probbase.cause_labels)
    cohort, answers = select_cohort(probbase, interviews, settings)
    columns, given = _causes_in_use(probbase, settings)
    faults = [*record_faults(cohort.account), *table_faults(probbase)]
    faults += impossible_deaths(probbase, answers)

    wanted = ~among(probbase.questions, settings.without_questions)
    asked = np.sum(answers.totals, axis=0) > 0
    faults += [
        Fault("never asked", "question", probbase.questions[k], "No interview answers it.", True)
        for k in np.flatnonzero(wanted & ~asked).tolist()
    ]
    rows = np.flatnonzero(wanted & asked)
    population = _population(probbase, settings, answers, rows, columns)
    del answers

    progress(0.25, "Looking for data faults")
    rough = rough_attribution(population, starting_fractions(population), known=False)
    found = question_faults(
        probbase, rows, clamp(population.table), rough.counts, cohort.ruled_out[rows]
    )
    faults += (found := _as_allowed(found, settings))
    aside = [fault.name for fault in found if fault.set_aside]
    start, keep = rough.fractions, ~np.isin(np.array(probbase.questions)[rows], aside)
    if aside or given is not None:
        del rough
        rows, population = rows[keep], _narrow(population, keep, interviews.name)
        start_from = starting_fractions(population) if given is None else given
        rough = rough_attribution(population, start_from, known=given is not None)
        start = rough.fractions if given is None else start

    progress(0.5, "Measuring how answers go together")
    correlation = rough.residual_correlation()
    del rough
    progress(0.75, "Estimating the cause fractions")
    free = attribution(population, correlation, start, known=False)
    counts = free.counts
    is_never_likeliest = free.likelihoods.max(axis=0) < 1
    empty = [
        Fault("attracts no deaths", "cause", probbase.causes[j], "No interview resembles it.", True)
        for j in columns[is_never_likeliest & (counts.deaths < 1)]
    ]
    faults += _as_allowed(empty, settings)
    return Study(
        probbase,
        interviews,
        settings,
        cohort,
        tuple(faults),
        rows,
        columns,
        population,
        correlation,
        free.fractions,
        counts,
        given,
    )


def _require_known(probbase: Probbase, names: Sequence[str], *namings: Sequence[str]) -> None:
    if (unknown := positions(names, *namings) < 0).any():
        raise InputError(
            f"{probbase.name} has no {some(np.array(names)[unknown])}. Check the spelling."
        )


def _as_allowed(faults: list[Fault], settings: Settings) -> list[Fault]:
    trusted = among([fault.name for fault in faults], settings.trusted) | (not settings.screen)
    return [
        replace(fault, set_aside=False, detail=fault.detail.removesuffix(BLANKED))
        if overruled
        else fault
        for fault, overruled in zip(faults, trusted, strict=True)
    ]


def _causes_in_use(probbase: Probbase, settings: Settings) -> tuple[np.ndarray, np.ndarray | None]:
    given = settings.fractions.aligned(probbase) if settings.fractions else None
    used = np.ones(len(probbase.causes), dtype=bool) if given is None else given > 0
    used[probbase.find_causes(settings.without_causes)] = False
    if not used.any():
        raise InputError(f"{probbase.name}: every cause is left out. Keep at least one.")
    return np.flatnonzero(used), None if given is None else given[used] / given[used].sum()


def _population(
    probbase: Probbase, settings: Settings, answers: Answers, rows: np.ndarray, columns: np.ndarray
) -> Population:
    table = probbase.with_changes(settings.fixed).values
    table = np.where(np.isnan(table), clamp(answers.totals[0] / len(answers))[:, None], table)
    held = np.isin(table, (0, 1))
    held[probbase.locate(list(settings.fixed))] = True

    barred = np.zeros((len(columns), len(answers)), dtype=bool)
    for k in rows[demographic(probbase)[rows]]:
        barred[table[k, columns] == 0] |= answers.codes[:, k] == YES
        barred[table[k, columns] == 1] |= answers.codes[:, k] == NO
    if settings.gaps == "no":
        for k in rows:
            column = answers.codes[:, k]
            column[column == MISSING] = NO
    everything = Population(
        Answers(answers.codes), table[:, columns], held[:, columns], barred.T, settings.gaps
    )
    return _narrow(everything, np.isin(np.arange(len(table)), rows), probbase.name)


def _narrow(population: Population, keep: np.ndarray, source: str) -> Population:
    if not keep.any():
        raise InputError(
            f"{source}: no question is left to use; all are left out, unanswered or suspected "
            "faults. Check the answer codes, or use the data as they are (--no-screen)."
        )
    answers = population.answers.of_questions(keep)
    return replace(
        population, answers=answers, table=population.table[keep], held=population.held[keep]
    )
