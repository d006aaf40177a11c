"""What do several sites' reviews agree on?"""

import streamlit as st

from pages.panels.sites import pooling, sending
from pages.panels.widgets import switch
from pages.visitor.navigation import enter

space = enter()
POOL, SEND = "Pool the sites' summaries", "Make this site's summary"
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Sites", width="content")
    task = switch("task of sites", [POOL, SEND])
if task == SEND:
    sending.panel(space)
else:
    pooling.gather(space)
    if pooled := pooling.pooled(space):
        pooling.show(space, pooled)
