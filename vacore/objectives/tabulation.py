"""Shared parts of the searches that move every entry at once.

With a log-linear algorithm, moving q[k, j] multiplies cause j's odds by one factor t for each
death. What that does to a death depends on (j, t) and not on k, so it is tabulated over log t,
summed over deaths by one matrix product, and interpolated. These functions are smooth in a
strip of half-width pi, so Chebyshev interpolation gains a digit with every five nodes.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import expit, logit

from vacore.algorithms.loglinear import LogLinear
from vacore.model import FLOOR

REACH = float(logit(1 - FLOOR))  # of an entry's logit, and of log t
GRID = expit(np.linspace(-REACH, REACH, 241))


class Nodes:
    """Chebyshev nodes from -reach to reach."""

    def __init__(self, count: int, reach: float = REACH) -> None:
        unit = chebyshev.chebpts1(count)
        self.reach, self.at = reach, reach * unit
        self._to_series = np.linalg.inv(chebyshev.chebvander(unit, count - 1))
        self.onto_grid = self.weights(logit(GRID))

    def weights(self, x: np.ndarray) -> np.ndarray:
        """(..., nodes): what each node's value contributes to the value at x."""
        return chebyshev.chebvander(x / self.reach, len(self.at) - 1) @ self._to_series

    def interpolate(self, values: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Row by row: (m, nodes) values, at (m, p) places."""
        series = self._to_series @ values.T
        return chebyshev.chebval(x / self.reach, series[:, :, None], tensor=False)


NODES = Nodes(28)


def pull(posterior: np.ndarray, log_factor: np.ndarray) -> np.ndarray:
    """c such that multiplying cause j's odds takes a posterior V to V + c (e_j - V)."""
    gain = posterior * np.expm1(log_factor)
    return gain / (1 + gain)


def along_grid(
    algorithm: LogLinear, column: np.ndarray, yes: np.ndarray, no: np.ndarray
) -> np.ndarray:
    """(s, len(GRID)) from one cause's entries (s,) and its tables summed over yes and no."""
    for_yes, for_no = algorithm.log_factors(column[:, None], expit(NODES.at))
    total = NODES.interpolate(yes, for_yes)
    if algorithm.counts_no:
        total += NODES.interpolate(no, for_no)
    return total @ NODES.onto_grid.T
