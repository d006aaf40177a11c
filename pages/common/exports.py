"""The Results page's downloads, and the workbook's way back."""

from functools import partial

import pandas as pd
import streamlit as st

import vacore
from pages.common.computed import review_identity
from pages.common.state import Workspace
from pages.common.widgets import (
    alert,
    as_upload,
    download,
    download_table,
    share_column,
    stamped,
    table,
)
from vacore.io.export import insilico_bytes, probbase_bytes
from vacore.report.loading import recipes
from vacore.report.project import project_bytes
from vacore.report.workbook import read_workbook, workbook_bytes


def probbase_downloads(after: vacore.Probbase, numeric: bool) -> None:
    inputs = (after, numeric)
    with st.container(horizontal=True):
        for label, form in (
            ("Probbase, CSV", "csv"),
            ("Probbase, Excel", "xlsx"),
            ("Probbase, R", "rda"),
        ):
            kind = "primary" if form == "csv" else "secondary"
            download(
                label,
                f"probbase.{form}",
                inputs,
                partial(probbase_bytes, after, form, numeric),
                type=kind,
            )
        for label, form in (("InSilicoVA, R", "rda"), ("InSilicoVA, CSV", "csv")):
            download(
                label,
                f"CondProbNum.{form}",
                inputs,
                partial(insilico_bytes, after, form),
                help="The bare numeric matrix, CondProbNum.",
            )
    with st.expander("How to load it in your VA software"):
        for recipe in recipes(
            after, stamped("probbase", inputs), stamped("CondProbNum.rda", inputs), numeric
        ):
            st.markdown(f"**{recipe.program}**")
            st.code(recipe.code, recipe.language)
            st.text(recipe.caution)


def record_downloads(
    space: Workspace,
    review: vacore.Review,
    log: pd.DataFrame,
    outcome: vacore.Outcome | None,
    numeric: bool,
) -> None:
    desk = space.desk
    decisions = desk.decisions
    inputs = (review_identity(review), decisions)

    def report() -> bytes:
        return vacore.report_html(review, decisions, outcome, numeric=numeric).encode()

    def mark_kept() -> None:
        desk.kept = decisions

    with st.container(horizontal=True):
        download_table("Change log", "changes.csv", log)
        download(
            "Report",
            "report.html",
            (inputs, outcome is None, getattr(outcome, "accuracy", None), numeric),
            report,
        )
        download(
            "Review workbook",
            "workbook.xlsx",
            inputs,
            partial(workbook_bytes, review, decisions),
            help="For an expert to fill in offline.",
        )
        download(
            "Project file",
            "project.vacore",
            inputs,
            partial(project_bytes, vacore.Project(review, decisions)),
            on_click=mark_kept,
            help="The probbase, settings, results and decisions. No interviews.",
        )


def returned_workbook(space: Workspace, review: vacore.Review) -> None:
    file = st.file_uploader("Filled-in review workbook", key=space.key("workbook"))
    if not file:
        return
    decisions = space.desk.decisions
    try:
        returned = read_workbook(as_upload(file), review, decisions)
    except vacore.InputError as error:
        alert("error", str(error))
        return
    if returned.new:
        st.button(
            f"Add its {len(returned.new)} new decisions",
            type="primary",
            on_click=space.record,
            args=(decisions.add(returned.new),),
        )
    else:
        st.success(
            "It holds no decisions that are not here already."
            if not returned.conflicts
            else "Its other decisions are here."
        )
    if returned.conflicts:
        st.warning(
            f"On {len(returned.conflicts)} entries it conflicts with your decisions. Yours stand "
            "unless you tick a row and take the workbook's."
        )
        rows = [
            (*a.entry, a.action, a.value, a.note, b.action, b.value, b.note)
            for a, b in returned.conflicts
        ]
        titles = [
            "Question",
            "Cause",
            "Yours",
            "Your value",
            "Your note",
            "Workbook",
            "Its value",
            "Its note",
        ]
        columns = {title: share_column(title) if "value" in title else title for title in titles}
        ticked = table(
            pd.DataFrame(rows, columns=titles),
            columns,
            on_select="rerun",
            key=f"conflicts {file.file_id} {len(decisions.steps)}",
        )["selection"]["rows"]
        theirs = decisions.add(returned.conflicts[row][1] for row in ticked)
        st.button(
            "Take the workbook's for the ticked rows",
            disabled=not ticked,
            on_click=space.record,
            args=(theirs,),
        )
