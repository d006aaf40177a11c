"""Findings: what an expert decides. Each is one flagged entry, or one whole question."""

import numpy as np
import pandas as pd

from vacore.findings.result import Review

ALL_CAUSES = "All causes"  # in place of a cause, for a whole question
STRENGTHS = ("strong", "moderate", "weak")
_STRONG, _MODERATE = 0.999, 0.98  # chances of an error
_COLUMNS = [
    "question", "cause", "question_text", "cause_name", "answer", "current", "observed",
    "suggested", "low", "high", "deaths", "flags", "impact", "strength", "status", "whole",
]  # fmt: skip


def doubts(entries: pd.DataFrame) -> pd.Series:
    """How many of the cross-checks speak against each flag."""
    vanishes = entries["other_fractions"] == "vanishes"
    return (entries["second_opinion"] == "disagrees").astype(int) + vanishes + entries["hallmark"]


def as_findings(entries: pd.DataFrame) -> pd.DataFrame:
    """Some rows of `Review.entries`, each on its own."""
    chance, against = entries["chance_wrong"], doubts(entries)
    tests = [(chance >= _STRONG) & (against == 0), (chance >= _MODERATE) & (against <= 1)]
    flagged = entries["status"] == "flagged"
    return entries.assign(
        observed=entries["yes"] / entries["answered"].where(entries["answered"] > 0),
        flags=flagged.astype(int),
        strength=np.where(flagged, np.select(tests, STRENGTHS[:2], STRENGTHS[2]), ""),
        whole=False,
    )[_COLUMNS]


def finding_table(review: Review) -> pd.DataFrame:
    """Best supported first, then by impact. The index is that of the finding's leading entry."""
    flags = as_findings(review.flags)
    in_whole = review.flags["whole_question"]
    questions = review.questions.set_index("question")
    rows = review.entries[review.entries["whole_question"]]
    shift = (
        ((rows["suggested"] - rows["current"]) * rows["answered"]).groupby(rows["question"]).sum()
    )
    answered = rows.groupby("question")["answered"].sum()

    # A whole question is as well supported as its second best flag.
    members = flags[in_whole].assign(rank=lambda t: t["strength"].map(STRENGTHS.index))
    second = (
        members.sort_values("rank").groupby("question").head(2).groupby("question")["rank"].max()
    )
    leads = members.drop_duplicates("question")
    name = leads["question"]
    wholes = leads.assign(
        cause=ALL_CAUSES,
        cause_name=ALL_CAUSES,
        current=name.map(questions["expected_rate"]),
        observed=name.map(questions["observed_rate"]),
        suggested=name.map(questions["expected_rate"] + shift / answered).clip(0, 1),
        low=np.nan,
        high=np.nan,
        deaths=name.map(answered),
        flags=name.map(members["question"].value_counts()),
        impact=name.map(questions["impact"]),
        strength=name.map(second).map(dict(enumerate(STRENGTHS))),
        whole=True,
    )
    table = pd.concat([flags[~in_whole], wholes[_COLUMNS]]) if len(wholes) else flags
    if table["low"].isna().all() and not len(wholes):  # the paper's searches keep their own order
        return table
    return table.iloc[np.lexsort((-table["impact"], table["strength"].map(STRENGTHS.index)))]


def members_of(review: Review, question: str) -> pd.DataFrame:
    """The entries that a decision on a whole question covers, its flags first."""
    return review.entries.loc[review.changes.index[review.changes["question"] == question]]


def is_whole(review: Review, cause: str) -> bool:
    """Whether the name stands for all causes, which it does unless a cause has it."""
    return (
        cause.strip().casefold() == ALL_CAUSES.casefold()
        and review.probbase.find_causes([cause])[0] < 0
    )


def by_cause(review: Review) -> pd.DataFrame:
    """The causes that hold flags, with the deaths behind each; most impact first."""
    table = review.flags.groupby(["cause", "cause_name"], sort=False).agg(
        deaths=("deaths", "first"), flags=("status", "size"), impact=("impact", "sum")
    )
    return table.sort_values("impact", ascending=False).reset_index()


def first_hour(findings: pd.DataFrame, count: int = 50) -> float:
    """The share of all the findings' impact that the first ones hold."""
    return float(findings["impact"].head(count).sum() / max(findings["impact"].sum(), 1e-12))
