"""The Compare page's second task: filling in unknown entries."""

from functools import partial

import numpy as np
import streamlit as st

import vacore
from pages.panels.widgets import KEPT, download, download_table, share_column, table, warnings
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.errors import plural
from vacore.findings import sentences
from vacore.io.probbases.export import order_warnings, probbase_bytes
from vacore.model.names import among
from vacore.report.wording import OBJECTIVE_TITLES


def recovery(space: Workspace, probbase: vacore.Probbase, interviews: vacore.Interviews) -> None:
    in_file = int(np.isnan(probbase.values).sum())
    st.caption(
        f"Mark entries here, or with ? in the file ({plural(in_file, 'is', 'are')}). A question "
        "that only the interviews have becomes a new row."
    )
    marked = _mark(probbase, interviews)
    titles = OBJECTIVE_TITLES
    at = list(titles).index("imputation")
    objective = st.selectbox(
        "Objective", titles, at, titles.__getitem__, key="objective", width=320, **KEPT
    )
    count = int(np.isnan(marked.values).sum())
    start = st.button(
        f"Fit {plural(count, 'entry', 'entries')}", type="primary", disabled=not count
    )
    inputs = (marked, interviews, space.settings)
    fit = partial(vacore.recover, *inputs, objective=objective)
    if result := compute("Fitting", (inputs, objective), lambda bar: fit(progress=bar), start):
        _show(result)


def _titles(probbase: vacore.Probbase) -> dict[str, dict[str, str]]:
    labels = {"question": sentences.question_labels, "cause": sentences.cause_labels}
    return {axis: sentences.titles(of(probbase)) for axis, of in labels.items()}


def _mark(probbase: vacore.Probbase, interviews: vacore.Interviews) -> vacore.Probbase:
    new = np.array(interviews.questions)[~among(interviews.questions, probbase.questions)].tolist()
    rows, columns = (
        _titles(probbase)["question"] | {name: f"{name} (new)" for name in new},
        _titles(probbase)["cause"],
    )
    left, right = st.columns(2)
    questions = left.multiselect(
        "Unknown questions", rows, None, rows.__getitem__, key=f"rows {probbase.digest}", **KEPT
    )
    causes = right.multiselect(
        "For these causes",
        columns,
        None,
        columns.__getitem__,
        key=f"columns {probbase.digest}",
        placeholder="All causes",
        **KEPT,
    )
    whole = [question for question in questions if not causes or question in new]
    return vacore.mark_unknown(probbase, [(q, c) for q in questions for c in causes], whole)


def _show(result: vacore.Recovery) -> None:
    (st.success if result.converged else st.warning)(result.summary)
    warnings(result.warnings)
    filled = result.probbase
    columns = {
        "question": "Question",
        "cause": "Cause",
        "value": share_column("Fitted"),
        "low": share_column("90% from"),
        "high": share_column("to"),
        "deaths": st.column_config.NumberColumn("Deaths", format="%.0f"),
        "status": "Status",
    }
    names = _titles(filled)
    table(
        result.entries.sort_values("deaths", ascending=False, kind="stable").replace(names), columns
    )
    st.caption("The intervals cover sampling error only, and a missing answer counts as not yes.")
    warnings(order_warnings(filled, numeric=False))
    with st.container(horizontal=True):
        download(
            "Filled-in probbase", "probbase.csv", filled, partial(probbase_bytes, filled, "csv")
        )
        download_table("Fitted entries", "recovered.csv", result.entries)
