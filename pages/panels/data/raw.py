"""How a raw export was converted, and converting it otherwise."""

from collections import Counter
from typing import Any

import streamlit as st

from pages.panels.data.files import recode
from pages.panels.widgets import as_upload, download, download_table, table
from pages.visitor import loading
from pages.visitor.state import Workspace
from vacore.for_pages import (
    FORMS,
    SEXES,
    UNLIKE_PYCROSSVA,
    choose_deaths,
    conversion_table,
    interview_bytes,
    question_labels,
    standard_text,
)

_COLUMNS = {
    "question": "Question", "wording": "In words", "fields": "Fed by", "absent": "Absent fields",
    "not_understood": "Not understood", "yes": "Yes", "no": "No", "missing": "Missing",
    "rule": "Rule",
}  # fmt: skip


def panel(space: Workspace) -> None:
    interviews, reading = space.interviews, space.readings.get("interviews")
    if not (interviews and interviews.conversions and reading):
        return
    rows, first = conversion_table(interviews), interviews.conversions[0]
    labels = question_labels(space.probbase) if space.probbase else {}
    rows["wording"] = rows["question"].map(labels)
    troubled = rows[(rows["absent"] != "") | (rows["not_understood"] != "")]
    with st.container(border=True):
        left, right = st.columns([3, 1])
        columns = list(dict.fromkeys(c for one in interviews.conversions for c in one.columns))
        now: dict[str, Any] = {"keep": [], "form": None, "keep_rejected": False} | reading.options
        columns += [name for name in now["keep"] if name not in columns]  # it may give the IDs
        forms: dict[str | None, str] = {None: "As found in the file"}
        forms.update(FORMS.items())
        chosen: dict[str, Any] = {
            "keep": left.multiselect(
                "Columns of the raw export to keep, such as a site or a known cause",
                columns,
                now["keep"],
                key=space.key("keep"),
                help="Nothing else is kept: no name, date or narrative.",
            ),
            "form": right.selectbox(
                "Version of the form",
                list(forms),
                list(forms).index(now["form"]),
                forms.__getitem__,
                key=space.key("form"),
            ),
        }
        if now["keep_rejected"] or any(one.rejected for one in interviews.conversions):
            label = "Keep the submissions that were rejected on the server"
            chosen["keep_rejected"] = st.checkbox(
                label, now["keep_rejected"], space.key("rejected")
            )
        st.caption(UNLIKE_PYCROSSVA)
        if any(now[name] != value for name, value in chosen.items()):
            loading.reread(space, "interviews", reading, **chosen)
            st.rerun()
        sexes = sum((Counter(one.unknown_sexes) for one in interviews.conversions), Counter[str]())
        if sexes:
            st.warning("Some values of the sex are not known. Say what each means.")
            codes = {code: (n, None) for code, n in sexes.most_common(10)}
            recode(space, reading, codes, "sexes", SEXES)
        lacking = troubled["question"].nunique()
        with st.expander(f"What fed each question (lacking a field or a value: {lacking:,})"):
            everything = st.checkbox("Show every question", troubled.empty)
            files = {"file": "File", "form": "Form"} if len(interviews.conversions) > 1 else {}
            table(rows if everything else troubled, files | _COLUMNS, height=280)
            with st.container(horizontal=True):
                settings = space.settings
                download_table("This table", "conversion.csv", rows)
                download(
                    "Converted interviews",
                    "interviews.csv",
                    (interviews, settings.keep_repeats, settings.screen),
                    lambda: interview_bytes(
                        interviews.subset(choose_deaths(None, interviews, settings).used),
                        list(interviews.extras),
                    ),
                )
                download("The rules", "rules.txt", first.form, standard_text(first.form).encode)
            if lost := dict(list(first.not_understood.items())[:10]):
                st.caption("Say what the values that were not understood mean.")
                recode(space, reading, {code: (n, None) for code, n in lost.items()}, "raw codes")
            if file := st.file_uploader("The rules, as you edited them", key=space.key("rules")):
                loading.reread(space, "interviews", reading, rules=as_upload(file))
                st.rerun()
