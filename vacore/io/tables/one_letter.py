"""A quick way through text whose cells are mostly one letter or empty, as answers are."""

from functools import cache

import numpy as np
import pyarrow as pa

_NEWLINE = ord("\n")
_ROWS_AT_ONCE = 1024  # so that the positions of their cells stay in the processor's cache
_MOST_LONG = 0.2  # with more columns of longer texts, a general parser is quicker


def split_columns(text: bytes, delimiter: str, width: int) -> list[pa.Array] | None:
    """The columns of whole lines of UTF-8; None if they have quotes or are in any way irregular."""
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n")
    if b'"' in text or b"\r" in text or not delimiter.isascii():
        return None
    last_break = b"" if text.endswith(b"\n") else b"\n"
    data = np.frombuffer(b"\n" + text + last_break, np.uint8)
    breaks = np.flatnonzero(data == _NEWLINE)
    letters = np.empty((width, len(breaks) - 1), np.uint8)
    long, bounds = np.empty(0, int), []
    for row in range(0, letters.shape[1], _ROWS_AT_ONCE):
        lines = breaks[row : row + _ROWS_AT_ONCE + 1]
        part = data[lines[0] : lines[-1] + 1]
        gaps = np.flatnonzero((part == ord(delimiter)) | (part == _NEWLINE))
        if len(gaps) != (len(lines) - 1) * width + 1 or (gaps[::width] != lines - lines[0]).any():
            return None
        before, after = gaps[:-1].reshape(-1, width), gaps[1:].reshape(-1, width)
        found = np.flatnonzero((after - before).max(axis=0) > 2)
        long = long if row else found
        if len(long) > _MOST_LONG * width or not np.isin(found, long).all():
            return None
        letters[:, row : row + _ROWS_AT_ONCE] = part[1:].take(before, mode="clip").T
        bounds.append(np.stack([before[:, long] + 1, after[:, long]], axis=2) + lines[0])
    spans = dict(zip(long.tolist(), np.concatenate(bounds).swapaxes(0, 1), strict=True))
    letters[long] = _NEWLINE
    coded = _coded(letters, delimiter)
    return [_texts(data, spans[k]) if k in spans else coded[k] for k in range(width)]


def _coded(letters: np.ndarray, delimiter: str) -> list[pa.DictionaryArray]:
    """From (columns, rows) first bytes. An empty cell's is the delimiter or line break after it."""
    first = bytes(set(letters[:, :8].tobytes()))
    found = sorted({*first, *letters.tobytes().translate(None, first)})
    texts = np.array([chr(byte).strip(f"\n{delimiter}") for byte in found])
    # In Arrow's memory, which can be given back when the file has been read.
    indices = np.frombuffer(pa.allocate_buffer(letters.size), np.int8).reshape(letters.shape)
    indices[:], present = 0, np.zeros((len(letters), len(found)), bool)
    for i, byte in enumerate(found):
        is_it = letters == byte
        indices += is_it.view(np.int8) * present.sum(axis=1, dtype=np.int8, keepdims=True)
        present[:, i] = is_it.any(axis=1)
    dictionary = cache(lambda *own: pa.array(own, pa.string()))
    return [
        pa.DictionaryArray.from_arrays(column, dictionary(*texts[has].tolist()), safe=False)
        for column, has in zip(indices, present, strict=True)
    ]


def _texts(data: np.ndarray, spans: np.ndarray) -> pa.Array:
    """The texts between (n, 2) positions."""
    offsets = pa.py_buffer(spans.astype(np.int64).ravel())
    every = pa.Array.from_buffers(
        pa.large_string(), spans.size - 1, [None, offsets, pa.py_buffer(data)]
    )
    return every.take(np.arange(0, spans.size, 2)).cast(pa.string())
