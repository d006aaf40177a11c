"""The table in colour, with any findings. The whole would take the browser many seconds."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.panels.probbase.editor import Sheet, box
from pages.panels.widgets import CHART
from vacore.for_pages import digest, table_heatmap

_ROWS = 16


def show(sheet: Sheet) -> None:
    (s, r), review = sheet.probbase.values.shape, sheet.review
    first = review.findings.index.to_numpy(int) // r if review else np.array([], int)
    order = pd.unique(np.append(first, np.arange(s)))
    left, right = st.columns([7, 2])
    with left:
        how = "those with findings first" if len(first) else "in the table's order"
        start = st.selectbox(
            "Questions",
            range(0, s, _ROWS),
            format_func=lambda i: f"Questions {i + 1} to {min(i + _ROWS, s)} of {s}, {how}",
            label_visibility="collapsed",
        )
        at = (order[start : start + _ROWS, None] * r + np.arange(r)).ravel()
        figure = table_heatmap(sheet.now, sheet.rows(at))
        key = f"heatmap {digest(sheet.space.study.key, at)[:12]}"

        # Streamlit forgets a chart's selection when an edit redraws it.
        def select() -> None:
            for point in st.session_state[key]["selection"]["points"][:1]:
                st.session_state["cell"] = key, point["point_index"]

        with st.container(key="wide"):  # it scrolls sideways on a phone
            st.plotly_chart(
                figure, config=CHART, key=key, on_select=select, selection_mode="points"
            )
        marks = " A dot is an open finding, and a cross is one that changes nothing."
        st.caption(f"Colour is the value now. A square is a change.{marks if review else ''}")
    with right:
        of, cell = st.session_state.get("cell", ("", 0))
        box(sheet, at[[cell] if of == key else []])
