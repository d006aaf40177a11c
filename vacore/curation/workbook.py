"""A workbook in which an expert can decide offline."""

import io
import json

import pandas as pd

from vacore.curation.decisions import ACTIONS, Decisions
from vacore.curation.disclosure import blurred
from vacore.curation.opinions import SHEET, Opinion, standing_opinions
from vacore.findings.listing import ALL_CAUSES, as_findings
from vacore.findings.result import Review
from vacore.findings.sentences import cautions, finding, graded, question_labels
from vacore.io.tables.workbooks import new_workbook, write_row

_WIDTHS = {
    "question_text": 36, "cause_name": 24, "finding": 70, "evidence": 10, "current": 9,
    "suggested": 11, "decision": 11, "value": 9, "note": 30, "reviewer": 16, "decided_by": 14,
    "sent": 1, "status": 12, "question": 14, "cause": 14,
}  # fmt: skip
_TYPED = ("decision", "value", "note", "reviewer")
_TELLING = ("evidence", "suggested", "status", "decided_by", "sent")
_HELP = (
    "Fill in the shaded columns of the sheet Entries, then load this file on the Results page.",
    "decision: {choices}edit (take your value), reject (keep the current value) or defer.",
    "value: for edit only. A probability such as 0.35, a percentage such as 35%, or a grade.",
    "reviewer: your name. Once is enough.",
    "You may sort and filter the rows. Leave the other columns as they are.",
)


def rows_to_decide(review: Review, decisions: Decisions) -> pd.DataFrame:
    """The findings, then any other entry that has a decision of its own."""
    k, j = review.probbase.locate([entry for entry, d in decisions.latest.items() if not d.whole])
    others = review.entries.loc[k * len(review.probbase.causes) + j]
    others = others[~others["finding"]]
    return pd.concat([review.findings, as_findings(others)]) if len(others) else review.findings


def workbook_bytes(review: Review, decisions: Decisions, blind: bool = False) -> bytes:
    """A `blind` one shows no suggestion, evidence, rank or earlier decision."""
    columns = [name for name in _WIDTHS if not (blind and name in _TELLING)]
    rows = _blind_rows(review) if blind else _rows(blurred(review), decisions)
    out = io.BytesIO()
    with new_workbook(out) as book:
        sheet = book.add_worksheet(SHEET)
        for i, name in enumerate(columns):
            style = {"text_wrap": True, "valign": "top"}
            if name in _TYPED:  # as text, so that =1+1 or 1-2 stays as typed
                style |= {"bg_color": "#FFF6D6", "num_format": "@", "border": 4}
            elif name in ("current", "suggested"):
                style |= {"num_format": "0.0##%"}
            hidden = {"hidden": name == "sent"}
            sheet.set_column(
                i, i, _WIDTHS[name], book.add_format({} if name == "sent" else style), hidden
            )
        write_row(sheet, 0, columns, book.add_format({"bold": True, "bottom": 1}))
        for position, cells in enumerate(rows, 1):
            write_row(sheet, position, [cells.get(name) for name in columns])
        at = columns.index("decision")
        choices = {"validate": "list", "source": list(ACTIONS[blind:])}
        sheet.data_validation(1, at, max(len(rows), 1), at, choices)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.freeze_panes(1, 2)
        guide = book.add_worksheet("How to fill it in")
        for position, line in enumerate(_HELP):
            write_row(
                guide,
                position,
                [line.format(choices="accept (take the suggestion), " * (not blind))],
            )
    return out.getvalue()


def _blind_rows(review: Review) -> list[dict]:
    rows = review.findings.sort_index().sort_values("cause_name", kind="stable").to_dict("records")
    told = "The probbase says that {} answer {}. Is that right for this cause?"
    return [
        row
        | {"finding": told.format(graded(row["current"], review.probbase), row["answer"].title())}
        for row in rows
    ]


def _rows(review: Review, decisions: Decisions) -> list[dict]:
    rows = [
        row
        | {
            "finding": " ".join([finding(row, review), *cautions(row)]),
            "evidence": row["strength"],
            "suggested": row["proposed"],
        }
        for row in rows_to_decide(review, decisions).to_dict("records")
    ]
    rows += [
        {
            "question": question,
            "question_text": question_labels(review.probbase)[question],
            "finding": "This question was decided as a whole. A value is its rate over all causes.",
        }
        | dict.fromkeys(("cause", "cause_name"), ALL_CAUSES)
        for question in decisions.on_whole_questions()
    ]
    standing = standing_opinions(decisions)
    return [_as_sent(row, standing.get((row["question"], row["cause"]))) for row in rows]


def _as_sent(row: dict, made: Opinion | None) -> dict:
    """With any standing decision, and a hidden record by which to tell what the expert changed."""
    if made:
        row = row | {"decision": made.action, "note": made.note, "decided_by": made.reviewer}
        if made.value is not None:
            row["value" if made.action == "edit" else "suggested"] = made.value
    sent = [row.get(name) for name in ("decision", "value", "note", "suggested")]
    return row | {"sent": json.dumps(sent)}
