"""What do several sites' reviews agree on?"""

import streamlit as st

from pages.panels import sites
from pages.visitor.navigation import enter

space = enter()
st.title("Sites")
sites.gather(space)
if pooled := sites.pooled(space):
    sites.show(space, pooled)
