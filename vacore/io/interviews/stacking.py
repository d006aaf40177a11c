"""Several files or sheets of interviews, joined by column name."""

from collections import Counter

import numpy as np
import pandas as pd

from vacore import limits
from vacore.errors import InputError, some
from vacore.model import MISSING, Interviews
from vacore.model.interviews import EDITS, REJECTED_LATER, AnswerCode
from vacore.model.names import key, positions
from vacore.model.who.standards import recognise


def stack(parts: list[Interviews]) -> Interviews:
    """An extra column, `source`, names the file that each death came from.

    A column that is an extra in any part must be one in every part that has it.
    """
    if len(parts) == 1:
        return parts[0]
    titles = _titles(parts)
    name = " + ".join(titles) if len(parts) < 4 else f"{titles[0]} and {len(parts) - 1} more"
    limits.check(name, sum(map(len, parts)), limits.DEATHS, "deaths")
    if len({standard.year for part in parts if (standard := recognise(part.questions))}) > 1:
        raise InputError(
            f"{name}: the files are of different WHO questionnaires, in which one ID need not mean "
            "the same. Review each with its own probbase."
        )
    unreadable = {
        column: why for part in reversed(parts) for column, why in part.unreadable.items()
    }
    asked = _union([list(part.questions) for part in parts])
    # A column that one file cannot read as answers is none, or that file's would be lost silently.
    questions = np.array(asked)[positions(asked, list(unreadable)) < 0].tolist()
    if not questions:
        raise next(iter(unreadable.values()))
    others = _union([list(part.extras) for part in parts])
    source = next(
        h
        for h in ("source", "source file", "source of the row")
        if h not in map(key, [*others, *asked])
    )

    answers = np.empty((sum(map(len, parts)), len(questions)), dtype=np.int8, order="F")
    notes, start = [], 0
    for part, title in zip(parts, titles, strict=True):
        found = positions(questions, part.questions)
        answers[start : start + len(part)] = np.where(found >= 0, part.answers[:, found], MISSING)
        start += len(part)
        notes += [f"In {title}: {note}" for note in part.notes]
        if (found < 0).any():
            lacking = some(np.array(questions)[found < 0])
            notes.append(
                f"In {title}: no column for {lacking}, so its deaths have no answer there."
            )
    answers.flags.writeable = False
    extras = {column: np.concatenate([_texts(part, column) for part in parts]) for column in others}
    extras[source] = np.repeat(titles, list(map(len, parts)))
    ids = [
        part.ids if part.has_ids else f"{title} " + part.ids
        for part, title in zip(parts, titles, strict=True)
    ]
    counts: Counter[tuple[str, str]] = Counter()
    for code in (code for part in parts for code in part.codes):
        counts[code.code, code.reading] += code.count
    sizes = ", ".join(
        f"{len(part):,} from {title}" for part, title in zip(parts, titles, strict=True)
    )
    return Interviews(
        questions,
        answers,
        ids[0].append(ids[1:]),
        pd.DataFrame(extras),
        name,
        np.concatenate([part.row_numbers for part in parts]),
        tuple(row for part in parts for row in part.empty_rows),
        tuple(AnswerCode(code, count, reading) for (code, reading), count in counts.most_common()),
        unreadable,
        (f"Stacked by column name: {sizes}. The column '{source}' says which.", *notes),
        has_ids=any(part.has_ids for part in parts),
        source_column=source,
        id_column=parts[0].id_column,
        conversions=tuple(one for part in parts for one in part.conversions),
        context=_context(parts),
    )


def _context(parts: list[Interviews]) -> pd.DataFrame | None:
    if all(part.context is None for part in parts):
        return None
    frames = [pd.DataFrame(index=range(len(p))) if p.context is None else p.context for p in parts]
    context = pd.concat(frames, ignore_index=True)
    if EDITS in context and (rejected := _rejected_in_the_end(parts)):
        ids = np.concatenate([part.ids for part in parts])
        context[REJECTED_LATER] = pd.Series(ids).isin(rejected) & context[EDITS].notna()
    return context


def _rejected_in_the_end(parts: list[Interviews]) -> set[str]:
    """The IDs whose latest version is rejected: the most edited, or else that of the last file."""
    versions = []
    for part in parts:
        if part.context is not None and EDITS in part.context:
            refused = pd.Series(part.conversions[0].rejected_edits, dtype=float)
            versions.append(pd.DataFrame({EDITS: refused, "rejected": True}))
            versions.append(part.context[[EDITS]].set_axis(part.ids).assign(rejected=False))
    latest = (
        pd.concat(versions).sort_values(EDITS, kind="stable")["rejected"].groupby(level=0).last()
    )
    return set(latest.index[latest]) - {""}


def _titles(parts: list[Interviews]) -> list[str]:
    names = [part.name for part in parts]
    return [name if names.count(name) == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)]


def _union(namings: list[list[str]]) -> list[str]:
    names: list[str] = []
    for more in namings:
        names += [name for name, at in zip(more, positions(more, names), strict=True) if at < 0]
    return names


def _texts(part: Interviews, column: str) -> np.ndarray:
    if (at := positions([column], list(part.extras))[0]) >= 0:
        return part.extras.iloc[:, at].to_numpy(object)
    return np.full(len(part), "", object)
