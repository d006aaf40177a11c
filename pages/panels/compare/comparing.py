"""Probbases or algorithms side by side."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

import vacore
from pages.panels.widgets import (
    KEPT,
    alert,
    as_upload,
    chart,
    download_table,
    in_percent,
    table,
    warnings,
)
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.for_pages import ALGORITHMS, OBJECTIVE_LIMITS, OBJECTIVE_TITLES, Upload, intervals

_DECIDED = "With my decisions"


def comparison(space: Workspace, probbase: vacore.Probbase, interviews: vacore.Interviews) -> None:
    st.caption(
        "Which table predicts your interviews' answers better? That does not show which assigns "
        "causes better."
    )
    answer = st.container()
    uploads, choices = st.columns(2, gap="large")
    with uploads:
        add_rival(space, "Add another probbase", interviews.questions)
    with choices:
        candidates = _choose_candidates(space, probbase)
    start = st.button("Compare", type="primary", disabled=len(candidates) < 2)
    inputs = (candidates, interviews, space.settings)
    result = compute("Comparing", inputs, lambda bar: vacore.compare(*inputs, progress=bar), start)
    if result:
        with answer:
            _show_verdicts(result)
        with st.expander("The figures, and the entries that differ"):
            _show_details(result)
    with st.expander("What each measure can and cannot establish"):
        st.markdown(
            "\n".join(
                f"- **{OBJECTIVE_TITLES[name]}.** {text}" for name, text in OBJECTIVE_LIMITS.items()
            )
        )


def add_rival(space: Workspace, label: str, questions: Sequence[str]) -> None:
    if file := st.file_uploader(label, key=space.key("rival")):
        try:
            rival = _read_asking(as_upload(file), asked=questions)
        except vacore.InputError as error:
            alert("error", str(error))
            return
        space.rivals[f"{len(space.rivals) + 2}. {file.name}"] = rival
        space.generation += 1
        st.rerun()


def _read_asking(upload: Upload, **options: Any) -> vacore.Probbase:
    try:
        return vacore.read_probbase(upload, **options)
    except vacore.AmbiguousInputError as error:
        titles = error.choices
        choice = st.selectbox("Read it as", titles, None, titles.__getitem__, key=error.option)
        if choice is None:
            raise
        return _read_asking(upload, **options | {error.option: choice})


def _choose_candidates(space: Workspace, probbase: vacore.Probbase) -> dict[str, vacore.Candidate]:
    settings, tables = space.settings, dict(space.rivals)
    if space.study.decisions.changes:
        tables[_DECIDED] = vacore.corrected(probbase, space.study.decisions)
    offered = {name: vacore.Candidate(rival) for name, rival in tables.items()} | {
        f"Run by {choice.title}": vacore.Candidate(probbase, name)
        for name, choice in ALGORITHMS.items()
        if name != settings.algorithm
    }
    st.text(f"The baseline is {probbase.name}, run by {settings.algorithm_title}.")
    key = f"candidates {len(tables)} {settings.algorithm}"
    chosen = st.multiselect("Compare it with", offered, list(tables), key=key, **KEPT)
    return {"Baseline": vacore.Candidate(probbase)} | {name: offered[name] for name in chosen}


def _show_verdicts(result: vacore.Comparison) -> None:
    with st.container(key="lead"):
        st.text(" ".join(result.verdicts.values()), width="stretch")
    rows = result.objectives.query("objective != 'coherence' and baseline > 0")
    shares = rows[["difference", "low", "high"]].div(rows["baseline"], axis="index")
    names = rows["objective"].map(OBJECTIVE_TITLES)
    names = rows["candidate"] + ": " + names if len(result.verdicts) > 1 else names
    title = "Misfit against the baseline's, with a 95% range. Left of the line is a better fit"
    chart(intervals(names, shares.rename(columns={"difference": "value"}), 0, title, "+.1%"))
    if _DECIDED in result.verdicts:
        st.caption(
            "Your decisions drew on these same interviews, which flatters them. The Results page "
            "tests them fairly."
        )


def _show_details(result: vacore.Comparison) -> None:
    warnings(result.warnings)
    number = partial(st.column_config.NumberColumn, format="%.3g")
    columns = {
        "candidate": "Candidate",
        "objective": "Measure of misfit (lower is better)",
        "verdict": "Verdict",
        "baseline": number("Baseline"),
        "value": number("Candidate's"),
        "difference": number("Difference"),
        "low": number("95% from"),
        "high": number("to"),
    }
    table(result.objectives.replace({"objective": OBJECTIVE_TITLES}), columns)
    st.subheader("Rank among perturbed copies of itself")
    st.caption(
        f"Each copy has noise on 20 entries. Of {result.ranks['out_of'].max()}, a middling "
        "rank shows a table to be far off. A rank near 1 does not show it to be right."
    )
    ranks = result.ranks.pivot(index="candidate", columns="objective", values="rank")
    titles = {name: title for name, title in OBJECTIVE_TITLES.items() if name in ranks}
    table(ranks.reset_index(), {"candidate": "Candidate"} | titles)
    if len(result.differences):
        st.subheader(f"Entries that differ: {len(result.differences):,}")
        names = {"candidate": "Candidate", "question_text": "Question", "cause_name": "Cause"}
        values = {"baseline": "Baseline", "value": "Candidate's"}
        table(in_percent(result.differences, *values), names | values)
    with st.container(horizontal=True):
        download_table("Comparison", "comparison.csv", result.objectives)
        download_table("Differences", "differences.csv", result.differences)
