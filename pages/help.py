"""The manual, from the same files as docs/, so that it works offline."""

import re

import streamlit as st

from pages.visitor.loading import DOCS
from pages.visitor.navigation import enter

_TOPICS = [
    "walkthrough",
    "glossary",
    "faults",
    "method",
    "accuracy",
    "insilico",
    "pooling",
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
menu, body = st.columns([1, 4], gap="large")
topic = menu.radio(
    "Topic", texts, format_func=lambda name: texts[name].partition("\n")[0].lstrip("# ")
)
# A link to another file would open a new, empty visit, so it keeps its words alone.
text = re.sub(r"(?<!!)\[([^\]]+)\]\((?!http)[^)]*\)", r"\1", texts[topic])
with body, st.container(width=900):
    for i, piece in enumerate(re.split(r"!\[[^\]]*\]\(([^)]+)\)", text)):
        if i % 2:
            st.image(str(DOCS / piece), width="stretch")
        else:
            st.markdown(piece)
