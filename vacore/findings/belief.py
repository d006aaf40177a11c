"""A posterior for each entry: its counts, times a prior that is fitted to the whole table."""

from dataclasses import dataclass

import numpy as np

from vacore.constants import Constants
from vacore.model.angles import angle, probability
from vacore.threads import in_threads

_CELLS = 64
_STEP = np.pi / 2 / _CELLS
ANGLES = ((np.arange(_CELLS) + 0.5) * _STEP).astype(np.float32)
_NEGLIGIBLE = 35  # a log; products of two such stay clear of slow denormal numbers


@dataclass(frozen=True, eq=False)
class Belief:
    cumulative: np.ndarray  # (s, r, cells + 1), from 0 to 1

    @classmethod
    def of(cls, mass: np.ndarray) -> "Belief":
        cumulative = np.zeros((*mass.shape[:2], _CELLS + 1))
        np.cumsum(mass, axis=2, dtype=float, out=cumulative[:, :, 1:])
        return cls(cumulative / cumulative[:, :, -1:])

    def outside(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """(s, r) chance that the truth is below `low` or above `high`."""
        position = angle(np.stack([low, high], axis=2)) / _STEP
        cell = np.minimum(position.astype(int), _CELLS - 1)
        start, end = (np.take_along_axis(self.cumulative, cell + i, axis=2) for i in (0, 1))
        below = start + (position - cell) * (end - start)
        return np.clip(below[:, :, 0] + 1 - below[:, :, 1], 0, 1)

    def quantile(self, share: float) -> np.ndarray:
        cell = (self.cumulative[:, :, 1:-1] < share).sum(axis=2, keepdims=True)
        start, end = (np.take_along_axis(self.cumulative, cell + i, axis=2) for i in (0, 1))
        return probability((cell + (share - start) / (end - start))[:, :, 0] * _STEP)


def misfit(rate: np.ndarray, deaths: np.ndarray, used: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """(s, r, cells) negative log likelihood of each true value, 0 at its lowest.

    The table that was `used` to share the deaths out pulls their rate towards itself, so that only
    the share `seen` of an error shows.
    """
    yes, no, start, seen = (
        values[:, :, None].astype(np.float32)
        for values in (rate * deaths, (1 - rate) * deaths, angle(used), seen)
    )
    shown = probability(start + seen * (ANGLES - start))
    found = -yes * np.log(shown) - no * np.log(1 - shown)
    return found - found.min(axis=2, keepdims=True)


def likelihood(misfits: np.ndarray) -> np.ndarray:
    return np.exp(-np.minimum(misfits, _NEGLIGIBLE))


def believe(
    q: np.ndarray, levelled: np.ndarray, fit: np.ndarray, c: Constants, trust: float
) -> Belief:
    """An entry is right or far off, about its current value or about its level.

    Each of those four parts is tilted towards the row's other values, so an entry that stands alone
    needs less evidence. The parts' weights are learned from the whole table, by empirical Bayes.
    The prior counts as far as the table deserves `trust`, from 0 to 1.
    """
    rows = np.array_split(np.arange(len(q)), min(len(q), 1 + q.size // 512))
    parts = np.concatenate(list(in_threads(lambda k: _parts(q[k], levelled[k], c), rows)), axis=1)
    each = np.einsum("pkjg,kjg->pkj", parts, fit).reshape(len(parts), -1).astype(float) + 1e-300
    weights = np.full(len(each), 1 / len(each))
    for _ in range(40):
        weights *= each @ (1 / (weights @ each)) / each.shape[1]
    prior = np.tensordot((weights + 1e-9).astype(np.float32), parts, 1)
    return Belief.of(fit * prior ** np.float32(trust))


def _parts(q: np.ndarray, levelled: np.ndarray, c: Constants) -> np.ndarray:
    """(4, s, r, cells)."""

    def about(table: np.ndarray) -> np.ndarray:
        gaps = (ANGLES - angle(table).astype(np.float32)[:, :, None]) ** 2 / 2
        spreads = (c.neighbour_spread, c.right_spread, c.far_spread)
        bumps = np.array([likelihood(gaps / spread**2) for spread in spreads])
        bumps /= bumps.sum(axis=3, keepdims=True)
        # The row's other entries, and one more that could be anything.
        others = np.maximum(bumps[0].sum(axis=1, keepdims=True) - bumps[0], 0) + 1 / _CELLS
        return bumps[1:] * others

    as_given, moved = about(q), about(levelled)
    # Relative to "the entry is right", so that an unusual value counts against that.
    as_given /= as_given[0].sum(axis=2, keepdims=True)
    return np.concatenate([as_given, moved / moved.sum(axis=3, keepdims=True)])
