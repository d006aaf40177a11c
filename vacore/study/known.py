"""Matching known causes to deaths and to the probbase, and counting those that cannot be used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, some
from vacore.model import Interviews, Probbase
from vacore.model.known import KnownCauses, UnsavedCauses
from vacore.model.names import key, positions
from vacore.model.who.cause_names import in_group, who_number
from vacore.notices import Beware, Caution, Unused, caution
from vacore.study.settings import Settings

_NO_LABEL = {
    "",
    ".",
    "-",
    "?",
    "na",
    "n/a",
    "nan",
    "none",
    "unknown",
    "undetermined",
    "indeterminate",
}


@dataclass(frozen=True, eq=False)
class Labels:
    """The known causes of one file of interviews, before the review leaves anything out."""

    source: str
    of_death: np.ndarray  # (all deaths,) position in `names`, or -1
    names: list[str]
    causes: np.ndarray  # (names, all causes) the causes that each name may stand for
    unused: dict[Unused, int]
    unmatched: pd.DataFrame  # label, deaths, nearest


@dataclass(frozen=True, eq=False)
class Known:
    """The known deaths among those in use. This is personal data, and is never saved."""

    labels: Labels
    deaths: np.ndarray  # (m,) positions among the deaths in use
    allowed: np.ndarray  # (m, r) the causes that each may have died of
    is_random: bool
    unused: dict[Unused, int]

    def of_deaths(self, keep: np.ndarray) -> "Known":
        """`keep` is an (n,) mask."""
        kept = keep[self.deaths]
        deaths = (np.cumsum(keep) - 1)[self.deaths[kept]]
        return Known(self.labels, deaths, self.allowed[kept], self.is_random, self.unused)

    def by_cause(self, names: Sequence[str]) -> pd.Series:
        """How many deaths each cause, or group of causes, has."""
        sets, counts = np.unique(self.allowed, axis=0, return_counts=True)
        titles = [" or ".join(np.array(names)[causes]) for causes in sets]
        return pd.Series(counts, titles, dtype=int).sort_values(ascending=False, kind="stable")

    @property
    def cautions(self) -> list[Caution]:
        return [
            caution(Beware.KNOWN_UNUSED, count=count, why=why.value)
            for why, count in self.unused.items()
            if count
        ]


def match_labels(probbase: Probbase, interviews: Interviews, settings: Settings) -> Labels:
    given = settings.known_causes
    if isinstance(given, UnsavedCauses):
        raise InputError(
            f"This review used the known causes in {given.name}, which a project does not hold. "
            "Give that file again, on the Data page or with --known-causes."
        )
    if isinstance(given, KnownCauses):
        source, (texts, unused) = given.name, _by_id(given, interviews)
    else:
        source = f"{interviews.name}, column {quote(str(given))}"
        texts, unused = _from_column(str(given), interviews, source), {}
    codes, found = pd.factorize(texts)
    names = [str(name) for name in found]
    causes = np.zeros((len(names), len(probbase.causes)), dtype=bool)
    for i, name in enumerate(names):
        causes[i] = _causes_named(name, probbase, settings.cause_groups)
    is_label = np.array([key(name) not in _NO_LABEL for name in names], dtype=bool)
    codes = np.where(np.append(is_label, False)[codes], codes, -1)

    # One cause under two spellings is no conflict.
    meaning = np.append(np.unique(causes, axis=0, return_inverse=True)[1], -1)[codes]
    named = pd.Series(meaning, interviews.ids)[(codes >= 0) & (interviews.ids != "")]
    torn = interviews.ids.isin(named.index[named.groupby(level=0).transform("nunique") > 1])
    unused[Unused.TWO_CAUSES] = unused.get(Unused.TWO_CAUSES, 0) + int((torn & (codes >= 0)).sum())
    codes[torn] = -1

    deaths = np.bincount(codes[codes >= 0], minlength=len(names))
    lost = ~causes.any(axis=1) & (deaths > 0)
    unused[Unused.NO_SUCH_CAUSE] = int(deaths[lost].sum())
    unmatched = pd.DataFrame({"label": np.array(names, object)[lost], "deaths": deaths[lost]})
    unmatched = unmatched.sort_values("deaths", ascending=False, kind="stable").head(200)
    unmatched["nearest"] = [_nearest(label, probbase) for label in unmatched["label"]]
    codes[np.append(lost, False)[codes]] = -1
    return Labels(source, codes, names, causes, unused, unmatched.reset_index(drop=True))


def _from_column(column: str, interviews: Interviews, source: str) -> pd.Series:
    if (at := positions([column], list(interviews.extras))[0]) >= 0:
        return interviews.extras.iloc[:, at]
    if positions([column], interviews.questions)[0] >= 0:
        raise InputError(
            f"{source}: it is empty or holds answers. Put causes' codes or names in it."
        )
    others = f" Its other columns are {some(interviews.extras, 10)}." * bool(interviews.extras.size)
    raise InputError(f"{source}: there is no such column of known causes.{others}")


def _by_id(known: KnownCauses, interviews: Interviews) -> tuple[pd.Series, dict[Unused, int]]:
    """(all deaths,) each one's label."""
    given = pd.DataFrame({"id": known.ids, "cause": known.causes}, dtype="str")
    given["folded"] = given["cause"].map(key)
    given, ids = given[~given["folded"].isin(_NO_LABEL)], pd.Series(interviews.ids)
    # Spreadsheets drop the zeros in front of an ID that looks like a number.
    if not given["id"].isin(ids).all() and (bare := _bare(ids)).nunique() == ids.nunique():
        given["id"], ids = _bare(given["id"]), bare
    given = given.drop_duplicates(["id", "folded"])
    tests = {
        Unused.NO_SUCH_ID: ~given["id"].isin(ids) | (given["id"] == ""),
        Unused.TWO_CAUSES: given["id"].duplicated(keep=False),
        Unused.SHARED_ID: given["id"].isin(_ids_of_different_deaths(ids, interviews)),
    }
    why = np.select(list(tests.values()), range(len(tests)), -1)
    unused = {kind: int((why == i).sum()) for i, kind in enumerate(tests)}
    return ids.map(given[why < 0].set_index("id")["cause"]), unused


def _bare(ids: pd.Series) -> pd.Series:
    return ids.str.replace(r"^'([=+@-])", r"\1", regex=True).str.replace(
        r"^0+(\d+)$", r"\1", regex=True
    )


def _ids_of_different_deaths(ids: pd.Series, interviews: Interviews) -> pd.Series:
    """A row that merely repeats another is the same death."""
    repeated = ids.duplicated(keep=False).to_numpy()
    records = pd.DataFrame(interviews.answers[repeated]).assign(id=ids[repeated].to_numpy())
    distinct = records.drop_duplicates()["id"]
    return distinct[distinct.duplicated()]


def _causes_named(
    label: str, probbase: Probbase, groups: Mapping[str, Sequence[str]]
) -> np.ndarray:
    """(r,) mask. The user's own groups come first, so that they can also correct a name."""
    causes = np.zeros(len(probbase.causes), dtype=bool)
    if (at := positions([label], list(groups))[0]) >= 0:
        members = list(groups.values())[at]
        if ((found := probbase.find_causes(members)) < 0).any():
            raise InputError(
                f"The group {quote(label)} names {some(np.array(members)[found < 0])}, which "
                f"{probbase.name} lacks. Spell the causes as the probbase does."
            )
        causes[found] = True
    elif (j := probbase.find_causes([label])[0]) >= 0:
        causes[j] = True
    elif number := who_number(label):
        causes[:] = [who_number(cause) == number for cause in probbase.causes]
    else:
        causes[:] = [in_group(label, cause) for cause in probbase.causes]
    return causes


def _nearest(label: str, probbase: Probbase) -> str:
    """The name of the cause that is spelt most like the label; empty if none is close."""
    names = {key(name): name for name in probbase.cause_labels}
    names |= dict(zip(map(key, probbase.causes), probbase.cause_labels, strict=True))
    containing = [name for name in names if len(label) > 3 and key(label) in name]
    close = get_close_matches(key(label), names, 1, 0.75) or containing
    close = close or get_close_matches(key(label), names, 1, 0.55)
    return names[close[0]] if close else ""


def unmatched_in_words(labels: Labels) -> list[str]:
    """Only what looks like a cause: the wrong column might hold people's names."""
    rows = labels.unmatched
    rows = rows[(rows["deaths"] > 1) | ((rows["nearest"] != "") & (labels.of_death >= 0).any())]
    return [
        f"{quote(row.label)} ({row.deaths:,})"
        + (f", nearest to {quote(row.nearest)}" if row.nearest else "")
        for row in rows.head(20).itertuples()
    ]


def known_deaths(labels: Labels, used: np.ndarray, columns: np.ndarray, is_random: bool) -> Known:
    """`used` masks the deaths in use, and `columns` lists the causes in use."""
    codes = labels.of_death[used]
    deaths = np.flatnonzero(codes >= 0)
    allowed = labels.causes[:, columns][codes[deaths]]
    kept = allowed.any(axis=1)
    left_out = int((labels.of_death >= 0).sum() - kept.sum())
    if not (labels.of_death >= 0).any():
        reasons = [f"for {n:,}, {why.value}" for why, n in labels.unused.items() if n]
        told = "; ".join([*reasons, *unmatched_in_words(labels)]) or "there are none"
        raise InputError(
            f"{labels.source}: no known cause can be used ({told}). Use the interviews' IDs and "
            "the probbase's codes or names, or say what each name stands for (--cause-groups)."
        )
    unused = labels.unused | {Unused.LEFT_OUT: left_out}
    return Known(labels, deaths[kept], allowed[kept], is_random, unused)


def without_ruled_out(known: Known, barred: np.ndarray) -> Known:
    """`barred` is (m, r): the causes that each known death's age or sex rules out."""
    allowed = known.allowed & ~barred
    kept = allowed.any(axis=1)
    unused = known.unused | {Unused.RULED_OUT: int((~kept).sum())}
    return Known(known.labels, known.deaths[kept], allowed[kept], known.is_random, unused)
