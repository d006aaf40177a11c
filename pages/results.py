"""What does the export do, and what do I take away?"""

import streamlit as st

from pages.panels.results import experts, exports, outcome
from pages.panels.review.around import lapsed
from pages.visitor.computed import current_review
from pages.visitor.navigation import enter

space = enter()
with st.container():
    review = current_review(space)

with st.container():
    found = outcome.measured(space, review)
    if found:
        outcome.verdict(found)
    lapsed(space, review)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("Take it away")
    export = exports.for_the_program(space, review, found)
with right:
    if found:
        outcome.movement(found)

if found:
    outcome.details(space, found)
outcome.own_fractions(review)
with st.expander("Report, change log, project file and other formats"):
    exports.records(space, review, export, found)
with st.expander("Other experts: workbooks out and back"):
    experts.panel(space, review)
