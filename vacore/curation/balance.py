"""Refitting the prior row of an export for InterVA. No other cell is touched.

InterVA ignores No answers, so raising a cause's entries draws deaths to it, however true they
are. The prior row holds its cause fractions where they were, since nothing shows that others are
better: unless a random sample of known causes does.
"""

from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import exact_posterior
from vacore.attribution.attribution import Attribution
from vacore.io.probbases.export import prior_scale, stays_graded
from vacore.model import Probbase
from vacore.model.fractions import level_priors, levelled_prior
from vacore.model.grades import Scale
from vacore.model.probbase import Outcomes

MOST_RAISED = 20  # times; beyond that, a prior reproduces one file and describes no population
# The grades of a prior row that say neither never nor nearly always.
LOWEST_PRIOR, _HIGHEST = 1e-5, 0.5
_STEPS = 40


@dataclass(frozen=True, eq=False)
class _Pull:
    """How InterVA shares the deaths out under any prior row."""

    likelihoods: np.ndarray  # (m, r), for the deaths that have a possible cause

    @classmethod
    def of(cls, table: Probbase, answers: Answers) -> "_Pull":
        even = Outcomes(tuple(table.causes), np.ones(len(table.causes)), table.values)
        likelihoods = exact_posterior(answers, even)
        return cls(likelihoods[likelihoods.any(axis=1)])

    def fractions(self, prior: np.ndarray) -> np.ndarray:
        """For an (r,) prior row, or for (c, r) of them."""
        pull = (1 / (prior @ self.likelihoods.T + 1e-300)) @ self.likelihoods
        return prior * pull / max(len(self.likelihoods), 1)


def balance(table: Probbase, attribution: Attribution, numeric: bool, counting: bool) -> Probbase:
    """`table` has the values to be exported. Unless `counting`, known causes play no part."""
    study = attribution.study
    original, levels = study.probbase, study.settings.levels
    counting = counting and attribution.counts_known_causes
    if not counting and (table.values == original.values).all():
        return table
    answers, kept = study.as_read.interva
    answers = answers.of_deaths(kept & study.cohort.of_deaths(study.in_sample).used)
    # The table's own prior row differs from the original's only where that was decided.
    start, pull = levelled_prior(table, **levels), _Pull.of(table, answers)
    target = _Pull.of(original, answers).fractions(start)
    if counting:
        target = _towards_the_sample(target, attribution)

    # InterVA sets some priors by level. A cause that the table or the user shut out stays as it is.
    free = (start > 0) & np.isin(np.arange(len(start)), study.columns)
    free[list(level_priors(table, **levels))] = False
    low = np.where(free, np.minimum(LOWEST_PRIOR, start), start)
    high = np.where(free, np.clip(MOST_RAISED * start, None, np.maximum(_HIGHEST, start)), start)
    # A death is added to each side, which holds the priors of causes that draw none.
    prior, one = start, 1 / max(len(answers), 1)
    for _ in range(_STEPS):
        prior = np.clip(prior * ((target + one) / (pull.fractions(prior) + one)) ** 1.5, low, high)
    if stays_graded(table, numeric):
        nearest, other = np.where(free, _grades_around(prior, high, prior_scale(table)), start)
        prior = _best_of_both(nearest, other, pull, target, one)
    else:
        prior = np.minimum([float(f"{value:.2g}") for value in prior], high)
    assert table.prior is not None
    return replace(table, prior=np.where(free, prior, table.prior))


def _towards_the_sample(old: np.ndarray, attribution: Attribution) -> np.ndarray:
    """From the old fractions towards the review's, as far as sampling cannot explain the gap."""
    study, labelled = attribution.study, attribution.labelled
    assert labelled
    share = labelled.beyond_chance(old[study.columns])
    return old + share * (study.widened(attribution.sharing.fractions) - old)


def _grades_around(prior: np.ndarray, high: np.ndarray, scale: Scale) -> np.ndarray:
    """(2, r) the nearest grade, and the one on the other side. Neither is above the bound."""
    nearest = scale.rank(prior)
    other = nearest + np.sign(np.log(scale.values[nearest] / (prior + 1e-300) + 1e-300).round(6))
    allowed = np.searchsorted(-scale.values, -high * (1 + 1e-9))
    return scale.values[np.clip([nearest, other.astype(int)], allowed, len(scale.values) - 1)]


def _best_of_both(
    prior: np.ndarray, other: np.ndarray, pull: _Pull, target: np.ndarray, one: float
) -> np.ndarray:
    """Rounds priors the other way, one at a time, while that puts at least one more death right.

    Grades are a factor of two apart, so rounding each alone can shift a common cause by points.
    """
    while (differs := prior != other).any():
        tries = np.vstack([prior, np.where(np.diag(differs)[differs], other, prior)])
        now, *misplaced = np.abs(pull.fractions(tries) - target).sum(axis=1) / 2
        if min(misplaced) > now - one:
            break
        prior = tries[1 + np.argmin(misplaced)]
    return prior
