"""InterVA, naive Bayes and weighted naive Bayes, which differ only in how answers are weighted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.base import Entries, LikelihoodAlgorithm, softmax


@dataclass(frozen=True, eq=False)
class LogLinear(LikelihoodAlgorithm):
    """A yes adds `weights * log q` to a cause's score; a no, if it counts, `weights * log(1-q)`."""

    weights: np.ndarray  # (s,)
    counts_no: bool = True

    def log_scores(self, answers: Answers, q: np.ndarray, keep: np.ndarray) -> np.ndarray:
        weights = (self.weights * keep)[:, None]
        scores = answers.yes @ answers.rounded(weights * np.log(q))
        if self.counts_no:
            scores += answers.no @ answers.rounded(weights * np.log1p(-q))
        return scores.astype(float, copy=False)

    def posteriors_without(
        self, answers: Answers, q: np.ndarray, fractions: np.ndarray, blocks: list[np.ndarray]
    ) -> Iterator[np.ndarray]:
        """Each block is scored once, and leaving it out is a subtraction."""
        parts = [
            replace(self, weights=self.weights[block]).log_scores(
                answers.of_questions(block), q[block], block[block]
            )
            for block in blocks
        ]
        total = sum(parts) + np.log(fractions)
        return (softmax(total - part) for part in parts)

    def pull_back(
        self, answers: Answers, q: np.ndarray, keep: np.ndarray, slope: np.ndarray, entries: Entries
    ) -> np.ndarray:
        k, j = entries
        rows, place = np.unique(k, return_inverse=True)
        gradient = (answers.yes.T[rows] @ slope)[place, j] / q[k, j]
        if self.counts_no:
            gradient -= (answers.no.T[rows] @ slope)[place, j] / (1 - q[k, j])
        return (self.weights * keep)[k] * gradient

    def log_factors(self, q: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far a cause's log odds move for a yes, and for a no, when q (s, ...) is `moved`."""
        weights = self.weights[:, None]
        for_no = self.counts_no * weights * (np.log1p(-moved) - np.log1p(-q))
        return weights * np.log(moved / q), for_no


def interva(questions: int) -> LogLinear:
    return LogLinear(np.ones(questions), counts_no=False)


def naive_bayes(questions: int) -> LogLinear:
    return LogLinear(np.ones(questions))


def weighted(correlation: np.ndarray, deaths: int) -> LogLinear:
    """Naive Bayes in which questions that repeat one another share one vote."""
    by_chance = (len(correlation) - 1) / deaths
    return LogLinear(1 / np.maximum(1, (correlation**2).sum(axis=1) - by_chance))
