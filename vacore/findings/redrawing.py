"""What the review would count if every entry were right, by simulation.

The shares are soft, so the deaths counted for a cause include those of its look-alikes. Their rate
then differs from the entry even if that is right, and more deaths do not make the gap smaller.
"""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.model import MISSING
from vacore.model.demography import defining
from vacore.threads import in_threads

_AT_ONCE = 2000  # deaths, which share a seed


def redrawn(attribution: Attribution, whole: np.ndarray, copies: int) -> Counts:
    """Each death of the sample is drawn again so many times, and shared out by the same score.

    It takes a cause from its shares, keeps its age, sex and gaps, and answers as the table says.
    `whole` is the (s, r) mask of the entries that have their level in full.
    """
    study, scorer = attribution.study, attribution.sharing.scorer
    q, share = study.table(), np.maximum(whole, attribution.start.distance)
    rates = np.hstack(list(q + share * (attribution.sharing.at_levels - q))).T.astype(np.float32)
    # In the order of the lots, so that the order of the file does not matter.
    order = np.flatnonzero(study.in_sample)
    order = order[np.argsort(study.lots[order], kind="stable")]
    allowed = np.ones((len(study.answers), q.shape[1]), dtype=bool)
    if attribution.labelled and study.known:
        allowed[study.known.deaths] = study.known.allowed
    redraws = ~defining(study.probbase)[study.rows]

    def shares(answers: Answers, deaths: np.ndarray) -> np.ndarray:
        found = scorer.posterior(answers) * allowed[deaths]
        return found / found.sum(axis=1, keepdims=True)

    def counts(first: int) -> Counts:
        deaths, rng = order[first : first + _AT_ONCE], np.random.default_rng(first)
        real = Answers(study.answers.codes[deaths], np.float32)
        limits, each = shares(real, deaths).cumsum(axis=1)[:, :-1], []
        # Even steps from a random start give each death its shares more exactly than free draws.
        start, asked = rng.random((len(deaths), 1)), (real.codes != MISSING) & redraws
        for step in range(copies):
            causes = (limits < (start + step) / copies).sum(axis=1)
            chances = rates[study.bands[deaths].astype(int) * q.shape[1] + causes]
            says_yes = rng.random(chances.shape, np.float32) < chances
            drawn = Answers(np.where(asked, says_yes, real.codes), np.float32)
            each.append(Counts.of(drawn, shares(drawn, deaths)))
        return reduce(add, each)

    return reduce(add, in_threads(counts, range(0, len(order), _AT_ONCE)))


def as_usual(attribution: Attribution) -> Counts:
    """The sample's counts, if each cause's deaths answered as all deaths of their ages do."""
    study = attribution.study
    posterior, bands = attribution.sharing.scorer.posterior(study.sample), []
    for band in range(study.bands.max() + 1):
        inside = study.bands[study.in_sample] == band
        own = Counts.of(study.sample.of_deaths(inside), posterior[inside])
        rate = own.yes.sum(axis=1, keepdims=True) / (own.answered.sum(axis=1)[:, None] + 1e-12)
        bands.append(replace(own, yes=rate * own.answered, no=(1 - rate) * own.answered))
    return reduce(add, bands)
