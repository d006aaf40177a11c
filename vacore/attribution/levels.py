"""Reporting levels: how often each question is answered yes here, whatever the cause."""

from functools import reduce
from operator import add

import numpy as np

from vacore.attribution.counts import Counts
from vacore.constants import FEWEST_SHOWN
from vacore.model import clamp
from vacore.study.study import Study


def at_level(q: np.ndarray, observed: np.ndarray, deaths: np.ndarray) -> np.ndarray:
    """The (s, r) table, with rows moved to the (s,) yes rates, given (r,) or (s, r) deaths.

    An excess is a second, independent way to say yes. A shortfall is a share of every entry.
    """
    weights = deaths + 1e-12
    weights = weights / weights.sum(axis=-1, keepdims=True)
    seen, expected = observed[:, None], (q * weights).sum(axis=1, keepdims=True)
    raised = 1 - (1 - q) * (1 - seen) / np.maximum(1 - expected, 1e-9)
    return np.where(seen > expected, raised, q * seen / np.maximum(expected, 1e-12))


class Levels:
    """Newborns, children and adults are asked different questions, so each have their own levels.

    So do injuries and stillbirths, which lack the symptoms that any illness brings.
    """

    def __init__(self, study: Study) -> None:
        self.study, band = study, study.bands[study.in_sample]
        self.masks = [band == number for number in range(study.bands.max() + 1)]
        self.answers = [study.sample.of_deaths(mask) for mask in self.masks]

    def counts(self, posterior: np.ndarray) -> list[Counts]:
        """For each age band, given the sample's (m, r) posterior."""
        return [Counts.of(a, posterior[m]) for a, m in zip(self.answers, self.masks, strict=True)]

    def tables(self, bands: list[Counts], distance: float) -> np.ndarray:
        """(bands, s, r) the table at each band's levels."""
        study, q = self.study, self.study.table()
        tables, ill = np.tile(q, (len(bands), 1, 1)), study.kinds == "illness"
        for table, counts in zip(tables, bands, strict=True):
            table[:, ill] = self._moved(q[:, ill], counts.of_causes(ill), distance)
        for kind in (study.kinds == "injury", study.kinds == "stillbirth"):
            tables[..., kind] = self._moved(
                q[:, kind], reduce(add, bands).of_causes(kind), distance
            )
        is_age = study.demographic[:, None] & (len(bands) > 1)
        return clamp(np.where(study.held | is_age, q, tables))

    def table(self, posterior: np.ndarray, distance: float) -> np.ndarray:
        return overall(self.tables(bands := self.counts(posterior), distance), bands)

    def _moved(self, q: np.ndarray, counts: Counts, distance: float) -> np.ndarray:
        yes, answered = counts.yes.sum(axis=1), counts.answered.sum(axis=1)
        deaths, seen = counts.deaths.sum() + 1e-9, yes / (answered + 1e-9)
        moved = at_level(q, seen, counts.answered)
        if self.study.settings.gaps == "either":
            # The nearer the table, the more it can say how many of the gaps are No.
            nearest = np.clip(q @ counts.deaths / deaths, yes / deaths, seen)
            moved += (1 - distance) * (at_level(q, nearest, counts.deaths) - moved)
        # The rate of a very few deaths says little, and would give their answers away.
        return np.where(answered[:, None] >= FEWEST_SHOWN, moved, q)


def overall(tables: np.ndarray, bands: list[Counts]) -> np.ndarray:
    """(s, r) from (bands, s, r): each cause's rates over the ages of its deaths."""
    weights = np.array([counts.answered for counts in bands]) + 1e-12
    return tables[0] + np.average(tables - tables[0], axis=0, weights=weights)
