"""The deaths whose cause is known: whether to believe their labels, and what they count."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtri, softmax

from vacore.algorithms.answers import Answers
from vacore.attribution.counts import Counts
from vacore.attribution.scoring import Scorer
from vacore.constants import between
from vacore.model import NO, YES
from vacore.notices import Unused
from vacore.study.known import Known
from vacore.study.study import Study

_LEAST_SAMPLE = 5  # a distant table's fractions are at least as good as a count of so many


@dataclass(frozen=True, eq=False)
class Labelled:
    answers: Answers  # (m, s)
    counts: Counts  # a group's deaths are shared among its causes by their answers
    exact: Counts  # of the labels that name one cause
    look_unlike: bool  # their answers point to other causes than the other deaths' do
    as_good_as: np.ndarray  # sizes of a random sample that the interviews' fractions may equal

    def weight(self, fractions: np.ndarray) -> float:
        """How far their count should replace the (r,) fractions, from 0 to 1.

        The counts are taken as Dirichlet-multinomial around the fractions. The better these
        predict them, the more the fractions count.
        """
        counts, sizes = self.counts.deaths, self.as_good_as
        prior = sizes[:, None] * (fractions + 1e-9)
        likelihood = (gammaln(prior + counts) - gammaln(prior)).sum(axis=1)
        likelihood += gammaln(sizes) - gammaln(sizes + counts.sum())
        return float(softmax(likelihood) @ (counts.sum() / (counts.sum() + sizes)))

    def blended(self, fractions: np.ndarray) -> np.ndarray:
        counted = self.counts.deaths / len(self.answers)
        return fractions + self.weight(fractions) * (counted - fractions)

    def beyond_chance(self, fractions: np.ndarray) -> float:
        """The share of the squared gap from (r,) fractions to their count that is not chance."""
        counted = self.counts.deaths / len(self.answers)
        by_chance = (counted * (1 - counted)).sum() / max(len(self.answers) - 1, 1e-9)
        return max(0, 1 - by_chance / max(((counted - fractions) ** 2).sum(), 1e-12))


def credible(study: Study, known: Known, unlabelled: Scorer) -> Known:
    """The known causes that can be used: none if they fit their deaths no better than chance."""
    if len(known.deaths) and _agreement(study, known, unlabelled) < ndtri(0.95):
        return known.only(np.zeros_like(known.allowed), Unused.CHANCE)
    codes = study.answers.codes[:, study.demographic][known.deaths]
    for_yes, for_no = study.bars[:, study.demographic]
    barred = (codes == YES) @ for_yes + (codes == NO) @ for_no < 0
    return known.only(known.allowed & ~barred, Unused.RULED_OUT)


def _agreement(study: Study, known: Known, scorer: Scorer) -> float:
    """Standard errors by which known deaths look more like their causes than others of their age.

    A label that was given at random has a rank among those others that is uniform from 0 to 1.
    """
    own = scorer.posterior(Answers(study.answers.codes[known.deaths], study.sample.precision))
    others, bands = scorer.posterior(study.sample), study.bands[study.in_sample]
    labels = np.column_stack([known.allowed, study.bands[known.deaths]])
    distinct, of_death = np.unique(labels, axis=0, return_inverse=True)
    excess = 0.0
    for number, (*causes, band) in enumerate(distinct):
        # Rounded, so that deaths which cannot be told apart tie.
        theirs, ours = (
            np.sort(np.log(rows[:, np.flatnonzero(causes)].sum(axis=1)).round(3))
            for rows in (others[bands == band], own[of_death == number])
        )
        ranks = np.searchsorted(theirs, ours) + np.searchsorted(theirs, ours, "right")
        excess += (ranks - len(theirs)).sum() / max(2 * len(theirs), 1)
    return excess / np.sqrt(len(known.deaths) / 12)


def label_deaths(study: Study, known: Known, unlabelled: Scorer, distance: float) -> Labelled:
    answers = Answers(study.answers.codes[known.deaths], study.answers.quick_precision)
    allowed, resemblance = known.allowed, unlabelled.posterior(answers).astype(float)
    counts = Counts.of(
        answers, resemblance * allowed / (resemblance * allowed).sum(axis=1)[:, None]
    )
    exact = Counts.of(answers, allowed * (allowed.sum(axis=1, keepdims=True) == 1))
    unlike = _look_unlike(resemblance, unlabelled.posterior(study.sample), len(study.answers))
    least = between(study.constants.near_most_deaths, _LEAST_SAMPLE, distance)
    return Labelled(answers, counts, exact, unlike, least * 2.0 ** np.arange(8))


def _look_unlike(known: np.ndarray, everyone: np.ndarray, deaths: int) -> bool:
    """Whether the known deaths' mean posterior is further off than 99 in 100 random samples'."""
    mean, m = everyone.mean(axis=0), len(known)
    covariance = np.atleast_2d(np.cov(everyone.T, bias=True)) * (1 - m / deaths) / m
    spreads = np.linalg.eigvalsh(covariance).clip(0)
    draws = np.random.default_rng(0).standard_normal((4000, len(spreads))) ** 2 @ spreads
    return bool(((known.mean(axis=0) - mean) ** 2).sum() > np.quantile(draws, 0.99) + 1e-9)
