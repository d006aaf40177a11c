"""Faults of the data, which must not be taken for errors of the probbase."""

from dataclasses import dataclass

import numpy as np

from vacore.calibration.attribution import Counts
from vacore.calibration.cohort import Account
from vacore.model import Probbase

BLANKED = " It counts as unanswered for all deaths that it does not apply to."
MIN_DEATHS = 10  # fewer expected deaths, or answers, than this say nothing about an entry
FEWEST_SHOWN = 5  # with fewer answers, neither a suggestion nor the counts are shown


@dataclass(frozen=True)
class Fault:
    kind: str
    about: str  # question, cause, entry or records
    name: str
    detail: str
    set_aside: bool = False


def question_faults(
    probbase: Probbase, rows: np.ndarray, table: np.ndarray, counts: Counts, ruled_out: np.ndarray
) -> list[Fault]:
    """For the probbase's `rows`, given their (s, r) table, counts and (s, 2) ruled-out answers."""
    faults = []
    for i, k in enumerate(rows):
        if found := _question_fault(
            table[i],
            counts.yes[i],
            counts.no[i],
            counts.deaths,
            ruled_out[i],
            probbase.refers_to_no[k],
        ):
            kind, detail, serious = found
            faults.append(Fault(kind, "question", probbase.questions[k], detail, serious))
    return faults


def _question_fault(
    entries: np.ndarray,
    yes_by_cause: np.ndarray,
    no_by_cause: np.ndarray,
    deaths: np.ndarray,
    ruled_out: np.ndarray,
    refers_to_no: bool,
) -> tuple[str, str, bool] | None:
    answered = yes_by_cause + no_by_cause
    n, yes, no = round(deaths.sum()), round(yes_by_cause.sum()), round(no_by_cause.sum())
    word, (barred, impossible) = "no" if refers_to_no else "yes", ruled_out
    expected_rate = float(entries @ deaths / n)
    if yes >= MIN_DEATHS and no <= 0.01 * yes and yes / n > expected_rate + 0.25:
        detail = f"{yes:,} of {yes + no:,} answers are {word}; about {expected_rate:.0%} expected."
        return f"always {word}", detail, True
    ruled_out_detail = f"{impossible:,} answers are {word} where age or sex rules the question out."
    # A literal No to a question that does not apply is a habit of coding, not a faulty question.
    if impossible >= MIN_DEATHS and impossible > barred / 2 and not refers_to_no:
        return "ruled out by age or sex", ruled_out_detail, True
    if yes == 0 and (expected := float(entries @ answered)) >= MIN_DEATHS:
        return (
            f"never {word}",
            f"None of {no:,} answers is {word}; about {expected:,.0f} expected.",
            True,
        )
    # A follow-up question is missing for most deaths by design, but not for every cause.
    large = deaths >= min(MIN_DEATHS, deaths.max())
    if (answered[large] < 0.2 * deaths[large]).all():
        return "mostly missing", f"Answered for only {yes + no:,} of {n:,} deaths.", True
    if impossible:
        return "ruled out by age or sex", ruled_out_detail + BLANKED, False
    return None


def record_faults(account: Account) -> list[Fault]:
    found = {
        "identical answers": (account.identical, "repeat the answers of an earlier one"),
        "repeated IDs": (account.shared_ids, "have the ID of an earlier one, but other answers"),
    }
    return [
        Fault(kind, "records", "", f"{count:,} records {what}. They may be genuine, and are kept.")
        for kind, (count, what) in found.items()
        if count
    ]
