"""Which deaths are used, which are left out and why, and their answers as the review reads them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import (
    STATUSES,
    check_answers,
    has_no_symptom,
    skip_reasons,
    to_substantive,
)
from vacore.digests import digest
from vacore.errors import InputError
from vacore.model import MISSING, NO, YES, Interviews, Probbase
from vacore.model.demography import exclusions
from vacore.model.interviews import EDITS
from vacore.model.matching import literal_answers
from vacore.model.names import among, key
from vacore.model.scope import tells_a_cause
from vacore.model.siblings import family
from vacore.notices import Fault, FaultKind, fault
from vacore.study.groups import in_groups
from vacore.study.settings import Settings

NO_SYMPTOM, NOT_CHOSEN = "no symptom", "not in the chosen groups"
_ONLY_CIRCUMSTANCES = "no symptom, only circumstances such as treatment or place of death"


@dataclass(frozen=True)
class Account:
    """Counts only. Rows read equal deaths used plus rows left out."""

    read: int
    used: int
    left_out: dict[str, int]
    identical: int  # kept: the same answers as an earlier death, under another ID
    shared_ids: int  # kept: the same ID as an earlier death, with other answers
    changed_by_checks: int | None  # None if the checks were not applied
    fingerprint: str = ""  # a digest of each question's count of yes, to notice the same deaths


@dataclass(frozen=True, eq=False)
class Cohort:
    used: np.ndarray  # mask over the interviews
    account: Account
    left_out: pd.DataFrame  # row, reason
    # Per question: the deaths whose age or sex rules it out, and the yes answers among them.
    ruled_out: np.ndarray  # (s, 2)
    one_sided: int  # questions whose gaps were read as the answer that they never record
    repeats: pd.Series  # by the position of a repeated record, that of the first

    def of_deaths(self, keep: np.ndarray) -> "Cohort":
        """`keep` is a mask over the deaths in use."""
        used = self.used.copy()
        used[used] = keep
        return replace(self, used=used)


def select_cohort(
    probbase: Probbase, interviews: Interviews, settings: Settings
) -> tuple[Cohort, Answers, np.ndarray]:
    """The cohort, its (n, s) answers to all the probbase's questions, and a lot for each death."""
    literal = literal_answers(probbase, interviews)
    records = _records(interviews)
    first = np.arange(len(records))
    if not interviews.ids.is_unique:
        first = pd.Series(first).groupby([records["id"], records["answers"]]).transform("first")
    is_repeat = np.asarray(first != np.arange(len(records)))
    tests = {
        f"not in the chosen {by} groups": ~in_groups(probbase, interviews, by, list(wanted))
        for by, wanted in settings.only.items()
    }
    if settings.screen:
        tests["no answers at all"] = literal.max(axis=1) == MISSING
        if not settings.keep_repeats:
            tests["repeats the ID and answers of an earlier row"] = is_repeat & records["named"]
            tests["replaced by a later edit"] = _superseded(interviews, records)
    if settings.checks:
        skipped = skip_reasons(probbase, literal)
        for code, status in enumerate(STATUSES[1:], 1):
            tests[f"skipped by InterVA: {status.replace('_', ' ')}"] = skipped == code
    if settings.screen:
        tests |= _saying_nothing(probbase, literal)
    reason = np.select([*tests.values(), np.ones(len(records), bool)], range(len(tests) + 1))
    used = reason == len(tests)
    unread = {
        "empty row": list(interviews.empty_rows),
        "no consent": [row for one in interviews.conversions for row in one.without_consent],
        "rejected on the server": [row for one in interviews.conversions for row in one.rejected],
    }
    reasons = [*np.array(list(tests), object)[reason[~used]]]
    reasons += [why for why, numbers in unread.items() for _ in numbers]
    rows = np.concatenate([interviews.row_numbers[~used], *unread.values()]).astype(int)
    left_out = pd.DataFrame({"row": rows, "reason": reasons})
    if source := interviews.source_column:
        left_out["source"] = pd.Series(interviews.extras[source].to_numpy()[~used], dtype="str")
    left_out = left_out.sort_values("row")
    counts = {str(why): int(count) for why, count in left_out["reason"].value_counts().items()}
    if not used.any():
        raise InputError(
            f"{interviews.name}: no deaths are left to use ({'; '.join(counts)}). "
            "Check the answer codes and the filters."
        )

    literal = Answers(literal).of_deaths(used).codes
    yes_counts = [int(np.count_nonzero(column == YES)) for column in literal.T]
    totals = sorted(zip(map(key, probbase.questions), yes_counts, strict=True))
    one_sided = 0
    if settings.screen and settings.gaps == "either":
        one_sided = _fill_one_sided(probbase, literal)
        _fill_skipped(probbase, literal)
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
        len(interviews) + sum(map(len, unread.values())),
        int(used.sum()),
        counts,
        int(kept["answers"].duplicated().sum()),
        int((kept["id"].duplicated() & ~is_repeat[used] & kept["named"]).sum()),
        changed,
        digest(repr((len(literal), totals))),
    )
    repeats = pd.Series(first)[is_repeat & ~used]
    cohort = Cohort(used, account, left_out, ruled_out, one_sided, repeats)
    lots = pd.util.hash_array((kept["id"] + kept["answers"]).to_numpy())
    return cohort, to_substantive(probbase, literal), lots


def _saying_nothing(probbase: Probbase, literal: np.ndarray) -> dict[str, np.ndarray]:
    """(n,) masks of the interviews whose cause would rest on age, sex and circumstances alone."""
    symptoms = np.flatnonzero(tells_a_cause(probbase))
    silent = np.full(len(literal), len(symptoms) > 0)
    for k in symptoms.tolist():
        own = NO if probbase.refers_to_no[k] else YES
        # With another table a No may say something, so there only a gap says nothing.
        silent &= literal[:, k] != own if probbase.standard else literal[:, k] == MISSING
    if not (probbase.standard and probbase.rules):
        return {NO_SYMPTOM: silent}
    return {NO_SYMPTOM: has_no_symptom(probbase, literal), _ONLY_CIRCUMSTANCES: silent}


def record_faults(account: Account) -> list[Fault]:
    counts = {FaultKind.IDENTICAL: account.identical, FaultKind.REPEATED_IDS: account.shared_ids}
    return [fault(kind, count=count) for kind, count in counts.items() if count]


def _records(interviews: Interviews) -> pd.DataFrame:
    """Each death's ID and its answers, as 64-bit hashes."""
    answers, n = interviews.answers, len(interviews)
    order = sorted(range(answers.shape[1]), key=interviews.questions.__getitem__)
    hashed = np.zeros(n, dtype=np.uint64)
    for start in range(0, len(order), 20):  # 20 answers are one 32-bit number in base 3
        packed = np.zeros(n, dtype=np.uint32)
        for k in order[start : start + 20]:
            packed *= 3
            packed += (answers[:, k] + 1).view(np.uint8)
        hashed = pd.util.hash_array(hashed) + packed
    named = np.asarray(interviews.ids != "")
    return pd.DataFrame({"id": interviews.id_hashes, "answers": hashed, "named": named})


def _superseded(interviews: Interviews, records: pd.DataFrame) -> np.ndarray:
    """(n,) mask. A submission's key is its own, so other answers under it are an older version."""
    context = interviews.context
    if context is None or EDITS not in context or interviews.ids.is_unique:
        return np.zeros(len(records), dtype=bool)
    rows = (
        records.assign(edits=context[EDITS].to_numpy()).dropna().sort_values("edits", kind="stable")
    )
    latest = rows.groupby("id")["answers"].transform("last")
    return np.asarray(
        ((rows["answers"] != latest) & rows["named"]).reindex(records.index, fill_value=False)
    )


def _fill_one_sided(probbase: Probbase, literal: np.ndarray) -> int:
    """Where a file records only the answer that each row refers to, a gap is the other answer.

    Changes `literal`, and gives the number of such questions. One such question in a file that
    otherwise has both answers may have lost its answers instead, so it is left as it is.
    """
    own = np.where(probbase.refers_to_no, NO, YES)
    yes, no = Answers(literal).totals
    has_own, has_other = np.where(own == YES, [yes, no], [no, yes]) > 0
    one_sided = has_own & ~has_other & (yes + no < len(literal))
    if one_sided.sum() <= has_own.sum() / 2:
        return 0
    for k in np.flatnonzero(one_sided):
        literal[literal[:, k] == MISSING, k] = 1 - own[k]
    return int(one_sided.sum())


def _fill_skipped(probbase: Probbase, literal: np.ndarray) -> None:
    """A follow-up that is skipped after a No is a No: whoever had no cough had no bloody cough."""
    own = np.where(probbase.refers_to_no, NO, YES)
    for k, parent in family(probbase).parents.items():
        column, closed = literal[:, k], literal[:, parent] == 1 - own[parent]
        skipped = closed & (column == MISSING)
        if np.count_nonzero(skipped) > 0.9 * np.count_nonzero(closed) and column.max() > MISSING:
            column[skipped] = 1 - own[k]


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
