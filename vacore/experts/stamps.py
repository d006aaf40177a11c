"""Which study a workbook was made for: its deaths, its table, and the choice among the deaths."""

import numpy as np
import pandas as pd

from vacore.digests import digest
from vacore.findings.listing import as_findings
from vacore.findings.result import Review
from vacore.io.tables.cells import number
from vacore.model.names import positions

_FAR = 0.05  # more than rounding, or other settings, usually do to a rate that was seen


def stamp(review: Review) -> str:
    """A short hash for each digest of the deaths. Pooled and early projects have only one.

    Each starts with a letter, so that no spreadsheet takes it for a number.
    """
    table, only = review.probbase, review.settings.only
    chosen = sorted((by, sorted(groups)) for by, groups in only.items())
    return " ".join(
        "s" + digest(deaths, table.questions, table.causes, table.values, chosen)[:10]
        for deaths in (review.answers_digest, review.interviews_digest)
        if deaths
    )


def is_stamp_of(review: Review, text: str) -> bool:
    return not set(stamp(review).split()).isdisjoint(text.split())


def shows_other_rates(review: Review, rows: pd.DataFrame) -> bool:
    """For rows with no stamp: whether most of the rates under `seen` are far from the review's."""
    table = review.probbase
    k, j = positions(rows["question"], table.questions), table.find_causes(list(rows["cause"]))
    seen = np.array([number(text) for text in rows["seen"]], dtype=float)
    known = (k >= 0) & (j >= 0) & np.isfinite(seen)
    ours = as_findings(review.entries.loc[k[known] * len(table.causes) + j[known]])["observed"]
    near = np.abs(seen[known] - ours.to_numpy(float)) <= _FAR
    return bool(2 * near.sum() < len(near))
