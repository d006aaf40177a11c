"""The table's own faults, each leading to its entries."""

import pandas as pd
import streamlit as st

from pages.panels.probbase.editor import Sheet, text_column
from pages.panels.probbase.entries import open_fault
from pages.panels.widgets import table
from vacore.for_pages import digest, place_in_words, plural, table_faults


def show(sheet: Sheet) -> None:
    if not (found := table_faults(sheet.now)):
        st.text("No fault was found in the table alone.")
        return
    st.text(f"The table, with your edits, has {plural(len(found), 'fault')}. Click one to mend it.")
    rows = pd.DataFrame(
        [(str(f.kind), f.name, place_in_words(f, sheet.now), f.detail) for f in found],
        columns=["kind", "name", "words", "detail"],
    )
    key = f"faults {digest(found)[:12]}"

    def follow() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            open_fault(sheet, found[row])

    columns = {
        "kind": text_column("Fault", 160),
        "name": text_column("Where", 150),
        "words": text_column("In words", 380),
        "detail": text_column("Detail", 600),
    }
    height = min(440, 38 + 35 * len(rows))
    table(rows, columns, key=key, on_select=follow, selection_mode="single-cell", height=height)
