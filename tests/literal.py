"""The paper's formulas as slow loops, sharing no code with the product."""

from collections import Counter
from itertools import permutations, product
from math import log, prod

import numpy as np


def posterior(answers, q, pi, questions, counts_no):
    scores = [
        pi[j]
        * prod(q[k, j] for k in questions if answers[k] == 1)
        * prod(1 - q[k, j] for k in questions if answers[k] == 0 and counts_no)
        for j in range(len(pi))
    ]
    return [score / sum(scores) for score in scores]


def _members(blocks):
    return [[k for k, b in enumerate(blocks) if b == block] for block in sorted(set(blocks))]


def viability(deaths, q, pi, blocks, counts_no):
    v = [posterior(death, q, pi, range(len(q)), counts_no) for death in deaths]
    return sum(
        (q[k, j] * pi[j] - sum(v[i][j] for i, d in enumerate(deaths) if d[k] == 1) / len(deaths))
        ** 2
        for k, j in np.ndindex(q.shape)
    )


def _loss(deaths, q, pi, targets, sources, counts_no):
    total = 0
    for death in deaths:
        v = posterior(death, q, pi, sources, counts_no)
        for k in targets:
            predicted = sum(v[j] * q[k, j] for j in range(len(pi)))
            total -= log(predicted if death[k] == 1 else 1 - predicted)
    return total / len(deaths)


def imputation(deaths, q, pi, blocks, counts_no):
    return sum(
        _loss(deaths, q, pi, own, [k for k in range(len(q)) if k not in own], counts_no)
        for own in _members(blocks)
    ) / len(q)


def pairwise_imputation(deaths, q, pi, blocks, counts_no):
    pairs = permutations(_members(blocks), 2)
    return sum(_loss(deaths, q, pi, a, b, counts_no) / (len(a) + len(b)) for a, b in pairs)


def coherence(deaths, q, pi, blocks, counts_no):
    members, n = _members(blocks), len(deaths)
    whole = Counter(map(tuple, deaths))
    parts = [Counter(tuple(death[k] for k in own) for death in deaths) for own in members]
    total = 0
    for string in product((-1, 0, 1), repeat=len(q)):
        model = [p ** (1 - len(members)) for p in pi]
        for own, seen in zip(members, parts, strict=True):
            share = seen[tuple(string[k] for k in own)] / n
            v = posterior(string, q, pi, own, counts_no)
            model = [m * vj * share for m, vj in zip(model, v, strict=True)]
        total += (whole[string] / n - sum(model)) ** 2
    return total


def _agreement(order):
    def objective(deaths, q, pi, blocks, counts_no):
        total = 0
        for chosen in permutations(range(len(q)), order):
            if len({blocks[k] for k in chosen}) == order:
                seen = sum(all(death[k] == 1 for k in chosen) for death in deaths) / len(deaths)
                total += (
                    seen - sum(p * prod(q[k, j] for k in chosen) for j, p in enumerate(pi))
                ) ** 2
        return total

    return objective


OBJECTIVES = {
    "viability": viability,
    "imputation": imputation,
    "coherence": coherence,
    "two-way": _agreement(2),
    "three-way": _agreement(3),
    "pairwise-imputation": pairwise_imputation,
}


def as_printed(posterior):
    """What InterVA's summary keeps of one death's posterior."""
    kept, order = np.zeros(len(posterior)), np.argsort(posterior)[::-1]
    if posterior[order[0]] >= 0.4 - 1e-12:
        for j in order[:3]:
            if posterior[j] >= posterior[order[0]] / 2 - 1e-12:  # a tie counts
                kept[j] = posterior[j]
    return kept
