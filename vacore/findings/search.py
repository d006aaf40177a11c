"""The paper's per-entry search: minimise an objective over each entry alone."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vacore.algorithms.loglinear import LogLinear
from vacore.objectives import Objective
from vacore.objectives.tabulation import GRID
from vacore.progress import Progress, silent

_ON_CURVE = slice(None, None, 6)
CURVE_GRID = GRID[_ON_CURVE]
_COARSE_GRID = GRID[::30]


@dataclass(frozen=True, eq=False)
class Search:
    best: np.ndarray  # (s, r)
    curves: np.ndarray  # (s, r, len(CURVE_GRID)): the objective less its present value


def search(
    objective: Objective, only: np.ndarray | None = None, progress: Progress = silent
) -> Search:
    """`only`, an (s, r) mask, spares the slow general path the entries that are not needed."""
    if isinstance(objective.sample.algorithm, LogLinear) or not objective.uses_algorithm:
        with suppress(NotImplementedError):
            profile = objective.profile(progress)
            return Search(_minimisers(profile, objective.q), profile[:, :, _ON_CURVE])
    return _one_by_one(
        objective, np.ones(objective.q.shape, bool) if only is None else only, progress
    )


def _minimisers(profile: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The lowest grid point, refined by the parabola through it and its neighbours."""
    lowest = profile.argmin(axis=2)
    around = lowest.clip(1, len(GRID) - 2)[:, :, None] + np.arange(-1, 2)
    x, y = GRID[around], np.take_along_axis(profile, around, axis=2)
    slopes = np.diff(y) / np.diff(x)
    bend = np.diff(slopes)[:, :, 0] / (x[:, :, 2] - x[:, :, 0])
    vertex = (x[:, :, 0] + x[:, :, 1] - slopes[:, :, 0] / np.where(bend > 0, bend, np.inf)) / 2
    best = np.where(bend > 0, vertex.clip(x[:, :, 0], x[:, :, 2]), GRID[lowest])
    return np.where(np.ptp(profile, axis=2) > 0, best, q)


def _one_by_one(objective: Objective, only: np.ndarray, progress: Progress) -> Search:
    """For any algorithm and objective, at about twenty evaluations an entry."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import minimize_scalar

    weights = objective.sample.weights
    present = objective.relative(weights)
    best, curves = objective.q.copy(), np.zeros((*only.shape, len(CURVE_GRID)))

    def change(value: float, k: int, j: int) -> float:
        return objective.moved(k, j, value).relative(weights) - present

    entries = np.argwhere(only)
    for done, (k, j) in enumerate(entries):
        progress(done / len(entries), f"Searching entry {done + 1:,} of {len(entries):,}")
        scan = np.array([change(value, k, j) for value in _COARSE_GRID])
        curves[k, j] = PchipInterpolator(_COARSE_GRID, scan)(CURVE_GRID)
        if np.ptp(scan) > 0:
            at = int(scan.argmin())
            bounds = _COARSE_GRID[max(at - 1, 0)], _COARSE_GRID[min(at + 1, len(scan) - 1)]
            found = minimize_scalar(change, bounds=bounds, args=(k, j), options={"xatol": 1e-4})
            best[k, j] = found.x if found.fun < scan[at] else _COARSE_GRID[at]
    return Search(best, curves)
