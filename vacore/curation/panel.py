"""Several experts: where their workbooks agree, and what is left to settle."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from vacore.curation.decisions import Decision, Decisions, Entry
from vacore.curation.workbook import Opinion, standing_opinions
from vacore.findings.listing import ALL_CAUSES
from vacore.findings.result import Review
from vacore.findings.sentences import cause_labels, graded, question_labels

_IN_WORDS = {"accept": "Accept", "edit": "Change to", "reject": "Reject", "defer": "Defer"}
STANDING = "Already decided"


@dataclass(frozen=True)
class Panel:
    agreed: list[Opinion]  # on findings that had no decision, by all who gave a view
    disputed: dict[Entry, list[Opinion]]  # with the standing decision first, if there is one
    confirmed: int  # findings on which the workbooks agree with the standing decision

    def decisions(self, review: Review) -> list[Decision]:
        """Whole questions first, so that a decision on one of their entries stands."""
        ordered = sorted(self.agreed, key=lambda opinion: opinion.finding[1] != ALL_CAUSES)
        return [made for opinion in ordered for made in opinion.decisions(review)]


def convene(review: Review, decisions: Decisions, opinions: Iterable[Opinion]) -> Panel:
    """To defer is to have no view. Two values agree if they would be exported alike."""
    views, standing = defaultdict(list), standing_opinions(review, decisions)
    for opinion in opinions:
        views[opinion.finding].append(opinion)
    agreed, disputed, confirmed = [], {}, 0
    for finding, given in views.items():
        ours = standing.get(finding)
        decided = [ours] if ours and ours.action != "defer" else []
        firm = [opinion for opinion in given if opinion.action != "defer"]
        if len({_stance(review, opinion) for opinion in (*decided, *firm)}) > 1:
            disputed[finding] = [
                replace(o, reviewer=o.reviewer or STANDING) for o in decided
            ] + given
        elif decided or (ours and not firm):
            confirmed += 1
        else:
            agreed.append(_jointly(firm or given, given))
    return Panel(agreed, disputed, confirmed)


def _stance(review: Review, opinion: Opinion) -> tuple[bool, float | None]:
    value, scale = opinion.value, review.probbase.scale
    if value is not None and scale and opinion.finding[1] != ALL_CAUSES:
        value = float(scale.nearest(value))
    return opinion.action == "reject", None if value is None else round(value, 9)


def _jointly(agreeing: list[Opinion], everyone: list[Opinion]) -> Opinion:
    notes = [f"{o.reviewer}: {o.note}" if len(everyone) > 1 else o.note for o in everyone if o.note]
    names = dict.fromkeys(opinion.reviewer for opinion in agreeing)
    return replace(agreeing[0], note=" ".join(notes), reviewer=", ".join(names))


def in_words(opinion: Opinion, review: Review) -> str:
    value = "" if opinion.value is None else f" {graded(opinion.value, review.probbase)}"
    return _IN_WORDS[opinion.action] + value


def agreement_table(panel: Panel, review: Review) -> pd.DataFrame:
    return _table(panel.agreed, review)


def dispute_table(panel: Panel, review: Review) -> pd.DataFrame:
    """A row for each view on each disputed finding."""
    return _table([opinion for views in panel.disputed.values() for opinion in views], review)


def _table(opinions: list[Opinion], review: Review) -> pd.DataFrame:
    questions, causes = question_labels(review.probbase), cause_labels(review.probbase)
    rows = [
        (
            questions[o.finding[0]],
            causes.get(o.finding[1], ALL_CAUSES),
            o.reviewer,
            in_words(o, review),
            o.note,
        )
        for o in opinions
    ]
    return pd.DataFrame(
        rows, columns=["question_text", "cause_name", "reviewer", "decision", "note"]
    )
