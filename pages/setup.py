"""What does it assume?"""

import streamlit as st

from pages.panels.prevalences import choose_prevalences
from pages.panels.setup import advanced, assumptions
from pages.visitor.computed import prepared, require_inputs
from pages.visitor.navigation import enter, go_button
from vacore.algorithms.registry import ALGORITHMS
from vacore.model.fractions import prevalences

space = enter()
require_inputs(space)
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Set-up", width="content")
    st.markdown("Every default works untouched.", width="stretch")
    st.button("Back to the defaults", on_click=space.reset)
    go_button("review", "See the suspect entries")

has_prevalences = bool(space.probbase and prevalences(space.probbase))
columns = st.columns(3 if has_prevalences else 2, gap="large")
with columns[0]:
    titles = {name: choice.title for name, choice in ALGORITHMS.items()}
    algorithm = advanced.pick(space, "algorithm", "Algorithm", titles)
    st.caption(
        f"{ALGORITHMS[algorithm].summary} It makes the paper's imputation check, and gives the "
        "before-and-after figures. It does not change what is found."
    )
with columns[1]:
    assumptions.block_count(space)
    st.caption(
        "Blocks are groups of related questions. The imputation check on a finding ignores its "
        "question's own block. Blocks do not change what is found."
    )
if has_prevalences:
    with columns[2]:
        with st.container(horizontal=True):
            choose_prevalences(space)
        st.caption(
            "As you give them to InterVA. They inform the review, and the export's prior row is "
            "fitted for them."
        )

with st.expander("Advanced"):
    advanced.panel(space)
if start := prepared(space):
    st.subheader("Cause fractions")
    assumptions.fractions_panel(space, start)
    st.subheader("Blocks")
    assumptions.blocks_panel(space, start)
