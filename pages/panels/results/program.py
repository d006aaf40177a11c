"""Which program the export is for, and the few choices that shape it."""

from dataclasses import replace

import streamlit as st

import vacore
from pages.panels.prevalences import choose_prevalences
from pages.panels.widgets import KEPT
from pages.visitor.state import Workspace
from vacore.for_pages import (
    ALGORITHMS,
    INSILICO,
    INTERVA,
    RECOMMENDED,
    WHAT_LEVELS_DO,
    Plan,
    program_of,
    stays_graded,
)


def choose(space: Workspace, review: vacore.Review) -> tuple[vacore.Review, Plan]:
    """The review with the settings of the export, and the export's plan."""
    probbase, settings = review.probbase, space.settings
    now = program_of(probbase, settings) or str(settings.algorithm)
    usual = [] if probbase.prior is not None else [vacore.Settings.algorithm]
    names = [name for name in dict.fromkeys([INTERVA, INSILICO, *usual, now]) if name in ALGORITHMS]
    key = space.key(f"program {now}")
    st.radio(
        "Which program do you run?",
        names,
        names.index(now) if now in names else None,
        lambda name: ALGORITHMS[name].title,
        key,
        on_change=lambda: space.choose(algorithm=st.session_state[key]),
        horizontal=True,
    )
    if settings.method != RECOMMENDED:
        st.caption(
            "This is also the algorithm on Set-up. The paper's search that you chose there "
            "uses it, so another choice here changes the findings."
        )
    levels = balance = numeric = False
    has_deaths = bool(space.interviews)
    if now != INTERVA and len(review.levels) and review.has_levels and review.table.heeded.any():
        label, usually = "Also move the reporting levels", now == INSILICO or settings.move_levels
        levels = st.checkbox(label, usually, f"levels {now}", WHAT_LEVELS_DO, **KEPT)
    if now == INTERVA and probbase.prior is not None and has_deaths:
        balance = st.checkbox("Refit the prior row", True, "balance", **KEPT)
    if now != INSILICO and stays_graded(probbase, numeric=False):
        numeric = st.checkbox("Write numbers, not grades", key="numeric", **KEPT)
    if now == INTERVA:
        choose_prevalences(space)
    chosen = replace(space.review_settings, move_levels=levels, fixed={})
    if now == INSILICO:  # also where only the levels had implied it
        chosen = replace(chosen, algorithm=INSILICO)
    review = replace(review, settings=chosen)
    return review, Plan.of_review(review, space.study.decisions, numeric, balance)
