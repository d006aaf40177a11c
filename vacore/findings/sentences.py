"""Findings in plain sentences. These are plain text: whoever shows them escapes them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from vacore.errors import plural
from vacore.findings.result import Review
from vacore.model import Probbase
from vacore.notices import Fault
from vacore.study.settings import Settings

RIGHT_IN_TEN = {"strong": 8, "moderate": 6}  # on real deaths: see docs/accuracy.md
CAUSE_DECISIONS = {
    "confirm": "Keep its findings",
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


def plain(value: float, digits: int) -> str:
    """To so many significant digits, and never with an exponent."""
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def percent(value: float) -> str:
    """Down to the lowest grade of any scale. `percent` in the desk's drawing.js is the same."""
    if pd.isna(value):
        return "unknown"
    if value >= 0.095 or value == 0:
        return f"{value:.0%}"
    return f"{plain(100 * value, 2)}%" if value >= 0.995e-6 else "<0.0001%"


def rate(value: float) -> str:
    """A rate among deaths, which no file measures to less than a tenth of a percent."""
    return percent(value if value >= 0.095 else round(value, 3))


def span(low: float, high: float) -> str:
    """An interval, to no more than a tenth of a percent; empty where a method has none."""
    return "" if pd.isna(low) else f"{rate(low)} to {rate(high)}"


def in_the_table(value: float, probbase: Probbase) -> str:
    """Such as 'A- (20%)'. A value that is no grade has its percentage alone."""
    if probbase.scale and abs(written(value, probbase) - value) < 1e-12:
        return f"{probbase.scale.letters(value)} ({percent(value)})"
    return percent(value)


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
    return short if short == label else re.sub(r"^Die\b", "Died", short[0].upper() + short[1:])


def place_in_words(fault: Fault, probbase: Probbase) -> str:
    """The wording of its questions and causes, where the table has more than their codes."""
    axes = (
        (fault.questions, probbase.questions, probbase.question_labels),
        (fault.causes, probbase.causes, probbase.cause_labels),
    )
    told = []
    for own, codes, labels in axes:
        words = [
            text for code, text in zip(codes, labels, strict=True) if code in own and code != text
        ]
        told += (
            [brief(words[0]) + (f" and {len(own) - 1} more" if len(own) > 1 else "")]
            if words
            else []
        )
    return ", in ".join(told)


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
            f"{rate(row['yes'] / row['answered'])}{whom} answered {answer}."
        )
    told.append(f"The probbase would lead you to expect {percent(row['level'])} here.")
    if pd.notna(row["known_answered"]):
        told.append(
            f"Of the {row['known_answered']:,.0f} known to be of this cause, "
            f"{row['known_yes']:,.0f} answered {answer}."
        )
    if row.get("withdrawn"):
        return " ".join(["This finding is withdrawn, by the decision on its cause.", *told])
    if (value := written(row["proposed"], probbase)) != row["current"]:
        verb = "raise" if value > row["current"] else "lower"
        what = "the grade" if probbase.scale else "the table's value"
        old, new = (in_the_table(one, probbase) for one in (row["current"], value))
        told.append(f"Suggested: {verb} {what} from {old} to {new}.")
        seen = min(row["suggested"], row["yes"] / row["answered"]) if row["answered"] > 0 else 0
        is_far_below = seen >= max(2 * value, 2 * row["proposed"], 0.05)
        is_below, is_above = (
            row["level"] > row["current"],
            value > max(2 * seen, row["level"]) and row["level"] < row["current"],
        )
        if (is_far_below if is_below else is_above and seen > 0) and not review.is_pooled:
            where, often = ("below", "more") if is_below else ("above", "less")
            told.append(
                f"That is far {where} the seen rate because, whatever the cause, {answer} is "
                f"answered {often} often here than the table says."
            )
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


def is_tested(review: Review) -> bool:
    """Whether the benchmark's record holds for findings of this kind."""
    return review.is_simulated and review.settings.threshold >= Settings.threshold


def strength_in_words(strength: str, review: Review) -> str:
    told = f"{strength.capitalize()} evidence."
    if is_tested(review) and (right := RIGHT_IN_TEN.get(strength)):
        told += f" In our tests, {right} in 10 findings this strong were right"
        told += ", but fewer for children and newborns."
    return told


def remarks(row: Mapping[str, Any], review: Review) -> list[str]:
    """What else bears on a finding."""
    if row.get("withdrawn"):
        return []
    told = [strength_in_words(row["strength"], review)] if row["strength"] else []
    if row["hallmark"]:
        told.append("It is a typical answer, so wrongly counted deaths would lower its rate too.")
    if row["other_fractions"] == "vanishes":
        told.append("It vanishes if the causes are as common as the other estimate says.")
    if row["impact"] >= 1.5:
        told.append(
            f"Alone, the change would move about {row['impact']:,.0f} deaths between causes."
        )
    if row["second_opinion"]:
        figure = f" (it gives {rate(row['second_value'])})" if pd.notna(row["second_value"]) else ""
        told.append(
            f"For information, the paper's imputation check {row['second_opinion']}{figure}. In "
            "our tests it did not tell right findings from wrong ones."
        )
    return told


def finding_count(review: Review, withdrawn: int = 0) -> str:
    count = len(review.findings) - withdrawn
    sites = f" at {review.site_levels['site'].nunique()} sites" if review.is_pooled else ""
    return (
        f"{count:,} finding{'s' if count != 1 else ''} about a cause, from {review.account.used:,} "
        f"deaths{sites}." + (f" Withdrawn: {withdrawn:,} more." if withdrawn else "")
    )


def why_no_findings(review: Review) -> list[str]:
    """Why the list is empty, and what can still be learned."""
    if review.is_pooled:
        return [
            "No entry departs the same way at two sites. More sites, or larger ones, may show some."
        ]
    present, faults = review.fractions.query("present"), len(review.faults)
    if present.empty:
        most = np.fmax(review.fractions["in_use"].max() * review.account.used, 0)
        why = (
            f"With {review.account.used:,} deaths, no cause has enough that are clearly its own: "
            f"the commonest has {f'about {most:,.0f}' if most else 'under 20'}. Findings start "
            "at a few hundred deaths."
        )
    else:
        why = (
            f"The deaths are enough to judge {len(present)} of {len(review.fractions)} causes, "
            "and none of their entries clearly departs from what the table would lead you "
            "to expect here. That does not clear the other causes."
        )
    return [
        why,
        f"Under Levels you can still see reporting levels ({len(review.levels):,}) and data "
        f"faults ({faults:,}). Under Show, each entry says what it lacks.",
        "To learn more, add other years' interviews or known causes on Data, or pool with other "
        "sites on Sites.",
    ]


def status_counts(review: Review) -> str:
    count = review.entries["status"].value_counts().get
    return (
        f"Entries that differ from the rates here, whatever the reason: {count('flagged', 0):,}. "
        f"Consistent: {count('consistent', 0):,}. Inconclusive: {count('inconclusive', 0):,}."
    )


def headline(review: Review, withdrawn: int = 0) -> str:
    more = (
        " A finding is an entry whose cause stands out from the others. Apart from those, "
        f"{plural(len(review.levels), 'question has', 'questions have')} a reporting level."
    )
    return finding_count(review, withdrawn) + ("" if review.is_pooled else more)
