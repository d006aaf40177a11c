"""Which deaths are used, which are left out and why, and their answers as the review reads them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.algorithms.answers import Answers, row_chunks
from vacore.algorithms.interva import STATUSES, check_answers, skip_reasons, to_substantive
from vacore.calibration.groups import in_groups
from vacore.calibration.settings import Settings
from vacore.errors import InputError
from vacore.model import MISSING, NO, YES, Interviews, Probbase
from vacore.model.demography import exclusions
from vacore.model.matching import literal_answers
from vacore.model.names import among


@dataclass(frozen=True)
class Account:
    """Counts only. Rows read equal deaths used plus rows left out."""

    read: int
    used: int
    left_out: dict[str, int]
    identical: int  # kept: the same answers as an earlier death, under another ID
    shared_ids: int  # kept: the same ID as an earlier death, with other answers
    changed_by_checks: int | None  # None if the checks were not applied


@dataclass(frozen=True, eq=False)
class Cohort:
    used: np.ndarray  # mask over the interviews
    account: Account
    left_out: pd.DataFrame  # row, reason
    # Per question: the deaths whose age or sex rules it out, and the yes answers among them.
    ruled_out: np.ndarray  # (s, 2)


def select_cohort(
    probbase: Probbase, interviews: Interviews, settings: Settings
) -> tuple[Cohort, Answers]:
    """The cohort, and its (n, s) answers to every question of the probbase."""
    literal = literal_answers(probbase, interviews)
    records = pd.DataFrame({"id": interviews.ids, **_fingerprints(interviews.answers)})
    tests = {
        f"not in the chosen {by} groups": ~in_groups(probbase, interviews, by, list(wanted))
        for by, wanted in settings.only.items()
    }
    if settings.screen:
        tests["no answers at all"] = literal.max(axis=1) == MISSING
        if not settings.keep_repeats:
            named = records["id"] != ""
            tests["repeats the ID and answers of an earlier row"] = records.duplicated() & named
    if settings.checks:
        skipped = skip_reasons(probbase, literal)
        for code, status in enumerate(STATUSES[1:], 1):
            tests[f"skipped by InterVA: {status.replace('_', ' ')}"] = skipped == code
    reason = np.select([*tests.values(), np.ones(len(records), bool)], range(len(tests) + 1))
    used = reason == len(tests)
    reasons = [
        *np.array(list(tests), object)[reason[~used]],
        *["empty row"] * len(interviews.empty_rows),
    ]
    rows = np.append(interviews.row_numbers[~used], interviews.empty_rows).astype(int)
    left_out = pd.DataFrame({"row": rows, "reason": reasons}).sort_values("row")
    counts = {str(why): int(count) for why, count in left_out["reason"].value_counts().items()}
    if not used.any():
        raise InputError(
            f"{interviews.name}: no deaths are left to use ({'; '.join(counts)}). "
            "Check the answer codes and the filters."
        )

    literal = Answers(literal).of_deaths(used).codes
    blank = ~among(probbase.questions, settings.trusted) & settings.screen
    if settings.checks:
        # Counted before the checks, which would hide a faulty question by tidying it.
        ruled_out = _rule_out(probbase, literal, np.zeros_like(blank))
        changed = check_answers(probbase, literal)
        _rule_out(probbase, literal, blank)
    else:
        ruled_out, changed = _rule_out(probbase, literal, blank), None
    kept = records[used]
    account = Account(
        len(interviews) + len(interviews.empty_rows),
        int(used.sum()),
        counts,
        int(kept.duplicated(["first", "second"]).sum()),
        int((kept["id"].duplicated() & ~kept.duplicated() & (kept["id"] != "")).sum()),
        changed,
    )
    return Cohort(used, account, left_out, ruled_out), to_substantive(probbase, literal)


def _fingerprints(answers: np.ndarray) -> dict[str, np.ndarray]:
    """Two random sums per record, exact in floating point: equal only for equal answers."""
    weights = np.random.default_rng(0).integers(1 << 40, size=(answers.shape[1], 2)).astype(float)
    sums = np.vstack([answers[rows].astype(float) @ weights for rows in row_chunks(len(answers))])
    return {"first": sums[:, 0], "second": sums[:, 1]}


def _rule_out(probbase: Probbase, literal: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Count the answers that age or sex rules out; make them missing in the questions `blank`."""
    counts = np.zeros((literal.shape[1], 2), dtype=int)
    for k, conditions in exclusions(probbase).items():
        if conditions:
            barred = np.logical_or.reduce([literal[:, c.question] == c.answer for c in conditions])
            impossible = barred & (literal[:, k] == (NO if probbase.refers_to_no[k] else YES))
            counts[k] = np.count_nonzero(barred), np.count_nonzero(impossible)
            # Their other answers too: dropping one kind alone would bias the rate.
            if blank[k] and impossible.any():
                literal[barred, k] = MISSING
    return counts
