"""Dates in text. A year of two digits or a bare count of days is ambiguous, so is not read."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

DAY_FIRST, MONTH_FIRST = "day first", "month first"
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
_NAME, _END = r"(?P<name>[a-z]{3})[a-z]*\.?", r"(?:\D|$)"
_EITHER_WAY = r"^(?P<day>\d\d?)[./-](?P<month>\d\d?)[./-](?P<year>\d{4})" + _END
_FORMS = (
    r"^(?P<year>\d{4})[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)" + _END,
    r"^(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)$",
    rf"^(?P<day>\d\d?)[-/ ]?{_NAME}[-/, ]*(?P<year>\d{{4}}){_END}",
    rf"^{_NAME}[-/ ](?P<day>\d\d?)[-/, ]+(?P<year>\d{{4}}){_END}",
    _EITHER_WAY,
)
# Day zero of spreadsheets and databases, which people also type for "not known".
_NOT_KNOWN = pd.to_datetime(["1899-12-30", "1899-12-31", "1900-01-01"])
_YEAR = r"^(?:.*?\D)??((?:19|20)\d\d)(?:\D.*|[01]\d[0-3]\d)?$"


def _tidied(texts: Iterable[str]) -> pd.Series:
    plain = pd.Series(texts, dtype="str").str.normalize("NFKC").str.strip().str.lower()
    return plain.str.replace(_WEEKDAY, "", regex=True)


def orders_shown(texts: Iterable[str]) -> set[str]:
    """The orders of day and month that some date allows alone, as 20/06/2021 does."""
    plain, late, early = _tidied(texts), r"(?:1[3-9]|2\d|3[01])", r"(?:0?[1-9]|1[0-2])"
    starts = {DAY_FIRST: (late, early), MONTH_FIRST: (early, late)}
    return {
        order
        for order, (a, b) in starts.items()
        if plain.str.match(rf"{a}[./-]{b}[./-]\d{{4}}").any()
    }


def days_of(texts: list[str], orders: set[str]) -> np.ndarray:
    """Days since 1970, or NaN. A date such as 03/04/1950 needs exactly one of the `orders`."""
    plain, days = _tidied(texts), np.full(len(texts), np.nan)
    for form in _FORMS:
        if (parts := plain[plain.str.match(form)].str.extract(form)).empty:
            continue
        if "name" in parts:
            parts["month"] = parts.pop("name").map({m: i for i, m in enumerate(_MONTHS, 1)})
        parts = parts.astype(float).dropna()
        if form == _EITHER_WAY and len(orders) != 1:
            parts = parts[parts["day"] == parts["month"]]
        elif form == _EITHER_WAY and orders == {MONTH_FIRST}:
            parts = parts.rename(columns={"day": "month", "month": "day"})
        dates = pd.to_datetime(parts[parts["year"] >= 1000], errors="coerce")
        days[dates.index] = dates.to_numpy("datetime64[D]").astype(float)
        days[dates.index[dates.isna() | dates.isin(_NOT_KNOWN)]] = np.nan
    return days


def years_of(texts: Iterable[str]) -> np.ndarray:
    """Four digits, or nothing. A year needs no day or month."""
    plain = pd.Series(texts, dtype="str").str.strip()
    has_year = plain.str.match(_YEAR) & ~plain.str.match(r"\d{5}[.,]")
    return plain.str.replace(_YEAR, r"\1", regex=True).where(has_year, "").to_numpy(object)
