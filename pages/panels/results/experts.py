"""Workbooks for other experts: where they agree, and settling the rest side by side."""

from functools import partial

import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, download, table
from pages.visitor.computed import review_identity
from pages.visitor.state import Workspace
from vacore.curation.panel import Panel, agreement_table, convene, in_words
from vacore.curation.workbook import Opinion, read_workbook, workbook_bytes
from vacore.findings.sentences import cause_labels, question_labels

_AT_ONCE = 10


def panel(space: Workspace, review: vacore.Review) -> None:
    desk = space.desk
    inputs = (review_identity(review), desk.decisions)
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            "Review workbook",
            "workbook.xlsx",
            inputs,
            partial(workbook_bytes, review, desk.decisions),
        )
        st.caption("Each expert fills in a copy offline. Load them all back here.")
    files = st.file_uploader(
        "Filled-in review workbooks", accept_multiple_files=True, key=space.key("workbooks")
    )
    if not files:
        return
    # Against the decisions as they stood at the upload, so that a settled finding stays settled.
    names = tuple(file.file_id for file in files)
    if desk.opinions is None or desk.opinions[0] != names:
        try:
            desk.opinions = (
                names,
                [
                    o
                    for file in files
                    for o in read_workbook(as_upload(file), review, desk.decisions)
                ],
            )
        except vacore.InputError as error:
            alert("error", str(error))
            return
    found = convene(review, desk.decisions, desk.opinions[1])
    st.text(
        f"Agreed and not yet added: {len(found.agreed):,}. Already as decided here: "
        f"{found.confirmed:,}. To settle: {len(found.disputed):,}."
    )
    if found.agreed:
        columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
        table(
            agreement_table(found, review),
            columns | {"reviewer": "By", "note": "Note"},
            height=min(250, 38 + 35 * len(found.agreed)),
        )
        st.button(
            f"Add the {len(found.agreed):,} agreed",
            type="primary",
            on_click=lambda: space.record(desk.decisions.add(found.decisions(review))),
        )
    _disputes(space, review, found)


def _disputes(space: Workspace, review: vacore.Review, found: Panel) -> None:
    desk, questions, causes = (
        space.desk,
        question_labels(review.probbase),
        cause_labels(review.probbase),
    )

    def settle(opinion: Opinion) -> None:
        assert desk.opinions
        names, opinions = desk.opinions
        desk.opinions = names, [other for other in opinions if other.finding != opinion.finding]
        space.record(desk.decisions.add(opinion.decisions(review)))

    for (question, cause), opinions in list(found.disputed.items())[:_AT_ONCE]:
        with st.container(border=True, gap="xsmall"):
            st.text(f"{questions[question]}\n{causes.get(cause, cause)}")
            for i, (column, opinion) in enumerate(
                zip(st.columns(max(2, len(opinions))), opinions, strict=False)
            ):
                column.text(
                    f"{opinion.reviewer}: {in_words(opinion, review)}\n{opinion.note}".strip()
                )
                column.button(
                    "Take this",
                    key=f"take {question} {cause} {i}",
                    on_click=settle,
                    args=(opinion,),
                )
    if len(found.disputed) > _AT_ONCE:
        st.caption(f"{len(found.disputed) - _AT_ONCE:,} more follow as these are settled.")
