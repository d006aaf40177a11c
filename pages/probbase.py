"""What does the table say, and how do I change it?"""

import streamlit as st

from pages.panels.probbase import entries, exporting, faults, filling, heatmap, versions
from pages.panels.probbase.editor import Sheet, name_and_undo
from pages.panels.review import around, desk
from pages.panels.widgets import switch
from pages.visitor.computed import review_if_any
from pages.visitor.navigation import enter, lacking
from pages.visitor.resuming import offer_resume, show_safety

space = enter()
if space.is_pooled:
    st.info("You are working on the sites' pooled findings.")
    st.button("Back to my own data", on_click=space.leave_pool, type="primary")
    st.stop()
if not space.probbase:
    lacking("This page needs a probbase, and no interviews. Load your table, or the example.")
    offer_resume(space)
    st.stop()

# A list's toolbar would cover the controls above it.
st.html("<style>[data-testid=stDataFrame] [data-testid=stElementToolbar] { display: none }</style>")
views = {
    "Entries": entries.show,
    "Heatmap": heatmap.show,
    "Faults": faults.show,
    "Versions": versions.show,
    "Fill in": filling.show,
    "Export": exporting.show,
}
with st.container():
    sheet = Sheet(space, space.probbase, review_if_any(space))
st.session_state.setdefault("table view", "Fill in" if sheet.unknown else "Entries")
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    view = switch("table view", list(views), None)
    with st.container(key="small-table", width="stretch"):
        st.text(sheet.headline)
    around.earlier_decisions(space)
    name_and_undo(sheet)
with st.container():
    views[view](sheet)
show_safety(space)
if sheet.review:
    desk.courier(space, sheet.review)
else:
    around.conflicts(space, space.study.decided_on())
