"""Faults of the probbase that need no estimate: they follow from its zeros and its sums."""

from collections.abc import Iterable

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.errors import some
from vacore.model import Probbase
from vacore.model.demography import age_questions, sex_questions
from vacore.model.who.standards import WHO2022
from vacore.notices import Beware, Caution, Fault, FaultKind, caution, fault

WELL_OVER_ONE = 1.5  # grades are coarse, so sound options sum to as much as 1.3
WELL_UNDER_ONE = {"age": 0.1, "sex": 0.5}  # the least in WHO's own tables


def table_faults(probbase: Probbase) -> list[Fault]:
    """What is wrong with a table on its own, before any interviews."""
    return [
        *(
            fault(FaultKind.ALL_NEVER, probbase.questions[k])
            for k in np.flatnonzero((probbase.values == 0).all(axis=1)).tolist()
        ),
        *_unassignable(probbase),
        *_irregular(probbase),
        *_excess(probbase),
        *_lowered(probbase),
    ]


def _entries(
    probbase: Probbase, rows: Iterable[int], columns: Iterable[int]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return tuple(probbase.questions[k] for k in rows), tuple(probbase.causes[j] for j in columns)


def table_warnings(probbase: Probbase) -> list[Caution]:
    labels = dict(zip(probbase.causes, probbase.cause_labels, strict=True))
    causes = dict.fromkeys(labels[one.name] for one in _lowered(probbase))
    return [caution(Beware.LOWERED, causes=some(causes))] if causes else []


def _lowered(probbase: Probbase) -> list[Fault]:
    """Every death has one age and one sex, so a cause's entries for them add up to about 1."""
    if not probbase.standard:
        return []
    groups = {"age": (list(age_questions(probbase)), len(probbase.standard.ages))}
    if probbase.standard is not WHO2022:  # which has no row for men
        groups["sex"] = list(sex_questions(probbase)), 2
    return [
        fault(
            FaultKind.LOWERED,
            probbase.causes[j],
            entries=_entries(probbase, rows, [j]),
            what=by,
            total=total,
        )
        for by, (rows, count) in groups.items()
        if len(rows) == count
        for j, total in enumerate(probbase.values[rows].sum(axis=0))
        if 0 < total < WELL_UNDER_ONE[by]
    ]


def _unassignable(probbase: Probbase) -> list[Fault]:
    never = probbase.values == 0
    tests = {"Every entry is never": never.all(axis=0)}
    if probbase.prior is not None:
        tests["Its prior is 0"] = probbase.prior == 0
    if len(ages := list(age_questions(probbase))) > 2:
        tests["It is never at every age"] = never[ages].all(axis=0)
    sexes = sex_questions(probbase)
    if {"male", "female"} <= set(sexes.values()):
        tests["It is never for every sex"] = never[list(sexes)].all(axis=0)
    return [
        fault(FaultKind.UNASSIGNABLE, cause, why=reasons[0])
        for j, cause in enumerate(probbase.causes)
        if (reasons := [detail for detail, fails in tests.items() if fails[j]])
    ]


def _irregular(probbase: Probbase) -> list[Fault]:
    faults, cells = [], probbase.layout.irregular if probbase.layout else ()
    empty = {k for k, _ in cells if np.isnan(probbase.values[k]).all()}
    faults += [fault(FaultKind.EMPTY_ROW, probbase.questions[k]) for k in sorted(empty)]
    for k, j in (cell for cell in cells if cell[0] not in empty):
        value = probbase.values[k, j]
        reading = "unknown" if np.isnan(value) else f"{value:g}"
        name = f"{probbase.questions[k]} / {probbase.causes[j]}"
        faults.append(
            fault(FaultKind.IRREGULAR, name, entries=_entries(probbase, [k], [j]), reading=reading)
        )
    return faults


def _excess(probbase: Probbase) -> list[Fault]:
    groups = list(probbase.option_groups)
    if probbase.standard:  # elsewhere, nothing says that the age groups do not overlap
        groups.append(tuple(age_questions(probbase)))
    groups.append(tuple(sex_questions(probbase)))
    faults = []
    for rows in map(list, groups):
        flipped = np.array(probbase.refers_to_no)[rows, None]
        totals = np.where(flipped, 1 - probbase.values[rows], probbase.values[rows]).sum(axis=0)
        if over := np.flatnonzero(totals > WELL_OVER_ONE).tolist():
            causes = some(probbase.cause_labels[j] for j in over)
            name = " + ".join(probbase.questions[k] for k in rows)
            entries, total = _entries(probbase, rows, over), totals[over].max()
            faults.append(
                fault(FaultKind.EXCESS, name, entries=entries, total=total, causes=causes)
            )
    return faults


def impossible_deaths(probbase: Probbase, answers: Answers) -> list[Fault]:
    """Deaths for which InterVA's exact zeros leave no cause, and the entries responsible.

    Responsible are the zeros that bar a death's best cause: the one with the fewest zeros and
    then the highest product.
    """
    never = (probbase.values == 0).astype(np.float32)
    if not never.any(axis=0).all():
        return []
    logs = np.log(np.where(probbase.values > 0, probbase.values, 1))
    blame, count = np.zeros(never.shape), 0
    for _, chunk in answers.chunks():
        yes = (chunk.codes == 1).astype(np.float32)
        zeros = yes @ never
        lost = zeros.min(axis=1) > 0
        best = (yes[lost] @ logs - 1e6 * zeros[lost].astype(float)).argmax(axis=1)
        blame += never * (yes[lost].T @ np.eye(never.shape[1])[best])
        count += int(lost.sum())
    if not count:
        return []
    worst = np.argsort(-blame, axis=None, kind="stable")[: min(30, np.count_nonzero(blame))]
    return [fault(FaultKind.NO_CAUSE, count=count)] + [
        fault(
            FaultKind.FATAL_ZERO,
            f"{probbase.questions[k]} / {probbase.causes[j]}",
            entries=_entries(probbase, [k], [j]),
            deaths=blame[k, j],
        )
        for k, j in zip(*np.unravel_index(worst, blame.shape), strict=True)
    ]
