"""The two layers of an error: a question's level at this site, and what is left for one cause.

A level comes from wording, interviewers and habits of reporting, and seldom holds elsewhere. What
is left is about the cause: that is a finding, and Accept writes it net of the level.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr
from scipy.stats import false_discovery_control

from vacore.findings.judgement import Judgement
from vacore.findings.verdicts import is_off
from vacore.io.probbases.export import stays_graded
from vacore.model import FLOOR, Probbase, clamp
from vacore.model.angles import two_digits
from vacore.model.scope import for_a_physician
from vacore.study.settings import Settings

_LOWEST, _HIGHEST = 1e-5, 0.8  # the grades next to never and always


@dataclass(frozen=True, eq=False)
class Layers:
    """Arrays cover the whole probbase, and hold its own value where an entry was not reviewed."""

    probbase: Probbase
    level: np.ndarray  # what the table and the question's level together expect
    rate: np.ndarray  # among the cause's deaths here
    proposed: np.ndarray  # that rate, net of the level: what Accept writes
    low: np.ndarray  # the ends of its likely range
    high: np.ndarray
    finding: np.ndarray
    heeded: np.ndarray  # the share of the question's No answers that InSilicoVA goes by

    @classmethod
    def of_entries(cls, entries: pd.DataFrame, probbase: Probbase) -> "Layers":
        rows, proposals = entries.sort_index(), ("proposed", "proposed_low", "proposed_high")
        names = ("level", "suggested", *proposals, "finding", "heeded")
        return cls(probbase, *(rows[n].to_numpy().reshape(probbase.values.shape) for n in names))

    @property
    def current(self) -> np.ndarray:
        return self.probbase.values

    def at_this_site(self, values: np.ndarray) -> np.ndarray:
        """A table with the levels put in: the inverse of `net_of_level`.

        An undecided entry takes its level, and an accepted one the rate here. A level helps only
        through the No answers, so it goes in as far as those are heeded.
        """
        shifted = expit(_log_odds(values) + _log_odds(self.level) - _log_odds(self.current))
        whole = np.select(
            [
                values == self.current,
                np.isclose(values, self.proposed, atol=0),
                np.isin(values, (0, 1)) | (self.level == self.current),
            ],
            [self.level, self.rate, values],
            np.where(self.level > self.current, np.maximum(shifted, values), shifted),
        )
        whole = short_of_certainty(self.probbase, values, whole)
        partly = expit(_log_odds(values) + self.heeded * (_log_odds(whole) - _log_odds(values)))
        return np.select(
            [(whole == values) | (self.heeded == 0), self.heeded == 1], [values, whole], partly
        )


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


def changes_grade(probbase: Probbase, values: np.ndarray) -> np.ndarray:
    """Whether writing these values, of the table's shape, would change the exported cells."""
    if probbase.scale and stays_graded(probbase, numeric=False):
        return probbase.scale.nearest(values) != probbase.values
    return values != probbase.values


def discoveries(z: np.ndarray, tested: np.ndarray, false_share: float) -> np.ndarray:
    """Benjamini and Hochberg's rule on two-sided p values.

    If the z scores are right, `false_share` bounds the expected share of them that is chance alone.
    """
    chosen = np.zeros(z.shape, dtype=bool)
    chosen[tested] = false_discovery_control(2 * ndtr(-np.abs(z[tested]))) <= false_share
    return chosen


def layers_of(judgement: Judgement) -> Layers:
    case, verdicts, study = judgement.case, judgement.verdicts, judgement.case.attribution.study
    probbase, current, evidence = study.probbase, study.probbase.values, case.evidence

    def spread(values: np.ndarray, elsewhere: np.ndarray) -> np.ndarray:
        table = elsewhere.copy()
        table[study.used] = np.where(case.reviewed, values, elsewhere[study.used])
        return table

    level, rate = spread(evidence.level, current), spread(verdicts.suggested, current)
    low, high = (spread(end, current * np.nan) for end in (verdicts.low, verdicts.high))
    net, low, high = (net_of_level(probbase, level, v) for v in (rate, low, high))
    finding = verdicts.flagged
    if not judgement.found:
        wanted = for_a_physician(probbase, rate > level)[study.used]
        finding = _departs(judgement, wanted) & ((net - current)[study.used] * evidence.z > 0)
    finding = spread(finding, np.zeros(current.shape, dtype=bool)) & changes_grade(probbase, net)
    # Without a finding, the level may explain part of a difference but cannot turn it round.
    net = np.where(finding | (np.sign(net - current) == np.sign(rate - current)), net, current)
    low, high = np.minimum(low, net), np.maximum(high, net)
    heeded = np.broadcast_to(study.as_read.heeded_nos[:, None], current.shape)
    return Layers(probbase, level, rate, net, low, high, finding, heeded)


def _departs(judgement: Judgement, wanted: np.ndarray) -> np.ndarray:
    """(s, r) mask of the entries whose cause clearly differs from what the level expects."""
    case, study, evidence = (
        judgement.case,
        judgement.case.attribution.study,
        judgement.case.evidence,
    )
    settings, q, d = study.settings, study.values, case.attribution.start.distance
    tested = wanted & case.reviewed & case.present & case.has_enough
    # Nobody would lower an entry that is as good as never, when many of these deaths said yes.
    tested &= (evidence.z > 0) | (q >= FLOOR) | (evidence.rate <= settings.threshold)
    departs = discoveries(evidence.z, tested, 2 * (1 - settings.certainty))
    departs &= np.abs(evidence.rate - evidence.level) > 0.01  # or it would not show in percent
    # The nearer a table is, the larger an error must be, up to the user's own rule.
    departs &= judgement.verdicts.chance_beyond >= settings.certainty
    # Where a distant table says never or always, the exceptions are likelier other causes' deaths.
    departs &= ~np.isin(q, (0, 1)) | (np.abs(evidence.rate - q) > d)
    if (settings.threshold, settings.grades) != (Settings.threshold, None):
        departs &= is_off(study, evidence.level, evidence.rate)
    return departs
