"""Reading experts' workbooks back. Whatever was typed is taken, or else refused with its row."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from math import isclose
from pathlib import PurePath

import numpy as np
import pandas as pd

from vacore.curation.decision import ACTIONS, NOTE, Decision, Entry
from vacore.curation.decisions import Decisions, decide, decide_cause, is_whole
from vacore.digests import digest
from vacore.errors import InputError, plural, quote
from vacore.experts.stamps import is_stamp_of, shows_other_rates
from vacore.findings.layers import net_of_level
from vacore.findings.listing import ALL_CAUSES
from vacore.findings.result import Review
from vacore.io.lists import CAUSE_ACTIONS, ITS_DEATHS, entry_value, locate_rows, read_columns
from vacore.io.tables.cells import number
from vacore.io.tables.containers import sheet_names
from vacore.io.tables.source import Source, name_of, read_whole
from vacore.io.tables.table import Table
from vacore.model.names import key, require_unique

SHEET, CAUSE_SHEET = "Entries", "Causes"
KEEP = "keep"  # a physician's word for the action "confirm", which older workbooks offered
_NEEDED = ("question", "cause", "decision")
_OPTIONAL = (
    "value", "note", "suggested", "current", "reviewer", "decided_by", "sent", "expected", "seen",
    "study",
)  # fmt: skip
_KEEPING = (KEEP, "keep its findings", "they look right")
_Sheet = tuple[Table, pd.DataFrame]


@dataclass(frozen=True)
class Opinion:
    """One expert's decision on one finding."""

    finding: Entry
    action: str
    value: float | None
    note: str
    reviewer: str
    rate: float | None = None  # at this site, if the value came from one

    @classmethod
    def behind(cls, made: Decision) -> "Opinion":
        finding = (made.question, ALL_CAUSES) if made.whole else made.entry
        value = made.overall if made.whole else made.value
        return cls(finding, made.action, value, made.note, made.reviewer, made.rate)

    def decisions(self, review: Review) -> list[Decision]:
        if self.finding[0] == ITS_DEATHS:
            about = (self.finding[1], self.action, self.note)
            return decide_cause(review, *about, reviewer=self.reviewer)
        made = decide(
            review, [self.finding], self.action, self.value, self.note, reviewer=self.reviewer
        )
        return [replace(one, rate=self.rate) for one in made]

    def repeats(self, other: "Opinion") -> bool:
        alike = self.finding == other.finding and self.action == other.action
        return alike and _close(self.value, other.value) and self.note.split() == other.note.split()


@dataclass(frozen=True)
class Workbook:
    name: str
    opinions: list[Opinion]
    unnamed: str  # what its expert is called, if it gives no name
    contents: str  # the file's digest
    is_stamped: bool
    is_foreign: bool  # its stamp is another study's
    has_other_rates: bool  # it has no stamp, and its figures are not this review's
    is_carried: bool = False  # the user wants it here, although it is foreign

    @property
    def is_usable(self) -> bool:
        return self.is_carried or not self.is_foreign

    @property
    def summary(self) -> str:
        names = ", ".join(dict.fromkeys(opinion.reviewer for opinion in self.opinions))
        if not self.opinions:
            return f"{self.name} gave no decision that is new. Is it the copy that was filled in?"
        told = f"{self.name} gave {plural(len(self.opinions), 'decision')}, by {names}."
        return told if self.is_stamped else f"{told} It does not say which study it is for."

    @property
    def warning(self) -> str:
        if self.is_foreign:
            return f"{self.name} was made for another study: other deaths, or another table."
        if self.has_other_rates:
            return (
                f"Most of the rates in {self.name} are not those seen here. It may be for other "
                "deaths, or from another review of these."
            )
        return ""


def _close(a: float | None, b: float | None) -> bool:
    return isclose(a or 0, b or 0, rel_tol=1e-9, abs_tol=1e-12)


def standing_opinions(decisions: Decisions) -> dict[Entry, Opinion]:
    return {o.finding: o for o in map(Opinion.behind, decisions.standing.values())}


def read_workbooks(
    sources: Iterable[Source], review: Review, decisions: Decisions, loaded: Sequence[Workbook] = ()
) -> list[Workbook]:
    """Where a workbook names no reviewer, its file's name serves, numbered if two share it.

    Those that are `loaded` already keep their names, and are not returned.
    """
    books: list[Workbook] = []
    for source in sources:
        stem, taken = PurePath(name_of(source)).stem, {b.unnamed for b in (*loaded, *books)}
        names = chain([stem], (f"{stem} ({i})" for i in count(2)))
        books.append(_read(source, review, decisions, next(n for n in names if n not in taken)))
    return books


def read_workbook(source: Source, review: Review, decisions: Decisions) -> list[Opinion]:
    """The opinions that the project does not have already, whichever study they were for."""
    return read_workbooks([source], review, decisions)[0].opinions


def _read(source: Source, review: Review, decisions: Decisions, unnamed: str) -> Workbook:
    sheets, causes = _sheets(source), _cause_sheet(source)
    read = {name: _opinions(*sheet, review, decisions, unnamed) for name, sheet in sheets.items()}
    on_causes = _on_causes(*causes, review) if causes else _Filled([], set())
    usual = _only({name for one in (*read.values(), on_causes) for name in one.names}) or unnamed
    filled = {name: one.signed(usual) for name, one in read.items() if one.opinions}
    if len(set(map(tuple, filled.values()))) > 1:
        raise InputError(
            f"{name_of(source)}: the sheets {' and '.join(map(quote, map(str, filled)))} each hold "
            "decisions. Save each as a workbook of its own, or delete the one that is not meant."
        )
    sheet = next(iter(filled or read))
    entries = sheets[sheet][1]
    stamps = {*entries["study"], *(causes[1]["study"] if causes else ())} - {""}
    return Workbook(
        name_of(source),
        filled.get(sheet, []) + on_causes.signed(_only(read[sheet].names) or usual),
        unnamed,
        digest(read_whole(source)),
        is_stamped=bool(stamps),
        is_foreign=not all(is_stamp_of(review, text) for text in stamps),
        has_other_rates=not stamps and shows_other_rates(review, entries),
    )


@dataclass(frozen=True)
class _Filled:
    """A sheet's opinions, some with no name yet, and the names that were typed on it."""

    opinions: list[Opinion]
    names: set[str]

    def signed(self, otherwise: str) -> list[Opinion]:
        usual = _only(self.names) or otherwise
        return [replace(one, reviewer=one.reviewer or usual) for one in self.opinions]


def _only(names: set[str]) -> str:
    return next(iter(names)) if len(names) == 1 else ""


def _cause_sheet(source: Source) -> _Sheet | None:
    """Older and blind workbooks lack it."""
    if CAUSE_SHEET not in sheet_names(source):
        return None
    optional = ("note", "reviewer", "study")
    return read_columns(source, ("cause", "decision"), optional, CAUSE_SHEET, True)


def _on_causes(table: Table, rows: pd.DataFrame, review: Review) -> _Filled:
    opinions = []
    for at, row in rows[(rows["decision"] != "") | (rows["note"] != "")].iterrows():
        action = key(row["decision"]) or NOTE
        if (action := "confirm" if action in _KEEPING else action) not in (*CAUSE_ACTIONS, NOTE):
            raise InputError(
                f"{table.place(at)}: unknown decision on a cause. Write keep, dismiss, exclude "
                "or lower."
            )
        reviewer = row["reviewer"]
        try:
            (made,) = decide_cause(review, row["cause"], action, row["note"], reviewer=reviewer)
        except InputError as error:
            raise InputError(f"{table.place(at)}: {error}") from None
        opinions.append(Opinion.behind(made))
    return _Filled(opinions, set(rows["reviewer"]) - {""})


def _sheets(source: Source) -> dict[str, _Sheet]:
    """The usual sheet, and any copies of it."""
    names, found = sheet_names(source), {}
    for name in names:
        with suppress(InputError):
            read_columns(source, _NEEDED[:2], (), name, True)
            found[name] = name
    return {
        name: read_columns(source, _NEEDED, _OPTIONAL, name, True) for name in ([*found] or [SHEET])
    }


def _opinions(
    table: Table, rows: pd.DataFrame, review: Review, decisions: Decisions, unnamed: str
) -> _Filled:
    untyped = rows[["decision", "value", "note"]].eq("").all(axis="columns")
    names = set(rows.loc[untyped, "reviewer"])
    # A remark below the table names no entry, and decides nothing.
    remark = ((rows[["question", "cause", "value"]] == "").all(axis="columns")) & ~rows[
        "decision"
    ].map(key).isin(ACTIONS)
    rows, standing = rows[~remark], standing_opinions(decisions)
    earlier = [Opinion.behind(made) for step in decisions.steps for made in step]
    own, opinions = [], []
    for (at, row), entry in zip(rows.iterrows(), _entries(table, rows, review), strict=True):
        if not (opinion := _opinion(row, review, table.place(at), entry, standing.get(entry))):
            continue
        is_blind = row["current"] and not row["suggested"]  # it came with nobody's decisions
        ours = None if is_blind else standing.get(entry)
        if _is_as_sent(row, opinion, ours):
            # It is another's decision, which the project lacks, holds or has since replaced.
            if not any(map(opinion.repeats, earlier)):
                opinions.append(replace(opinion, reviewer=row["decided_by"] or unnamed))
            continue
        # Older workbooks came with the earlier expert's name in the cell for one's own.
        inherited = not row["sent"] and ours and row["reviewer"] == ours.reviewer
        own.append(replace(opinion, reviewer="" if inherited else row["reviewer"]))
    return _Filled(opinions + own, (names | {opinion.reviewer for opinion in own}) - {""})


def _entries(table: Table, rows: pd.DataFrame, review: Review) -> list[Entry]:
    whole = rows["cause"].map(lambda cause: is_whole(review, cause)).astype(bool)
    found = dict(
        zip(rows.index[~whole], locate_rows(table, rows[~whole], review.probbase), strict=True)
    )
    places = [f"row {at + 1}" for at in rows.index[whole]]
    require_unique(table.name, "whole question", list(rows.loc[whole, "question"]), places)
    any_cause = rows[whole].assign(cause=review.probbase.causes[0])
    for at, (question, _) in zip(
        any_cause.index, locate_rows(table, any_cause, review.probbase), strict=True
    ):
        found[at] = (question, ALL_CAUSES)
    return [found[at] for at in rows.index]


def _sent(row: pd.Series) -> list:
    with suppress(ValueError):
        if isinstance(sent := json.loads(row["sent"]), list) and len(sent) == 4:
            return sent
    return []


def _is_as_sent(row: pd.Series, opinion: Opinion, ours: Opinion | None) -> bool:
    if not (sent := _sent(row)):
        return bool(ours and opinion.repeats(ours) and row["reviewer"] in ("", ours.reviewer))
    action, value, note, suggested = sent
    value = suggested if action == "accept" else value
    return not row["reviewer"] and opinion.repeats(
        Opinion(opinion.finding, action, value, note or "", "")
    )


def _opinion(
    row: pd.Series, review: Review, place: str, entry: Entry, ours: Opinion | None
) -> Opinion | None:
    """None for a row in which nothing was typed."""
    whole = entry[1] == ALL_CAUSES
    # In workbooks of earlier releases, which have no stamp, a note alone meant defer.
    noted = NOTE if row["study"] and not whole else "defer"
    action = key(row["decision"]) or ("edit" if row["value"] else (noted if row["note"] else ""))
    if row["decision"] and action not in ACTIONS:
        raise InputError(f"{place}: unknown decision. Write accept, edit, reject or defer.")
    if row["value"] and action != "edit":
        raise InputError(
            f"{place}: there is a value, but the decision is {action}. Write edit, or clear the "
            "value."
        )
    value, rate = _typed_value(row, review, place, entry) if action == "edit" else (None, None)
    if whole and action:
        try:
            decide(review, [entry], "defer")
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    elif not whole:
        shown, was_sent = _suggestion(row, review, place, entry, ours)
        if not was_sent and action != "accept" and not _close(shown, value):
            raise InputError(
                f"{place}: the suggestion was typed over. Put your own figure under 'value', or "
                "write accept to take what stands under 'suggested'."
            )
        if action == "accept":  # what the expert saw, even if the review has moved on
            action, value = ("accept" if was_sent else "edit"), shown
    return Opinion(entry, action, value, row["note"], row["reviewer"], rate) if action else None


def _typed_value(
    row: pd.Series, review: Review, place: str, entry: Entry
) -> tuple[float, float | None]:
    """The table's value, and the rate that it came from, if it did.

    A number is a rate only beside an expected rate, which older and blind workbooks do not show.
    """
    probbase, text = review.probbase, key(row["value"])
    if row["study"] and (bare := number(text)) and bare >= 1 and "%" not in text:
        if bare == 1:
            raise InputError(f"{place}: 1 could be 1% or 100%. Write it with the % sign.")
        text += "%"  # as at the desk
    figure = entry_value(text.removeprefix("table").strip().upper() or "?", probbase, place)
    if not row["expected"] or text[0].isalpha() or entry[1] == ALL_CAUSES:
        return figure, None
    level = np.array([entry_value(row["expected"], probbase, place)])
    # A workbook's figure is rounded. Where it is this review's, the desk's own gives the value.
    exact = review.table.level[where := probbase.locate([entry])]
    level = exact if np.abs(exact - level) <= min(0.005, level / 2) else level
    value = net_of_level(probbase, level, np.array([figure]), where)
    return float(value[0]), figure


def _suggestion(
    row: pd.Series, review: Review, place: str, entry: Entry, ours: Opinion | None
) -> tuple[float, bool]:
    """What stands under `suggested`, and whether we put it there."""
    k, j = (int(at[0]) for at in review.probbase.locate([entry]))
    if (
        row["current"]
        and row["sent"]
        and not _close(
            entry_value(row["current"], review.probbase, place), review.probbase.values[k, j]
        )
    ):
        raise InputError(
            f"{place}: 'current' is not the probbase's value. Put your own figure under 'value', "
            "and check that the workbook is for this probbase."
        )
    proposed = review.table.proposed[k, j]
    if not row["suggested"]:
        return proposed, True
    shown = entry_value(row["suggested"], review.probbase, place)
    if sent := _sent(row):
        return shown, any(
            isclose(shown, ours, abs_tol=5e-6) for ours in (sent[3] or 0, round(sent[3] or 0, 3))
        )
    # Older workbooks kept no record. Their own figures have many digits, and typed ones few.
    known: tuple[float | None, ...] = (
        proposed,
        review.table.suggested[k, j],
        review.probbase.values[k, j],
    )
    known += (ours.value if ours else None,)
    return shown, shown != round(shown, 5) or any(
        _close(shown, value) for value in known if value is not None
    )
