"""Why should I believe this, and how many interviews do I need?"""

import streamlit as st

from pages.panels.demo import experiments, story
from pages.panels.demo.truth import Truth
from pages.panels.widgets import KEPT, switch
from pages.visitor.navigation import enter

space = enter()
modes = {"Plant errors and find them": story.panel, "The paper's experiments": experiments.panel}
with st.container(horizontal=True, vertical_alignment="center", gap="large"):
    mode = switch("mode", list(modes))
    own = st.toggle(
        "Take my own probbase as the truth", disabled=not space.probbase, key="own", **KEPT
    )
modes[mode](
    Truth(space.probbase, space.interviews, space.settings.fractions)
    if own and space.probbase
    else Truth()
)
