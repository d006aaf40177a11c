"""What the user's own columns say about each death: its weight, and its place's prevalences."""

import re

import numpy as np
import pandas as pd

from vacore.errors import InputError, plural, quote
from vacore.model import Interviews
from vacore.model.names import key, positions

_PREVALENCES = {
    "h": "h", "high": "h", "l": "l", "low": "l", "v": "v", "veryl": "v", "verylow": "v", "": "",
}  # fmt: skip
_DECIMAL_COMMA = re.compile(r"\d*,(\d{1,2}|\d{4,})|0,\d+")


def _column(interviews: Interviews, name: str, what: str) -> pd.Categorical:
    if (at := positions([name], list(interviews.extras))[0]) < 0:
        raise InputError(
            f"{interviews.name}: no column {quote(name)} of {what}. Check its spelling, and keep "
            "it when the interviews are read (--keep)."
        )
    return interviews.extras.iloc[:, at].array


def _texts(column: pd.Categorical) -> pd.Series:
    """By code. The last stands for an empty cell, whose code is -1."""
    return pd.Series([*column.categories, ""], dtype="str").str.strip()


def _refuse(interviews: Interviews, name: str, bad: np.ndarray, need: str) -> None:
    if bad.any():
        raise InputError(
            f"{interviews.name}, column {quote(name)}, row {interviews.row_numbers[bad][0]}: "
            f"{need} ({plural(int(bad.sum()), 'row')} in all)."
        )


def weights_in(interviews: Interviews, name: str, used: np.ndarray) -> np.ndarray:
    """(n,) for the deaths in the mask `used`."""
    column = _column(interviews, name, "weights")
    texts = _texts(column)
    # 1,500 may be one and a half, or fifteen hundred, unless another weight settles it.
    if texts.str.fullmatch(_DECIMAL_COMMA).any():
        texts = texts.str.replace(",", ".")
    weights = pd.to_numeric(texts, errors="coerce").to_numpy(float)[column.codes]
    need = "give each death a weight of 0 or more, written like 1250.5"
    _refuse(interviews, name, used & ~(np.isfinite(weights) & (weights >= 0)), need)
    if not weights[used].any():
        raise InputError(f"{interviews.name}, column {quote(name)}: every weight is 0.")
    return weights[used]


def prevalences_in(interviews: Interviews, name: str, used: np.ndarray) -> np.ndarray:
    """(n,) h, l or v for the deaths in the mask `used`; empty where the cell is."""
    column = _column(interviews, name, "prevalences")
    read = [_PREVALENCES.get(re.sub(r"[\W_]", "", key(text)), "?") for text in _texts(column)]
    found = np.array(read)[column.codes]
    _refuse(interviews, name, used & (found == "?"), "write high, low or very low")
    return found[used]
