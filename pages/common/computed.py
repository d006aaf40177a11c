"""The computed things that several pages need."""

from dataclasses import replace

import streamlit as st

import vacore
from pages.common.navigation import lacking
from pages.common.resuming import offer_resume, warn_of_other_interviews
from pages.common.running import compute
from pages.common.state import Workspace
from vacore.calibration.study import Study, prepare
from vacore.digests import digest


def require_inputs(space: Workspace) -> tuple[vacore.Probbase, vacore.Interviews]:
    if not space.probbase or not space.interviews:
        absent = [
            n
            for n, have in (("a probbase", space.probbase), ("interviews", space.interviews))
            if not have
        ]
        lacking(f"This page needs {' and '.join(absent)}. Load your files, or the example.")
        if not space.probbase:
            offer_resume(space)
        st.stop()
    return space.probbase, space.interviews


def current_study(space: Workspace) -> Study | None:
    probbase, interviews = require_inputs(space)
    # Choices that only the later steps use must not cause this one to run again.
    later = (
        "algorithm",
        "method",
        "threshold",
        "grades",
        "certainty",
        "strata",
        "blocks",
        "block_count",
    )
    settings = replace(space.settings, **{name: getattr(vacore.Settings(), name) for name in later})
    inputs = (probbase, interviews, settings)
    study = compute("Checking the data", inputs, lambda progress: prepare(*inputs, progress))
    return replace(study, settings=space.settings) if study else None


def current_review(space: Workspace) -> vacore.Review:
    """The review for the present inputs and settings. The page stops until there is one."""
    desk = space.desk
    if known := desk.review:
        if warn_of_other_interviews(space) and not st.button("Review again with these interviews"):
            return known
        if space.interviews is None:
            return known
        if review_identity(known) == digest(
            space.probbase, space.interviews.digest, space.settings
        ):
            return known
    inputs = (*require_inputs(space), space.settings)
    desk.restored = False
    review = compute(
        "Reviewing", inputs, lambda progress: vacore.review(*inputs, progress=progress)
    )
    if review is None:
        st.stop()
    desk.review = review
    space.save()
    return review


def review_identity(review: vacore.Review) -> str:
    return digest(review.probbase, review.interviews_digest, review.settings)
