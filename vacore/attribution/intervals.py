"""How far the review's cause fractions may be off, as 90% intervals on the angle scale.

The method's own error does not shrink with more deaths. Sampling error does, and it alone decides
whether two groups of one file differ.
"""

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.constants import between
from vacore.model.angles import angle, probability

_Z90 = 1.645
_SAMPLES = (30, 50, 100, 150, 200, 300, 500, 1000)
_GOOD_ENOUGH = 0.15  # of deaths miscounted by chance: half of what the interviews alone miscount


def sampling_reach(deaths: np.ndarray) -> np.ndarray:
    return _Z90 / 2 / np.sqrt(np.maximum(deaths, 1e-9))


def method_reach(
    attribution: Attribution, fractions: np.ndarray, members: np.ndarray, is_whole: bool
) -> np.ndarray:
    """For (..., rows) fractions, with a (rows, r) mask of each row's causes."""
    study, c, labelled = attribution.study, attribution.study.constants, attribution.labelled
    reach = between(c.near_reach, c.far_reach, attribution.start.distance)
    is_plain = ~(members & (study.kinds == "illness")).any(axis=1)
    by_row = np.where(is_plain, c.plain_reach, 1) / members.sum(axis=1).clip(1) ** c.cancelling
    reaches = reach * by_row * (fractions * (1 - fractions)).clip(0) ** 0.25
    # A coder who reads the interview errs as the model does, so such labels narrow nothing.
    if not (is_whole and labelled and attribution.counts_known_causes):
        return reaches
    if study.settings.known_source != "reference":
        return reaches
    counted = sampling_reach(np.array(len(labelled.answers)))
    return reaches * counted / np.hypot(reaches, counted)


def interval(fractions: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """(2, ...): the lower and the upper bounds."""
    return probability(np.array([angle(fractions) - reach, angle(fractions) + reach]))


def cause_intervals(
    attribution: Attribution, fractions: np.ndarray, deaths: np.ndarray
) -> np.ndarray:
    """(2, groups, r), for the (groups, r) fractions of (groups,) deaths."""
    each = np.eye(fractions.shape[1], dtype=bool)
    reach = method_reach(attribution, fractions, each, len(deaths) == 1)
    return interval(fractions, np.hypot(reach, sampling_reach(deaths)[:, None]))


def sample_advice(attribution: Attribution) -> str:
    """How large a random sample of known causes this file's spread of causes calls for."""
    fractions, deaths = attribution.estimated.fractions, len(attribution.study.answers)
    rng, told = np.random.default_rng(0), []
    for size in [size for size in _SAMPLES if size < deaths]:
        counted = rng.multinomial(size, fractions / fractions.sum(), 500) / size
        off = np.abs(counted - fractions).sum(axis=1).mean() / 2 * np.sqrt(1 - size / deaths)
        if off <= _GOOD_ENOUGH:
            told.append(
                f"For this file's spread of causes, aim for a random sample of about {size:,} "
                f"known causes. Their count alone would have a CSMF accuracy of {1 - off:.2f}."
            )
            break
    if (labelled := attribution.labelled) and attribution.counts_known_causes:
        weight = labelled.weight(attribution.unlabelled.fractions)
        told.append(
            f"Your sample of {len(labelled.answers):,} carries {weight:.0%} of the weight in the "
            "review's own fractions, and the interviews carry the rest."
        )
    return " ".join(told)
