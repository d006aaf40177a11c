"""A simulation's parameters, learned from real interviews as the paper does."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import nnls

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import to_substantive
from vacore.algorithms.registry import positive_definite
from vacore.attribution.dependence import fine_blocks
from vacore.model import FLOOR, Interviews, Probbase, clamp
from vacore.model.matching import literal_answers
from vacore.model.names import positions
from vacore.simulation.world import World, group_numbers
from vacore.study.groups import group_of

_FEWEST_FOR_A_GROUP = 30


def learn_world(
    probbase: Probbase,
    interviews: Interviews,
    group_column: str | None = None,
    cause_groups: Mapping[str, str] | None = None,
) -> World:
    """Fractions from the yes rates, and blocks and correlations from the answers.

    With `group_column`, an extra column of coarse causes, and `cause_groups`, which puts each
    cause in one of them, each group has its own correlations. Otherwise all share one matrix.
    """
    probbase.require_complete()
    answers = to_substantive(probbase, literal_answers(probbase, interviews))
    pooled = _correlation(answers)
    correlations, groups = [pooled], np.zeros(len(probbase.causes), dtype=int)
    if group_column:
        names = sorted(set((cause_groups or {}).values()))
        groups = group_numbers(probbase, cause_groups or {}, names)
        labels = group_of(probbase, interviews, group_column)
        of_death = positions(labels.categories, names)[labels.codes]
        members = [of_death == group for group in range(len(names))]
        correlations = [
            _correlation(answers.of_deaths(m)) if m.sum() >= _FEWEST_FOR_A_GROUP else pooled
            for m in members
        ]
    fractions = _fit_yes_rates(clamp(probbase.values), answers)
    return World(
        probbase, fractions, fine_blocks(pooled), positive_definite(np.array(correlations)), groups
    )


def _fit_yes_rates(q: np.ndarray, answers: Answers) -> np.ndarray:
    """Least squares on the simplex, over the questions that were asked."""

    yes, no = answers.totals
    asked, heavy = yes + no > 0, 1e3  # a heavy extra equation makes the fractions sum to 1
    system = np.vstack([q[asked], np.full(q.shape[1], heavy)])
    fractions = np.maximum(nnls(system, np.append(yes[asked] / len(answers), heavy))[0], FLOOR)
    return fractions / fractions.sum()


def _correlation(answers: Answers) -> np.ndarray:
    rates = answers.totals[0] / len(answers)
    covariance = sum((chunk.yes - rates).T @ (chunk.yes - rates) for _, chunk in answers.chunks())
    spread = np.sqrt(np.diagonal(covariance)) + 1e-12
    correlation = covariance / np.outer(spread, spread)
    np.fill_diagonal(correlation, 1)
    return correlation
