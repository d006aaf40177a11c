"""What every objective is computed from, and what it offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from vacore.algorithms.answers import Answers, distinct_rows, row_chunks
from vacore.algorithms.base import Algorithm, Entries, LikelihoodAlgorithm
from vacore.algorithms.loglinear import LogLinear
from vacore.progress import Progress
from vacore.threads import in_threads


@dataclass(frozen=True, eq=False)
class Sample:
    answers: Answers
    fractions: np.ndarray  # (r,), all above 0
    blocks: np.ndarray  # (s,) numbers from 0
    algorithm: Algorithm
    shares: np.ndarray | None = None  # (n,) summing to 1; equal unless given

    @cached_property
    def weights(self) -> np.ndarray:
        n = len(self.answers)
        return np.full(n, 1 / n) if self.shares is None else self.shares

    @cached_property
    def masks(self) -> list[np.ndarray]:
        """An (s,) mask per block."""
        return [self.blocks == block for block in np.unique(self.blocks)]

    def in_parts(self, work: Callable[[Answers], np.ndarray]) -> Iterable[np.ndarray]:
        """`work` on chunks of the deaths, unless the algorithm may need to see them together."""
        if isinstance(self.algorithm, LogLinear):
            return in_threads(work, map(self.answers.quick, row_chunks(len(self.answers))))
        return [work(self.answers)]

    @cached_property
    def yes_by_block(self) -> list[np.ndarray]:
        return [np.asfortranarray(self.answers.yes[:, mask]) for mask in self.masks]

    @cached_property
    def strings_by_block(self) -> list[tuple[Answers, np.ndarray]]:
        """Per block: a death for each distinct answer string, and each death's string (n,)."""
        found = []
        for mask in self.masks:
            first, string = distinct_rows(self.answers.codes[:, mask])
            found.append((Answers(self.answers.codes.T.take(first, axis=1).T), string))
        return found


class Objective(ABC):
    """An objective at one (s, r) table inside (0, 1).

    Work that does not depend on the deaths' weights is cached, which makes a bootstrap cheap.
    """

    title: ClassVar[str]
    measures: ClassVar[str]
    establishes: ClassVar[str]
    min_blocks: ClassVar[int] = 2  # 0 where blocks play no part
    uses_algorithm: ClassVar[bool] = True

    def __init__(self, sample: Sample, q: np.ndarray) -> None:
        self.sample, self.q = sample, q

    @abstractmethod
    def relative(self, weights: np.ndarray) -> float:
        """The value under (n,) weights, less any part that no table can change."""

    def constant(self) -> float:
        """The part that `relative` leaves out."""
        return 0.0

    def value(self) -> float:
        return self.relative(self.sample.weights) + self.constant()

    @classmethod
    def values(cls, sample: Sample, tables: Sequence[np.ndarray]) -> list[float]:
        """Each table's value, in memory that does not grow with the number of deaths."""
        constant = cls(sample, tables[0]).constant()
        return [cls(sample, q).relative_in_parts() + constant for q in tables]

    def relative_in_parts(self) -> float:
        """As `relative` with equal weights. This serves where that is a mean over the deaths."""

        def total(answers: Answers) -> np.ndarray:
            some = replace(self.sample, answers=Answers(answers.codes))
            return np.array(type(self)(some, self.q).relative(some.weights) * len(answers))

        return float(sum(self.sample.in_parts(total)) / len(self.sample.answers))

    def exact_gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        raise NotImplementedError

    def profile(self, progress: Progress) -> np.ndarray:
        """(s, r, len(GRID)): the change in value as each entry alone moves along the grid.

        Optional, and only asked for with a `LogLinear` algorithm or none.
        """
        raise NotImplementedError

    def moved(self, k: int, j: int, value: float) -> "Objective":
        q = self.q.copy()
        q[k, j] = value
        return type(self)(self.sample, q)

    def gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        """The derivative by each entry: analytic if possible, else by central differences."""
        transparent = isinstance(self.sample.algorithm, LikelihoodAlgorithm)
        has_formula = type(self).exact_gradient is not Objective.exact_gradient
        if has_formula and (transparent or not self.uses_algorithm):
            return self.exact_gradient(weights, entries)
        step = 1e-6
        ends = [
            [self.moved(k, j, self.q[k, j] + side).relative(weights) for side in (-step, step)]
            for k, j in zip(*entries, strict=True)
        ]
        return np.diff(ends).ravel() / (2 * step)

    def posterior(
        self, keep: np.ndarray | None = None, answers: Answers | None = None
    ) -> np.ndarray:
        sample = self.sample
        return sample.algorithm.posterior(answers or sample.answers, self.q, sample.fractions, keep)

    def through_posterior(
        self,
        posterior: np.ndarray,
        slope: np.ndarray,
        keep: np.ndarray,
        entries: Entries,
        answers: Answers | None = None,
    ) -> np.ndarray:
        """Turn a derivative by the (n, r) posterior into one by the entries."""
        algorithm = self.sample.algorithm
        assert isinstance(algorithm, LikelihoodAlgorithm)
        by_score = posterior * (slope - (posterior * slope).sum(axis=1, keepdims=True))
        return algorithm.pull_back(answers or self.sample.answers, self.q, keep, by_score, entries)
