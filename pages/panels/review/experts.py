"""Others' decisions: workbooks, where they agree, and settling the rest."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, download, download_table, small_print, table
from pages.visitor.computed import review_identity
from pages.visitor.state import Workspace
from vacore.for_pages import (
    Workbook,
    cause_labels,
    plural,
    question_labels,
    read_workbooks,
    workbook_bytes,
)
from vacore.for_pages import panel as experts

_AT_ONCE = 10
_LOADS, _REFUSALS = "workbook loads", "workbook refusals"  # keys of the session's state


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
        st.caption(
            "Each expert fills in a copy offline. Load them all back here. "
            "What you add or settle is saved, but the copies are not."
        )
    # A new key empties the box after each load, since the copies are kept with the study.
    key = space.key(f"workbooks {st.session_state.get(_LOADS, 0)}")
    st.file_uploader(
        "Filled-in review workbooks",
        accept_multiple_files=True,
        key=key,
        on_change=_load,
        args=(space, review, key),
    )
    with st.container(gap="xsmall"):
        for refusal in st.session_state.get(space.key(_REFUSALS), ()):
            alert("error", refusal)
        for place, book in enumerate(study.workbooks):
            _copy(space, place, book)
    opinions = [one for book in study.workbooks if book.is_usable for one in book.opinions]
    if not opinions:
        return
    if alike := experts.agreement_in_words(experts.agreement(review, opinions)):
        small_print("workbooks", alike)
    found = experts.convene(review, study.decisions, opinions)
    st.text(found.summary)
    _disputes(space, review, found)
    for views, which in ((found.agreed, "agreed"), (found.single, "that one expert decided")):
        if views:
            columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
            rows, height = experts.opinion_table(views, review), min(215, 38 + 35 * len(views))
            table(rows, columns | {"reviewer": "By", "note": "Note"}, height=height)
            st.button(
                f"Add the {len(views):,} {which}",
                on_click=_add,
                args=(space, partial(experts.decisions_of, views, review)),
            )


def _load(space: Workspace, review: vacore.Review, key: str) -> None:
    study, refusals = space.study, []
    for file in st.session_state[key]:
        try:
            (book,) = read_workbooks([as_upload(file)], review, study.decisions, study.workbooks)
        except vacore.InputError as error:
            refusals.append(str(error))
            continue
        if any((book.name, book.contents) == (old.name, old.contents) for old in study.workbooks):
            refusals.append(f"{book.name} is loaded already.")
        else:
            study.workbooks.append(book)
    st.session_state[space.key(_REFUSALS)] = refusals
    st.session_state[_LOADS] = st.session_state.get(_LOADS, 0) + 1


def _copy(space: Workspace, place: int, book: Workbook) -> None:
    books, name = space.study.workbooks, f"{book.unnamed} {book.contents}"

    def put(*instead: Workbook) -> None:
        if book in books:  # a second click finds it gone
            at = books.index(book)
            books[at : at + 1] = instead

    with st.container(horizontal=True, vertical_alignment="center", key=f"small-copy-{place}"):
        told = [book.summary if book.is_usable else "", book.warning and f"⚠ {book.warning}"]
        if book.name in [earlier.name for earlier in books[:place]]:
            told.append("⚠ It counts as another expert. If it corrects the one above, remove that.")
        if not book.is_usable:
            told.append("Its decisions are left out, unless you say that they hold here too.")
        st.text(" ".join(filter(None, told)), width="stretch")
        if not book.is_usable:
            carried = replace(book, is_carried=True)
            st.button("Use it here", f"use {name}", on_click=put, args=(carried,))
        st.button("Remove", f"remove {name}", "Decisions that you added stay.", on_click=put)


def _add(space: Workspace, make: Callable[[], list[vacore.Decision]]) -> None:
    try:
        space.study.add(make())
        st.session_state.pop(space.key(_REFUSALS), None)
    except vacore.InputError as error:  # the review has changed since the copies were loaded
        st.session_state[space.key(_REFUSALS)] = [str(error)]


def _disputes(space: Workspace, review: vacore.Review, found: experts.Panel) -> None:
    questions, causes = question_labels(review.probbase), cause_labels(review.probbase)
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
                take = partial(experts.settle, review, space.study.decisions, opinions, i)
                column.button(
                    "Take this", f"take {question} {cause} {i}", on_click=_add, args=(space, take)
                )
    if len(found.disputed) > _AT_ONCE:
        more = plural(len(found.disputed) - _AT_ONCE, "more follows", "more follow")
        st.caption(f"{more} as these are settled.")
    if found.disputed:
        download_table("All the conflicts", "conflicts.csv", experts.dispute_table(found, review))
