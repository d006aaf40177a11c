"""Opening the zip files that the product itself saves."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from vacore import limits
from vacore.io.tables.source import Source, name_of, read_whole, refusing_damage


@contextmanager
def saved_zip(source: Source, what: str) -> Iterator[zipfile.ZipFile]:
    """Damage that is met while it is open is refused too, as not being `what`."""
    name = name_of(source)
    with refusing_damage(name, what), zipfile.ZipFile(io.BytesIO(read_whole(source))) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check(name, size, limits.LOADED_BYTES, "bytes when unpacked")
        yield archive
