"""The public view of a review: all that a report, workbook, change log or summary may show.

It is built from a short list, and never by taking things out of the review. So a figure or a name
that is added to a review stays private until it is added here.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_PUBLIC, FEWEST_SHOWN, Constants
from vacore.findings.result import Review
from vacore.findings.table import Entries
from vacore.model.angles import two_digits
from vacore.model.names import key
from vacore.notices import Beware, Caution, Fault, FaultKind, Reason, caution
from vacore.study.cohort import NOT_CHOSEN, Account
from vacore.study.settings import Settings

_CHOICES = (
    "algorithm", "method", "fractions", "threshold", "grades", "certainty", "gaps", "checks",
    "screen", "trusted", "blank_group_faults", "without_questions", "without_causes", "fixed",
    "hiv", "malaria", "covid", "known_sample", "known_source", "move_levels", "constants",
)  # fmt: skip
# These quote a name that a user gave, or tell of the causes of a few known deaths.
_PRIVATE_WARNINGS = (Beware.OTHER, Beware.SMALL_STRATUM, Beware.BLANKS_ALIKE, Beware.HIV_AND_TB)
# One death's answers can give these faults.
_OF_FEW = (FaultKind.RULED_OUT, FaultKind.FATAL_ZERO, FaultKind.NO_CAUSE)
A_COLUMN = "a column of the interviews"


@dataclass(frozen=True, eq=False)
class PublicView(Review):
    """Whole percentages and rounded counts, for causes with at least 20 deaths."""

    withheld: int = 0  # findings on smaller causes, or on answers that few gave
    rounded_levels: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def levels(self) -> pd.DataFrame:
        return self.rounded_levels


_VIEWS: WeakKeyDictionary[Review, PublicView] = WeakKeyDictionary()


def to_fives(counts: np.ndarray) -> np.ndarray:
    return np.round(counts / FEWEST_SHOWN) * FEWEST_SHOWN


def public_view(review: Review) -> PublicView:
    if isinstance(review, PublicView):
        return review
    if review not in _VIEWS:
        _VIEWS[review] = _view(review)
    return _VIEWS[review]


def _view(review: Review) -> PublicView:
    own, account, probbase = review.table, review.account, review.probbase
    # An answer that only a few deaths gave at all would point to their causes.
    totals = np.nansum([own.yes, own.answered - own.yes], axis=2)
    is_common = (totals.min(axis=0) > FEWEST_SHOWN - 0.5) | review.is_pooled
    shown = is_common[:, None] & (own.answered >= Constants.min_deaths)
    shown &= own.deaths >= FEWEST_PUBLIC
    entries = _entries(own, shown, review.known_deaths).to_frame(probbase, review.faults)
    # The findings keep their order, and nothing else does.
    ranks = pd.Series(np.arange(len(review.findings), 0, -1.0), review.findings.index)
    entries["worth"] = ranks.reindex(entries.index).fillna(0) * entries["finding"]
    levels = review.levels.round({"expected_rate": 2, "observed_rate": 2})
    levels = levels[levels["question"].isin(np.array(probbase.questions)[is_common])]
    left_out = pd.Series(account.left_out, dtype=int)
    left_out = left_out.groupby(lambda why: NOT_CHOSEN if why.startswith("not in the") else why)
    return PublicView(
        probbase=probbase,
        settings=_settings(review.settings),
        interviews_name=review.interviews_name,
        interviews_digest=review.interviews_digest,
        account=Account(
            account.read, account.used, left_out.sum().to_dict(), 0, 0, account.changed_by_checks
        ),
        entries=entries.sort_values("worth", ascending=False, kind="stable"),
        questions=review.questions.head(0),
        fractions=_fractions(review),
        blocks=review.blocks,
        faults=tuple(dict.fromkeys(filter(None, map(_fault, review.faults)))),
        warnings=public_warnings(review.warnings),
        curve_values=np.array([0.0, 1.0]),
        curves=np.zeros((*probbase.values.shape, 2), np.float32),
        notes=review.notes if review.is_pooled else (),
        known_deaths=review.known_deaths,
        distance=round(review.distance, 2),
        sites=_site_figures(review.sites),
        site_levels=review.site_levels.round(2),
        is_simulated=review.is_simulated,
        has_levels=review.has_levels,
        withheld=int((own.finding & ~shown).sum()),
        rounded_levels=levels.assign(answered=to_fives(levels["answered"].to_numpy())),
    )


def _entries(own: Entries, shown: np.ndarray, known_deaths: int) -> Entries:
    few = np.where(own.deaths >= FEWEST_PUBLIC, Reason.FEW_ANSWERS, Reason.FEW_DEATHS)
    reasons = np.where(shown, own.reason_code, np.where(own.reviewed, few, own.reason_code))
    blank, answered = Entries.blank(own.current, reasons), to_fives(own.answered)
    known = np.where(own.known_answered >= FEWEST_PUBLIC, to_fives(own.known_answered), np.nan)
    # A level under 1% is the table's value and little else, and typed rates depend on it.
    level = np.where(own.level < 0.01, two_digits(own.level), own.level.round(2))
    figures = {
        "answered": answered,
        "yes": (own.yes / (own.answered + 1e-12)).round(2) * answered,
        "known_answered": known,
        "known_yes": (own.known_yes / (own.known_answered + 1e-12)).round(2) * known,
        "level": np.where(own.level == own.current, own.current, level),
        "suggested": np.where(own.suggested == own.current, own.current, own.suggested.round(2)),
        "impact": own.impact.round(),
        "present": own.present,
    }
    rates = ("if_right", "usual", "low", "high", "chance_wrong", "second_value")
    figures |= {name: getattr(own, name).round(2) for name in rates}
    # What Accept writes has two digits already, and the rest are words.
    for name in (
        "proposed", "proposed_low", "proposed_high", "flagged", "finding", "strength", "hallmark",
        "second_opinion", "other_fractions", "whole_question", "interviews_to_settle",
    ):  # fmt: skip
        figures[name] = getattr(own, name)
    if known_deaths:  # two known deaths are enough to call a cause present
        figures["present"] = own.deaths >= FEWEST_PUBLIC
    new = {name: np.where(shown, values, getattr(blank, name)) for name, values in figures.items()}
    deaths = np.where(own.deaths >= FEWEST_PUBLIC, to_fives(own.deaths), np.nan)
    return replace(blank, deaths=deaths, **new)


def _fractions(review: Review) -> pd.DataFrame:
    own, used = review.fractions, review.account.used
    is_large = own["suggested"] * used >= FEWEST_PUBLIC
    figures = own.reindex(columns=["in_use", "suggested", "low", "high"]).round(2)
    overlaps = own.reindex(columns=["clarity", "otherwise", "otherwise_share"])
    counted = own["counted"].where(own["counted"] * review.known_deaths >= FEWEST_PUBLIC)
    present = own["suggested"] * used >= Constants().most_wrongly_counted(used)
    return pd.concat(
        [own[["cause", "cause_name"]], figures.where(is_large), overlaps.where(is_large)],
        axis="columns",
    ).assign(
        present=is_large & (present if review.known_deaths else own["present"]),
        counted=counted.round(2),
    )


def _site_figures(sites: pd.DataFrame) -> pd.DataFrame:
    if sites.empty:
        return sites
    figures = sites[["value", "low", "high"]].assign(
        answered=to_fives(sites["answered"].to_numpy())
    )
    return sites.assign(**figures.where(sites["answered"] >= Constants.min_deaths))


def _settings(own: Settings) -> Settings:
    """The groups of any column but age and sex may be people."""
    only = {by: groups for by, groups in own.only.items() if key(by) in ("age", "sex")}
    if len(only) < len(own.only):
        only[A_COLUMN] = ["some of its groups"]
    strata = own.strata if key(own.strata or "age") in ("age", "sex") else A_COLUMN
    return Settings(**{name: getattr(own, name) for name in _CHOICES}, only=only, strata=strata)


def _fault(fault: Fault) -> Fault | None:
    """Its kind and its question. Its figures and its group stay with the analyst."""
    if fault.kind in _OF_FEW and not fault.set_aside:
        return None
    count = max(int(to_fives(np.array(fault.count))), 1)
    return Fault(fault.kind, fault.about, fault.name, "", fault.set_aside, count)


def public_warnings(warnings: tuple[Caution, ...]) -> tuple[Caution, ...]:
    kinds = [getattr(text, "kind", Beware.OTHER) for text in warnings]
    told = [
        text for text, kind in zip(warnings, kinds, strict=True) if kind not in _PRIVATE_WARNINGS
    ]
    return (*told, caution(Beware.PRIVATE)) if len(told) < len(warnings) else tuple(told)


def public_evidence(evidence: dict[str, float | str | None]) -> dict[str, float | str | None]:
    """Of a decision. Those of earlier releases were not taken from the public view."""
    figures = {name: value for name, value in evidence.items() if isinstance(value, float)}
    if figures.get("deaths", 0) < FEWEST_PUBLIC:
        return evidence | dict.fromkeys(figures)
    counts = {n: float(to_fives(np.array(figures[n]))) for n in ("deaths", "yes") if n in figures}
    return evidence | {name: round(value, 2) for name, value in figures.items()} | counts
