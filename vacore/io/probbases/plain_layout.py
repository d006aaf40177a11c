"""Any plain table of questions and causes, either way round; InSilicoVA's tables are such."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from vacore.errors import InputError, some
from vacore.io.probbases.entry_values import (
    find_notation,
    irregular_entries,
    parse_values,
    with_empty_rows_unknown,
)
from vacore.io.probbases.who_layout import read_subst
from vacore.io.tables.cells import is_helper, is_value, number, numbers_rows
from vacore.io.tables.table import Table
from vacore.model import Probbase
from vacore.model.names import key, require_unique
from vacore.model.probbase import Layout
from vacore.model.who.cause_names import who_number
from vacore.model.who.standards import REFER_TO_NO_2016, WHO2016, recognise

QUESTION_HEADINGS = {"question", "questions", "indic", "indicator", "symptom", "item"}
CAUSE_HEADINGS = {"cause", "causes", "cod", "cause of death"}
WORDING_HEADINGS = {"wording", "description", "label", "qdesc", "text"}
_PRIOR_NAMES = {"prior", "expected", "[unconditional prior]"}


def read_plain_layout(
    table: Table,
    grade_scale: str | None,
    percent: bool | None,
    transposed: bool | None,
    asked: Collection[str],
    named: Collection[str] | None = None,
) -> Probbase:
    header_row = len(table.above)
    rows = np.flatnonzero(table.valued) + header_row + 1
    name_column, possible = _sort_columns(table, rows)
    down = [text.strip() for text in table.cells[rows, name_column]]
    across = [table.header[i].strip() for i in possible]
    if transposed is None:
        transposed = _is_transposed(table.header[name_column], down, across, asked)
    columns = _entry_columns(table, rows, possible, transposed, named)
    text_columns = [i for i in range(len(table.header)) if i != name_column and i not in columns]
    across = [table.header[i].strip() for i in columns]
    kinds = ("cause", "question") if transposed else ("question", "cause")
    require_unique(table.name, kinds[0], down, [f"row {i + 1}" for i in rows])
    require_unique(table.name, kinds[1], across, [f"column {i + 1}" for i in columns])

    block = table.cells[np.ix_(rows, columns)]
    questions, causes = (across, down) if transposed else (down, across)
    standard = recognise(questions)
    notation = find_notation(table.name, block, grade_scale, percent)
    # InterVA reads an empty grade as never. Elsewhere, nothing says what the gap means.
    empty = 0 if standard and notation.scale else np.nan
    values = parse_values(block, notation, empty, lambda k, j: table.place(rows[k], columns[j]))

    def texts(headings: Collection[str]) -> list[str]:
        found = [i for i in text_columns if key(table.header[i]) in headings and not transposed]
        return [text.strip() for text in table.cells[rows, found[0]]] if found else []

    labels, subst = texts(WORDING_HEADINGS) or questions, texts({"subst"})
    refers_to_no = read_subst(table, rows, subst) if subst else [False] * len(questions)
    notes = list(table.notes)
    if standard is WHO2016 and not subst:
        refers_to_no = [key(question) in REFER_TO_NO_2016 for question in questions]
        notes.append(f"As in WHO 2016, {sum(refers_to_no)} rows give the probability of No.")
    if notation.percent:
        notes.append("The numbers were read as percentages.")
    described = {*WORDING_HEADINGS, "subst", ""}
    if unused := [table.header[i] for i in text_columns if key(table.header[i]) not in described]:
        notes.append(f"Columns with no probabilities were not used: {some(unused)}.")

    if transposed:
        rows, columns, values, block = columns, rows, values.T, block.T
    values = with_empty_rows_unknown(values, block)
    keep = [k for k, question in enumerate(questions) if key(question) not in _PRIOR_NAMES]
    priors = [k for k in range(len(questions)) if k not in keep]
    layout = Layout(
        "plain table, " + ("causes down the side" if transposed else "questions down the side"),
        table.cells,
        header_row,
        rows[keep],
        columns,
        transposed,
        notation.percent,
        table.delimiter,
        notation.decimal,
        empty,
        {
            (int(rows[k]), int(i)): float(values[k, j])
            for k in priors
            for j, i in enumerate(columns)
        },
        irregular_entries(block[keep]),
        int(rows[priors[0]]) if priors else None,
        header_row if transposed else name_column,
        table.is_text,
    )
    return Probbase(
        [questions[k] for k in keep],
        causes,
        values[keep],
        table.name,
        question_labels=[labels[k] or questions[k] for k in keep],
        refers_to_no=[refers_to_no[k] for k in keep],
        prior=np.nan_to_num(values[priors[0]]) if priors else None,
        scale=notation.scale,
        standard=standard,
        layout=layout,
        notes=tuple(notes),
    )


def _sort_columns(table: Table, rows: np.ndarray) -> tuple[int, list[int]]:
    """The column of names, and the columns that may hold probabilities."""
    keys = [key(heading) for heading in table.header]
    body = table.cells[rows]
    codes, texts = pd.factorize(body.ravel())
    readable = np.array([is_value(text) for text in texts], bool)[codes].reshape(body.shape)
    has_values = readable.any(axis=0)
    is_empty = [not "".join(column).strip() for column in body.T]
    # A named column of gaps or of wrong grades is a cause to ask about, not one to drop.
    is_terse = [max(map(len, column), default=0) <= 3 for column in body.T]
    named = [i for i, name in enumerate(keys) if name in QUESTION_HEADINGS | CAUSE_HEADINGS]
    wordy = [i for i in range(len(keys)) if not readable[:, i].all() and not is_empty[i]]
    unheaded = [0] if keys[0] in ("", "id") else []  # names may look like grades or numbers
    candidates = named or [i for i in wordy if i < 2 or not has_values[i]] or unheaded
    if not candidates and sum(bool(who_number(name)) for name in keys) >= 50:
        raise InputError(
            f"{table.place(len(table.above))}: this is InSilicoVA's table without its questions' "
            "names. Use condprob.rda or condprobnum.rda from the InSilicoVA package, which have "
            "them."
        )
    if not candidates:
        raise InputError(
            f"{table.place(len(table.above))}: no column names the questions. Put their names in a "
            "first column headed 'question'."
        )
    name_column = candidates[0]
    described = {*WORDING_HEADINGS, "subst", "note", "notes", "comment", "comments"}
    columns = [
        i
        for i, name in enumerate(keys)
        if i != name_column and name not in described and (has_values[i] or (is_terse[i] and name))
    ]
    if not columns or not len(rows):
        raise _nothing_found(table)
    return name_column, columns


def _nothing_found(table: Table) -> InputError:
    return InputError(
        f"{table.place(len(table.above) + 1)}: no probabilities or grades were found. "
        "A probbase has questions down the side and causes across the top."
    )


def _entry_columns(
    table: Table,
    rows: np.ndarray,
    columns: list[int],
    transposed: bool,
    named: Collection[str] | None,
) -> np.ndarray:
    """Less those that people and programs add: row numbers, ticks and empty columns."""
    if named is not None:
        return np.array([i for i in columns if table.header[i].strip() in named])
    cells = {i: table.cells[rows, i].tolist() for i in columns}
    large = sum(any((number(text) or 0) > 1 for text in set(texts)) for texts in cells.values())

    def is_added(i: int) -> bool:
        heading = table.header[i]
        # A question may be never for every cause, and a standard's cause is one whatever it holds.
        marks = is_helper(heading, cells[i]) and not who_number(heading)
        marks &= not transposed or not "".join(cells[i]).strip()
        return marks or numbers_rows(heading, cells[i], large > max(1, len(columns) / 3))

    if not (kept := [i for i in columns if not is_added(i)]):
        raise _nothing_found(table)
    return np.array(kept)


def _is_transposed(corner: str, down: list[str], across: list[str], asked: Collection[str]) -> bool:
    known = set(map(key, asked))
    in_rows, in_columns = (
        len(known & set(map(key, names))) / len(names) for names in (down, across)
    )
    if in_rows != in_columns:
        return in_columns > in_rows
    return key(corner) in CAUSE_HEADINGS or (bool(recognise(across)) and not recognise(down))
