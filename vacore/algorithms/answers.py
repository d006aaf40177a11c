"""Answers as the numerical code sees them."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from vacore.model import MISSING, NO, YES

CHUNK_ROWS = 2048


def row_chunks(n: int) -> Iterator[slice]:
    return (slice(start, start + CHUNK_ROWS) for start in range(0, n, CHUNK_ROWS))


class Answers:
    """(n, s) int8 codes in which "yes" is the answer that the probbase's row refers to.

    The float views take eight times the memory, so code that must scale works on `chunks`.
    """

    def __init__(self, codes: np.ndarray) -> None:
        self.codes = codes

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def yes(self) -> np.ndarray:
        return (self.codes == YES).astype(float)

    @cached_property
    def no(self) -> np.ndarray:
        return (self.codes == NO).astype(float)

    @cached_property
    def answered(self) -> np.ndarray:
        return (self.codes != MISSING).astype(float)

    @cached_property
    def totals(self) -> tuple[np.ndarray, np.ndarray]:
        """(s,) counts of yes, and of no."""
        yes, no = ([np.count_nonzero(c == code) for c in self.codes.T] for code in (YES, NO))
        return np.array(yes), np.array(no)

    def chunks(self) -> Iterator[tuple[slice, "Answers"]]:
        return ((rows, Answers(self.codes[rows])) for rows in row_chunks(len(self)))

    def of_deaths(self, keep: np.ndarray) -> "Answers":
        """The deaths in an (n,) mask, still stored question by question."""
        return self if keep.all() else Answers(np.compress(keep, self.codes.T, axis=1).T)

    def of_questions(self, keep: np.ndarray) -> "Answers":
        return self if keep.all() else Answers(self.codes.T[keep].T)


def distinct_rows(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct answer strings (m, s), and which of them each death gave (n,)."""
    packed = np.ascontiguousarray(codes).view(f"V{codes.shape[1]}").ravel()
    _, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return codes[first], inverse
