"""The rows and columns of the mortality table, and the user's own columns."""

from dataclasses import dataclass, replace

import streamlit as st

import vacore
from pages.panels.prevalences import choose_prevalences
from pages.panels.widgets import KEPT, alert, as_upload
from pages.visitor.state import Workspace
from vacore.for_pages import (
    KINDS,
    RowChoice,
    UnsavedCauses,
    available_groups,
    kinds_for,
    prevalences,
    read_cause_groups,
    rows_of,
)

_OWN, _NONE = "own", ""
_TITLES = {_NONE: "None", "age group": "adult, child, newborn", "year": "year of death"}


@dataclass(frozen=True)
class Chosen:
    rows: RowChoice
    own_groups: dict[str, list[str]]
    by: list[str]
    weights: str | None
    prevalences: dict[str, str]


def undecided_settings(space: Workspace) -> vacore.Settings:
    settings = replace(space.review_settings, fixed={}, move_levels=False)
    if not isinstance(settings.known_causes, UnsavedCauses):
        return settings
    st.info("The project's known causes are not loaded, so none is used here. Load them on Data.")
    return replace(settings, known_causes=None)


def choose(space: Workspace, probbase: vacore.Probbase, interviews: vacore.Interviews) -> Chosen:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.container(horizontal=True, vertical_alignment="bottom", width="content")
        choose_prevalences(space)
        with st.popover("Weights and more"):
            columns = [_NONE, *interviews.extras]
            weights = _select("Column of survey weights", columns) or None
            places = {
                name: _select(f"Column of {title} prevalence by place", columns)
                for name, title in prevalences(probbase).items()
            }
            st.caption(
                "Prevalences by place are high, low or very low, and only InterVA uses them. Of "
                "a raw export, first keep the columns on Data."
            )
            own_groups = _own_groups(space, probbase)
    with first:
        kinds = {kind: KINDS[kind] for kind in kinds_for(probbase)}
        kinds = ({_OWN: "Your groups"} if own_groups else {}) | kinds
        rows = st.selectbox(
            "Rows", kinds, 0, kinds.__getitem__, f"rows {[*kinds]}", width=150, **KEPT
        )
        groupings = [_NONE, *available_groups(probbase, interviews)]
        by = [_select("Columns", groupings, 190)]
        by.append(_select("Crossed with", groupings, 190))
    by = list(dict.fromkeys(filter(None, by)))
    places = {name: column for name, column in places.items() if column}
    return Chosen(own_groups if rows == _OWN else rows, own_groups, by, weights, places)


def _select(label: str, names: list[str], width: int = 320) -> str:
    return st.selectbox(
        label,
        names,
        0,
        lambda name: _TITLES.get(name, name),
        f"mortality {label}",
        width=width,
        **KEPT,
    )


def _own_groups(space: Workspace, probbase: vacore.Probbase) -> dict[str, list[str]]:
    """They outlast the uploader, which forgets its file when the page is left."""
    file = st.file_uploader(
        "Your own groups of causes: a file of cause,group", key=space.key("own")
    )
    try:
        if file:
            groups = read_cause_groups(as_upload(file))
            rows_of(probbase, groups)
            st.session_state["own groups"] = groups
        groups = st.session_state.get("own groups", {})
        rows_of(probbase, groups)
    except vacore.InputError as error:
        alert("error", str(error))
        return {}
    return groups
