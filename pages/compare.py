"""Which of these probbases fits my deaths, and what should its unknown entries be?"""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

import vacore
from pages.common.computed import require_inputs
from pages.common.navigation import enter
from pages.common.running import compute
from pages.common.widgets import (
    KEPT,
    alert,
    as_upload,
    download,
    download_table,
    share_column,
    table,
    warnings,
)
from vacore.algorithms.registry import ALGORITHMS
from vacore.io.export import probbase_bytes
from vacore.model.names import among
from vacore.objectives import OBJECTIVES
from vacore.report.wording import named

space = enter()
st.title("Compare")
probbase, interviews = require_inputs(space)
settings = space.settings
TITLES = {name: kind.title for name, kind in OBJECTIVES.items()}


def choose_candidates() -> dict[str, vacore.Candidate]:
    uploads, choices = st.columns(2, gap="large")
    with uploads:
        if file := st.file_uploader("Add another probbase", key=space.key("rival")):
            try:
                try:
                    rival = vacore.read_probbase(as_upload(file), asked=interviews.questions)
                except vacore.AmbiguousInputError as error:
                    choice = st.selectbox(
                        "Read it as", error.choices, None, error.choices.__getitem__
                    )
                    if choice is None:
                        raise
                    answer: dict[str, Any] = {error.option: choice}
                    rival = vacore.read_probbase(
                        as_upload(file), asked=interviews.questions, **answer
                    )
                space.rivals[f"{len(space.rivals) + 2}. {file.name}"] = rival
                space.generation += 1
                st.rerun()
            except vacore.InputError as error:
                alert("error", str(error))
    offered = {name: vacore.Candidate(rival) for name, rival in space.rivals.items()}
    if space.desk.decisions.changes:
        offered["With my decisions"] = vacore.Candidate(
            vacore.corrected(probbase, space.desk.decisions)
        )
    tables = list(offered)
    offered |= {
        f"Run by {choice.title}": vacore.Candidate(probbase, name)
        for name, choice in ALGORITHMS.items()
        if name != settings.algorithm
    }
    with choices:
        st.text(f"The baseline is {probbase.name}, run by {settings.algorithm_title}.")
        chosen = st.multiselect(
            "Compare it with",
            offered,
            tables,
            key=f"candidates {len(tables)} {settings.algorithm}",
            persist_state="session",
        )
    return {"Baseline": vacore.Candidate(probbase)} | {name: offered[name] for name in chosen}


def comparison() -> None:
    candidates = choose_candidates()
    start = st.button("Compare", type="primary", disabled=len(candidates) < 2)
    inputs = (candidates, interviews, settings)
    if result := compute(
        "Comparing", inputs, lambda progress: vacore.compare(*inputs, progress=progress), start
    ):
        for verdict in result.verdicts.values():
            alert("info", verdict)
        if "With my decisions" in candidates:
            st.caption(
                "Your decisions drew on these same interviews, which flatters them. The Results "
                "page tests them fairly."
            )
        warnings(result.warnings)
        number = partial(st.column_config.NumberColumn, format="%.3g")
        figures = {
            "baseline": number("Baseline"),
            "value": number("Candidate's"),
            "difference": number("Difference"),
            "low": number("95% from"),
            "high": number("to"),
        }
        table(
            result.objectives.replace({"objective": TITLES}),
            {
                "candidate": "Candidate",
                "objective": "Objective (lower is better)",
                "verdict": "Verdict",
            }
            | figures,
        )
        st.subheader("Rank among perturbed copies of itself")
        st.caption(
            f"Each copy has noise on 20 entries. Of {result.ranks['out_of'].max()}, a middling "
            "rank shows a table to be far off. A rank near 1 does not show it to be right."
        )
        ranks = result.ranks.pivot(
            index="candidate", columns="objective", values="rank"
        ).reset_index()
        table(
            ranks,
            {"candidate": "Candidate"}
            | {name: title for name, title in TITLES.items() if name in ranks},
        )
        if len(result.differences):
            st.subheader(f"The {len(result.differences):,} entries that differ")
            table(
                result.differences,
                {
                    "candidate": "Candidate",
                    "question_text": "Question",
                    "cause_name": "Cause",
                    "baseline": share_column("Baseline"),
                    "value": share_column("Candidate's"),
                },
            )
        with st.container(horizontal=True):
            download_table("Comparison", "comparison.csv", result.objectives)
            download_table("Differences", "differences.csv", result.differences)
    with st.expander("What each objective can and cannot establish", expanded=True):
        st.markdown(
            "\n".join(f"- **{kind.title}.** {kind.establishes}" for kind in OBJECTIVES.values())
        )


def recovery() -> None:
    st.caption(
        f"Mark entries here, or with ? in the file ({np.isnan(probbase.values).sum():,} are). A "
        "question that only the interviews have becomes a new row."
    )
    titles = dict(
        zip(
            probbase.questions,
            map(named, probbase.question_labels, probbase.questions),
            strict=True,
        )
    )
    titles |= {
        name: f"{name} (new)"
        for name in np.array(interviews.questions)[
            ~among(interviews.questions, probbase.questions)
        ].tolist()
    }
    columns = st.columns([3, 3, 2])
    questions = columns[0].multiselect(
        "Unknown questions",
        titles,
        format_func=titles.__getitem__,
        key=f"unknown rows {probbase.digest}",
        **KEPT,
    )
    labels = dict(zip(probbase.causes, probbase.cause_labels, strict=True))
    causes = columns[1].multiselect(
        "For these causes",
        labels,
        format_func=labels.__getitem__,
        placeholder="All causes",
        key=f"unknown causes {probbase.digest}",
        **KEPT,
    )
    objective = columns[2].selectbox(
        "Objective",
        TITLES,
        list(TITLES).index("imputation"),
        TITLES.__getitem__,
        key="objective",
        **KEPT,
    )
    partly = [question for question in questions if causes and question in probbase.questions]
    marked = vacore.mark_unknown(
        probbase,
        [(q, c) for q in partly for c in causes],
        [q for q in questions if q not in partly],
    )
    count = int(np.isnan(marked.values).sum())
    start = st.button(f"Fit {count:,} entries", type="primary", disabled=not count)
    inputs = (marked, interviews, settings)
    if result := compute(
        "Fitting",
        (inputs, objective),
        lambda progress: vacore.recover(*inputs, objective=objective, progress=progress),
        start,
    ):
        (st.success if result.converged else st.warning)(result.summary)
        warnings(result.warnings)
        figures = {
            "value": share_column("Fitted"),
            "low": share_column("90% from"),
            "high": share_column("to"),
            "deaths": st.column_config.NumberColumn("Deaths", format="%.0f"),
        }
        table(
            result.entries.replace({"question": titles, "cause": labels}),
            {"question": "Question", "cause": "Cause"} | figures | {"status": "Status"},
        )
        st.caption(
            "The intervals cover sampling error only, and a missing answer counts as not yes."
        )
        with st.container(horizontal=True):
            download(
                "Filled-in probbase",
                "probbase.csv",
                result.probbase,
                partial(probbase_bytes, result.probbase, "csv"),
            )
            download_table("Fitted entries", "recovered.csv", result.entries)


tasks = {"Compare probbases or algorithms": comparison, "Fill in unknown entries": recovery}
first = list(tasks)[int(np.isnan(probbase.values).any())]
tasks[
    st.segmented_control(
        "Task",
        tasks,
        default=first,
        required=True,
        label_visibility="collapsed",
        key="task",
        persist_state="session",
    )
]()
