"""The arcsine scale, on which a rate's sampling error does not depend on the rate."""

import numpy as np


def angle(probability: np.ndarray) -> np.ndarray:
    return np.arcsin(np.sqrt(np.clip(probability, 0, 1)))


def probability(angles: np.ndarray) -> np.ndarray:
    return np.sin(np.clip(angles, 0, np.pi / 2)) ** 2


def two_digits(values: np.ndarray) -> np.ndarray:
    """Rounded to two significant digits, which is all that an estimated rate can claim."""
    unit = 10.0 ** (1 - np.floor(np.log10(np.where(np.abs(values) > 1e-12, np.abs(values), 1))))
    return np.round(values * unit) / unit


def standard_errors(rate: np.ndarray, expected: np.ndarray, deaths: np.ndarray) -> np.ndarray:
    """By how many of them a rate among so many deaths lies above the expected one."""
    return 2 * np.sqrt(deaths) * (angle(rate) - angle(expected))
