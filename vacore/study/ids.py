"""Finding the death that each row of a file of known causes is about."""

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote
from vacore.model import YES, Interviews
from vacore.model.interviews import EDITS, INSTANCE
from vacore.model.known import KnownCauses
from vacore.model.names import skeleton


def within(ids: pd.Series, others: pd.Series) -> pd.Series:
    """As `isin`, which on columns of text would loop over the deaths in Python."""
    return ids.astype(object).isin(others.astype(object))


def comparable(theirs: pd.Series, ours: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Both in a plain form, if that is needed and tells our deaths apart as before."""
    if not within(theirs, ours).all() and (plain := _plain(ours)).nunique() == ours.nunique():
        return _plain(theirs), plain
    return theirs, ours


def _plain(ids: pd.Series) -> pd.Series:
    """Without what programs add or drop: uuid:, letter case, zeros in front, .0 and 1e+05."""
    ids = ids.str.lower().str.replace(r"^'([=+@-])|^uuid:", r"\1", regex=True)
    # A longer mantissa has been rounded by a spreadsheet, and could land on another death.
    powers = ids.str.fullmatch(r"\d(\.\d{1,2})?e\+\d\d?")
    ids = ids.mask(powers, ids[powers].map(lambda text: f"{float(text):.0f}").astype("str"))
    return ids.str.replace(r"^0*(\d+)(?:[.,]0+)?$", r"\1", regex=True)


def id_column_for(known: KnownCauses, interviews: Interviews) -> tuple[str, pd.Series]:
    """The heading and texts of the interviews' column that the file's IDs refer to.

    That is the column of the same heading, or else the interviews' IDs if no other could be meant.
    """
    own, heading = _either_key(known, interviews), skeleton(known.id_heading).replace(" ", "")
    others = {name: column.astype("str") for name, column in interviews.extras.items()}
    if heading and heading == skeleton(interviews.id_column).replace(" ", ""):
        return interviews.id_column, own
    for name, column in others.items():
        if heading and skeleton(name).replace(" ", "") == heading:
            return name, column
    theirs = pd.Series(known.ids, dtype="str")
    theirs = theirs[theirs != ""]

    def found(column: pd.Series) -> np.ndarray:
        wanted, texts = comparable(theirs, column)
        return np.asarray(within(texts, wanted))

    ours = found(own)
    for name, column in (
        others.items() if heading and (heading != "id" or interviews.has_ids) else ()
    ):
        if column.nunique() > 0.9 * (column != "").sum():
            rival = found(column)
            if rival.sum() >= max(ours.sum(), 0.9 * theirs.nunique()) and (rival != ours).any():
                raise InputError(
                    f"{known.name}, column {quote(known.id_heading)}: these IDs could be those of "
                    f"the column {quote(name)} in {interviews.name}, whose own IDs are "
                    f"{described(interviews.id_column)}. Give the column of IDs the same heading "
                    "in both files."
                )
    return interviews.id_column, own


def _either_key(known: KnownCauses, interviews: Interviews) -> pd.Series:
    """The interviews' IDs. A list that an earlier release made has instanceIDs in their place."""
    own = pd.Series(interviews.ids)
    if interviews.context is None or EDITS not in interviews.context:
        return own
    instances = pd.Series(interviews.context[INSTANCE].to_numpy(), dtype="str").fillna("")
    theirs = _plain(pd.Series(known.ids, dtype="str"))
    is_listed = within(_plain(instances), theirs[theirs != ""]) & ~within(_plain(own), theirs)
    # Every version of that submission takes the listed ID, whichever of them is used.
    return own.map(instances[is_listed].groupby(own[is_listed]).first()).astype("str").fillna(own)


def described(heading: str) -> str:
    return f"the column {quote(heading)}" if heading else "the row numbers or first column"


def continuations(ids: pd.Series, interviews: Interviews) -> np.ndarray:
    """(n,) mask of the rows that hold no yes and share a real interview's ID, as REDCap writes."""
    shared = np.array(ids.duplicated(keep=False) & (ids != "") & (not interviews.conversions))
    blank = shared.copy()
    blank[shared] = ~(interviews.answers[shared] == YES).any(axis=1)
    return blank & np.asarray(ids.isin(ids[shared & ~blank]))


def of_different_deaths(ids: pd.Series, interviews: Interviews) -> pd.Series:
    """The IDs that several deaths have. A row that merely repeats another is the same death."""
    repeated = ids.duplicated(keep=False).to_numpy() & ~continuations(ids, interviews)
    if interviews.context is not None and EDITS in interviews.context:  # versions of one death
        repeated = repeated & interviews.context[EDITS].isna().to_numpy()
    records = pd.DataFrame(interviews.answers[repeated]).assign(id=ids[repeated].to_numpy())
    distinct = records.drop_duplicates()["id"]
    return distinct[distinct.duplicated()]
