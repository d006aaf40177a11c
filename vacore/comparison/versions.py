"""What differs between two versions of a table. It needs no interviews."""

import numpy as np
import pandas as pd

from vacore.errors import InputError, require_type
from vacore.model import Probbase
from vacore.model.names import positions

ENTRY, PRIOR = "entry", "prior"
NOT_COMPARED = (
    "Wording, skip rules and the columns for pregnancy and circumstances are not compared."
)
_COLUMNS = [
    "question", "cause", "question_text", "cause_name", "baseline", "value", "difference", "kind",
]  # fmt: skip


def differences(first: Probbase, other: Probbase) -> pd.DataFrame:
    """A row for each entry or prior that differs, the largest difference first.

    `baseline` is the first table's, and `value` the other's. A question or cause that only one has
    takes one row, as does a question for which the two refer to opposite answers: see `kind`.
    """
    for table in (first, other):
        require_type(table, Probbase, "read_probbase")
    rows, columns = positions(first.questions, other.questions), _same_causes(first, other)
    for what, found in (("questions", rows), ("causes", columns)):
        if (found < 0).all():
            raise InputError(
                f"{first.name} and {other.name} have no {what} in common. Compare two versions of "
                "one table."
            )
    opposite = (np.array(other.refers_to_no)[rows] != first.refers_to_no) & (rows >= 0)
    theirs = other.values[np.ix_(rows, columns)]
    shared = ((rows >= 0) & ~opposite)[:, None] & (columns >= 0)
    k, j = np.nonzero(shared & _differ(first.values, theirs))
    figures = {"baseline": first.values[k, j], "value": theirs[k, j]}
    parts = [_questions(first, k) | _causes(first, j) | figures | {"kind": ENTRY}]
    prior_row = {"question": "(prior row)", "question_text": "The prior row"}
    if first.prior is not None and other.prior is not None:
        j = np.flatnonzero((columns >= 0) & _differ(first.prior, other.prior[columns]))
        figures = {"baseline": first.prior[j], "value": other.prior[columns[j]]}
        parts.append(prior_row | _causes(first, j) | figures | {"kind": PRIOR})
    elif first.prior is not other.prior:
        parts.append(prior_row | {"kind": [f"{'added' if first.prior is None else 'dropped'} row"]})
    parts += [
        _questions(other, np.setdiff1d(range(len(other.questions)), rows)) | {"kind": "added row"},
        _questions(first, np.flatnonzero(rows < 0)) | {"kind": "dropped row"},
        _questions(first, np.flatnonzero(opposite)) | {"kind": "opposite answer"},
        _causes(other, np.setdiff1d(range(len(other.causes)), columns)) | {"kind": "added cause"},
        _causes(first, np.flatnonzero(columns < 0)) | {"kind": "dropped cause"},
    ]
    found = pd.concat(map(pd.DataFrame, parts)).reindex(columns=_COLUMNS)
    found = found.fillna(dict.fromkeys(_COLUMNS[:4], ""))
    found["difference"] = found["value"] - found["baseline"]
    return found.sort_values(
        "difference", key=lambda gap: -gap.abs(), kind="stable", na_position="first"
    ).reset_index(drop=True)


def in_words(found: pd.DataFrame) -> str:
    if found.empty:
        return "No entry or prior differs."
    counts = "; ".join(f"{kind}: {n:,}" for kind, n in found["kind"].value_counts().items())
    return f"Differences: {len(found):,} ({counts})."


def version_warnings(first: Probbase, other: Probbase) -> list[str]:
    if not first.standard or not other.standard or first.standard is other.standard:
        return []
    return [
        f"These tables are for WHO {first.standard.year} and WHO {other.standard.year}. A code "
        "that both have need not be the same question in each."
    ]


def _differ(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    return ~np.isclose(ours, theirs, rtol=0, atol=1e-12, equal_nan=True)


def _questions(table: Probbase, k: np.ndarray) -> dict[str, object]:
    codes, texts = np.array([table.questions, table.question_labels], object)[:, k]
    return {"question": codes, "question_text": texts}


def _causes(table: Probbase, j: np.ndarray) -> dict[str, object]:
    codes, texts = np.array([table.causes, table.cause_labels], object)[:, j]
    return {"cause": codes, "cause_name": texts}


def find_columns(first: Probbase, other: Probbase) -> np.ndarray:
    """(r,) the other table's column for each cause of the first, or -1."""
    by_code = other.find_causes(first.causes)
    return np.where(by_code >= 0, by_code, other.find_causes(first.cause_labels))


def _same_causes(first: Probbase, other: Probbase) -> np.ndarray:
    """Each must lead to the other, or a new cause would match the residual one that covers it."""
    there, back = find_columns(first, other), find_columns(other, first)
    return np.where(back[there] == np.arange(len(there)), there, -1)
