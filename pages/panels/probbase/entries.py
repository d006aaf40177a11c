"""One cause, one question, or whatever a search finds."""

from typing import Any

import streamlit as st

from pages.panels.probbase.editor import LIST_AND_BOX, Sheet, box, choose_rows, text_column
from pages.panels.widgets import KEPT, small_print
from vacore.for_pages import (
    Fault,
    brief,
    cause_labels,
    digest,
    editing,
    named,
    question_labels,
    titles,
)

_MOST_ROWS = 1000


def open_fault(sheet: Sheet, fault: Fault) -> None:
    st.session_state["table fault"] = sheet.space.study.key, fault
    st.session_state["table view"] = "Entries"


def _fault_in_hand(sheet: Sheet) -> Fault | None:
    study, fault = st.session_state.get("table fault", ("", None))
    return fault if study == sheet.space.study.key else None


def _leave_fault(view: str) -> None:
    st.session_state.pop("table fault", None)
    st.session_state["table view"] = view


def _filters(sheet: Sheet) -> tuple[str, list[str], list[str]]:
    probbase = sheet.probbase
    search, *boxes = st.columns(3, gap="xsmall")
    hidden: dict[str, Any] = {"label_visibility": "collapsed"} | KEPT
    words = search.text_input("Search", placeholder="Search by words or code", key="find", **hidden)
    names = {
        "Cause": titles(cause_labels(probbase)),
        "Question": {q: named(brief(text), q) for q, text in question_labels(probbase).items()},
    }
    cause, question = (
        column.selectbox(
            label,
            choices,
            None,
            choices.__getitem__,
            key=f"{label} {digest(list(choices))[:12]}",
            placeholder=f"Any {label.lower()}",
            **hidden,
        )
        for column, (label, choices) in zip(boxes, names.items(), strict=True)
    )
    return words, [question] if question else [], [cause] if cause else []


def show(sheet: Sheet) -> None:
    left, right = st.columns(LIST_AND_BOX)
    with left:
        if fault := _fault_in_hand(sheet):
            with st.container(horizontal=True, vertical_alignment="center", key="small-fault"):
                st.text(f"The entries of the fault '{fault.kind}': {fault.name}", width="stretch")
                st.button("Back to the faults", on_click=_leave_fault, args=("Faults",))
                st.button("All entries", on_click=_leave_fault, args=("Entries",))
        words, questions, causes = ("", fault.questions, fault.causes) if fault else _filters(sheet)
        at = editing.find(sheet.probbase, words, questions, causes)
        if not len(at):
            st.info("No entry matches. Try fewer words, or clear the cause or the question.")
            return
        rows = sheet.rows(at[:_MOST_ROWS])
        typical = rows["typical"].map({True: "typical", False: ""})
        rows["remark"] = (typical + ", " + rows["state"]).str.strip(", ")
        columns = {
            "answer": text_column("Answer", 290),
            "question": text_column("Code", 65),
            "cause_name": text_column("Cause", 200),
            "now": text_column("Now", 100),
            "was": text_column("Was", 90),
            "remark": text_column("Remark", 120),
        }
        if sheet.probbase.question_labels == sheet.probbase.questions:
            del columns["question"]
        if causes and not fault:
            del columns["cause_name"]
            columns["answer"] = text_column("Answer", 490)
        chosen = choose_rows("entries", rows, columns, 365)
        cut = f", of which the first {_MOST_ROWS:,} are listed" if len(at) > _MOST_ROWS else ""
        of = f" of {rows['cause_name'].iloc[0]}" if causes and not fault else ""
        what = "An answer is typical if the loaded table expects it of that cause and few others."
        small_print("entries", [f"Entries{of}: {len(at):,}{cut}. {what}"])
    with right:
        box(sheet, at if len(at) == 1 else chosen)
