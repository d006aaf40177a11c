"""What the Probbase page's views share: the table in hand, its lists, and the box that edits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import small_print, table
from pages.visitor.navigation import page
from pages.visitor.state import Workspace
from vacore.for_pages import Scope, as_findings, digest, editing, plural, row_id, sentences

LIST_AND_BOX = [5, 2]


@dataclass(frozen=True, eq=False)
class Sheet:
    """For one run of the page."""

    space: Workspace
    probbase: vacore.Probbase  # as it was loaded
    review: vacore.Review | None

    @property
    def decisions(self) -> vacore.Decisions:
        return self.space.study.decisions

    @cached_property
    def now(self) -> vacore.Probbase:
        return editing.edited(self.probbase, self.decisions)

    @cached_property
    def states(self) -> np.ndarray:
        return editing.states(self.probbase, self.now, self.decisions, self.review)

    @property
    def changed(self) -> int:
        return int((self.states == editing.CHANGED).sum())

    @property
    def unknown(self) -> int:
        return int(np.isnan(self.now.values).sum())

    @property
    def headline(self) -> str:
        unknown = f", {self.unknown:,} unknown" if self.unknown else ""
        return f"{self.probbase.name}: {plural(self.changed, 'entry', 'entries')} changed{unknown}"

    def rows(self, at: np.ndarray) -> pd.DataFrame:
        return editing.describe(self.probbase, self.now, at).assign(state=self.states.ravel()[at])

    def edit(self, values: pd.Series, note: str) -> None:
        study = self.space.study
        study.add(editing.edit(study.decided_on(), values, note, self.space.reviewer))

    def put_back(self, at: list[int]) -> None:
        study = self.space.study
        study.add(editing.put_back(study.decided_on(), at, self.space.reviewer))


def text_column(title: str, width: int) -> Any:
    return st.column_config.TextColumn(title, width=width)


def choose_rows(name: str, rows: pd.DataFrame, columns: dict[str, Any], height: int) -> np.ndarray:
    """The index of the ticked rows, or else of the clicked one."""
    # The key changes with the rows, or a tick would pass to whatever takes its place.
    key = f"{name} {digest(rows.index.to_numpy())[:12]}"
    modes = ["multi-row", "single-cell"]
    options = {"on_select": "rerun", "selection_mode": modes, "row_height": 30, "height": height}
    chosen = table(rows, columns, key=key, **options)["selection"]
    return rows.index.to_numpy()[chosen["rows"] or [row for row, _ in chosen.get("cells", ())]]


def name_and_undo(sheet: Sheet) -> None:
    space, steps = sheet.space, sheet.decisions.steps

    def sign() -> None:
        space.reviewer = st.session_state["editor"].strip()

    st.session_state["editor"] = space.reviewer
    hidden: dict[str, Any] = {"label_visibility": "collapsed", "placeholder": "Your name"}
    st.text_input("Your name", key="editor", on_change=sign, width=150, **hidden)
    last = f"The last step made {plural(len(steps[-1]), 'decision')}." if steps else None
    st.button("Undo", on_click=_undo, args=(space, steps), disabled=not steps, help=last)


def _undo(space: Workspace, seen: object) -> None:
    study = space.study
    with study.editing():
        if study.decisions.steps == seen:
            study.decisions = study.decisions.undo()
        else:
            st.toast("Another tab has decided since, so nothing was undone.")


def box(sheet: Sheet, at: np.ndarray) -> None:
    """Gives one value to the chosen entries."""
    if not len(at):
        st.caption("Click an entry to edit it. In a list, tick several to give them one value.")
        return
    if len(at) == 1:
        _about(sheet, int(at[0]))
    else:
        st.text(f"{len(at):,} entries are ticked.")
    scale, key = editing.scale_of(sheet.probbase), f"edit {digest(at)[:12]}"

    def save() -> None:
        if (given := st.session_state[f"{key} value"]) is None:
            st.toast("Give a value first.")
            return
        value = given if scale else round(given / 100, 12)
        sheet.edit(pd.Series(value, at, float), st.session_state[f"{key} note"].strip())

    with st.form(key, clear_on_submit=True, border=False):
        if scale:
            grades = dict(
                zip(scale.grades.values(), editing.as_text(scale.values, scale), strict=True)
            )
            st.selectbox("New grade", grades, None, grades.__getitem__, key=f"{key} value")
        else:
            st.number_input("New value, in %", 0.0, 100.0, None, 1.0, "%g", key=f"{key} value")
        st.text_input("Note", key=f"{key} note", placeholder="Note", label_visibility="collapsed")
        with st.container(horizontal=True):
            label = f"Change {plural(len(at), 'entry', 'entries')}"
            st.form_submit_button(label, on_click=save, type="primary")
            if changed := at[sheet.states.ravel()[at] == editing.CHANGED].tolist():
                st.form_submit_button("Put back", on_click=sheet.put_back, args=(changed,))
    if len(at) == 1 and sheet.review and at[0] in sheet.decisions.findings(sheet.review).index:
        _finding(sheet.space, sheet.review, int(at[0]), sheet.states.ravel()[at[0]])


def _about(sheet: Sheet, at: int) -> None:
    probbase, row = sheet.probbase, sheet.rows(np.array([at])).iloc[0]
    k = at // len(probbase.causes)
    answer = "No" if probbase.refers_to_no[k] else "Yes"
    lines = [
        sentences.named(probbase.question_labels[k], row["question"]),
        sentences.named(row["cause_name"], row["cause"]),
        f"Chance of {answer}: {row['now']}" + (f", and was {row['was']}" if row["was"] else ""),
    ]
    st.text("\n".join(lines))
    if made := sheet.decisions.latest.get((row["question"], row["cause"])):
        told = [made.reviewer and f"Decided by {made.reviewer}.", made.note]
        small_print("decided", [" ".join(filter(None, told))])


def _finding(space: Workspace, review: vacore.Review, at: int, state: str) -> None:
    if state == editing.OPEN:
        row = as_findings(review.entries.loc[[at]]).to_dict("records")[0]
        small_print("finding", [sentences.finding(row, review)])
    elif state == editing.REJECTED:
        st.caption("Its finding was rejected.")
    if st.button("See its evidence at the desk"):
        space.study.scope, st.session_state["view"] = Scope(), "Desk"
        space.study.look_at(row_id(at))
        st.switch_page(page("review"))


def offer_as_the_table(sheet: Sheet) -> None:
    space, name = sheet.space, sheet.probbase.name.removesuffix(" (edited)")

    def use() -> None:
        space.use_table(replace(sheet.now, name=f"{name} (edited)"))
        space.study.on_offer = None  # it holds them already

    st.button("Use the edited table from now on", on_click=use, disabled=not sheet.changed)
    st.caption(
        "A review then starts from the edited table, with a new change log. Download this log "
        "first. Until then, a review judges the table as it was loaded."
    )
