"""Whether the changes helped: before and after, and a test on interviews held out of the fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.calibration.decisions import Decisions
from vacore.calibration.result import Review
from vacore.calibration.review import review as run_review
from vacore.calibration.study import Study, prepare
from vacore.errors import InputError, quote
from vacore.io.export import as_exported
from vacore.model import Interviews, Probbase
from vacore.model.names import key, positions
from vacore.objectives import OBJECTIVES, THE_FIVE, Sample
from vacore.objectives.imputation import Imputation
from vacore.progress import Progress, part, silent

FOLDS = 5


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
            return f"The changes help to predict interviews that they were not fitted to {figures}."
        if self.high < 0:
            return f"The changes make the prediction of held-out interviews worse {figures}."
        return f"No gain shows on interviews that the suggestions were not fitted to {figures}."


@dataclass(frozen=True, eq=False)
class Outcome:
    deaths: int
    fractions: pd.DataFrame  # by cause: mean posterior before and after
    moves: pd.DataFrame  # deaths whose top cause changes, by pair of causes
    objectives: pd.DataFrame  # on all the deaths, so they flatter the changes
    gain: Gain | None  # None with too few deaths to hold some out
    accuracy: pd.DataFrame | None  # against reference causes


def corrected(probbase: Probbase, decisions: Decisions, numeric: bool = False) -> Probbase:
    """The table as it will be exported: in grades, if it came in grades, unless `numeric`."""
    return as_exported(probbase.with_changes(decisions.changes), numeric)


def assess(
    review: Review,
    interviews: Interviews,
    decisions: Decisions,
    *,
    numeric: bool = False,
    reference: str | None = None,
    progress: Progress = silent,
) -> Outcome:
    """`reference` names an extra column of known causes, which serves for accuracy alone."""
    probbase, settings = review.probbase, replace(review.settings, fixed={})
    study = prepare(
        probbase, interviews, settings, part(progress, 0, 0.1, "Preparing the interviews")
    )
    known = _reference_causes(study, reference) if reference else None
    sample = study.sample()
    tables = {
        "before": study.table(),
        "after": study.table(corrected(probbase, decisions, numeric).values),
    }
    names = np.array(probbase.cause_labels, object)[study.columns]

    progress(0.1, "Assigning causes before and after")
    posteriors = {
        when: sample.algorithm.posterior(sample.answers, q, sample.fractions)
        for when, q in tables.items()
    }
    top = pd.DataFrame({when: names[v.argmax(axis=1)] for when, v in posteriors.items()})
    moves = top[top["before"] != top["after"]].value_counts().rename("deaths").reset_index()
    fractions = pd.DataFrame(
        {"cause_name": names} | {when: v.mean(axis=0) for when, v in posteriors.items()}
    )
    objectives = pd.DataFrame(
        {"objective": THE_FIVE}
        | {
            when: [OBJECTIVES[name](sample, q).value() for name in THE_FIVE]
            for when, q in tables.items()
        }
    )
    gain = _held_out_gain(study, sample, decisions, numeric, part(progress, 0.2, 1))
    accuracy = None if known is None else _accuracy(posteriors, known)
    return Outcome(len(top), fractions, moves, objectives, gain, accuracy)


def _held_out_gain(
    study: Study, sample: Sample, decisions: Decisions, numeric: bool, progress: Progress
) -> Gain | None:
    """Cross-fitting: each fifth of the deaths judges suggestions made from the other four."""
    used = np.flatnonzero(study.cohort.used)
    # By ID, so that the folds do not depend on the order of the deaths.
    ids = study.interviews.ids[used]
    folds = pd.util.hash_array(ids.to_numpy(object)) % FOLDS
    if np.bincount(folds.astype(int), minlength=FOLDS).min() < 10:
        return None
    before, after = np.empty((2, len(used)))
    for fold in range(FOLDS):
        held = folds == fold
        stretch = part(
            progress, fold / FOLDS, (fold + 1) / FOLDS, f"Holding out part {fold + 1} of {FOLDS}"
        )
        changes = _changes_without(study, used[~held], decisions, stretch)
        table = study.table(as_exported(study.probbase.with_changes(changes), numeric).values)
        unseen = replace(sample, answers=sample.answers.of_deaths(held))
        before[held], after[held] = (
            Imputation(unseen, q).answered_losses() for q in (study.table(), table)
        )
    gains = (before - after) / before.mean()
    reach = 1.96 * gains.std(ddof=1) / np.sqrt(len(gains))
    return Gain(float(gains.mean()), float(gains.mean() - reach), float(gains.mean() + reach))


def _changes_without(
    study: Study, training: np.ndarray, decisions: Decisions, progress: Progress
) -> dict[tuple[str, str], float]:
    """The changes as they would have been with only these deaths to go on.

    An accepted suggestion is fitted again, and an accepted flag must be raised again. A value
    that the expert typed is theirs, and stays.
    """
    changes = decisions.changes
    accepted = [d for d in decisions.latest.values() if d.action == "accept"]
    if accepted:
        settings = replace(study.settings, only={})
        entries = run_review(
            study.probbase, study.interviews.subset(training), settings, progress=progress
        ).entries
        refit = entries.set_index(["question", "cause"]).loc[[d.entry for d in accepted]]
        for decision, row in zip(accepted, refit.itertuples(), strict=True):
            lapsed = decision.evidence.get("status") == "flagged" and row.status != "flagged"
            changes[decision.entry] = row.current if lapsed else row.suggested
    return changes


def _reference_causes(study: Study, column: str) -> np.ndarray:
    """(n,) positions among the causes in use; -1 where a death has none of them."""
    interviews, settings = study.interviews, study.settings
    where = f"{interviews.name}, column {quote(column)}"
    if key(column) in map(key, [settings.strata or "", *settings.only]):
        raise InputError(
            f"{where}: it shaped the review, so it cannot also judge it. Review without it."
        )
    found = positions([column], list(interviews.extras))[0]
    if found >= 0:
        labels = interviews.extras.iloc[:, found].cat
        in_table = study.probbase.find_causes(list(map(str, labels.categories)))
        in_use = pd.Index(study.columns).get_indexer(in_table)
        known = np.append(in_use, -1)[labels.codes.to_numpy()[study.cohort.used]]
        if (known >= 0).any():
            return known
    raise InputError(f"{where}: it holds none of the probbase's causes. Use their codes or names.")


def _accuracy(posteriors: dict[str, np.ndarray], known: np.ndarray) -> pd.DataFrame:
    labelled = known >= 0
    figures = {}
    for when, v in posteriors.items():
        true = np.bincount(known[labelled], minlength=v.shape[1]) / labelled.sum()
        error = np.abs(v[labelled].mean(axis=0) - true).sum()
        top = (v[labelled].argmax(axis=1) == known[labelled]).mean()
        figures[when] = [top, 1 - error / max(2 * (1 - true.min()), 1e-12)]
    return pd.DataFrame(
        {"measure": ["Top-cause accuracy", "CSMF accuracy"], **figures, "deaths": labelled.sum()}
    )
