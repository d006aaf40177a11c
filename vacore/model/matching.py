"""Lining interviews up with a probbase, by name."""

import numpy as np

from vacore.errors import InputError
from vacore.model.interviews import MISSING, Interviews
from vacore.model.names import positions
from vacore.model.probbase import Probbase
from vacore.model.standards import recognise


def match_questions(probbase: Probbase, interviews: Interviews) -> np.ndarray:
    """(s,) the interview column of each probbase question, or -1 where there is none."""
    theirs = recognise(interviews.questions)
    if probbase.standard and theirs and theirs is not probbase.standard:
        raise InputError(
            f"{interviews.name} has the questions of WHO {theirs.year}, but {probbase.name} is a "
            f"WHO {probbase.standard.year} probbase, and an ID that both have need not mean the "
            f"same in each. Use the WHO {theirs.year} probbase with these interviews."
        )
    messages = list(interviews.unreadable.values())
    for i in positions(probbase.questions, list(interviews.unreadable)):
        if i >= 0:
            raise InputError(messages[i])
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
