"""The entries that are not reviewed at all, and why."""

from dataclasses import dataclass

import numpy as np

from vacore.attribution.attribution import Attribution
from vacore.model.demography import structural
from vacore.notices import FaultKind, Reason


@dataclass(frozen=True, eq=False)
class Exemptions:
    reasons: np.ndarray  # `Reason`s over the whole probbase; NONE where an entry is reviewed
    faults: dict[int, FaultKind]  # by row, where the reason is a fault
    reviewed: np.ndarray  # (s, r) mask of the entries in use that are reviewed


def exemptions(attribution: Attribution) -> Exemptions:
    study = attribution.study
    probbase, used = study.probbase, np.ix_(study.rows, study.columns)
    reasons = np.full(probbase.values.shape, Reason.QUESTION_LEFT_OUT)
    reasons[study.rows] = Reason.CAUSE_LEFT_OUT
    reasons[used] = np.where(structural(probbase)[used], Reason.STRUCTURAL, Reason.NONE)
    for by, rows in study.partly_covered.items():
        reasons[rows] = Reason.SOME_AGES if by == "age" else Reason.SOME_SEXES
    reasons[:, study.columns[attribution.empty_set_aside]] = Reason.NO_DEATHS
    faults = {
        probbase.questions.index(fault.name): fault.kind
        for fault in attribution.faults
        if fault.set_aside and fault.about == "question"
    }
    reasons[list(faults)] = Reason.FAULT
    reasons[probbase.locate(list(study.settings.fixed))] = Reason.HELD
    return Exemptions(reasons, faults, reasons[used] == Reason.NONE)
