"""Which entries are suspect?"""

import streamlit as st

from pages.panels.review import around, desk, views
from pages.panels.widgets import switch
from pages.visitor.computed import current_review
from pages.visitor.navigation import enter

space = enter()
with st.container():
    review = current_review(space)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    around.headline(space, review)
    around.lapsed(space, review)
    view = "Desk"
    if not review.is_pooled:
        view = switch("view", ["Desk", "Levels", "Heatmap"] + ["Groups"] * (len(review.strata) > 0))
    around.assumptions(review)
with st.container():
    around.alerts(space, review)

if view == "Groups":
    views.strata(review)
elif view == "Levels":
    views.levels(review)
elif view == "Heatmap":
    left, right = st.columns([6, 5], gap="medium")
    with left:
        views.heatmap(space, review)
    with right:
        desk.desk(space, review, alone=True)
else:
    desk.desk(space, review, alone=False)
around.footer(space, review)
