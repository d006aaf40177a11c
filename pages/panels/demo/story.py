"""Three steps that read from the back of a room: errors planted, found, and fixed."""

import streamlit as st

import vacore
from pages.panels.demo.truth import Truth
from pages.panels.widgets import KEPT, chart, share_column, table
from pages.visitor.running import compute
from vacore.report.figures import detection_curves, planted_and_found
from vacore.report.wording import OBJECTIVE_TITLES
from vacore.simulation.planting import ERROR_KINDS, PHYSICIANS

_SIZES = [100, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000]


def panel(truth: Truth) -> None:
    columns = st.columns([4, 3, 3, 2], gap="medium", vertical_alignment="center")
    kind = columns[0].selectbox(
        "Errors", ERROR_KINDS, format_func=ERROR_KINDS.__getitem__, key="demo kind", **KEPT
    )
    deaths = columns[1].select_slider("Interviews", _SIZES, 4000, key="demo deaths", **KEPT)
    known = columns[2].slider("Deaths of known cause", 0, 300, 100, 10, key="demo known", **KEPT)
    pressed = columns[3].button("Plant and search", type="primary", width="stretch")
    story = st.container()
    with st.expander("More choices"):
        more = st.columns([3, 4, 1], gap="medium")
        errors = more[0].slider(
            "Errors to plant",
            5,
            500,
            100,
            5,
            key="demo errors",
            disabled=kind == PHYSICIANS,
            **KEPT,
        )
        methods = more[1].multiselect(
            "The paper's searches too",
            OBJECTIVE_TITLES,
            ["imputation", "two-way"],
            OBJECTIVE_TITLES.__getitem__,
            key="demo methods",
            **KEPT,
        )
        seed = more[2].number_input("Seed", 0, key="demo seed", **KEPT)

    # Once it has been started, it follows the sliders.
    st.session_state["demo started"] = started = pressed or st.session_state.get(
        "demo started", False
    )
    inputs, known = (deaths, errors, kind, methods, seed), min(known, deaths // 2)
    with story:
        demo = compute(
            "Demo",
            (truth, inputs, known),
            lambda bar: vacore.run_demo(truth.world(), *inputs, bar, known=known),
            started,
        )
        _steps(demo)
    if demo:
        _details(demo)


def _step(title: str, figure: str, words: str) -> None:
    with st.container(border=True):
        st.html(f'<div class="step"><h2>{title}</h2><b>{figure}</b><p>{words}</p></div>')


def _steps(demo: vacore.Demo | None) -> None:
    words_at, picture = st.columns([2, 3], gap="medium") if demo else (st.container(), None)
    titles = ("1. Plant errors", "2. Find them", "3. Fix them")
    if demo:
        best, (top, csmf) = demo.summary.iloc[0], demo.effect.itertuples()
        nearly = best["nearly_wrong"]
        figures = [
            f"{len(demo.planted):,}",
            f"{best['found']:,}",
            f"{top.before:.0%} → {top.after:.0%}",
        ]
        words = [
            "entries of a known table are now wrong by over 10 points.",
            f"of them were flagged, with {best['false_flags']:,} false flags"
            + (f": {nearly:,} of those are wrong by 5 to 10 points." if nearly else "."),
            "of deaths get their true cause from InterVA. Its cause fractions go from "
            f"{csmf.before:.0%} to {csmf.after:.0%} right.",
        ]
    else:
        figures = ["?"] * 3
        words = [
            "We spoil a table whose true values we know, and simulate interviews from the truth.",
            "The review sees only the spoilt table and the interviews.",
            "We accept every finding, and run InterVA with the export.",
        ]
    with words_at, st.container(gap="xsmall", horizontal=not demo):
        for parts in zip(titles, figures, words, strict=True):
            _step(*parts)
    if demo and picture:
        with picture:
            chart(planted_and_found(demo.planted))
    st.caption(
        "These interviews are simulated. Real ones are messier, and InterVA is far less accurate "
        "on them: see Accuracy, under Help."
    )


def _details(demo: vacore.Demo) -> None:
    with st.expander("The planted errors, found and missed"):
        values = {
            "truth": share_column("True"),
            "current": share_column("Planted"),
            "suggested": share_column("Suggested"),
        }
        needed = st.column_config.NumberColumn("Interviews to settle it", format="localized")
        names = {"question_text": "Question", "cause_name": "Cause"}
        table(
            demo.planted,
            names
            | values
            | {"status": "Status", "reason": "Reason", "interviews_to_settle": needed},
        )
    with st.expander("Against the paper's searches: ROC and precision curves"):
        scores = {
            name: st.column_config.NumberColumn(title, format="%.2f")
            for name, title in (("auroc", "AUROC"), ("average_precision", "Average precision"))
        }
        table(
            demo.summary,
            {"method": "Method", "found": "Found", "missed": "Missed", "false_flags": "False flags"}
            | scores,
        )
        left, right = st.columns(2, gap="large")
        with left:
            st.markdown("**Precision and recall**: what an expert meets, going down the list")
            chart(detection_curves(demo.curves, "recall", "precision"))
        with right:
            st.markdown("**ROC**: this can look good even without interviews")
            chart(detection_curves(demo.curves, "false_rate", "recall"))
