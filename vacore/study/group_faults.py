"""Faults that belong to one year, site, interviewer or version of the form.

Each group's answers are compared with what its own mix of causes and ages would give. The limits
here decide what is worth an analyst's time, and play no part in the review's model.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from vacore.algorithms.answers import Answers
from vacore.constants import FEWEST_SHOWN
from vacore.errors import InputError, plural, quote
from vacore.model import MISSING, Interviews, Probbase
from vacore.model.angles import angle
from vacore.model.demography import sex_questions
from vacore.model.interviews import INTERVIEWER, VERSION, YEAR
from vacore.model.names import key, positions
from vacore.notices import Fault, FaultKind, fault

COMPARED = (VERSION, YEAR, INTERVIEWER)  # unasked, where a raw export has them
_MOST_GROUPS, _MOST_DEATHS, _FEWEST_DRAWN = 100, 6000, 120
_SURE = 5  # standard errors, which chance does not reach in all the tests of a file
_EXPECTED_YES = 7  # chance gives none of so many once in a thousand times
_FAR, _UNLIKE = 0.35, 0.15  # as angles: about 30 and 15 points at a rate of a half
_KINDS = (
    FaultKind.GROUP_REVERSED,
    FaultKind.GROUP_NEVER_ASKED,
    FaultKind.GROUP_NEVER_YES,
    FaultKind.GROUP_OFTEN_YES,
)
# From the deaths' answers to the questions in an (s,) mask, to (n, r) shares of the causes.
Shares = Callable[[Answers, np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class GroupCheck:
    """Arrays are (groups, s). It names interviewers, so it is for the analyst's screen alone."""

    by: str
    groups: list[str] = field(repr=False)
    codes: np.ndarray = field(repr=False)  # (n,) each death's group; -1 if it was not compared
    seen: np.ndarray  # the rate of yes; NaN where fewer than five answered
    expected: np.ndarray
    z: np.ndarray
    faulty: np.ndarray
    faults: list[Fault]

    def most_unusual(self, count: int) -> np.ndarray:
        """The rows of so many questions: the faulty ones first."""
        furthest = np.abs(np.where(np.isnan(self.seen), 0, self.z)).max(axis=0)
        return np.lexsort((-furthest, ~self.faulty.any(axis=0)))[:count]

    def blanked(self, answers: np.ndarray) -> np.ndarray:
        """A copy of (n, s) answers, in which the faulty ones are missing."""
        copy = answers.copy(order="F")
        for k in np.flatnonzero(self.faulty.any(axis=0)):
            copy[np.append(self.faulty[:, k], False)[self.codes], k] = MISSING
        return copy

    def among(self, labels: pd.Series) -> "GroupCheck":
        """For other deaths, whose groups have these labels."""
        return replace(
            self, codes=pd.Index(self.groups, dtype=object).get_indexer(labels.astype(str))
        )


def not_compared(by: str, labels: pd.Series) -> list[str]:
    """In words, if the check by these labels cannot run, or leaves out deaths that have none."""
    lacking = int((labels.isna() | (labels == "")).sum())
    told = f"The deaths were not compared by {by}, because "
    if lacking == len(labels):
        return [f"{told}no death has one that could be read."]
    if len(_groups(labels)[0]) < 2:
        return [f"{told}fewer than two of its groups have {FEWEST_SHOWN} deaths."]
    left_out = (
        f"The check by {by} leaves out {plural(lacking, 'death')} with none that could be read."
    )
    return [left_out] if lacking else []


def group_columns(interviews: Interviews, wanted: tuple[str, ...]) -> dict[str, pd.Series]:
    """Those of a raw export, and then any that were asked for."""
    context = pd.DataFrame() if interviews.context is None else interviews.context
    columns = {name: context[name] for name in COMPARED if name in context}
    for name in wanted:
        if (at := positions([name], list(interviews.extras))[0]) >= 0:
            columns[name] = interviews.extras.iloc[:, at]
        elif (at := positions([name], interviews.questions)[0]) >= 0:  # such as sites 0 and 1
            columns[name] = pd.Series(np.array(["no", "yes", ""])[interviews.answers[:, at]])
        elif key(name) not in columns:
            raise InputError(
                f"{interviews.name}: no column {quote(name)} to compare by. Check its spelling."
            )
    # An interviewer's faults come last, since a year's would otherwise show as theirs.
    return dict(sorted(columns.items(), key=lambda pair: pair[0] == INTERVIEWER))


def check_groups(
    by: str,
    labels: pd.Series,
    probbase: Probbase,
    answers: Answers,
    lots: np.ndarray,
    is_demographic: np.ndarray,
    shares: Shares,
) -> GroupCheck | None:
    """None unless two groups can be compared."""
    names, codes = _groups(labels)
    if len(names) < 2:
        return None
    drawn = _drawn(codes, lots, max(_FEWEST_DRAWN, _MOST_DEATHS // len(names)))
    sample, members = Answers(answers.codes[drawn], np.float32), codes[drawn]
    of_group = (members == np.arange(len(names))[:, None]).astype(np.float32)
    deaths, given = of_group.sum(axis=1, keepdims=True), sample.yes + sample.no
    yes, answered = of_group @ sample.yes, of_group @ given
    seen, ages = yes / np.maximum(answered, 1), sample.yes[:, is_demographic]

    def expect(*features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rate of yes and the number of answers that its deaths' features give a group."""
        known = np.column_stack([np.ones(len(sample), np.float32), *features])
        ridge = (known.T @ known).astype(float) + 0.01 * np.eye(known.shape[1])
        mixes = np.linalg.solve(ridge, (of_group @ known).T).T
        yeses, asked = (mixes @ (known.T @ what) for what in (sample.yes, given))
        # Groups that never asked a question say nothing of how many should have answered it.
        asked *= answered.sum(axis=0) / np.maximum((asked * (answered > 0)).sum(axis=0), 1)
        surplus = _usual((answered - asked) / deaths, deaths * (answered > 0))
        asked = (asked + deaths * surplus).clip(0, deaths)
        rate = yeses / np.maximum(mixes @ (known.T @ given), 1)
        return (rate + _usual(seen - rate, answered)).clip(0.005, 0.995), asked

    def departure(rate: np.ndarray) -> np.ndarray:
        others = np.maximum(answered.sum(axis=0) - answered, 1e-9)
        return 2 * (angle(seen) - angle(rate)) / np.sqrt(1 / (answered + 1e-9) + 1 / others)

    by_age, asked = expect(ages)
    backwards = _reversed(sample, of_group, seen, by_age, departure(by_age), probbase)
    silent = (yes == 0) & (by_age * asked >= _EXPECTED_YES)
    # A faulty question would move the causes, and so seem to explain itself.
    sound = ~(backwards | silent).any(axis=0) | is_demographic
    expected, asked = expect(ages, shares(sample, sound))
    expected = np.where(backwards.any(axis=0), _usual(seen, answered * ~backwards), expected)
    z, gap = departure(expected), angle(seen) - angle(expected)
    tests = [
        backwards,
        (answered == 0) & (asked >= 2 * _EXPECTED_YES) & (expected * asked >= 0.5),
        (yes == 0) & (expected * answered >= _EXPECTED_YES),
        (z > _SURE) & (gap > _FAR),
    ]
    kinds = np.select(tests, range(len(tests)), -1)
    kinds[:, is_demographic & ~_is_sex(probbase)] = -1
    faults = [
        fault(
            _KINDS[kinds[g, k]],
            probbase.questions[k],
            by=by,
            group=names[g],
            seen=seen[g, k],
            rate=expected[g, k],
        )
        for k, g in np.argwhere(kinds.T >= 0)
    ]
    tested = (answered >= FEWEST_SHOWN) & ~is_demographic & (kinds < 0)
    unlike = (tested & (np.abs(z) > _SURE - 1) & (np.abs(gap) > _UNLIKE)).sum(axis=1)
    faults += [
        fault(FaultKind.GROUP_UNLIKE, by=by, group=names[g], questions=unlike[g])
        for g in np.flatnonzero(unlike >= np.maximum(5, 0.1 * tested.sum(axis=1)))
    ]
    shown = np.where(answered >= FEWEST_SHOWN, seen, np.nan)
    return GroupCheck(by, names, codes, shown, expected, z, kinds >= 0, faults)


def _is_sex(probbase: Probbase) -> np.ndarray:
    return np.isin(np.arange(len(probbase.questions)), list(sex_questions(probbase)))


def _groups(labels: pd.Series) -> tuple[list[str], np.ndarray]:
    """The names of the largest groups that have five deaths, in order; and each death's."""
    codes, found = pd.factorize(labels)
    sizes = pd.Series(np.bincount(codes[codes >= 0], minlength=len(found)), list(map(str, found)))
    names = sorted(
        sizes[(sizes >= FEWEST_SHOWN) & (sizes.index != "")].nlargest(_MOST_GROUPS).index
    )
    return names, np.append(pd.Index(names, dtype=object).get_indexer(sizes.index), -1)[codes]


def _drawn(codes: np.ndarray, lots: np.ndarray, most: int) -> np.ndarray:
    """The positions of up to so many deaths of each group."""
    order = np.argsort(lots, kind="stable")
    place = pd.Series(order).groupby(codes[order]).cumcount().to_numpy()
    return np.sort(order[(place < most) & (codes[order] >= 0)])


def _usual(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(s,) the mean of the groups nearest the weighted median, which faulty ones do not move."""
    weights = np.broadcast_to(weights, values.shape) + 1e-9
    order = values.argsort(axis=0)  # numpy's weighted quantile would loop over the questions
    below = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    middle = (below < below[-1] / 2).sum(axis=0, keepdims=True)
    median = np.take_along_axis(np.take_along_axis(values, order, axis=0), middle, axis=0)
    near = (
        weights * (np.abs(values - median) <= 0.05 + 1 / np.sqrt(weights)) * (weights > 0.5) + 1e-12
    )
    return (values * near).sum(axis=0) / near.sum(axis=0)


def _reversed(
    sample: Answers,
    of_group: np.ndarray,
    seen: np.ndarray,
    expected: np.ndarray,
    z: np.ndarray,
    probbase: Probbase,
) -> np.ndarray:
    """(groups, s) mask. A reversed question goes against the answers that it goes with elsewhere.

    Where it is rare or common, its rate is mirrored too.
    """
    fit, answered = np.zeros(seen.shape), of_group @ (sample.yes + sample.no)
    if (common := sample.totals[0] >= max(FEWEST_SHOWN, 0.04 * len(sample))).any():
        fit[:, common] = _fit_with_other_answers(sample.of_questions(common), of_group)
    correlation = fit / np.sqrt(np.maximum(answered, 1))
    usual = _usual(np.abs(correlation), answered) * np.sqrt(answered)
    against = (fit < -2.5) & (fit * usual < -6) & (answered >= 4 * FEWEST_SHOWN)
    is_mirrored = np.abs(seen - (1 - expected)) < np.abs(seen - expected) / 3
    found = (against & (is_mirrored | (np.abs(expected - 0.5) < 0.2))) | (
        is_mirrored & (np.abs(z) > _SURE) & (np.abs(seen - expected) > 0.3) & (fit < 2)
    )
    # Where most deaths are reversed, only the table can tell which groups those are.
    misses = np.abs(seen - probbase.values.mean(axis=1))
    theirs, others = (_usual(misses, answered * side) for side in (found, ~found))
    is_turned = (
        found.any(axis=0)
        & (others > theirs + 0.4)
        & ((answered * found).sum(axis=0) > answered.sum(axis=0) / 4)
    )
    return np.where(is_turned, ~found & (answered >= FEWEST_SHOWN), found)


def _fit_with_other_answers(sample: Answers, of_group: np.ndarray) -> np.ndarray:
    """(groups, s) in standard errors: how well a question follows what predicts it elsewhere."""
    scale = 1 / (sample.yes.std(axis=0) + 0.05)
    parts = []
    for members in of_group > 0:
        yes, given = sample.yes[members], sample.yes[members] + sample.no[members]
        target = yes - given * yes.sum(axis=0) / np.maximum(given.sum(axis=0), 1)
        parts.append((target, (yes - yes.mean(axis=0)) * scale))
    links = np.stack([target.T @ others for target, others in parts], axis=1)  # (s, groups, s)
    links[np.arange(len(links)), :, np.arange(len(links))] = 0
    # Reversed groups would cancel the others out, so they are turned round, the clearest first.
    agreement = links @ links.transpose(0, 2, 1) * (1 - np.eye(len(parts), dtype=np.float32))
    signs, sizes = np.ones(links.shape[:2], np.float32), of_group.sum(axis=1)
    for _ in range(len(parts) // 2):
        support = signs * np.einsum("qgh,qh->qg", agreement, signs) / sizes
        turned = np.flatnonzero(support.min(axis=1) < 0)
        signs[turned, support[turned].argmin(axis=1)] *= -1
    signs *= np.where(signs @ sizes < 0, -1, 1)[:, None]
    total, fit = np.einsum("qgk,qg->qk", links, signs), []
    for g, (target, others) in enumerate(parts):
        products = target * (others @ (total - signs[:, g, None] * links[:, g]).T)
        fit.append(products.sum(axis=0) / np.sqrt((products**2).sum(axis=0) + 1e-9))
    return np.array(fit)
