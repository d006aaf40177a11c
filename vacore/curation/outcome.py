"""What the export does: to the user's algorithm, to the fit, and on deaths of known cause."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution, attribute
from vacore.curation.decisions import Decisions
from vacore.curation.export import Export, export_of
from vacore.curation.folds import Fold, folds
from vacore.curation.proof import CSMF, TOP, Proof, prove
from vacore.curation.running import Assigned, Runner
from vacore.errors import InputError, quote, require_type
from vacore.findings.result import Review
from vacore.model import Interviews, Probbase
from vacore.model.names import key
from vacore.notices import Beware, Caution, caution
from vacore.objectives import OBJECTIVES, THE_FIVE
from vacore.objectives.imputation import Imputation
from vacore.progress import Progress, part, silent
from vacore.study.known import match_labels
from vacore.study.study import Study, prepare


@dataclass(frozen=True)
class Gain:
    """The relative fall in imputation error on held-out deaths, with a 95% interval."""

    value: float
    low: float
    high: float

    @property
    def verdict(self) -> str:
        figures = f"({self.value:+.2%}, 95% interval {self.low:+.2%} to {self.high:+.2%})"
        if self.low > 0:
            return (
                f"The changed table fits the answers of held-out interviews better {figures}. "
                "That does not show that it assigns causes better."
            )
        if self.high < 0:
            return f"The changed table fits the answers of held-out interviews worse {figures}."
        return f"No gain in fit shows on the answers of held-out interviews {figures}."


@dataclass(frozen=True, eq=False)
class Outcome:
    deaths: int
    fractions: pd.DataFrame  # by cause: the algorithm's before and after, and the review's own
    moves: pd.DataFrame  # deaths whose top cause changes, by pair of causes
    objectives: pd.DataFrame  # on all the deaths, so they flatter the changes
    gain: Gain | None  # None with too few deaths to hold some out
    accuracy: pd.DataFrame | None  # against reference causes
    algorithm: str  # its title
    export: Export
    proof: Proof | None  # with enough known causes
    warnings: tuple[Caution, ...]

    @property
    def exported(self) -> Probbase:
        return self.export.probbase

    @property
    def moved(self) -> float:
        """The share of deaths by which the cause fractions change."""
        return float((self.fractions["after"] - self.fractions["before"]).abs().sum() / 2)


def assess(
    review: Review,
    interviews: Interviews,
    decisions: Decisions,
    *,
    numeric: bool = False,
    reference: str | None = None,
    balance: bool = True,
    progress: Progress = silent,
) -> Outcome:
    """`reference` names an extra column of known causes, which serves for accuracy alone."""
    require_type(review, Review, "review")
    settings = replace(review.settings, fixed={})
    stretch = part(progress, 0, 0.1, "Preparing the interviews")
    attribution = attribute(prepare(review.probbase, interviews, settings, stretch), stretch)
    return outcome_of(attribution, decisions, numeric, reference, balance, part(progress, 0.1, 1))


def outcome_of(
    attribution: Attribution,
    decisions: Decisions,
    numeric: bool,
    reference: str | None,
    balance: bool,
    progress: Progress,
) -> Outcome:
    """The rest of `assess`, for callers that keep an attribution with no entries held."""
    study, runner = attribution.study, Runner(attribution)
    probbase, everyone = study.probbase, np.ones(len(study.answers), dtype=bool)
    known = _reference_causes(study, reference) if reference else None
    progress(0, "Balancing the export")
    export = export_of(probbase, decisions, numeric, attribution if balance else None)

    progress(0.05, "Assigning causes before and after")
    tables = {"before": probbase, "after": export.probbase}
    before, after = (runner.assign(table, everyone) for table in tables.values())
    fractions = pd.DataFrame(
        {
            "cause_name": probbase.cause_labels,
            "before": before.fractions,
            "after": after.fractions,
            "review": study.widened(attribution.fractions),
        }
    )
    if not runner.is_interva:
        fractions = fractions.iloc[study.columns].reset_index(drop=True)

    progress(0.1, "Measuring the fit")
    sample = attribution.sample()
    both = [study.table(), study.table(export.decided.values)]
    values = np.array([OBJECTIVES[name].values(sample, both) for name in THE_FIVE])
    objectives = pd.DataFrame(
        {"objective": THE_FIVE, "before": values[:, 0], "after": values[:, 1]}
    )

    proving = balance and study.known is not None
    parts = list(folds(attribution, decisions, numeric, proving, part(progress, 0.3, 1)))
    return Outcome(
        deaths=len(everyone),
        fractions=fractions,
        moves=_moves(probbase, before, after),
        objectives=objectives,
        gain=_held_out_gain(attribution, parts),
        accuracy=None if known is None else _accuracy(runner, tables, known),
        algorithm=runner.title,
        export=export,
        proof=prove(runner, before, parts),
        warnings=(*_far_move(study, before, after), *export.warnings),
    )


def _moves(probbase: Probbase, before: Assigned, after: Assigned) -> pd.DataFrame:
    names, moved = np.array([*probbase.cause_labels, "No cause"], object), before.top != after.top
    pairs = pd.DataFrame({"before": names[before.top[moved]], "after": names[after.top[moved]]})
    return pairs.value_counts().rename("deaths").reset_index()


def _far_move(study: Study, before: Assigned, after: Assigned) -> list[Caution]:
    gaps = np.abs(after.fractions - before.fractions)
    moved, j = gaps.sum() / 2, int(gaps.argmax())
    if max(moved, 1.5 * gaps[j]) < study.constants.far_move:
        return []
    ends = {"before": before.fractions[j], "after": after.fractions[j]}
    return [caution(Beware.FAR_MOVE, moved=moved, cause=study.probbase.cause_labels[j], **ends)]


def _held_out_gain(attribution: Attribution, parts: list[Fold]) -> Gain | None:
    if not parts:
        return None
    study, losses = attribution.study, []
    for fold in parts:
        unseen, tables = attribution.sample(fold.held), (study.probbase, fold.export.decided)
        losses.append([Imputation(unseen, study.table(t.values)).answered_losses() for t in tables])
    before, after = np.hstack(losses)
    gains = (before - after) / before.mean()
    reach = 1.96 * gains.std(ddof=1) / np.sqrt(len(gains))
    return Gain(float(gains.mean()), float(gains.mean() - reach), float(gains.mean() + reach))


def _reference_causes(study: Study, column: str) -> np.ndarray:
    """(n,) the probbase's columns; -1 where a death has none of the causes in use."""
    interviews, settings = study.interviews, study.settings
    where = f"{interviews.name}, column {quote(column)}"
    shaping = [settings.strata, *settings.only, settings.known_causes]
    if key(column) in [key(name) for name in shaping if isinstance(name, str)]:
        raise InputError(
            f"{where}: it shaped the review, so it cannot also judge it. Review without it."
        )
    if key(column) in map(key, interviews.extras):
        labels = match_labels(study.probbase, interviews, replace(settings, known_causes=column))
        causes = labels.causes.argmax(axis=1)
        usable = (labels.causes.sum(axis=1) == 1) & np.isin(causes, study.columns)
        known = np.append(np.where(usable, causes, -1), -1)[labels.of_death[study.cohort.used]]
        if study.known:  # those deaths shaped the table, whatever their causes' column is called
            known[study.known.deaths] = -1
        if (known >= 0).any():
            return known
    raise InputError(
        f"{where}: it holds none of the probbase's causes, for deaths that did not shape the "
        "review. Use their codes or names."
    )


def _accuracy(runner: Runner, tables: dict[str, Probbase], known: np.ndarray) -> pd.DataFrame:
    labelled, figures = known >= 0, {}
    in_use = runner.attribution.study.columns
    for when, table in tables.items():
        found = runner.assign(table, labelled)
        true = np.bincount(known[labelled], minlength=len(table.causes)) / labelled.sum()
        error = np.abs(found.fractions - true).sum() / max(2 * (1 - true[in_use].min()), 1e-12)
        figures[when] = [(found.top == known[labelled]).mean(), 1 - error]
    return pd.DataFrame({"measure": [TOP, CSMF], **figures, "deaths": labelled.sum()})
