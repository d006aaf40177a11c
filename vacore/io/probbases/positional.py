"""Tables for programs that read by position: in the standard's order, shape and spelling."""

import numpy as np

from vacore.errors import InputError, some
from vacore.io.probbases.who_layout import heading_key
from vacore.io.tables.cells import GRADES, number, squeeze, stated
from vacore.model import Probbase
from vacore.model.names import key, positions
from vacore.model.who.cause_names import official_name, who_number
from vacore.model.who.standard_order import ORDERS, Order
from vacore.model.who.standards import REFER_TO_NO_2016, WHO2012, WHO2016

# Columns that every program can do without, which may be restored empty.
_LABELS = {"indin", "occr", "sdesc", "who_2016", "ilab", "samb", "who2022", "categorical"}


def standard_order(probbase: Probbase) -> Order | None:
    """None for a table of the user's own, even one that borrows some of a standard's names."""
    if not probbase.standard:
        return None
    order = ORDERS[probbase.standard.year]
    return order if (positions(order.questions, probbase.questions) >= 0).mean() > 0.5 else None


def _refusal(probbase: Probbase, problem: str, remedy: str) -> InputError:
    assert probbase.standard
    return InputError(
        f"{probbase.name} {problem}. InterVA and InSilicoVA read by position, and would misread "
        f"anything but the WHO {probbase.standard.year} table's own rows and columns. {remedy}, or "
        "export a CSV file for other uses."
    )


def _places(probbase: Probbase, order: Order) -> tuple[np.ndarray, np.ndarray]:
    """The table's row for each of the standard's questions, and its column for each cause."""
    assert probbase.standard
    probbase.require_complete()
    rows = positions(order.questions, probbase.questions)
    columns = positions(order.causes, [who_number(name) or name for name in probbase.causes])
    wanted = [official_name(cause, probbase.standard.year) for cause in order.causes]
    for kind, found, theirs, ours in (
        ("questions", rows, order.questions, probbase.questions),
        ("causes", columns, wanted, probbase.causes),
    ):
        if (found < 0).any():
            lacking = some(np.array(theirs)[found < 0])
            raise _refusal(
                probbase, f"lacks the {kind} {lacking}", "Restore them from the original"
            )
        if len(added := np.delete(ours, found)):
            raise _refusal(probbase, f"has the added {kind} {some(added)}", "Remove them")
    return rows, columns


def bare_table(probbase: Probbase) -> Probbase:
    """Questions by causes alone, as InSilicoVA takes them, under the official names."""
    if not (order := standard_order(probbase)):
        return Probbase(probbase.questions, probbase.cause_labels, probbase.values)
    assert probbase.standard
    rows, columns = _places(probbase, order)
    refer_to_no = REFER_TO_NO_2016 if probbase.standard is WHO2016 else []
    if flipped := [
        q
        for q, k in zip(order.questions, rows, strict=True)
        if probbase.refers_to_no[k] != (q in refer_to_no)
    ]:
        raise _refusal(
            probbase, f"refers to the other answer for {some(flipped)}", "Restore 'subst'"
        )
    names = [official_name(cause, probbase.standard.year) for cause in order.causes]
    questions = [key(question) for question in order.questions]
    return Probbase(questions, names, probbase.values[np.ix_(rows, columns)])


def whole_table(probbase: Probbase, cells: np.ndarray) -> np.ndarray:
    """An InterVA layout's exported `cells`, as a header, a prior row and the questions."""
    order, layout = standard_order(probbase), probbase.layout
    assert order and layout and layout.prior_row is not None  # noqa: PT018
    rows, columns = _places(probbase, order)
    headings = [heading_key(text) for text in cells[layout.header_row]]
    body = cells[[layout.header_row, layout.prior_row, *layout.rows[rows]]]

    def column(name: str) -> np.ndarray:
        if name not in headings:
            if name not in _LABELS:
                raise _refusal(
                    probbase, f"lacks the column '{name}'", "Restore it from the original"
                )
            return np.array([name, *[""] * (len(body) - 1)], object)
        heading, *texts = body[:, headings.index(name)]
        if name == "indic":
            texts = [("expected" if probbase.standard is WHO2012 else ""), *order.questions]
        elif name[1] == "_":
            texts = [_value(text) for text in texts]
        elif name == "subst":
            texts = ["", *("N" if probbase.refers_to_no[k] else "Y" for k in rows)]
        elif name == "categorical":  # InSilicoVA2022 would take all the "NA" for one question
            texts = [stated(text) for text in texts]
        elif name.startswith(("dontask", "askif", "doaskif", "nnonly")):
            texts = [_rule(text, probbase, order) for text in texts]
        return np.array([heading, *texts], object)

    causes = [
        [heading, *map(_value, texts)] for heading, *texts in body[:, layout.columns[columns]].T
    ]
    return np.array([*map(column, order.before), *causes, *map(column, order.after)], object).T


def _value(cell: str) -> str:
    if cell == "B -":  # a slip in the official table, which every program reads
        return cell
    text = squeeze(cell)
    if text in GRADES or (value := number(text)) is None:
        return text
    return text.lower() if "," not in text and "%" not in text else repr(value)


def _rule(cell: str, probbase: Probbase, order: Order) -> str:
    """Spelt as the programs match it; empty where we ignore it, so that they do too."""
    text = stated(cell)
    name, answer = (text, "") if probbase.standard is WHO2012 else (text[:-1], text[-1:].upper())
    at = positions([name], order.questions)[0] if answer in ("", "Y", "N") and name else -1
    return order.questions[at] + answer if at >= 0 else ""


def departure(probbase: Probbase, cells: np.ndarray) -> str:
    """How a file of these cells differs from what the programs expect; empty if it does not.

    Titles, a row of cause names and empty rows do not count: the loading scripts drop them.
    """
    order, layout = standard_order(probbase), probbase.layout
    if not order or not layout:
        return ""
    try:
        rows, columns = _places(probbase, order)
        standard = whole_table(probbase, cells) if probbase.rules else None
    except InputError:
        return "its questions, causes or columns are not the standard's, or some are unknown"
    if layout.transposed or (np.diff(rows) < 0).any() or (np.diff(columns) < 0).any():
        return "its rows or columns are in another order"
    if standard is None:
        return ""
    own = cells[sorted([layout.header_row, layout.prior_row or 0, *layout.rows])]
    if own.shape != standard.shape or list(own[0]) != list(standard[0]):
        return "columns were added, removed or moved"
    if (layout.prior_row or 0) > layout.rows.min():
        return "its prior row is not the first"
    if layout.decimal == ",":
        return "it has decimal commas"
    # The official 2022 table has R's NA there, which R and our scripts read as empty.
    gaps = (own == "NA") & [heading_key(text) == "categorical" for text in own[0]]
    differs = (own != standard) & ~gaps
    return "some cells are spelt otherwise, such as in lower case" if differs.any() else ""
