"""R's .rda and .rds files."""

import gzip
import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from vacore.io.source import pick_sheet
from vacore.io.table import Expectation, Table, from_frame


def read_r(name: str, data: bytes, expect: Expectation, sheet: str | None) -> Table:
    import rdata

    is_archive = data.startswith(b"RD")
    with warnings.catch_warnings(action="ignore"):  # about classes and unmarked ASCII
        parsed = rdata.parser.parse_data(data, extension=".rda" if is_archive else ".rds")
        objects = _members(parsed.object) if is_archive else {name: parsed.object}
        frames = {title: _as_frame(item, parsed.extra.encoding) for title, item in objects.items()}
    tables = [title for title, frame in frames.items() if frame is not None]
    return from_frame(name, frames[pick_sheet(name, tables, sheet)], expect, null="NA")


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
    value = converter.convert(item)
    if isinstance(value, pd.DataFrame):
        return value
    # rdata flattens a character matrix, so its shape and names come from the attributes.
    attributes = converter.convert(item.attributes) if item.attributes else {}
    if len(attributes.get("dim", ())) != 2 or "dimnames" not in attributes:
        return None
    names = attributes["dimnames"]
    rows, columns = names.values() if isinstance(names, dict) else names
    return pd.DataFrame(np.asarray(value).reshape(attributes["dim"], order="F"), rows, columns)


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
