"""Help for dataclasses that tidy their fields once and are then read-only."""

import numpy as np


def settle(owner: object, **fields: object) -> None:
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(owner, name, value)
