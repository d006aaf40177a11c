"""From each death's shares of the causes to the cause fractions of groups of deaths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.constants import Constants
from vacore.mortality.methods import Method
from vacore.study.groups import crossed, defining_questions
from vacore.study.study import Study

_STEPS = 30  # of the refit, by which it has converged


@dataclass(frozen=True, eq=False)
class Tally:
    """One method's figures by group, with stillbirths apart."""

    deaths: np.ndarray  # (groups,) not weighted
    stillbirths: np.ndarray  # (groups,)
    effective_deaths: np.ndarray  # (groups,)
    fractions: np.ndarray  # (groups, all causes) of the deaths

    @classmethod
    def of(cls, method: Method, weights: np.ndarray, groups: pd.Categorical) -> "Tally":
        weights = weights * method.counted
        parts = np.column_stack([1 - method.stillborn, method.stillborn])
        deaths, stillborn = totals(parts, (weights > 0).astype(float), groups).T
        live = totals(parts, weights, groups)[:, :1]
        effective = effective_deaths(weights, groups) * deaths / (deaths + stillborn).clip(1e-9)
        sums = totals(method.shares, weights, groups)
        return cls(deaths, stillborn, effective, sums / live.clip(1e-30))


def members_of(codes: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each of the (n,) codes that occurs, with its positions."""
    yield from pd.Series(codes).groupby(codes).indices.items()


def totals(values: np.ndarray, weights: np.ndarray, groups: pd.Categorical) -> np.ndarray:
    """(groups, columns) weighted sums of (n, columns) values."""
    found = np.zeros((len(groups.categories), values.shape[1]))
    for code, inside in members_of(groups.codes):
        found[code] = np.einsum("n,nc->c", weights[inside], values[inside], dtype=float)
    return found


def effective_deaths(weights: np.ndarray, groups: pd.Categorical) -> np.ndarray:
    """(groups,) the size of an unweighted sample that is as precise, by Kish's formula."""
    sums, squares = (np.bincount(groups.codes, weights**p, len(groups.categories)) for p in (1, 2))
    return sums**2 / np.maximum(squares, 1e-300)


def own_shares(
    study: Study, shares: np.ndarray, weights: np.ndarray, by: Sequence[str]
) -> np.ndarray:
    """The review's (n, causes) shares, under each group's own cause fractions.

    The score has already taken age and sex into account, so only other groups are refitted.
    """
    others = [name for name in by if not defining_questions(study.probbase, name)]
    if not others:
        return shares
    groups = crossed(study.probbase, study.interviews, others)[0].codes[study.cohort.used]
    return refitted(shares, weights, study.bands, groups, study.constants)


def refitted(
    shares: np.ndarray, weights: np.ndarray, bands: np.ndarray, groups: np.ndarray, c: Constants
) -> np.ndarray:
    """(n, causes). A group is compared with all the deaths of the same age band."""
    found, scaled = shares.copy(), (weights / weights.max()).astype(shares.dtype)
    for _, band in members_of(np.where(weights > 0, bands, -1)):
        if not scaled[band].any():
            continue
        overall = scaled[band] @ shares[band] / scaled[band].sum() + 1e-12
        for _, inside in members_of(groups[band]):
            theirs, weight = shares[rows := band[inside]], scaled[rows] / scaled[rows].sum()
            ratio = np.ones_like(overall)
            for _ in range(_STEPS):
                mean = ratio * ((weight / (theirs @ ratio)) @ theirs)
                ratio = (mean / overall + c.group_pull) / (1 + c.group_pull)
            found[rows] = theirs * ratio / (theirs @ ratio)[:, None]
    return found
