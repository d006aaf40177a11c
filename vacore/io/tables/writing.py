"""Writing files so that nothing is left half done, and no text turns into a formula."""

import gzip
import io
import os
import re
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from vacore import limits
from vacore.errors import InputError
from vacore.io.tables.drafts import drafting
from vacore.io.tables.workbooks import new_workbook, write_row

_NOT_WRITTEN = re.compile(
    r"\.(xls[mb]?|ods|rd(a|s|ata)|dta|sav|parquet|json|zip|xz|pdf|html|vacore)"
)
_PAUSES = (0.05, 0.1, 0.2, 0.4)  # seconds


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


def table_bytes(frame: pd.DataFrame, path: Path) -> bytes:
    """In the form that the name's extension says."""
    suffix = path.suffix.lower()
    if _NOT_WRITTEN.fullmatch(suffix):
        raise InputError(
            f"{path.name}: {suffix} files are not written here. Use .csv, .tsv or .xlsx."
        )
    if suffix == ".gz":
        return gzip.compress(table_bytes(frame, path.with_suffix("")), mtime=0)
    if suffix == ".tsv":
        guarded = frame.apply(_guarded).set_axis(
            _guarded(frame.columns.to_series()), axis="columns"
        )
        return guarded.to_csv(sep="\t", index=False, lineterminator="\n").encode()
    if suffix != ".xlsx":
        return csv_bytes(frame)
    limits.check(path.name, len(frame), 1_048_575, "rows in a workbook")
    with new_workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for position, row in enumerate([list(frame), *frame.to_numpy(object).tolist()]):
            write_row(sheet, position, row)
    return out.getvalue()


def _guarded(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.rename_categories(list(_guarded(column.cat.categories.to_series())))
    if pd.api.types.is_numeric_dtype(column := column.infer_objects()):
        return column
    text = column.astype("str")
    distinct = text.drop_duplicates()
    risky = distinct[distinct.str.match(r"\s*[=+\-@]")]
    return text.mask(text.isin(risky), "'" + text) if len(risky) else text


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file to write, but got {type(path).__name__}.")
    return Path(path)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write all the files or none. An old version survives until every successor is in place."""
    drafts: dict[Path, Path] = {}
    spares: dict[Path, Path] = {}
    placed: list[Path] = []
    naming: dict[Path, Callable[[], Path]] = {}  # by folder
    locks = ExitStack()
    try:
        for path, data in files.items():
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.parent not in naming:
                naming[path.parent] = locks.enter_context(drafting(path.parent))
            drafts[path] = naming[path.parent]()
            with drafts[path].open("xb") as draft:
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
        for path, name in drafts.items():
            if len(drafts) > 1 and path.exists():
                spares[path] = naming[path.parent]()
                shutil.copy2(path, spares[path])
            _replace(name, path)
            placed.append(path)
    except BaseException as error:
        for done in placed:
            with suppress(OSError):
                os.replace(spares.pop(done), done) if done in spares else done.unlink()
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"{path}: cannot be written ({error.strerror}), so no file was changed. Close it if it "
            "is open in another program, such as Excel, or choose another place."
        ) from None
    finally:
        for name in (*drafts.values(), *spares.values()):
            with suppress(OSError):
                os.unlink(name)
        locks.close()


def _replace(draft: Path, path: Path) -> None:
    """On Windows, a virus scanner or a sync client may hold the file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    return os.replace(draft, path)
