"""Refitting the prior row of an export for InterVA. No other cell is touched.

InterVA ignores No answers, so raising a cause's entries draws deaths to it, however true they
are. The prior row holds its cause fractions where they were, since nothing shows that others are
better: unless a random sample of known causes does. InterVA sets the priors of HIV and malaria
itself, so those causes can be held only through the priors of their rivals.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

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
_STEPS = 60
# A cause may lie a point outside its old figure and the sample's. A further point then costs as
# much as a point of deaths in the wrong cause, and further points cost ever more.
_SLACK, _STIFFNESS = 0.01, 100
_SMOOTH = 0.005  # rounds off the corner of a distance, for the optimiser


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

    def slope(self, prior: np.ndarray, by_fraction: np.ndarray) -> np.ndarray:
        """(r,) a slope by the fractions, turned into one by the logs of the priors."""
        shares = 1 / (self.likelihoods @ prior + 1e-300)
        mean = self.likelihoods @ (prior * by_fraction) * shares
        lost = prior * ((mean * shares) @ self.likelihoods) / max(len(self.likelihoods), 1)
        return by_fraction * self.fractions(prior) - lost


@dataclass(frozen=True, eq=False)
class _Aim:
    """The (r,) fractions to reach. Some cannot be, and their deaths must not pile up elsewhere."""

    target: np.ndarray
    old: np.ndarray
    counted: np.ndarray  # the sample's, or the old ones again

    def miss(self, fractions: np.ndarray) -> np.ndarray:
        """The share of deaths misplaced, and a penalty. For (r,) fractions, or (c, r)."""
        gaps = np.hypot(fractions - self.target, _SMOOTH)
        return (gaps + _STIFFNESS * self._outside(fractions) ** 2).sum(axis=-1) / 2

    def slope(self, fractions: np.ndarray) -> np.ndarray:
        gaps = fractions - self.target
        return gaps / np.hypot(gaps, _SMOOTH) / 2 + _STIFFNESS * self._outside(fractions)

    def _outside(self, fractions: np.ndarray) -> np.ndarray:
        return outside(fractions, self.old, self.counted, _SLACK)


def outside(new: np.ndarray, old: np.ndarray, counted: np.ndarray, slack: float) -> np.ndarray:
    """How far each new fraction is more than `slack` above both others, or (negative) below."""
    return new - np.clip(new, np.minimum(old, counted) - slack, np.maximum(old, counted) + slack)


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
    old = _Pull.of(original, answers).fractions(start)
    aim = _towards_the_sample(old, attribution) if counting else _Aim(old, old, old)

    # InterVA sets some priors by level. A cause that the table or the user shut out stays as it is.
    free = (start > 0) & np.isin(np.arange(len(start)), study.columns)
    free[list(level_priors(table, **levels))] = False
    low = np.where(free, np.minimum(LOWEST_PRIOR, start), start)
    high = np.where(free, np.clip(MOST_RAISED * start, None, np.maximum(_HIGHEST, start)), start)
    prior = np.clip(_fitted(start, low, high, pull, aim), low, high)
    if stays_graded(table, numeric):
        nearest, other = np.where(free, _grades_around(prior, high, prior_scale(table)), start)
        prior = _best_of_both(nearest, other, pull, aim)
    else:
        prior = np.minimum([float(f"{value:.2g}") for value in prior], high)
    assert table.prior is not None
    return replace(table, prior=np.where(free, prior, table.prior))


def _towards_the_sample(old: np.ndarray, attribution: Attribution) -> _Aim:
    """By the sample's weight, but no further than sampling leaves the gap unexplained."""
    study, labelled = attribution.study, attribution.labelled
    assert labelled
    counted = study.widened(labelled.counts.deaths / len(labelled.answers))
    share = min(labelled.weight(old[study.columns]), labelled.beyond_chance(old[study.columns]))
    return _Aim(old + share * (counted - old), old, counted)


def _fitted(
    start: np.ndarray, low: np.ndarray, high: np.ndarray, pull: _Pull, aim: _Aim
) -> np.ndarray:
    """The (r,) priors within the bounds that miss the aim least."""

    def miss(logs: np.ndarray) -> tuple[float, np.ndarray]:
        """In points, since the optimiser's first step suits slopes of about 1."""
        prior = np.exp(logs) * (start > 0)
        fractions = pull.fractions(prior)
        return 100 * float(aim.miss(fractions)), 100 * pull.slope(prior, aim.slope(fractions))

    first, *bounds = np.log(np.where(start > 0, [start, low, high], 1))
    found = minimize(
        miss,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=np.transpose(bounds),
        options={"maxiter": _STEPS},
    )
    return np.exp(found.x)


def _grades_around(prior: np.ndarray, high: np.ndarray, scale: Scale) -> np.ndarray:
    """(2, r) the nearest grade, and the one on the other side. Neither is above the bound."""
    nearest = scale.rank(prior)
    other = nearest + np.sign(np.log(scale.values[nearest] / (prior + 1e-300) + 1e-300).round(6))
    allowed = np.searchsorted(-scale.values, -high * (1 + 1e-9))
    return scale.values[np.clip([nearest, other.astype(int)], allowed, len(scale.values) - 1)]


def _best_of_both(prior: np.ndarray, other: np.ndarray, pull: _Pull, aim: _Aim) -> np.ndarray:
    """Rounds priors the other way, one at a time, while that puts at least one more death right.

    Grades are a factor of two apart, so rounding each alone can shift a common cause by points.
    """
    while (differs := prior != other).any():
        tries = np.vstack([prior, np.where(np.diag(differs)[differs], other, prior)])
        now, *misplaced = aim.miss(pull.fractions(tries))
        if min(misplaced) > now - 1 / max(len(pull.likelihoods), 1):
            break
        prior = tries[1 + np.argmin(misplaced)]
    return prior
