"""What an export says about each submission: whether it may be used, and where it came from."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from vacore.constants import FEWEST_SHOWN
from vacore.errors import UnknownCodesError, quote
from vacore.io.interviews.answer_codes import code_of
from vacore.io.interviews.headings import id_heading, no_id_column
from vacore.io.odk.dates import years_of
from vacore.io.odk.fields import Fields
from vacore.model.fractions import LEVEL_NAMES, TITLES
from vacore.model.interviews import EDITS, INSTANCE, INTERVIEWER, VERSION, YEAR, YEAR_OF_DEATH
from vacore.model.names import key

_CONSENT = "id10013"
_DEATH_DATES = ("id10023", "id10023_a", "id10023_b", "id10024")
_DATES = ("id10012", "submissiondate", "_submission_time", *_DEATH_DATES)
_PREVALENCES = {"hiv": "id10002", "malaria": "id10003"}
_LEVELS = {"high": "h", "low": "l", "veryl": "v", "verylow": "v"}
# Unlike instanceID, these survive an edit.
_LASTING_KEYS = ("key", "__id", "rootuuid", "interview__key", "interview__id")
# Of ODK Central, Kobo, SurveyCTO and Survey Solutions.
_STATE_FIELDS = ("reviewstate", "_validation_status", "review_status", "interview__status")
# The first that fits holds. The numbers are those of Survey Solutions.
_STATES = {
    "accepted": r"(?:not|un)reject",
    "rejected": r"reject|rejet|rejeit|rechaz|notapproved|disapproved|^(?:65|125)$",
    "doubted": r"hasissues|onhold|unapproved",
    "open": r"approved|accepted|received|edited|complete|pending|awaiting|assigned|created|"
    r"restored|restarted|interview|capi|^(?:none|nostatus|0|[2468]0|85|9[05]|1[023]0|)$",
}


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


def review_states(fields: Fields) -> tuple[np.ndarray, np.ndarray, dict[str, int]]:
    """(n,) masks of the submissions that were rejected or are in doubt; and unknown states."""
    rejected, doubted = np.zeros((2, len(fields.rows)), dtype=bool)
    unknown: dict[str, int] = {}
    for name in filter(fields.__contains__, _STATE_FIELDS):
        (cells, texts), stored = pd.factorize(fields.first_of(name)), fields.stored(name)
        states = np.array([_state(text) or _state(stored.get(text, text)) for text in texts], str)
        rejected |= (states == "rejected")[cells]
        doubted |= (states == "doubted")[cells]
        unknown |= dict(zip(texts[states == ""], np.bincount(cells)[states == ""], strict=True))
    return rejected, doubted & ~rejected, unknown


def _state(text: str) -> str:
    plain = re.sub(r"[\W_]", "", code_of(text))
    return next((state for state, words in _STATES.items() if re.search(words, plain)), "")


def not_decrypted(fields: Fields) -> np.ndarray:
    """(n,) mask of the rows that ODK Central left empty for want of the passphrase."""
    cells, texts = pd.factorize(fields.first_of("status"))
    return np.array([bool(re.search(r"not.?decrypted", key(text))) for text in texts], bool)[cells]


def edits(fields: Fields) -> np.ndarray:
    """(n,) how often each submission was edited."""
    return np.nan_to_num(fields.numbers("edits", exact=True), neginf=0)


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
    found = np.full(len(fields.rows), "", object)
    for name in names:
        if name in fields and (lacking := found == "").any():
            cells, dates = pd.factorize(fields.first_of(name))
            found[lacking] = years_of(dates)[cells[lacking]]
    return found


def unread_dates(fields: Fields) -> list[str]:
    """A note with counts alone, since a date could point to a person."""
    counts = {}
    for name in filter(fields.__contains__, ("id10012", "id10021", *_DEATH_DATES)):
        cells, dates = pd.factorize(fields.first_of(name))
        failed = years_of(dates) == ""
        if name in ("id10021", "id10023", "id10023_a"):  # the others give only a year
            failed[cells] = np.isnan(fields.dates(name))
        counts[name] = fields.unread(cells, list(dates), failed)
    if told := ", ".join(f"{name.capitalize()} ({n:,})" for name, n in counts.items() if n):
        return [
            f"Dates that could not be read: {told}. Write them as year-month-day, with four digits "
            "for the year (YYYY-MM-DD). "
            "1 January 1900 counts as not known."
        ]
    return []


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
        columns[EDITS] = edits(fields)
    return pd.DataFrame(columns)
