"""Planting errors in a table, and measuring how well a ranking finds them."""

import numpy as np
import pandas as pd

from vacore.errors import require_choice
from vacore.model import clamp
from vacore.model.grades import FIFTEEN, Scale

WRONG = 0.1
PHYSICIANS = "physicians"
ERROR_KINDS = {
    "gross": "Gross errors of 0.15 to 0.5",
    "noise": "The paper's noise, with a standard deviation of 0.1",
    "grades": "Slips of one or two letter grades",
    PHYSICIANS: "As far off as a physician's table",
}


def plant_errors(
    values: np.ndarray, kind: str, count: int, rng: np.random.Generator, scale: Scale = FIFTEEN
) -> np.ndarray:
    """A copy of the (s, r) table with `count` entries changed, or all as a physician's might be."""
    require_choice("kind of error", kind, ERROR_KINDS)
    if kind == PHYSICIANS:
        return _as_a_physician_might(values, rng, scale)
    planted = values.flatten()
    chosen = rng.choice(values.size, min(count, values.size), replace=False)
    old = planted[chosen]
    if kind == "noise":
        planted[chosen] = clamp(old + rng.normal(0, 0.1, len(old)))
    elif kind == "grades":
        rank = scale.rank(old) + rng.choice([-2, -1, 1, 2], len(old))
        planted[chosen] = scale.values[rank.clip(0, len(scale.values) - 1)]
    else:
        planted[chosen] = clamp(old + np.where(old < 0.5, 1, -1) * rng.uniform(0.15, 0.5, len(old)))
    return planted.reshape(values.shape)


def _as_a_physician_might(values: np.ndarray, rng: np.random.Generator, scale: Scale) -> np.ndarray:
    """Physicians grade what a disease causes, and not what relatives report besides.

    So most entries are too low. The log ratio's mean and spreads, by row and by entry, are those
    between InterVA's tables and real deaths of known cause; a cause's own marks vary the most.
    """
    is_mark = values > 2 * np.median(values, axis=1, keepdims=True)
    by_row = rng.normal(-3, 1.7, (len(values), 1))
    guessed = values * np.exp(by_row + rng.normal(0.4 * is_mark, np.where(is_mark, 2.2, 1.8)))
    return np.where(np.isin(values, (0, 1)), values, scale.nearest(guessed.clip(1e-5, 0.8)))


def blind_ranking(values: np.ndarray) -> np.ndarray:
    """Distance from the row's median: the score to beat, since it ignores the interviews."""
    return np.abs(values - np.median(values, axis=1, keepdims=True))


def detection_curve(wrong: np.ndarray, priority: np.ndarray) -> pd.DataFrame:
    """ROC and precision-recall points, one per distinct priority, from the top of the list down."""
    tied = pd.Series(wrong.ravel()).groupby(-priority.ravel()).agg(["sum", "size"]).cumsum()
    found, listed = (np.append(0, tied[name]) for name in ("sum", "size"))
    return pd.DataFrame(
        {
            "recall": found / max(found[-1], 1),
            "false_rate": (listed - found) / max(listed[-1] - found[-1], 1),
            "precision": np.append(found[1] / listed[1], found[1:] / listed[1:]),
        }
    )


def detection_scores(curve: pd.DataFrame) -> dict[str, float]:
    """NaN where nothing was wrong, or everything."""
    defined = 1.0 if curve[["recall", "false_rate"]].iloc[-1].all() else np.nan
    return {
        "auroc": defined * float(np.trapezoid(curve["recall"], curve["false_rate"])),
        "average_precision": defined * float(np.diff(curve["recall"]) @ curve["precision"][1:]),
    }
