"""Cross-validation: each fifth of the deaths meets a table that was made without it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vacore.attribution.attribution import Attribution, attribute
from vacore.curation.decisions import Decisions
from vacore.curation.export import Export, export_of
from vacore.findings.exemptions import exemptions
from vacore.findings.judgement import judge
from vacore.progress import Progress, part

FOLDS = 5
_SMALLEST = 10


@dataclass(frozen=True, eq=False)
class Fold:
    held: np.ndarray  # (n,) mask of the deaths held out
    attribution: Attribution  # of the others
    export: Export


def folds(
    whole: Attribution, decisions: Decisions, numeric: bool, balanced: bool, progress: Progress
) -> Iterator[Fold]:
    """Of a large file, its sample and its known deaths take part. None if there are too few."""
    study = whole.study
    # By lot, so that the folds do not depend on the order of the deaths.
    fold = (study.lots % FOLDS).astype(int)
    fold[~study.in_sample] = -1
    if study.known:
        in_turn = study.known.deaths[np.argsort(study.lots[study.known.deaths], kind="stable")]
        fold[in_turn] = np.arange(len(in_turn)) % FOLDS
    if np.bincount(fold[fold >= 0], minlength=FOLDS).min() < _SMALLEST:
        return
    for number in range(FOLDS):
        step = f"Holding out part {number + 1} of {FOLDS}"
        stretch = part(progress, number / FOLDS, (number + 1) / FOLDS, step)
        others = attribute(study.of_deaths((fold >= 0) & (fold != number)), part(stretch, 0, 0.4))
        again = _decided_again(others, decisions, part(stretch, 0.4, 1))
        export = export_of(study.probbase, again, numeric, others if balanced else None)
        yield Fold(fold == number, others, export)


def _decided_again(attribution: Attribution, decisions: Decisions, progress: Progress) -> Decisions:
    """The decisions as they would have been with only these deaths to go on.

    An accepted suggestion is fitted again, and an accepted finding must be made again. A value
    that the expert typed is theirs, and stays.
    """
    accepted = [d for d in decisions.latest.values() if d.action == "accept"]
    if not accepted:
        return decisions
    study, exempt = attribution.study, exemptions(attribution)
    verdicts, probbase = judge(attribution, exempt, progress).verdicts, study.probbase
    used = np.ix_(study.rows, study.columns)
    suggested, found = probbase.values.copy(), np.zeros(probbase.values.shape, dtype=bool)
    suggested[used] = np.where(exempt.open, verdicts.suggested, study.values)
    found[used] = verdicts.flagged | verdicts.whole[:, None]
    where = probbase.locate([decision.entry for decision in accepted])
    lapses = np.array([decision.follows_a_finding for decision in accepted]) & ~found[where]
    values = np.where(lapses, probbase.values[where], suggested[where]).tolist()
    return decisions.add(replace(d, value=value) for d, value in zip(accepted, values, strict=True))
