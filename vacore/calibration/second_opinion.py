"""A second opinion on each entry, from the paper's leave-block-out imputation."""

from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.calibration.evidence import MOST_DEATHS
from vacore.calibration.verdicts import SIGNIFICANT
from vacore.model import MISSING
from vacore.objectives import Sample


def second_opinion(
    sample: Sample, table: np.ndarray, q: np.ndarray, suggested: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(s, r) values, and whether each agrees with the move from q to the suggestion.

    Causes are inferred from the other blocks alone, so a question's own block cannot sway them.
    The value is one scoring step, from `table`, on the loss of imputing the question.
    """
    if len(sample.masks) < 2:
        return np.full(q.shape, np.nan), np.full(q.shape, "cannot tell", dtype=object)

    def derivatives(answers: Answers) -> np.ndarray:
        score, information = both = np.zeros((2, *q.shape))
        others = sample.algorithm.posteriors_without(answers, table, sample.fractions, sample.masks)
        for block, v in zip(sample.masks, map(answers.rounded, others), strict=True):
            codes, predicted = answers.codes.T[block], answers.rounded(table[block]) @ v.T
            precision = (codes != MISSING) / (predicted * (1 - predicted))
            score[block] += (precision * (codes - predicted)) @ v
            information[block] += precision @ (v * v)
        return both

    score, information = reduce(add, sample.in_parts(derivatives))
    information += 1e-9
    value = np.clip(table + score / information, 0, 1)
    middle = (value + q) / 2
    error = np.sqrt(1 / information + middle * (1 - middle) / MOST_DEATHS)
    toward = np.sign(suggested - q)
    agrees = (value - q) * toward > SIGNIFICANT * error
    objects = (suggested - value) * toward > SIGNIFICANT * error
    nearer_current = np.abs(value - q) < np.abs(value - suggested)
    verdict = np.select([objects & nearer_current, agrees], ["disagrees", "agrees"], "cannot tell")
    return np.where(error < 0.25, value, np.nan), verdict.astype(object)
