"""The recommended review's own posterior: sharing the deaths out among the causes.

There is one score, `scorer_for`, for near and far tables, with or without known causes.
Only the table that it is given changes: the probbase at this site's levels, corrected by the
shared-out deaths if it is far, or by the known ones. It is corrected a fixed, small number of
times: run to convergence, causes drift towards clusters of related symptoms.
"""

from dataclasses import dataclass

import numpy as np

from vacore.attribution.background import Background
from vacore.attribution.counts import Counts
from vacore.attribution.dependence import residual_correlation
from vacore.attribution.scoring import Scorer, bayes, discriminant, votes
from vacore.attribution.start import Start
from vacore.model import FLOOR
from vacore.study.study import Study


@dataclass(frozen=True, eq=False)
class Sharing:
    scorer: Scorer
    fractions: np.ndarray  # (r,) the mean posterior
    background: np.ndarray  # (s, r) the table, moved to the observed yes rates
    scored: np.ndarray  # (s, r) the table that the score is of
    correlation: np.ndarray  # (s, s) between answers, beyond what the causes explain


def share_out(study: Study, start: Start, given: np.ndarray | None = None) -> Sharing:
    """Without labels. `given` (r,) fractions are matched; otherwise they are estimated."""
    c, sample, far = study.constants, study.sample, start.is_far
    background, posterior = Background(study, far), start.posterior
    fractions = start.fitted if given is None else given
    if given is not None:
        posterior = _rescaled(posterior, given)

    def fitted(table: np.ndarray) -> Scorer:
        scorer = scorer_for(study, start, table, correlation, fractions, far)
        return scorer if given is None else scorer.matched(scorer.posterior(sample), given)

    for _ in range(2 if far else 1):
        table = scored = background.table(posterior)
        correlation = residual_correlation(sample, posterior, table)
        scorer = fitted(table)
        posterior = scorer.posterior(sample)
    for _ in range(int(c.refits) if far else 0):
        scorer = fitted(scored := Counts.of(sample, posterior).rates(table, c.refit_deaths))
        posterior = scorer.posterior(sample)
    if given is None:
        fractions = posterior.mean(axis=0, dtype=float) + 1e-12
        fractions += far * c.start_share * (start.own_fractions - fractions)
        fractions /= fractions.sum()
    return Sharing(scorer.matched(posterior, fractions), fractions, table, scored, correlation)


def _rescaled(posterior: np.ndarray, fractions: np.ndarray) -> np.ndarray:
    for _ in range(10):
        posterior = posterior * np.minimum(fractions / posterior.mean(axis=0), 3)
        posterior = posterior / posterior.sum(axis=1, keepdims=True) + 1e-30
    return posterior


def scorer_for(
    study: Study,
    start: Start,
    table: np.ndarray,
    correlation: np.ndarray,
    fractions: np.ndarray,
    guessed: float,
) -> Scorer:
    """Naive Bayes and a discriminant on an (s, r) table.

    A level blurs the order in which physicians put the causes. So as far as the table is still
    `guessed`, from 0 to 1, InterVA's own score is added: its yes entries, and its prior row.
    """
    c = study.constants
    floor = c.far_floor if start.is_far else FLOOR
    table, vote = table.clip(floor, 1 - floor), votes(correlation, len(study.sample))
    weights = c.bayes_share * vote * bayes(table)
    weights += (1 - c.bayes_share) * discriminant(table, correlation, fractions, c.ridge)
    own = guessed * c.far_original
    weights[0] += own * vote * np.log(study.table())
    weights[:, start.constant] = 0
    if start.is_far:  # a level would erase what age and sex say, so it keeps its own entries
        weights[:, study.demographic] = c.bayes_share * start.demography[:, study.demographic]
    weights += study.bars
    return Scorer(weights, (1 - guessed) * np.log(fractions) + own * np.log(start.prior))
