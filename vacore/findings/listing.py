"""The findings in the order that an expert takes them, and the levels for the analyst."""

import numpy as np
import pandas as pd

from vacore.constants import MODERATE_Z, STRONG_Z
from vacore.model.angles import angle

ALL_CAUSES = "All causes"  # in place of a cause, for a whole question
STRENGTHS = ("strong", "moderate", "weak")


def as_findings(entries: pd.DataFrame) -> pd.DataFrame:
    """Some rows of `Review.entries`, with the rate observed and the strength of the evidence."""
    strong, moderate = (entries["departure"].abs() >= z for z in (STRONG_Z, MODERATE_Z))
    against = (entries["second_opinion"] == "disagrees").astype(int) + entries["hallmark"]
    against += entries["other_fractions"] == "vanishes"
    # To lower an entry that is already under the rate here rests wholly on the level being right.
    current = entries["current"]
    against += 2 * ((entries["proposed"] < current) & (entries["suggested"] > current))
    tests = [strong & (against == 0), moderate & (against <= 1)]
    return entries.assign(
        observed=entries["yes"] / entries["answered"].where(entries["answered"] > 0),
        strength=np.where(entries["finding"], np.select(tests, STRENGTHS[:2], STRENGTHS[2]), ""),
    )


def finding_table(entries: pd.DataFrame) -> pd.DataFrame:
    """Best first, by the strength of the evidence and the deaths that Accept would move."""
    table = as_findings(entries[entries["finding"]])
    if table["low"].isna().all():  # the paper's searches keep their own order
        return table
    return table.iloc[np.lexsort((-table["worth"], table["strength"] == STRENGTHS[-1]))]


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
