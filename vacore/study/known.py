"""The deaths in use whose cause is known, and what to tell the user about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vacore.errors import InputError, plural, quote
from vacore.notices import Beware, Caution, Unused, caution
from vacore.study.labels import Labels, unmatched_in_words


@dataclass(frozen=True, eq=False)
class Known:
    """The known deaths among those in use. This is personal data, and is never saved."""

    labels: Labels
    deaths: np.ndarray  # (m,) positions among the deaths in use
    allowed: np.ndarray  # (m, r) the causes that each may have died of
    declared_random: bool
    unused: dict[Unused, int]

    @property
    def is_random(self) -> bool:
        """A random sample that has lost some causes' labels is one no longer."""
        return self.declared_random and not self.unused.get(Unused.NO_SUCH_CAUSE)

    @property
    def obstacle(self) -> Caution | None:
        """Why these deaths cannot judge an export."""
        if self.unused.get(Unused.CHANCE):
            return caution(Beware.KNOWN_BY_CHANCE)
        return caution(Beware.KNOWN_INCOMPLETE) if self.declared_random != self.is_random else None

    def only(self, allowed: np.ndarray, why: Unused) -> "Known":
        """With fewer causes allowed, (m, r). The deaths that are left with none are counted."""
        kept = allowed.any(axis=1)
        unused = self.unused | {why: self.unused.get(why, 0) + int((~kept).sum())}
        return replace(self, deaths=self.deaths[kept], allowed=allowed[kept], unused=unused)

    def of_deaths(self, keep: np.ndarray) -> "Known":
        """`keep` is an (n,) mask."""
        kept = keep[self.deaths]
        deaths = (np.cumsum(keep) - 1)[self.deaths[kept]]
        return replace(self, deaths=deaths, allowed=self.allowed[kept])

    def by_cause(self, names: Sequence[str]) -> pd.Series:
        """How many deaths each cause, or group of causes, has."""
        sets, counts = np.unique(self.allowed, axis=0, return_counts=True)
        titles = [" or ".join(np.array(names)[causes]) for causes in sets]
        return pd.Series(counts, titles, dtype=int).sort_values(ascending=False, kind="stable")

    @property
    def cautions(self) -> list[Caution]:
        told = [
            caution(Beware.KNOWN_UNUSED, count=count, why=why.value)
            for why, count in self.unused.items()
            if count and why is not Unused.CHANCE
        ]
        if self.labels.by_row_number:
            told.append(caution(Beware.ROW_NUMBERS))
        return [*told, self.obstacle] if self.obstacle else told

    def summary(self) -> list[str]:
        """How many were matched, and which names were not."""
        matched = len(self.deaths) + self.unused.get(Unused.CHANCE, 0)
        told = [f"Known causes: {plural(matched, 'death')} matched."]
        if unmatched := unmatched_in_words(self.labels):
            told.append(
                f"Names that match no cause: {'; '.join(unmatched)}. Say what each stands for, or "
                "that it is unknown (--cause-groups)."
            )
        return told

    def details(self, cause_names: Sequence[str]) -> list[str]:
        """The summary, with every reading. For the analyst alone."""
        matched, *unmatched = self.summary()
        counts = "; ".join(f"{name} {n:,}" for name, n in self.by_cause(cause_names).items())
        read = [
            f"Read {quote(row.label)} ({row.deaths:,}) as {row.read_as or 'unknown'}: {row.how}."
            for row in self.labels.readings.query("how != ''").itertuples()
        ]
        return [
            matched,
            *([f"By cause: {counts}."] if counts else []),
            *unmatched,
            *self.labels.notes,
            *read,
        ]


def known_deaths(labels: Labels, used: np.ndarray, columns: np.ndarray, is_random: bool) -> Known:
    """`used` masks the deaths in use, and `columns` lists the causes in use."""
    codes = labels.of_death[used]
    deaths = np.flatnonzero(codes >= 0)
    allowed = labels.causes[:, columns][codes[deaths]]
    kept = allowed.any(axis=1)
    unused = labels.unused | {Unused.LEFT_OUT: int((labels.of_death >= 0).sum() - kept.sum())}
    if not kept.any():
        reasons = [f"for {n:,}, {why.value}" for why, n in unused.items() if n]
        told = "; ".join([*reasons, *unmatched_in_words(labels)[:20]]) or "there are none"
        raise InputError(
            " ".join([f"{labels.source}: no known cause can be used: {told}.", *labels.notes])
            + " Use the interviews' IDs and the probbase's codes or names, or say what each name "
            "stands for (--cause-groups)."
        )
    return Known(labels, deaths[kept], allowed[kept], is_random, unused)
