"""What the export does."""

import streamlit as st

import vacore
from pages.panels.widgets import (
    KEPT,
    chart,
    download_table,
    share_column,
    small_print,
    table,
    warnings,
)
from pages.visitor.computed import prepared, review_identity
from pages.visitor.navigation import lacking, link
from pages.visitor.running import compute
from pages.visitor.state import Workspace
from vacore.for_pages import (
    Fit,
    Plan,
    advise,
    astray_in_figures,
    paired_fractions,
    without_flags,
    wording,
)


def measured(space: Workspace, review: vacore.Review, plan: Plan) -> vacore.Outcome | None:
    decisions = plan.decisions
    if not (decisions.alter_the_table or review.known_deaths or review.settings.move_levels):
        lacking("Nothing has been changed yet. Accept or edit some findings first.", "review")
        return None
    if plan.unstated:
        return None
    if not space.interviews:
        lacking(
            "To see what the export does, and to refit InterVA's prior row, this needs the "
            "interviews, which a project does not hold."
        )
        return None
    if (
        review.known_deaths
        and not space.settings.is_source_stated
        and space.settings.known_source != "interview"
    ):
        st.caption(
            "You have not said on Data how the known causes were established. Until you do, they "
            "count as coded from the interviews."
        )
    if not (start := prepared(space, review.settings)):
        return None
    reference = st.session_state.get(space.key("reference"))
    inputs = (_identity(space, review, plan), reference)
    found = compute("Testing the changes", inputs, lambda bar: start.outcome(plan, reference, bar))
    if not found and reference:
        _reference(space)  # it may be what was refused
    return found


def _identity(space: Workspace, review: vacore.Review, plan: Plan) -> tuple[object, ...]:
    choices = (plan.decisions.standing, plan.numeric, plan.balance)
    return review_identity(review), space.interviews, choices


def verdict(outcome: vacore.Outcome) -> None:
    advice = advise(outcome)
    with st.container(key="lead"):
        st.text(advice.lead, width="stretch")
    told = [*astray_in_figures(outcome), advice.more, wording.movement(outcome)]
    st.text(without_flags(" ".join(filter(None, told))), width="stretch")
    warnings(text for text in outcome.warnings if text not in advice.more)


def movement(outcome: vacore.Outcome) -> None:
    st.subheader(f"Cause fractions, by {outcome.algorithm}")
    series = {"before": "Before", "after": "With the export"}
    if outcome.fractions["counted"].notna().any():
        series["counted"] = "Counting the known causes"
    chart(paired_fractions(outcome.fractions, series, 9))
    small_print("parts", filter(None, [wording.undetermined(outcome), *wording.parts(outcome)]))
    st.caption(
        "These are the commonest causes and those that move most. Any stillbirths are in the "
        f"total here, unlike on Mortality. {wording.why_fractions_differ(outcome)}"
    )


def accuracy(outcome: vacore.Outcome) -> None:
    if not (proof := outcome.proof) or proof.obstacle:
        link("data", "Add known causes, or get a list of deaths to code")
        return
    st.subheader("Agreement with the coder" if proof.by_coder else "Accuracy on the known deaths")
    rows = proof.table
    gains = [f"{r.gain:+z.2f} ({r.low:+z.2f} to {r.high:+z.2f})" for r in rows.itertuples()]
    figures = {
        name: st.column_config.NumberColumn(name.capitalize(), format="%.2f")
        for name in ("before", "after")
    }
    columns = {"algorithm": "Assigned by", "measure": "Measure", **figures}
    table(rows.assign(gain=gains), columns | {"gain": "Gain (95% interval)"})
    st.caption(
        "Each fifth of the known deaths meets a table made without it. The first measure is the "
        "share given their known cause. The verdict goes by the quadratic score: 1 for certainty "
        "in the known cause, and 0 for certainty in another. Before is always your program with "
        f"the original table. {wording.NO_VERDICT_ON_FRACTIONS}"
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


def details(space: Workspace, review: vacore.Review, plan: Plan, outcome: vacore.Outcome) -> None:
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
            with st.container(horizontal=True, vertical_alignment="center"):
                download_table("All the fractions", "fractions.csv", outcome.fractions)
                download_table(
                    "Each death's cause, before and after", "causes.csv", outcome.by_death
                )
                st.caption("Each death's cause is personal data. It is in no project or report.")
            _reference(space)
            if outcome.accuracy is not None:
                shares = {when: share_column(when.capitalize()) for when in ("before", "after")}
                table(
                    outcome.accuracy,
                    {"measure": "Against reference causes", **shares, "deaths": "Deaths"},
                )
        with right:
            if st.toggle("Measure the fit to the answers", key="fit"):
                _fit(compute("Measuring the fit", _identity(space, review, plan), outcome.fit))


def _fit(fit: Fit | None) -> None:
    if not fit:
        return
    st.text(fit.gain.verdict if fit.gain else "There are too few deaths to hold some out.")
    rows = fit.objectives.replace({"objective": wording.OBJECTIVE_TITLES})
    rows["change"] = rows["after"] / rows["before"].where(rows["before"] > 0) - 1
    table(rows, {"objective": "The paper's measure of misfit", "change": share_column("Change")})
    st.caption(
        "Each measures how far the answers are from what the table predicts; Compare "
        "explains them. They are on all the deaths, so they flatter the changes."
    )
