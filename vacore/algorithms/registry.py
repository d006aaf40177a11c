"""The algorithms that can be chosen by name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vacore.algorithms import loglinear
from vacore.algorithms.base import Algorithm
from vacore.algorithms.oracle import Oracle


@dataclass(frozen=True, eq=False)
class Dependence:
    """How answers go together given the cause: what an algorithm may be fitted to."""

    correlation: np.ndarray  # (s, s)
    fine_blocks: np.ndarray  # (s,)
    deaths: int
    causes: int


@dataclass(frozen=True)
class Choice:
    title: str
    summary: str
    build: Callable[[Dependence], Algorithm]
    stand_in: str = ""  # what `build` gives, where that is not the algorithm itself


def positive_definite(correlation: np.ndarray) -> np.ndarray:
    """Shrunk a little: questions that copy one another make a correlation matrix singular."""
    return 0.99 * correlation + 0.01 * np.eye(correlation.shape[-1])


def _oracle(found: Dependence) -> Oracle:
    shared = positive_definite(found.correlation)[None]
    return Oracle(found.fine_blocks, shared, np.zeros(found.causes, dtype=int))


ALGORITHMS = {
    "weighted": Choice(
        "Weighted naive Bayes",
        "Uses yes and no answers, and discounts questions that repeat one another.",
        lambda found: loglinear.weighted(found.correlation, found.deaths),
    ),
    "interva": Choice(
        "InterVA",
        "Multiplies the entries of the yes answers and ignores the rest.",
        lambda found: loglinear.interva(len(found.correlation)),
    ),
    "insilico": Choice(
        "InSilicoVA",
        "Uses yes and no answers, estimates the value of each grade, and assigns injuries by rule.",
        # Objectives need a score for part of one interview, which is its naive Bayes alone.
        lambda found: loglinear.naive_bayes(len(found.correlation)),
        stand_in="naive Bayes",
    ),
    "naive-bayes": Choice(
        "Naive Bayes",
        "Uses yes and no answers as if all were independent.",
        lambda found: loglinear.naive_bayes(len(found.correlation)),
    ),
    "oracle": Choice(
        "Oracle (slow)",
        "Models the dependence within small blocks of questions, as learned from the interviews.",
        _oracle,
    ),
}
