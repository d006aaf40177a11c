"""Stata, SPSS and SAS files. A labelled value is read as its label."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

import pandas as pd

from vacore.io.tables.table import MISSING, Expectation, Table, as_text, from_frame
from vacore.io.tables.typed_dates import DAY, as_dates

# By the start of a column's display format: the epoch of its dates, and their unit in seconds.
_Dates = dict[str, tuple[str, float]]
_STATA_DATES: _Dates = {r"%-?t?d": ("1960-01-01", DAY), r"%-?t[cC]": ("1960-01-01", 0.001)}
_SPSS_DATES: _Dates = {r"[AEJS]?DATE|YMDHMS": ("1582-10-14", 1)}
_SAS_DATES: _Dates = {
    r"DATETIME|DATEAMPM|(?:[BE]|IS)8601DT": ("1960-01-01", 1),
    r"(?:WORD|WEEK)?DAT[EX](?![A-Z])|DDMMYY|MMDDYY|YYMMDD|(?:[BE]|IS)8601DA": ("1960-01-01", DAY),
}


def read_stata(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import pyreadstat

    _, about = pyreadstat.read_dta(io.BytesIO(data), metadataonly=True)
    expect.check(name, about.number_rows or 0, about.number_columns or 0)
    # pandas keeps Stata's single precision, so that 0.1 stays 0.1, but refuses repeated labels.
    with warnings.catch_warnings(action="ignore"):
        frame = pd.read_stata(io.BytesIO(data), convert_dates=False, convert_categoricals=False)
        if frame.isna().any(axis=None):
            gaps = pd.read_stata(
                io.BytesIO(data),
                convert_dates=False,
                convert_categoricals=False,
                convert_missing=True,
            )
            frame = _with_coded_gaps(frame, gaps.astype("str") != ".")
    return _labelled(name, frame, about, _STATA_DATES, expect)


def _with_coded_gaps(frame: pd.DataFrame, coded: pd.DataFrame) -> pd.DataFrame:
    """A gap with a code, such as .d for "don't know", must not pass for an empty cell and a No."""
    coded = coded & frame.isna()
    for column in frame.columns[coded.any()]:
        frame[column] = pd.Series(list(frame[column].to_numpy()), frame.index, object).mask(
            coded[column], MISSING
        )
    return frame


def read_spss(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    return _read("read_sav", name, data, expect)


def read_sas(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    return _read(
        "read_xport" if data.startswith(b"HEADER") else "read_sas7bdat", name, data, expect
    )


def _read(reader: str, name: str, data: bytes, expect: Expectation) -> Table:
    import pyreadstat

    read = getattr(pyreadstat, reader)
    _, about = read(io.BytesIO(data), metadataonly=True)
    expect.check(name, about.number_rows or 0, about.number_columns)
    declared = {"user_missing": True} if reader == "read_sav" else {}
    frame, about = read(io.BytesIO(data), disable_datetime_conversion=True, **declared)
    if reader == "read_sas7bdat" and frame.isna().any(axis=None):
        gaps, _ = read(io.BytesIO(data), disable_datetime_conversion=True, user_missing=True)
        frame = _with_coded_gaps(frame, gaps.notna())
    # What SPSS declares missing must not pass for an empty cell, which may mean No.
    for column, ranges in (about.missing_ranges or {}).items():
        values = frame[column]
        for ends in ranges:
            frame[column] = (
                frame[column].astype(object).mask(values.between(ends["lo"], ends["hi"]), MISSING)
            )
    return _labelled(name, frame, about, _SPSS_DATES if declared else _SAS_DATES, expect)


def _labelled(
    name: str, frame: pd.DataFrame, about: Any, dates: _Dates, expect: Expectation
) -> Table:
    stored = {}
    for position, column in enumerate(frame.columns):
        if names := about.variable_value_labels.get(column):
            values = frame[column]
            frame[column] = values.map(names).astype(object).fillna(values.astype(object))
            stored[position] = {label: as_text(value) for value, label in names.items()}
        for start, (epoch, unit) in dates.items():
            if re.match(start, about.original_variable_types.get(column) or ""):
                frame[column] = as_dates(frame[column], epoch, unit)
    return replace(from_frame(name, frame, expect), stored=stored)
