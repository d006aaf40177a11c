"""The review desk's contents as plain data: rows to list, their evidence, and an overview."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.curation.decisions import Decision, Decisions, Entry
from vacore.findings import listing, sentences
from vacore.findings.result import Review
from vacore.io.probbases.export import stays_graded

MOST_ROWS = 1000
FINDINGS = "findings"
SHOWN = {
    FINDINGS: "Findings",
    "flagged": "Flags, one by one",
    "inconclusive": "Inconclusive",
    "consistent": "Consistent",
    "all": "All entries",
}
ORDERS = {"priority": "By priority", "cause": "By cause", "question": "By question"}
_HOUR = 50  # findings that an expert decides in about an hour
_CAUSES_DRAWN = 7


@dataclass(frozen=True)
class Scope:
    """Which rows are listed. An empty cause or question means any."""

    show: str = FINDINGS
    cause: str = ""
    question: str = ""
    order: str = "priority"


def listed(review: Review, scope: Scope) -> pd.DataFrame:
    """A table of findings. A whole question is listed under each cause that it is flagged for."""
    if scope.show == FINDINGS:
        rows = listing.finding_table(review)
    else:
        entries = review.entries
        rows = listing.as_findings(
            entries if scope.show == "all" else entries[entries["status"] == scope.show]
        )
    if scope.question:
        rows = rows[rows["question"] == scope.question]
    if scope.cause:
        wholes = [
            question for question, causes in review.whole_flags.items() if scope.cause in causes
        ]
        rows = rows[
            np.where(rows["whole"], rows["question"].isin(wholes), rows["cause"] == scope.cause)
        ]
    if scope.order in ("cause", "question"):
        # Each group stands where its best row stood.
        rows = rows.iloc[np.argsort(pd.factorize(rows[scope.order])[0], kind="stable")]
    return rows


def row_id(index: int, whole: bool) -> str:
    return f"{'q' if whole else 'e'}{index}"


def entry_of(review: Review, name: str) -> Entry:
    """The inverse of `row_id`."""
    k, j = divmod(int(name[1:]), len(review.probbase.causes))
    cause = listing.ALL_CAUSES if name[0] == "q" else review.probbase.causes[j]
    return review.probbase.questions[k], cause


def id_of(review: Review, decision: Decision) -> str:
    """The row of the findings that shows a decision."""
    flags = review.flags.index[review.flags["question"] == decision.question]
    if decision.whole and decision.question in review.whole_flags:
        return row_id(flags[0], True)
    k, j = review.probbase.locate([decision.entry])
    return row_id(k[0] * len(review.probbase.causes) + j[0], False)


def contents(review: Review, rows: pd.DataFrame) -> dict[str, Any]:
    """The first rows, and for each of their questions its values for the commonest causes."""
    first, scale = rows.head(MOST_ROWS), review.probbase.scale
    graded = scale and stays_graded(review.probbase, numeric=False)
    siblings = review.entries[
        review.entries["question"].isin(first["question"])
        & (review.entries["answered"] >= FEWEST_SHOWN)
    ]
    commonest = (
        siblings.sort_values("deaths", ascending=False).groupby("question").head(_CAUSES_DRAWN)
    )
    return {
        "rows": [_row(review, row) for _, row in first.iterrows()],
        "total": len(rows),
        "across": {
            question: [_point(entry) for entry in group.to_dict("records")]
            for question, group in commonest.groupby("question")
        },
        "curveValues": review.curve_values[_on_curve(review)].round(4).tolist(),
        "grades": list(scale.grades.items()) if scale else [],
        "borders": scale.borders.tolist() if scale and graded else [],
    }


def _on_curve(review: Review) -> np.ndarray:
    return np.linspace(0, len(review.curve_values) - 1, 22).round().astype(int)


def _number(value: float) -> float | None:
    return None if pd.isna(value) else float(f"{value:.6g}")


def _point(entry: Any) -> dict[str, Any]:
    figures = {name: _number(entry[name]) for name in ("current", "suggested", "low", "high")}
    return figures | {"cause": entry["cause_name"], "flagged": entry["status"] == "flagged"}


def _row(review: Review, row: pd.Series) -> dict[str, Any]:
    entry, whole = review.entries.loc[row.name], bool(row["whole"])
    shown = whole or sentences.is_aggregate(entry)
    curve = review.curves[divmod(int(row.name), len(review.probbase.causes))][_on_curve(review)]
    curve = (curve - curve.min()) / max(np.ptp(curve), 1e-30)
    return _point(row) | {
        "id": row_id(row.name, whole),
        "code": row["question"],
        "question": row["question_text"],
        "brief": sentences.brief(row["question_text"]),
        "whole": whole,
        "flags": int(row["flags"]),
        "no": row["answer"] == "no",
        "observed": _number(row["observed"]) if shown else None,
        "status": row["status"],
        "strength": row["strength"],
        "sentence": sentences.finding(row, review),
        "remarks": [
            sentences.STRENGTH_IN_WORDS.get(row["strength"], ""),
            *sentences.cautions(row, review),
        ],
        "curve": (100 * curve).round().astype(int).tolist() if shown and not whole else [],
    }


def statuses(review: Review, decisions: Decisions, ids: list[str]) -> dict[str, dict[str, Any]]:
    """By row: the standing decision, where there is one."""
    wholes, found = decisions.on_whole_questions(review), {}
    for name in ids:
        question, cause = entry_of(review, name)
        is_whole = name[0] == "q"
        if made := wholes.get(question) if is_whole else decisions.latest.get((question, cause)):
            own = not is_whole or all(
                decisions.latest[question, cause].whole for cause in review.whole_flags[question]
            )
            found[name] = {
                "action": made.action if own else "mixed",
                "value": made.overall if is_whole else made.value,
                "note": made.note,
                "reviewer": made.reviewer,
            }
    return found


def overview(review: Review) -> dict[str, Any]:
    """Where the flags lie, and where an hour is best spent."""
    findings, causes = listing.finding_table(review), listing.by_cause(review)
    questions = review.flags.groupby(["question", "question_text"], sort=False).size()
    questions = questions.sort_values(ascending=False, kind="stable")
    return {
        "advice": _advice(findings),
        "causes": causes[["cause", "cause_name", "flags", "deaths"]].round().to_numpy().tolist(),
        "questions": [
            [code, sentences.brief(text), int(n)] for (code, text), n in questions.items()
        ],
    }


def _advice(findings: pd.DataFrame) -> str:
    if findings.empty:
        return "No entry was flagged. Under Show, the inconclusive entries say what is lacking."
    whole, strong = int(findings["whole"].sum()), int((findings["strength"] == "strong").sum())
    told = f"{len(findings):,} finding{'s' * (len(findings) > 1)} to decide"
    told += f", {whole:,} of them whole questions. " if whole else ". "
    told += f"The evidence is strong for {strong:,}, which come first. " * (strong > 0)
    if len(findings) <= 1.2 * _HOUR:
        return told + "About an hour should be enough for all."
    share = listing.first_hour(findings, _HOUR)
    return (
        told
        + f"With one hour, take the first {_HOUR}: they hold {share:.0%} of the deaths that the "
        "changes would move."
    )
