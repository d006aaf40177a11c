"""The deaths in use, an account of the others, and the answers as the review reads them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.algorithms.answers import Answers
from vacore.algorithms.interva import check_answers, to_substantive
from vacore.digests import digest
from vacore.model import MISSING, NO, YES, Interviews, Probbase
from vacore.model.demography import exclusions
from vacore.model.matching import literal_answers
from vacore.model.names import among, key
from vacore.model.siblings import family
from vacore.notices import Fault, FaultKind, fault
from vacore.study.counting import Choice, choose_deaths, records
from vacore.study.settings import Settings

NOT_CHOSEN = "not in the chosen groups"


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
    choice: Choice
    # Per question: the deaths whose age or sex rules it out, and the yes answers among them.
    ruled_out: np.ndarray  # (s, 2)
    one_sided: int  # questions whose gaps were read as the answer that they never record

    @property
    def left_out(self) -> pd.DataFrame:
        return self.choice.left_out

    def of_deaths(self, keep: np.ndarray) -> "Cohort":
        """`keep` is a mask over the deaths in use."""
        used = self.used.copy()
        used[used] = keep
        return replace(self, used=used)


def select_cohort(
    probbase: Probbase, interviews: Interviews, settings: Settings
) -> tuple[Cohort, Answers, np.ndarray]:
    """The cohort, its (n, s) answers to all the probbase's questions, and a lot for each death."""
    choice = choose_deaths(probbase, interviews, settings)
    choice.require(used := choice.used, interviews.name)
    literal = Answers(literal_answers(probbase, interviews)).of_deaths(used).codes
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
    kept = records(interviews)[used]
    account = Account(
        len(kept) + len(choice.left_out),
        int(used.sum()),
        choice.counts,
        int(kept["answers"].duplicated().sum()),
        int((kept["id"].duplicated() & ~kept.duplicated() & kept["named"]).sum()),
        changed,
        digest(repr((len(literal), totals))),
    )
    cohort = Cohort(used, account, choice, ruled_out, one_sided)
    lots = pd.util.hash_array((kept["id"] + kept["answers"]).to_numpy())
    return cohort, to_substantive(probbase, literal), lots


def record_faults(account: Account) -> list[Fault]:
    counts = {FaultKind.IDENTICAL: account.identical, FaultKind.REPEATED_IDS: account.shared_ids}
    return [fault(kind, count=count) for kind, count in counts.items() if count]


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
