"""Two- and three-way agreement: joint yes rates across blocks, against the table's.

Summing a product over questions from different blocks is an elementary symmetric polynomial of
per-block sums, so neither the s x s x s tensor nor a loop over triples is needed.
"""

from collections.abc import Sequence
from functools import cached_property
from math import factorial
from typing import ClassVar

import numpy as np

from vacore.algorithms.answers import row_chunks
from vacore.algorithms.base import Entries
from vacore.model import YES
from vacore.objectives.base import Objective
from vacore.objectives.tabulation import GRID
from vacore.progress import Progress
from vacore.threads import in_threads


def _symmetric(terms: Sequence[np.ndarray], order: int, shape: tuple[int, ...]) -> np.ndarray:
    """The sum, over every choice of `order` different terms, of their product."""
    sums = [np.ones(shape), *np.zeros((order, *shape))]
    for term in terms:
        for size in range(order, 0, -1):
            sums[size] += term * sums[size - 1]
    return sums[order]


class _Agreement(Objective):
    order: ClassVar[int]
    uses_algorithm = False

    @cached_property
    def _grams(self) -> list[np.ndarray]:
        return [self.q[mask].T @ self.q[mask] for mask in self.sample.masks]

    @cached_property
    def _sums(self) -> list[np.ndarray]:
        blocks = zip(self.sample.yes_by_block, self.sample.masks, strict=True)
        return [yes @ self.q[mask] for yes, mask in blocks]

    def _products(self, without: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Model with model (r, r) and data with model (n, r), over ordered choices of blocks."""
        order = self.order - (without is not None)
        square, cross = (
            _symmetric(
                [t for block, t in enumerate(terms) if block != without], order, terms[0].shape
            )
            for terms in (self._grams, self._sums)
        )
        fractions, orders = self.sample.fractions, factorial(self.order)
        return orders * square * np.outer(fractions, fractions), orders * cross * fractions

    @cached_property
    def _per_death(self) -> np.ndarray:
        square, cross = self._products()
        return square.sum() - 2 * cross.sum(axis=1)

    def relative(self, weights: np.ndarray) -> float:
        return float(weights @ self._per_death)

    def _derivatives(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(s, r) first and second derivatives by each entry."""
        first, second = np.empty((2, *self.q.shape))
        for block, mask in enumerate(self.sample.masks):
            square, cross = self._products(without=block)
            observed = self.sample.yes_by_block[block].T @ (weights[:, None] * cross)
            first[mask], second[mask] = (
                2 * (self.q[mask] @ square - observed),
                2 * square.diagonal(),
            )
        return first, second

    def exact_gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        return self._derivatives(weights)[0][entries]

    def profile(self, progress: Progress) -> np.ndarray:
        first, second = self._derivatives(self.sample.weights)
        step = GRID - self.q[:, :, None]
        return step * (first[:, :, None] + step * second[:, :, None] / 2)

    def _squared_rates(self, deaths: np.ndarray, first_block: int) -> float:
        """The sum of squared joint yes rates in these deaths, over pairs in different blocks.

        Pairs are ordered, and come from `first_block` and those after it.
        """
        sample, total = self.sample, 0.0
        blocks = sample.blocks[sample.blocks >= first_block]
        for block in np.unique(blocks)[:-1]:
            own, later = (
                np.flatnonzero(m) for m in (sample.blocks == block, sample.blocks > block)
            )
            rates = np.zeros((len(own), len(later)))
            for rows in row_chunks(len(deaths)):
                yes = self._by_death[deaths[rows]]
                left, right = (yes.take(some, axis=1).astype(np.float32) for some in (own, later))
                # Whole numbers are exact in single precision, so equal weights come afterwards.
                if sample.shares is None:
                    rates += (left.T @ right).astype(float) / len(sample.answers)
                else:
                    rates += (left.T * sample.shares[deaths[rows]]) @ right
            total += 2 * (rates**2).sum()
        return float(total)

    @cached_property
    def _by_death(self) -> np.ndarray:
        return np.ascontiguousarray(self.sample.answers.codes == YES)


class TwoWay(_Agreement):
    title = "Two-way agreement"
    measures = "How far pairs of yes answers are from the rates that the table implies."
    establishes = (
        "Lowest at the true table if the blocks are independent, but equally low at rotated "
        "versions of it. Says nothing about the algorithm. Moderately practical."
    )
    order = 2

    def constant(self) -> float:
        return self._squared_rates(np.arange(len(self.sample.answers)), 0)


class ThreeWay(_Agreement):
    title = "Three-way agreement"
    measures = "The same for three answers at a time."
    establishes = (
        "Lowest at the true table alone, given three independent blocks with at least as many "
        "questions each as there are causes. Says nothing about the algorithm. Moderately "
        "practical."
    )
    order = min_blocks = 3

    def constant(self) -> float:
        blocks, codes, _ = self.sample.blocks, self.sample.answers.codes, self._by_death

        # Each triple once, from its question in the earliest block; that may stand in 3 places.
        def triples(k: int) -> float:
            return self._squared_rates(np.flatnonzero(codes[:, k] == YES), blocks[k] + 1)

        return 3 * sum(in_threads(triples, np.flatnonzero(blocks < blocks.max() - 1).tolist()), 0.0)
