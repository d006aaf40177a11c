"""A workbook in which an expert can decide offline, and reading it back."""

import io
from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from vacore.curation.decisions import ACTIONS, Decision, Decisions, Entry, decide
from vacore.errors import InputError
from vacore.findings.listing import ALL_CAUSES, as_findings, finding_table, is_whole
from vacore.findings.result import Review
from vacore.findings.sentences import cautions, finding
from vacore.io.lists import entry_value, locate_rows, read_columns
from vacore.io.tables.cells import number
from vacore.io.tables.source import Source
from vacore.io.tables.workbooks import new_workbook, write_row
from vacore.model.names import key, require_unique

_SHEET = "Entries"
_WIDTHS = {
    "question_text": 36, "cause_name": 24, "finding": 70, "evidence": 10, "current": 9,
    "suggested": 11, "decision": 11, "value": 9, "note": 30, "reviewer": 16, "status": 12,
    "question": 14, "cause": 14,
}  # fmt: skip
_TYPED = ("decision", "value", "note", "reviewer")
_HELP = (
    "Fill in the shaded columns of the sheet Entries, then load this file on the Results page.",
    "decision: accept (take the suggested value), edit (take yours), reject (keep the current "
    "value) or defer.",
    "value: for edit only. A probability such as 0.35, a percentage such as 35%, or a grade.",
    f"A row for '{ALL_CAUSES}' decides the whole question. Its figures, and any value that you "
    "give, are rates over all causes.",
    "reviewer: your name. Once is enough.",
    "You may sort and filter the rows. Leave the columns question and cause as they are.",
)


def workbook_bytes(review: Review, decisions: Decisions) -> bytes:
    """The findings, and any other entry that has a decision of its own."""
    findings, wholes = finding_table(review), decisions.on_whole_questions(review)
    own = [entry for entry, made in decisions.latest.items() if not made.whole]
    k, j = review.probbase.locate(own)
    others = review.entries.loc[k * len(review.probbase.causes) + j]
    others = others[~others.index.isin(findings.index[~findings["whole"]])]
    rows = pd.concat([findings, as_findings(others)]) if len(others) else findings
    out, columns = io.BytesIO(), list(_WIDTHS)
    with new_workbook(out) as book:
        sheet = book.add_worksheet(_SHEET)
        for i, (name, width) in enumerate(_WIDTHS.items()):
            style = {"text_wrap": True, "valign": "top"}
            if name in _TYPED:  # as text, so that =1+1 or 1-2 stays as typed
                style |= {"bg_color": "#FFF6D6", "num_format": "@", "border": 4}
            elif name in ("current", "suggested"):
                style |= {"num_format": "0.0##%"}
            sheet.set_column(i, i, width, book.add_format(style))
        write_row(sheet, 0, columns, book.add_format({"bold": True, "bottom": 1}))
        for position, (_, row) in enumerate(rows.iterrows(), 1):
            told = " ".join([finding(row, review), *cautions(row, review)])
            made = (
                wholes.get(row["question"])
                if row["whole"]
                else decisions.latest.get((row["question"], row["cause"]))
            )
            cells = dict(row, finding=told, evidence=row["strength"])
            if made and made.whole == row["whole"]:
                cells |= _decided_cells(made)
            write_row(sheet, position, [cells.get(name) for name in columns])
        at = columns.index("decision")
        choices = {"validate": "list", "source": list(ACTIONS)}
        sheet.data_validation(1, at, max(len(rows), 1), at, choices)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.freeze_panes(1, 2)
        guide = book.add_worksheet("How to fill it in")
        for position, line in enumerate(_HELP):
            write_row(guide, position, [line])
    return out.getvalue()


def _decided_cells(made: Decision) -> dict[str, object]:
    cells: dict[str, object] = {
        "decision": made.action,
        "note": made.note,
        "reviewer": made.reviewer,
    }
    if (value := made.overall if made.whole else made.value) is not None:
        cells["value" if made.action == "edit" else "suggested"] = value
    return cells


@dataclass(frozen=True)
class Opinion:
    """One expert's decision on one finding."""

    finding: Entry
    action: str
    value: float | None
    note: str
    reviewer: str

    @classmethod
    def behind(cls, made: Decision) -> "Opinion":
        finding = (made.question, ALL_CAUSES) if made.whole else made.entry
        return cls(
            finding,
            made.action,
            made.overall if made.whole else made.value,
            made.note,
            made.reviewer,
        )

    def decisions(self, review: Review) -> list[Decision]:
        return decide(
            review, [self.finding], self.action, self.value, self.note, reviewer=self.reviewer
        )


def read_workbook(source: Source, review: Review, decisions: Decisions) -> list[Opinion]:
    """What it adds to the standing decisions. With no name in it, the file's name serves."""
    optional = ["value", "note", "suggested", "reviewer"]
    table, rows = read_columns(source, ["question", "cause", "decision"], optional, _SHEET, True)
    rows = rows[(rows[["decision", "value", "note"]] != "").any(axis="columns")]
    whole = rows["cause"].map(lambda cause: is_whole(review, cause)).astype(bool)
    entries = dict(
        zip(rows.index[~whole], locate_rows(table, rows[~whole], review.probbase), strict=True)
    )
    places = [f"row {at + 1}" for at in rows.index[whole]]
    require_unique(table.name, "whole question", list(rows.loc[whole, "question"]), places)

    standing = standing_opinions(review, decisions)
    opinions = []
    for at, row in rows.iterrows():
        try:
            if whole[at]:
                entries[at] = (
                    decide(review, [(row["question"], ALL_CAUSES)], "defer")[0].question,
                    ALL_CAUSES,
                )
        except InputError as error:
            raise InputError(f"{table.place(at)}: {error}") from None
        action, value = _reading(row, review, table.place(at), entries[at])
        theirs, ours = (
            Opinion(entries[at], action, value, row["note"], row["reviewer"]),
            standing.get(entries[at]),
        )
        if not (ours and _same(ours, theirs)):
            opinions.append(theirs)
    names = {opinion.reviewer for opinion in opinions} - {""}
    usual = names.pop() if len(names) == 1 else PurePath(table.name).stem
    return [Opinion(o.finding, o.action, o.value, o.note, o.reviewer or usual) for o in opinions]


def standing_opinions(review: Review, decisions: Decisions) -> dict[Entry, Opinion]:
    """By finding. A whole question that was decided flag by flag shows as its first flag's."""
    found = {entry: Opinion.behind(made) for entry, made in decisions.latest.items()}
    wholes = decisions.on_whole_questions(review)
    return found | {
        (question, ALL_CAUSES): Opinion.behind(made) for question, made in wholes.items()
    }


def _reading(row: pd.Series, review: Review, place: str, entry: Entry) -> tuple[str, float | None]:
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
    if action != "accept" or is_whole(review, entry[1]):
        return action, None
    # What the expert accepted is the suggestion that they saw, even if the review has moved on.
    if number(row["suggested"]) is not None:
        return action, entry_value(row["suggested"], review.probbase, place)
    return action, decide(review, [entry], action)[0].value


def _same(ours: Opinion, theirs: Opinion) -> bool:
    close = abs((ours.value or 0) - (theirs.value or 0)) < 1e-9
    return close and ours.action == theirs.action and ours.note.split() == theirs.note.split()
