"""Which of these probbases fits my deaths, and what should its unknown entries be?"""

import numpy as np
import streamlit as st

from pages.panels.compare.comparing import comparison
from pages.panels.compare.recovering import recovery
from pages.panels.widgets import switch
from pages.visitor.computed import require_inputs
from pages.visitor.navigation import enter

space = enter()
st.title("Compare")
probbase, interviews = require_inputs(space)
tasks = {"Compare probbases or algorithms": comparison, "Fill in unknown entries": recovery}
has_unknowns = bool(np.isnan(probbase.values).any())
tasks[switch("task", list(tasks), first=int(has_unknowns))](space, probbase, interviews)
