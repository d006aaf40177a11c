"""Excel workbooks in and out."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from vacore import limits
from vacore.errors import InputError
from vacore.io.tables.source import pick_sheet
from vacore.io.tables.table import Expectation, Table, as_text, from_rows


def read_workbook(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    from python_calamine import CalamineWorkbook

    if data.startswith(b"PK"):
        _check_size(name, data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
    tables = [title for title, cells in sheets.items() if min(cells.height, cells.width) > 1]
    if sheet in sheets and sheets[sheet].height and expect.may_be_empty:
        tables.append(sheet)
    elif sheet not in tables and expect.any_sheet:
        sheet = None
    chosen = sheets[pick_sheet(name, tables, sheet)]
    expect.check(name, chosen.height, chosen.width)
    rows = chosen.to_python(skip_empty_area=False)
    return from_rows(name, [[as_text(cell) for cell in row] for row in rows], expect)


def _check_size(name: str, data: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can fill the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check(name, size, limits.LOADED_BYTES, "bytes when unpacked")
        if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError(f"{name}: a zip archive, not a workbook. Unpack it first.")
        for member in archive.namelist():
            if "worksheets/" not in member:
                continue
            height = width = 0
            with archive.open(member) as sheet:
                while block := sheet.read(1 << 22):
                    cells = re.findall(rb'r="([A-Z]{1,3})(\d{1,9})"', block) or [(b"A", b"0")]
                    height = max(height, *map(int, {row for _, row in cells}))
                    width = max(width, *map(_column_number, {column for column, _ in cells}))
                    limits.check(name, height * width, limits.LOADED_CELLS, "cells in a workbook")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


@contextmanager
def new_workbook(target: io.BytesIO) -> Iterator[Any]:
    import xlsxwriter

    with xlsxwriter.Workbook(target, {"in_memory": True}) as book:
        yield book


def write_row(sheet: Any, row: int, cells: Sequence[object], style: Any = None) -> None:
    """Write text as text, so that it never becomes a formula or a link."""
    for column, cell in enumerate(cells):
        if isinstance(cell, str | bool):
            if text := as_text(cell):
                sheet.write_string(row, column, text, style)
        elif cell is not None and cell == cell:  # NaN stays empty
            sheet.write_number(row, column, cell, style)
