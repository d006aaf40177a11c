"""Reading interviews: an ID and a column per question."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from vacore import limits
from vacore.errors import InputError, quote, require_choice
from vacore.io.answer_codes import DEFAULT_READINGS, code_of, interva_readings, reading_of_empty
from vacore.io.cells import is_value
from vacore.io.containers import read_table
from vacore.io.source import Source
from vacore.io.table import Expectation, Table
from vacore.io.who_layout import is_who_layout
from vacore.model import Interviews
from vacore.model.interviews import READINGS, AnswerCode
from vacore.model.names import key, require_unique
from vacore.model.standards import recognise
from vacore.threads import in_threads

_ID_HEADINGS = ("id", "meta-instanceid", "instanceid", "death_id", "record_id", "va_id", "uuid")
_MOST_CODES = 200  # a column with more distinct texts than this holds no answers


def read_interviews(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    codes: Mapping[str, str] | None = None,
    like_interva: bool = False,
) -> Interviews:
    """Read interviews. Columns that do not hold answers are kept as `extras`.

    `codes` adds or overrides readings, such as {"": "no", "9": "missing"}. `like_interva`
    ignores the codes that InterVA ignores, such as a stray "yes" in a file of y and n.
    """
    stated = {code_of(code): reading for code, reading in (codes or {}).items()}
    for reading in stated.values():
        require_choice("reading", reading, READINGS)
    table = read_table(source, Expectation(limits.DEATHS, "deaths", _ID_HEADINGS), sheet, encoding)
    _refuse_other_files(table)
    interviews = _parse(table, stated, like_interva)
    del table
    pa.default_memory_pool().release_unused()
    return interviews


def _parse(table: Table, stated: dict[str, str], like_interva: bool) -> Interviews:
    headings = [heading.strip() for heading in table.header]
    named = [i for i, heading in enumerate(headings) if heading]
    places = [f"column {i + 1}" for i in named]
    require_unique(table.name, "column", [headings[i] for i in named], places)
    if not table.filled.any():
        raise InputError(f"{table.name}: there are no rows below the header. Choose the full file.")
    rows = np.flatnonzero(table.filled) + table.first_row
    readings = DEFAULT_READINGS | stated
    id_column = _id_column(table, readings)

    # Until the whole file has shown what an empty cell means, cells hold positions in `known`.
    known = {code: position for position, code in enumerate(readings)}
    counts: Counter[str] = Counter()
    answers = np.empty((len(rows), len(named)), dtype=np.int8, order="F")
    questions: list[str] = []
    extras, unreadable = {}, {}
    others = [i for i in named if i != id_column]
    for position, (cells, texts) in zip(
        others, in_threads(partial(_column, table), others), strict=True
    ):
        found = [code_of(text) for text in texts[:_MOST_CODES].tolist()]
        if len(texts) <= _MOST_CODES and all(code in known for code in found):
            answers[:, len(questions)] = np.array([known[code] for code in found], np.int8).take(
                cells
            )
            questions.append(headings[position])
            for i, code in enumerate(found):
                counts[code] += int(np.count_nonzero(cells == i))
        else:
            merged, labels = pd.factorize(texts.str.strip())
            extras[headings[position]] = pd.Categorical.from_codes(merged[cells], labels)
            valid = np.array(
                [code in known for code in found] + [False] * (len(texts) - len(found))
            )
            unreadable[headings[position]] = _unknown_code(
                table, position, rows, cells, texts, valid
            )
    if not questions:
        raise InputError(_no_answers(table, unreadable))

    standard = recognise(questions)
    ignored = interva_readings(counts, standard) if like_interva else {}
    readings |= {"": reading_of_empty(counts, standard)} | ignored | stated
    answers = answers[:, : len(questions)]
    lookup = np.array([READINGS[reading] for reading in readings.values()], np.int8)
    for column in answers.T:
        column[:] = lookup.take(column)
    answers.flags.writeable = False

    notes = [
        f"{counts[code]:,} answers {quote(code)} count as {reading}, because InterVA does not "
        f"know that code. To count them, add --code {code}={DEFAULT_READINGS[code]}."
        for code, reading in ignored.items()
        if code not in stated
    ]
    if id_column is None:
        notes.append("There is no ID column, so row numbers serve as IDs.")
    if unnamed := [i for i in range(len(headings)) if i not in (*named, id_column)]:
        notes.append(f"{len(unnamed)} columns with no heading were not used.")
    return Interviews(
        questions,
        answers,
        rows if id_column is None else _ids(table, id_column),
        pd.DataFrame(extras, index=range(len(rows))),
        table.name,
        rows,
        tuple((np.flatnonzero(~table.filled) + table.first_row).tolist()),
        tuple(AnswerCode(code, count, readings[code]) for code, count in counts.most_common()),
        unreadable,
        (*table.notes, *notes),
    )


def _column(table: Table, position: int) -> tuple[np.ndarray, pd.Index]:
    """As `Table.column`, over the filled rows."""
    cells, texts = table.column(position)
    if table.filled.all():
        return cells, texts
    cells, used = pd.factorize(cells[table.filled])
    return cells, texts[used]


def _ids(table: Table, position: int) -> pd.Index:
    cells, texts = _column(table, position)
    return texts.str.strip()[cells]


def _id_column(table: Table, readings: Mapping[str, str]) -> int | None:
    keys = [key(heading) for heading in table.header]
    if named := [keys.index(heading) for heading in _ID_HEADINGS if heading in keys]:
        return named[0]
    # Otherwise a leading column whose texts mostly differ; a named one before R's row names.
    for position in sorted(range(min(2, len(keys))), key=lambda i: not keys[i]):
        cells, texts = _column(table, position)
        unknown = sum(code_of(text) not in readings for text in texts[:_MOST_CODES])
        if len(texts) > 0.9 * len(cells) and unknown >= min(len(texts), _MOST_CODES) / 2:
            return position
    return None


def _unknown_code(
    table: Table,
    position: int,
    rows: np.ndarray,
    cells: np.ndarray,
    texts: pd.Index,
    valid: np.ndarray,
) -> str:
    wrong = ~valid[cells]
    first = int(wrong.argmax())
    code = texts[cells[first]].strip()
    # Quote a short code among proper answers, but never what could be a name or a narrative.
    is_code = re.fullmatch(r"\S{1,8}" if wrong.mean() <= 0.5 else r"\S{1,2}", code)
    return (
        f"{table.place(rows[first] - 1, position)}: unknown answer code"
        f"{' ' + quote(code) if is_code else ''} ({wrong.sum():,} in this column). Use y, n or . "
        "there, or say what the code means (--code CODE=yes, no or missing)."
    )


def _no_answers(table: Table, unreadable: Mapping[str, str]) -> str:
    texts = [text for i in range(1, min(20, len(table.header))) for text in table.column(i)[1][:20]]
    if not unreadable or sum(map(is_value, texts)) > 0.7 * len(texts):
        return (
            f"{table.place(table.first_row - 1)}: no column holds yes and no answers. If this is "
            "the probbase, the two files are swapped; if the answers are coded otherwise, say "
            "what each code means (--code CODE=yes, no or missing)."
        )
    return next(iter(unreadable.values()))


def _refuse_other_files(table: Table) -> None:
    header = table.place(len(table.above))
    if is_who_layout(table):
        raise InputError(
            f"{header}: this is a probbase, not interviews. Are the two files swapped? "
            "Give this one as the probbase."
        )
    if sum(bool(re.search(r"(^|[-:/.])id10\d{3}", key(text))) for text in table.header) >= 10:
        raise InputError(
            f"{header}: this is a raw ODK export, with one column per form field. "
            "Convert it with pyCrossVA, then load the file that pyCrossVA writes."
        )
