"""The small files: cause fractions, blocks, changes, cause names and correlations."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from vacore import limits
from vacore.errors import InputError, quote
from vacore.io.probbases.entry_values import Notation, parse_value
from vacore.io.tables.cells import UNKNOWN, number, squeeze
from vacore.io.tables.containers import read_table
from vacore.io.tables.source import Readable, name_of
from vacore.io.tables.table import Expectation, Table
from vacore.model import Blocks, CauseFractions, Probbase
from vacore.model.names import key, positions, require_unique
from vacore.model.who.cause_reading import read_cause

BALANCING, LEVEL = "balance", "level"  # in a change log, in place of a decision
ITS_DEATHS = "(its deaths)"  # in place of a question, for a decision on a cause
CAUSE_ACTIONS = ("confirm", "dismiss", "exclude", "lower")
_CHANGE_COLUMNS = ("question", "cause", "value")
_ROW_NAMES = ("", "x", "...1", "unnamed: 0")  # as R and pandas head them
_SYNONYMS = {
    "cause": ("cause", "causes", "cod", "cause.c.", "cause.c.10", "code", "cause of death"),
    "decision": ("decision", "decisions", "action", "verdict", "accept", "accepted", "apply"),
    "fraction": ("fraction", "csmf", "share", "proportion", "percent", "mean", "deaths"),
    "question": ("question", "indic", "indicator", "symptom"),
    "name": ("name", "causetxt.c.40", "causetxt.c40"),
}


def read_columns(
    source: Readable,
    wanted: Sequence[str],
    optional: Sequence[str] = (),
    sheet: str | None = None,
    may_be_empty: bool = False,
    encoding: str | None = None,
) -> tuple[Table, pd.DataFrame]:
    """The wanted columns as text, indexed by position in `Table.cells`."""
    spellings = {name: _SYNONYMS.get(name, (name,)) for name in (*wanted, *optional)}
    marks = {spelling for name in wanted for spelling in spellings[name][:3]}
    table = read_table(
        source,
        Expectation(limits.QUESTIONS * limits.CAUSES, "rows", marks, may_be_empty, any_sheet=True),
        sheet,
        encoding,
    )
    limits.check(table.name, len(table) * len(table.header), limits.LOADED_CELLS, "cells")
    keys = [key(heading).replace("_of_", " of ") for heading in table.header]
    for name, choices in spellings.items():
        # A spreadsheet or R may have numbered a repeated heading.
        twins = [i for i, text in enumerate(keys) if re.sub(r"[ ._]*\(?\d\)?$", "", text) == name]
        if name == "decision":
            twins = sorted({*twins, *(i for i, text in enumerate(keys) if text in choices)})
        if len(twins) > 1:
            raise InputError(
                f"{table.place(len(table.above))}: the heading {quote(name)} comes twice, in "
                f"columns {twins[0] + 1} and {twins[1] + 1}. Remove one. A second expert needs a "
                "copy of the file of their own."
            )
    found = {
        name: next((keys.index(spelling) for spelling in choices if spelling in keys), None)
        for name, choices in spellings.items()
    }
    rows = np.flatnonzero(table.filled) + table.first_row - 1
    if len(keys) == len(wanted) == 2:
        # Two columns need no headings: one that is named settles the other.
        first, second = wanted
        swapped = found[first] == 1 or found[second] == 0
        if found[first] is None and found[second] is None and number(keys[1]) is not None:
            rows = np.append(len(table.above), rows) if keys[0] else rows
        found |= {first: int(swapped), second: int(not swapped)}
    elif "fraction" in wanted and found["cause"] is None and keys[0] in _ROW_NAMES:
        found["cause"] = 0
    if absent := [name for name in wanted if found[name] is None]:
        raise InputError(
            f"{table.place(len(table.above))}: no column {quote(absent[0])}. "
            f"The header must name the columns {', '.join(wanted)}."
        )
    texts = {name: table.cells[rows, i] if i is not None else "" for name, i in found.items()}
    frame = pd.DataFrame(texts, rows, dtype="str")
    return table, frame.assign(**{name: column.str.strip() for name, column in frame.items()})


def _places(frame: pd.DataFrame) -> list[str]:
    return [f"row {row + 1}" for row in frame.index]


def read_fractions(source: Readable, *, encoding: str | None = None) -> CauseFractions:
    """Read `cause,fraction`. Percentages and whole numbers of deaths will do as well.

    So will what the programs, our scripts and `vacore assign` save. Of groups, "all" is read.
    """
    table, frame = read_columns(source, ["cause", "fraction"], ["group"], encoding=encoding)
    if frame["group"].nunique() > 1 and frame["cause"].duplicated().any():
        frame = frame[frame["group"].map(key) == "all"]
        if frame.empty:
            raise InputError(
                f"{table.name}: it has fractions for several groups, and none for 'all'. Keep the "
                "rows of one group."
            )
    frame = frame[~frame["cause"].map(key).isin(["total", "sum"])]
    require_unique(table.name, "cause", list(frame["cause"]), _places(frame))
    values = np.array([number(text) for text in frame["fraction"]], dtype=float)
    for row in frame.index[~(np.isfinite(values) & (values >= 0))][:1]:
        raise InputError(f"{table.place(row)}: the fraction must be a number of 0 or more.")
    total = values.sum()
    if not (0.95 <= total <= 1.05 or 95 <= total <= 105 or (values == values.round()).all()):
        raise InputError(
            f"{table.name}: the fractions add up to {total:.3g}, not 1 or 100%. "
            "Look for a missing or mistyped row, and keep any row for Undetermined."
        )
    return CauseFractions(list(frame["cause"]), values, table.name)


def read_pairs(
    source: Readable, first: str, second: str, encoding: str | None = None
) -> dict[str, str]:
    table, frame = read_columns(source, [first, second], encoding=encoding)
    require_unique(table.name, first, list(frame[first]), _places(frame))
    return dict(zip(frame[first], frame[second], strict=True))


def read_blocks(source: Readable, *, encoding: str | None = None) -> Blocks:
    """Read `question,block`."""
    pairs = read_pairs(source, "question", "block", encoding)
    labels = [text if (n := number(text)) is None else f"{n:.15g}" for text in pairs.values()]
    words = [question for question, text in pairs.items() if number(text) is None]
    gaps = [q for q, text in pairs.items() if squeeze(text) in UNKNOWN or text.startswith("#")]
    for question in gaps or words[: len(words) == 1 and len(pairs) > 2]:
        raise InputError(
            f"{name_of(source)}, question {quote(question)}: its block is missing or mistyped. "
            "Name or number it like the others."
        )
    return Blocks(list(pairs), labels, name_of(source))


def read_cause_names(source: Readable, *, encoding: str | None = None) -> dict[str, str]:
    """Read InterVA's `causetext`, or any `cause,name` table."""
    return {
        code: name for code, name in read_pairs(source, "cause", "name", encoding).items() if name
    }


def read_cause_groups(source: Readable, encoding: str | None = None) -> dict[str, list[str]]:
    """Read `cause,group`. A cause may be in several groups, and the cause "unknown" in any."""
    table, frame = read_columns(source, ["cause", "group"], encoding=encoding)
    first = [text.strip() for text in table.header]
    # A file with no headings shows it by a cause there, or by a group that comes again below.
    again = set(frame["group"].map(_group_key)) - {"group"}
    if len(first) == 2 and (read_cause(first[0], "2016").numbers or _group_key(first[1]) in again):
        frame = pd.concat([pd.DataFrame([first], columns=["cause", "group"]), frame])
    frame = frame[frame["group"] != ""].reset_index(drop=True)
    if frame.empty:
        raise InputError(f"{table.name}: no cause has a group. Write one beside each cause.")
    groups = frame.groupby(frame["group"].map(_group_key), sort=False)
    return {rows["group"].iloc[0]: list(rows["cause"]) for _, rows in groups}


def _group_key(name: str) -> str:
    return key(name).rstrip(". ")


def locate_rows(table: Table, frame: pd.DataFrame, probbase: Probbase) -> list[tuple[str, str]]:
    """The entry that each row names, as the probbase spells it. No entry may come twice."""
    names = list(zip(frame["question"], frame["cause"], strict=True))
    try:
        rows, columns = probbase.locate(names)
    except InputError as error:
        lost = (positions(frame["question"], probbase.questions) < 0) | (
            probbase.find_causes(list(frame["cause"])) < 0
        )
        raise InputError(f"{table.place(frame.index[lost.argmax()])}: {error}") from None
    entries = [
        (probbase.questions[k], probbase.causes[j]) for k, j in zip(rows, columns, strict=True)
    ]
    require_unique(table.name, "entry", [" / ".join(entry) for entry in entries], _places(frame))
    return entries


def entry_value(text: str, probbase: Probbase, place: str) -> float:
    """A value that someone typed: a number, a percentage, or a grade on the probbase's scale."""
    try:
        value = parse_value(text, Notation(probbase.usual_scale))
    except InputError as error:
        message = str(error).replace("say that the table is in percentages (--percent)", "add %")
        raise InputError(f"{place}: {message}") from None
    if np.isnan(value):
        raise InputError(f"{place}: give a number from 0 to 1, or a grade.")
    return value


def change_rows(source: Readable, encoding: str | None = None) -> tuple[Table, pd.DataFrame]:
    """The rows of `question,cause,value` to apply: of a change log, those accepted or edited."""
    table, frame = read_columns(
        source, _CHANGE_COLUMNS, ["decision", "kind"], may_be_empty=True, encoding=encoding
    )
    decisions = frame["decision"].map(key)
    held_back = decisions.isin(["reject", "defer", "note", BALANCING, LEVEL, *CAUSE_ACTIONS])
    unknown = ~held_back & ~decisions.isin(["accept", "edit"]) & (decisions != "").any()
    for row in frame.index[unknown][:1]:
        raise InputError(
            f"{table.place(row)}: unknown decision. Write accept, edit, reject or defer, or delete "
            "the row."
        )
    return table, frame[~held_back]


def read_cause_actions(source: Readable, encoding: str | None = None) -> dict[str, str]:
    """By cause, the decisions on causes that a change log lists."""
    _, frame = read_columns(
        source, _CHANGE_COLUMNS, ["decision"], may_be_empty=True, encoding=encoding
    )
    rows = frame[(frame["question"] == ITS_DEATHS) & (frame["decision"].map(key) != "note")]
    return dict(zip(rows["cause"], rows["decision"].map(key), strict=True))


def read_changes(
    source: Readable, probbase: Probbase, encoding: str | None = None
) -> dict[tuple[str, str], float]:
    table, frame = change_rows(source, encoding)
    values = [entry_value(text, probbase, table.place(row)) for row, text in frame["value"].items()]
    return dict(zip(locate_rows(table, frame, probbase), values, strict=True))


def read_correlation(source: Readable) -> pd.DataFrame:
    """Read a square table with the question names down the side and across the top."""
    table = read_table(source, Expectation(limits.QUESTIONS, "questions"))
    body = table.cells[table.first_row - 1 :][table.filled]
    values = np.array([number(text) for text in body[:, 1:].ravel()], dtype=float)
    if len(body) != len(table.header) - 1 or not (np.abs(values) <= 1).all():
        raise InputError(f"{table.name}: give a square table of correlations from -1 to 1.")
    return pd.DataFrame(values.reshape(len(body), -1), body[:, 0], table.header[1:])
