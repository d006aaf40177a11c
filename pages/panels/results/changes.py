"""Loading a list of changes, such as those that were decided on pooled findings."""

from dataclasses import replace

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import alert, as_upload, small_print, table
from pages.visitor.state import Workspace
from vacore.for_pages import (
    LEVEL,
    change_rows,
    decision_in_words,
    edits,
    in_the_table,
    plural,
    read_changes,
    subject_of,
    written,
)


def load(space: Workspace, review: vacore.Review) -> None:
    """An entry that was decided here keeps that decision. To defer is not to decide."""
    label, probbase = "A file of question,cause,value, or a change log", review.probbase
    if not (file := st.file_uploader(label, key=space.key("changes"))):
        return
    try:
        changes = read_changes(as_upload(file), probbase)
        _, rows = change_rows(as_upload(file))
    except vacore.InputError as error:
        alert("error", str(error))
        return
    if (rows["kind"] == LEVEL).any():
        st.error("This file holds one site's reporting levels. Use one with decisions alone.")
        return
    decisions = space.study.decisions
    decided = {at: one for at, one in decisions.latest.items() if one.action != "defer"}
    new = {at: value for at, value in changes.items() if at not in decided}
    told = f"Already decided here, and left so: {len(changes) - len(new):,} of {len(changes):,}."
    small_print("changes", [told, *probbase.readings(list(rows["cause"]))])
    if skipped := [
        (
            subject_of(decided[at], probbase),
            decision_in_words(decided[at], probbase),
            in_the_table(written(value, probbase), probbase),
        )
        for at, value in changes.items()
        if at in decided
    ]:
        titles = {"entry": "Entry left as it is", "here": "Decided here", "file": "In the file"}
        table(pd.DataFrame(skipped, columns=list(titles)), titles)
    made = [
        replace(one, note=f"{one.note} {decisions.note_on(one.entry)}".strip())
        for one in edits(new, f"From {file.name}.")
    ]
    if not made:
        return
    k, j = probbase.locate(list(new))
    here = review.entries.loc[k * len(probbase.causes) + j]
    shown = pd.DataFrame(
        {
            "entry": [subject_of(one, probbase) for one in made],
            "now": [in_the_table(value, probbase) for value in here["current"]],
            "new": [in_the_table(written(value, probbase), probbase) for value in new.values()],
            "finding": here["finding"].to_numpy(),
        }
    )
    st.caption("Read these first. To add only some, tick them.")
    columns = {"entry": "Entry", "now": "Now", "new": "New", "finding": "A finding here too"}
    ticked = table(shown, columns, on_select="rerun", key=f"changes {file.file_id} {len(made)}")
    chosen = [made[i] for i in ticked["selection"]["rows"]] or made
    st.button(f"Add the {plural(len(chosen), 'change')}", on_click=space.study.add, args=(chosen,))
