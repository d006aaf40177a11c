"""Reading and editing a table entry by entry. An entry's index is row * r + column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vacore.comparison.recover import Recovery, mark_unknown
from vacore.curation.decision import Decision
from vacore.curation.decisions import Decisions, decide_rows
from vacore.curation.export import corrected
from vacore.errors import InputError, quote
from vacore.findings.layers import highest
from vacore.findings.result import Review
from vacore.findings.sentences import brief, plain
from vacore.io.probbases.export import stays_graded
from vacore.io.probbases.plain_layout import WORDING_HEADINGS
from vacore.io.probbases.positional import standard_order
from vacore.io.probbases.who_layout import heading_key
from vacore.model import Interviews, Probbase
from vacore.model.angles import two_digits
from vacore.model.grades import Scale
from vacore.model.names import among, tidy
from vacore.model.scope import typical_answers

NEUTRAL = "Neutral value: the deaths cannot tell, and it is no estimate."
OPEN, CHANGED, REJECTED, WITHDRAWN = "finding", "changed", "rejected", "withdrawn"


def edited(probbase: Probbase, decisions: Decisions) -> Probbase:
    """As it will be exported. An irregular cell that gets a new value is written afresh."""
    table = corrected(probbase, decisions)
    if not table.layout:
        return table
    is_changed = _changed(probbase, table)
    irregular = tuple(cell for cell in table.layout.irregular if not is_changed[cell])
    return replace(table, layout=replace(table.layout, irregular=irregular))


def _changed(before: Probbase, after: Probbase) -> np.ndarray:
    return (before.values != after.values) & ~np.isnan(after.values)


def scale_of(probbase: Probbase) -> Scale | None:
    """The grades that an export is written in. None if it is written in numbers."""
    return probbase.scale if stays_graded(probbase, False) else None


def as_text(values: ArrayLike, scale: Scale | None) -> np.ndarray:
    """Such as 'A- (20%)'. A value that is no grade has its percentage alone, to six digits."""
    grades = {value: grade for grade, value in scale.grades.items()} if scale else {}

    def text(value: float) -> str:
        share = "unknown" if np.isnan(value) else f"{plain(100 * value, 6)}%"
        return f"{grades[value]} ({share})" if value in grades else share

    distinct, places = np.unique(np.asarray(values, float), return_inverse=True)
    return np.array([text(value) for value in distinct], object)[places]


def index_of(probbase: Probbase, rows: pd.DataFrame) -> np.ndarray:
    k, j = probbase.locate(list(zip(rows["question"], rows["cause"], strict=True)))
    return k * len(probbase.causes) + j


def find(
    probbase: Probbase, words: str = "", questions: Sequence[str] = (), causes: Sequence[str] = ()
) -> np.ndarray:
    """The entries of these questions and causes, or of any, whose names hold every word.

    Typical answers come first. The rest are in the table's order, but one question's causes go
    from its highest value down.
    """
    values = probbase.values
    wanted = np.outer(
        np.isin(probbase.questions, questions or probbase.questions),
        np.isin(probbase.causes, causes or probbase.causes),
    )
    down, across = (
        [tidy(f"{code} {label}").casefold() for code, label in zip(*names, strict=True)]
        for names in (
            (probbase.questions, probbase.question_labels),
            (probbase.causes, probbase.cause_labels),
        )
    )
    for word in tidy(words).casefold().split():
        wanted &= np.logical_or.outer([word in t for t in down], [word in t for t in across])
    k, j = np.nonzero(wanted)
    if wanted.any(axis=1).sum() == 1:
        order = np.argsort(-values[k, j], kind="stable")
    else:
        order = np.lexsort((k, j, -typical_answers(probbase)[k, j]))
    return (k * values.shape[1] + j)[order]


def states(
    probbase: Probbase, now: Probbase, decisions: Decisions, review: Review | None
) -> np.ndarray:
    """(s, r) words: whether an entry was changed, or else what became of its finding."""
    found = np.full(probbase.values.size, "", object)
    if review:
        found[review.findings.index] = WITHDRAWN
        standing = decisions.findings(review)
        actions = decisions.actions(standing)
        tests = [actions == "reject", actions.isin(["accept", "edit"])]
        found[standing.index] = np.select(tests, [REJECTED, "kept as it is"], OPEN)
    return np.where(_changed(probbase, now), CHANGED, found.reshape(probbase.values.shape))


def describe(probbase: Probbase, now: Probbase, at: np.ndarray) -> pd.DataFrame:
    """A row of text for each of these entries. `was` is empty unless the entry was changed."""
    k, j = np.divmod(at, len(probbase.causes))
    short = [
        f"No to: {brief(label)}" if is_no else brief(label)
        for label, is_no in zip(probbase.question_labels, probbase.refers_to_no, strict=True)
    ]
    was = as_text(probbase.values[k, j], probbase.scale)
    columns = {
        "question": np.array(probbase.questions, object)[k],
        "cause": np.array(probbase.causes, object)[j],
        "answer": np.array(short, object)[k],
        "cause_name": np.array(probbase.cause_labels, object)[j],
        "now": as_text(now.values[k, j], probbase.scale),
        "was": np.where(_changed(probbase, now)[k, j], was, ""),
        "typical": typical_answers(probbase)[k, j] > 0,
    }
    return pd.DataFrame(columns, at)


def edit(review: Review, values: pd.Series, note: str = "", reviewer: str = "") -> list[Decision]:
    """A value of its own for each entry in the index."""
    rows = review.entries.loc[values.index].assign(value=values)
    return decide_rows(review, rows, "edit", note, reviewer)


def put_back(review: Review, at: Sequence[int], reviewer: str = "") -> list[Decision]:
    """The entries keep the file's values, and are undecided again."""
    rows = review.entries.loc[list(at)].assign(value=None)
    return decide_rows(review, rows, "defer", "Put back as it was in the file.", reviewer)


def new_questions(probbase: Probbase, interviews: Interviews) -> list[str]:
    asked = interviews.questions
    return np.array(asked)[~among(asked, probbase.questions)].tolist()


def _wording_column(probbase: Probbase) -> int | None:
    if not (layout := probbase.layout) or layout.transposed:
        return None
    headings = enumerate(layout.cells[layout.header_row])
    return next((i for i, text in headings if heading_key(text) in WORDING_HEADINGS), None)


def holds_wording(probbase: Probbase) -> bool:
    return not probbase.layout or _wording_column(probbase) is not None


def add_question(probbase: Probbase, name: str, wording: str = "") -> Probbase:
    """A copy with one more row, all unknown. The wording goes into the file's column for it."""
    if among([name], probbase.questions)[0]:
        raise InputError(f"{probbase.name} has the question {quote(name)} already. Edit its row.")
    table, wording = mark_unknown(probbase, questions=[name]), wording.strip()
    if not wording:
        return table
    if not holds_wording(table):
        raise InputError(f"{table.name} has no column for the wording. Add one, named 'wording'.")
    if layout := table.layout:
        cells = layout.cells.copy()
        cells[layout.rows[-1], _wording_column(table)] = wording
        layout = replace(layout, cells=cells)
    return replace(table, question_labels=[*probbase.question_labels, wording], layout=layout)


def added_questions(probbase: Probbase) -> list[str]:
    """Those that a WHO table has beyond its standard's."""
    if not (order := standard_order(probbase)):
        return []
    return np.array(probbase.questions)[~among(probbase.questions, order.questions)].tolist()


def drafts(result: Recovery) -> pd.DataFrame:
    """Its entries by index, the commonest causes first, with values as an export holds them."""
    table, scale = result.probbase, scale_of(result.probbase)
    rows = result.entries.set_axis(index_of(table, result.entries))
    for name in ("value", "neutral"):
        known = rows[name].dropna()
        rounded = scale.nearest(known) if scale else two_digits(known.to_numpy())
        rows[name] = pd.Series(np.minimum(rounded, highest(table)), known.index)
    return rows.sort_values("deaths", ascending=False, kind="stable")
