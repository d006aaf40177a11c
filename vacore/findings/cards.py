"""What a physician needs to rule a cause out. A card cannot confirm one.

A card is made from a review's totals, so a saved project has cards too. The summaries of single
deaths need the interviews. They are personal data, for the screen alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.attribution.attribution import Attribution
from vacore.constants import FEWEST_SHOWN, Constants
from vacore.findings.result import Review
from vacore.findings.sentences import brief, percent, rate
from vacore.model import YES, Probbase
from vacore.model.demography import age_questions, sex_questions
from vacore.model.scope import for_a_card, typical_answers

_COMMON, _TYPICAL, _SURPRISES = 5, 3, 2  # answers on a card
_DEATHS, _ANSWERS = 3, 14  # in the summaries
_RULED_OUT = 0.01  # the table all but rules out an answer that it puts this low
COMMON = "Answers that are commoner than in other deaths"
LACKING = "Typical answers that most of them lack"


@dataclass(frozen=True, eq=False)
class Card:
    cause: str
    name: str
    deaths: float
    findings: int
    who: str  # their sexes and ages, in words
    # `question`, and its rates: `seen` in these deaths, `expected` of them, and in the `others`.
    common: pd.DataFrame
    lacking: pd.DataFrame
    doubts: str  # typical answers that cannot be checked, and common ones that the table rules out
    otherwise: str

    @property
    def headline(self) -> str:
        return f"About {self.deaths:,.0f} deaths look like {self.name}."

    @property
    def words(self) -> str:
        form = "{question} (seen {seen}, expected {expected})"
        lists = [_listed(COMMON, self.common, form), _listed(LACKING, self.lacking, form)]
        parts = [self.headline, self.who, *lists, self.doubts, self.otherwise]
        return " ".join(filter(None, parts))


def causes_with_findings(review: Review) -> list[str]:
    """In the order of their best findings. Pooled findings have no deaths to look at."""
    return [] if review.is_pooled else list(review.findings["cause"].unique())


def other_causes(review: Review) -> list[str]:
    """Those with no findings, but with enough deaths to look at. The commonest come first."""
    deaths = review.fractions.set_index("cause")["in_use"] * review.account.used
    enough = deaths[deaths >= Constants.min_deaths].drop(
        causes_with_findings(review), errors="ignore"
    )
    return [] if review.is_pooled else list(enough.sort_values(ascending=False).index)


def card(review: Review, cause: str) -> Card:
    probbase, entries = review.probbase, review.entries.sort_index()
    j, shape = probbase.causes.index(cause), probbase.values.shape
    yes, answered, level, deaths = (
        entries[name].to_numpy(float).reshape(shape)
        for name in ("yes", "answered", "level", "deaths")
    )
    others = np.arange(shape[1]) != j
    rest_answered = np.nansum((answered + 0 * yes)[:, others], axis=1)
    rows = pd.DataFrame(
        {
            "question": _answers_in_words(probbase),
            "seen": yes[:, j] / np.where(answered[:, j] >= FEWEST_SHOWN, answered[:, j], np.nan),
            "expected": level[:, j],
            "others": np.nansum(yes[:, others], axis=1) / np.maximum(rest_answered, 1),
            "yes": yes[:, j],
        }
    )
    own, telling = probbase.values[:, j], rows[for_a_card(probbase)]
    typical = rows.assign(own=own, rank=typical_answers(probbase)[:, j]).query("rank > 0")
    # Wrongly counted deaths halve even a true cause's rates, so a lack must go further than that.
    lacking = typical.query("expected >= 0.3 and seen <= expected / 3")
    lacking = rows.loc[(lacking["expected"] - lacking["seen"]).nlargest(_TYPICAL).index]
    unchecked = typical[typical["seen"].isna() & (typical["own"] >= 0.8)].nlargest(_TYPICAL, "rank")
    said = telling[telling["yes"] >= FEWEST_SHOWN - 0.5].drop(lacking.index, errors="ignore")
    excess = said["yes"] * np.log(said["seen"] / said["others"].clip(lower=0.01))
    common = said.loc[excess[excess > 0].sort_values(ascending=False).index]
    odd = common[own[common.index] <= _RULED_OUT].query("seen >= 0.25 and seen >= 2 * expected")
    lead = "Many have answers that the probbase all but rules out for this cause"
    doubts = [
        _listed("Typical answers that these interviews cannot show", unchecked, "{question}"),
        _listed(lead, odd.head(_SURPRISES), "{question} ({seen})"),
    ]
    return Card(
        cause,
        probbase.cause_labels[j],
        float(np.nan_to_num(np.fmax.reduce(deaths[:, j]))),
        int((review.findings["cause"] == cause).sum()),
        _who(probbase, rows["seen"]),
        common.head(_COMMON),
        lacking,
        " ".join(filter(None, doubts)),
        _otherwise(review.fractions.iloc[j]),
    )


def _answers_in_words(probbase: Probbase) -> list[str]:
    pairs = zip(probbase.question_labels, probbase.refers_to_no, strict=True)
    return [f"No to: {brief(label)}" if is_no else brief(label) for label, is_no in pairs]


def _who(probbase: Probbase, seen: pd.Series) -> str:
    told = []
    for title, groups in (("sex", sex_questions(probbase)), ("age", age_questions(probbase))):
        shares = seen[list(groups)].dropna().sort_values(ascending=False)
        parts = [f"{share:.0%} are {groups[k]}" for k, share in shares[shares >= 0.1].items()]
        if parts:
            told.append(f"By {title}, {', '.join(parts)}.")
    return " ".join(told)


def _listed(lead: str, rows: pd.DataFrame, form: str) -> str:
    answers = [
        form.format(question=text.rstrip("?."), seen=rate(seen), expected=percent(expected))
        for text, seen, expected in rows[["question", "seen", "expected"]].to_numpy()
    ]
    return f"{lead}: {'; '.join(answers)}." if answers else ""


def _otherwise(fraction: pd.Series) -> str:
    """Projects of earlier releases do not hold this."""
    if pd.isna(other := fraction.get("otherwise")):
        return ""
    how_many = "most" if fraction["otherwise_share"] > 0.5 else "the largest part"
    return f"If they are not {fraction['cause_name']}, {how_many} would be {other}."


def summaries(attribution: Attribution, cause: str) -> list[str]:
    """A few random deaths whose likeliest cause this is: their rarest answers, and no ID."""
    study, probbase = attribution.study, attribution.study.probbase
    likeliest = study.columns[attribution.sharing.scorer.scores(study.sample).argmax(axis=1)]
    own = np.flatnonzero(likeliest == probbase.causes.index(cause))
    chosen = own[np.argsort(study.lots[study.in_sample][own])[:_DEATHS]]
    words = np.array(_answers_in_words(probbase), object)[study.rows]
    sexes, ages = sex_questions(probbase), age_questions(probbase)
    telling = for_a_card(probbase)[study.rows]
    rarest_first = np.argsort(study.sample.totals[0], kind="stable")
    told = []
    for said in study.sample.codes[chosen] == YES:
        who = [sexes[k] for k in study.rows[said] if k in sexes]
        who += [f"age group {ages[k]}" for k in study.rows[said] if k in ages]
        shown = np.sort(rarest_first[(said & telling)[rarest_first]][:_ANSWERS])
        answers = "; ".join(text.rstrip("?.") for text in words[shown]) or "No symptom was told"
        told.append(f"{', '.join(who).capitalize() or 'Age and sex not told'}. {answers}.")
    return told
