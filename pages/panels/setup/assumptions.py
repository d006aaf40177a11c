"""The Set-up page's panels for cause fractions and blocks."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, chart, download_table, warnings
from pages.visitor.state import Workspace
from vacore.for_pages import Prepared, dependence_heatmap, fraction_intervals, question_labels


def _attempt(space: Workspace, name: str, make: Callable[[], object]) -> None:
    """Adopt a setting, or say why not and keep the old one."""
    try:
        space.choose(**{name: make()})
    except vacore.InputError as error:
        alert("error", str(error))
    else:
        space.generation += 1
        st.rerun()


def fractions_panel(space: Workspace, start: Prepared) -> None:
    probbase, given, fractions = space.probbase, space.settings.fractions, start.fractions()
    assert probbase
    controls, picture = st.columns([2, 3], gap="large")

    def fitting(found: vacore.CauseFractions) -> vacore.CauseFractions:
        found.aligned(probbase)
        return found

    with controls:
        st.caption(
            "The share of deaths due to each cause. Give them only if you know them from another "
            "source."
        )
        st.text(f"In use: {given.name if given else 'estimated from the interviews'}.")
        for note in given.notes(probbase) if given else ():
            st.text(note)
        if given and st.button("Estimate them from the interviews"):
            _attempt(space, "fractions", lambda: None)
        with st.expander("Upload a file of cause,fraction"):
            if file := st.file_uploader("Cause fractions", key=space.key("fractions")):
                _attempt(
                    space, "fractions", lambda: fitting(vacore.read_fractions(as_upload(file)))
                )
        with st.expander("Type them in"):
            _typed_fractions(space, fractions)
        if probbase.prior is not None:
            with st.expander("Declare the prior row to be the fractions"):
                st.caption("It rarely is, and on real deaths this made the review less accurate.")
                if st.button("Use the prior row"):
                    _attempt(
                        space,
                        "fractions",
                        lambda: vacore.prior_fractions(probbase, **space.settings.levels),
                    )
    with picture:
        warnings(start.fraction_warnings())
        chart(fraction_intervals(fractions, given=bool(given), most=12))


def _typed_fractions(space: Workspace, fractions: pd.DataFrame) -> None:
    shown = fractions.assign(percent=(100 * fractions["in_use"]).round(3))
    percent = st.column_config.NumberColumn("Percent", min_value=0, required=True)
    typed = st.data_editor(
        shown[["cause_name", "percent"]],
        hide_index=True,
        disabled=["cause_name"],
        height=280,
        column_config={"cause_name": "Cause", "percent": percent},
        key=space.key("typed fractions"),
    )
    st.caption(f"They add up to {typed['percent'].sum():.1f}%, and will be scaled to 100%.")
    if st.button("Use these fractions"):
        _attempt(
            space,
            "fractions",
            lambda: vacore.CauseFractions(fractions["cause"], typed["percent"], "typed in"),
        )


def block_count(space: Workspace) -> None:
    if given := space.settings.blocks:
        st.text(f"Blocks in use: {given.name}.")
        if st.button("Learn them from the interviews"):
            _attempt(space, "blocks", lambda: None)
    else:
        label, now = "Blocks to learn from the interviews", space.settings.block_count
        space.choose(block_count=st.number_input(label, 1, None, now, key=space.key("block count")))


def _too_few(space: Workspace, count: int) -> str:
    fewest = space.settings.fewest_blocks
    if count >= fewest:
        return ""
    return (
        f"This search needs at least {fewest} blocks, and would have {count}. Use more blocks, or "
        "choose another method."
    )


def refuse_too_few_blocks(space: Workspace, start: Prepared | None) -> bool:
    """Only blocks that have a question in use count, which is not known until `start` is."""
    given = space.settings.blocks
    count = len(set(given.labels)) if given else space.settings.block_count
    if start:
        with suppress(vacore.InputError):  # the blocks' own panel tells of that
            count = len(set(start.block_view().blocks))
    if refusal := _too_few(space, count):
        st.error(refusal)
    return bool(refusal)


def blocks_panel(space: Workspace, start: Prepared) -> None:
    controls, picture = st.columns([2, 3], gap="large")

    with controls:
        with st.expander("Upload a file of question,block"):
            if file := st.file_uploader("Blocks", key=space.key("blocks")):
                _attempt_blocks(space, start, lambda: vacore.read_blocks(as_upload(file)))
        with st.expander("Edit them"):
            _edited_blocks(space, start)
        with st.container(horizontal=True):
            download_table("Blocks", "blocks.csv", start.blocks().to_frame())
            download_table("Fine blocks", "fine-blocks.csv", start.blocks(fine=True).to_frame())
    with picture:
        try:
            view = start.block_view()
        except vacore.InputError as error:
            alert("error", str(error))
            return
        sizes = ", ".join(map(str, np.bincount(view.blocks)))
        st.caption(
            "How answers go together, beyond what the causes explain. The boxes are blocks of "
            f"{sizes} questions; little should show outside them."
        )
        chart(dependence_heatmap(view.correlation, view.labels, view.blocks, view.fine))
        for text in view.warnings:
            st.caption(f"For the paper's searches and Compare only: {text}")


def _attempt_blocks(space: Workspace, start: Prepared, make: Callable[[], vacore.Blocks]) -> None:
    def fitting() -> vacore.Blocks:
        blocks = make()
        if refusal := _too_few(space, len(set(blocks.aligned(start.questions)))):
            raise vacore.InputError(refusal)
        return blocks

    _attempt(space, "blocks", fitting)


def _edited_blocks(space: Workspace, start: Prepared) -> None:
    assert space.probbase
    wording, named = question_labels(space.probbase), start.blocks()
    shown = pd.DataFrame(
        {"Question": [wording.get(q, q) for q in named.questions], "Block": named.labels}
    )
    key = space.key(f"edit blocks {hash(named)}")
    edited = st.data_editor(shown, hide_index=True, disabled=["Question"], height=280, key=key)
    if st.button("Use these blocks"):
        _attempt_blocks(
            space,
            start,
            lambda: vacore.Blocks(named.questions, edited["Block"].fillna(""), "edited on screen"),
        )
