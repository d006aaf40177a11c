"""Letting the deaths whose cause is known correct the score, and perhaps the fractions."""

from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.attribution.counts import Counts
from vacore.attribution.scoring import Scorer, bayes, discriminant, shares, votes
from vacore.attribution.sharing import Sharing
from vacore.attribution.start import Start
from vacore.study.study import Study

_UNLIKE = 0.01  # a random sample is called unlike the rest this often


@dataclass(frozen=True, eq=False)
class Labelled:
    """The known deaths, each given to its cause as far as its label is believed."""

    answers: Answers  # (m, s)
    shares: np.ndarray  # (m, r)
    counted: np.ndarray  # (r,) by the labels alone, a group's deaths shared among its causes
    exact: Counts  # of the labels that name one cause, taken at their word
    look_unlike: bool  # their answers point to other causes than the other deaths' do
    trust: float  # how many times more the unlabelled score weighs, since the labels bear it out


def label_deaths(study: Study, unlabelled: Sharing) -> Labelled:
    assert study.known
    constants, allowed = study.constants, study.known.allowed
    answers = Answers(study.answers.codes[study.known.deaths], study.answers.quick_precision)
    scores = unlabelled.scorer.scores(answers).astype(float)
    resemblance = shares(scores * constants.far_temperature / constants.label_temperature)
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
        len(labelled.answers) + study.constants.known_half * labelled.trust
    )


def fraction_weight(study: Study, start: Start, labelled: Labelled) -> float:
    """How many known deaths the fractions that were estimated without them are worth."""
    c = study.constants
    error = start.between(c.near_fraction_error, c.far_fraction_error)
    return c.fraction_deaths * labelled.trust * (c.far_fraction_error / error) ** 2


def with_labels(
    study: Study, start: Start, sharing: Sharing, labelled: Labelled, is_given: bool
) -> Sharing:
    assert study.known
    c, sample, m = study.constants, study.sample, len(labelled.answers)
    fractions, scorer = sharing.fractions, sharing.scorer
    if study.known.is_random and not is_given:
        weight = fraction_weight(study, start, labelled)
        fractions = (labelled.counted + weight * fractions) / (m + weight)
        scorer = scorer.matched(sample, fractions)
    own = Counts.of(labelled.answers, labelled.shares)
    weight = start.between(c.near_most_deaths, c.label_deaths * labelled.trust)
    table = (own.yes + weight * sharing.background) / (own.answered + weight)
    floor = start.between(1e-3, c.far_floor)
    table, vote = table.clip(floor, 1 - floor), votes(sharing.correlation, len(sample))

    weights = c.known_bayes * vote * bayes(table)
    weights += c.known_discriminant * discriminant(table, sharing.correlation, fractions, c.ridge)
    weights[:, study.demographic] = start.demography[:, study.demographic]
    weights /= start.between(c.known_bayes + c.known_discriminant, c.known_temperature)
    share = label_share(study, labelled)
    blend = Scorer(
        share * (weights + study.bars) + (1 - share) * scorer.weights,
        share * np.log(fractions) + (1 - share) * scorer.offsets,
    )
    # Matching keeps the causes that have labels, and so better entries, from drawing deaths.
    return replace(sharing, scorer=blend.matched(sample, fractions), fractions=fractions)
