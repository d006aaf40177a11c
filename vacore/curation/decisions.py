"""What the expert decided. Decisions belong to entries by name, so they outlive any one review."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np
import pandas as pd

from vacore.attribution.levels import at_level
from vacore.curation.change_log import change_log
from vacore.curation.decision import EVIDENCE, NOTE, Decision, Entry
from vacore.curation.disclosure import public_view
from vacore.errors import InputError, quote
from vacore.findings.layers import net_of_level, short_of_certainty
from vacore.findings.listing import ALL_CAUSES
from vacore.findings.result import Review
from vacore.io.lists import ITS_DEATHS
from vacore.model import Probbase
from vacore.model.angles import two_digits
from vacore.model.fractions import level_priors
from vacore.model.names import positions
from vacore.study.settings import Settings

_DOES_NOT_OCCUR = ("exclude", "lower")


class ByDecision(str):
    """A cause that the settings leave out only because of a decision on it."""


def is_whole(review: Review, cause: str) -> bool:
    """Whether the name stands for all causes, which it does unless a cause has it."""
    return (
        cause.strip().casefold() == ALL_CAUSES.casefold()
        and review.probbase.find_causes([cause])[0] < 0
    )


def decide(
    review: Review,
    entries: Iterable[Entry],
    action: str,
    value: float | None = None,
    note: str = "",
    *,
    reviewer: str = "",
    rate: float | None = None,
) -> list[Decision]:
    """The same decision on some (question, cause) entries, with the evidence as it now stands.

    An edit gives either the table's own `value`, or a `rate` among this site's deaths. A rate is
    put on the table's scale, as Accept's is. The cause "All causes" instead moves a whole question
    to its rates here, and a value is then its rate over all causes.
    """
    if rate is not None and (action != "edit" or value is not None or not 0 <= rate <= 1):
        raise InputError("A rate is from 0 to 1, and is given with edit, in place of a value.")
    entries = list(entries)
    whole = {cause for cause in {cause for _, cause in entries} if is_whole(review, cause)}
    k, j = review.probbase.locate([entry for entry in entries if entry[1] not in whole])
    single = review.entries.loc[k * len(review.probbase.causes) + j]
    values = value if rate is None else values_of_rate(review.probbase, single, rate)
    made = decide_rows(review, single.assign(value=values), action, note, reviewer)
    made, value = [replace(one, rate=rate) for one in made], value if rate is None else rate
    for question in (question for question, cause in entries if cause in whole):
        members = decide_rows(review, _whole_row(review, question, value), action, note, reviewer)
        made += [replace(member, whole=True, overall=value) for member in members]
    return made


def values_of_rate(probbase: Probbase, rows: pd.DataFrame, rate: float) -> np.ndarray:
    """For some rows of entries: the table's value that corresponds to this rate at the site."""
    where = np.divmod(rows.index.to_numpy(int), len(probbase.causes))
    return net_of_level(probbase, rows["level"].to_numpy(float), np.full(len(rows), rate), where)


def decide_cause(
    review: Review, cause: str, action: str, note: str = "", *, reviewer: str = ""
) -> list[Decision]:
    """A decision on the deaths that look like a cause.

    "confirm": they look right. "dismiss": they are other deaths, so its findings are withdrawn.
    "exclude": the cause does not occur here, so a review should leave it out. "lower": the same,
    and the export gives it the lowest prior.
    """
    return [on_cause(review.probbase, cause, action, note, reviewer)]


def on_cause(
    probbase: Probbase, cause: str, action: str, note: str = "", reviewer: str = ""
) -> Decision:
    if (j := int(probbase.find_causes([cause])[0])) < 0:
        raise InputError(f"{probbase.name} has no cause {quote(cause)}. Check the spelling.")
    if action == "lower" and (why := why_not_lowered(probbase, j)):
        raise InputError(why)
    return Decision(ITS_DEATHS, probbase.causes[j], action, None, note, {}, reviewer)


def why_not_lowered(probbase: Probbase, column: int) -> str:
    if probbase.prior is None:
        return f"{probbase.name} has no prior row to lower. Leave the cause out instead."
    if column in level_priors(probbase):
        return (
            f"InterVA takes the prior of {probbase.cause_labels[column]} from a prevalence, "
            "whatever the table says. Set that prevalence to very low instead."
        )
    return ""


def decide_rows(
    review: Review, rows: pd.DataFrame, action: str, note: str, reviewer: str
) -> list[Decision]:
    """On rows of the review's entries, each with a `value` of its own, which may be None."""
    return [
        Decision(
            row["question"],
            row["cause"],
            action,
            row["proposed"] if action == "accept" and row["value"] is None else row["value"],
            note,
            _evidence(review, row, shown),
            reviewer,
        )
        for row, shown in zip(
            rows.assign(proposed=accepted_values(review.probbase, rows)).to_dict("records"),
            public_view(review).entries.loc[rows.index].to_dict("records"),
            strict=True,
        )
    ]


def accepted_values(probbase: Probbase, rows: pd.DataFrame) -> pd.Series:
    """What Accept writes for some rows of entries. Older projects hold proposals that need this."""
    current, proposed = rows["current"], rows["proposed"]
    against = (proposed - current) * (rows["suggested"] - current) < 0
    return short_of_certainty(probbase, current, proposed.mask(against & ~rows["finding"], current))


def _evidence(review: Review, row: dict, shown: dict) -> dict[str, float | str | None]:
    """It goes into the change log, so its figures are those of the public view."""
    if not review.has_deaths:
        return {}
    found = {name: None if pd.isna(shown[name]) else shown[name] for name in EVIDENCE}
    return found | {"finding": row["finding"], "method": review.settings.method}


def _whole_row(review: Review, question: str, overall: float | None) -> pd.DataFrame:
    names = list(dict.fromkeys([*review.questions["question"], *review.levels["question"]]))
    if (at := positions([question], names)[0]) < 0:
        raise InputError(
            f"{quote(question)} is not off for all causes in this review. Decide its entries one "
            "by one."
        )
    row = review.entries[review.entries["question"] == names[at]]
    # A cause with too few deaths to have a rate of its own follows the level.
    rates = row["suggested"].where(row["yes"].notna(), row["level"])
    rates = rates.where(rates == row["current"], two_digits(rates.to_numpy()))
    row = row.assign(proposed=rates, suggested=rates)
    members = row[row["proposed"] != row["current"]]
    if overall is None:
        return members.assign(value=None)
    if not 0 <= overall <= 1:
        raise InputError("Give a rate from 0 to 1.")
    suggested, weights = row["proposed"].to_numpy()[None], row["answered"].fillna(0).to_numpy()
    moved = at_level(suggested, np.array([overall]), weights)[0].clip(0, 1)
    return members.assign(value=pd.Series(moved, row.index))


@dataclass(frozen=True)
class Decisions:
    """A history of steps, each of one or more decisions. The latest on an entry stands."""

    steps: tuple[tuple[Decision, ...], ...] = ()

    def add(self, decisions: Iterable[Decision]) -> "Decisions":
        """A decision with no note of its own takes the one that was waiting for it."""
        step = tuple(
            replace(made, note=self.notes[made.entry].note)
            if made.entry in self.notes and made.action != NOTE and not made.note
            else made
            for made in decisions
        )
        return Decisions((*self.steps, step)) if step else self

    def undo(self) -> "Decisions":
        return Decisions(self.steps[:-1])

    def joined(self, other: "Decisions") -> "Decisions":
        """Both histories, with what they share once. Where they part, the other's comes last."""
        pairs = zip(self.steps, other.steps, strict=False)
        shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
        ours, theirs = Decisions(self.steps[shared:]), Decisions(other.steps[shared:])
        if not ours.steps:
            return other
        return Decisions((*self.steps, *(tuple(ours.unseen_by(step)) for step in theirs.steps)))

    def unseen_by(self, decisions: Iterable[Decision]) -> list[Decision]:
        """Decisions made without sight of these, each marked if it replaces another."""
        return [
            replace(made, contested=True)
            if made.action != NOTE and made.differs(self.standing.get(made.entry, made))
            else made
            for made in decisions
        ]

    @property
    def conflicts(self) -> list[tuple[Decision, Decision]]:
        """Each standing decision that replaced another unseen, after the one that it replaced."""
        contested = {entry: made for entry, made in self.standing.items() if made.contested}
        replaced = {
            old.entry: old
            for step in self.steps
            for old in step
            if old.action != NOTE and old.differs(contested.get(old.entry, old))
        }
        return [(old, contested[entry]) for entry, old in replaced.items()]

    @property
    def count(self) -> int:
        """Of the standing decisions, a whole question's being one."""
        return len({d.question if d.whole else d.entry for d in self.standing.values()})

    @cached_property
    def standing(self) -> dict[Entry, Decision]:
        """On entries and on causes."""
        return {made.entry: made for step in self.steps for made in step if made.action != NOTE}

    @cached_property
    def notes(self) -> dict[Entry, Decision]:
        """Those that wait for a decision, or that came after one without sight of it."""
        last = {made.entry: made for step in self.steps for made in step}
        return {entry: made for entry, made in last.items() if made.action == NOTE and made.note}

    def note_on(self, entry: Entry) -> str:
        made = self.notes.get(entry) or self.standing.get(entry)
        return made.note if made else ""

    def noted(self, entry: Entry, note: str, reviewer: str = "") -> "Decisions":
        """A standing decision takes the note, and stays its maker's."""
        if note == self.note_on(entry):
            return self
        made = self.standing.get(entry) or Decision(*entry, NOTE, reviewer=reviewer)
        return Decisions((*self.steps, (replace(made, note=note),)))

    @cached_property
    def latest(self) -> dict[Entry, Decision]:
        """On entries."""
        return {entry: made for entry, made in self.standing.items() if not made.is_on_cause}

    @property
    def on_causes(self) -> dict[str, Decision]:
        return {made.cause: made for made in self.standing.values() if made.is_on_cause}

    def causes(self, *actions: str) -> list[str]:
        return [cause for cause, made in self.on_causes.items() if made.action in actions]

    def findings(self, review: Review) -> pd.DataFrame:
        """The review's findings, without those that a decision on their cause withdrew."""
        found = review.findings
        return found[~found["cause"].isin(self.causes("dismiss", *_DOES_NOT_OCCUR))]

    def applied_to(self, settings: Settings) -> Settings:
        """The settings for a review without the causes that do not occur here."""
        excluded = map(ByDecision, self.causes(*_DOES_NOT_OCCUR))
        without = dict.fromkeys([*as_chosen(settings).without_causes, *excluded])
        return replace(settings, without_causes=tuple(without))

    @property
    def alter_the_table(self) -> bool:
        return bool(self.changes or self.causes("lower"))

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

    def values(self, entries: pd.DataFrame, otherwise: pd.Series) -> pd.Series:
        """For each row of a table of entries: the decided value, if there is one."""
        names = zip(entries["question"].tolist(), entries["cause"].tolist(), strict=True)
        changes = self.changes
        return pd.Series([changes.get(name) for name in names], entries.index, float).fillna(
            otherwise
        )

    def as_changes(self) -> pd.DataFrame:
        """`question`, `cause` and `value` of what was accepted or edited, for a site to load."""
        rows = [(*entry, value) for entry, value in self.changes.items()]
        return pd.DataFrame(rows, columns=["question", "cause", "value"])

    def on_whole_questions(self) -> dict[str, list[Decision]]:
        """By question, the standing decisions that were made on all its causes at once."""
        found = defaultdict(list)
        for decision in self.latest.values():
            if decision.whole:
                found[decision.question].append(decision)
        return dict(found)

    def lapsed(self, review: Review) -> list[Decision]:
        """Changes that followed a finding which this review no longer makes."""
        found = self.findings(review)
        standing = {*zip(found["question"], found["cause"], strict=True), *review.settings.fixed}
        return [
            made
            for entry, made in self.latest.items()
            if made.value is not None and made.follows_a_finding
            if not made.whole and entry not in standing
        ]

    def log(self, before: Probbase, after: Probbase) -> pd.DataFrame:
        """The change log. `after` is the table as exported, so `value` is what the file holds.

        The levels and the priors that were moved follow the decisions.
        """
        return change_log([*self.standing.values(), *self.notes.values()], before, after)


def as_chosen(settings: Settings) -> Settings:
    """The reverse of `Decisions.applied_to`, so that changing a decision brings its cause back."""
    chosen = [cause for cause in settings.without_causes if not isinstance(cause, ByDecision)]
    return replace(settings, without_causes=chosen)


def accepting(review: Review, first: int | None = None) -> Decisions:
    """Every finding accepted, or the first so many."""
    found = review.findings.iloc[:first]
    return Decisions().add(
        decide(review, zip(found["question"], found["cause"], strict=True), "accept")
    )


def edits(changes: Mapping[Entry, float], note: str = "") -> list[Decision]:
    return [Decision(*entry, "edit", value, note) for entry, value in changes.items()]


def cause_decisions(probbase: Probbase, actions: Mapping[str, str]) -> list[Decision]:
    return [on_cause(probbase, cause, action) for cause, action in actions.items()]


def keep_lapsed(lapsed: Iterable[Decision]) -> list[Decision]:
    """The same values, now as the expert's own."""
    return [
        replace(
            old,
            action="edit",
            whole=False,
            overall=None,
            evidence=old.evidence | {"finding": False},
        )
        for old in lapsed
    ]


def drop_lapsed(lapsed: Iterable[Decision]) -> list[Decision]:
    note = "Dropped: no longer a finding."
    return [Decision(*old.entry, "defer", None, note, {}, old.reviewer) for old in lapsed]
