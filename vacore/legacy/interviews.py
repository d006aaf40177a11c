"""Recognising interviews and deaths by the names that earlier releases gave them."""

import pandas as pd

from vacore.model import Interviews
from vacore.model.ids import plain_ids, within
from vacore.model.interviews import EDITS, INSTANCE
from vacore.model.known import KnownCauses


def had_digest(interviews: Interviews, earlier: str) -> bool:
    """Whether this is the digest of these interviews, or of them less one added column.

    The first release took columns in words that it did not know for extras alone.
    """
    extras = list(interviews.extras)
    doubled = [name for name in extras if name in interviews.questions]
    fewer = [[name for name in extras if name != added] for added in extras[-10:]]
    tries = (
        (kept, without)
        for without in ([doubled, []] if doubled else [[]])
        for kept in (extras, *fewer)
    )
    return interviews.digest == earlier or any(
        interviews.digest_of(*one) == earlier for one in tries
    )


def ids_or_instances(known: KnownCauses, interviews: Interviews) -> pd.Series:
    """The interviews' IDs. A list that an earlier release made has instanceIDs in their place."""
    own = pd.Series(interviews.ids)
    if interviews.context is None or EDITS not in interviews.context:
        return own
    instances = pd.Series(interviews.context[INSTANCE].to_numpy(), dtype="str").fillna("")
    theirs = plain_ids(pd.Series(known.ids, dtype="str"))
    is_listed = within(plain_ids(instances), theirs[theirs != ""]) & ~within(plain_ids(own), theirs)
    # Every version of that submission takes the listed ID, whichever of them is used.
    return own.map(instances[is_listed].groupby(own[is_listed]).first()).astype("str").fillna(own)
