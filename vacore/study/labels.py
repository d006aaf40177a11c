"""Matching known causes to deaths and to the probbase, and counting those that cannot be used."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, some
from vacore.model import Interviews, Probbase
from vacore.model.known import KnownCauses, UnsavedCauses
from vacore.model.names import key, positions
from vacore.model.who import icd10
from vacore.notices import Unused
from vacore.study import ids
from vacore.study.settings import Settings

_NO_LABEL = {
    "", ".", "-", "?", "na", "n/a", "nan", "none", "unknown", "undetermined", "indeterminate",
    "missing", "dk", "not known", "cause of death unknown",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Labels:
    """The known causes of one file of interviews, before the review leaves anything out."""

    source: str
    of_death: np.ndarray  # (all deaths,) position in `names`, or -1
    names: list[str]
    causes: np.ndarray  # (names, all causes) the causes that each name may stand for
    unused: dict[Unused, int]
    # A row for every name: `label`, `deaths`, the `causes` that it is read as and `how`, whether it
    # is `matched` or declared unknown, and otherwise a `hint`.
    readings: pd.DataFrame
    notes: tuple[str, ...]
    by_row_number: bool
    blank: np.ndarray  # (all deaths,) mask of those that a file lists without giving a cause

    @property
    def unmatched(self) -> pd.DataFrame:
        return self.readings[~self.readings["matched"]]


def match_labels(probbase: Probbase, interviews: Interviews, settings: Settings) -> Labels:
    given, notes, by_row_number = settings.known_causes, [], False
    blank = np.zeros(len(interviews), dtype=bool)
    if isinstance(given, UnsavedCauses):
        raise InputError(
            f"This review used the known causes in {given.name}, which a project does not hold. "
            "Give that file again (--known-causes)."
        )
    if isinstance(given, KnownCauses):
        heading, own = ids.id_column_for(given, interviews)
        source, (texts, unused) = given.name, _by_id(given, own, interviews)
        blank = _left_blank(given, own)
        by_row_number = not heading and not interviews.has_ids
        notes = [
            *given.notes,
            f"Its IDs were looked up in {ids.described(heading)} of {interviews.name}.",
        ]
    else:
        source = f"{interviews.name}, column {quote(str(given))}"
        texts, unused = _from_column(str(given), interviews, source), {}
    codes, found = pd.factorize(texts)
    names = [str(name) for name in found]
    groups = _merged(settings.cause_groups)
    meanings = [_meaning(name, probbase, groups) for name in names]
    causes = np.zeros((len(names), len(probbase.causes)), dtype=bool)
    for i, (columns, _) in enumerate(meanings):
        causes[i, columns or []] = True
    written = np.bincount(codes[codes >= 0], minlength=len(names))
    codes = np.where(np.array([*(c is not None for c, _ in meanings), False])[codes], codes, -1)
    # One cause under two spellings is no conflict.
    meaning = np.append(np.unique(causes, axis=0, return_inverse=True)[1], -1)[codes]
    named = pd.Series(meaning, interviews.ids)[(codes >= 0) & (interviews.ids != "")]
    torn = interviews.ids.isin(named.index[named.groupby(level=0).transform("nunique") > 1])
    unused[Unused.TWO_CAUSES] = unused.get(Unused.TWO_CAUSES, 0) + int((torn & (codes >= 0)).sum())
    codes[torn] = -1

    lost = np.array([columns == [] for columns, _ in meanings], dtype=bool)
    unused[Unused.NO_SUCH_CAUSE] = int(np.append(lost, False)[codes].sum())
    codes[np.append(lost, False)[codes]] = -1
    readings = pd.DataFrame(
        {
            "label": pd.Series(names, dtype="str"),
            "deaths": written,
            "causes": [[probbase.causes[j] for j in columns or []] for columns, _ in meanings],
            "read_as": [
                " or ".join(probbase.cause_labels[j] for j in c or []) for c, _ in meanings
            ],
            "how": [how for _, how in meanings],
            "matched": ~lost,
        }
    )
    readings = readings[~readings["label"].map(key).isin(_NO_LABEL)]
    readings = readings.sort_values("deaths", ascending=False, kind="stable").reset_index(drop=True)
    asked = readings.loc[~readings["matched"], "label"].head(200)
    readings["hint"] = pd.Series([_hint(name, probbase) for name in asked], asked.index, "str")
    readings = readings.fillna({"hint": ""})
    return Labels(
        source, codes, names, causes, unused, readings, tuple(notes), by_row_number, blank
    )


def _from_column(column: str, interviews: Interviews, source: str) -> pd.Series:
    if (at := positions([column], list(interviews.extras))[0]) < 0:
        if positions([column], interviews.questions)[0] >= 0:
            raise InputError(
                f"{source}: it is empty or holds answers. Put causes' codes or names in it."
            )
        others = (
            f" Its other columns are {some(interviews.extras, 10)}."
            if interviews.extras.size
            else ""
        )
        raise InputError(f"{source}: there is no such column of known causes.{others}")
    texts, own = interviews.extras.iloc[:, at].astype("str"), pd.Series(interviews.ids)
    if not (apart := ids.continuations(own, interviews)).any():
        return texts
    # A cause on a row of its own belongs to the interview with that ID, unless two differ.
    told = (texts != "") & own.isin(own[apart])
    joined = texts[told].groupby(own[told]).agg(lambda labels: " | ".join(dict.fromkeys(labels)))
    return own.map(joined).astype("str").fillna(texts).mask(apart, "")


def _by_id(
    known: KnownCauses, own: pd.Series, interviews: Interviews
) -> tuple[pd.Series, dict[Unused, int]]:
    """(all deaths,) each one's label."""
    given = pd.DataFrame({"id": known.ids, "cause": known.causes}, dtype="str")
    given["folded"] = given["cause"].map(key)
    given = given[~given["folded"].isin(_NO_LABEL)]
    given["id"], own = ids.comparable(given["id"], own)
    given = given.drop_duplicates(["id", "folded"])
    tests = {
        Unused.NO_SUCH_ID: ~ids.within(given["id"], own) | (given["id"] == ""),
        Unused.TWO_CAUSES: given["id"].duplicated(keep=False),
        Unused.SHARED_ID: given["id"].isin(ids.of_different_deaths(own, interviews)),
    }
    why = np.select(list(tests.values()), range(len(tests)), -1)
    unused = {kind: int((why == i).sum()) for i, kind in enumerate(tests)}
    texts = own.map(given[why < 0].set_index("id")["cause"])
    return texts.mask(ids.continuations(own, interviews)), unused


def _left_blank(known: KnownCauses, own: pd.Series) -> np.ndarray:
    """(all deaths,) mask. In a list of every death, mostly blank, the blanks were never sampled."""
    listed, own = ids.comparable(pd.Series(known.ids, dtype="str"), own)
    has_cause = ~pd.Series(known.causes, dtype="str").map(key).isin(_NO_LABEL)
    coded, is_listed = (
        np.asarray(ids.within(own, some_ids) & (own != ""))
        for some_ids in (listed[has_cause], listed)
    )
    return is_listed & ~coded & (is_listed.mean() < 0.9 or coded.mean() > 0.5)


def _merged(groups: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    merged: dict[str, list[str]] = {}
    for label, members in groups.items():
        merged.setdefault(key(label), []).extend(members)
    return merged


def _meaning(
    label: str, probbase: Probbase, groups: dict[str, list[str]]
) -> tuple[list[int] | None, str]:
    """The columns, and how they were found. None says unknown, and no column that it is unmatched.

    The user's own groups come first, so that they can also correct a reading.
    """
    code = icd10.CODE.match(key(label))
    if own := next((name for name in (key(label), code and code[1]) if name in groups), None):
        members = [member for member in groups[own] if key(member) not in _NO_LABEL]
        found = [_meaning(member, probbase, {})[0] for member in members]
        if lacking := [
            member for member, columns in zip(members, found, strict=True) if not columns
        ]:
            raise InputError(
                f"The group {quote(label)} names {some(lacking)}, which {probbase.name} lacks. "
                "Spell the causes as the probbase does."
            )
        columns = sorted({j for some_columns in found for j in some_columns or []})
        return (columns, "as you said") if members else (None, "declared unknown")
    if (j := positions([label], probbase.causes, probbase.cause_labels)[0]) >= 0:
        return [int(j)], ""
    if key(label) in _NO_LABEL or probbase.reading_of(label).numbers == {icd10.UNKNOWN}:
        return None, "unknown"
    reading, parts = probbase.reading_of(label), re.split(r"\s*[|;]\s*|\s+(?:or|/)\s+", label)
    if len(parts) > 1 and ("|" in label or not probbase.causes_meant(reading.numbers)):
        found = [_meaning(part, probbase, groups)[0] for part in parts]
        if [] not in found and any(found):
            return sorted({j for columns in found for j in columns or []}), "any of several causes"
    return (columns := probbase.causes_meant(reading.numbers)), reading.how * bool(columns)


def _hint(label: str, probbase: Probbase) -> str:
    """What an ambiguous name could mean, or the name that a slip of typing was meant for."""
    if choices := probbase.could_mean(label):
        return f"could be {choices}"
    if icd10.ICD11.search(key(label)):
        return "looks like an ICD-11 code, and only ICD-10 is read"
    if icd10.CODE.match(key(label)):
        return "looks like an ICD-10 code, for a cause that this table lacks"
    names = {key(name): name for name in probbase.cause_labels}
    close = [] if re.search(r"\d", label) else get_close_matches(key(label), names, 1, 0.85)
    return f"spelt much like {names[close[0]]}" if close else ""


def unmatched_in_words(labels: Labels) -> list[str]:
    """Only what looks like a cause: the wrong column might hold people's names."""
    rows = labels.unmatched
    are_causes = (labels.of_death >= 0).sum() > rows["deaths"].sum()
    rows = rows[(rows["deaths"] > 1) | (rows["hint"] != "") | are_causes]
    return [
        f"{quote(row.label)} ({row.deaths:,})" + (f", {row.hint}" if row.hint else "")
        for row in rows.head(200).itertuples()
    ]
