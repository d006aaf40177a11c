"""One pass over a text file: its encoding, and whether it is within the limits."""

import codecs
import re

from vacore import limits
from vacore.errors import InputError, quote
from vacore.io.source import Source, name_of, open_source
from vacore.io.table import Expectation

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949"]


def scan(source: Source, expect: Expectation, stated: str | None) -> tuple[str, tuple[str, ...]]:
    """The file's encoding, and a note if that had to be guessed."""
    name = name_of(source)
    utf8 = codecs.getincrementaldecoder("utf-8")()
    size = lines = 0
    quoted, foreign = False, b""
    with open_source(source) as stream:
        start = block = stream.read(limits.LINE_BYTES)
        while block:
            size += len(block)
            breaks = block.count(b"\n") or block.count(b"\r")
            lines += breaks
            quoted = quoted or b'"' in block  # then a line need not be a row
            limits.check(name, size, limits.TEXT_BYTES, "bytes when unpacked")
            limits.check(name, 0 if breaks else len(block) + 1, limits.LINE_BYTES, "bytes a line")
            expect.check(name, 0 if quoted else lines, 1)
            try:
                utf8.decode(block)
            except UnicodeDecodeError:
                foreign = foreign or block
            block = stream.read(limits.LINE_BYTES)
    if stated:
        return _checked(name, stated), ()
    if encoding := _marked(start):
        return encoding, ()
    if b"\0" in start:
        raise InputError(f"{name}: not a text table or a known format. Save it as CSV or xlsx.")
    if not foreign:
        return "utf-8-sig", ()
    guess = _code_page(foreign)
    note = f"Not UTF-8, so read as {guess}. If letters look wrong, state the encoding (--encoding)."
    return guess, (note,)


def _checked(name: str, encoding: str) -> str:
    try:
        "".encode(encoding)
    except LookupError:
        raise InputError(
            f"{name}: unknown encoding {quote(encoding)}. Use a name such as utf-8 or cp1252."
        ) from None
    return "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 with no mark shows in the zero byte beside each ASCII character.
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _code_page(block: bytes) -> str:
    """Western, unless whole words are outside ASCII: detectors confuse the Latin code pages."""
    if words := re.findall(rb"[\x80-\xff]{4,}", block):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "cp1250" if re.search(rb"[\x8d\x8f\x9d]", block) else "cp1252"
