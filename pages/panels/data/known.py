"""Known causes: giving them, matching their names, and getting some."""

import pandas as pd
import streamlit as st

import vacore
from pages.panels.widgets import KEPT, alert, as_upload, download, table, warnings
from pages.visitor import loading
from pages.visitor.state import Workspace
from vacore.curation.coding import coding_workbook
from vacore.digests import digest
from vacore.findings.sentences import cause_labels
from vacore.io.lists import read_cause_groups
from vacore.report.wording import WHAT_LABELS_BUY
from vacore.study.settings import KNOWN_SAMPLES
from vacore.workflow import Prepared, unmatched_labels

_MAPPED_AT_ONCE = 15


def choose(space: Workspace) -> bool:
    """False if what was chosen cannot be used, which has then been said."""
    assert space.probbase and space.interviews  # noqa: PT018
    st.markdown(
        "**Known causes** (optional). About 100 deaths coded by a physician make the export much "
        "better, and are the only way to prove it. They are never saved."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        _from_file(space)
    with right:
        _from_column(space)
    if space.settings.known_causes is None:
        return True
    at = list(KNOWN_SAMPLES).index(space.settings.known_sample)
    question = "How were these deaths chosen? Only a random sample may correct the cause fractions."
    space.choose(
        known_sample=st.radio(
            question, KNOWN_SAMPLES, at, KNOWN_SAMPLES.__getitem__, space.key("sample")
        )
    )
    try:
        _map_names(space, unmatched_labels(space.probbase, space.interviews, space.settings))
    except vacore.InputError as error:
        alert("warning", str(error))
        return False
    return True


def _adopt(space: Workspace, **settings: object) -> None:
    space.choose(**settings)
    space.generation += 1
    st.rerun()


def _from_file(space: Workspace) -> None:
    if file := st.file_uploader("Known causes, as a file of ID and cause", key=space.key("known")):
        try:
            _adopt(space, known_causes=vacore.read_known_causes(as_upload(file)))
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
        _adopt(space, known_causes=chosen)
    with st.container(horizontal=True, vertical_alignment="center"):
        if given is not None:
            st.text(f"In use: {given if isinstance(given, str) else given.name}")
            if st.button("Use no known causes"):
                _adopt(space, known_causes=None, cause_groups={}, known_sample="selected")
        elif loading.is_example(space) and st.button("Use the example's 100"):
            _adopt(space, known_causes=loading.example_known_causes(), known_sample="random")


def _map_names(space: Workspace, unmatched: pd.DataFrame) -> None:
    assert space.probbase
    labels, groups = cause_labels(space.probbase), dict(space.settings.cause_groups)
    if len(unmatched):
        st.warning(
            f"Names that match no cause: {len(unmatched)}. Say what each stands for; it may be "
            "several causes. The nearest spelling is filled in, so check it."
        )
        with st.form(space.key("names"), border=False):
            for i, row in enumerate(unmatched.head(_MAPPED_AT_ONCE).itertuples()):
                name, causes = st.columns([1, 2], vertical_alignment="center")
                name.text(f"{row.label} ({row.deaths:,})")
                nearest = [code for code, label in labels.items() if label == row.nearest]
                if chosen := causes.multiselect(
                    f"Causes for name {i + 1}",
                    labels,
                    nearest,
                    labels.__getitem__,
                    space.key(f"stands for {i}"),
                    placeholder="Leave it unused",
                    label_visibility="collapsed",
                ):
                    groups[row.label] = chosen
            if st.form_submit_button("Use these names"):
                _adopt(space, cause_groups=groups)
    with st.expander("Groups of causes, for labels such as 'cancer'"):
        for label, members in space.settings.cause_groups.items():
            st.text(f"{label}: {', '.join(labels.get(cause, cause) for cause in members)}")
        if file := st.file_uploader("A file of cause,group", key=space.key("groups")):
            try:
                _adopt(
                    space,
                    cause_groups={
                        **space.settings.cause_groups,
                        **read_cause_groups(as_upload(file)),
                    },
                )
            except vacore.InputError as error:
                alert("error", str(error))


def show(space: Workspace, start: Prepared | None) -> None:
    if not start:
        return
    if space.settings.known_causes is not None:
        counts = start.known_by_cause()
        warnings([*start.known_warnings(), *start.fraction_warnings()])
        with st.expander(f"{counts.sum():,} known causes matched"):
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
