"""A workbook in which an expert can decide offline."""

import io
import json
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from vacore.curation.decision import ACTIONS, Entry
from vacore.curation.decisions import Decisions, accepted_values, values_of_rate
from vacore.curation.disclosure import public_view
from vacore.experts.opinions import CAUSE_SHEET, KEEP, SHEET, Opinion, standing_opinions
from vacore.experts.stamps import stamp
from vacore.findings.cards import card, causes_with_findings
from vacore.findings.listing import ALL_CAUSES, as_findings
from vacore.findings.result import Review
from vacore.findings.sentences import (
    CAUSE_DECISIONS,
    finding,
    in_the_table,
    plain,
    question_labels,
    remarks,
    written,
)
from vacore.io.lists import CAUSE_ACTIONS, ITS_DEATHS
from vacore.io.tables.workbooks import new_workbook, write_row
from vacore.model import Probbase

_WIDTHS = {
    "question_text": 36, "cause_name": 24, "finding": 60, "evidence": 10, "expected": 10,
    "seen": 8, "accept_writes": 14, "decision": 11, "value": 10, "what_a_rate_writes": 34,
    "note": 30, "earlier_note": 30, "reviewer": 16, "decided_by": 14, "current": 9,
    "suggested": 11, "sent": 1, "study": 1, "question": 14, "cause": 14,
}  # fmt: skip
_CAUSE_WIDTHS = {
    "cause_name": 26, "its_deaths": 90, "findings": 13, "decided_before": 24, "decision": 11,
    "note": 30, "earlier_note": 30, "reviewer": 16, "study": 1, "cause": 14,
}  # fmt: skip
_TYPED = ("decision", "value", "note", "reviewer")
_HIDDEN = ("sent", "study")
_NUMBER_FORMATS = {
    "expected": "[<0.01]0.0###%;0%", "seen": "0%", "current": "0.0###%", "suggested": "0.0###%"
}  # fmt: skip
_TELLING = (
    "evidence", "expected", "seen", "accept_writes", "what_a_rate_writes", "suggested",
    "decided_by", "sent",
)  # fmt: skip
_LADDER = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_HELP = (
    "Fill in the shaded columns, and send the file back. It is loaded on the Review page.",
    "Start with the sheet Causes, if you wish. Write dismiss if the deaths are other deaths, or "
    "exclude if the cause does not occur here. Write lower to exclude it and also give it the "
    "lowest prior. Otherwise write keep, to keep its findings: a card cannot confirm a cause.",
    "In the sheet Entries, write accept to take the suggestion, edit to give your own value, "
    "reject to keep the table as it is, or defer.",
    "For edit, give the rate that you would expect among this site's deaths, such as 35%. The "
    "column what_a_rate_writes shows how a rate goes into the table.",
    "To set the table's own cell instead, give a grade such as A-, or write: table 35%",
    "Give your name under reviewer. Once is enough.",
    "Counts are rounded to five. Findings on causes with under 20 deaths are only in the app.",
    "You may sort and filter the rows. Leave the other columns as they are.",
)
_BLIND_HELP = (
    _HELP[0],
    "Write edit to give your own value, reject to keep the table as it is, or defer.",
    "For edit, give the value that the table should have: a grade, or a percentage such as 35%.",
    *_HELP[-3:],
)


def with_withdrawn(rows: pd.DataFrame, decisions: Decisions) -> pd.DataFrame:
    """Rows of entries, as the decisions on causes leave them.

    A cause that was ruled out suggests nothing, and its findings are `withdrawn` instead.
    """
    out = rows["cause"].isin(decisions.causes("dismiss", "exclude", "lower"))
    blanks = {"finding": False, "strength": "", "proposed": rows["current"]}
    blanks |= dict.fromkeys(("proposed_low", "proposed_high"), np.nan)
    blanked = {name: rows[name].mask(out, blank) for name, blank in blanks.items() if name in rows}
    return rows.assign(withdrawn=out & rows["finding"], **blanked)


def rows_to_decide(review: Review, decisions: Decisions, noted: bool = False) -> pd.DataFrame:
    """The findings, then any other entry that has a decision of its own, or if `noted` a note."""
    marked = ((decisions.notes if noted else {}) | decisions.latest).values()
    k, j = review.probbase.locate([d.entry for d in marked if not (d.whole or d.is_on_cause)])
    findings = decisions.findings(review)
    others = review.entries.loc[k * len(review.probbase.causes) + j]
    others = others[~others.index.isin(findings.index)]
    rows = pd.concat([findings, as_findings(others)]) if len(others) else findings
    return with_withdrawn(rows, decisions)


def workbook_bytes(review: Review, decisions: Decisions, blind: bool = False) -> bytes:
    """A `blind` one shows no suggestion, evidence, rank or earlier decision."""
    out, study = io.BytesIO(), stamp(review)
    review = public_view(review)
    with new_workbook(out) as book:
        if blind:
            widths = {name: width for name, width in _WIDTHS.items() if name not in _TELLING}
            _add_sheet(book, study, SHEET, widths, _blind_rows(review, decisions), ACTIONS[1:])
        else:
            _add_sheet(book, study, SHEET, _WIDTHS, _rows(review, decisions), ACTIONS)
            if causes := _cause_rows(review, decisions):
                _add_sheet(
                    book, study, CAUSE_SHEET, _CAUSE_WIDTHS, causes, (KEEP, *CAUSE_ACTIONS[1:])
                )
        guide = book.add_worksheet("How to fill it in")
        for position, line in enumerate(_BLIND_HELP if blind else _HELP):
            write_row(guide, position, [line])
    return out.getvalue()


def _add_sheet(
    book: Any,
    study: str,
    title: str,
    widths: dict[str, int],
    rows: list[dict],
    actions: Sequence[str],
) -> None:
    """Each row has the stamp, so that it outlasts sorting, copying and saving as another format."""
    has_notes = any(row.get("earlier_note") for row in rows)
    columns = [name for name in widths if has_notes or name != "earlier_note"]
    sheet, rows = book.add_worksheet(title), [row | {"study": study} for row in rows]
    for i, name in enumerate(columns):
        style = {"text_wrap": name not in _HIDDEN, "valign": "top"}
        if name in _TYPED:  # as text, so that =1+1 or 1-2 stays as typed
            style |= {"bg_color": "#FFF6D6", "num_format": "@", "border": 4}
        elif name in _NUMBER_FORMATS:
            style |= {"num_format": _NUMBER_FORMATS[name]}
        sheet.set_column(i, i, widths[name], book.add_format(style), {"hidden": name in _HIDDEN})
    write_row(sheet, 0, columns, book.add_format({"bold": True, "bottom": 1}))
    for position, cells in enumerate(rows, 1):
        write_row(sheet, position, [cells.get(name) for name in columns])
    at, choices = columns.index("decision"), {"validate": "list", "source": list(actions)}
    sheet.data_validation(1, at, max(len(rows), 1), at, choices)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.freeze_panes(1, 2 if title == SHEET else 1)


def _cause_rows(review: Review, decisions: Decisions) -> list[dict]:
    rows, standing = [], decisions.on_causes
    noted = [made.cause for made in decisions.notes.values() if made.is_on_cause]
    causes = [*causes_with_findings(review), *standing, *noted]
    for cause in dict.fromkeys(causes):
        one, made = card(review, cause), standing.get(cause)
        is_out = one.findings and made and made.action != "confirm"
        before = made and ", by ".join(filter(None, [CAUSE_DECISIONS[made.action], made.reviewer]))
        rows.append(
            {
                "cause": cause,
                "cause_name": one.name,
                "its_deaths": one.words if one.findings else "",
                "findings": f"{one.findings} withdrawn" if is_out else one.findings,
                "decided_before": before,
                "earlier_note": earlier_note(decisions, (ITS_DEATHS, cause)),
            }
        )
    return rows


def _blind_rows(review: Review, decisions: Decisions) -> list[dict]:
    findings = decisions.findings(review).sort_index().sort_values("cause_name", kind="stable")
    probbase = review.probbase
    told = "The probbase gives {} for the answer {}. Is that right for this cause?"
    return [
        row
        | {"finding": told.format(in_the_table(row["current"], probbase), row["answer"].title())}
        for row in findings.to_dict("records")
    ]


def _rows(review: Review, decisions: Decisions) -> list[dict]:
    probbase, listed = review.probbase, rows_to_decide(review, decisions, noted=True)
    listed = listed.assign(proposed=shown_values(review, decisions, listed))
    ladders = np.transpose([values_of_rate(probbase, listed, rate) for rate in _LADDER])
    rows = [
        row
        | {
            "finding": " ".join([finding(row, review), *remarks(row, review)]),
            "evidence": "withdrawn" if row["withdrawn"] else row["strength"],
            "expected": row["level"],
            "seen": row["observed"],
            "accept_writes": _as_written(row["proposed"], probbase),
            "what_a_rate_writes": _ladder(ladder, probbase),
            "suggested": row["proposed"],
            "earlier_note": earlier_note(decisions, (row["question"], row["cause"])),
        }
        for row, ladder in zip(listed.to_dict("records"), ladders, strict=True)
    ]
    rows += [
        {
            "question": question,
            "question_text": question_labels(probbase)[question],
            "finding": "This question was decided as a whole. A value is its rate over all causes.",
        }
        | dict.fromkeys(("cause", "cause_name"), ALL_CAUSES)
        for question in decisions.on_whole_questions()
    ]
    standing = standing_opinions(decisions)
    return [_as_sent(row, standing.get((row["question"], row["cause"]))) for row in rows]


def earlier_note(decisions: Decisions, entry: Entry) -> str:
    """A note with no decision. It has a column of its own, since one under `note` defers."""
    made = decisions.notes.get(entry)
    return ": ".join(filter(None, [made.reviewer, made.note])) if made else ""


def shown_values(review: Review, decisions: Decisions, rows: pd.DataFrame) -> pd.Series:
    """What Accept writes. For a row that was accepted in an earlier review, what it wrote then."""
    offered = accepted_values(review.probbase, rows)
    return decisions.values(rows, offered).where(decisions.actions(rows) == "accept", offered)


def _as_written(value: float, probbase: Probbase) -> str:
    return in_the_table(written(value, probbase), probbase)


def _ladder(values: np.ndarray, probbase: Probbase) -> str:
    """Such as '1% to 5%: B (5%); 10%: B+ (10%)'."""
    steps = groupby(zip(_LADDER, values, strict=True), lambda step: _as_written(step[1], probbase))
    told = []
    for text, members in steps:
        rates = [f"{rate:.0%}" for rate, _ in members]
        told.append(f"{' to '.join(dict.fromkeys([rates[0], rates[-1]]))}: {text}")
    return "; ".join(told)


def _as_sent(row: dict, made: Opinion | None) -> dict:
    """With any standing decision, and a hidden record by which to tell what the expert changed."""
    if made:
        row = row | {"decision": made.action, "note": made.note, "decided_by": made.reviewer}
        if made.value is not None:
            row["value" if made.action == "edit" else "suggested"] = made.value
    sent = json.dumps([row.get(name) for name in ("decision", "value", "note", "suggested")])
    if "value" in row and "expected" in row:
        row["value"] = f"table {plain(row['value'], 12)}"
    return row | {"sent": sent}
