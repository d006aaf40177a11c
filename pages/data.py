"""Did it read my files correctly?"""

from typing import Literal

import streamlit as st

from pages.panels.data import faults, files, groups, known, raw, welcome
from pages.panels.prevalences import choose_prevalences
from pages.panels.widgets import warnings
from pages.visitor import loading
from pages.visitor.computed import prepared
from pages.visitor.navigation import enter, go_button
from pages.visitor.resuming import offer_project, offer_resume
from vacore.for_pages import table_warnings

space = enter()
if space.is_pooled:
    st.info("You are working on the sites' pooled findings.")
    st.button("Back to my own data", on_click=space.leave_pool, type="primary")
    st.stop()
ready = bool(space.probbase and space.interviews)
if not space.probbase and not space.interviews:
    words, picture = st.columns([3, 2], gap="large")
    with picture:
        welcome.picture()
    with words:
        welcome.words()
else:
    words = st.container()
with words, st.container(horizontal=True, vertical_alignment="bottom"):
    if ready:
        go_button("review", "See the suspect entries")
        choose_prevalences(space)
        st.space("stretch")
    elif space.probbase:
        go_button("probbase", "Read and edit the table")
    if loading.has_own_files(space):
        with st.popover("Load the example", key=space.key("example")):
            st.markdown("It takes the place of your own files. Your decisions on them are kept.")
            st.button("Replace my files", on_click=loading.load_example, args=(space,))
    else:
        kind: Literal["primary", "secondary"] = "secondary" if space.probbase else "primary"
        st.button("Load the example", on_click=loading.load_example, args=(space,), type=kind)
    with st.popover("Open a project"):
        offer_project(space)
with st.container():
    if not space.study.decisions.steps:
        offer_resume(space)
    warnings(table_warnings(space.probbase) if space.probbase else [])

top = st.container()
left, right = st.columns(2, gap="medium")
with left:
    files.probbase_panel(space)
with right:
    files.interviews_panel(space)
raw.panel(space)
if not space.probbase:
    st.stop()

start = None
if ready:
    panel = st.container(border=True)
    with panel:
        usable = known.choose(space)
    start = prepared(space) if usable else None
    with panel:
        known.show(space, start)
faults.panel(space, start)
groups.panel(space, start)
with top:
    groups.notice(space, start)
