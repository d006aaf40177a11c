"""InterVA, naive Bayes and weighted naive Bayes, which differ only in how answers are weighted."""

from dataclasses import dataclass

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.base import Entries, LikelihoodAlgorithm


@dataclass(frozen=True, eq=False)
class LogLinear(LikelihoodAlgorithm):
    """A yes adds `weights * log q` to a cause's score; a no, if it counts, `weights * log(1-q)`."""

    weights: np.ndarray  # (s,)
    counts_no: bool = True

    def log_scores(self, answers: Answers, q: np.ndarray, keep: np.ndarray) -> np.ndarray:
        weights = (self.weights * keep)[:, None]
        scores = answers.yes @ (weights * np.log(q))
        if self.counts_no:
            scores += answers.no @ (weights * np.log1p(-q))
        return scores

    def pull_back(
        self, answers: Answers, q: np.ndarray, keep: np.ndarray, slope: np.ndarray, entries: Entries
    ) -> np.ndarray:
        gradient = answers.yes.T @ slope / q
        if self.counts_no:
            gradient -= answers.no.T @ slope / (1 - q)
        return ((self.weights * keep)[:, None] * gradient)[entries]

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
