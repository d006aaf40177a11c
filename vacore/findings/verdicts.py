"""From evidence to a suggestion and a status for each entry in use."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.constants import between
from vacore.findings.belief import ANGLES, believe, likelihood, misfit
from vacore.findings.evidence import Evidence, standard_errors, worth_of
from vacore.findings.search import CURVE_GRID, Search
from vacore.model import FLOOR, clamp
from vacore.model.angles import angle, probability
from vacore.model.grades import FIFTEEN
from vacore.notices import Reason
from vacore.study.study import Study


@dataclass(frozen=True, eq=False)
class Case:
    """All that bears on the (s, r) entries in use."""

    attribution: Attribution
    counts: Counts
    evidence: Evidence
    whole: np.ndarray  # (s,) questions that are off for all causes at once
    present: np.ndarray  # (r,) causes that surely occur
    reviewed: np.ndarray

    @property
    def has_enough(self) -> np.ndarray:
        return self.counts.answered >= self.attribution.study.constants.min_deaths

    @property
    def most_deaths(self) -> float:
        c = self.attribution.study.constants
        return between(c.near_most_deaths, c.far_most_deaths, self.attribution.start.distance)

    def read(self, gaps: str) -> tuple[np.ndarray, np.ndarray]:
        """The rate under one reading of the gaps; and its worth, given the model's own error."""
        answered = self.counts.yes + self.counts.no_answers(self.attribution.study.table(), gaps)
        known = labelled.counts.answered if (labelled := self.attribution.labelled) else 0
        shared = worth_of(self.attribution, np.maximum(answered - known, 0))
        return self.counts.yes / (answered + 1e-12), known + shared / (
            1 + shared / self.most_deaths
        )


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Arrays are (s, r)."""

    suggested: np.ndarray
    low: np.ndarray
    high: np.ndarray
    chance: np.ndarray  # that the entry is wrong; NaN where the method cannot say
    chance_beyond: np.ndarray  # that it is off its level, by a margin that narrows as that counts
    flagged: np.ndarray
    curve_values: np.ndarray  # (g,)
    curves: np.ndarray  # (s, r, g) the misfit as each entry takes those values


def tolerance(study: Study, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bounds for each value of a table: it is wrong if the truth lies outside them."""
    settings, scale = study.settings, study.probbase.usual_scale or FIFTEEN
    if settings.grades is None:
        return table - settings.threshold, table + settings.threshold
    # Interviews cannot tell apart the grades below the floor, which therefore count as one.
    borders = np.concatenate([[1], scale.borders, [0]])
    borders[borders < FLOOR] = 0
    rank = scale.rank(clamp(table))
    low, high = rank + settings.grades, rank - settings.grades + 1
    return borders[np.minimum(low, len(borders) - 1)], borders[np.maximum(high, 0)]


def is_off(study: Study, table: np.ndarray, truth: np.ndarray) -> np.ndarray:
    low, high = tolerance(study, table)
    return (truth < low) | (truth > high)


def weighed_verdicts(case: Case) -> Verdicts:
    study, d, evidence = case.attribution.study, case.attribution.start.distance, case.evidence
    table, q, c, settings = study.values, study.table(), study.constants, study.settings
    levelled, (rate, worth) = case.attribution.sharing.levelled, case.read(settings.gaps)
    # A near table hides part of its own error, as far as the cause is hard to tell from others.
    hidden = (1 - d) * (1 - case.counts.clarity) * c.hidden_share
    curves = misfit(rate, worth, levelled, np.broadcast_to(1 - hidden, q.shape))
    belief = believe(q, levelled, likelihood(curves), c, 1 - d)
    chance = belief.outside(*tolerance(study, table))
    narrowed, level = np.maximum(case.whole, d)[:, None], evidence.level
    beyond = belief.outside(*(end + narrowed * (level - end) for end in tolerance(study, level)))
    # A distant table cannot say what the gaps mean, so the answers are taken as they stand.
    best = (1 - d) * belief.quantile(0.5) + d * evidence.rate
    supported = standard_errors(rate, q, worth) * np.sign(best - q) >= settings.significant
    flagged = (chance >= settings.certainty) & supported & case.has_enough
    flagged &= case.present & case.reviewed

    # A move within the spread of "the entry is right" is noise. And "never" and "always" may be
    # facts of anatomy under any question's name, so it takes clear evidence to move them.
    stays = np.abs(angle(best) - angle(q)) < c.right_spread
    stays |= np.isin(table, (0, 1)) & ~(supported & (chance >= (1 - d) * settings.certainty))
    silent = np.isnan(evidence.yes)
    suggested = np.where((stays & ~flagged) | silent, table, best)
    margin = 1 / (2 * np.sqrt(case.most_deaths))  # the model's own error
    low = np.where(silent, 0, probability(angle(belief.quantile(0.05)) - margin))
    high = np.where(silent, 1, probability(angle(belief.quantile(0.95)) + margin))
    low, high = np.minimum(low, suggested), np.maximum(high, suggested)
    return Verdicts(
        suggested, low, high, chance, beyond, flagged, probability(ANGLES.astype(float)), curves
    )


def searched_verdicts(case: Case, found: Search) -> Verdicts:
    """As the paper has it: the minimiser, with no interval."""
    study, nothing = case.attribution.study, np.full(found.best.shape, np.nan)
    suggested = np.where(np.abs(found.best - study.table()) < 1e-9, study.values, found.best)
    flagged = is_off(study, study.values, suggested) & case.has_enough & case.reviewed
    return Verdicts(
        suggested, nothing, nothing, nothing, nothing, flagged, CURVE_GRID, found.curves
    )


def unsettled_reasons(case: Case, verdicts: Verdicts, finding: np.ndarray) -> np.ndarray:
    """(s, r) `Reason`s why entries are inconclusive; NONE where flagged or consistent."""
    study, counts = case.attribution.study, case.counts
    settings, (low, high) = study.settings, np.clip(tolerance(study, study.values), 0, 1)

    def ruled_out(gaps: str) -> np.ndarray:
        """Whether the counts alone, under Jeffreys' prior, rule an error out."""
        rate, worth = case.read(gaps)
        yes, no = rate * worth + 0.5, (1 - rate) * worth + 0.5
        return betainc(yes, no, high) - betainc(yes, no, low) >= settings.certainty

    as_no, as_unknown = ruled_out("no"), ruled_out("unknown")
    sound = {"either": as_no & as_unknown, "no": as_no, "unknown": as_unknown}[settings.gaps]
    gaps_matter = (as_no != as_unknown) | is_off(study, case.read("no")[0], case.evidence.rate)
    tests = [
        (verdicts.flagged, Reason.NONE),
        (finding, Reason.LEVEL_ONLY),
        (counts.deaths < study.constants.min_deaths, Reason.FEW_DEATHS),
        (~case.present, Reason.MAYBE_ABSENT),
        (~case.has_enough, Reason.FEW_ANSWERS),
        (sound & ~(verdicts.chance > 1 - settings.certainty), Reason.NONE),
        (gaps_matter & (settings.gaps == "either"), Reason.GAPS),
    ]
    conditions = [np.broadcast_to(test, finding.shape) for test, _ in tests]
    return np.select(conditions, [reason for _, reason in tests], Reason.UNCLEAR)


def interviews_to_settle(case: Case) -> np.ndarray:
    """(s, r) rough total of interviews that would put the rate clearly on one side of a bound.

    It is NaN where more would not help. Where too little is observed, the current value stands in.
    """
    study, counts, most = case.attribution.study, case.counts, case.most_deaths
    centre = angle(np.where(case.has_enough, case.evidence.rate, study.table()))
    ends = np.array(tolerance(study, study.values))
    gap = np.where((ends > 0) & (ends < 1), np.abs(angle(ends) - centre), np.pi).min(axis=0)
    worth = (study.settings.significant / (2 * gap + 1e-9)) ** 2
    reachable = (worth < 0.95 * most) & (counts.answered > 0.01)
    deaths = np.maximum(
        worth / np.where(reachable, 1 - worth / most, 1), study.constants.min_deaths
    )
    total = counts.deaths.sum() * np.maximum(deaths / np.maximum(counts.answered, 0.01), 1.25)
    unit = 10 ** np.floor(np.log10(total) - 1)
    return np.where(reachable, np.ceil(total / unit) * unit, np.nan)
