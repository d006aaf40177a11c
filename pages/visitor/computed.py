"""The computed things that several pages need."""

import streamlit as st

import vacore
from pages.visitor.navigation import lacking
from pages.visitor.resuming import offer_resume, warn_of_other_interviews
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.digests import digest
from vacore.workflow import Prepared, early_settings


def require_inputs(space: Workspace) -> tuple[vacore.Probbase, vacore.Interviews]:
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
    settings = settings or space.settings
    inputs = (*require_inputs(space), early_settings(settings))
    found = compute("Checking the data", inputs, lambda progress: Prepared.of(*inputs, progress))
    return found.under(settings) if found else None


def current_review(space: Workspace) -> vacore.Review:
    """The review for the present inputs and settings. The page stops until there is one."""
    desk = space.desk
    if known := desk.review:
        if warn_of_other_interviews(space) and not st.button("Review again with these interviews"):
            return known
        if space.interviews is None:
            return known
        same_deaths = vacore.Project(known).was_made_from(space.interviews)
        if same_deaths and digest(known.probbase, known.settings) == digest(
            space.probbase, space.settings
        ):
            return known
    inputs = (*require_inputs(space), space.settings)
    desk.restored = False
    start = prepared(space)
    review = compute("Reviewing", inputs, start.review) if start else None
    if review is None:
        st.stop()
    desk.review = review
    space.save()
    return review


def review_identity(review: vacore.Review) -> str:
    return digest(review.probbase, review.interviews_digest, review.settings)
