"""What the interviews alone say about each entry, with no prior."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betainc

from vacore.attribution.counts import Counts
from vacore.model.angles import angle, probability


@dataclass(frozen=True, eq=False)
class Evidence:
    """All arrays are (s, r)."""

    yes: np.ndarray  # in surely labelled deaths that the counts are worth
    no: np.ndarray
    assumed: np.ndarray  # the table with which the deaths were shared out
    visible: np.ndarray  # the share of an error in `assumed` that shows in the counts

    @cached_property
    def weight(self) -> np.ndarray:
        return self.yes + self.no

    @cached_property
    def rate(self) -> np.ndarray:
        return np.divide(self.yes, self.weight, out=self.assumed.copy(), where=self.weight > 0)

    def of_rows(self, rows: slice) -> "Evidence":
        return Evidence(self.yes[rows], self.no[rows], self.assumed[rows], self.visible[rows])

    def shown_by(self, truth: np.ndarray) -> np.ndarray:
        """The rate to expect in the counts, were the entries truly these (s, r, ...) angles."""
        start, visible = (
            a[:, :, None].astype(truth.dtype) for a in (angle(self.assumed), self.visible)
        )
        return probability(start + visible * (truth - start))

    def misfit(self, angles: np.ndarray) -> np.ndarray:
        """(s, r, len(angles)) negative log likelihood, 0 at its lowest."""
        shown = self.shown_by(angles)
        yes, no = (a[:, :, None].astype(angles.dtype) for a in (self.yes, self.no))
        misfit = -yes * np.log(shown) - no * np.log(1 - shown)
        return misfit - misfit.min(axis=2, keepdims=True)

    def chance_outside(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """That the truth is below `low` or above `high`, under Jeffreys' prior."""
        ends = self.shown_by(angle(np.stack([low, high], axis=2)))
        a, b = self.yes + 0.5, self.no + 0.5
        # At 0 and 1 the answer is known, which spares most of the work.
        below = betainc(a, b, np.where(low > 0, ends[:, :, 0], 0))
        return below + (1 - betainc(a, b, np.where(high < 1, ends[:, :, 1], 1)))

    def z(self, q: np.ndarray) -> np.ndarray:
        """Standard errors by which the observed rate lies above q."""
        return 2 * np.sqrt(self.weight) * (angle(self.rate) - angle(q))


@dataclass(frozen=True, eq=False)
class Grounds:
    """The counts, and how far they can be trusted."""

    counts: Counts
    known: Counts | None  # the part of them that comes from known deaths
    assumed: np.ndarray  # (s, r)
    most_deaths: float  # what the other deaths can be worth, at most
    worth: float  # of each of them, while they are few
    hidden_share: float

    def weighed(self, q: np.ndarray, gaps: str) -> Evidence:
        """With gaps read "either" way, as many count as No as brings the rate closest to q."""
        counts, known = self.counts, self.known
        closest = np.clip(counts.yes * (1 - q) / q - counts.no, 0, counts.missing)
        as_no = {"either": closest, "no": counts.missing, "unknown": 0 * closest}[gaps]
        gap_share = as_no / np.maximum(counts.missing, 1e-12)

        def answers(part: Counts) -> np.ndarray:
            return np.array([part.yes, part.no + gap_share * part.missing])

        shared = counts - known if known else counts
        soft = self.worth * answers(shared)
        soft /= 1 + soft.sum(axis=0) / self.most_deaths
        total = soft + answers(known) if known else soft
        unlabelled = soft.sum(axis=0) / np.maximum(total.sum(axis=0), 1e-12) if known else 1
        hidden = self.hidden_share * (1 - shared.clarity) * unlabelled
        return Evidence(total[0], total[1], self.assumed, np.broadcast_to(1 - hidden, q.shape))
