"""The recommended review's own posterior: sharing the deaths out among the causes.

It takes a fixed, small number of rounds: run to convergence, causes drift towards clusters of
related symptoms.
"""

from dataclasses import dataclass, replace

import numpy as np

from vacore.attribution.background import Background
from vacore.attribution.counts import Counts
from vacore.attribution.dependence import residual_correlation
from vacore.attribution.scoring import Scorer, bayes, discriminant, shares, votes
from vacore.attribution.start import Start
from vacore.study.study import Study


@dataclass(frozen=True, eq=False)
class Sharing:
    scorer: Scorer
    fractions: np.ndarray  # (r,) the mean posterior
    background: np.ndarray  # (s, r) the table, moved to the observed yes rates
    correlation: np.ndarray  # (s, s) between answers, beyond what the causes explain


def share_out(study: Study, start: Start, given: np.ndarray | None = None) -> Sharing:
    """Without labels. `given` (r,) fractions are matched; otherwise they are estimated."""
    constants, sample = study.constants, study.sample
    background, posterior = Background(study, start.distance), start.posterior
    fractions = start.fitted if given is None else given
    temperature = start.between(1, constants.far_temperature)
    if given is not None:
        posterior = _rescaled(posterior, given)
    correlation = None
    for _ in range(2 if start.distance else 1):
        table = background.table(posterior)
        correlation = residual_correlation(sample, posterior, table)
        scorer = _scorer(study, start, table, correlation, fractions, given is not None)
        posterior = scorer.posterior(sample)
    assert correlation is not None

    for _ in range(int(constants.refits) if start.distance else 0):
        counts = Counts.of(sample, shares(scorer.scores(sample) / temperature))
        weight = constants.refit_deaths / start.distance
        refitted = (counts.yes + weight * table) / (counts.answered + weight)
        scorer = _scorer(study, start, refitted, correlation, fractions, given is not None)

    if given is None:
        scorer, fractions = _estimate_fractions(study, start, scorer)
    softened = Scorer(scorer.weights / temperature, scorer.offsets / temperature)
    return Sharing(softened.matched(sample, fractions), fractions, table, correlation)


def _rescaled(posterior: np.ndarray, fractions: np.ndarray) -> np.ndarray:
    for _ in range(10):
        posterior = posterior * np.minimum(fractions / posterior.mean(axis=0), 3)
        posterior = posterior / posterior.sum(axis=1, keepdims=True) + 1e-30
    return posterior


def _scorer(
    study: Study,
    start: Start,
    table: np.ndarray,
    correlation: np.ndarray,
    fractions: np.ndarray,
    is_given: bool,
) -> Scorer:
    """A blend, by the table's distance, of the score for a near table and that for a far one."""
    c, far = study.constants, start.distance
    floor = start.between(0, c.far_floor)
    table, vote = table.clip(floor, 1 - floor), votes(correlation, len(study.sample))
    weights = start.between(c.near_bayes, c.far_bayes) * vote * bayes(table)
    if share := start.between(c.near_discriminant, c.far_discriminant):
        weights += share * discriminant(table, correlation, fractions, c.ridge)
    weights[0] += far * c.far_original * vote * np.log(study.table())
    # A background rate would erase what age and sex say, so a far table keeps its own entries.
    weights[:, study.demographic] *= 1 - far
    weights[:, start.constant] = 0
    weights += far * c.far_demographic * start.demography + study.bars

    leaning = c.far_prior * np.log(start.prior) + c.far_start * np.log(start.own_fractions + 1e-3)
    if is_given:
        return Scorer(weights, np.log(fractions)).matched(study.sample, fractions)
    return Scorer(weights, (1 - far) * np.log(fractions) + far * leaning)


def _estimate_fractions(study: Study, start: Start, scorer: Scorer) -> tuple[Scorer, np.ndarray]:
    constants, sample, before = study.constants, study.sample, start.fitted
    scores, shift = scorer.scores(sample), np.zeros(len(before))
    found = before
    for _ in range(int(constants.fraction_steps)):
        deaths = shares(scores + sample.rounded(shift)).sum(axis=0, dtype=float)
        found = (deaths + 1e-3) / (deaths + 1e-3).sum()
        shift = (1 - start.distance) * np.log(found / before)
    found = shares(scores + sample.rounded(shift)).mean(axis=0, dtype=float) + 1e-12
    found += start.distance * constants.start_share * (start.own_fractions - found)
    return replace(scorer, offsets=scorer.offsets + shift), found / found.sum()
