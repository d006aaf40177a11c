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
from vacore.findings.verdicts import Case, interviews_to_settle, unsettled_reasons
from vacore.model import Probbase
from vacore.notices import REASONS, Reason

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
    case, verdicts, evidence = judgement.case, judgement.verdicts, judgement.case.evidence
    study, reviewed = case.attribution.study, exempt.reasons == Reason.NONE
    probbase, finding = study.probbase, layers.finding[study.used]

    def spread(values: np.ndarray, elsewhere: Any = np.nan, always: bool = False) -> np.ndarray:
        """From the entries in use to all, one after another."""
        kind = np.result_type(np.asarray(values), np.asarray(elsewhere))
        table = np.full(reviewed.shape, elsewhere, kind)
        table[study.used] = values
        return (table if always else np.where(reviewed, table, elsewhere)).ravel()

    flagged = spread(verdicts.flagged, False)
    reasons = spread(unsettled_reasons(case, verdicts, finding), exempt.reasons)
    status = (reasons == Reason.NONE) * (1 + flagged)
    low, high = (np.nan, np.nan) if judgement.found else (0.0, 1.0)
    to_settle = spread(interviews_to_settle(case))
    # The paper ranks by the distance moved. For us that only settles ties of the chance of error.
    moved = np.abs(verdicts.suggested - study.table())
    marks = _marks(study.values)
    doubtful = marks & (verdicts.suggested < study.values)
    sure = verdicts.flagged + verdicts.chance.round(3) + np.where(doubtful, 0, moved) / 1000
    columns = {
        "current": probbase.values.ravel(),
        "suggested": spread(verdicts.suggested, _unreviewed_values(judgement, exempt)),
        "low": spread(verdicts.low, low),
        "high": spread(verdicts.high, high),
        "priority": spread(moved if judgement.found else sure, 0.0),
        "status": _named(["inconclusive", "consistent", "flagged"], status),
        "reason": _in_words(reasons.reshape(reviewed.shape), exempt),
        "chance_wrong": spread(verdicts.chance),
        "deaths": spread(case.counts.deaths, always=True),
        "answered": spread(evidence.answered, always=True),
        "yes": spread(evidence.yes, always=True),
        "impact": spread(checks.impact, 0.0),
        "second_opinion": np.where(flagged, spread(checks.second_opinion, ""), ""),
        "second_value": spread(np.where(np.isnan(evidence.yes), np.nan, checks.second_value)),
        "other_fractions": np.where(flagged, spread(checks.other_fractions, ""), ""),
        "whole_question": spread(case.whole[:, None], False),
        "interviews_to_settle": np.where(np.isin(reasons, _MORE_WOULD_HELP), to_settle, np.nan),
        "hallmark": spread(marks & (evidence.z < 0) & (evidence.level != study.values), False),
        "level": layers.level.ravel(),
        "proposed": layers.proposed.ravel(),
        "proposed_low": layers.low.ravel(),
        "proposed_high": layers.high.ravel(),
        "departure": spread(evidence.z, 0.0),
        "present": spread(case.present, False),
        "finding": layers.finding.ravel(),
        "worth": spread(finding * _worth(case), 0.0),
        "heeded": layers.heeded.ravel(),
    }
    if labelled := case.attribution.labelled:
        shown = np.where(labelled.exact.answered >= FEWEST_SHOWN, 1, np.nan)
        columns["known_answered"] = spread(shown * labelled.exact.answered, always=True)
        columns["known_yes"] = spread(shown * labelled.exact.yes, always=True)
    frame = pd.DataFrame(entry_names(probbase) | columns).reindex(columns=COLUMNS)
    return frame.sort_values(["priority", "impact"], ascending=False, kind="stable")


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


def _worth(case: Case) -> np.ndarray:
    """(s, r) what findings are ranked by: z, times the answers that the level does not explain.

    With a random sample, changes that bring InterVA's fractions nearer to it come earlier.
    """
    attribution, evidence = case.attribution, case.evidence
    worth = evidence.z * (evidence.rate - evidence.level) * evidence.answered
    if attribution.labelled and attribution.counts_known_causes:
        one = 1 / len(attribution.labelled.answers)
        lack = (attribution.fractions + one) / (attribution.start.interva + one)
        worth *= lack ** (attribution.start.distance * np.sign(evidence.z))
    return worth


def _unreviewed_values(judgement: Judgement, exempt: Exemptions) -> np.ndarray:
    """The whole table, with decided entries in place.

    A file of some age groups cannot say how many of a cause's deaths fall in them, so it raises
    no flag there. It can suggest how those deaths divide, as far as the table is distant.
    """
    case, study = judgement.case, judgement.case.attribution.study
    values = study.probbase.with_changes(study.settings.fixed).values.copy()
    ages, yes = study.partly_covered.get("age", []), case.counts.yes
    seen = np.isin(study.rows, ages) & (study.answers.totals[0] >= study.constants.min_deaths)
    if study.probbase.standard and seen.sum() > 1 and not judgement.found:
        block = np.ix_(study.rows[seen], study.columns)
        inside = values[block].sum(axis=0) / (values[ages][:, study.columns].sum(axis=0) + 1e-12)
        change = inside * yes[seen] / (yes[seen].sum(axis=0) + 1e-12) - values[block]
        change *= (exempt.reasons[block] == Reason.SOME_AGES) & (case.has_enough & ~study.held)[
            seen
        ]
        values[block] += case.attribution.start.distance * change
    return values


def _marks(table: np.ndarray) -> np.ndarray:
    """(s, r) mask of each row's highest entries. A low rate there is in doubt, since deaths that
    are wrongly given to the cause lack the answer.
    """
    return (table == table.max(axis=1)[:, None]) & (table > np.median(table, axis=1)[:, None])


def _in_words(reasons: np.ndarray, exempt: Exemptions) -> pd.Index:
    rows = np.arange(len(reasons))
    faults = [REASONS[Reason.FAULT].format(exempt.faults.get(k)) for k in rows.tolist()]
    codes = np.where(reasons == Reason.FAULT, len(Reason) + rows[:, None], reasons)
    return _named([*(REASONS[reason] for reason in Reason), *faults], codes.ravel())


def question_table(judgement: Judgement, checks: CrossChecks) -> pd.DataFrame:
    """The questions that are off for all causes at once."""
    study, counts = judgement.case.attribution.study, judgement.case.counts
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
    )[judgement.case.whole]
    return table.sort_values("flags", ascending=False, kind="stable").reset_index(drop=True)


def strata_table(judgement: Judgement, exempt: Exemptions) -> pd.DataFrame:
    """Each stratum's own table of entries, with its cause fractions and weights."""
    if not judgement.strata:
        return pd.DataFrame()
    study, strata = judgement.case.attribution.study, [stratum for stratum, _ in judgement.strata]
    exempt, tables = replace(exempt, reasons=exempt.reasons.copy()), []
    exempt.reasons[study.rows[~strata[0].varies]] = Reason.DEFINES_STRATA
    causes = np.array(study.probbase.causes)[study.columns]
    for (stratum, own), weights in zip(judgement.strata, cause_weights(strata), strict=True):
        table = entry_table(own, exempt, layers_of(own), CrossChecks.none())
        table.insert(0, "stratum", stratum.name)
        by_cause = pd.DataFrame({"fraction": stratum.fractions, "weight": weights}, causes)
        tables.append(table.drop(columns=_CROSS_CHECKS).join(by_cause, on="cause"))
    return pd.concat(tables, ignore_index=True)
