"""Did it help, and what do I take away?"""

import streamlit as st

import vacore
from pages.common import exports
from pages.common.computed import current_review, review_identity
from pages.common.navigation import enter, lacking
from pages.common.resuming import show_safety
from pages.common.running import compute
from pages.common.widgets import chart, share_column, table
from vacore.io.export import stays_graded
from vacore.report.figures import paired_fractions
from vacore.report.wording import OBJECTIVE_TITLES

space = enter()
st.title("Results")
with st.container():
    review = current_review(space)
probbase, interviews, decisions = review.probbase, space.interviews, space.desk.decisions

st.subheader("Take it away")
numeric = False
if stays_graded(probbase, numeric=False):
    forms = ["In grades, each the nearest on its scale", "All in numbers"]
    numeric = (
        st.radio(
            "Export",
            forms,
            horizontal=True,
            key="form",
            label_visibility="collapsed",
            persist_state="session",
        )
        == forms[1]
    )
after = vacore.corrected(probbase, decisions, numeric)
log = decisions.log(probbase, after)
changed = int((log["old"] != log["value"]).sum())
told = (
    f"Entries decided: {len(log):,}. Changed in the export: {changed:,}. Every other entry keeps "
    "its value."
)
if unmoved := len(decisions.changes) - changed:
    told += f" Decided values that round to the old grade: {unmoved:,}."
st.text(told)
exports.probbase_downloads(after, numeric)
records = st.container()
with st.expander("Load a filled-in workbook"):
    exports.returned_workbook(space, review)
with st.expander("Change log"):
    table(
        log,
        {
            "question_text": "Question",
            "cause_name": "Cause",
            "decision": "Decision",
            "old": share_column("Old"),
            "value": share_column("Exported"),
            "note": "Note",
        },
    )

st.subheader("Before and after")
outcome = None
if not changed:
    lacking("Nothing has been changed yet. Accept or edit some entries first.", "review")
elif not interviews:
    lacking("This needs the interviews, which a project does not hold. Attach them.")
else:
    reference = None
    if len(interviews.extras.columns):
        reference = st.selectbox(
            "Column of reference causes, if some deaths have one",
            list(interviews.extras),
            None,
            placeholder="None",
            width=420,
            key=space.key("reference"),
            persist_state="session",
            help="Used for accuracy only. It never enters the review.",
        )
    inputs = (review, interviews, decisions)
    outcome = compute(
        "Testing the changes",
        (review_identity(review), interviews, decisions.latest, numeric, reference),
        lambda progress: vacore.assess(
            *inputs, numeric=numeric, reference=reference, progress=progress
        ),
    )
with records:
    exports.record_downloads(space, review, log, outcome, numeric)
    show_safety(space)

if outcome:
    gain = outcome.gain
    if gain is None:
        st.warning("There are too few deaths to hold some out, so no gain can be shown.")
    else:
        (st.success if gain.low > 0 else st.warning)(gain.verdict)
        st.caption(
            "The fall in imputation error. Each fifth of the deaths judges suggestions made from "
            "the rest; values that you typed are taken as they are."
        )
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(f"**Cause fractions**, by {review.settings.algorithm_title}")
        chart(paired_fractions(outcome.fractions, {"before": "Before", "after": "After"}))
    with right:
        st.markdown(
            f"**{outcome.moves['deaths'].sum():,} of {outcome.deaths:,} deaths change their top "
            "cause**"
        )
        table(outcome.moves, {"before": "From", "after": "To", "deaths": "Deaths"}, height=180)
        if outcome.accuracy is not None:
            table(
                outcome.accuracy,
                {
                    "measure": "Against reference causes",
                    "before": share_column("Before"),
                    "after": share_column("After"),
                    "deaths": "Deaths",
                },
            )
        titled = outcome.objectives.replace({"objective": OBJECTIVE_TITLES})
        figures = {
            when: st.column_config.NumberColumn(when.capitalize(), format="%.4g")
            for when in ("before", "after")
        }
        table(titled, {"objective": "Objective (lower is better)"} | figures)
        st.caption("These objectives are on all the deaths, so they flatter the changes.")
