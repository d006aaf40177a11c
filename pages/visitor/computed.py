"""The computed things that several pages need."""

import streamlit as st

import vacore
from pages.visitor.navigation import lacking
from pages.visitor.resuming import offer_resume, other_interviews
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.digests import digest
from vacore.model.known import UnsavedCauses
from vacore.study.settings import RECOMMENDED
from vacore.workflow import Prepared, early_settings


def require_inputs(space: Workspace) -> tuple[vacore.Probbase, vacore.Interviews]:
    if space.is_pooled:
        st.info("Pooled findings come with no interviews, and this page needs some.")
        st.button("Back to my own data", on_click=space.leave_pool)
        st.stop()
    if not space.probbase or not space.interviews:
        inputs = {"a probbase": space.probbase, "interviews": space.interviews}
        absent = " and ".join(name for name, have in inputs.items() if not have)
        lacking(f"This page needs {absent}. Load your files, or the example.")
        if not space.probbase:
            offer_resume(space)
        st.stop()
    return space.probbase, space.interviews


def prepared(space: Workspace, settings: vacore.Settings | None = None) -> Prepared | None:
    """The steps that every page starts from, under the visitor's settings unless given."""
    settings = settings or space.review_settings
    inputs = (*require_inputs(space), early_settings(settings))
    found = compute("Checking the data", inputs, lambda progress: Prepared.of(*inputs, progress))
    return found.under(settings) if found else None


def current_review(space: Workspace) -> vacore.Review:
    """The review for the present inputs and settings. The page stops until there is one."""
    study = space.study
    study.sync()
    if study.review and _still_holds(space, study.review):
        return study.review
    study.restored = False
    space.turn_to_loaded_deaths()
    study, settings = space.study, space.review_settings
    inputs, start = (*require_inputs(space), settings), prepared(space)
    review = compute("Reviewing", inputs, start.review) if start else None
    if review is None:
        st.stop()
    study.review = review
    study.sync(review_changed=True)
    if space.review_settings.without_causes != settings.without_causes:
        st.rerun()  # decisions that were saved earlier leave a cause out
    return review


def _still_holds(space: Workspace, review: vacore.Review) -> bool:
    if warning := other_interviews(space):
        with st.container(horizontal=True, vertical_alignment="center", key="small-banner"):
            st.text(f"⚠ {warning}", width="stretch")
            return not st.button("Review again with these interviews")
    if space.interviews is None or review.is_pooled:
        return True
    same_choices = digest(review.probbase, review.settings) == digest(
        space.probbase, space.review_settings
    )
    is_current = review.is_simulated or review.settings.method != RECOMMENDED
    same_choices &= is_current or isinstance(review.settings.known_causes, UnsavedCauses)
    return same_choices and vacore.Project(review).was_made_from(space.interviews)


def review_identity(review: vacore.Review) -> str:
    return digest(review.probbase, review.interviews_digest, review.settings)
