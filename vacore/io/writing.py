"""Writing files so that nothing is left half done, and no text turns into a formula."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from vacore.errors import InputError


def csv_bytes(frame: pd.DataFrame, digits: int | None = None) -> bytes:
    """A CSV file, with an apostrophe before any text that a spreadsheet would run."""
    form = f"%.{digits}g" if digits else None
    return _safe(frame).to_csv(index=False, lineterminator="\n", float_format=form).encode()


def large_csv_bytes(frame: pd.DataFrame) -> bytes:
    """As `csv_bytes`, ten times faster, and with all text in quotes."""
    frame, out = _safe(frame), pa.BufferOutputStream()
    columns = [pa.array(column, from_pandas=True) for _, column in frame.items()]
    pyarrow.csv.write_csv(pa.table(columns, list(frame.columns)), out)
    return out.getvalue().to_pybytes()


def _safe(frame: pd.DataFrame) -> pd.DataFrame:
    safe = pd.DataFrame({i: _guarded(column) for i, (_, column) in enumerate(frame.items())})
    return safe.set_axis(list(_guarded(frame.columns.to_series())), axis="columns")


def _guarded(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column) or not len(column):
        return column
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.rename_categories(list(_guarded(column.cat.categories.to_series())))
    text = column.astype("str")
    return text.mask(text.str.match(r"\s*[=+\-@]"), "'" + text)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all the files or none. An old version survives until its successor is whole."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{uuid.uuid4().hex}.part")
            with drafts[path].open("xb") as draft:
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
        for path, name in drafts.items():
            os.replace(name, path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it if it is open in another "
            "program, or choose another place."
        ) from None
    finally:
        for name in drafts.values():
            with suppress(OSError):
                os.unlink(name)
