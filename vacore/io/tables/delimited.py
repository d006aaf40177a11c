"""CSV and TSV, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.csv

from vacore import limits
from vacore.errors import InputError
from vacore.io.tables.encoding import scan
from vacore.io.tables.one_letter import split_columns
from vacore.io.tables.source import Source, name_of, open_source
from vacore.io.tables.table import (
    HEAD_ROWS,
    Expectation,
    Row,
    Table,
    collect,
    compact,
    find_header,
    fit_row,
    in_batches,
    is_filler,
)
from vacore.threads import in_threads

_BATCH_CHARS = 1 << 23
_LONGEST_CELL = 1000  # lines
FAST_FROM_CHARS = 200_000  # smaller files gain nothing from Arrow's parser


def read_delimited(source: Source, expect: Expectation, encoding: str | None) -> Table:
    name = name_of(source)
    encoding, notes = scan(source, expect, encoding)
    with _decoded(source, encoding) as text:
        start = text.read(2 * limits.LINE_BYTES)
    delimiter = _delimiter(start)
    dialect = _dialect(start, delimiter)
    head = list(islice(_split(start, delimiter), HEAD_ROWS))
    at = find_header(name, head, expect)
    header, width = _header(head[at], head[at + 1 :])
    expect.check(name, 0, len(header))

    columns = None
    if len(header) == width and not dialect["skipinitialspace"] and len(start) >= FAST_FROM_CHARS:
        # Anything irregular falls through to the csv module, which can say what and where.
        with suppress(pa.ArrowInvalid):
            batches = _arrow_batches(source, encoding, delimiter, at + 1, width)
            columns = collect(name, batches, width, expect)
    if columns is None:
        rows = _checked_rows(source, encoding, dialect, at + 1, header)
        columns = collect(name, in_batches(rows, len(header)), len(header), expect)
    return Table(name, head[:at], header, columns, delimiter, notes, is_text=True)


@contextmanager
def _decoded(source: Source, encoding: str) -> Iterator[io.TextIOWrapper]:
    with open_source(source) as stream:
        try:
            yield io.TextIOWrapper(stream, encoding, newline="")
        except UnicodeError:
            raise InputError(
                f"{name_of(source)}: some bytes are not {encoding} text. "
                "Save it as UTF-8, or state its encoding (--encoding)."
            ) from None


def _dialect(start: str, delimiter: str) -> dict[str, Any]:
    # Spaces are kept, for an untouched export, unless they would hide an opening quote.
    return {"delimiter": delimiter, "skipinitialspace": f'{delimiter} "' in start}


def _split(text: str, delimiter: str) -> Iterator[Row]:
    with suppress(csv.Error):  # a look at the start only; the full read reports the fault
        yield from csv.reader(io.StringIO(text, newline=""), **_dialect(text, delimiter))


def _delimiter(start: str) -> str:
    if stated := re.match(r'"?sep=([^\r\n"])"?[\r\n]', start):
        return stated[1]

    def fit(delimiter: str) -> tuple[bool, int, int]:
        """Rows of one width, less the others: a delimiter inside cells leaves the header out."""
        widths = Counter(len(row) for row in islice(_split(start, delimiter), HEAD_ROWS) if row)
        count, width = max(((n, w) for w, n in widths.items() if w > 1), default=(0, 0))
        return count > 0, 2 * count - widths.total(), width

    return max("\t;,|", key=fit)


def _header(row: Row, body: list[Row]) -> tuple[Row, int]:
    """The header, and the usual number of cells below it."""
    body = [row for row in body if not is_filler(row)]
    width = Counter(map(len, body)).most_common(1)[0][0] if body else len(row)
    # R's write.table has no heading over its row names, which count up or name a row.
    if (
        width == len(row) + 1
        and all(len(r) == width for r in body)
        and any(r[-1].strip() for r in body)
    ):
        return ["", *row], width
    return row, width


def _arrow_batches(
    source: Source, encoding: str, delimiter: str, skip: int, width: int
) -> Iterator[list[pa.Array]]:
    names = [str(i) for i in range(width)]
    options = (
        pyarrow.csv.ReadOptions(
            use_threads=False, block_size=2 * limits.LINE_BYTES, column_names=names
        ),
        pyarrow.csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )

    def parse(batch: str) -> list[pa.Array]:
        data = batch.encode()
        if columns := split_columns(data, delimiter, width):
            return list(map(compact, columns))
        if batch.count('"') % 2:
            raise pa.ArrowInvalid  # Arrow would let an open quote swallow the following rows
        table = pyarrow.csv.read_csv(pa.BufferReader(data), *options)
        return [compact(column.combine_chunks()) for column in table.columns]

    with _decoded(source, encoding) as text:
        top = csv.reader(iter(text.readline, ""), delimiter=delimiter)
        list(islice(top, skip))
        yield from in_threads(parse, iter(lambda: _whole_rows(text), ""))


def _whole_rows(text: io.TextIOWrapper) -> str:
    """The next batch. It does not end inside a quoted cell, as a narrative's line break would."""
    parts = [text.read(_BATCH_CHARS) + text.readline()]
    quotes = parts[0].count('"') if '"' in parts[0] else 0  # looking is far quicker than counting
    while quotes % 2 and len(parts) < _LONGEST_CELL and (line := text.readline()):
        parts.append(line)
        quotes += line.count('"')
    return "".join(parts)


def _checked_rows(
    source: Source, encoding: str, dialect: dict[str, Any], skip: int, header: Row
) -> Iterator[Row]:
    name, width, number = name_of(source), len(header), skip
    needed = max(i for i, heading in enumerate(header) if heading.strip()) + 1
    with _decoded(source, encoding) as text:
        ended = False

        def lines() -> Iterator[str]:
            nonlocal ended
            yield from text
            ended = True

        rows = csv.reader(lines(), **dialect)
        try:
            for number, row in enumerate(islice(rows, skip, None), skip + 1):
                if ended:  # the reader ran out of file in the middle of a cell
                    number -= 1
                    raise csv.Error
                if len(row) == width:
                    yield row
                elif is_filler(row):
                    yield [""] * width
                elif len(row) >= needed and not "".join(row[width:]).strip():
                    yield fit_row(row, width)
                else:
                    raise InputError(
                        f"{name}, row {number}: {len(row)} cells, but the header has {width}. "
                        "Complete or remove the row, and put quotes around text that holds "
                        f"{dialect['delimiter']!r}."
                    )
        except csv.Error:
            raise InputError(
                f"{name}, row {number + 1}: a quotation mark is never closed. Close or remove it."
            ) from None
