"""Finding the death that each row of a file of known causes is about."""

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote
from vacore.legacy.interviews import ids_or_instances
from vacore.model import YES, Interviews
from vacore.model.ids import plain_ids, within
from vacore.model.interviews import EDITS
from vacore.model.known import KnownCauses
from vacore.model.names import skeleton


def comparable(theirs: pd.Series, ours: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Both in a plain form, if that is needed and tells our deaths apart as before."""
    if not within(theirs, ours).all() and (plain := plain_ids(ours)).nunique() == ours.nunique():
        return plain_ids(theirs), plain
    return theirs, ours


def id_column_for(known: KnownCauses, interviews: Interviews) -> tuple[str, pd.Series]:
    """The heading and texts of the interviews' column that the file's IDs refer to.

    That is the column of the same heading, or else the interviews' IDs if no other could be meant.
    """
    own, heading = ids_or_instances(known, interviews), skeleton(known.id_heading).replace(" ", "")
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
