"""What does it assume?"""

import streamlit as st

from pages.panels.setup import advanced, assumptions, method
from pages.visitor.computed import prepared, require_inputs
from pages.visitor.navigation import enter, go_button

space = enter()
require_inputs(space)
with (heading := st.container(horizontal=True, vertical_alignment="center")):
    st.title("Set-up", width="content")
    st.markdown("The review works with every default.", width="stretch")
    st.button("Back to the defaults", on_click=space.reset)

beside_blocks, aside = method.panel(space)
with st.expander("Advanced"):
    advanced.panel(space)

start = prepared(space)
with beside_blocks:
    is_refused = assumptions.refuse_too_few_blocks(space, start)
with heading:
    go_button("review", "See the suspect entries", disabled=is_refused)
if start:
    st.subheader("Cause fractions")
    assumptions.fractions_panel(space, start)
    with st.container() if space.settings.finds_by_blocks else aside:
        st.subheader("Blocks")
        assumptions.blocks_panel(space, start)
