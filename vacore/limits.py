"""Sizes past which input is refused, all well above real use."""

from vacore.errors import InputError

DEATHS = 2_000_000
QUESTIONS = 2_000
CAUSES = 500
COLUMNS = 5_000
CELLS = 1_000_000_000
TEXT_BYTES = 4 << 30  # text is streamed
LOADED_BYTES = 512 << 20  # other containers are held in memory whole
LOADED_CELLS = 50_000_000
LINE_BYTES = 1 << 20


def check(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: over the limit of {limit:,} {what}. "
            "Check that it is the right file, or split it."
        )
