"""The form's fields in a raw export: finding them behind group names, and reading their values."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote, require_choice
from vacore.io.interviews.answer_codes import code_of, reading_of
from vacore.io.tables.cells import number
from vacore.io.tables.table import Table
from vacore.model.names import key

FORMS = {
    "1.4.1": "WHO 2016, version 1.4.1",
    "1.5.1": "WHO 2016, version 1.5 or 1.5.1",
    "1.5.2": "WHO 2016, version 1.5.2",
    "1.5.3": "WHO 2016, version 1.5.3",
    "2022": "WHO 2022",
}
# Fields that the versions before each lack. The first of which an export has any is its version.
_NEW_IN = {
    "2022": "id10077_a id10189_1 id10262_c id10304_a id10322_a id10329_a id10413_a id10414_a",
    "1.5.3": "id10482 id10483 id10484 id10485 id10486 id10487 id10488",
    "1.5.2": "id10007a id10010a id10010b ageindays2",
    "1.5.1": "id10120_unit id10148_a id10148_units id10154_units id10182_units id10173_nc "
    "id10232_a",
}
_ONLY_2016 = {"id10152", "id10168", "id10187", "id10210", "id10450", "id10459"}
_FIELD = re.compile(r"id10\d{3}\w*$")
_GROUPED = re.compile(r"\s*[1-9]\d?[,.'\s]\d{3}\s*")
_NO_NUMBER = (88, 99, 888, 999, 8888, 9999)  # refused, and don't know
_EMPTY = ("", "nan", "na", "null", "n/a", "invalid date", ".")
GAP = -np.inf  # "don't know" or "refused": unlike a skipped field, which is NaN, it was filled in


def _last_name(heading: str) -> str:
    return re.split(r"[-:/.]", key(heading))[-1].replace(" ", "_")


def field_of(heading: str) -> str:
    name = _last_name(heading)
    return found[0] if (found := _FIELD.search(name)) else name


def is_raw_export(headings: Sequence[str]) -> bool:
    return sum(bool(_FIELD.match(field_of(text))) for text in headings) >= 10


def form_of(name: str, fields: Collection[str], stated: str | None) -> str:
    if stated:
        require_choice("form", stated, FORMS)
        return stated
    found = next((v for v, new in _NEW_IN.items() if set(new.split()) & set(fields)), "1.4.1")
    if found == "2022" and len(_ONLY_2016 & set(fields)) > 2:
        raise InputError(
            f"{name}: it has fields of both WHO's 2016 and 2022 forms. Export each form apart, or "
            "say which it is (--form)."
        )
    return found


class Fields:
    """Values are (n,) floats: NaN where a field was skipped, and GAP where it gave no answer."""

    def __init__(self, table: Table, rows: np.ndarray) -> None:
        self.table, self.rows = table, rows
        self.columns: dict[str, list[int]] = defaultdict(list)
        self.ticks: dict[str, dict[str, int]] = defaultdict(dict)  # Kobo's column for each choice
        for position, heading in enumerate(table.header):
            ticked = re.search(r"(id10\d{3}\w*)/(\w+)$", key(heading))
            if ticked and not _FIELD.match(ticked[2]):
                self.ticks[ticked[1]][ticked[2]] = position
                continue
            self.columns[field_of(heading)].append(position)
        # A program may have run the group's name into the field's. The plain name comes first.
        for field, found in self.columns.items():
            found[:] = [at for at in found if _last_name(table.header[at]) == field] or found
        self.not_understood: dict[str, dict[str, int]] = {}

    def __contains__(self, field: str) -> bool:
        return field in self.columns or field in self.ticks

    def texts(self, field: str) -> tuple[np.ndarray, list[str]]:
        """(n,) positions in the field's distinct texts."""
        if field not in self.columns:
            return self._from_ticks(self.ticks.get(field, {}))
        if len(positions := self.columns[field]) == 1:
            cells, texts = self.table.column(positions[0])
            return cells[self.rows], texts.tolist()
        every = np.array([self.strings(position) for position in positions])
        joined = every.max(axis=0)
        if ((every != joined) & (every != "")).any():
            raise InputError(
                f"{self.table.name}: the field {quote(field)} has several columns, which differ. "
                "Keep one of them."
            )
        cells, distinct = pd.factorize(joined)
        return cells, list(distinct)

    def strings(self, position: int) -> np.ndarray:
        cells, texts = self.table.column(position)
        return texts.str.strip().to_numpy(object)[cells[self.rows]]

    def _from_ticks(self, ticks: dict[str, int]) -> tuple[np.ndarray, list[str]]:
        joined = np.full(len(self.rows), "", object)
        for choice, position in ticks.items():
            joined[np.isin(self.strings(position), ["1", "1.0", "True", "TRUE"])] += f" {choice}"
        cells, distinct = pd.factorize(joined)
        return cells, list(distinct)

    def numbers(self, field: str, exact: bool = False) -> np.ndarray:
        cells, texts = self.texts(field)
        values: list[float | None] = []
        for text in texts:
            # An age of 21,900 days must not pass for three weeks.
            value = number(re.sub(r"\D", "", text) if exact and _GROUPED.fullmatch(text) else text)
            if value is not None and 0 <= value < np.inf and "%" not in text:
                values.append(GAP if value in _NO_NUMBER and not exact else value)
            else:
                values.append(_no_answer(code_of(text)))
        return self._spread(field, cells, texts, values)

    def chosen(self, field: str, wanted: set[str], choices: set[str]) -> np.ndarray:
        """1 where any of the `wanted` choices was made, and 0 where only others were."""
        cells, texts = self.texts(field)
        values: list[float | None] = []
        for code in map(code_of, texts):
            label, said = code.replace(" ", "_"), reading_of(code, {})
            made = (
                {label}
                if label in choices
                else {said}
                if said in choices
                else set(re.split(r"[\s,;]+", code))
            )
            made -= {"dk", "ref"}
            values.append(
                float(bool(made & wanted)) if made and made <= choices else _no_answer(code)
            )
        return self._spread(field, cells, texts, values)

    def _spread(
        self, field: str, cells: np.ndarray, texts: list[str], values: list[float | None]
    ) -> np.ndarray:
        if None in values:
            counts, lost = np.bincount(cells, minlength=len(texts)), Counter[str]()
            for text, value, count in zip(texts, values, counts.tolist(), strict=True):
                if value is None and count:
                    lost[text.strip()] += count
            self.not_understood[field] = lost
        return np.array([GAP if value is None else value for value in values], np.float64)[cells]


def _no_answer(code: str) -> float | None:
    """None for a text that is not understood."""
    if code in _EMPTY:
        return np.nan
    return GAP if reading_of(code, {}) == "missing" or set(code.split()) <= {"dk", "ref"} else None
