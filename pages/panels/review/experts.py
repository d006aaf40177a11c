"""Others' decisions: workbooks, where they agree, and settling the rest."""

from functools import partial

import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, download, download_table, small_print, table
from pages.visitor.computed import review_identity
from pages.visitor.state import Workspace
from vacore.experts import panel as experts
from vacore.experts.opinions import Opinion, read_workbooks
from vacore.experts.workbook import workbook_bytes
from vacore.findings.sentences import cause_labels, question_labels

_AT_ONCE = 10


@st.fragment
def panel(space: Workspace, review: vacore.Review) -> None:
    study = space.study
    inputs, make = (
        (review_identity(review), study.decisions),
        partial(workbook_bytes, review, study.decisions),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Review workbook", "workbook.xlsx", inputs, make)
        blind = "It shows no suggestion, evidence or earlier decision."
        download("Blind workbook", "blind.xlsx", inputs, partial(make, blind=True), help=blind)
        st.caption("Each expert fills in a copy offline. Load them all back here.")
    files = st.file_uploader(
        "Filled-in review workbooks", accept_multiple_files=True, key=space.key("workbooks")
    )
    if not files:
        return
    # Against the decisions as they stood at the upload, so that a settled finding stays settled.
    names = tuple(file.file_id for file in files)
    if study.workbooks is None or study.workbooks[0] != names:
        try:
            study.workbooks = names, read_workbooks(map(as_upload, files), review, study.decisions)
            study.settled.clear()
        except vacore.InputError as error:
            alert("error", str(error))
            return
    books = study.workbooks[1]
    opinions = [opinion for book in books for opinion in book.opinions]
    alike = experts.agreement_in_words(experts.agreement(review, opinions))
    small_print("workbooks", [*(book.summary for book in books), *alike])
    unsettled = [opinion for opinion in opinions if opinion.finding not in study.settled]
    found = experts.convene(review, study.decisions, unsettled)
    st.text(found.summary)
    _disputes(space, review, found)
    for views, which in ((found.agreed, "agreed"), (found.single, "that one expert decided")):
        if views:
            columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
            rows, height = experts.opinion_table(views, review), min(215, 38 + 35 * len(views))
            table(rows, columns | {"reviewer": "By", "note": "Note"}, height=height)
            st.button(
                f"Add the {len(views):,} {which}",
                on_click=lambda views=views: study.add(experts.decisions_of(views, review)),
            )


def _disputes(space: Workspace, review: vacore.Review, found: experts.Panel) -> None:
    questions, causes = question_labels(review.probbase), cause_labels(review.probbase)

    def settle(opinion: Opinion) -> None:
        space.study.settled.add(opinion.finding)
        if opinion.reviewer != experts.STANDING:
            space.study.add(opinion.decisions(review))

    for place, ((question, cause), opinions) in enumerate(list(found.disputed.items())[:_AT_ONCE]):
        with st.container(border=True, gap="xsmall"):
            st.text(
                f"To settle: {questions.get(question, 'The deaths')}\n{causes.get(cause, cause)}"
            )
            evidence = experts.evidence_for(review, space.study.decisions, (question, cause))
            small_print(f"dispute-{place}", [evidence])
            columns = st.columns(max(2, len(opinions)))
            for i, (column, opinion) in enumerate(zip(columns, opinions, strict=False)):
                view = experts.in_words(opinion, review)
                column.text(f"{opinion.reviewer}: {view}\n{opinion.note}".strip())
                column.button(
                    "Take this", f"take {question} {cause} {i}", on_click=settle, args=(opinion,)
                )
    if len(found.disputed) > _AT_ONCE:
        st.caption(f"{len(found.disputed) - _AT_ONCE:,} more follow as these are settled.")
    if found.disputed:
        download_table("All the conflicts", "conflicts.csv", experts.dispute_table(found, review))
