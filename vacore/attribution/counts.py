"""Expected answers among each cause's deaths."""

from dataclasses import dataclass

import numpy as np

from vacore.algorithms.answers import Answers


@dataclass(frozen=True, eq=False)
class Counts:
    yes: np.ndarray  # (s, r)
    no: np.ndarray  # (s, r)
    deaths: np.ndarray  # (r,)
    squares: np.ndarray  # (r,) sum of squared shares

    @classmethod
    def of(cls, answers: Answers, posterior: np.ndarray) -> "Counts":
        v: np.ndarray = posterior.astype(answers.precision, copy=False)
        yes, no = np.array([answers.yes.T @ v, answers.no.T @ v], dtype=float)
        sums = (part.sum(axis=0, dtype=float) for part in (v, v * v))
        return cls(yes, no, *sums)

    def rates(self, table: np.ndarray, weight: float) -> np.ndarray:
        """(s, r) yes rates, where each entry of the table counts as `weight` more deaths."""
        return (self.yes + weight * table) / (self.answered + weight)

    def no_answers(self, table: np.ndarray, gaps: str) -> np.ndarray:
        """(s, r). Read "either" way, as many gaps are No as brings the rate nearest the table."""
        missing = np.maximum(self.deaths - self.answered, 0)
        nearest = np.clip(self.yes * (1 - table) / table - self.no, 0, missing)
        return self.no + {"either": nearest, "no": missing, "unknown": 0}[gaps]

    def of_causes(self, keep: np.ndarray) -> "Counts":
        return Counts(*(values[..., keep] for values in vars(self).values()))

    @property
    def answered(self) -> np.ndarray:
        return self.yes + self.no

    @property
    def rate(self) -> np.ndarray:
        return self.yes / (self.answered + 1e-12)

    @property
    def clarity(self) -> np.ndarray:
        """(r,) near 1 for a cause whose deaths are easy to tell from the others."""
        return np.minimum(self.squares / np.maximum(self.deaths, 1e-12), 1)

    def __add__(self, other: "Counts") -> "Counts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Counts(*(a + b for a, b in pairs))

    def __mul__(self, weight: float) -> "Counts":
        return Counts(*(weight * values for values in vars(self).values()))

    def __sub__(self, other: "Counts") -> "Counts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Counts(*(np.maximum(a - b, 0) for a, b in pairs))
