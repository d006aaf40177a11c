"""Stata, SPSS and SAS files. A labelled value is read as its label."""

import io
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from vacore.io.tables.table import MISSING, Expectation, Table, as_text, from_frame


def read_stata(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import pyreadstat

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
    _, about = pyreadstat.read_dta(io.BytesIO(data), metadataonly=True)
    return _labelled(name, frame, about.variable_value_labels, expect)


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
    return _labelled(name, frame, about.variable_value_labels, expect)


def _labelled(
    name: str, frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]], expect: Expectation
) -> Table:
    stored = {}
    for position, column in enumerate(frame.columns):
        if names := labels.get(column):
            values = frame[column]
            frame[column] = values.map(names).astype(object).fillna(values.astype(object))
            stored[position] = {label: as_text(value) for value, label in names.items()}
    return replace(from_frame(name, frame, expect), stored=stored)
