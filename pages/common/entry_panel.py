"""The Review page's right side: one entry's evidence, and the decision on it."""

import pandas as pd
import streamlit as st

import vacore
from pages.common.state import Workspace
from pages.common.widgets import alert, chart, switch
from vacore.io.lists import entry_value
from vacore.report import figures
from vacore.report.wording import DECIDED, cautions, finding, graded, is_aggregate, named


def _record(
    space: Workspace,
    review: vacore.Review,
    rows: pd.DataFrame,
    action: str,
    value: float | None = None,
    note: str = "",
) -> None:
    entries = zip(rows["question"], rows["cause"], strict=True)
    space.record(space.desk.decisions.add(vacore.decide(review, entries, action, value, note)))


def _move_on(space: Workspace, listed: pd.DataFrame) -> None:
    """To the next undecided entry below the present one; failing that, the page takes the first."""
    desk = space.desk
    below = listed.iloc[listed.index.get_indexer([desk.selected])[0] + 1 :]
    waiting = below.index[desk.decisions.actions(below) == ""]
    desk.selected = int(waiting[0]) if len(waiting) else None


def undo(space: Workspace, review: vacore.Review) -> None:
    if steps := space.desk.decisions.steps:
        k, j = review.probbase.locate([steps[-1][0].entry])
        space.desk.selected = int(k[0] * len(review.probbase.causes) + j[0])
        space.record(space.desk.decisions.undo())


def entry_panel(space: Workspace, review: vacore.Review, listed: pd.DataFrame) -> None:
    entry = review.entries.loc[space.desk.selected]
    with st.container(border=True, gap="xsmall", key="entry"):
        st.text(
            f"{named(entry['question_text'], entry['question'])}\nin "
            f"{named(entry['cause_name'], entry['cause'])}"
        )
        st.text(finding(entry, review.probbase))
        if made := space.desk.decisions.latest.get((entry["question"], entry["cause"])):
            value = "" if made.value is None else f": {graded(made.value, review.probbase)}"
            st.text(f"✔ {DECIDED[made.action].capitalize()}{value}. {made.note}")
        _decision_form(space, review, entry, listed)

    if remarks := cautions(entry):
        st.text("\n".join(remarks))
    if is_aggregate(entry):
        views = {
            "Answers": lambda: figures.expected_and_observed(entry),
            "Across causes": lambda: figures.across_causes(review, entry),
            "Misfit curve": lambda: figures.misfit_curve(review, entry),
        }
        chart(views[switch("chart", list(views))](), key="evidence")


def _decision_form(
    space: Workspace, review: vacore.Review, entry: pd.Series, listed: pd.DataFrame
) -> None:
    # Keyed by the entry, so that a note typed for one can never land on the next.
    key = f"{space.generation} {entry.name} {len(space.desk.decisions.steps)}"

    def submit(action: str) -> None:
        typed, note = (st.session_state[f"{name} {key}"].strip() for name in ("value", "note"))
        try:
            if typed and action != "edit":
                raise vacore.InputError(
                    "You typed a value. Press 'Use my value', or clear it first."
                )
            value = (
                entry_value(typed or "?", review.probbase, "Your value")
                if action == "edit"
                else None
            )
        except vacore.InputError as error:
            st.session_state[f"refusal {key}"] = str(error)
            return
        _record(space, review, review.entries.loc[[entry.name]], action, value, note)
        _move_on(space, listed)

    with st.form(f"decision {key}", border=False, enter_to_submit=False):
        value_column, note_column = st.columns([2, 3])
        example = "0.3, 30% or A-" if review.probbase.scale else "0.3 or 30%"
        value_column.text_input(
            "Your value",
            key=f"value {key}",
            placeholder=f"Your value: {example}",
            label_visibility="collapsed",
        )
        note_column.text_input(
            "Note", key=f"note {key}", placeholder="Note", label_visibility="collapsed"
        )
        with st.container(horizontal=True, gap="xsmall"):
            unchanged = bool(entry["suggested"] == entry["current"])
            st.form_submit_button(
                "Accept", type="primary", on_click=submit, args=("accept",), disabled=unchanged
            )
            for label, action in (
                ("Use my value", "edit"),
                ("Reject", "reject"),
                ("Defer", "defer"),
            ):
                st.form_submit_button(label, on_click=submit, args=(action,))
            st.form_submit_button("Next", type="tertiary", on_click=_move_on, args=(space, listed))
    if refusal := st.session_state.get(f"refusal {key}"):
        alert("error", refusal)


def accept_many(space: Workspace, review: vacore.Review, passing: pd.DataFrame) -> None:
    """`passing` are the entries that pass the filters."""
    flags = review.flags[space.desk.decisions.actions(review.flags) == ""]
    groups = {"that pass the filters": flags[flags.index.isin(passing.index)]}
    if space.desk.selected is not None:
        entry = review.entries.loc[space.desk.selected]
        groups |= {
            f"of this {name}": flags[flags[name] == entry[name]] for name in ("question", "cause")
        }

    def accept(rows: pd.DataFrame) -> None:
        _record(space, review, rows, "accept")
        space.desk.selected = None

    # A new key closes it after each decision.
    with st.popover("Accept all", key=f"accept all {len(space.desk.decisions.steps)}"):
        for name, rows in groups.items():
            st.button(
                f"Undecided flags {name} ({len(rows):,})",
                key=name,
                disabled=rows.empty,
                on_click=accept,
                args=(rows,),
            )
