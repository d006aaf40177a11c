"""The Results page's downloads."""

from functools import partial

import streamlit as st

import vacore
from pages.panels.widgets import (
    alert,
    download,
    download_table,
    in_percent,
    switch,
    table,
    warnings,
)
from pages.visitor.autosave import is_local
from pages.visitor.computed import review_identity
from pages.visitor.navigation import link
from pages.visitor.resuming import show_safety
from pages.visitor.state import Workspace
from vacore.for_pages import (
    PRIVATE,
    Beware,
    Export,
    Plan,
    bundle,
    export_holds,
    loading,
    percent,
    prior_changes,
    project_bytes,
)


def for_the_program(
    space: Workspace, review: vacore.Review, plan: Plan, outcome: vacore.Outcome | None
) -> Export | None:
    """Offers the zip. None while the export waits for something."""
    decisions = plan.decisions
    if plan.unstated:
        st.warning(
            f"Before an export for InterVA, state the prevalence of "
            f"{' and '.join(plan.unstated.values())} above. Choose what you give InterVA: the "
            "prior row and the script are made for it."
        )
        return None
    if plan.balance and not outcome and (decisions.alter_the_table or review.known_deaths):
        st.caption("The download will be here once the prior row has been refitted.")
        return None
    export = outcome.export if outcome else plan.export()
    programs = {one.title: one for one in loading.programs_of(review.probbase, plan.program)}
    title = switch("version", list(programs)) if len(programs) > 1 else next(iter(programs), "")
    _offer_zip(space, review, plan, programs.get(title), export, outcome)
    told = [export_holds(review.probbase, export)]
    changed = int((export.decided.values != review.probbase.values).sum())
    if unmoved := len(decisions.changes) - changed:
        told.append(f"Decided values that round to the old grade: {unmoved:,}.")
    st.text(" ".join(told))
    warnings([*space.study.file_warnings, *(() if outcome else export.warnings)])
    if len(priors := prior_changes(review.probbase, export)):
        with st.expander("The prior row, before and after"):
            graded = priors[["before", "after"]].map(percent)
            columns = {"cause_name": "Cause", "before": "Before", "after": "Exported"}
            table(priors.assign(**graded), columns, height=250)
    return export


def _offer_zip(
    space: Workspace,
    review: vacore.Review,
    plan: Plan,
    program: loading.Program | None,
    export: Export,
    outcome: vacore.Outcome | None,
) -> None:
    decisions, interviews = plan.decisions, space.interviews
    try:
        if program:
            loading.file_for(program, export, plan.numeric, "probbase").check()
    except vacore.InputError as error:
        alert("error", str(error))
        return
    make = partial(bundle, review, decisions, export, outcome, interviews, program, plan.numeric)
    judged = None if outcome is None else outcome.accuracy
    inputs = (review_identity(review), decisions, export, judged, interviews, program, plan.numeric)
    download("Download the export", "export.zip", inputs, make, type="primary")
    script = f"a script that runs {program.name} on it, " if program else ""
    deaths = (
        " It also holds the deaths, so keep it as you keep the interviews." if interviews else ""
    )
    st.caption(f"One zip has the table, {script}the change log, the report and a read-me.{deaths}")


def pooled(space: Workspace, review: vacore.Review) -> None:
    """Pooled findings give changes for each site to load, and no table to run."""
    decisions = space.study.decisions
    with st.container(key="lead"):
        st.text("Send these changes to each site, and to those who keep the table.")
    warnings([Beware.POOLED.value])
    changes = decisions.as_changes()
    st.text(f"Changes that were accepted or edited: {len(changes):,}.")
    if len(changes):
        download_table("As changes", "pooled-changes.csv", changes)
    else:
        link("review", "Decide some findings first")
    plan = Plan.of_review(review, decisions)
    _records(space, review, plan, plan.export(), None)


def records(
    space: Workspace,
    review: vacore.Review,
    plan: Plan,
    export: Export | None,
    outcome: vacore.Outcome | None,
) -> None:
    if export:
        with st.container(horizontal=True):
            for form, title in (("csv", "CSV"), ("xlsx", "Excel")):
                file = loading.ExportFile(f"probbase.{form}", export.probbase, plan.numeric)
                download(f"In your own layout, {title}", file.name, file, file.data)
        warnings(file.warnings())
    _records(space, review, plan, export or plan.export(), outcome)


def _records(
    space: Workspace,
    review: vacore.Review,
    plan: Plan,
    export: Export,
    outcome: vacore.Outcome | None,
) -> None:
    study, numeric = space.study, plan.numeric
    decisions, log = study.decisions, study.decisions.log(review.probbase, export.probbase)
    inputs, saved = (review_identity(review), decisions), study.review or review

    def report() -> bytes:
        return vacore.report_html(review, decisions, outcome, numeric=numeric).encode()

    def mark_kept() -> None:
        if not is_local():
            study.kept = decisions

    with st.container(horizontal=True):
        judged = None if outcome is None else (outcome.accuracy, outcome.exported)
        download("Report", "report.html", (inputs, judged, numeric), report)
        download_table("Change log", "changes.csv", log)
        project = partial(project_bytes, vacore.Project(saved, decisions))
        label = "Project file (private)"
        download(label, "project.vacore", inputs, project, on_click=mark_kept, help=PRIVATE)
        link("sites", "A summary for other sites")
    show_safety(space)
    columns = {"question_text": "Question", "cause_name": "Cause", "decision": "Decision"}
    values = {"old": "Old", "value": "Exported"}
    table(in_percent(log, *values), columns | values | {"reviewer": "Reviewer", "note": "Note"})
