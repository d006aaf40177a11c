"""The Review page's other views: the levels, and the findings within each group of deaths."""

import streamlit as st

from pages.panels.widgets import download_table, in_percent, share_column, table
from pages.visitor.state import Workspace
from vacore import Review
from vacore.for_pages import WHAT_LEVELS_ARE, brief, fault_table, plural, strata_findings


def levels(review: Review) -> None:
    st.caption(f"{WHAT_LEVELS_ARE} Results offers to export them, except for InterVA.")
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(f"**Questions with a reporting level of their own: {len(review.levels):,}**")
        rows = review.levels.assign(question_text=review.levels["question_text"].map(brief))
        columns = {
            "question_text": st.column_config.TextColumn("Question", width=270),
            "answer": "Answer",
            "expected_rate": share_column("By the table"),
            "observed_rate": share_column("Here"),
            "answered": "Answered",
        }
        table(rows, columns, height=350)
        download_table("Levels", "levels.csv", review.levels)
    with right:
        faults = fault_table(review.faults)
        st.markdown(f"**{plural(len(faults), 'data fault')}**")
        columns = {
            "kind": "Fault",
            "name": "Where",
            "group": "Group",
            "detail": "Detail",
            "set_aside": "Set aside",
        }
        table(faults, columns, height=350)


def strata(space: Workspace, review: Review) -> None:
    st.caption("The desk recombines the groups. These are the findings that each has on its own.")
    columns = {
        "stratum": "Group",
        "question_text": "Question",
        "cause_name": "Cause",
        "current": "Now",
        "suggested": "Suggested",
        "weight": share_column("Weight", "The share of the cause's deaths that are in this group."),
    }
    rows = strata_findings(review, space.study.decisions)
    table(in_percent(rows, "current", "suggested"), columns)
    download_table("Every group's entries", "strata.csv", review.strata)
