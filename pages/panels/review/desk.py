"""The review desk: a component that lists findings, shows one, and takes decisions by keyboard.

The browser shows a decision at once and sends it as a numbered event. Each event names its rows,
so that no decision depends on what the server takes to be on screen.
"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import streamlit as st

import vacore
from pages.visitor.computed import review_identity
from pages.visitor.resuming import safety
from pages.visitor.state import Desk, Workspace
from vacore.findings.listing import as_findings
from vacore.findings.sentences import brief, cause_labels, question_labels
from vacore.report import desk as data

_HERE = Path(__file__).parent
_component = st.components.v2.component(
    "review_desk",
    css=(_HERE / "desk.css").read_text("utf-8"),
    js="\n".join(
        (_HERE / f"{name}.js").read_text("utf-8") for name in ("drawing", "panel", "desk")
    ),
    # In a shadow root, Streamlit would take letters typed in a note for its own shortcuts.
    isolate_styles=False,
)


@st.fragment
def desk(space: Workspace, review: vacore.Review, alone: bool) -> None:
    """`alone` leaves the list out, for a view that chooses the entry some other way."""
    own, key = space.desk, f"desk {alone}"
    fixed = _contents(own, review, alone)
    _component(
        key=key,
        data=fixed
        | {
            "statuses": data.statuses(review, own.decisions, [row["id"] for row in fixed["rows"]]),
            "steps": len(own.decisions.steps),
            "received": own.received,
            "focus": own.focus,
            "selected": own.selected,
            "reviewer": space.reviewer,
            "safety": safety(space),
            "refusal": own.refusal,
        },
        on_events_change=lambda: receive(space, review, st.session_state[key].get("events") or []),
    )


def _contents(desk: Desk, review: vacore.Review, alone: bool) -> dict[str, Any]:
    """What does not change with a decision, kept until the review or the filters change."""
    single = desk.selected if alone and desk.selected and desk.selected[0] == "e" else None
    wanted = (review, desk.scope, alone, single)
    if desk.contents is None or desk.contents[0] != wanted:
        rows = data.listed(review, desk.scope)
        if alone:
            rows = as_findings(review.entries.loc[[int(single[1:])]]) if single else rows.head(1)
        probbase = review.probbase
        contents = data.contents(review, rows) | {
            "review": review_identity(review)[:16],
            "alone": alone,
            "scope": asdict(desk.scope),
            "overview": data.overview(review),
            "choices": {
                "show": list(data.SHOWN.items()),
                "order": list(data.ORDERS.items()),
                "cause": [("", "Any cause"), *cause_labels(probbase).items()],
                "question": [
                    ("", "Any question"),
                    *((q, brief(t)[:70]) for q, t in question_labels(probbase).items()),
                ],
            },
        }
        desk.contents = wanted, contents | {"version": desk.next_version()}
    return desk.contents[1]


def receive(space: Workspace, review: vacore.Review, events: list[dict[str, Any]]) -> None:
    """The browser sends every event again until it is acknowledged, so each is taken once."""
    desk, identity = space.desk, review_identity(review)[:16]
    before, desk.refusal = desk.decisions, ""
    for event in events:
        if event["number"] <= desk.received.get(event["client"], 0):
            continue
        desk.received[event["client"]] = event["number"]
        try:
            if event["review"] != identity:
                raise vacore.InputError("The review has changed, so that was not recorded.")
            _take(space, review, event)
        except vacore.InputError as error:
            desk.refusal = str(error)
    if desk.decisions is not before:
        space.save()


def _take(space: Workspace, review: vacore.Review, event: dict[str, Any]) -> None:
    desk = space.desk
    desk.selected, space.reviewer = event["selected"], event["reviewer"].strip()
    if event["type"] == "scope":
        desk.scope = data.Scope(**event["scope"])
    elif event["type"] == "decide":
        entries = [data.entry_of(review, name) for name in event["rows"]]
        made = vacore.decide(
            review,
            entries,
            event["action"],
            event["value"],
            event["note"].strip(),
            reviewer=space.reviewer,
        )
        desk.decisions = desk.decisions.add(made)
    elif event["type"] == "undo" and desk.decisions.steps:
        if event["blind"]:  # the browser does not know which rows the step decided
            desk.look_at(data.id_of(review, desk.decisions.steps[-1][0]))
        desk.decisions = desk.decisions.undo()
