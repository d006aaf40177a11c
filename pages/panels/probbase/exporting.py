"""The edited table in its own layout, with its change log."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

import vacore
from pages.panels.probbase.editor import LIST_AND_BOX, Sheet, offer_as_the_table, text_column
from pages.panels.widgets import download, download_table, table, warnings
from pages.visitor.autosave import is_local
from pages.visitor.computed import review_identity
from pages.visitor.navigation import link
from vacore.for_pages import (
    PRIVATE,
    WHO_RUNS_AN_ADDED_ROW,
    Beware,
    ExportFile,
    Plan,
    brief,
    editing,
    programs,
    project_bytes,
    some,
)


def show(sheet: Sheet) -> None:
    log = sheet.decisions.log(sheet.probbase, sheet.now)
    left, right = st.columns(LIST_AND_BOX)
    with left:
        with st.container(horizontal=True, gap="xsmall"):
            files = _files(sheet.now)
            for title, file in files.items():
                kind = "primary" if file.form == "csv" else "secondary"
                download(title, file.name, file, file.data, type=kind)
            download_table("Change log", "changes.csv", log)
            _offer_project(sheet)
        warnings(_cautions(sheet, files))
        if log.empty:
            st.text("Nothing has been decided, so the export is the table as it was loaded.")
        else:
            shown = log.assign(question_text=log["question_text"].map(brief))
            for name in ("old", "value"):
                shown[name] = editing.as_text(log[name], sheet.probbase.scale)
            shown.loc[log["old"].isna() & log["value"].isna(), ["old", "value"]] = ""
            columns = {
                "question_text": text_column("Question", 220),
                "cause_name": text_column("Cause", 170),
                "old": "Was",
                "value": "Exported",
                "decision": "Decision",
                "reviewer": "By",
                "note": "Note",
            }
            table(shown, columns, height=min(340, 38 + 35 * len(log)))
    with right:
        st.caption("Values change only where the change log says so.")
        offer_as_the_table(sheet)
        if sheet.review:
            link("results", "Test it, and fit it to your program")


def _files(now: vacore.Probbase) -> dict[str, ExportFile]:
    files = {
        "Table, CSV": ExportFile("probbase.csv", now),
        "Table, Excel": ExportFile("probbase.xlsx", now),
    }
    with suppress(vacore.InputError):  # the warnings say why no program can run it
        if programs(now):
            (for_r := ExportFile("probbase.rda", now)).check()
            files["Table, .rda"] = for_r
    return files


def _cautions(sheet: Sheet, files: dict[str, ExportFile]) -> list[str]:
    told = []
    if sheet.unknown:
        told.append(
            f"Entries that are still unknown: {sheet.unknown:,}. They are written as ?, and no "
            "program can run the table until they are filled in."
        )
    if added := editing.added_questions(sheet.now):
        return [*told, f"Added questions: {some(added)}. {WHO_RUNS_AN_ADDED_ROW}"]
    if told:
        return told
    if programs(sheet.now) and "Table, .rda" not in files:
        return [
            "Its questions, causes or columns are not the standard's. InterVA and InSilicoVA read "
            "by position, so they cannot run it."
        ]
    settings = replace(sheet.space.settings, move_levels=False)
    export = Plan(sheet.probbase, settings, sheet.decisions).export()
    own = [text for text in export.warnings if text.kind is not Beware.UNSTATED]  # of a script
    return [*files["Table, CSV"].warnings(), *own]


def _offer_project(sheet: Sheet) -> None:
    study, decisions = sheet.space.study, sheet.decisions
    review = study.decided_on()

    def mark_kept() -> None:
        if not is_local():
            study.kept = decisions

    inputs = (review_identity(review), review.has_deaths, decisions)
    make = partial(project_bytes, vacore.Project(review, decisions))
    label = "Project file (private)"
    download(label, "project.vacore", inputs, make, on_click=mark_kept, help=PRIVATE)
