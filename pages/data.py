"""Did it read my files rightly?"""

import streamlit as st

from pages.common import files, loading
from pages.common.computed import current_study
from pages.common.navigation import enter, link
from pages.common.resuming import offer_project, offer_resume, warn_of_other_interviews
from pages.common.widgets import download_table, table
from vacore.calibration.result import fault_table
from vacore.calibration.table_faults import table_faults

space = enter()
st.title("Probbase Review")
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(
        "Find the wrong entries of a verbal-autopsy probbase from interviews that have no cause "
        "labels."
    )
    st.button(
        "Load the example",
        on_click=loading.load_example,
        args=(space,),
        type="secondary" if space.probbase else "primary",
        help="A model-written table with 25 planted errors, and simulated interviews. Not for "
        "assigning real causes.",
    )
    with st.popover("Open a project"):
        offer_project(space)
    if space.probbase and space.interviews:
        link("review", "**See the suspect entries**")
with st.container():
    if not space.desk.decisions.steps:
        offer_resume(space)
    warn_of_other_interviews(space)

left, right = st.columns(2, gap="large")
with left:
    files.probbase_panel(space)
with right:
    files.interviews_panel(space)
if not space.probbase:
    st.markdown(
        "1. **Upload** a probbase and interviews, as you give them to InterVA or InSilicoVA.\n"
        "2. **Review** the entries that the interviews contradict, and accept, edit or reject "
        "each.\n"
        "3. **Take away** a corrected probbase in the layout that it came in."
    )
    st.stop()

study = current_study(space) if space.interviews else None
if study:
    account = study.cohort.account
    st.subheader("Deaths")
    reasons = "".join(f"\n    {count:,}: {reason}" for reason, count in account.left_out.items())
    st.text(
        f"{account.read:,} rows read = {account.used:,} used + {account.read - account.used:,} "
        f"left out{reasons}"
    )
    if account.left_out:
        download_table("Rows left out", "left-out.csv", study.cohort.left_out)

faults = fault_table(study.faults if study else table_faults(space.probbase))
st.subheader("Suspected faults" if study else "Faults in the table alone")
if faults.empty:
    st.text("None was found.")
else:
    st.caption(
        "What is set aside raises no flags and plays no part in sharing the deaths out among "
        "causes."
    )
    kinds = faults["kind"].value_counts(sort=False)
    st.text("; ".join(f"{kind}: {count}" for kind, count in kinds.items()).capitalize() + ".")
    probbase = space.probbase
    names = zip(
        (*probbase.questions, *probbase.causes),
        (*probbase.question_labels, *probbase.cause_labels),
        strict=True,
    )
    faults["words"] = faults["name"].map({code: label for code, label in names if code != label})
    table(
        faults,
        {
            "kind": "Fault",
            "name": "Where",
            "words": "In words",
            "detail": "Detail",
            "set_aside": "Set aside",
        },
    )

if space.interviews:
    settings = space.settings
    overrulable = faults["about"].isin(["question", "cause"]) & (faults["kind"] != "never asked")
    choices = list(dict.fromkeys([*faults.loc[overrulable, "name"], *settings.trusted]))
    chosen = {
        "trusted": tuple(
            st.multiselect(
                "Overrule: use these as they are",
                choices,
                settings.trusted,
                key=space.key("trusted"),
            )
        ),
        "keep_repeats": st.checkbox(
            "Keep rows that repeat an earlier ID and its answers",
            settings.keep_repeats,
            key=space.key("repeats"),
        ),
        "screen": not st.checkbox(
            "Set nothing aside", not settings.screen, key=space.key("screen")
        ),
    }
    if any(getattr(settings, name) != value for name, value in chosen.items()):
        space.choose(**chosen)
        st.rerun()
