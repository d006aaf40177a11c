"""Viability: whether the table agrees with the answers of the deaths it assigns to each cause."""

from functools import cached_property, reduce
from operator import iadd

import numpy as np
from scipy.special import expit

from vacore.algorithms.answers import single
from vacore.algorithms.base import Entries
from vacore.algorithms.loglinear import LogLinear
from vacore.model import MISSING, YES
from vacore.objectives.base import Objective
from vacore.objectives.tabulation import GRID, REACH, Nodes
from vacore.progress import Progress, part
from vacore.threads import in_threads

_NODES, _LOGS = Nodes(20), Nodes(13, REACH / 2)
_LOGS_ONTO_GRID = _LOGS.weights(np.log(GRID) + REACH / 2)
_DEATHS_AT_ONCE = 2048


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

        def along_row(k: int) -> np.ndarray:
            row = LogLinear(algorithm.weights[[k]], algorithm.counts_no)
            said_yes = np.flatnonzero(codes[:, k] == YES)
            if not algorithm.counts_no:
                # The factor then has half the range of the logit, so fewer nodes serve.
                for_yes = row.log_factors(self.q[k, :, None], np.exp(_LOGS.at - REACH / 2))[0]
                change = self._joint_change(said_yes, for_yes)
                return self._along_grid(k, residual, change, _LOGS_ONTO_GRID)
            for_yes, for_no = row.log_factors(self.q[k, :, None], expit(_NODES.at))
            change = self._joint_change(said_yes, for_yes, undo=for_no)
            for j, weights in enumerate(_NODES.weights(for_no).astype(np.float32)):
                change[j] += weights @ all_moved[j]
            if len(unanswered := np.flatnonzero(codes[:, k] == MISSING)):
                change -= self._joint_change(unanswered, for_no)
            return self._along_grid(k, residual, change, _NODES.onto_grid)

        profile = np.empty((s, r, len(GRID)))
        for k, found in enumerate(in_threads(along_row, range(s))):
            progress(k / s, "Searching the entries")
            profile[k] = found
        return profile

    def _joint_change(
        self, deaths: np.ndarray, log_factors: np.ndarray, undo: np.ndarray | None = None
    ) -> np.ndarray:
        """(r, nodes, s * r): how Y'V moves as each cause's odds are multiplied in these deaths."""
        parts = np.array_split(deaths, 1 + len(deaths) // _DEATHS_AT_ONCE)
        return reduce(iadd, (self._change_in(rows, log_factors, undo) for rows in parts))

    def _change_in(
        self, rows: np.ndarray, log_factors: np.ndarray, undo: np.ndarray | None
    ) -> np.ndarray:
        (s, r), nodes = self.q.shape, log_factors.shape[1]
        own, rest = self._shares[:, rows]
        c = _pull(own, rest, log_factors)
        if undo is not None:
            c -= _pull(own, rest, undo)
        said_yes = np.ascontiguousarray(self.sample.answers.codes[rows].T == YES)
        weights = self.sample.weights[rows, None].astype(np.float32)
        # What cause j gains, the others lose.
        change, losses = np.empty((r * nodes, s, r), dtype=np.float32), -own * weights
        for k, some in enumerate(map(np.flatnonzero, said_yes)):  # few answers are yes
            np.matmul(c.take(some, axis=0).T, losses.take(some, axis=0), out=change[:, k])
        c *= (rest * weights).repeat(nodes, axis=1)
        gained = (c.T @ said_yes.T.astype(np.float32)).reshape(r, nodes, s)
        change.reshape(r, nodes, s, r)[np.arange(r), :, :, np.arange(r)] = gained
        return change.reshape(r, nodes, s * r)

    @cached_property
    def _shares(self) -> np.ndarray:
        """(2, n, r): V and 1 - V, rounded apart since the second is imprecise near 1."""
        both = np.array([self._posterior, 1 - self._posterior], dtype=np.float32)
        return both * (both > 1e-11)  # products of smaller ones would be slow denormals

    def _along_grid(
        self, k: int, residual: np.ndarray, change: np.ndarray, spread: np.ndarray
    ) -> np.ndarray:
        """(r, len(GRID)): expand |residual + own step - change|^2 around the present value."""
        r = self.q.shape[1]
        causes = np.arange(r)
        step = (GRID - self.q[k, :, None]) * self.sample.fractions[:, None]
        own = change[causes, :, k * r + causes] @ spread.T
        # In halves, since BLAS is slower at a thin matrix times its own transpose.
        gram = np.hstack([half @ change.mT for half in np.array_split(change, 2, axis=1)])
        square = ((spread @ gram) * spread).sum(axis=2)
        cross = change @ single(residual.ravel()) @ spread.T
        return square - 2 * cross + step * (step + 2 * residual[k, :, None] - 2 * own)


def _pull(own: np.ndarray, rest: np.ndarray, log_factors: np.ndarray) -> np.ndarray:
    """(n, r * nodes): `tabulation.pull` in single precision, from (n, r) V and 1 - V."""
    nodes, logs = log_factors.shape[1], log_factors.ravel()
    gain = own.repeat(nodes, axis=1)
    total = gain * np.exp(logs).astype(np.float32)
    total += rest.repeat(nodes, axis=1)
    gain *= np.expm1(logs).astype(np.float32)
    return np.divide(gain, total, out=gain)
