"""The two layers of an error: a question's level at this site, and what is left for one cause.

A level comes from wording, interviewers and habits of reporting, and seldom holds elsewhere. What
is left is about the cause: that is a finding, and Accept writes it net of the level.
"""

from typing import Any

import numpy as np
from scipy.special import expit, logit

from vacore.findings.table import Entries
from vacore.io.probbases.export import stays_graded
from vacore.model import FLOOR, Probbase, clamp
from vacore.model.angles import two_digits

_LOWEST, _HIGHEST = 1e-5, 0.8  # the grades next to never and always


def at_this_site(probbase: Probbase, table: Entries, values: np.ndarray) -> np.ndarray:
    """A table with the levels put in: the inverse of `net_of_level`.

    An undecided entry takes its level, and an accepted one the rate here. A level helps only
    through the No answers, so it goes in as far as those are heeded.
    """
    level, current, heeded = table.level, table.current, table.heeded
    shifted = expit(_log_odds(values) + _log_odds(level) - _log_odds(current))
    whole = np.select(
        [
            values == current,
            np.isclose(values, table.proposed, atol=0),
            np.isin(values, (0, 1)) | (level == current),
        ],
        [level, table.suggested, values],
        np.where(level > current, np.maximum(shifted, values), shifted),
    )
    whole = short_of_certainty(probbase, values, whole)
    partly = expit(_log_odds(values) + heeded * (_log_odds(whole) - _log_odds(values)))
    return np.select([(whole == values) | (heeded == 0), heeded == 1], [values, whole], partly)


def _log_odds(values: np.ndarray) -> np.ndarray:
    return logit(np.clip(values, _LOWEST, 1 - FLOOR))


def net_of_level(
    probbase: Probbase, level: np.ndarray, rate: np.ndarray, where: Any = ...
) -> np.ndarray:
    """Rates here, on the table's scale: its odds, moved as far as the rate's are from the level's.

    A ratio keeps the balance between causes that InterVA goes by. Where there is no level, this is
    the rate. The arrays are for the entries at the index `where`, or else for all.
    """
    current, shift = probbase.values[where], logit(clamp(rate)) - logit(clamp(level))
    raised = np.minimum(expit(logit(clamp(current)) + shift), rate)
    lowered = expit(_log_odds(current) + shift)
    net = np.where(level == current, rate, np.where(rate > level, raised, lowered))
    net = short_of_certainty(probbase, current, two_digits(net))
    moved = [np.maximum(net, current), np.minimum(net, current)]
    return np.select([rate > level, rate < level], moved, current + 0 * rate)


def short_of_certainty(probbase: Probbase, current: Any, values: Any) -> Any:
    """Only an expert may write never or always, so these values stop a grade short of them."""
    return np.clip(values, np.minimum(current, _LOWEST), np.maximum(current, highest(probbase)))


def highest(probbase: Probbase) -> float:
    return _HIGHEST if probbase.usual_scale else 0.99


def changes_grade(probbase: Probbase, values: np.ndarray, where: Any = ...) -> np.ndarray:
    """Whether writing these values, at the index `where`, would change the exported cells."""
    if probbase.scale and stays_graded(probbase, numeric=False):
        return probbase.scale.nearest(values) != probbase.values[where]
    return values != probbase.values[where]
