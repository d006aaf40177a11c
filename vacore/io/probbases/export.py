"""A probbase back into the layout it came in, with only the changed entries rewritten."""

import csv
import io
import os
import re
import warnings
from dataclasses import replace

import numpy as np

from vacore.errors import require_choice, require_type
from vacore.io.probbases.entry_values import Notation, parse_values
from vacore.io.probbases.positional import bare_table, departure, standard_order, whole_table
from vacore.io.tables.cells import GRADES, number, squeeze
from vacore.io.tables.rfiles import write_matrix
from vacore.io.tables.workbooks import new_workbook, write_row
from vacore.io.tables.writing import as_path, write_files
from vacore.model import Probbase
from vacore.model.grades import FIFTEEN, Scale
from vacore.model.probbase import Layout, Outcomes, Rule
from vacore.model.who.standards import WHO2012
from vacore.notices import Beware, Caution, caution

FORMATS = ("csv", "tsv", "xlsx", "rda")


def layout_of(probbase: Probbase) -> Layout:
    """The file's layout, or a plain one for a table that was made in code."""
    if probbase.layout:
        return probbase.layout
    beside = [["question", *probbase.questions]]
    if probbase.question_labels != probbase.questions:
        beside.append(["wording", *probbase.question_labels])
    if any(probbase.refers_to_no):
        beside.append(["subst", *("N" if no else "Y" for no in probbase.refers_to_no)])
    s, r = probbase.values.shape
    entries = [
        [cause, *("?" if np.isnan(value) else repr(value) for value in column)]
        for cause, column in zip(probbase.causes, probbase.values.T.tolist(), strict=True)
    ]
    cells = np.array(beside + entries, dtype=object).T
    rows, columns = np.arange(s) + 1, np.arange(r) + len(beside)
    prior = {}
    if probbase.prior is not None:
        cells = np.vstack(
            [cells, ["prior", *[""] * (len(beside) - 1), *map(repr, probbase.prior.tolist())]]
        )
        prior = {
            (s + 1, int(j)): float(value) for j, value in zip(columns, probbase.prior, strict=True)
        }
    return Layout(
        "plain table",
        cells,
        0,
        rows,
        columns,
        other_values=prior,
        prior_row=s + 1 if prior else None,
    )


def with_questions(probbase: Probbase, names: list[str]) -> Probbase:
    """A copy with more rows, all unknown. It keeps its layout, prior row and rules."""
    if not names:
        return probbase
    more = len(names)

    def padded(side: Outcomes | None) -> Outcomes | None:
        return side and replace(
            side, values=np.pad(side.values, ((0, more), (0, 0)), constant_values=1)
        )

    return replace(
        probbase,
        questions=[*probbase.questions, *names],
        values=np.pad(probbase.values, ((0, more), (0, 0)), constant_values=np.nan),
        question_labels=[*probbase.question_labels, *names],
        refers_to_no=[*probbase.refers_to_no, *[False] * more],
        rules=probbase.rules and (*probbase.rules, *[Rule()] * more),
        pregnancy=padded(probbase.pregnancy),
        circumstances=padded(probbase.circumstances),
        layout=probbase.layout and _with_rows(probbase.layout, names, bool(probbase.scale)),
    )


def _with_rows(layout: Layout, names: list[str], graded: bool) -> Layout:
    grid = layout.cells.T if layout.transposed else layout.cells
    new, rows = np.full((len(names), grid.shape[1]), "", object), len(grid) + np.arange(len(names))
    new[:, layout.name_column], new[:, layout.columns] = names, "?"
    # Always, for pregnancy status and circumstances, so that the new answers leave those alone.
    sides = sorted({column for _, column in layout.other_values} - set(layout.columns.tolist()))
    new[:, sides] = "I" if graded else "1"
    if not layout.transposed:
        new[:, [squeeze(text) == "SUBST" for text in grid[layout.header_row]]] = "Y"
    others = {**layout.other_values, **{(int(k), j): 1.0 for k in rows for j in sides}}
    cells = np.vstack([grid, new])
    return replace(
        layout,
        cells=cells.T if layout.transposed else cells,
        rows=np.append(layout.rows, rows),
        other_values=others,
    )


def stays_graded(probbase: Probbase, numeric: bool) -> bool:
    """A table that already mixes grades and numbers goes out as numbers, never as a mix."""
    if numeric or not probbase.scale:
        return False
    layout = layout_of(probbase)
    grid = layout.cells.T if layout.transposed else layout.cells
    texts = set(grid[np.ix_(layout.rows, layout.columns)].ravel())
    return all(number(text) is None for text in texts)


def prior_scale(probbase: Probbase) -> Scale:
    """InterVA's own layouts grade the prior row on 15 levels, even in 2022."""
    return probbase.scale if probbase.scale and probbase.rules is None else FIFTEEN


def as_exported(probbase: Probbase, numeric: bool = False) -> Probbase:
    """The values that an export will hold: in a graded table, the nearest grades."""
    if not probbase.scale or not stays_graded(probbase, numeric):
        return probbase
    values = probbase.values
    return probbase.with_values(np.where(np.isnan(values), np.nan, probbase.scale.nearest(values)))


def export_cells(probbase: Probbase, numeric: bool = False) -> np.ndarray:
    """Every cell of the exported file, as text."""
    layout, values = layout_of(probbase), probbase.values
    cells = layout.cells.copy()
    grid = cells.T if layout.transposed else cells
    where = np.ix_(layout.rows, layout.columns)
    block = grid[where]
    notation = Notation(probbase.scale, layout.percent)
    before = parse_values(block, notation, layout.empty, lambda *_: "")
    rewrite = (before != values) & ~(np.isnan(before) & np.isnan(values))
    signed = any("%" in text for text in set(block.ravel()))

    def written(value: float) -> str:
        if np.isnan(value):
            return "?"
        text = f"{100 * value:.15g}" if layout.percent or signed else repr(float(value))
        return text.removesuffix(".0").replace(".", layout.decimal) + ("%" if signed else "")

    graded = stays_graded(probbase, numeric)
    if probbase.scale and graded:
        block[rewrite] = np.where(np.isnan(values), "?", probbase.scale.letters(values))[rewrite]
    else:
        if probbase.scale:
            rewrite[:] = True
        block[rewrite] = [written(value) for value in values[rewrite]]
        for place, value in layout.other_values.items():
            if squeeze(grid[place]) in GRADES:
                grid[place] = written(value)
    grid[where] = block
    if probbase.prior is not None and (row := layout.prior_row) is not None:
        for column, value in zip(layout.columns.tolist(), probbase.prior, strict=True):
            if value != np.nan_to_num(layout.other_values[row, column]):
                grid[row, column] = (
                    prior_scale(probbase).letters(value) if graded else written(value)
                )
    return cells


def probbase_bytes(probbase: Probbase, form: str, numeric: bool = False) -> bytes:
    require_choice("file type", form, FORMATS)
    layout, cells = layout_of(probbase), export_cells(probbase, numeric)
    if form == "rda":
        return _rda(probbase, numeric)
    if form == "xlsx":
        return _xlsx(layout, cells)
    return _delimited(cells, "\t" if form == "tsv" else layout.delimiter)


def _delimited(cells: np.ndarray, delimiter: str) -> bytes:
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(cells.tolist())
    return out.getvalue().encode()


def _xlsx(layout: Layout, cells: np.ndarray) -> bytes:
    grid = cells.T if layout.transposed else cells
    for place in [*((k, j) for k in layout.rows for j in layout.columns), *layout.other_values]:
        if "%" not in grid[place] and (value := number(grid[place])) is not None:
            grid[place] = value
    out = io.BytesIO()
    with new_workbook(out) as book:
        sheet = book.add_worksheet("probbase")
        for position, row in enumerate(cells):
            write_row(sheet, position, row)
    return out.getvalue()


def r_name(probbase: Probbase) -> str:
    """The name of the object in an exported .rda; InterVA4 looks for `probbase3`."""
    return "probbase3" if probbase.standard is WHO2012 and probbase.rules else "probbase"


def standard_cells(probbase: Probbase, numeric: bool) -> np.ndarray:
    """A standard InterVA table as its programs take it. They know one scale of grades."""
    assert probbase.standard
    return whole_table(
        probbase, export_cells(probbase, numeric or probbase.scale is not probbase.standard.scale)
    )


def standard_csv(probbase: Probbase, numeric: bool) -> bytes:
    return _delimited(standard_cells(probbase, numeric), ",")


def order_warnings(probbase: Probbase, numeric: bool) -> list[Caution]:
    """For a CSV file or a workbook, which keeps the layout that the table came in."""
    why = departure(probbase, export_cells(probbase, numeric))
    return [caution(Beware.OWN_ORDER, why=why)] if why else []


def _rda(probbase: Probbase, numeric: bool) -> bytes:
    if standard_order(probbase) and probbase.rules:
        header, *rest = standard_cells(probbase, numeric)
        return write_matrix(r_name(probbase), np.array(rest), list(header))
    if standard_order(probbase) and probbase.prior is None:
        bare, scale = bare_table(probbase), probbase.scale
        graded = scale and stays_graded(probbase, numeric)
        matrix = scale.letters(bare.values) if scale and graded else bare.values
        return write_matrix(r_name(probbase), matrix, list(bare.causes), list(bare.questions))
    layout, cells = layout_of(probbase), export_cells(probbase, numeric)
    # R programs go by position, so titles, empty rows and a row of cause names stay behind.
    rows = layout.columns if layout.transposed else layout.rows
    others = [] if layout.transposed else [row for row, _ in layout.other_values]
    body = cells[sorted({*rows.tolist(), *others})]
    if layout.decimal == ",":
        body = np.vectorize(lambda text: re.sub(r"^(\d*),(\d)", r"\1.\2", text), [object])(body)
    header = cells[layout.header_row].tolist()
    if not header[0]:
        return write_matrix(r_name(probbase), body[:, 1:], header[1:], body[:, 0].tolist())
    return write_matrix(r_name(probbase), body, header)


def insilico_bytes(probbase: Probbase, form: str) -> bytes:
    """InSilicoVA's `CondProbNum`: the bare question-by-cause matrix, in numbers."""
    bare = bare_table(probbase)
    if form == "rda":
        return write_matrix("CondProbNum", bare.values, list(bare.causes), list(bare.questions))
    layout = layout_of(bare)
    layout.cells[0, 0] = ""
    return probbase_bytes(replace(bare, layout=layout), form)


def write_probbase(
    probbase: Probbase,
    path: str | os.PathLike[str],
    *,
    numeric: bool = False,
    insilico: bool = False,
) -> None:
    """Save as .csv, .tsv, .xlsx or .rda. A graded table stays in grades unless `numeric`."""
    require_type(probbase, Probbase, "read_probbase")
    form = form_of(path)
    data = insilico_bytes(probbase, form) if insilico else probbase_bytes(probbase, form, numeric)
    write_files({as_path(path): data})
    for text in [] if insilico or form == "rda" else order_warnings(probbase, numeric):
        warnings.warn(text, stacklevel=2)


def form_of(path: object) -> str:
    return as_path(path).suffix.lower().lstrip(".") or "csv"
