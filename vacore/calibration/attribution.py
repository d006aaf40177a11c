"""The recommended review's own posterior: sharing the deaths out among the causes.

It is computed once, not iterated: repeated rounds drift towards clusters of related symptoms.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy.optimize import nnls
from scipy.special import expit, logit

from vacore.algorithms.answers import Answers, row_chunks
from vacore.algorithms.loglinear import weighted
from vacore.model import FLOOR, MISSING, clamp
from vacore.threads import in_threads

ROUGH_TEMPERATURE = 3  # naive Bayes overcounts evidence about threefold on real interviews
DISCRIMINANT_SHARE = 0.4  # the rest of the score is weighted naive Bayes
RIDGE = 2  # keeps the discriminant from magnifying the table's own errors
EVEN_SHARE = 0.1  # of the starting fractions, so that no cause starts from nothing
EM_STEPS = 2  # more steps let fractions drift, as more rounds would
BARRED = 50  # log odds against a cause that age or sex rules out
MOST_RESCALING = 1e4  # so that given fractions cannot force deaths on an impossible cause


@dataclass(frozen=True, eq=False)
class Population:
    answers: Answers  # (n, s)
    table: np.ndarray  # (s, r), not clamped
    held: np.ndarray  # (s, r) entries that no shift may move
    barred: np.ndarray  # (n, r) causes that a death's age or sex rules out
    gaps: str

    def nearest_rates(self, expected: np.ndarray) -> np.ndarray:
        """(s,) the observed yes rates, with gaps read as close to `expected` as is allowed."""
        yes, no = self.answers.totals
        if_no = yes / len(self.answers)
        if_unknown = np.where(yes + no > 0, yes / np.maximum(yes + no, 1), expected)
        either = np.clip(expected, if_no, if_unknown)
        return {"either": either, "no": if_no, "unknown": if_unknown}[self.gaps]


@dataclass(frozen=True, eq=False)
class Counts:
    """Expected answers among each cause's deaths."""

    yes: np.ndarray  # (s, r)
    no: np.ndarray  # (s, r)
    deaths: np.ndarray  # (r,)
    squares: np.ndarray  # (r,) sum of squared posteriors

    @property
    def answered(self) -> np.ndarray:
        return self.yes + self.no

    @property
    def missing(self) -> np.ndarray:
        return np.maximum(self.deaths - self.yes - self.no, 0)

    @property
    def clarity(self) -> np.ndarray:
        """(r,) near 1 for a cause whose deaths are easy to tell from the others."""
        return self.squares / np.maximum(self.deaths, 1e-12)

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True, eq=False)
class Attribution:
    """Each death's posterior, held as likelihoods and a multiplier per cause."""

    population: Population
    likelihoods: np.ndarray  # (n, r) float32
    multipliers: np.ndarray  # (r,)
    fractions: np.ndarray  # (r,)

    def posterior(self, rows: slice) -> np.ndarray:
        scaled = self.likelihoods[rows] * self.multipliers
        return scaled / scaled.sum(axis=1, keepdims=True)

    @cached_property
    def counts(self) -> Counts:
        def count(rows: slice) -> Counts:
            answers, v = self.population.answers.quick(rows), self.posterior(rows)
            yes, no = np.array([answers.yes.T @ (w := answers.rounded(v)), answers.no.T @ w], float)
            return Counts(yes, no, v.sum(axis=0), (v * v).sum(axis=0))

        return reduce(add, in_threads(count, row_chunks(len(self.likelihoods))))

    def residual_correlation(self) -> np.ndarray:
        """(s, s): how answers go together beyond what the causes explain."""
        table = shifted(self.population, self.fractions)
        yes, no = self.population.answers.totals
        answered = np.maximum(yes + no, 1)
        mean = (yes - (table * self.counts.answered).sum(axis=1)) / answered

        def multiply(rows: slice) -> np.ndarray:
            answers = self.population.answers.quick(rows)
            expected = (
                answers.rounded(table + mean[:, None]) @ answers.rounded(self.posterior(rows)).T
            )
            residual = answers.yes.T - expected
            residual *= answers.codes.T != MISSING
            return (residual @ residual.T).astype(float)

        products = reduce(add, in_threads(multiply, row_chunks(len(self.likelihoods))))
        spread = np.sqrt(products.diagonal()) + 1e-9
        # In a question with one answer only, what is left is the table's error, not dependence.
        spread[(yes == 0) | (no == 0)] = np.inf
        correlation = products / spread / spread[:, None]
        np.fill_diagonal(correlation, 1)
        return correlation


def starting_fractions(population: Population) -> np.ndarray:
    """(r,) fitted to the overall yes rates, as far as the table explains them, and else even.

    From a poor start the shifts would take the fractions' error for the table's, and rare
    causes would be lent deaths that raise false flags.
    """
    q, (n, r) = clamp(population.table), population.barred.shape
    open_to = 1.001 - population.barred.mean(axis=0)
    fractions = even = open_to / open_to.sum()
    for _ in range(8):
        expected = q @ fractions
        observed = population.nearest_rates(expected)
        middle = (expected + observed) / 2
        spread = np.sqrt(middle * (1 - middle) + 0.002)
        spread *= np.sqrt(np.mean(((expected - observed) / spread) ** 2) + 1 / n)
        # The yes rates; a prior that allows each fraction to be off by 1/r; and a sum of 1.
        system = np.vstack([q / spread[:, None], r * np.eye(r), np.full(r, 1e4)])
        fractions = nnls(
            system, np.concatenate([observed / spread, r * even, [1e4]]), maxiter=50 * r
        )[0]
    return (1 - EVEN_SHARE) * fractions / fractions.sum() + EVEN_SHARE * even


def shifted(population: Population, fractions: np.ndarray) -> np.ndarray:
    """The table with each row moved by the one logit shift that gives the observed yes rate."""
    q = clamp(population.table)
    target = clamp(population.nearest_rates(q @ fractions))
    logits, free = logit(q), ~population.held
    shift, step = np.zeros((len(q), 1)), -2 * float(logit(FLOOR))
    for _ in range(30):
        step /= 2
        shift += step * np.sign(target - expit(logits + shift * free) @ fractions)[:, None]
    return clamp(expit(logits + shift * free))


def rough_attribution(population: Population, fractions: np.ndarray, known: bool) -> Attribution:
    """Tempered naive Bayes, for use before the dependence between answers is known."""
    table = shifted(population, fractions)
    scores = np.log([table, 1 - table]) / ROUGH_TEMPERATURE
    return _attribute(population, scores, fractions, known)


def attribution(
    population: Population, correlation: np.ndarray, fractions: np.ndarray, known: bool
) -> Attribution:
    """A blend of two ways to allow for dependence, whose errors differ.

    Weighted naive Bayes discounts repeated questions; a linear discriminant uses how they are
    correlated. `fractions` are matched if `known`, and otherwise only a start.
    """
    table = shifted(population, fractions)
    weights = weighted(correlation, len(population.answers)).weights[:, None]
    bayes = weights * np.log([table, 1 - table])

    mean = (table @ fractions)[:, None]
    spread = np.sqrt((table * (1 - table)) @ fractions + 0.005)[:, None]
    distances = (table - mean) / spread
    directions = np.linalg.solve(correlation + RIDGE * np.eye(len(table)), distances)
    discriminant = directions * (np.array([1 - mean, -mean]) / spread - distances / 2)

    scores = (1 - DISCRIMINANT_SHARE) * bayes + DISCRIMINANT_SHARE * discriminant
    return _attribute(population, scores, fractions, known)


def _attribute(
    population: Population, scores: np.ndarray, fractions: np.ndarray, known: bool
) -> Attribution:
    """`scores` is (2, s, r): what a yes, and what a no, adds to each cause's log score."""
    n, r = population.barred.shape
    likelihoods = np.empty((n, r), dtype=np.float32)

    def score(rows: slice) -> None:
        answers = population.answers.quick(rows)
        for_yes, for_no = answers.rounded(scores)
        logs = answers.yes @ for_yes + answers.no @ for_no
        logs[population.barred[rows]] -= BARRED
        # The floor keeps float32 clear of slow denormal numbers.
        likelihoods[rows] = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -70))

    list(in_threads(score, row_chunks(n)))
    multipliers, precision = fractions, population.answers.quick_precision
    for _ in range(30 if known else EM_STEPS):
        pull = np.zeros(r)
        for rows in row_chunks(n):
            part: np.ndarray = likelihoods[rows].astype(precision, copy=False)
            pull += (1 / (part @ multipliers.astype(precision))) @ part
        deaths = multipliers * pull
        if known:
            multipliers = multipliers * fractions * n / np.maximum(deaths, 1e-100)
            multipliers = np.minimum(multipliers / multipliers.sum(), MOST_RESCALING * fractions)
            multipliers = np.maximum(multipliers, fractions / MOST_RESCALING**2)
        else:
            multipliers = fractions = (deaths + 1) / (n + r)
    return Attribution(population, likelihoods, multipliers, fractions)
