"""The manual, from the same files as docs/, so that it works offline."""

import re

import streamlit as st

from pages.panels import links
from pages.visitor.loading import DOCS
from pages.visitor.navigation import enter

_TOPICS = [
    "walkthrough",
    "probbase",
    "glossary",
    "mortality",
    "faults",
    "method",
    "accuracy",
    "insilico",
    "pooling",
    "privacy",
    "formats",
    "raw-exports",
    "cli",
    "api",
    "hosting",
    "paper",
    "benchmarks",
    "performance",
    "upgrading",
]

enter()
texts = {topic: (DOCS / f"{topic}.md").read_text("utf-8") for topic in _TOPICS}
titles = {topic: text.partition("\n")[0].lstrip("# ") for topic, text in texts.items()}
menu, body = st.columns([1, 4], gap="large")
choice = menu.container()
with menu:
    if followed := links.followed(titles):
        st.session_state["topic"] = followed
topic = choice.radio("Topic", titles, format_func=titles.__getitem__, key="topic")
text = links.within_the_app(texts[topic], topic, _TOPICS)
with body, st.container(width=900, key="manual"):
    for i, piece in enumerate(re.split(r"!\[[^\]]*\]\(([^)]+)\)", text)):
        if i % 2:
            st.image(str(DOCS / piece), width="stretch")
        else:
            st.markdown(piece)
