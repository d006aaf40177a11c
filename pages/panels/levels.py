"""InterVA's HIV, malaria and Covid levels, which several screens show."""

import streamlit as st

from pages.visitor.state import Workspace
from vacore.model.fractions import LEVEL_NAMES
from vacore.report.wording import LEVEL_TITLES

_CHOICES = {"": "Not stated", **{level: name.capitalize() for level, name in LEVEL_NAMES.items()}}
_HELP = (
    "The level that you give InterVA. High is over 1 in 100 deaths, low about 1 in 1,000, and "
    "very low under 1 in 10,000. If it is not stated, the export is made for high."
)


def level_names(space: Workspace) -> list[str]:
    probbase = space.probbase
    if not probbase or not probbase.standard or probbase.prior is None:
        return []
    return ["hiv", "malaria", "covid"][: 2 + (probbase.standard.year == "2022")]


def choose_levels(space: Workspace) -> None:
    for name in level_names(space):
        at = list(_CHOICES).index(getattr(space.settings, name) or "")
        title = f"{LEVEL_TITLES[name]} level"
        chosen = st.selectbox(
            title, _CHOICES, at, _CHOICES.__getitem__, space.key(name), _HELP, width=150
        )
        space.choose(**{name: chosen or None})
