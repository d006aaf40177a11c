"""Long work on threads, queued across visitors, and ended when nobody is waiting for it."""

import logging
import os
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from vacore import InputError
from vacore.for_pages import Progress, one_blas_thread

TURNS = threading.BoundedSemaphore(int(os.environ.get("VACORE_JOBS", "2")))
# A browser polls only once a minute from a background tab.
ABANDONED_AFTER = float(os.environ.get("VACORE_ABANDON_SECONDS", "150"))


class _Stopped(BaseException):
    """Not an Exception, so that nothing on the way up takes it for a failure."""


class Job:
    def __init__(self, key: str, title: str, page: str, work: Callable[[Progress], Any]) -> None:
        self.key, self.title, self.page = key, title, page
        self.share, self.step = 0.0, "Waiting for its turn"
        self.result: Any = None
        self.error: str | None = None
        self.cancelled = False
        self._wanted_at = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    def wait(self, seconds: float = 0) -> None:
        """Also the sign that somebody still wants the result."""
        self._wanted_at = time.monotonic()
        self._thread.join(seconds)

    def cancel(self) -> None:
        self.cancelled = self._thread.is_alive()

    def _report(self, share: float, step: str) -> None:
        if self.cancelled or time.monotonic() - self._wanted_at > ABANDONED_AFTER:
            raise _Stopped
        self.share, self.step = min(share, 1), step

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            while not TURNS.acquire(timeout=0.1):
                self._report(0, self.step)
            try:
                self._report(0, "Starting")
                with one_blas_thread():  # several times quicker when the machine is busy
                    self.result = work(self._report)
            finally:
                TURNS.release()
        except _Stopped:
            self.cancelled = True
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "Out of memory. Use fewer deaths, or the command line."
        except Exception as error:
            # Where it happened, but not its message, which might quote an interview.
            where = "".join(traceback.format_tb(error.__traceback__))
            logging.getLogger(__name__).error("%s in a job\n%s", type(error).__name__, where)
            self.error = "This step failed through a fault in the program. Your data are unchanged."
