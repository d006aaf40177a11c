"""The settings that few need."""

from collections.abc import Mapping

import streamlit as st

from pages.visitor.state import Workspace
from vacore.findings.sentences import cause_labels, question_labels, titles
from vacore.study.settings import GAPS, METHODS
from vacore.workflow import available_groups

_THRESHOLD = (
    "A higher threshold gives fewer and larger findings. A finding's size also grows with its "
    "deaths, so some are nearer than this to the expected rate."
)


def pick(space: Workspace, name: str, label: str, choices: Mapping[str, str]) -> str:
    value = getattr(space.settings, name)
    at = list(choices).index(value) if value in choices else 0
    chosen = st.selectbox(label, choices, at, choices.__getitem__, key=space.key(name))
    space.choose(**{name: chosen})
    return chosen


def panel(space: Workspace) -> None:
    for column, draw in zip(
        st.columns(3, gap="large"), (_method, _errors, _inclusion), strict=True
    ):
        with column:
            draw(space)


def _method(space: Workspace) -> None:
    assert space.probbase
    pick(space, "method", "Method", METHODS)
    st.caption(space.settings.uses)
    pick(space, "gaps", "A missing answer means", GAPS)
    if space.probbase.rules is not None:
        label = "Apply InterVA's consistency checks to the answers before the review"
        space.choose(checks=st.checkbox(label, space.settings.checks, key=space.key("checks")))


def _errors(space: Workspace) -> None:
    now, units = space.settings, ["Percentage points", "Grades"]
    unit, amount = st.columns(2)
    if (
        unit.selectbox(
            "An error is measured in", units, int(now.grades is not None), key=space.key("unit")
        )
        == units[1]
    ):
        space.choose(
            grades=amount.number_input(
                "At least", 1, None, now.grades or 2, key=space.key("grades")
            )
        )
    else:
        points = amount.number_input(
            "More than",
            0.01,
            99.99,
            100 * now.threshold,
            1.0,
            "%g",
            space.key("points"),
            _THRESHOLD,
        )
        space.choose(grades=None, threshold=round(points / 100, 12))
    sure = st.slider(
        "How sure the model must be",
        50.0,
        99.9,
        100 * now.certainty,
        0.1,
        "%g%%",
        key=space.key("sure"),
    )
    space.choose(certainty=round(sure / 100, 12))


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
