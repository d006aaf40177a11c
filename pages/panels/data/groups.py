"""Comparing years, sites or interviewers, for faults that belong to one of them."""

import streamlit as st

from pages.panels.widgets import alert, chart, small_print
from pages.visitor.state import Workspace
from vacore.for_pages import (
    GroupCheck,
    Prepared,
    brief,
    group_heatmap,
    group_trend,
    place_in_words,
    plural,
)

_ROWS = 12


def notice(space: Workspace, start: Prepared | None) -> None:
    """For the top of the page, since the comparison itself is far down."""
    if start and (found := [one for one in start.faults if one.by and not one.set_aside]):
        others = plural(len(found) - 1, "more is", "more are")
        more = f" {others} suspected." if len(found) > 1 else ""
        assert space.probbase
        first = found[0]
        question = place_in_words(first, space.probbase) or first.name
        where = ", ".join(filter(None, [question, f"{first.by} {first.group}"]))
        alert("warning", f"Suspected fault, {first.kind}: {where}.{more} See the end of this page.")


def panel(space: Workspace, start: Prepared | None) -> None:
    interviews, settings = space.interviews, space.settings
    checks = start.group_checks if start else ()
    notes = start.group_notes if start else ()
    if not interviews or not (checks or notes or len(interviews.extras.columns)):
        return
    st.subheader("Faults of one year, site or interviewer")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        columns = list(dict.fromkeys([*interviews.extras, *settings.by]))
        label = "Also compare the groups of" if interviews.conversions else "Compare the groups of"
        by = st.multiselect(label, columns, settings.by, key=space.key("by"), width=360)
        blank = settings.blank_group_faults
        if blank or any(check.faulty.any() for check in checks):
            label = "Treat the answers marked ✕ as missing"
            blank = st.checkbox(label, blank, space.key("blank groups"))
    if (tuple(by), blank) != (settings.by, settings.blank_group_faults):
        space.choose(by=by, blank_group_faults=blank)
        st.rerun()
    if notes:
        small_print("not-compared", notes)
    if not checks:
        return
    ordered = sorted(checks, key=lambda check: -len(check.faults))
    named = {check.by: check for check in ordered}
    _show(space, named[st.selectbox("Show by", named, width=360)])


def _show(space: Workspace, check: GroupCheck) -> None:
    assert space.probbase
    labels, rows = space.probbase.question_labels, check.most_unusual(_ROWS)
    left, right = st.columns([3, 2], gap="large")
    with left:
        chart(group_heatmap(check, rows, labels), "group heatmap")
        st.caption(
            "These are the questions on which groups differ most from what their own causes and "
            "ages would give. A cross marks a suspected fault. Groups under five are not shown."
        )
    with right:
        row = st.selectbox("Question", rows.tolist(), format_func=lambda k: brief(labels[k]))
        chart(group_trend(check, row), "group trend")
