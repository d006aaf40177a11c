"""What stands above and below the desk."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import download, small_print, table, warnings
from pages.visitor.autosave import is_local, study_in_words
from pages.visitor.computed import review_identity
from pages.visitor.navigation import link
from pages.visitor.state import Workspace
from vacore.for_pages import (
    RECOMMENDED,
    Beware,
    conflicts_in_words,
    csv_bytes,
    decision_in_words,
    drop_lapsed,
    keep_lapsed,
    lapsed_count,
    plural,
    sentences,
    settings_in_words,
    subject_of,
    table_distance,
)

_URGENT = (
    Beware.FRACTIONS_CONFLICT,
    Beware.KNOWN_UNLIKE,
    Beware.KNOWN_BY_CHANCE,
    Beware.LOWERED,
    Beware.BLANKS_ALIKE,
)


def headline(space: Workspace, review: vacore.Review) -> None:
    withdrawn = len(review.findings) - len(space.study.decisions.findings(review))
    st.markdown(f"**{sentences.finding_count(review, withdrawn)}**", width="stretch")
    if space.is_pooled:
        st.button("Back to my own data", on_click=space.leave_pool)
    earlier_decisions(space)


def earlier_decisions(space: Workspace) -> None:
    if (count := space.study.picked_up) > 0 and is_local():
        with st.popover(f"{plural(count, 'earlier decision')} picked up"):
            st.markdown(
                "They were saved on this computer for the same files. If you start "
                "afresh, all the decisions are set aside, and can be resumed on the Data page."
            )
            st.button("Start afresh", on_click=space.start_afresh)
    if offer := space.study.on_offer:
        with st.popover("Earlier decisions"):
            names = offer.review.probbase.name, offer.review.interviews_name
            st.text(
                f"Decisions on {study_in_words(*names)}: "
                f"{offer.decisions.count:,}. They do not apply here unless you bring them over. "
                "What you have decided here then stays as it is."
            )
            st.button("Bring them over", on_click=space.study.bring_over)


def conflicts(space: Workspace, review: vacore.Review) -> None:
    """Decisions that replaced others unseen, as from two tabs."""
    study = space.study
    if not (found := study.decisions.conflicts):
        return
    with st.container(horizontal=True, vertical_alignment="center", key="small-conflict"):
        more = f" Still to come: {len(found) - 1:,}." if len(found) > 1 else ""
        told = conflicts_in_words(study.decisions, review.probbase)[0]
        st.text(f"⚠ {told}{more}", width="stretch")
        old, new = found[0]
        for label, made in (("Keep it", new), ("Take the replaced one", old)):
            st.button(label, on_click=study.add, args=([replace(made, contested=False)],))


def assumptions(space: Workspace, review: vacore.Review) -> None:
    with st.popover(f"Notes ({len(review.warnings)})" if review.warnings else "Notes"):
        warnings(review.warnings)
        settings = [f"{name}: {text}" for name, text in settings_in_words(review).items()]
        if space.is_pooled:
            small_print("notes", [*settings, *review.notes])
            return
        counts = sentences.status_counts(review)
        small_print("notes", [counts, table_distance(review), "", *settings, "", *review.notes])
        link("setup", "Change the settings")


def alerts(space: Workspace, review: vacore.Review) -> None:
    if review.settings.method != RECOMMENDED:
        st.warning(review.settings.uses)
    warnings(text for text in review.warnings if text.kind in _URGENT)
    if count := sum(bool(one.by and one.name) and not one.set_aside for one in review.faults):
        told = f"⚠ Suspected faults of one year, site or interviewer: {count:,}. See them on Data."
        small_print("groups", [told])
    if unsafe := space.study.file_warnings:
        small_print("file", [f"⚠ {text}" for text in unsafe])
    if not (review.is_simulated or space.is_pooled) and review.settings.method == RECOMMENDED:
        st.caption(
            "An earlier release saved this project, and more of its findings are wrong. Load its "
            "interviews to review it again; the decisions are kept."
        )


def lapsed(space: Workspace, review: vacore.Review) -> None:
    """Changes that this review no longer supports, to keep or drop."""
    decisions = space.study.decisions
    if not (found := decisions.lapsed(review)):
        return
    with st.popover(f"⚠ {lapsed_count(found)}"), st.container(width=640):
        st.markdown("This review does not support them. They are exported unless you drop them.")
        rows = pd.DataFrame(
            [
                (subject_of(d, review.probbase), decision_in_words(d, review.probbase))
                for d in found
            ],
            columns=["entry", "decision"],
        )
        columns = {"entry": "Entry", "decision": "Decision"}
        key = f"lapsed {len(decisions.steps)} {len(found)}"
        ticked = table(
            rows, columns, on_select="rerun", key=key, height=min(250, 38 + 35 * len(rows))
        )["selection"]["rows"]
        chosen, which = (
            ([found[i] for i in ticked], "the ticked ones") if ticked else (found, "them all")
        )
        with st.container(horizontal=True):
            for verb, settle in (("Keep", keep_lapsed), ("Drop", drop_lapsed)):
                st.button(
                    f"{verb} {which}",
                    on_click=lambda f=settle: space.study.add(f(chosen)),
                )


def footer(space: Workspace, review: vacore.Review) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        link("results", "See what it does, and export")
        download(
            "All entries (private)",
            "entries.csv",
            review_identity(review),
            partial(csv_bytes, review.entries),
        )
    if not space.interviews:
        return
    with st.expander("Review again with decided entries held fixed"):
        st.caption(
            "Your corrections then help to share the deaths out among causes. Do this once at "
            "most: over repeated rounds the causes drift towards clusters of related symptoms, "
            "and wrong findings multiply."
        )
        with st.container(horizontal=True):
            st.button(
                "Hold them and review again",
                on_click=lambda: space.choose(fixed=space.study.decisions.settled(review.probbase)),
            )
            st.button(
                "Release them",
                on_click=space.choose,
                kwargs={"fixed": {}},
                disabled=not space.settings.fixed,
            )
