"""The change log: every decision, and every other cell in which an export differs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vacore.curation.decision import EVIDENCE, Decision
from vacore.curation.disclosure import public_evidence
from vacore.io.lists import BALANCING, LEVEL
from vacore.model import Probbase

PRIOR_ROW = "(prior row)"


def change_log(standing: Sequence[Decision], before: Probbase, after: Probbase) -> pd.DataFrame:
    on_causes = [made for made in standing if made.is_on_cause]
    on_entries = [made for made in standing if not made.is_on_cause]
    rows = [_cause_row(made, before, after) for made in on_causes]
    rows += [
        _row(made)
        | {
            "old": before.values[k, j],
            "value": after.values[k, j],
            "question_text": before.question_labels[k],
            "cause_name": before.cause_labels[j],
        }
        for made, k, j in zip(
            on_entries, *before.locate([made.entry for made in on_entries]), strict=True
        )
    ]
    rows += _undecided_cells(before, after, standing)
    first = ["question", "cause", "old", "value", "decision", "decided_value", "note"]
    last = ["method", "question_text", "cause_name", "reviewer", "whole_question", "decided_rate"]
    return pd.DataFrame(rows, columns=[*first, *EVIDENCE, *last])


def _row(made: Decision) -> dict:
    return {
        "question": made.question,
        "cause": made.cause,
        "decision": made.action,
        "decided_value": made.value,
        "decided_rate": made.rate,
        "note": made.note,
        **public_evidence(made.evidence),
        "reviewer": made.reviewer,
        "whole_question": made.whole,
    }


def _cause_row(made: Decision, before: Probbase, after: Probbase) -> dict:
    j = before.causes.index(made.cause)
    row = _row(made) | {"question_text": "Its deaths", "cause_name": before.cause_labels[j]}
    if made.action == "lower" and before.prior is not None and after.prior is not None:
        row |= {"old": before.prior[j], "value": after.prior[j], "question_text": "Its prior"}
    return row


def _undecided_cells(before: Probbase, after: Probbase, standing: Sequence[Decision]) -> list[dict]:
    old, new = before.values, after.values
    touched = np.abs(old - new) > 0
    touched[before.locate([made.entry for made in standing if made.value is not None])] = False
    if before.prior is not None and after.prior is not None:
        old, new = np.vstack([old, before.prior]), np.vstack([new, after.prior])
        lowered = np.isin(before.causes, [d.cause for d in standing if d.action == "lower"])
        touched = np.vstack([touched, (before.prior != after.prior) & ~lowered])
    questions, texts = [*before.questions, PRIOR_ROW], [*before.question_labels, "The prior row"]
    return [
        {
            "question": questions[k],
            "cause": before.causes[j],
            "old": old[k, j],
            "value": new[k, j],
            "decision": BALANCING if k == len(before.questions) else LEVEL,
            "note": "",
            "question_text": texts[k],
            "cause_name": before.cause_labels[j],
            "reviewer": "",
            "whole_question": False,
        }
        for k, j in np.argwhere(touched)
    ]
