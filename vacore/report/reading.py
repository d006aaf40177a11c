"""How the files were read, in words."""

import numpy as np

from vacore.errors import some
from vacore.io.export import layout_of
from vacore.model import Interviews, Probbase
from vacore.model.names import positions


def describe_probbase(probbase: Probbase) -> list[str]:
    s, r = probbase.values.shape
    scale = probbase.scale
    notation = (
        f"grades on the {scale.name}-level scale (B is {scale.grades['B']:g})"
        if scale
        else "numbers"
    )
    told = [
        f"{probbase.name}: {s:,} questions and {r:,} causes.",
        f"Read as a {layout_of(probbase).kind}, in {notation}.",
    ]
    if count := sum(probbase.refers_to_no):
        told.append(f"{count} rows give the probability of the answer No.")
    if unknown := np.isnan(probbase.values).sum():
        told.append(f"{unknown:,} entries are unknown.")
    return [*told, *probbase.notes]


def describe_interviews(interviews: Interviews, probbase: Probbase | None) -> list[str]:
    told = [
        f"{interviews.name}: {len(interviews):,} deaths and {len(interviews.questions):,} "
        "questions."
    ]
    unused = list(interviews.extras)
    if probbase:
        found = positions(probbase.questions, interviews.questions)
        told.append(f"They have {(found >= 0).sum():,} of the probbase's {len(found):,} questions.")
        if (found < 0).any():
            told.append(f"Absent, and so missing: {some(np.array(probbase.questions)[found < 0])}.")
        unused += np.delete(interviews.questions, found[found >= 0]).tolist()
    if unused:
        told.append(f"Other columns, used only if you filter or group by them: {some(unused, 12)}.")
    return [*told, *interviews.notes]
