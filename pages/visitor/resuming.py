"""Picking earlier work up again, and saying whether present work is safe."""

from collections.abc import Callable
from typing import Any

import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload
from pages.visitor import loading
from pages.visitor.autosave import Saved, is_local, path_for, saved_work
from pages.visitor.navigation import page
from pages.visitor.state import Workspace


def offer_resume(space: Workspace) -> None:
    own = space.study.review and path_for(space.study.key)
    found = [saved for saved in saved_work() if saved.path != own] if is_local() else []
    if not found:
        return
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        saved = st.selectbox(
            "Decisions saved on this computer", found, format_func=lambda s: s.description
        )
        resume = st.button("Resume", type="primary")
        with st.popover("Delete"):
            st.button("Delete these decisions for good", on_click=saved.path.unlink, args=(True,))
    with st.container(key="small-needs"):
        st.text(_what_it_needs(saved))
    if resume:
        _carry_on(space, lambda: loading.resume(space, saved))


def _what_it_needs(saved: Saved) -> str:
    if not saved.needs:
        return "The table is saved with its edits, so you need no other file."
    if not saved.is_reviewed:
        return (
            "The table is saved with its edits, but interviews never are. To draft entries or to "
            f"review it, load {saved.needs} again."
        )
    return (
        f"Interviews are never saved. You can decide without them; to export, load "
        f"{saved.needs} again. A decision still waiting in this browser arrives on resuming."
    )


def offer_project(space: Workspace) -> None:
    if file := st.file_uploader("Project file", key=space.key("project")):
        _carry_on(space, lambda: loading.open_project(space, as_upload(file)))


def _carry_on(space: Workspace, restore: Callable[[], None]) -> None:
    try:
        restore()
        st.switch_page(page(_home(space)))
    except vacore.InputError as error:
        alert("error", str(error))


def _home(space: Workspace) -> str:
    review = space.study.review
    return "review" if review and (review.has_deaths or review.is_pooled) else "probbase"


def safety(space: Workspace) -> dict[str, Any]:
    """Whether the decisions are safe: `text`, and whether that is `urgent`."""
    study = space.study
    if study.problem:
        return {"text": f"Your decisions are not being saved. {study.problem}", "urgent": True}
    if study.decisions != study.kept:
        where = "on the Results page" if _home(space) == "review" else "on Probbase, under Export"
        return {
            "text": f"Unsaved decisions. Download the project file {where}.",
            "urgent": True,
        }
    saved = (
        "Decisions are saved on this computer."
        if is_local()
        else "Your project file has every decision."
    )
    return {"text": saved if study.decisions.steps else "", "urgent": False}


def show_safety(space: Workspace) -> None:
    found = safety(space)
    if found["urgent"]:
        alert("warning", found["text"])
    else:
        st.caption(found["text"])
