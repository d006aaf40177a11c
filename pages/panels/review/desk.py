"""The review desk: a component that lists findings, shows one, and takes decisions by keyboard.

The browser shows a decision at once and sends it as a numbered event. Each event names its rows,
and the values that were shown, so that no decision depends on what the server takes to be on
screen. The browser keeps it until the server says that it is stored.
"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import streamlit as st

import vacore
from pages.panels.review.around import conflicts
from pages.visitor.autosave import name_for
from pages.visitor.record import StudyRecord
from pages.visitor.resuming import safety
from pages.visitor.state import Workspace
from vacore.for_pages import brief, cause_labels, question_labels, shown_values
from vacore.for_pages import desk as data

_HERE = Path(__file__).parent
_SCRIPTS = ("keys", "typed", "search", "drawing", "outbox", "panel", "desk")
_component = st.components.v2.component(
    "review_desk",
    css=(_HERE / "desk.css").read_text("utf-8"),
    js="\n".join((_HERE / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    # In a shadow root, Streamlit would take letters typed in a note for its own shortcuts.
    isolate_styles=False,
)


@st.fragment
def desk(space: Workspace, review: vacore.Review) -> None:
    own = space.study
    with st.container():
        conflicts(space, review)
    shown = {
        "statuses": data.statuses(review, own.decisions),
        "notes": data.notes(review, own.decisions),
        "steps": len(own.decisions.steps),
        "focus": own.focus,
        "selected": own.selected,
        "reviewer": space.reviewer,
        "safety": safety(space),
        "refusal": own.refusal,
    }
    _mount(space, review, "desk", _contents(own, review) | shown)


def courier(space: Workspace, review: vacore.Review) -> None:
    """For a page without the desk: it delivers the decisions that are still in the browser."""
    conflicts(space, review)
    with st.container(key="courier"):
        _mount(space, review, "courier", {"courier": True})


def _mount(space: Workspace, review: vacore.Review, name: str, shown: dict[str, Any]) -> None:
    own, work = space.study, name_for(review)
    key = f"{name} {work}"

    def deliver() -> None:
        if space.study is own:
            receive(space, review, (st.session_state[key].get("post") or {}).get("events", []))

    receipts = {"work": work, "received": own.received, "stored": own.stored}
    _component(key=key, data=shown | receipts, on_post_change=deliver)


def _contents(study: StudyRecord, review: vacore.Review) -> dict[str, Any]:
    """What does not change with a decision, kept until the review or the listed rows change."""
    rows, wholes = data.listed(review, study.scope, study.decisions), []
    if study.scope.show == data.FINDINGS and not study.scope.cause:
        wholes = [
            made[0]
            for question, made in study.decisions.on_whole_questions().items()
            if study.scope.question in ("", question)
        ]
    # A value that was accepted in an earlier review is shown in place of this one's suggestion.
    values = shown_values(review, study.decisions, rows.head(data.MOST_ROWS)).tolist()
    listing = (rows.index.tolist(), values, [made.question for made in wholes])
    wanted = (review, study.scope, listing, study.decisions.on_causes)
    if study.contents is None or study.contents[0] != wanted:
        probbase = review.probbase
        contents = data.contents(review, rows, wholes, study.decisions) | {
            "scope": asdict(study.scope),
            "overview": data.overview(review, study.decisions),
            "choices": {
                "show": list(data.SHOWN.items()),
                "order": list(data.ORDERS.items()),
                "cause": [("", "Any cause"), *cause_labels(probbase).items()],
                "question": [
                    ("", "Any question"),
                    *((q, brief(t), t) for q, t in question_labels(probbase).items()),
                ],
            },
        }
        study.contents = wanted, contents | {"version": study.next_version()}
    return study.contents[1]


def receive(space: Workspace, review: vacore.Review, events: list[dict[str, Any]]) -> None:
    """The browser sends every event again until it is acknowledged, so each is taken once."""
    study = space.study
    with study.editing():
        for event in events:
            if event["number"] <= study.received.get(event["client"], 0):
                continue
            study.received[event["client"]], study.refusal = event["number"], ""
            try:
                _take(space, review, event)
            except vacore.InputError as error:
                study.refusal = str(error)


def _take(space: Workspace, review: vacore.Review, event: dict[str, Any]) -> None:
    study, note = space.study, event.get("note", "").strip()
    study.selected, space.reviewer = event["selected"], event["reviewer"].strip()
    if event["type"] == "scope":
        study.scope = data.Scope(**event["scope"])
    elif event["type"] == "decide":
        decided = event["values"], event["action"], note, space.reviewer
        made = data.decisions_on(review, study.decisions, *decided, event.get("rate"))
        made = data.marked_if_unseen(review, study.decisions, made, event.get("seen", {}))
        study.decisions = study.decisions.add(made)
    elif event["type"] == "note":
        study.decisions = data.noted(review, study.decisions, event["row"], note, space.reviewer)
    elif event["type"] == "undo" and study.decisions.steps:
        last = data.id_of(review, study.decisions.steps[-1][0])
        if event["steps"] != len(study.decisions.steps) and last != event["row"]:
            raise vacore.InputError("Another tab has decided since, so nothing was undone.")
        if not last:
            raise vacore.InputError("The last answer or note was on a card. Undo it under Causes.")
        if not event["row"]:  # the browser does not know which rows the step decided
            study.look_at(last)
        study.decisions = study.decisions.undo()
