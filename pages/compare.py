"""Which of these probbases fits my deaths?"""

import streamlit as st

from pages.panels.compare.comparing import comparison
from pages.visitor.computed import require_inputs
from pages.visitor.navigation import enter

space = enter()
st.title("Compare")
comparison(space, *require_inputs(space))
