"""Answers as the numerical code sees them."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from vacore.model import NO, YES

CHUNK_ROWS = 2048
SINGLE_PRECISION_FROM = 20_000  # deaths


def row_chunks(n: int) -> Iterator[slice]:
    return (slice(start, start + CHUNK_ROWS) for start in range(0, n, CHUNK_ROWS))


def single(values: np.ndarray) -> np.ndarray:
    """float32, without the tiny numbers whose products would be slow denormals."""
    return np.where(np.abs(values) < 1e-16, 0, values).astype(np.float32)


class Answers:
    """(n, s) int8 codes in which "yes" is the answer that the probbase's row refers to.

    The float views take eight times the memory, so code that must scale works on `chunks`.
    """

    def __init__(self, codes: np.ndarray, precision: type = np.float64) -> None:
        self.codes, self.precision = codes, precision
        self._views: dict[int, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def quick_precision(self) -> type:
        """Many deaths are multiplied in single precision, at twice the speed."""
        return np.float32 if len(self) >= SINGLE_PRECISION_FROM else np.float64

    def quick(self, rows: slice) -> "Answers":
        return Answers(self.codes[rows], self.quick_precision)

    def rounded(self, factor: np.ndarray) -> np.ndarray:
        """The other factor of a product, in these answers' precision."""
        return factor if self.precision is np.float64 else single(factor)

    # Not cached_property: before Python 3.12, its one lock would make threads take turns.
    def _floats(self, code: int) -> np.ndarray:
        if code not in self._views:
            self._views[code] = (self.codes == code).astype(self.precision)
        return self._views[code]

    @property
    def yes(self) -> np.ndarray:
        return self._floats(YES)

    @property
    def no(self) -> np.ndarray:
        return self._floats(NO)

    @cached_property
    def totals(self) -> tuple[np.ndarray, np.ndarray]:
        """(s,) counts of yes, and of no."""
        yes, no = ([np.count_nonzero(c == code) for c in self.codes.T] for code in (YES, NO))
        return np.array(yes), np.array(no)

    def chunks(self) -> Iterator[tuple[slice, "Answers"]]:
        return ((rows, Answers(self.codes[rows])) for rows in row_chunks(len(self)))

    def of_deaths(self, keep: np.ndarray) -> "Answers":
        """The deaths in an (n,) mask, still stored question by question."""
        return (
            self if keep.all() else Answers(self.codes.T.compress(keep, axis=1).T, self.precision)
        )

    def of_questions(self, keep: np.ndarray) -> "Answers":
        return self if keep.all() else Answers(self.codes.T[keep].T, self.precision)


def distinct_rows(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first death with each distinct answer string (m,), and each death's string (n,)."""
    packed = np.ascontiguousarray(codes).view(f"V{codes.shape[1]}").ravel()
    _, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return first, inverse
