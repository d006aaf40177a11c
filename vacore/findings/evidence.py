"""The table of evidence: all that the model hands on about each entry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.constants import FEWEST_SHOWN
from vacore.model import clamp
from vacore.model.angles import angle
from vacore.model.demography import defining


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays are (s, r). Where too few answered, `yes` is NaN and `z` is 0."""

    answered: np.ndarray  # deaths of the cause, by their shares
    yes: np.ndarray
    level: np.ndarray  # the rate that the table and the reporting level together expect
    worth: np.ndarray  # the number of whole deaths whose rate would be as steady

    @cached_property
    def rate(self) -> np.ndarray:
        return np.where(np.isnan(self.yes), self.level, self.yes / (self.answered + 1e-12))

    @cached_property
    def z(self) -> np.ndarray:
        """Standard errors by which the rate lies above the level."""
        return standard_errors(self.rate, self.level, self.worth)


def standard_errors(rate: np.ndarray, expected: np.ndarray, worth: np.ndarray) -> np.ndarray:
    return 2 * np.sqrt(worth) * (angle(rate) - angle(expected))


def worth_of(attribution: Attribution, answered: np.ndarray) -> np.ndarray:
    """Many small shares of deaths give a steadier rate than as many whole deaths would."""
    return answered / (attribution.counts.clarity + 1e-9) ** attribution.start.distance


def evidence_of(
    attribution: Attribution, counts: Counts, reviewed: np.ndarray
) -> tuple[Evidence, np.ndarray]:
    """With an (s,) mask of the questions that are off for most causes at once.

    Such a question has its level in full. Another's may only be one wrong entry that pulls the
    row, so it counts as far as the table is distant.
    """
    study, levelled = attribution.study, attribution.sharing.levelled
    q, table, worth = study.table(), study.values, worth_of(attribution, counts.answered)
    rate = counts.yes / (counts.yes + counts.no_answers(q, study.settings.gaps) + 1e-12)
    direction = np.sign((levelled - q) @ counts.deaths)[:, None]
    has_room = np.where(direction > 0, 1 - q, q) > study.settings.threshold
    judged = reviewed & has_room & (counts.answered >= study.constants.min_deaths)
    off = judged & (standard_errors(rate, q, worth) * direction > study.settings.significant)
    whole = (2 * off.sum(axis=1) > judged.sum(axis=1)) & (judged.sum(axis=1) >= 3)

    share = np.maximum(whole, attribution.start.distance)[:, None]
    moves = reviewed & ~defining(study.probbase)[study.rows, None] & (table > 0) & (share > 0)
    level = np.where(moves & (levelled != clamp(table)), q + share * (levelled - q), table)
    yes = np.where(counts.answered >= FEWEST_SHOWN, counts.yes, np.nan)
    return Evidence(counts.answered, yes, level, worth), whole
