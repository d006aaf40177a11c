"""Causes that are known for some deaths, from physicians or hospital records."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from vacore.digests import digest
from vacore.errors import InputError
from vacore.model.frozen import settle


@dataclass(frozen=True, eq=False)
class KnownCauses:
    """An ID and a cause's code, name or group for each of some deaths. This is personal data."""

    ids: Sequence[str] = field(repr=False)
    causes: Sequence[str] = field(repr=False)
    name: str = "known causes"
    id_heading: str = ""  # of the file's own column, by which to find the interviews'
    notes: tuple[str, ...] = ()
    from_interviews: bool = False  # it is our own list of deaths to code, filled in

    def __post_init__(self) -> None:
        ids, causes = (
            pd.Series(list(texts), dtype="str").fillna("").str.strip()
            for texts in (self.ids, self.causes)
        )
        if len(ids) != len(causes):
            raise InputError(f"{self.name}: give one cause per ID.")
        settle(self, ids=tuple(ids), causes=tuple(causes))

    def joined(self, later: "KnownCauses") -> "KnownCauses":
        """With a later list, which stands where both give a cause. It alone, if it has every ID."""
        if set(self.ids) <= set(later.ids):
            return later
        rows = pd.DataFrame({"id": [*self.ids, *later.ids], "cause": [*self.causes, *later.causes]})
        is_later = rows.index >= len(self.ids)
        coded_later = rows["id"].isin(rows["id"][is_later & (rows["cause"] != "")])
        rows = rows[
            (is_later & (coded_later | ~rows["id"].isin(self.ids))) | ~(is_later | coded_later)
        ]
        name = self.name if later.name in self.name else f"{self.name} + {later.name}"
        return replace(later, ids=rows["id"], causes=rows["cause"], name=name)

    @cached_property
    def digest(self) -> str:
        return digest(repr(self.ids), repr(self.causes))


@dataclass(frozen=True)
class UnsavedCauses:
    """What a project keeps of a file of known causes: enough to ask for it again."""

    name: str
    digest: str
