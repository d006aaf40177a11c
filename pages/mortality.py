"""What did people die of?"""

from functools import partial

import streamlit as st

from pages.panels.mortality import choices, tables
from pages.panels.widgets import warnings
from pages.visitor.computed import current_review, prepared, require_inputs
from pages.visitor.navigation import enter
from pages.visitor.running import compute

space = enter()
saved = space.study.review
if saved and saved.has_deaths and not space.interviews and not space.is_pooled:
    tables.of_a_project(current_review(space))
    st.stop()

probbase, interviews = require_inputs(space)
space.study.sync()
chosen = choices.choose(space, probbase, interviews)
decisions, settings = space.study.decisions, choices.undecided_settings(space)
start = prepared(space, settings)
decided = (decisions.settled(probbase), decisions.changes, decisions.on_causes)
inputs = (probbase, interviews, settings, repr(decided), chosen.weights, chosen.prevalences)
found = start and compute(
    "Assigning causes",
    inputs,
    partial(start.mortality, decisions, chosen.weights, chosen.prevalences),
)
if found:
    warnings(found.warnings)
    tables.show(found, chosen, inputs)
