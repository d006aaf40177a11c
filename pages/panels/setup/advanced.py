"""The settings that few need."""

import streamlit as st

from pages.visitor.state import Workspace
from vacore.for_pages import available_groups, cause_labels, question_labels, titles


def panel(space: Workspace) -> None:
    assert space.probbase
    _inclusion(space)
    if space.probbase.rules is not None:
        label = "Apply InterVA's consistency checks to the answers before the review"
        space.choose(checks=st.checkbox(label, space.settings.checks, key=space.key("checks")))


def _inclusion(space: Workspace) -> None:
    probbase, now = space.probbase, space.settings
    assert probbase and space.interviews  # noqa: PT018
    groups = available_groups(probbase, space.interviews)
    stratify = list(dict.fromkeys(["", *groups, now.strata or ""]))
    at = stratify.index(now.strata or "")
    by = st.selectbox(
        "Review within groups of",
        stratify,
        at,
        lambda by: by or "No groups",
        key=space.key("strata"),
        width=400,
    )
    space.choose(strata=by or None)
    with st.expander("Only some deaths", bool(now.only)):
        only = {by: names for by, names in now.only.items() if by not in groups}
        for i, (by, names) in enumerate(groups.items()):
            st.text(by)
            kept = [name for name in now.only.get(by, ()) if name in names]
            only[by] = st.multiselect(
                "Groups",
                names,
                kept,
                placeholder="All",
                label_visibility="collapsed",
                key=space.key(f"only {i}"),
            )
        study = space.study
        space.choose(only={by: names for by, names in only.items() if names})
        if space.study is not study:
            st.rerun()
    with st.expander(
        "Leave out questions or causes", bool(now.without_questions or now.without_causes)
    ):
        for kind, labels in (
            ("questions", question_labels(probbase)),
            ("causes", cause_labels(probbase)),
        ):
            before = getattr(now, f"without_{kind}")
            choices = titles(labels) | {name: name for name in before if name not in labels}
            without = st.multiselect(
                kind.capitalize(), choices, before, choices.__getitem__, key=space.key(kind)
            )
            space.choose(**{f"without_{kind}": without})
