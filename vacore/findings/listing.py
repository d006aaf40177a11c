"""The findings in the order that an expert takes them, and the levels for the analyst."""

import numpy as np
import pandas as pd

from vacore.model.angles import angle

ALL_CAUSES = "All causes"  # in place of a cause, for a whole question


def as_findings(entries: pd.DataFrame) -> pd.DataFrame:
    """Some rows of `Review.entries`, with the rate observed."""
    answered = entries["answered"]
    return entries.assign(observed=entries["yes"] / answered.where(answered > 0))


def finding_table(entries: pd.DataFrame) -> pd.DataFrame:
    """Largest first. The paper's searches keep their own order."""
    table = as_findings(entries[entries["finding"]])
    if table["low"].isna().all():
        return table
    # Projects of earlier releases list their weak findings last.
    order = np.lexsort((-table["worth"], table.get("was_weak", table["finding"])))
    return table.iloc[order]


def level_table(entries: pd.DataFrame) -> pd.DataFrame:
    """A row per question that has a level: its rate by the table and here. Most unusual first."""
    rows = entries[entries["yes"].notna()]
    moved = (rows["level"] != rows["current"]) | rows["whole_question"]
    rows = rows[moved.groupby(rows["question"]).transform("any")]
    sums = (
        rows.assign(expected=rows["current"] * rows["answered"])
        .groupby(["question", "question_text", "answer"], sort=False)[
            ["expected", "yes", "answered"]
        ]
        .sum()
    )
    table = pd.DataFrame(
        {
            "expected_rate": sums["expected"] / sums["answered"],
            "observed_rate": sums["yes"] / sums["answered"],
            "answered": sums["answered"].round(),
        }
    )
    gap = np.abs(angle(table["observed_rate"]) - angle(table["expected_rate"]))
    return table.iloc[np.argsort(-gap.to_numpy(), kind="stable")].reset_index()


def by_cause(findings: pd.DataFrame) -> pd.DataFrame:
    """The causes that have findings, with the deaths behind each; most impact first."""
    table = findings.groupby(["cause", "cause_name"], sort=False).agg(
        deaths=("deaths", "first"), findings=("status", "size"), impact=("impact", "sum")
    )
    return table.sort_values("impact", ascending=False).reset_index()
