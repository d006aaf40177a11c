"""Long work reports through a callback, which may raise in order to stop it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]


def silent(share: float, step: str) -> None:
    """Ignore a report."""


def part(progress: Progress, start: float, end: float, step: str = "") -> Progress:
    """Map a sub-task's 0 to 1 onto a stretch of the whole, optionally under one name."""
    return lambda share, inner: progress(start + share * (end - start), step or inner)
