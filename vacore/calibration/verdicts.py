"""From evidence to a suggestion and a status for each entry in use."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from vacore.calibration.attribution import Counts
from vacore.calibration.belief import SPREADS, believe
from vacore.calibration.evidence import MOST_DEATHS, Evidence, angle, probability
from vacore.calibration.faults import FEWEST_SHOWN, MIN_DEATHS
from vacore.calibration.settings import Settings
from vacore.model import FLOOR, clamp
from vacore.model.grades import Scale

MARGIN = 0.03  # added to each side of an interval, on the arcsine scale, for model error
SIGNIFICANT = 1.645  # a flag needs this many standard errors from the interviews alone


@dataclass(frozen=True, eq=False)
class Tolerance:
    """(s, r) bounds: an entry is wrong if the truth lies outside them."""

    low: np.ndarray
    high: np.ndarray

    def excludes(self, values: np.ndarray) -> np.ndarray:
        return (values < self.low) | (values > self.high)


def tolerance(table: np.ndarray, settings: Settings, scale: Scale) -> Tolerance:
    if settings.grades is None:
        return Tolerance(table - settings.threshold, table + settings.threshold)
    # Interviews cannot tell apart the grades below the floor, which therefore count as one.
    borders = np.concatenate([[1], scale.borders, [0]])
    borders[borders < FLOOR] = 0
    rank = scale.rank(clamp(table))
    low, high = rank + settings.grades, rank - settings.grades + 1
    return Tolerance(borders[np.minimum(low, len(borders) - 1)], borders[np.maximum(high, 0)])


@dataclass(frozen=True, eq=False)
class Verdicts:
    """All arrays are (s, r)."""

    suggested: np.ndarray
    low: np.ndarray
    high: np.ndarray
    chance: np.ndarray  # that the entry is wrong; NaN where the method cannot say
    score: np.ndarray  # from 0 to 1, to rank by
    flagged: np.ndarray


def has_enough(counts: Counts) -> np.ndarray:
    return counts.answered >= MIN_DEATHS


def weighed_verdicts(
    table: np.ndarray, counts: Counts, evidence: Evidence, bounds: Tolerance, certainty: float
) -> Verdicts:
    q = clamp(table)
    belief = believe(q, evidence)
    chance = np.clip(belief.below(bounds.low) + 1 - belief.below(bounds.high), 0, 1)
    median = belief.quantile(0.5)
    supported = evidence.z(q) * np.sign(median - q) >= SIGNIFICANT
    flagged = (chance >= certainty) & has_enough(counts) & supported

    # A move within the spread of "the entry is right" is noise. And "never" and "always" may be
    # facts of anatomy under any question's name, so only a flag may move them.
    slight = np.abs(angle(median) - angle(q)) < SPREADS[0]
    unmoved = (slight | np.isin(table, (0, 1))) & ~flagged
    silent = counts.answered < FEWEST_SHOWN
    suggested = np.where(unmoved | silent, table, median)
    low = np.where(silent, 0, probability(angle(belief.quantile(0.05)) - MARGIN))
    high = np.where(silent, 1, probability(angle(belief.quantile(0.95)) + MARGIN))
    return Verdicts(
        suggested, np.minimum(low, suggested), np.maximum(high, suggested), chance, chance, flagged
    )


def searched_verdicts(
    table: np.ndarray, counts: Counts, best: np.ndarray, bounds: Tolerance
) -> Verdicts:
    """As the paper has it: the minimiser, ranked by the distance moved."""
    nothing = np.full(table.shape, np.nan)
    distance = np.abs(best - clamp(table))
    suggested = np.where(distance < 1e-9, table, best)
    flagged = bounds.excludes(suggested) & has_enough(counts)
    return Verdicts(suggested, nothing, nothing, nothing, distance, flagged)


def unsettled_reasons(
    verdicts: Verdicts, counts: Counts, evidence: Evidence, bounds: Tolerance, settings: Settings
) -> np.ndarray:
    """(s, r) why an entry is inconclusive; empty where it is flagged or consistent."""

    def ruled_out(no: np.ndarray) -> np.ndarray:
        doubt = replace(evidence, no=no).chance_outside(bounds.low, bounds.high)
        return doubt <= 1 - settings.certainty

    as_no, as_unknown = ruled_out(counts.no + counts.missing), ruled_out(counts.no)
    sound = {"either": as_no & as_unknown, "no": as_no, "unknown": as_unknown}[settings.gaps]
    doubted = verdicts.chance > 1 - settings.certainty
    gap_matters = counts.yes / np.maximum(counts.answered, 1e-9) - counts.yes / (
        counts.deaths + 1e-9
    )
    tests = [
        (verdicts.flagged, ""),
        (
            np.broadcast_to(counts.deaths < MIN_DEATHS, sound.shape),
            "too few deaths from this cause",
        ),
        (~has_enough(counts), "too few answers to this question"),
        (sound & ~doubted, ""),
        (
            (settings.gaps == "either")
            & ((as_no != as_unknown) | (gap_matters > settings.threshold)),
            "depends on what the missing answers mean",
        ),
    ]
    conditions, reasons = zip(*tests, strict=True)
    return np.select(conditions, np.array(reasons, object), "not enough evidence either way")


def interviews_to_settle(
    q: np.ndarray, counts: Counts, evidence: Evidence, bounds: Tolerance, certainty: float
) -> np.ndarray:
    """(s, r) rough total of such interviews; NaN where more would not help.

    The observed rate, or the current value if too little is observed, must come to lie clearly
    on one side of the nearest bound.
    """
    answered, n = counts.answered, counts.deaths.sum()
    centre = angle(np.where(has_enough(counts), evidence.rate, q))
    ends = np.stack([bounds.low, bounds.high], axis=2)
    gaps = np.abs(angle(evidence.shown_by(angle(ends))) - centre[:, :, None])
    gap = np.where((ends > 0) & (ends < 1), gaps, np.pi).min(axis=2)
    weight = (ndtri((1 + certainty) / 2) / (2 * gap + 1e-9)) ** 2
    reachable = (weight < 0.95 * MOST_DEATHS) & (answered > 0.01)
    deaths = np.maximum(weight / np.where(reachable, 1 - weight / MOST_DEATHS, 1), MIN_DEATHS)
    total = n * np.maximum(deaths / np.maximum(answered, 0.01), 1.25)
    unit = 10 ** np.floor(np.log10(total) - 1)
    return np.where(reachable, np.ceil(total / unit) * unit, np.nan)


def whole_questions(
    q: np.ndarray, counts: Counts, evidence: Evidence, flagged: np.ndarray
) -> np.ndarray:
    """(s,) mask of the questions that are off in one direction for (nearly) all causes."""
    direction = np.sign((evidence.assumed - q) @ counts.deaths)[:, None]
    has_room = np.where(direction > 0, q < 0.95, q > 0.05)
    judged = has_enough(counts) & has_room
    z = evidence.z(q) * direction
    same_way, clearly = (judged & (z > 0)).sum(axis=1), (judged & (z > SIGNIFICANT)).sum(axis=1)
    total = judged.sum(axis=1)
    most_causes = judged @ counts.deaths >= 0.5 * counts.deaths.sum()
    return (
        ((flagged & (z > 0)).sum(axis=1) >= 3)
        & (same_way >= 0.8 * total)
        & (clearly >= total / 2)
        & most_causes
    )
