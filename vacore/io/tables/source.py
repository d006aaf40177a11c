"""Where a file's bytes come from: a path, or an upload held in memory."""

import bz2
import gzip
import io
import lzma
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from vacore import limits
from vacore.errors import AmbiguousInputError, InputError, quote, some


@dataclass(frozen=True)
class Upload:
    """A file held in memory, with the name that messages call it by."""

    name: str
    data: bytes = field(repr=False)


Source = str | os.PathLike[str] | Upload
Readable: TypeAlias = Source | pd.DataFrame | IO[bytes] | IO[str]
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def as_source(given: object) -> Source | pd.DataFrame:
    """What a program passed, with an open file read into memory."""
    if isinstance(given, str | os.PathLike | Upload | pd.DataFrame):
        return given
    if not hasattr(given, "read"):
        raise InputError(
            f"Expected a path, an open file or a DataFrame, but got {type(given).__name__}."
        )
    with refusing_damage(name := name_of(given), "an open file"):
        data = given.read()
    return Upload(name, data.encode() if isinstance(data, str) else bytes(data))


def name_of(source: object) -> str:
    if isinstance(source, Upload):
        return source.name
    if isinstance(source, pd.DataFrame):
        return "the DataFrame"
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(path).name if isinstance(path, str | os.PathLike) else "the open file"


@contextmanager
def open_source(source: Source) -> Iterator[IO[bytes]]:
    """The file's bytes, unpacked on the way if they are compressed."""
    try:
        stream = io.BytesIO(source.data) if isinstance(source, Upload) else Path(source).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(
            f"{source}: cannot be opened ({error.strerror}). Check the path."
        ) from None
    with stream:
        start = stream.read(8)
        stream.seek(0)
        unpack = next((f for magic, f in _UNPACKERS.items() if start.startswith(magic)), None)
        yield unpack(stream) if unpack else stream


def read_whole(source: Source) -> bytes:
    with open_source(source) as stream:
        size = 0
        while block := stream.read(1 << 22):  # measured first, so that refusal needs no memory
            size += len(block)
            limits.check(name_of(source), size, limits.LOADED_BYTES, "bytes when unpacked")
        stream.seek(0)
        return stream.read()


@contextmanager
def refusing_damage(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a parsing library raises into a refusal that quotes none of the file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in compiled code is not an Exception
        raise InputError(
            f"{name}: cannot be read as {kind}; it may be damaged, cut short or protected by a "
            "password. Save it again, or use another copy."
        ) from None


def pick_sheet(name: str, sheets: list[str], wanted: str | None) -> str:
    """Choose among the tables of a workbook or an R file."""
    if not sheets:
        raise InputError(f"{name}: the file is empty. Choose a file with a header and some rows.")
    if wanted in sheets or (wanted is None and len(sheets) == 1):
        return wanted or sheets[0]
    problem = f"has no table {quote(wanted)}" if wanted else "holds several tables"
    raise AmbiguousInputError(
        f"{name} {problem}. Choose one of {some(sheets, 10)} "
        "(--probbase-sheet, or --interviews-sheet, which may be repeated to stack several).",
        "sheet",
        {sheet: sheet for sheet in sheets},
    )
