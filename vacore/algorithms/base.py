"""The interface that every algorithm has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.errors import InputError
from vacore.model import MISSING

Entries = tuple[np.ndarray, np.ndarray]  # rows and columns of some probbase entries
PosteriorFunction = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Algorithm(ABC):
    @abstractmethod
    def posterior(
        self, answers: Answers, q: np.ndarray, fractions: np.ndarray, keep: np.ndarray | None = None
    ) -> np.ndarray:
        """(n, r) from an (s, r) table inside (0, 1), using the questions in the mask `keep`."""

    def posteriors_without(
        self, answers: Answers, q: np.ndarray, fractions: np.ndarray, blocks: list[np.ndarray]
    ) -> Iterator[np.ndarray]:
        """A posterior with each block left out in turn. The (s,) masks cover every question."""
        return (self.posterior(answers, q, fractions, ~block) for block in blocks)


class LikelihoodAlgorithm(Algorithm):
    """An algorithm that gives each cause a log score, which depends on its own column alone."""

    @abstractmethod
    def log_scores(self, answers: Answers, q: np.ndarray, keep: np.ndarray) -> np.ndarray:
        """(n, r), before the cause fractions."""

    @abstractmethod
    def pull_back(
        self, answers: Answers, q: np.ndarray, keep: np.ndarray, slope: np.ndarray, entries: Entries
    ) -> np.ndarray:
        """Turn a derivative by the (n, r) log scores into one by each of the entries."""

    def posterior(
        self, answers: Answers, q: np.ndarray, fractions: np.ndarray, keep: np.ndarray | None = None
    ) -> np.ndarray:
        keep = np.ones(len(q), dtype=bool) if keep is None else keep
        return softmax(self.log_scores(answers, q, keep) + np.log(fractions))


def softmax(scores: np.ndarray) -> np.ndarray:
    """Rows scaled to sum to 1, in place. A row with no possible cause stays all zeros."""
    top = scores.max(axis=1, keepdims=True)
    scores -= np.where(np.isfinite(top), top, 0)
    scores[scores < -200] = -np.inf  # nothing, and its products would be slow denormals
    np.exp(scores, out=scores)
    scores /= np.maximum(scores.sum(axis=1, keepdims=True), 1e-300)
    return scores


class BlackBox(Algorithm):
    """A user's function of (n, s) answers and an (s, r) table. Hidden answers are missing."""

    def __init__(self, function: PosteriorFunction) -> None:
        self.function = function

    def posterior(
        self, answers: Answers, q: np.ndarray, fractions: np.ndarray, keep: np.ndarray | None = None
    ) -> np.ndarray:
        shown = answers.codes.copy() if keep is None else np.where(keep, answers.codes, MISSING)
        result = np.array(self.function(shown, q.copy()), dtype=float)
        shape = (len(answers), q.shape[1])
        if result.shape != shape or not (result >= 0).all() or not np.allclose(result.sum(1), 1):
            raise InputError(
                f"The algorithm must return an array of {shape[0]} deaths by {shape[1]} causes, "
                "each row summing to 1."
            )
        return result
