"""Help for dataclasses that tidy their fields once and are then read-only."""

import numpy as np

from vacore.errors import InputError


def settle(owner: object, **fields: object) -> None:
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(owner, name, value)


def as_array(name: str, values: object, kind: type | None = None) -> np.ndarray:
    """With a `kind`, a copy."""
    try:
        return np.array(values, dtype=kind, copy=bool(kind) or None)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: give a rectangle of numbers, or give a table of texts to its reader."
        ) from None
