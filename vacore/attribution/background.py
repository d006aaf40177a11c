"""Relatives report symptoms that have nothing to do with the cause, and miss some that have."""

from functools import reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.attribution.counts import Counts
from vacore.constants import FEWEST_SHOWN
from vacore.model import clamp
from vacore.study.study import Study


def with_background(q: np.ndarray, observed: np.ndarray, deaths: np.ndarray) -> np.ndarray:
    """The (s, r) table, with rows moved to the (s,) yes rates, given (r,) or (s, r) deaths.

    An excess is a second, independent way to say yes. A shortfall is a share of every entry.
    """
    weights = deaths + 1e-12
    weights = weights / weights.sum(axis=-1, keepdims=True)
    o, e = observed[:, None], (q * weights).sum(axis=1, keepdims=True)
    raised = 1 - (1 - q) * (1 - o) / np.maximum(1 - e, 1e-9)
    return np.where(o > e, raised, q * o / np.maximum(e, 1e-12))


def nearest_rates(answers: Answers, expected: np.ndarray, gaps: str) -> np.ndarray:
    """(s,) the observed yes rates, with gaps read as close to `expected` as is allowed."""
    yes, no = answers.totals
    if_unknown = np.where(yes + no > 0, yes / np.maximum(yes + no, 1), expected)
    return np.clip(expected, yes / len(answers), if_unknown) if gaps == "either" else if_unknown


class Background:
    """The table, moved to the yes rates of a study's sample.

    Newborns, children and adults are asked different questions, so each has its own rates. So do
    injuries and stillbirths, which lack the symptoms that any illness brings.
    """

    def __init__(self, study: Study, is_far: bool) -> None:
        self.study, self.is_far = study, is_far
        band = study.bands[study.in_sample]
        masks = [band == number for number in np.unique(band)]
        self.bands = [(mask, study.sample.of_deaths(mask)) for mask in masks]

    def table(self, posterior: np.ndarray) -> np.ndarray:
        """(s, r), given the sample's (m, r) posterior."""
        study, q = self.study, self.study.table()
        bands = [Counts.of(answers, posterior[mask]) for mask, answers in self.bands]
        groups = [(counts, study.kinds == "illness") for counts in bands]
        groups += [(reduce(add, bands), study.kinds == kind) for kind in ("injury", "stillbirth")]
        total, weight = 1e-12 * q, np.full(q.shape, 1e-12)
        for counts, causes in groups:
            if causes.any():
                own = counts.of_causes(causes)
                share = np.outer(own.answered.sum(axis=1) / (own.deaths.sum() + 1e-9), own.deaths)
                total[:, causes] += share * self._moved(q[:, causes], own)
                weight[:, causes] += share
        is_age = study.demographic[:, None] & (len(self.bands) > 1)
        return clamp(np.where(study.held | is_age, q, total / weight))

    def _moved(self, q: np.ndarray, counts: Counts) -> np.ndarray:
        yes, answered = counts.yes.sum(axis=1), counts.answered.sum(axis=1)
        deaths, seen = counts.deaths.sum() + 1e-9, yes / (answered + 1e-9)
        if self.is_far:  # it cannot say how gaps should be read, so it takes the answers alone
            moved = with_background(q, seen, counts.answered)
        else:
            nearest = np.clip(q @ counts.deaths / deaths, yes / deaths, seen)
            either = self.study.settings.gaps == "either"
            moved = with_background(q, nearest if either else seen, counts.deaths)
        # The rate of a very few deaths says little, and would give their answers away.
        return np.where(answered[:, None] >= FEWEST_SHOWN, moved, q)
