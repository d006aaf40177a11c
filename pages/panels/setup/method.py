"""The method, and each choice with what it does under that method."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.panels.prevalences import choose_prevalences
from pages.panels.setup import assumptions
from pages.visitor.state import Workspace
from vacore.for_pages import ALGORITHMS, GAPS, METHODS, RECOMMENDED, prevalences, program_of

_ACROSS = 3


def _pick(space: Workspace, name: str, label: str, choices: Mapping[str, str]) -> str:
    value = getattr(space.settings, name)
    at = list(choices).index(value) if value in choices else 0
    chosen = st.selectbox(label, choices, at, choices.__getitem__, key=space.key(name))
    space.choose(**{name: chosen})
    return chosen


class _Grid:
    """Cells that fill a container row by row."""

    def __init__(self, container: DeltaGenerator) -> None:
        self.container = container
        self.free: list[DeltaGenerator] = []

    def cell(self) -> DeltaGenerator:
        self.free = self.free or list(self.container.columns(_ACROSS, gap="large"))
        return self.free.pop(0)


def panel(space: Workspace) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Gives the cell of the blocks' control, and the fold of the choices that find nothing."""
    assert space.probbase
    control, words = st.columns([1, 2], gap="large", vertical_alignment="center")
    with control:
        is_search = _pick(space, "method", "Method", METHODS) != RECOMMENDED
    deciding = _Grid(st.container(border=True))
    aside = _Grid(st.expander("Choices that do not change what is found"))
    with (deciding if space.settings.finds_by_algorithm else aside).cell():
        _algorithm(space)
    with (blocks := (deciding if space.settings.finds_by_blocks else aside).cell()):
        _blocks(space)
    with deciding.cell():
        _threshold(space, is_search)
    with (aside if is_search else deciding).cell():
        _certainty(space, is_search)
    with deciding.cell():
        _gaps(space, is_search)
    if prevalences(space.probbase):
        with deciding.cell():
            _prevalences(space)
    # Last, since it speaks of the algorithm that was just chosen.
    (words.warning if is_search else words.markdown)(space.settings.uses)
    return blocks, aside.container


def _algorithm(space: Workspace) -> None:
    assert space.probbase
    titles = {name: choice.title for name, choice in ALGORITHMS.items()}
    name, now = _pick(space, "algorithm", "Algorithm", titles), space.settings
    told = [ALGORITHMS[name].summary]
    if now.finds_by_algorithm:
        # A summary of the algorithm itself would not be true of its stand-in.
        told = [now.stand_in or told[0], "It changes what this search finds."]
    else:
        told.append(now.stand_in or "It makes the imputation check, and measures the impact.")
    program = titles[program_of(space.probbase, now) or name]
    itself = " itself" if now.stand_in else ""
    st.caption(" ".join([*told, f"The figures for before and after come from {program}{itself}."]))


def _blocks(space: Workspace) -> None:
    assumptions.block_count(space)
    now = space.settings
    if now.fewest_blocks > 1:
        does = "This search compares them with one another, so they change what it finds."
    else:
        does = "The imputation check ignores a question's own block, so it needs at least 2."
    if now.algorithm == "oracle":
        does += " Their number can also change the oracle, which learns smaller blocks of its own."
    st.caption(f"Blocks are groups of related questions. {does}")


def _threshold(space: Workspace, is_search: bool) -> None:
    now, units = space.settings, ["Percentage points", "Grades"]
    unit, amount = st.columns([3, 2])
    label, at = "An error is measured in", int(now.grades is not None)
    if unit.selectbox(label, units, at, key=space.key("unit")) == units[1]:
        grades = amount.number_input("At least", 1, None, now.grades or 2, key=space.key("grades"))
        space.choose(grades=grades)
    else:
        points = amount.number_input(
            "More than", 0.01, 99.99, 100 * now.threshold, 1.0, "%g", space.key("points")
        )
        space.choose(grades=None, threshold=round(points / 100, 12))
    if is_search:
        st.caption("The search must move an entry this far for it to be a finding.")
    elif space.settings.grades:
        st.caption("More grades give fewer and larger findings.")
    else:
        st.caption(
            "A higher threshold gives fewer and larger findings. A finding's size also grows with "
            "its deaths, so some are nearer than this to the expected rate."
        )


def _certainty(space: Workspace, is_search: bool) -> None:
    label, now = "How sure the model must be", 100 * space.settings.certainty
    sure = st.slider(label, 50.0, 99.9, now, 0.1, "%g%%", key=space.key("sure"))
    space.choose(certainty=round(sure / 100, 12))
    st.caption(
        "The search weighs no evidence. This is for the imputation check, and for calling the "
        "other entries consistent."
        if is_search
        else "A higher value asks for more evidence, and so gives fewer findings."
    )


def _gaps(space: Workspace, is_search: bool) -> None:
    _pick(space, "gaps", "A missing answer means", GAPS)
    st.caption(
        "The search itself counts a gap as not yes. This still changes the estimated cause "
        "fractions, and which entries are judged."
        if is_search
        else "Where many answers are missing, this can change the findings greatly."
    )


def _prevalences(space: Workspace) -> None:
    with st.container(horizontal=True):
        choose_prevalences(space)
    st.caption(
        "As you give them to InterVA. They inform the review, and the export's prior row is "
        "fitted for them."
    )
