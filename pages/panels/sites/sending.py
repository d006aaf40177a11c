"""This site's summary, with all that it holds in sight before it is downloaded."""

import io
from functools import partial

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import KEPT, download
from pages.visitor.computed import require_inputs
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.for_pages import WHAT_A_SUMMARY_HOLDS, WHAT_IS_NOT_PROTECTED, summary_bytes


def panel(space: Workspace) -> None:
    st.markdown(WHAT_A_SUMMARY_HOLDS)
    st.warning(WHAT_IS_NOT_PROTECTED)
    probbase, interviews = require_inputs(space)
    label, key = "The name that other sites will see", f"site name {space.study.key}"
    if not (site := st.text_input(label, key=key, width=360, **KEPT).strip()):
        return
    inputs = (probbase, interviews, site, space.review_settings)
    summary = compute("Summarising", inputs, lambda bar: vacore.summarise(*inputs, progress=bar))
    if not summary:
        return
    members = summary.members()
    st.markdown("**This is all that the file holds.**")
    for tab, (name, data) in zip(st.tabs(list(members)), members.items(), strict=True):
        if name.endswith(".json"):
            tab.code(data.decode(), None, wrap_lines=True)
        else:
            shown = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False)
            tab.dataframe(shown, hide_index=True, height=230)
    make = partial(summary_bytes, summary)
    download("Download the summary", "summary.zip", members, make, type="primary")
