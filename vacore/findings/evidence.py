"""Which entries are reviewed, and what is counted for each."""

from dataclasses import replace

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.attribution.counts import Counts
from vacore.attribution.fractions import surely_present
from vacore.constants import FEWEST_SHOWN
from vacore.findings.table import Entries
from vacore.model import clamp
from vacore.model.angles import standard_errors
from vacore.model.demography import defining, structural
from vacore.model.names import among
from vacore.notices import Reason
from vacore.study.settings import RECOMMENDED

_ROOM = 0.1  # an entry nearer than this to never or always cannot show a move that way


def exemptions(attribution: Attribution) -> np.ndarray:
    """For the whole probbase, the `Reason` why an entry is not reviewed; NONE where it is."""
    study = attribution.study
    probbase = study.probbase
    reasons = np.full(probbase.values.shape, Reason.QUESTION_LEFT_OUT)
    reasons[study.rows] = Reason.CAUSE_LEFT_OUT
    reasons[study.used] = np.where(structural(probbase)[study.used], Reason.STRUCTURAL, Reason.NONE)
    for by, rows in study.partly_covered.items():
        reasons[rows] = Reason.SOME_AGES if by == "age" else Reason.SOME_SEXES
    reasons[:, study.columns[attribution.empty_set_aside]] = Reason.NO_DEATHS
    faulty = [fault.name for fault in attribution.faults if fault.removes_its_question]
    reasons[among(probbase.questions, faulty)] = Reason.FAULT
    reasons[probbase.locate(list(study.settings.fixed))] = Reason.HELD
    return reasons


def effective_deaths(attribution: Attribution, answered: np.ndarray) -> np.ndarray:
    """Many small shares of deaths give a steadier rate than as many whole deaths would."""
    return answered / (attribution.counts.clarity + 1e-9) ** attribution.start.distance


def counted(table: Entries, attribution: Attribution, counts: Counts) -> Entries:
    """For the (s, r) entries in use.

    A question that is off for most causes has its level in full. Another's may only be one wrong
    entry that pulls the row, so it counts as far as the table is distant.
    """
    study, levelled, everywhere = attribution.study, attribution.sharing.levelled, 0 * counts.yes
    q, deaths = study.table(), effective_deaths(attribution, counts.answered)
    table = replace(
        table,
        deaths=counts.deaths + everywhere,
        answered=counts.answered,
        yes=np.where(counts.answered >= FEWEST_SHOWN, counts.yes, np.nan),
    ).filled(present=surely_present(attribution))
    if labelled := attribution.labelled:
        known = labelled.exact
        shown = np.where(known.answered >= FEWEST_SHOWN, 1, np.nan)
        table = replace(table, known_answered=shown * known.answered, known_yes=shown * known.yes)
    if study.settings.method == RECOMMENDED:
        rate = counts.yes / (counts.yes + counts.no_answers(q, study.settings.gaps) + 1e-12)
        direction = np.sign((levelled - q) @ counts.deaths)[:, None]
        judged = table.reviewed & (np.where(direction > 0, 1 - q, q) > _ROOM)
        judged &= counts.answered >= study.constants.min_deaths
        off = judged & (standard_errors(rate, q, deaths) * direction > study.settings.significant)
        whole = ((2 * off.sum(axis=1) > judged.sum(axis=1)) & (judged.sum(axis=1) >= 3))[:, None]
        share = np.maximum(whole, attribution.start.distance)
        moves = ~defining(study.probbase)[study.rows, None] & (study.values > 0) & (share > 0)
        moves &= levelled != clamp(study.values)
        level = np.where(moves, q + share * (levelled - q), study.values)
        table = table.filled(level=level, whole_question=whole)
    return table.filled(departure=standard_errors(table.rate, table.level, deaths))
