"""What the expert decided. Decisions belong to entries by name, so they outlive any one review."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from vacore.calibration.result import Review
from vacore.errors import InputError, require_choice
from vacore.model import Probbase

Entry = tuple[str, str]
ACTIONS = ("accept", "edit", "reject", "defer")
EVIDENCE = ("status", "suggested", "low", "high", "chance_wrong", "deaths", "yes", "second_opinion")


@dataclass(frozen=True)
class Decision:
    question: str
    cause: str
    action: str
    value: float | None = None  # the new value, for accept and edit
    note: str = ""
    evidence: dict[str, float | str | None] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        require_choice("decision", self.action, ACTIONS)
        changes = self.action in ("accept", "edit")
        if changes != (self.value is not None) or not 0 <= (self.value or 0) <= 1:
            raise InputError("To accept or edit an entry, and only then, give a value from 0 to 1.")

    @property
    def entry(self) -> Entry:
        return self.question, self.cause


def decide(
    review: Review,
    entries: Iterable[Entry],
    action: str,
    value: float | None = None,
    note: str = "",
) -> list[Decision]:
    """The same decision on some (question, cause) entries, with the evidence as it now stands."""
    k, j = review.probbase.locate(list(entries))
    rows = review.entries.loc[k * len(review.probbase.causes) + j]
    return [
        Decision(
            row["question"],
            row["cause"],
            action,
            row["suggested"] if action == "accept" and value is None else value,
            note,
            {name: None if pd.isna(row[name]) else row[name] for name in EVIDENCE}
            | {"method": review.settings.method},
        )
        for row in rows.to_dict("records")
    ]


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
        return (
            dict(zip(upheld, probbase.values[probbase.locate(upheld)].tolist(), strict=True))
            | self.changes
        )

    def actions(self, entries: pd.DataFrame) -> pd.Series:
        """The standing action for each row of a table of entries; empty where there is none."""
        actions = {entry: decision.action for entry, decision in self.latest.items()}
        names = zip(entries["question"].tolist(), entries["cause"].tolist(), strict=True)
        return pd.Series([actions.get(entry, "") for entry in names], entries.index, dtype="str")

    def log(self, before: Probbase, after: Probbase) -> pd.DataFrame:
        """The change log. `after` is the table as exported, so `value` is what the file holds."""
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
            }
            for decision, k, j in zip(self.latest.values(), *where, strict=True)
        ]
        first = ["question", "cause", "old", "value", "decision", "decided_value", "note"]
        return pd.DataFrame(
            rows, columns=[*first, *EVIDENCE, "method", "question_text", "cause_name"]
        )
