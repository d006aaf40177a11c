"""The paper's oracle: a Gaussian copula on each fine block."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr, ndtri

from vacore.algorithms.answers import Answers, distinct_rows
from vacore.algorithms.base import Entries, LikelihoodAlgorithm
from vacore.model import MISSING, NO, YES

_TINY = 1e-300


class AnswerStrings:
    """The distinct answer strings of one block, with their probabilities under a copula.

    Each probability is a normal orthant, integrated one question at a time on fixed
    quasi-random points (the GHK method), so it is smooth in the table. Strings that start alike
    share that work.
    """

    def __init__(self, codes: np.ndarray, points: int) -> None:
        from scipy.stats import qmc

        first, self.of_death = distinct_rows(codes)
        strings = codes[first]
        size = codes.shape[1]
        # Centred in their cells, so that none is 0.
        sobol = qmc.Sobol(size, scramble=False).random(points if size > 1 else 1)
        self.uniforms = sobol.T + 0.5 / len(sobol)
        self.steps = []  # per question: the shorter prefix that each prefix extends, and by what
        prefix = np.zeros(len(strings), dtype=int)
        for answer in strings.T:
            extended, prefix = np.unique(prefix * 3 + answer + 1, return_inverse=True)
            self.steps.append((extended // 3, extended[:, None] % 3 - 1))
        self.of_death = prefix[self.of_death]
        self.known: dict[bytes, np.ndarray] = {}

    def log_probability(self, q: np.ndarray, root: np.ndarray) -> np.ndarray:
        """(n,) for the block's (d,) entries and the Cholesky root of its correlation."""
        name = q.tobytes() + root.tobytes()
        result = self.known.pop(name, None)
        self.known[name] = self._integrate(q, root)[0] if result is None else result
        if len(self.known) > 1000:  # searches try many values once; drop the least recently used
            del self.known[next(iter(self.known))]
        return self.known[name][self.of_death]

    def slope(self, q: np.ndarray, root: np.ndarray, question: int) -> np.ndarray:
        """(n,) derivative of the log probability by one entry."""
        return self._integrate(q, root, question)[1][self.of_death]

    def _integrate(
        self, q: np.ndarray, root: np.ndarray, by: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Log probabilities and, carried forward beside them as `d_`, their derivatives."""
        points = self.uniforms.shape[1]
        room = np.broadcast_to(ndtri(q)[:, None, None], (len(q), 1, points))
        d_room = np.zeros(room.shape)
        if by is not None:
            d_room[by] = 1 / _density(room[by])
        mass, d_log_mass = np.ones((1, points)), np.zeros((1, points))
        for k, (parent, answer) in enumerate(self.steps):
            sign = np.where(answer == NO, -1.0, 1.0) / root[k, k]
            limit = sign * room[0, parent]
            share = np.where(answer == MISSING, 1, np.maximum(ndtr(limit), _TINY))
            draw = ndtri(share * self.uniforms[k])
            effect = (root[k + 1 :, k] * root[k, k])[:, None, None] * sign
            room, mass = room[1:, parent] - effect * draw, mass[parent] * share
            d_log_mass = d_log_mass[parent] if by is not None else d_log_mass
            if by is not None:
                d_share = np.isin(answer, (YES, NO)) * _density(limit) * sign * d_room[0, parent]
                d_room = d_room[1:, parent] - effect * (d_share * self.uniforms[k] / _density(draw))
                d_log_mass += d_share / share
        total = mass.mean(axis=1) + _TINY
        return np.log(total), (mass * d_log_mass).mean(axis=1) / total


def _density(z: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi) + _TINY


class Oracle(LikelihoodAlgorithm):
    """`blocks` is (s,); cause j has the (s, s) correlation matrix `correlations[groups[j]]`."""

    def __init__(
        self, blocks: np.ndarray, correlations: np.ndarray, groups: np.ndarray, points: int = 64
    ) -> None:
        self.blocks, self.correlations, self.groups = blocks, correlations, groups
        self.points = points
        self._strings: WeakKeyDictionary[Answers, dict[bytes, AnswerStrings]] = WeakKeyDictionary()
        self._roots: dict[bytes, np.ndarray] = {}

    def _parts(
        self, answers: Answers, keep: np.ndarray
    ) -> Iterator[tuple[np.ndarray, AnswerStrings, np.ndarray]]:
        """Per block: its kept questions, their answer strings, and a root per cause group."""
        strings = self._strings.setdefault(answers, {})
        for block in np.unique(self.blocks[keep]):
            rows = np.flatnonzero(keep & (self.blocks == block))
            if (name := rows.tobytes()) not in strings:
                strings[name] = AnswerStrings(answers.codes[:, rows], self.points)
                self._roots[name] = np.linalg.cholesky(self.correlations[:, rows[:, None], rows])
            yield rows, strings[name], self._roots[name]

    def log_scores(self, answers: Answers, q: np.ndarray, keep: np.ndarray) -> np.ndarray:
        scores = np.zeros((q.shape[1], len(answers)))
        for rows, strings, roots in self._parts(answers, keep):
            for j, group in enumerate(self.groups):
                scores[j] += strings.log_probability(q[rows, j], roots[group])
        return scores.T

    def pull_back(
        self, answers: Answers, q: np.ndarray, keep: np.ndarray, slope: np.ndarray, entries: Entries
    ) -> np.ndarray:
        gradient = np.zeros(len(entries[0]))
        for rows, strings, roots in self._parts(answers, keep):
            for i in np.flatnonzero(np.isin(entries[0], rows)):
                within, j = int(np.searchsorted(rows, entries[0][i])), entries[1][i]
                gradient[i] = slope[:, j] @ strings.slope(q[rows, j], roots[self.groups[j]], within)
        return gradient
