"""Reading a probbase's block of grades, numbers or percentages."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vacore.errors import AmbiguousInputError, InputError, quote
from vacore.io.tables.cells import GRADES, UNKNOWN, from_percent, number, squeeze
from vacore.model.grades import FIFTEEN, SCALES, TEN, Scale


@dataclass(frozen=True)
class Notation:
    scale: Scale | None
    percent: bool = False  # bare numbers are percentages
    decimal: str = "."


def find_notation(
    name: str, cells: np.ndarray, scale: str | None, percent: bool | None
) -> Notation:
    counts = pd.Series(cells.ravel()).value_counts()
    numbers = {text: value for text in counts.index if (value := number(text)) is not None}
    if percent is None:
        # A stray 1.5 is a fault to report; only many values well above 1 mean percentages.
        bare = {text: value for text, value in numbers.items() if value > 0 and "%" not in text}
        large = counts[[text for text, value in bare.items() if value > 1]].sum()
        percent = bool(large >= max(3, 0.15 * counts[list(bare)].sum()) and max(bare.values()) > 5)
        # Nor may one column, such as a count, turn the others into hundredths.
        is_large = pd.Index(cells.ravel()).isin([t for t, value in bare.items() if value > 1])
        percent &= bool(is_large.reshape(cells.shape).any(axis=0).sum() >= min(2, cells.shape[1]))
    letters = {squeeze(text) for text in counts.index} & GRADES
    decimal = "," if any("," in text for text in numbers) else "."
    return Notation(_find_scale(name, letters, scale), percent, decimal)


def _find_scale(name: str, letters: set[str], stated: str | None) -> Scale | None:
    if not letters:
        return None
    if stated:
        return SCALES[stated]
    if letters - set(TEN.grades) or letters <= {"I", "N"}:
        return FIFTEEN
    if letters - set(FIFTEEN.grades):
        return TEN
    raise AmbiguousInputError(
        f"{name}: its grades fit two scales, on which B is 0.05 or 0.5. Choose the grade scale "
        "(--grade-scale 15 for WHO 2012 and 2016, --grade-scale 10 for WHO 2022).",
        "grade_scale",
        {"15": "15 levels, B is 0.05 (WHO 2012, 2016)", "10": "10 levels, B is 0.5 (WHO 2022)"},
    )


def parse_values(
    cells: np.ndarray, notation: Notation, empty: float, place: Callable[[int, int], str]
) -> np.ndarray:
    """The probabilities in a rectangle of cells; NaN where a cell says it is unknown."""
    codes, texts = pd.factorize(cells.ravel())
    values = np.empty(len(texts))
    for code, text in enumerate(texts):
        try:
            values[code] = parse_value(text, notation) if text.strip() else empty
        except InputError as error:
            row, column = divmod(int(np.argmax(codes == code)), cells.shape[1])
            raise InputError(f"{place(row, column)}: {error}") from None
    return values[codes].reshape(cells.shape)


def parse_value(cell: str, notation: Notation) -> float:
    text, grades = squeeze(cell), notation.scale.grades if notation.scale else {}
    if text in grades:
        return grades[text]
    if text in UNKNOWN:
        return np.nan
    value = number(text)
    if value is None:
        # Long text may be a name or a narrative from a file chosen by mistake.
        shown = f" {quote(cell)}" if len(text) <= 8 else ""
        letters = f" or one of {' '.join(grades)}" if grades else ""
        raise InputError(f"unknown grade or number{shown}. Use a number from 0 to 1{letters}.")
    if notation.percent and "%" not in text:
        value = from_percent(value)
    if not 0 <= value <= 1:
        remedy = ", or say that the table is in percentages (--percent)" if 1 < value <= 100 else ""
        shown = text if len(text) <= 8 else "the number"
        raise InputError(f"{shown} is not a probability. Use a number from 0 to 1{remedy}.")
    return value


def with_empty_rows_unknown(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """One empty cell may stand for never, but a whole row of them was never filled in."""
    empty = np.array([len(row) > 1 and not "".join(row).strip() for row in cells], dtype=bool)
    return np.where(empty[:, None], np.nan, values)


def irregular_entries(cells: np.ndarray) -> tuple[tuple[int, int], ...]:
    """Entries that are empty, or a grade with a space inside it."""
    odd = [
        text
        for text in pd.unique(cells.ravel())
        if not text.strip() or (squeeze(text) in GRADES and " " in text.strip())
    ]
    return tuple(
        (int(k), int(j))
        for k, j in np.argwhere(pd.Index(cells.ravel()).isin(odd).reshape(cells.shape))
    )
