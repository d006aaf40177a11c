"""Recognise a file by its content and read it as a table of text."""

import io
import re
from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from vacore import limits
from vacore.errors import AmbiguousInputError, InputError
from vacore.io.tables.delimited import read_delimited
from vacore.io.tables.rfiles import read_r
from vacore.io.tables.source import (
    Readable,
    Source,
    as_source,
    name_of,
    open_source,
    read_whole,
    refusing_damage,
)
from vacore.io.tables.statistical import read_sas, read_spss, read_stata
from vacore.io.tables.table import Expectation, Table, as_text, collect, from_frame, is_filler
from vacore.io.tables.workbooks import read_workbook


def _read_parquet(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    about, header = file.metadata, file.schema_arrow.names
    expect.check(name, about.num_rows, about.num_columns)
    size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check(name, size, limits.TEXT_BYTES, "bytes when unpacked")
    # pandas stores its row names last.
    row_names = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(len(header)), key=lambda i: header[i] not in row_names)
    batches = ([_as_texts(batch.column(i)) for i in order] for batch in file.iter_batches(16_384))
    headings = [re.sub(r"^__index_level_\d+__$", "", header[i]) for i in order]
    return Table(name, [], headings, collect(name, batches, len(header), expect))


def _as_texts(column: pa.Array) -> pa.Array:
    coded = column.dictionary_encode()
    texts = pa.array([as_text(value) for value in coded.dictionary.to_pylist()], pa.string())
    return texts.take(coded.indices).fill_null("")


# How a file starts, what to call it, and its reader.
CONTAINERS: list[tuple[bytes, str, Callable[[str, bytes, Expectation, str | None], Table]]] = [
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook", read_workbook),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00", "R data", read_r),
    (rb"PAR1[\x00-\x1f]", "Parquet", _read_parquet),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00", "Stata data", read_stata),
    (rb"\$FL[23]", "SPSS data", read_spss),
    (rb"HEADER RECORD\*{3}|\x00{12}\xc2\xea\x81\x60", "SAS data", read_sas),
]


def read_table(
    source: Readable, expect: Expectation, sheet: str | None = None, encoding: str | None = None
) -> Table:
    if isinstance(source := as_source(source), pd.DataFrame):
        return from_frame(name_of(source), source, expect)
    table = _read_any(source, expect, sheet, encoding)
    if all(map(is_filler, table.above)):
        return table
    note = f"Row {len(table.above) + 1} was taken as the header, and the rows above it as a title."
    return replace(table, notes=(*table.notes, note))


def sheet_names(source: Readable) -> list[str]:
    """The tables of a workbook or an R file. Any other file has none to choose among."""
    if isinstance(source := as_source(source), pd.DataFrame):
        return []
    with refusing_damage(name_of(source), "a table"), open_source(source) as stream:
        start = stream.read(16)
    if any(
        re.match(mark, start) for mark, _, read in CONTAINERS if read in (read_workbook, read_r)
    ):
        try:
            _read_any(source, Expectation(limits.DEATHS, "rows"), "\0", None)
        except AmbiguousInputError as error:  # no sheet has that name
            return list(error.choices)
        except InputError:
            return []
    return []


def has_sheet(source: Readable, title: str) -> bool:
    """Whether it is a workbook with a sheet of that name, even one that holds no table."""
    from python_calamine import CalamineError, CalamineWorkbook

    if isinstance(source := as_source(source), pd.DataFrame):
        return False
    try:
        return title in CalamineWorkbook.from_filelike(io.BytesIO(read_whole(source))).sheet_names
    except CalamineError:
        return False


def _read_any(
    source: Source, expect: Expectation, sheet: str | None, encoding: str | None
) -> Table:
    name = name_of(source)
    with refusing_damage(name, "a table"):
        with open_source(source) as stream:
            start = stream.read(16)
        for pattern, kind, reader in CONTAINERS:
            if re.match(pattern, start):
                with refusing_damage(name, kind):
                    return reader(name, read_whole(source), expect, sheet)
        return read_delimited(source, expect, encoding)
