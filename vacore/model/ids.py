"""Comparing the IDs of deaths."""

import pandas as pd


def within(ids: pd.Series, others: pd.Series) -> pd.Series:
    """As `isin`, which on columns of text would loop over the deaths in Python."""
    return ids.astype(object).isin(others.astype(object))


def plain_ids(ids: pd.Series) -> pd.Series:
    """Without what programs add or drop: uuid:, letter case, zeros in front, .0 and 1e+05."""
    ids = ids.str.lower().str.replace(r"^'([=+@-])|^uuid:", r"\1", regex=True)
    # A longer mantissa has been rounded by a spreadsheet, and could land on another death.
    powers = ids.str.fullmatch(r"\d(\.\d{1,2})?e\+\d\d?")
    ids = ids.mask(powers, ids[powers].map(lambda text: f"{float(text):.0f}").astype("str"))
    return ids.str.replace(r"^0*(\d+)(?:[.,]0+)?$", r"\1", regex=True)
