"""Several experts: where their workbooks agree, how far, and what is left to settle."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import pandas as pd

from vacore.curation.decision import NOTE, Decision, Entry
from vacore.curation.decisions import Decisions
from vacore.digests import digest
from vacore.errors import plural
from vacore.experts.opinions import Opinion, standing_opinions
from vacore.experts.workbook import earlier_note, with_withdrawn
from vacore.findings.cards import card
from vacore.findings.listing import ALL_CAUSES
from vacore.findings.result import Review
from vacore.findings.sentences import (
    CAUSE_DECISIONS,
    cause_labels,
    in_the_table,
    plain,
    question_labels,
)
from vacore.findings.sentences import finding as in_a_sentence
from vacore.io.lists import ITS_DEATHS

_IN_WORDS = {"accept": "Accept", "edit": "Change to", "reject": "Reject", "defer": "Defer"}
_IN_WORDS |= CAUSE_DECISIONS | {NOTE: "A note alone"}
_NO_VIEW = ("defer", NOTE)
STANDING = "Already decided"
_HEARD = "views_heard"  # in the evidence of a decision that settled a dispute: a mark for each view


@dataclass(frozen=True)
class Panel:
    agreed: list[Opinion]  # by two experts or more, on findings that had no decision
    single: list[Opinion]  # where only one expert gave a view, or all deferred
    disputed: dict[Entry, list[Opinion]]  # with the standing decision first, if there is one
    confirmed: int  # findings on which the workbooks agree with the standing decision
    settled: int  # findings whose dispute was settled, with no new view against that since

    @property
    def summary(self) -> str:
        return (
            f"Agreed by two or more: {len(self.agreed):,}. One expert's view alone: "
            f"{len(self.single):,}. Already as decided here: {self.confirmed:,}. "
            + (f"Settled: {self.settled:,}. " if self.settled else "")
            + f"To settle: {len(self.disputed):,}."
        )


def decisions_of(opinions: list[Opinion], review: Review) -> list[Decision]:
    """Whole questions first, so that a decision on one of their entries stands."""
    ordered = sorted(opinions, key=lambda opinion: opinion.finding[1] != ALL_CAUSES)
    return [made for opinion in ordered for made in opinion.decisions(review)]


def convene(review: Review, decisions: Decisions, opinions: Iterable[Opinion]) -> Panel:
    """To defer is to have no view. Two values agree if they would be exported alike."""
    views, standing = defaultdict(list), standing_opinions(decisions)
    for opinion in dict.fromkeys(opinions):
        views[opinion.finding].append(opinion)
    agreed: list[Opinion] = []
    single: list[Opinion] = []
    disputed, confirmed, settled, heard = {}, 0, 0, _heard(decisions)
    for finding, given in views.items():
        ours = standing.get(finding)
        decided = [ours] if ours and ours.action not in _NO_VIEW else []
        firm = [opinion for opinion in given if opinion.action not in _NO_VIEW]
        if all(opinion.action == NOTE for opinion in given):
            if (joint := _jointly(given, given)).note not in decisions.note_on(finding):
                single.append(_with_earlier_note(joint, decisions))
        elif ours and finding in heard and _stays_settled(review, ours, firm, heard[finding]):
            settled += 1
        elif len({_stance(review, opinion) for opinion in (*decided, *firm)}) > 1:
            disputed[finding] = [
                replace(o, reviewer=o.reviewer or STANDING) for o in decided
            ] + given
        elif decided or (ours and not firm):
            confirmed += 1
        else:
            several = len({opinion.reviewer for opinion in firm}) > 1
            joint = _with_earlier_note(_jointly(firm or given, given), decisions)
            (agreed if several else single).append(joint)
    return Panel(agreed, single, disputed, confirmed, settled)


def settle(
    review: Review, decisions: Decisions, views: list[Opinion], taken: int
) -> list[Decision]:
    """Take one of a dispute's views. The decision records them all, so that it stays settled."""
    standing = [
        made
        for made in decisions.standing.values()
        if made.action not in _NO_VIEW and Opinion.behind(made).finding == views[0].finding
    ]
    marks = " ".join(map(_mark, views[bool(standing) :]))
    if taken or not standing:
        standing = _with_earlier_note(views[taken], decisions).decisions(review)
    return [replace(made, evidence=made.evidence | {_HEARD: marks}) for made in standing]


def _mark(view: Opinion) -> str:
    """Without the name, which may be only that of the file."""
    return digest(view.action, f"{view.value or 0:.9g}", view.note.split())[:8]


def _heard(decisions: Decisions) -> dict[Entry, Counter[str]]:
    heard: dict[Entry, Counter[str]] = defaultdict(Counter)
    for step in decisions.steps:
        for made in step:
            if marks := made.evidence.get(_HEARD):
                heard[Opinion.behind(made).finding] |= Counter(str(marks).split())
    return heard


def _stays_settled(review: Review, ours: Opinion, firm: list[Opinion], heard: Counter[str]) -> bool:
    """Whether every view against the standing decision was heard."""
    stance = None if ours.action == "defer" else _stance(review, ours)
    return Counter(_mark(view) for view in firm if _stance(review, view) != stance) <= heard


def _with_earlier_note(opinion: Opinion, decisions: Decisions) -> Opinion:
    """The expert's own note must not replace one that was waiting for the decision."""
    if earlier := earlier_note(decisions, opinion.finding):
        return replace(opinion, note=f"{opinion.note} Earlier note: {earlier}".strip())
    return opinion


def _stance(review: Review, opinion: Opinion) -> Hashable:
    """ "keep", "suggested", or the other value that would be exported."""
    if opinion.finding[0] == ITS_DEATHS:
        return opinion.action
    if opinion.value is None:
        return "keep" if opinion.action == "reject" else "suggested"
    if opinion.finding[1] == ALL_CAUSES:
        return opinion.value
    (k,), (j,) = review.probbase.locate([opinion.finding])
    scale = review.probbase.scale
    theirs, current, proposed = (
        round(float(scale.nearest(value) if scale else value), 9)
        for value in (opinion.value, review.table.current[k, j], review.table.proposed[k, j])
    )
    return "keep" if theirs == current else "suggested" if theirs == proposed else theirs


def agreement(review: Review, opinions: Iterable[Opinion]) -> pd.DataFrame:
    """For each pair of experts: findings that both decided, the share alike, and Cohen's kappa."""
    stances: dict[str, dict[Entry, Hashable]] = defaultdict(dict)
    for opinion in opinions:
        if opinion.action not in _NO_VIEW:
            stances[opinion.reviewer][opinion.finding] = _stance(review, opinion)
    rows = []
    for (first, ours), (second, theirs) in combinations(stances.items(), 2):
        if both := [finding for finding in ours if finding in theirs]:
            a, b = (pd.Series([str(own[finding]) for finding in both]) for own in (ours, theirs))
            share = float((a == b).mean())
            chance = float((a.value_counts(normalize=True) * b.value_counts(normalize=True)).sum())
            kappa = (share - chance) / (1 - chance) if chance < 1 else float("nan")
            rows.append((first, second, len(both), share, kappa))
    return pd.DataFrame(rows, columns=["first", "second", "findings", "share", "kappa"])


def agreement_in_words(pairs: pd.DataFrame) -> list[str]:
    return [
        f"{pair.first} and {pair.second} agree on {pair.share:.0%} of the "
        + f"{plural(pair.findings, 'finding')} that both decided"
        + ("." if pd.isna(pair.kappa) else f" (kappa {pair.kappa:z.2f}).")
        for pair in pairs.itertuples()
    ]


def _jointly(agreeing: list[Opinion], everyone: list[Opinion]) -> Opinion:
    notes = [f"{o.reviewer}: {o.note}" if len(everyone) > 1 else o.note for o in everyone if o.note]
    names = dict.fromkeys(opinion.reviewer for opinion in agreeing)
    return replace(agreeing[0], note=" ".join(notes), reviewer=", ".join(names))


def in_words(opinion: Opinion, review: Review) -> str:
    value, scale = opinion.value, review.probbase.scale
    if value is not None and scale and opinion.finding[1] != ALL_CAUSES:
        value = float(scale.nearest(value))
    told = _IN_WORDS[opinion.action]
    if value is None:
        return told
    if opinion.rate is not None:
        told += f" a rate of {plain(100 * opinion.rate, 6)}% here, which writes"
    return f"{told} {in_the_table(value, review.probbase)}"


def evidence_for(review: Review, decisions: Decisions, entry: Entry) -> str:
    """What the interviews say about a finding, or about a cause's deaths."""
    if entry[0] == ITS_DEATHS:
        return card(review, entry[1]).words
    if entry[1] == ALL_CAUSES:
        return ""
    (k,), (j,) = review.probbase.locate([entry])
    rows = review.entries.loc[[k * len(review.probbase.causes) + j]]
    return in_a_sentence(with_withdrawn(rows, decisions).iloc[0], review)


def dispute_table(panel: Panel, review: Review) -> pd.DataFrame:
    """A row for each view on each disputed finding."""
    return opinion_table([view for views in panel.disputed.values() for view in views], review)


def opinion_table(opinions: list[Opinion], review: Review) -> pd.DataFrame:
    questions, causes = question_labels(review.probbase), cause_labels(review.probbase)
    rows = [
        (
            questions.get(o.finding[0], "Its deaths"),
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
