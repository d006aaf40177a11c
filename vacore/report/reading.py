"""How the files were read, in words."""

import numpy as np
import pandas as pd

from vacore.errors import plural, quote
from vacore.io.probbases.export import layout_of
from vacore.model import Interviews, Probbase
from vacore.model.matching import interview_notes
from vacore.model.names import positions
from vacore.notices import Fault
from vacore.study.cohort import Account

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
UNLIKE_PYCROSSVA = (
    "This conversion follows WHO's forms where pyCrossVA does not, so InterVA gives some deaths "
    "another top cause than it would after pyCrossVA. Use one converter for all the years that you "
    "compare. The page on raw exports, under Help, has the figures and every difference."
)


def describe_probbase(probbase: Probbase) -> list[str]:
    (s, r), scale, layout = probbase.values.shape, probbase.scale, layout_of(probbase)
    notation = (
        f"grades on the scale of {scale.name} (B is {scale.grades['B']:g})" if scale else "numbers"
    )
    told = [
        f"{probbase.name}: {plural(s, 'question')} and {plural(r, 'cause')}.",
        f"Read as a {layout.kind}, in {notation}.",
    ]
    if layout.is_text:
        mark = (
            f"; the decimal mark is a {'comma' if layout.decimal == ',' else 'point'}"
            if not scale
            else ""
        )
        told.append(
            f"Its separator is {_DELIMITERS.get(layout.delimiter, repr(layout.delimiter))}{mark}."
        )
    if count := sum(probbase.refers_to_no):
        told.append(f"{plural(count, 'row gives', 'rows give')} the probability of the answer No.")
    if unknown := np.isnan(probbase.values).sum():
        told.append(f"{plural(unknown, 'entry is', 'entries are')} unknown.")
    return [*told, *probbase.notes]


def describe_interviews(interviews: Interviews, probbase: Probbase | None) -> list[str]:
    told = [
        f"{interviews.name}: {plural(len(interviews), 'death')} and "
        f"{plural(len(interviews.questions), 'question')}."
    ]
    if interviews.id_column:
        told.append(f"The IDs are in the column {quote(interviews.id_column)}.")
    if not probbase:
        return [*told, *interviews.notes]
    found = positions(probbase.questions, interviews.questions)
    told.append(f"They have {(found >= 0).sum():,} of the probbase's {len(found):,} questions.")
    return [*told, *interview_notes(probbase, interviews)]


def conversion_table(interviews: Interviews) -> pd.DataFrame:
    """For each raw export and question: the rule, the fields that fed it, and what was lost."""
    tables = [one.questions.assign(file=one.name, form=one.form) for one in interviews.conversions]
    return pd.concat(tables, ignore_index=True)


def describe_account(account: Account) -> str:
    reasons = "".join(f"; {count:,}: {why}" for why, count in account.left_out.items())
    read = plural(account.read, "row")
    return f"{read} read, {account.read - account.used:,} left out{reasons}."


def fault_counts(faults: tuple[Fault, ...] | list[Fault]) -> str:
    """Such as 'never yes: 2 questions; identical answers: 1,247 records'."""
    counts: dict[tuple[str, str], int] = {}
    for fault in faults:
        counts[fault.kind, fault.about] = counts.get((fault.kind, fault.about), 0) + fault.count
    plurals = {"entry": "entries", "records": "records"}
    return "; ".join(
        f"{kind}: {n:,} {about.removesuffix('s') if n == 1 else plurals.get(about, about + 's')}"
        for (kind, about), n in counts.items()
    )
