"""Reading one cell as a number or a grade."""

import re
from collections.abc import Sequence
from functools import lru_cache

from vacore.model.grades import FIFTEEN, TEN
from vacore.model.names import tidy

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(E[+-]?\d{1,3})?%?", re.ASCII)
UNKNOWN = {"?", "NA", "N/A", "NAN", "NULL"}
GRADES = {*FIFTEEN.grades, *TEN.grades}


@lru_cache(maxsize=1 << 10)
def squeeze(cell: str) -> str:
    """The cell in capitals, with no spaces before a sign: 'b -' is the grade B-."""
    return re.sub(r" (?=[-+%]$)", "", tidy(cell).upper())


@lru_cache(maxsize=1 << 10)
def number(cell: str) -> float | None:
    """The value of 0.25, 0,25, 2.5e-1 or 25%; None for anything else."""
    text = squeeze(cell)
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.rstrip("%").replace(",", "."))
    return from_percent(value) if text.endswith("%") else value


def from_percent(value: float) -> float:
    # Rounded, so that 0.7% is the same number as 0.007.
    return float(f"{value / 100:.15g}")


def is_value(cell: str) -> bool:
    return squeeze(cell) in GRADES or squeeze(cell) == "?" or number(cell) is not None


_TICKS = {"", "Y", "N", "YES", "NO", "X", "OK", "TRUE", "FALSE", "-", "\u2713"}
_NUMBERING = re.compile(r"#|no\.?|nr\.?|n[o\xb0]|num|number|row|order|index|id|s/?n|x|unnamed: 0|")
_MARKING = re.compile(r"(check|chang|review|edit|verifi|flagg?)(ed|e)?\??|done\??|status|keep")


def is_helper(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column is someone's own marks: empty, or ticks such as Y and N."""
    texts = set(map(squeeze, set(cells)))
    marks = _MARKING.fullmatch(tidy(heading).casefold()) and texts <= _TICKS | {"0", "1"}
    return bool(marks) or texts <= {""} or (texts <= _TICKS and len(cells) > 2)


def numbers_rows(heading: str, cells: Sequence[str], amid_percentages: bool) -> bool:
    """Whether a column numbers the rows, even after some were sorted or deleted."""
    numbers = {cell: number(cell) for cell in set(cells)}
    values = [numbers[cell] for cell in cells if cell.strip()]
    whole = sorted(int(value) for value in values if value is not None and value.is_integer())
    if len(whole) < max(len(values), 1) or "%" in "".join(cells):
        return False
    if _NUMBERING.fullmatch(tidy(heading).casefold()) and (whole[-1] > 1 or not heading.strip()):
        return True
    distinct = len(set(whole)) == len(whole) >= 3
    return distinct and (
        not amid_percentages or (len(whole) > 4 and whole[-1] - whole[0] < len(whole))
    )


def stated(cell: str) -> str:
    """The cell's text; empty if it only marks a gap, as R's NA does."""
    return "" if squeeze(cell) in UNKNOWN else cell.strip()
