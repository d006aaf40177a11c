"""Content digests. Every byte counts: a sampled hash would miss a one-cell change."""

import dataclasses
import hashlib
from collections.abc import Mapping

import numpy as np


def digest(*parts: object) -> str:
    """SHA-256 of arrays, bytes, dataclasses, collections and plain values."""
    sha = hashlib.sha256()
    for item in parts:
        sha.update(hashlib.sha256(content(item)).digest())
    return sha.hexdigest()


def content(item: object) -> bytes:
    """It has the same digest as the item."""
    if isinstance(item, bytes):
        return item
    if isinstance(item, np.ndarray) and item.dtype != object:
        # Column order, as answers are stored, so that the largest array needs no copy.
        body = hashlib.sha256(np.ravel(item, order="F").data).digest()
        return body + repr((item.shape, item.dtype.str)).encode()
    if isinstance(item, np.ndarray):
        return repr(item.tolist()).encode()
    if isinstance(known := getattr(item, "cache_key", None) or getattr(item, "digest", None), str):
        return known.encode()
    if dataclasses.is_dataclass(item):
        return digest(*(getattr(item, field.name) for field in dataclasses.fields(item))).encode()
    if isinstance(item, Mapping):
        return digest(*item.items()).encode()
    if isinstance(item, tuple | list):
        return digest(*item).encode()
    return repr(item).encode()
