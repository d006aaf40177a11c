"""Viability: whether the table agrees with the answers of the deaths it assigns to each cause."""

from functools import cached_property

import numpy as np
from scipy.special import expit

from vacore.algorithms.answers import single
from vacore.algorithms.base import Entries
from vacore.algorithms.loglinear import LogLinear
from vacore.model import MISSING, YES
from vacore.objectives.base import Objective
from vacore.objectives.tabulation import GRID, Nodes, pull
from vacore.progress import Progress, part

_NODES = Nodes(20)
_DEATHS_AT_ONCE = 1024


class Viability(Objective):
    title = "Viability"
    measures = "How far the table is from the answers of the deaths that it gives to each cause."
    establishes = (
        "Zero at the true table if the algorithm is calibrated, which InterVA is not. It assumes "
        "nothing about blocks. Wrong tables can reach zero too, so a low value does not prove a "
        "table right. Practical."
    )
    min_blocks = 0

    @cached_property
    def _posterior(self) -> np.ndarray:
        return self.posterior()

    def _residual(self, weights: np.ndarray) -> np.ndarray:
        joint = self.sample.answers.yes.T @ (weights[:, None] * self._posterior)
        return self.q * self.sample.fractions - joint

    def relative(self, weights: np.ndarray) -> float:
        return float((self._residual(weights) ** 2).sum())

    def relative_in_parts(self) -> float:
        sample = self.sample
        joint = sum(sample.in_parts(lambda some: some.yes.T @ self.posterior(answers=some)))
        return float(((self.q * sample.fractions - joint / len(sample.answers)) ** 2).sum())

    def exact_gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        residual = self._residual(weights)
        slope = -2 * weights[:, None] * (self.sample.answers.yes @ residual)
        indirect = self.through_posterior(
            self._posterior, slope, np.ones(len(self.q), bool), entries
        )
        return (2 * residual * self.sample.fractions)[entries] + indirect

    def profile(self, progress: Progress) -> np.ndarray:
        algorithm, codes = self.sample.algorithm, self.sample.answers.codes
        assert isinstance(algorithm, LogLinear)
        s, r = self.q.shape
        residual = self._residual(self.sample.weights)
        if algorithm.counts_no:
            # Most answers are No. Move every death as a No would, then mend those that differ.
            everyone = np.broadcast_to(_NODES.at, (r, len(_NODES.at)))
            all_moved = self._joint_change(np.arange(len(codes)), everyone)
            progress = part(progress, 0.1, 1)
        profile = np.empty((s, r, len(GRID)))
        for k in range(s):
            progress(k / s, "Searching the entries")
            row = LogLinear(algorithm.weights[[k]], algorithm.counts_no)
            for_yes, for_no = row.log_factors(self.q[k, :, None], expit(_NODES.at))
            said_yes = np.flatnonzero(codes[:, k] == YES)
            if algorithm.counts_no:
                change = _NODES.weights(for_no).astype(np.float32) @ all_moved
                change += self._joint_change(said_yes, for_yes, undo=for_no)
                change -= self._joint_change(np.flatnonzero(codes[:, k] == MISSING), for_no)
            else:
                change = self._joint_change(said_yes, for_yes)
            profile[k] = self._along_grid(k, residual, change.astype(float))
        return profile

    def _joint_change(
        self, deaths: np.ndarray, log_factors: np.ndarray, undo: np.ndarray | None = None
    ) -> np.ndarray:
        """(r, nodes, r * s): how V'Y moves as each cause's odds are multiplied in these deaths."""
        s, r = self.q.shape
        change = np.zeros((r, len(_NODES.at), r, s), dtype=np.float32)
        for start in range(0, len(deaths), _DEATHS_AT_ONCE):
            rows = deaths[start : start + _DEATHS_AT_ONCE]
            posterior = self._posterior[rows]
            c = pull(posterior[:, :, None], log_factors)
            if undo is not None:
                c -= pull(posterior[:, :, None], undo)
            c *= self.sample.weights[rows, None, None]
            # What cause j gains, the others lose. Summed apart, as 1 - V is imprecise near 1.
            gained = single(c * (1 - posterior)[:, :, None]).reshape(len(rows), -1)
            yes = self.sample.answers.yes[rows].astype(np.float32)
            joint = (single(posterior)[:, :, None] * yes[:, None, :]).reshape(len(rows), -1)
            moved = -(single(c).reshape(len(rows), -1).T @ joint).reshape(change.shape)
            moved[np.arange(r), :, np.arange(r)] = (gained.T @ yes).reshape(r, -1, s)
            change += moved
        return change.reshape(r, len(_NODES.at), -1)

    def _along_grid(self, k: int, residual: np.ndarray, change: np.ndarray) -> np.ndarray:
        """(r, len(GRID)): expand |residual + own step - change|^2 around the present value."""
        s, r = self.q.shape
        causes, spread = np.arange(r), _NODES.onto_grid
        step = (GRID - self.q[k, :, None]) * self.sample.fractions[:, None]
        own = change[causes, :, causes * s + k] @ spread.T
        square = ((spread @ (change @ change.transpose(0, 2, 1))) * spread).sum(axis=2)
        cross = change @ residual.T.ravel() @ spread.T
        return square - 2 * cross + step * (step + 2 * residual[k, :, None] - 2 * own)
