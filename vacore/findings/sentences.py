"""Findings in plain sentences. These are plain text: whoever shows them escapes them."""

import re

import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.findings.result import Review
from vacore.model import Probbase

STRENGTH_IN_WORDS = {
    "strong": "Strong evidence: very probably wrong, and no cross-check objects.",
    "moderate": "Moderate evidence: probably wrong.",
    "weak": "Weak evidence: it passes the bar for a flag, but not by much.",
}
_OPENING = re.compile(
    r"^(during the (final )?illness( that led to death)?,? )?"
    r"((did|was) (\(s\)he|s\(he\)|s/he|she) (have )?(any |an? )?|(did|was) the (?=baby))?",
    re.IGNORECASE,
)


def percent(value: float) -> str:
    if pd.isna(value):
        return "unknown"
    return f"{value:.0%}" if value >= 0.095 or value == 0 else f"{100 * value:.2g}%"


def span(low: float, high: float) -> str:
    """An interval, to no more than a tenth of a percent; empty where a method has none."""
    return "" if pd.isna(low) else f"{percent(round(low, 3))} to {percent(round(high, 3))}"


def graded(value: float, probbase: Probbase) -> str:
    """Such as '20% (A-)'. A value between two grades has none."""
    scale = probbase.scale
    is_grade = scale and pd.notna(value) and abs(scale.nearest(value) - value) < 1e-12
    return percent(value) + (f" ({scale.letters(value)})" if scale and is_grade else "")


def named(label: str, code: str) -> str:
    return label if label == code else f"{label} [{code}]"


def question_labels(probbase: Probbase) -> dict[str, str]:
    return dict(zip(probbase.questions, probbase.question_labels, strict=True))


def cause_labels(probbase: Probbase) -> dict[str, str]:
    return dict(zip(probbase.causes, probbase.cause_labels, strict=True))


def titles(labels: dict[str, str]) -> dict[str, str]:
    return {code: named(label, code) for code, label in labels.items()}


def is_aggregate(entry: pd.Series) -> bool:
    """The answers of fewer deaths than this would come close to showing one person's record."""
    return bool(entry["answered"] >= FEWEST_SHOWN)


def brief(label: str) -> str:
    """A question without the opening that many share, for narrow columns."""
    short = _OPENING.sub("", label) or label
    return short if short == label else short[0].upper() + short[1:]


def finding(row: pd.Series, review: Review) -> str:
    """One row of a table of findings, in words."""
    answer, probbase = row["answer"].capitalize(), review.probbase
    if row["whole"]:
        return (
            f"Over all causes, the probbase expects {percent(row['current'])} to answer {answer}. "
            f"Of {row['deaths']:,.0f} deaths here, {percent(row['observed'])} did. It is off for "
            f"most causes, and flagged for {row['flags']}. Accepting moves the whole row, rare "
            "causes too."
        )
    entry = review.entries.loc[row.name]
    told = [f"The probbase says {graded(entry['current'], probbase)} answer {answer}."]
    if is_aggregate(entry):
        gaps = entry["deaths"] - entry["answered"] >= max(1, 0.05 * entry["deaths"])
        whom = f"the {entry['answered']:,.0f} with an answer" if gaps else "them"
        told.append(
            f"About {entry['deaths']:,.0f} deaths here look like this cause, and "
            f"{percent(entry['yes'] / entry['answered'])} of {whom} answered {answer}."
        )
    if pd.notna(entry["known_answered"]):
        told.append(
            f"So did {entry['known_yes']:,.0f} of the {entry['known_answered']:,.0f} deaths known "
            "to be of this cause."
        )
    if entry["suggested"] != entry["current"]:
        likely = span(entry["low"], entry["high"]) if entry["high"] - entry["low"] < 1 else ""
        likely = likely and f", likely range {likely}"
        told.append(f"Suggested: {percent(entry['suggested'])}{likely}.")
    if entry["status"] == "consistent":
        told.append("The interviews rule out a large error.")
    elif entry["status"] == "inconclusive":
        told.append(f"Inconclusive: {entry['reason']}.")
        if pd.notna(entry["interviews_to_settle"]):
            told.append(f"Roughly {entry['interviews_to_settle']:,.0f} interviews would settle it.")
    return " ".join(told)


def cautions(row: pd.Series, review: Review) -> list[str]:
    """What else bears on a finding."""
    entry, told = review.entries.loc[row.name], []
    if row["whole"]:
        told.append("Ask first whether the question was put, or coded, differently here.")
    else:
        if entry["second_opinion"]:
            value = entry["second_value"]
            figure = f" ({percent(value)})" if pd.notna(value) else ""
            told.append(
                "A second opinion, which ignores this question and those like it, "
                f"{entry['second_opinion']}{figure}."
            )
        if entry["hallmark"]:
            told.append(
                "This answer is a mark of the cause, so deaths wrongly counted as this cause "
                "would lower the rate too."
            )
        if entry["other_fractions"] == "vanishes":
            told.append("The flag vanishes if the causes are as common as the other estimate says.")
        if entry["whole_question"]:
            told.append("The question is off for all causes: it is best decided as a whole.")
    if row["impact"] >= 0.5:
        told.append(
            f"Alone, the change would move about {row['impact']:,.0f} deaths between causes."
        )
    return told


def status_counts(review: Review) -> str:
    counts = review.entries["status"].value_counts()
    flagged, consistent, unsure = (
        counts.get(s, 0) for s in ("flagged", "consistent", "inconclusive")
    )
    return (
        f"{flagged:,} flagged, {consistent:,} consistent and {unsure:,} inconclusive, "
        f"from {review.account.used:,} deaths."
    )


def false_flags(review: Review) -> str:
    if review.flags.empty or (false := review.expected_false_flags) is None:
        return ""
    return f"Expect about {false:,.0f} of the flags to be false."


def headline(review: Review) -> str:
    return f"{status_counts(review)} {false_flags(review)}".strip()
