"""Other ways to look at each flag: a second opinion, other cause fractions, and its impact."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.insilico_rules import ignored_entries
from vacore.findings.impact import impact, row_impact
from vacore.findings.judgement import Judgement, judged
from vacore.findings.layers import Layers
from vacore.model import MISSING, clamp
from vacore.objectives import Sample
from vacore.progress import Progress
from vacore.study.study import Study


@dataclass(frozen=True, eq=False)
class CrossChecks:
    """Arrays are (s, r), or can be broadcast to it."""

    other_fractions: np.ndarray  # whether a flag holds or vanishes under them
    second_value: np.ndarray
    second_opinion: np.ndarray
    impact: np.ndarray
    row_impact: np.ndarray  # (s,) of each whole question

    @classmethod
    def none(cls) -> "CrossChecks":
        return cls(np.array(""), np.array(np.nan), np.array(""), np.array(0.0), np.array(0.0))


def cross_check(judgement: Judgement, layers: Layers, progress: Progress) -> CrossChecks:
    case, attribution = judgement.case, judgement.case.attribution
    study, q = attribution.study, attribution.study.table()
    suggested = clamp(np.where(case.reviewed, judgement.verdicts.suggested, q))
    progress(0, "Trying other cause fractions")
    other = _under_other_fractions(judgement)
    progress(0.3, "Asking for a second opinion")
    sample = replace(attribution.sample(), answers=study.sample)
    opinion = second_opinion(sample, attribution.sharing.levelled, q, suggested, study)
    progress(0.6, "Measuring each entry's impact")
    scale, whole = len(study.answers) / len(study.sample), np.flatnonzero(case.whole)
    proposed = layers.proposed
    if study.settings.algorithm == "insilico":
        proposed = np.where(ignored_entries(study.probbase), layers.current, proposed)
    moved = impact(sample, q, study.table(proposed)), row_impact(sample, q, suggested, whole)
    return CrossChecks(other, *opinion, scale * moved[0], scale * moved[1])


def _under_other_fractions(judgement: Judgement) -> np.ndarray:
    """Whether each flag stands under the estimated fractions, where others were given."""
    attribution, verdicts = judgement.case.attribution, judgement.verdicts
    study = attribution.study
    if judgement.found or study.given is None or not verdicts.flagged.any():
        return np.array("")
    other = judged(
        replace(attribution, sharing=attribution.estimated), judgement.case.reviewed
    ).verdicts
    same_way = (other.suggested > study.values) == (verdicts.suggested > study.values)
    return np.where(other.flagged & same_way, "holds", "vanishes")


def second_opinion(
    sample: Sample, table: np.ndarray, q: np.ndarray, suggested: np.ndarray, study: Study
) -> tuple[np.ndarray, np.ndarray]:
    """(s, r) values, and whether each agrees with the move from q to the suggestion.

    Causes are inferred from the other blocks alone, so a question's own block cannot sway them.
    The value is one scoring step, from `table`, on the loss of imputing the question.
    """
    if len(sample.masks) < 2:
        return np.full(q.shape, np.nan), np.full(q.shape, "cannot tell")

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
    error = np.sqrt(1 / information + middle * (1 - middle) / study.constants.near_most_deaths)
    toward = np.sign(suggested - q)
    agrees = (value - q) * toward > study.settings.significant * error
    objects = (suggested - value) * toward > study.settings.significant * error
    nearer_current = np.abs(value - q) < np.abs(value - suggested)
    verdict = np.select([objects & nearer_current, agrees], ["disagrees", "agrees"], "cannot tell")
    return np.where(error < 0.25, value, np.nan), verdict
