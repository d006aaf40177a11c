"""The review's own posterior: one score shares the deaths out among the causes.

The shared-out deaths correct the table a fixed, small number of times. Run to convergence, causes
would drift towards clusters of related symptoms.
"""

from dataclasses import dataclass

import numpy as np

from vacore.attribution.counts import Counts
from vacore.attribution.dependence import residual_correlation
from vacore.attribution.levels import Levels, overall
from vacore.attribution.scoring import Scorer, bayes, discriminant, votes
from vacore.attribution.start import Start
from vacore.constants import between
from vacore.model import FLOOR
from vacore.study.study import Study


@dataclass(frozen=True, eq=False)
class Sharing:
    scorer: Scorer  # calibrated, and its mean posterior is `fractions`
    fractions: np.ndarray  # (r,)
    at_levels: np.ndarray  # (bands, s, r) the table at this site's reporting levels
    levelled: np.ndarray  # (s, r) the same, over the ages of each cause's deaths
    scored: np.ndarray  # (bands, s, r) the tables that the score is of
    correlation: np.ndarray  # (s, s) between answers, beyond what the causes explain


def share_out(study: Study, start: Start, levels: Levels, given: np.ndarray | None) -> Sharing:
    """Without known causes. `given` (r,) fractions are matched; otherwise they are estimated."""
    c, sample, d, posterior = study.constants, study.sample, start.distance, start.posterior
    fractions = start.fitted if given is None else given
    for done in range(2 * int(c.refits) or 1):
        bands = levels.counts(posterior)
        if done < max(c.refits, 1):
            at_levels = scored = levels.tables(bands, d)
            levelled = overall(at_levels, bands)
            correlation = residual_correlation(sample, posterior, levelled)
        else:
            corrected = [b.rates(t, c.refit_deaths) for b, t in zip(bands, at_levels, strict=True)]
            scored = at_levels + d * (corrected - at_levels)
        scorer = _scorer(study, start, scored, correlation, fractions, d, c.round_softening)
        scorer = scorer if given is None else scorer.matched(sample, given)
        posterior = scorer.posterior(sample)
    if given is None:
        fractions = posterior.mean(axis=0, dtype=float) + 1e-12
    scorer = _scorer(study, start, scored, correlation, fractions, d, c.softening)
    scorer = scorer.matched(sample, fractions)
    return Sharing(scorer, fractions, at_levels, levelled, scored, correlation)


def with_known(
    study: Study,
    start: Start,
    levels: Levels,
    before: Sharing,
    known: Counts,
    fractions: np.ndarray,
) -> Sharing:
    """One more round, in which the known deaths' counts correct the table."""
    c, d = study.constants, start.distance
    prior_deaths = between(c.near_most_deaths, c.refit_deaths, d)
    scored = known.rates(before.scored, prior_deaths)
    guessed = d * prior_deaths / (prior_deaths + known.deaths.sum())
    # The score stays soft as far as the causes of most deaths still have no known ones.
    unknown = fractions @ (prior_deaths / (prior_deaths + known.deaths))
    softening = between(c.round_softening, c.softening, unknown)
    scorer = _scorer(study, start, scored, before.correlation, fractions, guessed, softening)
    # Matching keeps the causes that have labels, and so better entries, from drawing deaths.
    scorer = scorer.matched(study.sample, fractions)
    at_levels = levels.tables(bands := levels.counts(scorer.posterior(study.sample)), d)
    levelled = overall(at_levels, bands)
    return Sharing(scorer, fractions, at_levels, levelled, scored, before.correlation)


def _scorer(
    study: Study,
    start: Start,
    tables: np.ndarray,
    correlation: np.ndarray,
    fractions: np.ndarray,
    guessed: float,
    softening: float,
) -> Scorer:
    """Naive Bayes and a discriminant on (bands, s, r) tables, whose errors partly cancel.

    A level blurs the order in which physicians put the causes. So as far as the table is still
    `guessed`, from 0 to 1, InterVA's own score is added: its yes entries, and its prior row.
    """
    c, d = study.constants, start.distance
    floor, own = between(FLOOR, c.far_floor, d), guessed * c.far_original
    vote, tables = votes(correlation, len(study.sample)), tables.clip(floor, 1 - floor)
    weights = np.array(
        [vote * bayes(t) + discriminant(t, correlation, fractions, c) for t in tables]
    )
    weights /= 1 + 1 / (1 + c.ridge)  # so that with independent answers it is about naive Bayes
    weights[:, 0] += own * vote * np.log(study.table())
    weights[:, :, study.unvarying] = 0
    weights /= softening**d
    # A level would erase what age and sex say, so their entries count as they stand.
    weights += d * (start.demography / c.softening - weights) * study.demographic[:, None]
    offsets = (1 - guessed) * np.log(fractions) + own * np.log(start.prior) / softening**d
    return Scorer(weights + study.bars, offsets, study.band_of, study.barred)
