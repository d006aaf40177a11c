"""Three steps that read from the back of a room: errors planted, found, and fixed."""

import streamlit as st

import vacore
from pages.panels.demo.truth import Truth
from pages.panels.widgets import KEPT, chart, share_column, table
from pages.visitor.running import compute
from vacore.for_pages import (
    ERROR_KINDS,
    OBJECTIVE_TITLES,
    PHYSICIANS,
    detection_curves,
    planted_and_found,
    plural,
)

_SIZES = [100, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000]


def panel(truth: Truth) -> None:
    columns = st.columns([4, 3, 3, 2], gap="medium", vertical_alignment="center")
    kind = columns[0].selectbox(
        "Errors", ERROR_KINDS, format_func=ERROR_KINDS.__getitem__, key="demo kind", **KEPT
    )
    deaths = columns[1].select_slider("Interviews", _SIZES, 4000, key="demo deaths", **KEPT)
    with columns[2]:
        known = _known_causes(deaths)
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
    inputs = (deaths, errors, kind, methods, seed)
    with story:
        demo = compute(
            "Demo",
            (truth, inputs, known),
            lambda bar: vacore.run_demo(truth.world(), *inputs, bar, known=known),
            started,
        )
        _steps(demo, known)
    if demo:
        _details(demo)


def _known_causes(deaths: int) -> int:
    """At most half of the deaths, so that enough are left to test InterVA on."""
    most, key = min(300, deaths // 20 * 10), "demo known"
    st.session_state[key] = min(st.session_state.get(key, 0), most)
    return st.slider("Deaths of known cause", 0, most, step=10, key=key, **KEPT)


def _step(title: str, figure: str, words: str, aside: str = "") -> None:
    aside = aside and f'<p class="aside">{aside}</p>'
    with st.container(border=True):
        st.html(f'<div class="step"><h2>{title}</h2><b>{figure}</b><p>{words}</p>{aside}</div>')


def _to_come(known: int) -> list[tuple[str, ...]]:
    seen = (
        f"the spoilt table, the interviews and the causes of {known} deaths"
        if known
        else "the spoilt table and the interviews"
    )
    return [
        (
            "?",
            "We spoil a table whose true values we know, and simulate interviews from the truth.",
        ),
        ("?", f"The review sees only {seen}."),
        ("?", "We accept every finding, and measure how much truer the table became."),
    ]


def _told(demo: vacore.Demo) -> list[tuple[str, ...]]:
    best = demo.summary.iloc[0]
    nearly = best["nearly_wrong"]
    return [
        (f"{len(demo.planted):,}", "entries of a known table are now wrong by over 10 points."),
        (
            f"{best['found']:,}",
            f"of them were flagged, with {plural(best['false_flags'], 'false flag')}"
            + (f": {nearly:,} of those are wrong by 5 to 10 points." if nearly else "."),
        ),
        ending(demo),
    ]


def ending(demo: vacore.Demo) -> tuple[str, str, str]:
    """The figure, its words, and a line on InterVA."""
    (mean, wrong), (top, csmf) = demo.error.itertuples(), demo.effect.itertuples()
    accepted = f"we accept {plural(demo.accepted, 'finding')}"
    if not mean.before:
        figure, words = f"{100 * mean.after:.2f}", f"points of error per entry, once {accepted}."
    else:
        gone = 1 - mean.after / mean.before
        figure = f"{abs(gone):.0%}" if 0.01 <= abs(gone) <= 0.99 else f"{abs(gone):.2%}"
        what = "of the table's error is gone" if gone >= 0 else "more error is in the table"
        words = f"{what} once {accepted}."
    return (
        figure,
        f"{words} The wrong entries go from {wrong.before:,.0f} to {wrong.after:,.0f}.",
        f"InterVA gives {top.before:.1%} of deaths their true cause before, and {top.after:.1%} "
        f"after. Its cause fractions go from {csmf.before:.1%} to {csmf.after:.1%} right.",
    )


def _steps(demo: vacore.Demo | None, known: int) -> None:
    words_at, picture = st.columns([9, 11], gap="medium") if demo else (st.container(), None)
    titles = ("1. Plant errors", "2. Find them", "3. Fix them")
    with words_at, st.container(gap="xsmall", horizontal=not demo):
        for title, parts in zip(titles, _told(demo) if demo else _to_come(known), strict=True):
            _step(title, *parts)
    if demo and picture:
        with picture:
            chart(planted_and_found(demo.planted))
    if demo and demo.known < known:
        st.warning(f"The review could use only {demo.known} of the {known} known causes.")
    st.caption(
        "These interviews are simulated. Real ones are messier, and InterVA is far less accurate "
        "on them: see Accuracy, under Help."
    )


def _details(demo: vacore.Demo) -> None:
    with st.expander("How these figures are measured"):
        st.markdown(
            "The table's error is the distance from the truth, added up over all its entries. "
            "Findings are not the same as flags, since they allow for how often an answer is given "
            "whatever the cause. InterVA is tested on the deaths of unknown cause, and the "
            "corrected table has its prior row refitted."
        )
    with st.expander("The planted errors, found and missed"):
        values = {
            "truth": share_column("True"),
            "current": share_column("Planted"),
            "suggested": share_column("Suggested"),
            "corrected": share_column("In the corrected table"),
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
