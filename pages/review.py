"""Are these deaths of this cause? Then: which of its entries are suspect?"""

import streamlit as st

from pages.panels.review import around, causes, desk, experts, views
from pages.panels.widgets import switch
from pages.visitor.computed import current_review
from pages.visitor.navigation import enter

space = enter()
with st.container():
    review = current_review(space)

offered = {
    "Causes": bool(causes.listed(space, review)),
    "Desk": True,
    "Levels": bool(len(review.levels) or review.faults),
    "Groups": len(review.strata) > 0,
    "Workbooks": True,
}
names = [name for name, applies in offered.items() if applies]
if st.session_state.get("view") not in names:
    st.session_state["view"] = (
        names[0] if len(review.findings) and not space.study.decisions.latest else "Desk"
    )
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    around.headline(space, review)
    around.lapsed(space, review)
    view = switch("view", names, None)
    around.assumptions(space, review)
with st.container():
    around.alerts(space, review)

if view == "Causes":
    causes.cards(space, review)
elif view == "Groups":
    views.strata(space, review)
elif view == "Levels":
    views.levels(review)
elif view == "Workbooks":
    experts.panel(space, review)
else:
    desk.desk(space, review)
if view != "Desk":
    desk.courier(space, review)
around.footer(space, review)
