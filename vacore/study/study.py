"""A probbase and interviews made ready for any method: matched, filtered and screened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.programs import AsRead
from vacore.constants import Constants
from vacore.errors import InputError, require_type, some
from vacore.model import MISSING, NO, YES, Interviews, Probbase, clamp
from vacore.model.demography import (
    age_bands,
    age_questions,
    demographic,
    injury_questions,
    sex_questions,
)
from vacore.model.matching import literal_answers, match_questions
from vacore.model.names import among, key, positions
from vacore.model.who.cause_names import kind_of
from vacore.notices import Beware, Caution, Fault, caution
from vacore.progress import Progress, silent
from vacore.study.cohort import Cohort, record_faults, select_cohort
from vacore.study.group_faults import GroupCheck, check_groups, group_columns, not_compared
from vacore.study.known import Known, known_deaths
from vacore.study.labels import match_labels
from vacore.study.prevalences import unlike_recorded
from vacore.study.question_faults import (
    Screening,
    question_faults,
    rough_counts,
    rough_shares,
    unanswered,
)
from vacore.study.settings import Settings
from vacore.study.table_faults import impossible_deaths, table_faults, table_warnings

BARRED = 60  # log odds against a cause that age or sex rules out: in effect, never


_SURVEYED = 2500  # deaths give any share to within two points


@dataclass(frozen=True, eq=False)
class Study:
    """Arrays cover the deaths, questions and causes in use: the probbase's `rows` and `columns`."""

    probbase: Probbase
    interviews: Interviews
    settings: Settings
    cohort: Cohort
    faults: tuple[Fault, ...]
    rows: np.ndarray
    columns: np.ndarray
    answers: Answers  # (n, s)
    lots: np.ndarray  # (n,) an order for drawing samples, which does not depend on the file's
    values: np.ndarray  # (s, r) with decided entries in place, not clamped
    given: np.ndarray | None  # (r,) cause fractions
    as_read: AsRead  # shared by all the studies made from this one
    known: Known | None = None
    group_checks: tuple[GroupCheck, ...] = ()
    group_notes: tuple[str, ...] = ()  # on the checks that could not run in full

    @cached_property
    def constants(self) -> Constants:
        return Constants.varied(self.settings.constants)

    @property
    def questions(self) -> list[str]:
        return [self.probbase.questions[k] for k in self.rows]

    @property
    def used(self) -> tuple[np.ndarray, ...]:
        """The index of the entries in use, in a table of the probbase's shape."""
        return np.ix_(self.rows, self.columns)

    @property
    def cause_names(self) -> list[str]:
        return [self.probbase.cause_labels[j] for j in self.columns]

    @cached_property
    def demographic(self) -> np.ndarray:
        """(s,) mask of the age and sex questions."""
        return demographic(self.probbase)[self.rows]

    @cached_property
    def unvarying(self) -> np.ndarray:
        """(s,) mask of the age and sex questions that have one answer throughout."""
        return self.demographic & (np.minimum(*self.sample.totals) <= 0.001 * len(self.sample))

    @cached_property
    def kinds(self) -> np.ndarray:
        """(r,) whether each cause is an illness, an injury or a stillbirth."""
        return np.array([kind_of(self.probbase.causes[j]) for j in self.columns])

    @cached_property
    def _band_columns(self) -> list[list[int]]:
        """For each age band that has deaths, the columns of its ages. Adults come first."""
        bands, yes = age_bands(self.probbase), self.answers.totals[0]
        found = [[i for i, k in enumerate(self.rows) if bands.get(k) == band] for band in range(3)]
        return [columns for columns in found if yes[columns].any()]

    def band_of(self, answers: Answers) -> np.ndarray:
        """(n,) which of those bands each death is in; the first, if its age is not told."""
        band = np.zeros(len(answers), dtype=np.int8)
        for number, columns in enumerate(self._band_columns):
            band[(answers.codes[:, columns] == YES).any(axis=1)] = number
        return band

    @cached_property
    def bands(self) -> np.ndarray:
        return self.band_of(self.answers)

    @cached_property
    def bars(self) -> np.ndarray:
        """(2, s, r): what a yes, and a no, adds to the log score of a cause that it rules out."""
        ruled_out = np.array([self.values == 0, self.values == 1]) & self.demographic[:, None]
        return -BARRED * ruled_out.astype(float)

    @cached_property
    def _injury_columns(self) -> tuple[np.ndarray, np.ndarray]:
        """The questions on injuries, and a mask of the age bands in which any was answered."""
        columns = np.flatnonzero(injury_questions(self.probbase)[self.rows])
        return columns, np.bincount(self.bands, (self.answers.codes[:, columns] >= NO).any(1)) > 0

    def barred(self, answers: Answers) -> np.ndarray:
        """(n, r) to add to the log scores: an injury needs a reported one, if the form asked."""
        columns, asked = self._injury_columns
        unhurt = asked[self.band_of(answers)] & ~(answers.codes[:, columns] == YES).any(axis=1)
        return np.float32(-1e4) * (unhurt[:, None] & (self.kinds == "injury"))

    @cached_property
    def held(self) -> np.ndarray:
        """(s, r) entries that nothing may move: those decided, and those of age and sex bars."""
        decided = np.zeros(self.probbase.values.shape, dtype=bool)
        decided[self.probbase.locate(list(self.settings.fixed))] = True
        return decided[np.ix_(self.rows, self.columns)] | self.bars.any(axis=0)

    @cached_property
    def in_sample(self) -> np.ndarray:
        """(n,) mask of the deaths that models are fitted to: all, unless there are very many."""
        return self.at_most(int(self.constants.fit_deaths))

    @cached_property
    def sample(self) -> Answers:
        return Answers(self.answers.of_deaths(self.in_sample).codes, self.answers.quick_precision)

    def at_most(self, deaths: int) -> np.ndarray:
        """(n,) mask of a random sample of about this size."""
        if len(self.lots) <= deaths:
            return np.ones(len(self.lots), dtype=bool)
        return self.lots <= np.partition(self.lots, deaths - 1)[deaths - 1]

    @cached_property
    def partly_covered(self) -> dict[str, list[int]]:
        """The probbase's age or sex rows, if some groups are absent: they describe the sampling."""
        (yes, no), n = self.answers.totals, len(self.answers)
        # In a small file a group may be absent by chance.
        expected = n * clamp(self.values).mean(axis=1)
        is_constant = ((yes == 0) & (expected >= self.constants.min_deaths)) | (
            (no <= 0.01 * yes) & (yes >= max(self.constants.min_deaths, 0.9 * n))
        )
        absent = set(self.rows[is_constant].tolist())
        if self.cohort.one_sided:
            absent |= set(range(len(self.probbase.questions))) - set(self.rows.tolist())
        groups = {"age": age_questions(self.probbase), "sex": sex_questions(self.probbase)}
        filtered = set(map(key, self.settings.only))
        return {
            by: list(rows)
            for by, rows in groups.items()
            if rows and (by in filtered or absent & set(rows))
        }

    @property
    def known_notes(self) -> list[str]:
        return self.known.details(self.cause_names) if self.known else []

    @property
    def cautions(self) -> list[Caution]:
        told = [*table_warnings(self.probbase), *self.settings.cautions]
        told += [caution(Beware.SOME_GROUPS, by=by) for by in self.partly_covered]
        if unstated := self.settings.unstated(self.probbase):
            told.append(caution(Beware.ASSUMED_LOW, names=" and ".join(unstated.values())))
        told += unlike_recorded(
            self.probbase, self.interviews, self.cohort.used, self.settings.levels
        )
        if self.cohort.one_sided:
            told.append(caution(Beware.ONE_ANSWER, count=self.cohort.one_sided))
        return told

    def table(self, values: np.ndarray | None = None) -> np.ndarray:
        """The clamped entries in use, of the probbase or of other values of its shape."""
        return clamp(self.values if values is None else values[np.ix_(self.rows, self.columns)])

    def widened(self, figures: np.ndarray) -> np.ndarray:
        """From (..., r) to a column for every cause of the probbase; 0 for those not in use."""
        wide = np.zeros((*figures.shape[:-1], len(self.probbase.causes)))
        wide[..., self.columns] = figures
        return wide

    def of_questions(self, keep: np.ndarray) -> "Study":
        """The same study on an (s,) mask of its questions."""
        if not keep.any():
            raise InputError(
                f"{self.interviews.name}: no question is left to use; all are left out, "
                "unanswered or suspected faults. Check the answer codes, or use the data as they "
                "are (--no-screen)."
            )
        answers = self.answers.of_questions(keep)
        return replace(self, rows=self.rows[keep], answers=answers, values=self.values[keep])

    def of_deaths(self, keep: np.ndarray) -> "Study":
        """The same study on an (n,) mask of its deaths."""
        return replace(
            self,
            cohort=self.cohort.of_deaths(keep),
            answers=self.answers.of_deaths(keep),
            lots=self.lots[keep],
            known=self.known.of_deaths(keep) if self.known else None,
        )


def prepare(
    probbase: Probbase, interviews: Interviews, settings: Settings, progress: Progress = silent
) -> Study:
    """Unknown entries stand at their question's overall yes rate."""
    progress(0, "Matching questions and deaths")
    _require_sound(probbase, interviews, settings)
    study = _unscreened(probbase, interviews, settings)
    progress(0.5, "Looking for data faults")
    study = _with_groups_checked(study)
    cohort, rows = study.cohort, study.rows
    wanted, answers = ~among(probbase.questions, settings.without_questions), study.answers
    asked = np.sum(answers.totals, axis=0) > 0
    faults = [*record_faults(cohort.account), *table_faults(probbase)]
    faults += impossible_deaths(probbase, answers)
    faults += [unanswered(probbase, k, cohort.ruled_out[k, 1]) for k in rows[wanted & ~asked]]
    if settings.gaps == "no":
        answers = _gaps_as_no(answers, asked)
        study = replace(study, answers=answers)
    faults += (found := question_faults(_screening(study), rows[wanted & asked]))
    aside = among(probbase.questions, [one.name for one in found if one.set_aside])
    faults += [one for check in study.group_checks for one in check.faults]
    study = replace(study, faults=tuple(faults)).of_questions(wanted & asked & ~aside)
    return replace(study, known=_known(study)) if settings.known_causes is not None else study


def _unscreened(probbase: Probbase, interviews: Interviews, settings: Settings) -> Study:
    """With every question."""
    cohort, answers, lots = select_cohort(probbase, interviews, settings)
    columns, given = _causes_in_use(probbase, settings)
    table = probbase.with_changes(settings.fixed).values
    table = np.where(np.isnan(table), clamp(answers.totals[0] / len(answers))[:, None], table)
    surveyed = np.flatnonzero(cohort.used)[np.argsort(lots)[:_SURVEYED]]
    return Study(
        probbase,
        interviews,
        settings,
        cohort,
        (),
        np.arange(len(table)),
        columns,
        answers,
        lots,
        table[:, columns],
        given,
        AsRead(probbase, interviews, surveyed),
    )


def _with_groups_checked(study: Study) -> Study:
    """Of a study that still has every question. Nothing is blanked unless the settings ask."""
    probbase, interviews, settings = study.probbase, study.interviews, study.settings
    used, checks, notes = study.cohort.used, [], []

    def shares(sample: Answers, sound: np.ndarray) -> np.ndarray:
        table, bars = np.where(sound[:, None], study.values, 0.5), study.bars
        return sample.rounded(rough_shares(sample, table, bars, study.constants))

    cleaned, columns = study.answers, group_columns(interviews, tuple(settings.by))
    for by, labels in columns.items():
        notes += not_compared(by, labels[used])
        about = (probbase, cleaned, study.lots, study.demographic, shares)
        if not (check := check_groups(by, labels[used], *about)):
            continue
        if settings.blank_group_faults:
            check = replace(
                check, faults=[replace(one, set_aside=bool(one.name)) for one in check.faults]
            )
        checks.append(check)
        # One fault must not be told again by the next column.
        if check.faulty.any():
            cleaned = Answers(check.blanked(cleaned.codes))
    if settings.blank_group_faults and cleaned is not study.answers:
        # The study starts again, since other deaths may now say nothing, or skip a follow-up.
        literal, found = (
            literal_answers(probbase, interviews),
            match_questions(probbase, interviews),
        )
        for check in checks:
            literal = check.among(columns[check.by]).blanked(literal)
        answers = interviews.answers.copy(order="F")
        answers[:, found[found >= 0]] = literal[:, found >= 0]
        again = _unscreened(probbase, replace(interviews, answers=answers), settings)
        study = replace(again, interviews=interviews)
    return replace(study, group_checks=tuple(checks), group_notes=tuple(notes))


def _require_sound(probbase: Probbase, interviews: Interviews, settings: Settings) -> None:
    require_type(probbase, Probbase, "read_probbase")
    require_type(interviews, Interviews, "read_interviews")
    require_type(settings, Settings, "Settings")

    def require_known(names: Sequence[str], *namings: Sequence[str]) -> None:
        if (unknown := positions(names, *namings) < 0).any():
            raise InputError(
                f"{probbase.name} has no {some(np.array(names)[unknown])}. Check the spelling."
            )

    require_known(settings.trusted, probbase.questions, probbase.causes)
    require_known(settings.without_questions, probbase.questions)
    require_known(settings.without_causes, probbase.causes, probbase.cause_labels)


def _causes_in_use(probbase: Probbase, settings: Settings) -> tuple[np.ndarray, np.ndarray | None]:
    given = settings.fractions.aligned(probbase) if settings.fractions else None
    used = np.ones(len(probbase.causes), dtype=bool) if given is None else given > 0
    used[probbase.find_causes(settings.without_causes)] = False
    if not used.any():
        raise InputError(f"{probbase.name}: every cause is left out. Keep at least one.")
    return np.flatnonzero(used), None if given is None else given[used] / given[used].sum()


def _gaps_as_no(answers: Answers, asked: np.ndarray) -> Answers:
    for k in np.flatnonzero(asked):
        column = answers.codes[:, k]
        column[column == MISSING] = NO
    return Answers(answers.codes)


def _screening(study: Study) -> Screening:
    settings, sample = study.settings, study.sample
    deaths, answered = rough_counts(sample, study.values, study.bars, study.constants)
    scale = len(study.answers) / len(sample)
    return Screening(
        study.probbase,
        study.answers,
        study.cohort.ruled_out,
        among(study.probbase.questions, settings.trusted) | (not settings.screen),
        study.constants,
        study.table(),
        deaths * scale,
        answered * scale,
    )


def _known(study: Study) -> Known:
    settings = study.settings
    labels = match_labels(study.probbase, study.interviews, settings)
    return known_deaths(labels, study.cohort.used, study.columns, settings.known_sample == "random")
