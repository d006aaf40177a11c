"""Reading a probbase, in whichever layout it comes."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from vacore import limits
from vacore.errors import InputError, require_choice
from vacore.io.interviews.answer_codes import DEFAULT_READINGS, code_of
from vacore.io.probbases.plain_layout import QUESTION_HEADINGS, read_plain_layout
from vacore.io.probbases.who_layout import is_who_layout, read_who_layout
from vacore.io.tables.cells import GRADES, is_value, squeeze
from vacore.io.tables.containers import read_table
from vacore.io.tables.source import Readable
from vacore.io.tables.table import Expectation, Table
from vacore.model import Probbase
from vacore.model.grades import SCALES
from vacore.model.names import key

EXPECTATION = Expectation(
    limits.QUESTIONS,
    "questions in a probbase (are the probbase and the interviews swapped?)",
    {*QUESTION_HEADINGS, "indic.c.10"},
)


def read_probbase(
    source: Readable,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    grade_scale: str | None = None,
    percent: bool | None = None,
    transposed: bool | None = None,
    asked: Collection[str] = (),
) -> Probbase:
    """Read a WHO or plain probbase. Options left as None are worked out from the file.

    `grade_scale` is "15" or "10". `transposed` means causes down the side; `asked`, the
    interviews' question names, helps to tell.
    """
    table = read_table(source, EXPECTATION, sheet, encoding)
    return parse_probbase(table, grade_scale, percent, transposed, asked)


def parse_probbase(
    table: Table,
    grade_scale: str | None,
    percent: bool | None,
    transposed: bool | None,
    asked: Collection[str] = (),
    columns: Collection[str] | None = None,
) -> Probbase:
    """`columns` names those that hold the entries, where that is already known."""
    if grade_scale is not None:
        require_choice("grade scale", grade_scale, SCALES)
    limits.check(table.name, len(table.header) - 100, limits.QUESTIONS, "columns in a probbase")
    if is_who_layout(table):
        return read_who_layout(table, grade_scale, columns)
    if _holds_answers(table):
        raise InputError(
            f"{table.place(table.first_row - 1)}: these look like interview answers, not "
            "probabilities. Are the two files swapped? Give this one as the interviews."
        )
    return read_plain_layout(table, grade_scale, percent, transposed, asked, columns)


def _holds_answers(table: Table) -> bool:
    tally = Counter(table.cells[table.first_row - 1 :, 1:].flat)
    texts, counts = list(tally), np.array(list(tally.values()))
    is_answer = np.array([code_of(text) in DEFAULT_READINGS for text in texts], bool)
    has_yes = any(DEFAULT_READINGS.get(code_of(t)) == "yes" and not is_value(t) for t in texts)
    has_grades = any(squeeze(text) in GRADES - {"N"} for text in texts)
    has_ids = key(table.header[0]) == "id" and not has_grades and is_answer.all()
    return bool(counts[is_answer].sum() > 0.7 * counts.sum() and (has_yes or has_ids))
