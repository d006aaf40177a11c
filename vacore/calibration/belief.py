"""A posterior for each entry: the evidence, times a prior that is fitted to the whole table."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vacore.calibration.evidence import Evidence, angle, probability
from vacore.threads import in_threads

_CELLS = 64
_STEP = np.pi / 2 / _CELLS
ANGLES = (np.arange(_CELLS) + 0.5) * _STEP

SPREADS = (0.015, 0.08, 0.3)  # an entry is right, somewhat off, or far off (arcsine scale)
SHIFT_DOUBT = 0.5  # a row's shift is known for any one cause only to within this share of it
NEIGHBOUR_SPREAD = 0.09  # wide enough to blur letter grades together
NEIGHBOUR_SHARPNESS = 5  # how strongly causes with similar columns are preferred
UNLIKE_ANY = 0.1  # the chance that a true entry is unlike every other in its row
POOLING = 5  # entries' worth of the whole table's error rates that each question starts from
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


def believe(q: np.ndarray, evidence: Evidence) -> Belief:
    """The prior mixes three spreads around the current value and three around the shifted one.

    Each is tilted towards the row's values for similar causes, so an entry that stands alone
    needs less evidence. How much weight each part has is learned question by question.
    """
    s, r = q.shape
    size = max(1, _ENTRIES_AT_ONCE // r)
    starts = range(0, s, size)
    centres = angle(q), angle(evidence.assumed)
    likeness = [_likeness(centre) for centre in centres]

    # Needed twice: kept for a table of usual size, and computed again for a huge one.
    @lru_cache(maxsize=_CHUNKS_KEPT)
    def joint(start: int) -> np.ndarray:
        rows = slice(start, start + size)
        priors = _priors(centres[0][rows], centres[1][rows], likeness)
        return priors * np.exp(-evidence.of_rows(rows).misfit(ANGLES))

    marginals = in_threads(lambda start: joint(start).sum(axis=3), starts)
    weights = _mixture_weights(np.concatenate(list(marginals), axis=1))
    cumulative = np.zeros((s, r, _CELLS + 1))
    for start in starts:
        rows = slice(start, start + size)
        cumulative[rows, :, 1:] = np.einsum("ck,ckjg->kjg", weights[:, rows], joint(start)).cumsum(
            axis=2
        )
    return Belief(cumulative / cumulative[:, :, -1:])


def _bump(centre: np.ndarray, spread: float | np.ndarray) -> np.ndarray:
    distance = (ANGLES - centre[:, :, None]) / spread
    bump = np.exp(np.maximum(-0.5 * distance**2, -200))
    return bump / bump.sum(axis=2, keepdims=True)


def _likeness(angles: np.ndarray) -> np.ndarray:
    """(r, r): the weight of each other cause as a guide to a cause's entries."""
    squares = (angles**2).sum(axis=0)
    distance = np.maximum(squares + squares[:, None] - 2 * angles.T @ angles, 0)
    distance /= np.median(distance, axis=1, keepdims=True) + 1e-9
    weights = np.exp(-np.minimum(NEIGHBOUR_SHARPNESS * distance, 100)) * (1 - np.eye(len(distance)))
    return weights / (weights.sum(axis=1, keepdims=True) + 1e-300)


def _priors(current: np.ndarray, shifted: np.ndarray, likeness: list[np.ndarray]) -> np.ndarray:
    """(6, s, r, cells)."""
    usual = [
        (1 - UNLIKE_ANY) * (like @ _bump(centre, NEIGHBOUR_SPREAD)) + UNLIKE_ANY / _CELLS
        for centre, like in zip((current, shifted), likeness, strict=True)
    ]
    # Relative to "the entry is right", so that an unusual value counts against that.
    as_given = np.array([_bump(current, spread) * usual[0] for spread in SPREADS])
    as_given /= as_given[0].sum(axis=2, keepdims=True)
    doubt = SHIFT_DOUBT * np.abs(shifted - current)[:, :, None]
    moved = np.array([_bump(shifted, np.hypot(spread, doubt)) * usual[1] for spread in SPREADS])
    return np.concatenate([as_given, moved / moved.sum(axis=3, keepdims=True)])


def _mixture_weights(marginals: np.ndarray) -> np.ndarray:
    """(parts, s) by empirical Bayes, from each part's (parts, s, r) marginal likelihood."""
    parts, s, r = marginals.shape
    weights = np.full((parts, s), 1 / parts)
    for _ in range(40):
        shares = weights[:, :, None] * marginals + 1e-300
        shares /= shares.sum(axis=0)
        weights = (shares.sum(axis=2) + POOLING * shares.mean(axis=(1, 2))[:, None]) / (r + POOLING)
    return weights
