"""Findings in plain sentences. These are plain text: whoever shows them escapes them."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from vacore.findings.result import Review
from vacore.model import Probbase

STRENGTH_IN_WORDS = {
    "strong": "Strong evidence, and no cross-check objects.",
    "moderate": "Moderate evidence.",
    "weak": "Weak evidence: it may well be chance, or the reporting level.",
}
CAUSE_DECISIONS = {
    "confirm": "They look right",
    "dismiss": "These are other deaths",
    "exclude": "The cause does not occur here",
    "lower": "The cause does not occur here, and its prior is lowered",
}
_OPENING = re.compile(
    r"^(during the (final )?illness( that led to death)?,? )?"
    r"((did|was) (\(s\)he|s\(he\)|s/he|she) (have )?(any |an? )?|(did|was) the (?=baby))?",
    re.IGNORECASE,
)
_DIAGNOSIS = re.compile(
    r"^was there (?:any|a) diagnosis by a health professional of (.+?)\??$", re.I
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


def in_the_table(value: float, probbase: Probbase) -> str:
    """As the table has it: a grade, or else a percentage."""
    scale = probbase.scale
    return (
        str(scale.letters(value)) if scale and written(value, probbase) == value else percent(value)
    )


def named(label: str, code: str) -> str:
    return label if label == code else f"{label} [{code}]"


def question_labels(probbase: Probbase) -> dict[str, str]:
    return dict(zip(probbase.questions, probbase.question_labels, strict=True))


def cause_labels(probbase: Probbase) -> dict[str, str]:
    return dict(zip(probbase.causes, probbase.cause_labels, strict=True))


def titles(labels: dict[str, str]) -> dict[str, str]:
    return {code: named(label, code) for code, label in labels.items()}


def written(value: float, probbase: Probbase) -> float:
    """What an export holds for a value: the nearest grade, if the table is in grades."""
    return float(probbase.scale.nearest(value)) if probbase.scale else value


def brief(label: str) -> str:
    """A question without the opening that many share, for narrow columns."""
    short = _OPENING.sub("", _DIAGNOSIS.sub(r"\1 diagnosed?", label.strip())) or label
    if short == label:
        return short
    return re.sub(r"^Die\b", "Died", short[0].upper() + short[1:])


def finding(row: Mapping[str, Any], review: Review) -> str:
    """One row of a table of findings, in words."""
    answer, probbase, told = row["answer"].capitalize(), review.probbase, []
    if review.is_pooled and pd.notna(row["answered"]):
        told.append(
            f"The sites that could judge it have {row['answered']:,.0f} such deaths. Allowing for "
            f"their reporting levels, {percent(row['suggested'])} answered {answer}."
        )
    elif pd.notna(row["yes"]):
        gaps = row["deaths"] - row["answered"] >= max(1, 0.05 * row["deaths"])
        whom = f" of the {row['answered']:,.0f} with an answer" if gaps else ""
        told.append(
            f"Of about {row['deaths']:,.0f} deaths that look like this cause, "
            f"{percent(row['yes'] / row['answered'])}{whom} answered {answer}."
        )
    told.append(f"The probbase would lead you to expect {percent(row['level'])} here.")
    if pd.notna(row["known_answered"]):
        told.append(
            f"Of the {row['known_answered']:,.0f} known to be of this cause, "
            f"{row['known_yes']:,.0f} answered {answer}."
        )
    if (value := written(row["proposed"], probbase)) != row["current"]:
        verb = "raise" if value > row["current"] else "lower"
        what = "the grade" if probbase.scale else "the table's value"
        old, new = (in_the_table(one, probbase) for one in (row["current"], value))
        told.append(f"Suggested: {verb} {what} from {old} to {new}.")
    if row["finding"]:
        return " ".join(told)
    if row["status"] == "flagged":
        told.append("The table is off here, but the reporting level may explain that.")
    elif row["status"] == "consistent":
        told.append("The interviews rule out a large error.")
    else:
        told.append(f"Inconclusive: {row['reason']}.")
        if pd.notna(row["interviews_to_settle"]):
            told.append(f"Roughly {row['interviews_to_settle']:,.0f} interviews would settle it.")
    return " ".join(told)


def likely_range(row: Mapping[str, Any], probbase: Probbase) -> str:
    """For what Accept writes, and so in grades if the table is. Empty if it is one value."""
    if not row["proposed_high"] - row["proposed_low"] < 1:
        return ""
    low, high = (
        in_the_table(written(row[end], probbase), probbase)
        for end in ("proposed_low", "proposed_high")
    )
    return f"{low} to {high}" if low != high else ""


def cautions(row: Mapping[str, Any]) -> list[str]:
    """What else bears on a finding."""
    told = []
    if row["second_opinion"] and row["level"] == row["current"]:
        figure = f" ({percent(row['second_value'])})" if pd.notna(row["second_value"]) else ""
        told.append(
            "A second opinion, which ignores this question and those like it, "
            f"{row['second_opinion']}{figure}."
        )
    elif row["second_opinion"] == "disagrees":
        told.append("A second opinion, which ignores this question and those like it, disagrees.")
    if row["hallmark"]:
        told.append(
            "This answer is a mark of the cause, so deaths wrongly counted as this cause would "
            "lower the rate too."
        )
    if row["other_fractions"] == "vanishes":
        told.append("It vanishes if the causes are as common as the other estimate says.")
    if row["impact"] >= 1.5:
        told.append(
            f"Alone, the change would move about {row['impact']:,.0f} deaths between causes."
        )
    return told


def finding_count(review: Review) -> str:
    count = len(review.findings)
    sites = f" at {review.site_levels['site'].nunique()} sites" if review.is_pooled else ""
    return (
        f"{count:,} finding{'s' if count != 1 else ''} about a cause, from {review.account.used:,} "
        f"deaths{sites}."
    )


def why_no_findings(review: Review) -> list[str]:
    """Why the list is empty, and what can still be learned."""
    if review.is_pooled:
        return [
            "No entry departs the same way at two sites. More sites, or larger ones, may show some."
        ]
    present, faults = review.fractions.query("present"), len(review.faults)
    if present.empty:
        most = review.fractions["in_use"].max() * review.account.used
        why = (
            f"With {review.account.used:,} deaths, no cause has enough that are clearly its own: "
            f"the commonest has about {most:,.0f}. Findings start at a few hundred deaths."
        )
    else:
        why = (
            f"{len(present)} of the {len(review.fractions)} causes have enough deaths to be "
            "judged, and none of their entries clearly departs from what the table would lead you "
            "to expect here. That does not clear the other causes."
        )
    return [
        why,
        f"You can still see the {len(review.levels):,} questions whose reporting level differs "
        f"and the "
        f"{faults:,} data faults, under Levels. Under Show, each entry says what it lacks.",
        "To learn more, add other years' interviews or known causes on Data, or pool this project "
        "with others on Sites.",
    ]


def status_counts(review: Review) -> str:
    counts = review.entries["status"].value_counts()
    flagged, consistent, unsure = (
        counts.get(s, 0) for s in ("flagged", "consistent", "inconclusive")
    )
    return (
        f"Compared with the rates here, whatever the reason for a difference, {flagged:,} entries "
        f"are flagged, {consistent:,} consistent and {unsure:,} inconclusive."
    )


def false_flags(review: Review) -> str:
    if review.flags.empty or (false := review.expected_false_flags) is None:
        return ""
    return f"Expect about {false:,.0f} of the flags to be false."


def headline(review: Review) -> str:
    if review.is_pooled:
        return finding_count(review)
    return (
        f"{finding_count(review)} A finding is an entry whose cause stands out from the others. "
        f"Apart from those, {len(review.levels):,} questions have a reporting level of their own."
    )
