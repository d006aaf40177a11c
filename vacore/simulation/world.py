"""The paper's model of interviews: a Gaussian copula per cause, in blocks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vacore import limits
from vacore.algorithms.answers import row_chunks
from vacore.algorithms.interva import to_substantive
from vacore.algorithms.oracle import Oracle
from vacore.errors import InputError, quote, some
from vacore.model import MISSING, Blocks, CauseFractions, Interviews, Probbase
from vacore.model.names import positions

TRUE_CAUSE = "true_cause"


@dataclass(frozen=True, eq=False)
class World:
    """Everything needed to simulate. Arrays follow the probbase's order."""

    probbase: Probbase
    fractions: np.ndarray  # (r,)
    fine_blocks: np.ndarray  # (s,)
    correlations: np.ndarray  # (g, s, s), of the latent normals
    groups: np.ndarray  # (r,) which of them each cause has

    @classmethod
    def independent(cls, probbase: Probbase) -> "World":
        """Equal cause fractions, and no dependence between answers beyond the cause."""
        s, r = probbase.values.shape
        return cls(
            probbase, np.full(r, 1 / r), np.arange(s), np.eye(s)[None], np.zeros(r, dtype=int)
        )

    def using(
        self,
        fractions: CauseFractions | None = None,
        fine_blocks: Blocks | None = None,
        correlations: Mapping[str, pd.DataFrame] | None = None,
        cause_groups: Mapping[str, str] | None = None,
    ) -> "World":
        """A copy with the parameters given. Several correlation matrices need `cause_groups`."""
        world, probbase = self, self.probbase
        if fractions:
            world = replace(world, fractions=fractions.aligned(probbase))
        if fine_blocks:
            world = replace(world, fine_blocks=fine_blocks.aligned(probbase.questions))
        if correlations:
            matrices = np.array(
                [_aligned(name, matrix, probbase) for name, matrix in correlations.items()]
            )
            groups = group_numbers(probbase, cause_groups, list(correlations))
            world = replace(world, correlations=matrices, groups=groups)
        return world

    def oracle(self) -> Oracle:
        return Oracle(self.fine_blocks, self.correlations, self.groups)


def group_numbers(
    probbase: Probbase, cause_groups: Mapping[str, str] | None, names: list[str]
) -> np.ndarray:
    """(r,) the position in `names` of each cause's group."""
    if cause_groups is None and len(names) == 1:
        return np.zeros(len(probbase.causes), dtype=int)
    cause_groups = cause_groups or {}
    groups = np.full(len(probbase.causes) + 1, -1)  # the last place takes unknown causes
    groups[probbase.find_causes(list(cause_groups))] = positions(cause_groups.values(), names)
    if (absent := groups[:-1] < 0).any():
        raise InputError(
            f"Cause groups: put {some(np.array(probbase.causes)[absent])} in one of {some(names)}."
        )
    return groups[:-1]


def _aligned(name: str, matrix: pd.DataFrame, probbase: Probbase) -> np.ndarray:
    rows, columns = (positions(probbase.questions, list(axis)) for axis in matrix.axes)
    values = matrix.to_numpy()[np.ix_(rows, columns)]
    if min(rows.min(), columns.min()) < 0 or not np.allclose(values, values.T, atol=1e-3):
        raise InputError(
            f"Correlations {quote(name)}: give a symmetric table of all the questions."
        )
    if np.linalg.eigvalsh(values).min() <= 0 or not np.allclose(values.diagonal(), 1):
        raise InputError(
            f"Correlations {quote(name)}: give a positive definite matrix with 1 on its diagonal."
        )
    return values


def simulate(
    world: World, deaths: int, *, seed: int = 0, independent_blocks: bool = True, missing: float = 0
) -> Interviews:
    """Draw interviews; `missing` is the share of answers lost at random.

    The extra column `true_cause` holds each death's cause.
    """
    if deaths < 1 or not 0 <= missing < 1:
        raise InputError("Simulate at least one death, with a missing share from 0 to under 1.")
    limits.check("The simulation", deaths, limits.DEATHS, "deaths")
    probbase, rng = world.probbase, np.random.default_rng(seed)
    probbase.require_complete()
    linked = (world.fine_blocks[:, None] == world.fine_blocks) | (not independent_blocks)
    roots = np.linalg.cholesky(world.correlations * linked)
    thresholds = ndtri(probbase.values.T)
    causes = rng.choice(len(world.fractions), deaths, p=world.fractions)
    answers = np.empty((deaths, len(probbase.questions)), dtype=np.int8, order="F")
    for rows in row_chunks(deaths):
        latent = rng.standard_normal(answers[rows].shape)
        for group, root in enumerate(roots):
            members = world.groups[causes[rows]] == group
            latent[members] = latent[members] @ root.T
        # The paper writes >, which would give a yes rate of 1 - q.
        answers[rows] = np.where(
            rng.random(latent.shape) < missing, MISSING, latent < thresholds[causes[rows]]
        )
    to_substantive(probbase, answers)  # its own inverse: back to literal answers
    extras = pd.DataFrame({TRUE_CAUSE: pd.Categorical.from_codes(causes, probbase.causes)})
    ids = "d" + pd.RangeIndex(1, deaths + 1).astype(str)
    return Interviews(probbase.questions, answers, ids, extras, "simulated interviews")
