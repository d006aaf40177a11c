"""The tables of findings: a row for every entry of the probbase, in order of priority."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vacore.attribution.strata import cause_weights
from vacore.constants import FEWEST_SHOWN
from vacore.findings.cross_checks import CrossChecks
from vacore.findings.exemptions import Exemptions
from vacore.findings.judgement import Judgement
from vacore.findings.layers import Layers, layers_of
from vacore.findings.verdicts import interviews_to_settle, unsettled_reasons
from vacore.model import Probbase
from vacore.model.angles import angle
from vacore.notices import REASONS, Reason

SURE = 0.9999  # above this, differences of chance mean nothing and impact decides
COLUMNS = [
    "question", "cause", "current", "suggested", "low", "high", "priority", "status", "reason",
    "chance_wrong", "deaths", "answered", "yes", "impact", "second_opinion", "second_value",
    "other_fractions", "whole_question", "interviews_to_settle", "answer", "question_text",
    "cause_name", "known_answered", "known_yes", "hallmark", "level", "proposed", "proposed_low",
    "proposed_high", "departure", "present", "finding", "worth", "heeded",
]  # fmt: skip
_CROSS_CHECKS = ["impact", "second_value", "second_opinion", "other_fractions", "whole_question"]
_MORE_WOULD_HELP = [Reason.FEW_DEATHS, Reason.FEW_ANSWERS, Reason.UNCLEAR]


def entry_table(
    judgement: Judgement, exempt: Exemptions, layers: Layers, checks: CrossChecks
) -> pd.DataFrame:
    """The index is row * r + column."""
    study, case, verdicts = judgement.attribution.study, judgement.case, judgement.verdicts
    probbase, counts = study.probbase, case.grounds.counts
    s, r = probbase.values.shape
    reviewed = exempt.reasons == Reason.NONE

    def spread(values: np.ndarray, elsewhere: Any = np.nan, always: bool = False) -> np.ndarray:
        """From the entries in use to all, one after another."""
        table = np.full(
            (s, r), elsewhere, np.result_type(np.asarray(values), np.asarray(elsewhere))
        )
        table[np.ix_(study.rows, study.columns)] = values
        return (table if always else np.where(reviewed, table, elsewhere)).ravel()

    flagged = spread(verdicts.flagged, False)
    reasons = spread(unsettled_reasons(case, verdicts), exempt.reasons)
    bounds = (np.nan, np.nan) if judgement.found else (0.0, 1.0)
    hidden = small_cells(judgement)
    departure = (angle(layers.rate) - angle(layers.level))[np.ix_(study.rows, study.columns)]
    frame = pd.DataFrame(
        entry_names(probbase)
        | {
            "current": probbase.values.ravel(),
            "suggested": spread(verdicts.suggested, _unreviewed_values(judgement, exempt)),
            "low": spread(verdicts.low, bounds[0]),
            "high": spread(verdicts.high, bounds[1]),
            "status": _named(
                ["inconclusive", "consistent", "flagged"], (reasons == Reason.NONE) * (1 + flagged)
            ),
            "reason": _in_words(reasons, np.arange(s).repeat(r), exempt),
            "chance_wrong": spread(verdicts.chance),
            "deaths": spread(counts.deaths, always=True),
            "answered": spread(counts.answered, always=True),
            "yes": spread(np.where(hidden, np.nan, counts.yes), always=True),
            "impact": spread(checks.impact, 0.0),
            "second_opinion": np.where(flagged, spread(checks.second_opinion, ""), ""),
            "second_value": spread(np.where(hidden, np.nan, checks.second_value)),
            "other_fractions": np.where(flagged, spread(checks.other_fractions, ""), ""),
            "whole_question": spread(verdicts.whole[:, None], False),
            "interviews_to_settle": np.where(
                np.isin(reasons, _MORE_WOULD_HELP), spread(interviews_to_settle(case)), np.nan
            ),
            "hallmark": spread(_hallmarks(judgement), False),
            "level": layers.level.ravel(),
            "proposed": layers.proposed.ravel(),
            "proposed_low": layers.low.ravel(),
            "proposed_high": layers.high.ravel(),
            "departure": spread(2 * departure * np.sqrt(case.evidence.weight) * ~hidden, 0.0),
            "present": spread(case.present, False),
            "finding": layers.finding.ravel(),
            "heeded": layers.heeded.ravel(),
        }
        | {name: spread(values, always=True) for name, values in _known_counts(judgement).items()}
    )
    worth = frame["departure"].abs() * np.sqrt(frame["impact"]) * frame["finding"]
    frame["worth"] = worth * spread(_need(judgement, layers), 1.0)
    score = pd.Series(spread(verdicts.score, 0.0))
    frame["priority"] = score if judgement.found else _priority(frame, score, flagged)
    return frame[COLUMNS].sort_values(["priority", "impact"], ascending=False, kind="stable")


def entry_names(probbase: Probbase) -> dict[str, pd.Index]:
    """The columns that say which entry a row is, for all entries one after another."""
    k, j = np.divmod(np.arange(probbase.values.size), len(probbase.causes))
    return {
        "question": _named(probbase.questions, k),
        "question_text": _named(probbase.question_labels, k),
        "answer": _named(["yes", "no"], np.array(probbase.refers_to_no, int)[k]),
        "cause": _named(probbase.causes, j),
        "cause_name": _named(probbase.cause_labels, j),
    }


def _named(texts: Sequence[str], codes: np.ndarray) -> pd.Index:
    return pd.Index(texts, dtype="str").take(codes)


def _need(judgement: Judgement, layers: Layers) -> np.ndarray:
    """(s, r) over 1 where a change brings InterVA's fractions nearer to a random sample's."""
    attribution = judgement.attribution
    study = attribution.study
    if not (attribution.counts_known_causes and attribution.start.is_far):
        return np.ones(1)
    lack = (attribution.fractions + 0.01) / (attribution.start.own_fractions + 0.01)
    direction = np.sign(study.table(layers.proposed) - study.table())
    return lack**direction


def _unreviewed_values(judgement: Judgement, exempt: Exemptions) -> np.ndarray:
    """The whole table, with decided entries in place.

    A file of some age groups cannot say how many of a cause's deaths fall in them, so it raises
    no flag there. It can suggest how those deaths divide, where the table is far.
    """
    study, case = judgement.attribution.study, judgement.case
    values = study.probbase.with_changes(study.settings.fixed).values.copy()
    ages, counts = study.partly_covered.get("age", []), case.grounds.counts
    seen = np.isin(study.rows, ages) & (study.answers.totals[0] >= study.constants.min_deaths)
    if study.probbase.standard and case.is_far and seen.sum() > 1 and not judgement.found:
        block = np.ix_(study.rows[seen], study.columns)
        inside = values[block].sum(axis=0) / (values[ages][:, study.columns].sum(axis=0) + 1e-12)
        divided = inside * counts.yes[seen] / (counts.yes[seen].sum(axis=0) + 1e-12)
        movable = (
            (exempt.reasons[block] == Reason.SOME_AGES) & ~study.held[seen] & case.has_enough[seen]
        )
        values[block] = np.where(movable, divided, values[block])
    return values


def _hallmarks(judgement: Judgement) -> np.ndarray:
    """(s, r) flags that lower a mark of their cause, in a far table.

    Deaths that are wrongly given to the cause lack the answer, and would look just like that.
    """
    case, verdicts = judgement.case, judgement.verdicts
    deaths = case.grounds.counts.deaths
    usual = case.table @ deaths[:, None] / deaths.sum()
    lowered = verdicts.flagged & (verdicts.suggested < case.table)
    return lowered & (case.table > case.constants.hallmark_lead * usual) & case.is_far


def small_cells(judgement: Judgement) -> np.ndarray:
    """(s, r) entries whose counts could give away the answers of one death."""
    return judgement.case.grounds.counts.answered < FEWEST_SHOWN


def _known_counts(judgement: Judgement) -> dict[str, np.ndarray]:
    if not (labelled := judgement.attribution.labelled):
        return dict.fromkeys(["known_answered", "known_yes"], np.array(np.nan))
    exact = labelled.exact
    shown = np.where(exact.answered >= FEWEST_SHOWN, 1, np.nan)
    return {"known_answered": shown * exact.answered, "known_yes": shown * exact.yes}


def _in_words(reasons: np.ndarray, rows: np.ndarray, exempt: Exemptions) -> pd.Index:
    faults = [REASONS[Reason.FAULT].format(exempt.faults.get(k)) for k in range(rows[-1] + 1)]
    words = [*(REASONS[reason] for reason in Reason), *faults]
    return _named(words, np.where(reasons == Reason.FAULT, len(Reason) + rows, reasons))


def _priority(frame: pd.DataFrame, score: pd.Series, flagged: np.ndarray) -> pd.Series:
    """The chance of being wrong, plus 1 for a flag, with two small steps back.

    A flag that a cross-check does not bear out goes behind the sure ones. So do
    all but one of the flags of a question that is off for all causes.
    """
    tie_break = frame["impact"] / (frame["impact"] + 10) * np.where(score >= SURE, 1 - SURE, 1e-7)
    doubts = (frame["second_opinion"] != "agrees") * 1 + (frame["other_fractions"] == "vanishes")
    doubts += frame["hallmark"]
    priority = (score.clip(upper=SURE) + tie_break) * 0.99 ** (doubts * flagged)
    grouped = priority[flagged & frame["whole_question"]].sort_values(
        ascending=False, kind="stable"
    )
    follows = (
        frame.loc[grouped.index, "question"].duplicated().reindex(frame.index, fill_value=False)
    )
    return priority * np.where(follows, 0.999, 1) + flagged


def question_table(judgement: Judgement, checks: CrossChecks) -> pd.DataFrame:
    """The questions that are off for all causes at once."""
    study, counts = judgement.attribution.study, judgement.case.grounds.counts
    answered = np.maximum(counts.answered.sum(axis=1), 1e-9)
    table = pd.DataFrame(
        {
            "question": study.questions,
            "question_text": [study.probbase.question_labels[k] for k in study.rows],
            "expected_rate": (study.table() * counts.answered).sum(axis=1) / answered,
            "observed_rate": counts.yes.sum(axis=1) / answered,
            "flags": judgement.verdicts.flagged.sum(axis=1),
            "impact": checks.row_impact,
        }
    )[judgement.verdicts.whole]
    return table.sort_values("flags", ascending=False, kind="stable").reset_index(drop=True)


def strata_table(judgement: Judgement, exempt: Exemptions) -> pd.DataFrame:
    """Each stratum's own table of entries, with its cause fractions and weights."""
    if not judgement.strata:
        return pd.DataFrame()
    study, strata = judgement.attribution.study, [stratum for stratum, _ in judgement.strata]
    reasons, tables = exempt.reasons.copy(), []
    reasons[study.rows[~strata[0].varies]] = Reason.DEFINES_STRATA
    causes = np.array(study.probbase.causes)[study.columns]
    for (stratum, own), weights in zip(judgement.strata, cause_weights(strata), strict=True):
        table = entry_table(
            own, replace(exempt, reasons=reasons), layers_of(own), CrossChecks.none()
        )
        table.insert(0, "stratum", stratum.name)
        by_cause = pd.DataFrame({"fraction": stratum.fractions, "weight": weights}, causes)
        tables.append(table.drop(columns=_CROSS_CHECKS).join(by_cause, on="cause"))
    return pd.concat(tables, ignore_index=True)
