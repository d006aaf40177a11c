"""The arcsine scale, on which a rate's sampling error does not depend on the rate."""

import numpy as np


def angle(probability: np.ndarray) -> np.ndarray:
    return np.arcsin(np.sqrt(np.clip(probability, 0, 1)))


def probability(angles: np.ndarray) -> np.ndarray:
    return np.sin(np.clip(angles, 0, np.pi / 2)) ** 2
