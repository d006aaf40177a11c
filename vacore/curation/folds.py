"""Cross-validation: each fifth of the deaths meets a table that was made without it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vacore.attribution.attribution import Attribution, attribute
from vacore.curation.decisions import Decisions
from vacore.curation.export import Export, Plan, entries_under
from vacore.findings.table import Entries
from vacore.model import Probbase
from vacore.progress import Progress, part

FOLDS = 5
_SMALLEST = 10


@dataclass(frozen=True, eq=False)
class Fold:
    held: np.ndarray  # (n,) mask of the deaths held out
    attribution: Attribution  # of the others
    export: Export


def folds(
    whole: Attribution, plan: Plan, entries: Entries | None, progress: Progress
) -> Iterator[Fold]:
    """Of a large file, its sample and its known deaths take part. None if there are too few.

    `entries` are those of the whole, if they are at hand.
    """
    study = whole.study
    # By lot, so that the folds do not depend on the order of the deaths.
    fold = (study.lots % FOLDS).astype(int)
    fold[~study.in_sample] = -1
    if study.known:
        in_turn = study.known.deaths[np.argsort(study.lots[study.known.deaths], kind="stable")]
        fold[in_turn] = np.arange(len(in_turn)) % FOLDS
    if np.bincount(fold[fold >= 0], minlength=FOLDS).min() < _SMALLEST:
        return
    if plan.decisions.changes:
        entries = entries or entries_under(whole)
    for number in range(FOLDS):
        step = f"Holding out part {number + 1} of {FOLDS}"
        stretch = part(progress, number / FOLDS, (number + 1) / FOLDS, step)
        others = attribute(study.of_deaths((fold >= 0) & (fold != number)), part(stretch, 0, 0.6))
        own = entries and entries_under(others, part(stretch, 0.6, 1))
        again = replace(plan, decisions=_decided_again(plan.probbase, plan.decisions, entries, own))
        yield Fold(fold == number, others, again.export(others, own))


def _decided_again(
    probbase: Probbase, decisions: Decisions, whole: Entries | None, own: Entries | None
) -> Decisions:
    """The decisions as they would have been with only a fold's own deaths to go on.

    An expert who typed a value saw the evidence too. So any change to a finding moves as its
    proposal does, and lapses if the fold lacks the finding. Other typed values are the expert's.
    """
    changes = [decision for decision in decisions.latest.values() if decision.value is not None]
    if not whole or not own or not changes:
        return decisions
    where = probbase.locate([decision.entry for decision in changes])
    values = np.array([decision.value for decision in changes], dtype=float)
    accepted = np.array([decision.action == "accept" for decision in changes])
    moved = np.clip(values * (own.proposed[where] + 1e-9) / (whole.proposed[where] + 1e-9), 0, 1)
    values = np.where(accepted | whole.finding[where], moved, values)
    values = np.where(whole.finding[where] & ~own.finding[where], probbase.values[where], values)
    return decisions.add(replace(d, value=v) for d, v in zip(changes, values.tolist(), strict=True))
