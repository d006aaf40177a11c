"""The hidden files that are written first, and removing those that a killed command left."""

import os
import platform
import re
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vacore.digests import digest

_DRAFT = re.compile(r"\.(vacore-[0-9a-f]{8}-)?[0-9a-f]{32}\.part")
_LOCKED_HERE = f".vacore-{digest(platform.node())[:8]}-"
_A_DAY = 86_400  # seconds


@contextmanager
def drafting(folder: Path) -> Iterator[Callable[[], Path]]:
    """Gives names for drafts in the folder.

    Writers share a lock on it, which the system takes from one that is killed. So whoever gets
    the lock alone knows that this machine's drafts are stale.
    """
    with ExitStack() as stack:
        try:
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
        except OSError:
            handle = None
        if (is_alone := _lock(handle, alone=True)) is not False:
            _sweep(folder, bool(is_alone))
        start = _LOCKED_HERE if _lock(handle, alone=False) else "."
        yield lambda: folder / f"{start}{uuid.uuid4().hex}.part"


def _lock(handle: int | None, alone: bool) -> bool | None:
    """False if another holds it, and None where folders cannot be locked."""
    if sys.platform == "win32" or handle is None:
        return None
    import fcntl

    try:
        fcntl.flock(handle, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
    except OSError as error:
        return False if isinstance(error, BlockingIOError) else None
    return True


def _sweep(folder: Path, is_alone: bool) -> None:
    """Where no lock can tell, as for another machine's draft, only its age does."""
    for path in folder.glob(".*.part"):
        with suppress(OSError):
            about = path.lstat()  # a copy keeps its original's time of change, so take both
            is_old = time.time() - max(about.st_mtime, about.st_ctime) > _A_DAY
            is_dead = is_alone and path.name.startswith(_LOCKED_HERE)
            if _DRAFT.fullmatch(path.name) and (is_old or is_dead):
                path.unlink()
