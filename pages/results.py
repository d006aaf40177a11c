"""What should I do, and what do I take away?"""

import streamlit as st

from pages.panels.results import changes, exports, outcome, program
from pages.panels.review import around, desk
from pages.visitor.computed import current_review
from pages.visitor.navigation import enter, link

space = enter()
with st.container():
    review = current_review(space)
desk.courier(space, review)
if space.is_pooled:
    exports.pooled(space, review)
    st.stop()

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    planned, plan = program.choose(space, review)
    around.lapsed(space, review)
with st.container():
    found = outcome.measured(space, planned, plan)
    if found:
        outcome.verdict(found)

left, right = st.columns(2, gap="large")
with left:
    export = exports.for_the_program(space, planned, plan, found)
    if found:
        outcome.accuracy(found)
with right:
    if found:
        outcome.movement(found)

link("mortality", "Causes of death by age, sex, year and place")
if found:
    outcome.details(space, planned, plan, found)
with st.expander("Single files: report, change log, project file and other formats"):
    exports.records(space, planned, plan, export, found)
with st.expander("Load changes, such as those pooled from several sites"):
    changes.load(space, review)
