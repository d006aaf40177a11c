"""Reading interviews: an ID and a column per question."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from vacore import limits
from vacore.errors import InputError, UnknownCodesError, quote, require_choice
from vacore.io.interviews.answer_codes import (
    DEFAULT_READINGS,
    code_of,
    interva_readings,
    reading_of,
    reading_of_empty,
)
from vacore.io.interviews.headings import ID_HEADINGS, id_heading, no_id_column
from vacore.io.interviews.stacking import stack
from vacore.io.interviews.unknown_codes import FEW_TEXTS, Unreadable, refusals
from vacore.io.odk.converting import Options, convert
from vacore.io.odk.fields import is_raw_export, refuse_2014, refuse_labels
from vacore.io.odk.sexes import SEXES, stated_code
from vacore.io.probbases.who_layout import is_who_layout
from vacore.io.tables.cells import is_value
from vacore.io.tables.containers import read_table, sheet_names
from vacore.io.tables.source import Readable, as_source
from vacore.io.tables.table import Expectation, Table
from vacore.model import Interviews
from vacore.model.interviews import READINGS, AnswerCode
from vacore.model.names import among, key, require_unique
from vacore.model.who.standards import recognise

_EXPECTED = Expectation(limits.DEATHS, "deaths", ID_HEADINGS)
_MOST_CODES = 200  # a column with more distinct texts than this holds no answers


def read_interviews(
    source: Readable | Sequence[Readable],
    *,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    codes: Mapping[str, str] | None = None,
    like_interva: bool = False,
    id_column: str | None = None,
    keep: Sequence[str] = (),
    form: str | None = None,
    rules: Readable | None = None,
    keep_rejected: bool = False,
) -> Interviews:
    """Read interviews. Columns that do not hold answers are kept as `extras`.

    So are those in `keep`, even if they look like answers, as a column of weights may.

    Several sources, or several sheets, are stacked by column name. `codes` adds or overrides
    readings, such as {"": "no", "9": "missing"}. `like_interva` ignores the codes that InterVA
    ignores, such as a stray "yes" in a file of y and n.

    A raw ODK or Kobo export is converted. Of its other columns only those in `keep` are kept.
    In its field for the sex, `codes` may also give "male", "female" or "undetermined".
    `form` states its version, and `rules` is a file of rules that replace some of ours.
    Submissions that were rejected on the server are left out, unless `keep_rejected`.
    """
    stated = {stated_code(str(code), reading): reading for code, reading in (codes or {}).items()}
    for reading in stated.values():
        require_choice("reading", reading, [*READINGS, *SEXES])
    sources = [as_source(one) for one in (source if isinstance(source, list | tuple) else [source])]
    sheets = [sheet] if isinstance(sheet, str | None) else list(dict.fromkeys(sheet))
    if not sources or not sheets:
        raise InputError("Give at least one file of interviews, and one sheet if you name any.")
    tables = _tables(sources, sheets)

    def read(one: Readable, title: str | None, named: bool, also: Sequence[str] = ()) -> Interviews:
        table = read_table(one, _EXPECTED, title, encoding)
        table = replace(table, name=f"{table.name} [{title}]") if named else table
        refuse_2014(table)
        refuse_labels(table)
        if is_raw_export(table.header):
            codes = {code: reading for code, reading in stated.items() if code}
            return convert(table, Options(id_column, keep, form, rules, codes, keep_rejected))
        _refuse_a_probbase(table)
        return _parse(table, stated, like_interva, id_column, [*keep, *also])

    parts = []
    for table in tables:
        parts.append(read(*table))
        pa.default_memory_pool().release_unused()
    # A site that is 1 throughout one file looks like an answer there, so its texts are read again.
    extras = [column for part in parts for column in part.extras]
    for at, part in enumerate(parts):
        lacking = np.array(extras, str)[among(extras, part.questions) & ~among(extras, part.extras)]
        if len(lacking):
            parts[at] = read(*tables[at], list(lacking))
    if stated.get("", "missing") != "missing" and all(part.conversions for part in parts):
        raise InputError(
            f"{parts[0].name} is a raw export, in which an empty cell is a question that was "
            "skipped. Leave out --empty."
        )
    if set(stated.values()) & set(SEXES) and not any(part.conversions for part in parts):
        raise InputError(
            f"{parts[0].name} is no raw export, so it has no field for the sex. Read each code as "
            "yes, no or missing."
        )
    return stack(parts)


def _tables(sources: list[Any], sheets: Sequence[str | None]) -> list[tuple[Any, str | None, bool]]:
    """Each file with each of the named sheets that it has, and whether it has several."""
    if len(sheets) == 1:
        return [(one, sheets[0], False) for one in sources]
    names = [sheet_names(one) for one in sources]
    # A name that no file has is left in, to be refused.
    lost = [title for title in sheets if not any(title in own for own in names)]
    wanted = [
        [title for title in sheets if own and (title in own or title in lost)] or sheets[:1]
        for own in names
    ]
    return [
        (one, title, len(own) > 1)
        for one, own in zip(sources, wanted, strict=True)
        for title in own
    ]


@dataclass(frozen=True, eq=False)
class _Column:
    """Over the filled rows: the distinct texts, and what the first of them mean."""

    table: Table
    position: int
    texts: pd.Index
    codes: list[str]
    readings: list[str | None]
    counts: list[int]

    @property
    def cells(self) -> np.ndarray:
        """Each cell's position among the texts. Not kept, as it would double the memory needed."""
        return _cells(self.table, self.position)[0]

    @property
    def holds_answers(self) -> bool:
        return len(self.texts) <= _MOST_CODES and all(self.readings)

    def as_extra(self) -> pd.Categorical:
        merged, labels = pd.factorize(self.texts.str.strip())
        return pd.Categorical.from_codes(merged[self.cells], labels)


def _parse(
    table: Table,
    stated: dict[str, str],
    like_interva: bool,
    ids: str | None,
    as_extras: Sequence[str],
) -> Interviews:
    headings = [heading.strip() for heading in table.header]
    named = [i for i, heading in enumerate(headings) if heading]
    require_unique(
        table.name, "column", [headings[i] for i in named], [f"column {i + 1}" for i in named]
    )
    if not table.filled.any():
        raise InputError(f"{table.name}: there are no rows below the header. Choose the full file.")
    rows = np.flatnonzero(table.filled) + table.first_row
    id_column = _id_column(table, stated, ids)
    columns = [_column(table, stated, i) for i in named if i != id_column]
    asked = [column for column in columns if column.holds_answers]
    unreadable = refusals(
        {headings[c.position]: _unreadable(table, c, rows) for c in columns if not c.holds_answers}
    )
    if not asked:
        raise _no_answers(table, unreadable)

    questions = [headings[column.position] for column in asked]
    counts, readings, notes = _settle_codes(asked, questions, stated, like_interva)
    told = [*table.notes, *notes.values(), *_layout_notes(table, named, id_column)]
    extras = {
        headings[column.position]: column.as_extra()
        for column in _extra_columns(columns, stated, as_extras)
    }
    return Interviews(
        questions,
        _answers(asked, len(rows), {code: readings[code] for code in notes}),
        rows if id_column is None else _ids(table, id_column),
        pd.DataFrame(extras, index=range(len(rows))),
        table.name,
        rows,
        tuple((np.flatnonzero(~table.filled & ~table.repeated_headers) + table.first_row).tolist()),
        tuple(AnswerCode(code, count, readings[code]) for code, count in counts.most_common()),
        unreadable,
        tuple(told),
        has_ids=id_column is not None,
        id_column="" if id_column is None else headings[id_column],
    )


def _answers(asked: list[_Column], deaths: int, settled: dict[str, str]) -> np.ndarray:
    """(n, s). `settled` has the readings that the whole file decides."""
    answers = np.zeros((deaths, len(asked)), dtype=np.int8, order="F")
    for k, column in enumerate(asked):
        cells = column.cells
        # A column has few codes, so comparing with each is far quicker than indexing.
        for i, (code, own) in enumerate(zip(column.codes, column.readings, strict=True)):
            answers[:, k] += (cells == i).view(np.int8) * READINGS[settled.get(code, str(own))]
    answers.flags.writeable = False
    return answers


def _extra_columns(
    columns: list[_Column], stated: dict[str, str], wanted: Sequence[str]
) -> list[_Column]:
    asked = [column for column in columns if column.holds_answers]
    # A few columns in other words than the rest may be a form's own fields, such as consent.
    worded = [c for c in asked if set(c.codes) - DEFAULT_READINGS.keys() - stated.keys()]
    also = worded if len(worded) < len(asked) / 2 else []
    if wanted:
        also += [c for c in asked if among([c.table.header[c.position].strip()], wanted)[0]]
    return [column for column in columns if not column.holds_answers or column in also]


def _layout_notes(table: Table, named: list[int], id_column: int | None) -> list[str]:
    told = []
    if repeats := table.repeated_headers.sum():
        told.append(f"Rows that repeat the header were passed over: {repeats}.")
    if id_column is None:
        told.append("There is no ID column, so row numbers serve as IDs.")
    if unnamed := [i for i in range(len(table.header)) if i not in (*named, id_column)]:
        told.append(f"{len(unnamed)} columns with no heading were not used.")
    return told


def _settle_codes(
    asked: list[_Column], questions: list[str], stated: dict[str, str], like_interva: bool
) -> tuple[Counter[str], dict[str, str], dict[str, str]]:
    """Each code's count and reading; and a note for each whose reading the whole file decides."""
    counts: Counter[str] = Counter()
    readings: dict[str, str] = {}
    for column in asked:
        for code, reading, count in zip(column.codes, column.readings, column.counts, strict=True):
            counts[code] += count
            readings[code] = str(reading)
    standard, notes = recognise(questions), {}
    if counts[""]:
        readings[""] = stated.get("") or reading_of_empty(counts, readings, standard)
        other = "missing" if readings[""] == "no" else "no"
        notes[""] = f"{counts['']:,} empty cells were read as {readings['']}." + (
            f" If that is wrong, read them as {other} (--empty {other})."
            if "" not in stated
            else ""
        )
    for code, reading in (interva_readings(readings, standard) if like_interva else {}).items():
        if code and code not in stated:
            notes[code] = (
                f"{counts[code]:,} answers {quote(code)} count as {reading}, because InterVA does "
                f"not know that code. To count them, say so (--code {code}={readings[code]})."
            )
            readings[code] = reading
    return +counts, readings, notes


def _cells(table: Table, position: int) -> tuple[np.ndarray, pd.Index]:
    """As `Table.column`, over the filled rows."""
    cells, texts = table.column(position)
    if table.filled.all():
        return cells, texts
    cells, used = pd.factorize(cells[table.filled])
    return cells.astype(np.min_scalar_type(-len(used))), texts[used]


def _column(table: Table, stated: dict[str, str], position: int) -> _Column:
    cells, texts = _cells(table, position)
    first, stored = texts[:_MOST_CODES].tolist(), table.stored.get(position, {})
    codes = [code_of(text) for text in first]
    readings = [
        reading_of(code, stated, stored.get(text)) for code, text in zip(codes, first, strict=True)
    ]
    counts = [int(np.count_nonzero(cells == i)) for i in range(len(first) * all(readings))]
    return _Column(table, position, texts, codes, readings, counts)


def _ids(table: Table, position: int) -> pd.Index:
    cells, texts = _cells(table, position)
    return texts.str.strip()[cells]


def _id_column(table: Table, stated: dict[str, str], chosen: str | None) -> int | None:
    keys = [key(heading) for heading in table.header]
    if chosen and key(chosen) not in keys:
        raise no_id_column(table, chosen)
    if (named := keys.index(key(chosen)) if chosen else id_heading(table.header)) is not None:
        return named
    # Otherwise a leading column whose texts mostly differ; a named one before R's row names.
    for position in sorted(range(min(2, len(keys))), key=lambda i: not keys[i]):
        column = _column(table, stated, position)
        unknown = column.readings.count(None)
        if len(column.texts) > 0.9 * len(column.cells) and unknown >= len(column.readings) / 2:
            return position
    return None


def _unreadable(table: Table, column: _Column, rows: np.ndarray) -> Unreadable:
    valid = np.zeros(len(column.texts), dtype=bool)
    valid[: len(column.readings)] = [reading is not None for reading in column.readings]
    cells = column.cells
    wrong = ~valid[cells]
    first = int(wrong.argmax())
    listed = np.flatnonzero(~valid) if len(valid) <= FEW_TEXTS else [cells[first]]
    counts = np.bincount(cells, minlength=len(valid))
    texts = {column.texts[i].strip(): int(counts[i]) for i in listed}
    return Unreadable(
        table.place(rows[first] - 1, column.position), int(wrong.sum()), wrong.mean(), texts
    )


def _no_answers(table: Table, unreadable: Mapping[str, UnknownCodesError]) -> InputError:
    texts = [text for i in range(1, min(20, len(table.header))) for text in table.column(i)[1][:20]]
    fractions = [text for text in texts if is_value(text) and not text.strip().isdigit()]
    if not unreadable or len(fractions) > 0.5 * len(texts):
        return InputError(
            f"{table.place(table.first_row - 1)}: no column holds yes and no answers. If this is "
            "the probbase, the two files are swapped; if the answers are coded otherwise, say "
            "what each code means (--code CODE=yes, no or missing)."
        )
    errors = list(unreadable.values())
    return UnknownCodesError.joining(
        [e for e in errors if e.codes.keys() & errors[0].codes] or errors[:1]
    )


def _refuse_a_probbase(table: Table) -> None:
    header = table.place(len(table.above))
    if is_who_layout(table):
        raise InputError(
            f"{header}: this is a probbase, not interviews. Are the two files swapped? "
            "Give this one as the probbase."
        )
