"""The Review page's other views: a heatmap, and the findings within each group of deaths."""

import streamlit as st

from pages.panels.widgets import CHART, download_table, in_percent, share_column, table
from pages.visitor.state import Workspace
from vacore import Review
from vacore.digests import digest
from vacore.errors import plural
from vacore.experts.workbook import with_withdrawn
from vacore.findings.result import fault_table
from vacore.findings.sentences import brief
from vacore.report.desk import listed, row_id, strata_findings
from vacore.report.figures import change_heatmap
from vacore.report.wording import WHAT_LEVELS_ARE

_HEATMAP_ROWS = 16


def heatmap(space: Workspace, review: Review) -> None:
    """A page of questions at a time, since the whole table takes the browser many seconds."""
    rows = listed(review, space.study.scope, space.study.decisions)
    if rows.empty:
        st.info("No entry passes the desk's filters.")
        return
    questions, start = rows["question"].unique(), 0
    if len(starts := range(0, len(questions), _HEATMAP_ROWS)) > 1:
        start = st.selectbox(
            "Questions",
            starts,
            label_visibility="collapsed",
            format_func=lambda i: (
                f"Questions {i + 1} to {min(i + _HEATMAP_ROWS, len(questions))} of "
                f"{len(questions)}, in the desk's order"
            ),
        )
    order = {question: i for i, question in enumerate(questions[start : start + _HEATMAP_ROWS])}
    page = review.entries[review.entries["question"].isin(order)]
    page = page.sort_values("question", key=lambda names: names.map(order), kind="stable")
    if len(review.probbase.causes) > 30:
        page = page[page["cause"].isin([*rows["cause"], *review.findings["cause"]])]
    page = with_withdrawn(page, space.study.decisions)
    key = f"heatmap {digest(page.index.to_numpy())[:12]}"

    def select() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            space.study.look_at(row_id(page.index[point["point_index"]]))

    figure = change_heatmap(
        review.probbase, page.assign(proposed=space.study.decisions.values(page, page["proposed"]))
    )
    with st.container(key="wide"):  # it scrolls sideways on a phone
        st.plotly_chart(figure, config=CHART, key=key, on_select=select, selection_mode="points")
    st.caption(
        "Colour is the decided or suggested change. A dot is a finding, and a cross is a withdrawn "
        "one. Click a cell to see it."
    )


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
