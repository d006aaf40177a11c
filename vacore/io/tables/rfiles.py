"""R's .rda and .rds files."""

import gzip
import io
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vacore.errors import InputError
from vacore.io.tables.source import pick_sheet
from vacore.io.tables.table import MISSING, Expectation, Table, as_text, from_frame, unusable_note
from vacore.io.tables.typed_dates import DAY, as_dates


def read_r(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import rdata

    is_archive = data.startswith(b"RD")
    with warnings.catch_warnings(action="ignore"):  # about classes and unmarked ASCII
        parsed = rdata.parser.parse_data(data, extension=".rda" if is_archive else ".rds")
        objects = _members(parsed.object) if is_archive else {name: parsed.object}
        frames, skipped = {}, []
        for title, item in objects.items():
            with suppress(Exception):  # a workspace may hold anything, such as a function
                frames[title] = _as_frame(item, parsed.extra.encoding)
            if frames.get(title) is None:
                frames.pop(title, None)
                skipped.append(title)
    if not frames:
        raise InputError(f"{name}: it holds no data frame or named matrix. Save one of those.")
    frame: pd.DataFrame = frames[
        pick_sheet(name, list(frames), None if expect.any_sheet and sheet not in frames else sheet)
    ]
    numbers, frame.attrs = frame.attrs.get("stored", {}), {}
    table = from_frame(name, frame, expect, null="NA")
    table = replace(table, stored={i: numbers.get(text, {}) for i, text in enumerate(table.header)})
    return (
        replace(table, notes=(*table.notes, unusable_note("Objects", skipped)))
        if skipped
        else table
    )


def _members(pairs: Any) -> dict[str, Any]:
    members = {}
    while pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        members[symbol.value.value.decode()] = pairs.value[0]
        pairs = pairs.value[1]
    return members


def _as_frame(item: Any, encoding: str | None) -> pd.DataFrame | None:
    import rdata

    converter = rdata.conversion.SimpleConverter(default_encoding=encoding or "utf-8")
    attributes = converter.convert(item.attributes) if item.attributes else {}
    if "data.frame" in list(attributes.get("class", ())):
        return _data_frame(converter, item, attributes)
    # rdata flattens a character matrix, so its shape and names come from the attributes.
    if len(attributes.get("dim", ())) != 2 or "dimnames" not in attributes:
        return None
    value = converter.convert(item)
    names = attributes["dimnames"]
    rows, columns = names.values() if isinstance(names, dict) else names
    return pd.DataFrame(np.asarray(value).reshape(attributes["dim"], order="F"), rows, columns)


def _data_frame(converter: Any, item: Any, attributes: dict[str, Any]) -> pd.DataFrame:
    """Column by column, so that one odd column does not lose the rest."""
    names = attributes["row.names"]
    counted = np.ma.is_masked(names)  # R stores 1 to n as NA and -n
    n = abs(int(names[1])) if counted else len(names)
    columns = [_column(converter, column, n) for column in item.value]
    frame = pd.DataFrame(dict(enumerate(columns))).set_axis(
        list(attributes["names"]), axis="columns"
    )
    frame = frame if counted else frame.set_axis(list(names))
    frame.attrs["stored"] = dict(
        zip(frame, (c.attrs.get("stored", {}) for c in columns), strict=True)
    )
    return frame


def _column(converter: Any, item: Any, n: int) -> pd.Series:
    from rdata.conversion import SimpleConverter

    with suppress(Exception):
        attributes = converter.convert(item.attributes) if item.attributes else {}
        # Without its class, since a level may be NA and a labelled number is no factor.
        values = SimpleConverter({}, default_encoding=converter.default_encoding).convert(item)
        values = values if np.ma.isMaskedArray(values) else np.asarray(values)
        if values.shape == (n,) and item.info.type.name != "VEC":
            column = pd.Series(values.tolist(), dtype=object)
            if "levels" in attributes:
                return column.map(dict(enumerate(attributes["levels"].tolist(), 1)))
            if "Date" in (classes := list(attributes.get("class", ()))):
                return as_dates(column, "1970-01-01", DAY)
            if "POSIXct" in classes:
                return as_dates(column, "1970-01-01", 1, str(attributes.get("tzone", [""])[0]))
            return _by_label(column, item, attributes)
    return pd.Series([[]] * n, dtype=object)  # which `from_frame` passes over, with a note


def _by_label(column: pd.Series, item: Any, attributes: dict[str, Any]) -> pd.Series:
    """What haven keeps of Stata and SPSS files: value labels, and gaps that have a code."""
    stored: dict[str, str] = {}
    declared = column.isin(np.asarray(attributes.get("na_values", [])))
    if "na_range" in attributes:
        declared |= column.astype(float).between(*attributes["na_range"])
    if (raw := np.asarray(item.value)).dtype == np.float64:  # the code is a byte of the NaN
        declared |= np.isnan(raw) & ((raw.view(np.uint64) >> 32).astype(np.uint8) != 0)
    if "labels" in attributes:
        labels = _members(item.attributes)["labels"]
        names = [
            name.value.decode(errors="replace")
            for name in _members(labels.attributes)["names"].value
        ]
        values = np.asarray(attributes["labels"]).tolist()
        texts = {value: name for value, name in zip(values, names, strict=True) if value == value}
        stored = {name: as_text(value) for value, name in texts.items()}
        column = column.map(texts).fillna(column)
    column = column.mask(declared, MISSING)
    column.attrs["stored"] = stored
    return column


def write_matrix(
    title: str, cells: np.ndarray, columns: list[str], rows: list[str] | None = None
) -> bytes:
    """An .rda file that holds one matrix, of text or of numbers."""
    from rdata.conversion import ConverterFromPythonToR
    from rdata.unparser import unparse_fileobj

    flat = cells.ravel(order="F")
    converter = ConverterFromPythonToR()
    archive = converter.convert_to_r_data(
        {title: flat.astype(str) if flat.dtype == object else flat}, file_type="rda"
    )
    archive.object.value[0].info.attributes = True
    archive.object.value[0].attributes = converter.convert_to_r_attributes(
        {
            "dim": np.array(cells.shape, dtype=np.int32),
            "dimnames": [np.array(rows) if rows else None, np.array(columns)],
        }
    )
    out = io.BytesIO()
    unparse_fileobj(out, archive, file_type="rda")
    return gzip.compress(out.getvalue(), mtime=0)
