"""Reading a file of known causes: which sheet, which column of IDs, and which of causes."""

import re
from collections.abc import Sequence

import numpy as np

from vacore import limits
from vacore.errors import AmbiguousInputError, InputError, quote, some
from vacore.io.interviews.headings import ID_HEADINGS, id_heading
from vacore.io.tables.containers import has_sheet, read_table, sheet_names
from vacore.io.tables.source import Readable, as_source, name_of
from vacore.io.tables.table import Expectation, Table
from vacore.model.known import KnownCauses
from vacore.model.names import require_unique, skeleton, unguard

KNOWN_SHEET, GUIDE_SHEET, CAUSES_SHEET = "Deaths", "How to fill it in", "Causes"
ANSWERS_COLUMN = "questions answered yes"
_EXPECTED = Expectation(limits.DEATHS, "deaths", {*ID_HEADINGS, "cause", "cod"}, any_sheet=True)
_CAUSE = re.compile(
    r"((known|underlying|immediate|final|main|physician|true) )?(causes?( of death)?|u?cod)( ?\d)?|"
    r"known|code|icd( ?10)?( code)?|cause c( 10)?"
)
_CAUSE_LIKE = re.compile(r"cause|\bu?cod\b|diagnos|icd|physician|doctor")


def read_known_causes(
    source: Readable, *, encoding: str | None = None, column: str | Sequence[str] = ()
) -> KnownCauses:
    """Read `ID,cause`, with a cause's code, name or group, or nothing where it is unknown.

    `column` names the causes' column. With several, as from two physicians, a death may be of any.
    """
    table = _sheet(source := as_source(source), encoding)
    headings = [text.strip() for text in table.header]
    named = [i for i, text in enumerate(headings) if text]
    rows = np.flatnonzero(table.filled) + table.first_row - 1
    ids = id_heading(headings)
    wanted = [skeleton(name) for name in ([column] if isinstance(column, str) else column)]
    if len(headings) == 2 and not wanted:
        # Two columns need no headings. Where neither reads as one, the first row is a death's.
        is_cause = [
            bool(_CAUSE_LIKE.search(skeleton(text)) or _CAUSE.fullmatch(skeleton(text)))
            for text in headings
        ]
        bare = ids is None and not any(is_cause) and bool(re.search(r"\d", headings[0]))
        ids = int(is_cause[0] and not is_cause[1]) if ids is None else ids
        causes, rows = [1 - ids], np.append(len(table.above), rows) if bare else rows
        headings = ["", ""] if bare else headings
    else:
        require_unique(
            table.name, "column", [headings[i] for i in named], [f"column {i + 1}" for i in named]
        )
        causes = _cause_columns(table, headings, wanted)
        ids = next(i for i in named if i not in causes) if ids is None else ids
    unused = [
        text
        for i, text in enumerate(headings)
        if i not in (ids, *causes) and _CAUSE_LIKE.search(skeleton(text))
    ]
    used = some(headings[i] for i in causes)
    cells = table.cells[rows]
    return KnownCauses(
        [unguard(text.strip()) for text in cells[:, ids]],
        [" | ".join(dict.fromkeys(filter(None, map(str.strip, row)))) for row in cells[:, causes]],
        table.name,
        headings[ids],
        (f"The causes are from {used}, and not from {some(unused)}.",) if unused else (),
        ANSWERS_COLUMN in headings or has_sheet(source, GUIDE_SHEET),
    )


def _cause_columns(table: Table, headings: list[str], wanted: list[str]) -> list[int]:
    plain, place = [skeleton(text) for text in headings], table.place(len(table.above))
    if wanted and set(wanted) <= set(plain):
        return [plain.index(name) for name in wanted]
    found = [i for i, text in enumerate(plain) if _CAUSE.fullmatch(text)]
    if not wanted and len(found) == 1:
        return found
    # Beside a column of its code, the plain heading is the one that is meant.
    if not wanted and {plain[i] for i in found} == {"cause", "code"}:
        return [plain.index("cause")]
    others = [text for i, text in enumerate(headings) if i != id_heading(headings)]
    choices = [headings[i] for i in found] if found and not wanted else [*filter(None, others)]
    if not found and not wanted and id_heading(headings) is None:  # the first row may be a death's
        raise InputError(f"{place}: no column 'cause'. The header must name the columns id, cause.")
    raise AmbiguousInputError(
        f"{place}: which column holds the known causes? It could be {some(choices, 10)}. Keep one "
        "and head it 'cause', or choose (--known-column). If you choose two, as for two "
        "physicians, a death on which they differ may be of either cause.",
        "column",
        {name: name for name in choices},
    )


def _sheet(source: Readable, encoding: str | None) -> Table:
    """The usual sheet, or else the only one that has IDs and causes."""
    try:
        return read_table(source, _EXPECTED, KNOWN_SHEET, encoding)
    except AmbiguousInputError as error:
        if error.option != "sheet":
            raise
    names = sheet_names(source)
    fitting = [
        table
        for table in (read_table(source, _EXPECTED, name, encoding) for name in names)
        if id_heading(table.header) is not None
        and any(_CAUSE_LIKE.search(skeleton(text)) for text in table.header)
    ]
    if len(fitting) != 1:
        raise InputError(
            f"{name_of(source)}: the known causes could be in any of the sheets {some(names, 10)}. "
            f"Name the right one {quote(KNOWN_SHEET)}."
        )
    return fitting[0]
