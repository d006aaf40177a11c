"""The rows of a mortality table: causes, or groups of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, require_choice
from vacore.model import Probbase
from vacore.model.names import key
from vacore.model.who.cause_names import NUMBERS, group_members
from vacore.model.who.icd10 import ranges_in_words

CHAPTERS, BROAD, CAUSES = "chapters", "broad", "causes"
KINDS = {CHAPTERS: "Chapters", BROAD: "Broad groups", CAUSES: "Causes"}
UNDETERMINED, OTHER = "Undetermined", "All other causes"
RowChoice = str | Mapping[str, Sequence[str]]  # a kind, or the causes of the user's own groups

_STILLBIRTH, _INJURY = "11", "12"
_CHAPTERS = {
    "01": "Infectious and parasitic diseases",
    "02": "Neoplasms",
    "03": "Nutritional and endocrine disorders",
    "04": "Diseases of the circulatory system",
    "05": "Respiratory disorders",
    "06": "Gastrointestinal disorders",
    "07": "Renal disorders",
    "08": "Mental and nervous system disorders",
    "09": "Pregnancy, childbirth and the puerperium",
    "10": "Neonatal causes",
    "12": "External causes",
    "98": "Other non-communicable diseases",
}
# As in the Global Burden of Disease, which counts malformations as non-communicable.
_FIRST_GROUP = ("01", "0301", "0302", "09", "1001", "1002", "1003", "1004", "1005", "1099")
_BROAD = ("Communicable, maternal, neonatal, nutritional", "Non-communicable", "Injuries")


@dataclass(frozen=True, eq=False)
class Rows:
    about: pd.DataFrame  # `cause`, `cause_name`, `number` and `icd10`
    members: np.ndarray  # (rows, all causes) mask. Each cause is in one row, but stillbirths.


def numbers_of(probbase: Probbase) -> np.ndarray:
    """(all causes,) WHO's four digits; empty for a cause that is not on its list."""
    return np.array([number or "" for number in probbase.who_numbers])


def stillbirths(probbase: Probbase) -> np.ndarray:
    """(all causes,) mask."""
    return np.char.startswith(numbers_of(probbase), _STILLBIRTH)


def kinds_for(probbase: Probbase) -> list[str]:
    """The first is the one to open with. Only causes of WHO's list have chapters."""
    return list(KINDS) if numbers_of(probbase).all() else [CAUSES]


def rows_of(probbase: Probbase, choice: RowChoice | None = None) -> Rows:
    choice = choice or kinds_for(probbase)[0]
    numbers, live = numbers_of(probbase), ~stillbirths(probbase)
    if not isinstance(choice, str):
        return _named(_own_groups(probbase, choice), live)
    require_choice("kind of rows", choice, KINDS)
    if choice not in kinds_for(probbase):
        raise InputError(
            f"{probbase.name}: some causes are not on WHO's list, so it has no chapters or broad "
            "groups. Choose causes, or give your own groups."
        )
    if choice == CHAPTERS:
        groups = {name: np.char.startswith(numbers, start) for start, name in _CHAPTERS.items()}
        return _named(groups, live, dict(zip(_CHAPTERS.values(), _CHAPTERS, strict=True)))
    if choice == BROAD:
        first, hurt = (
            np.array([n.startswith(_FIRST_GROUP) for n in numbers]),
            np.char.startswith(numbers, _INJURY),
        )
        return _named(dict(zip(_BROAD, (first, ~first & ~hurt, hurt), strict=True)), live)
    about = {
        "cause": probbase.causes,
        "cause_name": probbase.cause_labels,
        "number": [number and f"{number[:2]}.{number[2:]}" for number in numbers],
        "icd10": _ranges(probbase),
    }
    return Rows(pd.DataFrame(about)[live].reset_index(drop=True), np.diag(live)[live])


def _named(
    groups: dict[str, np.ndarray], live: np.ndarray, numbers: Mapping[str, str] | None = None
) -> Rows:
    kept = {name: members & live for name, members in groups.items() if (members & live).any()}
    about = pd.DataFrame({"cause": list(kept), "cause_name": list(kept)})
    about = about.assign(number=[(numbers or {}).get(name, "") for name in kept], icd10="")
    return Rows(about, np.array(list(kept.values())))


def _ranges(probbase: Probbase) -> list[str]:
    year = probbase.standard.year if probbase.standard else "2016"
    covered: list[set[str]] = [set() for _ in probbase.causes]
    for number in NUMBERS:
        for j in probbase.causes_meant(frozenset([number])):
            covered[j].add(number)
    return [ranges_in_words(numbers, year) for numbers in covered]


def _own_groups(probbase: Probbase, groups: Mapping[str, Sequence[str]]) -> dict[str, np.ndarray]:
    found, taken = {}, np.zeros(len(probbase.causes), dtype=bool)
    for group, names in groups.items():
        if key(group) == key(UNDETERMINED):
            raise InputError(f"{quote(group)} is a row of its own. Give that group another name.")
        found[group] = members = np.zeros_like(taken)
        for name in [names] if isinstance(names, str) else names:
            members[_columns(probbase, name)] = True
        for j in np.flatnonzero(members & taken)[:1]:
            other = next(name for name, theirs in found.items() if theirs[j])
            raise InputError(
                f"{probbase.cause_labels[j]} is in two groups, {quote(other)} and {quote(group)}, "
                "and would count twice. Keep it in one."
            )
        taken |= members
    return found | {OTHER: ~taken | found.get(OTHER, False)}


def _columns(probbase: Probbase, name: str) -> list[int]:
    """Of one cause, or of a word for several, such as cancer."""
    if (column := probbase.find_causes([name])[0]) >= 0:
        return [int(column)]
    if columns := probbase.causes_meant(frozenset(group_members(name))):
        return columns
    choices = probbase.could_mean(name)
    remedy = f"It could be {choices}: give each its own line." if choices else "Check its spelling."
    raise InputError(f"{probbase.name} has no cause {quote(name)} to put in a group. {remedy}")
