"""Letting the deaths whose cause is known correct the score, and perhaps the fractions."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.attribution.background import Background
from vacore.attribution.counts import Counts
from vacore.attribution.scoring import Scorer, shares
from vacore.attribution.sharing import Sharing, scorer_for
from vacore.attribution.start import Start
from vacore.model import NO, YES
from vacore.notices import Unused
from vacore.study.known import Known
from vacore.study.study import Study

_UNLIKE = 0.01  # a random sample is called unlike the rest this often
_BEYOND_CHANCE = NormalDist().inv_cdf(0.95)  # one set of meaningless labels in twenty passes


@dataclass(frozen=True, eq=False)
class Labelled:
    """The known deaths, each given to its cause as far as its label is believed."""

    answers: Answers  # (m, s)
    shares: np.ndarray  # (m, r)
    counted: np.ndarray  # (r,) by the labels alone, a group's deaths shared among its causes
    exact: Counts  # of the labels that name one cause, taken at their word
    look_unlike: bool  # their answers point to other causes than the other deaths' do
    trust: float  # how many times more the unlabelled score weighs, since the labels bear it out


def credible(study: Study, unlabelled: Sharing) -> Known:
    """The known causes that can be used: none if they fit their deaths no better than chance."""
    known = study.known
    assert known
    if len(known.deaths) and _agreement(study, known, unlabelled.scorer) < _BEYOND_CHANCE:
        return known.only(np.zeros_like(known.allowed), Unused.CHANCE)
    codes = study.answers.codes[:, study.demographic][known.deaths]
    for_yes, for_no = study.bars[:, study.demographic]
    barred = (codes == YES) @ for_yes + (codes == NO) @ for_no < 0
    return known.only(known.allowed & ~barred, Unused.RULED_OUT)


def _agreement(study: Study, known: Known, scorer: Scorer) -> float:
    """Standard errors by which known deaths look more like their causes than others of their age.

    A label that was given by lot has a rank among those others that is uniform from 0 to 1.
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


def label_deaths(study: Study, unlabelled: Sharing) -> Labelled:
    assert study.known
    constants, allowed = study.constants, study.known.allowed
    answers = Answers(study.answers.codes[study.known.deaths], study.answers.quick_precision)
    scores = unlabelled.scorer.scores(answers).astype(float)
    resemblance = shares(scores / constants.label_temperature)
    named = resemblance * allowed
    named /= named.sum(axis=1, keepdims=True)
    # A wrong label is taken to be a guess among the labels that are in use.
    guessed = allowed @ named.mean(axis=0) / allowed.sum(axis=1)
    belief = resemblance * (
        (1 - constants.label_error) * allowed + constants.label_error * guessed[:, None]
    )
    belief /= belief.sum(axis=1, keepdims=True)
    exact = Counts.of(answers, allowed * (allowed.sum(axis=1, keepdims=True) == 1))
    unlike = _look_unlike(
        shares(scores), unlabelled.scorer.posterior(study.sample), len(study.answers)
    )
    # One miss is added, so that a few lucky hits prove little.
    misses = np.append(allowed[np.arange(len(scores)), scores.argmax(axis=1)] == 0, True)
    trust = max(1, constants.usual_misses / misses.mean()) ** 2
    return Labelled(answers, belief, named.sum(axis=0), exact, unlike, trust)


def _look_unlike(known: np.ndarray, everyone: np.ndarray, deaths: int) -> bool:
    """Whether the known deaths' mean posterior is further off than random samples' are."""
    m = len(known)
    if m < 20 or m > 0.9 * deaths:
        return False
    centred = everyone - everyone.mean(axis=0)
    covariance = centred.T @ centred / len(centred) * (1 - m / deaths) / m
    scale = np.sqrt(everyone.mean(axis=0) + 0.01)
    levels = np.linalg.eigvalsh(covariance / np.outer(scale, scale))
    draws = np.random.default_rng(0).standard_normal((4000, len(levels))) ** 2 @ levels.clip(0)
    found = (((known.mean(axis=0) - everyone.mean(axis=0)) / scale) ** 2).sum()
    return bool(found > max(np.quantile(draws, 1 - _UNLIKE), 1e-9))


def label_share(study: Study, labelled: Labelled | None) -> float:
    """How far the labels have taken over the score, from 0 to 1."""
    if not labelled:
        return 0
    return len(labelled.answers) / (
        len(labelled.answers) + study.constants.label_deaths * labelled.trust
    )


def fraction_error(study: Study, start: Start) -> float:
    """The angle by which fractions that were estimated without labels miss."""
    c = study.constants
    return c.far_fraction_error if start.is_far else c.near_fraction_error


def fraction_weight(study: Study, start: Start, labelled: Labelled) -> float:
    """How many known deaths the fractions that were estimated without them are worth."""
    return labelled.trust / (2 * fraction_error(study, start)) ** 2  # as many have that error


def with_labels(
    study: Study, start: Start, sharing: Sharing, labelled: Labelled, is_given: bool
) -> Sharing:
    assert study.known
    c, sample, m = study.constants, study.sample, len(labelled.answers)
    fractions = sharing.fractions
    if study.known.is_random and not is_given:
        weight = fraction_weight(study, start, labelled)
        fractions = (labelled.counted + weight * fractions) / (m + weight)
    weight = c.label_deaths * labelled.trust if start.is_far else c.near_most_deaths
    # The shared-out deaths' corrections are kept only as far as the labels bear them out.
    usual = sharing.scored + (sharing.background - sharing.scored) / labelled.trust
    table = Counts.of(labelled.answers, labelled.shares).rates(usual, weight)
    guessed = start.is_far * (1 - label_share(study, labelled))
    scorer = scorer_for(study, start, table, sharing.correlation, fractions, guessed)
    # Matching keeps the causes that have labels, and so better entries, from drawing deaths.
    scorer = scorer.matched(scorer.posterior(sample), fractions)
    # The levels follow from who died of what, which the labels have now changed.
    background = Background(study, start.is_far).table(scorer.posterior(sample))
    return replace(sharing, scorer=scorer, fractions=fractions, background=background)
