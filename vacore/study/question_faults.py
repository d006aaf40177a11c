"""Faults in how a question was asked or coded, which must not be taken for errors of the table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.algorithms.base import softmax
from vacore.constants import Constants
from vacore.errors import quote
from vacore.model import MISSING, YES, Probbase, clamp
from vacore.model.demography import age_questions, demographic, sex_questions
from vacore.model.siblings import Family, family
from vacore.notices import Fault, FaultKind, fault

# An option that is missing says nothing of the others, but one that is miscoded took their answers.
_SPREADS_TO_SIBLINGS = {
    FaultKind.ALWAYS_YES,
    FaultKind.ALWAYS_NO,
    FaultKind.NEVER_YES,
    FaultKind.NEVER_NO,
    FaultKind.TAKES_ALL,
}


@dataclass(frozen=True, eq=False)
class Screening:
    """Every question of the probbase, with a rough idea of what its answers should be."""

    probbase: Probbase
    answers: Answers  # (n, s)
    ruled_out: np.ndarray  # (s, 2) deaths whose age or sex rules it out, and their yes answers
    overruled: np.ndarray  # (s,) to be used whatever is found
    constants: Constants
    table: np.ndarray  # (s, r)
    deaths: np.ndarray  # (r,) expected
    answered: np.ndarray  # (s, r) expected


def rough_counts(
    sample: Answers, table: np.ndarray, bars: np.ndarray, constants: Constants
) -> tuple[np.ndarray, np.ndarray]:
    """Deaths (r,) and answers (s, r) by cause in a sample."""
    posterior = rough_shares(sample, table, bars, constants)
    return posterior.sum(axis=0), (sample.yes + sample.no).T @ sample.rounded(posterior)


def rough_shares(
    sample: Answers, table: np.ndarray, bars: np.ndarray, constants: Constants
) -> np.ndarray:
    """(n, r) under naive Bayes."""
    q = clamp(table)
    for_yes, for_no = sample.rounded(np.log([q, 1 - q]) + bars)
    scores = (sample.yes @ for_yes + sample.no @ for_no).astype(float)
    posterior = softmax(scores.copy())
    for _ in range(int(constants.refits)):
        posterior = softmax(scores + np.log(posterior.mean(axis=0) + 1e-9))
    return posterior


def question_faults(screening: Screening, rows: np.ndarray) -> list[Fault]:
    """For the `rows` that were asked and are wanted."""
    kin = family(screening.probbase)
    is_demographic = demographic(screening.probbase)
    found: dict[int, Fault] = {}
    for k in rows.tolist():
        if is_demographic[k]:
            own = _demographic_fault(screening, k)
        else:
            own = _own_fault(screening, k, kin) or _follow_up_fault(screening, k, kin)
        if own:
            found[k] = replace(own, set_aside=own.set_aside and not screening.overruled[k])
    linked = _linked_faults(screening, found, kin, set(rows.tolist()))
    slight = {k: slight for k in rows.tolist() if (slight := _ruled_out_fault(screening, k))}
    return [one for _, one in sorted((slight | linked | found).items())]


def unanswered(probbase: Probbase, k: int, impossible: int) -> Fault:
    """For a question with no answers left. Age or sex ruled out `impossible` of those it had."""
    name = probbase.questions[k]
    if not impossible:
        return fault(FaultKind.NEVER_ASKED, name, set_aside=True)
    figures: dict[str, Any] = {"impossible": impossible, "word": _word(probbase, k)}
    return fault(FaultKind.RULED_OUT, name, set_aside=True, **figures)


def _word(probbase: Probbase, k: int) -> str:
    return "no" if probbase.refers_to_no[k] else "yes"


def _totals(screening: Screening, k: int) -> tuple[int, int]:
    yes, no = screening.answers.totals
    return int(yes[k]), int(no[k])


def _always(screening: Screening, k: int) -> Fault | None:
    (yes, no), n = _totals(screening, k), len(screening.answers)
    rate = float(screening.table[k] @ screening.deaths / n)
    if yes < screening.constants.min_deaths or no > 0.01 * yes or yes / n <= rate + 0.25:
        return None
    kind = FaultKind.ALWAYS_NO if screening.probbase.refers_to_no[k] else FaultKind.ALWAYS_YES
    figures: dict[str, Any] = {
        "yes": yes,
        "answered": yes + no,
        "word": _word(screening.probbase, k),
        "rate": rate,
    }
    return fault(kind, screening.probbase.questions[k], set_aside=True, **figures)


def _demographic_fault(screening: Screening, k: int) -> Fault | None:
    """A file may hold one age or sex alone, but no death has two."""
    probbase, yes = screening.probbase, screening.answers.totals[0]
    for group in (age_questions(probbase) if probbase.standard else {}, sex_questions(probbase)):
        if k in group and yes[list(group)].sum() > 1.05 * len(screening.answers):
            return _always(screening, k)
    return None


def _own_fault(screening: Screening, k: int, kin: Family) -> Fault | None:
    name, least = screening.probbase.questions[k], screening.constants.min_deaths
    (yes, no), (barred, impossible) = _totals(screening, k), screening.ruled_out[k]
    refers_to_no, word = screening.probbase.refers_to_no[k], _word(screening.probbase, k)
    if always := _always(screening, k):
        return always
    # A literal No to a question that does not apply is a habit of coding, not a faulty question.
    if impossible >= least and impossible > barred / 2 and not refers_to_no:
        return fault(FaultKind.RULED_OUT, name, set_aside=True, impossible=impossible, word=word)
    expected = float(screening.table[k] @ screening.answered[k])
    # A few answers typed by hand do not mend an option that the conversion loses.
    is_option = any(k in options for options in kin.options)
    if expected >= least and yes <= 0.02 * expected * is_option:
        kind = FaultKind.NEVER_NO if refers_to_no else FaultKind.NEVER_YES
        figures: dict[str, Any] = {
            "yes": yes or "None",
            "verb": "are" if yes > 1 else "is",
            "expected": expected,
        }
        return fault(kind, name, set_aside=True, answered=yes + no, word=word, **figures)
    # A follow-up question is missing for most deaths by design, but not for every cause.
    deaths = screening.deaths
    large = deaths >= min(least, deaths.max())
    if (screening.answered[k, large] < 0.2 * deaths[large]).all():
        figures = {"answered": yes + no, "deaths": len(screening.answers), "whom": "deaths"}
        return fault(FaultKind.MOSTLY_MISSING, name, set_aside=True, **figures)
    return None


def _follow_up_fault(screening: Screening, k: int, kin: Family) -> Fault | None:
    if k not in kin.parents:
        return None
    probbase, codes, parent = screening.probbase, screening.answers.codes, kin.parents[k]
    name, other = probbase.questions[k], quote(probbase.questions[parent])
    own = codes[:, k][codes[:, parent] == YES]
    yes, answered = np.count_nonzero(own == YES), np.count_nonzero(own != MISSING)
    if len(own) < 3 * screening.constants.min_deaths:
        return None
    if answered < len(own) / 2:
        figures: dict[str, Any] = {
            "answered": answered,
            "deaths": len(own),
            "whom": f"deaths with {other}",
        }
        return fault(FaultKind.MOSTLY_MISSING, name, set_aside=True, **figures)
    expected = screening.table[[k, parent]] @ screening.deaths
    if expected[0] > 0.9 * expected[1]:
        return None
    asked = np.sum(screening.answers.totals, axis=0) > 0
    rivals = [i for options in kin.options if k in options for i in options if i != k]
    if rivals and not asked[rivals].any() and yes >= 0.94 * len(own):
        return fault(FaultKind.TAKES_ALL, name, set_aside=True, yes=yes, other=other)
    # One with follow-ups of its own was really asked, and the broader question was made from it.
    if yes == len(own) == _totals(screening, k)[0] and k not in kin.parents.values():
        return fault(FaultKind.COPY, name, set_aside=True, other=other)
    return None


def _ruled_out_fault(screening: Screening, k: int) -> Fault | None:
    if not (impossible := screening.ruled_out[k, 1]):
        return None
    return fault(
        FaultKind.RULED_OUT,
        screening.probbase.questions[k],
        blanked=not screening.overruled[k],
        impossible=impossible,
        word=_word(screening.probbase, k),
    )


def _linked_faults(
    screening: Screening, found: dict[int, Fault], kin: Family, asked: set[int]
) -> dict[int, Fault]:
    """The other options of a miscoded question, and its follow-ups with theirs."""
    miscoded = {k for k, one in found.items() if one.set_aside and one.kind in _SPREADS_TO_SIBLINGS}
    links = {
        k: ("an option of the same question as", source)
        for options in kin.options
        for source in sorted(miscoded.intersection(options))
        for k in options
    }
    for k in kin.parents:
        above = k
        for _ in range(len(kin.parents)):  # rules that a user has edited may run in a circle
            if (above := kin.parents.get(above, -1)) in miscoded:
                links[k] = "a follow-up of", above
            if above not in kin.parents:
                break
    return {
        k: fault(
            FaultKind.LINKED,
            screening.probbase.questions[k],
            set_aside=not screening.overruled[k],
            link=link,
            other=quote(found[source].name),
            fault=found[source].kind,
        )
        for k, (link, source) in links.items()
        if k in asked
    }
