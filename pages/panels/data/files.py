"""The Data page's two status cards: what was read, and how to read it otherwise."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from pages.panels.widgets import alert, as_upload, small_print
from pages.visitor import loading
from pages.visitor.inputs import Reading
from pages.visitor.state import Workspace
from vacore import AmbiguousInputError, InputError
from vacore.for_pages import (
    CODE_PAGES,
    LICENCE,
    PUBLISHED,
    READINGS,
    UnknownCodesError,
    describe_interviews,
    describe_probbase,
    plural,
    recognise,
    stated_code,
)

_FORMATS = "CSV or TSV (also gzipped), Excel, R, Parquet, Stata, SPSS or SAS."
_PROBBASE_OPTIONS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "grade_scale": ("Grade scale", {"15": "15 grades (B is 0.05)", "10": "10 grades (B is 0.5)"}),
    "percent": ("Numbers", {False: "From 0 to 1", True: "Percentages"}),
    "transposed": ("Down the side", {False: "Questions", True: "Causes"}),
    "encoding": ("Text encoding", CODE_PAGES),
}


def _uploader(space: Workspace, role: str, label: str, help: str) -> None:
    """It is emptied after each upload. The line below it says what is in use."""
    key = space.key(role)

    def take() -> None:
        files = st.session_state[key]
        if uploads := [
            as_upload(file) for file in (files if isinstance(files, list) else [files]) if file
        ]:
            loading.offer(space, role, uploads, adding=st.session_state.get("add files", False))

    several = role == "interviews"
    options: dict[str, Any] = {"on_change": take, "help": f"{help} {_FORMATS}"}
    st.file_uploader(label, key=key, accept_multiple_files=several, **options)


def _status(space: Workspace, role: str, lines: list[str]) -> None:
    if role in space.refused:
        _refusal(space, role)
    if lines:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.badge("Read", icon=":material/check:", color="green")
            st.text(lines[0], width="stretch")
        small_print(role, lines[1:])


def _refusal(space: Workspace, role: str) -> None:
    reading, error = space.refused[role]
    if isinstance(error, UnknownCodesError) and error.codes and "interviews" in space.offered:
        st.warning("Some answer codes are not known. Say what each means.")
        recode(
            space,
            space.offered["interviews"],
            {code: (n, None) for code, n in error.codes.items()},
            "unknown",
        )
        return
    alert("warning" if isinstance(error, AmbiguousInputError) else "error", str(error))
    if not isinstance(error, AmbiguousInputError):
        if getattr(space, role):
            st.caption(
                "What was loaded before stays in use. To replace both files, upload the other one "
                "too."
            )
        st.button("Forget this file", f"forget {role}", on_click=space.forget, args=(role,))
        return
    titles, key, choice = error.choices, space.key(f"{role} choice"), None
    if role == "interviews" and error.option == "sheet":
        sheets = st.multiselect("Read these, one below another", titles, key=key)
        choice = sheets if st.button("Read them", disabled=not sheets) else None
    if picked := choice or (
        (error.option != "sheet" or role != "interviews")
        and st.selectbox("Read it as", titles, None, titles.__getitem__, key=key)
    ):
        loading.reread(space, role, reading, **{error.option: picked})
        st.rerun()


def _option(space: Workspace, role: str, name: str, label: str, given: Mapping[Any, str]) -> None:
    reading, choices = space.offered[role], {None: "As found in the file", **given}
    now, titles = reading.options.get(name), list(choices.values())
    title = st.selectbox(label, titles, titles.index(choices[now]), key=space.key(f"{role} {name}"))
    if (chosen := list(choices)[titles.index(title)]) != now:
        loading.reread(space, role, reading, **{name: chosen})
        st.rerun()


def probbase_panel(space: Workspace) -> None:
    with st.container(border=True, gap="xsmall"):
        _uploader(
            space,
            "probbase",
            "Probbase",
            "InterVA's or InSilicoVA's table, or any table of questions by causes.",
        )
        _status(space, "probbase", describe_probbase(space.probbase) if space.probbase else [])
        if not space.probbase or "interviews" in space.refused:
            _offer_standard(space)
        if space.probbase and space.probbase.name.startswith(loading.EXAMPLE_PREFIX):
            st.caption(
                "The example is model-written, with 25 planted errors. Do not assign real causes "
                "with it."
            )
        if reading := space.offered.get("probbase"):
            with st.expander("Read the probbase differently"):
                for name, (label, choices) in _PROBBASE_OPTIONS.items():
                    _option(space, "probbase", name, label, choices)
                if file := st.file_uploader(
                    "Cause names (a causetext file)", key=space.key("causetext")
                ):
                    loading.reread(space, "probbase", reading, causetext=as_upload(file))
                    st.rerun()


def _offer_standard(space: Workspace) -> None:
    own = space.interviews and recognise(space.interviews.questions)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Or download the standard one:", width="content")
        pressed = [
            year
            for year, table in PUBLISHED.items()
            if not own or own.year == year
            if st.button(f"WHO {year}", type="primary" if own else "secondary", help=table.credit)
        ]
    st.caption(
        f"From the openVA Team on GitHub, under the {LICENCE} licence. The request sends nothing "
        "about your interviews."
    )
    for year in pressed:
        try:
            loading.load_standard(space, year)
            st.rerun()
        except InputError as error:
            alert("error", str(error))


def interviews_panel(space: Workspace) -> None:
    interviews = space.interviews
    with st.container(border=True, gap="xsmall"):
        about = "A raw export of WHO's form, or a file as openVA takes it. Several are stacked."
        _uploader(space, "interviews", "Interviews", about)
        if not interviews:
            st.caption(about)
        _status(
            space,
            "interviews",
            describe_interviews(interviews, space.probbase) if interviews else [],
        )
        if reading := space.offered.get("interviews"):
            with st.expander("Read the interviews differently"):
                if interviews and interviews.codes and "interviews" not in space.refused:
                    recode(
                        space,
                        reading,
                        {c.code: (c.count, c.reading) for c in interviews.codes},
                        "codes",
                    )
                _option(space, "interviews", "encoding", "Text encoding", CODE_PAGES)
                if interviews:
                    named = [reading.options.get("id_column"), *interviews.extras]
                    columns = {name: f"The column {name}" for name in named if name}
                    _option(space, "interviews", "id_column", "IDs", columns)
        if interviews:
            st.checkbox("Add the next upload to these, and do not replace them", key="add files")


def recode(
    space: Workspace,
    reading: Reading,
    codes: Mapping[str, tuple[int, str | None]],
    key: str,
    meanings: Sequence[str] = tuple(READINGS),
) -> None:
    """Every code with its count and present reading, to be changed in one step."""
    chosen = {}
    with st.form(space.key(key), border=False):
        for i, (code, (count, now)) in enumerate(codes.items()):
            name, choice = st.columns([2, 3], vertical_alignment="center")
            name.text(f"{code or '(empty)'}: {plural(count, 'answer')}")
            at = meanings.index(now) if now else None
            options: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed"}
            picked = choice.radio(
                f"Code {i + 1} means", meanings, at, key=space.key(f"{key} {i}"), **options
            )
            if picked and picked != now:
                chosen[stated_code(code, picked)] = picked
        if st.form_submit_button("Read them so"):
            loading.reread(
                space, "interviews", reading, codes=reading.options.get("codes", {}) | chosen
            )
            st.rerun()
