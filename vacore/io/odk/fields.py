"""The form's fields in a raw export: finding them behind group names, and reading their values."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from vacore.errors import InputError, quote
from vacore.io.interviews.answer_codes import code_of, reading_of
from vacore.io.odk.dates import days_of, orders_shown
from vacore.io.odk.sexes import SEX, as_sexes
from vacore.io.tables.cells import number
from vacore.io.tables.table import Table
from vacore.model.names import key

_FIELD = re.compile(r"id10\d{3}\w*$")
_LAST_FIELD = re.compile(r"(.*)(id10\d{3}.*)")
_LABEL = re.compile(r"\(id10\d{3}\w*\)\s*\S")
_OF_2014 = re.compile(r"(?<![a-z\d])id_?[1-9][a-z]\d{3}")
# Together, these settle whether the day or the month comes first.
_DATED = (
    "id10011", "id10012", "id10021", "id10023", "id10023_a", "id10023_b", "id10024", "id10071",
    "id10481", "submissiondate", "_submission_time", "completiondate", "today", "start", "end",
    "starttime", "endtime",
)  # fmt: skip
_LONGEST_LIFE = 120 * 365.25  # in days
_GROUPED = re.compile(r"\s*[1-9]\d?[,.'\s]\d{3}\s*")
_NO_NUMBER = (88, 99, 888, 999, 8888, 9999)  # refused, and don't know
_EMPTY = ("", "nan", "na", "null", "n/a", "invalid date", ".", "##n/a##", "-999999999")
GAP = -np.inf  # "don't know" or "refused": unlike a skipped field, which is NaN, it was filled in


def _plain(heading: str) -> str:
    return re.sub(r"(?<![a-z])id_(?=10\d{3})", "id", key(heading))


def _last_name(heading: str) -> str:
    return re.split(r"[-:/.]", _plain(heading))[-1].replace(" ", "_")


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def field_of(heading: str) -> str:
    name = _last_name(heading)
    return found[0] if (found := _FIELD.search(name)) else name


def is_raw_export(headings: Sequence[str]) -> bool:
    return sum(bool(_FIELD.match(field_of(text))) for text in headings) >= 10


def refuse_2014(table: Table) -> None:
    """Its yes and no would pass for answers, under names that no probbase has."""
    is_old = sum(bool(_OF_2014.search(key(text))) for text in table.header) >= 5
    if is_old and not is_raw_export(table.header):
        raise InputError(
            f"{table.place(len(table.above))}: this is a raw export of WHO's 2014 form, which is "
            "not supported. Convert it to InterVA's input with another program, such as "
            "pyCrossVA, and give that file."
        )


def refuse_labels(table: Table) -> None:
    """The labels of the ages name no field, and those of choices differ from form to form."""
    if sum(bool(_LABEL.search(key(text))) for text in table.header) >= 5:
        raise InputError(
            f"{table.place(len(table.above))}: this raw export has the questions' labels for "
            "headings. Export it again with XML values and names, and not with labels."
        )


class Headings:
    """Finds a field behind its groups' names, however a program has joined or respelt them."""

    def __init__(self, header: Sequence[str]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._respelt: dict[str, list[int]] = defaultdict(list)
        parts = [_LAST_FIELD.fullmatch(_plain(text)) for text in header]
        groups = {"", "meta", "system", *(_squeezed(found[1]) for found in parts if found)}
        for position, (heading, found) in enumerate(zip(header, parts, strict=True)):
            self._exact[key(heading)].append(position)
            if _last_name(heading) != key(heading):
                self._exact[_last_name(heading)].append(position)
            # Only a group of the form is taken off: a respondent_age_in_years is not the age.
            whole = _squeezed(_plain(heading))
            names = {whole.removeprefix(group) for group in groups}
            names |= {_squeezed(_last_name(heading)), _squeezed(found[2]) if found else whole}
            for name in names:
                self._respelt[name].append(position)

    def find(self, name: str) -> list[int]:
        return self._exact.get(key(name)) or self._respelt.get(_squeezed(key(name)), [])


class Fields:
    """Values are (n,) floats: NaN where a field was skipped, and GAP where it gave no answer."""

    def __init__(
        self, table: Table, headings: Headings, rows: np.ndarray, stated: Mapping[str, str]
    ) -> None:
        self.table, self.headings, self.rows, self.stated = table, headings, rows, stated
        self.not_understood: dict[str, dict[str, int]] = {}
        # By field: how many values cannot be true, and what is allowed.
        self.impossible: dict[str, tuple[int, str]] = {}
        self._ticked: set[str] = set()

    def of_rows(self, keep: np.ndarray) -> "Fields":
        return Fields(self.table, self.headings, self.rows[keep], self.stated)

    def __contains__(self, field: str) -> bool:
        return bool(self.headings.find(field)) or field in self._ticked

    def texts(self, field: str) -> tuple[np.ndarray, list[str]]:
        """(n,) positions in the field's distinct texts."""
        if not (positions := self.headings.find(field)):
            return np.zeros(len(self.rows), dtype=np.int8), [""]
        if len(positions) == 1:
            cells, texts = self.table.column(positions[0])
            return cells[self.rows], texts.tolist()
        # A field that moved between groups has a column in each.
        every = np.array([self._without_gaps(position) for position in positions])
        joined = every.max(axis=0)
        if ((every != joined) & (every != "")).any():
            raise InputError(
                f"{self.table.name}: the field {quote(field)} has several columns, which differ. "
                "Keep one of them."
            )
        cells, distinct = pd.factorize(joined)
        return cells, list(distinct)

    def _without_gaps(self, position: int) -> np.ndarray:
        cells, texts = self.table.column(position)
        texts = texts.str.strip()
        return texts.where(~texts.str.lower().isin(_EMPTY), "").to_numpy(object)[cells[self.rows]]

    def first_of(self, *fields: str) -> np.ndarray:
        """(n,) for each row, the text of the first of these fields that it fills in."""
        found, lacking = np.full(len(self.rows), "", object), np.ones(len(self.rows), dtype=bool)
        for position in (at for field in fields for at in self.headings.find(field)):
            if lacking.any():
                found[lacking] = self._without_gaps(position)[lacking]
                lacking = found == ""
        return found

    def filled(self, fields: Iterable[str]) -> np.ndarray:
        """(n,) mask of the rows that fill any of them in."""
        found = np.zeros(len(self.rows), dtype=bool)
        for field in fields:
            if field in self and not found.all():
                cells, texts = self.texts(field)
                gaps = [self._no_answer(code_of(text)) for text in texts]
                found |= np.array([gap is None or gap == GAP for gap in gaps])[cells]
        return found

    def blank(self) -> np.ndarray:
        """(n,) mask of the rows that fill in none of the form's fields."""
        found = np.ones(len(self.rows), dtype=bool)
        for position, heading in enumerate(self.table.header):
            if found.any() and field_of(heading).startswith(("id10", "age")):
                found[found] = self.of_rows(found)._without_gaps(position) == ""
        return found

    def stored(self, field: str) -> dict[str, str]:
        """The number behind each of its value labels."""
        labels = [self.table.stored.get(at, {}) for at in self.headings.find(field)]
        return {label: value for one in labels for label, value in one.items()}

    def strings(self, position: int) -> np.ndarray:
        cells, texts = self.table.column(position)
        return texts.str.strip().to_numpy(object)[cells[self.rows]]

    def _from_ticks(self, field: str, choices: set[str]) -> tuple[np.ndarray, list[str]]:
        """Kobo can give each choice a column of its own."""
        joined = np.full(len(self.rows), "", object)
        for choice in sorted({*choices, "dk", "ref"}):
            for position in self.headings.find(f"{field}_{choice}"):
                self._ticked.add(field)
                is_ticked = np.isin(self.strings(position), ["1", "1.0", "True", "TRUE"])
                joined[is_ticked] += f" {choice}"
        cells, distinct = pd.factorize(joined)
        return cells, list(distinct)

    def numbers(self, field: str, exact: bool = False, limits: Sequence[float] = ()) -> np.ndarray:
        """`limits` has the lowest and highest whole number allowed, and then any that are not."""
        cells, texts = self.texts(field)
        values: list[float | None] = []
        low, high, *barred = limits or (0, np.inf)
        beyond = np.zeros(len(texts), dtype=bool)
        for i, text in enumerate(texts):
            # An age of 21,900 days must not pass for three weeks.
            value = number(re.sub(r"\D", "", text) if exact and _GROUPED.fullmatch(text) else text)
            if value is None or not 0 <= value < np.inf or "%" in text:
                values.append(self._no_answer(code_of(text)))
            elif self.stated and self.stated.get(code_of(text)) == "missing":
                values.append(GAP)
            elif not low <= value < high + 1 or value in barred:
                beyond[i] = value > 0  # a 0 stands for nothing
                values.append(GAP)
            else:
                values.append(GAP if value in _NO_NUMBER and not exact else value)
        if beyond.any() and (count := int(beyond[cells].sum())):
            but = f" but for {' and '.join(f'{one:g}' for one in barred)}" if barred else ""
            self.impossible[field] = count, f"{low:,g} to {high:,g}{but}"
        return self._spread(field, cells, texts, values)

    def dates(self, field: str) -> np.ndarray:
        """In days. Where the file's columns disagree on the order, each must show its own."""
        cells, texts = self.texts(field)
        days = days_of(texts, set())
        if self.unread(cells, texts, np.isnan(days)):
            days = days_of(texts, self._orders([field]) or self._orders(_DATED))
        return days[cells]

    def _orders(self, fields: Sequence[str]) -> set[str]:
        columns = [self.table.column(at) for field in fields for at in self.headings.find(field)]
        return {order for _, texts in columns for order in orders_shown(texts)}

    def unread(self, cells: np.ndarray, texts: list[str], failed: np.ndarray) -> int:
        """The number of cells whose text `failed`, and is not just a way to give no answer."""
        lost = [i for i in np.flatnonzero(failed) if self._no_answer(code_of(texts[i])) is None]
        return int(np.isin(cells, lost).sum())

    def days(self, start: str, end: str) -> np.ndarray:
        days = self.dates(end) - self.dates(start)
        wrong = (days < 0) | (days >= _LONGEST_LIFE)
        if wrong.any():
            self.impossible.setdefault(
                start, (int(wrong.sum()), "up to 119 years before the death")
            )
        return np.where(wrong, np.nan, days)

    def chosen(self, field: str, wanted: set[str], choices: set[str]) -> np.ndarray:
        """1 where any of the `wanted` choices was made, and 0 where only others were."""
        has_column = self.headings.find(field)
        cells, texts = self.texts(field) if has_column else self._from_ticks(field, choices)
        if field == SEX:
            texts = as_sexes(texts, self.stated, self.stored(field))
        values: list[float | None] = []
        for code in map(code_of, texts):
            label, said = code.replace(" ", "_"), reading_of(code, self.stated)
            if code in self.stated or (label not in choices and said in choices):
                made = {str(said)}
            else:
                made = {label} if label in choices else set(re.split(r"[\s,;]+", code))
            made -= {"dk", "ref"}
            is_choice = made and made <= choices
            values.append(float(bool(made & wanted)) if is_choice else self._no_answer(code))
        return self._spread(field, cells, texts, values)

    def _no_answer(self, code: str) -> float | None:
        """None for a text that is not understood."""
        if code in _EMPTY or self.stated.get(code) == "missing":
            return np.nan
        is_gap = reading_of(code, {}) == "missing" or set(code.split()) <= {"dk", "ref"}
        return GAP if is_gap else None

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
