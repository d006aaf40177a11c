"""What differs from another version of the table, and taking it over."""

import pandas as pd
import streamlit as st

import vacore
from pages.panels.compare.comparing import add_rival
from pages.panels.probbase.editor import LIST_AND_BOX, Sheet, choose_rows, text_column
from pages.panels.widgets import alert, download_table, small_print, warnings
from vacore.for_pages import brief, digest, editing, plural, prior_scale, versions


def show(sheet: Sheet) -> None:
    rivals = sheet.space.rivals
    left, right = st.columns(LIST_AND_BOX)
    with right:
        actions = st.container()
        add_rival(sheet.space, "Another version", sheet.probbase.questions)
    if not rivals:
        left.info("Load another version of the table, to see what differs from yours.")
        return
    with actions:
        other = rivals[st.selectbox("Compare with", rivals, len(rivals) - 1)]
    with left:
        try:
            found = versions.differences(sheet.now, other)
        except vacore.InputError as error:
            alert("error", str(error))
            return
        warnings(versions.version_warnings(sheet.probbase, other))
        st.text(versions.in_words(found))
        if len(found):
            listed = _narrowed(found)
            chosen = _list(sheet, other, listed)
            with actions:
                _take_over(sheet, other, chosen if len(chosen) else listed, len(chosen) > 0)
                download_table("Differences", "differences.csv", found)
        st.caption(f"Yours includes your edits. {versions.NOT_COMPARED}")


def _narrowed(found: pd.DataFrame) -> pd.DataFrame:
    """By cause and by question, those with the most differences first."""
    axes = {"cause": "cause_name", "question": "question_text"}
    for column, (axis, label) in zip(st.columns(2, gap="xsmall"), axes.items(), strict=True):
        counts = found.loc[found[axis] != "", [axis, label]].value_counts()
        names = {code: f"{brief(text)}: {n:,}" for (code, text), n in counts.items()}
        if wanted := column.selectbox(
            f"By {axis}",
            names,
            None,
            names.__getitem__,
            placeholder=f"By {axis}: {len(names):,} with a difference",
            label_visibility="collapsed",
        ):
            found = found[found[axis] == wanted]
    return found


def _list(sheet: Sheet, other: vacore.Probbase, found: pd.DataFrame) -> pd.DataFrame:
    rows = found.assign(question_text=found["question_text"].map(brief))
    for name, table in (("baseline", sheet.probbase), ("value", other)):
        rows[name] = ""
        scales = {versions.ENTRY: table.scale, versions.PRIOR: table.scale and prior_scale(table)}
        for kind, scale in scales.items():
            own = found["kind"] == kind
            rows.loc[own, name] = editing.as_text(found.loc[own, name], scale)
    columns = {
        "kind": text_column("What", 100),
        "question_text": text_column("Question", 290),
        "question": text_column("Code", 75),
        "cause_name": text_column("Cause", 200),
        "baseline": text_column("Yours", 100),
        "value": text_column("The other", 100),
    }
    name = f"differences {digest(sheet.now.values, other)[:12]}"
    return found.loc[choose_rows(name, rows, columns, min(350, 40 + 30 * len(rows)))]


def _take_over(sheet: Sheet, other: vacore.Probbase, rows: pd.DataFrame, ticked: bool) -> None:
    entries = rows[(rows["kind"] == versions.ENTRY) & rows["value"].notna()]
    values = pd.Series(entries["value"].to_numpy(), editing.index_of(sheet.probbase, entries))
    st.button(
        f"Take over {plural(len(values), 'entry', 'entries')}",
        on_click=sheet.edit,
        args=(values, f"From {other.name}."),
        type="primary",
        disabled=values.empty,
    )
    told = [] if ticked else ["To take over only some, tick them."]
    if len(entries) < len(rows):
        told.append("Priors, unknown values, and whole rows or causes are only shown.")
    if (scale := editing.scale_of(sheet.probbase)) and (scale.nearest(values) != values).any():
        told.append("A value that is not on your scale becomes the nearest grade.")
    small_print("take", [" ".join(told)])
