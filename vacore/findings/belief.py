"""A posterior for each entry: the evidence, times a prior that is fitted to the whole table."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vacore.constants import Constants
from vacore.findings.evidence import Evidence
from vacore.model.angles import angle, probability
from vacore.threads import in_threads

_CELLS = 64
_STEP = np.pi / 2 / _CELLS
ANGLES = ((np.arange(_CELLS) + 0.5) * _STEP).astype(np.float32)
_NEGLIGIBLE = 35  # a log; products of two such stay clear of slow denormal numbers

_ENTRIES_AT_ONCE = 512
_CHUNKS_KEPT = 64


@dataclass(frozen=True, eq=False)
class Belief:
    cumulative: np.ndarray  # (s, r, cells + 1), from 0 to 1

    def below(self, values: np.ndarray) -> np.ndarray:
        """(s, r) chance that the truth is below these values."""
        position = angle(values) / _STEP
        cell = np.minimum(position.astype(int), _CELLS - 1)
        start, end = self._ends(cell)
        return start + (position - cell) * (end - start)

    def quantile(self, level: float) -> np.ndarray:
        cell = (self.cumulative[:, :, 1:-1] < level).sum(axis=2)
        start, end = self._ends(cell)
        return probability((cell + (level - start) / (end - start)) * _STEP)

    def _ends(self, cell: np.ndarray) -> np.ndarray:
        around = cell[:, :, None] + np.arange(2)
        return np.take_along_axis(self.cumulative, around, axis=2).transpose(2, 0, 1)


def believe(q: np.ndarray, evidence: Evidence, constants: Constants, is_far: bool) -> Belief:
    """A near table is a guide to its own entries. A far one is not, so the counts stand alone."""
    mass = _likelihood(evidence) if is_far else _with_prior(q, evidence, constants)
    cumulative = np.zeros((*q.shape, _CELLS + 1))
    np.cumsum(mass, axis=2, dtype=float, out=cumulative[:, :, 1:])
    return Belief(cumulative / cumulative[:, :, -1:])


def _likelihood(evidence: Evidence) -> np.ndarray:
    return np.exp(-np.minimum(evidence.misfit(ANGLES), _NEGLIGIBLE))


def _with_prior(q: np.ndarray, evidence: Evidence, constants: Constants) -> np.ndarray:
    """An entry is right or far off, about its current value or about its level.

    Each of those four parts is tilted towards the row's other values, so an entry that stands alone
    needs less evidence. How much weight each has is learned from the whole table.
    """
    s, r = q.shape
    size = max(1, _ENTRIES_AT_ONCE // r)
    starts = range(0, s, size)
    centres = [angle(table).astype(np.float32) for table in (q, evidence.assumed)]

    # Needed twice: kept for a table of usual size, and computed again for a huge one.
    @lru_cache(maxsize=_CHUNKS_KEPT)
    def joint(start: int) -> np.ndarray:
        rows = slice(start, start + size)
        priors = _priors(centres[0][rows], centres[1][rows], constants)
        return priors * _likelihood(evidence.of_rows(rows))

    marginals = in_threads(lambda start: joint(start).sum(axis=3), starts)
    weights = _mixture_weights(np.concatenate(list(marginals), axis=1)).astype(np.float32)
    return np.concatenate([np.tensordot(weights, joint(start), 1) for start in starts])


def _bump(centre: np.ndarray, spread: float) -> np.ndarray:
    distance = (ANGLES - centre[:, :, None]) / spread
    bump = np.exp(np.maximum(-0.5 * distance * distance, -_NEGLIGIBLE))
    return bump / bump.sum(axis=2, keepdims=True)


def _priors(current: np.ndarray, shifted: np.ndarray, c: Constants) -> np.ndarray:
    """(4, s, r, cells)."""

    def about(centre: np.ndarray) -> np.ndarray:
        near = _bump(centre, c.neighbour_spread)
        others = np.maximum(near.sum(axis=1, keepdims=True) - near, 0) / near.shape[1]
        others = (1 - c.unlike_any) * others + c.unlike_any / _CELLS
        return np.array([_bump(centre, width) * others for width in (c.right_spread, c.far_spread)])

    as_given, moved = about(current), about(shifted)
    # Relative to "the entry is right", so that an unusual value counts against that.
    as_given /= as_given[0].sum(axis=2, keepdims=True)
    return np.concatenate([as_given, moved / moved.sum(axis=3, keepdims=True)])


def _mixture_weights(marginals: np.ndarray) -> np.ndarray:
    """(parts,) by empirical Bayes, from each part's (parts, s, r) marginal likelihood."""
    each = marginals.reshape(len(marginals), -1).astype(float) + 1e-300
    weights = np.full(len(each), 1 / len(each))
    for _ in range(40):
        weights *= each @ (1 / (weights @ each)) / each.shape[1]
    return weights + 1e-9
