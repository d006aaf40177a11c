"""Findings in plain sentences. These are plain text: whoever shows them escapes them."""

import re

import pandas as pd

from vacore.calibration.faults import FEWEST_SHOWN
from vacore.calibration.result import Review
from vacore.calibration.settings import GAPS, METHODS, RECOMMENDED
from vacore.model import Probbase
from vacore.objectives import OBJECTIVES

OBJECTIVE_TITLES = {name: kind.title for name, kind in OBJECTIVES.items()}
DECIDED = {"accept": "accepted", "edit": "edited", "reject": "rejected", "defer": "deferred"}
LIMITS = (
    "No cause labels were used. An error that also changes which deaths look like a cause, such "
    "as two causes with their columns swapped, cannot be seen without them.",
    "A flag says that the entry disagrees with these interviews. It may reflect how a question "
    "was asked or coded here, and it need not hold for another population.",
    "Inconclusive is not a clean bill of health: rare causes need very many interviews.",
    "A better probbase has so far raised top-cause accuracy by only a few points.",
)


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
    """Such as '20% (A-)', with the nearest grade where the table is in grades."""
    return percent(value) + (f" ({probbase.scale.letters(value)})" if probbase.scale else "")


def named(label: str, code: str) -> str:
    return label if label == code else f"{label} [{code}]"


def question_titles(probbase: Probbase) -> dict[str, str]:
    pairs = zip(probbase.question_labels, probbase.questions, strict=True)
    return {code: named(label, code) for label, code in pairs}


def cause_titles(probbase: Probbase) -> dict[str, str]:
    pairs = zip(probbase.cause_labels, probbase.causes, strict=True)
    return {code: named(label, code) for label, code in pairs}


def is_aggregate(entry: pd.Series) -> bool:
    """The answers of fewer deaths than this would come close to showing one person's record."""
    return bool(entry["answered"] >= FEWEST_SHOWN)


def brief(labels: pd.Series) -> pd.Series:
    """Questions without the openings that many share, for narrow columns."""
    short = {label: _OPENING.sub("", label) or label for label in labels.unique()}
    return labels.map(
        {
            label: text if text == label else text[0].upper() + text[1:]
            for label, text in short.items()
        }
    )


def finding(entry: pd.Series, probbase: Probbase) -> str:
    """One row of `Review.entries`, in words."""
    answer = entry["answer"]
    told = [f"The probbase says {graded(entry['current'], probbase)} answer {answer}."]
    if is_aggregate(entry):
        gaps = entry["deaths"] - entry["answered"] >= max(1, 0.05 * entry["deaths"])
        whom = f"the {entry['answered']:,.0f} with an answer" if gaps else "them"
        told.append(
            f"About {entry['deaths']:,.0f} deaths here look like this cause, and "
            f"{percent(entry['yes'] / entry['answered'])} of {whom} had the answer {answer}."
        )
    if entry["suggested"] != entry["current"]:
        likely = span(entry["low"], entry["high"])
        likely = likely and f", likely range {likely}"
        told.append(f"Suggested: {graded(entry['suggested'], probbase)}{likely}.")
    if entry["status"] == "consistent":
        told.append("The interviews rule out a large error.")
    elif entry["status"] == "inconclusive":
        told.append(f"Inconclusive: {entry['reason']}.")
        if pd.notna(entry["interviews_to_settle"]):
            told.append(f"Roughly {entry['interviews_to_settle']:,.0f} interviews would settle it.")
    return " ".join(told)


def cautions(entry: pd.Series) -> list[str]:
    """What else bears on the entry."""
    told = []
    if entry["second_opinion"]:
        value = entry["second_value"]
        figure = f" ({percent(value)})" if pd.notna(value) else ""
        told.append(
            f"Second opinion, from the other blocks alone: {entry['second_opinion']}{figure}."
        )
    if entry["impact"] > 0:
        told.append(f"Impact: about {entry['impact']:,.1f} deaths' worth of posterior would move.")
    if entry["other_fractions"] == "vanishes":
        told.append("This flag vanishes under the other set of cause fractions.")
    if entry["whole_question"]:
        told.append(
            "This question is off for all causes at once: check how it was asked and coded."
        )
    return told


def headline(review: Review) -> str:
    counts = review.entries["status"].value_counts()
    flagged, consistent, unsure = (
        counts.get(s, 0) for s in ("flagged", "consistent", "inconclusive")
    )
    told = (
        f"{flagged:,} flagged, {consistent:,} consistent and {unsure:,} inconclusive, "
        f"from {review.account.used:,} deaths."
    )
    if flagged and (false := review.expected_false_flags) is not None:
        number = "Fewer than 1" if false < 0.95 else f"About {false:,.0f}"
        told += f" {number} of the flags should be false; on real deaths, expect more."
    return told


def settings_in_words(review: Review) -> dict[str, str]:
    settings, account = review.settings, review.account
    checks = (
        "off"
        if account.changed_by_checks is None
        else f"on; {account.changed_by_checks:,} answers changed"
    )
    told = {
        "Method": METHODS[settings.method],
        "Algorithm": settings.algorithm_title,
        "What is used": settings.uses,
        "Cause fractions": settings.fractions.name
        if settings.fractions
        else "estimated from the interviews",
        "Blocks": f"{len(set(review.blocks.labels))}, {review.blocks.name}",
        "An error is an entry": settings.error_rule,
        "A flag is at least": f"{settings.certainty:.0%} sure"
        if settings.method == RECOMMENDED
        else "",
        "A missing answer means": GAPS[settings.gaps],
        "InterVA's checks": checks,
        "Data faults": "set aside" if settings.screen else "not set aside",
        "Used despite a fault": ", ".join(settings.trusted),
        "Only deaths with": "; ".join(
            f"{by}: {', '.join(names)}" for by, names in settings.only.items()
        ),
        "Left out": ", ".join([*settings.without_questions, *settings.without_causes]),
        "Strata": settings.strata or "",
        "Entries held fixed": str(len(settings.fixed) or ""),
    }
    return {name: text for name, text in told.items() if text}
