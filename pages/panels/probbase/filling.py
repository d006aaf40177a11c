"""Drafting unknown entries, or a new question's row, from the interviews, and deciding them."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
import streamlit as st

import vacore
from pages.panels.probbase import editor
from pages.panels.probbase.editor import Sheet, text_column
from pages.panels.widgets import KEPT, alert, download_table, small_print, warnings
from pages.visitor.navigation import lacking
from pages.visitor.running import compute
from vacore.for_pages import OBJECTIVE_TITLES, WHO_RUNS_AN_ADDED_ROW, editing, plural, sentences

_WAYS = {"": "Counting (recommended)"} | {
    name: f"The paper's: {title}" for name, title in OBJECTIVE_TITLES.items()
}


def show(sheet: Sheet) -> None:
    space, probbase = sheet.space, sheet.probbase
    if not (interviews := space.interviews):
        lacking("To add a question, or to draft unknown entries, load interviews.")
        if len(at := np.flatnonzero(np.isnan(probbase.values))):
            _by_hand(sheet, at)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _offer_question(sheet, interviews)
        marked = _mark(probbase)
        way = st.selectbox(
            "How to draft",
            _WAYS,
            format_func=_WAYS.__getitem__,
            key="objective",
            width=280,
            label_visibility="collapsed",
            **KEPT,
        )
        count = int(np.isnan(marked.values).sum())
        start = st.button(f"Draft {plural(count, 'entry', 'entries')}", disabled=not count)
    if not count:
        st.caption("No entry is unknown. Add a question, mark entries, or put ? in the file.")
        return
    inputs = (marked, interviews, space.review_settings)
    fit = partial(vacore.recover, *inputs, objective=way or None)
    with st.container():
        result = compute("Drafting", (inputs, way), lambda bar: fit(progress=bar), start)
    if result:
        _decide(sheet, result, way)
    else:
        _by_hand(sheet, np.flatnonzero(np.isnan(marked.values)))
    if np.isnan(probbase.values).any() and not sheet.unknown:
        editor.offer_as_the_table(sheet)


def _offer_question(sheet: Sheet, interviews: vacore.Interviews) -> None:
    space, probbase = sheet.space, sheet.probbase
    with st.popover("Add a question", key=space.key("add question")), st.container(width=460):
        if not (new := editing.new_questions(probbase, interviews)):
            st.markdown("The table has a row for every question of these interviews.")
            return
        with st.form(space.key("new question"), border=False):
            name = st.selectbox("A question that only the interviews have", new)
            wording = st.text_input("Its wording") if editing.holds_wording(probbase) else ""
            st.caption(WHO_RUNS_AN_ADDED_ROW)
            if not st.form_submit_button("Add its row", type="primary"):
                return
        try:
            space.use_longer_table(editing.add_question(probbase, name, wording))
        except vacore.InputError as error:
            alert("error", str(error))
            return
        st.rerun()


def _mark(probbase: vacore.Probbase) -> vacore.Probbase:
    rows = sentences.titles(sentences.question_labels(probbase))
    columns = sentences.titles(sentences.cause_labels(probbase))
    with st.popover("Mark entries as unknown"), st.container(width=460):
        st.caption("They are drafted afresh, and keep their values until you decide.")
        questions = st.multiselect(
            "Unknown questions", rows, None, rows.__getitem__, key=f"rows {probbase.digest}", **KEPT
        )
        causes = st.multiselect(
            "For these causes",
            columns,
            None,
            columns.__getitem__,
            key=f"columns {probbase.digest}",
            placeholder="All causes",
            **KEPT,
        )
    entries = [(question, cause) for question in questions for cause in causes]
    return vacore.mark_unknown(probbase, entries, [] if causes else questions)


def _by_hand(sheet: Sheet, at: np.ndarray) -> None:
    left, right = st.columns(editor.LIST_AND_BOX)
    with left:
        columns = {"answer": "Answer", "cause_name": "Cause", "now": "Now"}
        chosen = editor.choose_rows("unknown", sheet.rows(at), columns, 370)
    with right:
        editor.box(sheet, chosen)


def _decide(sheet: Sheet, result: vacore.Recovery, way: str) -> None:
    drafts = editing.drafts(result)
    rows = sheet.rows(drafts.index.to_numpy())
    decided = sheet.decisions.actions(rows).isin(["accept", "edit", "reject"])
    left, right = st.columns(editor.LIST_AND_BOX)
    with left:
        alert("success" if result.is_sound else "warning", result.summary)
        # The warning about the objectives must come before their figures.
        warnings(result.warnings if way else ())
        chosen = editor.choose_rows("drafts", *_listed(sheet, drafts, rows, decided, way), 310)
        st.caption(
            "The intervals cover sampling error only, and a missing answer counts as not yes."
            if way
            else "The rate here is among this site's deaths. The draft is the table's value for "
            "it, net of the question's reporting level. Nothing is written until you decide."
        )
        warnings(() if way else result.warnings)
        download_table("Drafted entries (private)", "recovered.csv", result.entries)
    with right:
        how = f"the paper's objective '{OBJECTIVE_TITLES[way]}'" if way else "counting"
        _offer(sheet, drafts.loc[chosen], how, "Take {count:,} {what}", "primary")
        editor.box(sheet, chosen)
        small_print("drafts", [f"Decided: {decided.sum():,} of {len(decided):,}."])
        _offer(sheet, drafts[~decided], how, "Take the {count:,} undecided {what}", "secondary")


def _offer(
    sheet: Sheet, drafts: pd.DataFrame, how: str, label: str, kind: Literal["primary", "secondary"]
) -> None:
    choices = {
        "draft": (drafts["value"].dropna(), f"Drafted by {how}."),
        "neutral value": (drafts.loc[drafts["value"].isna(), "neutral"], editing.NEUTRAL),
    }
    with st.container(horizontal=True, gap="xsmall"):
        for what, (values, note) in choices.items():
            if count := len(values):
                words = label.format(count=count, what=what + "s" * (count > 1))
                st.button(words, on_click=sheet.edit, args=(values, note), type=kind)


def _listed(
    sheet: Sheet, drafts: pd.DataFrame, rows: pd.DataFrame, decided: pd.Series, way: str
) -> tuple[pd.DataFrame, dict[str, object]]:
    scale, lacks = sheet.probbase.scale, drafts["value"].isna()
    ends = ["low", "high"] if way else ["rate_low", "rate_high"]
    notes = pd.Series(map(sheet.decisions.note_on, rows[["question", "cause"]].itertuples(False)))
    is_neutral = (notes == editing.NEUTRAL).to_numpy()
    neutral = "neutral: " + editing.as_text(drafts["neutral"], scale)
    listed = rows.assign(
        deaths=drafts["deaths"],
        rate=drafts["rate"].dropna().map(sentences.rate),
        span=[sentences.span(*pair) for pair in drafts[ends].to_numpy(float)],
        draft=np.where(lacks, neutral, editing.as_text(drafts["value"], scale)),
        status=drafts["status"],
        now=rows["now"] + np.select([is_neutral, decided], [" neutral", " ✓"], ""),
    )
    draft, span = {"draft": text_column("Draft", 120)}, {"span": text_column("90% range", 95)}
    columns = {
        "answer": text_column("Answer", 150),
        "cause_name": text_column("Cause", 150),
        "deaths": st.column_config.NumberColumn("Deaths", format="%.0f", width=55),
        **(draft | span if way else {"rate": text_column("Rate here", 70)} | span | draft),
        "now": text_column("Now", 115),
        "status": text_column("Status", 150),
    }
    return listed, columns
