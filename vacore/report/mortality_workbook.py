"""One workbook with the mortality tables, their counts and their methods."""

import io
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from vacore.errors import require_type, without_flags
from vacore.io.tables.workbooks import new_workbook, write_row
from vacore.mortality.rows import KINDS, RowChoice
from vacore.mortality.tables import Mortality
from vacore.mortality.wording import DOUBTED, HOW_TO_READ
from vacore.report.mortality_layout import ABOUT, COUNTS, in_percent, side_by_side

_WIDTHS = {"WHO number": 8, "Cause": 44, "ICD-10": 24}
_FIGURES = {
    "fraction": "Percent",
    "low": "90% interval, from",
    "high": "90% interval, to",
    "sampling_low": "Sampling error alone, from",
    "sampling_high": "Sampling error alone, to",
}


def mortality_workbook(
    mortality: Mortality,
    by: Sequence[str] = (),
    own_groups: Mapping[str, Sequence[str]] | None = None,
) -> bytes:
    """Every kind of rows, by up to two groupings of the deaths. It holds no single death."""
    require_type(mortality, Mortality, "mortality_tables")
    by = [by] if isinstance(by, str) else list(dict.fromkeys(by))
    choices: dict[str, RowChoice] = {KINDS[kind]: kind for kind in mortality.kinds}
    choices |= {"Your groups": own_groups} if own_groups else {}
    tables = {title: mortality.table(rows, by) for title, rows in choices.items()}
    with new_workbook(out := io.BytesIO()) as book:
        for title, table in tables.items():
            _table_sheet(book, title, *side_by_side(table, mortality.methods), by)
        _interval_sheet(book, tables, mortality.methods, by)
        _frame_sheet(book, "Deaths used", mortality.counts, [60, 12])
        is_doubted = any(table["doubted"].any() for table in tables.values())
        _methods_sheet(book, mortality, [*HOW_TO_READ, *[DOUBTED] * is_doubted])
    return out.getvalue()


def _table_sheet(
    book: Any, title: str, headings: pd.DataFrame, body: pd.DataFrame, by: Sequence[str]
) -> None:
    sheet, start = book.add_worksheet(title), headings.shape[1]
    bold, grey = book.add_format({"bold": True}), book.add_format({"font_color": "#595959"})
    head = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
    crossing = f", by {' and '.join(by)}" if by else ""
    write_row(sheet, 0, [f"{title}: percentages of deaths{crossing}. See the sheet Methods."], bold)
    column, edge = start, book.add_format({"left": 1})
    sheet.set_column(start, start + body.shape[1], 11)
    for group, same in groupby(body.columns.get_level_values(0)):
        sheet.write_string(1, column, group, book.add_format({"bold": True, "left": 1}))
        sheet.set_column(column, column, 11, edge)
        column += len(list(same))
    write_row(sheet, 2, [*headings, *body.columns.get_level_values(1)], head)
    for row, cells in enumerate(pd.concat([headings, body], axis=1).to_numpy(object).tolist()):
        write_row(sheet, row + 3, cells, grey if row < len(COUNTS) else None)
    for column, name in enumerate(headings):
        sheet.set_column(column, column, _WIDTHS[name])
    sheet.set_row(2, 32)
    sheet.freeze_panes(3, start)
    sheet.set_landscape()


def _interval_sheet(
    book: Any, tables: dict[str, pd.DataFrame], methods: dict[str, str], by: Sequence[str]
) -> None:
    lines = pd.concat([in_percent(table).assign(rows=title) for title, table in tables.items()])
    lines = lines.assign(method=lines["method"].map(methods)).dropna(subset="fraction")
    titles = {"rows": "Table"} | {f"group_{at}": name for at, name in enumerate(by, 1)}
    titles |= {"method": "Method", "deaths": "Deaths", "cause_name": ABOUT["cause_name"]} | _FIGURES
    widths = [44 if name == "cause_name" else 16 for name in titles]
    _frame_sheet(book, "Intervals", lines[list(titles)].set_axis(titles.values(), axis=1), widths)


def _frame_sheet(book: Any, title: str, frame: pd.DataFrame, widths: list[int]) -> None:
    sheet = book.add_worksheet(title)
    write_row(sheet, 0, list(frame), book.add_format({"bold": True, "text_wrap": True}))
    for row, cells in enumerate(frame.to_numpy(object).tolist(), 1):
        write_row(sheet, row, cells)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    sheet.freeze_panes(1, 0)


def _methods_sheet(book: Any, mortality: Mortality, notes: list[str]) -> None:
    sheet, row = book.add_worksheet("Methods"), 0
    sheet.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
    parts = {
        "Methods": [mortality.methods_text],
        "Take care": mortality.warnings,
        "How to read the tables": notes,
    }
    for title, texts in parts.items():
        for text in [title, *texts, ""] if texts else ():
            bold = book.add_format({"bold": True}) if text is title else None
            write_row(sheet, row, [without_flags(text)], bold)
            sheet.set_row(row, 15 * (1 + len(text) // 110))
            row += 1
