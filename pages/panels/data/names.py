"""What each name among the known causes is read as. Nothing is filled in for being only similar."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, table
from pages.visitor.state import Workspace
from vacore.for_pages import cause_labels, key, read_cause_groups

_UNKNOWN = "unknown"
_PER_PAGE = 100


def name_panel(space: Workspace, readings: pd.DataFrame) -> None:
    assert space.probbase
    choices = {_UNKNOWN: "Unknown: do not use these deaths", **cause_labels(space.probbase)}
    if len(unmatched := readings[~readings["matched"]]):
        st.warning(
            f"Names that match no cause: {len(unmatched):,}. Say what each stands for. It may be "
            "several causes, or unknown."
        )
        _ask(space, unmatched, choices)
    with st.expander(f"How each name is read ({len(readings):,}), and changing that"):
        columns = {"label": "Name", "deaths": "Deaths", "read_as": "Read as", "how": "How"}
        table(readings, columns, height=min(320, 38 + 35 * len(readings)))
        _change(space, readings, choices)
        if file := st.file_uploader("Or a file of cause,group", key=space.key("groups")):
            try:
                _map(space, read_cause_groups(as_upload(file)))
            except vacore.InputError as error:
                alert("error", str(error))


def _map(space: Workspace, given: Mapping[str, Sequence[str]]) -> None:
    """A name that is given no causes goes back to how we read it."""
    replaced = set(map(key, given))
    kept = {name: c for name, c in space.settings.cause_groups.items() if key(name) not in replaced}
    space.choose(cause_groups=kept | {name: causes for name, causes in given.items() if causes})
    space.generation += 1
    st.rerun()


def _ask(space: Workspace, unmatched: pd.DataFrame, choices: dict[str, str]) -> None:
    start, given = 0, {}
    if len(unmatched) > _PER_PAGE:
        starts = range(0, len(unmatched), _PER_PAGE)
        start = st.selectbox("Names", starts, format_func=lambda i: f"From number {i + 1}")
    with st.form(space.key("names"), border=False):
        with st.container(height=300 if len(unmatched) > 5 else "content", border=False):
            for i, row in enumerate(unmatched.iloc[start : start + _PER_PAGE].itertuples(), start):
                name, causes = st.columns(2, vertical_alignment="center")
                name.text(f"{row.label} ({row.deaths:,})" + (f": {row.hint}" if row.hint else ""))
                given[row.label] = causes.multiselect(
                    f"Causes for name {i + 1}",
                    choices,
                    format_func=choices.__getitem__,
                    key=space.key(f"stands for {i}"),
                    placeholder="Choose",
                    label_visibility="collapsed",
                )
        with st.container(horizontal=True):
            if st.form_submit_button("Use these names"):
                _map(space, given)
            if st.form_submit_button("Use them, and call the rest unknown"):
                _map(space, {name: causes or [_UNKNOWN] for name, causes in given.items()})


def _change(space: Workspace, readings: pd.DataFrame, choices: dict[str, str]) -> None:
    now = dict(zip(readings["label"], readings["causes"], strict=True))
    left, middle, right = st.columns([2, 3, 1], vertical_alignment="bottom")
    if name := left.selectbox("Change a name", now, None, key=space.key("name to change")):
        causes = middle.multiselect(
            "It stands for", choices, now[name], choices.__getitem__, key=space.key(f"for {name}")
        )
        if right.button("Read it as that"):
            _map(space, {name: causes})
