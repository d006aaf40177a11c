"""The review and the paper's methods, in process, at 5,000 x 133 x 32."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import vacore
from benchmarks import inputs
from benchmarks.measuring import Figure, process, seconds
from vacore.algorithms.answers import Answers
from vacore.algorithms.loglinear import interva, naive_bayes
from vacore.findings.search import search
from vacore.model import clamp
from vacore.objectives import OBJECTIVES, Sample

_THREE_WAY = """
import vacore
from benchmarks import inputs
world = inputs.world(353, 61)
interviews = vacore.simulate(world, 5000)
vacore.review(inputs.flawed(world), interviews, vacore.Settings(method="three-way"))
vacore.score(world.probbase, interviews)
"""


def plain_imputation(
    yes: np.ndarray, q: np.ndarray, fractions: np.ndarray, blocks: np.ndarray
) -> float:
    """One evaluation with InterVA, in the quickest plain numpy that we could write."""
    total = 0.0
    for block in np.unique(blocks):
        inside = blocks == block
        scores = yes[:, ~inside] @ np.log(q[~inside]) + np.log(fractions)
        posterior = np.exp(scores - scores.max(axis=1, keepdims=True))
        predicted = q[inside] @ (posterior / posterior.sum(axis=1, keepdims=True)).T
        total -= np.log(np.where(yes[:, inside].T == 1, predicted, 1 - predicted)).sum()
    return total / yes.size


def figures() -> Iterator[Figure]:
    world = inputs.world(133, 32)
    probbase, interviews = inputs.flawed(world), vacore.simulate(world, 5000)
    q, blocks = clamp(probbase.values), world.fine_blocks % 3
    given = vacore.Settings(fractions=vacore.CauseFractions(probbase.causes, world.fractions))
    yield Figure(
        "Default review", seconds(lambda: vacore.review(probbase, interviews), 5), "s", 0.5
    )
    yield Figure(
        "The same with given cause fractions",
        seconds(lambda: vacore.review(probbase, interviews, given), 5),
        "s",
        0.5,
    )

    def searching(objective: str, bayes: bool = False) -> float:
        model = (naive_bayes if bayes else interva)(len(q))
        return seconds(
            lambda: search(
                OBJECTIVES[objective](
                    Sample(Answers(interviews.answers), world.fractions, blocks, model), q
                )
            )
        )

    yes = np.asfortranarray(interviews.answers == 1, dtype=float)
    plain = seconds(lambda: plain_imputation(yes, q, world.fractions, blocks), 101)
    fast = searching("imputation")
    slow = ("ten plain evaluations of each entry", 10 * q.size * plain)
    yield Figure("Imputation search of all 4,256 entries, InterVA", fast, "s", 1 / 200, slow)
    yield Figure("Imputation search, naive Bayes", searching("imputation", bayes=True), "s", 10)
    yield Figure("Viability search, InterVA", searching("viability"), "s", 2)
    yield Figure("Viability search, naive Bayes", searching("viability", bayes=True), "s", 2)
    yield Figure("Two-way search", searching("two-way"), "s", 2)
    yield Figure("Three-way search", searching("three-way"), "s", 2)
    yield Figure("Coherence search, InterVA", searching("coherence"), "s")

    values = world.probbase.values.copy()
    values[*np.random.default_rng(2).permutation(np.argwhere(values > 0.05))[:20].T] = np.nan
    unknown, settings = probbase.with_values(values), replace(given, algorithm="interva")
    yield Figure(
        "Recovering 20 entries, with intervals",
        seconds(lambda: vacore.recover(unknown, interviews, settings, objective="imputation")),
        "s",
        3,
    )
    yield Figure(
        "Three-way agreement and search at 353 questions, whole process",
        process("-c", _THREE_WAY)[1],
        "GB",
        1,
    )
