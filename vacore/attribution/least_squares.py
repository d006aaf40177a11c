"""Least squares for fractions."""

import numpy as np


def on_simplex(system: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The (r,) fractions x that bring `system @ x` closest to `target`.

    The system must have full column rank. This is block principal pivoting, in place of scipy's
    `nnls`, whose import alone would be a tenth of a large review's time.
    """
    gram, pull, r = system.T @ system, system.T @ target, system.shape[1]
    free = np.ones(r, dtype=bool)
    for step in range(50 * r):
        towards, level = np.linalg.solve(
            gram[np.ix_(free, free)], np.column_stack([pull[free], np.ones(free.sum())])
        ).T
        price = (towards.sum() - 1) / level.sum()
        x = np.zeros(r)
        x[free] = towards - price * level
        wrong = np.where(free, x < 0, gram @ x - pull + price < -1e-9 * np.abs(pull).max())
        if not wrong.any():
            break
        if step > 10:  # swapping all at once can cycle; one at a time cannot
            wrong[: np.flatnonzero(wrong)[-1]] = False
        free ^= wrong
    return x.clip(0) / x.clip(0).sum()
