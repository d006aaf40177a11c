"""InterVA's prevalences of HIV, malaria and Covid, which several screens show."""

import streamlit as st

from pages.visitor.state import Workspace
from vacore.for_pages import LEVEL_NAMES, LEVEL_TITLES, prevalences

_CHOICES = {"": "Not stated", **{level: name.capitalize() for level, name in LEVEL_NAMES.items()}}
_HELP = (
    "The setting that you give InterVA. High is over 1 in 100 deaths, low about 1 in 1,000, and "
    "very low under 1 in 10,000. If it is not stated, the review takes it as low, and an "
    "export for InterVA waits for it."
)


def choose_prevalences(space: Workspace) -> None:
    def choose(name: str, key: str) -> None:
        space.choose(**{name: st.session_state[key] or None})

    for name in prevalences(space.probbase) if space.probbase else ():
        now = getattr(space.settings, name) or ""
        title, key = f"{LEVEL_TITLES[name]} prevalence", space.key(f"{name} {now}")
        at = list(_CHOICES).index(now)
        st.selectbox(
            title, _CHOICES, at, _CHOICES.__getitem__, key, _HELP, choose, (name, key), width=150
        )
