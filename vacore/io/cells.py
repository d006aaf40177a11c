"""Reading one cell as a number or a grade."""

import re

from vacore.model.grades import FIFTEEN, TEN
from vacore.model.names import tidy

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(E[+-]?\d{1,3})?%?", re.ASCII)
UNKNOWN = {"?", "NA", "N/A", "NAN", "NULL"}
GRADES = {*FIFTEEN.grades, *TEN.grades}


def squeeze(cell: str) -> str:
    """The cell in capitals, with no spaces before a sign: 'b -' is the grade B-."""
    return re.sub(r" (?=[-+%]$)", "", tidy(cell).upper())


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
