"""The interviews that a script runs on: the user's own file if it can read that, or else a copy."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from vacore.io.interviews.writing import interview_bytes
from vacore.model import Interviews, Probbase
from vacore.model.matching import literal_answers, match_questions
from vacore.model.names import key
from vacore.study.counting import choose_deaths
from vacore.study.groups import group_of
from vacore.study.settings import Settings
from vacore.study.study import prepare

STRATUM = "stratum"
# The codes that the scripts know. What an empty cell means is stated to them.
CODES = {
    "yes": ["y", "yes", "1", "true"],
    "no": ["n", "no", "0", "false"],
    "missing": [".", "-", "na", "dk", "ref"],
}


def copy_for_scripts(probbase: Probbase, interviews: Interviews, settings: Settings) -> bytes:
    """The deaths that count, as ID, then y, n or . for each question, and any stratum."""
    chosen = choose_deaths(probbase, interviews, settings).used
    read = interviews
    if settings.blank_group_faults:
        read = prepare(
            probbase, interviews, replace(settings, known_causes=None)
        ).as_read.interviews
    answers = literal_answers(probbase, read)[chosen]
    extras = pd.DataFrame(index=range(len(answers)))
    if settings.strata:
        extras[STRATUM] = group_of(probbase, interviews, settings.strata)[chosen]
    deaths = Interviews(probbase.questions, answers, interviews.ids[chosen], extras)
    return interview_bytes(deaths, list(extras))


def reading_of_empty(interviews: Interviews) -> str:
    return next((code.reading for code in interviews.codes if not code.code), "missing")


def scripts_can_read(
    path: Path, probbase: Probbase, interviews: Interviews, settings: Settings
) -> bool:
    """Whether they would find in this file the very deaths and answers that we did."""
    if settings.only or settings.strata or settings.blank_group_faults:
        return False
    if interviews.conversions or interviews.source_column:
        return False
    if choose_deaths(probbase, interviews, settings).counts:
        return False
    if path.suffix.lower() not in (".csv", ".tsv") or not path.is_file():
        return False
    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf").rstrip(b"\r\n")
    header = data.partition(b"\n")[0].decode("ascii", "replace").lower()
    names = [key(name.strip(' "\r')) for name in max(map(header.split, ",;\t"), key=len)]
    asked = np.array(probbase.questions)[match_questions(probbase, interviews) >= 0]
    return (
        data.count(b"\n") == len(interviews)
        and not re.search(rb"[^\t\r\n -~]", data)
        and {key(question) for question in asked} <= set(names)
        and key(interviews.id_column) == ("id" if "id" in names else names[0])
        and all(not code.code or code.code in CODES[code.reading] for code in interviews.codes)
    )
