"""The sites' counts for each entry, pooled with a random-effects estimate."""

from dataclasses import dataclass

import numpy as np

from vacore.constants import Constants
from vacore.model import clamp
from vacore.pooling.lining_up import Sites

_YES_STEP = 3  # to which projects of format 4 rounded their counts


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays are (s, r). Errors are of angles."""

    rate: np.ndarray
    level: np.ndarray
    if_right: np.ndarray
    usual: np.ndarray
    error: np.ndarray
    own_errors: np.ndarray  # (sites, s, r); infinite where a site cannot judge
    own_z: np.ndarray  # (sites, s, r)
    z: np.ndarray  # standard errors from the level

    @classmethod
    def of(cls, sites: Sites) -> "Estimate":
        """Departures are linear in the counts, since the angle of a small count is biased."""

        def mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return (values * weights).sum(axis=0) / (weights.sum(axis=0) + 1e-300)

        middle = clamp(mean((sites.rate + sites.level) / 2, sites.answered))
        spread = middle * (1 - middle)
        # The rounding of a saved count adds this much to its variance, or less for a rare answer.
        rounding = np.minimum(_YES_STEP**2 / 6, (_YES_STEP - 1) * sites.answered * spread)
        with np.errstate(divide="ignore", invalid="ignore"):
            sampling = 1 / sites.effective + sites.is_rounded * rounding / (
                sites.answered**2 * spread
            )
        # No site's review is exactly right, so none is worth more than so many deaths.
        variances = (
            np.where(sites.answered > 0, sampling + 1 / Constants.near_most_deaths, np.inf) / 4
        )
        departures = (sites.rate - sites.level) / (2 * np.sqrt(spread))
        weights = 1 / (variances + between_sites(departures, variances))
        error = (weights.sum(axis=0) + 1e-12) ** -0.5
        means = (mean(v, weights) for v in (sites.rate, sites.level, sites.if_right, sites.usual))
        rate, level, if_right, usual = means
        own_errors, z = np.sqrt(variances), mean(departures / error, weights)
        return cls(rate, level, if_right, usual, error, own_errors, departures / own_errors, z)


def between_sites(departures: np.ndarray, variances: np.ndarray) -> float:
    """DerSimonian and Laird's variance, for the whole table. Few sites say little of one entry."""
    weights = 1 / variances
    total = weights.sum(axis=0) + 1e-12
    fixed = (weights * departures).sum(axis=0) / total
    freedom = np.maximum((weights > 0).sum(axis=0) - 1, 0)
    excess = (weights * (departures - fixed) ** 2).sum(axis=0) - freedom
    scale = total - (weights**2).sum(axis=0) / total + 1e-9
    return max(excess.sum() / scale.sum(), 0)
