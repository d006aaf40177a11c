"""Which of these probbases fits my deaths, and what should its unknown entries be?"""

import numpy as np
import streamlit as st

from pages.common.comparing import comparison
from pages.common.computed import require_inputs
from pages.common.navigation import enter
from pages.common.recovering import recovery
from pages.common.widgets import switch

space = enter()
st.title("Compare")
probbase, interviews = require_inputs(space)
tasks = {"Compare probbases or algorithms": comparison, "Fill in unknown entries": recovery}
has_unknowns = bool(np.isnan(probbase.values).any())
tasks[switch("task", list(tasks), first=int(has_unknowns))](space, probbase, interviews)
