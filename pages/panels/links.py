"""Links between the manual's topics. A plain link would open a new, empty visit."""

import re
from collections.abc import Collection
from pathlib import Path

import streamlit as st

_component = st.components.v2.component(
    "manual_links", js=Path(__file__).with_suffix(".js").read_text("utf-8")
)


def within_the_app(text: str, topic: str, topics: Collection[str]) -> str:
    """With links as links.js follows them. One to any other file keeps its words alone."""

    def rewritten(link: re.Match[str]) -> str:
        file, _, section = link[2].partition("#")
        target = file.removesuffix(".md") or topic
        return f"[{link[1]}](#{target}/{section})" if target in topics else link[1]

    return re.sub(r"(?<!!)\[([^\]]+)\]\((?!http)([^)]*)\)", rewritten, text)


def followed(titles: dict[str, str]) -> str | None:
    """The topic whose link was just clicked, in the container with the key "manual"."""
    topic = _component(key="links", data=titles, on_topic_change=lambda: None).get("topic")
    return topic if isinstance(topic, str) and topic in titles else None
