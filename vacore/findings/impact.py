"""Impact: how many deaths would move between causes if one entry, or one row, were changed."""

from functools import reduce
from itertools import product
from operator import add

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.loglinear import LogLinear, naive_bayes
from vacore.model import NO, YES
from vacore.objectives import Sample
from vacore.objectives.tabulation import Nodes


def impact(sample: Sample, q: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """(s, r), to within a few percent.

    A death moves by V (1-V) |t-1| / (1 + V (t-1)) when a cause's odds are multiplied by t.
    Algorithms that are not log-linear take their own V with the t of naive Bayes.
    """
    s, r = q.shape
    factors = _log_factors(sample, q, moved)
    reaches = {code: np.abs(factor).max() for code, factor in factors.items() if factor.any()}
    nodes = {code: Nodes(3 + int(0.8 * reach), reach) for code, reach in reaches.items()}
    if not nodes:
        return np.zeros(q.shape)

    def tabulate(answers: Answers) -> np.ndarray:
        """(s, all the nodes * r): the sum over deaths of the move divided by |t-1|."""
        v = sample.algorithm.posterior(answers, q, sample.fractions)[:, None, :] + 1e-20
        share, spread = np.array([v, v * np.abs(1 - v)], dtype=np.float32)
        sums = []
        for code, at in nodes.items():
            table = spread / (1 + share * np.expm1(at.at, dtype=np.float32)[:, None])
            given = np.array(code == answers.codes.T, dtype=np.float32)
            sums.append(given @ table.reshape(len(v), -1))
        return np.hstack(sums, dtype=float)

    # The sums are close to a power of t, so their logs interpolate well.
    logs = np.log(reduce(add, sample.in_parts(tabulate)).reshape(s, -1, r) + 1e-30)
    total = np.zeros(q.shape)
    for code, at in nodes.items():
        own, logs = np.split(logs, [len(at.at)], axis=1)
        between = np.einsum("kgj,kjg->kj", own, at.weights(factors[code]))
        total += np.abs(np.expm1(factors[code])) * np.exp(between)
    return total


def row_impact(sample: Sample, q: np.ndarray, moved: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """(s,) for each of `rows` changed as a whole. That is less than the sum of its entries' own:
    a row that rises alike for every cause moves no death.
    """
    factors = _log_factors(sample, q, moved)

    def tabulate(answers: Answers) -> np.ndarray:
        v, total = sample.algorithm.posterior(answers, q, sample.fractions), np.zeros(len(q))
        for k, (code, factor) in product(rows, factors.items()):
            if factor[k].any():
                old = v[answers.codes[:, k] == code]
                new = old * np.exp(factor[k])
                total[k] += np.abs(new / new.sum(axis=1, keepdims=True) - old).sum() / 2
        return total

    return reduce(add, sample.in_parts(tabulate)) if len(rows) else np.zeros(len(q))


def _log_factors(sample: Sample, q: np.ndarray, moved: np.ndarray) -> dict[int, np.ndarray]:
    model = sample.algorithm if isinstance(sample.algorithm, LogLinear) else naive_bayes(len(q))
    return dict(zip((YES, NO), model.log_factors(q, moved), strict=True))
