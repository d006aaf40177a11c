"""The review's own estimate of the causes, beside the programs'."""

import streamlit as st

import vacore
from pages.panels.widgets import chart, download_table
from pages.visitor.computed import prepared, review_identity
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.report.figures import fraction_intervals, paired_fractions
from vacore.report.wording import OWN_ESTIMATE

_TITLES = {"review": "This review", "interva": "InterVA", "insilico": "InSilicoVA"}


def show(space: Workspace, review: vacore.Review) -> None:
    st.subheader("The review's own estimate")
    left, right = st.columns(2, gap="large")
    with right:
        counted = bool(review.known_deaths)
        chart(fraction_intervals(review.fractions, bool(review.settings.fractions), counted))
        told = "These are the review's cause fractions, with 90% intervals."
        if counted and review.settings.known_sample == "random":
            told += " Much of their accuracy is that of simply counting the known causes."
        elif counted:
            told += " The known causes are not a random sample, so their count was not used."
        st.caption(told)
    with left:
        if not space.interviews:
            st.caption("To see InterVA's and InSilicoVA's beside it, load the interviews on Data.")
            download_table("Cause fractions", "fractions.csv", review.fractions)
            return
        start = prepared(space)
        if start and (found := compute("Estimating", review_identity(review), start.estimates)):
            series = {name: title for name, title in _TITLES.items() if name in found.fractions}
            chart(paired_fractions(found.fractions, series, 10), "estimates")
            st.caption(OWN_ESTIMATE)
            with st.container(horizontal=True, vertical_alignment="center"):
                download_table("Cause fractions", "fractions.csv", found.fractions)
                download_table("Each death's causes", "causes.csv", found.by_death)
                st.caption("The second is personal data.")
