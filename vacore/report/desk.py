"""The review desk's contents as plain data: rows to list, their evidence, and an overview."""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from vacore.curation.decision import Decision, Entry
from vacore.curation.decisions import Decisions, decide_rows
from vacore.errors import InputError
from vacore.experts.workbook import rows_to_decide, shown_values, with_withdrawn
from vacore.findings import listing, sentences
from vacore.findings.layers import highest
from vacore.findings.result import Review
from vacore.io.probbases.export import stays_graded
from vacore.model import FLOOR
from vacore.model.demography import age_questions, sex_questions
from vacore.report.wording import ALL_WITHDRAWN

MOST_ROWS = 1000
FINDINGS = "findings"
SHOWN = {
    FINDINGS: "Findings",
    "flagged": "All that differ",
    "inconclusive": "Inconclusive",
    "consistent": "Consistent",
    "all": "All entries",
}
ORDERS = {"priority": "By priority", "cause": "By cause", "question": "By question"}
_HOUR = 50  # findings that an expert decides in about an hour


@dataclass(frozen=True)
class Scope:
    """Which rows are listed. An empty cause or question means any."""

    show: str = FINDINGS
    cause: str = ""
    question: str = ""
    order: str = "priority"


def listed(review: Review, scope: Scope, decisions: Decisions) -> pd.DataFrame:
    """A decided entry is listed with the findings, even if this review does not make it one.

    A cause and a question together look one entry up, and it is listed whatever its status.
    """
    show = "all" if scope.cause and scope.question else scope.show
    if show == FINDINGS:
        rows = rows_to_decide(review, decisions)
    else:
        entries = review.entries
        rows = listing.as_findings(entries if show == "all" else entries[entries["status"] == show])
        rows = with_withdrawn(rows, decisions)
    for axis in ("question", "cause"):
        if wanted := getattr(scope, axis):
            rows = rows[rows[axis] == wanted]
    if scope.order in ("cause", "question"):
        # Each group stands where its best row stood.
        rows = rows.iloc[np.argsort(pd.factorize(rows[scope.order])[0], kind="stable")]
    return rows


def strata_findings(review: Review, decisions: Decisions) -> pd.DataFrame:
    """Each stratum's own findings, without the withdrawn. In the oldest projects, its flags."""
    rows = review.strata.assign(
        finding=review.strata.get("finding", review.strata["status"] == "flagged")
    )
    return with_withdrawn(rows, decisions).query("finding")


def row_id(index: int, whole: bool = False) -> str:
    """It depends on the table alone, so it names the same entry in every review."""
    return f"{'q' if whole else 'e'}{index}"


def entry_of(review: Review, name: str) -> Entry:
    k, j = divmod(int(name[1:]), len(review.probbase.causes))
    cause = listing.ALL_CAUSES if name[0] == "q" else review.probbase.causes[j]
    return review.probbase.questions[k], cause


def id_of(review: Review, decision: Decision) -> str:
    if decision.is_on_cause:
        return ""
    (k,), (j,) = review.probbase.locate([decision.entry])
    return row_id(k * len(review.probbase.causes) + j * (not decision.whole), decision.whole)


def decisions_on(
    review: Review,
    standing: Decisions,
    values: dict[str, float | None],
    action: str,
    note: str,
    reviewer: str,
    rate: float | None = None,
) -> list[Decision]:
    """`values` has, by row, the table's value that the expert saw, chose, or got by a `rate`.

    With no `note`, each row keeps its own.
    """
    single = {int(name[1:]): value for name, value in values.items() if name[0] == "e"}
    rows = review.entries.loc[list(single)].assign(value=pd.Series(single, dtype=object))
    made = [replace(one, rate=rate) for one in decide_rows(review, rows, action, note, reviewer)]
    for name in (name for name in values if name[0] != "e"):
        if values[name] is not None:
            raise InputError("A whole question can be kept, rejected or deferred.")
        made += [
            Decision(*old.entry, action, None, note, old.evidence, reviewer, True)
            for old in standing.on_whole_questions().get(entry_of(review, name)[0], [])
        ]
    return [replace(one, note=note or standing.note_on(one.entry)) for one in made]


def marked_if_unseen(
    review: Review, standing: Decisions, made: list[Decision], seen: dict[str, list | None]
) -> list[Decision]:
    """`seen` has, by row, the action and value that the browser showed when they were made."""
    shown = {entry_of(review, name): pair for name, pair in seen.items()}
    unseen = [
        old
        for entry, old in standing.latest.items()
        if shown.get(entry, [old.action, old.value]) != [old.action, old.value]
    ]
    return Decisions().add(unseen).unseen_by(made)


def noted(review: Review, standing: Decisions, name: str, note: str, reviewer: str) -> Decisions:
    """With this note on a row, in one step."""
    entry = entry_of(review, name)
    if name[0] == "e":
        return standing.noted(entry, note, reviewer)
    whole = standing.on_whole_questions().get(entry[0], [])
    return standing.add(replace(made, note=note) for made in whole)


def notes(review: Review, decisions: Decisions) -> dict[str, str]:
    """By row, whether it is decided or not."""
    written = [made for made in (decisions.latest | decisions.notes).values() if made.note]
    written = [made for made in written if not made.is_on_cause]
    k, j = review.probbase.locate([made.entry for made in written])
    found, width = {}, len(review.probbase.causes)
    for made, row, column in zip(written, k.tolist(), j.tolist(), strict=True):
        found[row_id(row * width + column)] = made.note
        if made.whole:
            found[row_id(row * width, True)] = made.note
    return found


def contents(
    review: Review, rows: pd.DataFrame, wholes: list[Decision], decisions: Decisions
) -> dict[str, Any]:
    """The first rows, and the whole row across causes for each of their questions.

    `wholes` has a decision for each question that was decided as a whole.
    """
    first, probbase = rows.head(MOST_ROWS), review.probbase
    first = first.assign(proposed=shown_values(review, decisions, first))
    graded = probbase.scale and stays_graded(probbase, numeric=False)
    entries, shape = review.entries.sort_index(), probbase.values.shape
    seen = (entries["yes"] / entries["answered"]).to_numpy(float).reshape(shape)
    expected = entries["level"].to_numpy(float).reshape(shape)
    asked = {*first["question"], *(decision.question for decision in wholes)}
    sites = dict(list(review.sites.groupby("entry"))) if len(review.sites) else {}
    return {
        "rows": [
            *(_whole_row(review, decision) for decision in wholes),
            *(_row(review, at, row, sites.get(at)) for at, row in first.to_dict("index").items()),
        ],
        "total": len(rows) + len(wholes),
        "causes": list(probbase.cause_labels),
        "rivals": _rivals(review).tolist(),
        "highest": highest(probbase),
        "floor": FLOOR,
        "across": {
            question: [[*map(_number, expected[k].round(7))], [*map(_number, seen[k].round(3))]]
            for k, question in enumerate(probbase.questions)
            if question in asked
        },
        "curveValues": review.curve_values[_on_curve(review)].round(4).tolist(),
        "grades": list(probbase.scale.grades.items()) if probbase.scale else [],
        "borders": probbase.scale.borders.tolist() if probbase.scale and graded else [],
    }


def _rivals(review: Review) -> np.ndarray:
    """(r, r): for each cause, all the causes, with most deaths at its own ages and sexes first."""
    probbase = review.probbase
    overlap = np.ones((len(probbase.causes),) * 2)
    for rows in filter(None, (age_questions(probbase), sex_questions(probbase))):
        shares = probbase.values[list(rows)] + 1e-9
        shares /= shares.sum(axis=0)
        overlap *= np.minimum(shares[:, :, None], shares[:, None, :]).sum(axis=0)
    return np.argsort(-overlap * (review.fractions["in_use"].to_numpy() + 1e-4), kind="stable")


def _on_curve(review: Review) -> np.ndarray:
    return np.linspace(0, len(review.curve_values) - 1, 22).round().astype(int)


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _named(code: str, text: str) -> dict[str, str]:
    return {"code": code, "question": text, "brief": sentences.brief(text)}


def _row(review: Review, at: int, row: dict, sites: pd.DataFrame | None) -> dict[str, Any]:
    probbase, (k, j) = review.probbase, divmod(at, len(review.probbase.causes))
    curve = review.curves[k, j, _on_curve(review)]
    has_curve = np.ptp(curve) > 0 and not np.isnan(row["yes"])
    is_level = row["status"] == "flagged" and not row["finding"]
    figures = ("current", "level", "proposed", "proposed_low", "proposed_high")
    return {
        **_named(row["question"], row["question_text"]),
        **{name: _number(row[name]) for name in figures},
        "observed": _number(round(row["observed"], 4)),
        "id": row_id(at),
        "column": j,
        "cause": row["cause_name"],
        "written": sentences.written(row["proposed"], probbase),
        "range": sentences.likely_range(row, probbase),
        "no": row["answer"] == "no",
        "finding": row["finding"],
        "withdrawn": (withdrawn := row.get("withdrawn", False)),
        "status": "withdrawn" if withdrawn else "level" if is_level else row["status"],
        "strength": row["strength"],
        "sentence": ("" if row["finding"] or withdrawn else "This entry is not a finding. ")
        + sentences.finding(row, review),
        "remarks": sentences.remarks(row, review),
        "curve": (100 * (curve - curve.min()) / np.ptp(curve)).round().tolist()
        if has_curve
        else [],
        "sites": [] if sites is None else json.loads(sites.to_json(orient="records")),
    }


def _whole_row(review: Review, made: Decision) -> dict[str, Any]:
    return _named(made.question, sentences.question_labels(review.probbase)[made.question]) | {
        "id": id_of(review, made),
        "whole": True,
        "cause": listing.ALL_CAUSES,
        "status": "whole row",
        "sentence": "This question was decided for all causes at once. That decision stands, and "
        "the change log lists its entries. Reject it to put them back as they were.",
        **{name: [] for name in ("remarks", "curve", "sites")},
    }


def statuses(review: Review, decisions: Decisions) -> dict[str, dict[str, Any]]:
    """By row: the standing decision, where there is one."""
    k, j = review.probbase.locate(list(decisions.latest))
    found, width = {}, len(review.probbase.causes)
    for made, row, column in zip(decisions.latest.values(), k.tolist(), j.tolist(), strict=True):
        status = {name: getattr(made, name) for name in ("action", "value", "reviewer")}
        found[row_id(row * width + column)] = status | {"whole": made.whole}
        if made.whole:
            found[row_id(row * width, True)] = status | {"value": made.overall}
    return found


def overview(review: Review, decisions: Decisions) -> dict[str, Any]:
    """Where the findings lie, and where an hour is best spent."""
    causes = listing.by_cause(findings := decisions.findings(review))
    questions = findings.groupby(["question", "question_text"], sort=False).size()
    questions = questions.sort_values(ascending=False, kind="stable")
    return {
        "withdrawn": len(review.findings) - len(findings),
        "advice": [_advice(review, findings)]
        if len(review.findings)
        else sentences.why_no_findings(review),
        "causes": causes[["cause", "cause_name", "findings", "deaths"]].round().to_numpy().tolist(),
        "questions": [
            [code, sentences.brief(text), int(n)] for (code, text), n in questions.items()
        ],
    }


def _advice(review: Review, findings: pd.DataFrame) -> str:
    if findings.empty:
        return ALL_WITHDRAWN
    told = f"{len(findings):,} finding{'' if len(findings) == 1 else 's'} to decide. "
    for strength in sentences.RIGHT_IN_TEN:
        if count := int((findings["strength"] == strength).sum()):
            words = sentences.strength_in_words(strength, review)
            told += f"{count:,} {'has' if count == 1 else 'have'} {words[0].lower()}{words[1:]} "
    if len(findings) <= 1.2 * _HOUR:
        return told + "About an hour should be enough for all."
    return told + f"With one hour, take the first {_HOUR}: later ones are more often wrong."
