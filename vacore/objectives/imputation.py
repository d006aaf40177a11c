"""Imputation error: how well the answers outside a block predict those inside it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy.special import expit

from vacore.algorithms.base import Entries
from vacore.algorithms.loglinear import LogLinear
from vacore.model import MISSING
from vacore.objectives.base import Objective
from vacore.objectives.tabulation import NODES, along_grid, pull
from vacore.progress import Progress
from vacore.threads import in_threads

_RUN = 64  # factors of at least 0.001 whose product cannot underflow
_DEATHS_AT_ONCE = 16 * _RUN  # so that a block's work stays in the processor's cache


@dataclass(frozen=True, eq=False)
class _Task:
    """Predicting one block of m questions from some of the others."""

    target: np.ndarray  # (s,) masks
    source: np.ndarray
    scale: float
    yes: np.ndarray  # (m, n)
    posterior: np.ndarray  # (n, r)
    chance: np.ndarray  # (m, n) predicted probability of what was observed, yes or not

    @cached_property
    def slope(self) -> np.ndarray:
        """(m, n) derivative of log `chance` by the predicted probability of yes."""
        return (2 * self.yes - 1) / self.chance


class Imputation(Objective):
    title = "Imputation error"
    measures = "How badly the other blocks' answers predict each block's."
    establishes = (
        "Lowest at the true table if the blocks are independent given the cause, and the "
        "algorithm is calibrated. InterVA is not, so under it a wrong table can win. With three "
        "large blocks it also rules other tables out, in a weak sense. Practical."
    )

    def _plan(self) -> list[tuple[int, np.ndarray, float]]:
        """The block to predict, the questions to predict it from, and its losses' weight."""
        return [(block, ~mask, 1 / len(mask)) for block, mask in enumerate(self.sample.masks)]

    @cached_property
    def _tasks(self) -> list[_Task]:
        tasks = []
        for block, source, scale in self._plan():
            target, yes = self.sample.masks[block], self.sample.yes_by_block[block].T
            posterior = self.posterior(source)
            chance = np.abs(self.q[target] @ posterior.T + (yes - 1))
            tasks.append(_Task(target, source, scale, yes, posterior, chance))
        return tasks

    def _sum_losses(self, chances: Iterable[np.ndarray]) -> np.ndarray:
        """(n,) from an (m, n) array for each task."""
        pairs = zip(self._tasks, chances, strict=True)
        parts = (task.scale * _log_product(chance) for task, chance in pairs)
        return -sum(parts, np.zeros(len(self.sample.answers)))

    @cached_property
    def _losses(self) -> np.ndarray:
        return self._sum_losses(task.chance for task in self._tasks)

    def answered_losses(self) -> np.ndarray:
        """(n,) each death's loss, leaving out the questions that it did not answer."""
        answered = self.sample.answers.codes.T != MISSING
        return self._sum_losses(task.chance ** answered[task.target] for task in self._tasks)

    def relative(self, weights: np.ndarray) -> float:
        return float(weights @ self._losses)

    def exact_gradient(self, weights: np.ndarray, entries: Entries) -> np.ndarray:
        direct, indirect = np.zeros(self.q.shape), np.zeros(len(entries[0]))
        for task in self._tasks:
            share = -task.scale * weights[:, None]
            direct[task.target] += task.slope @ (share * task.posterior)
            by_posterior = share * (task.slope.T @ self.q[task.target])
            indirect += self.through_posterior(task.posterior, by_posterior, task.source, entries)
        return direct[entries] + indirect

    def profile(self, progress: Progress) -> np.ndarray:
        if self.sample.shares is not None:
            raise NotImplementedError  # multiplying the deaths' factors needs equal weights
        _ = [task.slope for task in self._tasks], self.sample.answers.no  # before the threads
        columns = []
        for column in in_threads(self._profile_of_cause, range(self.q.shape[1])):
            columns.append(column)
            progress(len(columns) / self.q.shape[1], "Searching the entries")
        return np.stack(columns, axis=1)

    def _profile_of_cause(self, j: int) -> np.ndarray:
        answers, algorithm = self.sample.answers, self.sample.algorithm
        assert isinstance(algorithm, LogLinear)
        own, yes, no = np.zeros((3, len(self.q), len(NODES.at)))
        for task in self._tasks:
            as_source, as_target = _tabulate(task, j, self.q[task.target, j])
            own[task.target] += as_target
            yes[task.source] += (as_source @ answers.yes).T[task.source]
            if algorithm.counts_no:
                no[task.source] += (as_source @ answers.no).T[task.source]
        change = own @ NODES.onto_grid.T + along_grid(algorithm, self.q[:, j], yes, no)
        return change / len(answers)


class PairwiseImputation(Imputation):
    title = "Pairwise-block imputation error"
    measures = "The same, from one other block at a time."
    establishes = (
        "This is the form "
        "for which the paper proves that only the true table is lowest, under a calibrated "
        "algorithm."
    )

    def _plan(self) -> list[tuple[int, np.ndarray, float]]:
        masks = self.sample.masks
        pairs = permutations(range(len(masks)), 2)
        return [(a, masks[b], 1 / (masks[a].sum() + masks[b].sum())) for a, b in pairs]


def _tabulate(task: _Task, j: int, entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Changes in one block's loss, for cause j with its (m,) entries in that block.

    (nodes, n): per death, as the cause's odds are multiplied by a factor.
    (m, nodes): per question, as its own entry moves.
    """
    m, n = task.chance.shape
    as_source, as_target = np.empty((len(NODES.at), n)), np.zeros((m, len(NODES.at)))
    steps = expit(NODES.at)[:, None] - entries
    for start in range(0, n, _DEATHS_AT_ONCE):
        rows = slice(start, start + _DEATHS_AT_ONCE)
        share, slope = task.posterior[rows, j], task.slope[:, rows]
        # Each answer's chance is multiplied by 1 + pull * gap, or by 1 + step * lever.
        gap = (entries[:, None] + (task.yes[:, rows] - 1)) * slope - 1
        lever = np.ascontiguousarray((slope * share).T)
        for node, c in enumerate(pull(share, NODES.at[:, None])):
            as_source[node, rows] = _log_product(_one_plus(gap, c))
            as_target[:, node] += _log_product(_one_plus(lever, steps[node]))
    return -task.scale * as_source, -task.scale * as_target


def _one_plus(matrix: np.ndarray, row: np.ndarray) -> np.ndarray:
    result = matrix * row
    result += 1
    return result


def _log_product(factors: np.ndarray) -> np.ndarray:
    """The sum of logs down each column. Multiplying first saves nearly all of the logarithms."""
    runs, rest = divmod(len(factors), _RUN)
    total = np.log(factors[len(factors) - rest :].prod(axis=0))
    if runs:
        products = factors[: runs * _RUN].reshape(_RUN, runs, -1).prod(axis=0)
        total += np.log(products).sum(axis=0)
    return total
