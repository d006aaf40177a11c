"""Writing files so that nothing is left half done, and no text turns into a formula."""

import io
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from vacore.errors import InputError


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A CSV file, with an apostrophe before any text that a spreadsheet would run."""
    columns = [pa.array(_guarded(column), from_pandas=True) for _, column in frame.items()]
    table, out = pa.table(columns, list(frame.columns)), io.BytesIO()
    header = pd.DataFrame(columns=_guarded(frame.columns.to_series()))
    start = out.write(header.to_csv(index=False, lineterminator="\n").encode())
    try:
        pyarrow.csv.write_csv(
            table, out, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        )
    except pa.ArrowInvalid:  # some text needs quotes, and Arrow then quotes it all
        out.truncate(out.seek(start))
        pyarrow.csv.write_csv(table, out, pyarrow.csv.WriteOptions(include_header=False))
    return out.getvalue()


def _guarded(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.rename_categories(list(_guarded(column.cat.categories.to_series())))
    if pd.api.types.is_numeric_dtype(column := column.infer_objects()):
        return column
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
