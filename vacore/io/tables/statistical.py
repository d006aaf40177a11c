"""Stata, SPSS and SAS files. A labelled value is read as its label."""

import io
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from vacore.io.tables.table import Expectation, Table, as_text, from_frame


def read_stata(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import pyreadstat

    # pandas keeps Stata's single precision, so that 0.1 stays 0.1, but refuses repeated labels.
    with warnings.catch_warnings(action="ignore"):
        frame = pd.read_stata(io.BytesIO(data), convert_dates=False, convert_categoricals=False)
    _, about = pyreadstat.read_dta(io.BytesIO(data), metadataonly=True)
    return _labelled(name, frame, about.variable_value_labels, expect)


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
    # What SPSS declares missing must not pass for an empty cell, which may mean No.
    for column, ranges in (about.missing_ranges or {}).items():
        values = frame[column]
        for ends in ranges:
            frame[column] = (
                frame[column].astype(object).mask(values.between(ends["lo"], ends["hi"]), "missing")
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
