"""What the export does. Only a gain on deaths of known cause is ever shown in green."""

from dataclasses import replace

import streamlit as st

import vacore
from pages.panels.results.exports import choices
from pages.panels.widgets import KEPT, alert, chart, download_table, share_column, table, warnings
from pages.visitor.computed import prepared, review_identity
from pages.visitor.navigation import lacking, link
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.curation.proof import Proof
from vacore.report import wording
from vacore.report.figures import fraction_intervals, paired_fractions


def measured(space: Workspace, review: vacore.Review) -> vacore.Outcome | None:
    decisions = space.desk.decisions
    if not decisions.changes and not review.known_deaths:
        lacking("Nothing has been changed yet. Accept or edit some findings first.", "review")
        return None
    if not space.interviews:
        lacking(
            "To balance the export and see what it does, this needs the interviews, which a "
            "project does not hold."
        )
        return None
    if not (start := prepared(space, replace(space.settings, fixed={}))):
        return None
    numeric, balance = choices(review)
    reference = st.session_state.get(space.key("reference"))
    inputs = (
        review_identity(review),
        space.interviews,
        space.settings,
        decisions.latest,
        numeric,
        balance,
        reference,
    )
    found = compute(
        "Testing the changes",
        inputs,
        lambda bar: start.outcome(decisions, numeric, reference, balance, bar),
    )
    if not found and reference:
        _reference(space)  # it may be what was refused
    return found


def verdict(outcome: vacore.Outcome) -> None:
    with st.container(key="lead"):
        st.text(wording.movement(outcome), width="stretch")
    direction = outcome.proof.direction if outcome.proof else 0
    alert({1: "success", 0: "info", -1: "error"}[direction], wording.accuracy_verdict(outcome))
    warnings(outcome.warnings)


def movement(outcome: vacore.Outcome) -> None:
    if outcome.proof:
        _proof(outcome.proof)
    st.subheader(f"Cause fractions, by {outcome.algorithm}")
    chart(paired_fractions(outcome.fractions, {"before": "Before", "after": "With the export"}, 9))
    st.caption(wording.why_fractions_differ(outcome))
    if not outcome.proof:
        link("data", "Add known causes, or get a list of deaths to code")


def _proof(proof: Proof) -> None:
    st.subheader("Accuracy on the known deaths")
    rows = proof.table
    gains = [f"{r.gain:+z.2f} ({r.low:+z.2f} to {r.high:+z.2f})" for r in rows.itertuples()]
    figures = {
        name: st.column_config.NumberColumn(name.capitalize(), format="%.2f")
        for name in ("before", "after")
    }
    columns = {
        "algorithm": "Assigned by",
        "measure": "Measure",
        **figures,
        "gain": "Gain (95% interval)",
    }
    table(rows.assign(gain=gains, measure=rows["measure"].str.removesuffix(" accuracy")), columns)
    csmf = (
        "CSMF accuracy is 1 less the share of deaths that the cause fractions misplace; with few "
        "known deaths it reads low, so go by the gain."
        if proof.is_random
        else "Only a random sample could judge the cause fractions."
    )
    st.caption(
        f"Top-cause accuracy is the share of deaths given their known cause. {csmf} Before is "
        "always your algorithm with the original table. Each fifth of the known deaths meets a "
        "table made without it."
    )


def _reference(space: Workspace) -> None:
    assert space.interviews
    if len(space.interviews.extras.columns):
        st.selectbox(
            "Column of reference causes, to judge by and never to learn from",
            list(space.interviews.extras),
            None,
            placeholder="None",
            key=space.key("reference"),
            **KEPT,
        )


def details(space: Workspace, outcome: vacore.Outcome) -> None:
    with st.expander(
        "Which deaths move, and how well the table fits the answers", outcome.accuracy is not None
    ):
        left, right = st.columns(2, gap="large")
        with left:
            table(
                outcome.moves,
                {"before": "Top cause, from", "after": "To", "deaths": "Deaths"},
                height=220,
            )
            _reference(space)
            if outcome.accuracy is not None:
                shares = {when: share_column(when.capitalize()) for when in ("before", "after")}
                table(
                    outcome.accuracy,
                    {"measure": "Against reference causes", **shares, "deaths": "Deaths"},
                )
        with right:
            st.text(
                outcome.gain.verdict
                if outcome.gain
                else "There are too few deaths to hold some out."
            )
            fit = outcome.objectives.replace({"objective": wording.OBJECTIVE_TITLES})
            fit["change"] = fit["after"] / fit["before"].where(fit["before"] > 0) - 1
            table(
                fit,
                {"objective": "The paper's measure of misfit", "change": share_column("Change")},
            )
            st.caption(
                "Each measures how far the answers are from what the table predicts; Compare "
                "explains them. They are on all the deaths, so they flatter the changes."
            )


def own_fractions(review: vacore.Review) -> None:
    with st.expander("The review's own cause fractions, with intervals"):
        counted = bool(review.known_deaths)
        chart(fraction_intervals(review.fractions, bool(review.settings.fractions), counted))
        told = "From the review's own sharing of the deaths, as on Set-up, with 90% intervals."
        if counted and review.settings.known_sample == "random":
            told += " Most of their accuracy is that of simply counting the known causes."
        elif counted:
            told += " The known causes are not a random sample, so their count was not used."
        st.caption(told)
        download_table("Cause fractions", "fractions.csv", review.fractions)
