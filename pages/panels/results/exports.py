"""The Results page's downloads."""

from dataclasses import replace
from functools import partial

import streamlit as st

import vacore
from pages.panels.levels import level_names
from pages.panels.results.program import Plan
from pages.panels.widgets import (
    alert,
    download,
    download_table,
    share_column,
    stamped,
    switch,
    table,
    warnings,
)
from pages.visitor.autosave import is_local
from pages.visitor.computed import review_identity
from pages.visitor.resuming import show_safety
from pages.visitor.state import Workspace
from vacore.curation.export import Export, export_of_review, prior_changes
from vacore.curation.project import project_bytes
from vacore.curation.running import INSILICO, INTERVA
from vacore.findings.sentences import percent
from vacore.model.fractions import LEVEL_NAMES
from vacore.report import loading
from vacore.report.script_deaths import copy_for_scripts
from vacore.report.wording import LEVEL_TITLES, WHAT_A_PROJECT_HOLDS, export_holds


def for_the_program(space: Workspace, plan: Plan, outcome: vacore.Outcome | None) -> Export:
    review, decisions = plan.review, space.desk.decisions
    export = outcome.export if outcome else export_of_review(review, decisions, plan.numeric)
    if plan.balance and not outcome and (decisions.changes or review.known_deaths):
        st.caption("The file will be here once its prior row has been refitted.")
        return export
    told = [export_holds(review.probbase, export)]
    changed = int((export.decided.values != review.probbase.values).sum())
    if unmoved := len(decisions.changes) - changed:
        told.append(f"Decided values that round to the old grade: {unmoved:,}.")
    st.text(" ".join(told))
    programs = {
        program.title: program
        for program in loading.programs(review.probbase)
        if plan.program == (INTERVA if program.is_interva else INSILICO)
    }
    if programs:
        title = switch("version", list(programs)) if len(programs) > 1 else next(iter(programs))
        file = loading.file_for(programs[title], export, plan.numeric, "probbase")
        _offer(space, programs[title], file, plan)
    else:
        file = loading.ExportFile("probbase.csv", export.probbase, plan.numeric)
        download("Probbase, CSV", file.name, file, file.data, type="primary")
        st.caption("Your table, in the layout that it came in.")
        warnings(file.warnings())
    if not outcome:
        warnings(
            review.warnings if review.is_pooled and plan.program == INTERVA else export.warnings
        )
    if len(priors := prior_changes(review.probbase, export)):
        with st.expander("The prior row, before and after"):
            graded = priors[["before", "after"]].map(percent)
            columns = {"cause_name": "Cause", "before": "Before", "after": "Exported"}
            table(priors.assign(**graded), columns, height=250)
    return export


def _offer(
    space: Workspace, program: loading.Program, file: loading.ExportFile, plan: Plan
) -> None:
    try:
        file.check()
    except vacore.InputError as error:
        alert("error", str(error))
        return
    review, interviews = plan.review, None if plan.review.is_pooled else space.interviews
    chosen = (review.probbase.questions, interviews, review.settings.only)
    name = stamped("deaths.csv", chosen) if interviews else "deaths.csv"
    context = loading.Context(name, review.settings.levels)
    script = loading.script(program, replace(file, name=stamped(file.name, file)), context)
    with st.container(horizontal=True):
        download(f"Probbase for {program.name}", file.name, file, file.data, type="primary")
        download("Script that runs it", loading.script_name(program, file), script, script.encode)
        if interviews:
            copy = partial(copy_for_scripts, review.probbase, interviews, review.settings)
            download("Deaths for it", "deaths.csv", chosen, copy, help="This is personal data.")
    told = f"Save these in one folder. {loading.advice(program, file)}"
    if program.is_interva and (names := level_names(space)):
        levels = [
            f"{LEVEL_TITLES[n]} {LEVEL_NAMES[space.settings.levels.get(n, 'h')]}" for n in names
        ]
        told += f" Levels: {', '.join(levels)}. If yours differ, change them on Set-up."
    st.caption(told)
    with st.expander("Show the script"):
        st.code(script, program.language)


def records(space: Workspace, plan: Plan, export: Export, outcome: vacore.Outcome | None) -> None:
    desk, review, numeric = space.desk, plan.review, plan.numeric
    decisions, log = desk.decisions, desk.decisions.log(review.probbase, export.probbase)
    inputs, saved = (review_identity(review), decisions), desk.review or review

    def report() -> bytes:
        return vacore.report_html(review, decisions, outcome, numeric=numeric).encode()

    def mark_kept() -> None:
        if not is_local():
            desk.kept = decisions

    with st.container(horizontal=True):
        judged = None if outcome is None else (outcome.accuracy, outcome.exported)
        download("Report", "report.html", (inputs, judged, numeric), report)
        download_table("Change log", "changes.csv", log)
        project = partial(project_bytes, vacore.Project(saved, decisions))
        about = WHAT_A_PROJECT_HOLDS
        download("Project file", "project.vacore", inputs, project, on_click=mark_kept, help=about)
        for form, title in (("csv", "CSV"), ("xlsx", "Excel")):
            file = loading.ExportFile(f"probbase.{form}", export.probbase, numeric)
            download(f"In your own layout, {title}", file.name, file, file.data)
    warnings([*file.warnings(), *(export.warnings if plan.balance and not outcome else ())])
    show_safety(space)
    columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
    values = {"old": share_column("Old"), "value": share_column("Exported")}
    table(log, columns | values | {"reviewer": "Reviewer", "note": "Note"})
