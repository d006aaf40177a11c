"""The Results page's downloads."""

from dataclasses import replace
from functools import partial

import streamlit as st

import vacore
from pages.panels.levels import level_names
from pages.panels.widgets import (
    KEPT,
    alert,
    download,
    download_table,
    share_column,
    stamped,
    table,
    warnings,
)
from pages.visitor.computed import review_identity
from pages.visitor.resuming import show_safety
from pages.visitor.state import Workspace
from vacore.curation.export import Export, export_of
from vacore.curation.project import project_bytes
from vacore.io.probbases.export import stays_graded
from vacore.model.fractions import LEVEL_NAMES
from vacore.report import loading
from vacore.report.wording import LEVEL_TITLES

_OTHER = "Something else"


def choices(review: vacore.Review) -> tuple[bool, bool]:
    """Whether to export in numbers, and to balance: the outcome needs both before they show."""
    numeric = st.session_state.get("numeric", False) and stays_graded(
        review.probbase, numeric=False
    )
    return numeric, st.session_state.get("balance", True) and review.probbase.prior is not None


def for_the_program(
    space: Workspace, review: vacore.Review, outcome: vacore.Outcome | None
) -> Export:
    probbase, decisions = review.probbase, space.desk.decisions
    numeric, balance = choices(review)
    export = outcome.export if outcome else export_of(probbase, decisions, numeric)
    changed = int((export.decided.values != probbase.values).sum())
    told = f"Entries changed: {changed:,}."
    if unmoved := len(decisions.changes) - changed:
        told += f" Decided values that round to the old grade: {unmoved:,}."
    st.text(told)

    programs = {program.title: program for program in loading.programs(probbase)}
    title = (
        st.radio(
            "Which program do you run?",
            [*programs, _OTHER],
            horizontal=True,
            key=f"program {len(programs)}",
            **KEPT,
        )
        if programs
        else _OTHER
    )
    program = programs.get(title)
    if (
        balance
        and space.interviews
        and decisions.changes
        and not outcome
        and (not program or program.is_interva)
    ):
        st.caption("The file will be here once it has been balanced.")
    elif program:
        _offer(
            space,
            program,
            loading.file_for(program, export.decided, export.balanced, numeric, "probbase"),
            export,
        )
    else:
        file = loading.ExportFile("probbase.csv", export.probbase, numeric)
        download("Probbase, CSV", file.name, file, file.data, type="primary")
        st.caption(
            "Your table in the layout that it came in"
            + (", balanced for InterVA." if export.balanced else ".")
        )
        warnings([*file.warnings(), *(() if outcome else export.warnings)])

    with st.container(horizontal=True):
        if probbase.prior is not None:
            st.checkbox(
                "Balance it for InterVA", True, key="balance", disabled=not space.interviews, **KEPT
            )
        if stays_graded(probbase, numeric=False):
            st.checkbox("Write numbers, not grades", key="numeric", **KEPT)
    if probbase.prior is None:
        st.caption("This table has no prior row, so it cannot be balanced for InterVA.")
    return export


def _offer(
    space: Workspace, program: loading.Program, file: loading.ExportFile, export: Export
) -> None:
    try:
        file.check()
    except vacore.InputError as error:
        alert("error", str(error))
        return
    name = space.interviews.name if space.interviews else ""
    context = loading.Context(
        name if name.lower().endswith(".csv") and " + " not in name else "deaths.csv",
        space.settings.levels,
    )
    script = loading.script(program, replace(file, name=stamped(file.name, file)), context)
    with st.container(horizontal=True):
        download(f"Probbase for {program.name}", file.name, file, file.data, type="primary")
        download("Script that runs it", loading.script_name(program, file), script, script.encode)
    if program.is_interva and not file.balanced and export.warnings:
        warnings(export.warnings)
    else:
        st.caption(loading.advice(program, file))
    if program.is_interva and (names := level_names(space)):
        levels = [
            f"{LEVEL_TITLES[n]} {LEVEL_NAMES[space.settings.levels.get(n, 'h')]}" for n in names
        ]
        st.caption(f"Levels: {', '.join(levels)}. If yours differ, change them on Set-up.")
    with st.expander("Show the script"):
        st.code(script, program.language)


def records(
    space: Workspace, review: vacore.Review, export: Export, outcome: vacore.Outcome | None
) -> None:
    desk, (numeric, _) = space.desk, choices(review)
    decisions = desk.decisions
    inputs, log = (
        (review_identity(review), decisions),
        decisions.log(review.probbase, export.probbase),
    )

    def report() -> bytes:
        return vacore.report_html(review, decisions, outcome, numeric=numeric).encode()

    def mark_kept() -> None:
        desk.kept = decisions

    with st.container(horizontal=True):
        judged = None if outcome is None else (outcome.accuracy, outcome.exported)
        download("Report", "report.html", (inputs, judged, numeric), report)
        download_table("Change log", "changes.csv", log)
        project = partial(project_bytes, vacore.Project(review, decisions))
        about = "The probbase, settings, results and decisions. No interviews or known causes."
        download("Project file", "project.vacore", inputs, project, on_click=mark_kept, help=about)
        file = loading.ExportFile("probbase.xlsx", export.probbase, numeric)
        download(
            "Probbase, Excel", file.name, file, file.data, help="To look at, in your own layout."
        )
    warnings(file.warnings())
    show_safety(space)
    columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
    values = {"old": share_column("Old"), "value": share_column("Exported")}
    table(log, columns | values | {"reviewer": "Reviewer", "note": "Note"})
