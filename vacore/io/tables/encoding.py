"""One pass over a text file: its encoding, and whether it is within the limits."""

import codecs
import re

import numpy as np

from vacore import limits
from vacore.errors import AmbiguousInputError, InputError, quote
from vacore.io.tables.source import Source, name_of, open_source
from vacore.io.tables.table import Expectation

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
    "mac-roman": "Older Macintosh",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Whole words outside ASCII, bytes that cp1252 lacks, or a UTF-8 letter beside the foreign bytes.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]|(?:\x83[\x40-\x7e]){2}"
)


def scan(source: Source, expect: Expectation, stated: str | None) -> tuple[str, tuple[str, ...]]:
    """The file's encoding, and a note if that had to be assumed.

    `stated` serves only for a file that is not Unicode, so one option can cover several files.
    """
    name = name_of(source)
    utf8 = codecs.getincrementaldecoder("utf-8")()
    size = lines = foreign_row = nul_row = 0
    quoted, western = False, True
    with open_source(source) as stream:
        start = block = stream.read(limits.LINE_BYTES)
        if re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:', start):
            raise InputError(f"{name}: this is JSON, which is not read. Export it as CSV or Excel.")
        while block:
            try:
                checked = block[:4] if (plain := block.isascii()) else block
                utf8.decode(checked, final=len(block) < limits.LINE_BYTES)
            except UnicodeDecodeError as error:
                foreign_row = foreign_row or lines + block.count(b"\n", 0, error.start) + 1
            western = western and (plain or not _NOT_WESTERN.search(block))
            if not nul_row and b"\0" in block:
                nul_row = lines + block.count(b"\n", 0, block.index(b"\0")) + 1
            breaks = int(np.count_nonzero(np.frombuffer(block, np.uint8) == 10)) or block.count(
                b"\r"
            )
            size, lines = size + len(block), lines + breaks
            quoted = quoted or b'"' in block  # then a line need not be a row
            limits.check(name, size, limits.TEXT_BYTES, "bytes when unpacked")
            limits.check(name, 0 if breaks else len(block) + 1, limits.LINE_BYTES, "bytes a line")
            expect.check(name, 0 if quoted else lines, 1)
            block = stream.read(limits.LINE_BYTES)

    if encoding := _marked(start):
        return encoding, ()
    if nul_row:
        raise InputError(
            f"{name}, row {nul_row}: a zero byte, so this is damaged text or an unknown kind of "
            "file. Save it again as CSV or xlsx."
        )
    if not foreign_row:
        return "utf-8-sig", ()
    if stated:
        return _checked(name, stated), ()
    if western:
        return "cp1252", (
            "Read as Western European text. If letters look wrong, choose the encoding "
            "(--encoding).",
        )
    # Detectors guess wrongly from the few words that a table of codes has.
    raise AmbiguousInputError(
        f"{name}, row {foreign_row}: this text is not UTF-8, and its encoding is not clear. Save "
        "it as 'CSV UTF-8', or choose the encoding (such as --encoding cp1251 for Cyrillic).",
        "encoding",
        CODE_PAGES,
    )


def _checked(name: str, encoding: str) -> str:
    try:
        "a".encode(encoding)
    except LookupError:
        raise InputError(
            f"{name}: unknown encoding {quote(encoding)}. Use one of {', '.join(CODE_PAGES)}."
        ) from None
    return encoding


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 with no mark shows in the zero byte beside each ASCII character.
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
