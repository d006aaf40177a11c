"""What does it assume?"""

from collections.abc import Mapping

import streamlit as st

from pages.common import assumptions
from pages.common.computed import current_study, require_inputs
from pages.common.navigation import enter, link
from vacore import Settings
from vacore.algorithms.registry import ALGORITHMS
from vacore.calibration.groups import available_groups
from vacore.calibration.settings import GAPS, METHODS
from vacore.report.wording import cause_titles, question_titles

space = enter()
st.title("Set-up")
probbase, interviews = require_inputs(space)
now = space.settings


def pick(name: str, label: str, choices: Mapping[str, str]) -> str:
    value = getattr(now, name)
    at = list(choices).index(value) if value in choices else 0
    chosen = st.selectbox(label, choices, at, choices.__getitem__, key=space.key(name))
    space.choose(**{name: chosen})
    return chosen


def reset() -> None:
    space.settings = Settings()
    space.generation += 1


with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown("Every default works untouched.")
    st.button("Back to the defaults", on_click=reset)
    link("review", "**See the suspect entries**")

how, what, which = st.columns(3, gap="large")
with how:
    st.subheader("Method")
    pick("method", "Method", METHODS)
    algorithm = pick(
        "algorithm", "Algorithm", {name: choice.title for name, choice in ALGORITHMS.items()}
    )
    st.caption(f"{ALGORITHMS[algorithm].summary} {space.settings.uses}")
    if probbase.rules is not None:
        space.choose(
            checks=st.checkbox(
                "Apply InterVA's skip rules and consistency checks",
                now.checks,
                key=space.key("checks"),
            )
        )
    changed = st.empty()
with what:
    st.subheader("What counts as an error")
    units = ["Percentage points", "Grades"]
    unit, amount = st.columns(2)
    if (
        unit.selectbox("Measured in", units, int(now.grades is not None), key=space.key("unit"))
        == "Grades"
    ):
        space.choose(
            grades=amount.number_input(
                "At least", 1, None, now.grades or 2, key=space.key("grades")
            )
        )
    else:
        points = amount.number_input(
            "More than", 0.01, 99.99, 100 * now.threshold, 1.0, "%g", key=space.key("points")
        )
        space.choose(grades=None, threshold=round(points / 100, 12))
    sure = st.slider(
        "How sure a flag must be",
        50.0,
        99.9,
        100 * now.certainty,
        0.1,
        "%g%%",
        key=space.key("sure"),
    )
    space.choose(certainty=round(sure / 100, 12))
    pick("gaps", "A missing answer means", GAPS)
with which:
    st.subheader("What to include")
    groups = available_groups(probbase, interviews)
    stratify = list(dict.fromkeys(["", *groups, now.strata or ""]))
    space.choose(
        strata=st.selectbox(
            "Review within strata of",
            stratify,
            stratify.index(now.strata or ""),
            lambda by: by or "No strata",
            key=space.key("strata"),
        )
        or None
    )
    with st.expander("Only some deaths", bool(now.only)):
        only = {}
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
        others = {by: names for by, names in now.only.items() if by not in groups}
        space.choose(only=others | {by: names for by, names in only.items() if names})
    with st.expander(
        "Leave out questions or causes", bool(now.without_questions or now.without_causes)
    ):
        namings = {"questions": question_titles(probbase), "causes": cause_titles(probbase)}
        for kind, titles in namings.items():
            before = getattr(now, f"without_{kind}")
            titles |= {name: name for name in before if name not in titles}
            without = st.multiselect(
                kind.capitalize(), titles, before, titles.__getitem__, key=space.key(kind)
            )
            space.choose(**{f"without_{kind}": without})

if study := current_study(space):
    if (count := study.cohort.account.changed_by_checks) is not None:
        changed.caption(
            f"The checks changed {count:,} answers; {study.cohort.account.used:,} deaths are used."
        )
    st.subheader("Cause fractions")
    assumptions.fractions_panel(space, study)
    st.subheader("Blocks")
    assumptions.blocks_panel(space, study)
