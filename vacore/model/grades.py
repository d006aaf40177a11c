"""The letter scales in which physicians write probabilities."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Scale:
    name: str
    grades: dict[str, float]  # highest first

    @property
    def values(self) -> np.ndarray:
        return np.array(list(self.grades.values()))

    @property
    def borders(self) -> np.ndarray:
        """The values at which one grade gives way to the next, highest first.

        Grades grow by ratios, so the border is the geometric mean. N and I mean never and
        always: only values close to them may round to them.
        """
        values = self.values
        borders = np.sqrt(values[:-1] * values[1:])
        borders[0], borders[-1] = (1 + values[1]) / 2, values[-2] / 10
        return borders

    def rank(self, values: ArrayLike) -> np.ndarray:
        """The position of the nearest grade, 0 being the highest."""
        return np.searchsorted(-self.borders, -np.asarray(values))

    def nearest(self, values: ArrayLike) -> np.ndarray:
        return self.values[self.rank(values)]

    def letters(self, values: ArrayLike) -> np.ndarray:
        return np.array(list(self.grades), dtype=object)[self.rank(values)]


def _scale(name: str, letters: str, values: list[float]) -> Scale:
    return Scale(name, dict(zip(letters.split(), values, strict=True)))


FIFTEEN = _scale(
    "15",
    "I A+ A A- B+ B B- C+ C C- D+ D D- E N",
    [1, 0.8, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 5e-4, 1e-4, 1e-5, 0],
)
TEN = _scale("10", "I A B C D E F G H N", [1, 0.8, 0.5, 0.1, 0.01, 0.001, 1e-4, 1e-5, 1e-6, 0])
SCALES = {scale.name: scale for scale in (FIFTEEN, TEN)}
