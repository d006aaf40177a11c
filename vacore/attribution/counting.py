"""Counting each cause's answers, and the levels that they are to be compared with."""

from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers, row_chunks
from vacore.attribution.background import Background
from vacore.attribution.counts import Counts
from vacore.attribution.known import Labelled, label_share
from vacore.attribution.scoring import Scorer, bayes
from vacore.attribution.sharing import Sharing
from vacore.attribution.start import Start
from vacore.study.study import Study
from vacore.threads import in_threads

_ROUNDS = 8


def count(
    study: Study, start: Start, sharing: Sharing, labelled: Labelled | None
) -> tuple[Counts, np.ndarray]:
    """With the (s, r) table at this site's levels."""
    c, scorer, levelled = study.constants, sharing.scorer, sharing.background
    if start.is_far and (fit := _by_levels_alone(study, start, scorer)):
        scorer, levelled = fit
    elif start.is_far:
        anchored = label_share(study, labelled)
        far = c.count_temperature + anchored * (c.known_count_temperature - c.count_temperature)
        softer = np.where(study.demographic, 1, far)[:, None]
        scorer = Scorer(scorer.weights / softer, np.log(sharing.fractions))
        scorer = scorer.matched(scorer.posterior(study.sample), sharing.fractions)

    def of(answers: Answers) -> Counts:
        return Counts.of(answers, scorer.posterior(answers))

    counts = reduce(add, in_threads(of, map(study.answers.quick, row_chunks(len(study.answers)))))
    if labelled:
        counts = counts - of(labelled.answers) + Counts.of(labelled.answers, labelled.shares)
    return counts, levelled


def _by_levels_alone(study: Study, start: Start, first: Scorer) -> tuple[Scorer, np.ndarray] | None:
    """Naive Bayes on the table at this site's levels, if that misfits no more than chance would.

    Softer shares would blur the causes of such a table together, and the blur pass for findings.
    """
    sample, background = study.sample, Background(study, start.is_far)
    posterior, last = first.posterior(sample), 0.0
    for done in range(_ROUNDS):
        table, fractions = background.table(posterior), posterior.mean(axis=0, dtype=float) + 1e-9
        scorer = Scorer(bayes(table) * ~start.constant[:, None] + study.bars, np.log(fractions))
        posterior = scorer.posterior(sample)
        misfit = _misfit(Counts.of(sample, posterior), table)
        gain = max(last - misfit, 0) if done else 1 / _ROUNDS
        if misfit - gain * (_ROUNDS - 1 - done) > 1:  # out of reach
            return None
        last = misfit
    return scorer, table


def _misfit(counts: Counts, table: np.ndarray) -> float:
    """The mean squared standard error, with outliers capped so that a few errors do not count."""
    expected = counts.answered * table
    judged = np.minimum(expected, counts.answered - expected) > 2
    squares = (counts.yes - expected)[judged] ** 2 / (expected * (1 - table))[judged]
    return float(np.minimum(squares, 9).mean()) if judged.any() else 9
