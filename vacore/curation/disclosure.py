"""What may leave the analyst's machine: a review with its figures about people made coarse.

Hiding small cells is not enough, since a total less its other parts gives them back. So every
count is rounded too, and whatever was computed from it. Projects, reports and workbooks all start
from `blurred`.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.curation.decisions import Decision, Decisions
from vacore.digests import digest
from vacore.findings.result import Review
from vacore.model.angles import two_digits
from vacore.model.interviews import INTERVIEWER
from vacore.notices import Beware, Caution, Fault, FaultKind, caution

YES_STEP = 3  # finer than the other counts, or pooling would lose too much
_RATES = ("suggested", "low", "high", "proposed", "proposed_low", "proposed_high")
_SCORES = ("chance_wrong", "priority", "departure", "impact", "worth", "second_value", "size")
# The faults whose words count answers. Some would not be there at all but for those few answers.
_OF_FEW = (FaultKind.RULED_OUT, FaultKind.FATAL_ZERO, FaultKind.NO_CAUSE)
_COUNTING = (
    *_OF_FEW,
    FaultKind.MOSTLY_MISSING,
    FaultKind.ALWAYS_YES,
    FaultKind.ALWAYS_NO,
    FaultKind.NEVER_YES,
    FaultKind.NEVER_NO,
    FaultKind.TAKES_ALL,
)
_COUNT = re.compile(r"(?<![\w'.,])\d+(?:,\d{3})*(?![\w%']|[.,]\d)")


def to_fives(counts: np.ndarray) -> np.ndarray:
    """Rounded to the nearest five; NaN under five."""
    rounded = np.round(counts / FEWEST_SHOWN) * FEWEST_SHOWN
    return np.where(counts >= FEWEST_SHOWN - 1e-6, rounded, np.nan)


def blurred(review: Review) -> Review:
    """The findings, their order and what Accept writes stay as they are."""
    if review.is_blurred:
        return review
    entries, shape, deaths = review.entries, review.curves.shape, review.account.used
    kept = entries["finding"] & (entries["answered"] >= FEWEST_SHOWN)
    curves, at = np.zeros((len(entries), shape[2]), np.float32), entries.index[kept]
    curves[at] = two_digits(review.curves.reshape(curves.shape)[at])
    rates = ["expected_rate", "observed_rate"]
    return replace(
        review,
        entries=_entries(entries, kept),
        strata=_strata(review.strata),
        fractions=_fractions(review.fractions, deaths, review.known_deaths),
        questions=_in_two_digits(review.questions, [*rates, "impact"]),
        sites=_in_two_digits(review.sites, ["value", "low", "high", "answered"]),
        site_levels=_in_two_digits(review.site_levels, rates),
        curves=curves.reshape(shape),
        faults=tuple(filter(None, map(_fault, review.faults * (deaths >= FEWEST_SHOWN)))),
        warnings=tuple(dict.fromkeys(map(_warning, review.warnings))),
        is_blurred=True,
    )


def _in_two_digits(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table.assign(**{c: two_digits(table[c].to_numpy(float)) for c in columns if c in table})


def _entries(entries: pd.DataFrame, kept: pd.Series) -> pd.DataFrame:
    """The rows that are `kept` keep their rates to two digits, but none keeps a true count."""
    answered, current = to_fives(entries["answered"].to_numpy(float)), entries["current"]
    hidden, step = np.isnan(answered), FEWEST_SHOWN / answered
    new: dict[str, Any] = {
        "answered": answered,
        "deaths": to_fives(entries["deaths"].to_numpy(float)),
    }
    new["yes"] = _yes(entries, answered, kept)
    for name in filter(entries.__contains__, _RATES):
        values = entries[name]
        rounding = np.floor if "low" in name else np.ceil if "high" in name else np.round
        coarse = (current + rounding((values - current) / step) * step).clip(0, 1)
        silent = 0 * values + (0 if "low" in name else 1 if "high" in name else current)
        close = values.where(values == current, two_digits(values.to_numpy(float)))
        new[name] = close.where(kept, coarse.mask(hidden, silent))
    flagged = (entries["status"] == "flagged") & ~hidden
    for name in filter(entries.__contains__, _SCORES):
        values, none = entries[name], np.nan if name in ("chance_wrong", "second_value") else 0.0
        coarse = values.round(int(name in ("chance_wrong", "priority"))).where(flagged, none)
        new[name] = coarse.mask(kept, values.round(2))
    if "worth" in entries:  # only its order matters, and it is made of the counts
        new["worth"] = entries["worth"].where(kept).rank().fillna(0)
    new |= {
        name: entries[name].round(2).mask(hidden)
        for name in ("if_right", "usual")
        if name in entries
    }
    new["interviews_to_settle"] = entries["interviews_to_settle"].mask(hidden | flagged)
    new |= {name: np.nan for name in ("known_answered", "known_yes") if name in entries}
    table = entries.assign(**new)
    # Even the order of the other rows would tell which of them the answers contradict.
    return pd.concat([table[flagged | kept], table[~(flagged | kept)].sort_index()])


def _yes(entries: pd.DataFrame, answered: np.ndarray, kept: pd.Series) -> pd.Series:
    """The rarer answer's count is rounded up or down by lot, which leaves sums over sites fair."""
    rate = entries["yes"] / entries["answered"]
    # The lots follow from the exact figures, which nobody else has.
    seed = int(digest(entries["yes"].sort_index().to_numpy(float))[:32], 16)
    lots = np.random.default_rng(seed).random(len(entries))
    rarer = np.floor(np.minimum(rate, 1 - rate) * answered / YES_STEP + lots) * YES_STEP
    rarer = rarer.clip(upper=answered)
    yes = rarer.where(rate < 0.5, answered - rarer)
    # An answer that only a few deaths gave at all would point to their causes.
    both = pd.DataFrame({"yes": entries["yes"], "no": entries["answered"] - entries["yes"]})
    totals = both.groupby(entries["question"]).transform("sum")
    yes = yes.where(totals.min(axis="columns") > FEWEST_SHOWN - 0.5)
    return yes.mask(kept, (two_digits(rate.to_numpy(float)) * answered).round(3))


def _strata(strata: pd.DataFrame) -> pd.DataFrame:
    """A stratum of fewer than five deaths is left out, name and all."""
    tables = []
    for _, rows in strata.groupby("stratum", sort=False) if len(strata) else ():
        deaths = rows.groupby("cause")["deaths"].max().sum()
        if deaths > FEWEST_SHOWN - 0.5:
            rows = rows.sort_values(["question", "cause"]).reset_index(drop=True)
            table = _entries(rows, pd.Series(False, rows.index))
            total = table.groupby("cause")["deaths"].max().sum()
            tables.append(table.assign(fraction=table["deaths"] / max(total, 1)))
    if not tables:
        return strata.head(0)
    whole = pd.concat(tables, ignore_index=True)
    of_cause = whole.groupby(["question", "cause"])["deaths"].transform("sum")
    return whole.assign(weight=whole["deaths"] / of_cause)


def _fractions(fractions: pd.DataFrame, deaths: int, known: int) -> pd.DataFrame:
    step = FEWEST_SHOWN / deaths
    ways: dict[str, Any] = {
        "in_use": np.round,
        "suggested": np.round,
        "low": np.floor,
        "high": np.ceil,
    }
    new = {name: (way(fractions[name] / step) * step).clip(0, 1) for name, way in ways.items()}
    counted = to_fives(fractions["counted"].to_numpy(float) * known) / max(known, 1)
    return fractions.assign(**new, counted=counted.clip(0, 1))


def _fault(fault: Fault) -> Fault | None:
    """By its words, which are all that an older project has."""
    if fault.by:
        # Any group but a year or a version may be a person, and its rates are of a few deaths.
        is_public = (
            re.fullmatch(r"(19|20)\d\d|1\.[45]\.\d", fault.group) and fault.by != INTERVIEWER
        )
        detail = "The figures are on the Data page, and in faults.csv."
        return replace(fault, group=fault.group if is_public else "(not named)", detail=detail)
    if fault.kind not in _COUNTING or not (first := _COUNT.search(fault.detail)):
        return fault
    if fault.kind in _OF_FEW and _number(first) < FEWEST_SHOWN and not fault.set_aside:
        return None
    detail = _COUNT.sub(lambda found: roughly(_number(found)), fault.detail)
    detail = detail.replace("about about", "about").replace("only about", "only")
    count = int(np.nan_to_num(to_fives(np.array(fault.count)), nan=1))
    return replace(fault, detail=detail[0].upper() + detail[1:], count=count)


def _number(found: re.Match[str]) -> int:
    return int(found[0].replace(",", ""))


def roughly(count: float) -> str:
    rounded = to_fives(np.array(count))
    return "fewer than five" if np.isnan(rounded) else f"about {rounded:,.0f}"


def _warning(text: Caution) -> Caution:
    """The sizes of the other strata would give a small one's. Format 1 kept no kinds of warning."""
    return caution(Beware.SMALL_STRATA) if text.startswith("The stratum '") else text


def blurred_decisions(decisions: Decisions) -> Decisions:
    """Each keeps the evidence that it was made on, which must be no more exact than the review."""
    return Decisions(tuple(tuple(map(_decision, step)) for step in decisions.steps))


def _decision(made: Decision) -> Decision:
    exact = {
        name: value
        for name in ("deaths", "yes", "suggested", "low", "high", "chance_wrong")
        if isinstance(value := made.evidence.get(name), float)
    }
    coarse: dict[str, float | None] = dict.fromkeys(exact)
    if made.follows_a_finding and exact.get("deaths", 0) >= FEWEST_SHOWN:
        for name, value in exact.items():
            fives = float(round(value / FEWEST_SHOWN) * FEWEST_SHOWN)
            coarse[name] = fives if name in ("deaths", "yes") else float(f"{value:.2g}")
    return replace(made, evidence=made.evidence | coarse)
