"""From evidence to a suggestion and a status for each entry in use."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from vacore.constants import FEWEST_SHOWN, Constants
from vacore.findings.belief import Belief
from vacore.findings.evidence import Evidence, Grounds
from vacore.model import FLOOR, clamp
from vacore.model.angles import angle, probability
from vacore.model.grades import Scale
from vacore.notices import Reason
from vacore.study.settings import Settings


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
class Case:
    """All that bears on the (s, r) entries in use."""

    table: np.ndarray  # not clamped
    grounds: Grounds
    evidence: Evidence
    bounds: Tolerance
    present: np.ndarray  # (r,) causes that surely occur
    open: np.ndarray  # entries that are reviewed at all
    is_far: bool
    settings: Settings
    constants: Constants

    @property
    def has_enough(self) -> np.ndarray:
        return self.grounds.counts.answered >= self.constants.min_deaths


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Arrays are (s, r)."""

    suggested: np.ndarray
    low: np.ndarray
    high: np.ndarray
    chance: np.ndarray  # that the entry is wrong; NaN where the method cannot say
    score: np.ndarray  # from 0 to 1, to rank by
    flagged: np.ndarray
    whole: np.ndarray  # (s,) questions that are off for all causes at once


def weighed_verdicts(case: Case, belief: Belief) -> Verdicts:
    table, q, constants, bounds = case.table, clamp(case.table), case.constants, case.bounds
    chance = np.clip(belief.below(bounds.low) + 1 - belief.below(bounds.high), 0, 1)
    if case.is_far:
        # With gaps, a flag must also hold if they are No, but that is not the likelier reading.
        answered = case.grounds.weighed(q, "unknown")
        best = (answered.yes + answered.assumed / 2) / (answered.weight + 1 / 2)
    else:
        best = belief.quantile(0.5)
    supported = case.evidence.z(q) * np.sign(best - q) >= case.settings.significant
    flagged = (chance >= case.settings.certainty) & case.has_enough & supported
    flagged &= case.present & case.open

    # A move within the spread of "the entry is right" is noise. And "never" and "always" may be
    # facts of anatomy under any question's name, so it takes clear evidence to move them.
    slight = np.abs(angle(best) - angle(q)) < constants.right_spread
    absolute = np.isin(table, (0, 1)) & ~(supported & case.is_far)
    silent = case.grounds.counts.answered < FEWEST_SHOWN
    suggested = np.where(((slight | absolute) & ~flagged) | silent, table, best)

    margin = 1 / (2 * np.sqrt(case.grounds.most_deaths))  # the model's own error
    low = np.where(silent, 0, probability(angle(belief.quantile(0.05)) - margin))
    high = np.where(silent, 1, probability(angle(belief.quantile(0.95)) + margin))
    low, high = np.minimum(low, suggested), np.maximum(high, suggested)
    return Verdicts(suggested, low, high, chance, chance, flagged, _whole_questions(case))


def searched_verdicts(case: Case, best: np.ndarray) -> Verdicts:
    """As the paper has it: the minimiser, ranked by the distance moved."""
    nothing = np.full(best.shape, np.nan)
    distance = np.abs(best - clamp(case.table))
    suggested = np.where(distance < 1e-9, case.table, best)
    flagged = case.bounds.excludes(suggested) & case.has_enough & case.open
    return Verdicts(
        suggested, nothing, nothing, nothing, distance, flagged, np.zeros(len(best), bool)
    )


def _whole_questions(case: Case) -> np.ndarray:
    """(s,) mask of the questions that are off in one direction for most causes."""
    q, deaths = clamp(case.table), case.grounds.counts.deaths
    direction = np.sign((case.evidence.assumed - q) @ deaths)[:, None]
    has_room = np.where(direction > 0, q < 0.95, q > 0.05)
    judged, z = case.has_enough & has_room & case.open, case.evidence.z(q) * direction
    clearly = (judged & (z > case.settings.significant)).sum(axis=1) > judged.sum(axis=1) / 2
    return clearly & (judged.sum(axis=1) >= 3)


def unsettled_reasons(case: Case, verdicts: Verdicts) -> np.ndarray:
    """(s, r) `Reason`s why entries are inconclusive; NONE where flagged or consistent."""
    counts, settings, q = case.grounds.counts, case.settings, clamp(case.table)

    def ruled_out(gaps: str) -> np.ndarray:
        doubt = case.grounds.weighed(q, gaps).chance_outside(case.bounds.low, case.bounds.high)
        return doubt <= 1 - settings.certainty

    as_no, as_unknown = ruled_out("no"), ruled_out("unknown")
    sound = {"either": as_no & as_unknown, "no": as_no, "unknown": as_unknown}[settings.gaps]
    doubted = verdicts.chance > 1 - settings.certainty
    spread = counts.yes / np.maximum(counts.answered, 1e-9) - counts.yes / (counts.deaths + 1e-9)
    gaps_matter = (as_no != as_unknown) | (spread > settings.threshold)
    tests = [
        (verdicts.flagged, Reason.NONE),
        (~case.present & case.is_far, Reason.MAYBE_ABSENT),
        (counts.deaths < case.constants.min_deaths, Reason.FEW_DEATHS),
        (~case.present, Reason.MAYBE_ABSENT),
        (~case.has_enough, Reason.FEW_ANSWERS),
        (sound & ~doubted, Reason.NONE),
        (gaps_matter & (settings.gaps == "either"), Reason.GAPS),
    ]
    conditions = [np.broadcast_to(test, q.shape) for test, _ in tests]
    return np.select(conditions, [reason for _, reason in tests], Reason.UNCLEAR)


def interviews_to_settle(case: Case) -> np.ndarray:
    """(s, r) rough total of such interviews; NaN where more would not help.

    The observed rate, or the current value if too little is observed, must come to lie clearly
    on one side of the nearest bound.
    """
    evidence, counts, most = case.evidence, case.grounds.counts, case.grounds.most_deaths
    centre = angle(np.where(case.has_enough, evidence.rate, clamp(case.table)))
    ends = np.stack([case.bounds.low, case.bounds.high], axis=2)
    gaps = np.abs(angle(evidence.shown_by(angle(ends))) - centre[:, :, None])
    gap = np.where((ends > 0) & (ends < 1), gaps, np.pi).min(axis=2)
    weight = (NormalDist().inv_cdf((1 + case.settings.certainty) / 2) / (2 * gap + 1e-9)) ** 2
    reachable = (weight < 0.95 * most) & (counts.answered > 0.01)
    deaths = np.maximum(
        weight / np.where(reachable, 1 - weight / most, 1), case.constants.min_deaths
    )
    total = counts.deaths.sum() * np.maximum(deaths / np.maximum(counts.answered, 0.01), 1.25)
    unit = 10 ** np.floor(np.log10(total) - 1)
    return np.where(reachable, np.ceil(total / unit) * unit, np.nan)
