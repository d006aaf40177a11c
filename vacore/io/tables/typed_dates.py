"""Dates that a statistical program stores as numbers."""

from contextlib import suppress

import numpy as np
import pandas as pd

DAY = 86_400  # seconds
_FURTHEST = 2e10  # seconds from 1970: some 600 years


def as_dates(column: pd.Series, epoch: str, unit: float, zone: str = "") -> pd.Series:
    """Each count of `unit` seconds since `epoch` as a date in text. Other cells are kept."""
    counts = pd.to_numeric(column, errors="coerce").to_numpy(float)
    seconds = counts * unit + np.datetime64(epoch, "s").astype(float)
    is_date = np.abs(seconds) < _FURTHEST
    moments = np.floor(np.where(is_date, seconds, 0)).astype(np.int64).astype("datetime64[s]")
    if zone:
        with suppress(KeyError, ValueError):  # a zone that is not known here
            moments = pd.DatetimeIndex(moments, tz="UTC").tz_convert(zone).tz_localize(None).values
    texts = pd.Series(np.datetime_as_string(moments), column.index).str.removesuffix("T00:00:00")
    return column.astype(object).mask(is_date, texts)
