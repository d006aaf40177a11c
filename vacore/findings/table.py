"""The one table of entries. Each step of a review fills in some of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from vacore.model import Probbase
from vacore.notices import REASONS, REVIEWED, Fault, Reason

# Of `Review.entries`. Those up to `heeded` are released, and keep their places.
COLUMNS = [
    "question", "cause", "current", "suggested", "low", "high", "priority", "status", "reason",
    "chance_wrong", "deaths", "answered", "yes", "impact", "second_opinion", "second_value",
    "other_fractions", "whole_question", "interviews_to_settle", "answer", "question_text",
    "cause_name", "known_answered", "known_yes", "hallmark", "level", "proposed", "proposed_low",
    "proposed_high", "departure", "present", "finding", "worth", "heeded",
    "if_right", "usual", "size", "strength", "reason_code",
]  # fmt: skip
_CODES = [reason.code for reason in Reason]


@dataclass(frozen=True, eq=False)
class Entries:
    """Every array is (questions, causes)."""

    current: np.ndarray
    reason_code: np.ndarray  # the `Reason` why it is not reviewed, or is inconclusive

    # What was counted.
    deaths: np.ndarray  # of the cause, by their shares
    answered: np.ndarray
    yes: np.ndarray  # NaN where too few answered
    known_answered: np.ndarray
    known_yes: np.ndarray
    present: np.ndarray  # the cause surely occurs
    whole_question: np.ndarray  # the question is off for most causes at once
    heeded: np.ndarray  # the share of the question's No answers that InSilicoVA goes by

    # What the rate is compared with.
    level: np.ndarray  # the rate that the table and the reporting level together expect
    if_right: np.ndarray  # the rate that the review would count if the entry were right
    usual: np.ndarray  # the rate among all deaths of the same ages
    departure: np.ndarray  # standard errors by which the rate lies above the level

    # Whether it differs from the rate here.
    suggested: np.ndarray  # the rate here
    low: np.ndarray
    high: np.ndarray
    chance_wrong: np.ndarray
    flagged: np.ndarray
    priority: np.ndarray
    interviews_to_settle: np.ndarray

    # Whether that is about its cause.
    finding: np.ndarray
    size: np.ndarray
    strength: np.ndarray
    proposed: np.ndarray  # the rate here, net of the level: what Accept writes
    proposed_low: np.ndarray
    proposed_high: np.ndarray

    # For information.
    hallmark: np.ndarray  # a typical answer that is seen less than expected
    impact: np.ndarray
    second_value: np.ndarray
    second_opinion: np.ndarray
    other_fractions: np.ndarray

    @classmethod
    def blank(cls, current: np.ndarray, reasons: np.ndarray) -> "Entries":
        """Before anything is known of them."""
        starts: dict[str, Any] = {
            "present whole_question flagged finding hallmark": False,
            "heeded departure low priority impact": 0.0,
            "high": 1.0,
            "strength second_opinion other_fractions": "",
            "level suggested proposed current": current,
            "reason_code": reasons,
        }
        given = {name: start for names, start in starts.items() for name in names.split()}
        return cls(
            *(np.broadcast_to(given.get(f.name, np.nan), current.shape) for f in fields(cls))
        )

    @property
    def reviewed(self) -> np.ndarray:
        return np.isin(self.reason_code, REVIEWED)

    @property
    def rate(self) -> np.ndarray:
        """As counted. Where too few answered, the level stands in."""
        return np.where(np.isnan(self.yes), self.level, self.yes / (self.answered + 1e-12))

    def filled(self, **columns: Any) -> "Entries":
        """With new values for the entries that are reviewed."""
        reviewed = self.reviewed
        new = {name: np.where(reviewed, v, getattr(self, name)) for name, v in columns.items()}
        return replace(self, **new)

    def part(self, where: Any) -> "Entries":
        return Entries(*(values[where] for values in vars(self).values()))

    def with_part(self, where: Any, part: "Entries") -> "Entries":
        columns = []
        for old, new in zip(vars(self).values(), vars(part).values(), strict=True):
            columns.append(np.array(old, np.result_type(old, new), order="C"))
            columns[-1][where] = new
        return Entries(*columns)

    def to_frame(self, probbase: Probbase, faults: Sequence[Fault] = ()) -> pd.DataFrame:
        """A row per entry, highest priority first. The index is row * r + column."""
        columns = {name: values.ravel() for name, values in vars(self).items()}
        reasons = columns["reason_code"]
        status = np.select([columns.pop("flagged"), columns["finding"], reasons == 0], [0, 1, 2], 3)
        columns |= {
            "status": _named(["flagged", "finding", "consistent", "inconclusive"], status),
            "reason": _in_words(self.reason_code, probbase, faults),
            "reason_code": _named(_CODES, reasons),
            "worth": np.where(columns["finding"], columns["size"], 0),
        }
        frame = pd.DataFrame(_names(probbase) | columns)[COLUMNS]
        return frame.sort_values(["priority", "impact"], ascending=False, kind="stable")

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, probbase: Probbase) -> "Entries":
        rows = frame.sort_index()
        rows = rows.assign(
            flagged=rows["status"] == "flagged",
            reason_code=pd.Index(_CODES).get_indexer(rows["reason_code"]),
        )
        return cls(*(rows[f.name].to_numpy().reshape(probbase.values.shape) for f in fields(cls)))


def _names(probbase: Probbase) -> dict[str, pd.Index]:
    k, j = np.divmod(np.arange(probbase.values.size), len(probbase.causes))
    return {
        "question": _named(probbase.questions, k),
        "question_text": _named(probbase.question_labels, k),
        "answer": _named(["yes", "no"], np.array(probbase.refers_to_no, int)[k]),
        "cause": _named(probbase.causes, j),
        "cause_name": _named(probbase.cause_labels, j),
    }


def _named(texts: Sequence[str], codes: np.ndarray) -> pd.Index:
    return pd.Index(texts, dtype="str").take(codes)


def _in_words(reasons: np.ndarray, probbase: Probbase, faults: Sequence[Fault]) -> pd.Index:
    kinds = {fault.name: fault.kind for fault in faults if fault.removes_its_question}
    by_row = [REASONS[Reason.FAULT].format(kinds.get(name)) for name in probbase.questions]
    codes = np.where(reasons == Reason.FAULT, len(Reason) + np.c_[: len(reasons)], reasons)
    return _named([*(REASONS[reason] for reason in Reason), *by_row], codes.ravel())
