"""Matching by name. Case, spacing and known spelling differences do not matter."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from vacore.errors import InputError, quote

_SPELLINGS = {"sk_les": "skin_les", "i183o": "i183a", "i184o": "i184a"}
_TYPOGRAPHY = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2013\u2014\u2212", "''\"\"---", "\u200b\ufeff"
)
# Our own CSV files put an apostrophe before text that a spreadsheet would run.
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@])")


def tidy(text: str) -> str:
    """The text with plain punctuation and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).split())


def unguard(text: str) -> str:
    return _FORMULA_GUARD.sub("", text)


@lru_cache(maxsize=1 << 14)
def key(name: str) -> str:
    folded = unguard(tidy(name)).casefold()
    return _SPELLINGS.get(folded, folded)


def positions(wanted: Iterable[str], *namings: Sequence[str]) -> np.ndarray:
    """Where each wanted name stands, or -1. Earlier namings (codes) beat later ones (labels)."""
    lookup: dict[str, int] = {}
    for names in namings:
        keys = [key(name) for name in names]
        counts = Counter(keys)  # a label that two causes share names neither
        lookup = {k: i for i, k in enumerate(keys) if counts[k] == 1} | lookup
    asked = [key(name) for name in wanted]
    if lookup and (lost := set(asked) - lookup.keys()):
        lookup = _respelt(lost, set(asked), lookup) | lookup
    return np.array([lookup.get(name, -1) for name in asked], dtype=int)


@lru_cache(maxsize=1 << 14)
def skeleton(name: str) -> str:
    """What is left of a name once R, Stata or SPSS has made a variable of it."""
    name = re.sub(r"^x(?=[\d._])", "", key(name))
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"^(i\d{3})[oa]$", r"\1", name)))


def _respelt(lost: set[str], wanted: set[str], known: dict[str, int]) -> dict[str, int]:
    """Matches for the names that were not found, where exactly one name on each side fits."""
    ours, theirs = Counter(map(skeleton, wanted)), Counter(map(skeleton, known))
    spare = {skeleton(name): name for name in known.keys() - wanted}
    found = {}
    for name in lost:
        bones = skeleton(name)
        # "over 3" as > 3 and as < 3 have one skeleton, so one side must have lost its symbols.
        rewritten = any(re.fullmatch(r"[\w.]+", text) for text in (name, spare.get(bones, " ")))
        has_options = f"{bones}b" in wanted or f"{bones}b" in known  # i154a is no i154o
        if (
            bones
            and bones in spare
            and ours[bones] == theirs[bones] == 1
            and rewritten
            and not has_options
        ):
            found[name] = known[spare[bones]]
    return found


def among(names: Iterable[str], others: Iterable[str]) -> np.ndarray:
    """A mask of the names that are also in `others`."""
    return positions(names, list({key(name) for name in others})) >= 0


def require_unique(
    source: str, what: str, names: Sequence[str], places: Sequence[str] | None = None
) -> None:
    places = places or [f"position {i + 1}" for i in range(len(names))]
    seen: dict[str, str] = {}
    for name, place in zip(names, places, strict=True):
        if not key(name):
            raise InputError(f"{source}, {place}: a {what} has no name. Name it or remove it.")
        if key(name) in seen:
            raise InputError(
                f"{source}, {place}: duplicate {what} {quote(name)}, also at {seen[key(name)]}. "
                "Rename or remove one of them."
            )
        seen[key(name)] = place
