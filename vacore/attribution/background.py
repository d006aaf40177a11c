"""Relatives report symptoms that have nothing to do with the cause, and miss some that have."""

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.model import YES, clamp
from vacore.model.demography import age_bands
from vacore.study.study import Study


def with_background(q: np.ndarray, observed: np.ndarray, deaths: np.ndarray) -> np.ndarray:
    """The (s, r) table, with rows moved to the (s,) yes rates, given (r,) or (s, r) deaths.

    An excess is a second, independent way to say yes. A shortfall first takes away any such
    background that the row has, which leaves its high entries high, and then a share of the rest.
    """
    weights = deaths + 1e-12
    weights = weights / weights.sum(axis=-1, keepdims=True)
    o, e = observed[:, None], (q * weights).sum(axis=1, keepdims=True)
    raised = 1 - (1 - q) * (1 - o) / np.maximum(1 - e, 1e-9)
    removed = np.clip(
        (e - o) / np.maximum(1 - o, 1e-9), 0, np.median(q, axis=1, keepdims=True).clip(0, 0.99)
    )
    bare = np.maximum((q - removed) / (1 - removed), q * o / np.maximum(e, 1e-9) / 2)
    lowered = bare * o / np.maximum((bare * weights).sum(axis=1, keepdims=True), 1e-12)
    return np.where(o > e, raised, lowered)


def nearest_rates(answers: Answers, expected: np.ndarray, gaps: str) -> np.ndarray:
    """(s,) the observed yes rates, with gaps read as close to `expected` as is allowed."""
    yes, no = answers.totals
    if_unknown = np.where(yes + no > 0, yes / np.maximum(yes + no, 1), expected)
    return np.clip(expected, yes / len(answers), if_unknown) if gaps == "either" else if_unknown


class Background:
    """The table, moved to the yes rates of a study's sample.

    Newborns, children and adults are asked different questions, so each has its own rates.
    """

    def __init__(self, study: Study, distance: float) -> None:
        self.study, self.distance, sample = study, distance, study.sample
        band = np.zeros(len(sample), dtype=int)
        rows = study.rows.tolist()
        for k, number in age_bands(study.probbase).items():
            if k in rows:
                band[sample.codes[:, rows.index(k)] == YES] = number
        masks = [band == number for number in np.unique(band)]
        self.bands = [(mask, sample.of_deaths(mask)) for mask in masks]
        self.answered = [answers.yes + answers.no for _, answers in self.bands]

    def table(self, posterior: np.ndarray) -> np.ndarray:
        """(s, r), given the sample's (m, r) posterior."""
        study, q = self.study, self.study.table()
        total, weight = 1e-12 * q, np.full(q.shape, 1e-12)
        for (mask, answers), given in zip(self.bands, self.answered, strict=True):
            v = posterior[mask].astype(answers.precision)
            deaths, asked = v.sum(axis=0, dtype=float), np.sum(answers.totals, axis=0)
            overall = q @ deaths / len(answers)
            moved = with_background(q, nearest_rates(answers, overall, study.settings.gaps), deaths)
            if self.distance:
                # A far table cannot say how gaps should be read, so it takes the answers alone.
                plain = with_background(q, nearest_rates(answers, overall, "unknown"), given.T @ v)
                moved += self.distance * (plain - moved)
            share = np.outer(asked / len(answers), deaths)
            total, weight = total + share * moved, weight + share
        is_age = study.demographic[:, None] & (len(self.bands) > 1)
        return clamp(np.where(study.held | is_age, q, total / weight))
