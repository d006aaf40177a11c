"""The table of findings: one row for every entry of the probbase, in order of priority."""

import numpy as np
import pandas as pd

from vacore.calibration.groups import defining_questions
from vacore.calibration.settings import RECOMMENDED
from vacore.calibration.study import Study
from vacore.model.demography import structural
from vacore.model.names import key

SURE = 0.9999  # above this, differences of chance mean nothing and impact decides
COLUMNS = [
    "question", "cause", "current", "suggested", "low", "high", "priority", "status", "reason",
    "chance_wrong", "deaths", "answered", "yes", "impact", "second_opinion", "second_value",
    "other_fractions", "whole_question", "interviews_to_settle", "answer", "question_text",
    "cause_name",
]  # fmt: skip


def partial_coverage(study: Study) -> dict[str, list[int]]:
    """The age or sex questions, if some groups are absent: then they describe the sampling."""
    absent = {f.name for f in study.faults if f.set_aside and f.kind in ("never yes", "always yes")}
    found = {}
    for by in ("age", "sex"):
        rows = list(defining_questions(study.probbase, by))
        filtered = by in map(key, study.settings.only)
        if rows and (filtered or absent & {study.probbase.questions[k] for k in rows}):
            found[by] = rows
    return found


def exemptions(study: Study) -> np.ndarray:
    """Why an entry is not reviewed at all, over the whole probbase; empty where it is."""
    probbase = study.probbase
    reasons = np.full(probbase.values.shape, "question left out", dtype=object)
    reasons[study.rows] = "cause left out, or its fraction is 0"
    reasons[np.ix_(study.rows, study.columns)] = ""
    reasons[(reasons == "") & structural(probbase)] = "structural: age or sex rules the cause out"
    for by, rows in partial_coverage(study).items():
        reasons[rows] = f"the interviews cover only some {by} groups"
    aside = [fault for fault in study.faults if fault.set_aside]
    for fault in aside:
        if fault.about == "cause":
            reasons[:, probbase.causes.index(fault.name)] = "the cause attracts no deaths"
    for fault in aside:
        if fault.about == "question":
            reasons[probbase.questions.index(fault.name)] = f"data fault: {fault.kind}"
    reasons[probbase.locate(list(study.settings.fixed))] = "held at the decided value"
    return reasons


def entry_table(study: Study, exempt: np.ndarray, figures: dict[str, np.ndarray]) -> pd.DataFrame:
    """`figures` holds (s, r) arrays over the entries in use. The index is row * r + column."""
    probbase, by_chance = study.probbase, study.settings.method == RECOMMENDED
    s, r = probbase.values.shape
    used = (study.rows[:, None] * r + study.columns).ravel()
    shape = (len(study.rows), len(study.columns))
    frame = pd.DataFrame(
        {name: np.broadcast_to(a, shape).ravel() for name, a in figures.items()}, used
    )
    reviewed, counted = exempt.ravel() == "", ["deaths", "answered", "yes"]
    frame = frame[reviewed[used]].drop(columns=counted).reindex(range(s * r)).join(frame[counted])
    flagged, whole = frame["flagged"].eq(True), frame["whole_question"].eq(True)
    reason = np.where(reviewed, frame["reason"], exempt.ravel())
    start = probbase.with_changes(study.settings.fixed).values.ravel()
    frame = frame.assign(
        question=np.repeat(probbase.questions, r),
        cause=np.tile(probbase.causes, s),
        question_text=np.repeat(probbase.question_labels, r),
        cause_name=np.tile(probbase.cause_labels, s),
        answer=np.repeat(np.where(probbase.refers_to_no, "no", "yes"), r),
        current=probbase.values.ravel(),
        suggested=np.where(reviewed, frame["suggested"], start),
        status=np.select([flagged, reason == ""], ["flagged", "consistent"], "inconclusive"),
        reason=reason,
        whole_question=whole,
        impact=frame["impact"].fillna(0),
        second_opinion=frame["second_opinion"].where(flagged, ""),
        other_fractions=frame["other_fractions"].where(flagged, ""),
    )
    more_would_help = frame["reason"].str.startswith(("too few", "not enough"))
    frame["interviews_to_settle"] = frame["interviews_to_settle"].where(more_would_help)
    frame["priority"] = _priority(frame, flagged) if by_chance else frame["score"].fillna(0)
    if by_chance:
        frame.loc[~reviewed, ["low", "high"]] = 0.0, 1.0
    ordered = frame.sort_values(["priority", "impact"], ascending=False, kind="stable")
    return ordered[COLUMNS].astype(
        dict.fromkeys(["reason", "second_opinion", "other_fractions"], "str")
    )


def _priority(frame: pd.DataFrame, flagged: pd.Series) -> pd.Series:
    """The chance of being wrong, plus 1 for a flag, with two small steps back.

    A flag that the second opinion or the other fractions do not bear out goes behind the sure
    ones. So do all but one of the flags of a question that is off for all causes.
    """
    score = frame["score"].fillna(0)
    tie_break = frame["impact"] / (frame["impact"] + 10) * np.where(score >= SURE, 1 - SURE, 1e-7)
    doubts = (frame["second_opinion"] != "agrees") * 1 + (frame["other_fractions"] == "vanishes")
    priority = (score.clip(upper=SURE) + tie_break) * 0.99 ** (doubts * flagged)
    grouped = priority[flagged & frame["whole_question"]].sort_values(
        ascending=False, kind="stable"
    )
    follows = (
        frame.loc[grouped.index, "question"].duplicated().reindex(frame.index, fill_value=False)
    )
    return priority * np.where(follows, 0.999, 1) + flagged
