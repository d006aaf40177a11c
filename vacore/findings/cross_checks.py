"""Information beside each finding: the paper's imputation check, other fractions, its impact."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.insilico_rules import ignored_entries
from vacore.attribution.attribution import Attribution
from vacore.findings.impact import impact, row_impact
from vacore.findings.judging import judge
from vacore.findings.table import Entries
from vacore.model import MISSING, clamp
from vacore.objectives import Sample
from vacore.progress import Progress
from vacore.study.settings import RECOMMENDED
from vacore.study.study import Study

CROSS_CHECKS = ["impact", "second_value", "second_opinion", "other_fractions", "whole_question"]


def cross_checked(
    whole: Entries, attribution: Attribution, progress: Progress
) -> tuple[Entries, np.ndarray]:
    """With the (s,) impact of changing each whole question. None of this changes a finding."""
    study, q = attribution.study, attribution.study.table()
    table = whole.part(study.used)
    suggested = clamp(np.where(table.reviewed, table.suggested, q))
    raised = table.flagged | table.finding
    if study.settings.method == RECOMMENDED and study.given is not None and raised.any():
        progress(0, "Trying other cause fractions")
        estimated = replace(attribution, sharing=attribution.estimated)
        other = judge(estimated.under(replace(study.settings, strata=None)))[0].part(study.used)
        holds = (other.flagged | other.finding) & ((other.suggested > q) == (suggested > q))
        table = table.filled(other_fractions=np.where(holds, "holds", "vanishes"))
    progress(0.3, "Asking for a second opinion")
    sample = replace(attribution.sample(), answers=study.sample)
    start = np.where(table.finding, clamp(table.level), q)
    value, opinion = second_opinion(sample, attribution.sharing.levelled, start, suggested, study)
    progress(0.6, "Measuring each entry's impact")
    scale, proposed = len(study.answers) / len(study.sample), whole.proposed
    if study.settings.algorithm == "insilico":
        proposed = np.where(ignored_entries(study.probbase), whole.current, proposed)
    table = table.filled(
        second_value=np.where(np.isnan(table.yes), np.nan, value),
        second_opinion=np.where(raised, opinion, ""),
        other_fractions=np.where(raised, table.other_fractions, ""),
        impact=scale * impact(sample, q, study.table(proposed)),
    )
    rows = np.flatnonzero(table.whole_question.any(axis=1))
    return whole.with_part(study.used, table), scale * row_impact(sample, q, suggested, rows)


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
