"""The cards: for each cause that has findings, are the deaths behind them of another cause?"""

from pathlib import Path

import streamlit as st

import vacore
from pages.panels.widgets import small_print, table
from pages.visitor.computed import prepared
from pages.visitor.state import Workspace
from vacore.for_pages import (
    CAUSE_DECISIONS,
    COMMON,
    ITS_DEATHS,
    LACKING,
    Card,
    card,
    cause_labels,
    causes_with_findings,
    decision_in_words,
    other_causes,
    percent,
    rate,
    why_not_lowered,
)

_ANSWERS = {
    "confirm": ("1", "A card can rule a cause out, but cannot confirm it."),
    "dismiss": ("2", "Its findings are withdrawn. The table is not changed."),
    "exclude": ("3", "The review runs again without it."),
}
_SIGNS = {"confirm": "✓", "dismiss": "✕", "exclude": "∅", "lower": "∅"}
_NAME, _PICKED = "reviewer of causes", "cause of the card"
_guard = st.components.v2.component(
    "card_guard",
    css=".st-key-card-guard { display: none; }",
    js=Path(__file__).with_name("keys.js").read_text("utf-8") + "export default guardCards;",
    isolate_styles=False,
)


def listed(space: Workspace, review: vacore.Review) -> list[str]:
    """A cause with a decision or a note keeps its card, so that they can be changed."""
    decisions = vacore.Decisions() if review.is_pooled else space.study.decisions
    noted = [made.cause for made in decisions.notes.values() if made.is_on_cause]
    usual = [*causes_with_findings(review), *other_causes(review)]
    return list(dict.fromkeys([*decisions.on_causes, *usual, *noted]))


def cards(space: Workspace, review: vacore.Review) -> None:
    study, causes = space.study, listed(space, review)
    standing, names = study.decisions.on_causes, cause_labels(review.probbase)
    waiting = [cause for cause in causes_with_findings(review) if cause not in standing]
    if study.card not in causes:
        study.card = (waiting or causes)[0]
    # One box serves every card. A new one would lose the focus, and digits would then answer.
    at, st.session_state[_PICKED] = causes.index(study.card), study.card

    def turn(step: int) -> None:
        study.card = causes[(at + step) % len(causes)]

    def pick() -> None:
        study.card = st.session_state[_PICKED] or study.card

    def title(cause: str) -> str:
        return (
            f"{_SIGNS[standing[cause].action]} {names[cause]}"
            if cause in standing
            else names[cause]
        )

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _guard(key="card-guard")
        st.selectbox(
            "Cause",
            causes,
            format_func=title,
            key=_PICKED,
            on_change=pick,
            label_visibility="collapsed",
            width=300,
        )
        st.button("Back", on_click=turn, args=(-1,), shortcut="Left")
        st.button("Next", on_click=turn, args=(1,), shortcut="Right")
        st.caption(f"Causes with findings still to judge: {len(waiting)}", width="stretch")
        last = study.decisions.steps[-1][0] if study.decisions.steps else None
        can_undo = bool(last and last.is_on_cause)
        st.button("Undo", on_click=_undo, args=(space,), shortcut="U", disabled=not can_undo)
        st.button(
            "Skip to the findings" if waiting else "On to the findings",
            on_click=lambda: st.session_state.update(view="Desk"),
            type="secondary" if waiting else "primary",
            icon=":material/arrow_forward:",
        )
    left, right = st.columns([2, 1], gap="medium")
    shown = card(review, study.card)
    with right, st.container(border=True, gap="xsmall"):
        with st.container(key="card-answers", gap="xsmall"):
            _answers(space, review, shown, waiting)
        _fields(space, shown.cause)
    with left, st.container(gap="xsmall"):
        _evidence(space, review, shown)


def _undo(space: Workspace) -> None:
    study = space.study
    study.sync()
    if study.decisions.steps and (last := study.decisions.steps[-1][0]).is_on_cause:
        study.card = last.cause
        study.undo()


def _can_run_again(space: Workspace, review: vacore.Review) -> bool:
    interviews = None if review.is_pooled else space.interviews
    return bool(interviews and vacore.Project(review).was_made_from(interviews))


def _evidence(space: Workspace, review: vacore.Review, shown: Card) -> None:
    with st.container(key="lead"):
        st.text(shown.headline if shown.deaths else f"{shown.name} is left out of this review.")
    if not shown.deaths:
        st.markdown(
            "Its deaths were shared out among the other causes, and their findings were made "
            "again. Your software can still assign it, unless you also lower its prior. To bring "
            "it back, press Undo or give another answer."
        )
        if not _can_run_again(space, review):
            st.markdown("It can come back only when you load this review's interviews on Data.")
        return
    st.text(" ".join(filter(None, [shown.who, shown.otherwise])))
    expected = st.column_config.TextColumn("Expected", help="By the probbase, at this site.")
    typical = (
        "The probbase expects a typical answer of this cause, and of few others. Even a cause that "
        "does occur may lack some."
    )
    for title, rows, about in ((COMMON, shown.common, None), (LACKING, shown.lacking, typical)):
        if len(rows):
            answer = st.column_config.TextColumn(title, width=400, help=about)
            rates = rows[["seen", "others"]].map(rate).assign(expected=rows.expected.map(percent))
            columns = {"question": answer, "seen": "Seen", "expected": expected}
            table(rows.assign(**rates), columns | {"others": "Other deaths"}, row_height=24)
    if shown.doubts:
        small_print("doubts", [shown.doubts])
    if not space.interviews:
        st.caption("To read a few of these deaths, load the interviews on Data.")
    # A button, so that the deaths leave the screen with the next click or key.
    elif st.button("Show a few of these deaths", shortcut="S") and (start := prepared(space)):
        deaths = start.summaries(shown.cause) or ["No single death has it as its likeliest cause."]
        with st.container(border=True):
            small_print("deaths", ["\n\n".join(deaths)])
        st.caption("These are real deaths, with their rarer answers. They are never saved.")


def _answers(space: Workspace, review: vacore.Review, shown: Card, waiting: list[str]) -> None:
    study, probbase = space.study, review.probbase
    made = study.decisions.on_causes.get(shown.cause)

    def answer(action: str) -> None:
        # A field that was left in the same moment may not have been kept yet.
        space.reviewer = st.session_state.get(_NAME, space.reviewer).strip()
        kept = study.decisions.note_on((ITS_DEATHS, shown.cause))
        about = (shown.cause, action, st.session_state.get(f"note on {shown.cause}", kept).strip())
        seen = study.decisions.standing
        with study.editing():
            unseen = [d for at, d in study.decisions.standing.items() if d != seen.get(at)]
            new = vacore.decide_cause(review, *about, reviewer=space.reviewer)
            study.decisions = study.decisions.add(vacore.Decisions().add(unseen).unseen_by(new))
        if action in ("confirm", "dismiss"):  # after the others, there is more to see or decide
            study.card = next((cause for cause in waiting if cause != shown.cause), shown.cause)

    if made:
        st.text(f"Decided: {decision_in_words(made, probbase)}.")
    else:
        st.markdown(f"**Are these deaths of this cause?** Findings on it: {shown.findings:,}.")
    for action, (key, effect) in _ANSWERS.items():
        options: dict = {"on_click": answer, "args": (action,), "shortcut": key, "width": "stretch"}
        # With the cause in its key, a late press cannot answer a card that was not yet shown.
        st.button(CAUSE_DECISIONS[action], key=f"{action} {shown.cause}", **options)
        if action == "exclude" and not _can_run_again(space, review):
            effect = "Its findings are withdrawn. " + (
                "A pooled review is not run again."
                if review.is_pooled
                else "A review without it needs the interviews, so load them on Data."
            )
        st.caption(effect)
    if made and made.action == "exclude":
        if why := why_not_lowered(probbase, probbase.causes.index(shown.cause)):
            small_print("lower", [why])
        else:
            about = "InterVA will then almost never assign this cause."
            st.button("Also lower its prior", on_click=answer, args=("lower",), help=about)


def _fields(space: Workspace, cause: str) -> None:
    study, entry, note = space.study, (ITS_DEATHS, cause), f"note on {cause}"

    def keep_name() -> None:
        space.reviewer = st.session_state[_NAME].strip()

    def keep_note() -> None:
        keep_name()
        text = st.session_state[note].strip()
        with study.editing():
            study.decisions = study.decisions.noted(entry, text, space.reviewer)

    fields = (
        ("Note", note, study.decisions.note_on(entry), keep_note),
        ("Your name", _NAME, space.reviewer, keep_name),
    )
    with st.container(horizontal=True, key="card-fields"):
        for label, key, kept, keep in fields:
            if st.session_state.get(key, "") != kept:  # as after Undo, or a restart
                st.session_state[key] = kept
            st.text_input(
                label, key=key, on_change=keep, placeholder=label, label_visibility="collapsed"
            )
