"""One decision, on an entry or on a cause's deaths."""

from dataclasses import dataclass, field

from vacore.errors import InputError, require_choice
from vacore.io.lists import CAUSE_ACTIONS, ITS_DEATHS

Entry = tuple[str, str]
ACTIONS = ("accept", "edit", "reject", "defer")
NOTE = "note"  # in place of an action, for a note on what is not decided yet
EVIDENCE = (
    "status", "suggested", "low", "high", "chance_wrong", "deaths", "yes", "second_opinion",
    "level", "finding",
)  # fmt: skip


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
    rate: float | None = None  # the rate at this site that the expert gave, from which `value` came
    # It replaced a different decision that its maker had not seen, as from another tab.
    contested: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if self.action != NOTE:
            require_choice("decision", self.action, CAUSE_ACTIONS if self.is_on_cause else ACTIONS)
        changes = self.action in ("accept", "edit")
        if changes != (self.value is not None) or not 0 <= (self.value or 0) <= 1:
            raise InputError("To accept or edit an entry, and only then, give a value from 0 to 1.")

    @property
    def entry(self) -> Entry:
        return self.question, self.cause

    @property
    def is_on_cause(self) -> bool:
        return self.question == ITS_DEATHS

    def differs(self, other: "Decision") -> bool:
        return (self.action, self.value) != (other.action, other.value)

    @property
    def follows_a_finding(self) -> bool:
        # Before levels were told apart, every flag was a finding.
        return bool(self.evidence.get("finding", self.evidence.get("status") == "flagged"))
