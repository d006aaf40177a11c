"""The computed things that several pages need."""

import numpy as np
import streamlit as st

import vacore
from pages.visitor.navigation import lacking, link
from pages.visitor.resuming import offer_resume
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.for_pages import Prepared, UnsavedCauses, digest, early_settings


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
        else:
            link("probbase", "Read, edit and compare tables without interviews")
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
    if not (review := _review(space)):
        st.stop()
    return review


def review_if_any(space: Workspace) -> vacore.Review | None:
    """For a page that goes on without one, as for a table alone or with unknown entries."""
    study, probbase = space.study, space.probbase
    if probbase and space.interviews and not np.isnan(probbase.values).any():
        return _review(space)
    study.sync()
    return study.review if study.review and study.review.has_deaths else None


def _review(space: Workspace) -> vacore.Review | None:
    study = space.study
    study.sync()
    # A project lacks its interviews and its file of known causes, so its own review has to serve.
    saved = study.review if study.review and study.review.has_deaths else None
    if saved and not space.interviews:
        return saved
    lacks_causes = isinstance(space.settings.known_causes, UnsavedCauses)
    if saved and lacks_causes and digest(saved.settings) == digest(space.review_settings):
        return saved
    inputs, start = (*require_inputs(space), space.review_settings), prepared(space)
    review = compute("Reviewing", inputs, start.review) if start else None
    if review and review is not study.review:
        study.review = review
        study.sync(review_changed=True)
    return review


def review_identity(review: vacore.Review) -> str:
    return digest(review.probbase, review.interviews_digest, review.settings)
