"""Which entries are suspect?"""

from functools import partial

import streamlit as st

from pages.common import entry_list
from pages.common.computed import current_review, review_identity
from pages.common.entry_panel import accept_many, entry_panel, undo
from pages.common.navigation import enter, link
from pages.common.resuming import show_safety
from pages.common.widgets import download, switch, warnings
from vacore.calibration.settings import RECOMMENDED
from vacore.io.writing import csv_bytes
from vacore.report.wording import headline, settings_in_words

space = enter()
with st.container():
    review = current_review(space)
desk = space.desk

with st.container(horizontal=True, vertical_alignment="center"):
    counts, *doubt = headline(review).split(". ")
    st.markdown(f"**{counts.rstrip('.')}.** {''.join(doubt)}", width="stretch")
    with st.popover(
        f"⚠ Assumptions ({len(review.warnings)})" if review.warnings else "Assumptions"
    ):
        warnings(review.warnings)
        st.text("\n".join(f"{name}: {text}" for name, text in settings_in_words(review).items()))
        link("setup", "Change them")
    download(
        "All entries",
        "entries.csv",
        review_identity(review),
        partial(csv_bytes, review.entries),
    )
with st.container():
    if review.settings.method != RECOMMENDED:
        st.warning(review.settings.uses)
    warnings(text for text in review.warnings if text.startswith("The cause fractions"))

left, right = st.columns([3, 2], gap="medium")
with left:
    passing = entry_list.filtered(space, review)
    listed = entry_list.grouped(passing)
    if st.session_state.get("listed") != (shown := hash(passing.index.to_numpy().tobytes())):
        st.session_state["listed"] = shown
        desk.selected = desk.selected if desk.selected in passing.index else None
    if desk.selected is None and len(listed):
        desk.selected = int((listed["decision"] == "").idxmax())

    views = (
        ["List", "Heatmap"]
        + ["Whole questions"] * (len(review.questions) > 0)
        + ["Strata"] * (len(review.strata) > 0)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        view = switch("view", views)
        decided = int((passing["decision"] != "").sum())
        st.progress(decided / max(len(passing), 1), f"{decided:,} of {len(passing):,} decided")
        accept_many(space, review, passing)
        st.button(
            "Undo",
            icon=":material/undo:",
            disabled=not desk.decisions.steps,
            on_click=undo,
            args=(space, review),
        )
    if view == "Whole questions":
        entry_list.whole_questions(review)
    elif view == "Strata":
        entry_list.strata(review)
    elif passing.empty:
        st.info(
            "No entry passes these filters. Under Show, the inconclusive entries say what is "
            "lacking."
        )
    elif view == "Heatmap":
        entry_list.heatmap(space, review, passing)
    else:
        entry_list.entry_list(space, listed)

    with st.container(horizontal=True, vertical_alignment="center"):
        show_safety(space)
        if desk.decisions.steps:
            link("results", "See whether it helped, and export")
    if space.interviews and (desk.decisions.steps or space.settings.fixed):
        with st.expander("Review again with decided entries held fixed"):
            st.caption(
                "Your corrections then help to share the deaths out among causes. Do this once at "
                "most: over repeated rounds the causes drift towards clusters of related symptoms, "
                "and false flags multiply."
            )
            with st.container(horizontal=True):
                settled = desk.decisions.settled(review.probbase)
                st.button(
                    "Hold them and review again",
                    on_click=space.choose,
                    kwargs={"fixed": settled},
                    disabled=settled == space.settings.fixed,
                )
                st.button(
                    "Release them",
                    on_click=space.choose,
                    kwargs={"fixed": {}},
                    disabled=not space.settings.fixed,
                )
with right:
    if desk.selected is not None:
        entry_panel(space, review, listed)
