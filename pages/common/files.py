"""The Data page's two upload panels: what was read, and how to read it otherwise."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pages.common import loading
from pages.common.state import Reading, Workspace
from pages.common.widgets import alert, as_upload, table
from vacore import AmbiguousInputError
from vacore.io.encoding import CODE_PAGES
from vacore.model.interviews import READINGS
from vacore.report.reading import describe_interviews, describe_probbase

_FORMATS = "CSV or TSV (also gzipped), Excel, R, Parquet or Stata."


def _uploader(space: Workspace, role: str, label: str, help: str) -> None:
    def take() -> None:
        if file := st.session_state[role]:
            loading.load(space, **{role: Reading(as_upload(file))})

    st.file_uploader(label, key=role, on_change=take, help=f"{help} {_FORMATS}")
    if role not in space.refused:
        return
    reading, error = space.refused[role]
    alert("warning" if isinstance(error, AmbiguousInputError) else "error", str(error))
    if isinstance(error, AmbiguousInputError):
        choice = st.selectbox(
            "Read it as",
            error.choices,
            None,
            error.choices.__getitem__,
            key=space.key(f"{role} choice"),
        )
        if choice:
            loading.reread(space, role, reading, **{error.option: choice})
            st.rerun()
    elif getattr(space, role):
        st.caption(
            "What was loaded before stays in use. To replace both files, upload the other one too."
        )


def _latest(space: Workspace, role: str) -> Reading | None:
    """The file that reading options apply to: a refused one may only need other options."""
    return space.refused[role][0] if role in space.refused else space.readings.get(role)


def _option(space: Workspace, role: str, name: str, label: str, given: Mapping[Any, str]) -> None:
    reading = _latest(space, role)
    assert reading
    choices = {None: "As found in the file", **given}
    now = reading.options.get(name)
    titles = list(choices.values())
    title = st.selectbox(label, titles, titles.index(choices[now]), key=space.key(f"{role} {name}"))
    if (chosen := list(choices)[titles.index(title)]) != now:
        loading.reread(space, role, reading, **{name: chosen})
        st.rerun()


def probbase_panel(space: Workspace) -> None:
    _uploader(
        space,
        "probbase",
        "Probbase",
        "InterVA's or InSilicoVA's table, or any table of questions by causes.",
    )
    if space.probbase:
        st.text("\n".join(describe_probbase(space.probbase)))
        if space.probbase.name.startswith(loading.EXAMPLE_PREFIX):
            st.caption(
                "The example is model-written and simulated. Do not assign real causes with it."
            )
    if reading := _latest(space, "probbase"):
        with st.expander("Read the probbase differently"):
            _option(
                space,
                "probbase",
                "grade_scale",
                "Grade scale",
                {"15": "15 levels (B is 0.05)", "10": "10 levels (B is 0.5)"},
            )
            _option(
                space, "probbase", "percent", "Numbers", {False: "From 0 to 1", True: "Percentages"}
            )
            _option(
                space,
                "probbase",
                "transposed",
                "Down the side",
                {False: "Questions", True: "Causes"},
            )
            _option(space, "probbase", "encoding", "Text encoding", CODE_PAGES)
            if file := st.file_uploader(
                "Cause names (a causetext file)", key=space.key("causetext")
            ):
                loading.reread(space, "probbase", reading, causetext=as_upload(file))
                st.rerun()


def interviews_panel(space: Workspace) -> None:
    _uploader(
        space, "interviews", "Interviews", "An ID and a column per question, as openVA takes them."
    )
    if interviews := space.interviews:
        st.text("\n".join(describe_interviews(interviews, space.probbase)))
        codes = pd.DataFrame(interviews.codes)
        codes["code"] = codes["code"].replace("", "(empty)")
        table(
            codes,
            {
                "code": "Answer code",
                "count": st.column_config.NumberColumn("Count", format="localized"),
                "reading": "Read as",
            },
        )
    if reading := _latest(space, "interviews"):
        with st.expander("Read the interviews differently"):
            _recode(space, reading)
            _option(
                space,
                "interviews",
                "encoding",
                "Text encoding",
                CODE_PAGES,
            )


def _recode(space: Workspace, reading: Reading) -> None:
    found = [c.code for c in space.interviews.codes if c.code] if space.interviews else []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        code = st.selectbox(
            "Read this code",
            ["(empty)", *found],
            accept_new_options=True,
            help="Choose one, or type another.",
        )
        meaning = st.selectbox("As", list(READINGS), 1)
        if st.button("Apply") and code:
            codes = reading.options.get("codes", {}) | {"" if code == "(empty)" else code: meaning}
            loading.reread(space, "interviews", reading, codes=codes)
            st.rerun()
