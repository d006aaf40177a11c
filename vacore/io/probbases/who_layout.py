"""The probbase layouts of InterVA-4, InterVA-5 and InterVA2022."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from vacore.errors import InputError, some
from vacore.io.probbases.entry_values import (
    Notation,
    find_notation,
    irregular_entries,
    parse_values,
    with_empty_rows_unknown,
)
from vacore.io.tables.cells import is_helper, is_value, numbers_rows, stated
from vacore.io.tables.table import Table
from vacore.model import NO, YES, Probbase
from vacore.model.grades import FIFTEEN
from vacore.model.names import key, require_unique
from vacore.model.probbase import Condition, Layout, Outcomes, Rule
from vacore.model.who.standard_order import ORDERS
from vacore.model.who.standards import WHO2012, WHO2016, WHO2022, Standard, recognise

_EMPTY = 0.0  # as InterVA reads an empty cell
_TYPE_SUFFIX = re.compile(r"[., _][CN][., _]\d+([., _]\d+)?$", re.IGNORECASE)
_STANDARD_COLUMNS = {name for order in ORDERS.values() for name in order.before}


def is_who_layout(table: Table) -> bool:
    keys = set(map(heading_key, table.header))
    marks = keys & {"indic", "qdesc", "dontask1", "categorical"}
    return len(marks) > 1 and any(name.startswith("b_") for name in keys)


def heading_key(text: str) -> str:
    return key(_heading(text))


def _heading(text: str) -> str:
    return _TYPE_SUFFIX.sub("", text.strip()).replace(" ", "_")


class _Sheet:
    """A WHO table, with its rows and columns found by name."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.headings = [_heading(text) for text in table.header]
        self.keys = [key(heading) for heading in self.headings]
        for name in sorted({"indic", "qdesc"} - set(self.keys)):
            raise InputError(
                f"{table.place(len(table.above))}: the column '{name}' is missing. Restore it from "
                "the original."
            )
        self.dangling: list[str] = []  # rules about questions that the table lacks
        self.malformed: list[str] = []  # rules that name no answer
        body = np.flatnonzero(table.valued) + table.first_row - 1
        ids, wording = (table.cells[body, self.keys.index(name)] for name in ("indic", "qdesc"))
        marks = [key(f"{a} {b}") for a, b in zip(ids, wording, strict=True)]
        is_prior = np.array(
            [bool(re.match(r"expected\b|.*\[unconditional prior", m)) for m in marks], bool
        )
        is_names = np.array(["[output category]" in mark for mark in marks], bool)
        if is_prior.sum() != 1:
            raise InputError(
                f"{table.name}, row {table.first_row}: an InterVA probbase has one prior row, "
                "marked 'expected' or '[UNCONDITIONAL PRIOR]'. Restore it from the original."
            )
        self.prior_row = int(body[is_prior][0])
        self.names_rows = body[is_names]
        self.rows = body[~is_prior & ~is_names]

    def columns(self, prefix: str) -> np.ndarray:
        return np.array([i for i, name in enumerate(self.keys) if name.startswith(prefix)], int)

    def added(self) -> tuple[list[int], list[int]]:
        """The columns that no standard has: those that are causes, and the others."""
        causes: list[int] = []
        others: list[int] = []
        for i, name in enumerate(self.keys):
            if not name or name in _STANDARD_COLUMNS or name.startswith(("a_", "b_", "c_", "d_")):
                continue
            cells = self.table.cells[[self.prior_row, *self.rows], i].tolist()
            graded = is_value(cells[0]) and sum(map(is_value, cells)) > len(cells) / 2
            is_cause = (
                graded and not is_helper(name, cells) and not numbers_rows(name, cells, False)
            )
            (causes if is_cause else others).append(i)
        return causes, others

    def texts(self, name: str) -> list[str]:
        """A column's text by question; empty where the column or the cell is absent."""
        if name not in self.keys:
            return [""] * len(self.rows)
        cells = self.table.cells[self.rows, self.keys.index(name)]
        return [stated(cell) for cell in cells]

    def values(self, rows: np.ndarray, columns: np.ndarray, notation: Notation) -> np.ndarray:
        cells = self.table.cells[np.ix_(rows, columns)]
        return parse_values(
            cells, notation, _EMPTY, lambda k, j: self.table.place(rows[k], columns[j])
        )

    def outcomes(self, columns: np.ndarray, notation: Notation) -> Outcomes:
        names = tuple(self.headings[i] for i in columns)
        require_unique(self.table.name, "cause", names, [f"column {i + 1}" for i in columns])
        prior = self.values(np.array([self.prior_row]), columns, Notation(FIFTEEN))[0]
        return Outcomes(names, np.nan_to_num(prior), self.values(self.rows, columns, notation))


def read_who_layout(
    table: Table, grade_scale: str | None, named: Collection[str] | None = None
) -> Probbase:
    sheet = _Sheet(table)
    questions = sheet.texts("indic")
    require_unique(table.name, "question", questions, [f"row {i + 1}" for i in sheet.rows])
    standard = _standard(sheet, questions)
    added, unused = sheet.added()
    added = [i for i in added if named is None or sheet.headings[i] in named]
    columns = np.array(sorted([*sheet.columns("b_"), *added]))
    cells = table.cells[np.ix_(sheet.rows, columns)]
    notation = find_notation(table.name, cells, grade_scale or standard.scale.name, False)
    causes = sheet.outcomes(columns, notation)

    other = {
        (sheet.prior_row, int(i)): float(v) for i, v in zip(columns, causes.prior, strict=True)
    }
    sides = {}
    for prefix in ("a_", "c_", "d_"):
        if len(found := sheet.columns(prefix)):
            side = sides[prefix] = sheet.outcomes(found, Notation(FIFTEEN))
            block = np.vstack([side.prior, side.values])
            rows = [sheet.prior_row, *sheet.rows.tolist()]
            other |= {(rows[k], int(found[j])): float(v) for (k, j), v in np.ndenumerate(block)}

    rules = _rules(sheet, questions, standard)
    layout = Layout(
        f"WHO {standard.year} InterVA layout",
        table.cells,
        len(table.above),
        sheet.rows,
        columns,
        delimiter=table.delimiter,
        decimal=notation.decimal,
        empty=_EMPTY,
        other_values=other,
        irregular=irregular_entries(cells),
        prior_row=sheet.prior_row,
        name_column=sheet.keys.index("indic"),
        is_text=table.is_text,
    )
    return Probbase(
        questions,
        causes.names,
        with_empty_rows_unknown(causes.values, cells),
        table.name,
        question_labels=[a or b for a, b in zip(sheet.texts("qdesc"), questions, strict=True)],
        cause_labels=_cause_labels(sheet, columns),
        refers_to_no=read_subst(table, sheet.rows, sheet.texts("subst")),
        prior=causes.prior,
        scale=notation.scale,
        standard=standard,
        rules=rules,
        pregnancy=sides.get("a_"),
        circumstances=sides.get("c_"),  # InterVA-4 never reports its d_ columns
        option_groups=_option_groups(sheet.texts("categorical")),
        layout=layout,
        notes=(*table.notes, *_notes(sheet, questions, added, unused)),
    )


def _notes(sheet: _Sheet, questions: list[str], added: list[int], unused: list[int]) -> list[str]:
    cells, header = sheet.table.cells, sheet.table.header
    stamps = [text.strip() for text in cells[sheet.prior_row] if re.match(r"(?i)probbase v", text)]
    sides = np.concatenate([sheet.columns("a_"), sheet.columns("c_")])
    blanks = [
        f"{questions[k]} / {sheet.headings[sides[j]]}"
        for k, j in np.argwhere(cells[np.ix_(sheet.rows, sides)] == "")
    ]
    listed = {
        "Its version is {}.": stamps,
        "Columns that the standard lacks were read as causes: {}.": [header[i] for i in added],
        "Columns that the standard lacks were not used: {}. To be a cause, a column needs a prior "
        "and its entries.": [header[i] for i in unused],
        "Empty cells outside the causes' columns were read as 0: {}.": blanks,
        "Rules about questions that it lacks are ignored: {}.": sheet.dangling,
        "Rules that do not end in Y or N are ignored: {}.": sheet.malformed,
    }
    return [words.format(some(dict.fromkeys(names))) for words, names in listed.items() if names]


def _standard(sheet: _Sheet, questions: list[str]) -> Standard:
    marks = {"askif": WHO2012, "subst": WHO2016, "categorical": WHO2022}
    standard = next((marks[name] for name in marks if name in sheet.keys), recognise(questions))
    if standard is None or (standard is WHO2016 and "subst" not in sheet.keys):
        raise InputError(
            f"{sheet.table.place(len(sheet.table.above))}: the column 'ASKIF' (2012), 'subst' "
            "(2016) or 'categorical' (2022) is missing. Restore it from the original."
        )
    return standard


def read_subst(table: Table, rows: np.ndarray, texts: list[str]) -> list[bool]:
    """Whether each row's entries refer to the answer No."""
    for row, text in zip(rows, texts, strict=True):
        if key(text) not in ("", "y", "yes", "n", "no"):
            raise InputError(f"{table.place(row)}: 'subst' must be Y or N. Correct the cell.")
    return [key(text).startswith("n") for text in texts]


def _cause_labels(sheet: _Sheet, columns: np.ndarray) -> list[str]:
    if not len(sheet.names_rows):
        return []
    names = sheet.table.cells[sheet.names_rows[0], columns]
    labels = [re.sub(r"^[\d.]+( & [\d.]+)* ", "", name.strip()) for name in names]
    return labels if all(labels) else []


def _rules(sheet: _Sheet, questions: list[str], standard: Standard) -> tuple[Rule, ...]:
    index = {key(question): k for k, question in enumerate(questions)}

    def conditions(heading: str) -> list[Condition | None]:
        found: list[Condition | None] = []
        for text in sheet.texts(heading):
            name, answer = (text, "y") if standard is WHO2012 else (text[:-1], text[-1:].lower())
            if text and answer not in ("y", "n"):
                sheet.malformed.append(text)
                found.append(None)
                continue
            k = index.get(key(name))
            if text and k is None:
                sheet.dangling.append(name)
            found.append(None if k is None else Condition(k, YES if answer == "y" else NO))
        return found

    dont_ask = [conditions(name) for name in sheet.keys if name.startswith("dontask")]
    ask_if = conditions("askif" if standard is WHO2012 else "doaskif")
    only_if = conditions("nnonly")
    return tuple(
        Rule(tuple(c for column in dont_ask if (c := column[k])), ask_if[k], only_if[k])
        for k in range(len(questions))
    )


def _option_groups(groups: list[str]) -> tuple[tuple[int, ...], ...]:
    members = defaultdict(list)
    for k, group in enumerate(groups):
        members[group].append(k)
    return tuple(tuple(rows) for group, rows in members.items() if group and len(rows) > 1)
