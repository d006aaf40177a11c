"""Coherence: whether the blocks' posteriors multiply up to the frequencies of whole interviews."""

from dataclasses import replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers, distinct_rows, row_chunks
from vacore.algorithms.base import Entries
from vacore.algorithms.loglinear import LogLinear
from vacore.objectives.base import Objective
from vacore.objectives.tabulation import GRID, NODES, along_grid, pull
from vacore.progress import Progress
from vacore.threads import in_threads


class Coherence(Objective):
    """The sum over all answer strings, seen or not, by expanding the square.

    The model's probability of a string is sum_j pi_j prod_l U_l[a_l, j], where
    U_l = V(a_l) p(a_l) / pi. Its sum of squares needs only one r x r Gram matrix per block.
    """

    title = "Coherence"
    measures = "How far whole interviews are from what their blocks imply."
    establishes = (
        "In theory it identifies the algorithm's posteriors. In practice nearly every interview "
        "is unique, so it is mostly noise: do not rely on it."
    )

    @cached_property
    def _posteriors(self) -> list[np.ndarray]:
        blocks = zip(self.sample.masks, self.sample.strings_by_block, strict=True)
        return [self.posterior(mask, strings) for mask, (strings, _) in blocks]

    def _scales(self, weights: np.ndarray) -> list[np.ndarray]:
        """Per block, p(a_l) / pi: (strings, r)."""
        blocks = self.sample.strings_by_block
        return [
            np.bincount(string, weights)[:, None] / self.sample.fractions for _, string in blocks
        ]

    def _expand(
        self, weights: np.ndarray, without: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Products over blocks: of the Gram matrices (r, r), and of each death's U (n, r)."""
        fractions = self.sample.fractions
        square, cross = np.outer(fractions, fractions), weights[:, None] * fractions
        for block, scale in enumerate(self._scales(weights)):
            if block != without:
                u = self._posteriors[block] * scale
                square *= u.T @ u
                cross *= u[self.sample.strings_by_block[block][1]]
        return square, cross

    def relative(self, weights: np.ndarray) -> float:
        square, cross = self._expand(weights)
        return float(square.sum() - 2 * cross.sum())

    def relative_in_parts(self) -> float:
        sample, algorithm, n = self.sample, self.sample.algorithm, len(self.sample.answers)
        if not isinstance(algorithm, LogLinear):
            return self.relative(sample.weights)
        strings = (distinct_rows(sample.answers.codes[:, mask])[1] for mask in sample.masks)
        alike = np.array([np.bincount(string)[string] for string in strings])  # (blocks, n)

        def sums(rows: slice) -> np.ndarray:
            """Each block's Gram matrix, flat; then the sum of the deaths' products of U."""
            grams, cross = [], sample.fractions / n
            for mask, counts in zip(sample.masks, alike[:, rows, None], strict=True):
                own = Answers(sample.answers.codes[rows][:, mask])
                model = replace(algorithm, weights=algorithm.weights[mask])
                u = model.posterior(own, self.q[mask], sample.fractions) / sample.fractions
                grams.append((u * counts).T @ u / n**2)
                cross = cross * u * counts / n
            return np.append(grams, cross.sum())

        total = reduce(add, in_threads(sums, row_chunks(n)))
        square = total[:-1].reshape(len(alike), len(sample.fractions), -1).prod(axis=0)
        return float(sample.fractions @ square @ sample.fractions - 2 * total[-1])

    def constant(self) -> float:
        _, string = distinct_rows(self.sample.answers.codes)
        return float((np.bincount(string, self.sample.weights) ** 2).sum())

    def _quadratic(
        self, weights: np.ndarray, block: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The objective in one block's posteriors: its slope, p / pi, and the curvature in U."""
        square, cross = self._expand(weights, without=block)
        scale, string = self._scales(weights)[block], self.sample.strings_by_block[block][1]
        from scipy.sparse import csr_array

        by_string = csr_array((np.ones(len(string)), (string, np.arange(len(string))))) @ cross
        return 2 * scale * ((self._posteriors[block] * scale) @ square - by_string), scale, square

    def exact_gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        gradient = np.zeros(len(entries[0]))
        for block, mask in enumerate(self.sample.masks):
            slope, strings = (
                self._quadratic(weights, block)[0],
                self.sample.strings_by_block[block][0],
            )
            gradient += self.through_posterior(
                self._posteriors[block], slope, mask, entries, strings
            )
        return gradient

    def profile(self, progress: Progress) -> np.ndarray:
        algorithm = self.sample.algorithm
        assert isinstance(algorithm, LogLinear)
        profile = np.empty((*self.q.shape, len(GRID)))
        for block, mask in enumerate(self.sample.masks):
            slope, scale, square = self._quadratic(self.sample.weights, block)
            posterior, strings = self._posteriors[block], self.sample.strings_by_block[block][0]
            for j in range(self.q.shape[1]):
                progress(
                    (block + j / self.q.shape[1]) / len(self.sample.masks), "Searching the entries"
                )
                toward = (np.arange(self.q.shape[1]) == j) - posterior
                linear = (slope * toward).sum(axis=1, keepdims=True)
                curved = ((toward * scale) @ square * (toward * scale)).sum(axis=1, keepdims=True)
                c = pull(posterior[:, [j]], NODES.at)
                table = c * (linear + c * curved)
                sums = strings.yes.T @ table, strings.no.T @ table
                profile[mask, j] = along_grid(algorithm, self.q[:, j], *sums)[mask]
        return profile
