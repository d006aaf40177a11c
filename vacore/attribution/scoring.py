"""A score for each cause that is a sum over a death's answers."""

from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.loglinear import weighted

_MOST_RESCALING = 1e4  # so that given fractions cannot force deaths on an impossible cause
_MATCHING_STEPS = 30


@dataclass(frozen=True, eq=False)
class Scorer:
    weights: np.ndarray  # (2, s, r): what a yes, and what a no, adds to each cause's log score
    offsets: np.ndarray  # (r,)

    def scores(self, answers: Answers) -> np.ndarray:
        """(n, r), in the answers' precision."""
        used = np.asarray(self.weights.any(axis=(0, 2)))
        if used.sum() < len(used) / 2:  # as in a score of age and sex alone
            return Scorer(self.weights[:, used], self.offsets).scores(answers.of_questions(used))
        for_yes, for_no = answers.rounded(self.weights)
        return answers.yes @ for_yes + answers.no @ for_no + answers.rounded(self.offsets)

    def posterior(self, answers: Answers) -> np.ndarray:
        return shares(self.scores(answers))

    def matched(self, posterior: np.ndarray, fractions: np.ndarray) -> "Scorer":
        """With offsets under which the mean of its (n, r) posterior becomes the (r,) fractions."""
        factors = np.ones(len(fractions))
        for _ in range(_MATCHING_STEPS):
            pull = (1 / (posterior @ factors.astype(posterior.dtype))) @ posterior / len(posterior)
            factors = fractions / np.maximum(pull, 1e-30)
            factors = np.clip(factors / (factors @ fractions), _MOST_RESCALING**-2, _MOST_RESCALING)
        return replace(self, offsets=self.offsets + np.log(factors))


def shares(scores: np.ndarray) -> np.ndarray:
    """Rows of log scores, as shares that sum to 1."""
    # The floor keeps single precision clear of slow denormal numbers.
    odds = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -40))
    odds /= odds.sum(axis=1, keepdims=True)
    return odds


def votes(correlation: np.ndarray, deaths: int) -> np.ndarray:
    """(s, 1): questions that repeat one another share one vote."""
    return weighted(correlation, deaths).weights[:, None]


def bayes(table: np.ndarray) -> np.ndarray:
    """(2, s, r) weights of naive Bayes."""
    return np.log([table, 1 - table])


def discriminant(
    table: np.ndarray, correlation: np.ndarray, fractions: np.ndarray, ridge: float
) -> np.ndarray:
    """(2, s, r) weights of a linear discriminant, which uses how the answers go together."""
    mean = (table @ fractions)[:, None]
    spread = np.sqrt((table * (1 - table)) @ fractions + 0.005)[:, None]
    distances = (table - mean) / spread
    directions = np.linalg.solve(correlation + ridge * np.eye(len(table)), distances)
    return directions * (np.array([1 - mean, -mean]) / spread - distances / 2)
