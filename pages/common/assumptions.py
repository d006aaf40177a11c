"""The Set-up page's panels for cause fractions and blocks."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

import vacore
from pages.common.state import Workspace
from pages.common.widgets import alert, as_upload, chart, download_table, warnings
from vacore.calibration.blocks import block_warnings
from vacore.calibration.fractions import fraction_table, fraction_warnings
from vacore.calibration.study import Study
from vacore.report.figures import dependence_heatmap, paired_fractions

_LEVELS = {"h": "High", "l": "Low", "v": "Very low"}


def _attempt(space: Workspace, name: str, make: Callable[[], object]) -> None:
    """Adopt a setting, or say why not and keep the old one."""
    try:
        space.choose(**{name: make()})
    except vacore.InputError as error:
        alert("error", str(error))
    else:
        space.generation += 1
        st.rerun()


def fractions_panel(space: Workspace, study: Study) -> None:
    probbase, given = study.probbase, space.settings.fractions
    controls, picture = st.columns([2, 3], gap="large")

    def fitting(fractions: vacore.CauseFractions) -> vacore.CauseFractions:
        fractions.aligned(probbase)
        return fractions

    with controls:
        st.text(f"In use: {given.name if given else 'estimated from the interviews'}.")
        if given and st.button("Estimate them from the interviews"):
            _attempt(space, "fractions", lambda: None)
        with st.expander("Upload a file of cause,fraction"):
            if file := st.file_uploader("Cause fractions", key=space.key("fractions")):
                _attempt(
                    space, "fractions", lambda: fitting(vacore.read_fractions(as_upload(file)))
                )
        with st.expander("Type them in"):
            shown = fraction_table(study).assign(percent=lambda t: (100 * t["in_use"]).round(3))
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
                    lambda: vacore.CauseFractions(probbase.causes, typed["percent"], "typed in"),
                )
        if probbase.prior is not None:
            with st.expander("Take the probbase's prior row"):
                levels = _prior_levels(probbase)
                if st.button("Use the prior row"):
                    _attempt(space, "fractions", lambda: vacore.prior_fractions(probbase, **levels))
    with picture:
        warnings(fraction_warnings(study))
        series = {"in_use": "In use"} if given else {}
        chart(
            paired_fractions(
                fraction_table(study), series | {"suggested": "Suggested by the interviews"}
            )
        )


def _prior_levels(probbase: vacore.Probbase) -> dict[str, str]:
    standard = probbase.standard
    names = {"hiv": "HIV", "malaria": "Malaria"} if standard else {}
    if standard and standard.covid:
        names["covid"] = "Covid"
    return {
        name: st.selectbox(title, _LEVELS, format_func=_LEVELS.__getitem__)
        for name, title in names.items()
    }


def blocks_panel(space: Workspace, study: Study) -> None:
    controls, picture = st.columns([2, 3], gap="large")

    def fitting(blocks: vacore.Blocks) -> vacore.Blocks:
        blocks.aligned(study.questions)
        return blocks

    with controls:
        st.caption(
            "Blocks are groups of questions taken to be independent of one another, given the "
            "cause."
        )
        if given := space.settings.blocks:
            st.text(f"In use: {given.name}.")
            if st.button("Learn them from the interviews"):
                _attempt(space, "blocks", lambda: None)
        else:
            count = st.number_input(
                "Blocks to learn from the interviews",
                1,
                None,
                space.settings.block_count,
                key=space.key("block count"),
            )
            space.choose(block_count=count)
            study = replace(study, settings=space.settings)
        with st.expander("Upload a file of question,block"):
            if file := st.file_uploader("Blocks", key=space.key("blocks")):
                _attempt(space, "blocks", lambda: fitting(vacore.read_blocks(as_upload(file))))
        named = study.named_blocks()
        with st.expander("Edit them"):
            wording = dict(
                zip(study.probbase.questions, study.probbase.question_labels, strict=True)
            )
            shown = pd.DataFrame(
                {"Question": [wording.get(q, q) for q in named.questions], "Block": named.labels}
            )
            edited = st.data_editor(
                shown,
                hide_index=True,
                disabled=["Question"],
                height=280,
                key=space.key(f"edit blocks {hash(named)}"),
            )
            if st.button("Use these blocks"):
                _attempt(
                    space,
                    "blocks",
                    lambda: vacore.Blocks(
                        named.questions, edited["Block"].fillna(""), "edited on screen"
                    ),
                )
        with st.container(horizontal=True):
            download_table("Blocks", "blocks.csv", named.to_frame())
            download_table(
                "Fine blocks", "fine-blocks.csv", study.named_blocks(fine=True).to_frame()
            )
    with picture:
        try:
            blocks = study.blocks
        except vacore.InputError as error:
            alert("error", str(error))
            return
        warnings(block_warnings(blocks, len(study.columns)))
        sizes = ", ".join(map(str, pd.Series(blocks).value_counts().sort_index()))
        st.caption(
            "Correlation between answers, beyond what the causes explain. The boxes are blocks of "
            f"{sizes} questions; little should show outside them."
        )
        labels = [study.probbase.question_labels[k] for k in study.rows]
        chart(dependence_heatmap(study.correlation, labels, blocks, study.fine_blocks))
