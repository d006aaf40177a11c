"""The deaths left out, the suspected faults, and overruling them."""

import streamlit as st

from pages.panels.widgets import download_table, table
from pages.visitor.navigation import page
from pages.visitor.state import Workspace
from vacore.for_pages import (
    FaultKind,
    Prepared,
    describe_account,
    fault_counts,
    fault_table,
    place_in_words,
    table_faults,
)


def panel(space: Workspace, start: Prepared | None) -> None:
    assert space.probbase
    found = start.faults if start else table_faults(space.probbase)
    faults = fault_table(found)
    st.subheader("Suspected faults" if start else "Faults in the table alone")
    if start:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(describe_account(start.account))
            if start.account.left_out:
                download_table("Rows left out", "left-out.csv", start.left_out)
    counts = fault_counts(found)
    st.text(f"{counts[0].upper()}{counts[1:]}." if found else "No fault was found.")
    if found:
        st.caption("What is set aside gives no findings, and is not used to assign causes here.")
        words = {(one.kind, one.name): place_in_words(one, space.probbase) for one in found}
        faults["words"] = [words[at] for at in zip(faults["kind"], faults["name"], strict=True)]
        detail = st.column_config.TextColumn("Detail", width=520)
        columns = {"kind": "Fault", "name": "Where", "words": "In words", "detail": detail}
        if (faults["by"] != "").any():
            faults["group"] = faults["by"] + " " + faults["group"]
            room = min(30 + 7 * int(faults["group"].str.len().max()), 320)
            group = st.column_config.TextColumn("Group", width=room)
            columns = {"kind": "Fault", "group": group} | columns
        table(faults, columns | {"set_aside": "Set aside"})
    if table_faults(space.probbase) and st.button("Mend the table's own faults"):
        st.session_state["table view"] = "Faults"
        st.switch_page(page("probbase"))
    if space.interviews:
        overrulable = (
            faults["about"].isin(["question", "cause"])
            & (faults["kind"] != FaultKind.NEVER_ASKED)
            & (faults["by"] == "")
        )
        with st.expander("Overrule", bool(space.settings.trusted)):
            _overrule(space, list(faults.loc[overrulable, "name"]))


def _overrule(space: Workspace, names: list[str]) -> None:
    now = space.settings
    choices = list(dict.fromkeys([*names, *now.trusted]))
    repeats = "Keep rows that repeat an earlier ID and its answers"
    chosen = {
        "trusted": tuple(
            st.multiselect("Use these as they are", choices, now.trusted, key=space.key("trusted"))
        ),
        "keep_repeats": st.checkbox(repeats, now.keep_repeats, key=space.key("repeats")),
        "screen": not st.checkbox("Set nothing aside", not now.screen, key=space.key("screen")),
    }
    if any(getattr(now, name) != value for name, value in chosen.items()):
        space.choose(**chosen)
        st.rerun()
