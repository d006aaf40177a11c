"""A workbook in which an expert can decide offline, and reading it back."""

import io
from dataclasses import dataclass

import pandas as pd

from vacore.calibration.decisions import ACTIONS, Decision, Decisions, decide
from vacore.calibration.result import Review
from vacore.errors import InputError
from vacore.io.cells import number
from vacore.io.lists import entry_value, locate_rows, read_columns
from vacore.io.source import Source
from vacore.io.workbooks import new_workbook, write_row
from vacore.model.names import key
from vacore.report.wording import cautions, finding

_SHEET = "Entries"
_WIDTHS = {
    "question_text": 36, "cause_name": 24, "finding": 70, "current": 9, "suggested": 11,
    "decision": 11, "value": 9, "note": 30, "status": 12, "question": 14, "cause": 14,
}  # fmt: skip
_HELP = (
    "Fill in the three shaded columns of the sheet Entries, then load this file on the Results "
    "page.",
    "decision: accept (take the suggested value), edit (take yours), reject (keep the current "
    "value) or defer.",
    "value: for edit only. A probability such as 0.35, a percentage such as 35%, or a grade.",
    "You may sort and filter the rows. Leave the columns question and cause as they are.",
)


def workbook_bytes(review: Review, decisions: Decisions) -> bytes:
    """The flags, and any other entry that has a decision."""
    entries = review.entries.assign(decision=decisions.actions(review.entries))
    entries = entries[(entries["status"] == "flagged") | (entries["decision"] != "")]
    out, columns = io.BytesIO(), list(_WIDTHS)
    with new_workbook(out) as book:
        sheet = book.add_worksheet(_SHEET)
        for i, (name, width) in enumerate(_WIDTHS.items()):
            style = {"text_wrap": True, "valign": "top"}
            if name in ("decision", "value", "note"):  # as text, so that =1+1 or 1-2 stays as typed
                style |= {"bg_color": "#FFF6D6", "num_format": "@", "border": 4}
            elif name in ("current", "suggested"):
                style |= {"num_format": "0.0##%"}
            sheet.set_column(i, i, width, book.add_format(style))
        write_row(sheet, 0, columns, book.add_format({"bold": True, "bottom": 1}))
        for row, (_, entry) in enumerate(entries.iterrows(), 1):
            cells = dict(
                entry, finding=" ".join([finding(entry, review.probbase), *cautions(entry)])
            )
            if made := decisions.latest.get((entry["question"], entry["cause"])):
                shown = "value" if made.action == "edit" else "suggested"
                cells |= {"note": made.note} | ({} if made.value is None else {shown: made.value})
            write_row(sheet, row, [cells.get(name) for name in columns])
        at = columns.index("decision")
        sheet.data_validation(
            1, at, max(len(entries), 1), at, {"validate": "list", "source": list(ACTIONS)}
        )
        sheet.autofilter(0, 0, len(entries), len(columns) - 1)
        sheet.freeze_panes(1, 2)
        guide = book.add_worksheet("How to fill it in")
        for row, line in enumerate(_HELP):
            write_row(guide, row, [line])
    return out.getvalue()


@dataclass(frozen=True)
class Returned:
    """A filled-in workbook, set against the decisions already made."""

    new: list[Decision]
    conflicts: list[tuple[Decision, Decision]]  # the standing decision, and the workbook's


def read_workbook(source: Source, review: Review, decisions: Decisions) -> Returned:
    table, rows = read_columns(
        source,
        ["question", "cause", "decision"],
        ["value", "note", "suggested"],
        _SHEET,
        may_be_empty=True,
    )
    rows = rows[(rows[["decision", "value", "note"]] != "").any(axis="columns")]
    new, conflicts = [], []
    for entry, (at, row) in zip(
        locate_rows(table, rows, review.probbase), rows.iterrows(), strict=True
    ):
        action, value = _reading(row, review, table.place(at))
        (theirs,) = decide(review, [entry], action, value, row["note"])
        ours = decisions.latest.get(entry)
        if ours is None:
            new.append(theirs)
        elif not _same(ours, theirs):
            conflicts.append((ours, theirs))
    return Returned(new, conflicts)


def _reading(row: pd.Series, review: Review, place: str) -> tuple[str, float | None]:
    action = key(row["decision"]) or ("edit" if row["value"] else "defer")
    if action not in ACTIONS:
        raise InputError(f"{place}: unknown decision. Write accept, edit, reject or defer.")
    if action == "edit":
        return action, entry_value(row["value"] or "?", review.probbase, place)
    if row["value"]:
        raise InputError(
            f"{place}: there is a value, but the decision is {action}. Write edit, or clear the "
            "value."
        )
    # What the expert accepted is the suggestion that they saw, even if the review has moved on.
    seen = action == "accept" and number(row["suggested"]) is not None
    return action, entry_value(row["suggested"], review.probbase, place) if seen else None


def _same(ours: Decision, theirs: Decision) -> bool:
    close = abs((ours.value or 0) - (theirs.value or 0)) < 1e-9
    return close and ours.action == theirs.action and ours.note.split() == theirs.note.split()
