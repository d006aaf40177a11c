"""Who died of what, for a study: the one result that every later step starts from."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers, row_chunks
from vacore.algorithms.base import Algorithm, BlackBox
from vacore.algorithms.registry import ALGORITHMS, Dependence
from vacore.attribution.counts import Counts
from vacore.attribution.dependence import fine_blocks, merge_blocks
from vacore.attribution.known import Labelled, credible, label_deaths
from vacore.attribution.levels import Levels
from vacore.attribution.sharing import Sharing, share_out, with_known
from vacore.attribution.start import Start, start_from
from vacore.errors import InputError
from vacore.model import Blocks
from vacore.model.demography import injury_questions
from vacore.model.names import among
from vacore.notices import Fault, FaultKind, fault
from vacore.objectives import OBJECTIVES, Sample
from vacore.progress import Progress, silent
from vacore.study.settings import Settings
from vacore.study.study import Study
from vacore.threads import in_threads

_MISASKED = 0.05  # of deaths of illness; the tables allow them a tenth of this


@dataclass(frozen=True, eq=False)
class Attribution:
    study: Study
    start: Start
    unlabelled: Sharing  # by the interviews alone
    estimated: Sharing  # under the fractions that they and any known causes suggest
    sharing: Sharing  # in use: the same, unless fractions were given
    labelled: Labelled | None
    empty: np.ndarray  # (r,) causes that attract no deaths

    @property
    def fractions(self) -> np.ndarray:
        """(r,) as given, or as estimated."""
        return self.estimated.fractions if self.study.given is None else self.study.given

    @cached_property
    def counts(self) -> Counts:
        """Of all the deaths: the known ones by their labels, and the others by their shares."""
        answers, scorer, labelled = self.study.answers, self.sharing.scorer, self.labelled

        def of(some: Answers) -> Counts:
            return Counts.of(some, scorer.posterior(some))

        counts = reduce(add, in_threads(of, map(answers.quick, row_chunks(len(answers)))))
        return counts - of(labelled.answers) + labelled.counts if labelled else counts

    @property
    def counts_known_causes(self) -> bool:
        """Whether a random sample of them informs the cause fractions."""
        return bool(self.labelled and self.study.known and self.study.known.is_random)

    @property
    def empty_set_aside(self) -> np.ndarray:
        return self.empty & ~_trusted(self.study)

    @property
    def faults(self) -> tuple[Fault, ...]:
        names = np.array(self.study.probbase.causes)[self.study.columns]
        empty = [
            fault(FaultKind.NO_DEATHS, str(name), set_aside=bool(aside))
            for name, aside in zip(names[self.empty], self.empty_set_aside[self.empty], strict=True)
        ]
        return (*self.study.faults, *self.misasked, *empty)

    @property
    def misasked(self) -> list[Fault]:
        """Injury questions whose yes answers come mostly from deaths that look like illness."""
        study = self.study
        ill = self.counts.of_causes(study.kinds != "injury")
        yes, answered = ill.yes.sum(axis=1), ill.answered.sum(axis=1)
        suspect = injury_questions(study.probbase)[study.rows] & (yes >= study.constants.min_deaths)
        suspect &= (yes > self.counts.yes.sum(axis=1) / 2) & (yes > _MISASKED * answered)
        overruled = among(study.questions, study.settings.trusted) | (not study.settings.screen)
        return [
            fault(
                FaultKind.MISASKED,
                study.questions[k],
                set_aside=not overruled[k],
                yes=yes[k],
                share=yes[k] / answered[k],
            )
            for k in np.flatnonzero(suspect)
        ]

    def under(self, settings: Settings) -> "Attribution":
        """With other choices of those that only later steps use, such as the algorithm."""
        other = replace(self, study=replace(self.study, settings=settings))
        vars(other)["counts"] = self.counts  # they take long, and stay the same
        return other

    @cached_property
    def fine_blocks(self) -> np.ndarray:
        return fine_blocks(self.sharing.correlation, 2 * self.study.settings.block_count)

    @cached_property
    def blocks(self) -> np.ndarray:
        settings = self.study.settings
        if settings.blocks:
            return settings.blocks.aligned(self.study.questions)
        return merge_blocks(self.fine_blocks, settings.block_count)

    def named_blocks(self, fine: bool = False) -> Blocks:
        """For every question of the probbase, so that they still serve if others come into use."""
        study = self.study
        if study.settings.blocks and not fine:
            return study.settings.blocks
        used = self.fine_blocks if fine else self.blocks
        labels = np.arange(len(study.probbase.questions)) % (used.max() + 1)
        labels[study.rows] = used
        return Blocks(study.probbase.questions, labels + 1, "learned from the interviews")

    def require_blocks(self, objective: str) -> None:
        kind = OBJECTIVES[objective]
        if (blocks := self.blocks.max() + 1) < kind.min_blocks:
            raise InputError(
                f"{self.named_blocks().name}: {kind.title.lower()} needs at least "
                f"{kind.min_blocks} blocks, and the questions in use fall into {blocks}. Use more "
                "blocks."
            )

    def algorithm(self, choice: object = None, keep: np.ndarray | None = None) -> Algorithm:
        """That of the settings unless given, for the questions in the (s,) mask `keep`."""
        choice = choice or self.study.settings.algorithm
        if isinstance(choice, Algorithm):
            return choice
        if callable(choice):
            return BlackBox(choice)
        keep = np.ones(len(self.study.rows), dtype=bool) if keep is None else keep
        found = Dependence(
            self.sharing.correlation[np.ix_(keep, keep)],
            self.fine_blocks[keep],
            len(self.study.sample),
            len(self.study.columns),
        )
        return ALGORITHMS[str(choice)].build(found)

    def sample(self, keep: np.ndarray | None = None) -> Sample:
        """The deaths, or those in an (n,) mask, as the paper's objectives take them."""
        answers = self.study.answers if keep is None else self.study.answers.of_deaths(keep)
        # A new view, so that its floats are freed when the caller has done with them.
        return Sample(Answers(answers.codes), self.fractions, self.blocks, self.algorithm())


def attribute(
    study: Study, progress: Progress = silent, distance: float | None = None
) -> Attribution:
    """A stratum gives the `distance` of the whole study, which more deaths measure better."""
    progress(0, "Measuring how far the table is from the interviews")
    start = start_from(study, levels := Levels(study))
    start = start if distance is None else replace(start, distance=distance)
    progress(0.3, "Sharing the deaths out among the causes")
    estimated = sharing = free = share_out(study, start, levels, None)
    likeliest = free.scorer.scores(study.sample).argmax(axis=1)
    empty = ~np.isin(np.arange(len(study.columns)), likeliest)
    empty &= free.fractions * len(study.answers) < 1

    labelled, known = None, study.known and credible(study, study.known, free.scorer)
    if known and len(known.deaths):
        progress(0.6, "Learning from the known causes")
        labelled, fractions = (
            label_deaths(study, known, free.scorer, start.distance),
            free.fractions,
        )
        if known.is_random:
            fractions = labelled.blended(fractions)
        estimated = sharing = with_known(study, start, levels, free, labelled.counts, fractions)
        empty &= labelled.counts.deaths < 0.5
    if study.given is not None:
        progress(0.8, "Matching the given cause fractions")
        sharing = share_out(study, start, levels, _attainable(study, study.given, empty))
        if labelled:
            sharing = with_known(study, start, levels, sharing, labelled.counts, sharing.fractions)
    study = replace(study, known=known) if known else study
    return Attribution(study, start, free, estimated, sharing, labelled, empty)


def _trusted(study: Study) -> np.ndarray:
    names = [study.probbase.causes[j] for j in study.columns]
    return among(names, study.settings.trusted) | (not study.settings.screen)


def _attainable(study: Study, fractions: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """The fractions, less any sizeable share for a cause that attracts no deaths."""
    sizeable = fractions * len(study.answers) >= study.constants.min_deaths
    kept = np.where(empty & ~_trusted(study) & sizeable, 0, fractions) + 1e-12
    return kept / kept.sum()
