"""Saying which codes could not be read, without quoting a name or a narrative."""

import re
from collections import Counter
from dataclasses import dataclass
from math import inf

from vacore.constants import FEWEST_SHOWN
from vacore.errors import UnknownCodesError, some

FEW_TEXTS = 12  # a column with more distinct texts than this has no codes worth naming


@dataclass(frozen=True)
class Unreadable:
    """A column that does not hold answers as we know them."""

    place: str  # of its first unknown text
    count: int  # of cells with unknown texts
    share: float  # of its cells
    texts: dict[str, int]  # the unknown ones, if the column has few; else the first


def refusals(columns: dict[str, Unreadable]) -> dict[str, UnknownCodesError]:
    """For each column, the error to raise should it be a question; the likeliest questions first.

    Codes recur from column to column, and the names of sites and people do not.
    """
    spread = Counter(text for column in columns.values() for text in column.texts)
    totals: Counter[str] = Counter()
    for column in columns.values():
        totals.update(column.texts)

    def is_code(text: str, column: Unreadable) -> bool:
        short = re.fullmatch(r"\S{1,8}" if column.share <= 0.5 else r"\S{1,2}", text)
        amid_codes = column.share < 1 or any(spread[other] >= 2 for other in column.texts)
        recurs = totals[text] >= (3 if spread[text] >= 2 else FEWEST_SHOWN if amid_codes else inf)
        return bool(short) or (len(text) <= 40 and recurs)

    def refusal(column: Unreadable) -> UnknownCodesError:
        codes = {text: totals[text] for text in column.texts if is_code(text, column)}
        named = f"{'s' if len(codes) > 1 else ''} {some(codes, FEW_TEXTS)}" if codes else ""
        return UnknownCodesError(
            f"{column.place}: unknown answer code{named} ({column.count:,} in this column). Use y, "
            "n or . there, or say what each code means (--code CODE=yes, no or missing).",
            codes,
        )

    def recurrence(name: str) -> int:
        return max((spread[text] for text in columns[name].texts), default=0)

    return {name: refusal(columns[name]) for name in sorted(columns, key=recurrence, reverse=True)}
