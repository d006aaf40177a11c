"""The table of P(answer | cause), with what its file says about it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vacore import limits
from vacore.digests import digest
from vacore.errors import InputError, quote
from vacore.model.frozen import as_array, settle
from vacore.model.grades import Scale
from vacore.model.names import positions, require_unique
from vacore.model.who.cause_names import cause_name, who_number
from vacore.model.who.cause_reading import Reading, among_causes, read_cause
from vacore.model.who.standards import Standard

FLOOR = 1e-3


def clamp(values: np.ndarray) -> np.ndarray:
    """Keep probabilities off 0 and 1, for calibration only."""
    return np.clip(values, FLOOR, 1 - FLOOR)


@dataclass(frozen=True)
class Condition:
    question: int
    answer: int  # literal: YES or NO


@dataclass(frozen=True)
class Rule:
    """InterVA's consistency rules for one question."""

    dont_ask: tuple[Condition, ...] = ()
    ask_if: Condition | None = None
    only_if: Condition | None = None


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Columns that InterVA scores together: causes, pregnancy status or circumstances."""

    names: tuple[str, ...]
    prior: np.ndarray  # (m,)
    values: np.ndarray  # (s, m)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the entries stand in the file, so that an export can leave the rest untouched."""

    kind: str  # in words
    cells: np.ndarray  # every cell of the file, as text
    header_row: int
    rows: np.ndarray  # (s,) in `cells`, or in its transpose
    columns: np.ndarray  # (r,)
    transposed: bool = False
    percent: bool = False
    delimiter: str = ","
    decimal: str = "."
    empty: float = np.nan  # what an empty entry was read as
    # Probabilities outside the entries (the prior row, other outcomes), by row and column.
    other_values: Mapping[tuple[int, int], float] = field(default_factory=dict)
    irregular: tuple[tuple[int, int], ...] = ()  # entries that are empty or oddly spelt
    prior_row: int | None = None
    name_column: int = 0  # where the questions are named, in `cells` or its transpose
    is_text: bool = False  # the delimiter is the file's own


@dataclass(frozen=True, eq=False)
class Probbase:
    """P(answer | cause): `values` is (s, r), NaN where unknown.

    The first three fields are all that a table made in code needs; readers fill in the rest.
    """

    questions: Sequence[str]
    causes: Sequence[str]
    values: np.ndarray
    name: str = "probbase"
    question_labels: Sequence[str] = ()
    cause_labels: Sequence[str] = ()
    refers_to_no: Sequence[bool] = ()  # (s,) the row gives P(No | cause)
    prior: np.ndarray | None = None  # (r,)
    scale: Scale | None = None  # None in a table of numbers
    standard: Standard | None = None
    rules: tuple[Rule, ...] | None = None  # (s,) in InterVA's own layouts
    pregnancy: Outcomes | None = None
    circumstances: Outcomes | None = None
    option_groups: tuple[tuple[int, ...], ...] = ()  # questions that exclude one another
    layout: Layout | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        questions, causes = tuple(map(str, self.questions)), tuple(map(str, self.causes))
        settle(
            self,
            questions=questions,
            causes=causes,
            values=as_array(self.name, self.values, float),
            question_labels=tuple(self.question_labels) or questions,
            cause_labels=tuple(self.cause_labels) or tuple(map(cause_name, causes)),
            refers_to_no=tuple(map(bool, self.refers_to_no)) or (False,) * len(questions),
        )
        limits.check(self.name, len(questions), limits.QUESTIONS, "questions")
        limits.check(self.name, len(causes), limits.CAUSES, "causes")
        if not self.values.size or self.values.shape != (len(questions), len(causes)):
            raise InputError(f"{self.name}: give one row per question and one column per cause.")
        require_unique(self.name, "question", questions)
        require_unique(self.name, "cause", causes)
        for k, j in np.argwhere((self.values < 0) | (self.values > 1))[:1]:
            raise InputError(
                f"{self.place(k, j)}: {self.values[k, j]:g} is not a probability. "
                "Use a number from 0 to 1."
            )

    @cached_property
    def digest(self) -> str:
        cells = self.layout.cells if self.layout else None
        labels = (self.question_labels, self.cause_labels)
        return digest(
            self.questions, self.causes, self.values, self.refers_to_no, labels, cells, self.prior
        )

    @property
    def usual_scale(self) -> Scale | None:
        """Its own scale, or for a table in numbers that of its questionnaire."""
        return self.scale or (self.standard.scale if self.standard else None)

    def to_frame(self) -> pd.DataFrame:
        index = pd.Index(self.questions, name="question")
        return pd.DataFrame(self.values, index, list(self.causes))

    def with_values(self, values: np.ndarray) -> "Probbase":
        return replace(self, values=values)

    def with_changes(self, changes: Mapping[tuple[str, str], float]) -> "Probbase":
        """A copy with new values at some (question, cause) entries."""
        values = self.values.copy()
        values[self.locate(list(changes))] = list(changes.values())
        return self.with_values(values)

    def with_cause_names(self, names: Mapping[str, str]) -> "Probbase":
        found, texts = positions(self.causes, list(names)), list(names.values())
        if (found < 0).all():
            raise InputError(
                f"None of the cause codes with a name is in {self.name}. "
                "Use the causetext file of the same WHO version."
            )
        labels = [texts[i] if i >= 0 else self.cause_labels[j] for j, i in enumerate(found)]
        return replace(self, cause_labels=labels)

    def find_causes(self, names: Sequence[str]) -> np.ndarray:
        """The column of each name, or -1 unless it means exactly one cause."""
        found = positions(names, self.causes, self.cause_labels)
        for i in np.flatnonzero(found < 0).tolist():
            if len(columns := self.causes_meant(self.reading_of(names[i]).numbers)) == 1:
                found[i] = columns[0]
        return found

    def reading_of(self, name: str) -> Reading:
        return read_cause(
            name, "2022" if self.standard and self.standard.year == "2022" else "2016"
        )

    def causes_meant(self, numbers: frozenset[str]) -> list[int]:
        """The columns that cover some WHO causes."""
        return among_causes(numbers, self._who_numbers) if numbers else []

    @cached_property
    def _who_numbers(self) -> list[str | None]:
        return [
            who_number(a) or who_number(b)
            for a, b in zip(self.causes, self.cause_labels, strict=True)
        ]

    def readings(self, names: Iterable[str]) -> list[str]:
        """In words, for each name that is not the table's own, what it is read as."""
        names = list(dict.fromkeys(names))
        return [
            f"Read {quote(name)} as {' or '.join(self.cause_labels[j] for j in columns)}: "
            f"{self.reading_of(name).how}."
            for name, own in zip(
                names, positions(names, self.causes, self.cause_labels), strict=True
            )
            if own < 0 and (columns := self.causes_meant(self.reading_of(name).numbers))
        ]

    def could_mean(self, name: str) -> str:
        """For a name that is not one cause, those that it might be; empty if there are none."""
        reading = self.reading_of(name)
        columns = self.causes_meant(reading.numbers | reading.choices)
        return " or ".join(self.cause_labels[j] for j in columns)

    def locate(self, entries: Sequence[tuple[str, str]]) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of (question, cause) pairs."""
        rows = positions([question for question, _ in entries], self.questions)
        columns = self.find_causes([cause for _, cause in entries])
        for i in np.flatnonzero((rows < 0) | (columns < 0))[:1]:
            what, name = ("question", entries[i][0]) if rows[i] < 0 else ("cause", entries[i][1])
            choices = self.could_mean(name) if what == "cause" else ""
            remedy = f"It could be {choices}: say which." if choices else "Check its spelling."
            raise InputError(f"{self.name} has no {what} {quote(name)}. {remedy}")
        return rows, columns

    def place(self, k: int, j: int) -> str:
        return f"{self.name}, question {quote(self.questions[k])}, cause {quote(self.causes[j])}"

    def require_complete(self) -> None:
        unknown = np.argwhere(np.isnan(self.values))
        if len(unknown):
            raise InputError(
                f"{self.place(*unknown[0])}: the entry is empty or unknown ({len(unknown)} in "
                "all). Fill it in on the Probbase page, or with the command 'recover'."
            )
