"""Which version of WHO's form each row of an export was collected on.

A programme's export joins years of submissions, and some fields changed their units on the way.
"""

import re

import numpy as np
import pandas as pd

from vacore.errors import InputError, require_choice
from vacore.io.odk.fields import Fields

FORMS = {
    "1.4.1": "WHO 2016, version 1.4.1",
    "1.5.1": "WHO 2016, version 1.5 or 1.5.1",
    "1.5.2": "WHO 2016, version 1.5.2",
    "1.5.3": "WHO 2016, version 1.5.3",
    "2022": "WHO 2022",
}
_OF_2016 = list(FORMS)[:-1]
# Version 1.5 asks for a duration's unit, and then for a number in that unit.
_PARTS = """120_unit 120_0 120_1 148_units 148_a 148_b 148_c 154_units 154_a 154_b 161_unit 161_0
161_1 167_units 167_a 167_b 167_c 169_units 169_a 169_b 169_c 173_a 173_nc 178_unit 179_1 182_units
182_a 182_b 184_units 184_a 184_b 184_c 190_units 190_a 190_b 196_unit 197_a 201_unit 201_a 205_unit
205_a 209_units 209_a 209_b 211_units 211_a 211_b 213_units 213_a 213_b 216_units 216_a 216_b
232_units 232_a 232_b 248_units 248_a 248_b 250_units 250_a 250_b 262_units 262_a 262_b 266_units
266_a 266_b 274_units 274_a 274_b 274_c 315_a 358_units 359_a 023_a 023_b"""
_TOTALS = """120 121 122 148 154 161 162 163 167 169 173 178 179 182 184 190 196 197 197b 198 201
202 205 206 209 211 213 216 232 248 250 262 266 274 358 359"""


def _fields(numbers: str) -> list[str]:
    return [f"id10{number}" for number in numbers.split()]


# For each later version of 2016: the fields that it added, and those which a row would not have
# filled in without filling in one of the added ones too.
_ADDED = {
    "1.5.1": (_fields(_PARTS), [*_fields(_TOTALS), "age_neonate_hours", "age_neonate_minutes"]),
    "1.5.2": ([*_fields("007a 010a 010b 010c"), "ageindays2"], _fields("013 019")),
    "1.5.3": (_fields("482 483 484 485 486 487 488"), _fields("128")),
}
_ONLY_2022 = _fields("077_a 189_1 262_c 304_a 322_a 329_a 413_a 414_a 366_check")
_ONLY_2016 = _fields("152 168 187 210 450 459")
_STAMPS = {"2019101701": "1.5.2", "2020070101": "1.5.3"}  # as WHO's own forms give them


def versions_of(fields: Fields, stated: str | None) -> np.ndarray:
    """(n,) keys of FORMS. A column that no row fills in decides nothing."""
    if stated:
        require_choice("form", stated, FORMS)
    if stated or _is_2022(fields):
        return np.full(len(fields.rows), stated or "2022", object)
    lowest, highest = np.zeros(len(fields.rows), int), np.full(len(fields.rows), len(_ADDED))
    for number, (added, implying) in reversed(list(enumerate(_ADDED.values(), 1))):
        lowest[(lowest == 0) & fields.filled(added)] = number
        if (lowest < number).any():
            highest[(lowest < number) & fields.filled(implying)] = number - 1
    found = np.maximum(lowest, np.minimum(highest, lowest.max()))
    cells, stamps = pd.factorize(fields.first_of("formversion", "__version__", "formdef_version"))
    # Rows that the server stamped alike are of one version: the latest that any of them shows.
    shown = pd.Series(lowest).groupby(cells).max().to_numpy()
    named = np.array([_named(stamp) for stamp in stamps])
    if len(stamps) > 1:
        found = np.where((stamps != "")[cells] & (shown > 0)[cells], shown[cells], found)
    found = np.where(named[cells] >= lowest, named[cells], found)
    return np.array(_OF_2016, object)[found]


def _named(stamp: str) -> int:
    """The position of the version that a stamp names, or -1."""
    found = re.search(r"(?<![\d.])1[._](4[._]1|5(?:[._][123])?)(?![._]?\d)", stamp)
    name = f"1.{found[1].replace('_', '.')}" if found else _STAMPS.get(stamp)
    return _OF_2016.index("1.5.1" if name == "1.5" else name) if name else -1


def _is_2022(fields: Fields) -> bool:
    new, old = fields.filled(_ONLY_2022), fields.filled(_ONLY_2016)
    if new.any() and (old & ~new).any() and sum(field in fields for field in _ONLY_2016) > 2:
        raise InputError(
            f"{fields.table.name}: it has interviews on both WHO's 2016 and 2022 forms, which need "
            "different probbases. Export each form apart, or say which it is (--form)."
        )
    # A few deaths may have been asked none of the new questions.
    return bool(new.any() or (not old.any() and sum(f in fields for f in _ONLY_2022) > 2))
