"""The Review page's left side: filters, and the entries as a list, a heatmap or by stratum."""

import pandas as pd
import streamlit as st

from pages.common.state import Workspace
from pages.common.widgets import CHART, KEPT, download_table, share_column, table
from vacore import Review
from vacore.digests import digest
from vacore.report.figures import change_heatmap
from vacore.report.wording import DECIDED, brief, cause_titles, question_titles

_HEATMAP_ROWS = 22
_SHOWN = {
    "Flagged": "flagged",
    "Inconclusive": "inconclusive",
    "Consistent": "consistent",
    "All entries": "",
}


def filtered(space: Workspace, review: Review) -> pd.DataFrame:
    """The entries that pass the filters, with their decisions, in the chosen order."""
    probbase, entries = review.probbase, review.entries
    columns = st.columns([2, 3, 3, 2])
    status = _SHOWN[columns[0].selectbox("Show", list(_SHOWN), key="show", **KEPT)]
    if status:
        entries = entries[entries["status"] == status]
    namings = {"question": question_titles(probbase), "cause": cause_titles(probbase)}
    for column, (name, titles) in zip(columns[1:], namings.items(), strict=False):
        codes = list(titles)
        key = f"{name} filter {digest(codes)[:8]}"
        if chosen := column.selectbox(
            name.capitalize(), codes, None, titles.__getitem__, key, placeholder="Any", **KEPT
        ):
            entries = entries[entries[name] == chosen]
    if columns[3].selectbox("Order by", ["Priority", "Impact"], key="order", **KEPT) == "Impact":
        entries = entries.sort_values("impact", ascending=False, kind="stable")
    return entries.assign(decision=space.desk.decisions.actions(entries))


def grouped(entries: pd.DataFrame) -> pd.DataFrame:
    """A question that is off for all causes takes one row: that of its next undecided flag."""
    if entries["question"].nunique() < 2:
        return entries
    members = entries[entries["whole_question"] & (entries["status"] == "flagged")]
    by_question = members.groupby("question", sort=False)
    leads = (members["decision"] == "").groupby(members["question"], sort=False).idxmax()
    order = entries.index.to_series().drop(members.index.difference(by_question.head(1).index))
    order.loc[by_question.head(1).index] = leads.to_numpy()
    shown = entries.loc[order]
    shown.loc[leads, "cause_name"] = [f"All causes ({count} flags)" for count in by_question.size()]
    return shown


def entry_list(space: Workspace, shown: pd.DataFrame) -> None:
    desk, key = space.desk, f"list {digest(shown.index.to_numpy())[:12]}"

    def select() -> None:
        selection = st.session_state[key]["selection"]
        if rows := [row for row, _ in selection.get("cells", [])] or selection.get("rows"):
            desk.selected = int(shown.index[rows[0]])

    # The highlight follows the chosen entry as decisions move it on.
    at = shown.index.get_indexer([desk.selected])
    st.session_state[key] = {"selection": {"rows": at[at >= 0].tolist(), "cells": []}}
    text, number = st.column_config.TextColumn, st.column_config.NumberColumn
    points = shown[["current", "suggested", "low", "high"]] * 100
    points["suggested"] = (
        points["suggested"].round().where(points["suggested"] >= 1, points["suggested"].round(2))
    )
    span = (
        points["low"].round().astype("Int64").astype("str")
        + "-"
        + points["high"].round().astype("Int64").astype("str")
        + "%"
    )
    view = shown.assign(
        **points,
        span=span,
        question_text=brief(shown["question_text"]),
        state=shown["decision"].map(DECIDED).fillna(shown["status"]),
    )
    columns = {
        "question_text": text("Question", width=220),
        "cause_name": text("Cause", width=150),
        "current": number("Now", format="%.3g%%", width=50),
        "suggested": number("Suggested", format="%.3g%%", width=75),
        "span": text("Range", width=65, help="A 90% interval."),
        "state": text("Status", width=75, help="Your decision, once there is one."),
        "impact": number(
            "Impact", format="%.1f", width=55, help="Deaths' worth of posterior that would move."
        ),
    }
    table(
        view,
        columns,
        key=key,
        on_select=select,
        selection_mode=["single-row", "single-cell"],
        height=440,
    )


def heatmap(space: Workspace, review: Review, entries: pd.DataFrame) -> None:
    """A page of questions at a time, since the whole table takes the browser many seconds."""
    questions = entries["question"].unique()
    starts = range(0, len(questions), _HEATMAP_ROWS)
    start = 0
    if len(starts) > 1:
        start = st.selectbox(
            "Questions",
            starts,
            label_visibility="collapsed",
            format_func=lambda i: (
                f"Questions {i + 1} to {min(i + _HEATMAP_ROWS, len(questions))} of "
                f"{len(questions)}, in the list's order"
            ),
        )
    page = review.entries[review.entries["question"].isin(questions[start : start + _HEATMAP_ROWS])]
    causes = entries["cause"].unique()
    page = page[page["cause"].isin(causes)] if len(review.probbase.causes) > 30 else page
    key = f"heatmap {digest(page.index.to_numpy())[:12]}"

    def select() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            space.desk.selected = int(page.index[point["point_index"]])

    st.caption(
        "Colour is the suggested change, and a dot is a flag. Click a cell to see its evidence."
    )
    st.plotly_chart(
        change_heatmap(review.probbase, page),
        config=CHART,
        key=key,
        on_select=select,
        selection_mode="points",
    )


def whole_questions(review: Review) -> None:
    st.caption("Each is one finding. Often the question is asked or understood differently here.")
    columns = {
        "question_text": "Question",
        "expected_rate": share_column("Expected"),
        "observed_rate": share_column("Observed"),
        "flags": "Flags",
    }
    table(review.questions, columns)


def strata(review: Review) -> None:
    st.caption("The list recombines the strata. These are the flags that each raises on its own.")
    columns = {
        "stratum": "Stratum",
        "question_text": "Question",
        "cause_name": "Cause",
        "current": share_column("Now"),
        "suggested": share_column("Suggested"),
        "weight": share_column(
            "Weight", "The share of the cause's deaths that are in this stratum."
        ),
    }
    table(review.strata[review.strata["status"] == "flagged"], columns)
    download_table("Every stratum's entries", "strata.csv", review.strata)
