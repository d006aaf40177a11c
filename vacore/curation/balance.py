"""Balancing an export for InterVA.

InterVA ignores No answers, so raising a cause's entries draws deaths to it, however true they
are. Its prior row is therefore refitted until its cause fractions are the review's.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import as_interva_reads, exact_posterior
from vacore.attribution.attribution import Attribution
from vacore.io.probbases.export import prior_scale, stays_graded
from vacore.model import Probbase
from vacore.model.demography import age_questions, sex_questions
from vacore.model.fractions import level_priors, levelled_prior
from vacore.model.grades import Scale
from vacore.model.probbase import Outcomes
from vacore.model.who.standards import WHO2022

_LOWEST = 1e-5  # the lowest grade of a prior row
_DEEPEST_LEVER = 1e-4
_WORTH_A_LEVER = 0.015  # of all deaths, drawn to one cause beyond its share
_STAYING = 3e-4  # holds the priors of causes that draw no deaths either way


@dataclass(frozen=True, eq=False)
class Balanced:
    probbase: Probbase
    excess: np.ndarray  # (r,) InterVA's fractions with it, less the review's

    @property
    def apart(self) -> float:
        return float(np.abs(self.excess).sum() / 2)


@dataclass(frozen=True, eq=False)
class _Pull:
    """How InterVA shares the deaths out under any prior row."""

    likelihoods: np.ndarray  # (m, r), for the deaths that have a possible cause
    target: np.ndarray  # (r,)

    @classmethod
    def of(cls, table: Probbase, answers: Answers, target: np.ndarray) -> "_Pull":
        even = Outcomes(tuple(table.causes), np.ones(len(target)), table.values)
        found = [exact_posterior(chunk, even) for _, chunk in answers.chunks()]
        likelihoods = np.vstack([np.empty((0, len(target))), *found])
        return cls(likelihoods[likelihoods.any(axis=1)], target)

    def excess(self, prior: np.ndarray) -> np.ndarray:
        pull = (1 / (self.likelihoods @ prior + 1e-300)) @ self.likelihoods
        return prior * pull / max(len(self.likelihoods), 1) - self.target

    def fit(self, start: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The prior between these bounds whose excess is nearest to 0. The problem is convex."""
        from scipy.optimize import minimize

        scale, origin = np.sqrt(self.target + 1e-3), np.log(start)

        def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
            logs = x / scale
            value = np.log(self.likelihoods @ np.exp(logs)).mean() - self.target @ logs
            slope = self.excess(np.exp(logs)) + _STAYING * (logs - origin)
            return value + _STAYING / 2 * ((logs - origin) ** 2).sum(), slope / scale

        bounds = np.log([low, high]).T * scale[:, None]
        first = np.log(start.clip(low, high)) * scale
        return np.exp(minimize(cost, first, jac=True, method="L-BFGS-B", bounds=bounds).x / scale)


def balance(
    table: Probbase, attribution: Attribution, decided: Collection[tuple[str, str]], numeric: bool
) -> Balanced:
    """`table` has a prior row and the values to be exported. No `decided` entry is touched."""
    assert table.prior is not None
    study = attribution.study
    levels, target = study.settings.levels, np.zeros(len(table.causes))
    target[study.columns] = attribution.sharing.fractions
    deaths = study.interviews.subset(study.cohort.of_deaths(study.in_sample).used)
    answers, skipped = as_interva_reads(table, deaths)
    answers = answers.of_deaths(skipped == 0)
    pull, start = _Pull.of(table, answers, target), levelled_prior(table, **levels)
    if not len(pull.likelihoods):
        return Balanced(table, -target)

    # InterVA sets some priors by level. A cause that the table or the user shut out stays as it is.
    free = (start > 0) & (target > 0)
    free[list(level_priors(table, **levels))] = False
    start = np.maximum(start, 1e-100)
    low, high = np.where(free, np.minimum(_LOWEST, start), start), np.where(free, 1, start)
    graded = stays_graded(table, numeric)
    prior = pull.fit(start, low, high)

    levers, values = _levers(table, decided), table.values.copy()
    pulled = np.zeros(len(target), dtype=bool)
    while wanted := [
        j
        for j in levers
        if not pulled[j] and pull.excess(prior)[j] > _WORTH_A_LEVER and target[j] > 0
    ]:
        pulled[wanted] = True
        prior = pull.fit(start, np.where(pulled, low * _DEEPEST_LEVER, low), high)
    if pulled.any():
        for j in np.flatnonzero(pulled & (prior < 0.7 * low)).tolist():
            lowered = values[levers[j], j] * prior[j] / low[j]
            if table.scale and graded:
                lowest = table.scale.values[-2]  # a lever must not turn "rare" into "never"
                lowered = table.scale.nearest(np.where(lowered > 0, lowered.clip(lowest), 0))
            values[levers[j], j] = lowered
        table = table.with_values(values)
        pull = _Pull.of(table, answers, target)
        prior = pull.fit(start, low, high)

    if graded:
        prior = _in_grades(pull, prior, free, prior_scale(table))
    else:
        prior = np.where(free, [float(f"{value:.3g}") for value in prior], prior)
    assert table.prior is not None
    return Balanced(replace(table, prior=np.where(free, prior, table.prior)), pull.excess(prior))


def _levers(table: Probbase, decided: Collection[tuple[str, str]]) -> dict[int, list[int]]:
    """By cause: rows of which every death has one yes, so that lowering them lowers its prior.

    They serve where the prior itself cannot go lower: InterVA fixes it, or it is the lowest grade.
    """
    if not table.standard:
        return {}
    sets = [list(sex_questions(table)), list(age_questions(table))]
    sets = [rows for rows in sets[table.standard is WHO2022 :] if len(rows) > 1]
    settled = np.zeros(table.values.shape, dtype=bool)
    settled[table.locate(list(decided))] = True
    return {
        j: rows
        for rows in reversed(sets)
        for j in np.flatnonzero(~settled[rows].any(axis=0)).tolist()
    }


def _in_grades(pull: _Pull, prior: np.ndarray, free: np.ndarray, scale: Scale) -> np.ndarray:
    """The nearest grades, then any step to the next grade that brings the fractions closer."""
    grades = scale.values[:-1]
    prior = np.where(free, scale.nearest(prior.clip(grades[-1])), prior)
    best = np.abs(pull.excess(prior)).sum()
    for _ in range(3):
        before = best
        for j in np.flatnonzero(free & (np.abs(excess := pull.excess(prior)) > 5e-4)):
            trial = prior.copy()
            trial[j] = grades[
                np.clip(scale.rank(prior[j]) + int(np.sign(excess[j])), 0, len(grades) - 1)
            ]
            if (apart := np.abs(pull.excess(trial)).sum()) < best - 1e-4:
                prior, best = trial, apart
        if best == before:
            break
    return prior
