"""Lining interviews up with a probbase, by name."""

import numpy as np

from vacore.errors import InputError, UnknownCodesError, some
from vacore.model.interviews import MISSING, Interviews
from vacore.model.names import key, positions
from vacore.model.probbase import Probbase
from vacore.model.who.standards import recognise


def match_questions(probbase: Probbase, interviews: Interviews) -> np.ndarray:
    """(s,) the interview column of each probbase question, or -1 where there is none."""
    theirs = recognise(interviews.questions)
    if probbase.standard and theirs and theirs is not probbase.standard:
        raise InputError(
            f"{interviews.name} has the questions of WHO {theirs.year}, but {probbase.name} is a "
            f"WHO {probbase.standard.year} probbase, and an ID that both have need not mean the "
            f"same in each. Use the WHO {theirs.year} probbase with these interviews."
        )
    errors = list(interviews.unreadable.values())
    found = positions(probbase.questions, [*interviews.unreadable, *interviews.questions])
    if needed := [errors[i] for i in found if 0 <= i < len(errors)]:
        raise UnknownCodesError.joining(needed)
    found = positions(probbase.questions, interviews.questions)
    if (found < 0).all():
        raise InputError(
            f"{interviews.name}, header: no questions in common with {probbase.name}. The "
            "interviews' column names must be the probbase's question names. Check that the two "
            "files are for the same questionnaire, and are not swapped."
        )
    return found


def literal_answers(probbase: Probbase, interviews: Interviews) -> np.ndarray:
    """A new (n, s) array in the probbase's order. A question never asked is missing, not No."""
    found = match_questions(probbase, interviews)
    literal = interviews.answers.T[found].T
    literal[:, found < 0] = MISSING
    return literal


def reading_notes(probbase: Probbase, interviews: Interviews) -> list[str]:
    """Whatever about the reading of two files could change a result."""
    return [
        *(f"{probbase.name}: {note}" for note in probbase.notes),
        *(f"{interviews.name}: {note}" for note in interview_notes(probbase, interviews)),
    ]


def interview_notes(probbase: Probbase, interviews: Interviews) -> list[str]:
    found = positions(probbase.questions, interviews.questions)
    told = list(interviews.notes)
    if (found < 0).any():
        absent = np.array(probbase.questions)[found < 0]
        told.append(f"Questions with no column, which count as unanswered: {some(absent, 12)}.")
    pairs = zip(probbase.questions, found, strict=True)
    if loose := [
        interviews.questions[i]
        for name, i in pairs
        if i >= 0 and key(name) != key(interviews.questions[i])
    ]:
        told.append(f"Matched although a program has respelt their names: {some(loose)}.")
    if len(spare := np.delete(interviews.questions, found[found >= 0])):
        told.append(
            f"Columns of answers with no row in the probbase were not used: {some(spare, 12)}."
        )
    if others := [name for name in interviews.extras if name not in interviews.questions]:
        told.append(f"Other columns, used only where you name them: {some(others, 12)}.")
    return told
