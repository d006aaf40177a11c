"""Which deaths count. Every fraction, and every copy of the interviews, takes them from here."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.algorithms.interva import STATUSES, has_no_symptom, skip_reasons
from vacore.errors import InputError
from vacore.model import MISSING, NO, YES, Interviews, Probbase
from vacore.model.interviews import EDITS, REJECTED_LATER, YEAR_OF_DEATH
from vacore.model.matching import literal_answers
from vacore.model.scope import tells_a_cause
from vacore.study.groups import in_groups
from vacore.study.settings import Settings

NO_SYMPTOM = "no symptom"
REPEAT, REPLACED = "repeats the ID and answers of an earlier row", "replaced by a later edit"
_ONLY_CIRCUMSTANCES = "no symptom, only circumstances such as treatment or place of death"


@dataclass(frozen=True, eq=False)
class Choice:
    """The masks are (n,), over the rows of the interviews."""

    used: np.ndarray
    wanted: np.ndarray  # one row for each death of the chosen groups, however little it says
    repeats: np.ndarray
    replaced: np.ndarray
    left_out: pd.DataFrame  # row, reason; with the rows that were passed over in reading

    @property
    def counts(self) -> dict[str, int]:
        return {str(why): int(n) for why, n in self.left_out["reason"].value_counts().items()}

    @property
    def in_words(self) -> list[str]:
        return [f"Left out, {why}: {n:,}" for why, n in self.counts.items()]

    def require(self, some: np.ndarray, name: str) -> None:
        if not some.any():
            raise InputError(
                f"{name}: no deaths are left to use ({'; '.join(self.counts)}). "
                "Check the answer codes and the filters."
            )


def choose_deaths(probbase: Probbase | None, interviews: Interviews, settings: Settings) -> Choice:
    """Without a probbase, only repeated, replaced and rejected rows can be told."""
    repeats = replaced = rejected = outside = np.zeros(len(interviews), dtype=bool)
    if settings.screen and not settings.keep_repeats and not interviews.ids.is_unique:
        repeats, replaced = _other_versions(interviews)
    if interviews.context is not None and REJECTED_LATER in interviews.context:
        rejected = interviews.context[REJECTED_LATER].to_numpy(bool)
    tests = {REJECTED_LATER: rejected, REPEAT: repeats, REPLACED: replaced}
    if probbase:
        literal = literal_answers(probbase, interviews)
        first = {
            f"not in the chosen {by} groups": ~in_groups(probbase, interviews, by, list(groups))
            for by, groups in settings.only.items()
        }
        outside = np.logical_or.reduce([outside, *first.values()])
        if settings.screen:
            first["no answers at all"] = literal.max(axis=1) == MISSING
        tests = first | tests
        if settings.checks:
            skipped = skip_reasons(probbase, literal)
            for code, status in enumerate(STATUSES[1:], 1):
                tests[f"skipped by InterVA: {status.replace('_', ' ')}"] = skipped == code
        if settings.screen:
            tests |= _saying_nothing(probbase, literal)
    reason = np.select(list(tests.values()), range(len(tests)), -1)
    used = reason < 0
    left_out = _listed(interviews, used, [*np.array(list(tests), object)[reason[~used]]])
    return Choice(used, ~(outside | repeats | replaced | rejected), repeats, replaced, left_out)


def _listed(interviews: Interviews, used: np.ndarray, reasons: list[str]) -> pd.DataFrame:
    unread = {
        "empty row": list(interviews.empty_rows),
        "no consent": [row for one in interviews.conversions for row in one.without_consent],
        "rejected on the server": [row for one in interviews.conversions for row in one.rejected],
    }
    for one in interviews.conversions:
        for why, numbers in one.unfilled.items():
            unread.setdefault(why, []).extend(numbers)
    reasons = reasons + [why for why, numbers in unread.items() for _ in numbers]
    rows = np.concatenate([interviews.row_numbers[~used], *unread.values()]).astype(int)
    left_out = pd.DataFrame({"row": rows, "reason": reasons})
    if source := interviews.source_column:
        left_out["source"] = pd.Series(interviews.extras[source].to_numpy()[~used], dtype="str")
    return left_out.sort_values("row")


def _other_versions(interviews: Interviews) -> tuple[np.ndarray, np.ndarray]:
    """(n,) masks of the rows that repeat an earlier one, and of those that an edit replaced."""
    rows, context = records(interviews), interviews.context
    replaced = np.zeros(len(rows), dtype=bool)
    if context is not None and EDITS in context:
        # A submission's key is its own, so anything else under it is another version. An edit
        # may have corrected the date or the site, and no answer.
        edits = context[EDITS].reset_index(drop=True).dropna().sort_values(kind="stable")
        told = [rows["answers"], context.filter([EDITS, YEAR_OF_DEATH]).reset_index(drop=True)]
        told.append(interviews.extras.drop(columns=interviews.source_column, errors="ignore"))
        versions = pd.util.hash_pandas_object(pd.concat(told, axis="columns"), index=False)
        versions = versions[edits.index]
        replaced[edits.index] = versions != versions.groupby(rows["id"]).transform("last")
        rows.loc[edits.index, "answers"] = versions
    named = rows["named"].to_numpy()
    return rows.duplicated().to_numpy() & named, replaced & named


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


def records(interviews: Interviews) -> pd.DataFrame:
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
