"""What an export says about each submission: whether it may be used, and where it came from."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.errors import UnknownCodesError, quote
from vacore.io.interviews.headings import id_heading, no_id_column
from vacore.io.odk.fields import Fields
from vacore.model.fractions import LEVEL_NAMES, TITLES
from vacore.model.interviews import EDITS, INSTANCE, INTERVIEWER, VERSION, YEAR, YEAR_OF_DEATH
from vacore.model.names import key

_CONSENT = "id10013"
_DEATH_DATES = ("id10023", "id10023_a", "id10023_b", "id10024")
_DATES = ("id10012", "submissiondate", "_submission_time", *_DEATH_DATES)
_PREVALENCES = {"hiv": "id10002", "malaria": "id10003"}
_LEVELS = {"high": "h", "low": "l", "veryl": "v", "verylow": "v"}
_LASTING_KEYS = ("key", "__id", "rootuuid")  # unlike instanceID, these survive an edit


def quotable(counts: Mapping[str, int]) -> dict[str, int]:
    """Only what looks like a choice or a number: a name or a date may be in the wrong field."""
    return {
        text: count
        for text, count in counts.items()
        if re.fullmatch(r"[a-z_]{1,40}|-?\d{1,4}|\S{1,2}|\W{1,5}", text)
        or (count >= FEWEST_SHOWN and re.fullmatch(r"\D{1,30}", text))
    }


def values_in_words(counts: Mapping[str, int]) -> str:
    shown = quotable(counts)
    told = [f"{quote(text)} ({count:,})" for text, count in list(shown.items())[:10]]
    if others := sum(counts.values()) - sum(shown.values()):
        told.append(f"other text ({others:,})")
    return ", ".join(told)


def consent(fields: Fields) -> np.ndarray | None:
    """(n,) mask; None for an export from which the question was removed or emptied."""
    agreed = fields.chosen(_CONSENT, {"yes"}, {"yes", "no"})
    if unknown := fields.not_understood.get(_CONSENT):
        raise UnknownCodesError(
            f"{fields.table.name}: the consent question, Id10013, has values that are not "
            f"understood: {values_in_words(unknown)}. Say what each means "
            "(--code VALUE=yes or no).",
            quotable(unknown),
        )
    return None if np.isnan(agreed).all() else agreed == 1


def review_states(fields: Fields) -> tuple[np.ndarray, np.ndarray]:
    """(n,) masks of the submissions that the data manager rejected, and of those still in doubt."""
    cells, texts = pd.factorize(fields.first_of("reviewstate", "_validation_status"))
    states = pd.Series(texts, dtype="str").str.lower().str.replace(r"[\W_]", "", regex=True)
    rejected, doubted = (
        states.str.contains(words).to_numpy(bool)[cells]
        for words in ("rejected|notapproved", "hasissues|onhold")
    )
    return rejected, doubted


def id_positions(fields: Fields, chosen: str | None) -> list[int]:
    """The columns that hold IDs, best first. A row takes the first that it fills in."""
    table, find = fields.table, fields.headings.find
    if chosen and not find(chosen):
        raise no_id_column(table, chosen)
    if chosen:
        return find(chosen)[:1]
    lasting = [at for name in _LASTING_KEYS for at in find(name)]
    changing = [at for name in ("instanceid", "_uuid") for at in find(name)]
    listed, named = [*lasting, *changing], id_heading(table.header)
    if named is not None and named not in listed:
        # A programme's own column of IDs stands first if it is called just that.
        listed.insert(0 if key(table.header[named]) == "id" else len(listed), named)
    return [at for at in dict.fromkeys(listed) if fields.strings(at).any()]


def _years(fields: Fields, names: tuple[str, ...]) -> np.ndarray:
    """(n,) four digits, from the first of these fields that has them; or nothing."""
    found, year = np.full(len(fields.rows), "", object), r"^.*?\b((?:19|20)\d\d)\b.*$"
    for name in names:
        if name in fields and (lacking := found == "").any():
            cells, dates = pd.factorize(fields.first_of(name))
            texts = pd.Series(dates, dtype="str")
            years = texts.str.replace(year, r"\1", regex=True).where(texts.str.match(year), "")
            found[lacking] = years.to_numpy(object)[cells[lacking]]
    return found


def _levels(fields: Fields, name: str) -> np.ndarray:
    """(n,) h, l, v or nothing."""
    cells, texts = pd.factorize(fields.first_of(name))
    found = [_LEVELS.get(re.sub(r"[\W_]", "", key(text)), "") for text in texts]
    return np.array(found, object)[cells]


def levels_in_words(told: pd.DataFrame) -> list[str]:
    """The prevalences that a `context` records."""
    notes = []
    for name, field in _PREVALENCES.items():
        counts = told[name].value_counts().drop("", errors="ignore")
        if levels := ", ".join(f"{LEVEL_NAMES[level]} in {n:,}" for level, n in counts.items()):
            notes.append(
                f"Its rows record the prevalence of {TITLES[name]} ({field.title()}): {levels}."
            )
    return notes


def context(fields: Fields, versions: np.ndarray, has_own_ids: bool) -> pd.DataFrame:
    """Interviewers' names stay here, apart from the columns that a project may name."""
    codes, names = pd.factorize(fields.first_of("id10010", "submittername", "_submitted_by"))
    people = pd.Series(names, dtype="str").str.replace(r"\s+", " ", regex=True).str.title()
    columns = {
        VERSION: versions,
        YEAR: _years(fields, _DATES),
        YEAR_OF_DEATH: _years(fields, _DEATH_DATES),
        INTERVIEWER: people.to_numpy(object)[codes],
        INSTANCE: fields.first_of("instanceid", "_uuid"),
    }
    columns |= {name: _levels(fields, field) for name, field in _PREVALENCES.items()}
    if not has_own_ids:
        columns[EDITS] = np.nan_to_num(fields.numbers("edits", exact=True), neginf=0)
    return pd.DataFrame(columns)
