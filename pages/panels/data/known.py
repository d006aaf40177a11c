"""Known causes: giving them, matching their names, and getting some."""

import streamlit as st

import vacore
from pages.panels.data.names import name_panel
from pages.panels.widgets import KEPT, alert, as_upload, download, small_print, table, warnings
from pages.visitor import loading
from pages.visitor.state import Workspace
from vacore.for_pages import (
    KNOWN_SAMPLES,
    KNOWN_SOURCES,
    WHAT_LABELS_BUY,
    Prepared,
    UnsavedCauses,
    coding_workbook,
    digest,
    label_readings,
    plural,
)


def choose(space: Workspace) -> bool:
    """False if what was chosen cannot be used, which has then been said."""
    assert space.probbase and space.interviews  # noqa: PT018
    st.markdown(
        "**Known causes** (optional). About 100 deaths of known cause improve the cause "
        "fractions, and are the only way to test an export. They are never saved."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        _from_file(space)
    with right:
        _from_column(space)
    if space.settings.known_causes is None:
        return True
    left, right = st.columns(2, gap="medium")
    at = list(KNOWN_SAMPLES).index(space.settings.known_sample)
    question = "How were these deaths chosen? Only a random sample may correct the cause fractions."
    sample = left.radio(question, KNOWN_SAMPLES, at, KNOWN_SAMPLES.__getitem__, space.key("sample"))
    space.choose(known_sample=sample)
    with right:
        _ask_source(space)
    try:
        name_panel(space, label_readings(space.probbase, space.interviews, space.settings))
    except vacore.InputError as error:
        alert("warning", str(error))
        return False
    return True


def _ask_source(space: Workspace) -> None:
    known = space.settings.known_causes
    is_told = space.settings.is_source_stated or getattr(known, "from_interviews", False)
    at = list(KNOWN_SOURCES).index(space.settings.known_source) if is_told else None
    question = "How were their causes established?"
    if source := st.radio(
        question, KNOWN_SOURCES, at, KNOWN_SOURCES.__getitem__, space.key("source")
    ):
        space.choose(known_source=source)
    else:
        st.warning("Please say. Until you do, no claim is made about accuracy.")


def _adopt(space: Workspace, causes: vacore.KnownCauses | str | None, **choices: str) -> None:
    space.use_known_causes(causes, **choices)
    st.rerun()


def _from_file(space: Workspace) -> None:
    if not (
        file := st.file_uploader("Known causes, as a file of ID and cause", key=space.key("known"))
    ):
        return
    try:
        _adopt(space, vacore.read_known_causes(as_upload(file)))
    except vacore.AmbiguousInputError as error:
        alert("warning", str(error))
        titles = error.choices
        chosen = st.multiselect(
            "Read it with", titles, None, titles.__getitem__, key=space.key("known choice")
        )
        if st.button("Read it so", disabled=not chosen):
            options: dict = {error.option: chosen if error.option == "column" else chosen[0]}
            try:
                _adopt(space, vacore.read_known_causes(as_upload(file), **options))
            except vacore.InputError as refusal:
                alert("error", str(refusal))
    except vacore.InputError as error:
        alert("error", str(error))


def _from_column(space: Workspace) -> None:
    assert space.interviews
    given, columns = space.settings.known_causes, list(space.interviews.extras)
    now = given if isinstance(given, str) and given in columns else None
    at = columns.index(now) if now else None
    chosen = st.selectbox(
        "Or a column of the interviews",
        columns,
        at,
        placeholder="None",
        disabled=not columns,
        key=space.key("known column"),
    )
    if chosen != now:
        _adopt(space, chosen)
    with st.container(horizontal=True, vertical_alignment="center"):
        if given is not None:
            state = "Load this file again" if isinstance(given, UnsavedCauses) else "In use"
            st.text(f"{state}: {given if isinstance(given, str) else given.name}")
            if st.button("Use no known causes"):
                _adopt(space, None)
        elif loading.is_example(space) and st.button("Use the example's 100"):
            _adopt(
                space,
                loading.example_known_causes(),
                known_sample="random",
                known_source="reference",
            )


def show(space: Workspace, start: Prepared | None) -> None:
    if not start:
        return
    if space.settings.known_causes is not None:
        counts = start.known_by_cause()
        warnings([*start.known_warnings(), *start.fraction_warnings()])
        with st.expander(f"{plural(counts.sum(), 'known cause')} in use"):
            small_print("known", start.known_notes())
            table(
                counts.rename_axis("cause").reset_index(name="deaths"),
                {"cause": "Cause", "deaths": "Deaths"},
            )
    with st.expander("Get a list of deaths for a physician to code"):
        _offer_list(space, start)


def _offer_list(space: Workspace, start: Prepared) -> None:
    probbase, interviews = space.probbase, space.interviews
    assert probbase and interviews  # noqa: PT018
    st.markdown(
        "The list is a random sample, spread evenly over the likeliest causes. It shows no "
        f"suggested cause. {WHAT_LABELS_BUY}"
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input(
            "Deaths to code", 1, None, 100, 10, key="to code", width=160, **KEPT
        )
        with_answers = st.checkbox("Show each death's yes answers", key="with answers", **KEPT)
        try:
            ids = start.deaths_to_code(count)
        except vacore.InputError as error:
            alert("info", str(error))
            return
        inputs = (digest(ids), interviews, probbase, with_answers)
        download(
            "List to code",
            "to-code.xlsx",
            inputs,
            lambda: coding_workbook(probbase, interviews, ids, with_answers),
        )
