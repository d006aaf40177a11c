"""What the interviews alone say about each entry, with no prior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betainc

from vacore.calibration.attribution import Counts

# The model is never exactly right, so no entry has more evidence than this many sure deaths.
MOST_DEATHS = 170
# Deaths are shared out using the table itself, which hides part of any error in it: this share,
# for a cause whose deaths cannot be told from others at all.
HIDDEN_SHARE = 0.5


def angle(probability: np.ndarray) -> np.ndarray:
    """The arcsine scale, on which a binomial rate's error does not depend on the rate."""
    return np.arcsin(np.sqrt(np.clip(probability, 0, 1)))


def probability(angles: np.ndarray) -> np.ndarray:
    return np.sin(np.clip(angles, 0, np.pi / 2)) ** 2


@dataclass(frozen=True, eq=False)
class Evidence:
    """All arrays are (s, r)."""

    yes: np.ndarray
    no: np.ndarray
    assumed: np.ndarray  # the table with which the deaths were shared out
    visible: np.ndarray  # the share of an error in `assumed` that shows in the counts

    @cached_property
    def rate(self) -> np.ndarray:
        total = self.yes + self.no
        return np.divide(self.yes, total, out=self.assumed.copy(), where=total > 0)

    @cached_property
    def weight(self) -> np.ndarray:
        """The number of surely labelled deaths that the counts are worth."""
        total = self.yes + self.no
        return total / (1 + total / MOST_DEATHS)

    def of_rows(self, rows: slice) -> "Evidence":
        return Evidence(self.yes[rows], self.no[rows], self.assumed[rows], self.visible[rows])

    def shown_by(self, truth: np.ndarray) -> np.ndarray:
        """The rate to expect in the counts, were the entries truly these (s, r, ...) angles."""
        start = angle(self.assumed)[:, :, None]
        return probability(start + self.visible[:, :, None] * (truth - start))

    def misfit(self, angles: np.ndarray) -> np.ndarray:
        """(s, r, len(angles)) negative log likelihood, 0 at its lowest."""
        shown, rate = self.shown_by(angles), self.rate[:, :, None]
        misfit = -self.weight[:, :, None] * (rate * np.log(shown) + (1 - rate) * np.log1p(-shown))
        return misfit - misfit.min(axis=2, keepdims=True)

    def chance_outside(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """That the truth is below `low` or above `high`, under Jeffreys' prior."""
        ends = self.shown_by(angle(np.stack([low, high], axis=2)))
        a, b = self.weight * self.rate + 0.5, self.weight * (1 - self.rate) + 0.5
        below, up_to = betainc(a, b, ends[:, :, 0]), betainc(a, b, ends[:, :, 1])
        return np.where(low > 0, below, 0) + np.where(high < 1, 1 - up_to, 0)

    def z(self, q: np.ndarray) -> np.ndarray:
        """Standard errors by which the observed rate lies above q."""
        return 2 * np.sqrt(self.weight) * (angle(self.rate) - angle(q))


def weigh(counts: Counts, q: np.ndarray, assumed: np.ndarray, gaps: str) -> Evidence:
    """With gaps read "either" way, as many count as No as brings the rate closest to q."""
    most = counts.no + counts.missing
    closest = np.clip(counts.yes * (1 - q) / q, counts.no, most)
    no = {"either": closest, "no": most, "unknown": counts.no}[gaps]
    visible = np.broadcast_to(1 - HIDDEN_SHARE * (1 - counts.clarity), q.shape)
    return Evidence(counts.yes, no, assumed, visible)
