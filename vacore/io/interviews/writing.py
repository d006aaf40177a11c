"""Interviews as a file: ID, then y, n or . for each question, then any other columns."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from vacore.io.tables.writing import csv_bytes, table_bytes
from vacore.model import Interviews


def interview_bytes(
    interviews: Interviews, extras: Sequence[str] = (), name: str = "x.csv"
) -> bytes:
    """The programs read by position, so the questions come straight after the ID."""
    columns, n = ["ID", *interviews.questions, *extras], len(interviews)
    ids, others = (
        csv_bytes(part).splitlines(keepends=keep)[1:]
        for part, keep in (
            (interviews.ids.to_frame(name="ID"), False),
            (interviews.extras[[*extras]], True),
        )
    )
    if not name.lower().endswith(".csv") or len(ids) != n or (extras and len(others) != n):
        return table_bytes(interviews.to_frame()[columns], Path(name))
    # Each answer is one letter, so they are laid between the other columns as a block of bytes.
    block = np.full((n, 2 * len(interviews.questions) + 1), ord(","), np.uint8)
    block[:, 1::2] = np.frombuffer(b"ny.", np.uint8)[interviews.answers]
    block[:, -1] = ord("," if extras else "\n")
    parts = [ids, block.view(f"S{block.shape[1]}").ravel().tolist(), others][: 2 + bool(extras)]
    return csv_bytes(pd.DataFrame(columns=columns)) + b"".join(chain(*zip(*parts, strict=True)))
