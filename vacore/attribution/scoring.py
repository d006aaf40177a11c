"""A score for each cause that is a sum over a death's answers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.loglinear import weighted
from vacore.constants import Constants

_MOST_RESCALING = 1e4  # so that given fractions cannot force deaths on an impossible cause
_MATCHING_STEPS = 30


@dataclass(frozen=True, eq=False)
class Scorer:
    weights: np.ndarray  # (2, s, r): what a yes, and what a no, adds to each cause's log score
    offsets: np.ndarray  # (r,)
    # With age bands, `weights` is (bands, 2, s, r), and this gives each death's band.
    band_of: Callable[[Answers], np.ndarray] | None = None
    barred: Callable[[Answers], np.ndarray] | None = None  # (n, r) what no sum of answers can say

    def scores(self, answers: Answers) -> np.ndarray:
        """(n, r), in the answers' precision."""
        weights = np.dstack(list(self.weights)) if self.band_of else self.weights
        for_yes, for_no = answers.rounded(weights)
        scores = answers.yes @ for_yes + answers.no @ for_no
        if self.band_of:
            by_band = scores.reshape(len(scores), -1, len(self.offsets))
            scores = by_band[np.arange(len(scores)), self.band_of(answers)]
        if self.barred:
            scores += self.barred(answers)
        return scores + answers.rounded(self.offsets)

    def posterior(self, answers: Answers) -> np.ndarray:
        return shares(self.scores(answers))

    def matched(self, answers: Answers, fractions: np.ndarray) -> "Scorer":
        """With offsets under which these deaths' mean posterior becomes the (r,) fractions."""
        posterior, factors = self.posterior(answers), np.ones(len(fractions))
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
    table: np.ndarray, correlation: np.ndarray, fractions: np.ndarray, c: Constants
) -> np.ndarray:
    """(2, s, r) weights of a linear discriminant, which uses how the answers go together."""
    mean = (table @ fractions)[:, None]
    spread = np.sqrt((table * (1 - table)) @ fractions + c.least_variance)[:, None]
    distances = (table - mean) / spread
    directions = np.linalg.solve(correlation + c.ridge * np.eye(len(table)), distances)
    return directions * (np.array([1 - mean, -mean]) / spread - distances / 2)
