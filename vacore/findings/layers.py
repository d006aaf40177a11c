"""The two layers of an error: a question's level at this site, and what is left for one cause.

A level comes from wording, interviewers and habits of reporting, and seldom holds elsewhere. What
is left is about the cause: that is a finding, and Accept writes it net of the level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr

from vacore.constants import FEWEST_SHOWN
from vacore.findings.judgement import Judgement
from vacore.findings.verdicts import tolerance
from vacore.io.probbases.export import stays_graded
from vacore.model import FLOOR, Probbase, clamp
from vacore.model.angles import angle
from vacore.model.demography import care_questions, defining, injury_questions
from vacore.model.grades import FIFTEEN
from vacore.study.settings import Settings

_LOWEST, _HIGHEST = 1e-5, 0.8  # the grades next to never and always, which only an expert may give


@dataclass(frozen=True, eq=False)
class Layers:
    """Arrays cover the whole probbase, and hold its own value where an entry was not reviewed."""

    current: np.ndarray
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
        names = ("current", "level", "suggested", *proposals, "finding", "heeded")
        return cls(*(rows[name].to_numpy().reshape(probbase.values.shape) for name in names))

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
        partly = expit(_log_odds(values) + self.heeded * (_log_odds(whole) - _log_odds(values)))
        return np.select(
            [(whole == values) | (self.heeded == 0), self.heeded == 1], [values, whole], partly
        )


def _log_odds(values: np.ndarray) -> np.ndarray:
    return logit(np.clip(values, _LOWEST, 1 - FLOOR))


def net_of_level(
    current: np.ndarray, level: np.ndarray, rate: np.ndarray, least: np.ndarray
) -> np.ndarray:
    """The table's odds, moved by as much as the rate's differ from the level's.

    A ratio keeps the balance between causes that InterVA goes by. A raised entry gets at least the
    share `least` of the rate, and never more than all. Where there is no level, this is the rate.
    """
    lowered = expit(_log_odds(current) + logit(clamp(rate)) - logit(clamp(level)))
    raised = expit(logit(clamp(current)) + logit(clamp(rate)) - logit(clamp(level)))
    raised = np.maximum(np.clip(raised, least * rate, np.minimum(rate, _HIGHEST)), current)
    lowered = np.minimum(np.maximum(lowered, _LOWEST), current)
    return np.select(
        [level == current, rate > level, rate < level], [rate, raised, lowered], current
    )


def row_scales(
    q: np.ndarray, level: np.ndarray, answered: np.ndarray, kinds: np.ndarray
) -> np.ndarray:
    """(s, r) the table's rate over the rate here, for the causes of each kind; at most 1."""
    same = (kinds == kinds[:, None]).astype(float)
    return np.minimum((clamp(q) * answered) @ same / ((level * answered) @ same + 1e-9), 1)


def changes_grade(probbase: Probbase, values: np.ndarray) -> np.ndarray:
    """Whether writing these values, of the table's shape, would change the exported cells."""
    if probbase.scale and stays_graded(probbase, numeric=False):
        return probbase.scale.nearest(values) != probbase.values
    return values != probbase.values


def discoveries(z: np.ndarray, tested: np.ndarray, certainty: float) -> np.ndarray:
    """Benjamini and Hochberg's choice, of which about 1 - `certainty` point the wrong way."""
    p = ndtr(-np.abs(z))
    ranked = np.sort(p[tested])
    passing = ranked[ranked <= (1 - certainty) * np.arange(1, len(ranked) + 1) / len(ranked)]
    return tested & (p <= passing.max(initial=-1))


def for_a_physician(probbase: Probbase) -> np.ndarray:
    """(s, r) mask of the entries that medicine, and not the site or the form, decides.

    An injury question names a manner of death. A yes that the cause all but rules out, such as
    "inflicted" in an accident, shows how the question was understood.
    """
    by_definition = injury_questions(probbase)[:, None] & (probbase.values < FLOOR)
    return ~by_definition & ~(defining(probbase) | care_questions(probbase))[:, None]


def layers_of(judgement: Judgement) -> Layers:
    """On a near table the layers coincide, and every flag is a finding."""
    case, verdicts, study = judgement.case, judgement.verdicts, judgement.attribution.study
    probbase, counts, q = study.probbase, case.grounds.counts, case.table
    has_level = (verdicts.whole | case.is_far)[:, None] & (judgement.found is None)
    # Where a table says never, a yes more likely comes from a death of another cause.
    movable = has_level & case.open & ~defining(probbase)[study.rows, None] & (q > 0)
    level = np.where(movable & (case.evidence.assumed != clamp(q)), case.evidence.assumed, q)
    rate = np.where(case.open, verdicts.suggested, q)
    least = case.constants.least_raise * row_scales(q, level, counts.answered, study.kinds)
    net, low, high = (
        np.where(counts.answered >= FEWEST_SHOWN, net_of_level(q, level, values, least), otherwise)
        for values, otherwise in ((rate, q), (verdicts.low, 0), (verdicts.high, 1))
    )

    departure = angle(rate) - angle(level)
    z = 2 * departure * np.sqrt(counts.answered / np.maximum(counts.clarity, 1e-9))
    departs = discoveries(z, movable & case.present & case.has_enough, case.settings.certainty)
    departs &= np.abs(departure) > case.constants.least_departure
    departs &= for_a_physician(probbase)[np.ix_(study.rows, study.columns)]
    # A rule of error that the user chose holds for findings too.
    if (case.settings.threshold, case.settings.grades) != (Settings.threshold, None):
        departs &= tolerance(level, case.settings, probbase.usual_scale or FIFTEEN).excludes(rate)

    def whole_table(values: np.ndarray, elsewhere: np.ndarray) -> np.ndarray:
        table = elsewhere.copy()
        table[np.ix_(study.rows, study.columns)] = np.where(case.open, values, table[used])
        return table

    used, current = np.ix_(study.rows, study.columns), probbase.values
    proposed, none = whole_table(net, current), np.zeros(current.shape, dtype=bool)
    departs &= changes_grade(probbase, proposed)[used] & (np.sign(net - q) == np.sign(departure))
    finding = whole_table(np.where(has_level, departs, verdicts.flagged), none)
    low, high = (whole_table(end, none * np.nan) for end in (low, high))
    level, rate = whole_table(level, current), whole_table(rate, current)
    heeded = np.broadcast_to(study.as_read.heeded_nos[:, None], current.shape)
    return Layers(current, level, rate, proposed, low, high, finding, heeded)
