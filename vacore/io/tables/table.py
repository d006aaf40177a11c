"""A file's cells as text, whatever container they came in."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa

from vacore import limits
from vacore.errors import InputError, quote, some
from vacore.io.tables.cells import number
from vacore.model.names import key

Row = Sequence[str]
HEAD_ROWS = 60  # the header is looked for among these
MISSING = "missing"  # in place of a value that a statistical file declares to be so
_CELLS_PER_BATCH = 2_000_000
_ONE_BYTE = 128
_FILLER = r"\s*(?:[-=_]{3,}\s*)?"  # nothing, or a ruled line


@dataclass(frozen=True)
class Expectation:
    """What a reader expects of a file."""

    max_rows: int
    unit: str  # what a row is, for the message when there are too many
    headings: Collection[str] = ()  # names that mark the header row
    may_be_empty: bool = False
    any_sheet: bool = False  # the sheet that is named is only the usual one

    def check(self, name: str, rows: int, columns: int) -> None:
        limits.check(name, columns, limits.COLUMNS, "columns")
        # Titles, a prior row and empty rows get some room; readers check the exact count.
        limits.check(name, rows - 10 * HEAD_ROWS, self.max_rows, self.unit)
        limits.check(name, rows * columns, limits.CELLS, "cells")


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    above: Sequence[Row]  # title rows
    header: Row
    columns: list[list[pa.DictionaryArray]]  # by column, then by batch of rows
    delimiter: str = ","
    notes: tuple[str, ...] = ()
    is_text: bool = False
    # By column: the number that is stored behind each value label.
    stored: Mapping[int, Mapping[str, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, self.columns[0]))

    @property
    def first_row(self) -> int:
        """The number, as a spreadsheet shows it, of the row below the header."""
        return len(self.above) + 2

    def column(self, position: int) -> tuple[np.ndarray, pd.Index]:
        """A column as (n,) positions in an index of its distinct texts."""
        wide = pa.dictionary(pa.int32(), pa.string())
        parts = [part for part in self.columns[position] if len(part)] or self.columns[position]
        if all(part.dictionary == parts[0].dictionary for part in parts[1:]):
            indices = pa.concat_arrays([part.indices for part in parts]).to_numpy()
            return indices, self._index(parts[0].dictionary)
        if sum(len(part.dictionary) for part in parts) >= _ONE_BYTE:
            parts = [part.cast(wide) for part in parts]
        merged = pa.chunked_array(parts).combine_chunks()
        return merged.indices.to_numpy(), self._index(merged.dictionary)

    def _index(self, texts: pa.Array) -> pd.Index:
        """Most columns have the same few codes, and an index is slow to make."""
        if len(texts) >= _ONE_BYTE:
            return pd.Index(texts, dtype="str")
        if (codes := tuple(texts.to_pylist())) not in self._indexes:
            self._indexes[codes] = pd.Index(texts, dtype="str")
        return self._indexes[codes]

    @cached_property
    def _indexes(self) -> dict[tuple[str, ...], pd.Index]:
        return {}

    @cached_property
    def filled(self) -> np.ndarray:
        """(n,) mask of the rows that are not empty, ruled lines, # comments or the header again."""
        filled = np.zeros(len(self), dtype=bool)
        for position in reversed(range(len(self.header))):  # IDs come first, and are slow
            if filled.all():
                break
            codes, texts = self.column(position)
            pattern = _FILLER + (r"|#\s.*" if position == 0 else "")
            filled |= ~np.asarray(texts.str.fullmatch(pattern))[codes]
        return filled & ~self.repeated_headers

    @cached_property
    def repeated_headers(self) -> np.ndarray:
        """(n,) mask of the rows where another file was joined on."""
        named = [i for i, heading in enumerate(self.header) if key(heading)]
        keys = {key(self.header[i]) for i in named}
        found = np.full(len(self), len(named) > 1)
        for position in named[::-1][:3]:  # the last columns have few texts, so they are quick
            if found.any():
                codes, texts = self.column(position)
                seen = np.unique(codes[found])[:10_000]
                found &= np.isin(codes, [i for i in seen if key(texts[i]) in keys])
        for position in named if found.any() else ():
            codes, texts = self.column(position)
            for row in np.flatnonzero(found)[:1000]:
                if key(texts[codes[row]]) != key(self.header[position]):
                    raise InputError(
                        f"{self.place(row + self.first_row - 1)}: another header starts here, with "
                        "other columns or another order. Give the files that were joined one by "
                        "one, so that their columns are matched by name."
                    )
        return found

    @cached_property
    def valued(self) -> np.ndarray:
        """As `filled`, less the rows of NA that R writes for empty ones. For small tables."""
        body = pd.DataFrame(self.cells[self.first_row - 1 :], dtype="str")
        body = body.iloc[
            :, int(not self.header[0].strip() and body[0].str.fullmatch(r"\d+|NA[.\d]*").all()) :
        ]
        return self.filled & ~body.isin(["", "NA"]).all(axis="columns").to_numpy()

    @cached_property
    def cells(self) -> np.ndarray:
        """Every cell of the file, title rows and header included. For small tables."""
        columns = map(self.column, range(len(self.header)))
        body = np.column_stack([texts.to_numpy(object)[codes] for codes, texts in columns])
        top = [fit_row(row, len(self.header)) for row in (*self.above, self.header)]
        return np.vstack([np.array(top, dtype=object), body])

    def place(self, row: int, column: int | None = None) -> str:
        """Name a position in `cells` for a message."""
        where = f"{self.name}, row {row + 1}"
        if column is None:
            return where
        heading = self.header[column].strip()
        return f"{where}, column {quote(heading) if heading else column + 1}"


def fit_row(row: Row, width: int) -> list[str]:
    return [*row[:width], *[""] * (width - len(row))]


def is_filler(row: Row) -> bool:
    comment = bool(row) and row[0].startswith("#") and len(row) == 1
    return comment or all(re.fullmatch(_FILLER, cell) for cell in row)


def find_header(name: str, head: Sequence[Row], expect: Expectation) -> int:
    """The position of the header among a file's first rows, below any title."""
    counts = [0 if is_filler(row) else sum(map(bool, map(str.strip, row))) for row in head]
    if not any(counts):
        raise InputError(f"{name}: the file is empty. Choose a file with a header and some rows.")
    # R leaves the heading of its row names empty.
    counts = [n + (n > 0 and not row[0].strip()) for n, row in zip(counts, head, strict=True)]
    wide = [i for i, count in enumerate(counts) if count >= max(2, 0.6 * max(counts))]
    if not wide:
        raise InputError(
            f"{name}, row 1: only one column was found. "
            "Save it as a table, with commas, semicolons or tabs between the columns."
        )
    # Only a row with no numbers, since a question may itself be called "symptom".
    texts = (i for i in wide if all(number(cell) is None for cell in head[i]))
    named = (i for i in texts if any(key(cell) in expect.headings for cell in head[i]))
    return next(named, wide[0])


def compact(texts: pa.Array) -> pa.DictionaryArray:
    """One byte a cell where a column has few distinct texts, as answer columns do."""
    if pa.types.is_dictionary(texts.type):
        return texts
    coded = texts.dictionary_encode()
    return (
        coded.cast(pa.dictionary(pa.int8(), pa.string()))
        if len(coded.dictionary) < _ONE_BYTE
        else coded
    )


def collect(
    name: str, batches: Iterable[Sequence[pa.Array]], width: int, expect: Expectation
) -> list[list[pa.DictionaryArray]]:
    """Gather batches of text columns, stopping as soon as a limit is passed."""
    empty = compact(pa.array([], pa.string()))
    columns = [[empty] for _ in range(width)]
    rows = 0
    for batch in batches:
        rows += len(batch[0])
        expect.check(name, rows, width)
        for column, texts in zip(columns, batch, strict=True):
            column.append(compact(texts))
    if not rows and not expect.may_be_empty:
        raise InputError(f"{name}: there are no rows below the header. Choose the full file.")
    return columns


def in_batches(rows: Iterable[Row], width: int) -> Iterable[list[pa.Array]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, max(1, min(100_000, _CELLS_PER_BATCH // width)))):
        yield [pa.array(column, pa.string()) for column in zip(*batch, strict=True)]


def from_rows(
    name: str, rows: Sequence[Row], expect: Expectation, header: int | None = None
) -> Table:
    """A table from a rectangle of text."""
    at = find_header(name, rows[:HEAD_ROWS], expect) if header is None else header
    width = len(rows[at])
    expect.check(name, len(rows), width)
    columns = collect(name, in_batches(rows[at + 1 :], width), width, expect)
    return Table(name, rows[:at], list(rows[at]), columns)


def as_text(value: object) -> str:
    """A typed cell as it would stand in a CSV file."""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < 1e16:
        return str(int(value))
    return str(value)


def from_frame(name: str, frame: pd.DataFrame, expect: Expectation, null: str = "") -> Table:
    """A table from typed columns. Row names become the first column."""
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError(
            f"{name}: it has several levels of names. Keep one row and column of them."
        )
    if frame.index.name or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=frame.index.name or "", allow_duplicates=True)
    expect.check(name, *frame.shape)
    if frame.shape[1] < 2:
        raise InputError(f"{name}: only one column was found. Save the whole table.")
    columns, header, skipped = [], [], []
    for heading, column in frame.items():
        try:
            codes, values = pd.factorize(column)
        except TypeError:  # lists and the like
            skipped.append(as_text(heading))
            continue
        header.append(as_text(heading))
        texts = pa.array([*map(as_text, np.asarray(values)), null], pa.string())
        columns.append(compact(texts.take(np.where(codes < 0, len(values), codes))))
    notes = (unusable_note("Columns", skipped),) if skipped else ()
    batches = [columns] if len(frame) and columns else []
    return Table(name, [], header, collect(name, batches, len(header), expect), notes=notes)


def unusable_note(what: str, names: Sequence[str]) -> str:
    return f"{what} that hold no plain values were passed over: {some(names)}."
