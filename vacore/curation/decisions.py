"""What the expert decided. Decisions belong to entries by name, so they outlive any one review."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vacore.attribution.background import with_background
from vacore.errors import InputError, quote, require_choice
from vacore.findings.listing import is_whole, members_of
from vacore.findings.result import Review
from vacore.io.lists import BALANCING
from vacore.model import Probbase
from vacore.model.names import positions

Entry = tuple[str, str]
ACTIONS = ("accept", "edit", "reject", "defer")
EVIDENCE = ("status", "suggested", "low", "high", "chance_wrong", "deaths", "yes", "second_opinion")
PRIOR_ROW = "(prior row)"


@dataclass(frozen=True)
class Decision:
    question: str
    cause: str
    action: str
    value: float | None = None  # the new value, for accept and edit
    note: str = ""
    evidence: dict[str, float | str | None] = field(default_factory=dict, compare=False)
    reviewer: str = ""
    whole: bool = False  # it is part of one decision on the whole question
    overall: float | None = None  # there, the rate over all causes that the expert gave

    def __post_init__(self) -> None:
        require_choice("decision", self.action, ACTIONS)
        changes = self.action in ("accept", "edit")
        if changes != (self.value is not None) or not 0 <= (self.value or 0) <= 1:
            raise InputError("To accept or edit an entry, and only then, give a value from 0 to 1.")

    @property
    def entry(self) -> Entry:
        return self.question, self.cause

    @property
    def follows_a_finding(self) -> bool:
        return self.whole or self.evidence.get("status") == "flagged"


def decide(
    review: Review,
    entries: Iterable[Entry],
    action: str,
    value: float | None = None,
    note: str = "",
    *,
    reviewer: str = "",
) -> list[Decision]:
    """The same decision on some (question, cause) entries, with the evidence as it now stands.

    The cause "All causes" decides a whole question, and a value is then its rate over all causes.
    """
    entries, made = list(entries), []
    whole = {cause for cause in {cause for _, cause in entries} if is_whole(review, cause)}
    k, j = review.probbase.locate([entry for entry in entries if entry[1] not in whole])
    single = review.entries.loc[k * len(review.probbase.causes) + j]
    parts = [(single.assign(value=value), False)]
    parts += [(_whole_row(review, q, value), True) for q, cause in entries if cause in whole]
    for rows, as_whole in parts:
        made += [
            Decision(
                row["question"],
                row["cause"],
                action,
                row["suggested"] if action == "accept" and value is None else row["value"],
                note,
                _evidence(review, row),
                reviewer,
                as_whole,
                value if as_whole else None,
            )
            for row in rows.to_dict("records")
        ]
    return made


def _evidence(review: Review, row: dict) -> dict[str, float | str | None]:
    found = {name: None if pd.isna(row[name]) else row[name] for name in EVIDENCE}
    return found | {"method": review.settings.method}


def _whole_row(review: Review, question: str, overall: float | None) -> pd.DataFrame:
    names = review.questions["question"].tolist()
    if (at := positions([question], names)[0]) < 0:
        raise InputError(
            f"{quote(question)} is not off for all causes in this review. Decide its entries one "
            "by one."
        )
    members = members_of(review, names[at])
    if overall is None:
        return members.assign(value=None)
    if not 0 <= overall <= 1:
        raise InputError("Give a rate from 0 to 1.")
    row = review.entries[review.entries["question"] == names[at]]
    suggested, weights = row["suggested"].to_numpy()[None], row["answered"].fillna(0).to_numpy()
    moved = with_background(suggested, np.array([overall]), weights)[0].clip(0, 1)
    return members.assign(value=pd.Series(moved, row.index))


@dataclass(frozen=True)
class Decisions:
    """A history of steps, each of one or more decisions. The latest on an entry stands."""

    steps: tuple[tuple[Decision, ...], ...] = ()

    def add(self, decisions: Iterable[Decision]) -> "Decisions":
        step = tuple(decisions)
        return Decisions((*self.steps, step)) if step else self

    def undo(self) -> "Decisions":
        return Decisions(self.steps[:-1])

    @cached_property
    def latest(self) -> dict[Entry, Decision]:
        return {decision.entry: decision for step in self.steps for decision in step}

    @property
    def changes(self) -> dict[Entry, float]:
        return {entry: d.value for entry, d in self.latest.items() if d.value is not None}

    def settled(self, probbase: Probbase) -> dict[Entry, float]:
        """The values for `Settings.fixed`: the changes, and the entries upheld by a rejection."""
        upheld = [entry for entry, decision in self.latest.items() if decision.action == "reject"]
        values = probbase.values[probbase.locate(upheld)].tolist()
        return dict(zip(upheld, values, strict=True)) | self.changes

    def actions(self, entries: pd.DataFrame) -> pd.Series:
        """The standing action for each row of a table of entries; empty where there is none."""
        actions = {entry: decision.action for entry, decision in self.latest.items()}
        names = zip(entries["question"].tolist(), entries["cause"].tolist(), strict=True)
        return pd.Series([actions.get(entry, "") for entry in names], entries.index, dtype="str")

    def on_whole_questions(self, review: Review) -> dict[str, Decision]:
        """By question, one that stands for all, where every flag of a whole question is decided."""
        found = {}
        for question, flags in review.whole_flags.items():
            made = [self.latest.get((question, cause)) for cause in flags]
            if all(made):
                found[question] = next((d for d in made if d and d.whole), made[0])
        return {question: made for question, made in found.items() if made}

    def on_findings(self, review: Review, findings: pd.DataFrame) -> pd.Series:
        """As `actions`, for a table of findings."""
        wholes = {
            question: made.action for question, made in self.on_whole_questions(review).items()
        }
        return (
            self.actions(findings)
            .mask(findings["whole"], findings["question"].map(wholes))
            .fillna("")
        )

    def lapsed(self, review: Review) -> list[Decision]:
        """Changes that followed a finding which this review no longer makes."""
        changes = review.changes
        standing = {
            *zip(changes["question"], changes["cause"], strict=True),
            *review.settings.fixed,
        }
        return [
            decision
            for entry, decision in self.latest.items()
            if decision.value is not None and decision.follows_a_finding and entry not in standing
        ]

    def log(self, before: Probbase, after: Probbase) -> pd.DataFrame:
        """The change log. `after` is the table as exported, so `value` is what the file holds.

        The cells that balancing touched follow the decisions.
        """
        where = before.locate(list(self.latest))
        rows = [
            {
                "question": decision.question,
                "cause": decision.cause,
                "old": before.values[k, j],
                "value": after.values[k, j],
                "decision": decision.action,
                "decided_value": decision.value,
                "note": decision.note,
                **decision.evidence,
                "question_text": before.question_labels[k],
                "cause_name": before.cause_labels[j],
                "reviewer": decision.reviewer,
                "whole_question": decision.whole,
            }
            for decision, k, j in zip(self.latest.values(), *where, strict=True)
        ]
        first = ["question", "cause", "old", "value", "decision", "decided_value", "note"]
        last = ["method", "question_text", "cause_name", "reviewer", "whole_question"]
        balanced = _balanced_cells(before, after, list(self.changes))
        return pd.DataFrame(rows + balanced, columns=[*first, *EVIDENCE, *last])


def keep_lapsed(lapsed: Iterable[Decision]) -> list[Decision]:
    """The same values, now as the expert's own."""
    return [
        replace(
            old, action="edit", whole=False, overall=None, evidence=old.evidence | {"status": None}
        )
        for old in lapsed
    ]


def drop_lapsed(lapsed: Iterable[Decision]) -> list[Decision]:
    note = "Dropped: no longer flagged."
    return [Decision(*old.entry, "defer", None, note, {}, old.reviewer) for old in lapsed]


def _balanced_cells(before: Probbase, after: Probbase, changed: list[Entry]) -> list[dict]:
    old, new = before.values, after.values
    touched = np.abs(old - new) > 0
    touched[before.locate(changed)] = False
    if before.prior is not None and after.prior is not None:
        old, new = np.vstack([old, before.prior]), np.vstack([new, after.prior])
        touched = np.vstack([touched, before.prior != after.prior])
    questions, texts = [*before.questions, PRIOR_ROW], [*before.question_labels, "The prior row"]
    return [
        {
            "question": questions[k],
            "cause": before.causes[j],
            "old": old[k, j],
            "value": new[k, j],
            "decision": BALANCING,
            "note": "" if k == len(before.questions) else "Stands in for a lower prior.",
            "question_text": texts[k],
            "cause_name": before.cause_labels[j],
            "reviewer": "",
            "whole_question": False,
        }
        for k, j in np.argwhere(touched)
    ]
